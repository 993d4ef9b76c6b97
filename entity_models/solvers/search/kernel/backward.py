"""The backward pass: each vehicle takes its cheapest departure, and work runs as late as that allows."""

import math

from ...compiled.calendar import after_working, before_working
from ...compiled.compiling import compiled, inlined
from .agenda import plan_components, plan_leader, plan_op_backward, pop
from .calendar import arrival, last_departure, latest_fit, leave_by, lone_departure, start_of
from .departures import cheapest_departure
from .given import NONE
from .journal import touch_job
from .state import Op, State


@inlined
def _last_finish(s: State, op: Op) -> float:
    job = s.jobs[op.job]
    if job.trip == NONE:
        earliest = lone_departure(s, job, op.end)
        departs = cheapest_departure(s, op.job, earliest, math.inf, 0.0, job.bias)
        if job.has_hours:
            departs = last_departure(s, s.legs[job.leg].carrier, departs, earliest)
        if departs != job.departs:
            touch_job(s, op.job).departs = departs
    return op.end if job.eager else job.departs - job.lead


@compiled
def _fit_with_calendar(s: State, i: int, limit: float) -> tuple[float, float]:
    op = s.ops[i]
    machine = s.machines[op.machine]
    if machine.feeder == NONE:
        return latest_fit(s, machine, op, limit)
    feed = s.feeds[i]
    after = s.feeds[feed.next]
    cutoff = after.cutoff if after.family == feed.family else after.opening - after.setup
    start, finish = latest_fit(s, machine, op, min(limit, cutoff))
    opening = min(start, after.opening) if after.family == feed.family else start
    if cutoff != feed.cutoff or opening != feed.opening:
        feed.cutoff, feed.opening = cutoff, opening
        plan_op_backward(s, feed.previous)
    return start, finish


@inlined
def _time_op(s: State, i: int, op: Op) -> None:
    finish = _last_finish(s, op) if op.is_last else s.ops[i + 1].start
    if op.machine != NONE:
        finish = min(finish, s.ops[op.next].begins)
    if op.machine != NONE and s.machines[op.machine].has_calendar:
        start, finish = _fit_with_calendar(s, i, finish)
        begins = start_of(s, s.machines[op.machine], start, op.setup)
    elif op.machine == NONE and s.has_working_time:
        way = s.ways[s.jobs[op.job].way]
        start = begins = before_working(s, way.first_pause, way.end_pause, max(finish, op.end), op.time)
        finish = after_working(s, way.first_pause, way.end_pause, start, op.time)
    else:
        finish = max(finish, op.end)
        start = finish - op.time
        begins = start - op.setup
    if op.is_last and finish != op.finish:
        touch_job(s, op.job)
    if begins != op.begins and op.machine != NONE:
        plan_op_backward(s, op.previous)
    if start != op.start:
        if not op.is_first:
            plan_op_backward(s, i - 1)
        if op.is_first or s.has_stages:
            plan_components(s, op.job)
            if s.inbounds[s.jobs[op.job].way].first_supply != NONE:
                touch_job(s, op.job)
    op.start, op.finish, op.begins = start, finish, begins


@compiled
def _latest_for_followers(s: State, c: int) -> float:
    carrier = s.carriers[c]
    needed = math.inf
    follower = s.carriers[carrier.vehicle].first_follower
    while follower != NONE:
        if s.trips[follower].count > 0:
            needed = min(needed, s.trips[follower].departs - s.carriers[follower].gap)
        follower = s.carriers[follower].next_follower
    latest = min(carrier.latest, needed - carrier.lag)
    j = s.trips[c].first_aboard if needed < math.inf else NONE
    while j != NONE:
        job = s.jobs[j]
        if job.has_hours:
            latest = min(latest, leave_by(s, job.leg, needed, arrival(s, j, job, s.trips[c].head)))
        j = job.next_aboard
    return latest


@compiled
def _time_trip(s: State, c: int) -> None:
    trip, carrier = s.trips[c], s.carriers[c]
    departs = trip.head
    if carrier.latest > departs:
        latest = _latest_for_followers(s, c)
        departs = cheapest_departure(s, trip.first_aboard, departs, latest, carrier.departure_rate, trip.bias)
        if s.time_step > 0 or carrier.first_closed < carrier.end_closed:
            departs = last_departure(s, c, departs, trip.head)
    if departs != trip.departs:
        plan_leader(s, c)
    trip.departs = departs
    j = trip.first_aboard
    while j != NONE:
        if s.jobs[j].departs != departs:
            touch_job(s, j).departs = departs
            plan_op_backward(s, s.jobs[j].last_op)
        j = s.jobs[j].next_aboard
    s.work += trip.count >> 1


@compiled
def backward_pass(s: State) -> bool:
    """False if the times do not come to rest, as can happen in a circle of operations that take no time."""
    visits = 0
    while s.backward_size > 0:
        s.backward_size -= 1
        item = pop(s.backward_heap, s.backward_size)
        if item >= 0:
            op = s.ops[item]
            op.in_backward = False
            if op.active:
                _time_op(s, item, op)
        else:
            s.trips[~item].in_backward = False
            if s.trips[~item].count > 0:
                _time_trip(s, ~item)
        visits += 1
        if visits > 4 * s.patience * (s.touched_op_count + s.touched_trip_count + 4):
            break
    s.work += visits
    return s.backward_size == 0
