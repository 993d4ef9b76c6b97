import pickle
from dataclasses import replace

import pytest
from rolling_cases import CHAIN, ONE_JOB, QUICK
from tables import scenario_of

from chainpact import Scenario
from chainpact.entity_models.domain.plan import Agreement, Plan, PlannedJob
from chainpact.entity_models.solvers.planner import solve
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import BrokenPlanError, dates_kept, plan_scenario
from chainpact.runs.options import Options


def test_a_proven_plan_is_optimal_and_its_accounts_add_up():
    result = plan_scenario(load_scenario("two-plants"), Options(mode="central"))
    assert (result.status, result.rounds) == ("optimal", None)
    assert result.bound == pytest.approx(23, abs=0.01)
    assert result.cost["total"] == pytest.approx(23)
    assert sum(each.cost for each in result.entities) == pytest.approx(23)


def test_a_plan_takes_all_orders_and_no_events():
    events = "events: [{at: 0, event: breakdown, site: A, machine: M, duration: 50}]"
    assert plan_scenario(scenario_of(ONE_JOB, events, "horizon: 0"), QUICK).cost["total"] == 8


def test_a_deadline_that_cannot_be_met_is_named():
    order = "orders: [{order: O1, product: p, customer: X, due: 3}]"
    result = plan_scenario(scenario_of(ONE_JOB, order), QUICK)
    assert (result.status, result.missed) == ("missed_deadlines", ("O1",))


def test_planning_goes_on_from_the_stated_state():
    state = "now: 3\nprogress: [{job: O1/part, machine: M, start: 0, finish: 2}]"
    result = plan_scenario(scenario_of(CHAIN, state), QUICK)
    assert {row.job: row.departs for row in result.plan.jobs} == {"O1/part": 3, "O1": 7}


def test_a_broken_plan_is_never_returned():
    def hasty(problem, effort, start=None):
        solution = solve(problem, effort, start)
        jobs = tuple(replace(row, arrives=row.departs) for row in solution.plan.jobs)
        return replace(solution, plan=replace(solution.plan, jobs=jobs))

    with pytest.raises(BrokenPlanError, match="transit: O1") as caught:
        plan_scenario(scenario_of(ONE_JOB), replace(QUICK, planner=hasty))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_date_is_kept_only_by_arriving_by_then():
    plan = Plan(tuple(PlannedJob(job, "S", False, 1, "T", 1, 5) for job in "ab"))
    agreements = [Agreement(job, "S", "B", "B", date) for job, date in zip("abcd", (5, 4, 9, 9), strict=True)]
    assert dates_kept(Scenario(), plan, agreements) == {"S": 0.25}
