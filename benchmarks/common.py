"""What the suites share: reference values, checked costs, timing, separate processes and tables."""

import csv
import json
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Problem
from chainpact.entity_models.verify import verify
from chainpact.results.result import Result

_Value = TypeVar("_Value")

HARD_CHAINS = Path(__file__).parent / "hard_chains"


def best_known(case: Path) -> float | None:
    """The cost in `NAME.best.json` beside the case, or else its row in that folder's `best.csv`."""
    plan, listing = case.with_suffix(".best.json"), case.with_name("best.csv")
    if plan.exists():
        return float(json.loads(plan.read_text())["cost"]["total"])
    rows = csv.DictReader(listing.read_text().splitlines()) if listing.exists() else ()
    return next((float(row["published"]) for row in rows if row["case"] == case.stem), None)


def problem_of(scenario: Scenario) -> Problem:
    return build_problem(scenario, explode(scenario), Situation())


def checked_cost(scenario: Scenario, plan: Plan) -> float:
    """The cost of a baseline's plan. A plan that breaks a rule or a deadline ends the benchmark."""
    verdict = verify(scenario, plan, missed=())
    if not verdict.valid:
        raise AssertionError(f"{scenario.name}: {verdict.violations[0]}")
    return verdict.cost["total"]


def complete_cost(result: Result) -> float:
    """The cost of our plan. One that misses a deadline or an order ends the benchmark."""
    if result.missed or result.plan.undelivered:
        missed = f"{len(result.missed)} deadlines missed, {len(result.plan.undelivered)} orders undelivered"
        raise AssertionError(f"{result.scenario.name}: {missed}")
    return result.cost["total"]


def gap(cost: float, reference: float) -> float:
    """How far above the reference, in percent. Negative if below."""
    return 100 * (cost - reference) / reference


def gap_summary(gaps: Sequence[float]) -> str:
    """The mean and the worst gap. A reference beaten counts as 0."""
    counted = [max(value, 0.0) for value in gaps]
    return f"Mean {statistics.fmean(counted):.2f}%, worst {max(counted):.2f}%."


def timed(work: Callable[[], _Value]) -> tuple[_Value, float]:
    """The result, and the seconds on the wall clock."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def in_own_process(function: Callable[..., _Value], *arguments: object) -> _Value:
    """Keeps a peer's libraries, and a measurement of memory, apart from everything else."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> float:
    """The most memory that this process has held. Linux only: `getrusage` would count the parent's too."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM:"))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. Floats get two decimals at most, and None a dash."""
    lines = [columns, ["---"] * len(columns), *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")
    return "-" if value is None else str(value)
