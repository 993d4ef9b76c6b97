"""One second of chainpact beside sixty of CP-SAT, on the reference plants and on another seed."""

from pathlib import Path

from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.peers import run_cpsat
from ..common import best_known, met, table

SIZES = (25, 50, 100)


def run(cases: Path, public: Path, quick: bool) -> str:
    sizes, limit = ((6,), 2) if quick else (SIZES, 60)
    paths = [cases / f"plant-{size:03}-s1.yaml" for size in sizes]
    scenarios = [(path.stem, load_scenario(path), best_known(path)) for path in paths]
    scenarios += [(f"generated, {size} orders", generate_plant(size, seed=2), None) for size in sizes[:1]]
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    rows, wins = [], 0
    for name, scenario, best in scenarios:
        result = plan_scenario(scenario, Options("central", time_limit=1))
        theirs, answer = run_cpsat(scenario, limit)
        wins += theirs is None or result.cost["total"] <= theirs + 1e-6
        rows.append((name, best, result.cost["total"], result.seconds, result.bound, theirs, answer.bound))
    columns = ("Case", "Best known", "Ours, 1 s", "Seconds", "Our bound", f"CP-SAT, {limit} s", "Its bound")
    return f"{table(columns, rows)}\n\nOurs is no dearer on {wins} of {len(rows)}: {met(wins == len(rows))}."
