"""Puts each waiting client where it adds the least cost, overlooking a place now and then."""

import numpy as np

from ...compiled.compiling import compiled, inlined
from .state import ALONE, JOINS, LEADS, NEVER, NONE, Client, Kind, State, below, chance
from .vehicles import note_vehicle, retime

_PLACES_A_BLINK, _NEAR = 50, 25
# How often a client is tried on all vehicles, begins a trip of its own, and is served even at a loss.
_EVERYWHERE, _OWN_TRIP, _AT_A_LOSS = 0.03, 0.1, 0.3


@inlined
def _offer(s: State, cost: int, vehicle: int, after: int, role: int) -> None:
    s.until_blink -= 1
    if s.until_blink < 0:
        s.until_blink = below(2 * _PLACES_A_BLINK)
    else:
        s.offer_cost, s.offer_vehicle, s.offer_after, s.offer_role = cost, vehicle, after, role


@inlined
def _try_trip(s: State, client: Client, kind: Kind, vehicle: int, leader: int) -> None:
    trip, row = s.trips[leader], kind.table + client.place * s.place_count
    departs = max(trip.departs, client.release)
    here, before, after, driven, time = kind.home, s.calls[leader].previous, leader, 0, departs
    for position in range(trip.size + 1):
        if position < trip.size:
            call, there = s.calls[after], s.clients[after].place
            old_cost, old_time, latest = call.hop_cost, call.hop_time, call.latest
        else:
            there, old_cost, old_time, latest = kind.home, trip.home_cost, trip.home_time, trip.back_by
        if latest >= client.opens:
            come, go = s.hops_to[row + here], s.hops[row + there]
            cost = come.cost + go.cost - old_cost
            arrives, last = max(time + come.time, client.opens), min(client.closes, latest - go.time)
            if cost < s.offer_cost and arrives <= last:
                driving = trip.driving + come.time + go.time - old_time
                returns = max(trip.returns, arrives + driving - driven - come.time)
                if max(driving, returns - min(trip.leave_by, last - come.time - driven)) <= kind.longest:
                    _offer(s, cost, vehicle, before, JOINS if position else LEADS)
        if position == trip.size:
            return
        call = s.calls[after]
        here, driven, time = there, call.driven, max(departs, call.held) + call.driven
        before, after = after, s.links[after].next
        if time > client.closes:
            return


@inlined
def _try_alone(s: State, client: Client, vehicle: int, after: int, free: int, back_by: int) -> None:
    kind = s.kinds[s.vehicles[vehicle].kind]
    cell = kind.table + client.place * s.place_count + kind.home
    come, go = s.hops_to[cell], s.hops[cell]
    cost = come.cost + go.cost + (0 if s.vehicles[vehicle].trips else kind.cost)
    arrives = max(max(free, client.release) + come.time, client.opens)
    fits = client.load <= kind.capacity and come.time + go.time <= kind.longest
    if fits and cost < s.offer_cost and arrives <= min(client.closes, back_by - go.time):
        _offer(s, cost, vehicle, after, ALONE)


@compiled
def _try_vehicle(s: State, client: Client, number: int, only_alone: bool) -> None:
    vehicle = s.vehicles[number]
    if vehicle.scanned == s.scan:
        return
    vehicle.scanned = s.scan
    kind, leader, last = s.kinds[vehicle.kind], vehicle.first, NONE
    free, has_a_trip_left = kind.free, vehicle.trips < kind.trips
    while leader != NONE:
        trip = s.trips[leader]
        if has_a_trip_left:
            _try_alone(s, client, number, last, free, trip.leave_by)
        if not only_alone and trip.load + client.load <= kind.capacity and client.release <= trip.leave_by:
            _try_trip(s, client, kind, number, leader)
        last, free, leader = trip.last, trip.returns, s.links[trip.last].next
    if has_a_trip_left:
        _try_alone(s, client, number, last, free, NEVER)


@compiled
def _try_idle(s: State, client: Client, kind: Kind) -> None:
    cell = kind.table + client.place * s.place_count + kind.home
    if kind.cost + s.hops_to[cell].cost + s.hops[cell].cost < s.offer_cost:
        for number in range(kind.first, kind.end):
            if s.vehicles[number].first == NONE:
                _try_vehicle(s, client, number, True)
                return


@compiled
def _find_place(s: State, number: int) -> None:
    """Tries the vehicles that call nearby or have just lost clients, and all others only if need be."""
    client = s.clients[number]
    s.scan += 1
    for index in range(s.changed_count):
        _try_vehicle(s, client, s.changed[index].vehicle, False)
    for index in range(number * s.reach, number * s.reach + min(s.reach, _NEAR)):
        vehicle = s.links[s.neighbours[index].value].vehicle
        if vehicle != NONE:
            _try_vehicle(s, client, vehicle, False)
    for index in range(s.kind_count):
        _try_idle(s, client, s.kinds[index])
    if s.offer_vehicle == NONE or chance(_EVERYWHERE):
        for vehicle in range(s.vehicle_count):
            if s.vehicles[vehicle].first != NONE:
                _try_vehicle(s, client, vehicle, False)


@compiled
def _find_own_trip(s: State, number: int) -> None:
    """The first client on a trip pays for all of it, so the cheapest place would seldom be a new one."""
    s.scan += 1
    kind = s.kinds[below(s.kind_count)]
    for _ in range(4 if kind.trips > 1 else 0):
        if s.offer_vehicle == NONE:
            _try_vehicle(s, s.clients[number], kind.first + below(kind.end - kind.first), True)
    _try_idle(s, s.clients[number], kind)


@compiled
def _accept_offer(s: State, client: int) -> bool:
    note_vehicle(s, s.offer_vehicle)
    vehicle, link = s.vehicles[s.offer_vehicle], s.links[client]
    if s.offer_after == NONE:
        link.next, vehicle.first = vehicle.first, client
    else:
        link.next, s.links[s.offer_after].next = s.links[s.offer_after].next, client
    link.vehicle, link.leads = s.offer_vehicle, s.offer_role != JOINS
    if s.offer_role == LEADS:
        s.links[link.next].leads = False
    return retime(s, s.offer_vehicle)


@inlined
def _key(client: Client, order: int) -> float:
    if order < 4:
        return np.random.random()
    if order < 7:
        return -client.load
    if order < 10:
        return -client.remoteness if order < 9 else client.remoteness
    if order == 10:
        return client.closes - client.opens + np.random.random()
    return (client.opens if order == 11 else -client.closes) + np.random.random()


@compiled
def _sort_waiting(s: State) -> None:
    order = below(13)
    for index in range(s.waiting_count):
        client, place = s.waiting[index].client, index
        key = _key(s.clients[client], order)
        while place and s.waiting[place - 1].key > key:
            s.waiting[place].client, s.waiting[place].key = (
                s.waiting[place - 1].client,
                s.waiting[place - 1].key,
            )
            place -= 1
        s.waiting[place].client, s.waiting[place].key = client, key


@compiled
def recreate(s: State, ceiling: float) -> bool:
    """Gives up, with False, as soon as the cost passes the ceiling."""
    _sort_waiting(s)
    own_trip, at_a_loss = chance(_OWN_TRIP), chance(_AT_A_LOSS)
    for index in range(s.waiting_count):
        number = s.waiting[index].client
        client = s.clients[number]
        s.offer_cost, s.offer_vehicle = NEVER if at_a_loss else client.prize, NONE
        if own_trip and index == 0:
            _find_own_trip(s, number)
        if s.offer_vehicle == NONE:
            _find_place(s, number)
        if s.offer_vehicle == NONE:
            s.cost += client.prize
            s.missing += client.required
        elif s.cost + s.offer_cost > ceiling or not _accept_offer(s, number):
            return False
    return s.cost <= ceiling
