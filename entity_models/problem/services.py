"""Timetabled carriers, reached directly or through terminals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..domain.calendars import Calendar, Calendars
from ..domain.events import Event
from ..domain.roads import Drive, RoadNetwork
from ..domain.scenario import Scenario
from ..domain.timetables import Run, Timetable, is_endless
from ..domain.tolerance import Tolerance
from ..domain.transport import Service
from .lanes import Lanes, Traffic
from .model import Carrier, Leg


@dataclass(frozen=True, slots=True)
class Connection:
    """Goods that leave `origin` at `departs` take `row`, and reach `destination` when it `arrives`."""

    row: Service
    origin: str
    destination: str
    departs: float
    arrives: float
    unit_cost: float


def connect(
    row: Service, origin: str, destination: str, roads: RoadNetwork, dock: Calendar | None = None
) -> Connection | None:
    """None if the roads do not join the row's terminals to both ends. `row` belongs to a run.

    If the origin's `dock` is closed when the goods should leave, they leave before it closes and wait.
    """
    onward = roads.drive(row.to, destination)
    inland = _inland_drive(origin, row, roads, dock)
    if onward is None or inland is None:
        return None
    departs = _leaving(row, inland, dock)
    arrives = row.arrives + row.unloading + onward.time
    return Connection(
        row, origin, destination, departs, arrives, row.unit_cost + inland.unit_cost + onward.unit_cost
    )


def _leaving(row: Service, inland: Drive, dock: Calendar | None) -> float:
    latest = row.departs - row.loading - inland.time
    return dock.last_open(latest) if dock and dock.shifts else latest


def _inland_drive(origin: str, row: Service, roads: RoadNetwork, dock: Calendar | None) -> Drive | None:
    """The quickest way that is open at the moment when the goods would have to set out on it."""
    if not roads.closures:
        return roads.drive(origin, row.origin)
    drives = [
        drive
        for start, end, drive in roads.spans(origin, row.origin, -math.inf)
        if start <= _leaving(row, drive, dock) < end
    ]
    return min(drives, default=None)


class ServiceBuilder:
    """Each run that some job could catch, with all its connections."""

    def __init__(
        self, scenario: Scenario, events: Iterable[Event], roads: RoadNetwork, traffic: Traffic, lanes: Lanes
    ) -> None:
        self._timetable, self._noise = Timetable(scenario, events), Tolerance.of(scenario).noise
        self._roads, self._traffic, self._lanes = roads, traffic, lanes
        calendars = Calendars(scenario)
        self._docks = {row.place: calendars.dock(row.place) for row in scenario.docks}
        self._served: dict[tuple[str, str], list[tuple[str, str]]] = {}
        self._destinations: dict[str, dict[str, None]] = defaultdict(dict)
        for origin, destination in lanes:
            self._destinations[origin][destination] = None
        self._feeding: dict[str, list[str]] = defaultdict(list)
        if scenario.timetable:
            for origin in self._destinations:
                for terminal in roads.reach(origin):
                    self._feeding[terminal].append(origin)

    def lanes_of(self, row: Service) -> list[tuple[str, str]]:
        """The lanes that the row can serve while all roads are open."""
        if (row.origin, row.to) not in self._served:
            self._served[row.origin, row.to] = [
                (origin, place)
                for origin in self._feeding.get(row.origin, ())
                for place in self._roads.reach(row.to)
                if place in self._destinations[origin]
            ]
        return self._served[row.origin, row.to]

    def connections(self, horizon: float) -> dict[str, list[Connection]]:
        """By the name of the run."""
        found = {}
        for service, rows in self._timetable.services.items():
            ready = [self._lanes[lane].ready for row in rows for lane in self.lanes_of(row)]
            if ready:
                for run in self._timetable.runs(service, min(ready), horizon):
                    if usable := list(self._usable(run)):
                        found[run[0].service] = usable
        return found

    def carriers(
        self, connections: dict[str, list[Connection]], reward: float, last_due: float
    ) -> list[Carrier]:
        last = self.last_departures(connections.values(), last_due) if reward else {}
        return [self._carrier(name, usable, reward, last) for name, usable in connections.items()]

    def _usable(self, run: Run) -> Iterator[Connection]:
        if self._traffic.is_cancelled(run[0].service, min(row.departs for row in run)):
            return
        room = self._room(run)
        for row in run:
            for lane in self.lanes_of(row):
                way, goods = connect(row, *lane, self._roads, self._docks.get(lane[0])), self._lanes[lane]
                if way is not None and way.departs >= goods.ready - self._noise and goods.fits(room):
                    yield way

    def _room(self, run: Run) -> float:
        name = run[0].service
        stated = min((row.capacity for row in run if row.capacity is not None), default=None)
        capacity = self._traffic.capacity(name, stated, min(row.departs for row in run))
        return max(0.0, capacity - self._traffic.load(name))

    def _carrier(
        self, name: str, usable: list[Connection], reward: float, last: dict[tuple[str, str], float]
    ) -> Carrier:
        run = self._timetable.run(name)
        departs = min(connection.row.departs for connection in usable)
        legs = tuple(
            Leg(
                origin=way.origin,
                destination=way.destination,
                transit=way.arrives - departs,
                lead=departs - way.departs,
                cost=-reward * max(0.0, last.get((way.origin, way.destination), -math.inf) - way.row.departs),
                unit_cost=way.unit_cost,
            )
            for way in usable
        )
        cost = 0.0 if self._traffic.has_cargo(name) else max(row.cost for row in run)
        return Carrier(name, legs, earliest=departs, latest=departs, capacity=self._room(run), cost=cost)

    def last_departures(
        self, runs: Iterable[list[Connection]], last_due: float
    ) -> dict[tuple[str, str], float]:
        """A service that never ends counts up to the last due date."""
        endless = {
            service for service, rows in self._timetable.services.items() if any(map(is_endless, rows))
        }
        last: dict[tuple[str, str], float] = {}
        for way in (connection for usable in runs for connection in usable):
            if way.row.departs <= last_due or self._timetable.identify(way.row.service)[0] not in endless:
                lane = way.origin, way.destination
                last[lane] = max(way.row.departs, last.get(lane, -math.inf))
        return last
