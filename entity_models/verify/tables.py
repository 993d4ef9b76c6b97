"""A scenario's tables and the events that happened, indexed for look-up."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from ..domain.events import Event, EventKind
from ..domain.jobs import Job
from ..domain.production import Purchasing, Setup
from ..domain.scenario import Scenario
from ..domain.tolerance import Tolerance
from .calendars import Calendar, Clock, Interval, Spans, Week
from .roads import Roads
from .tolerance import Times

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> defaultdict[_Key, list[_Item]]:
    groups: defaultdict[_Key, list[_Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


class Tables:
    def __init__(self, scenario: Scenario, events: Sequence[Event]) -> None:
        self.scenario = scenario
        self.times, self.clock = Times(Tolerance.of(scenario)), Clock(scenario)
        self.events = sorted(events, key=lambda event: event.at)
        self.owners = scenario.owners
        self.products = {row.product: row for row in scenario.products}
        self.operations = {
            (row.site, row.product, row.stage, row.machine): row for row in scenario.operations
        }
        self.outsourcing = {(row.site, row.product): row for row in scenario.outsourcing}
        self.stages = {
            key: sorted({row.stage for row in rows})
            for key, rows in grouped(scenario.operations, lambda row: (row.site, row.product)).items()
        }
        self.makers: dict[str, list[str]] = defaultdict(list)
        for site, product in sorted({*self.stages, *self.outsourcing}):
            self.makers[product].append(site)
        producers = {site for sites in self.makers.values() for site in sites}
        self.warehouses = {row.site for row in scenario.sites if row.warehouse or row.site not in producers}
        self.purchasing = grouped(scenario.purchasing, lambda row: row.product)
        self.lot_sizes = {(row.site, row.product): row for row in scenario.lots}
        self.tours = {row.tour: row for row in scenario.tours}
        self.services = grouped(scenario.timetable, lambda row: row.service)
        self.couriers = grouped(scenario.couriers, lambda row: row.courier)
        self.fleets = {row.fleet: row for row in scenario.fleets}
        self.places = {row.place: (row.x, row.y) for row in scenario.places}
        closures = [event for event in self.events if event.event == "road_closed"]
        self.roads = Roads(scenario.roads, closures, self.times)
        self.docks = {
            place: Calendar(Week(self.clock, rows), (), self.times)
            for place, rows in grouped(scenario.docks, lambda row: row.place).items()
        }
        self.set_up_for = {(row.site, row.machine): row for row in scenario.machines}
        self._holding = {(row.site, row.product): row.cost for row in scenario.holding}
        self._setups = {(row.site, row.machine, row.origin, row.to): row for row in scenario.setups}
        self._downtime = grouped(scenario.downtime, lambda row: (row.site, row.machine))
        self._shifts = grouped(scenario.shifts, lambda row: (row.site, row.machine, row.transport))
        self._breaks = grouped(scenario.breaks, lambda row: (row.site, row.machine, row.transport))
        self._events = grouped(self.events, _subject)

    def holding_rate(self, site: str, product: str) -> float:
        return self._holding.get((site, product), self._holding.get((site, None), 0.0))

    def offer(self, site: str, job: Job) -> Purchasing | None:
        """The row by which a site buys a job from the supplier that its cover names."""
        rows = self.purchasing.get(job.product, ())
        return next((row for row in rows if (row.site, row.supplier) == (site, job.cover.supplier)), None)

    def setup(
        self, site: str, machine: str, before: str | None, after: str, *, feeder: bool = False
    ) -> Setup | None:
        if before == after:
            return None
        names = [machine] if feeder else [machine, None]
        rows = (self._setups.get((site, name, origin, after)) for origin in (before, None) for name in names)
        return next((row for row in rows if row is not None), None)

    def events_of(self, kind: EventKind, name: str, site: str | None = None) -> list[Event]:
        """The events of one kind, by time, that hit a transport, an order, or a site's machine or product."""
        return self._events.get((kind, name, site), [])

    def downtime(self, site: str, machine: str) -> Spans:
        return Spans(((row.start, row.end) for row in self._downtime[site, machine]), self.times)

    def breakdowns(self, site: str, machine: str) -> list[Interval]:
        events = self.events_of("breakdown", machine, site)
        return [(event.at, event.at + (event.duration or 0)) for event in events]

    def slowdowns(self, site: str, machine: str, start: float) -> list[Event]:
        events = self.events_of("slowdown", machine, site)
        return [event for event in events if self.times.within(start, event.at, event.duration or 0)]

    def calendar(
        self,
        site: str,
        *,
        machine: str | None = None,
        transport: str | None = None,
        closed: Iterable[Interval] = (),
    ) -> Calendar:
        """Without a machine or a transport, the site's. Only its own rows bind a courier."""
        own = site, machine, transport
        common = own if transport and self.couriers.get(transport) else (site, None, None)
        shifts = self._shifts[own] or self._shifts[common]
        breaks = [(row.start, row.end) for row in self._breaks[own] + self._breaks[common]]
        return Calendar(Week(self.clock, shifts) if shifts else None, [*breaks, *closed], self.times)


def _subject(event: Event) -> tuple[EventKind, str | None, str | None]:
    if event.event in ("breakdown", "slowdown"):
        return event.event, event.machine, event.site
    if event.event == "supply_delay":
        return event.event, event.product, event.site
    if event.event in ("due_change", "order_cancelled"):
        return event.event, event.order, None
    return event.event, event.transport, None
