"""Chooses a job's leg by a quick estimate of what it would cost."""

import math

from ...compiled.chance import uniform
from ...compiled.compiling import compiled, inlined
from ...compiled.costs import due_cost, fresh_from
from .agenda import op_needing
from .calendar import handover, has_hours, last_departure, leave_by, next_departure
from .cargo import allowance, has_room, reload
from .departures import first_taking
from .given import NONE, Lane
from .state import State

# How many services or tours of a long lane are looked at.
_NEARBY = 24


@inlined
def wanted_arrival(s: State, j: int) -> float:
    if s.tasks[j].parent != NONE:
        return s.ops[op_needing(s, j)].start
    if s.has_lots and s.tasks[j].first_taker != NONE:
        return first_taking(s, j)
    return min(s.dues[j].due, s.dues[j].deadline)


@compiled
def likely_departure(s: State, j: int, leg: int, ready: float) -> float:
    row = s.legs[leg]
    carrier, trip = s.carriers[row.carrier], s.trips[row.carrier]
    wanted = min(wanted_arrival(s, j) - row.transit - allowance(s, j, leg)[0], carrier.latest)
    if trip.count > 0:
        wanted = max(min(wanted, trip.departs), trip.head)
    earliest = max(ready + row.lead, carrier.earliest)
    if carrier.earliest < carrier.latest and has_hours(s, j, leg):
        earliest = next_departure(s, row.carrier, earliest)
        wanted = leave_by(s, leg, wanted + row.transit, handover(s, leg, earliest, s.dues[j].opens))
        return last_departure(s, row.carrier, min(wanted, carrier.latest), earliest)
    return max(wanted, earliest)


@compiled
def _has_courier(s: State, j: int) -> bool:
    lane = s.lanes[s.hops[s.jobs[j].hop].lane]
    return lane.first_leg < lane.first_service


@compiled
def _estimate(s: State, j: int, leg: int, ready: float) -> float:
    row, task = s.legs[leg], s.tasks[j]
    carrier, trip = s.carriers[row.carrier], s.trips[row.carrier]
    if (
        ready + row.lead > carrier.latest + s.rounding
        or fresh_from(s.dues[j], row.lead + row.transit) > s.rounding
    ):
        return math.inf
    if not has_room(s, j, leg) or (s.couriers_only and carrier.shared and _has_courier(s, j)):
        return math.inf
    margin, surcharge = allowance(s, j, leg)
    departs = likely_departure(s, j, leg, ready)
    arrives = departs + row.transit + margin
    if has_hours(s, j, leg):
        arrives = handover(s, leg, departs, s.dues[j].opens) + margin
    cost = row.cost + row.unit_cost * task.load + surcharge + s.noise * uniform(s)
    if task.parent == NONE:
        cost += due_cost(s.dues[j], arrives, s.tolerance) + s.penalty * max(arrives - s.dues[j].deadline, 0.0)
        early_rate = s.dues[j].early_rate
    else:
        early, early_rate = wanted_arrival(s, j) - arrives, s.jobs[j].waiting
        cost += early * (early_rate if early > 0 else -s.urgency)
    if trip.count > 0:
        cost += (departs - trip.departs) * (s.urgency if departs > trip.departs else -early_rate * trip.count)
    else:
        cost += carrier.cost * s.opening_share
    return (
        cost
        if task.booked == NONE or task.booked == carrier.vehicle
        else cost + 1e3 * s.penalty * s.typical_time
    )


@compiled
def first_leaving_after(s: State, first: int, end: int, time: float) -> int:
    while first < end:
        middle = (first + end) >> 1
        if s.carriers[s.legs[middle].carrier].earliest > time:
            end = middle
        else:
            first = middle + 1
    return first


@compiled
def idle_tour(s: State, j: int, lane: Lane, time: float) -> int:
    """The unused tour that becomes available last by `time`, or else the first one after it."""
    split = first_leaving_after(s, lane.first_tour, lane.end_leg, time)
    for step in range(lane.end_leg - lane.first_tour):
        leg = split - 1 - step if step < split - lane.first_tour else lane.first_tour + step
        c = s.legs[leg].carrier
        if s.trips[c].count == 0 and s.carriers[c].latest >= time and has_room(s, j, leg):
            return leg
    return NONE


@compiled
def _better(s: State, j: int, leg: int, ready: float, best: tuple[float, int]) -> tuple[float, int]:
    s.work += 1
    cost = _estimate(s, j, leg, ready)
    return (cost, leg) if cost < best[0] else best


@compiled
def _best_tour(s: State, j: int, lane: Lane, ready: float, best: tuple[float, int]) -> tuple[float, int]:
    if lane.end_leg - lane.first_tour <= _NEARBY:
        # Latest first, which leaves the early tours to jobs that need them.
        for leg in range(lane.end_leg - 1, lane.first_tour - 1, -1):
            best = _better(s, j, leg, ready, best)
        return best
    place = s.places[j].item
    for k in range(max(place - _NEARBY, 0), min(place + _NEARBY, s.job_count)):
        neighbour = s.jobs[s.order[k].item]
        if lane.first_tour <= neighbour.leg < lane.end_leg:
            best = _better(s, j, neighbour.leg, ready, best)
    leg = idle_tour(s, j, lane, max(ready, wanted_arrival(s, j) - s.legs[lane.first_tour].transit))
    return best if leg == NONE else _better(s, j, leg, ready, best)


@compiled
def best_leg(s: State, j: int, ready: float) -> int:
    """The most promising leg for a job that can be finished at `ready`, or NONE."""
    lane = s.lanes[s.hops[s.jobs[j].hop].lane]
    best = _best_tour(s, j, lane, ready, (math.inf, NONE))
    for leg in range(lane.first_leg, lane.first_service):
        best = _better(s, j, leg, ready, best)
    first = first_leaving_after(s, lane.first_service, lane.first_tour, ready - s.tolerance)
    wanted = first_leaving_after(s, first, lane.first_tour, wanted_arrival(s, j))
    for leg in range(max(first, wanted - 4 * _NEARBY), lane.first_tour):
        if leg > wanted + 2 and best[1] != NONE:
            break
        best = _better(s, j, leg, ready, best)
    return best[1]


@compiled
def take_best_leg(s: State, j: int) -> bool:
    """Move a job that is on its machines to the most promising leg. False if it stays as it is."""
    return reload(s, j, best_leg(s, j, s.ops[s.jobs[j].last_op].end))
