"""Build a chain of two companies in code, and plan it."""

import chainpact

bike = {"product": "bike", "customer": "Berlin", "early_cost": 0.2, "late_cost": 5}
scenario = chainpact.build_scenario(
    {
        "sites": [{"site": "Kassel"}, {"site": "Dresden"}],
        "components": [{"product": "bike", "component": "frame"}],
        "operations": [
            {"site": "Kassel", "product": "frame", "machine": "welder", "time": 2, "cost": 3},
            {"site": "Dresden", "product": "bike", "machine": "line", "time": 1, "cost": 2},
        ],
        "holding": [{"site": "Kassel", "cost": 0.1}, {"site": "Dresden", "cost": 0.8}],
        "tours": [
            {"tour": f"T{n}", "from": "Kassel", "to": "Dresden", "transit": 4, "cost": 10} for n in "123"
        ],
        "couriers": [{"courier": "Van", "from": "Dresden", "to": "Berlin", "transit": 1, "cost": 1}],
        "orders": [{"order": f"O{n}", "due": 14 + 3 * n, **bike} for n in range(1, 4)],
    }
)
result = chainpact.plan(scenario)
print(f"cost {result.cost['total']:.2f}")
print(chainpact.tables(result)["entities"])
