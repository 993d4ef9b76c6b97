"""Turns fixed trips into carriers, so that a planner without fleets can schedule production for them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...domain.calendars import first_open
from ...domain.plan import Plan, PlannedJob, Route
from ...problem.driving import Drive, Yard, destinations, drive, origin_of, windows_from
from ...problem.fleets import Network, RoutedFleet, Vehicle
from ...problem.model import Carrier, Leg, Problem, Task
from ...problem.timing import opening
from .departures import closed_departures
from .doors import Doors
from .relaxation import networks_of

# No place has this name. A leg to it is a trip's longest, and so keeps the vehicle's next trip waiting.
_BACK = ""
# No transport of a scenario has a name this long.
_TRIP_NAME = "trip {:0200d}"
# The part of the price on the last return that hurries the vehicles not expected to be last.
_GENTLE_HURRY = 0.01


@dataclass(frozen=True, slots=True)
class _FixedRoute:
    name: str
    fleet: RoutedFleet
    vehicle: Vehicle
    route: Route
    drives: Mapping[Network, Drive]
    follows: str | None
    opens: Mapping[str, float]

    @property
    def leaves_with_others(self) -> bool:
        return self.fleet.leave_together and not self.vehicle.run


class FixedTrips:
    """The routes of a plan, as far as they can still be driven, with their stops and waits fixed."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        self._jobs = {job.job: job for job in plan.jobs if job.job in problem.tasks}
        self._places = destinations(problem, plan)
        self._trips = list(self._drivable())
        self._names = {job: trip.name for trip in self._trips for job in trip.route.jobs}

    def start(self) -> Plan:
        """The plan in terms of the carriers."""
        jobs = (replace(job, via=self._names.get(job.job, job.via)) for job in self._jobs.values())
        return replace(self._plan, jobs=tuple(jobs), routes=())

    def common_departures(self, plan: Plan) -> dict[str, float]:
        """For each fleet that leaves together, the last of its first departures in a plan with carriers."""
        fleets = {trip.name: trip.fleet.name for trip in self._trips if trip.leaves_with_others}
        departures: dict[str, float] = {}
        for job in plan.jobs:
            if job.via in fleets and job.departs is not None:
                departures[fleets[job.via]] = max(job.departs, departures.get(fleets[job.via], -math.inf))
        return departures

    def problem(self, together: Mapping[str, float], *, booked: bool) -> Problem:
        """Unless the cargo is `booked`, a planner may move it between trips and other transports."""
        rates = self._departure_rates()
        doors = Doors(self._problem)
        carriers = [doors.always_open(carrier) for carrier in self._problem.carriers] + [
            doors.open_in_time(carrier)
            for trip in self._trips
            for carrier in _carriers(
                self._problem, trip, rates.get(trip.name, 0.0), together.get(trip.fleet.name)
            )
        ]
        tasks = {name: doors.task(self._task(task, booked)) for name, task in self._problem.tasks.items()}
        return replace(self._problem, tasks=tasks, carriers=tuple(carriers), fleets=(), docks=doors.docks())

    def with_routes(self, plan: Plan) -> Plan | None:
        """A plan with carriers in terms of fleets. None if a trip cannot be driven with its new cargo."""
        cargo: dict[str | None, list[PlannedJob]] = defaultdict(list)
        for job in plan.jobs:
            cargo[job.via].append(job)
        places = destinations(self._problem, plan)
        routes = [
            _as_driven(self._problem, trip, cargo[trip.name], places)
            for trip in self._trips
            if cargo[trip.name]
        ]
        if not all(routes):
            return None
        fleets = {trip.name: trip.fleet.name for trip in self._trips}
        jobs = (replace(job, via=fleets[job.via]) if job.via in fleets else job for job in plan.jobs)
        return replace(plan, jobs=tuple(jobs), routes=tuple(filter(None, routes)))

    def _task(self, task: Task, booked: bool) -> Task:
        held = task.id in self._names and (booked or task.booked is not None)
        return replace(task, booked=self._names[task.id]) if held else task

    def _drivable(self) -> Iterator[_FixedRoute]:
        yard, last = Yard(self._problem), dict[tuple[str, int], str]()
        routes = sorted(self._plan.routes, key=lambda route: (route.departs, route.returns))
        for number, planned in enumerate(routes):
            if (vehicle := yard.vehicle_for(planned)) is None:
                continue
            fleet = yard.fleets[planned.fleet]
            route = self._loadable(fleet, planned)
            if route.jobs and (drives := self._drives(fleet, route)):
                name, key = _TRIP_NAME.format(number), (route.fleet, route.vehicle)
                yield _FixedRoute(name, fleet, vehicle, route, drives, last.get(key), self._opens(route))
                last[key] = name
                yard.book(route)

    def _loadable(self, fleet: RoutedFleet, route: Route) -> Route:
        known = fleet.windows[0].network.places if fleet.windows else {}
        stops = [stop for stop in route.stops if stop in known]
        jobs = tuple(job for job in route.jobs if job in self._jobs and self._places.get(job) in stops)
        wanted = {self._places[job] for job in jobs}
        return replace(route, jobs=jobs, stops=tuple(stop for stop in stops if stop in wanted))

    def _drives(self, fleet: RoutedFleet, route: Route) -> dict[Network, Drive]:
        waits = {self._places[job]: (self._jobs[job].arrives or 0.0) - route.departs for job in route.jobs}
        drives = {
            network: drive(fleet, network, route, waits, self._problem) for network in networks_of(fleet)
        }
        return {
            network: driven
            for network, driven in drives.items()
            if driven.duration <= fleet.max_route_time + self._problem.tolerance.noise
            and driven.duration < math.inf
        }

    def _opens(self, route: Route) -> dict[str, float]:
        """When each stop accepts all of its cargo."""
        opens = dict.fromkeys(route.stops, -math.inf)
        for job in route.jobs:
            opens[self._places[job]] = max(opens[self._places[job]], opening(self._problem.tasks[job]))
        return opens

    def _departure_rates(self) -> dict[str, float]:
        rates = {trip.name: trip.fleet.return_cost * _GENTLE_HURRY for trip in self._trips}
        last = {trip.fleet.name: trip for trip in sorted(self._trips, key=lambda trip: trip.route.returns)}
        for trip in self._trips:
            rates.pop(trip.follows or "", None)
        return rates | {trip.name: trip.fleet.return_cost for trip in last.values()}


def _carriers(
    problem: Problem, trip: _FixedRoute, departure_rate: float, together: float | None
) -> Iterator[Carrier]:
    """One for each network that the trip may drive on."""
    fleet, origin, tolerance = trip.fleet, origin_of(trip.fleet, trip.route), problem.tolerance
    for network, driven in trip.drives.items():
        welcome = max(trip.opens[stop] - time for stop, time in driven.arrivals.items())
        free = max(welcome, problem.now if trip.follows else trip.vehicle.free)
        closed = closed_departures(problem, fleet, trip.route, network, driven, free)
        earliest, last = closed[0][1], closed[-1][0] if closed[-1][1] == math.inf else math.inf
        latest = max(earliest, tolerance.round(last - tolerance.slack / 2))
        if together is not None and trip.leaves_with_others:
            is_open = first_open(closed, together, tolerance) <= together + tolerance.slack
            earliest = latest = together if is_open else math.inf
        if earliest == math.inf:
            continue
        legs = [
            Leg(origin, stop, time, unit_cost=driven.tolls[stop]) for stop, time in driven.arrivals.items()
        ]
        yield Carrier(
            name=trip.name,
            legs=(*legs, Leg(origin, _BACK, driven.duration)),
            earliest=earliest,
            latest=latest,
            capacity=fleet.capacity,
            min_load=fleet.min_load,
            cost=driven.distance_cost + (0.0 if trip.vehicle.run else fleet.cost),
            departure_rate=departure_rate,
            closed=tuple((start, end) for start, end in closed if earliest < start < latest),
            follows=trip.follows,
        )


def _as_driven(
    problem: Problem, trip: _FixedRoute, cargo: Sequence[PlannedJob], places: Mapping[str, str]
) -> Route | None:
    departs = cargo[0].departs or 0.0
    waits = {places[job.job]: (job.arrives or 0.0) - departs for job in cargo}
    order = {stop: number for number, stop in enumerate(trip.route.stops)}
    jobs = sorted((job.job for job in cargo), key=lambda job: order[places[job]])
    route = replace(
        trip.route, departs=departs, stops=tuple(sorted(waits, key=order.__getitem__)), jobs=tuple(jobs)
    )
    network = windows_from(trip.fleet, departs, problem.tolerance.noise)[0].network
    if network not in trip.drives:
        return None
    driven, slack = drive(trip.fleet, network, route, waits, problem), problem.tolerance.slack
    on_time = all(
        abs(departs + driven.arrivals[places[job.job]] - (job.arrives or 0.0)) <= slack for job in cargo
    )
    if not on_time or driven.duration > trip.drives[network].duration + slack:
        return None
    return replace(route, returns=departs + driven.duration)
