"""Sun's two factories and liner sailings: the targets, and the thesis's genetic algorithm."""

from pathlib import Path

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Problem
from chainpact.generators import generate_liner
from chainpact.io import load_scenario
from chainpact.results.result import Result
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.sun import evolve
from ..common import best_known, checked_cost, gap, met, table

# What its genetic algorithm took, by number of orders, from Tables 4.1 and 4.2.
_GENETIC_SECONDS = {10: 2.0, 50: 15.0}


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = sorted(cases.glob("liner-*.yaml"))[: 1 if quick else None]
    plan(generate_liner(3, 5))  # Loads the solvers, which is not planning time.
    tables = {
        "With 10 s": _targets(paths),
        "The thesis's genetic algorithm for as long as it ran there, and ours for a tenth": _race(paths),
    }
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in tables.items())


def plan(scenario: Scenario, seconds: float | None = None) -> Result:
    return plan_scenario(scenario, Options(mode="central", time_limit=seconds))


def problem_of(scenario: Scenario) -> Problem:
    return build_problem(scenario, explode(scenario), Situation())


def _targets(paths: list[Path]) -> str:
    rows = []
    for path in paths:
        result, best = plan(load_scenario(path), 10), best_known(path)
        assert best is not None
        cost, is_small = result.cost["total"], len(result.scenario.orders) <= 10
        target, holds = (
            ("proven", result.status == "optimal") if is_small else ("0.5%", gap(cost, best) <= 0.5)
        )
        rows.append(
            (path.stem, best, cost, gap(cost, best), result.status, result.seconds, f"{target}: {met(holds)}")
        )
    return table(("Case", "Best known", "Cost", "Gap, %", "Status", "Seconds", "Target"), rows)


def _race(paths: list[Path]) -> str:
    rows = []
    for scenario in map(load_scenario, paths):
        seconds = _GENETIC_SECONDS[10 if len(scenario.orders) <= 10 else 50]
        theirs = checked_cost(scenario, evolve(problem_of(scenario), seconds, seed=1))
        result = plan(scenario, seconds / 10)
        ours = result.cost["total"]
        rows.append((scenario.name, theirs, seconds, ours, result.seconds, met(ours <= theirs + 1e-6)))
    return table(("Case", "Its cost", "Its seconds", "Our cost", "Our seconds", "Matched or beaten"), rows)
