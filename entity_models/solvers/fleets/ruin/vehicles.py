"""Times and prices a vehicle's trips, and takes a step's changes back."""

from ...compiled.compiling import compiled, inlined
from .state import NEVER, NONE, Kind, State


@inlined
def _drive(s: State, kind: Kind, leader: int, previous: int, free: int) -> int:
    """Fills in a trip and its calls, as far as they follow from what comes before. Returns its cost."""
    trip, here, number = s.trips[leader], kind.home, leader
    cost, driven, held, load, size, departs = 0, 0, 0, 0, 0, free
    while number == leader or (number != NONE and not s.links[number].leads):
        client, call = s.clients[number], s.calls[number]
        hop = s.hops[kind.table + here * s.place_count + client.place]
        cost, driven, load = cost + hop.cost, driven + hop.time, load + client.load
        held, departs = max(held, client.opens - driven), max(departs, client.release)
        call.trip, call.previous, call.position = leader, previous, size
        call.hop_cost, call.hop_time, call.driven, call.held = hop.cost, hop.time, driven, held
        here, previous, number, size = client.place, number, s.links[number].next, size + 1
    hop = s.hops_to[kind.table + kind.home * s.place_count + here]
    trip.last, trip.size, trip.load, trip.departs = previous, size, load, departs
    trip.home_cost, trip.home_time, trip.driving = hop.cost, hop.time, driven + hop.time
    trip.returns = max(departs, held) + trip.driving
    return cost + hop.cost


@inlined
def _keeps_the_rules(s: State, kind: Kind, last: int) -> bool:
    """Works out the latest times, from the vehicle's last call back to its first."""
    number, latest, is_valid = last, NEVER, True
    while number != NONE:
        trip = s.trips[s.calls[number].trip]
        trip.back_by, latest = latest, latest - trip.home_time
        for _ in range(trip.size):
            call = s.calls[number]
            call.latest = latest = min(latest, s.clients[number].closes)
            is_valid &= call.held + call.driven <= latest
            number, latest = call.previous, latest - call.hop_time
        trip.leave_by = latest
        is_valid &= trip.departs <= latest and trip.load <= kind.capacity
        is_valid &= max(trip.driving, trip.returns - latest) <= kind.longest
    return is_valid


@compiled
def retime(s: State, number: int) -> bool:
    """Follows a change of the vehicle's links. False if it now breaks a rule."""
    vehicle = s.vehicles[number]
    kind, leader, last = s.kinds[vehicle.kind], vehicle.first, NONE
    cost, trips, free = 0 if leader == NONE else kind.cost, 0, kind.free
    while leader != NONE:
        cost += _drive(s, kind, leader, last, free)
        last, free, trips = s.trips[leader].last, s.trips[leader].returns, trips + 1
        leader = s.links[last].next
    s.cost += cost - vehicle.cost
    s.trip_count += trips - vehicle.trips
    vehicle.cost, vehicle.trips = cost, trips
    return _keeps_the_rules(s, kind, last)


@inlined
def note_client(s: State, client: int) -> None:
    noted, link = s.noted[s.noted_count], s.links[client]
    noted.client, noted.vehicle, noted.next, noted.leads = client, link.vehicle, link.next, link.leads
    s.noted_count += 1


@compiled
def note_vehicle(s: State, number: int) -> None:
    """Comes before any change to it."""
    vehicle = s.vehicles[number]
    if vehicle.noted != s.step:
        vehicle.noted, client = s.step, vehicle.first
        s.changed[s.changed_count].vehicle, s.changed[s.changed_count].first = number, client
        s.changed_count += 1
        while client != NONE:
            note_client(s, client)
            client = s.links[client].next


@compiled
def undo(s: State) -> None:
    for index in range(s.noted_count):
        noted = s.noted[index]
        link = s.links[noted.client]
        link.vehicle, link.next, link.leads = noted.vehicle, noted.next, noted.leads
    for index in range(s.changed_count):
        s.vehicles[s.changed[index].vehicle].first = s.changed[index].first
        retime(s, s.changed[index].vehicle)
