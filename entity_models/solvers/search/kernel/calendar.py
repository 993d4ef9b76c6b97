"""Fits work around stops, pauses and slowdowns, and trips around opening hours."""

import math

from ...compiled.calendar import after_working, before_working, first_ending_after, last_open, next_open
from ...compiled.compiling import compiled, inlined
from .given import NONE, Machine
from .state import Job, Op, State


@inlined
def _finish_of(s: State, machine: Machine, start: float, work: float) -> float:
    return after_working(s, machine.first_pause, machine.end_pause, start, work)


@inlined
def start_of(s: State, machine: Machine, finish: float, work: float) -> float:
    return before_working(s, machine.first_pause, machine.end_pause, finish, work)


@compiled
def _slowdown_at(s: State, machine: Machine, time: float) -> tuple[float, float]:
    """The factor at that time, and when it stops applying."""
    k = first_ending_after(s, machine.first_slowdown, machine.end_slowdown, time)
    if k < machine.end_slowdown and s.intervals[k].start <= time + s.rounding:
        return s.intervals[k].value, s.intervals[k].end
    return 1.0, math.inf


@compiled
def _first_fit(s: State, machine: Machine, op: Op, start: float) -> tuple[float, float]:
    first = machine.first_stop
    while True:
        start = next_open(s, machine.first_pause, machine.end_pause, start, True)
        end = _finish_of(s, machine, start, op.time * _slowdown_at(s, machine, start)[0])
        begins = start_of(s, machine, start, op.setup)
        k = first_ending_after(s, first, machine.end_stop, begins)
        if k == machine.end_stop or s.intervals[k].start >= end - s.rounding:
            return start, end
        start, first = max(start, _finish_of(s, machine, s.intervals[k].end, op.setup)), k + 1


@compiled
def earliest_fit(s: State, machine: Machine, op: Op, free: float, ready: float) -> tuple[float, float]:
    """The start and end that finish the operation soonest. It may pay to wait for a slowdown to pass."""
    ready = max(ready, _finish_of(s, machine, free, op.setup))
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
        start = start_of(s, machine, aim, op.time)
        start = start_of(s, machine, aim, op.time * _slowdown_at(s, machine, start)[0])
        start = last_open(s, machine.first_pause, machine.end_pause, start, op.head, True)
        if start <= op.head:
            break
        start, end = _first_fit(s, machine, op, start)
        if end <= limit + s.rounding:
            return start, end
        k = first_ending_after(s, machine.first_stop, machine.end_stop, aim)
        if k == machine.end_stop or s.intervals[k].start >= aim:
            k -= 1
        aim = s.intervals[k].start if k >= machine.first_stop else aim - op.time
    return op.head, op.end


@inlined
def has_hours(s: State, j: int, leg: int) -> bool:
    """Whether the job may have to wait for a courier's hours, a dock, or the time that its order opens."""
    if not s.has_hours:
        return False
    row = s.legs[leg]
    carrier = s.carriers[row.carrier]
    waits_to_leave = not carrier.shared and carrier.first_closed < carrier.end_closed
    return waits_to_leave or row.first_dock < row.end_dock or s.dues[j].opens > -math.inf


@compiled
def next_departure(s: State, c: int, time: float) -> float:
    carrier = s.carriers[c]
    return next_open(s, carrier.first_closed, carrier.end_closed, time, carrier.shared)


@compiled
def last_departure(s: State, c: int, time: float, earliest: float) -> float:
    carrier = s.carriers[c]
    return last_open(s, carrier.first_closed, carrier.end_closed, time, earliest, carrier.shared)


@compiled
def handover(s: State, leg: int, departs: float, opens: float) -> float:
    row = s.legs[leg]
    return next_open(s, row.first_dock, row.end_dock, max(departs + row.transit, opens), False)


@compiled
def leave_by(s: State, leg: int, arrives: float, soonest: float) -> float:
    """The last departure for a handover by `arrives`, or else for the `soonest` that there can be."""
    row = s.legs[leg]
    return last_open(s, row.first_dock, row.end_dock, arrives, soonest, False) - row.transit


@inlined
def arrival(s: State, j: int, job: Job, departs: float) -> float:
    return handover(s, job.leg, departs, s.dues[j].opens) if job.has_hours else departs + job.transit


@inlined
def lone_departure(s: State, job: Job, finish: float) -> float:
    """The earliest departure of a job that shares no carrier."""
    if job.leg == NONE:
        return finish
    c = s.legs[job.leg].carrier
    departs = max(finish + job.lead, s.carriers[c].earliest)
    return next_departure(s, c, departs) if job.has_hours and job.trip == NONE else departs
