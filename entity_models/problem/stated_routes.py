"""The trips of fleets that are stated, or that stated shipments imply. Goods that left together share one."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..domain.calendars import Calendars, finish_of
from ..domain.jobs import Job
from ..domain.plan import PlannedJob, Route
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.tolerance import Tolerance
from ..domain.transport import Fleet
from .driving import longest_pause


def stated_routes(
    scenario: Scenario, records: Iterable[PlannedJob], places: Mapping[str, str], jobs: Mapping[str, Job]
) -> tuple[tuple[Route, ...], dict[str, float]]:
    """The trips, and when each job on them arrives. `places` says where each job goes."""
    fleets = {row.fleet: row for row in scenario.fleets}
    vehicles = {row.job: row.vehicle for row in scenario.progress if row.vehicle is not None}
    cargo: dict[tuple[float, str, str, int], list[PlannedJob]] = defaultdict(list)
    for record in records:
        if record.via in fleets:
            cargo[record.departs or 0.0, record.via, record.site, vehicles.get(record.job, -1)].append(record)
    driver = _Driver(scenario, places, jobs)
    for (departs, fleet, site, vehicle), goods in sorted(cargo.items()):
        driver.drive(fleets[fleet], site, departs, goods, None if vehicle < 0 else vehicle)
    return tuple(driver.routes), driver.arrivals


class _Driver:
    def __init__(self, scenario: Scenario, places: Mapping[str, str], jobs: Mapping[str, Job]) -> None:
        self._scenario, self._jobs, self._calendars = scenario, jobs, Calendars(scenario)
        self._slack = Tolerance.of(scenario).verified
        self.routes = [
            Route(row.fleet, row.vehicle, row.departs, (), row.returns, (), row.origin, row.to)
            for row in scenario.trips
            if row.departs < scenario.now - self._slack
        ]
        self.arrivals: dict[str, float] = {}
        self._places, self._roads = places, RoadNetwork(scenario.roads)
        self._points = {row.place: (row.x, row.y) for row in scenario.places}

    def drive(
        self, fleet: Fleet, site: str, departs: float, goods: list[PlannedJob], vehicle: int | None
    ) -> None:
        """Stops with a stated arrival come first; the others follow, nearest first."""
        stated = {self._places[row.job]: row.arrives for row in goods if row.arrives is not None}
        waiting = sorted({self._places[row.job] for row in goods})
        orders = [order for row in goods if (order := self._jobs[row.job].order) and order.opens is not None]
        opens = {
            order.customer: order.opens for order in sorted(orders, key=lambda order: order.opens or 0.0)
        }
        hours, longest = (
            self._calendars.transport(fleet.site, fleet.fleet),
            longest_pause(fleet, self._scenario),
        )
        pauses = [(start, end) for start, end in hours.closed(departs, departs) if end - start <= longest]
        here, clock, reached = site, departs, {}
        while waiting:
            _, time, stop = min((stated.get(p, math.inf), self._time(here, p), p) for p in waiting)
            waiting.remove(stop)
            there = finish_of(clock, time / fleet.speed, pauses)
            reached[stop] = stated.get(stop, self._calendars.handover(stop, there, opens.get(stop)))
            here, clock = stop, finish_of(reached[stop], fleet.stop_time, pauses)
        self.arrivals |= {row.job: reached[self._places[row.job]] for row in goods if row.arrives is None}
        cargo = tuple(row.job for row in goods)
        for number, trip in enumerate(self.routes):
            is_same = trip.fleet == fleet.fleet and abs(trip.departs - departs) <= self._slack
            if is_same and vehicle in (None, trip.vehicle) and not trip.jobs:
                returns = max(trip.returns, *reached.values())
                self.routes[number] = replace(trip, stops=tuple(reached), jobs=cargo, returns=returns)
                return
        route = Route(
            fleet=fleet.fleet,
            vehicle=self._vehicle(fleet, departs) if vehicle is None else vehicle,
            departs=departs,
            stops=tuple(reached),
            returns=finish_of(clock, self._time(here, fleet.site) / fleet.speed, pauses),
            jobs=cargo,
            origin=None if site == fleet.site else site,
        )
        self.routes.append(route)

    def _time(self, origin: str, place: str) -> float:
        drive = self._roads.drive(origin, place)
        return math.dist(self._points[origin], self._points[place]) if drive is None else drive.time

    def _vehicle(self, fleet: Fleet, departs: float) -> int:
        """The first one that is back and has a trip left, or else a new one."""
        driven: dict[int, list[Route]] = defaultdict(list)
        for route in self.routes:
            if route.fleet == fleet.fleet:
                driven[route.vehicle].append(route)
        free = (n for n, trips in driven.items() if len(trips) < fleet.trips and trips[-1].returns <= departs)
        return next(free, max(driven, default=0) + 1)
