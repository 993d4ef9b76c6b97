"""Reads a plan's rows, sets aside those that make no sense, and checks that no job is missing."""

from collections.abc import Iterable, Mapping

from ..domain.plan import PlannedJob, PlannedOperation
from .audit import Audit, Entry

_LATEST = 1e13


def are_times(values: Iterable[float | None]) -> bool:
    return all(value is None or abs(value) <= _LATEST for value in values)


def read_entries(audit: Audit, bought: Mapping[str, tuple[str, float]]) -> None:
    for name, (site, arrives) in bought.items():
        row = PlannedJob(name, site, False, arrives, None, arrives, arrives)
        audit.entries[name] = Entry(audit.jobs[name], row, is_bought=True)
    for planned in audit.plan.jobs:
        _read_job(audit, planned)
    for operation in audit.plan.operations:
        _read_operation(audit, operation)
    for entry in audit.entries.values():
        entry.operations.sort(key=lambda operation: operation.stage)


def _read_job(audit: Audit, planned: PlannedJob) -> None:
    name = planned.job
    if name not in audit.jobs:
        audit.reject("unknown_job", f'the scenario has no job "{name}"')
    elif name in audit.entries:
        audit.reject("duplicate_job", f"{name} is planned twice")
    elif planned.site not in audit.tables.owners and audit.jobs[name].cover.source != "split":
        audit.reject("site", f'{name} is made at "{planned.site}", which is not a site')
    elif not are_times((planned.finish, planned.departs, planned.arrives)):
        audit.reject("number", f"{name} has a time that is not a number or is out of range")
    else:
        audit.entries[name] = Entry(audit.jobs[name], planned)


def _read_operation(audit: Audit, operation: PlannedOperation) -> None:
    if operation.job not in audit.entries or audit.entries[operation.job].site not in audit.tables.owners:
        audit.reject("unknown_job", f'an operation belongs to "{operation.job}", which is not a planned job')
    elif not are_times((operation.start, operation.finish)):
        audit.reject(
            "number", f"an operation of {operation.job} has a time that is not a number or is out of range"
        )
    else:
        audit.entries[operation.job].operations.append(operation)


def check_coverage(audit: Audit) -> None:
    for job in audit.jobs.values():
        if not audit.must_complete(job):
            continue
        if job.id not in audit.entries:
            audit.reject("missing_job", f"{job.id} is not in the plan")
            continue
        planned = audit.entries[job.id].planned
        if None in (planned.finish, planned.departs, planned.arrives):
            audit.reject("missing_job", f"{job.id} is not finished and delivered")
