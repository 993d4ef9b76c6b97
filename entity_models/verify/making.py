"""Each job on its own: where it is made, its stages, and when it may start."""

import itertools

from .audit import Audit, Entry
from .tolerance import show


def check_making(audit: Audit) -> None:
    for entry in audit.entries.values():
        if entry.job.cover.source == "stock":
            _check_stock(audit, entry)
        elif entry.planned.outsourced:
            _check_outsourced(audit, entry)
        else:
            _check_stages(audit, entry)
        if entry.start is not None:
            _check_start(audit, entry, entry.start)


def _check_stock(audit: Audit, entry: Entry) -> None:
    if entry.site != entry.job.cover.site or entry.planned.outsourced or entry.operations:
        audit.reject("stock", f"{entry.id} comes from the stock at {entry.job.cover.site} and is not made")
    entry.start = entry.planned.finish


def _check_outsourced(audit: Audit, entry: Entry) -> None:
    job, finish = entry.job, entry.planned.finish
    row = audit.tables.outsourcing.get((entry.site, job.product))
    if entry.operations:
        audit.reject("outsourcing", f"{job.id} is outsourced, and yet has operations")
    if row is None:
        audit.reject(
            "outsourcing", f"{job.id} is outsourced, but {entry.site} cannot outsource {job.product}"
        )
    elif finish is not None:
        time = row.time + row.unit_time * job.quantity
        entry.start = (
            _start_in_working_time(audit, entry, finish, time) if row.working_time else finish - time
        )
        audit.charge("outsourcing", entry.site, job.id, row.cost + row.unit_cost * job.quantity)


def _start_in_working_time(audit: Audit, entry: Entry, finish: float, time: float) -> float:
    hours = audit.tables.calendar(entry.site)
    if time and not hours.is_open(finish) and not audit.start_is_stated(entry):
        audit.reject("working_hours", f"{entry.id} is done at {show(finish)}, while {entry.site} is closed")
    return hours.latest_begin(finish, time)


def _check_stages(audit: Audit, entry: Entry) -> None:
    job, operations, finish = entry.job, entry.operations, entry.planned.finish
    if finish is None and not operations:
        return
    stages = audit.tables.stages.get((entry.site, job.product))
    if stages is None:
        audit.reject("site", f"{job.id} is made at {entry.site}, which has no operations for {job.product}")
        return
    planned = [operation.stage for operation in operations]
    if planned != (stages[: len(planned)] if finish is None else stages):
        audit.reject("stages", f"{job.id} runs the stages {planned}, but needs {stages}")
    for before, after in itertools.pairwise(operations):
        if audit.times.less(after.start, before.finish) and not audit.stated_work(entry, after.stage):
            audit.reject(
                "stage_order",
                f"{job.id} starts stage {after.stage} at {show(after.start)}, "
                f"before stage {before.stage} ends at {show(before.finish)}",
            )
    if operations:
        entry.start = operations[0].start
        if finish is not None and audit.times.differs(finish, operations[-1].finish):
            last = show(operations[-1].finish)
            audit.reject("finish", f"{job.id} finishes at {show(finish)}, but its last stage ends at {last}")


def _check_start(audit: Audit, entry: Entry, start: float) -> None:
    job = entry.job
    if audit.start_is_stated(entry):
        return
    if audit.times.less(start, job.release):
        audit.reject(
            "release", f"{job.id} starts at {show(start)}, before its release at {show(job.release)}"
        )
    for child in job.children:
        arrives = audit.entries[child].planned.arrives if child in audit.entries else None
        if arrives is None:
            audit.reject("components", f"{job.id} starts at {show(start)}, but {child} never arrives")
        elif audit.times.less(start, arrives):
            audit.reject(
                "components", f"{job.id} starts at {show(start)}, before {child} arrives at {show(arrives)}"
            )


def charge_makespan(audit: Audit) -> None:
    latest = {row.site: 0.0 for row in audit.scenario.sites}
    for entry in audit.entries.values():
        finishes = [entry.planned.finish or 0.0, *(operation.finish for operation in entry.operations)]
        latest[entry.site] = max(latest[entry.site], *finishes)
    for row in audit.scenario.sites:
        audit.charge("makespan", row.site, None, row.makespan_cost * latest[row.site])
