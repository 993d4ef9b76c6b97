"""The stations of a GTFS feed, and their names."""

import math
from collections import defaultdict
from collections.abc import Collection

from ...errors import InputError, quoted, suggestion
from ..cells.words import read_name
from ..document import Warn
from .feed import Feed, FeedRow

_STATION = "1"
_STATION_METRES = 500
_METRES_PER_DEGREE = 111_200


class Stations:
    """A stop belongs to its parent station. Stations with one name are told apart as `Neustadt (id)`."""

    def __init__(self, feed: Feed) -> None:
        stops = {row["stop_id"]: row for row in feed.rows("stops.txt", ("stop_id",)) if row["stop_id"]}
        parents = {stop: stops.get(row["parent_station"], row)["stop_id"] for stop, row in stops.items()}
        # A boarding area's parent is a platform.
        parents = {stop: parents[parent] for stop, parent in parents.items()}
        alike: dict[str, list[FeedRow]] = defaultdict(list)
        for station in dict.fromkeys(parents.values()):
            name = stops[station].read("stop_name", read_name, "has a control character. Remove it.")
            alike[name or station].append(stops[station])
        names = {stop: told for name, rows in alike.items() for stop, told in _told_apart(name, rows).items()}
        self.of_stop = {stop: names[parent] for stop, parent in parents.items()}
        self._called = {name: {name} for name in names.values()}
        self._called |= {name: {names[row["stop_id"]] for row in rows} for name, rows in alike.items()}

    def chosen(self, wanted: Collection[str], warn: Warn) -> set[str]:
        """All stations, if none is wanted. A name comes before an id."""
        known = {stop: {name} for stop, name in self.of_stop.items()} | self._called
        wanted = [wanted] if isinstance(wanted, str) else wanted
        if unknown := [stop for stop in wanted if stop not in known]:
            names = sorted(self._called)
            raise InputError(f"The feed has no stop {quoted(s)}. {suggestion(s, names)}" for s in unknown)
        for stop in wanted:
            if len(known[stop]) > 1:
                listed = ", ".join(map(quoted, sorted(known[stop])))
                warn(f"Several stations are called {quoted(stop)}: {listed}. Give one of these to choose it.")
        return {name for stop in wanted or known for name in known[stop]}


def _told_apart(name: str, stations: list[FeedRow]) -> dict[str, str]:
    """Many feeds have no parent stations, so stops that share a name and lie together are one station."""
    firsts: list[FeedRow] = []
    first_of: dict[str, str] = {}
    for row in sorted(stations, key=lambda row: row["stop_id"]):
        first = next((other for other in firsts if _metres_between(row, other) < _STATION_METRES), row)
        if first is row:
            firsts.append(row)
        first_of[row["stop_id"]] = first["stop_id"]
    return {stop: f"{name} ({first})" if len(firsts) > 1 else name for stop, first in first_of.items()}


def _metres_between(one: FeedRow, other: FeedRow) -> float:
    """Infinite where the feed does not say, or calls both of them stations."""
    if one["location_type"] == other["location_type"] == _STATION:
        return math.inf
    try:
        north, east = (float(one[axis]) - float(other[axis]) for axis in ("stop_lat", "stop_lon"))
        return _METRES_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(float(one["stop_lat"]))))
    except ValueError:
        return math.inf
