"""Why an order could not be delivered: the first job that gets stuck, and what rules out each transport."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...entity_models.domain.jobs import Job
from ...entity_models.verify.audit import Audit
from ...io.clock import show_time
from .causes import Cause, span
from .refusals import Goods, Refusals

_MOST_REASONS = 3


@dataclass(frozen=True, slots=True)
class _Reach:
    """The soonest that a job could be at a place. If it cannot get there, `causes` say why."""

    arrives: float = math.inf
    causes: list[Cause] = field(default_factory=list)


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
        reaches = [self._reach_from(job, site, place) for site in self._sites(job)]
        if reaches and math.isfinite(arrives := min(reach.arrives for reach in reaches)):
            return _Reach(arrives)
        causes = dict.fromkeys(cause for reach in reaches for cause in reach.causes)
        # A lane without any transport was never an option, so it tells least.
        return _Reach(causes=sorted(causes, key=lambda cause: not cause.subject))

    def _sites(self, job: Job) -> list[str]:
        if job.id in self._audit.entries:
            return [self._audit.entries[job.id].site]
        pinned = [pin.site for pin in self._audit.scenario.pins if pin.job == job.id and pin.site]
        return [job.stock_site] if job.stock_site else pinned or self._tables.makers[job.product]

    def _reach_from(self, job: Job, site: str, place: str) -> _Reach:
        given_up, entry = self._audit.plan.undelivered[job.root], self._audit.entries.get(job.id)
        parts = [] if entry else [self._reach(self._audit.jobs[part], site) for part in job.children]
        if stuck := next((part for part in parts if math.isinf(part.arrives)), None):
            return stuck
        made = entry.planned.finish if entry else None
        begins = max(given_up, job.release, *(part.arrives for part in parts))
        ready = (
            min(self._finishes(job, site, begins), default=begins) if made is None else max(made, given_up)
        )
        if site == place:
            return _Reach(ready)
        offers = dict(self._refusals.on_lane(Goods(job, site, place, ready, made)))
        if times := [offer for offer in offers.values() if not isinstance(offer, str)]:
            return _Reach(min(times))
        return _Reach(
            causes=[self._refused(job, site, place, {name: str(why) for name, why in offers.items()})]
        )

    def _finishes(self, job: Job, site: str, begins: float) -> Iterator[float]:
        """When each way could finish it if its machines had nothing else to do."""
        tables, entry = self._tables, self._audit.entries.get(job.id)
        if job.stock_site:
            return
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
        texts = list(dict.fromkeys(reasons.values()))
        more = f"; and {len(texts) - _MOST_REASONS} more cannot either" if len(texts) > _MOST_REASONS else ""
        text = f"Nothing can take {job.id} from {site} to {place}: {'; '.join(texts[:_MOST_REASONS])}{more}."
        return self._cause(job, site, text, next(iter(reasons)))

    def _cause(self, job: Job, site: str, text: str, subject: str = "") -> Cause:
        return Cause("departure", job.id, subject, 0.0, text, self._tables.owners[site])

    def _time(self, moment: float) -> str:
        return show_time(moment, self._audit.scenario)
