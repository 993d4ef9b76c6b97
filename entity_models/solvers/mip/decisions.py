"""Checks that a plan's decisions, as opposed to its times, are open to it in a problem."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from ...domain.tolerance import fits
from ...problem.model import Carrier, Plant, Problem, Task
from ...problem.score import Booking, bookings, way_of
from .offers import tasks_by_root
from .timing import in_order_of_time


def adopted(problem: Problem, plan: Plan) -> Plan | None:
    """The plan cut down to the problem's tasks and stages, or None if it decides something that it cannot."""
    jobs = {row.job: row for row in plan.jobs if row.job in problem.tasks and row.arrives is not None}
    rows = {(row.job, row.stage): row for row in plan.operations}
    booked = bookings(problem, plan)
    trees = tasks_by_root(problem)
    made = [task for root, tasks in trees.items() if root in jobs for task in tasks]
    if len(made) != len(jobs) or not all(task.id in jobs and (task.lot or task.id) in jobs for task in made):
        return None
    if not all(_is_made(task, jobs[task.id], rows) and _is_sent(task, jobs, booked) for task in made):
        return None
    stages = {
        (task.id, stage.number)
        for task in made
        for way in [way_of(task, jobs[task.id])]
        if way
        for stage in way.stages
    }
    operations = tuple(row for row in plan.operations if (row.job, row.stage) in stages)
    if not _loads_fit(problem, jobs, booked) or not _keeps_orders(problem, jobs, operations):
        return None
    left_out = [tasks[0] for root, tasks in trees.items() if root not in jobs]
    unserved = {task.id: None for task in left_out if task.due and task.due.unserved_cost is not None}
    undelivered = {task.id: problem.now for task in left_out if task.id not in unserved}
    return Plan(
        tuple(jobs.values()),
        operations,
        undelivered=undelivered,
        unserved=tuple(unserved),
        material=plan.material,
    )


def _is_made(task: Task, job: PlannedJob, rows: dict[tuple[str, int], PlannedOperation]) -> bool:
    way = way_of(task, job)
    if way is None or job.finish is None or job.departs is None:
        return False
    return all(
        (row := rows.get((task.id, stage.number)))
        and any(row.machine == option.machine for option in stage.options)
        for stage in way.stages
    )


def _is_sent(task: Task, jobs: dict[str, PlannedJob], booked: dict[str, Booking]) -> bool:
    job = jobs[task.id]
    place = task.due.place if task.due else jobs[task.parent or ""].site
    return job.via is None if place == job.site else task.id in booked


def _loads_fit(problem: Problem, jobs: dict[str, PlannedJob], booked: dict[str, Booking]) -> bool:
    loads: dict[tuple[str, str], float] = defaultdict(float)
    carriers: dict[tuple[str, str], Carrier] = {}
    for job in (job for job in jobs if job in booked):
        carrier = booked[job].carrier
        key = carrier.name, "" if carrier.shared else job
        loads[key] += problem.tasks[job].load
        if carriers.setdefault(key, carrier) is not carrier:
            return False
    return all(
        fits(carrier.min_load, loads[key])
        and fits(loads[key], carrier.capacity)
        and (carrier.follows is None or (carrier.follows, "") in carriers)
        for key, carrier in carriers.items()
    )


def _keeps_orders(
    problem: Problem, jobs: dict[str, PlannedJob], operations: tuple[PlannedOperation, ...]
) -> bool:
    sites: dict[str, dict[str, list[tuple[str, int]]]] = defaultdict(lambda: defaultdict(list))
    for row in in_order_of_time(problem, operations):
        sites[jobs[row.job].site][row.machine].append((row.job, row.stage))
    return all(
        _keeps_queues(problem.plants[site], lines) and _keeps_permutation(problem.plants[site], lines)
        for site, lines in sites.items()
    )


def _keeps_queues(plant: Plant, lines: dict[str, list[tuple[str, int]]]) -> bool:
    for name, line in lines.items():
        present = set(line)
        queue = [step for step in plant.machines[name].queue if step in present]
        if line[: len(queue)] != queue:
            return False
    return True


def _keeps_permutation(plant: Plant, lines: dict[str, list[tuple[str, int]]]) -> bool:
    if not plant.permutation:
        return True
    ranks = {task: rank for rank, task in enumerate(plant.started_order)}
    order: TopologicalSorter[str] = TopologicalSorter()
    for (before, _), (after, _) in (pair for line in lines.values() for pair in pairwise(line)):
        if ranks.get(before, len(ranks)) > ranks.get(after, len(ranks)):
            return False
        if before != after:
            order.add(after, before)
    try:
        order.prepare()
    except CycleError:
        return False
    return True
