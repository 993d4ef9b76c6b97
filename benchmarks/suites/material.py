"""Material planning: lot sizing against proven optima, and 2,000 orders over 200 products."""

import csv
import random
from pathlib import Path
from typing import Any

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.io import build_scenario, load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Mode, Options

from ..common import gap, gap_summary, in_own_process, peak_megabytes, table, timed
from ..modes import titled

LOT_SIZING = Path(__file__).parents[2] / "tests" / "cases" / "lot_sizing"


def run(cases: Path, public: Path, quick: bool) -> str:
    central, negotiated = _lot_sizing("central", quick), _lot_sizing("negotiated", quick)
    return f"{titled({'Central': central, 'Negotiated': negotiated})}\n\n{_scale(quick)}"


def _lot_sizing(mode: Mode, quick: bool) -> str:
    listing, rows = list(csv.DictReader((LOT_SIZING / "best.csv").read_text().splitlines())), []
    for row in listing[:1] if quick else listing:
        scenario, optimum = load_scenario(LOT_SIZING / f"{row['case']}.yaml"), float(row["optimum"])
        cost = plan_scenario(scenario, Options(mode, time_limit=0.3 if quick else 20)).cost["total"]
        rows.append((row["case"], optimum, cost, gap(cost, optimum)))
    summary = gap_summary([row[-1] for row in rows])
    return f"{table(('Case', 'Optimum', 'Ours', 'Gap, %'), rows)}\n\n{summary}"


def _scale(quick: bool) -> str:
    sizes, effort = ((20,), 0.05) if quick else ((200, 2000), 1.0)
    rows = [(orders, *in_own_process(_plan, orders, effort)) for orders in sizes]
    return table(("Orders", "Jobs", "Lots", "Cost", "Seconds", "Peak MB"), rows)


def _plan(orders: int, effort: float) -> tuple[int, int, float, float, float]:
    options = Options("central", effort=effort)
    plan_scenario(generate_factory(10), options)  # Start-up is not measured.
    scenario = generate_factory(orders)
    result, seconds = timed(lambda: plan_scenario(scenario, options))
    plan = result.plan
    return len(plan.jobs), len(plan.material.lots), result.cost["total"], seconds, peak_megabytes()


def generate_factory(orders: int, seed: int = 0) -> Scenario:
    """Sixty days of orders, with a tenth as many products: end products, parts, and materials to buy.

    Each end product has three parts and each part two materials, which others share. Parts are made and
    materials bought in least lots, and a third of all products is in stock. Machines are about 70% busy.
    """
    draw, count = random.Random(seed), max(orders // 10, 10)
    names = [f"P{number}" for number in range(count)]
    ends, parts = names[: count * 3 // 10], names[count * 3 // 10 : count * 6 // 10]
    materials, lines = names[count * 6 // 10 :], max(count // 20, 1)
    data: dict[str, list[dict[str, Any]]] = {
        "sites": [{"site": "Plant"}],
        "components": [
            {"product": product, "component": component, "quantity": draw.randint(1, 2)}
            for products, below, number in ((ends, parts, 3), (parts, materials, 2))
            for product in products
            for component in draw.sample(below, number)
        ],
        "operations": [
            {"site": "Plant", "product": product, "machine": f"{kind} {at % lines}", "unit_cost": 1, **work}
            for kind, products, work in (
                ("Line", ends, {"time": 1, "unit_time": 0.15, "cost": 20}),
                ("Press", parts, {"time": 3, "unit_time": 0.03, "cost": 150}),
            )
            for at, product in enumerate(products)
        ],
        "lots": [{"site": "Plant", "product": part, "min_lot": 200, "multiple": 10} for part in parts],
        "purchasing": [
            {"site": "Plant", "product": material, "time": 24 * draw.randint(2, 5)}
            | {"cost": 60, "unit_cost": 0.5, "min_lot": 500, "multiple": 100}
            for material in materials
        ],
        "stock": [
            {"site": "Plant", "product": product, "quantity": draw.randint(1, most)}
            for products, most in ((ends, 60), (parts, 400), (materials, 1500))
            for product in draw.sample(products, len(products) // 3)
        ],
        "holding": [
            {"site": "Plant", "product": product, "cost": cost}
            for products, cost in ((ends, 0.03), (parts, 0.004), (materials, 0.001))
            for product in products
        ],
        "couriers": [{"courier": "Van", "from": "Plant", "to": "Customer", "transit": 4, "cost": 5}],
        "orders": [
            {"order": f"O{number}", "product": draw.choice(ends), "quantity": draw.randint(5, 45)}
            | {"customer": "Customer", "due": 24 * draw.randint(8, 67), "early_cost": 0.05, "late_cost": 0.3}
            for number in range(1, orders + 1)
        ],
    }
    return build_scenario({"name": f"factory-{orders}", **data}, warn=lambda _: None)
