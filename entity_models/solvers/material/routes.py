"""The ways from a site to a place, directly or through warehouses, with rough times and prices."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from ...domain.roads import Drive, RoadNetwork
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...domain.timetables import Timetable
from ...domain.transport import Fleet
from ...problem.lanes import Traffic
from ...problem.services import connect
from ...problem.tours import own_transit

_MOST_WAREHOUSES, _MOST_ROUTES = 3, 6
_NOISE = 1e-7


@dataclass(frozen=True, slots=True)
class Mode:
    """Like vehicles on a lane. A job pays `cost` alone, and shares `vehicle_cost` with the other cargo.

    A service has the `departures` and `arrivals` of its runs. The others leave from `earliest` on.
    """

    transit: float
    cost: float = 0.0
    vehicle_cost: float = 0.0
    unit_cost: float = 0.0
    capacity: float = math.inf
    earliest: float = 0.0
    departures: tuple[float, ...] = ()
    arrivals: tuple[float, ...] = ()
    trips: float = field(default=math.inf, compare=False)

    def arrival(self, ready: float) -> float:
        if not self.departures:
            return max(ready, self.earliest) + self.transit
        run = bisect_left(self.departures, ready - _NOISE)
        return self.arrivals[run] if run < len(self.arrivals) else math.inf

    def departure(self, arrival: float) -> float:
        """The last one that arrives by then, or else the first."""
        if not self.departures:
            return max(arrival - self.transit, self.earliest)
        return self.departures[max(bisect_right(self.arrivals, arrival + _NOISE) - 1, 0)]

    def price(self, load: float, least_share: float) -> float:
        loads = max(1, math.ceil(load / self.capacity - 1e-9))
        share = loads if loads > 1 else max(least_share, load / self.capacity)
        return loads * self.cost + share * self.vehicle_cost + load * self.unit_cost


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """One mode for each step between `places`. Goods that are used where they lie need none."""

    places: tuple[str, ...]
    modes: tuple[Mode, ...] = ()

    @property
    def warehouses(self) -> tuple[str, ...]:
        return self.places[1:-1]

    @property
    def is_limited(self) -> bool:
        return bool(self.modes) and any(mode.capacity < math.inf for mode in self.modes)

    def arrival(self, ready: float) -> float:
        for mode in self.modes:
            ready = mode.arrival(ready)
        return ready

    def departure(self, arrival: float) -> float:
        for mode in reversed(self.modes):
            arrival = mode.departure(arrival)
        return arrival

    def price(self, load: float, least_share: float) -> float:
        price = 0.0
        for mode in self.modes:
            price += mode.price(load, least_share)
        return price


class Routes:
    """Services are unrolled some way past `last_date`. `trucks` has the arrivals of inbound tours."""

    def __init__(
        self, scenario: Scenario, situation: Situation, last_date: float, trucks: Mapping[str, float]
    ) -> None:
        self._scenario, self._now, self._trucks = scenario, situation.now, trucks
        self._traffic, self._roads = Traffic(situation, {}), RoadNetwork(scenario.roads)
        self._timetable = Timetable(scenario, situation.events)
        longest = max((row.every or 0.0 for row in scenario.timetable), default=0.0)
        self._until = 3 * max(last_date, self._now) - 2 * self._now + 20 * longest
        self._owners, self._points = scenario.owners, {row.place: (row.x, row.y) for row in scenario.places}
        self.warehouses = scenario.warehouses
        self._direct: dict[tuple[str, str], list[Mode]] = defaultdict(list)
        for lane, mode in (*self._couriers(), *self._tours()):
            self._direct[lane].append(mode)
        self._modes: dict[tuple[str, str], tuple[Mode, ...]] = {}
        self._routes: dict[tuple[str, str], tuple[Route, ...]] = {}

    def modes(self, origin: str, place: str) -> tuple[Mode, ...]:
        lane = origin, place
        if lane not in self._modes:
            found = (*self._direct.get(lane, ()), *self._services(*lane), *self._fleets(*lane))
            self._modes[lane] = _merged(mode for mode in found if mode.capacity > 0)
        return self._modes[lane]

    def capacity(self, origin: str, place: str) -> float:
        """Of the lane's largest vehicle."""
        return max((mode.capacity for mode in self.modes(origin, place)), default=math.inf)

    def between(self, origin: str, place: str) -> tuple[Route, ...]:
        if (origin, place) not in self._routes:
            found = (Route((place,)),) if origin == place else tuple(self._search(origin, place))
            self._routes[origin, place] = found
        return self._routes[origin, place]

    def _search(self, origin: str, place: str) -> list[Route]:
        direct = [Route((origin, place), (mode,)) for mode in self.modes(origin, place)]
        found: list[Route] = []
        reached = [Route((origin,))]
        for _ in range(_MOST_WAREHOUSES if self.warehouses else 0):
            reached = [
                route
                for warehouse in self.warehouses
                if warehouse != place
                for route in self._best(self._extended(reached, warehouse))
            ]
            found += self._extended(reached, place)
        return direct + self._best(found)

    def _extended(self, routes: list[Route], place: str) -> list[Route]:
        return [
            Route((*route.places, place), (*route.modes, mode))
            for route in routes
            if place not in route.places
            for mode in self.modes(route.places[-1], place)
        ]

    def _best(self, routes: list[Route]) -> list[Route]:
        """The quickest, and the cheapest for light and for heavy loads."""
        measures = (
            lambda route: (route.arrival(self._now), route.price(1, 1)),
            lambda route: (route.price(1, 1), route.arrival(self._now)),
            lambda route: (route.price(1000, 0), route.arrival(self._now)),
        )
        ranks = zip(*(sorted(routes, key=measure) for measure in measures), strict=True)
        return list(dict.fromkeys(route for rank in ranks for route in rank))[:_MOST_ROUTES]

    def _resumes(self, name: str, available: float) -> float:
        delays = (event.at + (event.duration or 0) for event in self._traffic.events(name, "delay"))
        return max([self._now, available, *delays])

    def _couriers(self) -> Iterator[tuple[tuple[str, str], Mode]]:
        for row in self._scenario.couriers:
            if not self._traffic.is_cancelled(name := row.courier):
                capacity, earliest = self._traffic.capacity(name, None), self._resumes(name, 0.0)
                costs = row.cost, 0.0, row.unit_cost
                mode = Mode(own_transit(row) or 0.0, *costs, capacity, earliest)
                yield (row.origin, row.to), mode

    def _tours(self) -> Iterator[tuple[tuple[str, str], Mode]]:
        for row in self._scenario.tours:
            transit, name = own_transit(row), row.tour
            drive = self._roads.drive(row.origin, row.to) if transit is None else Drive(transit)
            if drive is None or self._traffic.has_cargo(name) or self._traffic.is_cancelled(name):
                continue
            since = self._trucks.get(row.available, 0.0) if isinstance(row.available, str) else row.available
            costs = 0.0, row.cost + row.time_cost * drive.time, row.unit_cost + drive.unit_cost
            capacity, earliest = self._traffic.capacity(name, row.capacity), self._resumes(name, since)
            mode = Mode(drive.time, *costs, capacity, earliest, trips=1)
            yield (row.origin, row.to), mode

    def _services(self, origin: str, place: str) -> Iterator[Mode]:
        for service, rows in self._timetable.services.items():
            if not any(connect(row, origin, place, self._roads) for row in rows):
                continue
            runs = self._timetable.runs(service, self._now, self._until)
            ways = [
                way
                for run in runs
                for row in run
                if (way := connect(row, origin, place, self._roads)) and way.departs >= self._now - _NOISE
                if not self._traffic.is_cancelled(row.service)
            ]
            if ways:
                rooms = (self._traffic.capacity(way.row.service, way.row.capacity) for way in ways)
                yield Mode(
                    transit=min(way.arrives - way.departs for way in ways),
                    vehicle_cost=max(row.cost for row in rows),
                    unit_cost=min(way.unit_cost for way in ways),
                    capacity=max(rooms),
                    departures=tuple(sorted(way.departs for way in ways)),
                    arrivals=tuple(sorted(way.arrives for way in ways)),
                    trips=len(ways),
                )

    def _fleets(self, origin: str, place: str) -> Iterator[Mode]:
        for row in self._scenario.fleets:
            if self._calls_at(row, origin) and (drive := self._drive(origin, place)):
                yield Mode(
                    transit=drive.time / row.speed,
                    vehicle_cost=row.cost / row.trips + 2 * row.distance_cost * drive.distance,
                    unit_cost=drive.unit_cost,
                    capacity=self._traffic.capacity(row.fleet, row.capacity),
                    earliest=self._resumes(row.fleet, row.available),
                    trips=(row.vehicles or math.inf) * row.trips,
                )

    def _calls_at(self, fleet: Fleet, site: str) -> bool:
        roams = fleet.returns_to == "any" and self._owners.get(fleet.site) == self._owners.get(site)
        return (fleet.site == site or roams) and not self._traffic.is_cancelled(fleet.fleet)

    def _drive(self, origin: str, place: str) -> Drive | None:
        drive = self._roads.drive(origin, place)
        if drive is None and origin in self._points and place in self._points:
            line = math.dist(self._points[origin], self._points[place])
            return Drive(line, 0.0, line)
        return drive


def _merged(modes: Iterable[Mode]) -> tuple[Mode, ...]:
    """Vehicles that differ only in name, or in when they are first there, are one mode."""
    alike: dict[tuple[object, ...], list[Mode]] = defaultdict(list)
    for mode in modes:
        alike[
            mode.transit, mode.cost, mode.vehicle_cost, mode.unit_cost, mode.capacity, mode.departures
        ].append(mode)
    return tuple(
        replace(min(group, key=lambda mode: mode.earliest), trips=sum(mode.trips for mode in group))
        for _, group in sorted(alike.items())
    )
