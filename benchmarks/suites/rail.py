"""The rail case of Jiang, Zhou and Xu: our proof, and our search beside their genetic algorithm."""

import random
from pathlib import Path

from chainpact.analysis.rail import rail_report
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..baselines.jiang import best_score
from ..common import problem_of, table, timed

_PAPER_SCORE, _PAPER_SECONDS = -206.5, 15.6


def run(cases: Path, public: Path, quick: bool) -> str:
    case = load_scenario("rail")
    plan_scenario(case, Options(mode="central"))  # Loads the solvers, which is not planning time.
    scenarios = [case] if quick else [case, *(_drawn(case, orders) for orders in (10, 20, 40))]
    columns = ("Case", "Their algorithm in our Python", "Its seconds", "Ours in a tenth", "Seconds")
    return "\n\n".join([_proof(case), "Higher scores are better.", table(columns, map(_race, scenarios))])


def _proof(case: Scenario) -> str:
    result = plan_scenario(case, Options(mode="central"))
    report = rail_report(result)
    rows = [
        ("The paper's best", _PAPER_SCORE, "not proven", 9, "not given", _PAPER_SECONDS),
        ("chainpact", report.score, result.status, report.connections, report.on_time, result.seconds),
    ]
    columns = ("Planner", "Score", "Status", "Connections", "Really on time", "Seconds")
    return table(columns, rows)


def _race(scenario: Scenario) -> tuple[object, ...]:
    problem = problem_of(scenario)
    theirs, seconds = timed(lambda: best_score(problem, seed=1))
    result = plan_scenario(scenario, Options(mode="central", solver="search", time_limit=seconds / 10))
    ours = rail_report(result).score
    return scenario.name, theirs, seconds, ours, result.seconds


def _drawn(case: Scenario, count: int) -> Scenario:
    """The same trains, for orders like the case's whose line times add up to about the same."""
    draw = random.Random(count)
    orders, operations = [], []
    for number in range(1, count + 1):
        product, time = f"P{number}", round(draw.uniform(1, 7.4) / count, 2)
        orders.append(draw.choice(case.orders).model_copy(update={"order": f"O{number}", "product": product}))
        operations.append(case.operations[0].model_copy(update={"product": product, "time": time}))
    return Scenario(**dict(case) | {"name": f"rail-{count}", "orders": orders, "operations": operations})
