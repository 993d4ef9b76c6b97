"""An operation, fitted into the gaps that the other orders leave on its machines."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator

from ....entity_models.domain.plan import PlannedOperation
from ....entity_models.domain.production import Operation
from ....entity_models.verify.audit import Entry
from ....entity_models.verify.calendars import Calendar
from ....entity_models.verify.machines import Work
from ..causes import listed
from ..factors import LEAD_TIME, PRICE, RIVALS, TIME_STEP, Factor, Removed
from .steps import Step, Surroundings, Timing

_MOST_RIVALS_NAMED = 3


class MachineWork(Step):
    """`own` are the order's jobs. Without the other orders, a shared lot would have only `own_quantity`."""

    def __init__(
        self,
        around: Surroundings,
        entry: Entry,
        operation: PlannedOperation,
        after: Iterable[Step],
        own: Collection[str],
    ) -> None:
        super().__init__(around, entry, Timing(operation.start, operation.finish, operation.machine), after)
        job, site = entry.job, entry.site
        self._own, self.own_quantity = own, job.quantity
        self._row = around.tables.operations[site, job.product, operation.stage, operation.machine]
        is_pinned = any(pin.machine == operation.machine for pin in around.pins.get(job.id, ()))
        self.rows = [self._row] if is_pinned else around.machines[site, job.product, operation.stage]
        self.work = self._row.time + self._row.unit_time * job.quantity
        self._hours, self._setup = Factor("hours", site=site), Factor("setup", operation.machine, site)
        self._feeding = list(around.obstacles.feeding(entry, operation))
        self._in_turn = site in around.permutation_sites
        self.factors = {LEAD_TIME, PRICE, RIVALS, TIME_STEP}
        if site in around.sites_with_hours:
            self.factors.add(self._hours)
        if site in around.sites_with_setups:
            self.factors.add(self._setup)
        self._pin = Factor("pin", job.id, site)
        starts = (pin.start for pin in around.pins.get(job.id, ()) if pin.start is not None)
        if any(abs(start - operation.start) <= around.negligible for start in starts):
            self.factors.add(self._pin)
        for row in self.rows:
            self._note_events(self._event("breakdown", row), self._event("slowdown", row))
            if around.tables.downtime(site, row.machine).intervals:
                self.factors.add(Factor("downtime", row.machine, site))

    def rivalry(self) -> tuple[list[str], str]:
        entry, free = self.entry, self.previous.soonest.end if self.previous else -math.inf
        machine = self.timing(self.ready, free, frozenset({RIVALS}), may_overtake=False).way
        rivals = list(self._rivals(machine, self.ready))
        waited_for = [
            each
            for each in rivals
            if self.ready < each.operation.finish and each.operation.start < self.soonest.start
        ]
        feeder = next(
            (each for each in self._feeding if each.kind == "rival" and each.end > self.ready), None
        )
        if feeder and not waited_for:
            return [feeder.subject], f"{self.name} waits at {entry.site}, as {feeder.text} {feeder.subject}."
        if self.shared and (not waited_for or self.shared_from > self.ready):
            return super().rivalry()
        orders = self.around.orders_of(each.entry.job for each in waited_for or rivals)
        many = f"{len(waited_for or rivals)} other jobs"
        busy = listed(orders) if 0 < len(orders) <= _MOST_RIVALS_NAMED else many
        return orders, f"{self.name} waits for {machine} at {entry.site}, which is busy with {busy}."

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        ready = max(self._with_others(ready, removed, since), self._fed(removed, since))
        ready = max(ready, self.actual.start) if self._pin in self.factors - removed else ready
        rows = (row for row in self.rows if PRICE in removed or self._price(row) <= self._price(self._row))
        timings = (self._first_gap(row, ready, free, removed, since) for row in rows)
        return min(timings, key=lambda timing: (timing.end, timing.way != self.actual.way))

    def _first_gap(self, row: Operation, ready: float, free: float, removed: Removed, since: float) -> Timing:
        quantity = self.own_quantity if RIVALS in removed else self.entry.job.quantity
        time = 0.0 if LEAD_TIME in removed else row.time + row.unit_time * quantity
        calendar, slack = self._calendar(row, removed), self.around.negligible
        state = self.around.tables.set_up_for.get((row.site, row.machine))
        now = self.around.audit.scenario.now
        family, idle = (state.family, max(now, state.ready or now)) if state else (None, now)
        if self.previous and row is self._row:
            family, idle = self.previous.entry.job.family, max(idle, free)
        free = idle

        stoppages = {self._event("breakdown", row), Factor("downtime", row.machine, row.site)} & removed
        is_brought_forward = bool(stoppages) and math.isfinite(since) and row is self._row
        if is_brought_forward and RIVALS not in removed:
            ready = max(ready, self._end_of_queue(removed))

        def placed() -> Timing:
            setup = self._changeover(row, family, self.entry.job.family, removed)
            return self._placed(row, max(ready, calendar.earliest_end(free, setup)), time, removed)

        for rival in () if RIVALS in removed else self._rivals(row.machine, max(ready, since)):
            begins, ends = rival.operation.start, rival.operation.finish
            if (ends <= since and ready < since) or (
                is_brought_forward and ends <= self.soonest.start + slack
            ):
                continue
            if not self._in_turn and max(ready, free) + time <= begins + slack:
                timing = placed()
                back = self._changeover(row, self.entry.job.family, rival.entry.job.family, removed)
                if calendar.earliest_end(timing.end, back) <= begins + slack:
                    return timing
            if ends > free - slack and not (state and ends <= now):
                free, family = ends, rival.entry.job.family
        return placed()

    def _end_of_queue(self, removed: Removed) -> float:
        """Without a stoppage, the others that have queued ahead of it would use the time first."""
        row, tables, free = self._row, self.around.tables, self.around.audit.scenario.now
        for entry, operation in self._rivals(row.machine, self.ready):
            if self.ready < operation.finish <= self.soonest.start + self.around.negligible:
                theirs = tables.operations[row.site, entry.job.product, operation.stage, row.machine]
                time = theirs.time + theirs.unit_time * entry.job.quantity
                free = self._calendar(row, removed).earliest_end(max(free, entry.job.release), time)
        return free

    def _rivals(self, machine: str, since: float) -> Iterator[Work]:
        """The others' work from the last that is over by then, as far as it could be in the way."""
        works = self.around.obstacles.machines.get((self.entry.site, machine), [])
        first = bisect_right(works, since, key=lambda work: work.operation.finish)
        until = self.actual.end - self.around.negligible
        last = bisect_left(works, until, key=lambda work: work.operation.start)
        return (work for work in works[max(first - 1, 0) : last] if work.entry.id not in self._own)

    def _placed(self, row: Operation, start: float, time: float, removed: Removed) -> Timing:
        """From `start` on, in open time and clear of downtime."""
        tables, site, calendar = self.around.tables, row.site, self._calendar(row, removed)
        downtime = Factor("downtime", row.machine, site)
        stops = tables.downtime(site, row.machine) if downtime in self.factors - removed else None
        while start <= self.actual.end:
            opens = calendar.next_open(start)
            if (start := self._on_step(opens, removed)) > opens + self.around.negligible:
                continue
            is_slow = self._event("slowdown", row) not in removed
            slowdowns = tables.slowdowns(site, row.machine, start) if is_slow else []
            end = calendar.earliest_end(start, time * math.prod(event.factor or 1 for event in slowdowns))
            if not (stop := stops and stops.overlap(start, end)):
                return Timing(start, end, row.machine)
            start = stop[1]
        return Timing(start, start + time, row.machine)

    def _fed(self, removed: Removed, since: float) -> float:
        """When the feeder can supply its family."""
        free = self.around.audit.scenario.now
        for each in self._feeding:
            if each.kind == "rival" and RIVALS not in removed and each.end > since:
                free = each.end
            elif each.kind != "rival" and self._setup not in removed:
                free += each.end - each.start
        return free

    def _calendar(self, row: Operation, removed: Removed) -> Calendar:
        is_broken = self._event("breakdown", row) not in removed
        closed = self.around.tables.breakdowns(row.site, row.machine) if is_broken else []
        site = None if self._hours in removed else row.site
        return self.around.calendar(site, row.machine, None, tuple(closed))

    def _changeover(self, row: Operation, before: str | None, after: str, removed: Removed) -> float:
        setup = self.around.tables.setup(row.site, row.machine, before, after)
        return setup.time if setup and self._setup not in removed else 0.0

    def _price(self, row: Operation) -> float:
        return row.cost + row.unit_cost * self.entry.job.quantity

    def _event(self, kind: str, row: Operation) -> Factor:
        return Factor("event", row.machine, row.site, kind)
