"""Yan, Li and Wei's example, as bundled in `glass`, beside their tabu search with a particle swarm."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.yan import tabu_swarm
from ..common import checked_cost, met, table, timed

LIMIT = 1.7


def run(cases: Path, public: Path, quick: bool) -> str:
    scenario, iterations = load_scenario("glass"), 10 if quick else 1_000
    plan_scenario(scenario, Options("central", time_limit=1))  # Start-up is not measured.
    result = plan_scenario(scenario, Options("central", time_limit=LIMIT))
    plan, seconds = timed(lambda: tabu_swarm(scenario, iterations))
    ours, theirs = result.cost["total"], checked_cost(scenario, plan)
    rows = [
        ("Ours", ours, result.bound, result.seconds),
        (f"Tabu search and swarm, {iterations} iterations", theirs, None, seconds),
    ]
    return (
        f"{table(('Planner', 'Cost', 'Bound', 'Seconds'), rows)}\n\n"
        f"A verified plan with a bound in under 2 s: {met(result.seconds < 2 and result.bound is not None)}. "
        f"No dearer than the paper's method: {met(ours <= theirs + 1e-6)}."
    )
