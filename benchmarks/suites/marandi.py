"""Cases of Marandi's sizes: the search beside the proven optimum and the paper's sweep."""

from functools import partial
from pathlib import Path

from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.marandi import as_scenario, draw_case, optimum, sweep
from ..common import checked_cost, in_own_process, table, timed

# Machines, jobs, customers and seed.
CASES = [(2, 5, 5, 1), (2, 15, 9, 1), (5, 10, 8, 1), *((5, 15, 10, seed) for seed in range(1, 6))]
LIMIT = 0.9


def run(cases: Path, public: Path, quick: bool) -> str:
    options = Options("central", solver="search", time_limit=LIMIT)
    plan_scenario(as_scenario(draw_case(2, 12, 5, 0)), options)  # Start-up is not measured.
    rows = []
    for size in CASES[:1] if quick else CASES:
        case = draw_case(*size)
        scenario = as_scenario(case)
        result, swept = plan_scenario(scenario, options), checked_cost(scenario, sweep(case))
        proven, proof_seconds = timed(partial(in_own_process, optimum, case))
        ours = result.cost["total"]
        assert not result.missed
        rows.append((*size, ours, result.seconds, proven, proof_seconds, swept))
    columns = (
        "Machines",
        "Jobs",
        "Customers",
        "Seed",
        "Ours",
        "Seconds",
        "Optimum",
        "Seconds to prove",
        "Sweep",
    )
    return table(columns, rows)
