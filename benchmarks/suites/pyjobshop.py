"""Two seconds of chainpact beside twenty of PyJobShop, on the public job shops."""

import statistics
from pathlib import Path

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.solvers.cores import usable_cores
from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.answer import Answer
from ..common import best_known, checked_cost, gap, in_own_process, problem_of, table

# CP-SAT runs its whole portfolio only from about eight workers on, so both counts are tried.
WORKERS = sorted({usable_cores(), max(usable_cores(), 8)})


def run(cases: Path, public: Path, quick: bool) -> str:
    ours, theirs = (0.5, 1) if quick else (2, 20)
    plan_scenario(generate_plant(3), Options("central"))  # Start-up is not measured.
    rows, gaps = [], []
    for path in sorted(public.glob("shops/jsp-*"))[: 1 if quick else None]:
        scenario, best = load_scenario(path), best_known(path)
        cost = plan_scenario(scenario, Options("central", time_limit=ours)).cost["total"]
        answers = [in_own_process(_peer, scenario, theirs, workers) for workers in WORKERS]
        costs = [answer.plan and checked_cost(scenario, answer.plan) for answer in answers]
        rows.append((path.stem, best, cost, *costs))
        if best and any(costs):
            gaps.append((gap(cost, best), gap(min(filter(None, costs)), best)))
    peers = (f"PyJobShop, {theirs} s, {workers} workers" for workers in WORKERS)
    text = table(("Case", "Published", f"Ours, {ours} s", *peers), rows)
    if not gaps:
        return text
    mine, other = map(statistics.fmean, zip(*gaps, strict=True))
    return f"{text}\n\nMean gap: ours {mine:.2f}%, the better of PyJobShop's runs {other:.2f}%."


def _peer(scenario: Scenario, seconds: float, workers: int) -> Answer:
    from ..baselines.pyjobshop_model import solve

    return solve(problem_of(scenario), seconds, workers)
