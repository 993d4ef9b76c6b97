"""Yan, Li and Wei's example, as bundled in `glass`, beside their tabu search with a particle swarm."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.yan import tabu_swarm
from ..common import checked_cost, table, timed

LIMIT = 1.7


def run(cases: Path, public: Path, quick: bool) -> str:
    scenario, iterations = load_scenario("glass"), 10 if quick else 1_000
    plan_scenario(scenario, Options("central", time_limit=1))  # Start-up is not measured.
    result = plan_scenario(scenario, Options("central", time_limit=LIMIT))
    plan, seconds = timed(lambda: tabu_swarm(scenario, iterations))
    ours, theirs = result.cost["total"], checked_cost(scenario, plan)
    rows = [
        ("Ours", ours, result.bound, result.seconds),
        (f"Their method in our Python, {iterations} iterations", theirs, None, seconds),
    ]
    return table(("Planner", "Cost", "Bound", "Seconds"), rows)
