"""The quickest ways through the road network, with and without closures."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .events import Event
from .transport import Road

_Closed = frozenset[frozenset[str]]


class Drive(NamedTuple):
    """A way over the roads. Of equally quick ways the cheapest is taken, and then the shortest."""

    time: float = 0.0
    unit_cost: float = 0.0
    distance: float = 0.0


class Closure(NamedTuple):
    """The roads between two places are closed, in both directions, to departures in [start, end)."""

    start: float
    end: float
    places: frozenset[str]


class Span(NamedTuple):
    """Departures in [start, end) take `drive`."""

    start: float
    end: float
    drive: Drive


class RoadNetwork:
    """Of the `events`, only road closures count."""

    def __init__(self, roads: Iterable[Road], events: Iterable[Event] = ()) -> None:
        self._exits: dict[str, list[tuple[str, Drive]]] = defaultdict(list)
        roads = tuple(roads)
        stated = {(road.origin, road.to) for road in roads}
        for road in roads:
            drive = Drive(road.time, road.unit_cost, road.time if road.distance is None else road.distance)
            self._exits[road.origin].append((road.to, drive))
            if not road.one_way and (road.to, road.origin) not in stated:
                self._exits[road.to].append((road.origin, drive))
        self.closures = tuple(
            Closure(event.at, event.at + event.duration, frozenset((event.origin, event.to)))
            for event in events
            if event.event == "road_closed" and event.duration and event.origin and event.to
        )
        self._trees: dict[tuple[str, _Closed], dict[str, Drive]] = {}

    def reach(self, origin: str, at: float | None = None) -> dict[str, Drive]:
        """The drive to every place that a departure `at` can reach. Without `at`, every road is open."""
        closed = frozenset(c.places for c in self.closures if at is not None and c.start <= at < c.end)
        if (origin, closed) not in self._trees:
            self._trees[origin, closed] = self._search(origin, closed)
        return self._trees[origin, closed]

    def drive(self, origin: str, destination: str, at: float | None = None) -> Drive | None:
        return self.reach(origin, at).get(destination)

    def spans(self, origin: str, destination: str, since: float) -> Iterator[Span]:
        """The times from `since` at which there is a way, cut where the quickest way changes."""
        changes = {moment for c in self.closures for moment in (c.start, c.end) if moment > since}
        start, drive = since, self.drive(origin, destination, since)
        for moment in sorted(changes):
            following = self.drive(origin, destination, moment)
            if following != drive:
                if drive is not None:
                    yield Span(start, moment, drive)
                start, drive = moment, following
        if drive is not None:
            yield Span(start, math.inf, drive)

    def _search(self, origin: str, closed: _Closed) -> dict[str, Drive]:
        found: dict[str, Drive] = {}
        # Ranked by rounded time, so that the order of adding up cannot break a tie.
        frontier = [(0.0, 0.0, Drive(), origin)]
        while frontier:
            *_, so_far, place = heapq.heappop(frontier)
            if place in found:
                continue
            found[place] = so_far
            for neighbour, road in self._exits.get(place, ()):
                if neighbour not in found and frozenset((place, neighbour)) not in closed:
                    drive = Drive(*(a + b for a, b in zip(so_far, road, strict=True)))
                    heapq.heappush(frontier, (_ranked(drive.time), drive.unit_cost, drive, neighbour))
        return found


def _ranked(time: float) -> float:
    return float(f"{time:.12g}")
