"""Picks jobs and operations that are near each other in the plan."""

from ...compiled.chance import between, chance, stride, wobble
from ...compiled.compiling import compiled
from .given import NONE
from .sequences import last_starting_by, stage_of
from .state import State

NEAR, FAR = 10, 200
_FAR_SHARE = 0.15


@compiled
def focus_job(s: State) -> int:
    """Moves sweep through the plan in order of time, which keeps their look-ups short and in cache."""
    s.focus += 1
    if s.focus_job_count > 0 and chance(s, 0.97):
        j = s.focus_jobs[between(s, 0, s.focus_job_count)].item
        k = partner(s, j) if chance(s, 0.6) else NONE
        return j if k == NONE else k
    return s.order[((s.focus >> 2) + between(s, 0, 16)) % s.job_count].item


@compiled
def steps(s: State) -> int:
    """Mostly a few places, and now and then many."""
    far = min(FAR, s.job_count)
    if s.machine_count == 1 and chance(s, 0.3):
        # With no other machine to go to, long moves are the only way to change much.
        return between(s, -far, far + 1)
    return stride(s, far if chance(s, _FAR_SHARE) else 3)


@compiled
def partner(s: State, j: int) -> int:
    """Another job of the plan at about the same place and time, or NONE."""
    for _ in range(3):
        place = s.places[j].item + stride(s, min(FAR if chance(s, _FAR_SHARE) else NEAR, s.job_count))
        if 0 <= place < s.job_count and s.jobs[s.order[place].item].way != NONE:
            return s.order[place].item
    return NONE


@compiled
def lane_partner(s: State, j: int) -> int:
    """A job nearby that travels the same lane on another leg, or NONE."""
    for _ in range(6):
        place = s.places[j].item + stride(s, min(2 * NEAR, s.job_count))
        if 0 <= place < s.job_count:
            k = s.order[place].item
            lane = s.lanes[s.hops[s.jobs[j].hop].lane]
            if lane.first_leg <= s.jobs[k].leg < lane.end_leg and s.jobs[k].leg != s.jobs[j].leg:
                return k
    return NONE


@compiled
def some_op(s: State, j: int) -> int:
    return between(s, s.tasks[j].first_op, s.jobs[j].last_op + 1)


@compiled
def some_option(s: State, i: int) -> int:
    stage = s.stages[stage_of(s, i)]
    return between(s, stage.first_option, stage.end_option)


@compiled
def near_in_time(s: State, i: int, m: int) -> int:
    """An operation on machine m, or its anchor, at about the time when operation i can run."""
    op = s.ops[i]
    return last_starting_by(s, m, op.start + wobble(s, 1.5 * op.time + 0.5 * (op.start - op.head)))


@compiled
def some_aboard(s: State, c: int) -> int:
    j = s.trips[c].first_aboard
    for _ in range(between(s, 0, s.trips[c].count)):
        j = s.jobs[j].next_aboard
    return j
