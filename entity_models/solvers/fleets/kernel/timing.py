"""The stops of one trip: when it leaves, where it waits and what the driving costs."""

import math

from ...compiled.calendar import (
    after_working,
    before_working,
    first_ending_after,
    last_open,
    next_open,
    step_down,
    step_up,
)
from .basics import Record, compiled
from .records import Records, RoutingData, State, Tokens

_WINDOWS_TRIED = 32


@compiled
def list_stops(tables: RoutingData, state: State, cargo: Tokens, patient: int) -> int:
    """Groups the cargo by stop. Returns their number, or 0 if the trip would call somewhere twice."""
    count = 0
    for job in cargo:
        rules = tables.jobs[job]
        if count == 0 or state.stops[count - 1].place != rules.place:
            for earlier in range(count):
                if state.stops[earlier].place == rules.place:
                    return 0
            stop = state.stops[count]
            stop.place, stop.load = rules.place, 0.0
            stop.first_dock, stop.end_dock = rules.first_dock, rules.end_dock
            stop.opens, stop.wanted, stop.latest = -math.inf, -math.inf, math.inf
            count += 1
        stop = state.stops[count - 1]
        stop.load += rules.load
        stop.opens = max(stop.opens, rules.opens)
        stop.latest = min(stop.latest, rules.due if rules.late_rate + rules.late_fee else rules.deadline)
        if patient and rules.early_rate + rules.early_fee:
            stop.wanted = max(stop.wanted, rules.early_before)
        state.jobs[job].stop = count - 1
    return count


@compiled
def _measure(
    hops: Records, stops: Records, fleet: Record, here: int, end: int, load: float
) -> tuple[float, float]:
    """The time and cost of driving without a wait. Sets each stop's `offset` from the departure."""
    time, cost = 0.0, 0.0
    for stop in stops:
        hop = hops[here, stop.place]
        stop.offset = time + hop.time * fleet.pace
        cost += hop.distance * fleet.distance_cost + hop.toll * load
        time, here, load = stop.offset + fleet.stop_time, stop.place, load - stop.load
    return time + hops[here, end].time * fleet.pace, cost + hops[here, end].distance * fleet.distance_cost


@compiled
def _plan_waits(stops: Records, earliest: float) -> tuple[float, float]:
    """Sets `arrives` less `offset` for each stop. Returns the best departure, and that value for the last."""
    latest = math.inf
    for index in range(len(stops) - 1, -1, -1):
        latest = min(latest, stops[index].latest - stops[index].offset)
        stops[index].arrives = min(stops[index].wanted - stops[index].offset, latest)
    for stop in stops:
        earliest = max(earliest, stop.arrives, stop.opens - stop.offset)
        stop.arrives = earliest
    return max(stops[0].arrives, min(earliest, latest)), earliest


@compiled
def _in_open_time(tables: RoutingData, stops: Records, fleet: Record, trip: Record, driving: float) -> None:
    """Times the stops and the return from the trip's departure, with the fleet's pauses and the docks."""
    c, time, driven = tables.calendar, trip.departs, 0.0
    for stop in stops:
        time = after_working(c, fleet.first_pause, fleet.end_pause, time, stop.offset - driven)
        time = next_open(c, stop.first_dock, stop.end_dock, max(time, stop.target), False)
        for k in range(first_ending_after(c, fleet.first_pause, fleet.end_pause, time), fleet.end_pause):
            if c.intervals[k].start >= time - c.rounding:
                break
            time = next_open(c, stop.first_dock, stop.end_dock, max(time, c.intervals[k].end), False)
        stop.arrives, driven = time, stop.offset
    trip.returns = after_working(c, fleet.first_pause, fleet.end_pause, time, driving - driven)


@compiled
def _without_waits(tables: RoutingData, stops: Records, fleet: Record) -> float:
    """The last departure that delays neither the last stop nor any other beyond its date."""
    c, time, ahead = tables.calendar, stops[-1].arrives, stops[-1].offset
    for index in range(len(stops) - 2, -1, -1):
        stop = stops[index]
        time = min(
            before_working(c, fleet.first_pause, fleet.end_pause, time, ahead - stop.offset), stop.latest
        )
        time, ahead = last_open(c, stop.first_dock, stop.end_dock, time, stop.arrives, False), stop.offset
    return before_working(c, fleet.first_pause, fleet.end_pause, time, ahead)


@compiled
def _time_with_hours(
    tables: RoutingData,
    stops: Records,
    fleet: Record,
    trip: Record,
    dock: Record,
    latest: float,
    driving: float,
) -> None:
    for stop in stops:
        stop.target = stop.arrives + stop.offset
    for _ in range(2):
        _in_open_time(tables, stops, fleet, trip, driving)
        later = min(_without_waits(tables, stops, fleet), latest)
        later = last_open(tables.calendar, dock.first_dock, dock.end_dock, later, trip.departs, True)
        if later <= trip.departs + tables.calendar.rounding:
            break
        trip.departs = latest = later


@compiled
def depart(
    tables: RoutingData, stops: Records, fleet: Record, trip: Record, depot: int, earliest: float, fixed: bool
) -> float:
    """Times the trip in the first window that it fits, and returns its cost; infinite if there is none."""
    c, home, end = tables.calendar, tables.depots[depot], tables.depots[trip.end_depot].place
    for _ in range(1 if fixed else _WINDOWS_TRIED):
        span = first_ending_after(c, fleet.first, fleet.last, earliest)
        if span == fleet.last:
            break
        window, hops = c.intervals[span], tables.hops[tables.networks[span + fleet.network_offset]]
        departs = trip.departs = next_open(
            c, home.first_dock, home.end_dock, max(earliest, window.start), True
        )
        driving, cost = _measure(hops, stops, fleet, home.place, end, trip.load)
        earliest = max(window.end, departs)
        if driving > fleet.max_route_time + c.rounding or driving == math.inf:
            continue
        best, last = _plan_waits(stops, departs)
        if fleet.has_hours:
            latest = departs if fixed else window.end - c.clearance
            _time_with_hours(tables, stops, fleet, trip, home, latest, driving)
            if trip.departs + c.rounding < trip.returns - fleet.max_route_time < window.end:
                earliest = trip.returns - fleet.max_route_time
        else:
            if not fixed:
                short_enough = step_up(c, max(departs, last + driving - fleet.max_route_time))
                trip.departs = max(departs, step_down(c, best), short_enough)
            trip.returns = max(last, trip.departs) + driving
            for stop in stops:
                stop.arrives = max(stop.arrives, trip.departs) + stop.offset
        back_by = min(window.value, trip.departs + fleet.max_route_time)
        if trip.departs < window.end - c.rounding and trip.returns <= back_by + c.rounding:
            return cost + tables.haste * driving
    return math.inf


@compiled
def nearest_depot(tables: RoutingData, fleet: Record, place: int) -> int:
    nearest, least = 0, math.inf
    for depot in range(len(tables.depots)):
        hop = tables.hops[
            tables.networks[fleet.last - 1 + fleet.network_offset], place, tables.depots[depot].place
        ]
        price = hop.distance * fleet.distance_cost + hop.time * tables.haste
        if tables.depots[depot].group == fleet.group and price < least:
            nearest, least = depot, price
    return nearest
