"""The stops of one trip: when it leaves, where it waits and what the driving costs."""

import math

from .basics import SLACK, Record, compiled, on_step, span_after
from .records import Records, State, Tables, Tokens

# Of equally dear plans the one with the quickest trips wins.
_HASTE = 1e-7
_WINDOWS_TRIED = 32


@compiled
def list_stops(tables: Tables, state: State, cargo: Tokens, patient: int) -> int:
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
def depart(
    tables: Tables, stops: Records, fleet: Record, trip: Record, depot: int, earliest: float, fixed: bool
) -> float:
    """Times the trip in the first window that it fits, and returns its cost; infinite if there is none."""
    origin, end, step = tables.depots[depot].place, tables.depots[trip.end_depot].place, tables.time_step
    for _ in range(1 if fixed else _WINDOWS_TRIED):
        trip.span = span_after(tables.spans, fleet.first, fleet.last, earliest)
        if trip.span == fleet.last:
            break
        window = tables.spans[trip.span]
        departs = on_step(max(earliest, window.start), step)
        driving, cost = _measure(tables.hops[window.network], stops, fleet, origin, end, trip.load)
        if driving <= fleet.max_route_time + SLACK and driving < math.inf:
            best, last = _plan_waits(stops, departs)
            if not fixed:
                rounded = -on_step(-best, step)
                departs = max(
                    departs, rounded, on_step(max(departs, last + driving - fleet.max_route_time), step)
                )
            trip.departs, trip.returns = departs, max(last, departs) + driving
            back_by = min(window.closes, departs + fleet.max_route_time)
            if departs < window.end and trip.returns <= back_by + SLACK:
                for stop in stops:
                    stop.arrives = max(stop.arrives, departs) + stop.offset
                return cost + _HASTE * driving
        earliest = max(window.end, departs)
    return math.inf


@compiled
def nearest_depot(tables: Tables, fleet: Record, place: int) -> int:
    nearest, least = 0, math.inf
    for depot in range(len(tables.depots)):
        hop = tables.hops[tables.spans[fleet.last - 1].network, place, tables.depots[depot].place]
        price = hop.distance * fleet.distance_cost + hop.time * _HASTE
        if tables.depots[depot].group == fleet.group and price < least:
            nearest, least = depot, price
    return nearest
