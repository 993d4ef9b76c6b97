"""Says in plain words what an event did, by comparing the floor before and after it."""

from collections.abc import Iterator, Sequence

from ....entity_models.domain.demand import Order
from ....entity_models.domain.events import Event
from ....entity_models.domain.scenario import Scenario
from ....io.clock import show_time
from ....words import amount, counted
from .floor import Floor

NO_EFFECT = "No effect"
HARMLESS = "It holds up nothing that was planned."
_MOST_NAMED = 3


def effect_of(event: Event, before: Floor, after: Floor) -> str:
    if event.event == "silence":
        return f"{event.entity} takes no part in rounds until {_until(event, after.scenario)}."
    if event.event in ("due_change", "order_cancelled"):
        return _order_effect(event, before, after)
    parts = [*_paused(before, after), *_moved(before, after), *_lost(before, after)]
    if event.event == "transit":
        parts.insert(0, f"The trip takes {_span(event.duration or 0.0, after.scenario)}")
    return f"{'; '.join(parts)}." if parts else _why_nothing(event, before)


def quantity_effect(event: Event, changed: Sequence[Order], cancelled: Sequence[Event]) -> str:
    parts = [f"{each.order} is stopped, and what has been made for it becomes stock" for each in cancelled]
    parts += [f"{order.order} is planned with a quantity of {amount(order.quantity)}" for order in changed]
    return (
        f"{'; '.join(parts)}." if parts else f"{NO_EFFECT}: {event.order} had already left or been cancelled."
    )


def _span(time: float, scenario: Scenario) -> str:
    return f"{amount(time)} {scenario.time_unit}{'' if amount(time) == '1' else 's'}"


def _until(event: Event, scenario: Scenario) -> str:
    return show_time(event.at + (event.duration or 0.0), scenario)


def _named(names: Sequence[str], verb: str) -> str:
    """The names as the subject of a regular verb, which is given in the plural."""
    first, _, rest = verb.partition(" ")
    if len(names) == 1:
        return f"{names[0]} {first}s {rest}".rstrip()
    more = len(names) - _MOST_NAMED
    listed = [*names[:_MOST_NAMED], f"{more:,} more"] if more > 1 else names
    return f"{', '.join(listed[:-1])} and {listed[-1]} {verb}"


def _paused(before: Floor, after: Floor) -> Iterator[str]:
    for old, new in zip(before.started.operations, after.started.operations, strict=True):
        if new.finish > old.finish + after.instant:
            lost = _span(new.finish - old.finish, after.scenario)
            yield f"{new.job} pauses on {new.machine} and ends {lost} later"


def _moved(before: Floor, after: Floor) -> Iterator[str]:
    planned = {(row.job, row.stage): row.finish for row in before.ahead.operations}
    slips = [row.finish - planned.get((row.job, row.stage), row.finish) for row in after.ahead.operations]
    if late := [time for time in slips if time > after.instant]:
        verb = "slips by" if len(late) == 1 else "slip by up to"
        yield f"{counted(len(late), 'operation')} {verb} {_span(max(late), after.scenario)}"
    if early := [time for time in slips if time < -after.instant]:
        yield f"{counted(len(early), 'operation')} {'ends' if len(early) == 1 else 'end'} sooner"
    expected = {row.job: row.arrives for row in before.standing.jobs if row.arrives is not None}
    shifts = {
        row.job: row.arrives - expected[row.job]
        for row in after.standing.jobs
        if row.arrives is not None and row.job in expected and (row.via or after.jobs[row.job].order)
    }
    for sign, word in ((1, "later"), (-1, "sooner")):
        moved = {job: sign * time for job, time in shifts.items() if sign * time > after.instant}
        if names := [job for job in moved if after.jobs[job].order] or list(moved):
            most = _span(max(moved[job] for job in names), after.scenario)
            yield _named(names, f"arrive {'up to ' if len(names) > 1 else ''}{most} {word}")


def _lost(before: Floor, after: Floor) -> Iterator[str]:
    booked = {row.job for row in before.standing.jobs if row.via is not None}
    records = [row for row in after.standing.jobs if row.finish is not None]
    if stranded := [row.job for row in records if row.via is None and row.job in booked]:
        yield _named(stranded, "need another transport")
    if regained := [row.job for row in records if row.via is not None and row.job not in booked]:
        yield _named(regained, "get the planned transport after all")
    if spoiled := [root for root in after.started.undelivered if root not in before.started.undelivered]:
        yield f"{_named(spoiled, 'fail')}, as goods spoil on the way"


def _why_nothing(event: Event, floor: Floor) -> str:
    cargo = [row for row in floor.started.jobs if row.via is not None and row.via == event.transport]
    repeats = {row.courier for row in floor.scenario.couriers} | {row.fleet for row in floor.scenario.fleets}
    if cargo and event.transport not in repeats:
        state = "arrived" if all((row.arrives or 0.0) < floor.now for row in cargo) else "left"
        return f"{NO_EFFECT}: {event.transport} had already {state}."
    return HARMLESS


def _order_effect(event: Event, before: Floor, after: Floor) -> str:
    roots = [job for job in before.jobs.values() if job.order and job.order.order == event.order]
    arrived = {
        r.job for r in before.started.jobs if r.arrives is not None and r.arrives < event.at - after.instant
    }
    if roots and all(job.id in arrived for job in roots):
        return f"{NO_EFFECT}: {event.order} had already been delivered."
    if any(each.event == "order_cancelled" and each.order == event.order for each in before.events):
        return f"{NO_EFFECT}: {event.order} had already been cancelled."
    if event.event == "due_change":
        return f"{event.order} is now due at {show_time(event.due or 0.0, after.scenario)}."
    names = {job.id for job in roots}
    dropped = sum(before.jobs[row.job].root in names for row in before.ahead.operations)
    spent = sum(before.jobs[row.job].root in names for row in before.started.jobs)
    lost = f"what was spent on {counted(spent, 'job')} is lost" if spent else "no work on it had begun"
    summary = f"{event.order} is dropped, with {counted(dropped, 'planned operation')}"
    return f"{'; '.join([summary, lost, *_moved(before, after), *_lost(before, after)])}."
