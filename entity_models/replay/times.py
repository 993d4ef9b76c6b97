"""Times for many samples at once, and how working hours stretch them."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ..domain.calendars import Interval

# One value for each sample, or a single one where all samples agree. Carrying a plan out is one sample.
Times = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A planned time that is short of what it needs by less than this is a solver's rounding, and stands.
ROUNDING = 5e-6


def certain(time: float | None) -> Times:
    """What never happens, or has no time, is at infinity."""
    return np.array([math.inf if time is None else time], dtype=np.float64)


NEVER, ZERO = certain(None), certain(0.0)
EVERYWHERE, NOWHERE = np.array([True]), np.array([False])


def latest(times: Iterable[Times]) -> Times:
    return reduce(np.maximum, times)


def any_of(masks: Iterable[Mask]) -> Mask:
    return reduce(np.logical_or, masks, NOWHERE)


def not_before(planned: Times | float, needed: Times) -> Times:
    return np.where(needed <= planned + ROUNDING, planned, needed)


def as_planned(planned: float, time: Times) -> Times:
    """Keeps the plan's own figure wherever the two differ by rounding only."""
    return np.where(np.abs(time - planned) <= ROUNDING, planned, time)


class Hours:
    """Open but for the sorted, disjoint `closed` intervals. Things start on multiples of `step`."""

    def __init__(self, closed: Sequence[Interval] = (), step: float | None = None) -> None:
        self._step = step
        self._begins = np.array([begins for begins, _ in closed])
        self._ends = np.array([-math.inf, *(ends for _, ends in closed)])
        # Before each interval: the time that was closed, and the time that was open.
        self._lost = np.cumsum([0.0, *(ends - begins for begins, ends in closed)])
        self._open = self._begins - self._lost[:-1]

    def opening(self, time: Times) -> Times:
        """The first moment from `time` on at which something can start."""
        while True:
            if self._step is not None:
                time = not_before(time, np.ceil((time - ROUNDING) / self._step) * self._step)
            if not self._begins.size:
                return time
            opened = not_before(time, self._ends[self._begins.searchsorted(time + ROUNDING, "right")])
            if self._step is None or not (opened > time).any():
                return opened
            time = opened

    def finish(self, start: Times, work: Times | float) -> Times:
        """Work halts while closed. Work that all but fits before a pause does not wait it out."""
        if not self._begins.size:
            return start + work
        done = self._open_until(start) + work
        finish: Times = np.maximum(start, done + self._lost[self._open.searchsorted(done - ROUNDING)])
        return finish

    def begin(self, finish: Times, work: Times | float) -> Times:
        """The latest time at which work can begin and be done by `finish`."""
        if not self._begins.size:
            return finish - work
        begun = self._open_until(finish) - work
        lost: Times = self._lost[self._open.searchsorted(begun + ROUNDING, "right")]
        return np.minimum(finish, begun + lost)

    def _open_until(self, time: Times) -> Times:
        passed = self._begins.searchsorted(time, "right")
        opened: Times = np.maximum(time, self._ends[passed]) - self._lost[passed]
        return opened
