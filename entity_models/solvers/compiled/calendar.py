"""Fits times around closed intervals and onto time steps.

`first` and `end` delimit rows of the calendar's `intervals`, which are sorted and disjoint. Every loop here
moves on by at least one row, so it ends whatever rounding does to the times.
"""

import math
from typing import Any, Protocol

import numpy as np

from .compiling import shared


class Calendar(Protocol):
    """Times that differ by no more than `rounding` are equal. `clearance` is kept from a closing time.

    The first `clock_count` intervals cover all time, and in each the steps are shifted by its `value`.
    """

    @property
    def intervals(self) -> Any: ...
    @property
    def time_step(self) -> float: ...
    @property
    def clock_count(self) -> int: ...
    @property
    def rounding(self) -> float: ...
    @property
    def clearance(self) -> float: ...
    @property
    def typical_time(self) -> float: ...


@shared
def first_ending_after(c: Calendar, first: int, end: int, time: float) -> int:
    while first < end:
        middle = (first + end) >> 1
        if c.intervals[middle].end > time + c.rounding:
            end = middle
        else:
            first = middle + 1
    return first


@shared
def step_up(c: Calendar, time: float) -> float:
    """The first step at or after `time`."""
    if c.time_step > 0:
        for k in range(first_ending_after(c, 0, c.clock_count - 1, time), c.clock_count):
            clock = c.intervals[k]
            steps = np.ceil((max(time, clock.start) - clock.value - c.rounding) / c.time_step)
            if steps * c.time_step + clock.value < clock.end - c.rounding:
                return float(steps * c.time_step + clock.value)
    return time


@shared
def step_down(c: Calendar, time: float) -> float:
    """The last step by `time`."""
    if c.time_step > 0:
        for k in range(first_ending_after(c, 0, c.clock_count - 1, time), -1, -1):
            clock = c.intervals[k]
            steps = np.floor((min(time, clock.end - c.clearance) - clock.value + c.rounding) / c.time_step)
            if steps * c.time_step + clock.value >= clock.start - c.rounding:
                return float(steps * c.time_step + clock.value)
    return time


@shared
def next_open(c: Calendar, first: int, end: int, time: float, stepped: bool) -> float:
    """The first time or step from `time` on that lies in none of the intervals."""
    while True:
        time = step_up(c, time) if stepped else time
        k = first_ending_after(c, first, end, time)
        if k == end or c.intervals[k].start > time + c.rounding:
            return time
        if math.isinf(c.intervals[k].end):
            return float(c.intervals[k].start + 1e6 * c.typical_time)
        time, first = c.intervals[k].end, k + 1


@shared
def last_open(c: Calendar, first: int, end: int, time: float, earliest: float, stepped: bool) -> float:
    """The last time or step by `time` that lies in none of the intervals, but not before `earliest`."""
    while time > earliest:
        time = step_down(c, time) if stepped else time
        k = first_ending_after(c, first, end, time)
        if k == end or c.intervals[k].start > time + c.rounding:
            return max(time, earliest)
        time, end = c.intervals[k].start - c.clearance, k
    return earliest


@shared
def after_working(c: Calendar, first: int, end: int, time: float, work: float) -> float:
    """When work that begins at `time` is done, if it halts over the intervals."""
    k = first_ending_after(c, first, end, time)
    while work > 0 and k < end and c.intervals[k].start < time + work - c.rounding:
        work -= max(c.intervals[k].start - time, 0.0)
        time = c.intervals[k].end
        k += 1
    return time + work


@shared
def before_working(c: Calendar, first: int, end: int, time: float, work: float) -> float:
    """The latest time at which work that halts over the intervals can begin and be done by `time`."""
    k = min(first_ending_after(c, first, end, time), end - 1)
    while work > 0 and k >= first and c.intervals[k].end > time - work + c.rounding:
        if c.intervals[k].start < time:
            work -= max(time - c.intervals[k].end, 0.0)
            time = c.intervals[k].start
        k -= 1
    return time - work
