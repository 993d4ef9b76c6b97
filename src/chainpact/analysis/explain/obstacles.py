"""What can stand in a job's way, and how a wait is shared out among those things."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...entity_models.domain.events import Event
from ...entity_models.domain.plan import PlannedOperation
from ...entity_models.verify.audit import Audit, Entry, Shipment
from ...entity_models.verify.calendars import Calendar
from ...entity_models.verify.machines import Work, feeder_sequences, sequences, setup_before
from ...entity_models.verify.services import runs_named
from ...io.clock import show_time
from .causes import Kind, span


class Obstacle(NamedTuple):
    """`text` completes the sentence "The job waits: ...". A rival's text is followed by its `subject`."""

    start: float
    end: float
    kind: Kind
    subject: str
    text: str


def share_out(start: float, end: float, obstacles: Iterable[Obstacle]) -> list[tuple[Obstacle, float]]:
    """Gives each moment of the wait to the first obstacle that covers it. Shares come in order of time."""
    left, shares = [(start, end)], []
    for obstacle in obstacles:
        if obstacle.start < end and start < obstacle.end:
            shares += [(max(a, obstacle.start), min(b, obstacle.end), obstacle) for a, b in left]
            cut = [((a, min(b, obstacle.start)), (max(a, obstacle.end), b)) for a, b in left]
            left = [(a, b) for pair in cut for a, b in pair if a < b]
    return [(obstacle, b - a) for a, b, obstacle in sorted(shares) if a < b]


def always(kind: Kind, subject: str, text: str) -> Obstacle:
    return Obstacle(-math.inf, math.inf, kind, subject, text)


class Obstacles:
    """Each method lists the most telling obstacles first."""

    def __init__(self, audit: Audit) -> None:
        self._audit, self._tables = audit, audit.tables
        self.machines, self._feeders = sequences(audit), feeder_sequences(audit)

    def supply(self, entry: Entry) -> Iterator[Obstacle]:
        """Stock that is not there yet, and other orders that hold back the lot which the job is for."""
        job = entry.job
        if job.cover.source == "stock":
            text = f"its stock of {job.product} is there only from {self._time(job.cover.available)}"
            yield Obstacle(-math.inf, job.cover.available, "stock", job.product, text)
        taker = max(self._audit.takers.get(job.id, [job]), key=lambda each: each.release)
        if job.cover.source != "purchase" and (order := self._audit.orders.get(taker.root)):
            text = "its lot is shared, and cannot start before the release of"
            yield Obstacle(-math.inf, taker.release, "rival", order.order, text)

    def there_from(self, part: Entry) -> float:
        """When a part is at its destination. One that lies there in stock or in a lot may be taken later."""
        job, lot = part.job, self._audit.entries.get(part.job.cover.lot or "")
        if job.cover.source == "split":
            portions = (self._audit.entries.get(name) for name in job.children)
            return max((self.there_from(each) for each in portions if each), default=0.0)
        if part.planned.via is None and job.cover.source == "stock":
            return job.cover.available
        return (lot.planned.finish if lot and part.planned.via is None else part.planned.arrives) or 0.0

    def stoppages(self, site: str, machine: str, start: float, end: float) -> Iterator[Obstacle]:
        for event in self._tables.events_of("breakdown", machine, site):
            yield self._event(event, machine, f"{machine} broke down")
        for begins, ends in self._tables.downtime(site, machine).intervals:
            yield Obstacle(begins, ends, "machine", machine, f"{machine} has planned downtime")
        for begins, ends in closed_times(self._tables.calendar(site, machine=machine), start, end):
            yield Obstacle(begins, ends, "machine", machine, f"{machine} is outside its working hours")

    def before_work(self, entry: Entry, operation: PlannedOperation, ready: float) -> Iterator[Obstacle]:
        machine = operation.machine
        yield from self.stoppages(entry.site, machine, ready, operation.start)
        works = self.machines[entry.site, machine]
        ahead = list(itertools.takewhile(lambda work: work.operation is not operation, works))
        for work in ahead:
            if work.operation.finish > ready:
                yield self._rival(work, work.operation.start, f"{machine} is busy with")
        yield from self._setups(machine, works[: len(ahead) + 1], ready)
        yield from self.feeding(entry, operation)
        if ahead:
            yield self._rival(ahead[-1], -math.inf, f"{machine} is kept free for")
        yield from self._time_step("machine", machine, operation.start)

    def _time_step(self, kind: Kind, subject: str, start: float) -> Iterator[Obstacle]:
        if step := self._audit.scenario.time_step:
            length = span(step, self._audit.scenario)
            text = f"with a time_step of {length}, {subject} starts only at {self._time(start)}"
            yield Obstacle(start - step, start, kind, subject, text)

    def outside_work(self, entry: Entry, start: float, end: float) -> Iterator[Obstacle]:
        job = entry.job
        offer = self._tables.outsourcing.get((entry.site, job.product)) if entry.planned.outsourced else None
        purchase = self._tables.offer(entry.site, job) if job.cover.source == "purchase" else None
        if (offer and offer.working_time) or (purchase and purchase.working_time):
            text = f"its time counts only in the working hours of {entry.site}"
            for begins, ends in closed_times(self._tables.calendar(entry.site), start, end):
                yield Obstacle(begins, ends, "outsourcing", entry.site, text)

    def before_handover(self, shipment: Shipment, reached: float) -> Iterator[Obstacle]:
        """Only what lasts up to the handover has held it up."""
        order = self._audit.whole(shipment.entry.job).order
        place, until = shipment.entry.destination or "", shipment.arrives
        for obstacle in self._dock(place, reached, until):
            if not self._audit.times.less(obstacle.end, until):
                yield obstacle
                until = obstacle.start
        if order and order.opens is not None and not self._audit.times.less(order.opens, until):
            text = f"{place} takes it only from {self._time(order.opens)}"
            yield Obstacle(-math.inf, order.opens, "departure", place, text)

    def _dock(self, place: str, start: float, end: float) -> Iterator[Obstacle]:
        for begins, ends in (
            closed_times(self._tables.docks[place], start, end) if place in self._tables.docks else ()
        ):
            if begins < end:
                yield Obstacle(begins, ends, "departure", place, f"the dock of {place} is closed")

    def _rival(self, work: Work, since: float, text: str) -> Obstacle:
        return Obstacle(since, work.operation.finish, "rival", self._order_of(work.entry), text)

    def _order_of(self, entry: Entry) -> str:
        order = self._audit.orders.get(entry.job.root)
        return entry.job.root if order is None else order.order

    def _setups(self, machine: str, works: list[Work], since: float) -> Iterator[Obstacle]:
        for before, work in itertools.pairwise([None, *works]):
            if (
                work
                and (start := work.operation.start) > since
                and (setup := setup_before(self._audit, machine, before, work))
            ):
                text = f"{machine} is set up for {work.entry.job.family}"
                yield Obstacle(start - setup.time, start, "machine", machine, text)

    def feeding(self, entry: Entry, operation: PlannedOperation) -> Iterator[Obstacle]:
        for row in self._audit.scenario.feeders:
            if (row.site, row.machine) != (entry.site, operation.machine):
                continue
            works = self._feeders[row.site, row.feeder]
            ahead = itertools.takewhile(lambda work: work.operation is not operation, works)
            others = [work for work in ahead if work.entry.job.family != entry.job.family]
            last = max(others, key=lambda work: work.operation.finish, default=None)
            family, free = (last.entry.job.family, last.operation.finish) if last else (None, 0.0)
            if last:
                yield self._rival(last, -math.inf, f"{row.feeder} supplies {family} for")
            if setup := setup_before(self._audit, row.feeder, last, Work(entry, operation), feeder=True):
                text = f"{row.feeder} changes to {entry.job.family}"
                yield Obstacle(free, free + setup.time, "machine", row.feeder, text)

    def before_departure(self, entry: Entry, via: str, ready: float, departs: float) -> Iterator[Obstacle]:
        for event in self._tables.events_of("delay", via):
            if event.at <= departs:
                held = self._event(event, via, f"{via} was delayed")
                until = departs if via in self._tables.tours or runs_named(self._tables, via) else held.end
                yield held._replace(start=until - (event.duration or 0), end=until)
        if runs_named(self._tables, via):
            yield always("departure", via, f"goods for {via} leave only at {self._time(departs)}")
        yield from self._vehicle(entry, via, ready, departs)
        yield from self._dock(entry.site, ready, departs)
        yield from self._cargo(entry, via, departs)
        yield from self._closed_roads(via, departs)
        if via in self._tables.tours or via in self._tables.fleets:
            yield from self._time_step("departure", via, departs)

    def _vehicle(self, entry: Entry, via: str, ready: float, departs: float) -> Iterator[Obstacle]:
        vehicle = self._tables.tours.get(via) or self._tables.fleets.get(via)
        if vehicle is None:
            yield from (
                self._off_duty(entry.site, via, ready, departs) if self._tables.couriers.get(via) else ()
            )
            return
        available = vehicle.available
        if isinstance(available, str):
            available = max((shipment.arrives for shipment in self._audit.shipments[available]), default=0.0)
        text = f"{via} is available only from {self._time(available)}"
        yield Obstacle(-math.inf, available, "departure", via, text)
        yield from self._off_duty(entry.site, via, ready, departs)
        routes = [route for route in self._audit.plan.routes if route.fleet == via]
        own = {route.vehicle for route in routes if entry.id in route.jobs}
        for route in routes:
            if route.vehicle in own and route.departs < departs:
                text = f"its vehicle of {via} is on an earlier trip"
                yield Obstacle(-math.inf, route.returns, "departure", via, text)

    def _off_duty(self, site: str, via: str, start: float, end: float) -> Iterator[Obstacle]:
        for begins, ends in closed_times(self._tables.calendar(site, transport=via), start, end):
            yield Obstacle(begins, ends, "departure", via, f"{via} is outside its working hours")

    def _cargo(self, entry: Entry, via: str, departs: float) -> Iterator[Obstacle]:
        if via not in self._tables.couriers:
            cargo = [
                other.entry for other in self._audit.shipments[via] if math.isclose(other.departs, departs)
            ]
            last = max(cargo, key=lambda other: other.planned.finish or 0.0, default=entry)
            text = f"{via} is held for"
            yield Obstacle(-math.inf, last.planned.finish or 0.0, "rival", self._order_of(last), text)

    def _closed_roads(self, via: str, departs: float) -> Iterator[Obstacle]:
        tour = self._tables.tours.get(via)
        if tour is None or tour.transit is not None or tour.lead_time is not None:
            return
        for event in self._tables.roads.closures:
            if event.at <= departs and self._is_detour(tour.origin, tour.to, event.at):
                road = f"{event.origin} - {event.to}"
                yield self._event(event, road, f"the road {road} was closed")

    def _is_detour(self, origin: str, to: str, departs: float) -> bool:
        return self._tables.roads.way(origin, to, departs) != self._tables.roads.way(origin, to)

    def _event(self, event: Event, subject: str, text: str) -> Obstacle:
        ends = event.at + (event.duration or 0)
        return Obstacle(event.at, ends, "event", subject, f"{text} at {self._time(event.at)}")

    def _time(self, moment: float) -> str:
        return show_time(moment, self._audit.scenario)


def closed_times(calendar: Calendar, start: float, end: float) -> Iterator[tuple[float, float]]:
    for opens, closes in calendar.stretches(start):
        if opens > start:
            yield start, opens
        if closes >= end:
            return
        start = closes
