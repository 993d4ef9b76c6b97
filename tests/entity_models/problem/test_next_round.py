"""With no events, carrying on is always one of the plans of the next round's problem."""

import random
from dataclasses import replace

import pytest
from random_scenarios import ALL, random_scenario

from chainpact.entity_models.domain.calendars import finish_of
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem, combine
from chainpact.entity_models.problem.past import PlanIndex
from chainpact.entity_models.problem.score import bookings, score, way_of
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify

QUICK = Effort("search", work=0.05)
SLACK = 1e-5


def started_by(now, plan, problem):
    operations = tuple(row for row in plan.operations if row.start < now)
    begun, unfinished = (
        {row.job for row in operations},
        {row.job for row in plan.operations if row.start >= now},
    )
    jobs = []
    for row in plan.jobs:
        way = way_of(problem.tasks[row.job], row)
        if row.job in begun or (not way.stages and row.finish - way.time < now):
            here = replace(row, via=None, departs=None, arrives=None)
            jobs.append(
                replace(here, finish=None) if row.job in unfinished else row if row.departs < now else here
            )
    return Plan(tuple(jobs), operations)


def assert_machines_allow(problem, plan):
    for (site, name), sequence in PlanIndex(plan).sequences.items():
        machine = problem.plants[site].machines[name]
        ahead = [row for row in sequence if row.start >= problem.now]
        assert [(row.job, row.stage) for row in ahead[: len(machine.queue)]] == list(machine.queue)
        for row in ahead[:1]:
            family = problem.tasks[row.job].family
            since = machine.preparing_since if machine.preparing == family else machine.free
            ready = finish_of(since, machine.changeover(machine.family, family).time, machine.pauses)
            assert row.start >= max(ready, machine.free) - SLACK


def assert_tasks_allow(problem, plan):
    index, booked = PlanIndex(plan), bookings(problem, plan)
    for task in (task for task in problem.tasks.values() if task.id in index.jobs):
        row = index.jobs[task.id]
        operations = {operation.stage: operation for operation in index.operations[task.id]}
        for stage in way_of(task, row).stages:
            assert operations[stage.number].machine in [option.machine for option in stage.options]
            earliest = max([task.release, *(supply.earliest for supply in task.supplies)])
            assert operations[stage.number].start >= earliest - SLACK
        assert {supply.site for supply in task.supplies} <= {row.site}
        if row.via is not None:
            carrier, leg = booked[task.id].carrier, booked[task.id].leg
            assert carrier.earliest - SLACK <= row.departs + leg.lead <= carrier.latest + SLACK


@pytest.mark.parametrize("seed", range(60))
def test_the_standing_plan_stays_feasible_and_a_new_one_joins_the_past(seed):
    draw = random.Random(seed)
    scenario = random_scenario(seed, ALL - {"fleets", "stock"}).model_copy(
        update={"frozen": draw.choice((0, 3, 1000))}
    )
    jobs = explode(scenario)
    first = build_problem(scenario, jobs, Situation())
    standing = solve(first, QUICK).plan
    now = round(2 * draw.uniform(0, max((row.departs for row in standing.jobs), default=0))) / 2
    started = started_by(now, standing, first)
    problem = build_problem(scenario, jobs, Situation(now, started, standing))
    assert_machines_allow(problem, standing)
    assert_tasks_allow(problem, standing)
    carrying_on, fresh = score(problem, standing), solve(problem, QUICK, standing)
    assert carrying_on.rebooked == 0
    assert not carrying_on.beats(fresh.score)
    assert not verify(scenario, combine(started, fresh.plan)).violations
