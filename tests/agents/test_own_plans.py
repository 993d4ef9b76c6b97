"""Each company finishes its plan with its MIP, and verifies it before it stands by it."""

from dataclasses import replace
from importlib.resources import files

import pytest
from small_chains import OPTIMUM, bikes, case, hold, order

import chainpact
from chainpact.entity_models.solvers.search import Search
from chainpact.extend import Plan, Solution, solve
from chainpact.runs.coordination.outcome import BrokenPlanError

BREAKDOWN = {"at": 1, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 19}


@pytest.mark.parametrize("mode", ["negotiated", "upstream"])
def test_each_entity_reports_what_its_own_mip_proved(mode):
    result = chainpact.plan(bikes(), chainpact.Options(mode=mode))
    assert [(row.status, row.bound) for row in result.entities] == [
        ("optimal", row.cost) for row in result.entities
    ]
    assert result.status == "feasible"


def test_the_search_alone_proves_nothing_and_a_central_plan_has_no_local_proof():
    searched = chainpact.plan(bikes(), chainpact.Options(solver="search", effort=0.1))
    central = chainpact.plan(bikes(), chainpact.Options(mode="central"))
    assert {(row.status, row.bound) for row in searched.entities} == {("feasible", None)}
    assert {(row.status, row.bound) for row in central.entities} == {(None, None)}


def test_the_only_entity_has_the_proof_of_the_whole_plan():
    sites = [{"site": site, "entity": "Bikes"} for site in ("Kassel", "Dresden")]
    (row,) = chainpact.plan(bikes(sites=sites)).entities
    assert (row.status, row.bound) == ("optimal", pytest.approx(OPTIMUM))


def test_a_bound_that_is_not_met_lies_below_the_cost():
    rows = chainpact.plan(case("serial2-08-s1"), chainpact.Options(effort=0.01)).entities
    assert all(row.bound <= row.cost for row in rows)
    assert {row.bound < row.cost for row in rows if row.status == "feasible"} == {True}


@pytest.mark.parametrize("mode", ["negotiated", "upstream"])
def test_the_mip_mends_what_the_search_leaves(mode, monkeypatch):
    quick = Search.solve
    monkeypatch.setattr(
        Search,
        "solve",
        lambda self, start=None, moves=0, *more, **named: quick(self, start, 0, *more, **named),
    )
    scenario, idle = case("serial2-03-s1"), lambda table: iter(())
    searched, finished = (
        hold(scenario, mode=mode, solver=each, effort=1, protocol=idle) for each in ("search", "auto")
    )
    assert finished.cost < searched.cost - 0.01
    assert set(finished.outcome.gaps.values()) == {0}


def test_a_proof_does_not_count_for_a_plan_that_is_worse():
    def claims_too_much(problem, effort, start=None):
        found = solve(problem, effort, start)
        return replace(found, proven=False, bound=found.score.cost - 3)

    rows = chainpact.plan(bikes(), chainpact.Options(mode="upstream", planner=claims_too_much)).entities
    assert [(row.status, row.cost - row.bound) for row in rows] == [("feasible", pytest.approx(3))] * 2


def too_quick(found):
    operations = tuple(replace(row, start=row.finish) for row in found.plan.operations)
    return replace(
        found, plan=replace(found.plan, operations=operations), score=found.score._replace(cost=-1e3)
    )


def forgetful(found):
    return Solution(Plan(), found.score._replace(cost=-1e3))


def breaking(damage, since, site="Kassel"):
    def planner(problem, effort, start=None):
        found = solve(problem, effort, start)
        return damage(found) if problem.now >= since and site in problem.plants else found

    return planner


@pytest.mark.parametrize("mode", ["negotiated", "upstream", "central"])
def test_a_company_keeps_its_standing_plan_if_a_new_one_breaks_a_rule(mode):
    options = chainpact.Options(mode=mode, solver="search", effort=0.2, planner=breaking(too_quick, since=1))
    with pytest.warns(UserWarning, match="round at 2: a new plan of .* broke the rules.*duration") as caught:
        result = chainpact.run(bikes(events=[BREAKDOWN], replan_every=2), options)
    assert [str(each.message) for each in caught] == list(result.notes)
    assert {row.job: row.via for row in result.plan.jobs} == {
        row.job: row.via for row in result.rounds[0].plan.jobs
    }
    assert result.cost["lateness"] > 0


@pytest.mark.parametrize("mode", ["negotiated", "upstream", "central"])
@pytest.mark.parametrize("damage", [too_quick, forgetful])
def test_an_order_that_a_broken_planner_holds_up_is_planned_in_the_next_round(mode, damage):
    options = chainpact.Options(mode=mode, solver="search", effort=0.2, planner=breaking(damage, since=1))
    with pytest.warns(UserWarning, match="broke the rules"):
        result = chainpact.run(bikes({"orders": [order("O3", 40, placed=2)]}, replan_every=2), options)
    planned = {each.at for each in result.rounds if any(row.job == "O3" for row in each.plan.jobs)}
    assert min(planned) == 4


@pytest.mark.parametrize("damage", [too_quick, forgetful])
def test_a_first_plan_that_breaks_a_rule_has_nothing_to_fall_back_on(damage):
    with pytest.raises(BrokenPlanError, match="The plan of Kassel"):
        chainpact.plan(bikes(), chainpact.Options(effort=0.1, planner=breaking(damage, since=0)))


def test_a_company_checks_the_parts_of_a_lot_that_a_breakdown_has_left_without_a_plan():
    furniture = chainpact.load_scenario(files("chainpact") / "examples" / "furniture.yaml")
    simulation = chainpact.Simulation(furniture, chainpact.Options("upstream", "search", effort=0.02))
    simulation.step()
    simulation.inject({"at": 10, "event": "breakdown", "site": "PanelCo", "machine": "press", "duration": 72})
    assert chainpact.check(furniture, simulation.result()).valid
