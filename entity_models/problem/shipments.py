"""Where a shipment that has left is bound, and when it is there."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..domain.calendars import Calendars
from ..domain.distributions import Distribution, parse_distribution
from ..domain.events import Event
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.timetables import Timetable
from ..domain.transport import Courier, Service, Tour
from .services import connect
from .tours import own_transit


class Carriage(NamedTuple):
    """Goods on a row of a transport table, with when they leave, reach the place and are handed over.

    Times are on average.
    """

    row: Tour | Courier | Service
    departs: float
    reached: float
    arrives: float

    @property
    def lead_time(self) -> Distribution | None:
        return None if self.row.lead_time is None else parse_distribution(self.row.lead_time)

    def distance(self, departs: float, arrives: float | None) -> float:
        return abs(self.departs - departs) + (0.0 if arrives is None else abs(self.arrives - arrives))


class Shipments:
    """Looks up tours, couriers and runs of services by name."""

    def __init__(self, scenario: Scenario, events: Iterable[Event] = ()) -> None:
        events = tuple(events)
        self._roads = RoadNetwork(scenario.roads, events)
        self._timetable = Timetable(scenario, events)
        self._calendars = Calendars(scenario)
        self._rows: dict[tuple[str, str, str], list[Tour | Courier]] = defaultdict(list)
        for tour in scenario.tours:
            self._rows[tour.tour, tour.origin, tour.to].append(tour)
        for courier in scenario.couriers:
            self._rows[courier.courier, courier.origin, courier.to].append(courier)

    def trips(
        self, via: str, origin: str, place: str, departs: float, opens: float | None = None
    ) -> list[Carriage]:
        """How goods that leave at `departs` can take `via` to the place. `opens` is their order's."""
        found: list[tuple[Tour | Courier | Service, float, float]] = []
        for row in self._rows.get((via, origin, place), ()):
            transit, drive = own_transit(row), self._roads.drive(origin, place, departs)
            if transit is not None:
                found.append((row, departs, departs + transit))
            elif drive is not None:
                found.append((row, departs, departs + drive.time))
        for stop in self._timetable.run(via):
            if (way := connect(stop, origin, place, self._roads, self._calendars.dock(origin))) is not None:
                found.append((stop, way.departs, way.arrives))
        return [
            Carriage(row, leaves, there, self._calendars.handover(place, there, opens))
            for row, leaves, there in found
        ]

    def trip(
        self, via: str, origin: str, place: str, departs: float, arrives: float | None
    ) -> Carriage | None:
        """The trip whose times are nearest to the given ones."""
        trips = self.trips(via, origin, place, departs)
        return min(trips, key=lambda trip: trip.distance(departs, arrives), default=None)
