"""The time and cost of one trip, and the state of the vehicles between trips."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..domain.calendars import finish_of, first_open
from ..domain.plan import Plan, Route
from ..domain.scenario import Settings
from ..domain.tolerance import Tolerance
from ..domain.transport import Fleet
from .fleets import Network, RoutedFleet, Vehicle, Window
from .model import Problem
from .timing import opening


@dataclass(frozen=True, slots=True)
class Drive:
    """A trip timed from its departure. `tolls` is what a unit of load pays on its way to each stop."""

    arrivals: Mapping[str, float]
    duration: float
    distance_cost: float
    tolls: Mapping[str, float]


def drive(
    fleet: RoutedFleet,
    network: Network,
    route: Route,
    waits: Mapping[str, float],
    problem: Problem | None = None,
) -> Drive:
    """The vehicle hands over at no stop sooner after its departure than `waits` says.

    With the `problem`, it also keeps to the fleet's pauses, the docks and the times at which its jobs open.
    """
    hours = _Hours(fleet, route, problem)
    arrivals, tolls = {}, {}
    time = distance = toll = 0.0
    here = network.places[origin_of(fleet, route)]
    for stop in route.stops:
        hop = here, network.places[stop]
        reached = hours.after(time, float(network.time[hop]) / fleet.speed)
        arrivals[stop] = hours.handover(stop, max(reached, waits.get(stop, 0.0)))
        distance += float(network.distance[hop])
        tolls[stop] = toll = toll + float(network.toll[hop])
        time, here = hours.after(arrivals[stop], fleet.stop_time), hop[1]
    hop = here, network.places[end_of(fleet, route)]
    duration = hours.after(time, float(network.time[hop]) / fleet.speed)
    return Drive(arrivals, duration, (distance + float(network.distance[hop])) * fleet.distance_cost, tolls)


class _Hours:
    """What holds a trip up. Times count from its departure."""

    def __init__(self, fleet: RoutedFleet, route: Route, problem: Problem | None) -> None:
        self._problem, self._departs = problem, route.departs
        self._pauses = fleet.pauses if problem else ()
        self._tolerance = problem.tolerance if problem else Tolerance()
        self._opens: dict[str, float] = {}
        for task in map(problem.tasks.get, route.jobs) if problem else ():
            if problem and task and opening(task) > -math.inf:
                # A portion of an order goes to where the whole comes together.
                place = task.due.place if task.due else problem.tasks[task.parent or ""].ways[0].site
                self._opens[place] = max(opening(task), self._opens.get(place, -math.inf))

    def after(self, time: float, work: float) -> float:
        if not self._pauses:
            return time + work
        return finish_of(self._departs + time, work, self._pauses, self._tolerance.slack) - self._departs

    def handover(self, stop: str, time: float) -> float:
        if self._problem is None:
            return time
        reached = self._departs + time
        moment, tolerance = max(reached, self._opens.get(stop, reached)), self._tolerance
        while True:
            moment = first_open(self._problem.docks.get(stop, ()), moment, tolerance)
            # Goods may still be handed over in the first instant of a pause.
            resumes = first_open(self._pauses, moment - tolerance.drift, tolerance)
            if resumes <= moment:
                return time + (moment - reached)
            moment = resumes


def longest_pause(fleet: Fleet, settings: Settings) -> float:
    """The longest closed time that one of its trips may stand still over."""
    tolerance = Tolerance.of(settings)
    return (tolerance.hour if fleet.max_pause is None else fleet.max_pause) + tolerance.slack


def origin_of(fleet: RoutedFleet, route: Route) -> str:
    return route.origin or fleet.site


def end_of(fleet: RoutedFleet, route: Route) -> str:
    return route.returns_to or fleet.site


def unless_home(fleet: RoutedFleet, site: str) -> str | None:
    return None if site == fleet.site else site


def windows_from(fleet: RoutedFleet, time: float, noise: float = 0.0) -> Sequence[Window]:
    """The windows in which a trip can still leave at `time`."""
    return fleet.windows[bisect_right(fleet.windows, time + noise, key=lambda window: window.end) :]


def destinations(problem: Problem, plan: Plan) -> dict[str, str]:
    """Where each task goes. A component has no destination until its parent has a site."""
    sites = {job.job: job.site for job in plan.jobs}
    places = {
        task.id: task.due.place if task.due else sites.get(task.parent or "")
        for task in problem.tasks.values()
    }
    return {task: place for task, place in places.items() if place is not None}


class Yard:
    """Where and when each vehicle is free, as its trips are booked one after another."""

    def __init__(self, problem: Problem) -> None:
        self.fleets = {fleet.name: fleet for fleet in problem.fleets}
        self._vehicles = {(fleet.name, v.number): v for fleet in problem.fleets for v in fleet.vehicles}

    def vehicle_for(self, route: Route) -> Vehicle | None:
        """The route's vehicle, if it has a trip left and stands where the route starts."""
        vehicle = self._vehicles.get((route.fleet, route.vehicle))
        if vehicle is None or not vehicle.trips:
            return None
        fleet = self.fleets[route.fleet]
        fits = vehicle.site == origin_of(fleet, route) and end_of(fleet, route) in fleet.depots
        return vehicle if fits else None

    def book(self, route: Route) -> None:
        key = route.fleet, route.vehicle
        site, trips = end_of(self.fleets[route.fleet], route), self._vehicles[key].trips - 1
        self._vehicles[key] = replace(
            self._vehicles[key], site=site, free=route.returns, trips=trips, run=True
        )
