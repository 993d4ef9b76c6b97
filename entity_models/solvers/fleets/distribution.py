"""Pure distribution: nothing is left to decide about production, so routes alone make a plan."""

from dataclasses import replace

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from ...problem.model import Problem, Task


def is_distribution(problem: Problem) -> bool:
    """Of a problem that ties no price or rule to production, and whose jobs take no time on a machine."""
    machines = [machine for plant in problem.plants.values() for machine in plant.machines.values()]
    return not (
        problem.carriers
        or any(m.stops or m.pauses or m.queue or m.free > problem.now for m in machines)
        or any(plant.started_order for plant in problem.plants.values())
        or any(fleet.leave_together or fleet.kept for fleet in problem.fleets)
        or not all(map(_only_rides, problem.tasks.values()))
    )


def _only_rides(task: Task) -> bool:
    if task.due is None or task.lot or task.booked or task.allowances or not task.ways:
        return False
    return not any(way.pauses or way.site == task.due.place for way in task.ways)


def ready_to_load(problem: Problem) -> Plan:
    """Each job is made at once at its first site, and is to go by some fleet."""
    jobs, operations, via = [], [], max(problem.fleets, key=lambda fleet: len(fleet.vehicles)).name
    for task in problem.tasks.values():
        way = task.ways[0]
        finish = task.release + way.time if way.finished is None else way.finished
        jobs.append(PlannedJob(task.id, way.site, way.outsourced, finish, via, finish, finish))
        operations += [
            PlannedOperation(task.id, stage.number, stage.options[0].machine, finish, finish)
            for stage in way.stages
        ]
    return Plan(tuple(jobs), tuple(operations))


def with_undelivered(problem: Problem, plan: Plan) -> Plan:
    settled = {*(job.job for job in plan.jobs), *plan.unserved}
    return replace(plan, undelivered={name: problem.now for name in problem.tasks if name not in settled})
