"""Small seeded scenarios with stock, purchases, lots, small vehicles and a warehouse."""

import random

from chainpact.io import build_scenario

PRODUCTS = ("top", "other", "part", "raw")


def material_scenario(seed, *, disturbed=False):
    """With `disturbed`, orders come in late and are cancelled, and work is frozen."""
    draw = random.Random(seed)

    def maybe(chance, **cells):
        return cells if draw.random() < chance else {}

    def limits(largest):
        most = maybe(0.3 * largest, max_lot=draw.choice([10, 20]))
        return maybe(0.4, min_lot=draw.randint(2, 9)) | maybe(0.3, multiple=draw.choice([2, 5])) | most

    data = {table: [] for table in ("operations", "lots", "purchasing", "outsourcing", "stock", "tours")}
    data["sites"] = [{"site": site, "entity": "Co"} for site in ("A", "B", "Hub")]
    data["products"] = [{"product": product, **maybe(0.2, split=True)} for product in PRODUCTS]
    data["components"] = [
        {"product": product, "component": part, "quantity": draw.choice([1, 1, 2, 0.5])}
        for product, part in (("top", "part"), ("other", "part"), ("part", "raw"), ("top", "raw"))
        if draw.random() < 0.7
    ]
    for product in PRODUCTS:
        for site in draw.sample("AB", draw.choice([1, 1, 2])):
            here = {"site": site, "product": product}
            costs = {"time": draw.randint(0, 4), "cost": draw.randint(0, 40), "unit_cost": draw.randint(0, 3)}
            if draw.random() < (0.7 if product == "raw" else 0.1):
                data["purchasing"].append(here | costs | limits(False))
            elif draw.random() < 0.1:
                data["outsourcing"].append(here | costs)
            else:
                machine = {"machine": draw.choice("MN"), **maybe(0.5, unit_time=0.25)}
                data["operations"].append(here | costs | machine)
                data["operations"] += [here | {"stage": 2, "machine": "O", "time": 1}] * (draw.random() < 0.2)
                data["lots"] += [here | limits(True)] * (draw.random() < 0.6)
        for site in draw.sample(["A", "B", "Hub"], draw.choice([0, 0, 1, 2])):
            late = maybe(0.3, available=draw.randint(1, 20))
            data["stock"].append({"site": site, "product": product, "quantity": draw.randint(1, 15), **late})
    data["holding"] = [{"site": site, "cost": draw.choice([0, 0.05, 0.3])} for site in ("A", "B", "Hub")]
    data["couriers"] = []
    for origin, to in ("AB", "BA", "AC", "BC", ("A", "Hub"), ("B", "Hub"), ("Hub", "C"), ("Hub", "A")):
        lane = {"from": origin, "to": to, "transit": draw.randint(0, 4), "cost": draw.randint(0, 8)}
        if to == "C" and origin != "Hub" and draw.random() < 0.4:
            data["tours"] += [
                lane | {"tour": f"{origin}{n}", "capacity": 6} for n in range(draw.randint(0, 6))
            ]
        else:
            data["couriers"].append(lane | {"courier": f"{origin}-{to}"})
    data["orders"] = [
        {"order": f"O{number}", "product": draw.choice(PRODUCTS[:3]), "quantity": draw.randint(1, 12)}
        | {"customer": "C", "due": draw.randint(15, 45), "late_cost": draw.choice([0.2, 2])}
        | maybe(0.6, early_cost=1)
        | maybe(0.15, unserved_cost=draw.randint(20, 150))
        | maybe(0.15, release=draw.randint(1, 10))
        | maybe(0.5 * disturbed, placed=draw.randint(1, 14))
        for number in range(1, draw.randint(2, 6))
    ]
    if disturbed:
        cancelled = {"at": draw.randint(14, 18), "event": "order_cancelled", "order": "O1"}
        data |= {"replan_on_event": True, "replan_every": 6, "events": [cancelled], **maybe(0.3, frozen=5)}
    return build_scenario(data, warn=lambda _: None)
