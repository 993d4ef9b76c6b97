"""Carries out the trips of routed fleets: as planned if they can be, and otherwise later or lighter."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..domain.plan import Plan, PlannedJob, Route
from ..problem.driving import Yard, drive, on_step, origin_of, windows_from
from ..problem.fleets import RoutedFleet
from ..problem.model import Problem
from ..problem.score import TOLERANCE


def convoys(problem: Problem, routes: Sequence[Route]) -> list[tuple[Route, ...]]:
    """The planned trips, grouped into those that must leave at one time."""
    unused = {
        (fleet.name, vehicle.number)
        for fleet in problem.fleets
        for vehicle in fleet.vehicles
        if fleet.leave_together and not vehicle.run
    }
    groups: dict[str | int, list[Route]] = defaultdict(list)
    for number, route in enumerate(sorted(routes, key=lambda route: (route.departs, route.returns))):
        groups[route.fleet if (route.fleet, route.vehicle) in unused else number].append(route)
        unused.discard((route.fleet, route.vehicle))
    return [tuple(group) for group in groups.values()]


@dataclass(frozen=True, slots=True)
class _Load:
    """A trip with the cargo that it really has, and each job's stop."""

    fleet: RoutedFleet
    route: Route
    cargo: Mapping[str, PlannedJob]
    places: Mapping[str, str]

    def without(self, jobs: set[str]) -> "_Load":
        cargo = {name: job for name, job in self.cargo.items() if name not in jobs}
        wanted = {self.places[name] for name in cargo}
        stops = tuple(stop for stop in self.route.stops if stop in wanted)
        return replace(self, cargo=cargo, route=replace(self.route, stops=stops, jobs=tuple(cargo)))


class Dispatcher:
    """Sends trips in the order of their planned departures, and remembers where each vehicle is."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._yard = problem, Yard(problem)
        self._gone_together: set[str] = set()

    def send(
        self, convoy: tuple[Route, ...], ready: Mapping[str, PlannedJob], destinations: Mapping[str, str]
    ) -> Plan:
        """The jobs and trips that can still go by the rules. None leaves or arrives sooner than planned."""
        loads = [load for route in convoy if (load := self._load(route, ready, destinations))]
        while loads := [load for load in loads if self._is_worth_running(load)]:
            trips = self._leave(loads)
            lost = [
                self._spoiled(trip) if trip else set(load.cargo)
                for load, trip in zip(loads, trips, strict=True)
            ]
            if not any(lost):
                return self._book([trip for trip in trips if trip])
            loads = [load.without(jobs) for load, jobs in zip(loads, lost, strict=True)]
        return Plan()

    def _load(self, route: Route, ready: Mapping[str, PlannedJob], places: Mapping[str, str]) -> _Load | None:
        vehicle = self._yard.vehicle_for(route)
        if vehicle is None or (route.fleet in self._gone_together and not vehicle.run):
            return None
        fleet, cargo, aboard = self._yard.fleets[route.fleet], {}, 0.0
        for name in route.jobs:
            job, task = ready.get(name), self._problem.tasks.get(name)
            if (
                job
                and task
                and job.site == origin_of(fleet, route)
                and places.get(name) in route.stops
                and aboard + task.load <= fleet.capacity + 1e-9
            ):
                cargo[name], aboard = job, aboard + task.load
        departs = max(route.departs, vehicle.free)
        return _Load(fleet, replace(route, departs=departs), cargo, places).without(set())

    def _is_worth_running(self, load: _Load) -> bool:
        aboard = sum(self._problem.tasks[name].load for name in load.cargo)
        return bool(load.cargo) and aboard >= load.fleet.min_load - 1e-9

    def _leave(self, loads: Sequence[_Load]) -> list[_Load | None]:
        """The trips at the first time that suits them all, with None for any that can never go."""
        finishes = (job.finish or 0.0 for load in loads for job in load.cargo.values())
        time = max([*finishes, *(load.route.departs for load in loads)])
        while True:
            trips = [self._first_chance(load, time) for load in loads]
            times = [trip.route.departs for trip in trips if trip]
            if len(times) < len(trips) or min(times) == max(times):
                return trips
            time = max(times)

    def _first_chance(self, load: _Load, earliest: float) -> _Load | None:
        fleet = load.fleet
        for window in windows_from(fleet, earliest):
            departs = on_step(max(earliest, window.start), self._problem.time_step)
            waits = {load.places[name]: (job.arrives or 0.0) - departs for name, job in load.cargo.items()}
            driven = drive(fleet, window.network, load.route, waits)
            allowed = min(fleet.max_route_time, window.closes - departs) + TOLERANCE / 2
            if departs < window.end and driven.duration <= allowed and driven.duration < math.inf:
                cargo = {
                    name: replace(
                        job,
                        via=fleet.name,
                        departs=departs,
                        arrives=departs + driven.arrivals[load.places[name]],
                    )
                    for name, job in load.cargo.items()
                }
                route = replace(load.route, departs=departs, returns=departs + driven.duration)
                return replace(load, route=route, cargo=cargo)
        return None

    def _spoiled(self, trip: _Load) -> set[str]:
        batch_end = max(job.finish or 0.0 for job in trip.cargo.values())

        def is_spoiled(job: PlannedJob) -> bool:
            task = self._problem.tasks[job.job]
            age = (job.arrives or 0.0) - (batch_end if task.batch_life else job.finish or 0.0)
            return age > task.shelf_life + TOLERANCE

        return {job.job for job in trip.cargo.values() if is_spoiled(job)}

    def _book(self, trips: Sequence[_Load]) -> Plan:
        for trip in trips:
            self._yard.book(trip.route)
            if trip.fleet.leave_together:
                self._gone_together.add(trip.fleet.name)
        jobs = tuple(job for trip in trips for job in trip.cargo.values())
        return Plan(jobs=jobs, routes=tuple(trip.route for trip in trips))
