"""Why an order could not be delivered: the first job that gets stuck, and what rules out each transport."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ...entity_models.domain.jobs import Job
from ...entity_models.verify.audit import Audit
from ...entity_models.verify.tables import grouped
from ...entity_models.verify.tolerance import lighter
from ...io.clock import show_time
from ...words import amount
from .causes import Cause, listed, span
from .refusals import Goods, Refusals

_MOST_REASONS = 3
_MOST_WAREHOUSES = 2


@dataclass(frozen=True, slots=True)
class _Reach:
    """The soonest that a job could be at a place. If it cannot get there, `causes` say why."""

    arrives: float = math.inf
    causes: list[Cause] = field(default_factory=list)


def _first_of(reaches: list[_Reach]) -> _Reach:
    if reaches and math.isfinite(arrives := min(reach.arrives for reach in reaches)):
        return _Reach(arrives)
    causes = dict.fromkeys(cause for reach in reaches for cause in reach.causes)
    # A lane without any transport was never an option, so it tells least.
    return _Reach(causes=sorted(causes, key=lambda cause: not cause.subject))


class Undelivered:
    """Takes the other orders' plan as it is, and asks what was left for this one."""

    def __init__(self, audit: Audit) -> None:
        self._audit, self._tables, self._refusals = audit, audit.tables, Refusals(audit)
        self._reaches: dict[tuple[str, str], _Reach] = {}

    def causes(self, root: str) -> list[Cause]:
        """The most telling cause comes first."""
        spoiled = [self._spoiled(job) for job in self._audit.spoiled if self._audit.jobs[job].root == root]
        stuck = spoiled or self._reach(self._audit.jobs[root], self._audit.orders[root].customer).causes
        return stuck or [self._not_found(root)]

    def _spoiled(self, name: str) -> Cause:
        entry = self._audit.entries[name]
        via, life = entry.planned.via or "", self._tables.products[entry.job.product].shelf_life or 0.0
        text = f"{name} outlasted its shelf life of {span(life, self._audit.scenario)} on {via}"
        delays = (event.at for event in self._tables.events_of("delay", via))
        if caught := [
            at for at in delays if (entry.planned.departs or 0.0) < at <= (entry.planned.arrives or 0.0)
        ]:
            text += f", which was delayed at {self._time(caught[0])}"
        elif self._tables.events_of("transit", via):
            text += ", whose transit took more than the mean"
        return Cause("event", name, name, 0.0, f"{text}.", self._tables.owners[entry.site])

    def _not_found(self, root: str) -> Cause:
        given_up = self._audit.plan.undelivered[root]
        for event in self._tables.events:
            if event.event == "silence" and event.at <= given_up < event.at + (event.duration or 0.0):
                text = (
                    f"{event.entity} took no part in the round at {self._time(given_up)}, which gave it up."
                )
                return Cause("event", root, event.entity or "", 0.0, text)
        text = (
            "Each of its steps has a transport with room, but the planning found no times that fit them "
            "together with the other orders. Try a higher --effort, or --mode central."
        )
        return Cause("plan", root, "", 0.0, text)

    def _reach(self, job: Job, place: str) -> _Reach:
        if (job.id, place) not in self._reaches:
            self._reaches[job.id, place] = self._best_reach(job, place)
        return self._reaches[job.id, place]

    def _best_reach(self, job: Job, place: str) -> _Reach:
        entry = self._audit.entries.get(job.id)
        if entry and entry.planned.arrives is not None:
            if entry.destination in (None, place):
                return _Reach(entry.planned.arrives)
            return _Reach(causes=[self._cause(job, entry.site, f"{job.id} has gone to {entry.destination}.")])
        return _first_of([self._carried(job, site, place, ready) for site, ready in self._sources(job)])

    def _sources(self, job: Job) -> Iterator[tuple[str, _Reach]]:
        """Each site at which the job could be had, and from when. One that has begun has only its own."""
        tables, cover, entry = self._tables, job.cover, self._audit.entries.get(job.id)
        given_up = self._audit.stopped_at(job)
        since = max(job.release, given_up if math.isfinite(given_up) else 0.0)
        if entry and entry.planned.finish is not None:
            yield entry.site, _Reach(max(entry.planned.finish, since))
        elif cover.source != "make" and cover.site is not None:
            inputs = [cover.lot] if cover.lot else job.children
            yield cover.site, self._last_of(inputs, cover.site, max(since, cover.available))
        else:
            pinned = [pin.site for pin in self._audit.scenario.pins if pin.job == job.id and pin.site]
            for site in [entry.site] if entry else pinned or tables.makers[job.product]:
                parts = self._last_of(job.children, site, since)
                ready = (
                    min(self._finishes(job, site, parts.arrives), default=since)
                    if math.isfinite(parts.arrives)
                    else math.inf
                )
                yield site, _Reach(ready, parts.causes)
            if not entry:
                yield from (
                    (row.site, _Reach(since + row.time)) for row in tables.purchasing.get(job.product, ())
                )
                yield from self._stock(job, since)

    def _last_of(self, parts: Sequence[str], site: str, since: float) -> _Reach:
        reaches = [self._reach(self._audit.jobs[part], site) for part in parts]
        return max([*reaches, _Reach(since)], key=lambda reach: reach.arrives)

    def _stock(self, job: Job, since: float) -> Iterator[tuple[str, _Reach]]:
        """What the other orders leave of it. Several sites together may have enough."""
        rows = [row for row in self._audit.scenario.stock if row.product == job.product]
        takers = (each.job for each in self._audit.entries.values() if each.job.stock_site)
        taken = sum(each.quantity for each in takers if each.product == job.product)
        left = max(0.0, sum(row.quantity for row in rows) - taken)
        for site in dict.fromkeys(row.site for row in rows):
            if lighter(left, job.quantity):
                needs = f"{job.id} needs {amount(job.quantity)} of {job.product}"
                text = f"{needs}, and the other orders leave {amount(left)} in stock."
                yield site, _Reach(causes=[Cause("stock", job.id, job.product, 0.0, text)])
            else:
                yield site, _Reach(max(since, min(row.available for row in rows if row.site == site)))

    def _carried(
        self, job: Job, site: str, place: str, ready: _Reach, passed: tuple[str, ...] = ()
    ) -> _Reach:
        """Directly, or else through warehouses that it has not `passed` yet."""
        if site == place or math.isinf(ready.arrives):
            return ready
        direct = self._leg(job, site, place, ready.arrives, is_first=not passed)
        reaches = [direct]
        for store in self._tables.warehouses if direct.causes and len(passed) < _MOST_WAREHOUSES else ():
            if store not in (site, place, *passed):
                there = self._leg(job, site, store, ready.arrives, is_first=not passed)
                if not there.causes or there.causes[0].subject:
                    reaches.append(self._carried(job, store, place, there, (*passed, site)))
        return _first_of(reaches)

    def _leg(self, job: Job, site: str, place: str, ready: float, *, is_first: bool) -> _Reach:
        entry = self._audit.entries.get(job.id)
        made = entry.planned.finish if entry and is_first else None
        offers = dict(self._refusals.on_lane(Goods(job, site, place, ready, made)))
        if times := [offer for offer in offers.values() if not isinstance(offer, str)]:
            return _Reach(min(times))
        reasons = {name: str(why) for name, why in offers.items()}
        return _Reach(causes=[self._refused(job, site, place, reasons)])

    def _finishes(self, job: Job, site: str, begins: float) -> Iterator[float]:
        """When each way could finish it if its machines had nothing else to do."""
        tables, entry = self._tables, self._audit.entries.get(job.id)
        if offer := tables.outsourcing.get((site, job.product)):
            yield begins + offer.time + offer.unit_time * job.quantity
        done = {operation.stage for operation in entry.operations} if entry else set()
        rows = [row for key, row in tables.operations.items() if key[:2] == (site, job.product)]
        for stage in sorted({row.stage for row in rows} - done):
            begins = min(
                tables.calendar(site, machine=row.machine).advance(
                    begins, row.time + row.unit_time * job.quantity
                )
                for row in rows
                if row.stage == stage
            )
        if rows:
            yield begins

    def _refused(self, job: Job, site: str, place: str, reasons: dict[str, str]) -> Cause:
        if not reasons:
            return self._cause(
                job, site, f"No transport leads from {site} to {place}, where {job.id} must go."
            )
        alike = grouped(reasons, lambda name: reasons[name].replace(name, "", 1)).values()
        texts = [reasons[name] + (f" (so too {listed(others)})" if others else "") for name, *others in alike]
        more = f"; and {len(texts) - _MOST_REASONS} more cannot either" if len(texts) > _MOST_REASONS else ""
        text = f"Nothing can take {job.id} from {site} to {place}: {'; '.join(texts[:_MOST_REASONS])}{more}."
        return self._cause(job, site, text, next(iter(reasons)))

    def _cause(self, job: Job, site: str, text: str, subject: str = "") -> Cause:
        return Cause("departure", job.id, subject, 0.0, text, self._tables.owners.get(site, ""))

    def _time(self, moment: float) -> str:
        return show_time(moment, self._audit.scenario)
