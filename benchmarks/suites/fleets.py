"""Central planning with several depots, and of chains whose last company delivers by van."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..common import HARD_CHAINS, best_known, complete_cost, gap, table


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = [*sorted(public.glob("rivals/mdvrp-*.yaml")), *sorted(HARD_CHAINS.glob("*-vans.yaml"))]
    limit, rows = 1 if quick else 20, []
    plan_scenario(load_scenario("dairy"), Options("central", time_limit=0.5))  # Start-up is not measured.
    for path in paths[-1:] if quick else paths:
        result, best = (
            plan_scenario(load_scenario(path), Options("central", time_limit=limit)),
            best_known(path),
        )
        assert best is not None
        cost = complete_cost(result)
        rows.append((path.stem, best, cost, gap(cost, best), result.seconds))
    return table(("Case", "Best known", f"Ours, {limit} s", "Gap, %", "Seconds"), rows)
