"""Random changes to a list of trips. Each works in place and may leave a trip empty."""

import math

import numpy as np

from .basics import CURRENT, LEFT_OUT, OTHER, SLACK, TRIAL, compiled, header, vehicle_of
from .records import RoutingData, State, Tokens, Walk


@compiled
def below(bound: int) -> int:
    return int(np.random.random() * bound)


@compiled
def _reverse(tokens: Tokens, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        tokens[start + step], tokens[end - 1 - step] = tokens[end - 1 - step], tokens[start + step]


@compiled
def _exchange(tokens: Tokens, start: int, end: int, other_start: int, other_end: int) -> None:
    """Exchanges two blocks, unless they overlap. An empty one makes it a move of the other."""
    if other_end <= start:
        start, end, other_start, other_end = other_start, other_end, start, end
    if end <= other_start:
        _reverse(tokens, start, end)
        _reverse(tokens, end, other_start)
        _reverse(tokens, other_start, other_end)
        _reverse(tokens, start, other_end)


@compiled
def _trip_around(tokens: Tokens, position: int) -> tuple[int, int]:
    start, end = position, position + 1
    while tokens[start] >= 0:
        start -= 1
    while end < len(tokens) and tokens[end] >= 0:
        end += 1
    return start, end


@compiled
def _block(tables: RoutingData, tokens: Tokens, position: int) -> tuple[int, int]:
    """Some cargo around a position: the job, its stop, a short run, or one end of its trip."""
    start, end = _trip_around(tokens, position)
    kind = below(16)
    if kind < 7:
        return position, position + 1
    if kind < 10:
        first, last, place = position, position + 1, tables.jobs[tokens[position]].place
        while first > start + 1 and tables.jobs[tokens[first - 1]].place == place:
            first -= 1
        while last < end and tables.jobs[tokens[last]].place == place:
            last += 1
        return first, last
    if kind < 12:
        return position, min(end, position + 2 + below(2))
    return (position, end) if kind < 14 else (start + 1, position + 1 if kind < 15 else end)


@compiled
def _trade(tables: RoutingData, tokens: Tokens, here: int, there: int, swap: bool) -> None:
    start, end = _block(tables, tokens, here)
    beside = there + below(2)
    other_start, other_end = _block(tables, tokens, there) if swap else (beside, beside)
    if below(3) == 0:
        _reverse(tokens, start, end)
    if below(3) == 0:
        _reverse(tokens, other_start, other_end)
    _exchange(tokens, start, end, other_start, other_end)


@compiled
def _turn(tokens: Tokens, here: int, there: int) -> None:
    start, end = _trip_around(tokens, here)
    if start < there < end and here != there:
        _reverse(tokens, min(here, there) + below(2), max(here, there) + 1)
    else:
        _reverse(tokens, start + 1, end)


@compiled
def _reorder(tokens: Tokens, here: int) -> None:
    """Moves a trip, or a few in a row, elsewhere in the order of production, or exchanges it with another."""
    start, end = _trip_around(tokens, here)
    other_start, other_end = _trip_around(tokens, below(len(tokens)))
    while end < len(tokens) and below(4) == 0:
        end = _trip_around(tokens, end)[1]
    kind = below(3)
    _exchange(
        tokens, start, end, other_end if kind == 0 else other_start, other_start if kind == 1 else other_end
    )


@compiled
def _draw_header(tables: RoutingData, state: State, tokens: Tokens, job: int) -> int:
    """A vehicle with a trip to spare and a depot for the job, or now and then another way to deal with it."""
    rules, kind, count = tables.jobs[job], below(8), len(tables.vehicles)
    if kind == 0 and rules.unserved_cost < math.inf:
        return header(LEFT_OUT, 0, 0)
    if count == 0 or (kind < 3 and rules.other_depot >= 0):
        return header(OTHER, 0, 0)
    for vehicle in state.vehicles:
        vehicle.trips = 0
    for token in tokens:
        if token < 0 and vehicle_of(token) >= 0:
            state.vehicles[vehicle_of(token)].trips += 1
    number, used = below(count), vehicle_of(tokens[_trip_around(tokens, below(len(tokens)))[0]])
    if rules.kept_vehicle >= 0 and below(2):
        number = rules.kept_vehicle
    elif used >= 0 and below(2):
        number = used
    for _ in range(count):
        if state.vehicles[number].trips < tables.vehicles[number].trips:
            break
        number = (number + 1) % count
    depot = tables.vehicles[number].depot
    if tables.fleets[tables.vehicles[number].fleet].roams and below(3):
        depot = below(len(tables.depots))
    return header(number, depot, int(below(4) > 0))


@compiled
def _open_trip(tables: RoutingData, state: State, tokens: Tokens, here: int) -> None:
    """Starts a trip with the spare last token. It takes cargo from `here`, and may gather more nearby."""
    last, job = len(tokens) - 1, tokens[here]
    token = _draw_header(tables, state, tokens[:last], job)
    tokens[last] = token
    start, end = _block(tables, tokens, here)
    beside = _trip_around(tokens, here)[below(2)] - (end - start)
    _exchange(tokens, start, end, last + 1, last + 1)
    opened = last - (end - start)
    if vehicle_of(token) >= 0 and below(3) == 0:
        opened = _gather(tables, tokens, opened, tables.neighbours[job])
    if below(2) or not 0 <= beside <= opened or tokens[beside] >= 0:
        beside = _trip_around(tokens, below(opened + 1))[0]
    _exchange(tokens, beside, beside, opened, last + 1)


@compiled
def _gather(tables: RoutingData, tokens: Tokens, opened: int, nearby: Tokens) -> int:
    """Adds some `nearby` jobs that fit to the last trip, and returns the new position of its header."""
    room = tables.fleets[tables.vehicles[vehicle_of(tokens[opened])].fleet].capacity + SLACK
    for job in tokens[opened + 1 :]:
        room -= tables.jobs[job].load
    for job in nearby[: 1 + below(len(nearby))]:
        for position in range(opened if tables.jobs[job].load <= room else 0):
            if tokens[position] == job:
                _exchange(tokens, position, position + 1, len(tokens), len(tokens))
                room, opened = room - tables.jobs[job].load, opened - 1
                break
    return opened


@compiled
def propose(tables: RoutingData, state: State, walk: Walk, job: int) -> int:
    """Writes the current trips, after one random move around the job, as the trial. Returns its size."""
    size, trial = walk.tallies[CURRENT].size, walk.tokens[TRIAL]
    copy(walk.tokens[CURRENT, :size], trial)
    nearby = tables.neighbours[job]
    other = nearby[below(1 + below(len(nearby)))] if below(4) else below(len(tables.jobs))
    here, there, kind = state.jobs[job].position, state.jobs[other].position, below(100)
    if kind < 62:
        _trade(tables, trial[:size], here, there, kind < 34)
    elif kind < 70:
        _turn(trial[:size], here, there)
    elif kind < 84:
        _reorder(trial[:size], here)
    elif kind < 88:
        trial[_trip_around(trial[:size], here)[0]] = _draw_header(tables, state, trial[:size], job)
    else:
        size += 1
        _open_trip(tables, state, trial[:size], here)
    return _drop_empty_trips(trial[:size])


@compiled
def _drop_empty_trips(tokens: Tokens) -> int:
    size = 0
    for position in range(len(tokens)):
        if tokens[position] >= 0 or (position + 1 < len(tokens) and tokens[position + 1] >= 0):
            tokens[size] = tokens[position]
            size += 1
    return size


@compiled
def copy(source: Tokens, target: Tokens) -> None:
    for position in range(len(source)):
        target[position] = source[position]
