"""chainpact beside CP-SAT on the reference plants. CP-SAT starts from our constructed plan."""

from pathlib import Path

from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.peers import constructed, run_cpsat
from ..common import best_known, checked_cost, table

SIZES = (25, 50, 100)


def run(cases: Path, public: Path, quick: bool) -> str:
    sizes, limit = ((6,), 2) if quick else (SIZES, 30)
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    rows = []
    for path in (cases / f"plant-{size:03}-s1.yaml" for size in sizes):
        scenario = load_scenario(path)
        ours = [plan_scenario(scenario, Options("central", time_limit=time)) for time in (1, limit / 3)]
        theirs, answer = run_cpsat(scenario, limit)
        start = checked_cost(scenario, constructed(scenario))
        costs = (result.cost["total"] for result in ours)
        rows.append((path.stem, best_known(path), start, *costs, ours[-1].bound, theirs, answer.bound))
    columns = "Start", "Ours, 1 s", f"Ours, {limit / 3:.0f} s", "Our bound", f"CP-SAT, {limit} s", "Its bound"
    return table(("Case", "Best known", *columns), rows)
