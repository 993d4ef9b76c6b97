"""What keeps each transport on a lane from taking one more job, given all else that the result holds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ...entity_models.domain.calendars import Calendars
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.roads import RoadNetwork
from ...entity_models.domain.timetables import Timetable
from ...entity_models.domain.transport import Courier, Fleet, Tour
from ...entity_models.problem.driving import longest_pause
from ...entity_models.problem.services import Connection, connect
from ...entity_models.verify.audit import Audit
from ...entity_models.verify.tolerance import lighter
from ...entity_models.verify.trips import drive
from ...entity_models.verify.vehicles import mean_transit
from ...io.clock import show_time
from ...words import amount, counted
from .causes import span

# When the transport could have the goods there, or the reason why it cannot take them.
Offer = float | str
# Enough of a fleet's stretches of working hours to have seen every day of the week.
_WEEKS_OF_SHIFTS = 2


class Goods(NamedTuple):
    """A job that could leave from `ready` on. It was `made` at that time, or is yet to be."""

    job: Job
    site: str
    place: str
    ready: float
    made: float | None


class Refusals:
    def __init__(self, audit: Audit) -> None:
        self._audit, self._tables, self._scenario = audit, audit.tables, audit.scenario
        self._timetable = Timetable(self._scenario, self._tables.events)
        self._roads = RoadNetwork(self._scenario.roads, self._tables.events)
        self._calendars, self._less = Calendars(self._scenario), audit.times.less
        self._open_roads = RoadNetwork(self._scenario.roads)

    def on_lane(self, goods: Goods) -> Iterator[tuple[str, Offer]]:
        """Each transport that serves the lane, by name."""
        lane, owners = (goods.site, goods.place), self._tables.owners
        for tour in self._scenario.tours:
            if (tour.origin, tour.to) == lane:
                yield tour.tour, self._tour(tour, goods)
        for service, rows in self._timetable.services.items():
            if any(connect(row, *lane, self._open_roads) for row in rows):
                yield service, self._service(service, goods)
        for courier in self._scenario.couriers:
            if (courier.origin, courier.to) == lane:
                yield courier.courier, self._courier(courier, goods)
        for fleet in self._scenario.fleets:
            roams = fleet.returns_to == "any" and owners[fleet.site] == owners[goods.site]
            if fleet.site == goods.site or roams:
                yield fleet.fleet, self._fleet(fleet, goods)

    def _courier(self, row: Courier, goods: Goods) -> Offer:
        transit = mean_transit(row.lead_time, row.transit)
        return self._unfit(row.courier, None, goods, goods.ready, transit) or goods.ready + transit

    def _tour(self, row: Tour, goods: Goods) -> Offer:
        name, road = row.tour, self._roads.drive(row.origin, row.to)
        transit = mean_transit(
            row.lead_time, (road.time if road else 0.0) if row.transit is None else row.transit
        )
        cargo, available = self._audit.shipments.get(name, []), row.available
        if cargo and self._less(cargo[0].departs, goods.ready):
            return f"{name} leaves at {self._time(cargo[0].departs)}, {self._too_soon(goods)}"
        if isinstance(available, str):
            if not (inbound := self._audit.shipments.get(available)):
                return f"{name} has no truck, since {available} does not run"
            available = inbound[0].arrives
        departs = cargo[0].departs if cargo else max(goods.ready, available)
        aboard = sum(shipment.load for shipment in cargo)
        reason = self._unfit(name, row.capacity, goods, departs, transit, aboard)
        return reason or self._too_light(name, row.min_load, aboard + goods.job.load) or departs + transit

    def _service(self, service: str, goods: Goods) -> Offer:
        """Of a service that never ends, one run past all that is booked or disturbed stands for the rest."""
        booked = (row.departs or 0.0 for row in self._audit.plan.jobs)
        last = max([goods.ready, *booked, *(e.at + (e.duration or 0.0) for e in self._tables.events)])
        lead = max(row.loading for row in self._timetable.services[service])
        lead += dock.week if (dock := self._calendars.dock(goods.site)).shifts else 0.0
        lead += max((way.time for way in self._roads.reach(goods.site).values()), default=0.0)
        reasons = []
        for run in self._timetable.runs(service, goods.ready, last + lead):
            ways = (connect(row, goods.site, goods.place, self._roads, dock) for row in run)
            for way in (way for way in ways if way and not self._less(way.departs, goods.ready)):
                if (reason := self._unfit_run(way, goods)) is None:
                    return way.arrives
                reasons.append(reason)
        if len(reasons) > 1:
            return f"{reasons[0]}, and no later run of {service} can take it"
        return reasons[0] if reasons else f"the last run of {service} leaves {self._too_soon(goods)}"

    def _unfit_run(self, way: Connection, goods: Goods) -> str | None:
        name = way.row.service
        aboard = sum(shipment.load for shipment in self._audit.shipments.get(name, ()))
        capacity = min(
            (row.capacity for row in self._timetable.run(name) if row.capacity is not None), default=None
        )
        return self._unfit(name, capacity, goods, way.departs, way.arrives - way.departs, aboard)

    def _fleet(self, row: Fleet, goods: Goods) -> Offer:
        out = drive(self._tables, row, goods.site, goods.place, None)
        back = drive(self._tables, row, goods.place, goods.site, None)
        if out is None or back is None:
            return f"{row.fleet} has no road and no coordinates that lead there and back"
        departs, round_trip = max(goods.ready, row.available), out.time + row.stop_time + back.time
        return (
            self._unfit(row.fleet, row.capacity, goods, departs, out.time)
            or self._too_far(row, departs, round_trip)
            or self._used_up(row, goods)
            or self._too_light(row.fleet, row.min_load, goods.job.load)
            or departs + out.time
        )

    def _too_far(self, row: Fleet, departs: float, round_trip: float) -> str | None:
        takes = f"the round trip takes {span(round_trip, self._scenario)}"
        if row.max_route_time is not None and self._less(row.max_route_time, round_trip):
            return f"{takes}, and the max_route_time of {row.fleet} is {amount(row.max_route_time)}"
        calendar, pause = self._calendars.transport(row.site, row.fleet), longest_pause(row, self._scenario)
        if calendar.shifts:
            closed = replace(calendar, breaks=()).closed(departs, departs + _WEEKS_OF_SHIFTS * calendar.week)
            longest = open_time = 0.0
            for (stopped, opens), (closes, _) in pairwise(closed):
                open_time = closes - opens + (open_time if opens - stopped <= pause else 0.0)
                longest = max(longest, open_time)
            if any(opens - stopped > pause for stopped, opens in closed) and self._less(longest, round_trip):
                return f"{takes}, and the shifts and max_pause of {row.fleet} allow at most {amount(longest)}"
        return None

    def _used_up(self, row: Fleet, goods: Goods) -> str | None:
        trips = [route for route in self._audit.plan.routes if route.fleet == row.fleet]
        vehicles = len({route.vehicle for route in trips})
        if row.vehicles is not None and len(trips) >= row.vehicles * row.trips:
            limit = f"{counted(row.vehicles, 'vehicle')}, and trips allows each {counted(row.trips, 'trip')}"
            return f"{row.fleet} has no trip left, as it has {limit}"
        first = min((route.departs for route in trips), default=math.inf)
        if row.leave_together and first < goods.ready and len(trips) >= vehicles * row.trips:
            return (
                f"the vehicles of {row.fleet} leave together at {self._time(first)}, {self._too_soon(goods)}"
            )
        if row.site != goods.site and all(route.returns_to != goods.site for route in trips):
            return f"no vehicle of {row.fleet} comes to {goods.site}"
        return None

    def _unfit(
        self,
        name: str,
        capacity: float | None,
        goods: Goods,
        departs: float,
        transit: float,
        aboard: float = 0.0,
    ) -> str | None:
        """What any transport can fail on: it is cancelled, too small, full or too slow."""
        for event in self._tables.events_of("cancellation", name):
            if event.at <= departs or not self._audit.shipments.get(name):
                return f"{name} was cancelled at {self._time(event.at)}"
        changes = self._tables.events_of("capacity_change", name)
        capacity, load = changes[-1].capacity if changes else capacity, goods.job.load
        if capacity is not None and lighter(capacity, load + aboard):
            since = f" since {self._time(changes[-1].at)}" if changes else ""
            if lighter(capacity, load):
                return f"{name} has a capacity of {amount(capacity)}{since}, and the load is {amount(load)}"
            return (
                f"{name} is full, with other goods taking {amount(aboard)} of its {amount(capacity)}{since}"
            )
        product = self._tables.products.get(goods.job.product)
        age = transit
        if goods.made is not None:
            age = (
                self._calendars.handover(
                    goods.place, self._first_departure(name, goods.site, departs) + transit
                )
                - goods.made
            )
        if product and product.shelf_life is not None and self._less(product.shelf_life, age):
            old, life = span(age, self._scenario), amount(product.shelf_life)
            return f"on {name} it would arrive {old} old, and its shelf_life is {life}"
        return None

    def _first_departure(self, name: str, site: str, ready: float) -> float:
        if self._timetable.run(name):
            return ready
        return self._calendars.dock(site).next_open(
            self._tables.calendar(site, transport=name).next_open(ready)
        )

    def _too_light(self, name: str, least: float, load: float) -> str | None:
        if not lighter(load, least):
            return None
        return f"{name} has a min_load of {amount(least)}, and the load is {amount(load)}"

    def _too_soon(self, goods: Goods) -> str:
        return f"too soon for goods that are ready at {self._time(goods.ready)}"

    def _time(self, moment: float) -> str:
        return show_time(moment, self._scenario)
