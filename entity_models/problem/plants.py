"""Machines and feeders as they stand now: what they last ran, their changeovers, and when they stop."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import prod
from urllib.parse import unquote

from ..domain.calendars import Calendar, Calendars, Interval, merged
from ..domain.events import Event
from ..domain.jobs import Job, lots_of
from ..domain.plan import PlannedOperation
from ..domain.production import Setup, Site
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from .frozen import Frozen
from .model import Changeover, Machine, Plant, Slowdown
from .past import PlanIndex

_Key = tuple[str, str]
_Changeovers = dict[tuple[str | None, str], Changeover]


def changeovers(rows: Sequence[Setup], machine: str, *, site_wide: bool = True) -> _Changeovers:
    """The site's setups for one machine. Later rows here overrule earlier ones."""
    own = [row for row in rows if row.machine == machine]
    general = [row for row in rows if row.machine is None] if site_wide else []
    return {(row.origin, row.to): Changeover(row.time, row.cost) for row in general + own}


def slowdowns(events: Iterable[Event], now: float) -> tuple[Slowdown, ...]:
    """Where slowdowns overlap, their factors multiply."""
    spells = [
        Slowdown(event.at, event.at + event.duration, event.factor)
        for event in events
        if event.event == "slowdown" and event.duration and event.factor and event.at + event.duration > now
    ]
    moments = sorted({moment for spell in spells for moment in (spell.start, spell.end)})
    pieces = (
        Slowdown(start, end, prod(spell.factor for spell in spells if spell.start <= start < spell.end))
        for start, end in pairwise(moments)
    )
    return tuple(piece for piece in pieces if piece.factor != 1)


def breakdowns(events: Iterable[Event]) -> list[Interval]:
    return [(event.at, event.at + (event.duration or 0)) for event in events if event.event == "breakdown"]


class PlantBuilder:
    """Calendars are unrolled up to `horizon`."""

    def __init__(
        self,
        scenario: Scenario,
        jobs: Mapping[str, Job],
        situation: Situation,
        plans: tuple[PlanIndex, PlanIndex],
        horizon: float,
    ) -> None:
        self._scenario, self._jobs, self._now, self._horizon = scenario, jobs, situation.now, horizon
        self._past, self._standing = plans
        self._calendars = Calendars(scenario)
        self._machines: dict[str, dict[str, None]] = defaultdict(dict)
        for operation in scenario.operations:
            self._machines[operation.site][operation.machine] = None
        self._setups: dict[str, list[Setup]] = defaultdict(list)
        for setup in scenario.setups:
            self._setups[setup.site].append(setup)
        self._stops: dict[_Key, list[Interval]] = defaultdict(list)
        for stop in scenario.downtime:
            self._stops[stop.site, stop.machine].append((stop.start, stop.end))
        self._events: dict[tuple[str | None, str | None], list[Event]] = defaultdict(list)
        for event in situation.events:
            self._events[event.site, event.machine].append(event)
        self._feeders = {(row.site, row.machine): row.feeder for row in scenario.feeders}
        self._stated = {(row.site, row.machine): row for row in scenario.machines}
        self._busy_until: dict[str, float] = defaultdict(float)
        for row in self._past.jobs.values():
            self._busy_until[row.site] = max(self._busy_until[row.site], row.finish or 0.0)

    def plant(self, site: Site, frozen: Frozen, started_order: Sequence[str]) -> Plant:
        machines = {name: self._machine(site.site, name, frozen) for name in self._machines[site.site]}
        lines: dict[str, list[str]] = defaultdict(list)
        for machine in machines.values():
            if machine.feeder is not None:
                lines[machine.feeder].append(machine.name)
        return Plant(
            name=site.site,
            machines=machines,
            feeders={name: self._feeder(site.site, name, fed) for name, fed in lines.items()},
            permutation=site.permutation,
            started_order=tuple(started_order),
            makespan_cost=site.makespan_cost,
            busy_until=self._busy_until[site.site],
        )

    def _machine(self, site: str, name: str, frozen: Frozen) -> Machine:
        events = self._events.get((site, name), [])
        done = self._past.sequences.get((site, name), [])
        planned = self._standing.sequences.get((site, name), [])
        stated = self._stated.get((site, name))
        ready = self._now if stated is None or stated.ready is None else stated.ready
        machine = Machine(
            site=site,
            name=name,
            free=max([self._now, ready, *(row.finish for row in done)]),
            family=self._set_up_for(site, name, done[-1] if done else None),
            changeovers=changeovers(self._setups[site], name),
            slowdowns=slowdowns(events, self._now),
            queue=tuple((row.job, row.stage) for row in planned if (row.job, row.stage) in frozen.operations),
            feeder=self._feeders.get((site, name)),
        )
        calendar = self._calendars.machine(site, name).with_breaks(breakdowns(events))
        if machine.changeovers and ready <= self._now:
            machine = self._with_setup_under_way(machine, calendar, planned)
        since = self._now if machine.preparing is None else machine.preparing_since
        stops = tuple(stop for stop in merged(self._stops.get((site, name), ())) if stop[1] > since)
        return replace(machine, stops=stops, pauses=calendar.closed(since, self._horizon))

    def _with_setup_under_way(
        self, machine: Machine, calendar: Calendar, planned: list[PlannedOperation]
    ) -> Machine:
        upcoming = next((row for row in planned if not self._past.has_begun(row.job, row.stage)), None)
        if upcoming is None or (family := self._family(upcoming.job)) is None:
            return machine
        time = machine.changeover(machine.family, family).time
        done = self._past.sequences.get((machine.site, machine.name), [])
        since = max([calendar.begin(upcoming.start, time), self._scenario.now, *(row.finish for row in done)])
        if (stated := self._stated.get((machine.site, machine.name))) and stated.ready is not None:
            since = max(since, stated.ready)
        if time == 0 or since >= self._now:
            return machine
        return replace(machine, preparing=family, preparing_since=since)

    def _feeder(self, site: str, name: str, lines: list[str]) -> Machine:
        done = [row for line in lines for row in self._past.sequences.get((site, line), ())]
        last = max(done, key=lambda row: (row.finish, row.start), default=None)
        return Machine(
            site=site,
            name=name,
            free=max(self._scenario.now, 0.0 if last is None else last.finish),
            family=self._set_up_for(site, name, last),
            changeovers=changeovers(self._setups[site], name, site_wide=False),
        )

    def _set_up_for(self, site: str, name: str, last: PlannedOperation | None) -> str | None:
        """A row of `machines` holds until work ends after the scenario's `now`."""
        if (site, name) in self._stated and (last is None or last.finish <= self._scenario.now):
            return self._stated[site, name].family
        return None if last is None else self._family(last.job)

    def _family(self, job: str) -> str | None:
        """A machine may last have run a job that is no part of this round."""
        if job in self._jobs:
            return self._jobs[job].family
        if "/" in job:
            product: str | None = unquote(job.rpartition("/")[2])
        else:
            product = next((order.product for order in self._scenario.orders if job in lots_of(order)), None)
        families = (row.family for row in self._scenario.products if row.product == product)
        return next(families, None) or product
