"""The trips of fleets that stated shipments imply. Goods that left together share one vehicle."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..domain.plan import PlannedJob, Route
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.transport import Fleet


def stated_routes(
    scenario: Scenario, records: Iterable[PlannedJob], places: Mapping[str, str]
) -> tuple[tuple[Route, ...], dict[str, float]]:
    """The trips, and when each job on them arrives. `places` says where each job goes."""
    fleets = {row.fleet: row for row in scenario.fleets}
    cargo: dict[tuple[float, str, str], list[PlannedJob]] = defaultdict(list)
    for record in records:
        if record.via in fleets:
            cargo[record.departs or 0.0, record.via, record.site].append(record)
    driver = _Driver(scenario, places)
    for (departs, fleet, site), goods in sorted(cargo.items()):
        driver.drive(fleets[fleet], site, departs, goods)
    return tuple(driver.routes), driver.arrivals


class _Driver:
    def __init__(self, scenario: Scenario, places: Mapping[str, str]) -> None:
        self.routes: list[Route] = []
        self.arrivals: dict[str, float] = {}
        self._places, self._roads = places, RoadNetwork(scenario.roads)
        self._points = {row.place: (row.x, row.y) for row in scenario.places}

    def drive(self, fleet: Fleet, site: str, departs: float, goods: list[PlannedJob]) -> None:
        """Stops with a stated arrival come first; the others follow, nearest first."""
        stated = {self._places[row.job]: row.arrives for row in goods if row.arrives is not None}
        waiting = sorted({self._places[row.job] for row in goods})
        here, clock, reached = site, departs, {}
        while waiting:
            _, time, stop = min((stated.get(p, math.inf), self._time(here, p), p) for p in waiting)
            waiting.remove(stop)
            reached[stop] = stated.get(stop, clock + time / fleet.speed)
            here, clock = stop, reached[stop] + fleet.stop_time
        self.arrivals |= {row.job: reached[self._places[row.job]] for row in goods if row.arrives is None}
        route = Route(
            fleet=fleet.fleet,
            vehicle=self._vehicle(fleet, departs),
            departs=departs,
            stops=tuple(reached),
            returns=clock + self._time(here, fleet.site) / fleet.speed,
            jobs=tuple(row.job for row in goods),
            origin=None if site == fleet.site else site,
        )
        self.routes.append(route)

    def _time(self, origin: str, place: str) -> float:
        drive = self._roads.drive(origin, place)
        return math.dist(self._points[origin], self._points[place]) if drive is None else drive.time

    def _vehicle(self, fleet: Fleet, departs: float) -> int:
        """The first one that is back and has a trip left, or else a new one."""
        driven: dict[int, list[Route]] = defaultdict(list)
        for route in self.routes:
            if route.fleet == fleet.fleet:
                driven[route.vehicle].append(route)
        free = (n for n, trips in driven.items() if len(trips) < fleet.trips and trips[-1].returns <= departs)
        return next(free, len(driven) + 1)
