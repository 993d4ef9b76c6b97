"""Seeded small scenarios that mix every rule of routed fleets."""

import random

from chainpact.io import build_scenario

SPOTS = {"A": (0, 0), "B": (4, 0), "X": (0, 3), "Y": (4, 3), "Z": (2, -1.5)}


def fleet_scenario(seed, orders=None, events=0):
    """Site A makes p and q, and has vans. B may make p too, or assemble r from q."""
    rng = random.Random(seed)

    def sometimes(chance, **columns):
        return columns if rng.random() < chance else {}

    twin = rng.random() < 0.35
    buyer = not twin and rng.random() < 0.4
    data = {
        "sites": [{"site": "A", "entity": "E"}, {"site": "B", "entity": "E" if twin else "F"}],
        "places": [{"place": place, "x": x, "y": y} for place, (x, y) in SPOTS.items()],
        "products": [
            {"product": "p", **sometimes(0.3, shelf_life=9, shelf_life_from=rng.choice(["job", "batch"]))}
        ],
        "operations": [
            {"site": "A", "product": product, "machine": "M", "time": rng.randint(0, 3), "cost": 1}
            for product in "pq"
        ],
        "fleets": [_fleet(rng, sometimes, "Vans", "A", twin)],
        "orders": [
            _order(rng, sometimes, n, "pqr" if buyer else "pq") for n in range(orders or rng.randint(1, 5))
        ],
        **sometimes(0.5, holding=[{"site": "A", "cost": 0.2}, {"site": "B", "cost": 0.3}]),
        **sometimes(0.25, setups=[{"site": "A", "to": family, "time": 1, "cost": 1} for family in "pq"]),
        **sometimes(0.2, time_step=2),
        **sometimes(0.2, shifts=[{"site": "A", "transport": "Vans", "opens": 2, "closes": 20}]),
        **sometimes(
            0.4,
            couriers=[
                {"courier": f"Post {to}", "from": "A", "to": to, "transit": 4, "cost": 9} for to in "XY"
            ],
        ),
        **sometimes(
            0.2, tours=[{"tour": "T", "from": "A", "to": "X", "transit": 3, "cost": 4, "capacity": 3}]
        ),
        **sometimes(0.35, roads=_roads(rng)),
        **sometimes(0.3, frozen=6),
        "replan_every": rng.choice([3, 7]),
    }
    if twin or buyer:
        data["operations"].append({"site": "B", "product": "p" if twin else "r", "machine": "N", "time": 2})
    if buyer:
        data["components"] = [{"product": "r", "component": "q"}]
    if buyer or rng.random() < 0.3:
        data["fleets"].append(_fleet(rng, sometimes, "Lorries", "B" if buyer else "A", False))
    data["events"] = [_event(rng, data) for _ in range(events)]
    return build_scenario(data, warn=lambda _: None)


def _fleet(rng, sometimes, name, site, roams):
    return {
        "fleet": name,
        "site": site,
        "capacity": rng.randint(3, 6),
        "trips": rng.randint(1, 3),
        "cost": rng.randint(0, 6),
        "distance_cost": rng.choice([0, 0.5, 1]),
        "speed": rng.choice([1, 2]),
        "returns_to": "any" if roams else "home",
        **sometimes(0.6, vehicles=rng.randint(1, 3)),
        **sometimes(0.4, stop_time=0.5),
        **sometimes(0.25, max_route_time=13),
        **sometimes(0.2, return_cost=0.5),
        **sometimes(0.2, leave_together=True),
        **sometimes(0.15, min_load=2),
        **sometimes(0.15, available=3),
    }


def _order(rng, sometimes, number, products):
    due = rng.randint(6, 24)
    return {
        "order": f"O{number}",
        "product": rng.choice(products),
        "quantity": rng.randint(1, 3),
        "customer": rng.choice("XYZ"),
        "due": due,
        **sometimes(0.85, late_cost=rng.randint(1, 3)),
        **sometimes(0.3, early_cost=0.5),
        **sometimes(0.25, opens=due - 2),
        **sometimes(0.2, placed=rng.randint(1, 8)),
        **sometimes(0.15, unserved_cost=rng.randint(3, 15)),
    }


def _roads(rng):
    ends = ["AX", "XY", "YB", "AZ", "ZB", "AY"]
    return [
        {
            "from": a,
            "to": b,
            "time": rng.randint(1, 3),
            "distance": rng.randint(1, 5),
            "unit_cost": rng.choice([0, 0.3]),
        }
        for a, b in ends
    ]


def _event(rng, data):
    kinds = [
        {"event": "delay", "transport": "Vans", "duration": rng.randint(1, 5)},
        {"event": "delay", "transport": "Vans", "duration": 2},
        {"event": "capacity_change", "transport": "Vans", "capacity": rng.randint(2, 4)},
        {"event": "cancellation", "transport": data["fleets"][-1]["fleet"]},
        {"event": "breakdown", "site": "A", "machine": "M", "duration": rng.randint(1, 6)},
        {"event": "order_cancelled", "order": "O0"},
        {"event": "due_change", "order": "O0", "due": 25},
    ]
    for road in data.get("roads", ()):
        kinds.append(
            {"event": "road_closed", "from": road["from"], "to": road["to"], "duration": rng.randint(2, 9)}
        )
    return {"at": rng.randint(0, 28) / 2, **rng.choice(kinds)}
