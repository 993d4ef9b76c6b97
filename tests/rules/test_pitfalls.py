"""Inputs that break comparable planners. Zero times, overdue orders and long downtime are in `cases.yaml`."""

import pytest
from solving import SOLVERS, solved
from tables import scenario_of

from chainpact.analysis.explain import explain
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_chain, generate_plant
from chainpact.io import build_scenario, scenario_to_data
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

MODES = ("central", "upstream", "negotiated")
SHOP = "operations: [{site: S, product: a, machine: M, time: 5, cost: 1}]"


@pytest.mark.parametrize("mode", MODES)
def test_no_orders_cost_nothing(mode):
    result = plan_scenario(scenario_of(SHOP), Options(mode))
    assert (result.cost["total"], result.plan.jobs) == (0, ())


@pytest.mark.parametrize("mode", MODES)
def test_a_site_with_no_work_and_no_neighbours_pays_nothing(mode):
    tables = "sites: [{site: S}, {site: Idle}]\norders: [{order: A, product: a, customer: S, due: 9}]"
    result = plan_scenario(scenario_of(SHOP, tables), Options(mode))
    assert {row.entity: row.cost for row in result.entities} == {"S": 1, "Idle": 0}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_deadline_of_3_for_a_job_of_5_gives_a_plan_that_says_why_it_is_late(solver):
    scenario = scenario_of(SHOP, "orders: [{order: A, product: a, customer: S, due: 3}]")
    result = plan_scenario(scenario, Options("central", solver))
    assert (result.status, result.missed) == ("missed_deadlines", ("A",))
    assert [(cause.kind, cause.amount) for cause in explain(result, "A").causes] == [("lead_time", 2)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_millisecond_gives_a_valid_plan_no_worse_than_its_start(solver):
    scenario = generate_plant(12)
    problem = build_problem(scenario, explode(scenario), Situation())
    start = solve(problem, Effort("search", work=0.1))
    for given in (None, start.plan):
        verdict = verify(scenario, solve(problem, Effort(solver, seconds=0.001), given).plan)
        assert verdict.violations == ()
    assert verdict.cost["total"] <= start.score.cost + 1e-6


def rescaled(scenario, minutes, money, origin):
    """The same scenario with its times multiplied by `minutes` and moved, and its costs multiplied."""
    data = scenario_to_data(scenario)
    factors = {
        "time": minutes,
        "transit": minutes,
        "early_cost": money / minutes,
        "late_cost": money / minutes,
    }
    for table in ("operations", "outsourcing", "holding", "tours", "couriers", "orders"):
        factors["cost"] = money / minutes if table == "holding" else money
        dates = {"tours": ["available"], "orders": ["release", "due"]}.get(table, [])
        for row in data[table]:
            row |= {column: row[column] * factor for column, factor in factors.items() if column in row}
            row |= {column: origin + row.get(column, 0) * minutes for column in dates}
    return build_scenario(data)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("minutes", "money", "origin"), [(60, 1e6, 0), (1, 1, 1e7), (60, 1e6, 3e7)])
def test_large_costs_and_distant_dates_give_the_same_plan(solver, minutes, money, origin):
    scenario = generate_chain("serial", 2, 2)
    _, plain = solved(scenario, solver)
    _, scaled = solved(rescaled(scenario, minutes, money, origin), solver)
    assert {kind: cost / money for kind, cost in scaled.cost.items()} == pytest.approx(plain.cost, abs=1e-3)
