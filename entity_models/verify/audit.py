"""The state of one verification: the plan as read so far, the broken rules and the charges."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..domain.demand import Order, Progress
from ..domain.events import Event
from ..domain.jobs import Job
from ..domain.plan import Plan, PlannedJob, PlannedOperation
from ..domain.scenario import Scenario, natural_key
from .tables import Tables, grouped
from .tolerance import show
from .verdict import Charge, Verdict, Violation

_KINDS = ("processing", "setup", "outsourcing", "transport", "holding", "earliness", "lateness")


@dataclass(slots=True)
class Entry:
    """A job with its part of the plan. The checks fill in `start` and `destination`.

    A job that `is_bought` comes from another company, and its row only says where and when it arrives.
    """

    job: Job
    planned: PlannedJob
    operations: list[PlannedOperation] = field(default_factory=list)
    start: float | None = None
    destination: str | None = None
    is_bought: bool = False
    earliest_start: float | None = None
    """Of work outside, if supply delays have held it up."""

    @property
    def id(self) -> str:
        return self.job.id

    @property
    def site(self) -> str:
        return self.planned.site


@dataclass(frozen=True, slots=True)
class Shipment:
    """A job that has left on a transport."""

    entry: Entry
    via: str
    departs: float
    arrives: float

    @property
    def load(self) -> float:
        return self.entry.job.load


class Audit:
    def __init__(
        self,
        scenario: Scenario,
        jobs: Mapping[str, Job],
        plan: Plan,
        events: Sequence[Event],
        roots: Collection[str] | None,
    ) -> None:
        self.scenario = scenario
        self.plan = plan
        self.tables = Tables(scenario, events)
        self.times = self.tables.times
        self.jobs = jobs
        self.orders: dict[str, Order] = {job.id: job.order for job in self.jobs.values() if job.order}
        self.roots = set(self.orders if roots is None else roots)
        self.unserved = set(plan.unserved)
        self.facts = grouped(scenario.progress, lambda row: row.job)
        self.counted = {row.job for row in scenario.schedule if row.source == "stock"}
        self.routes = {job: route for route in plan.routes for job in route.jobs}
        self.lots = [job for job in jobs.values() if job.is_lot]
        self.splits = [job for job in jobs.values() if job.cover.source == "split"]
        self.takers = grouped((job for job in jobs.values() if job.cover.source == "lot"), _lot_of)
        self.has_stops = bool(plan.undelivered or plan.unserved) or any(
            event.event == "order_cancelled" for event in events
        )
        self.taken_for_facts: dict[str, tuple[str, float]] = {}
        self.entries: dict[str, Entry] = {}
        self.shipments: dict[str, list[Shipment]] = defaultdict(list)
        self.missed: set[str] = set()
        self.spoiled: list[str] = []
        self._violations: list[Violation] = []
        self._charges: list[Charge] = []
        self._stops: dict[str, float] = {}
        self._wanted: dict[str, bool] = {}
        self._transfers: dict[str, float] = defaultdict(float)

    def cancelled_at(self, root: str) -> float:
        """When the order was cancelled. Infinite if never, or only after this lot was delivered."""
        events = root in self.orders and self.tables.events_of("order_cancelled", self.orders[root].order)
        if not events:
            return math.inf
        arrives = self.entries[root].planned.arrives if root in self.entries else None
        return math.inf if arrives is not None and self.times.less(arrives, events[0].at) else events[0].at

    def parent(self, job: Job) -> Job | None:
        return None if job.parent is None else self.jobs.get(job.parent)

    def whole(self, job: Job) -> Job:
        """The job that this is a portion of, or else itself."""
        while self.splits and (parent := self.parent(job)) and parent.cover.source == "split":
            job = parent
        return job

    def origin_of_need(self, job: Job) -> Job:
        """The order or component that these goods are, through all splits and warehouses."""
        while (parent := self.parent(job)) and parent.cover.source in ("split", "transfer"):
            job = parent
        return job

    def portions(self, job: Job) -> Iterator[Job]:
        """The pieces in which a job reaches its destination."""
        if job.cover.source != "split":
            yield job
            return
        for child in filter(None, map(self.jobs.get, job.children)):
            yield from self.portions(child)

    def served_root(self, job: Job) -> str | None:
        """The top job that this one stops with. None for a part of a lot that goes on without it."""
        while self.lots and (parent := self.parent(job)):
            if not parent.is_lot or parent.id in self.plan.undelivered:
                job = parent
            elif parent.id in self.entries and not self.is_forgone(job):
                return None
            else:
                job = self.jobs.get(job.id.rpartition("/")[0], parent)
        return job.root

    def is_forgone(self, part: Job) -> bool:
        """Whether a lot's later stage does without this part, and the job that it was for without the lot."""
        lot, entry = self.parent(part), self.entries.get(part.id)
        if part.stage is None or lot is None or not lot.is_lot or part.root == lot.id:
            return False
        if entry is not None and entry.planned.arrives is not None:
            return False
        stages = self.tables.stages.get((lot.cover.site or "", lot.product), [])
        taker = self.entries.get(part.id.rpartition("/")[0])
        is_taken = taker is not None and taker.planned.finish is not None
        return not is_taken and bool(stages) and stages[0] < part.stage <= stages[-1]

    def stopped_at(self, job: Job) -> float:
        """When work on a job ended for good. An order that is left out by choice never had a claim."""
        root = self.served_root(job) if self.has_stops else None
        if root is None:
            return math.inf
        if root not in self._stops:
            left_out = self.plan.undelivered.get(root, 0.0 if root in self.unserved else math.inf)
            self._stops[root] = min(self.cancelled_at(root), left_out)
        return self._stops[root]

    def must_complete(self, job: Job) -> bool:
        """A lot and its parts must be complete as long as a job that takes from it must."""
        if job.id in self.taken_for_facts or (self.lots and self.is_forgone(job)):
            return False
        if (self.lots or self.taken_for_facts) and (parent := self.parent(job)):
            return self.must_complete(parent)
        if not job.is_lot:
            return job.root in self.roots and self.stopped_at(job) == math.inf
        if job.id not in self._wanted:
            self._wanted[job.id] = False
            self._wanted[job.id] = any(map(self.must_complete, self.takers.get(job.id, ())))
        return self._wanted[job.id]

    def destinations(self, entry: Entry) -> list[str]:
        """Where a job may go. There is a choice only if its parent was never started."""
        job = entry.job
        if job.parent is None:
            return [entry.site if job.order is None else job.order.customer]
        parent, whole = self.entries.get(job.parent), self.jobs[job.parent]
        if parent and (parent.planned.finish is not None or parent.operations):
            return [parent.site]
        if whole.cover.site is not None and (whole.is_lot or whole.cover.source != "make"):
            return [whole.cover.site]
        return self.tables.makers[whole.product]

    def stage_needing(self, entry: Entry, part: Job) -> int | None:
        """The stage of a job that a part must be there for. None if the job runs on no machine."""
        stages = self.tables.stages.get((entry.site, entry.job.product))
        if not stages or entry.planned.outsourced or entry.job.cover.source != "make":
            return None
        return stages[0] if part.stage is None else next((n for n in stages if n >= part.stage), stages[0])

    def needed_at(self, entry: Entry, part: Job) -> float | None:
        """When a part goes into a job. None if the job never gets that far."""
        stage = None if part.stage is None else self.stage_needing(entry, part)
        if stage is None:
            return entry.start
        return next((row.start for row in entry.operations if row.stage == stage), None)

    def use_is_stated(self, entry: Entry, part: Job) -> bool:
        """Whether `progress` says that the work which needs this part has begun."""
        if entry.id not in self.facts or entry.job.cover.source != "make":
            return False
        stage = self.stage_needing(entry, part)
        return stage is None or self.stated_work(entry, stage) is not None

    def stated_work(self, entry: Entry, stage: int) -> Progress | None:
        """The `progress` row of an operation. Rows that name no stage fill the open ones in order of time."""
        rows = [
            row for row in self.facts.get(entry.id, ()) if row.start is not None or row.finish is not None
        ]
        if not rows:
            return None
        stated = {row.stage: row for row in rows}
        stages = self.tables.stages.get((entry.site, entry.job.product), [])
        unnumbered = sorted((row for row in rows if row.stage is None), key=_begun)
        stated |= zip((number for number in stages if number not in stated), unnumbered, strict=False)
        return stated.get(stage)

    def start_is_stated(self, entry: Entry) -> bool:
        """Stock that went into a started job needs no row of its own."""
        if entry.operations:
            return self.stated_work(entry, entry.operations[0].stage) is not None
        return entry.id in self.facts or entry.id in self.taken_for_facts or entry.is_bought

    def stated_trip(self, entry: Entry) -> Progress | None:
        return next((row for row in self.facts.get(entry.id, ()) if row.via is not None), None)

    def check_step(self, moment: float, what: str) -> None:
        step = self.scenario.time_step
        if step and self.times.differs(moment, self.tables.clock.nearest_step(moment, step)):
            self.reject("time_step", f"{what} at {show(moment)}, which is no multiple of {show(step)}")

    def is_delivered(self, root: str) -> bool:
        return root in self.entries and self.entries[root].planned.arrives is not None

    def reject(self, rule: str, message: str) -> None:
        self._violations.append(Violation(rule, message))

    def reject_lane(self, shipment: Shipment) -> None:
        entry = shipment.entry
        lane = f"from {entry.site} to {' or '.join(self.destinations(entry))}"
        self.reject("lane", f"{entry.id} travels on {shipment.via}, which does not go {lane}")

    def charge(self, kind: str, site: str, job: str | None, amount: float) -> None:
        if amount:
            self._charges.append(Charge(kind, self.tables.owners[site], job, amount))

    def charge_cargo(self, cargo: Sequence[Shipment], amount: float) -> None:
        """Split a vehicle's cost over what it carries."""
        load = sum(shipment.load for shipment in cargo)
        for shipment in cargo:
            share = shipment.load / load if load else 1 / len(cargo)
            self.charge("transport", shipment.entry.site, shipment.entry.id, amount * share)

    def transfer(self, payer: str, payee: str, amount: float) -> None:
        """Move cost between the owners of two sites."""
        self._transfers[self.tables.owners[payer]] += amount
        self._transfers[self.tables.owners[payee]] -= amount

    def verdict(self) -> Verdict:
        by_kind = grouped(self._charges, lambda charge: charge.kind)
        by_entity = grouped(self._charges, lambda charge: charge.entity)
        cost = {kind: _total(by_kind[kind]) for kind in (*_KINDS, *sorted(by_kind))}
        entities = sorted(set(self.tables.owners.values()), key=natural_key)
        return Verdict(
            violations=tuple(self._violations),
            cost={"total": _total(self._charges), **cost},
            entity_costs={name: _total(by_entity[name], self._transfers[name]) for name in entities},
            missed=tuple(sorted(self.missed, key=natural_key)),
            spoiled=tuple(self.spoiled),
            charges=tuple(self._charges),
        )


def _lot_of(job: Job) -> str | None:
    return job.cover.lot


def _begun(row: Progress) -> float:
    return (row.finish or 0.0) if row.start is None else row.start


def _total(charges: Sequence[Charge], extra: float = 0.0) -> float:
    return round(math.fsum(charge.amount for charge in charges) + extra, 9)
