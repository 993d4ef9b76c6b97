"""The real state that a scenario states: `progress`, `now` and `pins`."""

from ..domain.demand import Pin, Progress
from ..domain.jobs import Job
from .audit import Audit, Entry
from .tolerance import show, unequal


def read_facts(audit: Audit) -> None:
    """Work and shipments that have no rows for their goods took them from the stock at their site."""
    for entry in filter(None, map(audit.entries.get, audit.facts)):
        for part in (audit.jobs[child] for child in entry.job.children):
            if audit.use_is_stated(entry, part):
                needed = audit.needed_at(entry, part)
                taken = entry.site, audit.scenario.now if needed is None else needed
                pieces = audit.portions(part) if _has_rows(audit, part) else [part]
                audit.taken_for_facts |= {each.id: taken for each in pieces if not _has_rows(audit, each)}
        if entry.job.cover.source == "stock":
            rows = audit.facts[entry.id]
            moments = [at for row in rows for at in (row.finish, row.start, row.departs) if at is not None]
            audit.taken_for_facts[entry.id] = entry.site, min(moments, default=audit.scenario.now)


def _has_rows(audit: Audit, job: Job) -> bool:
    if job.id in audit.facts or (job.id in audit.entries and audit.entries[job.id].is_bought):
        return True
    return any(_has_rows(audit, audit.jobs[child]) for child in job.children)


def check_progress(audit: Audit) -> None:
    for row in audit.scenario.progress:
        entry = audit.entries.get(row.job)
        if entry is None or not (entry.is_bought or _agrees(audit, entry, row)):
            audit.reject("progress", f"the plan departs from the progress stated for {row.job}")
    for name, (site, _) in audit.taken_for_facts.items():
        entry = audit.entries.get(name)
        if entry and (entry.job.cover.source, entry.site) != ("stock", site):
            audit.reject("progress", f"{name} has gone into work that has begun, so it is not planned anew")


def _agrees(audit: Audit, entry: Entry, row: Progress) -> bool:
    planned = entry.planned
    if row.site not in (None, planned.site) or row.via not in (None, planned.via):
        return False
    if row.product not in (None, entry.job.product) or unequal(
        row.quantity or entry.job.quantity, entry.job.quantity
    ):
        return False
    if not (_is_start(audit, row.departs, planned.departs) and _is_end(audit, row.arrives, planned.arrives)):
        return False
    if row.source is not None:
        is_same = row.source == entry.job.cover.source and row.supplier in (None, entry.job.cover.supplier)
        return is_same and _is_end(audit, row.finish, planned.finish)
    if row.outsourced:
        return planned.outsourced and _is_end(audit, row.finish, planned.finish)
    if row.start is None and row.finish is None:
        return entry.job.cover.source != "make" or any(
            each.start is not None or each.finish is not None for each in audit.facts[entry.id]
        )
    if entry.job.cover.source != "make":
        is_work = (entry.site, entry.job.product) in audit.tables.stages
        return not is_work and _is_end(audit, row.finish, planned.finish)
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
        for portion in audit.portions(audit.jobs[pin.job]) if pin.job in audit.jobs else ():
            entry = audit.entries.get(portion.id)
            if entry and not entry.is_bought and (broken := _broken_part(audit, entry, pin)):
                audit.reject("pin", f"{pin.job} is pinned to {broken}")
                break
            if entry and pin.start is not None:
                _check_pinned_start(
                    audit, audit.entries.get(entry.job.cover.lot or "", entry), pin, pin.start
                )


def _check_pinned_start(audit: Audit, maker: Entry, pin: Pin, start: float) -> None:
    """Stated progress overrules the pin. An event may hold the work up, or a run learn of it too late."""
    able, scenario, order = audit.tables.operations, audit.scenario, audit.orders.get(maker.job.root)
    news = [event.at for event in audit.tables.events]
    if scenario.horizon is not None or (order is not None and order.placed > scenario.now):
        news.append(scenario.now)
    for row in maker.operations:
        if pin.stage in (None, row.stage) and (
            pin.machine is None or (maker.site, maker.job.product, row.stage, pin.machine) in able
        ):
            is_held_up = start < row.start and any(at <= row.start for at in news)
            if audit.times.differs(row.start, start) and not (
                is_held_up or audit.stated_work(maker, row.stage)
            ):
                audit.reject(
                    "pinned_start", f"{pin.job} is pinned to {show(start)}, but starts at {show(row.start)}"
                )
            return


def _broken_part(audit: Audit, entry: Entry, pin: Pin) -> str | None:
    planned = entry.planned
    if pin.site not in (None, planned.site):
        return pin.site
    if pin.machine is not None:
        maker = audit.entries.get(entry.job.cover.lot or "", entry)
        if maker.planned.outsourced or maker.job.cover.source == "purchase":
            return pin.machine
        for row in maker.operations:
            able = (entry.site, entry.job.product, row.stage, pin.machine) in audit.tables.operations
            if able and pin.stage in (None, row.stage) and row.machine != pin.machine:
                return pin.machine
    # An event can take a transport away, or make a job miss it.
    excused = any(event.at <= (planned.departs or 0) for event in audit.tables.events)
    if pin.transport not in (None, planned.via) and planned.departs is not None and not excused:
        return pin.transport
    return None
