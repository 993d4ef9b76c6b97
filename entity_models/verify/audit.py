"""The state of one verification: the plan as read so far, the broken rules and the charges."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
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
    """A job with its part of the plan. The checks fill in `start` and `destination`."""

    job: Job
    planned: PlannedJob
    operations: list[PlannedOperation] = field(default_factory=list)
    start: float | None = None
    destination: str | None = None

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
        self.entries: dict[str, Entry] = {}
        self.shipments: dict[str, list[Shipment]] = defaultdict(list)
        self.missed: set[str] = set()
        self.spoiled: list[str] = []
        self._violations: list[Violation] = []
        self._charges: list[Charge] = []
        self._transfers: dict[str, float] = defaultdict(float)

    def cancelled_at(self, root: str) -> float:
        """When the order was cancelled. Infinite if never, or only after this lot was delivered."""
        events = self.tables.events_of("order_cancelled", self.orders[root].order)
        if not events:
            return math.inf
        arrives = self.entries[root].planned.arrives if root in self.entries else None
        return math.inf if arrives is not None and self.times.less(arrives, events[0].at) else events[0].at

    def stopped_at(self, root: str) -> float:
        """When work on a top job and its components ended for good."""
        return min(self.cancelled_at(root), self.plan.undelivered.get(root, math.inf))

    def must_complete(self, root: str) -> bool:
        return root in self.roots and root not in self.unserved and self.stopped_at(root) == math.inf

    def destinations(self, entry: Entry) -> list[str]:
        """Where a job may go. There is a choice only if its parent was never started."""
        job = entry.job
        if job.parent is None:
            return [self.orders[job.id].customer]
        parent = self.entries.get(job.parent)
        if parent and (parent.planned.finish is not None or parent.operations):
            return [parent.site]
        return self.tables.makers[self.jobs[job.parent].product]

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
        return entry.id in self.facts or (
            entry.job.cover.source == "stock" and entry.job.parent in self.facts
        )

    def stated_trip(self, entry: Entry) -> Progress | None:
        return next((row for row in self.facts.get(entry.id, ()) if row.via is not None), None)

    def check_step(self, moment: float, what: str) -> None:
        step = self.scenario.time_step
        if step and self.times.differs(moment, self.tables.clock.nearest_step(moment, step)):
            self.reject("time_step", f"{what} at {show(moment)}, which is no multiple of {show(step)}")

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


def _begun(row: Progress) -> float:
    return (row.finish or 0.0) if row.start is None else row.start


def _total(charges: Sequence[Charge], extra: float = 0.0) -> float:
    return round(math.fsum(charge.amount for charge in charges) + extra, 9)
