"""Makes a move undoable: a row is copied aside the first time that the move touches it."""

import math

from ...compiled.compiling import compiled, inlined
from ...compiled.native import copy_rows
from .state import CarrierUse, Job, Op, State

NOW, BEFORE, BEST = 0, 1, 2


@inlined
def touch_op(s: State, i: int) -> Op:
    op = s.ops[i]
    if op.stamp != s.stamp:
        copy_rows(s.ops[s.op_count + i], op, 1)
        if s.has_feeders:
            copy_rows(s.feeds[s.op_count + i], s.feeds[i], 1)
        op.stamp = s.stamp
        s.touched_ops[s.touched_op_count].item = i
        s.touched_op_count += 1
    return op


@compiled
def touch_job(s: State, j: int) -> Job:
    job = s.jobs[j]
    if job.stamp != s.stamp:
        copy_rows(s.jobs[s.job_count + j], job, 1)
        job.stamp = s.stamp
        s.touched_jobs[s.touched_job_count].item = j
        s.touched_job_count += 1
    return job


@compiled
def touch_trip(s: State, c: int) -> CarrierUse:
    trip = s.trips[c]
    if trip.stamp != s.stamp:
        copy_rows(s.trips[s.trip_count + c], trip, 1)
        trip.stamp = s.stamp
        s.touched_trips[s.touched_trip_count].item = c
        s.touched_trip_count += 1
    return trip


@compiled
def begin_move(s: State) -> None:
    """Whatever the last move left in place is thereby kept."""
    s.stamp += 1
    s.touched_op_count = s.touched_job_count = s.touched_trip_count = 0
    s.forward_size = s.backward_size = 0
    s.added_lateness, s.hopeless = 0.0, math.inf
    s.couriers_only = s.must_matter = False
    copy_rows(s.totals[BEFORE], s.totals[NOW], 1)


@compiled
def undo_move(s: State) -> None:
    for k in range(s.touched_op_count):
        i = s.touched_ops[k].item
        copy_rows(s.ops[i], s.ops[s.op_count + i], 1)
        if s.has_feeders:
            copy_rows(s.feeds[i], s.feeds[s.op_count + i], 1)
    for k in range(s.touched_job_count):
        j = s.touched_jobs[k].item
        copy_rows(s.jobs[j], s.jobs[s.job_count + j], 1)
    for k in range(s.touched_trip_count):
        c = s.touched_trips[k].item
        copy_rows(s.trips[c], s.trips[s.trip_count + c], 1)
    copy_rows(s.totals[NOW], s.totals[BEFORE], 1)


@compiled
def copy_plan(s: State, target: int, source: int) -> None:
    copy_rows(s.ops[target * s.op_count], s.ops[source * s.op_count], s.op_count)
    if s.has_feeders:
        copy_rows(s.feeds[target * s.op_count], s.feeds[source * s.op_count], s.op_count)
    copy_rows(s.jobs[target * s.job_count], s.jobs[source * s.job_count], s.job_count)
    copy_rows(s.trips[target * s.trip_count], s.trips[source * s.trip_count], s.trip_count)
    copy_rows(s.totals[target], s.totals[source], 1)
