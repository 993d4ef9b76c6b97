"""Carriers that leave when the plan says: tours and couriers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..domain.calendars import Calendar, Calendars, Interval
from ..domain.distributions import parse_distribution
from ..domain.roads import Drive, RoadNetwork, Span
from ..domain.scenario import Scenario
from ..domain.transport import Courier, Tour
from .lanes import Lanes, Traffic
from .model import Carrier, Leg

# A detour must leave clearly before the road opens again, or a solver's tolerance could change its way.
_CLEARANCE = 1e-4


def own_transit(row: Tour | Courier) -> float | None:
    return row.transit if row.lead_time is None else parse_distribution(row.lead_time).mean


def tour_spans(tour: Tour, roads: RoadNetwork, since: float) -> Iterator[Span]:
    """The tour's transit for each span of departure times from `since` on."""
    transit = own_transit(tour)
    if transit is None:
        return roads.spans(tour.origin, tour.to, since)
    return iter([Span(since, math.inf, Drive(transit))])


def courier_carriers(scenario: Scenario, lanes: Lanes, traffic: Traffic) -> Iterator[Carrier]:
    legs: dict[str, list[Leg]] = defaultdict(list)
    for row in scenario.couriers:
        lane = lanes.get((row.origin, row.to))
        if lane is not None and lane.fits(traffic.capacity(row.courier, None)):
            transit = own_transit(row) or 0.0
            legs[row.courier].append(Leg(row.origin, row.to, transit, cost=row.cost, unit_cost=row.unit_cost))
    for name, offers in legs.items():
        if not traffic.is_cancelled(name):
            resumes = [event.at + (event.duration or 0) for event in traffic.events(name, "delay")]
            earliest = max([traffic.now, *resumes])
            yield Carrier(name, tuple(offers), earliest, shared=False, capacity=traffic.capacity(name, None))


class TourBuilder:
    """`trucks` has the arrivals of inbound tours from outside. Calendars are unrolled up to `horizon`."""

    def __init__(
        self,
        scenario: Scenario,
        roads: RoadNetwork,
        traffic: Traffic,
        trucks: Mapping[str, float],
        horizon: float,
    ) -> None:
        self._tours, self._calendars = scenario.tours, Calendars(scenario)
        self._roads, self._traffic, self._trucks, self._horizon = roads, traffic, trucks, horizon
        self._closed: dict[Calendar, tuple[Interval, ...]] = {}

    def carriers(self, lanes: Lanes) -> list[Carrier]:
        found = [
            carrier for tour in self._tours if self._can_run(tour, lanes) for carrier in self._variants(tour)
        ]
        followers: dict[str | None, list[str]] = defaultdict(list)
        for carrier in found:
            followers[carrier.follows].append(carrier.name)
        running, unvisited = set(), followers.pop(None, [])
        while unvisited:
            running.add(name := unvisited.pop())
            unvisited += followers.pop(name, [])
        return [carrier for carrier in found if carrier.name in running]

    def _can_run(self, tour: Tour, lanes: Lanes) -> bool:
        lane = lanes.get((tour.origin, tour.to))
        if lane is None or self._traffic.has_cargo(tour.tour) or self._traffic.is_cancelled(tour.tour):
            return False
        capacity = self._traffic.capacity(tour.tour, tour.capacity)
        return lane.fits(capacity) and tour.min_load <= min(capacity, lane.load) + 1e-9

    def _variants(self, tour: Tour) -> Iterator[Carrier]:
        available, follows = self._availability(tour)
        for start, end, drive in tour_spans(tour, self._roads, self._earliest(tour, available)):
            yield Carrier(
                name=tour.tour,
                legs=(Leg(tour.origin, tour.to, drive.time, unit_cost=tour.unit_cost + drive.unit_cost),),
                earliest=start,
                latest=end - min(_CLEARANCE, (end - start) / 2),
                capacity=self._traffic.capacity(tour.tour, tour.capacity),
                min_load=tour.min_load,
                cost=tour.cost + tour.time_cost * drive.time,
                closed=self._closed_times(tour),
                follows=follows,
            )

    def _availability(self, tour: Tour) -> tuple[float, str | None]:
        """When the truck is there, or the inbound tour that must still bring it."""
        if not isinstance(tour.available, str):
            return tour.available, None
        if self._traffic.has_cargo(tour.available):
            return self._traffic.arrival(tour.available), None
        if tour.available in self._trucks:
            return self._trucks[tour.available], None
        return 0.0, tour.available

    def _earliest(self, tour: Tour, available: float) -> float:
        earliest, stated = available, 0.0 if isinstance(tour.available, str) else tour.available
        for delay in self._traffic.events(tour.tour, "delay"):
            slipped = max(delay.at, stated) + (delay.duration or 0)
            earliest = max(earliest, slipped if delay.not_before is None else delay.not_before)
        return max(earliest, self._traffic.now)

    def _closed_times(self, tour: Tour) -> tuple[Interval, ...]:
        calendar = self._calendars.transport(tour.origin, tour.tour)
        if calendar not in self._closed:
            self._closed[calendar] = calendar.closed(self._traffic.now, self._horizon)
        return self._closed[calendar]
