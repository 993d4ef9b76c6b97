"""The forward pass: the earliest times, worked out only as far as a change reaches."""

import math

from ...compiled.calendar import after_working
from ...compiled.compiling import compiled, inlined
from .agenda import (
    op_needing,
    plan_followers,
    plan_op_backward,
    plan_op_forward,
    plan_takers,
    plan_trip_backward,
    plan_trip_forward,
    pop,
)
from .calendar import arrival, earliest_fit, lone_departure, next_departure
from .given import NONE
from .journal import touch_job
from .legs import take_best_leg
from .state import Job, Op, State


@compiled
def stage_ready(s: State, j: int, stage: int) -> float:
    """When all that this stage needs is there, if it is not the first."""
    ready, inbound = -math.inf, s.inbounds[s.jobs[j].way]
    for k in range(inbound.first_supply, inbound.end_supply):
        ready = max(ready, s.supplies[k].earliest if s.supplies[k].stage == stage else ready)
    child = s.tasks[j].first_child
    while child != NONE:
        ready = max(ready, s.jobs[child].reach if s.jobs[child].stage == stage else ready)
        child = s.tasks[child].next_sibling
    return ready


@compiled
def components_ready(s: State, j: int) -> float:
    """When all that the first stage needs is there."""
    ready, lot = s.inbounds[s.jobs[j].way].release, s.tasks[j].lot
    child = s.tasks[j].first_child
    while child != NONE:
        ready = max(ready, s.jobs[child].reach if s.jobs[child].stage == 0 else ready)
        child = s.tasks[child].next_sibling
    return ready if lot == NONE else max(ready, s.jobs[lot].reach)


@compiled
def _open_gate(s: State, i: int) -> float:
    feed = s.feeds[i]
    before = s.feeds[feed.previous]
    if before.family == feed.family:
        return before.gate
    if feed.previous < s.machine_count and s.machines[feed.previous].preparing == feed.family:
        return s.machines[feed.previous].preparing_since + feed.setup
    return before.drained + feed.setup


@compiled
def _fit_with_calendar(s: State, i: int, ready: float) -> tuple[float, float]:
    op = s.ops[i]
    machine = s.machines[op.machine]
    free = s.ops[op.previous].end
    if op.previous == op.machine and op.family == machine.preparing:
        free, ready = machine.preparing_since, max(ready, free)
    if machine.feeder == NONE:
        return earliest_fit(s, machine, op, free, ready)
    feed, gate = s.feeds[i], _open_gate(s, i)
    head, end = earliest_fit(s, machine, op, free, max(ready, gate))
    before = s.feeds[feed.previous]
    drained = max(end, before.drained) if before.family == feed.family else end
    if gate != feed.gate or drained != feed.drained:
        feed.gate, feed.drained = gate, drained
        plan_op_forward(s, feed.next)
    return head, end


@inlined
def _set_reach(s: State, j: int, job: Job, departs: float) -> None:
    reach, parent = arrival(s, j, job, departs) + job.margin, s.tasks[j].parent
    if s.regular and job.departs != departs:
        touch_job(s, j).departs = departs
    if parent != NONE and reach != job.reach:
        touch_job(s, j).reach = reach
        plan_op_forward(s, op_needing(s, j))
    elif s.has_lots and s.tasks[j].first_taker != NONE:
        if reach != job.reach:
            touch_job(s, j).reach = reach
            plan_takers(s, j)
    elif parent == NONE and not s.regular:
        least = s.dues[j].late_rate * max(reach - s.dues[j].due, 0.0)
        if least != job.least_lateness:
            s.added_lateness += least - job.least_lateness
            touch_job(s, j).least_lateness = least


@compiled
def _rebook(s: State, j: int, finish: float, sooner: bool) -> None:
    """A job that misses its service takes another. So does a late one that is now done sooner."""
    job = s.jobs[j]
    carrier = s.carriers[job.trip]
    late = s.tasks[j].parent == NONE and carrier.latest + job.transit + job.margin > s.dues[j].due
    if finish + job.lead > carrier.latest + s.rounding or (sooner and late):
        take_best_leg(s, j)


@inlined
def _ship(s: State, i: int, op: Op, old_end: float) -> None:
    job = s.jobs[op.job]
    if job.trip != NONE and s.carriers[job.trip].latest == s.carriers[job.trip].earliest:
        _rebook(s, op.job, op.end, op.end < old_end)
    if job.trip != NONE:
        ready = s.trips[job.trip].ready
        if op.end + job.lead > ready or (old_end + job.lead >= ready and op.end != old_end):
            plan_trip_forward(s, job.trip)
    else:
        _set_reach(s, op.job, job, lone_departure(s, job, op.end))
    if job.eager or (job.trip == NONE and (job.bias != 0 or job.departs <= lone_departure(s, job, old_end))):
        plan_op_backward(s, i)


@inlined
def _time_op(s: State, i: int, op: Op) -> None:
    head = components_ready(s, op.job) if op.is_first else s.ops[i - 1].end
    if s.has_stages and not op.is_first:
        head = max(head, stage_ready(s, op.job, i - s.tasks[op.job].first_op))
    end = head + op.time
    if op.machine != NONE:
        if s.machines[op.machine].has_calendar:
            head, end = _fit_with_calendar(s, i, head)
            plan_op_backward(s, i)
        else:
            head = max(head, s.ops[op.previous].end + op.setup)
            end = head + op.time
    elif s.has_working_time:
        way = s.ways[s.jobs[op.job].way]
        end = after_working(s, way.first_pause, way.end_pause, head, op.time)
    old_end, op.head, op.end = op.end, head, end
    if s.regular:
        op.start, op.finish, op.begins = head, end, head
        if op.is_last and end != old_end:
            touch_job(s, op.job)
    elif op.is_last and end > op.finish:
        plan_op_backward(s, i)
    if op.is_last:
        _ship(s, i, op, old_end)
    if end != old_end:
        if not op.is_last:
            plan_op_forward(s, i + 1)
        if op.machine != NONE:
            plan_op_forward(s, op.next)


@compiled
def _time_trip(s: State, c: int) -> None:
    trip, carrier = s.trips[c], s.carriers[c]
    head = carrier.earliest
    j = trip.first_aboard
    while j != NONE:
        head = max(head, s.ops[s.jobs[j].last_op].end + s.jobs[j].lead)
        j = s.jobs[j].next_aboard
    if carrier.follows != NONE and s.trips[carrier.follows].user != NONE:
        leader = s.trips[carrier.follows].user
        arrives = max(s.trips[leader].head + s.carriers[leader].lag, s.trips[leader].last_handover)
        head = max(head, arrives + carrier.gap)
    trip.ready = head
    if carrier.earliest != carrier.latest and (s.time_step > 0 or carrier.first_closed < carrier.end_closed):
        head = next_departure(s, c, head)
    if head != trip.head:
        plan_followers(s, c)
    trip.head = head
    if s.regular:
        trip.departs = head
    plan_trip_backward(s, c)
    j, last_handover = trip.first_aboard, -math.inf
    while j != NONE:
        _set_reach(s, j, s.jobs[j], head)
        if s.jobs[j].has_hours:
            last_handover = max(last_handover, arrival(s, j, s.jobs[j], head))
        j = s.jobs[j].next_aboard
    if last_handover != trip.last_handover:
        trip.last_handover = last_handover
        plan_followers(s, c)
    s.work += trip.count >> 2


@compiled
def forward_pass(s: State) -> bool:
    """False if the move is hopeless, or makes sequences wait in a circle, which shows as endless revisits."""
    visits = 0
    while s.forward_size > 0:
        s.forward_size -= 1
        item = pop(s.forward_heap, s.forward_size)
        if item >= 0:
            op = s.ops[item]
            op.in_forward = False
            if op.active:
                _time_op(s, item, op)
        else:
            s.trips[~item].in_forward = False
            if s.trips[~item].count > 0:
                _time_trip(s, ~item)
        visits += 1
        if s.added_lateness > s.hopeless:
            s.work += visits
            return False
        if visits > s.patience * (s.touched_op_count + s.touched_trip_count + 4):
            break
    s.work += visits
    return s.forward_size == 0
