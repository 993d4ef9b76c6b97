"""Plays through a whole list of trips."""

import math

from .basics import LEFT_OUT, OTHER, SLACK, compiled, depot_of, vehicle_of
from .delivery import drive, leave_out, send_otherwise
from .records import RoutingData, State, Tokens


@compiled
def survey(tables: RoutingData, state: State, tokens: Tokens) -> bool:
    """Finds each trip's end, load and last depot. False if some cargo cannot be loaded as listed."""
    for number in range(len(tables.vehicles)):
        vehicle = tables.vehicles[number]
        state.vehicles[number].next_depot = -1 if tables.fleets[vehicle.fleet].roams else vehicle.depot
    end, loadable = len(tokens), True
    for position in range(len(tokens) - 1, -1, -1):
        if tokens[position] >= 0:
            continue
        trip, number, depot = state.trips[position], vehicle_of(tokens[position]), depot_of(tokens[position])
        trip.end, trip.load, trip.valid, end = end, 0.0, True, position
        if number >= 0:
            fleet = tables.fleets[tables.vehicles[number].fleet]
            for job in tokens[position + 1 : trip.end]:
                trip.load += tables.jobs[job].load
                trip.valid &= tables.ways[job, depot].allowed
            trip.valid &= trip.load <= fleet.capacity + SLACK and tables.depots[depot].group == fleet.group
            trip.end_depot = state.vehicles[number].next_depot
            if fleet.roams and trip.valid:
                state.vehicles[number].next_depot = depot
            loadable = loadable and trip.valid != 0
    return loadable


@compiled
def _reset(tables: RoutingData, state: State) -> None:
    for index in range(len(tables.machines)):
        machine, now = tables.machines[index], state.machines[index]
        now.free, now.since, now.family, now.trip = machine.free, -math.inf, machine.family, -1
    for index in range(len(tables.vehicles)):
        vehicle, now = tables.vehicles[index], state.vehicles[index]
        now.free, now.depot, now.trips = vehicle.free, vehicle.depot, 0
    for index in range(len(tables.depots)):
        state.depots[index].busy_until = tables.depots[index].busy_until
    for index in range(len(tables.fleets)):
        now = state.fleets[index]
        now.busy_until, now.common, now.latest_first = (
            tables.fleets[index].busy_until,
            now.latest_first,
            -math.inf,
        )
    state.tally[0].lost, state.tally[0].missed, state.tally[0].cost = 0.0, 0.0, 0.0


@compiled
def _play(tables: RoutingData, state: State, tokens: Tokens, most_lost: float) -> None:
    _reset(tables, state)
    position, tally = 0, state.tally[0]
    while position < len(tokens) and tally.lost <= most_lost:
        token, trip = tokens[position], state.trips[position]
        cargo = tokens[position + 1 : trip.end]
        if vehicle_of(token) == OTHER:
            send_otherwise(tables, state, cargo)
        elif vehicle_of(token) == LEFT_OUT or not drive(tables, state, cargo, token, position):
            leave_out(tables, state, cargo)
        position = trip.end
    for index in range(len(tables.depots)):
        tally.cost += tables.depots[index].makespan_cost * state.depots[index].busy_until
    for index in range(len(tables.fleets)):
        tally.cost += tables.fleets[index].return_cost * state.fleets[index].busy_until


@compiled
def evaluate(tables: RoutingData, state: State, tokens: Tokens, most_lost: float) -> None:
    """Tallies surveyed trips. Vehicles that leave together need a second pass, once their time is known."""
    for fleet in state.fleets:
        fleet.latest_first = -math.inf
    for _ in range(2):
        _play(tables, state, tokens, most_lost)
        together = False
        for fleet in state.fleets:
            together = together or fleet.latest_first > -math.inf
        if not together or state.tally[0].lost > most_lost:
            break
