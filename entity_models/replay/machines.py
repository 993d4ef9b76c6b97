"""Machines working through their sequence: setups, pauses, downtime, slowdowns and feeders."""

import math
from dataclasses import dataclass

from ..domain.calendars import Interval, finish_of, start_of
from ..domain.plan import PlannedOperation
from ..problem.model import Machine, Problem

# A planned time that is short of what it needs by less than this is a solver's rounding, and stands.
ROUNDING = 5e-6


def not_before(planned: float, needed: float) -> float:
    return planned if needed <= planned + ROUNDING else round(needed, 9)


def next_opening(time: float, closed: tuple[Interval, ...], step: float | None) -> float:
    """The first moment from `time` on that is open and on the grid of time steps."""
    time = _on_step(time, step)
    for begins, ends in closed:
        if begins > time + ROUNDING:
            break
        time = _on_step(not_before(time, ends), step)
    return time


def _on_step(time: float, step: float | None) -> float:
    return time if step is None else not_before(time, math.ceil((time - ROUNDING) / step) * step)


def done_at(start: float, work: float, pauses: tuple[Interval, ...]) -> float:
    """Work that all but fits before a pause does not wait it out."""
    tail = min(work, ROUNDING)
    return round(finish_of(start, work - tail, pauses) + tail, 9)


@dataclass(slots=True)
class _Use:
    """The `family` that a machine or feeder runs, `since` when, and when it is `free`."""

    family: str | None
    free: float
    since: float = -math.inf
    fresh: bool = True


class Machines:
    """Runs operations in the order in which it is given them. No feeder is set up before `opening`."""

    def __init__(self, problem: Problem, opening: float) -> None:
        self._problem, self._opening = problem, opening
        self._machines: dict[tuple[str, str], _Use] = {}
        self._feeders: dict[tuple[str, str], _Use] = {}

    def run(
        self, planned: PlannedOperation, site: str, family: str, work: float, ready: float
    ) -> PlannedOperation:
        machine = self._problem.plants[site].machines[planned.machine]
        use = self._machines.setdefault((site, machine.name), _Use(machine.family, machine.free))
        feeder = self._fed(machine, family)
        earliest = not_before(planned.start, max(ready, use.free, feeder.since))
        start, finish = self._fit(machine, use, family, work, earliest)
        if start != planned.start or abs(finish - planned.finish) > ROUNDING:
            planned = PlannedOperation(planned.job, planned.stage, planned.machine, start, finish)
        use.family, use.free, use.fresh = family, planned.finish, False
        feeder.free = max(feeder.free, planned.finish)
        return planned

    def _fed(self, machine: Machine, family: str) -> _Use:
        """The machine's feeder, changed over to the family."""
        if machine.feeder is None:
            return _Use(family, 0.0)
        feeder = self._problem.plants[machine.site].feeders[machine.feeder]
        first = _Use(feeder.family, max(feeder.free, self._opening))
        use = self._feeders.setdefault((machine.site, feeder.name), first)
        if use.family != family:
            use.family, use.since = family, use.free + feeder.changeover(use.family, family).time
        return use

    def _fit(self, machine: Machine, use: _Use, family: str, work: float, start: float) -> Interval:
        setup = machine.changeover(use.family, family).time
        idle = machine.preparing_since if use.fresh and machine.preparing == family else use.free
        while True:
            start = not_before(start, done_at(idle, setup, machine.pauses))
            start = next_opening(start, machine.pauses, self._problem.time_step)
            finish = done_at(start, work * _factor(machine, start), machine.pauses)
            begins = start_of(start, max(0.0, setup - ROUNDING), machine.pauses) + ROUNDING
            clashes = (end for stop, end in machine.stops if stop < finish - ROUNDING and end > begins)
            if (end := next(clashes, None)) is None or end <= idle:
                return start, finish
            idle = end


def _factor(machine: Machine, start: float) -> float:
    spells = (spell for spell in machine.slowdowns if spell.start <= start + ROUNDING < spell.end)
    return next((spell.factor for spell in spells), 1.0)
