"""What a plan is worth to a planner. The verifier prices plans on its own, from the scenario."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..domain.calendars import first_open
from ..domain.plan import Plan, PlannedJob, PlannedOperation, Route
from .driving import destinations, drive, windows_from
from .fleets import RoutedFleet
from .model import Allowance, Carrier, Leg, Machine, Problem, Supply, Task, Way
from .solution import Score
from .timing import handover, latest_start

_NO_ALLOWANCE = Allowance()


@dataclass(frozen=True, slots=True)
class Booking:
    carrier: Carrier
    leg: Leg


def way_of(task: Task, job: PlannedJob) -> Way | None:
    return next((way for way in task.ways if (way.site, way.outsourced) == (job.site, job.outsourced)), None)


def bookings(problem: Problem, plan: Plan) -> dict[str, Booking]:
    """The carrier and leg of each job whose transport the problem offers: the nearest match in time."""
    used = {job.via for job in plan.jobs}
    offers: dict[tuple[str | None, str, str | None], list[Booking]] = defaultdict(list)
    for carrier in problem.carriers:
        for leg in carrier.legs if carrier.name in used else ():
            offers[carrier.name, leg.origin, leg.destination].append(Booking(carrier, leg))
    places = destinations(problem, plan)
    return {
        job.job: nearest_booking(problem, found, job)
        for job in plan.jobs
        if (found := offers.get((job.via, job.site, places.get(job.job))))
    }


def nearest_booking(problem: Problem, offers: list[Booking], job: PlannedJob) -> Booking:
    """The offer that can leave when the job does, and of several the one that arrives when it does."""

    def mismatch(offer: Booking) -> tuple[float, float]:
        carrier, leg, tolerance = offer.carrier, offer.leg, problem.tolerance
        leaves = (job.departs or 0.0) + leg.lead
        opens = first_open(carrier.closed, max(leaves, carrier.earliest), tolerance)
        outside = max(opens - leaves, leaves - carrier.latest, tolerance.drift)
        arrives = handover(problem, problem.tasks[job.job], leg.destination, leaves + leg.transit)
        return outside, abs(arrives - (job.arrives or 0.0))

    return offers[0] if len(offers) == 1 else min(offers, key=mismatch)


def shared_fee(carrier: Carrier, leg: Leg) -> float:
    """What takers of one lot pay only once if they leave together on this leg. Only couriers do that."""
    return 0.0 if carrier.shared or carrier.capacity < math.inf else carrier.cost + leg.cost


def consignments(problem: Problem, plan: Plan, booked: Mapping[str, Booking]) -> list[list[PlannedJob]]:
    """The groups of jobs that share a courier's fee."""
    groups: dict[tuple[str, str, Leg], list[list[PlannedJob]]] = defaultdict(list)
    takers = [job for job in plan.jobs if job.job in booked and problem.tasks[job.job].lot]
    for job in sorted(takers, key=lambda job: job.departs or 0.0):
        use = booked[job.job]
        if shared_fee(use.carrier, use.leg):
            found = groups[problem.tasks[job.job].lot or "", use.carrier.name, use.leg]
            if not found or (job.departs or 0.0) > (found[-1][0].departs or 0.0) + problem.tolerance.slack:
                found.append([])
            found[-1].append(job)
    return [group for found in groups.values() for group in found if len(group) > 1]


def most_fees_saved(problem: Problem) -> float:
    """No plan saves more than this by consignments."""
    lanes = Counter(
        (task.lot, way.site, place)
        for task in problem.tasks.values()
        if task.lot
        for way in task.ways
        for place in (
            {task.due.place} if task.due else {w.site for w in problem.tasks[task.parent or ""].ways}
        )
    )
    fees: dict[tuple[str, str], float] = defaultdict(float)
    for carrier in problem.carriers if lanes else ():
        for leg in carrier.legs:
            fees[leg.origin, leg.destination] = max(
                fees[leg.origin, leg.destination], shared_fee(carrier, leg)
            )
    return sum((count - 1) * fees[origin, place] for (_, origin, place), count in lanes.items())


def due_cost(due: Any, arrives: float, slack: float) -> float:
    """`due` is a `Due` or a kernel's row with its fields: the kernels compile this and `excess`."""
    early, late = due.early_before - arrives, arrives - due.due
    cost: float = due.early_fee + due.early_rate * early if early > slack else 0.0
    cost += due.late_fee + due.late_rate * late if late > slack else 0.0
    return cost


def excess(time: float, limit: float, slack: float) -> float:
    return time - limit if time > limit + slack else 0.0


def supply_cost(supply: Supply, start: float, finish: float) -> float:
    wait = start - supply.date
    price = supply.wait_price if wait > 0 else -supply.hurry_price
    return supply.holding * (finish - start) + price * wait


def score(problem: Problem, plan: Plan) -> Score:
    """Score a feasible plan for the problem. Jobs, stages and trips that are not its own are ignored."""
    jobs = {job.job: job for job in plan.jobs if job.job in problem.tasks and job.arrives is not None}
    booked = bookings(problem, plan)
    operations: dict[str, dict[int, PlannedOperation]] = defaultdict(dict)
    for operation in plan.operations:
        operations[operation.job][operation.stage] = operation
    unserved = set(plan.unserved)
    undelivered = rebooked = 0
    slack = problem.tolerance.slack
    missed, cost = 0.0, _carriers_cost(jobs, booked) + _plants_cost(problem, plan, jobs)
    for task in problem.tasks.values():
        job = jobs.get(task.id)
        if job is not None:
            cost += _making_cost(problem, task, jobs, operations[task.id])
            cost += _moving_cost(task, job, jobs, booked, slack)
            missed += _missed(task, job, slack)
            rebooked += task.booked is not None and job.via != task.booked
        elif task.due and task.due.unserved_cost is not None and task.id in unserved:
            cost += task.due.unserved_cost
        elif task.due:
            undelivered += 1
    for first, *others in consignments(problem, plan, booked):
        cost -= len(others) * shared_fee(booked[first.job].carrier, booked[first.job].leg)
    places = destinations(problem, plan) if problem.fleets else {}
    for fleet in problem.fleets:
        routes = [r for r in plan.routes if r.fleet == fleet.name and any(j in problem.tasks for j in r.jobs)]
        rebooked += sum(fleet.kept.get(job, r.vehicle) != r.vehicle for r in routes for job in r.jobs)
        cost += _vehicles_cost(fleet, routes) + sum(_route_cost(problem, fleet, r, places) for r in routes)
    return Score(undelivered, rebooked, rounded_miss(problem, missed), cost)


def rounded_miss(problem: Problem, missed: float) -> float:
    """A miss outranks cost, so in a fine unit its rounding errors must not tell two plans apart."""
    slack = problem.tolerance.slack
    return problem.tolerance.round(round(missed / slack) * slack)


def _times(job: PlannedJob) -> tuple[float, float, float]:
    assert job.finish is not None and job.departs is not None and job.arrives is not None
    return job.finish, job.departs, job.arrives


def _missed(task: Task, job: PlannedJob, slack: float) -> float:
    if task.due is None:
        return 0.0
    margin = task.allowances.get(job.via or "", _NO_ALLOWANCE).margin
    return excess(_times(job)[2] + margin, task.due.deadline, slack)


def _making_cost(
    problem: Problem, task: Task, jobs: dict[str, PlannedJob], operations: dict[int, PlannedOperation]
) -> float:
    job = jobs[task.id]
    way = way_of(task, job)
    assert way is not None
    finish, departs, _ = _times(job)
    starts = [operations[stage.number].start for stage in way.stages] or [latest_start(problem, way, finish)]
    processing = sum(
        option.cost
        for stage in way.stages
        for option in stage.options
        if option.machine == operations[stage.number].machine
    )
    supplies = sum(
        supply_cost(supply, starts[way.stage_from(supply.stage)], finish)
        for supply in task.supplies
        if supply.site == job.site
    )
    held_since = finish if task.lot is None else _times(jobs[task.lot])[0]
    return way.cost + processing + supplies + way.holding * (departs - held_since)


def _moving_cost(
    task: Task, job: PlannedJob, jobs: dict[str, PlannedJob], booked: dict[str, Booking], slack: float
) -> float:
    allowance = task.allowances.get(job.via or "", _NO_ALLOWANCE)
    arrives = _times(job)[2]
    cost = allowance.surcharge
    if booking := booked.get(task.id):
        cost += booking.leg.cost + booking.leg.unit_cost * task.load
        cost += 0.0 if booking.carrier.shared else booking.carrier.cost
    if task.due:
        return cost + due_cost(task.due, arrives + allowance.margin, slack)
    parent = jobs[task.parent or ""]
    return cost + task.waiting.get(parent.site, 0.0) * (_times(parent)[0] - arrives)


def _carriers_cost(jobs: dict[str, PlannedJob], booked: dict[str, Booking]) -> float:
    costs = {
        use.carrier.name: use.carrier.cost
        + use.carrier.departure_rate * (_times(jobs[job])[1] + use.leg.lead)
        for job, use in booked.items()
        if use.carrier.shared and job in jobs
    }
    return sum(costs.values())


def _vehicles_cost(fleet: RoutedFleet, routes: list[Route]) -> float:
    new = {route.vehicle for route in routes} - {vehicle.number for vehicle in fleet.vehicles if vehicle.run}
    last_return = max([fleet.busy_until, *(route.returns for route in routes)])
    return fleet.cost * len(new) + fleet.return_cost * last_return


def _route_cost(problem: Problem, fleet: RoutedFleet, route: Route, places: Mapping[str, str]) -> float:
    driven = drive(fleet, windows_from(fleet, route.departs, problem.tolerance.noise)[0].network, route, {})
    cargo = [problem.tasks[job] for job in route.jobs if job in problem.tasks]
    return driven.distance_cost + sum(driven.tolls[places[task.id]] * task.load for task in cargo)


def _plants_cost(problem: Problem, plan: Plan, jobs: dict[str, PlannedJob]) -> float:
    last_finish = {name: plant.busy_until for name, plant in problem.plants.items()}
    for job in jobs.values():
        last_finish[job.site] = max(last_finish[job.site], _times(job)[0])
    makespans = sum(plant.makespan_cost * last_finish[name] for name, plant in problem.plants.items())
    return makespans + sum(_changeover_costs(problem, plan, jobs))


def _changeover_costs(problem: Problem, plan: Plan, jobs: dict[str, PlannedJob]) -> Iterator[float]:
    running: dict[tuple[str, str], str] = {}
    for operation in sorted(plan.operations, key=lambda operation: (operation.start, operation.finish)):
        if operation.job in jobs:
            task = problem.tasks[operation.job]
            for machine in _resources(problem, task, jobs[task.id], operation):
                key = machine.site, machine.name
                yield machine.changeover(running.get(key, machine.family), task.family).cost
                running[key] = task.family


def _resources(problem: Problem, task: Task, job: PlannedJob, operation: PlannedOperation) -> list[Machine]:
    way = way_of(task, job)
    if way is None or all(stage.number != operation.stage for stage in way.stages):
        return []
    plant = problem.plants[job.site]
    machine = plant.machines[operation.machine]
    return [machine, plant.feeders[machine.feeder]] if machine.feeder else [machine]
