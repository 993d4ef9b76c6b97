"""Vehicle routing against the length of the published routes, and beside PyVRP alone in the same time."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.plain_pyvrp import shortest
from ..common import best_known, gap, gap_summary, table

COLUMNS = ("Case", "Published", "Ours", "Gap, %", "Missed", "Seconds", "PyVRP alone", "Gap, %")


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = sorted(public.glob("routes/*.yaml"))
    limit = 1 if quick else 30
    plan_scenario(load_scenario("dairy"), Options("central", time_limit=0.5))  # Start-up is not measured.
    rows = [row(path, limit) for path in (paths[-1:] if quick else paths)]
    return f"With {limit} s each:\n\n{table(COLUMNS, rows)}\n\n{gap_summary([row[3] for row in rows])}"


def row(path: Path, limit: float) -> tuple[object, ...]:
    scenario, published = load_scenario(path), best_known(path)
    assert published is not None
    result, theirs = plan_scenario(scenario, Options("central", time_limit=limit)), shortest(scenario, limit)
    ours, missed = result.cost["total"], len(result.missed) + len(result.plan.undelivered)
    peer = theirs, theirs and gap(theirs, published)
    return path.stem, published, ours, gap(ours, published), missed, result.seconds, *peer
