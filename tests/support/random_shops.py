"""Seeded shops of the classic kinds, in which only delay, machines and changeovers cost money."""

import random

from chainpact.io import build_scenario

GOALS = ("makespan", "lateness", "truck")


def random_shop(kind, goal, seed, jobs=6, stages=3, extras=True, **tables):
    """`kind` is job, flexible, flow, permutation, skipping, rivals, hybrid or parallel.

    With the goal `truck`, all orders leave together. `extras` are releases, travel and costs,
    and with an odd seed changeovers too.
    """
    rng = random.Random(seed)
    sites = ["F1", "F2", "F3"] if kind == "rivals" else ["F1"]
    products, extra = [f"P{n}" for n in range(jobs)], lambda most: rng.randint(0, most) * extras
    operations = [
        {"site": site, "product": product, "stage": stage, "machine": machine}
        | {"time": rng.randint(1, 20), "cost": extra(2)}
        for site in sites
        for product in products
        for stage, machines in enumerate(_routing(kind, stages, rng), start=1)
        for machine in machines
    ]
    setups = [
        {"site": site, "machine": machine, "from": before, "to": after, "time": extra(6), "cost": extra(1)}
        for site, machine in sorted({(row["site"], row["machine"]) for row in operations})
        for before in products
        for after in products
        if before != after and extras and seed % 2
    ]
    orders = [
        {"order": product, "product": product, "customer": "C", "release": extra(15) * (n > 0)}
        | {"due": rng.randint(5, 15 * stages), "late_cost": rng.randint(1, 3) * _is_priced(goal, n)}
        for n, product in enumerate(products)
    ]
    table, name = ("tours", "tour") if goal == "truck" else ("couriers", "courier")
    is_ranked = kind in ("permutation", "skipping", "rivals")
    shop = {
        "sites": [
            {"site": s, "permutation": is_ranked, "makespan_cost": int(goal == "makespan")} for s in sites
        ],
        "operations": operations,
        "setups": setups,
        table: [{name: f"{site}-out", "from": site, "to": "C", "transit": extra(9)} for site in sites],
        "orders": orders,
    }
    return build_scenario(shop | tables)


def _is_priced(goal, number):
    return goal == "lateness" or (goal == "truck" and number == 0)


def _routing(kind, stages, rng):
    machines = [f"M{n}" for n in range(stages)]
    if kind == "job":
        return [[machine] for machine in rng.sample(machines, stages)]
    if kind == "flexible":
        return [rng.sample(machines, 2) for _ in machines]
    if kind == "hybrid":
        return [[f"{machine}a", f"{machine}b"] for machine in machines]
    if kind == "parallel":
        return [machines]
    if kind == "skipping":
        return [[machine] for machine in rng.sample(machines, rng.randint(2, stages))]
    return [[machine] for machine in machines]
