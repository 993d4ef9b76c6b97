import networkx as nx
import pytest
from sample_result import sample_data

from chainpact import InputError, build_scenario, scenario_from_graph

ORDERS = [{"order": "O1", "product": "bike", "customer": "Berlin", "due": 12}]


def small_graph():
    graph = nx.DiGraph(orders=ORDERS)
    graph.add_node("Kassel", product="wheel", time=2, machines=2, holding=0.1, entity="Wheels", x=1, y=2)
    graph.add_node("Dresden", product="bike")
    graph.add_edge("Kassel", "Dresden", quantity=2, transit=0)
    graph.add_edge("Dresden", "Berlin", cost=1)
    return graph


def test_products_and_edges_imply_machines_components_and_couriers():
    scenario = scenario_from_graph(small_graph())
    assert scenario.owners == {"Dresden": "Dresden", "Kassel": "Wheels"}
    assert [(row.machine, row.time) for row in scenario.operations if row.site == "Kassel"] == [
        ("M1", 2),
        ("M2", 2),
    ]
    assert [(row.product, row.component, row.quantity) for row in scenario.components] == [
        ("bike", "wheel", 2)
    ]
    assert [(row.origin, row.to, row.cost) for row in scenario.couriers] == [
        ("Dresden", "Berlin", 1),
        ("Kassel", "Dresden", 0),
    ]
    assert (scenario.holding[0].cost, scenario.places[0].y) == (0.1, 2)


def test_rival_suppliers_give_one_component():
    graph = small_graph()
    graph.add_node(7, product="wheel")
    graph.add_edge(7, "Dresden", quantity=2, transit=1)
    scenario = scenario_from_graph(graph)
    assert len(scenario.components) == 1
    assert "7" in scenario.owners


def test_whole_tables_on_nodes_and_edges_give_the_same_scenario_as_flat_ones():
    data = sample_data()
    graph = nx.DiGraph(**{name: data[name] for name in ("name", "components", "orders", "events")})
    for site in ("Kassel", "Dresden"):
        own = {name: [row for row in data[name] if row["site"] == site] for name in ("operations", "holding")}
        graph.add_node(site, **own)
    graph.add_edge("Kassel", "Dresden", tours={"tour": "T1", "transit": 4, "capacity": 5, "cost": 10})
    graph.add_edge("Dresden", "Berlin", couriers=[{"courier": "Van", "transit": 1, "cost": 1}])
    assert scenario_from_graph(graph) == build_scenario(data)


def test_an_unknown_attribute_is_not_ignored_silently():
    graph = small_graph()
    graph.edges["Dresden", "Berlin"]["transti"] = 5
    with pytest.warns(UserWarning, match='"transti" is ignored. Did you mean "transit"'):
        scenario_from_graph(graph)


@pytest.mark.parametrize(
    ("node", "cells", "words"),
    [
        ("Kassel", {"machines": 0}, "no count"),
        ("Kassel", {"time": -1}, "time"),
        ("Kassel", {"downtime": 3}, "is no row"),
        ("Berlin", {"time": 1}, "no product"),
    ],
)
def test_a_bad_node_is_named(node, cells, words):
    graph = small_graph()
    graph.nodes[node].update(cells)
    with pytest.raises(InputError, match=words):
        scenario_from_graph(graph)


def test_a_graph_without_direction_is_refused():
    with pytest.raises(InputError, match="DiGraph"):
        scenario_from_graph(small_graph().to_undirected())
