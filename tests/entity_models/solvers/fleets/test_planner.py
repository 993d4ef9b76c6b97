"""Properties of planning with fleets, on random scenarios. Each plan passes the verifier."""

import subprocess
import sys
from dataclasses import replace

import pytest
from fleet_scenarios import fleet_scenario

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.fleets import RouteSearch
from chainpact.entity_models.solvers.fleets.joint import JointSearch
from chainpact.entity_models.solvers.fleets.relaxation import for_bound
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

QUICK = Effort("search", work=0.05)


def problem_of(scenario):
    return build_problem(scenario, explode(scenario), Situation())


def checked(scenario, solution):
    verdict = verify(scenario, solution.plan)
    assert not verdict.violations
    assert verdict.cost["total"] == pytest.approx(solution.score.cost, abs=1e-4)
    return solution


@pytest.mark.parametrize("seed", range(8))
def test_the_mip_proves_a_plan_that_no_search_beats_and_no_bound_exceeds(seed):
    scenario = fleet_scenario(seed, orders=3)
    problem = problem_of(scenario)
    exact = checked(scenario, solve(problem, Effort("mip", work=0.2)))
    assert exact.proven
    assert not checked(scenario, solve(problem, Effort("search", seed=1, work=0.3))).score.beats(exact.score)
    assert not exact.score.beats(solve(for_bound(problem), Effort("mip", work=0.2)).score)


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_with_routes_is_a_start_that_never_gets_worse(seed):
    scenario = fleet_scenario(seed, orders=7)
    problem = problem_of(scenario)
    first = checked(scenario, solve(problem, QUICK))
    for effort in (replace(QUICK, work=0), Effort(seconds=0.001)):
        assert not first.score.beats(checked(scenario, solve(problem, effort, first.plan)).score)


@pytest.mark.parametrize("seed", range(6))
def test_a_start_for_another_problem_is_repaired(seed):
    scenario = fleet_scenario(seed, orders=6)
    foreign = solve(problem_of(fleet_scenario(seed + 1, orders=5)), QUICK).plan
    assert checked(scenario, solve(problem_of(scenario), QUICK, foreign)).plan.jobs


@pytest.mark.parametrize("seed", range(12))
def test_quick_answers_keep_every_rule_under_other_dates(seed):
    scenario = fleet_scenario(seed, orders=6)
    later = [order.model_copy(update={"due": order.due + 3}) for order in scenario.orders]
    moved = scenario.model_copy(update={"orders": tuple(later)})
    dues = {name: task.due for name, task in problem_of(moved).tasks.items() if task.due}
    search = RouteSearch(problem_of(scenario))
    first = checked(scenario, search.solve(moves=500))
    answers = [checked(moved, search.solve(first.plan, 200, asked, dues=dues)) for asked in (0, 1, 0)]
    assert answers[0] == answers[2]
    assert all(answer.score.undelivered <= first.score.undelivered for answer in answers)


def test_a_millisecond_delivers_everything():
    scenario = load_scenario("dairy")
    assert checked(scenario, solve(problem_of(scenario), Effort(seconds=0.001))).score.undelivered == 0


def test_the_trip_search_uses_only_the_cores_that_it_may(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 5, 7}, raising=False)
    assert JointSearch(problem_of(load_scenario("dairy")), Effort(), solve)._cores == 3


def test_one_seed_gives_one_plan():
    problem, effort = problem_of(load_scenario("dairy")), Effort("search", seed=3, work=0.2)
    assert solve(problem, effort).plan == solve(problem, effort).plan


@pytest.mark.parametrize("seed", range(6))
def test_plans_that_start_from_pyvrp_keep_every_rule(seed):
    scenario = fleet_scenario(seed, orders=16)
    checked(scenario, solve(problem_of(scenario), Effort("search", work=0.2)))


@pytest.mark.parametrize("mode", ["central", "upstream", "negotiated"])
@pytest.mark.parametrize("seed", [*range(4), 30])
def test_what_happens_under_random_events_keeps_every_rule(seed, mode):
    scenario = fleet_scenario(seed, events=3)
    result = run_scenario(scenario, Options(mode, "search", effort=0.05))
    verdict = verify(scenario, result.plan, events=scenario.events)
    assert not verdict.violations
    assert verdict.cost["total"] == pytest.approx(result.cost["total"])


def test_a_supplier_with_a_fleet_negotiates_to_no_more_than_upstream_cost():
    chains = [scenario for seed in range(12) if (scenario := fleet_scenario(seed, orders=4)).components]
    assert chains
    for scenario in chains:
        upstream, negotiated = (
            plan_scenario(scenario, Options(m, effort=0.1)) for m in ("upstream", "negotiated")
        )
        if upstream.status != "missed_deadlines":
            assert negotiated.cost["total"] <= upstream.cost["total"] + 1e-6


@pytest.mark.parametrize("name", ["glass", "mixed"])
def test_the_bundled_examples_deliver_everything(name):
    result = plan_scenario(load_scenario(name), Options(solver="search", effort=0.05))
    assert result.status == "feasible"
    assert result.plan.routes and not result.plan.undelivered


def test_a_scenario_without_fleets_imports_no_routing():
    code = (
        "import sys, chainpact;"
        "chainpact.plan('two-plants', chainpact.Options('central', 'search', effort=0.01));"
        "print([name for name in sys.modules if 'routing' in name or 'pyvrp' in name])"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "[]\n"
    )
