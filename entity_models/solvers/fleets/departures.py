"""When a trip can leave, if each of its stops is to come a fixed time after the departure."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...domain.calendars import Interval, merged
from ...domain.plan import Route
from ...problem.driving import Drive, drive, origin_of, windows_from
from ...problem.fleets import Network, RoutedFleet
from ...problem.model import Problem


def closed_departures(
    problem: Problem, fleet: RoutedFleet, route: Route, network: Network, driven: Drive, free: float
) -> tuple[Interval, ...]:
    """All times at which the trip cannot leave and be `driven` so. The first interval has no start."""
    tolerance = problem.tolerance
    # An interval holds its start, so it begins a little after the last departure that will do.
    just_after = tolerance.slack / 2
    closed, since = [*problem.docks.get(origin_of(fleet, route), ())], -math.inf
    for window in windows_from(fleet, free, tolerance.noise):
        first = max(window.start, free)
        last = min(window.end - tolerance.edge, window.closes - driven.duration)
        if window.network is network and first <= last + tolerance.noise:
            closed.append((since, first))
            since = max(first, last) + just_after
    closed.append((since, math.inf))
    for stop, time in driven.arrivals.items():
        closed += [(start - time, end - time) for start, end in problem.docks.get(stop, ())]
        closed += [(start - time + just_after, end - time) for start, end in fleet.pauses]
    if fleet.pauses:
        hops = zip(_hops(driven), _hops(drive(fleet, network, route, {})), strict=True)
        for (begins, length), (_, work) in hops:
            too_slow = merged(_paused_longer(fleet.pauses, length, length - work, tolerance.noise))
            closed += [(start - begins + just_after, end - begins) for start, end in too_slow]
    return merged(closed)


def _hops(driven: Drive) -> list[tuple[float, float]]:
    """When each hop begins, and how long it lasts."""
    times = 0.0, *driven.arrivals.values(), driven.duration
    return [(before, after - before) for before, after in pairwise(times)]


def _paused_longer(
    pauses: Sequence[Interval], length: float, spare: float, noise: float
) -> Iterator[Interval]:
    """The starts of the spans of that `length` of which more than `spare` is paused."""
    edges = np.ravel(pauses)
    paused = np.cumsum(np.ravel([(0.0, end - start) for start, end in pauses]))
    starts = np.unique([edges, edges - length])
    over = np.interp(starts + length, edges, paused) - np.interp(starts, edges, paused) - spare
    over[np.abs(over) < noise] = 0.0
    # Between these starts, the paused time is linear.
    for (first, before), (last, after) in pairwise(zip(starts.tolist(), over.tolist(), strict=True)):
        if min(before, after) > 0:
            yield first, last
        elif max(before, after) > 0:
            crossing = last if after == 0 else first + (last - first) * before / (before - after)
            yield (first, crossing) if before > 0 else (crossing, last)
