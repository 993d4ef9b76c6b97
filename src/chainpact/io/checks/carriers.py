"""The transports that could serve a lane at best: whenever they leave, and with nothing else aboard."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...entity_models.domain.distributions import parse_distribution
from ...entity_models.domain.timetables import mean_transit
from ...entity_models.domain.transport import Courier, Fleet, Service, Tour
from .inspection import Inspection


class Carriage(NamedTuple):
    capacity: float
    time: float


class Carriers:
    """All the scenario's transports, or `only` the one of that name."""

    def __init__(self, inspection: Inspection, only: str | None = None) -> None:
        scenario = inspection.scenario
        self._roads = inspection.roads
        self._owners = inspection.sites
        self._fleets = [f for f in scenario.fleets if f.vehicles != 0 and f.trips and only in (None, f.fleet)]
        self._places = {row.place: (row.x, row.y) for row in scenario.places}
        self._direct: dict[tuple[str, str], set[Carriage]] = defaultdict(set)
        for tour in (row for row in scenario.tours if only in (None, row.tour)):
            self._direct[tour.origin, tour.to].add(Carriage(_limit(tour.capacity), self._transit(tour)))
        for courier in (row for row in scenario.couriers if only in (None, row.courier)):
            self._direct[courier.origin, courier.to].add(Carriage(math.inf, self._transit(courier)))
        self._services: dict[str, dict[str, set[Carriage]]] = defaultdict(lambda: defaultdict(set))
        for row in scenario.timetable if only is None else inspection.timetable.run(only):
            self._services[row.origin][row.to].add(_service_carriage(row))
        self._known: dict[tuple[str, str], set[Carriage]] = {}

    def between(self, site: str, destination: str) -> set[Carriage]:
        if site == destination:
            return {Carriage(math.inf, 0.0)}
        if (site, destination) not in self._known:
            self._known[site, destination] = {
                *self._direct.get((site, destination), ()),
                *self._by_service(site, destination),
                *self._by_fleet(site, destination),
            }
        return self._known[site, destination]

    def fleets_at(self, site: str) -> list[Fleet]:
        owner = self._owners.get(site)
        return [
            fleet
            for fleet in self._fleets
            if fleet.site == site or (fleet.returns_to == "any" and self._owners.get(fleet.site) == owner)
        ]

    def driving_time(self, fleet: Fleet, origin: str, destination: str) -> float | None:
        if drive := self._roads.drive(origin, destination):
            return drive.time / fleet.speed
        if origin in self._places and destination in self._places:
            return math.dist(self._places[origin], self._places[destination]) / fleet.speed
        return None

    def _transit(self, row: Tour | Courier) -> float:
        if row.lead_time is not None:
            return parse_distribution(row.lead_time).mean
        if row.transit is not None:
            return row.transit
        drive = self._roads.drive(row.origin, row.to)
        return drive.time if drive else 0.0

    def _by_service(self, site: str, destination: str) -> Iterator[Carriage]:
        for terminal, stops in self._services.items():
            if inland := self._roads.drive(site, terminal):
                for stop, carriages in stops.items():
                    if onward := self._roads.drive(stop, destination):
                        yield from (
                            Carriage(c.capacity, inland.time + c.time + onward.time) for c in carriages
                        )

    def _by_fleet(self, site: str, destination: str) -> Iterator[Carriage]:
        for fleet in self.fleets_at(site):
            time = self.driving_time(fleet, site, destination)
            if time is not None and self._returns_in_time(fleet, site, destination, time):
                yield Carriage(_limit(fleet.capacity), time)

    def _returns_in_time(self, fleet: Fleet, site: str, destination: str, outward: float) -> bool:
        if fleet.max_route_time is None:
            return True
        owner = self._owners.get(site)
        homes = [site] if fleet.returns_to == "home" else [s for s, o in self._owners.items() if o == owner]
        ways_back = (self.driving_time(fleet, destination, home) for home in homes)
        back = min((time for time in ways_back if time is not None), default=math.inf)
        return outward + fleet.stop_time + back <= fleet.max_route_time + 1e-9


def _service_carriage(row: Service) -> Carriage:
    return Carriage(_limit(row.capacity), row.loading + mean_transit(row) + row.unloading)


def _limit(capacity: float | None) -> float:
    return math.inf if capacity is None else capacity
