"""The production and transport scheduling MIP: the list of its constraint families, and its reading.

After Scholz-Reiter, Schwindt, Makuschewitz and Frazzon, "An approach for the integration of production
scheduling and inter-facility transportation within global supply chains".
"""

from collections.abc import Callable

from pyomo.core import quicksum, value

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from . import dates, machines, production, symmetry, transport
from .algebra import Expression, total
from .model import Job, Model, Step

FAMILIES: tuple[Callable[[Model], None], ...] = (
    production.one_way_each,
    production.steps_in_their_slots,
    production.stages_in_order,
    production.components_first,
    production.taken_from_lots,
    production.finished_goods_held,
    production.supplies_priced,
    production.makespans,
    machines.one_job_at_a_time,
    machines.one_job_at_each_grid_point,
    machines.feeders,
    transport.trips_after_work,
    transport.open_ended_handovers,
    transport.sailings_after_work,
    transport.cargo_leaves_together,
    transport.vehicle_capacity,
    transport.vehicle_costs,
    transport.vehicles_leave_when_open,
    transport.one_run_a_vehicle,
    transport.following_tours,
    transport.shelf_lives,
    transport.whole_time_steps,
    dates.due_dates,
    symmetry.like_tours_in_order,
    symmetry.like_tasks_in_order,
)


def objectives(model: Model) -> tuple[Expression, ...]:
    """One expression for each field of a `Score`."""
    rebooked = total(
        taken
        for job in model.tasks.values()
        for trip, taken in job.trips
        if job.task.booked not in (None, trip.offer.carrier and trip.offer.carrier.name)
    )
    return total(model.undelivered.values()), rebooked, quicksum(model.missed), quicksum(model.costs)


def read_plan(model: Model) -> Plan:
    """The solved model's plan, with the solver's own times."""
    jobs = [job for job in model.tasks.values() if not value(job.absent)]
    steps = [step for job in jobs for step in job.steps]
    # Operations of no length at one instant run in the order in which the plan lists them.
    steps.sort(key=lambda step: sum(value(behind) > 2.5 for behind in model.ties[step]))
    return Plan(
        jobs=tuple(map(_planned_job, jobs)),
        operations=tuple(filter(None, map(_planned_operation, steps))),
        undelivered={root: model.problem.now for root, binary in model.undelivered.items() if binary.value},
        unserved=tuple(root for root, binary in model.unserved.items() if binary.value),
    )


def _planned_job(job: Job) -> PlannedJob:
    offer = next(trip.offer for trip, taken in job.trips if taken.value)
    way, via = offer.making.way, offer.carrier.name if offer.carrier else None
    finish, departs, arrives = (float(value(time.expr)) for time in (job.finish, job.departs, job.arrives))
    return PlannedJob(job.task.id, way.site, way.outsourced, finish, via, departs, arrives)


def _planned_operation(step: Step) -> PlannedOperation | None:
    mode = next(mode for mode, on in step.modes if on.value)
    if mode.option is None or mode.stage is None:
        return None
    start = min(max(float(value(step.start.expr)), mode.slot.first), mode.slot.last)
    return PlannedOperation(step.task.id, mode.stage, mode.option.machine, start, start + mode.slot.span)
