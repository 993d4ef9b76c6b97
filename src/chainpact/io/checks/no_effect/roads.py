"""Roads and coordinates."""

from collections import defaultdict
from itertools import islice

from ....entity_models.domain.transport import Fleet, Road, Service, Tour
from ....errors import MOST_FAULTS_SHOWN
from ..inspection import Inspection, near_miss
from .reasons import Findings, Reason
from .transport import Transport


class Roads:
    def __init__(self, inspection: Inspection, transport: Transport) -> None:
        scenario = self._scenario = inspection.scenario
        self._places = inspection.destinations
        self._has_fleets = any(isinstance(row, Fleet) for row in transport.running)
        self._are_driven = any(
            isinstance(row, Fleet | Service)
            or (isinstance(row, Tour) and row.transit is None and row.lead_time is None)
            for row in transport.running
        )
        terminals = {end for row in scenario.timetable for end in (row.origin, row.to)}
        self._dead_ends = self._find_dead_ends(self._places | terminals)

    def undriven(self, origin: str, to: str) -> Reason | None:
        if not self._are_driven:
            return Reason(
                "only fleets, services and tours without a transit use roads, and none of those runs."
            )
        if origin == to:
            return Reason("it ends where it begins.")
        if end := next((end for end in (to, origin) if end in self._dead_ends), None):
            return Reason("it leads by way of {} to no site, customer or terminal.", end)
        return None

    def findings(self) -> Findings:
        quickest: dict[tuple[str, str, bool], float] = {}
        for road in self._scenario.roads:
            key = road.origin, road.to, road.one_way
            quickest[key] = min(road.time, quickest.get(key, road.time))
        for road in self._scenario.roads:
            yield road, self.undriven(road.origin, road.to) or _outdone(road, quickest)
            if road.distance is not None and not self._has_fleets:
                yield road, Reason("only fleets pay by distance, and none runs.", column="distance")
        if not self._has_fleets:
            unused = Reason("only fleets drive by coordinates, and none runs.")
            yield from ((row, unused) for row in self._scenario.places)
        yield from self._misspelt_places()

    def _misspelt_places(self) -> Findings:
        """A list of addresses may hold customers who have no order today."""
        unlocated = self._places - {row.place for row in self._scenario.places}
        strangers = (row for row in self._scenario.places if row.place not in self._places)
        for row in islice(strangers, MOST_FAULTS_SHOWN):
            if meant := near_miss(row.place, unlocated):
                yield row, Reason("{} is neither a site nor a customer. Did you mean {}?", row.place, meant)

    def _find_dead_ends(self, stops: set[str]) -> set[str]:
        neighbours: dict[str, set[str]] = defaultdict(set)
        for road in self._scenario.roads:
            if road.origin != road.to:
                neighbours[road.origin].add(road.to)
                neighbours[road.to].add(road.origin)
        dead, doubtful = set(), list(neighbours)
        while doubtful:
            place = doubtful.pop()
            if place not in stops and place not in dead and len(neighbours[place]) < 2:
                dead.add(place)
                for other in neighbours[place]:
                    neighbours[other].remove(place)
                    doubtful.append(other)
        return dead


def _outdone(road: Road, quickest: dict[tuple[str, str, bool], float]) -> Reason | None:
    rivals = (quickest.get((road.origin, road.to, one_way), road.time) for one_way in (False, road.one_way))
    if min(rivals) >= road.time:
        return None
    return Reason("another row from {} to {} is quicker, and is always taken.", road.origin, road.to)
