"""The quickest ways over the road network, around closed roads."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..domain.events import Event
from ..domain.transport import Road
from .tolerance import Times


class Way(NamedTuple):
    """Of two equally quick ways the cheaper is taken, then the shorter."""

    time: float = 0.0
    unit_cost: float = 0.0
    distance: float = 0.0


_Closed = frozenset[tuple[str | None, str | None]]


class Roads:
    def __init__(self, roads: Sequence[Road], closures: Sequence[Event], times: Times) -> None:
        self.closures, self._times = closures, times
        directions = {(road.origin, road.to) for road in roads}
        self._exits: dict[str, list[tuple[str, Road]]] = defaultdict(list)
        for road in roads:
            self._exits[road.origin].append((road.to, road))
            if not (road.one_way or (road.to, road.origin) in directions):
                self._exits[road.to].append((road.origin, road))
        self._trees: dict[tuple[str, _Closed], dict[str, Way]] = {}

    def way(self, origin: str, to: str, departs: float | None = None) -> Way | None:
        """The quickest way for a departure at that time. Without a time, no road is closed."""
        closed = frozenset() if departs is None else self.closed_at(departs)
        if (origin, closed) not in self._trees:
            self._trees[origin, closed] = self._ways_from(origin, closed)
        return self._trees[origin, closed].get(to)

    def closed_at(self, moment: float) -> _Closed:
        active = (
            event for event in self.closures if self._times.within(moment, event.at, event.duration or 0)
        )
        return frozenset((event.origin, event.to) for event in active)

    def _ways_from(self, origin: str, closed: _Closed) -> dict[str, Way]:
        ways: dict[str, Way] = {}
        frontier = [(0, 0.0, 0.0, Way(), origin)]
        while frontier:
            *_, way, place = heapq.heappop(frontier)
            if place in ways:
                continue
            ways[place] = way
            for neighbour, road in self._exits[place]:
                if neighbour not in ways and not _is_closed(road, closed):
                    longer = _extended(way, road)
                    heapq.heappush(
                        frontier,
                        (self._times.key(longer.time), longer.unit_cost, longer.distance, longer, neighbour),
                    )
        return ways


def _is_closed(road: Road, closed: _Closed) -> bool:
    return (road.origin, road.to) in closed or (road.to, road.origin) in closed


def _extended(way: Way, road: Road) -> Way:
    distance = road.time if road.distance is None else road.distance
    return Way(way.time + road.time, way.unit_cost + road.unit_cost, way.distance + distance)
