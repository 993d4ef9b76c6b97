"""Tiny random scenarios about material, and every way to cover their jobs."""

import itertools
import math
import random
from collections import Counter

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Lot, Material
from chainpact.io import build_scenario


def tiny_material_data(seed):
    """Two orders for a, which may need a part b. The plant P and the warehouse H belong to one company."""
    rng = random.Random(seed)
    number, chance = rng.randint, lambda share: rng.random() < share

    def limits():
        return rng.choice([{}, {}, {"min_lot": number(2, 4)}, {"multiple": 2}])

    def offer(product, supplier):
        terms = {"time": number(0, 6), "cost": number(0, 9), "unit_cost": number(0, 3)}
        return {"site": "P", "product": product, "supplier": supplier, **terms, **limits()}

    def store(site, product):
        return {
            "site": site,
            "product": product,
            "quantity": number(1, 3),
            "available": rng.choice([0, 0, 4]),
        }

    def courier(origin, to):
        return {
            "courier": f"{origin}-{to}",
            "from": origin,
            "to": to,
            "transit": number(0, 2),
            "cost": number(0, 4),
        }

    def order(name):
        dates = {"due": number(4, 12), "late_cost": number(1, 4), "early_cost": number(0, 2)}
        return {
            "order": name,
            "product": "a",
            "quantity": number(1, 3),
            "customer": rng.choice("CD"),
            **dates,
        }

    is_made, has_hub = chance(0.7), chance(0.3)
    has_part = is_made and chance(0.4)
    work = {"time": number(1, 3), "unit_time": number(0, 1), "cost": number(0, 12), "unit_cost": number(0, 2)}
    orders, sites = [order("O1"), order("O2")], "PH" if has_hub else "P"
    customers = sorted({row["customer"] for row in orders})
    return {
        "sites": [{"site": site, "entity": "Co"} for site in sites],
        "components": [{"product": "a", "component": "b"}] * has_part,
        "operations": [{"site": "P", "product": "a", "machine": "M", **work}] * is_made,
        "lots": [{"site": "P", "product": "a", **rng.choice([limits(), {"max_lot": 2}])}]
        * (is_made and chance(0.6)),
        "purchasing": [offer("b", "X")] * has_part
        + [offer("a", "X")] * (not is_made or chance(0.3))
        + [offer("a", "Y")] * (not is_made and chance(0.4)),
        "stock": [store(rng.choice(sites), "a")] * chance(0.6)
        + [store("P", "b")] * (has_part and chance(0.5)),
        "holding": [{"site": site, "cost": rng.choice([0, 0.25, 1])} for site in sites],
        "couriers": [courier(site, to) for site in sites for to in customers] + [courier("P", "H")] * has_hub,
        "orders": orders,
    }


def tiny_material_scenario(seed):
    return build_scenario(tiny_material_data(seed), warn=lambda _: None)


def every_material(scenario):
    """Each split of each job over stock, runs and purchases, sent directly or through the warehouse."""
    materials = [Material()]
    for product in "ab":
        materials = _extended(scenario, materials, product)
    return materials


def _extended(scenario, materials, product):
    for material in materials:
        jobs = explode(scenario, material).values()
        needs = [job for job in jobs if job.product == product]
        yield from (material | more for more in _coverings(scenario, product, needs))


def _coverings(scenario, product, needs):
    stock = {("stock", row): row.quantity for row in scenario.stock if row.product == product}
    rows = [row for row in (*scenario.lots, *scenario.purchasing) if row.product == product]
    units = int(sum(job.quantity for job in needs))
    # One lot for each job is enough, unless its size is limited.
    counts = [min(units, max(len(needs), math.ceil(units / (_largest(row) or units or 1)))) for row in rows]
    lots = [("lot", row, number) for row, count in zip(rows, counts, strict=True) for number in range(count)]
    in_one_piece = product == "a" and scenario.operations and not scenario.lots
    sources = [*stock, *lots, *([("make", scenario.operations[0])] if in_one_piece else [])]
    by_hub = product == "a" and "H" in scenario.owners
    ways = [(each, False) for each in sources] + [
        (each, True) for each in sources if by_hub and each[1].site == "P"
    ]
    splits = [itertools.combinations_with_replacement(ways, int(job.quantity)) for job in needs]
    for chosen in itertools.product(*splits):
        portions = [Counter(each) for each in chosen]
        taken = Counter(source for each in chosen for source, _ in each)
        is_whole = all(len(each) == len({source for source, _ in each}) for each in portions)
        if is_whole and all(taken[source] <= most for source, most in stock.items()):
            sizes = {lot: _size(lot[1], taken[lot]) for lot in lots if taken[lot]}
            if None not in sizes.values() and _is_first_of_its_kind(lots, portions):
                yield _material(needs, portions, sizes)


def _largest(row):
    return getattr(row, "max_lot", None)


def _size(row, wanted):
    """The least quantity that keeps the limits, or None."""
    step = row.multiple or 1
    size = math.ceil(max(wanted, row.min_lot) / step) * step
    return size if size <= (_largest(row) or size) else None


def _is_first_of_its_kind(lots, portions):
    """Lots of one row differ only in their number, so only one order of them is tried."""

    def shares(lot):
        return [(each[lot, False], each[lot, True]) for each in portions]

    return all(shares(one) >= shares(other) for one, other in itertools.pairwise(lots) if one[1] is other[1])


def _material(needs, portions, sizes):
    names = {lot: f"{lot[1].product} lot {number}" for number, lot in enumerate(sizes)}
    covers = {}
    for job, shares in zip(needs, portions, strict=True):
        if len(shares) > 1:
            place = job.order.customer if job.order else "P"
            covers[job.id] = Cover("split", place, quantities=tuple(shares.values()))
        for number, (source, by_hub) in enumerate(shares, start=1):
            name = f"{job.id}/#{number}" if len(shares) > 1 else job.id
            if by_hub:
                covers[name], name = Cover("transfer", "H"), f"{name}/{job.product}"
            kind, row = source[:2]
            covers[name] = Cover(
                kind, row.site, lot=names.get(source), available=getattr(row, "available", 0)
            )
    lots = {}
    for lot, size in sizes.items():
        row = lot[1]
        source = ("purchase", row.supplier) if hasattr(row, "supplier") else ("make",)
        lots[names[lot]] = Lot(row.site, row.product, size, *source)
    return Material(covers, lots)
