"""One step on an order's way, and the plan around it. Work and shipping have their own modules."""

import math
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

from ....entity_models.domain.events import delayed_stock
from ....entity_models.domain.jobs import Job
from ....entity_models.domain.plan import Agreement
from ....entity_models.verify.audit import Audit, Entry
from ....entity_models.verify.calendars import Calendar, Interval
from ....entity_models.verify.tables import grouped
from ....entity_models.verify.tolerance import lighter
from ..causes import listed
from ..factors import ALLOCATION, LEAD_TIME, PRICE, RIVALS, TIME_STEP, Factor, Removed, factor_of
from ..obstacles import Obstacles


class Timing(NamedTuple):
    """`way` is the machine, transport or supplier."""

    start: float
    end: float
    way: str = ""


class Surroundings:
    """The look-ups that the steps of all orders share."""

    def __init__(self, audit: Audit, obstacles: Obstacles, agreements: Iterable[Agreement]) -> None:
        self.agreements = {row.job: row for row in agreements}
        self.audit, self.tables, self.obstacles = audit, audit.tables, obstacles
        scenario = audit.scenario
        self.negligible = audit.times.tolerance.verified
        self.events = grouped(self.tables.events, factor_of)
        self.placed = {row.order: row.placed for row in scenario.orders}
        self.pins = grouped(scenario.pins, lambda row: row.job)
        self.machines = grouped(scenario.operations, lambda row: (row.site, row.product, row.stage))
        stock = delayed_stock(scenario.stock, self.tables.events, scenario.now)
        self.stock = grouped(stock, lambda row: (row.site, row.product))
        self.promised = {
            (row.site, row.product, row.available): first.available
            for row, first in zip(stock, scenario.stock, strict=True)
        }
        jobs = (entry.job for entry in audit.entries.values() if entry.job.stock_site)
        self.taken = grouped(jobs, lambda job: (job.stock_site, job.product))
        lots = (entry for entry in audit.entries.values() if entry.job.is_lot)
        self._lots = grouped(lots, lambda entry: (entry.site, entry.job.product))
        self.permutation_sites = {row.site for row in scenario.sites if row.permutation}
        self.sites_with_hours = {row.site for row in scenario.shifts} | {row.site for row in scenario.breaks}
        self.sites_with_setups = {row.site for row in scenario.setups}
        self.calendar = cache(self._calendar)

    def lot_of(self, job: Job) -> Entry | None:
        """The lot that it takes from. In a run, the surplus of a lot that has begun is called stock."""
        if job.cover.source != "stock":
            return self.audit.entries.get(job.cover.lot or "")
        place, since = (job.stock_site or "", job.product), job.cover.available
        if (*place, since) in self.promised:
            return None
        lots = self._lots.get(place, ())
        return next(
            (lot for lot in lots if abs((lot.planned.finish or 0.0) - since) <= self.negligible), None
        )

    def takers_of(self, lot: Entry) -> list[Job]:
        later = (job for job in self.taken.get((lot.site, lot.job.product), ()) if self.lot_of(job) is lot)
        return [*self.audit.takers.get(lot.id, ()), *later]

    def orders_of(self, jobs: Iterable[Job]) -> list[str]:
        orders = self.audit.orders
        return list(dict.fromkeys(orders[job.root].order if job.root in orders else job.root for job in jobs))

    def _calendar(
        self, site: str | None, machine: str | None, transport: str | None, closed: tuple[Interval, ...]
    ) -> Calendar:
        """Without a site, there are no working hours."""
        if site is None:
            return Calendar(None, closed, self.audit.times)
        return self.tables.calendar(site, machine=machine, transport=transport, closed=closed)


class Step:
    """By itself, a step only waits for those that it comes `after`.

    `actual` are its times in the result, and `soonest` those that it could have with nothing removed, when
    it is `ready`. `work` is its net time. Others' goods that it is `shared` with are ready at `shared_from`,
    and could not be before their `shared_release`.
    """

    def __init__(self, around: Surroundings, entry: Entry, actual: Timing, after: Iterable["Step"]) -> None:
        self.around, self.entry, self.actual, self.after = around, entry, actual, list(after)
        self.factors: set[Factor] = set()
        self.ready, self.soonest, self.work = -math.inf, actual, 0.0
        self.shared: list[Job] = []
        self.shared_from = self.shared_release = -math.inf
        self.previous: Step | None = None
        # Rivals that were gone by then never held it up, and a new plan might let it go ahead of them.
        self.contested_from = -math.inf
        self._known: dict[tuple[float, float, Removed, float], Timing] = {}

    @property
    def name(self) -> str:
        job = self.entry.job
        return f"{job.id} ({job.product})" if job.is_lot else job.id

    def timing(self, ready: float, free: float, removed: Removed, *, may_overtake: bool) -> Timing:
        """`free` is when the order's `previous` step on the same machine ends."""
        since = self.contested_from if may_overtake else -math.inf
        key = ready, free, removed & self.factors, since
        if key not in self._known:
            found, slack = self._timing(*key), self.around.negligible
            is_in_time = max(ready, free) <= self.actual.start + slack
            self._known[key] = self.actual if is_in_time and self.actual.end < found.end + slack else found
        return self._known[key]

    def settle(self, ready: float, free: float) -> None:
        """Notes how soon it could be as things are. Others' goods count only if it has to wait for them."""
        self.ready, self.contested_from = ready, ready
        if (shared_from := self.shared_from) > self.shared_release:
            self.shared_from = self.shared_release
            if shared_from > self._timing(ready, free, frozenset(), -math.inf).start + self.around.negligible:
                self.shared_from = shared_from
        self.soonest = self.timing(ready, free, frozenset(), may_overtake=False)

    def rivalry(self) -> tuple[list[str], str]:
        """The other orders that are in its way, and a sentence on how."""
        orders = self.around.orders_of(self.shared)
        return orders, f"Its {self.entry.job.product} shares {self.entry.id} with {listed(orders)}."

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        return Timing(ready, ready)

    def _with_others(self, ready: float, removed: Removed, since: float) -> float:
        if RIVALS in removed:
            return ready
        return max(ready, self.shared_from if self.shared_from > since else self.shared_release)

    def _on_step(self, moment: float, removed: Removed) -> float:
        step = self.around.audit.scenario.time_step
        if not step or TIME_STEP in removed:
            return moment
        clock = self.around.tables.clock
        nearest = clock.nearest_step(moment, step)
        return nearest if nearest >= moment - self.around.negligible else clock.repeated(nearest, step, 1)

    def _note_events(self, *factors: Factor) -> None:
        self.factors.update(factor for factor in factors if factor in self.around.events)


class Stated(Step):
    """Progress is fact, so only what remains of it after `now` could be quicker."""

    def __init__(self, around: Surroundings, entry: Entry, actual: Timing) -> None:
        super().__init__(around, entry, actual, ())
        self.factors, self.work = {LEAD_TIME}, max(0.0, actual.end - around.audit.scenario.now)

    def timing(self, ready: float, free: float, removed: Removed, *, may_overtake: bool) -> Timing:
        return self.actual._replace(end=self.actual.end - (self.work if LEAD_TIME in removed else 0.0))


class Taking(Step):
    """Taking goods from stock, which may have to come in first."""

    def __init__(self, around: Surroundings, entry: Entry) -> None:
        finish = entry.planned.finish or 0.0
        super().__init__(around, entry, Timing(finish, finish), ())
        self._late = Factor("stock", entry.job.product, entry.site)
        self._delay = Factor("event", entry.job.product, entry.site, "supply_delay")
        self.factors = {self._late} if entry.job.cover.available > around.audit.scenario.now else set()
        self._note_events(self._delay)

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        job, available = self.entry.job, self.entry.job.cover.available
        if self._delay in removed:
            available = self.around.promised.get((self.entry.site, job.product, available), available)
        start = ready if self._late in removed else max(ready, available)
        return Timing(start, start)


class OthersStock(Step):
    """The job could be at a place from `available` on, if other orders had not been given the stock there."""

    def __init__(self, step: Step, place: str, takers: list[Job], available: float) -> None:
        super().__init__(step.around, step.entry, Timing(step.actual.end, step.actual.end), [step])
        self._place, self._takers, self._available = place, takers, available
        self.factors = {ALLOCATION}

    @classmethod
    def following(cls, step: Step, place: str, own: Collection[str], floor: float) -> Step:
        """The step itself, if no such stock would do."""
        around, job = step.around, step.entry.job
        takers = around.taken.get((place, job.product), [])
        others = [each for each in takers if each.root not in own]
        wanted = job.quantity + sum(each.quantity for each in takers if each.root in own and each is not job)
        there = 0.0
        for row in sorted(around.stock[place, job.product], key=lambda row: row.available) if others else ():
            there += row.quantity
            if not lighter(there, wanted):
                return cls(step, place, others, max(floor, row.available))
        return step

    def rivalry(self) -> tuple[list[str], str]:
        orders = self.around.orders_of(self._takers)
        return orders, f"The stock of {self.entry.job.product} at {self._place} goes to {listed(orders)}."

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        moment = min(ready, self._available) if ALLOCATION in removed else ready
        return Timing(moment, moment)


class Outside(Step):
    """A purchase, or outsourced work."""

    def __init__(self, around: Surroundings, entry: Entry, after: Iterable[Step]) -> None:
        job, tables, finish = entry.job, around.tables, entry.planned.finish or 0.0
        start = finish if entry.start is None else entry.start
        self._delayed_by = 0.0 if entry.earliest_start is None else start - entry.earliest_start
        super().__init__(
            around, entry, Timing(start - self._delayed_by, finish, job.cover.supplier or ""), after
        )
        self._delay = Factor("event", job.product, entry.site, "supply_delay")
        self._hours = Factor("hours", site=entry.site)
        self.factors = {
            LEAD_TIME,
            PRICE,
            RIVALS,
            *([self._hours] if entry.site in around.sites_with_hours else []),
        }
        self._note_events(self._delay)
        if job.cover.source == "purchase":
            rows = (row for row in tables.purchasing[job.product] if row.site == entry.site)
            self._offers = {row.supplier or "": (row.time, row.working_time) for row in rows}
        else:
            row = tables.outsourcing[entry.site, job.product]
            self._offers = {self.actual.way: (row.time + row.unit_time * job.quantity, row.working_time)}
        self.work = self._offers[self.actual.way][0]

    def _timing(self, ready: float, free: float, removed: Removed, since: float) -> Timing:
        start, timings = self._with_others(ready, removed, since), []
        for supplier, (time, working_time) in self._offers.items():
            if supplier == self.actual.way or PRICE in removed:
                site = self.entry.site if working_time and self._hours not in removed else None
                hours = self.around.calendar(site, None, None, ())
                end = hours.earliest_end(start, 0.0 if LEAD_TIME in removed else time)
                timings.append(
                    Timing(start, end + (0.0 if self._delay in removed else self._delayed_by), supplier)
                )
        return min(timings, key=lambda timing: timing.end)
