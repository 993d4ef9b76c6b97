"""Times for many samples at once, and how working hours stretch them."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ..domain.calendars import Interval
from ..problem.model import Problem

# One value for each sample, or a single one where all samples agree. Carrying a plan out is one sample.
Times = NDArray[np.float64]
Mask = NDArray[np.bool_]


def certain(time: float | None) -> Times:
    """What never happens, or has no time, is at infinity."""
    return np.array([math.inf if time is None else time], dtype=np.float64)


NEVER, ZERO = certain(None), certain(0.0)
EVERYWHERE, NOWHERE = np.array([True]), np.array([False])


def latest(times: Iterable[Times]) -> Times:
    return reduce(np.maximum, times)


def any_of(masks: Iterable[Mask]) -> Mask:
    return reduce(np.logical_or, masks, NOWHERE)


class Timing:
    """A problem's tolerance, time steps and docks."""

    def __init__(self, problem: Problem) -> None:
        self.drift, self._problem = problem.tolerance.drift, problem
        self._changes = np.array([since for since, _ in problem.clock_changes])
        self._offsets = np.array([0.0, *(offset for _, offset in problem.clock_changes)])
        self._hours: dict[tuple[tuple[Interval, ...], bool], Hours] = {}
        self._docks: dict[tuple[str, bool], Hours] = {}

    def hours(self, closed: tuple[Interval, ...], *, stepped: bool = False) -> "Hours":
        """If they are `stepped`, things start on the time steps only."""
        key = closed, stepped and self._problem.time_step is not None
        if key not in self._hours:
            self._hours[key] = Hours(self, *key)
        return self._hours[key]

    def dock(self, place: str, *, stepped: bool = False) -> "Hours":
        if (place, stepped) not in self._docks:
            self._docks[place, stepped] = self.hours(self._problem.docks.get(place, ()), stepped=stepped)
        return self._docks[place, stepped]

    def not_before(self, planned: Times | float, needed: Times) -> Times:
        """A planned time that is short of what it needs by a solver's rounding only stands."""
        return np.where(needed <= planned + self.drift, planned, needed)

    def on_step(self, time: Times) -> Times:
        step = self._problem.time_step or 1.0
        found = np.ceil((time - self.drift - self._offset(time)) / step) * step
        return self.not_before(time, found + self._offset(found))

    def _offset(self, time: Times) -> Times:
        """How far the clock changes have moved the steps around this time."""
        return self._offsets[self._changes.searchsorted(time, "right")] if self._changes.size else ZERO


class Hours:
    """Open but for the sorted, disjoint `closed` intervals."""

    def __init__(self, timing: Timing, closed: Sequence[Interval], stepped: bool) -> None:
        self._timing, self._drift, self._stepped = timing, timing.drift, stepped
        self._begins = np.array([begins for begins, _ in closed])
        self._ends = np.array([-math.inf, *(ends for _, ends in closed)])
        # Before each interval: the time that was closed, and the time that was open.
        self._lost = np.cumsum([0.0, *(ends - begins for begins, ends in closed)])
        self._open = self._begins - self._lost[:-1]

    def opening(self, time: Times) -> Times:
        """The first moment from `time` on at which something can start."""
        while True:
            if self._stepped:
                time = self._timing.on_step(time)
            if not self._begins.size:
                return time
            reopens = self._ends[self._begins.searchsorted(time + self._drift, "right")]
            opened = self._timing.not_before(time, reopens)
            if not self._stepped or not (opened > time).any():
                return opened
            time = opened

    def finish(self, start: Times, work: Times | float) -> Times:
        """Work halts while closed. Work that all but fits before a pause does not wait it out."""
        if not self._begins.size:
            return start + work
        done = self._open_until(start) + work
        finish: Times = np.maximum(start, done + self._lost[self._open.searchsorted(done - self._drift)])
        return finish

    def begin(self, finish: Times, work: Times | float) -> Times:
        """The latest time at which work can begin and be done by `finish`."""
        if not self._begins.size:
            return finish - work
        begun = self._open_until(finish) - work
        lost: Times = self._lost[self._open.searchsorted(begun + self._drift, "right")]
        return np.minimum(finish, begun + lost)

    def _open_until(self, time: Times) -> Times:
        passed = self._begins.searchsorted(time, "right")
        opened: Times = np.maximum(time, self._ends[passed]) - self._lost[passed]
        return opened
