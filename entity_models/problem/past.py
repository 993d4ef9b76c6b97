"""The past as a planner needs it: which jobs are still open, and how far each has come."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

from ..domain.events import Event
from ..domain.jobs import Job, encode_name, explode, lineage
from ..domain.material import Material
from ..domain.plan import Plan, PlannedOperation
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.tolerance import LOAD_SLACK
from .model import Problem


class PlanIndex:
    """A plan's rows by job and by machine, in order of time."""

    def __init__(self, plan: Plan) -> None:
        self.jobs = {row.job: row for row in plan.jobs}
        self.operations: dict[str, list[PlannedOperation]] = defaultdict(list)
        self.sequences: dict[tuple[str, str], list[PlannedOperation]] = defaultdict(list)
        for operation in sorted(plan.operations, key=lambda row: (row.start, row.finish)):
            if operation.job in self.jobs:
                self.operations[operation.job].append(operation)
                self.sequences[self.jobs[operation.job].site, operation.machine].append(operation)

    def has_left(self, job: str) -> bool:
        return job in self.jobs and self.jobs[job].arrives is not None

    def has_begun(self, job: str, stage: int) -> bool:
        return any(operation.stage == stage for operation in self.operations.get(job, ()))

    def last_finish(self, job: str) -> float:
        return max((operation.finish for operation in self.operations.get(job, ())), default=0.0)


def combine(started: Plan, future: Plan) -> Plan:
    """One plan from start to end. Where both have a job, the future knows more about it."""
    jobs = {row.job: row for row in (*started.jobs, *future.jobs)}
    operations = {(row.job, row.stage): row for row in (*started.operations, *future.operations)}
    return Plan(
        jobs=tuple(jobs.values()),
        operations=tuple(operations.values()),
        routes=(*started.routes, *future.routes),
        undelivered={**future.undelivered, **started.undelivered},
        unserved=tuple(dict.fromkeys((*started.unserved, *future.unserved))),
        material=started.material | future.material,
    )


def open_jobs(
    scenario: Scenario, jobs: Mapping[str, Job], situation: Situation, past: PlanIndex
) -> dict[str, Job]:
    """The jobs that are still wanted and have not left, with today's due dates, parents first."""
    events = sorted(situation.events, key=lambda event: event.at)
    dues = {event.order: event.due for event in events if event.event == "due_change"}
    dropped = {*situation.started.undelivered, *situation.started.unserved}
    dropped |= _cancelled_roots(scenario, jobs, events)
    found: dict[str, Job] = {}
    for job in map(jobs.__getitem__, _parents_first(jobs)):
        is_needed = job.parent not in jobs or job.parent in found
        if is_needed and job.root not in dropped and not past.has_left(job.id):
            found[job.id] = job
    # A lot that has not begun is wanted only as long as a job takes from it.
    while idle := _idle_lots(found, past):
        for job in list(found.values()):
            if job.id in idle or (job.parent in jobs and job.parent not in found):
                del found[job.id]
    return {name: _with_due(job, dues) for name, job in found.items()}


def _idle_lots(jobs: Mapping[str, Job], past: PlanIndex) -> set[str]:
    lots = {job.id for job in jobs.values() if job.is_lot and job.id not in past.jobs}
    return lots and lots - {job.cover.lot for job in jobs.values()}


def _parents_first(jobs: Mapping[str, Job]) -> list[str]:
    ordered = []
    stack = [job for job in reversed(list(jobs.values())) if job.parent not in jobs]
    while stack:
        job = stack.pop()
        ordered.append(job.id)
        stack.extend(jobs[child] for child in reversed(job.children) if child in jobs)
    return ordered


def inputs(job: Job, jobs: Mapping[str, Job]) -> list[str]:
    """Those of the jobs that this one waits for: its children, or the lot that it takes from."""
    return [name for name in (*job.children, job.cover.lot) if name is not None and name in jobs]


def inputs_first(jobs: Mapping[str, Job]) -> list[Job]:
    order = TopologicalSorter({job.id: inputs(job, jobs) for job in jobs.values()})
    return [jobs[name] for name in order.static_order()]


def _with_due(job: Job, dues: Mapping[str | None, float | None]) -> Job:
    if job.order is None or job.order.order not in dues:
        return job
    return replace(job, order=job.order.model_copy(update={"due": dues[job.order.order]}))


def _cancelled_roots(scenario: Scenario, jobs: Mapping[str, Job], events: list[Event]) -> set[str]:
    cancelled = {encode_name(e.order) for e in events if e.event == "order_cancelled" and e.order}
    if not cancelled:
        return set()
    orders = cancelled | {encode_name(order.order) for order in scenario.orders}
    return {job.root for job in jobs.values() if order_name(job.root, orders) in cancelled}


def order_name(root: str, orders: set[str]) -> str:
    """The encoded name of the order that a top job is, or is a lot of."""
    name, _, lot = root.rpartition("#")
    return name if root not in orders and lot.isdigit() else root


def remainder(plan: Plan, problem: Problem, started: Plan) -> Plan:
    """The part of a plan from start to end that is the problem's, as far as it is still complete."""
    jobs = tuple(row for row in plan.jobs if row.job in problem.tasks and row.finish is not None)
    names = {row.job for row in jobs}
    begun = {(row.job, row.stage) for row in started.operations}
    return Plan(
        jobs=jobs,
        operations=tuple(o for o in plan.operations if o.job in names and (o.job, o.stage) not in begun),
        routes=tuple(route for route in plan.routes if any(job in names for job in route.jobs)),
        unserved=tuple(root for root in plan.unserved if root in problem.tasks),
        material=plan.material,
    )


def begun_material(begun: Collection[str], material: Material, jobs: Mapping[str, Job]) -> Material:
    """What it takes to derive the jobs that have begun. None of it can change any more."""
    if not material:
        return material
    above = (jobs[name] for job in begun for name in lineage(job) if name in jobs)
    names = dict.fromkeys(
        job.id for job in above if job.id in begun or job.cover.source in ("split", "transfer")
    )
    return Material(
        {name: material.covers[name] for name in names if name in material.covers},
        {name: material.lots[name] for name in names if name in material.lots},
    )


def taken_from_lots(jobs: Iterable[Job]) -> dict[str, float]:
    taken: dict[str, float] = {}
    for job in jobs:
        if job.cover.lot is not None:
            taken[job.cover.lot] = taken.get(job.cover.lot, 0.0) + job.quantity
    return taken


def fitted(
    plan: Plan,
    scenario: Scenario,
    started: Plan,
    fits: Callable[[Job], bool],
    surplus: Mapping[str, float] | None = None,
) -> tuple[Plan, dict[str, Job]]:
    """What lies ahead, without the jobs that no longer fit or exist and all below them, and the jobs then.

    What has begun stays, and so do the covers that name it. A lot whose `surplus` has parts under way keeps
    that surplus when it loses takers. By default it is the one that the lot has in this plan.
    """
    firm = {name for row in started.jobs for name in lineage(row.job)}
    begun, material, dropped = {row.job for row in started.jobs}, plan.material | started.material, set[str]()
    planned = {*(row.job for row in plan.jobs), *material.covers, *material.lots} - begun
    planned -= material.lots.keys() & started.undelivered.keys()  # A lot that was given up stays on record.
    while True:
        jobs = explode(scenario, material)
        taken = taken_from_lots(jobs.values())
        surplus = surplus or {
            name: lot.quantity - taken.get(name, 0.0) for name, lot in material.lots.items()
        }
        sizes = {
            name: round(surplus[name] + taken.get(name, 0.0), 9) for name in firm & surplus.keys() - begun
        }
        lots = material.lots
        if shrunk := {
            n: replace(lots[n], quantity=q) for n, q in sizes.items() if 0 < q < lots[n].quantity - LOAD_SLACK
        }:
            material |= Material(lots=shrunk)
            continue
        misfits = {
            name
            for name in planned - dropped
            if name not in jobs
            or not fits(job := jobs[name])
            or (job.is_lot and name not in taken)
            or (job.cover.lot is not None and job.cover.lot not in begun and job.cover.lot in dropped)
            or not dropped.isdisjoint(lineage(name))
        }
        if not misfits:
            break
        dropped |= misfits
        lost = {name for name in dropped if name not in firm or name not in jobs}
        lots = {name: lot for name, lot in lots.items() if name not in lost}
        covers = material.covers.items()
        material = Material(
            {j: c for j, c in covers if j not in lost and (c.lot is None or c.lot in lots)}, lots
        )
    routes = (replace(row, jobs=tuple(j for j in row.jobs if j not in dropped)) for row in plan.routes)
    kept = Plan(
        jobs=tuple(row for row in plan.jobs if row.job not in dropped),
        operations=tuple(row for row in plan.operations if row.job not in dropped),
        routes=tuple(route for route in routes if route.jobs),
        undelivered={root: at for root, at in plan.undelivered.items() if root in jobs and fits(jobs[root])},
        unserved=tuple(root for root in plan.unserved if root in jobs and fits(jobs[root])),
        material=material,
    )
    return kept, jobs


def settled(plan: Plan, jobs: Mapping[str, Job], arrivals: Mapping[str, float] | None = None) -> Plan:
    """A split job is there with its last portion, whatever time a solver gave it.

    `arrivals` has those of portions that are not in the plan.
    """
    splits = [job for job in jobs.values() if job.cover.source == "split"]
    if not splits:
        return plan
    times = {**(arrivals or {}), **{row.job: row.arrives for row in plan.jobs if row.arrives is not None}}
    moved = {}
    for job in reversed(splits):
        if job.id in times and all(portion in times for portion in job.children):
            times[job.id] = moved[job.id] = max(times[portion] for portion in job.children)
    rows = (
        row if (at := moved.get(row.job)) is None else replace(row, finish=at, departs=at, arrives=at)
        for row in plan.jobs
    )
    return replace(plan, jobs=tuple(rows))
