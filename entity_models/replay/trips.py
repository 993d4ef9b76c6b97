"""The trips of routed fleets: as planned if they can be, and otherwise later or lighter."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..domain.plan import Route
from ..problem.driving import end_of, origin_of, windows_from
from ..problem.fleets import Network, RoutedFleet
from ..problem.model import Problem
from .steps import Goods, Step, fitting, last_finish, reaching
from .times import NEVER, NOWHERE, ZERO, Mask, Times, Timing, any_of, certain, latest


class _Vehicle(NamedTuple):
    """`free` has the time from which it stands at each site. It has `trips` left, and may have `run`."""

    free: Mapping[str, Times]
    trips: Times = ZERO
    run: Mask = NOWHERE


class Trip:
    """A planned `route`, and when it really `departs` and `returns`. It is nowhere sooner than planned."""

    def __init__(self, fleet: RoutedFleet, route: Route, goods: Mapping[str, Goods], timing: Timing) -> None:
        self.fleet, self.route, self._timing, self._pauses = fleet, route, timing, timing.hours(fleet.pauses)
        self._origin, self._end = origin_of(fleet, route), end_of(fleet, route)
        booked = (goods[job] for job in route.jobs if job in goods)
        self.cargo = [
            each for each in booked if each.planned.site == self._origin and each.place in route.stops
        ]
        self._calls: dict[str, list[int]] = {stop: [] for stop in route.stops}
        for number, each in enumerate(self.cargo):
            self._calls[each.place].append(number)
        self._vehicle_after = _Vehicle({})
        self.before: Trip | _Vehicle = self._vehicle_after
        self.departs = self.returns = self._earliest = NEVER
        self._aboard: list[Mask] = []
        self._arrivals: dict[str, Times] = {}

    @property
    def _vehicle(self) -> _Vehicle:
        return self.before if isinstance(self.before, _Vehicle) else self.before._vehicle_after

    def load(self, others_gone: Mask) -> None:
        """A vehicle that should have left together with `others_gone` cannot follow them."""
        vehicle = self._vehicle
        self._earliest = self._timing.not_before(self.route.departs, vehicle.free.get(self._origin, NEVER))
        can_go = np.isfinite(self._earliest) & (vehicle.trips > 0) & (vehicle.run | ~others_gone)
        finished = [can_go & np.isfinite(goods.finish) for goods in self.cargo]
        self._aboard = reaching(
            self.cargo, fitting(self.cargo, finished, self.fleet.capacity), self.fleet.min_load
        )

    def ready(self) -> Times:
        """It is minus infinity where the trip has nothing to carry."""
        ready = self._timing.not_before(self._earliest, last_finish(self.cargo, self._aboard))
        return np.where(any_of(self._aboard), ready, -math.inf)

    def leave(self, earliest: Times) -> None:
        """Takes the first time from `earliest` on at which the whole trip is allowed."""
        self.departs, self.returns, self._arrivals = NEVER, NEVER, dict.fromkeys(self._calls, NEVER)
        timing, waiting = self._timing, any_of(self._aboard)
        dock = timing.dock(self._origin, stepped=True)
        for window in windows_from(self.fleet, float(np.where(waiting, earliest, math.inf).min())):
            departs = dock.opening(timing.not_before(earliest, certain(window.start)))
            if not (suits := waiting & (departs + timing.drift < window.end)).any():
                continue
            arrivals, returns = self._drive(window.network, departs)
            limit = np.minimum(departs + self.fleet.max_route_time, window.closes)
            suits = suits & np.isfinite(returns) & (returns <= limit + timing.drift)
            self.departs = np.where(suits, departs, self.departs)
            self.returns = np.where(suits, returns, self.returns)
            self._arrivals = {
                stop: np.where(suits, arrivals[stop], was) for stop, was in self._arrivals.items()
            }
            if not (waiting := waiting & ~suits).any():
                break

    def _drive(self, network: Network, departs: Times) -> tuple[dict[str, Times], Times]:
        fleet, after, arrivals = self.fleet, self._pauses.finish, {}
        time, here = departs, np.array([network.places[self._origin]])
        for stop, numbers in self._calls.items():
            calls = any_of(self._aboard[number] for number in numbers)
            if not calls.any():
                arrivals[stop] = NEVER
                continue
            planned = max(self.cargo[number].planned.arrives or 0.0 for number in numbers)
            reached = after(time, network.time[here, network.places[stop]] / fleet.speed)
            arrivals[stop] = self._handover(stop, self._timing.not_before(planned, reached))
            time = np.where(calls, after(arrivals[stop], fleet.stop_time), time)
            here = np.where(calls, network.places[stop], here)
        return arrivals, after(time, network.time[here, network.places[self._end]] / fleet.speed)

    def _handover(self, stop: str, time: Times) -> Times:
        """At an open dock, and not in a pause, except at its first instant."""
        while True:
            time = self._timing.dock(stop).opening(time)
            resumes = self._pauses.opening(time - 2 * self._timing.drift)
            if not (resumes > time).any():
                return time
            time = np.maximum(time, resumes)

    def shed(self) -> bool:
        """Unloads the goods that would spoil, or all if it can never go. Says whether there were any."""
        batch, stuck = last_finish(self.cargo, self._aboard), np.isinf(self.departs)
        lost = [
            on & (stuck | (self._arrivals[goods.place] > goods.keeps_until(batch)))
            for goods, on in zip(self.cargo, self._aboard, strict=True)
        ]
        if not any_of(lost).any():
            return False
        kept = [on & ~off for on, off in zip(self._aboard, lost, strict=True)]
        self._aboard = reaching(self.cargo, kept, self.fleet.min_load)
        return True

    def send(self) -> None:
        batch, vehicle = last_finish(self.cargo, self._aboard), self._vehicle
        for goods, on in zip(self.cargo, self._aboard, strict=True):
            goods.send(on, self.departs, self._arrivals[goods.place], batch)
        ran = np.isfinite(self.departs)
        free = {site: np.where(ran, math.inf, time) for site, time in vehicle.free.items()}
        free[self._end] = np.minimum(self.returns, free.get(self._end, NEVER))
        self._vehicle_after = _Vehicle(free, vehicle.trips - ran, vehicle.run | ran)


class Convoy(Step):
    """Trips that must leave at one time. Most are alone. In a fleet that leaves together, all are linked."""

    def __init__(self, trips: Sequence[Trip], before: "Convoy | None") -> None:
        super().__init__([goods for trip in trips for goods in trip.cargo])
        self.trips, self._before = trips, before
        self.needs += [before] if before else []
        self.gone = NOWHERE

    def take(self) -> None:
        gone = NOWHERE if self._before is None else self._before.gone
        for trip in self.trips:
            trip.load(gone)
        self._leave()
        while sum(trip.shed() for trip in self.trips):
            self._leave()
        for trip in self.trips:
            trip.send()
        self.gone = any_of([gone, *(np.isfinite(trip.departs) for trip in self.trips)])

    def _leave(self) -> None:
        """At the first time that suits every trip that can go at all."""
        time = latest(trip.ready() for trip in self.trips)
        while True:
            for trip in self.trips:
                trip.leave(time)
            time = latest([time, *(np.where(np.isinf(t.departs), time, t.departs) for t in self.trips)])
            if not any((trip.departs < time).any() for trip in self.trips):
                return


class Fleets:
    """Makes the step of each convoy. A vehicle drives its trips in the order in which they are given."""

    def __init__(self, problem: Problem, timing: Timing) -> None:
        self._fleets, self._timing = {fleet.name: fleet for fleet in problem.fleets}, timing
        self._vehicles: dict[tuple[str, int], Trip | _Vehicle] = {
            (fleet.name, each.number): _Vehicle(
                {each.site: certain(each.free)}, certain(each.trips), np.array([each.run])
            )
            for fleet in problem.fleets
            for each in fleet.vehicles
        }
        self._last_of_vehicle: dict[tuple[str, int], Convoy] = {}
        self._last_together: dict[str, Convoy] = {}

    def grouped(self, routes: Sequence[Route]) -> list[list[Route]]:
        """The planned trips, in groups that must leave at one time."""
        unused = {
            (fleet.name, vehicle.number)
            for fleet in self._fleets.values()
            for vehicle in fleet.vehicles
            if fleet.leave_together and not vehicle.run
        }
        groups: dict[str | int, list[Route]] = defaultdict(list)
        for number, route in enumerate(sorted(routes, key=lambda route: (route.departs, route.returns))):
            groups[route.fleet if (route.fleet, route.vehicle) in unused else number].append(route)
            unused.discard((route.fleet, route.vehicle))
        return list(groups.values())

    def convoy(self, routes: Sequence[Route], goods: Mapping[str, Goods]) -> Convoy:
        fleet = self._fleets[routes[0].fleet]
        trips = [Trip(fleet, route, goods, self._timing) for route in routes]
        step = Convoy(trips, self._last_together.get(fleet.name))
        if fleet.leave_together:
            self._last_together[fleet.name] = step
        for trip in step.trips:
            key = fleet.name, trip.route.vehicle
            trip.before, self._vehicles[key] = self._vehicles.get(key, trip.before), trip
            step.needs += filter(None, [self._last_of_vehicle.get(key)])
            self._last_of_vehicle[key] = step
        return step
