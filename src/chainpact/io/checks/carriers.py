"""The transports that could serve a lane at best: whenever they leave, and with nothing else aboard."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...entity_models.domain.distributions import parse_distribution
from ...entity_models.domain.roads import RoadNetwork
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.timetables import Timetable, mean_transit
from ...entity_models.domain.tolerance import LOAD_SLACK, Tolerance
from ...entity_models.domain.transport import Courier, Fleet, Service, Tour


class Carriage(NamedTuple):
    capacity: float
    time: float


class Carriers:
    """All the scenario's transports, or `only` the one of that name."""

    def __init__(
        self, scenario: Scenario, roads: RoadNetwork, timetable: Timetable, only: str | None = None
    ) -> None:
        self._roads, self._owners = roads, scenario.owners
        self._slack = Tolerance.of(scenario).slack
        self._sites_of: dict[str | None, list[str]] = defaultdict(list)
        for site, owner in self._owners.items():
            self._sites_of[owner].append(site)
        self._fleets: dict[str, list[Fleet]] = defaultdict(list)
        for fleet in (f for f in scenario.fleets if f.vehicles != 0 and f.trips and only in (None, f.fleet)):
            for site in self.depots(fleet):
                self._fleets[site].append(fleet)
        self._places = {row.place: (row.x, row.y) for row in scenario.places}
        self._direct: dict[tuple[str, str], set[Carriage]] = defaultdict(set)
        for tour in (row for row in scenario.tours if only in (None, row.tour)):
            self._direct[tour.origin, tour.to].add(Carriage(_limit(tour.capacity), self.transit(tour)))
        for courier in (row for row in scenario.couriers if only in (None, row.courier)):
            self._direct[courier.origin, courier.to].add(Carriage(math.inf, self.transit(courier)))
        self._services: dict[str, dict[str, set[Carriage]]] = defaultdict(lambda: defaultdict(set))
        for row in scenario.timetable if only is None else timetable.run(only):
            self._services[row.origin][row.to].add(_service_carriage(row))
        self._direct_ends: dict[str, set[str]] = defaultdict(set)
        for origin, end in self._direct:
            self._direct_ends[origin].add(end)
        makers = {row.site for row in scenario.operations} | {row.site for row in scenario.outsourcing}
        self._warehouses = {
            row.site
            for row in scenario.sites
            if (row.warehouse or row.site not in makers)
            and (self._direct_ends[row.site] or self._roams(row.site))
        }
        self._passed: dict[tuple[str, float, float], set[str]] = {}
        self._known: dict[tuple[str, str], set[Carriage]] = {}

    def between(self, site: str, destination: str) -> set[Carriage]:
        if site == destination:
            return {Carriage(math.inf, 0.0)}
        if (site, destination) not in self._known:
            self._known[site, destination] = {
                *self._direct.get((site, destination), ()),
                *self._by_service(site, destination),
                *filter(None, (self.by_fleet(fleet, site, destination) for fleet in self.fleets_at(site))),
            }
        return self._known[site, destination]

    def connects(self, sites: Collection[str], places: set[str]) -> bool:
        """Whether any site can send to any place. Most lanes are direct, so those come first."""
        return any(places & self._direct_ends[site] for site in sites) or any(
            self.between(site, place) for site in sites for place in places
        )

    def reaches(self, site: str, place: str, load: float = 0.0, shelf_life: float = math.inf) -> bool:
        """Directly or through warehouses. The shelf life holds for each leg."""
        return self._fits(site, place, load, shelf_life) or any(
            self._fits(hub, place, load, shelf_life) for hub in self.warehouses_from(site, load, shelf_life)
        )

    def warehouses_from(self, site: str, load: float = 0.0, shelf_life: float = math.inf) -> set[str]:
        """Those to which such goods can be brought, and from which something leaves."""
        key = site, load, shelf_life
        if key not in self._passed:
            found, unvisited = {site}, [site]
            while unvisited:
                here = unvisited.pop()
                near = self._warehouses if self._roams(here) else self._warehouses & self._direct_ends[here]
                new = [hub for hub in near - found if self._fits(here, hub, load, shelf_life)]
                found.update(new)
                unvisited += new
            self._passed[key] = found - {site}
        return self._passed[key]

    def _fits(self, site: str, place: str, load: float, shelf_life: float) -> bool:
        ways = self.between(site, place)
        return any(load <= way.capacity + LOAD_SLACK and way.time <= shelf_life + self._slack for way in ways)

    def _roams(self, site: str) -> bool:
        """Whether its goods can go elsewhere than on its direct lanes."""
        reach = self._roads.reach(site) if self._services else {}
        return site in self._fleets or not self._services.keys().isdisjoint(reach.keys())

    def fleets_at(self, site: str) -> list[Fleet]:
        return self._fleets.get(site, [])

    def depots(self, fleet: Fleet) -> list[str]:
        """The sites at which its trips may begin and end."""
        return (fleet.returns_to == "any" and self._sites_of[self._owners.get(fleet.site)]) or [fleet.site]

    def driving_time(self, fleet: Fleet, origin: str, destination: str) -> float | None:
        if drive := self._roads.drive(origin, destination):
            return drive.time / fleet.speed
        if origin in self._places and destination in self._places:
            return math.dist(self._places[origin], self._places[destination]) / fleet.speed
        return None

    def transit(self, row: Tour | Courier) -> float:
        if row.lead_time is not None:
            return parse_distribution(row.lead_time).mean
        if row.transit is not None:
            return row.transit
        drive = self._roads.drive(row.origin, row.to)
        return drive.time if drive else 0.0

    def _by_service(self, site: str, destination: str) -> Iterator[Carriage]:
        reach = self._roads.reach(site) if self._services else {}
        for terminal in reach.keys() & self._services.keys():
            for stop, carriages in self._services[terminal].items():
                if onward := self._roads.drive(stop, destination):
                    drive = reach[terminal].time + onward.time
                    yield from (Carriage(each.capacity, drive + each.time) for each in carriages)

    def by_fleet(self, fleet: Fleet, site: str, destination: str) -> Carriage | None:
        time = self.driving_time(fleet, site, destination)
        if time is None or not self._returns_in_time(fleet, destination, time):
            return None
        return Carriage(_limit(fleet.capacity), time)

    def _returns_in_time(self, fleet: Fleet, destination: str, outward: float) -> bool:
        if fleet.max_route_time is None:
            return True
        ways_back = (self.driving_time(fleet, destination, home) for home in self.depots(fleet))
        back = min((time for time in ways_back if time is not None), default=math.inf)
        return outward + fleet.stop_time + back <= fleet.max_route_time + self._slack


def _service_carriage(row: Service) -> Carriage:
    return Carriage(_limit(row.capacity), row.loading + mean_transit(row) + row.unloading)


def _limit(capacity: float | None) -> float:
    return math.inf if capacity is None else capacity
