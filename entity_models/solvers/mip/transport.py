"""Constraints on moving goods: trips, vehicles and shelf life."""

import math
from collections import defaultdict

from ...domain.tolerance import fits
from ...problem.timing import opening
from .algebra import Expression, Time, picked, total, weighted
from .handovers import may_wait
from .model import Job, Model, Vehicle
from .offers import fares
from .production import within
from .slots import departure_spans, open_spans


def trips_after_work(model: Model) -> None:
    for job in model.tasks.values():
        within(model, job.departs, [(trip.first, trip.last, taken) for trip, taken in job.trips])
        model.not_before(job.departs, job.finish, unless=job.absent)
        if stays := [taken for trip, taken in job.trips if trip.offer.carrier is None]:
            model.not_before(job.finish, job.departs, unless=1 - total(stays))
        reached = job.departs + picked((trip.offer.travel, taken) for trip, taken in job.trips)
        model.not_before(job.arrives, reached)
        if waiting := [taken for trip, taken in job.trips if trip.waits]:
            within(model, job.arrives, [(*trip.arrive, taken) for trip, taken in job.trips])
        model.not_before(reached, job.arrives, unless=total(waiting) + job.absent if waiting else 0)
        model.pay(
            weighted((fares(job.task, trip.offer.carrier, trip.offer.leg), on) for trip, on in job.trips)
        )


def open_ended_handovers(model: Model) -> None:
    """Goods that may take their time arrive when their order and the dock are open."""
    for job in model.tasks.values():
        places: dict[str, list[Expression]] = defaultdict(list)
        for trip, taken in job.trips:
            if model.is_open_ended(trip) and may_wait(model.problem, job.task, trip.offer.destination):
                places[trip.offer.destination].append(taken)
        for place, trips in places.items():
            closed, first = model.problem.docks.get(place, ()), max(job.arrives.low, opening(job.task))
            spans = [
                (span, model.binary())
                for span in open_spans(closed, first, job.arrives.high, model.tolerance)
            ]
            model.require(total(chosen for _, chosen in spans) == total(trips))
            for (opens, closes), chosen in spans:
                model.not_before(job.arrives, opens, unless=1 - chosen)
                model.not_before(closes, job.arrives, unless=1 - chosen)


def sailings_after_work(model: Model) -> None:
    """On a grid: by no time has more of a task been sent than made. This keeps the relaxation tight."""
    for job in model.tasks.values() if model.on_grid else ():
        for way in job.ways:
            done = [
                (mode.slot.first + mode.slot.span, on) for mode, on in job.steps[-1].modes if mode.way is way
            ]
            sent = [(trip.last, on) for trip, on in job.trips if trip.offer.making.way is way]
            for moment in sorted({last for last, _ in sent})[:-1]:
                made = total(on for finish, on in done if finish <= moment + model.tolerance.slack)
                model.require(total(on for last, on in sent if last <= moment) <= made)


def cargo_leaves_together(model: Model) -> None:
    for vehicle in model.vehicles:
        if not vehicle.carrier.timetabled:
            for job, trip, taken in vehicle.cargo:
                model.same(job.departs + trip.offer.leg.lead, vehicle.leaves, unless=1 - taken)


def vehicle_capacity(model: Model) -> None:
    """Capacity is tied to use, so that a tenth of a vehicle carries no more than a tenth of a load."""
    for vehicle in model.vehicles:
        carrier, aboard = vehicle.carrier, _aboard(vehicle)
        for taken in aboard.values():
            model.require(taken <= vehicle.used)
        model.require(vehicle.used <= total(taken for _, _, taken in vehicle.cargo))
        if not fits(sum(job.task.load for job in aboard), carrier.capacity):
            model.require(_load(vehicle, carrier.capacity) <= vehicle.used)
        if carrier.min_load:
            model.require(_load(vehicle, carrier.min_load) >= vehicle.used)


def _aboard(vehicle: Vehicle) -> dict[Job, Expression]:
    trips: dict[Job, list[Expression]] = defaultdict(list)
    for job, _, taken in vehicle.cargo:
        trips[job].append(taken)
    return {job: total(taken) for job, taken in trips.items()}


def _load(vehicle: Vehicle, unit: float) -> Expression:
    return weighted((job.task.load / (unit or 1.0), taken) for job, _, taken in vehicle.cargo)


def vehicle_costs(model: Model) -> None:
    for vehicle in model.vehicles:
        carrier, leaves = vehicle.carrier, vehicle.leaves
        model.pay((carrier.cost + carrier.departure_rate * leaves.low) * vehicle.used)
        if carrier.departure_rate:
            model.not_before(leaves.low, leaves, unless=vehicle.used)
            model.pay(carrier.departure_rate * (leaves.expr - leaves.low))


def vehicles_leave_when_open(model: Model) -> None:
    for vehicle in model.vehicles:
        leaves = vehicle.leaves
        if vehicle.carrier.closed and not vehicle.carrier.timetabled:
            spans = [
                (*span, model.binary())
                for span in departure_spans(vehicle.carrier, leaves.low, leaves.high, model.tolerance)
            ]
            model.require(total(chosen for *_, chosen in spans) == vehicle.used)
            if spans:
                within(model, leaves, spans)


def one_run_a_vehicle(model: Model) -> None:
    for runs in _by_name(model).values():
        if len(runs) > 1:
            model.require(total(vehicle.used for vehicle in runs) <= 1)


def _by_name(model: Model) -> dict[str, list[Vehicle]]:
    named: dict[str, list[Vehicle]] = defaultdict(list)
    for vehicle in model.vehicles:
        named[vehicle.carrier.name].append(vehicle)
    return named


def following_tours(model: Model) -> None:
    named = _by_name(model)
    for vehicle in model.vehicles:
        if vehicle.carrier.follows is not None:
            leaders = named[vehicle.carrier.follows]
            model.require(vehicle.used <= total(leader.used for leader in leaders))
            for leader in leaders:
                turn = max(leg.transit for leg in leader.carrier.legs) + vehicle.carrier.gap
                model.not_before(vehicle.leaves, leader.leaves + turn, unless=2 - vehicle.used - leader.used)
                for trip, taken in ((trip, taken) for _, trip, taken in leader.cargo if trip.waits):
                    free = trip.arrive[0] + vehicle.carrier.gap
                    model.not_before(vehicle.leaves, free, unless=2 - vehicle.used - taken)


def shelf_lives(model: Model) -> None:
    for job in model.tasks.values():
        if job.task.shelf_life < math.inf:
            shared = (
                on
                for trip, on in job.trips
                if model.is_open_ended(trip) or (trip.offer.carrier and trip.offer.carrier.shared)
            )
            in_batch = total(shared) if job.task.batch_life else 0
            model.not_before(job.finish + job.task.shelf_life, job.arrives, unless=job.absent + in_batch)
    for vehicle in model.vehicles:
        aboard = _aboard(vehicle)
        if perishable := [job for job in aboard if job.task.batch_life and job.task.shelf_life < math.inf]:
            made = batch_finish(model, vehicle.used, aboard)
            for job in perishable:
                model.not_before(made + job.task.shelf_life, job.arrives, unless=1 - aboard[job])


def batch_finish(model: Model, used: Expression, aboard: dict[Job, Expression]) -> Time:
    """No later than the finish of some task aboard."""
    made = model.time(min(job.finish.low for job in aboard), max(job.finish.high for job in aboard))
    is_last = {job: model.binary() for job in aboard}
    model.require(total(is_last.values()) == used)
    for job, last in is_last.items():
        model.require(last <= aboard[job])
        model.not_before(job.finish, made, unless=1 - last)
    return made


def whole_time_steps(model: Model) -> None:
    if step := model.problem.time_step:
        longest = 2 * step if model.problem.clock_changes else step
        for vehicle in model.vehicles:
            if not vehicle.carrier.timetabled:
                model.same(vehicle.leaves, model.multiple(step, vehicle.leaves), unless=1 - vehicle.used)
        for work in (work for job in model.tasks.values() for work in job.steps if not model.on_grid):
            if running := [on for mode, on in work.modes if mode.option]:
                multiple = model.multiple(step, work.start)
                model.not_before(work.start, multiple)
                model.require((work.start - multiple).expr <= longest * (1 - total(running)))
