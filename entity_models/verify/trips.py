"""One trip of a fleet's vehicle: its legs, its stops and its limits."""

import itertools
import math
from dataclasses import dataclass

from ..domain.plan import Route
from ..domain.transport import Fleet
from .audit import Audit, Shipment
from .roads import Way
from .tables import Tables, grouped
from .tolerance import show
from .vehicles import check_load, check_not_held, check_runs, is_stated


@dataclass(frozen=True, slots=True)
class Trip:
    fleet: Fleet
    route: Route
    cargo: list[Shipment]

    @property
    def origin(self) -> str:
        return self.route.origin or self.fleet.site

    @property
    def end(self) -> str:
        return self.route.returns_to or self.fleet.site

    @property
    def legs(self) -> list[tuple[str, str]]:
        return list(itertools.pairwise([self.origin, *self.route.stops, self.end]))

    def __str__(self) -> str:
        return f"the trip of {self.fleet.fleet} vehicle {self.route.vehicle} at {show(self.route.departs)}"


def drive(tables: Tables, fleet: Fleet, origin: str, to: str, departs: float | None) -> Way | None:
    """A fleet's way between two places. The straight line never stands in for a closed road."""
    if tables.roads.way(origin, to) is not None:
        way = tables.roads.way(origin, to, departs)
        return way and way._replace(time=way.time / fleet.speed)
    if origin in tables.places and to in tables.places:
        distance = math.dist(tables.places[origin], tables.places[to])
        return Way(distance / fleet.speed, 0.0, distance)
    return None


def stop_times(audit: Audit, trip: Trip) -> list[float]:
    """When the vehicle reaches each stop if it never waits."""
    times, clock = [], trip.route.departs
    for origin, to in trip.legs:
        clock += (drive(audit.tables, trip.fleet, origin, to, trip.route.departs) or Way()).time
        times.append(clock)
        clock += trip.fleet.stop_time
    return times


def check_trip(audit: Audit, trip: Trip) -> None:
    ways = [_way(audit, trip, origin, to) for origin, to in trip.legs]
    unloaded = _unloading(audit, trip)
    _charge(audit, trip, ways, unloaded)
    owners = audit.tables.owners
    anywhere = trip.fleet.returns_to == "any" and owners[trip.end] == owners[trip.fleet.site]
    if trip.end != trip.fleet.site and not anywhere:
        audit.reject("route", f"{trip} may not end at {trip.end}")
    if not is_stated(audit, trip.cargo):
        hours = _Hours(audit, trip)
        delay = _check_times(audit, trip, ways, unloaded, hours)
        _check_departure(audit, trip)
        # A delay may make it miss a dock, and then wait for any length of time.
        may_wait = delay and not audit.tables.docks.keys().isdisjoint(trip.route.stops)
        _check_length(audit, trip, trip.route.departs if may_wait else trip.route.returns - delay, hours)


def _way(audit: Audit, trip: Trip, origin: str, to: str) -> Way:
    way = drive(audit.tables, trip.fleet, origin, to, trip.route.departs)
    if way is None:
        rule = "route" if drive(audit.tables, trip.fleet, origin, to, None) is None else "road_closed"
        audit.reject(rule, f"{trip} has no way from {origin} to {to}")
    return way or Way()


def _unloading(audit: Audit, trip: Trip) -> dict[int, list[Shipment]]:
    """The cargo by the number of its stop. Of several calls at one place, it takes the last one in time."""
    calls = grouped(range(len(trip.route.stops)), lambda index: trip.route.stops[index])
    times = stop_times(audit, trip)
    unloaded: dict[int, list[Shipment]] = {index: [] for index in range(len(times))}
    for shipment in trip.cargo:
        entry = shipment.entry
        stops = [index for place in audit.destinations(entry) for index in calls[place]]
        if not stops or entry.site != trip.origin:
            audit.reject_lane(shipment)
            continue
        if audit.times.differs(shipment.departs, trip.route.departs):
            audit.reject("route", f"{entry.id} leaves at {show(shipment.departs)}, but is on {trip}")
        stop = max(
            (index for index in stops if not audit.times.less(shipment.arrives, times[index])),
            default=min(stops),
        )
        entry.destination = trip.route.stops[stop]
        unloaded[stop].append(shipment)
    return unloaded


def _charge(audit: Audit, trip: Trip, ways: list[Way], unloaded: dict[int, list[Shipment]]) -> None:
    driving = trip.fleet.distance_cost * sum(way.distance for way in ways)
    if trip.cargo:
        audit.charge_cargo(trip.cargo, driving)
    else:
        audit.charge("transport", trip.fleet.site, None, driving)
    for index, tolls in enumerate(itertools.accumulate(way.unit_cost for way in ways)):
        for shipment in unloaded[index]:
            audit.charge_cargo([shipment], tolls * shipment.load)


class _Hours:
    """The working hours of one trip. It must be back when its fleet `closes` for more than a pause."""

    def __init__(self, audit: Audit, trip: Trip) -> None:
        fleet, route, self._less = trip.fleet, trip.route, audit.times.less
        pause = audit.times.tolerance.hour if fleet.max_pause is None else fleet.max_pause
        self.calendar = audit.tables.calendar(fleet.site, transport=fleet.fleet)
        self.closes = self.calendar.closes_for_longer(route.departs, pause, route.returns)
        self.lets_leave = self.calendar.lets_start(route.departs)

    def after(self, moment: float, time: float) -> float:
        """A trip that breaks its hours anyway is timed without them, so that one fault is named once."""
        end = self.calendar.earliest_end(moment, time)
        return end if self.lets_leave and not self._less(self.closes, end) else moment + time

    def pauses_at(self, moment: float) -> bool:
        return self.lets_leave and moment < self.closes and not self.calendar.is_open(moment)


def _check_times(
    audit: Audit, trip: Trip, ways: list[Way], unloaded: dict[int, list[Shipment]], hours: _Hours
) -> float:
    """Follows the vehicle from stop to stop, and returns the time that it lost to delays.

    Once it is delayed, it keeps no pauses.
    """
    less, clock, lost = audit.times.less, trip.route.departs, 0.0
    delays = [event for event in audit.tables.events_of("delay", trip.fleet.fleet) if less(clock, event.at)]
    for index, way in enumerate(ways):
        time = way.time + (trip.fleet.stop_time if index else 0.0)
        reached, unpaused = clock + time if lost else hours.after(clock, time), clock + time
        stated = [shipment.arrives for shipment in unloaded[index]]
        while delays and less(delays[0].at, max([reached, *stated])):
            delay = delays.pop(0)
            lost += delay.duration or 0
            unpaused += (delay.duration or 0) if less(delay.at, reached) else 0
            reached = unpaused
        for shipment in unloaded[index]:
            arrives = f"{shipment.entry.id} arrives at {show(shipment.arrives)}"
            if less(shipment.arrives, reached):
                audit.reject("transit", f"{arrives}, but its vehicle gets there only at {show(reached)}")
            elif not lost and hours.pauses_at(shipment.arrives):
                audit.reject("working_hours", f"{arrives}, while {trip.fleet.fleet} pauses")
        clock = max([reached, *stated])
    if less(trip.route.returns, reached):
        audit.reject("return", f"{trip} is back at {show(reached)}, not at {show(trip.route.returns)}")
    return lost


def _check_departure(audit: Audit, trip: Trip) -> None:
    fleet, departs = trip.fleet, trip.route.departs
    if audit.times.less(departs, fleet.available):
        audit.reject("available", f"{trip} leaves before the fleet is available at {show(fleet.available)}")
    audit.check_step(departs, f"{fleet.fleet} leaves")
    check_runs(audit, fleet.fleet, departs)
    check_not_held(audit, fleet.fleet, departs)
    check_load(audit, fleet.fleet, departs, trip.cargo, fleet.capacity, fleet.min_load)


def _check_length(audit: Audit, trip: Trip, returns: float, hours: _Hours) -> None:
    """`returns` is when the trip would have ended without delays."""
    fleet, departs = trip.fleet, trip.route.departs
    if fleet.max_route_time is not None and audit.times.less(departs + fleet.max_route_time, returns):
        limit = show(fleet.max_route_time)
        audit.reject("route_time", f"{trip} takes {show(returns - departs)}, but may take {limit}")
    if not hours.lets_leave or audit.times.less(hours.closes, returns):
        audit.reject("working_hours", f"{trip} does not lie within one stretch of working hours")
