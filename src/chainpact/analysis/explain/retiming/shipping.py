"""A shipment, on whichever transport of its lane would get it there first."""

import math
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from ....entity_models.domain.calendars import Calendars
from ....entity_models.domain.events import Event
from ....entity_models.domain.jobs import Job
from ....entity_models.domain.roads import RoadNetwork
from ....entity_models.domain.timetables import Timetable
from ....entity_models.domain.transport import Service
from ....entity_models.problem.driving import longest_pause
from ....entity_models.problem.services import connect
from ....entity_models.verify.audit import Shipment
from ....entity_models.verify.tables import grouped
from ....entity_models.verify.tolerance import lighter
from ....entity_models.verify.trips import drive
from ....entity_models.verify.vehicles import mean_transit, real_transit
from ..causes import listed
from ..factors import LEAD_TIME, PRICE, RIVALS, TIME_STEP, Factor, Removed, factor_of
from ..obstacles import share_out
from ..transits import transits
from .steps import Step, Surroundings, Timing


class _Transport(NamedTuple):
    """One that serves a lane. A service has no `transit` of its own, since each run has one."""

    name: str
    cost: float
    unit_cost: float
    capacity: float | None = None
    transit: float = 0.0
    available: float = 0.0


class Lanes:
    def __init__(self, around: Surroundings) -> None:
        self._audit, self._tables, scenario = around.audit, around.tables, around.audit.scenario
        self.timetable, self.roads = Timetable(scenario), RoadNetwork(scenario.roads)
        self.calendars = Calendars(scenario)
        self.trips = grouped(around.audit.plan.routes, lambda route: (route.fleet, route.vehicle))
        hits = (each for each, rows in around.events.items() if rows[0].transport and each.event != "transit")
        self.events = grouped(hits, lambda factor: self.timetable.identify(factor.subject)[0])
        self._tours = grouped(scenario.tours, lambda row: (row.origin, row.to))
        self._couriers = grouped(scenario.couriers, lambda row: (row.origin, row.to))
        self.transports = cache(lambda *lane: {each.name: each for each in self._transports(*lane)})

    def _transports(self, site: str, place: str) -> Iterator[_Transport]:
        road = self._tables.roads.way(site, place)
        for tour in self._tours[site, place]:
            driven = road.time if road else 0.0
            transit = mean_transit(tour.lead_time, driven if tour.transit is None else tour.transit)
            available = tour.available
            if isinstance(available, str):
                inbound = self._audit.shipments.get(available, ())
                available = max((each.arrives for each in inbound), default=math.inf)
            cost = tour.cost + tour.time_cost * transit
            yield _Transport(tour.tour, cost, tour.unit_cost, tour.capacity, transit, available)
        for row in self._couriers[site, place]:
            yield _Transport(
                row.courier, row.cost, row.unit_cost, None, mean_transit(row.lead_time, row.transit)
            )
        for name, rows in self.timetable.services.items():
            if way := next(filter(None, (connect(row, site, place, self.roads) for row in rows)), None):
                yield _Transport(name, way.row.cost, way.unit_cost)


class Shipping(Step):
    """`own` are the order's jobs."""

    def __init__(self, before: Step, shipment: Shipment, lanes: Lanes, own: Collection[str]) -> None:
        around, entry, via = before.around, shipment.entry, shipment.via
        super().__init__(around, entry, Timing(shipment.departs, shipment.arrives, via), [before])
        self._shipment, self._lanes, self._own, self._tables = shipment, lanes, own, around.tables
        self.place = entry.destination or ""
        self.work, real = (
            min(time, shipment.arrives - shipment.departs) for time in transits(around.audit, shipment)
        )
        transports = lanes.transports(entry.site, self.place)
        self.service = lanes.timetable.identify(via)[0] if lanes.timetable.run(via) else None
        self._used = transports.get(self.service or via) or self._vehicle_of_fleet()
        is_pinned = any(pin.transport for pin in around.pins.get(entry.id, ()))
        self._others = [] if is_pinned else [each for each in transports.values() if each is not self._used]
        self._losses = dict(self._lost_under_way(real))
        self.factors = {LEAD_TIME, PRICE, RIVALS, TIME_STEP, *self._losses, *self._hindrances()}
        if via in self._tables.tours or via in self._tables.fleets:
            self._note_cargo()

    @property
    def available(self) -> float:
        return self._used.available

    def rivalry(self) -> tuple[list[str], str]:
        around, entry, via = self.around, self.entry, self.actual.way
        if self.shared_from > self.ready or self._losses.get(RIVALS):
            orders = around.orders_of(self.shared)
            if self.shared_from <= self.ready:
                return orders, f"{via} delivers {listed(orders)} on the same trip as {entry.id}."
            how = "is out with" if self.shared_from == self._back else "waits for"
            return orders, f"{entry.id} cannot leave {entry.site}, as {via} {how} {listed(orders)}."
        wanted = self.timing(self.ready, -math.inf, frozenset({RIVALS}), may_overtake=False).way
        orders = around.orders_of(self._cargo_of(wanted))
        return (
            orders,
            f"{entry.id} cannot leave {entry.site} on {wanted}, which is taken by {listed(orders)}.",
        )

    def _hindrances(self) -> Iterator[Factor]:
        site, via, order = self.entry.site, self.actual.way, self.around.audit.whole(self.entry.job).order
        yield from (Factor("dock", place) for place in (site, self.place) if place in self._tables.docks)
        for each in (self._used, *self._others):
            yield from self._lanes.events.get(each.name, ())
        if order and order.opens is not None:
            yield Factor("opens", self.place)
        if self.service:
            yield Factor("timetable", self.service)
        elif site in self.around.sites_with_hours:
            yield Factor("hours", via, site)
        if self._used.available > self._tables.scenario.now:
            yield Factor("vehicle", via)

    def _vehicle_of_fleet(self) -> _Transport:
        """It is available once its earlier trips for this same order are over."""
        via = self.actual.way
        fleet = self._tables.fleets.get(via)
        route, back = self._earlier_trip()
        available = max(fleet.available if fleet else 0.0, -math.inf if route else back)
        return _Transport(via, fleet.cost if fleet else 0.0, 0.0, None, self.work, available)

    def _earlier_trip(self) -> tuple[list[Job], float]:
        """The others' goods on its vehicle's last trip before this one, and when that was back."""
        audit = self.around.audit
        own = audit.routes.get(self.entry.id)
        trips = self._lanes.trips[own.fleet, own.vehicle] if own else []
        earlier = (each for each in trips if each.departs < self.actual.start - self.around.negligible)
        if (last := max(earlier, key=lambda each: each.returns, default=None)) is None:
            return [], -math.inf
        return [audit.jobs[job] for job in last.jobs if job not in self._own], last.returns

    def _note_cargo(self) -> None:
        audit = self.around.audit
        route = audit.routes.get(self.entry.id)
        aboard = [audit.jobs[job] for job in route.jobs] if route else self._cargo_of(self.actual.way)
        self.shared = [job for job in aboard if job.id not in self._own]
        self.shared_from = max(
            (audit.entries[job.id].planned.finish or 0.0 for job in self.shared), default=-math.inf
        )
        earlier, self._back = self._earlier_trip()
        if earlier and self._back >= self.shared_from:
            self.shared, self.shared_from = earlier, self._back

    def _cargo_of(self, name: str) -> list[Job]:
        cargo = self.around.audit.shipments.get(name, ())
        return [each.entry.job for each in cargo if each.entry.id not in self._own]

    def _lost_under_way(self, real: float) -> Iterator[tuple[Factor, float]]:
        """The time that each factor added to the trip. The same is taken to happen at another time."""
        shipment, tables, via = self._shipment, self._tables, self.actual.way
        delays = [e for e in tables.events_of("delay", via) if shipment.departs < e.at <= shipment.arrives]
        delay = sum(event.duration or 0.0 for event in delays)
        if delays:
            yield factor_of(delays[0]), delay
        if drawn := tables.events_of("transit", via):
            row = next(iter(self._lanes.timetable.run(via)), None)
            mean = row.arrives - row.departs if row else self.work
            yield (
                factor_of(drawn[0]),
                max(0.0, real_transit(tables, shipment, row.to, mean) - mean if row else real - mean),
            )
        if fleet := tables.fleets.get(via):
            way = drive(tables, fleet, self.entry.site, self.place, shipment.departs)
            real = way.time if way else real
            reached = shipment.departs + real + delay
            waits = share_out(
                reached, shipment.arrives, self.around.obstacles.before_handover(shipment, reached)
            )
            route = self.around.audit.routes.get(self.entry.id)
            is_shared = route and any(job not in self._own for job in route.jobs)
            lost = max(0.0, shipment.arrives - reached - sum(time for _, time in waits))
            yield RIVALS if is_shared else Factor("hours", via, self.entry.site), lost
        closures = (e for e in tables.roads.closures if e.at <= shipment.departs < e.at + (e.duration or 0.0))
        if not drawn and not self.service and real > self.work and (closure := next(closures, None)):
            yield factor_of(closure), real - self.work

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        best = Timing(math.inf, math.inf)
        for transport in (self._used, *self._others):
            if transport is self._used or ready + self._transit(transport, removed) < best.end:
                for start, reached, name in self._departures(transport, ready, removed, since):
                    if name == self.actual.way:
                        reached += sum(time for factor, time in self._losses.items() if factor not in removed)
                    if (end := self._handover(reached, removed)) < best.end - self.around.negligible:
                        best = Timing(start, end, name)
        return best if math.isfinite(best.end) else Timing(ready, max(self.actual.end, ready + self.work))

    def _departures(
        self, transport: _Transport, ready: float, removed: Removed, since: float
    ) -> Iterator[Timing]:
        """When the goods could leave, and when they would reach the gate."""
        name, load, transit = transport.name, self.entry.job.load, self._transit(transport, removed)
        is_tour = name in self._tables.tours
        cargo = self.around.audit.shipments.get(name, ()) if is_tour and transport is not self._used else ()
        if cargo and (RIVALS not in removed or len(self._cargo_of(name)) < len(cargo)):
            departs = cargo[0].departs
            if departs >= ready and self._takes_it(name, transport.capacity, departs, removed):
                yield Timing(departs, departs + transit, name)
            return
        # A truck of its own costs more than a place on one that is shared.
        is_extra = is_tour and transport is not self._used and self.shared and RIVALS not in removed
        price, paid = (each.cost + each.unit_cost * load for each in (transport, self._used))
        if PRICE not in removed and (price > paid or is_extra):
            return
        if name in self._lanes.timetable.services:
            yield from self._next_run(name, ready, removed)
            if Factor("timetable", name) in removed:
                start = self._at_dock(self.entry.site, ready, removed)
                yield Timing(start, start + (0.0 if LEAD_TIME in removed else self.work), name)
            return
        start = self._with_others(ready, removed, since) if transport is self._used else ready
        start = self._leaving(transport, start, removed)
        if math.isfinite(start) and self._takes_it(name, transport.capacity, start, removed):
            yield Timing(start, start + transit, name)

    def _next_run(self, service: str, ready: float, removed: Removed) -> Iterator[Timing]:
        lanes, site = self._lanes, self.entry.site
        dock = None if Factor("dock", site) in removed else lanes.calendars.dock(site)
        delays = (self.around.events[each] for each in lanes.events.get(service, ()) if each.event == "delay")
        longest = max((sum(event.duration or 0.0 for event in events) for events in delays), default=0.0)
        for run in lanes.timetable.runs(service, ready - longest, self.actual.end):
            name = run[0].service
            capacity = min((row.capacity for row in run if row.capacity is not None), default=None)
            for row in run:
                way = connect(self._delayed(row, removed), site, self.place, lanes.roads, dock)
                is_open = way and way.departs >= ready - self.around.negligible
                if way and is_open and self._takes_it(name, capacity, way.departs, removed):
                    yield Timing(way.departs, way.departs if LEAD_TIME in removed else way.arrives, name)
                    return

    def _delayed(self, row: Service, removed: Removed) -> Service:
        later = 0.0
        for event in self._events("delay", row.service, removed):
            later += (event.duration or 0.0) if event.at <= row.departs + later else 0.0
        return (
            row.model_copy(update={"departs": row.departs + later, "arrives": row.arrives + later})
            if later
            else row
        )

    def _leaving(self, transport: _Transport, start: float, removed: Removed) -> float:
        """The first moment at which the vehicle, its hours, the dock and the time step all allow it."""
        name, site = transport.name, self.entry.site
        start = start if Factor("vehicle", name) in removed else max(start, transport.available)
        hours = self.around.calendar(None if Factor("hours", name, site) in removed else site, None, name, ())
        fleet, is_tour = self._tables.fleets.get(name), name in self._tables.tours
        while start <= self.actual.end:
            later = self._at_dock(site, hours.next_open(start), removed)
            for event in self._events("delay", name, removed):
                held = max(event.at, transport.available if is_tour else 0.0) + (event.duration or 0.0)
                later = max(later, event.not_before or held) if event.at <= later else later
            if fleet:
                back = later + 2 * self._transit(transport, removed) + fleet.stop_time
                closes = hours.closes_for_longer(later, longest_pause(fleet, self._tables.scenario), back)
                later = (
                    closes + self.around.negligible * 2 if closes < back - self.around.negligible else later
                )
            later = self._on_step(later, removed) if fleet or is_tour else later
            if later <= start + self.around.negligible:
                return start
            start = later
        return math.inf

    def _takes_it(self, name: str, capacity: float | None, departs: float, removed: Removed) -> bool:
        if name == self.actual.way:
            return True
        if self._events("cancellation", name, removed):
            return False
        for event in self._events("capacity_change", name, removed):
            capacity = event.capacity if event.at <= departs else capacity
        if capacity is None:
            return True
        cargo = () if name in self._tables.couriers else self.around.audit.shipments.get(name, ())
        aboard = sum(each.load for each in cargo if RIVALS not in removed or each.entry.id in self._own)
        return not lighter(capacity, aboard + self.entry.job.load)

    def _handover(self, reached: float, removed: Removed) -> float:
        order = self.around.audit.whole(self.entry.job).order
        if order and order.opens is not None and Factor("opens", self.place) not in removed:
            reached = max(reached, order.opens)
        return self._at_dock(self.place, reached, removed)

    def _at_dock(self, place: str, moment: float, removed: Removed) -> float:
        dock = None if Factor("dock", place) in removed else self._tables.docks.get(place)
        return moment if dock is None else max(moment, dock.next_open(moment - self.around.negligible))

    def _transit(self, transport: _Transport, removed: Removed) -> float:
        return 0.0 if LEAD_TIME in removed else transport.transit

    def _events(self, kind: str, name: str, removed: Removed) -> list[Event]:
        factor = Factor("event", name, "", kind)
        return [] if factor in removed else self.around.events.get(factor, [])
