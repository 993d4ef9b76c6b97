"""Describe a chain as a NetworkX graph, and draw its schedule."""

import networkx as nx

import chainpact

orders = [
    {"order": f"O{n}", "product": "bike", "customer": "Berlin", "due": 12 + n, "late_cost": 5} for n in (1, 2)
]
graph = nx.DiGraph(name="bikes", orders=orders)
graph.add_node("Kassel", product="frame", time=2, cost=3, holding=0.1)
graph.add_node("Erfurt", product="wheel", unit_time=0.5, unit_cost=1, holding=0.1)
graph.add_node("Dresden", product="bike", time=1, cost=2, machines=2, holding=0.3)
graph.add_edge("Kassel", "Dresden", transit=2, cost=12, tours={"tour": "T1", "transit": 4, "cost": 10})
graph.add_edge("Erfurt", "Dresden", quantity=2, transit=3, cost=4)
graph.add_edge("Dresden", "Berlin", transit=1, cost=1)

result = chainpact.plan(chainpact.scenario_from_graph(graph), chainpact.Options(mode="central"))
print(result.status, result.cost["total"])
chainpact.figures(result, order="O1")["gantt"].savefig("gantt.png")
