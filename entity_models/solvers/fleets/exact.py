"""Solves production and routes in one MIP, by adding the fleets' possible trips to the model."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from ...domain.plan import Plan
from ...problem.fleets import RoutedFleet
from ...problem.model import Problem
from ...problem.score import score
from ...problem.solution import Score, Solution
from ..mip.algebra import Expression, Time, total, weighted
from ..mip.exact import Scope, optimise
from ..mip.extension import Extension
from ..mip.highs import Limits
from ..mip.model import Model
from .budget import Budget
from .relaxation import as_couriers
from .slots import Ride, Slot, longest_hop

# What a `work` of 1 buys, in rows and in nonzeros times nodes, under `auto` and under `mip`.
_QUICK, _THOROUGH = (8_000, 2_000_000), (200_000, 100_000_000)
_LEAST_ROWS = 450


def optimise_routes(problem: Problem, start: Solution, budget: Budget, *, thorough: bool) -> Solution:
    """Never worse than the start. A model that is too large is not solved."""
    rows, work = _THOROUGH if thorough else _QUICK
    rows = rows if thorough else max(int(rows * min(budget.work, 1.0)), _LEAST_ROWS)
    limits = Limits(deadline=budget.deadline or math.inf)
    scope = Scope(rows=rows, work=math.inf if budget.timed else work * budget.work, drop_sailings=False)
    found = optimise(as_couriers(problem), start, limits, _Fleets(problem), scope)
    # Frozen cargo is held to its vehicle, so the model leaves out plans that might be better.
    return Solution(found.plan, found.score) if any(fleet.kept for fleet in problem.fleets) else found


class _Fleets(Extension):
    """The model sees each fleet as a courier that may take its time. This says what riding it means."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._fleets = [fleet for fleet in problem.fleets if fleet.vehicles and fleet.windows]
        self._slots: list[Slot] = []
        self.open_ended = {fleet.name for fleet in self._fleets}
        self.extra_time = max((_extra_time(problem, fleet) for fleet in self._fleets), default=0.0)

    def extend(self, model: Model) -> None:
        self._slots = []
        for fleet in self._problem.fleets:
            rides = [
                Ride(
                    job,
                    trip.offer.origin,
                    trip.offer.destination,
                    taken,
                    trip.offer.leg.unit_cost * job.task.load,
                )
                for job in model.tasks.values()
                for trip, taken in job.trips
                if trip.offer.carrier and trip.offer.carrier.name == fleet.name
            ]
            vehicles = list(_vehicles(model, fleet, rides))
            slots = [slot for trips in vehicles for slot in trips]
            _each_ride_on_one_trip(model, rides, slots)
            _trips_in_turn(model, vehicles)
            _like_vehicles_in_order(model, vehicles)
            _leave_together(model, fleet, vehicles)
            _costs(model, fleet, rides, vehicles)
            self._slots += slots

    def settle(self, problem: Problem, model: Model, plan: Plan) -> Plan | None:
        routes = [slot.route() for slot in self._slots if slot.used.value]
        return replace(plan, routes=tuple(sorted(routes, key=lambda route: route.departs)))

    def score(self, problem: Problem, plan: Plan) -> Score:
        return score(self._problem, plan)


def _extra_time(problem: Problem, fleet: RoutedFleet) -> float:
    docks = (closed[-1][1] for closed in problem.docks.values() if closed)
    last_date = max(fleet.windows[-1].start, *(vehicle.free for vehicle in fleet.vehicles), *docks)
    a_task = 2 * longest_hop(fleet) + fleet.stop_time + (problem.time_step or 0.0)
    return max(0.0, last_date - problem.now) + len(problem.tasks) * a_task


def _vehicles(model: Model, fleet: RoutedFleet, rides: list[Ride]) -> Iterator[list[Slot]]:
    """The trips of each vehicle. Unused vehicles are alike, so each one listed takes a job from the next."""
    jobs = left = len({id(ride.job) for ride in rides})
    for vehicle in fleet.vehicles:
        special = vehicle.run or vehicle.number in fleet.kept.values()
        if count := min(vehicle.trips, jobs if special else left):
            yield [Slot(model, fleet, vehicle, rides) for _ in range(count)]
            left -= not special


def _each_ride_on_one_trip(model: Model, rides: list[Ride], slots: list[Slot]) -> None:
    for ride in rides:
        model.require(total(slot.aboard[ride] for slot in slots) == ride.taken)


def _trips_in_turn(model: Model, vehicles: list[list[Slot]]) -> None:
    for trips in vehicles:
        model.require(trips[0].starts_at(trips[0].vehicle.site) == trips[0].used)
        for before, after in itertools.pairwise(trips):
            model.not_before(after.departs, before.returns, unless=1 - after.used)
            for depot in before.fleet.depots:
                model.require(after.starts_at(depot) <= before.ends_at(depot))


def _like_vehicles_in_order(model: Model, vehicles: list[list[Slot]]) -> None:
    """Ordered by their first cargo: a vehicle takes a ride only if the one before has an earlier one."""
    alike = [trips for trips in vehicles if not (trips[0].vehicle.run or trips[0].fleet.kept)]
    for before, after in itertools.pairwise(alike):
        earlier: list[Expression] = []
        for ride in before[0].aboard:
            model.require(total(slot.aboard[ride] for slot in after) <= total(earlier))
            earlier += [slot.aboard[ride] for slot in before]


def _leave_together(model: Model, fleet: RoutedFleet, vehicles: list[list[Slot]]) -> None:
    firsts = [trips[0] for trips in vehicles if fleet.leave_together and not trips[0].vehicle.run]
    if firsts:
        common = model.time(
            min(slot.departs.low for slot in firsts), max(slot.departs.high for slot in firsts)
        )
        for slot in firsts:
            model.same(slot.departs, common, unless=1 - slot.used)


def _costs(model: Model, fleet: RoutedFleet, rides: list[Ride], vehicles: list[list[Slot]]) -> None:
    """The courier's fares are already paid. They are a lower bound, so the rest is never negative."""
    slots = [slot for trips in vehicles for slot in trips]
    hired = weighted((fleet.cost, trips[0].used) for trips in vehicles if not trips[0].vehicle.run)
    rest = hired + sum(slot.cost for slot in slots) - weighted((ride.fare, ride.taken) for ride in rides)
    model.require(rest >= -1e-7)
    last_return = Time.of(fleet.busy_until)
    if fleet.return_cost and slots:
        last_return = model.time(fleet.busy_until, max(slot.returns.high for slot in slots))
        for slot in slots:
            model.not_before(last_return, slot.returns, unless=1 - slot.used)
    model.pay(rest + fleet.return_cost * last_return.expr)
