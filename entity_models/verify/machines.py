"""Operations side by side: durations, overlaps, setups, downtime, feeders and permutation sites."""

import graphlib
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from ..domain.jobs import Job
from ..domain.plan import PlannedOperation
from ..domain.production import Operation, Setup
from .audit import Audit, Entry
from .tables import grouped
from .tolerance import show


class Work(NamedTuple):
    entry: Entry
    operation: PlannedOperation

    @property
    def middle(self) -> float:
        """Sorts an operation of no length correctly against a neighbour that rounding has moved."""
        return (self.operation.start + self.operation.finish) / 2

    def __str__(self) -> str:
        return f"{self.entry.id} (stage {self.operation.stage})"


def _in_order(audit: Audit) -> list[Work]:
    """All work in the order of time. Ties keep the plan's order."""
    listed = {(row.job, row.stage): index for index, row in enumerate(audit.plan.operations)}
    works = [Work(entry, operation) for entry in audit.entries.values() for operation in entry.operations]
    return sorted(
        works, key=lambda work: (audit.times.key(work.middle), listed[work.entry.id, work.operation.stage])
    )


def sequences(audit: Audit) -> dict[tuple[str, str], list[Work]]:
    """The work of each (site, machine) in the order of time."""
    return grouped(_in_order(audit), lambda work: (work.entry.site, work.operation.machine))


def setup_before(
    audit: Audit, name: str, before: Work | None, work: Work, feeder: bool = False
) -> Setup | None:
    """The changeover of a machine or feeder. Its row in `machines` stands for all work that ends by `now`."""
    site, family = work.entry.site, before.entry.job.family if before else None
    if (stated := audit.tables.set_up_for.get((site, name))) is not None:
        if audit.stated_work(work.entry, work.operation.stage):
            return None
        if before is None or before.operation.finish <= audit.scenario.now:
            family = stated.family
    return audit.tables.setup(site, name, family, work.entry.job.family, feeder=feeder)


def check_machines(audit: Audit) -> None:
    for (site, name), works in sequences(audit).items():
        machine = _Machine(audit, site, name)
        for before, work in itertools.pairwise([None, *works]):
            if work is not None:
                machine.check(before, work)


class _Machine:
    def __init__(self, audit: Audit, site: str, name: str) -> None:
        self.audit, self.site, self.name = audit, site, name
        self.label = f"{name} at {site}"
        stated = audit.tables.set_up_for.get((site, name))
        self.ready = -math.inf if stated is None or stated.ready is None else stated.ready
        self.breakdowns = audit.tables.breakdowns(site, name)
        self.downtime = audit.tables.downtime(site, name)
        self.hours = audit.tables.calendar(site, machine=name)
        self.calendar = audit.tables.calendar(site, machine=name, closed=self.breakdowns)
        stopped = [*self.breakdowns, *self.downtime.intervals]
        self.calendar_with_downtime = audit.tables.calendar(site, machine=name, closed=stopped)

    def check(self, before: Work | None, work: Work) -> None:
        audit, job, operation = self.audit, work.entry.job, work.operation
        row = audit.tables.operations.get((self.site, job.product, operation.stage, self.name))
        if row is None:
            audit.reject(
                "machine", f"{work} runs on {self.label}, which cannot do that stage of {job.product}"
            )
            return
        setup = setup_before(audit, self.name, before, work)
        audit.charge("processing", self.site, job.id, row.cost + row.unit_cost * job.quantity)
        audit.charge("setup", self.site, job.id, setup.cost if setup else 0.0)
        fact = audit.stated_work(work.entry, operation.stage)
        if fact is None:
            audit.check_step(operation.start, f"{work} starts")
            self._check_start(before, work, setup.time if setup else 0.0)
            self._check_duration(work, row)
        elif fact.finish is None and audit.times.less(operation.finish, operation.start + _time_of(row, job)):
            audit.reject("duration", f"{work} ends at {show(operation.finish)}, before its work can be done")

    def _check_start(self, before: Work | None, work: Work, setup: float) -> None:
        start = work.operation.start
        starts = f"{work} starts on {self.label} at {show(start)}"
        if before and self.audit.times.less(start, before.operation.finish):
            self.audit.reject("overlap", f"{starts}, before {before} ends at {show(before.operation.finish)}")
        elif self.audit.times.less(start, self.ready):
            self.audit.reject("setup", f"{starts}, before the machine is ready at {show(self.ready)}")
        elif not (self.calendar.is_open(start) and self.hours.lets_start(start)):
            broken = any(begin <= start < end for begin, end in self.breakdowns)
            rule, state = ("breakdown", "broken down") if broken else ("working_hours", "closed")
            self.audit.reject(rule, f"{starts}, while it is {state}")
        elif setup:
            free = max(before.operation.finish if before else -math.inf, self.audit.scenario.now, self.ready)
            ready = self.calendar.earliest_end(max(free, self.downtime.last_end(start)), setup)
            if self.audit.times.less(start, ready):
                self.audit.reject("setup", f"{starts}, but its setup cannot end before {show(ready)}")

    def _check_duration(self, work: Work, row: Operation) -> None:
        start, finish = work.operation.start, work.operation.finish
        slowdowns = self.audit.tables.slowdowns(self.site, self.name, start)
        factor = math.prod(event.factor or 1 for event in slowdowns)
        time = _time_of(row, work.entry.job) * factor
        stop = self.downtime.overlap(start, finish)
        if stop and not self._pushed_into(stop[0], start):
            self.audit.reject(
                "downtime",
                f"{work} runs on {self.label} in its downtime from {show(stop[0])} to {show(stop[1])}",
            )
            stop = None
        calendar = self.calendar_with_downtime if stop else self.calendar
        if not calendar.fits(start, time, finish):
            self.audit.reject(
                "duration",
                f"{work} starts on {self.label} at {show(start)} and takes {show(time)}, "
                f"so it ends at {show(calendar.earliest_end(start, time))}, not at {show(finish)}",
            )

    def _pushed_into(self, stop: float, start: float) -> bool:
        """A breakdown can push started work into planned downtime, over which it then pauses."""
        return any(start < begin < stop for begin, _ in self.breakdowns)


def _time_of(row: Operation, job: Job) -> float:
    return row.time + row.unit_time * job.quantity


def feeder_sequences(audit: Audit) -> dict[tuple[str, str], list[Work]]:
    """The work on all lines of each (site, feeder) in the order of time."""
    feeders = {(row.site, row.machine): (row.site, row.feeder) for row in audit.scenario.feeders}
    works = _in_order(audit) if feeders else []
    fed = (work for work in works if (work.entry.site, work.operation.machine) in feeders)
    return grouped(fed, lambda work: feeders[work.entry.site, work.operation.machine])


def check_feeders(audit: Audit) -> None:
    for (site, feeder), works in feeder_sequences(audit).items():
        last, free = None, -math.inf
        if (site, feeder) in audit.tables.set_up_for:
            works = [work for work in works if not _is_over(audit, work)]
        for after, group in itertools.groupby(works, lambda work: work.entry.job.family):
            campaign = list(group)
            first = min(campaign, key=lambda work: work.operation.start)
            setup = setup_before(audit, feeder, last, first, feeder=True)
            audit.charge("setup", site, first.entry.id, setup.cost if setup else 0.0)
            ready = max(free, audit.scenario.now) + setup.time if setup else free
            if audit.times.less(first.operation.start, ready) and not audit.stated_work(
                first.entry, first.operation.stage
            ):
                audit.reject(
                    "feeder",
                    f"{first} starts at {show(first.operation.start)}, "
                    f"but {feeder} at {site} cannot supply {after} before {show(ready)}",
                )
            last = max(campaign, key=lambda work: work.operation.finish)
            free = max(free, last.operation.finish)


def _is_over(audit: Audit, work: Work) -> bool:
    is_stated = audit.stated_work(work.entry, work.operation.stage) is not None
    return is_stated and work.operation.finish <= audit.scenario.now


def check_permutation(audit: Audit) -> None:
    sites = [row.site for row in audit.scenario.sites if row.permutation]
    machines = grouped(sequences(audit).items() if sites else (), lambda item: item[0][0])
    for site in sites:
        order: graphlib.TopologicalSorter[str | tuple[str, int]] = graphlib.TopologicalSorter()
        for (_, machine), works in machines[site]:
            for index, (earlier, later) in enumerate(itertools.pairwise(_simultaneous(audit, works))):
                order.add((machine, index), *sorted(earlier - later))
                for job in sorted(later - earlier):
                    order.add(job, (machine, index))
        try:
            order.prepare()
        except graphlib.CycleError as error:
            jobs = sorted({node for node in error.args[1] if isinstance(node, str)})
            audit.reject(
                "permutation", f"{site} does not keep one order of {', '.join(jobs)} on all machines"
            )


def _simultaneous(audit: Audit, works: list[Work]) -> Iterator[set[str]]:
    """Groups the jobs that have no order: stated facts, and operations of no length at one instant."""
    facts = {work.entry.id for work in works if audit.stated_work(work.entry, work.operation.stage)}
    group, moment = facts, -math.inf
    for work in works:
        if not audit.stated_work(work.entry, work.operation.stage):
            if audit.times.differs(moment, work.middle):
                yield group
                group = set()
            group.add(work.entry.id)
            moment = work.middle
    yield group
