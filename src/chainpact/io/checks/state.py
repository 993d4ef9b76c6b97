"""`progress` and `pins`: the jobs that they name, and the sites and transports that they fix."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

from ...entity_models.domain.demand import Pin, Progress
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...errors import quoted
from .carriers import Carriers
from .inspection import Inspection
from .stated_times import check_stated_times
from .stated_work import StatedWork

_Statement = Progress | Pin


def check_state(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    scenario = inspection.scenario
    statements: list[_Statement] = [*scenario.progress, *scenario.pins]
    if not statements or not inspection.sound("orders", "components", "stock", "operations", "outsourcing"):
        return
    by_job: dict[str, list[_Statement]] = defaultdict(list)
    for row in statements:
        if row.job in jobs:
            by_job[row.job].append(row)
        else:
            remedy = inspection.suggestion(row.job, jobs, "Name an order, or a part of one like O1/frame.")
            inspection.fault(row, "job", f"there is no job {quoted(row.job)}. {remedy}")
    # What follows compares rows with each other, which would mislead if one of them is at fault.
    if inspection.has_faults:
        return
    work = StatedWork(inspection)
    sites = {name: work.possible_sites(jobs[name], rows) for name, rows in by_job.items()}
    if not inspection.has_faults:
        _Movements(inspection, jobs, by_job, sites).check()
    if scenario.progress and not inspection.has_faults:
        check_stated_times(inspection, jobs)


class _Movements:
    def __init__(
        self,
        inspection: Inspection,
        jobs: Mapping[str, Job],
        statements: Mapping[str, Sequence[_Statement]],
        sites: Mapping[str, Sequence[str]],
    ) -> None:
        self._inspection, self._jobs, self._statements, self._sites = inspection, jobs, statements, sites
        self._carriers = cache(
            lambda name: Carriers(inspection.scenario, inspection.roads, inspection.timetable, name)
        )

    def check(self) -> None:
        for name, rows in self._statements.items():
            job = self._jobs[name]
            self._check_way_out(job, rows[0])
            for child in (self._jobs[child] for child in job.children):
                if child.id not in self._statements:
                    self._check_way_out(child, rows[0])
                if isinstance(rows[0], Progress):
                    self._check_has_come(child, rows[0])

    def _sites_of(self, job: Job) -> Sequence[str]:
        if job.stock_site:
            return [job.stock_site]
        return self._sites.get(job.id) or self._inspection.makers[job.product]

    def _destinations(self, job: Job) -> Sequence[str]:
        return [job.order.customer] if job.order else self._sites_of(self._jobs[job.parent or ""])

    def _check_way_out(self, job: Job, cause: _Statement) -> None:
        named = [
            (row, *_transport_of(row)) for row in self._statements.get(job.id, ()) if _transport_of(row)[1]
        ]
        for row, column, name in named[1:]:
            if name != named[0][2] or isinstance(row, Progress):
                message = f"{quoted(job.id)} already travels by {quoted(named[0][2])}. A job travels once."
                self._inspection.fault(row, column, f"{message} Remove one row.")
        row, column, name = named[0] if named else (cause, "site", None)
        if name and not self._inspection.transport_exists(row, column, name):
            return
        lanes = [(site, end) for site in self._sites_of(job) for end in self._destinations(job)]
        ways = [
            way
            for lane in lanes
            if not name or lane[0] != lane[1]
            for way in self._carriers(name).between(*lane)
        ]
        if not any(job.load <= way.capacity + LOAD_SLACK for way in ways):
            site, end = lanes[0]
            carrier = f"{quoted(name)} cannot take" if name else "no transport can take"
            message = (
                f"{carrier} {quoted(job.id)}, a load of {job.load:g}, from {quoted(site)} to {quoted(end)}."
            )
            remedy = (
                "It stays on site: leave this blank." if site == end else "Name another, or add a transport."
            )
            self._inspection.fault(row, column, f"{message} {remedy}")

    def _check_has_come(self, part: Job, parent: Progress) -> None:
        rows = [row for row in self._statements.get(part.id, ()) if isinstance(row, Progress)]
        if not rows and not part.stock_site:
            lack = "no progress"
        elif list(self._sites_of(part)) != list(self._destinations(part)) and not any(
            row.via for row in rows
        ):
            lack = f"not left {quoted(self._sites_of(part)[0])}"
        else:
            return
        message = f"{quoted(parent.job)} has begun, but its component {quoted(part.id)} has {lack}."
        self._inspection.fault(parent, "job", f"{message} Add rows for how that was made and shipped.")


def _transport_of(row: _Statement) -> tuple[str, str | None]:
    return ("via", row.via) if isinstance(row, Progress) else ("transport", row.transport)
