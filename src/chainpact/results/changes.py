"""What a result changes against the standing plan and the agreed dates that its scenario states, and why."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..entity_models.domain.jobs import lineage, root_of
from ..entity_models.domain.tolerance import Tolerance
from ..entity_models.problem.past import PlanIndex
from .ledger import Ledger
from .slips import Slips


class Change(NamedTuple):
    """`was` is None for a new order, and `date` for what is no longer delivered or called off."""

    change: str
    job: str
    product: str
    was: float | None
    date: float | None
    later_by: float | None
    why: str


def changes_of(ledger: Ledger) -> list[Change]:
    return list(_Changes(ledger).rows()) if ledger.scenario.carries_on else []


class _Changes:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._slips = ledger, Slips(ledger)
        self._slack, self._plan = Tolerance.of(ledger.scenario).verified, PlanIndex(ledger.result.plan)
        self._scheduled = self._slips.scheduled
        known = {root_of(job) for job in self._scheduled}
        tops = (job.id for job in ledger.jobs.values() if job.order is not None)
        self._new = {root for root in tops if root not in known} if self._scheduled else set()
        # The first new work on each machine, by the job that serves the new order.
        self._new_work: dict[tuple[str, str], tuple[float, str]] = {}
        for key, operations in self._plan.sequences.items():
            served = ((row.start, job) for row in operations for job in self._served(row.job))
            if first := next((each for each in served if root_of(each[1]) in self._new), None):
                self._new_work[key] = first

    def rows(self) -> Iterator[Change]:
        yield from self._deliveries()
        yield from self._agreed_dates()

    def _deliveries(self) -> Iterator[Change]:
        ledger, own = self._ledger, {row.order.order for row in self._ledger.orders}
        for job in ledger.jobs.values() if self._scheduled else ():
            if job.order is None or job.order.order not in own:
                continue
            was = self._scheduled[job.id].arrives if job.id in self._scheduled else None
            date = ledger.planned[job.id].arrives if job.id in ledger.planned else None
            if job.id in self._new:
                yield Change(
                    "new order", job.id, job.product, None, date, None, "It was not in the schedule."
                )
            elif self._differ(was, date):
                yield self._change("delivery", job.id, job.product, was, date)

    def _agreed_dates(self) -> Iterator[Change]:
        ledger = self._ledger
        agreed: dict[str, list[float]] = defaultdict(list)
        for each in ledger.agreements:
            # The date of a job that now comes in portions is that of the last.
            agreed[each.job].append(each.date)
            above = ledger.jobs.get(each.job.rpartition("/")[0])
            if above is not None and above.cover.source == "split":
                agreed[above.id].append(each.date)
        for row in ledger.scenario.agreements:
            job = ledger.jobs.get(row.job) or self._slips.jobs.get(row.job)
            if job is None or (ledger.entity is not None and row.job not in agreed):
                continue
            date = max(agreed.get(row.job, ()), default=None)
            if date is None and not ledger.result.agreements and row.job in ledger.planned:
                # A central planner agrees no dates, so only one that it does not keep has changed.
                date = max(row.date, ledger.planned[row.job].arrives or 0.0)
            if self._differ(row.date, date):
                yield self._change("agreed date", row.job, job.product, row.date, date)

    def _differ(self, was: float | None, date: float | None) -> bool:
        return was != date and (was is None or date is None or abs(date - was) > self._slack)

    def _change(self, what: str, job: str, product: str, was: float | None, date: float | None) -> Change:
        later_by = None if was is None or date is None else round(date - was, 6)
        name = self._ledger.name(job) if job in self._ledger.jobs else job
        return Change(what, name, product, was, date, later_by, self._why(job, was, date))

    def _why(self, job: str, was: float | None, date: float | None) -> str:
        is_sooner = was is not None and date is not None and date < was
        if cause := self._slips.cause(job, None if is_sooner else was):
            return f"{cause}."
        parent = self._slips.jobs[job].parent if job in self._slips.jobs else None
        if (
            parent is not None
            and not is_sooner
            and (cause := self._slips.cause(parent, self._arrival(parent)))
        ):
            return f"{cause}, so it is needed later."
        if rival := self._new_order_near(job):
            return f"It could have stayed, but was planned again together with {rival}, which is new."
        if date is None:
            return "It could have stayed, but is no longer needed from there."
        if self._new:
            # New orders change the lots, and the plan need not be any better for that.
            return "It could have stayed, but moved when the new orders were planned in."
        return "It could have stayed, but a better plan was found."

    def _arrival(self, job: str) -> float | None:
        return self._scheduled[job].arrives if job in self._scheduled else None

    def _served(self, job: str) -> Iterator[str]:
        """The job, or for a lot and its parts the jobs that take from it."""
        if not self._ledger.jobs[root_of(job)].is_lot:
            yield job
        for taker in self._ledger.takers(root_of(job)):
            yield from self._served(taker.id)

    def _new_order_near(self, job: str) -> str | None:
        """One that comes first on a machine which this job or the one that it goes into depends on."""
        ledger = self._ledger
        waiting = [name for name in lineage(job) if name in ledger.jobs][:2]
        for name in waiting:
            details = ledger.jobs[name]
            waiting += [
                each for each in (*details.children, details.cover.lot) if each and each not in waiting
            ]
            for row in self._plan.operations.get(name, ()):
                site = self._plan.jobs[name].site
                start, rival = self._new_work.get((site, row.machine), (0.0, ""))
                if rival and start <= row.start and site in ledger.sites:
                    return ledger.order_of(rival)
        return None
