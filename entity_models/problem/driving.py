"""The time and cost of one trip, and the state of the vehicles between trips."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..domain.plan import Plan, Route
from .fleets import Network, RoutedFleet, Vehicle, Window
from .model import Problem


@dataclass(frozen=True, slots=True)
class Drive:
    """A trip timed from its departure. `tolls` is what a unit of load pays on its way to each stop."""

    arrivals: Mapping[str, float]
    duration: float
    distance_cost: float
    tolls: Mapping[str, float]


def drive(fleet: RoutedFleet, network: Network, route: Route, waits: Mapping[str, float]) -> Drive:
    """The vehicle hands over at no stop sooner after its departure than `waits` says."""
    arrivals, tolls = {}, {}
    time = distance = toll = 0.0
    here = network.places[origin_of(fleet, route)]
    for stop in route.stops:
        hop = here, network.places[stop]
        arrivals[stop] = max(time + float(network.time[hop]) / fleet.speed, waits.get(stop, 0.0))
        distance += float(network.distance[hop])
        tolls[stop] = toll = toll + float(network.toll[hop])
        time, here = arrivals[stop] + fleet.stop_time, hop[1]
    hop = here, network.places[end_of(fleet, route)]
    duration = time + float(network.time[hop]) / fleet.speed
    return Drive(arrivals, duration, (distance + float(network.distance[hop])) * fleet.distance_cost, tolls)


def origin_of(fleet: RoutedFleet, route: Route) -> str:
    return route.origin or fleet.site


def end_of(fleet: RoutedFleet, route: Route) -> str:
    return route.returns_to or fleet.site


def unless_home(fleet: RoutedFleet, site: str) -> str | None:
    return None if site == fleet.site else site


def windows_from(fleet: RoutedFleet, time: float) -> Sequence[Window]:
    """The windows in which a trip can still leave at `time`."""
    return fleet.windows[bisect_right(fleet.windows, time + 1e-7, key=lambda window: window.end) :]


def on_step(time: float, step: float | None) -> float:
    return math.ceil(time / step - 1e-9) * step if step else time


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
