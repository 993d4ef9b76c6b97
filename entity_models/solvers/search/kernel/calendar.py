"""Fits work around stops, pauses, slowdowns and time steps."""

import math

from .compiling import compiled
from .given import Machine
from .state import Op, State

EPSILON = 1e-7


@compiled
def _first_ending_after(s: State, first: int, end: int, time: float) -> int:
    while first < end:
        middle = (first + end) >> 1
        if s.intervals[middle].end > time + EPSILON:
            end = middle
        else:
            first = middle + 1
    return first


@compiled
def next_open(s: State, first: int, end: int, time: float) -> float:
    """The first step at or after `time` that lies in none of the intervals."""
    while True:
        if s.time_step > 0:
            time = math.ceil(time / s.time_step - EPSILON) * s.time_step
        k = _first_ending_after(s, first, end, time)
        if k == end or s.intervals[k].start > time + EPSILON:
            return time
        time = s.intervals[k].end
        if math.isinf(time):
            return s.intervals[k].start + 1e6 * s.typical_time


@compiled
def last_open(s: State, first: int, end: int, time: float, earliest: float) -> float:
    """The last step by `time` that lies in none of the intervals. `earliest` is known to be one."""
    while time > earliest:
        if s.time_step > 0:
            time = math.floor(time / s.time_step + EPSILON) * s.time_step
        k = _first_ending_after(s, first, end, time)
        if k == end or s.intervals[k].start > time + EPSILON:
            return max(time, earliest)
        time = s.intervals[k].start - 1e-3
    return earliest


@compiled
def _after_working(s: State, machine: Machine, time: float, work: float) -> float:
    k = _first_ending_after(s, machine.first_pause, machine.first_slowdown, time)
    while work > 0 and k < machine.first_slowdown and s.intervals[k].start < time + work - EPSILON:
        work -= max(s.intervals[k].start - time, 0.0)
        time = s.intervals[k].end
        k += 1
    return time + work


@compiled
def before_working(s: State, machine: Machine, time: float, work: float) -> float:
    k = min(
        _first_ending_after(s, machine.first_pause, machine.first_slowdown, time), machine.first_slowdown - 1
    )
    while work > 0 and k >= machine.first_pause and s.intervals[k].end > time - work + EPSILON:
        if s.intervals[k].start < time:
            work -= max(time - s.intervals[k].end, 0.0)
            time = s.intervals[k].start
        k -= 1
    return time - work


@compiled
def _slowdown_at(s: State, machine: Machine, time: float) -> tuple[float, float]:
    """The factor at that time, and when it stops applying."""
    k = _first_ending_after(s, machine.first_slowdown, machine.end_slowdown, time)
    if k < machine.end_slowdown and s.intervals[k].start <= time + EPSILON:
        return s.intervals[k].factor, s.intervals[k].end
    return 1.0, math.inf


@compiled
def _first_fit(s: State, machine: Machine, op: Op, start: float) -> tuple[float, float]:
    while True:
        start = next_open(s, machine.first_pause, machine.first_slowdown, start)
        end = _after_working(s, machine, start, op.time * _slowdown_at(s, machine, start)[0])
        begins = before_working(s, machine, start, op.setup)
        k = _first_ending_after(s, machine.first_stop, machine.first_pause, begins)
        if k == machine.first_pause or s.intervals[k].start >= end - EPSILON:
            return start, end
        start = max(start, _after_working(s, machine, s.intervals[k].end, op.setup))


@compiled
def earliest_fit(s: State, machine: Machine, op: Op, free: float, ready: float) -> tuple[float, float]:
    """The start and end that finish the operation soonest. It may pay to wait for a slowdown to pass."""
    ready = max(ready, _after_working(s, machine, free, op.setup))
    start, end = _first_fit(s, machine, op, ready)
    factor, until = _slowdown_at(s, machine, ready)
    if factor > 1 and until < end:
        later_start, later_end = _first_fit(s, machine, op, until)
        if later_end < end:
            return later_start, later_end
    return start, end


@compiled
def latest_fit(s: State, machine: Machine, op: Op, limit: float) -> tuple[float, float]:
    """A late start and end by `limit`. The earliest ones serve if a few tries find nothing."""
    aim = limit
    for _ in range(8):
        start = before_working(s, machine, aim, op.time)
        start = before_working(s, machine, aim, op.time * _slowdown_at(s, machine, start)[0])
        start = last_open(s, machine.first_pause, machine.first_slowdown, start, op.head)
        if start <= op.head:
            break
        start, end = _first_fit(s, machine, op, start)
        if end <= limit + EPSILON:
            return start, end
        k = _first_ending_after(s, machine.first_stop, machine.first_pause, aim)
        if k == machine.first_pause or s.intervals[k].start >= aim:
            k -= 1
        aim = s.intervals[k].start if k >= machine.first_stop else aim - op.time
    return op.head, op.end
