"""Why the stated schedule cannot be kept: each slip is followed back to the fact or event that began it."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..entity_models.domain.events import Event
from ..entity_models.domain.jobs import lineage
from ..entity_models.domain.plan import PlannedOperation
from ..entity_models.domain.standing import ScheduledStep
from ..entity_models.domain.tolerance import Tolerance
from ..entity_models.problem.past import PlanIndex
from ..entity_models.problem.state import stated_situation
from ..io.clock import show_roughly
from .ledger import Ledger

_MISFITS = {
    "orders": "The order of {} has changed",
    "progress": "{} has begun in another way than was planned",
    "operations": "{} can no longer be made or bought as was planned",
    "tours": "The tour of {} no longer leaves from its site",
    "pins": "{} is pinned otherwise than was planned",
    "stock": "The stock does not suffice for {}",
}


class _Cause(NamedTuple):
    site: str | None
    text: str


@dataclass(frozen=True, slots=True)
class _Finish:
    job: str


# A job's id stands for its arrival.
_Step = str | _Finish | PlannedOperation


class Slips:
    """`scheduled` has the last row of each job in the schedule, and `jobs` are those of the standing plan."""

    def __init__(self, ledger: Ledger) -> None:
        from ..entity_models.replay.schedule import CarriedOn  # Needs NumPy, which other results do without.

        self._ledger, self._events = ledger, [row.event for row in ledger.result.events]
        scenario = self._scenario = ledger.scenario
        situation = stated_situation(scenario, self._events)
        carried = CarriedOn(scenario, situation)
        self.scheduled, self.jobs, self._misfits = carried.schedule.last, carried.jobs, carried.misfits
        self._steps = {(row.job, row.stage): row for row in scenario.schedule}
        self._past, self._plan = PlanIndex(situation.started), PlanIndex(carried.plan)
        self._before = {
            after: before
            for sequence in self._plan.sequences.values()
            for before, after in pairwise(sequence)
        }
        self._slack = Tolerance.of(scenario).verified
        self._known: dict[_Step, _Cause] = {}

    def cause(self, job: str, date: float | None) -> str | None:
        """None if carrying on brings the job by that date, or without a date brings it at all."""
        row = self._plan.jobs.get(job)
        if row is not None and row.arrives is not None and not self._is_later(row.arrives, date):
            return None
        if job not in self.scheduled or self.scheduled[job].site is None:
            return None
        path: dict[_Step, None] = {}
        step: _Step | _Cause = job
        while not isinstance(step, _Cause):
            if step in path:
                return None
            path[step] = None
            step = self._known.get(step) or self._behind(step)
        self._known |= dict.fromkeys(path, step)
        is_own = self._ledger.entity is None or step.site in self._ledger.sites
        return step.text if is_own else "Something went otherwise at another company"

    def _is_later(self, time: float | None, planned: float | None) -> bool:
        return planned is not None and (time is None or time > planned + self._slack)

    def _behind(self, step: _Step) -> _Step | _Cause:
        if isinstance(step, str):
            return self._behind_arrival(step)
        return self._behind_finish(step.job) if isinstance(step, _Finish) else self._behind_work(step)

    def _behind_arrival(self, job: str) -> _Step | _Cause:
        row, planned = self._plan.jobs.get(job), self.scheduled.get(job)
        if row is None or planned is None:
            return self._why_unplanned(job)
        if self._past.has_left(job) and row.via is not None:
            return self._event(row.site, transport=row.via) or self._about(
                job, "{} arrives later than was planned"
            )
        if planned.via is None or self._is_later(row.finish, planned.departs):
            return _Finish(job)
        if event := self._event(row.site, transport=planned.via):
            return event
        if self._is_later(self._scenario.now, planned.departs):
            return self._about(job, "{} has not left, although it was to by now")
        if late := next(
            (each for each in self._aboard(planned) if self._finishes_after(each, planned.departs)), None
        ):
            return _Finish(late)
        return _Cause(row.site, f"{planned.via} no longer runs as was planned")

    def _aboard(self, planned: ScheduledStep) -> list[str]:
        trip = planned.via, planned.vehicle, planned.departs
        return [job for job, row in self.scheduled.items() if (row.via, row.vehicle, row.departs) == trip]

    def _finishes_after(self, job: str, time: float | None) -> bool:
        return job in self._plan.jobs and self._is_later(self._plan.jobs[job].finish, time)

    def _why_unplanned(self, job: str) -> _Cause:
        lots = (self.scheduled[name].lot for name in lineage(job) if name in self.scheduled)
        for name in (*reversed(list(lineage(job))), *filter(None, lots)):
            if name in self._misfits:
                return self._about(name, _MISFITS[self._misfits[name]])
        cancelled = {event.order for event in self._events if event.event == "order_cancelled"}
        order = self.jobs[self.jobs[job].root].order if job in self.jobs else None
        if order is not None and order.order in cancelled:
            return self._about(job, "The order of {} is cancelled")
        return self._about(job, "{} has no plan that still fits")

    def _behind_finish(self, job: str) -> _Step | _Cause:
        for row in self._plan.operations.get(job, ()):
            if (planned := self._steps.get((job, row.stage))) and self._is_later(row.finish, planned.finish):
                return row
        if job not in self._plan.jobs or job not in self.scheduled:
            return self._why_unplanned(job)
        site, details = self._plan.jobs[job].site, self.jobs[job]
        if part := self._late_input(job, None):
            return part
        if event := self._event(site, product=details.product):
            return event
        if job in self._past.jobs:
            return self._about(job, "{} is finished later than was planned")
        if details.cover.source == "stock":
            return self._about(job, "The stock for {} comes later than was planned")
        return self._about(job, "{} can no longer be had in the planned time")

    def _behind_work(self, row: PlannedOperation) -> _Step | _Cause:
        site, planned = self._plan.jobs[row.job].site, self._steps.get((row.job, row.stage))
        start = row.start if planned is None or planned.start is None else planned.start
        has_begun = self._past.has_begun(row.job, row.stage)
        if not has_begun and (part := self._late_input(row.job, start)):
            return part
        if event := self._event(site, start, row.finish, machine=row.machine):
            return event
        if has_begun:
            return self._about(row.job, f"{{}} leaves {row.machine} later than was planned")
        if self._is_later(self._scenario.now, start):
            return self._about(row.job, "{} has not begun, although it was to by now")
        if (before := self._before.get(row)) is not None and self._is_later(row.start, start):
            was = self._steps.get((before.job, before.stage))
            if was is None or self._is_later(before.finish, was.finish):
                return (
                    before
                    if was is None or self._past.has_begun(before.job, before.stage)
                    else _Finish(before.job)
                )
        return _Cause(site, f"The hours, times or setups of {row.machine} at {site} have changed")

    def _late_input(self, job: str, needed: float | None) -> str | None:
        """The part or the lot that comes last, if it has slipped past that time."""
        details, late = self.jobs[job], {}
        for name in filter(None, (*details.children, details.cover.lot)):
            arrives = self._plan.jobs[name].arrives if name in self._plan.jobs else None
            planned = self.scheduled[name].arrives if name in self.scheduled else None
            if arrives is None or (self._is_later(arrives, planned) and (needed is None or arrives > needed)):
                late[name] = math.inf if arrives is None else arrives
        return max(late, key=late.__getitem__, default=None)

    def _event(
        self, site: str, since: float = -math.inf, until: float = math.inf, **target: str
    ) -> _Cause | None:
        for event in self._events:
            is_hit = event.site in (None, site) and target.items() <= vars(event).items()
            if is_hit and event.at <= until and event.at + (event.duration or 0.0) >= since:
                return _Cause(site, self._told(event))
        return None

    def _told(self, event: Event) -> str:
        subject = event.transport or f"{event.machine or event.product} at {event.site}"
        return (
            f"The {event.event.replace('_', ' ')} of {subject} from {show_roughly(event.at, self._scenario)}"
        )

    def _about(self, job: str, wording: str) -> _Cause:
        ledger, row = self._ledger, self.scheduled.get(job)
        name = ledger.name(job) if job in ledger.jobs else job if ledger.entity is None else "a job"
        return _Cause(row.site if row else ledger.site_of(job), wording.replace("{}", name, 1))
