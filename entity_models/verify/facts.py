"""The real state that a scenario states: `progress`, `now` and `pins`."""

from ..domain.demand import Pin, Progress
from .audit import Audit, Entry
from .tolerance import show


def check_progress(audit: Audit) -> None:
    for row in audit.scenario.progress:
        entry = audit.entries.get(row.job)
        if entry is None or not _agrees(audit, entry, row):
            audit.reject("progress", f"the plan departs from the progress stated for {row.job}")


def _agrees(audit: Audit, entry: Entry, row: Progress) -> bool:
    planned = entry.planned
    if row.site not in (None, planned.site) or row.via not in (None, planned.via):
        return False
    if not (_is_start(audit, row.departs, planned.departs) and _is_end(audit, row.arrives, planned.arrives)):
        return False
    if row.outsourced or entry.job.cover.source == "stock":
        return planned.outsourced == row.outsourced and _is_end(audit, row.finish, planned.finish)
    if row.start is None and row.finish is None:
        return True
    return any(
        row.stage in (None, operation.stage)
        and row.machine in (None, operation.machine)
        and _is_start(audit, row.start, operation.start)
        and _is_end(audit, row.finish, operation.finish)
        for operation in entry.operations
    )


def _is_start(audit: Audit, stated: float | None, planned: float | None) -> bool:
    return stated is None or (planned is not None and not audit.times.differs(planned, stated))


def _is_end(audit: Audit, stated: float | None, planned: float | None) -> bool:
    """An end that still lies ahead may slip when an event comes first."""
    if stated is None or planned is None or not audit.times.less(stated, planned):
        return _is_start(audit, stated, planned)
    return any(audit.scenario.now <= event.at <= stated for event in audit.tables.events)


def check_now(audit: Audit) -> None:
    now = audit.scenario.now
    for entry in audit.entries.values():
        steps = [row.start for row in entry.operations if not audit.stated_work(entry, row.stage)]
        if not entry.operations and entry.start is not None and not audit.start_is_stated(entry):
            steps.append(entry.start)
        if entry.planned.via and entry.planned.departs is not None and not audit.stated_trip(entry):
            steps.append(entry.planned.departs)
        if now and steps and audit.times.less(min(steps), now):
            audit.reject("now", f"{entry.id} has a step at {show(min(steps))}, before now ({show(now)})")


def check_pins(audit: Audit) -> None:
    for pin in audit.scenario.pins:
        entry = audit.entries.get(pin.job)
        if entry and (broken := _broken_part(audit, entry, pin)):
            audit.reject("pin", f"{pin.job} is pinned to {broken}")


def _broken_part(audit: Audit, entry: Entry, pin: Pin) -> str | None:
    planned = entry.planned
    if pin.site not in (None, planned.site):
        return pin.site
    if pin.machine is not None:
        if planned.outsourced:
            return pin.machine
        for row in entry.operations:
            able = (entry.site, entry.job.product, row.stage, pin.machine) in audit.tables.operations
            if able and pin.stage in (None, row.stage) and row.machine != pin.machine:
                return pin.machine
    # An event can take a transport away, or make a job miss it.
    excused = any(event.at <= (planned.departs or 0) for event in audit.tables.events)
    if pin.transport not in (None, planned.via) and planned.departs is not None and not excused:
        return pin.transport
    return None
