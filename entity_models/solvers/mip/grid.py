"""Finds when start times can be limited to a grid without losing the optimum, and limits them.

With the decisions made, every constraint on times is a difference of two of them. If all the constants
are multiples of one length, some cheapest times are too. One binary for each start then gives a far
stronger relaxation than big-Ms do. It pays where each task is a single operation.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...domain.tolerance import Tolerance
from ...problem.model import Problem
from .choices import Choices, Mode

_TICKS_AN_HOUR = 3_600_000


def on_grid(
    problem: Problem, choices: Sequence[Choices], most_entries: float, *, by_span: bool = True
) -> list[Choices] | None:
    """The choices with a mode for each start. None if no grid is exact, or its matrix would be too large.

    A start counts as one entry, and `by_span` as one more for each point of the grid that it covers.
    """
    modes = [mode for each in choices for step in each.steps for mode in step if mode.option]
    if not modes or not _is_simple(problem, choices, modes):
        return None
    origin = 0.0 if problem.time_step else min(each.task.release for each in choices)
    length = problem.time_step or common_length(_constants(problem, choices, origin), problem.tolerance)
    if length is None:
        return None
    entries = sum(
        (1 + (slot.last - slot.first) / length) * (1 + by_span * slot.span / length) for *_, slot in modes
    )
    if entries > most_entries:
        return None
    slack = problem.tolerance.slack
    cut = [
        replace(
            each,
            steps=(tuple(point for mode in each.steps[0] for point in _points(mode, origin, length, slack)),),
        )
        for each in choices
    ]
    return cut if all(each.steps[0] for each in cut) else None


def _is_simple(problem: Problem, choices: Sequence[Choices], modes: list[Mode]) -> bool:
    machines = (problem.plants[mode.way.site].machines[mode.option.machine] for mode in modes if mode.option)
    return (
        all(len(each.steps) == 1 and each.task.parent is None and not each.task.lot for each in choices)
        and all(mode.slot.span > 0 for mode in modes)
        and not any(row.changeovers or row.feeder or row.pauses or row.slowdowns for row in machines)
        and not any(carrier.closed or carrier.follows for carrier in problem.carriers)
        and not (problem.docks or problem.clock_changes)
        and not any(way.pauses for each in choices for way in each.task.ways)
        and not any(trip.waits for each in choices for trip in each.trips)
    )


def _constants(problem: Problem, choices: Sequence[Choices], origin: float) -> Iterator[float]:
    for plant in problem.plants.values():
        yield max(plant.busy_until - origin, 0.0)
        for machine in plant.machines.values():
            yield from (
                max(time - origin, 0.0) for stop in (*machine.stops, (machine.free,)) for time in stop
            )
    for each in choices:
        yield from _lengths(each)
        yield from (date - origin for date in _dates(each))


def _lengths(choices: Choices) -> Iterator[float]:
    yield from (mode.slot.span for mode in choices.steps[0])
    for offer, *_ in choices.trips:
        if offer.carrier and not offer.carrier.timetabled:
            yield from (offer.leg.lead, *(leg.transit for leg in offer.carrier.legs))
        if choices.task.shelf_life < math.inf:
            yield choices.task.shelf_life - offer.travel


def _dates(choices: Choices) -> Iterator[float]:
    task = choices.task
    yield task.release
    yield from (date for supply in task.supplies for date in (supply.earliest, supply.date))
    yield from (way.finished for way in task.ways if way.finished is not None)
    for offer, *_ in choices.trips:
        if offer.carrier:
            yield from (offer.carrier.earliest - offer.leg.lead, offer.carrier.latest - offer.leg.lead)
        if task.due and not (offer.carrier and offer.carrier.timetabled):
            yield from (
                date - offer.margin for date in (task.due.early_before, task.due.due, task.due.deadline)
            )


def common_length(constants: Iterable[float], tolerance: Tolerance) -> float | None:
    scale = _TICKS_AN_HOUR / tolerance.hour
    ticks = [value * scale for value in set(constants) if math.isfinite(value)]
    if any(abs(tick - round(tick)) > tolerance.noise * scale / 10 for tick in ticks):
        return None
    return math.gcd(*map(round, ticks)) / scale


def _points(mode: Mode, origin: float, length: float, slack: float) -> Iterator[Mode]:
    if mode.option is None:
        yield mode
        return
    first, last = ((time - origin) / length for time in (mode.slot.first - slack, mode.slot.last + slack))
    for index in range(math.ceil(first), math.floor(last) + 1):
        start = origin + index * length
        yield mode._replace(slot=mode.slot._replace(first=start, last=start))
