"""The steps of making: each job keeps its machines, and each machine its sequence."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ...entity_models.domain.plan import PlannedJob, PlannedOperation
from ...entity_models.problem.model import Machine, Plant, Problem, Way
from ...entity_models.problem.past import PlanIndex
from ...entity_models.problem.score import way_of
from .sampling import Hours
from .steps import Action, Key, Step


def production_steps(problem: Problem, plan: PlanIndex, parts: dict[str, list[str]]) -> dict[Key, Step]:
    """`parts` has the components of each job. Work that had started before the plan has no step."""
    ways = {
        job: way
        for job, task in problem.tasks.items()
        if job in plan.jobs and (way := way_of(task, plan.jobs[job])) is not None
    }
    steps: dict[Key, Step] = {}
    for plant in problem.plants.values():
        for machine in plant.machines.values():
            steps.update(_machine_steps(problem, machine, plan, ways))
        for feeder in plant.feeders.values():
            _add_campaigns(steps, problem, plant, feeder, plan)
    for job, way in ways.items():
        _add_job(steps, plan.jobs[job], way, parts.get(job, []))
    for plant in problem.plants.values():
        if plant.makespan_cost:
            jobs = [row for row in plan.jobs.values() if row.site == plant.name]
            last = max((row.finish or 0.0 for row in jobs), default=0.0)
            finishes: list[Key] = [("finish", row.job) for row in jobs]
            steps["makespan", plant.name] = Step(last, last, follows=finishes, rate=plant.makespan_cost)
    return steps


def _key(operation: PlannedOperation) -> Key:
    return "operation", operation.job, operation.stage


def _machine_steps(
    problem: Problem, machine: Machine, plan: PlanIndex, ways: dict[str, Way]
) -> Iterator[tuple[Key, Step]]:
    hours = Hours(machine.pauses, machine.stops, problem.time_step)
    before: PlannedOperation | None = None
    family = machine.family
    for operation in plan.sequences.get((machine.site, machine.name), ()):
        time = _time(ways.get(operation.job), operation)
        if time is None:
            continue
        task = problem.tasks[operation.job]
        setup = machine.changeover(family, task.family).time
        step = Step(operation.start, operation.finish, _working(hours, time, setup))
        if before is not None:
            step.follows.append(key := ("setup", operation.job, operation.stage))
            ends = float(hours.finish(np.array([before.finish]), setup)[0])
            yield key, Step(before.finish, ends, _setting_up(hours, setup), follows=[_key(before)])
        yield _key(operation), step
        before, family = operation, task.family


def _time(way: Way | None, operation: PlannedOperation) -> float | None:
    stages = (stage for stage in (way.stages if way else ()) if stage.number == operation.stage)
    return next((o.time for stage in stages for o in stage.options if o.machine == operation.machine), None)


def _working(hours: Hours, time: float, setup: float) -> Action:
    return lambda ready, _: hours.run(ready, time, setup)


def _setting_up(hours: Hours, time: float) -> Action:
    return lambda ready, _: hours.finish(ready, time)


def _taking(time: float) -> Action:
    return lambda ready, _: ready + time


def _add_campaigns(
    steps: dict[Key, Step], problem: Problem, plant: Plant, feeder: Machine, plan: PlanIndex
) -> None:
    """Each run of one family waits for all of the run before it, and for the changeover."""
    lines = [machine.name for machine in plant.machines.values() if machine.feeder == feeder.name]
    work = [row for line in lines for row in plan.sequences.get((plant.name, line), ()) if _key(row) in steps]
    work.sort(key=lambda row: (row.start, row.finish))
    before: list[PlannedOperation] = []
    for family, group in groupby(work, key=lambda row: problem.tasks[row.job].family):
        campaign = list(group)
        if before:
            task = problem.tasks[before[0].job]
            time, free = feeder.changeover(task.family, family).time, max(row.finish for row in before)
            key = "campaign", campaign[0].job, campaign[0].stage
            steps[key] = Step(free, free + time, _taking(time), follows=[_key(row) for row in before])
            for row in campaign:
                steps[_key(row)].follows.append(key)
        before = campaign


def _add_job(steps: dict[Key, Step], job: PlannedJob, way: Way, parts: list[str]) -> None:
    needs: list[Key] = [("arrives", part) for part in parts]
    for stage in way.stages:
        steps[key := ("operation", job.job, stage.number)].needs += needs
        needs = [key]
    finish = job.finish or 0.0
    steps["finish", job.job] = Step(finish - way.time, finish, _taking(way.time), needs)
