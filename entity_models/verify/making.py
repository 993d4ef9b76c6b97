"""Each job on its own: where it is made, its stages, and when it may start."""

import itertools

from ..domain.jobs import Job
from .audit import Audit, Entry
from .tolerance import show

_SOURCES = {
    "stock": "comes from stock",
    "purchase": "is bought",
    "lot": "is taken from a lot",
    "transfer": "passes through a warehouse",
    "split": "comes in portions",
}


def check_making(audit: Audit) -> None:
    for entry in audit.entries.values():
        if entry.is_bought:
            continue
        if entry.job.cover.source != "make":
            _check_not_made(audit, entry)
        elif entry.planned.outsourced:
            _check_outsourced(audit, entry)
        else:
            _check_stages(audit, entry)
        if entry.planned.outsourced or entry.job.cover.source == "purchase":
            _allow_for_supply_delays(audit, entry)


def _allow_for_supply_delays(audit: Audit, entry: Entry) -> None:
    """A plan does not say when work outside began. If it can have been held up, it is taken to have been."""
    start, finish = entry.start, entry.planned.finish
    if start is None or finish is None or entry.id in audit.facts:
        return
    for event in reversed(audit.tables.events_of("supply_delay", entry.job.product, entry.site)):
        delay, less = event.duration or 0.0, audit.times.less
        if less(start - delay, event.at) and not less(finish - delay, event.at):
            start, finish = start - delay, finish - delay
        elif less(start, event.at) and less(event.at, finish):
            audit.reject(
                "supply_delay", f"{entry.id} is under way at {show(event.at)}, and yet is not delayed"
            )
    entry.earliest_start = start


def _check_not_made(audit: Audit, entry: Entry) -> None:
    job, finish, source = entry.job, entry.planned.finish, entry.job.cover.source
    if source not in _SOURCES:
        audit.reject("source", f'{job.id} comes from "{source}", which is no kind of source')
    elif entry.planned.outsourced or entry.operations:
        audit.reject("source", f"{job.id} {_SOURCES[source]}, and yet is made or outsourced")
    if source == "split":
        _check_last_portion(audit, entry)
    elif source != "purchase":
        entry.start = finish
    elif (row := audit.tables.offer(entry.site, job)) is None:
        seller = "" if job.cover.supplier is None else f" from {job.cover.supplier}"
        audit.reject("purchase", f"{job.id} is bought, but {entry.site} cannot buy {job.product}{seller}")
    elif finish is not None:
        entry.start = (
            _start_in_working_time(audit, entry, finish, row.time) if row.working_time else finish - row.time
        )
        audit.charge("purchasing", entry.site, job.id, row.cost + row.unit_cost * job.quantity)


def _check_last_portion(audit: Audit, entry: Entry) -> None:
    finish = entry.planned.finish
    if finish is None:
        return
    arrivals = {portion: _arrival(audit, portion) for portion in entry.job.children}
    if lacking := [portion for portion, arrives in arrivals.items() if arrives is None]:
        audit.reject("portions", f"{entry.id} is complete at {show(finish)}, but {lacking[0]} never arrives")
    elif audit.times.differs(finish, last := max((at or 0.0 for at in arrivals.values()), default=finish)):
        audit.reject(
            "portions",
            f"{entry.id} is complete at {show(finish)}, but its last portion comes at {show(last)}",
        )


def _arrival(audit: Audit, job: str) -> float | None:
    return audit.entries[job].planned.arrives if job in audit.entries else None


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
    delays = audit.tables.events_of("supply_delay", entry.job.product, entry.site)
    is_delayed = any(event.at < finish for event in delays)
    if time and not hours.is_open(finish) and not audit.start_is_stated(entry) and not is_delayed:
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


def check_starts(audit: Audit) -> None:
    for entry in audit.entries.values():
        if entry.start is not None:
            _check_release(audit, entry, entry.start)
            for part in entry.job.children:
                _check_part(audit, entry, audit.jobs[part])


def _check_release(audit: Audit, entry: Entry, start: float) -> None:
    job = entry.job
    # A purchase may go to stock, so no order that takes from it holds it back.
    release = 0.0 if job.is_lot and job.cover.source == "purchase" else job.release
    if audit.times.less(start, release) and not audit.start_is_stated(entry):
        audit.reject("release", f"{job.id} starts at {show(start)}, before its release at {show(release)}")


def _check_part(audit: Audit, entry: Entry, part: Job) -> None:
    needed, arrives = audit.needed_at(entry, part), _arrival(audit, part.id)
    if needed is None or (arrives is not None and not audit.times.less(needed, arrives)):
        return
    if audit.use_is_stated(entry, part) or audit.is_forgone(part):
        return
    stage = None if part.stage is None else audit.stage_needing(entry, part)
    starts = f"{entry.id} starts{'' if stage is None else f' stage {stage}'} at {show(needed)}"
    if arrives is None:
        audit.reject("components", f"{starts}, but {part.id} never arrives")
    else:
        audit.reject("components", f"{starts}, before {part.id} arrives at {show(arrives)}")


def charge_makespan(audit: Audit) -> None:
    latest = {row.site: 0.0 for row in audit.scenario.sites}
    for entry in audit.entries.values():
        if entry.site in latest and not entry.is_bought:
            finishes = [entry.planned.finish or 0.0, *(operation.finish for operation in entry.operations)]
            latest[entry.site] = max(latest[entry.site], *finishes)
    for row in audit.scenario.sites:
        audit.charge("makespan", row.site, None, row.makespan_cost * latest[row.site])
