"""What each machine does with its time: its changeovers, its closed hours, and its load by day or week."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, count, pairwise
from typing import NamedTuple

from ..entity_models.domain.calendars import Calendar, Interval, merged
from ..entity_models.domain.plan import Plan, PlannedOperation
from ..entity_models.domain.scenario import SECONDS_PER_UNIT, natural_key
from ..entity_models.verify.tables import Tables, grouped
from .ledger import Ledger

# A table of machines times periods is left out beyond this.
MOST_LOADS = 100_000


class Changeover(NamedTuple):
    """It ends when its operation starts. `time` is net of closed hours."""

    before: str | None
    family: str
    start: float
    time: float

    def __str__(self) -> str:
        return f"{self.before or ''} to {self.family}".lstrip()


class Load(NamedTuple):
    """Of the period from `start` on. `open` is net of downtime and breakdowns."""

    site: str
    machine: str
    start: float
    open: float
    work: float
    setup: float
    utilisation: float | None


def feeder_changeovers(ledger: Ledger) -> dict[PlannedOperation, str]:
    """Like "furnace: red to blue", at the first operation that needs the feeder's new family."""
    scenario, found = ledger.scenario, {}
    feeders = {(row.site, row.machine): row.feeder for row in scenario.feeders}
    if not feeders:
        return {}
    tables = Tables(scenario, ())
    fed = (row for row in ledger.own_operations(ledger.result.plan) if (row[0], row[1].machine) in feeders)
    for (site, feeder), rows in grouped(fed, lambda row: (row[0], feeders[row[0], row[1].machine])).items():
        state = tables.set_up_for.get((site, feeder))
        family = state.family if state else None
        for step in sorted((step for _, step in rows), key=lambda step: (step.start, step.finish)):
            if step.job not in ledger.jobs or (state and step.start < scenario.now):
                continue
            before, family = family, ledger.jobs[step.job].family
            if before != family and (setup := tables.setup(site, feeder, before, family, feeder=True)):
                found[step] = f"{feeder}: {Changeover(before, family, step.start - setup.time, setup.time)}"
    return found


def changeovers(ledger: Ledger, plan: Plan, since: float = -math.inf) -> dict[PlannedOperation, Changeover]:
    """Of the plan's operations from `since` on, which follow those that the result has before then."""
    scenario, found = ledger.scenario, {}
    if not scenario.setups:
        return {}
    steps = [row for row in ledger.own_operations(ledger.result.plan) if row[1].start < since]
    steps += [row for row in ledger.own_operations(plan) if row[1].start >= since]
    tables = Tables(scenario, ())
    for (site, machine), rows in grouped(steps, lambda row: (row[0], row[1].machine)).items():
        state, calendar = tables.set_up_for.get((site, machine)), running_hours(ledger, site, machine)
        family, free = state.family if state else None, -math.inf
        for step in sorted((step for _, step in rows), key=lambda step: step.start + step.finish):
            if step.job not in ledger.jobs or (state and step.start < step.finish <= scenario.now):
                continue
            before, family = family, ledger.jobs[step.job].family
            setup = tables.setup(site, machine, before, family)
            if setup and step.start >= since and not (state and step.start < scenario.now):
                start = min(max(calendar.begin(step.start, setup.time), free), step.start)
                found[step] = Changeover(before, family, start, setup.time)
            free = step.finish
    return found


def running_hours(ledger: Ledger, site: str, machine: str) -> Calendar:
    """Its working hours, less its downtime and breakdowns."""
    return ledger.calendars.machine(site, machine).with_breaks(ledger.stoppages.get((site, machine), ()))


def machine_loads(ledger: Ledger, days: int) -> Iterator[Load]:
    """For periods of 1 or 7 days, from `now` until the last work ends. A week begins on Monday."""
    plan, scenario = ledger.result.plan, ledger.scenario
    steps = grouped(ledger.own_operations(plan), lambda row: (row[0], row[1].machine))
    names = dict.fromkeys((row.site, row.machine) for row in scenario.operations if row.site in ledger.sites)
    end = max((step.finish for rows in steps.values() for _, step in rows), default=-math.inf)
    periods = (end - scenario.now) * SECONDS_PER_UNIT[scenario.time_unit] / SECONDS_PER_UNIT["day"] / days
    if not 0 < len(names) * periods <= MOST_LOADS:
        return
    edges, setups = _edges(ledger, days, end), changeovers(ledger, plan)
    for site, machine in sorted(names, key=lambda name: tuple(map(natural_key, name))):
        closed = _Total(running_hours(ledger, site, machine).closed(edges[0], edges[-1]))
        own = [step for _, step in steps.get((site, machine), ())]
        work = _Total((closed.outside(step.start), closed.outside(step.finish)) for step in own)
        set_up = (step for step in own if step in setups)
        setup = _Total((closed.outside(setups[step].start), closed.outside(step.start)) for step in set_up)
        for start, until in pairwise(edges):
            first, last = closed.outside(max(start, scenario.now)), closed.outside(until)
            busy = [round(each.inside(last) - each.inside(first), 9) for each in (work, setup)]
            open_time = round(last - first, 9)
            load = round(sum(busy) / open_time, 9) if open_time else None
            yield Load(site, machine, start, open_time, busy[0], busy[1], load)


def _edges(ledger: Ledger, days: int, end: float) -> list[float]:
    """Midnights on the wall clock, from the last one by `now` to the first one from `end` on."""
    now, calendar = ledger.scenario.now, ledger.calendars.site("")
    edges: list[float] = []
    for day in count(7 * (math.floor(now / calendar.week) - 1), days):
        edge = calendar.time_in(0, day * SECONDS_PER_UNIT["day"])
        if edge <= now:
            edges.clear()
        edges.append(edge)
        if edge >= end - calendar.tolerance.slack and edge > now:
            break
    return edges


class _Total:
    """How much time lies inside some intervals, up to any moment."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        self._intervals = merged(intervals)
        self._sums = [0.0, *accumulate(end - start for start, end in self._intervals)]

    def inside(self, moment: float) -> float:
        begun = bisect_right(self._intervals, (moment, math.inf))
        return self._sums[begun] - max(0.0, self._intervals[begun - 1][1] - moment) if begun else 0.0

    def outside(self, moment: float) -> float:
        return moment - self.inside(moment)
