"""Plants of 1,000 and 10,000 orders: cost, time and memory, and how each step grows."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

from chainpact.entity_models.verify import verify
from chainpact.generators import generate_plant, repeat
from chainpact.io import load_scenario, write_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options
from chainpact.runs.simulation import Simulation

from ..common import best_known, gap, in_own_process, peak_megabytes, table, timed

# Copies of the plant, and the time limit.
SIZES, QUICK_SIZES = ((10, 30), (100, 100)), ((2, 1), (10, 1))


class Planned(NamedTuple):
    """`seconds` is for planning and verifying together."""

    cost: float
    seconds: float
    megabytes: float


class Steps(NamedTuple):
    reading: float
    checking: float
    one_round: float


def run(cases: Path, public: Path, quick: bool) -> str:
    case = cases / ("plant-010-s1.yaml" if quick else "plant-100-s1.yaml")
    plant, best = load_scenario(case), best_known(case) or math.nan
    rows, steps = [], []
    with tempfile.TemporaryDirectory() as folder:
        for copies, limit in QUICK_SIZES if quick else SIZES:
            path, orders = Path(folder, f"{copies}.yaml"), copies * len(plant.orders)
            write_scenario(repeat(plant, copies), path)
            planned = in_own_process(_plan, path, limit)
            above = gap(planned.cost, copies * best)
            rows.append((orders, limit, copies * best, planned.cost, above, *planned[1:]))
            steps.append((orders, *in_own_process(_steps, path)))
    steps.append(
        ("Growth", *(large / small for small, large in zip(steps[0][1:], steps[1][1:], strict=True)))
    )
    columns = ("Orders", "Limit, s", "Copies x best known", "Ours", "Gap, %", "Seconds", "Peak MB")
    generated = _generated(*((100, 1) if quick else (10_000, 100)))
    growth = table(("Orders", "Reading, s", "Checking, s", "One rolling round, s"), steps)
    return f"{table(columns, rows)}\n\n{generated}\n\n{growth}"


def _generated(orders: int, limit: float) -> str:
    """A plant that repeats nothing. No best plan is known, so a small plant stands beside it."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size, seconds in ((max(orders // 100, 5), limit / 10), (orders, limit)):
            write_scenario(generate_plant(size), path := Path(folder, f"{size}.yaml"))
            planned = in_own_process(_plan, path, seconds)
            rows.append((size, seconds, planned.cost, planned.cost / size, *planned[1:]))
    return table(("Generated orders", "Limit, s", "Ours", "An order", "Seconds", "Peak MB"), rows)


def _plan(path: Path, limit: float) -> Planned:
    scenario = load_scenario(path)
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    result, seconds = timed(lambda: plan_scenario(scenario, Options("central", time_limit=limit)))
    return Planned(result.cost["total"], seconds, peak_megabytes())


def _steps(path: Path) -> Steps:
    """With little effort and no time limit, so that a round's time shows how its work grows."""
    options = Options("central", effort=0.05)
    plan_scenario(generate_plant(3), options)
    scenario, reading = timed(lambda: load_scenario(path))
    plan = plan_scenario(scenario, options).plan
    simulation = Simulation(scenario, options)
    return Steps(reading, timed(lambda: verify(scenario, plan))[1], timed(simulation.step)[1])
