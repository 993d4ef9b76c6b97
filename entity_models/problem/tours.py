"""Carriers that leave when the plan says: tours and couriers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..domain.calendars import Calendar, Calendars, Interval, merged
from ..domain.distributions import parse_distribution
from ..domain.roads import Drive, RoadNetwork, Span
from ..domain.scenario import Scenario
from ..domain.tolerance import LOAD_SLACK, Tolerance
from ..domain.transport import Courier, Tour
from .lanes import Lanes, Traffic
from .model import Carrier, Leg


def own_transit(row: Tour | Courier) -> float | None:
    return row.transit if row.lead_time is None else parse_distribution(row.lead_time).mean


def tour_spans(tour: Tour, roads: RoadNetwork, since: float) -> Iterator[Span]:
    """The tour's transit for each span of departure times from `since` on."""
    transit = own_transit(tour)
    if transit is None:
        return roads.spans(tour.origin, tour.to, since)
    return iter([Span(since, math.inf, Drive(transit))])


class DepartureHours:
    """When a vehicle cannot leave a site, because it or the dock is closed. Unrolled over the `span`."""

    def __init__(self, scenario: Scenario, span: Interval) -> None:
        self._calendars, self._span = Calendars(scenario), span
        self._known: dict[tuple[Calendar, Calendar], tuple[Interval, ...]] = {}

    def tour(self, row: Tour) -> tuple[Interval, ...]:
        return self._closed(self._calendars.transport(row.origin, row.tour), row.origin)

    def courier(self, row: Courier) -> tuple[Interval, ...]:
        return self._closed(self._calendars.courier(row.origin, row.courier), row.origin)

    def _closed(self, own: Calendar, site: str) -> tuple[Interval, ...]:
        both = own, self._calendars.dock(site)
        if both not in self._known:
            self._known[both] = merged(time for calendar in both for time in calendar.closed(*self._span))
        return self._known[both]


def courier_carriers(
    scenario: Scenario, lanes: Lanes, traffic: Traffic, hours: DepartureHours
) -> Iterator[Carrier]:
    """One for each courier and each set of hours that it has."""
    legs: dict[tuple[str, tuple[Interval, ...]], list[Leg]] = defaultdict(list)
    for row in scenario.couriers:
        lane = lanes.get((row.origin, row.to))
        if lane is not None and lane.fits(traffic.capacity(row.courier, None)):
            leg = Leg(row.origin, row.to, own_transit(row) or 0.0, cost=row.cost, unit_cost=row.unit_cost)
            legs[row.courier, hours.courier(row)].append(leg)
    for (name, closed), offers in legs.items():
        if not traffic.is_cancelled(name):
            resumes = [event.at + (event.duration or 0) for event in traffic.events(name, "delay")]
            earliest, capacity = max([traffic.now, *resumes]), traffic.capacity(name, None)
            yield Carrier(name, tuple(offers), earliest, shared=False, capacity=capacity, closed=closed)


def able_to_run(carriers: Sequence[Carrier]) -> tuple[Carrier, ...]:
    """Leaves out each carrier that waits, directly or through others, for one that is not there."""
    followers: dict[str | None, list[str]] = defaultdict(list)
    for carrier in carriers:
        followers[carrier.follows].append(carrier.name)
    running: list[str | None] = [None]
    for leader in running:
        running += followers.pop(leader, [])
    leaders = set(running)
    return tuple(carrier for carrier in carriers if carrier.follows in leaders)


class TourBuilder:
    """`trucks` has the arrivals of inbound tours from outside."""

    def __init__(
        self,
        scenario: Scenario,
        roads: RoadNetwork,
        traffic: Traffic,
        trucks: Mapping[str, float],
        hours: DepartureHours,
    ) -> None:
        self._tours, self._edge = scenario.tours, Tolerance.of(scenario).edge
        self._roads, self._traffic, self._trucks, self._hours = roads, traffic, trucks, hours

    def carriers(self, lanes: Lanes) -> list[Carrier]:
        return [each for tour in self._tours if self._can_run(tour, lanes) for each in self._variants(tour)]

    def _can_run(self, tour: Tour, lanes: Lanes) -> bool:
        lane = lanes.get((tour.origin, tour.to))
        if lane is None or self._traffic.has_cargo(tour.tour) or self._traffic.is_cancelled(tour.tour):
            return False
        capacity = self._traffic.capacity(tour.tour, tour.capacity)
        return lane.fits(capacity) and tour.min_load <= min(capacity, lane.load) + LOAD_SLACK

    def _variants(self, tour: Tour) -> Iterator[Carrier]:
        available, follows = self._availability(tour)
        for start, end, drive in tour_spans(tour, self._roads, self._earliest(tour, available)):
            yield Carrier(
                name=tour.tour,
                legs=(Leg(tour.origin, tour.to, drive.time, unit_cost=tour.unit_cost + drive.unit_cost),),
                earliest=start,
                # A detour leaves clearly before the road opens again, or rounding could change its way.
                latest=end - min(self._edge, (end - start) / 2),
                capacity=self._traffic.capacity(tour.tour, tour.capacity),
                min_load=tour.min_load,
                cost=tour.cost + tour.time_cost * drive.time,
                closed=self._hours.tour(tour),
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
