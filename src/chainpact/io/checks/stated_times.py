"""Whether the times in `progress`, with the missing ones computed, can all have happened by `now`.

Bookings are seldom exact, so work that overlaps or lies outside its hours only gets a warning.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

from ...entity_models.domain.calendars import Calendars
from ...entity_models.domain.demand import Progress
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.plan import PlannedJob, PlannedOperation
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.problem.plants import breakdowns
from ...entity_models.problem.state import stated_situation
from ...errors import quoted
from .inspection import Inspection


def check_stated_times(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    now = inspection.scenario.now
    for row in inspection.scenario.progress:
        for column, time in (("start", row.start), ("departs", row.departs)):
            if time is not None and time > now + inspection.slack:
                message = f"{inspection.time(time)} is after now, which is {inspection.time(now)}."
                inspection.fault(row, column, f"{message} Set now, or use pins for what is yet to happen.")
    if not inspection.has_faults:
        _Past(inspection, jobs).check()


class _Past:
    def __init__(self, inspection: Inspection, jobs: Mapping[str, Job]) -> None:
        self._inspection, self._jobs = inspection, jobs
        self._plan = stated_situation(inspection.scenario).started
        self._calendars = Calendars(inspection.scenario)
        self._slack = Tolerance.of(inspection.scenario).verified
        self._doubts: dict[str, list[tuple[Progress, str, str]]] = defaultdict(list)
        self._records = {record.job: record for record in self._plan.jobs}
        self._rows: dict[str, list[Progress]] = defaultdict(list)
        for row in inspection.scenario.progress:
            self._rows[row.job].append(row)
        self._operations: dict[str, list[PlannedOperation]] = defaultdict(list)
        for operation in self._plan.operations:
            self._operations[operation.job].append(operation)

    def check(self) -> None:
        for name in self._rows:
            self._check_job(self._jobs[name], self._records[name])
        by_machine: dict[tuple[str, str], list[PlannedOperation]] = defaultdict(list)
        for operation in self._plan.operations:
            by_machine[self._records[operation.job].site, operation.machine].append(operation)
        for (site, machine), operations in by_machine.items():
            self._check_hours(site, machine, operations)
            self._check_in_turn(sorted(operations, key=lambda operation: (operation.start, operation.finish)))
        self._check_tours()
        for remedy, (first, *others) in self._doubts.items():
            likewise = self._inspection.likewise(first[0], [row for row, *_ in others])
            self._inspection.warn(first[0], first[1], f"{first[2]} {remedy}{likewise}")

    def _check_hours(self, site: str, machine: str, operations: Iterable[PlannedOperation]) -> None:
        inspection, hours = self._inspection, self._calendars.machine(site, machine)
        events = (
            row for row in inspection.scenario.past_events if (row.site, row.machine) == (site, machine)
        )
        stops = breakdowns(events)
        for operation in operations:
            row, start, finish = self._row_of(operation), operation.start, operation.finish
            if hours.next_open(start) > start + self._slack:
                message = f"{inspection.time(start)} is outside the working hours of {quoted(machine)}."
                self._doubts["It stands as stated."].append((row, "start", message))
            elif finish > inspection.scenario.now and any(begins < finish < ends for begins, ends in stops):
                message = f"{quoted(machine)} is broken down at {inspection.time(finish)}."
                self._doubts["It stands, unless you leave it blank."].append((row, "finish", message))

    def _check_job(self, job: Job, record: PlannedJob) -> None:
        operations, rows = self._operations[job.id], self._rows[job.id]
        self._check_in_turn(operations)
        first = self._row_of(operations[0]) if operations else rows[0]
        start = operations[0].start if operations else first.start
        if start is not None and start > self._inspection.scenario.now + self._inspection.slack:
            self._inspection.fault(
                first, "start", "this is blank, and the finish puts it after now. Give it."
            )
        for child in job.children:
            stage, part = self._jobs[child].stage, self._records.get(child)
            using = next((row for row in operations if stage is not None and row.stage >= stage), None)
            if stage is not None and using is None and operations and record.finish is None:
                continue
            if part is None or part.arrives is None:
                lack = "is not finished" if part and part.finish is None else "has not come"
                message = f"{quoted(job.id)} has begun, but its component {quoted(child)} {lack}."
                self._inspection.fault(first, "job", f"{message} Add rows for its last steps.")
                continue
            row, needed = (self._row_of(using), using.start) if using else (first, start)
            self._check_after(row, "start", needed, part.arrives, f"{quoted(part.job)} arrives")
        for row in rows:
            self._check_after(row, "departs", row.departs, record.finish, f"{quoted(job.id)} is finished")

    def _check_in_turn(self, operations: Iterable[PlannedOperation]) -> None:
        for before, after in pairwise(operations):
            what = f"stage {before.stage} of {quoted(before.job)} finishes on {quoted(before.machine)}"
            if after.start < before.finish - self._slack:
                start, finish = map(self._inspection.time, (after.start, before.finish))
                doubt = self._row_of(after), "start", f"{start} is before {what}, at {finish}."
                self._doubts["Both stand as stated."].append(doubt)

    def _check_after(
        self, row: Progress, column: str, time: float | None, due: float | None, what: str
    ) -> None:
        if time is not None and due is not None and time < due - self._inspection.slack:
            message = f"{self._inspection.time(time)} is before {what}, at {self._inspection.time(due)}."
            self._inspection.fault(row, column, f"{message} Give the real times of both.")

    def _check_tours(self) -> None:
        departures: dict[str, float] = {}
        for row in self._inspection.scenario.progress:
            if row.via and row.departs is not None and self._inspection.transports.get(row.via) == "tours":
                first = departures.setdefault(row.via, row.departs)
                if abs(first - row.departs) > self._inspection.slack:
                    message = (
                        f"{self._inspection.time(row.departs)} differs from {self._inspection.time(first)}"
                    )
                    remedy = "A tour leaves once: give one time, or add a tour."
                    self._inspection.fault(
                        row, "departs", f"{message} in another row of {quoted(row.via)}. {remedy}"
                    )

    def _row_of(self, operation: PlannedOperation) -> Progress:
        def likeness(row: Progress) -> tuple[bool, bool]:
            return (
                row.stage == operation.stage,
                operation.start == row.start or operation.finish == row.finish,
            )

        return max(self._rows[operation.job], key=likeness)
