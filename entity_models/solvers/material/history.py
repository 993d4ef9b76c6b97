"""What the past leaves to choose: the covers and lots that must stay, and the stock that is free."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...domain.events import delayed_stock
from ...domain.jobs import MADE, BillOfMaterials, Job, part_id
from ...domain.material import Cover, Lot, Material
from ...domain.plan import Plan, PlannedJob
from ...domain.production import Stock
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...problem.arrivals import Arrivals
from ...problem.past import PlanIndex, open_jobs
from ...problem.ways import Catalogue
from .terms import NO_TERMS, MaterialTerms

_NOISE = 1e-9


class Pile(NamedTuple):
    """Goods that are free to be given out. The surplus of a `lot` with stages to come must wait for it."""

    site: str
    product: str
    quantity: float
    available: float
    lot: str | None = None


_DateAndLot = tuple[float, str | None]


def free_stock(
    scenario: Scenario, tops: Sequence[Job], situation: Situation, extra: Sequence[Stock] = ()
) -> list[Pile]:
    """What can still be given out: stock, the surplus of begun lots, and what stopped orders have left."""
    return History(scenario, tops, situation, MaterialTerms(extra_stock=extra)).stock


class History:
    """The jobs that are `firm` by the terms count as begun.

    `kept` has the cover of each job that must keep it. A job that is to be made may still change its lot,
    unless that is one of the `lots` that stay. `material` is the part that no choice touches.
    """

    def __init__(
        self, scenario: Scenario, tops: Sequence[Job], situation: Situation, terms: MaterialTerms = NO_TERMS
    ) -> None:
        self._scenario, self._situation, self._sites = scenario, situation, scenario.owners
        firm, bill = terms.firm, BillOfMaterials(scenario)
        self.past, self.standing = PlanIndex(situation.started), PlanIndex(situation.standing or Plan())
        self.before = (situation.standing or Plan()).material | situation.started.material
        has_past = bool(self.past.jobs or self.before or firm or (scenario.frozen and self.standing.jobs))
        self.jobs = bill.explode(tops, self.before) if has_past else {top.id: top for top in tops}
        self._deliveries = {job: terms.supplies[job][1].site for job in firm if job in terms.supplies}
        self.open = open_jobs(scenario, self.jobs, situation, self.past)
        self.tops = [self.open[top.id] for top in tops if top.id in self.open]
        self._takers: dict[str, list[Job]] = defaultdict(list)
        self._taker_by_part: dict[str, Job] = {}
        for job in self.jobs.values():
            if job.cover.source == "lot":
                self._takers[job.cover.lot or ""].append(job)
                for row in bill.components.get(job.product, ()):
                    self._taker_by_part[part_id(job.id, row.component)] = job
        self._lives = {row.product: row.shelf_life for row in scenario.products}
        self._lotted = {(row.site, row.product) for row in scenario.lots}
        self.kept: dict[str, Cover] = {}
        self.lots: dict[str, Lot] = {}
        self.dissolved: dict[str, Lot] = {}
        self.frozen = self._frozen(scenario) if scenario.frozen else set()
        # A top job that is given up at infinity is only on hold, and keeps all that it has.
        held = {root for root, since in situation.started.undelivered.items() if math.isinf(since)}
        self._held = dict.fromkeys(job.id for job in self.jobs.values() if job.root in held)
        closed = (job for job in situation.started.material.covers if job not in self.open)
        given_up = (root for root in situation.started.undelivered if root in self.before.lots)
        self._keep([*self.past.jobs, *firm, *sorted(self.frozen), *self._held, *closed, *given_up])
        covers = {job: cover for job, cover in self.kept.items() if cover != MADE}
        self.material = Material(covers, self.lots | self.dissolved)
        stock = delayed_stock(scenario.stock, situation.events, scenario.now)
        self.stock = self._free([*stock, *terms.extra_stock])

    def site_of(self, job: str) -> str | None:
        """Where a kept job must stay: it has begun or is frozen there, or a part is bound for it there."""
        if job in self.past.jobs:
            return self.past.jobs[job].site
        if job in self.frozen:
            return self.standing.jobs[job].site
        return self.kept[job].site or next(self._sites_of_parts(self.jobs[job]), None)

    def feeding_kept_lots(self) -> Iterator[str]:
        """The jobs that cannot be dropped, as their parts go into a lot that stays."""
        for name in self.lots:
            if self.jobs[name].children:
                yield from (taker.id for taker in self._takers[name] if taker.id in self.kept)

    def _sites_of_parts(self, job: Job) -> Iterator[str]:
        for part in job.children:
            cover = self.kept.get(part, MADE)
            if part in self._deliveries:
                yield self._deliveries[part]
            elif cover.source == "split" and cover.site:
                yield cover.site
            elif self.past.has_left(part):
                yield next(self._arrivals.supplies(job, None)).site

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self._scenario)

    @cached_property
    def _arrivals(self) -> Arrivals:
        plans = self.past, self.standing
        return Arrivals(self._scenario, self.jobs, self._situation, plans, self._catalogue)

    def _above(self, job: Job) -> Job | None:
        """The job that this one is for. A part that goes into a lot is for a taker, or for the surplus."""
        return self._taker_by_part.get(job.id) or self.jobs.get(job.parent or "")

    def _frozen(self, scenario: Scenario) -> set[str]:
        """Goods that are only taken are frozen with their departure, or with the job that they go into."""
        until, frozen = self._situation.now + scenario.frozen, set()
        leads = {(row.site, row.product, row.supplier): row.time for row in scenario.purchasing}
        for job in self.open.values():
            row, operations = self.standing.jobs.get(job.id), self.standing.operations.get(job.id)
            if row is None or row.finish is None:
                continue
            if job.cover.source in ("make", "purchase"):
                is_bought = job.cover.source == "purchase"
                lead = leads.get((row.site, job.product, job.cover.supplier), 0.0) if is_bought else 0.0
                start = operations[0].start if operations else row.finish - lead
            else:
                start = math.inf if row.via is None or row.departs is None else row.departs
            if start < until or job.parent in frozen:
                frozen.add(job.id)
        return frozen

    def _keep(self, begun: list[str]) -> None:
        seen: set[str] = set()
        while begun:
            job = self.jobs.get(begun.pop())
            while job is not None and job.id not in seen:
                seen.add(job.id)
                begun += self._keep_lot(job) if job.is_lot else self._keep_cover(job)
                job = self._above(job)
        for name, cover in self.kept.items():
            if cover.source == "lot" and cover.lot not in self.lots:
                # Without its lot it may be too small to be made as it is, so it cannot stay frozen.
                self.kept[name] = Cover("make", cover.site)
                self.frozen.discard(name)

    def _keep_cover(self, job: Job) -> Iterable[str]:
        """Returns the jobs that must stay with it."""
        self.kept[job.id] = job.cover
        lot = self.before.lots.get(job.cover.lot or "") if job.cover.source == "lot" else None
        if lot is not None and (lot.source == "purchase" or self._is_tied(job)):
            return [job.cover.lot or ""] if self._has_goods(job.id) else []
        is_wanted = job.id in self.open and job.cover.source in ("split", "transfer")
        # What is left after a part delivery has never been planned.
        return [c for c in job.children if is_wanted and (c in self.before.covers or c in self.standing.jobs)]

    def _has_goods(self, job: str) -> bool:
        """Whether it has taken what covers it, or still will."""
        return job in self.open or job in self.past.jobs or job in self._held

    def _is_tied(self, job: Job) -> bool:
        """Whether it cannot be made apart from its lot."""
        is_load = self._is_load(self.before.lots[job.cover.lot or ""])
        return is_load or job.id in self.frozen or job.id in self._held

    def _is_load(self, lot: Lot) -> bool:
        """Whether it is one job's goods, made in one piece and cut into portions for their vehicles."""
        return lot.source == "make" and (lot.site, lot.product) not in self._lotted

    def _keep_lot(self, job: Job) -> Iterable[str]:
        lot, takers = self.before.lots[job.id], self._takers[job.id]
        wanted = [taker for taker in takers if self._has_goods(taker.id)]
        if job.id in self.past.jobs:
            self.lots[job.id] = lot
            finish = self.past.jobs[job.id].finish
            # Goods that are there, and whose components no job has to account for, are given out afresh.
            is_stock = not job.children and finish is not None and finish <= self._situation.now
            return [] if is_stock and not self._is_load(lot) else [taker.id for taker in takers]
        if wanted and (len(wanted) == len(takers) or not job.children):
            self.lots[job.id] = lot
            return [taker.id for taker in wanted]
        surplus = lot.quantity - math.fsum(taker.quantity for taker in takers)
        if surplus > _NOISE and job.children:
            self.dissolved[job.id] = replace(lot, quantity=surplus)
        elif not takers and job.id in self._situation.started.undelivered:
            self.dissolved[job.id] = lot
        return []

    def _free(self, rows: list[Stock]) -> list[Pile]:
        piles: dict[tuple[str, str], dict[_DateAndLot, float]] = defaultdict(lambda: defaultdict(float))
        stated = (Pile(row.site, row.product, row.quantity, row.available) for row in rows)
        for pile in (*stated, *self._leftovers(), *self._surpluses()):
            piles[pile.site, pile.product][pile.available, pile.lot] += pile.quantity
        for name, cover in self.kept.items():
            if cover.source == "stock" and self._has_goods(name):
                job = self.jobs[name]
                quantity = job.quantity - cover.lacking
                _take(piles[cover.site or "", job.product], quantity, cover.lot, self._dates(job))
        return [
            Pile(site, product, round(quantities[key], 9), *key)
            for (site, product), quantities in piles.items()
            for key in sorted(quantities, key=lambda key: (key[0], key[1] or ""))
            if quantities[key] > _NOISE and site in self._sites
        ]

    def _dates(self, job: Job) -> Callable[[float], float]:
        """How well the stock of each date suits the job. What has been taken was there by then."""
        row, now = self.past.jobs.get(job.id), self._situation.now

        def distance(date: float) -> float:
            was_there = row is None or date <= 0 or (date <= (row.finish or 0.0) and date < now)
            return abs(date - job.cover.available) if was_there or date == job.cover.available else math.inf

        return distance

    def _surpluses(self) -> Iterator[Pile]:
        for name, lot in self.lots.items():
            if row := self.past.jobs.get(name):
                finish = self._earliest_finish(name) if row.finish is None else row.finish
                takers = (job for job in self._takers[name] if job.id in self.kept)
                taken = (job.quantity for job in takers if self._has_goods(job.id))
                rest = lot.quantity - math.fsum(taken) - self._incomplete(self.jobs[name])
                yield Pile(lot.site, lot.product, rest, finish, name if row.finish is None else None)

    def _earliest_finish(self, lot: str) -> float:
        """Of a lot that is between two stages."""
        ways = self._catalogue.remaining_ways(self.jobs[lot], self.past)
        times = (sum(min(each.time for each in stage.options) for stage in way.stages) for way in ways)
        return max(self.past.last_finish(lot), self._situation.now) + min(times, default=0.0)

    def _incomplete(self, lot: Job) -> float:
        """The units of a begun lot whose order has stopped before their parts for a later stage had left."""
        staged = (part for part in lot.children if self.jobs[part].stage and not self.past.has_left(part))
        takers = (self._taker_by_part[part] for part in staged if part in self._taker_by_part)
        return math.fsum({job.id: job.quantity for job in takers if not self._has_goods(job.id)}.values())

    def _leftovers(self) -> Iterator[Pile]:
        given_up = self._situation.started.undelivered
        for row in self.past.jobs.values():
            job = self.jobs.get(row.job)
            if job is None or job.is_lot or row.finish is None or job.parent in self.past.jobs:
                continue
            life = self._lives.get(job.product)
            if life is not None and (job.root in given_up or self._situation.now > row.finish + life):
                continue
            is_stopped = job.root in self.dissolved or not (job.id in self._held or self._is_wanted(job))
            if is_stopped and row.arrives is None:
                yield Pile(row.site, job.product, job.quantity, row.finish)
            elif is_stopped and row.arrives is not None and (site := self._destination(job, row)):
                yield Pile(site, job.product, job.quantity, row.arrives)

    def _is_wanted(self, job: Job) -> bool:
        """A job that has left is no longer open, but the one that it is for still is."""
        above = self._above(job) if self.past.has_left(job.id) else None
        return job.id in self.open or (above is not None and above.id in self.open)

    def _destination(self, job: Job, row: PlannedJob) -> str | None:
        """None for goods that have gone to their customer."""
        parent = self.jobs.get(job.parent or "")
        if parent is None or (parent.cover.source == "split" and parent.parent not in self.jobs):
            return None
        if row.via is None:
            return row.site
        if parent.cover != MADE:
            return parent.cover.site
        planned = self.standing.jobs.get(parent.id)
        agreed = (agreement.site for agreement in self._situation.agreements if agreement.job == job.id)
        return planned.site if planned else next(agreed, None)


def _take(
    piles: dict[_DateAndLot, float], quantity: float, lot: str | None, distance: Callable[[float], float]
) -> None:
    suitable = (key for key in piles if distance(key[0]) < math.inf)
    for key in sorted(suitable, key=lambda key: (key[1] != lot, distance(key[0]))):
        taken = min(quantity, piles[key])
        piles[key] -= taken
        quantity -= taken
