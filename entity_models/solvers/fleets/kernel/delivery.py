"""Sends cargo by fleet, by other transport or not at all, and tallies what that costs."""

import math

from ...compiled.calendar import next_open
from ...compiled.costs import due_cost, excess
from .basics import OTHER, SLACK, compiled, depot_of, vehicle_of
from .production import delay_for_freshness, make
from .records import RoutingData, State, Tokens
from .timing import depart, list_stops, nearest_depot

# A job moved off its booked fleet or vehicle counts as this much of a job lost.
_REBOOKED = 1e-4


@compiled
def _deliver(tables: RoutingData, state: State, job: int, arrives: float, vehicle: int) -> None:
    rules, tally = tables.jobs[job], state.tally[0]
    state.jobs[job].arrives = arrives
    tally.cost += due_cost(rules, arrives, tables.calendar.tolerance)
    tally.missed += excess(arrives, rules.deadline, tables.calendar.tolerance)
    if rules.booked_fleet >= 0 and (vehicle < 0 or tables.vehicles[vehicle].fleet != rules.booked_fleet):
        tally.lost += 2 * _REBOOKED
    elif rules.kept_vehicle >= 0 and vehicle != rules.kept_vehicle:
        tally.lost += _REBOOKED


@compiled
def leave_out(tables: RoutingData, state: State, cargo: Tokens) -> None:
    for job in cargo:
        state.jobs[job].arrives = math.inf
        if tables.jobs[job].unserved_cost < math.inf:
            state.tally[0].cost += tables.jobs[job].unserved_cost
        else:
            state.tally[0].lost += 1.0


@compiled
def send_otherwise(tables: RoutingData, state: State, cargo: Tokens) -> None:
    for index in range(len(cargo)):
        job = cargo[index]
        rules, finish = tables.jobs[job], math.inf
        if rules.other_depot >= 0:
            finish = make(tables, state, job, rules.other_depot, -1)
        if rules.other_depot < 0 or finish > rules.other_latest + tables.calendar.rounding:
            leave_out(tables, state, cargo[index : index + 1])
            continue
        way = tables.ways[job, rules.other_depot]
        wanted = rules.early_before if rules.early_rate + rules.early_fee else -math.inf
        departs = min(max(finish, rules.other_earliest, wanted - rules.other_transit), rules.other_latest)
        arrives = departs + rules.other_transit
        if rules.other_travels:
            departs = next_open(
                tables.calendar, rules.other_first_closed, rules.other_end_closed, departs, False
            )
            arrives = max(departs + rules.other_transit, rules.opens)
            arrives = next_open(tables.calendar, rules.first_dock, rules.end_dock, arrives, False)
        state.tally[0].cost += rules.other_cost + (0.0 if way.movable else way.holding * (departs - finish))
        _deliver(tables, state, job, arrives, OTHER)


@compiled
def drive(tables: RoutingData, state: State, cargo: Tokens, token: int, position: int) -> bool:
    """Makes the cargo and sends it. False if the trip breaks a rule."""
    number, depot, trip = vehicle_of(token), depot_of(token), state.trips[position]
    vehicle, now = tables.vehicles[number], state.vehicles[number]
    fleet, shared = tables.fleets[vehicle.fleet], state.fleets[vehicle.fleet]
    stops = state.stops[: list_stops(tables, state, cargo, ~token & 1)]
    if not (trip.valid and len(stops) and now.depot == depot and now.trips < vehicle.trips):
        return False
    if trip.load < fleet.min_load - SLACK:
        return False
    ready, made = -math.inf, -math.inf
    for job in cargo:
        finish = make(tables, state, job, depot, position)
        ready, made = max(ready, finish), max(made, finish if tables.ways[job, depot].movable else made)
    fresh = not (vehicle.run or now.trips)
    fixed = fresh and shared.common > -math.inf
    earliest = max(ready, now.free)
    if fixed and earliest > shared.common + tables.calendar.rounding:
        return False
    if fleet.roams and trip.end_depot < 0:
        trip.end_depot = nearest_depot(tables, fleet, stops[-1].place)
    cost = depart(tables, stops, fleet, trip, depot, shared.common if fixed else earliest, fixed)
    if cost == math.inf:
        return False
    delay = delay_for_freshness(tables, state, cargo, ready, made)
    if delay and not made + delay <= trip.departs + tables.calendar.rounding:
        return False
    _unload(tables, state, cargo, number, position, made, delay)
    state.tally[0].cost += cost + (fleet.cost if fresh else 0.0)
    now.free, now.depot, now.trips = trip.returns, trip.end_depot, now.trips + 1
    shared.busy_until = max(shared.busy_until, trip.returns)
    if fresh and fleet.together:
        shared.latest_first = max(shared.latest_first, trip.departs)
    return True


@compiled
def _unload(
    tables: RoutingData, state: State, cargo: Tokens, vehicle: int, position: int, made: float, delay: float
) -> None:
    for job in cargo:
        now = state.jobs[job]
        way = tables.ways[job, now.depot]
        # Work that can move is taken to end just as the trip leaves.
        held_until = made if way.movable else state.trips[position].departs
        state.tally[0].cost += way.holding * (held_until - now.finish)
        now.delay = delay if way.movable else 0.0
        _deliver(tables, state, job, state.stops[now.stop].arrives, vehicle)
    if delay:
        for machine in state.machines:
            machine.free += delay if machine.trip == position else 0.0
