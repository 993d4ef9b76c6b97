"""Derives what is left of each fleet from the tables, the trips already made and the known events."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count, islice, pairwise

import numpy as np

from ..domain.calendars import Calendar, Calendars, Interval
from ..domain.events import Event
from ..domain.jobs import Job
from ..domain.plan import Route
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.transport import Fleet
from .driving import longest_pause
from .fleets import Network, RoutedFleet, Vehicle, Window

_SPARE_WEEKS = 2


def routed_fleets(
    scenario: Scenario,
    jobs: Mapping[str, Job],
    situation: Situation,
    destinations: Collection[str],
    horizon: float,
) -> tuple[RoutedFleet, ...]:
    """The fleets of the scenario's sites, for trips to `destinations`. Shifts are listed past `horizon`."""
    owners = scenario.owners
    rows = [row for row in scenario.fleets if row.site in owners]
    places = sorted({*destinations, *(depot for row in rows for depot in _depots(row, owners))})
    atlas = _Atlas(scenario, situation.events, places)
    return tuple(_fleet(row, scenario, len(jobs), situation, atlas, horizon) for row in rows)


class _Atlas:
    """The network between `places` at each time."""

    def __init__(self, scenario: Scenario, events: Sequence[Event], places: Sequence[str]) -> None:
        self._roads = RoadNetwork(scenario.roads, events)
        self._index = {place: number for number, place in enumerate(places)}
        known = {row.place: (row.x, row.y) for row in scenario.places}
        x, y = np.array([known.get(place, (np.nan, np.nan)) for place in places]).reshape(-1, 2).T
        self._lines = np.nan_to_num(np.hypot(x[:, None] - x, y[:, None] - y), nan=np.inf)
        self._networks: dict[frozenset[frozenset[str]], Network] = {}
        self.changes = sorted({moment for c in self._roads.closures for moment in (c.start, c.end)})

    def at(self, time: float) -> Network:
        closed = frozenset(c.places for c in self._roads.closures if c.start <= time < c.end)
        if closed not in self._networks:
            self._networks[closed] = self._measure(time)
        return self._networks[closed]

    def _measure(self, at: float) -> Network:
        time, distance, toll = self._lines.copy(), self._lines.copy(), np.zeros_like(self._lines)
        for origin, row in self._index.items():
            open_ways = self._roads.reach(origin, at)
            for place in self._roads.reach(origin).keys() & self._index.keys():
                cell = row, self._index[place]
                time[cell], toll[cell], distance[cell] = open_ways.get(place, (math.inf, 0.0, 0.0))
        distance[np.isinf(time)] = 0.0
        return Network(self._index, time, distance, toll)


def _depots(row: Fleet, owners: Mapping[str, str]) -> tuple[str, ...]:
    others = [site for site, owner in owners.items() if owner == owners[row.site] and site != row.site]
    return (row.site, *others) if row.returns_to == "any" else (row.site,)


def _fleet(
    row: Fleet, scenario: Scenario, jobs: int, situation: Situation, atlas: _Atlas, horizon: float
) -> RoutedFleet:
    events = sorted((e for e in situation.events if e.transport == row.fleet), key=lambda event: event.at)
    capacities = [row.capacity, *(event.capacity for event in events if event.event == "capacity_change")]
    held = [event.at + (event.duration or 0.0) for event in events if event.event == "delay"]
    since = max(situation.now, row.available, *held)
    past = [route for route in situation.started.routes if route.fleet == row.fleet]
    kept = _kept(row.fleet, situation, scenario.frozen)
    cancelled = any(event.event == "cancellation" for event in events)
    stretches = list(_open_stretches(Calendars(scenario).transport(row.site, row.fleet), since, horizon))
    pauses = _pauses(stretches, longest_pause(row, scenario))
    return RoutedFleet(
        name=row.fleet,
        site=row.site,
        depots=_depots(row, scenario.owners),
        vehicles=() if cancelled else _vehicles(row, past, since, jobs, _planned(row.fleet, situation)),
        windows=_windows(stretches, pauses, atlas),
        capacity=math.inf if capacities[-1] is None else capacities[-1],
        min_load=row.min_load,
        speed=row.speed,
        cost=row.cost,
        distance_cost=row.distance_cost,
        return_cost=row.return_cost,
        busy_until=max((route.returns for route in past), default=0.0),
        stop_time=row.stop_time,
        max_route_time=math.inf if row.max_route_time is None else row.max_route_time,
        leave_together=row.leave_together,
        kept=kept,
        pauses=pauses,
    )


def _planned(fleet: str, situation: Situation) -> list[Route]:
    """The fleet's trips in the standing plan that have not left."""
    routes = situation.standing.routes if situation.standing else ()
    return [route for route in routes if route.fleet == fleet and route.departs >= situation.now]


def _kept(fleet: str, situation: Situation, frozen: float) -> dict[str, int]:
    soon = [route for route in _planned(fleet, situation) if route.departs < situation.now + frozen]
    return {job: route.vehicle for route in soon for job in route.jobs}


def _vehicles(
    row: Fleet, past: Sequence[Route], since: float, jobs: int, planned: Sequence[Route]
) -> tuple[Vehicle, ...]:
    """Those with a trip left. Of the unused ones, no more are listed than there are jobs to carry."""
    driven: dict[int, list[Route]] = defaultdict(list)
    for route in sorted(past, key=lambda route: (route.departs, route.returns)):
        driven[route.vehicle].append(route)
    vehicles = [
        Vehicle(
            number,
            site=trips[-1].returns_to or row.site,
            free=max(since, trips[-1].returns),
            trips=row.trips - len(trips),
            run=True,
        )
        for number, trips in driven.items()
    ]
    if not (row.leave_together and past):
        numbers = count(1) if row.vehicles is None else range(1, row.vehicles + 1)
        unused = islice((number for number in numbers if number not in driven), jobs)
        fresh = {*unused, *(route.vehicle for route in planned)} - driven.keys()
        vehicles += [Vehicle(number, row.site, since, row.trips) for number in fresh]
    return tuple(sorted((v for v in vehicles if v.trips > 0), key=lambda vehicle: vehicle.number))


def _open_stretches(calendar: Calendar, since: float, horizon: float) -> Iterator[Interval]:
    until = max(since, horizon) + _SPARE_WEEKS * calendar.week
    for start, end in calendar.closed(since, until):
        if start > since:
            yield since, start
        since = end
        if calendar.shifts and since > until:
            return
    yield since, math.inf


def _pauses(stretches: Sequence[Interval], longest: float) -> tuple[Interval, ...]:
    return tuple(
        (closes, opens) for (_, closes), (opens, _) in pairwise(stretches) if opens - closes <= longest
    )


def _windows(stretches: Sequence[Interval], pauses: Sequence[Interval], atlas: _Atlas) -> tuple[Window, ...]:
    """A trip must be back by the first closing time that is more than a pause."""
    paused = {start for start, _ in pauses}
    last_returns = [closes for _, closes in stretches if closes not in paused]
    windows = []
    for opens, closes in stretches:
        back_by = last_returns[bisect_left(last_returns, closes)]
        cuts = [opens, *(moment for moment in atlas.changes if opens < moment < closes), closes]
        windows += [Window(start, end, back_by, atlas.at(start)) for start, end in pairwise(cuts)]
    return tuple(windows)
