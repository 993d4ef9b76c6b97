"""`progress` and `pins`: the jobs that they name, and the sites and transports that they fix."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

from ...entity_models.domain.demand import Pin, Progress
from ...entity_models.domain.jobs import Job, explode, lineage
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...entity_models.problem.stated_material import stated_material
from ...errors import quoted
from .carriers import Carriers
from .inspection import MAKING_TABLES, Inspection
from .stated_goods import check_lots_fit, check_places_are_known, check_stated_goods, remedy_for_unknown
from .stated_times import check_stated_times
from .stated_work import StatedWork

_Statement = Progress | Pin


def check_state(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    scenario = inspection.scenario
    statements: list[_Statement] = [*scenario.progress, *scenario.pins]
    if not statements or not inspection.sound("orders", "components", *MAKING_TABLES):
        return
    is_sound = not inspection.has_faults
    if is_sound and (material := stated_material(scenario)):
        # The schedule binds nothing but the jobs above those that have begun.
        stated = explode(scenario, material)
        begun = {name for row in scenario.progress for name in lineage(row.job)}
        jobs = {**stated, **jobs, **{name: job for name, job in stated.items() if name in begun}}
    by_job: dict[str, list[_Statement]] = defaultdict(list)
    for row in statements:
        if row.job in jobs:
            by_job[row.job].append(row)
        elif is_sound or isinstance(row, Pin) or row.quantity is None:
            remedy = inspection.suggestion(row.job, jobs, remedy_for_unknown(row))
            inspection.fault(row, "job", f"there is no job {quoted(row.job)}. {remedy}")
    if not inspection.has_faults:
        check_stated_goods(inspection, jobs, by_job)
    # What follows compares rows with each other, which would mislead if one of them is at fault.
    if inspection.has_faults:
        return
    work = StatedWork(inspection)
    sites = {name: work.possible_sites(jobs[name], rows) for name, rows in by_job.items()}
    sites |= {job.id: [job.cover.site] for job in jobs.values() if job.cover.site is not None}
    if not inspection.has_faults:
        _Movements(inspection, jobs, by_job, sites).check()
    if not inspection.has_faults:
        check_places_are_known(inspection, jobs, by_job)
        check_lots_fit(inspection, jobs, by_job)
        _check_pinned_starts(inspection)
    if scenario.progress and not inspection.has_faults:
        check_stated_times(inspection, jobs)


def _check_pinned_starts(inspection: Inspection) -> None:
    now, begun = inspection.scenario.now, {row.job for row in inspection.scenario.progress}
    for pin in inspection.scenario.pins:
        if pin.start is not None and pin.start < now - inspection.slack and pin.job not in begun:
            message = f"{inspection.time(pin.start)} is before now, which is {inspection.time(now)}."
            inspection.fault(pin, "start", f"{message} Give a later one, or use progress for what has begun.")


class _Movements:
    def __init__(
        self,
        inspection: Inspection,
        jobs: Mapping[str, Job],
        statements: Mapping[str, Sequence[_Statement]],
        sites: dict[str, Sequence[str]],
    ) -> None:
        self._inspection, self._jobs, self._statements, self._sites = inspection, jobs, statements, sites
        self._carriers = cache(
            lambda name: Carriers(inspection.scenario, inspection.roads, inspection.timetable, name)
        )

    def check(self) -> None:
        for name in [name for name in self._jobs if name in self._statements]:
            job, rows = self._jobs[name], self._statements[name]
            self._check_way_out(job, rows)
            facts = [row for row in rows if isinstance(row, Progress)]
            for child in (self._jobs[child] for child in job.children):
                if facts and any(isinstance(row, Progress) for row in self._statements.get(child.id, ())):
                    self._check_has_come(child, facts)
                elif not facts and child.id not in self._statements and not self._may_need_no_parts(job):
                    self._check_can_come(child, rows[0])

    def _sites_of(self, job: Job) -> Sequence[str]:
        return self._sites.get(job.id) or self._inspection.sources(job.product)

    def _destinations(self, job: Job) -> Sequence[str]:
        return [job.order.customer] if job.order else self._sites_of(self._jobs[job.parent or job.id])

    def _may_need_no_parts(self, job: Job) -> bool:
        inspection = self._inspection
        ready_made = {*inspection.stocks.get(job.product, ()), *inspection.purchasers.get(job.product, ())}
        return not ready_made.isdisjoint(self._sites_of(job))

    def _check_can_come(self, part: Job, cause: _Statement) -> None:
        lanes = [(site, end) for site in self._sites_of(part) for end in self._destinations(part)]
        if lanes and not any(self._inspection.carriers.reaches(*lane) for lane in lanes):
            self._no_way(part, cause, "site", None, lanes[0])

    def _check_way_out(self, job: Job, rows: Sequence[_Statement]) -> None:
        """A job with a statement is not split, so its whole load must fit."""
        named = [(row, *_transport_of(row)) for row in rows if _transport_of(row)[1]]
        for row, column, name in named[1:]:
            if name != named[0][2] or isinstance(row, Progress):
                message = f"{quoted(job.id)} already travels by {quoted(named[0][2])}. A job travels once."
                self._inspection.fault(row, column, f"{message} Remove one row.")
        row, column, name = named[0] if named else (rows[0], "site", None)
        if name and not self._inspection.transport_exists(row, column, name):
            return
        lanes = [(site, end) for site in self._sites_of(job) for end in self._destinations(job)]
        if name:
            sites = [site for site, end in lanes if self._takes(name, job, site, end, isinstance(row, Pin))]
        else:
            sites = [site for site, end in lanes if self._inspection.carriers.reaches(site, end, job.load)]
        if not sites:
            self._no_way(job, row, column, name, lanes[0])
        elif isinstance(row, Progress) and name:
            self._settle_origin(job, row, sites)

    def _takes(self, transport: str, job: Job, site: str, end: str, by_warehouse: bool) -> bool:
        """A pinned transport may be the last leg of several."""
        hubs = self._inspection.carriers.warehouses_from(site, job.load) if by_warehouse else ()
        ways = (self._carriers(transport).between(start, end) for start in (site, *hubs) if start != end)
        return any(job.load <= way.capacity + LOAD_SLACK for some in ways for way in some)

    def _settle_origin(self, job: Job, shipment: Progress, sites: Sequence[str]) -> None:
        """Goods that left without rows for their making came from stock, if any site has some."""
        stocked = [site for site in sites if site in self._inspection.stocks.get(job.product, ())]
        self._sites[job.id] = origins = list(dict.fromkeys(stocked or sites))
        if len(origins) > 1:
            message = (
                f"this is blank, and {quoted(job.id)} may have left {' or '.join(map(quoted, origins))}."
            )
            self._inspection.fault(shipment, "site", f"{message} Say which.")

    def _no_way(
        self, job: Job, row: _Statement, column: str, name: str | None, lane: tuple[str, str]
    ) -> None:
        site, end = lane
        carrier = f"{quoted(name)} cannot take" if name else "no transport can take"
        message = f"{carrier} {quoted(job.id)}, a load of {job.load:g}, from {quoted(site)} to {quoted(end)}."
        remedy = "It stays on site: leave this blank." if site == end else "Name another, or add a transport."
        self._inspection.fault(row, column, f"{message} {remedy}")

    def _check_has_come(self, part: Job, parent: Sequence[Progress]) -> None:
        """A component without rows has come by itself. One of a later stage is checked with the times."""
        has_left = any(isinstance(row, Progress) and row.via for row in self._statements[part.id])
        if (
            not has_left
            and part.stage is None
            and list(self._sites_of(part)) != list(self._destinations(part))
        ):
            lack = f"its component {quoted(part.id)} has not left {quoted(self._sites_of(part)[0])}"
            remedy = "Add a row for how it was shipped, or remove its rows."
            self._inspection.fault(
                parent[0], "job", f"{quoted(parent[0].job)} has begun, but {lack}. {remedy}"
            )


def _transport_of(row: _Statement) -> tuple[str, str | None]:
    return ("via", row.via) if isinstance(row, Progress) else ("transport", row.transport)
