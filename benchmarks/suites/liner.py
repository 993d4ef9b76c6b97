"""Sun's two factories and liner sailings: the best known plans, and the thesis's genetic algorithm."""

from pathlib import Path

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.generators import generate_liner
from chainpact.io import load_scenario
from chainpact.results.result import Result
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.sun import evolve
from ..common import best_known, checked_cost, complete_cost, gap, problem_of, table

# What its genetic algorithm took, by number of orders, from Tables 4.1 and 4.2.
_GENETIC_SECONDS = {10: 2.0, 50: 15.0}
# The cheapest plans seen for `generate liner` with 50 orders and 60 sailings, by seed.
_BEST_KNOWN = {2: 91_198.2, 3: 98_010.45, 4: 117_023.62, 5: 194_548.27}


def run(cases: Path, public: Path, quick: bool) -> str:
    paths = sorted(cases.glob("liner-*.yaml"))[: 1 if quick else None]
    plan(generate_liner(3, 5))  # Loads the solvers, which is not planning time.
    tables = {
        "With 10 s": _gaps(paths),
        "`generate liner`, whose factories have only two lines each, with 10 s": _seeds(quick),
        "Our Python version of the thesis's algorithm for as long as it ran there, and we for a tenth": _race(
            paths
        ),
    }
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in tables.items())


def plan(scenario: Scenario, seconds: float | None = None) -> Result:
    return plan_scenario(scenario, Options(mode="central", time_limit=seconds))


def _gaps(paths: list[Path]) -> str:
    rows = []
    for path in paths:
        result, best = plan(load_scenario(path), 10), best_known(path)
        assert best is not None
        cost = complete_cost(result)
        rows.append((path.stem, best, cost, gap(cost, best), result.status, result.seconds))
    return table(("Case", "Best known", "Cost", "Gap, %", "Status", "Seconds"), rows)


def _seeds(quick: bool) -> str:
    rows = []
    for seed, best in list(_BEST_KNOWN.items())[: 1 if quick else None]:
        result = plan(generate_liner(50, 60, seed), 1 if quick else 10)
        cost = complete_cost(result)
        rows.append((result.scenario.name, best, cost, gap(cost, best), result.bound, result.seconds))
    return table(("Case", "Best known", "Cost", "Gap, %", "Bound", "Seconds"), rows)


def _race(paths: list[Path]) -> str:
    rows = []
    for scenario in map(load_scenario, paths):
        seconds = _GENETIC_SECONDS[10 if len(scenario.orders) <= 10 else 50]
        theirs = checked_cost(scenario, evolve(problem_of(scenario), seconds, seed=1))
        result = plan(scenario, seconds / 10)
        ours = result.cost["total"]
        rows.append((scenario.name, theirs, seconds, ours, result.seconds))
    return table(("Case", "Its cost", "Its seconds", "Our cost", "Our seconds"), rows)
