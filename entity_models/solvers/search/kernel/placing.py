"""Places all the operations of one job on machines."""

from ...compiled.chance import uniform
from ...compiled.compiling import compiled
from .agenda import plan_components, plan_op_backward, plan_op_forward, plan_trip_forward
from .forward import components_ready, stage_ready
from .given import NONE
from .journal import touch_job, touch_op
from .sequences import link, unlink
from .slots import early_slot, late_slot
from .state import State


@compiled
def is_ranked(s: State, j: int) -> bool:
    return s.sites[s.ways[s.jobs[j].way].site].permutation


@compiled
def lift(s: State, j: int) -> None:
    """Take the job off its machines. It stays in the plan, as if it had machines of its own."""
    for i in range(s.tasks[j].first_op, s.jobs[j].last_op + 1):
        unlink(s, i)


@compiled
def replan(s: State, j: int) -> None:
    """Put everything that reads the job's times on the agenda, after they were set by hand."""
    job = touch_job(s, j)
    for i in range(s.tasks[j].first_op, job.last_op + 1):
        plan_op_forward(s, i)
        plan_op_backward(s, i)
    if job.trip != NONE:
        plan_trip_forward(s, job.trip)
    plan_components(s, j)


@compiled
def set_rank(s: State, j: int, rank: float) -> None:
    touch_job(s, j).rank = rank if s.tasks[j].fixed_rank == 0 else s.tasks[j].fixed_rank
    for i in range(s.tasks[j].first_op, s.jobs[j].last_op + 1):
        touch_op(s, i).rank = s.jobs[j].rank


@compiled
def rank_behind(s: State, j: int, after: int) -> None:
    """At a permutation site, give the job the place behind an operation. Fixed ranks are below 0."""
    m, following = s.ops[after].machine, s.ops[after].next
    low = 0.0 if after == m else max(s.ops[after].rank, 0.0)
    high = s.ops[following].rank if following != m and s.ops[following].rank > low else low + 2.0
    set_rank(s, j, low + (high - low) * (0.25 + 0.5 * uniform(s)))


@compiled
def note_slot(s: State, i: int, option: int, after: int, start: float) -> None:
    """Remember a choice for `link_job`. The operation is on no machine meanwhile."""
    op = touch_op(s, i)
    op.option, op.previous, op.time = option, after, s.options[option].time
    op.start, op.begins, op.finish = start, start, start + op.time


@compiled
def _behind_own_stages(s: State, j: int, i: int, after: int) -> int:
    for earlier in range(s.tasks[j].first_op, i):
        op = s.ops[earlier]
        if op.machine == s.ops[after].machine and (op.previous == after or s.ops[after].head < op.head):
            after = earlier
    return after


@compiled
def link_job(s: State, j: int, ready: float) -> None:
    """Link the noted slots, with a first guess at the earliest times so that neighbours read sound ones."""
    for i in range(s.tasks[j].first_op, s.jobs[j].last_op + 1):
        op = s.ops[i]
        if s.has_stages and not op.is_first:
            ready = max(ready, stage_ready(s, j, i - s.tasks[j].first_op))
        if op.previous != NONE:
            link(s, i, op.option, _behind_own_stages(s, j, i, op.previous))
            ready = max(ready, s.ops[op.previous].end + op.setup)
        op.head = ready
        op.end = ready = ready + op.time
    replan(s, j)


@compiled
def _rank_by_slot(s: State, j: int) -> None:
    after = s.ops[s.tasks[j].first_op].previous
    if after != NONE and is_ranked(s, j):
        rank_behind(s, j, after)


@compiled
def place_late(s: State, j: int, ready: float, finish_by: float) -> None:
    """Place a lifted job backwards from the time by which it should be finished."""
    first, last, way = s.tasks[j].first_op, s.jobs[j].last_op, s.ways[s.jobs[j].way]
    finish_by = max(finish_by, ready + way.quickest)
    for i in range(last, first - 1, -1):
        patience = 0.4 * s.urgency + (way.holding if i == last else 0.0)
        soonest = ready + way.quickest * (i - first) / way.stage_count
        option, after, finish_by = late_slot(s, i, soonest, finish_by, patience)
        note_slot(s, i, option, after, finish_by)
    _rank_by_slot(s, j)
    link_job(s, j, ready)


@compiled
def place_early(s: State, j: int, not_before: float) -> None:
    """Place a lifted job forwards from when it can start."""
    ready = components_ready(s, j)
    time = max(ready, not_before)
    for i in range(s.tasks[j].first_op, s.jobs[j].last_op + 1):
        if s.has_stages and not s.ops[i].is_first:
            time = max(time, stage_ready(s, j, i - s.tasks[j].first_op))
        option, after, start = early_slot(s, i, time)
        note_slot(s, i, option, after, start)
        time = s.ops[i].finish
    _rank_by_slot(s, j)
    link_job(s, j, ready)
