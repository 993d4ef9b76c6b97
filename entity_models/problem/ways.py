"""The ways to make each job, and what narrows them: its progress, a pin, or a lane without transport."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace

from ..domain.calendars import Calendars
from ..domain.demand import Pin
from ..domain.jobs import Job
from ..domain.production import LotSizing, Operation, Outsourcing
from ..domain.scenario import Scenario
from ..domain.tolerance import fits
from .model import Interval, Option, Stage, Way
from .past import PlanIndex

Ways = tuple[Way, ...]


class Catalogue:
    """How the scenario's sites make and hold each product."""

    def __init__(self, scenario: Scenario) -> None:
        self._sites = {row.site for row in scenario.sites}
        self._holding = {(row.site, row.product): row.cost for row in scenario.holding}
        self._operations: dict[str, dict[str, dict[int, list[Operation]]]] = defaultdict(dict)
        for row in scenario.operations:
            self._operations[row.product].setdefault(row.site, {}).setdefault(row.stage, []).append(row)
        self._outsourcing: dict[str, list[Outsourcing]] = defaultdict(list)
        for offer in scenario.outsourcing:
            self._outsourcing[offer.product].append(offer)
        self._purchasing = {(row.site, row.product, row.supplier): row for row in scenario.purchasing}
        self._lot_sizes = {(row.site, row.product): row for row in scenario.lots}
        self._known: dict[tuple[str, float], Ways] = {}

    def holding(self, job: Job, site: str) -> float:
        """What the whole job costs at the site in one unit of time."""
        rate = self._holding.get((site, job.product))
        return job.quantity * (self._holding.get((site, None), 0.0) if rate is None else rate)

    def ways(self, job: Job) -> Ways:
        cover, site = job.cover, job.cover.site
        if cover.source == "make":
            ways = self._made(job)
            if job.is_lot:
                # Without a row in `lots` it is one job's load, which may be outsourced as a whole.
                is_shared = (site, job.product) in self._lot_sizes
                ways = tuple(replace(way, holding=0.0) for way in ways if way.stages or not is_shared)
            return ways if site is None else at_sites(ways, [site])
        if site is None or (site not in self._sites and cover.source != "split"):
            return ()
        holding = 0.0 if job.is_lot else self.holding(job, site)
        if cover.source != "purchase":
            return (Way(site, holding=holding),)
        row = self._purchasing.get((site, job.product, cover.supplier))
        if row is None:
            return ()
        return (Way(site, time=row.time, cost=row.cost + row.unit_cost * job.quantity, holding=holding),)

    def halts(self, job: Job, way: Way) -> bool:
        """Whether the time of a way without machines counts only while its site is open."""
        if job.cover.source == "purchase":
            return self._purchasing[way.site, job.product, job.cover.supplier].working_time
        return way.outsourced and any(
            row.working_time for row in self._outsourcing[job.product] if row.site == way.site
        )

    def _made(self, job: Job) -> Ways:
        key = job.product, job.quantity
        if key not in self._known:
            own = [self._on_machines(job, site) for site in self._operations[job.product]]
            bought = [self._outsourced(job, offer) for offer in self._outsourcing[job.product]]
            self._known[key] = tuple(way for way in own + bought if way.site in self._sites)
        return self._known[key]

    def remaining_ways(self, job: Job, past: PlanIndex) -> Ways:
        """All ways for a job that has not started, and the rest of its own way for one that has."""
        record = past.jobs.get(job.id)
        if record is None:
            return self.ways(job)
        return tuple(
            _rest(way, job.id, past)
            for way in self.ways(job)
            if (way.site, way.outsourced) == (record.site, record.outsourced)
        )

    def within_lot_sizes(self, job: Job, ways: Ways) -> Ways:
        """Without the machines of sites that may not make this quantity in one piece.

        If nothing else is left, the job is only being priced, and would be taken from a lot.
        """
        if not self._lot_sizes:
            return ways
        rows = (self._lot_sizes.get((way.site, job.product)) if way.stages else None for way in ways)
        kept = (way for way, row in zip(ways, rows, strict=True) if row is None or _allows(row, job.quantity))
        return tuple(kept) or ways

    def _on_machines(self, job: Job, site: str) -> Way:
        stages = tuple(
            Stage(number, tuple(Option(row.machine, *_time_and_cost(row, job)) for row in rows))
            for number, rows in sorted(self._operations[job.product][site].items())
        )
        return Way(site, stages=stages, holding=self.holding(job, site))

    def _outsourced(self, job: Job, offer: Outsourcing) -> Way:
        time, cost = _time_and_cost(offer, job)
        return Way(offer.site, True, time=time, cost=cost, holding=self.holding(job, offer.site))


def _allows(row: LotSizing, quantity: float) -> bool:
    whole = row.multiple is None or math.isclose(quantity, round(quantity / row.multiple) * row.multiple)
    return whole and fits(row.min_lot, quantity) and fits(quantity, row.max_lot or math.inf)


def _time_and_cost(row: Operation | Outsourcing, job: Job) -> tuple[float, float]:
    return row.time + row.unit_time * job.quantity, row.cost + row.unit_cost * job.quantity


def _rest(way: Way, job: str, past: PlanIndex) -> Way:
    if stages := tuple(stage for stage in way.stages if not past.has_begun(job, stage.number)):
        return replace(way, stages=stages)
    finished = past.last_finish(job) if way.stages else past.jobs[job].finish
    return way if finished is None else Way(way.site, way.outsourced, holding=way.holding, finished=finished)


def with_working_time(
    scenario: Scenario, jobs: Mapping[str, Job], ways: Mapping[str, Ways], span: Interval
) -> dict[str, Ways]:
    """The ways that change because work outside halts while the site is closed, within the span."""
    working = {(row.site, row.product, "make", None) for row in scenario.outsourcing if row.working_time}
    bought = {
        (row.site, row.product, "purchase", row.supplier) for row in scenario.purchasing if row.working_time
    }
    offers = {*working, *bought}
    calendars = Calendars(scenario)
    closed = {site: calendars.site(site).closed(*span) for site, *_ in offers}
    return {
        job.id: tuple(
            replace(way, pauses=closed[way.site])
            if way.time and (way.site, job.product, job.cover.source, job.cover.supplier) in offers
            else way
            for way in ways[job.id]
        )
        for job in (jobs.values() if offers else ())
    }


def duration(way: Way, pick: Callable[[Iterable[float]], float]) -> float:
    """How long the way takes if `pick` chooses among the times of each stage."""
    return way.time + sum(pick(option.time for option in stage.options) for stage in way.stages)


def at_sites(ways: Ways, sites: Collection[str]) -> Ways:
    kept = tuple(way for way in ways if way.site in sites)
    return ways if len(kept) == len(ways) else kept


def with_options(way: Way, allowed: Callable[[int, str], bool]) -> Way:
    """Keeps the machines that are `allowed` for each stage. A stage that would have none keeps all."""
    stages = tuple(
        Stage(
            stage.number, tuple(o for o in stage.options if allowed(stage.number, o.machine)) or stage.options
        )
        for stage in way.stages
    )
    return replace(way, stages=stages)


def pinned(ways: Ways, pin: Pin) -> Ways:
    """The ways that obey the pin. A pin on a stage that has begun changes nothing."""
    if pin.site is not None:
        ways = at_sites(ways, [pin.site])

    def obeys(stage: int, machine: str) -> bool:
        return machine == pin.machine and pin.stage in (None, stage)

    if pin.start is not None:
        ways = tuple(way for way in ways if way.stages) or ways
    able = [way for way in ways if any(obeys(s.number, o.machine) for s in way.stages for o in s.options)]
    return tuple(with_options(way, obeys) for way in able) or ways


def connected(
    jobs: Mapping[str, Job],
    ways: Mapping[str, Ways],
    places: Mapping[str, str],
    is_served: Callable[[str, str], bool],
) -> dict[str, Ways]:
    """The ways that belong to some complete, connected tree. `places` says where each top job goes."""
    kept = dict(ways)
    for job in reversed(list(jobs.values())):
        if job.parent in kept:
            sources = {way.site for way in kept[job.id]}
            targets = {way.site for way in kept[job.parent]}
            fed = {target for target in targets if any(is_served(site, target) for site in sources)}
            kept[job.parent] = at_sites(kept[job.parent], fed)
    for job in jobs.values():
        targets = {way.site for way in kept[job.parent]} if job.parent in kept else {places[job.id]}
        useful = {way.site for way in kept[job.id] if any(is_served(way.site, place) for place in targets)}
        kept[job.id] = at_sites(kept[job.id], useful)
    return kept
