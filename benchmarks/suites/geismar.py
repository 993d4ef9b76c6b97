"""Production and routing of a perishable product, from Geismar, Laporte, Lei and Sriskandarajah.

The plan comes from the product. Its trips are then timed again by the paper's own rules, which round each
leg and make each trip's load as one batch, so that the value can be compared with the best known.
"""

import csv
import json
import math
import multiprocessing
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

from chainpact.entity_models.domain.plan import Route
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.solvers.fleets import load_kernel
from chainpact.io import build_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import gap, gap_summary, table

Case = Mapping[str, str]
Points = Sequence[Mapping[str, float]]
# Together 30 s. To keep the suite short, a case that the first attempt brings within 1% makes no second.
ATTEMPTS, NEAR_ENOUGH = (4.0, 26.0), 1.0


def run(cases: Path, public: Path, quick: bool) -> str:
    folder = public / "geismar"
    listed = list(csv.DictReader((folder / "best.csv").read_text().splitlines()))
    load_kernel()
    with ProcessPoolExecutor(1 if quick else 2, mp_context=multiprocessing.get_context("spawn")) as pool:
        rows = list(
            pool.map(partial(_solve, folder, (1.0,) if quick else ATTEMPTS), listed[:1] if quick else listed)
        )
    summary = gap_summary([row[3] for row in rows])
    return f"{table(('Case', 'Best known', 'Ours', 'Gap, %', 'Seconds'), rows)}\n\n{summary}"


def _solve(folder: Path, limits: Sequence[float], case: Case) -> tuple[str, float, float, float, float]:
    points = json.loads((folder / f"instance_{case['instance'].partition('_')[0]}.json").read_text())
    scenario, known = _scenario(case, points), float(case["value"])
    best, seconds = math.inf, 0.0
    for seed, limit in enumerate(limits):
        if gap(best, known) > NEAR_ENOUGH:
            result = plan_scenario(scenario, Options("central", time_limit=limit, seed=seed))
            best, seconds = (
                min(best, _last_return(case, points, result.plan.routes)),
                seconds + result.seconds,
            )
    return case["instance"], known, best, gap(best, known), seconds


def _scenario(case: Case, points: Points) -> Scenario:
    """Place 0 is the plant. The shelf life is a little short, to allow for the paper's rounding."""
    truck = {"vehicles": 1, "trips": len(points), "capacity": case["capacity"], "return_cost": 1}
    life = {"shelf_life": float(case["lifespan"]) - 0.03, "shelf_life_from": "batch"}
    orders = [
        {
            "order": f"O{n}",
            "product": "P",
            "quantity": point["demand"],
            "customer": str(n),
            "due": 0,
            "late_cost": 0,
        }
        for n, point in enumerate(points)
        if n
    ]
    return build_scenario(
        {
            "sites": [{"site": "0"}],
            "products": [{"product": "P", **life}],
            "operations": [
                {"site": "0", "product": "P", "machine": "M", "unit_time": 1 / float(case["rate"])}
            ],
            "places": [{"place": str(n), "x": point["x"], "y": point["y"]} for n, point in enumerate(points)],
            "fleets": [{"fleet": "Truck", "site": "0", **truck}],
            "orders": orders,
        }
    )


def _last_return(case: Case, points: Points, routes: Sequence[Route]) -> float:
    if sorted(int(stop) for route in routes for stop in route.stops) != list(range(1, len(points))):
        raise AssertionError(f"{case['instance']}: not every customer is visited once")
    made = back = 0.0
    for route in sorted(routes, key=lambda route: route.departs):
        path = [points[int(place)] for place in ("0", *route.stops, "0")]
        legs = [round(math.hypot(a["x"] - b["x"], a["y"] - b["y"]), 2) for a, b in pairwise(path)]
        load, slack = sum(point["demand"] for point in path), float(case["lifespan"]) - sum(legs[:-1])
        if slack < -1e-9 or load > float(case["capacity"]):
            raise AssertionError(f"{case['instance']}: the trip to {route.stops} breaks a rule of the paper")
        made = max(made + load / float(case["rate"]), back - slack)
        back = max(made, back) + sum(legs)
    return back
