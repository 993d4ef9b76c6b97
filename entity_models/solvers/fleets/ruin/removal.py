"""Takes strings of clients out of a few trips that pass near one client."""

import numpy as np

from ...compiled.compiling import compiled
from .state import NONE, State, below, chance
from .vehicles import note_client, note_vehicle, retime

_MEAN_REMOVED, _LONGEST_STRING, _MOST_RETRIED = 12, 15, 5


@compiled
def _wait(s: State, client: int) -> None:
    s.waiting[s.waiting_count].client = client
    s.waiting_count += 1


@compiled
def _cut_string(s: State, client: int, longest: float) -> None:
    """The string holds the client. Half of the strings keep some calls in their middle."""
    size, position = s.trips[s.calls[client].trip].size, s.calls[client].position
    removed, kept = 1 + int(np.random.random() * min(size, longest)), 0
    if 1 < removed < size and chance(0.5):
        kept = 1
        while removed + kept < size and chance(0.9):
            kept += 1
    span = removed + kept
    lowest = max(0, position - span + 1)
    first, gap = lowest + below(min(position, size - span) - lowest + 1), 1 + below(removed - 1)
    for _ in range(position - first):
        client = s.calls[client].previous
    for offset in range(span):
        if not gap <= offset < gap + kept:
            s.links[client].vehicle = NONE
            _wait(s, client)
        client = s.links[client].next


@compiled
def _close_gaps(s: State, number: int) -> bool:
    vehicle = s.vehicles[number]
    client, last, leads = vehicle.first, NONE, False
    vehicle.first = NONE
    while client != NONE:
        link = s.links[client]
        following, leads = link.next, leads or link.leads
        if link.vehicle != NONE:
            if last == NONE:
                vehicle.first = client
            else:
                s.links[last].next = client
            link.leads, link.next, last, leads = leads, NONE, client, False
        client = following
    return retime(s, number)


@compiled
def _seed(s: State) -> int:
    """Any client, but often one that must be served and is not."""
    client = below(s.client_count)
    if s.missing and chance(0.3):
        while s.links[client].vehicle != NONE or not s.clients[client].required:
            client = (client + 1) % s.client_count
    return client


@compiled
def ruin(s: State) -> bool:
    """Nearby clients that were left out wait too. False if a shorter trip is slower, as roads may have it."""
    longest = min(_LONGEST_STRING, s.client_count / max(s.trip_count, 1))
    strings, retried = 1 + int(np.random.random() * (4 * _MEAN_REMOVED / (1 + longest) - 1)), 0
    nearest = _seed(s) * s.reach
    for index in range(nearest, nearest + s.reach):
        client = s.neighbours[index].value
        trip = s.calls[client].trip
        if trip == NONE and retried < _MOST_RETRIED:
            note_client(s, client)
            _wait(s, client)
            s.cost -= s.clients[client].prize
            s.missing -= s.clients[client].required
            retried += 1
        elif trip != NONE and s.trips[trip].ruined != s.step:
            s.trips[trip].ruined = s.step
            note_vehicle(s, s.links[client].vehicle)
            _cut_string(s, client, longest)
            strings -= 1
            if not strings:
                break
    is_valid = True
    for index in range(s.changed_count):
        is_valid &= _close_gaps(s, s.changed[index].vehicle)
    return is_valid
