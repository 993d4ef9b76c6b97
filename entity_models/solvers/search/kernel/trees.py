"""Takes a job out of the plan with all its components, and puts it in again."""

import math

from ...compiled.chance import uniform
from ...compiled.compiling import compiled
from .agenda import op_needing, plan_op_backward, plan_op_forward, plan_takers
from .calendar import arrival, lone_departure
from .cargo import load, unload
from .forward import components_ready
from .given import NONE, ON_SITE
from .journal import touch_job, touch_op
from .legs import best_leg, likely_departure, wanted_arrival
from .placing import lift, place_early, place_late
from .state import State


@compiled
def hop_of(s: State, j: int, way: int) -> int:
    parent = s.tasks[j].parent
    return s.ways[way].first_hop + (0 if parent == NONE else s.jobs[parent].way - s.tasks[parent].first_way)


@compiled
def set_hop(s: State, j: int) -> None:
    job = touch_job(s, j)
    job.hop = hop_of(s, j, job.way)
    job.stage = s.hops[job.hop].stage


@compiled
def lacks_lot(s: State, j: int) -> bool:
    return s.tasks[j].lot != NONE and s.jobs[s.tasks[j].lot].way == NONE


@compiled
def can_use(s: State, j: int, way: int) -> bool:
    return way != NONE and s.hops[hop_of(s, j, way)].lane != NONE and not lacks_lot(s, j)


@compiled
def _tell_lot(s: State, j: int, holding: float) -> None:
    """The job has begun or ceased to take from its lot, which adds this much to what the lot holds."""
    lot = s.tasks[j].lot
    if lot != NONE and s.jobs[lot].way != NONE:
        touch_job(s, lot).waiting += holding
        plan_op_backward(s, s.jobs[lot].last_op)


@compiled
def _holding_of_takers(s: State, lot: int) -> float:
    holding, taker = 0.0, s.tasks[lot].first_taker
    while taker != NONE:
        holding += 0.0 if s.jobs[taker].way == NONE else s.ways[s.jobs[taker].way].holding
        taker = s.tasks[taker].next_taker
    return holding


@compiled
def _tell_parent(s: State, j: int) -> None:
    parent = s.tasks[j].parent
    if parent != NONE and s.jobs[parent].way != NONE:
        touch_job(s, parent)
        plan_op_forward(s, op_needing(s, j))
    if s.has_lots:
        plan_takers(s, j)


@compiled
def remove_job(s: State, j: int) -> None:
    job = touch_job(s, j)
    if job.way != NONE:
        lift(s, j)
        unload(s, j)
        _tell_lot(s, j, -s.ways[job.way].holding)
        for i in range(s.tasks[j].first_op, job.last_op + 1):
            s.ops[i].active = False
        job.way, job.waiting, job.reach = NONE, 0.0, -math.inf
        s.added_lateness -= job.least_lateness
        job.least_lateness = 0.0
        _tell_parent(s, j)


@compiled
def remove_tree(s: State, j: int) -> None:
    for k in range(j, s.tasks[j].end_tree):
        remove_job(s, k)


@compiled
def begin_job(s: State, j: int, way: int) -> None:
    """Give an absent job its way. It is then lifted, and on no leg."""
    job, row, first = touch_job(s, j), s.ways[way], s.tasks[j].first_op
    job.way, job.last_op = way, first + row.stage_count - 1
    set_hop(s, j)
    _tell_lot(s, j, row.holding)
    job.waiting, job.departs = s.hops[job.hop].waiting + _holding_of_takers(s, j), -math.inf
    job.eager = row.finished or s.inbounds[way].eager
    for i in range(first, job.last_op + 1):
        op = touch_op(s, i)
        op.active, op.is_last, op.rank = True, i == job.last_op, s.stages[row.first_stage + i - first].rank
        op.head = op.end = op.start = op.finish = max(s.tasks[j].soonest, s.inbounds[way].release)
    _tell_parent(s, j)


@compiled
def _pick_way(s: State, j: int, variety: float) -> int:
    """With no variety, a job keeps the way that it had when the move began."""
    touch_job(s, j)
    former = s.jobs[s.job_count + j].way
    if uniform(s) >= variety and can_use(s, j, former):
        return former
    best, best_cost = NONE, math.inf
    for way in range(s.tasks[j].first_way, s.tasks[j].end_way):
        cost = uniform(s) if uniform(s) < variety else 1.0 + s.ways[way].least_cost + s.noise * uniform(s)
        if cost < best_cost and can_use(s, j, way):
            best, best_cost = way, cost
    return best


@compiled
def travels(s: State, j: int) -> bool:
    return s.hops[s.jobs[j].hop].lane != ON_SITE


@compiled
def likely_ready(s: State, j: int) -> float:
    child = s.tasks[j].first_child
    absent = child != NONE and s.jobs[child].reach == -math.inf
    return max(components_ready(s, j), s.tasks[j].soonest) if absent else components_ready(s, j)


@compiled
def fit_late(s: State, j: int, leg: int) -> bool:
    """Place a lifted job just in time for its leg: the one it is on, the one given, or the best."""
    ready = likely_ready(s, j)
    done, finish_by = ready + s.ways[s.jobs[j].way].quickest, wanted_arrival(s, j)
    if travels(s, j):
        if s.jobs[j].leg != NONE:
            leg = s.jobs[j].leg
        elif leg == NONE:
            leg = best_leg(s, j, done)
        if leg == NONE:
            return False
        finish_by = likely_departure(s, j, leg, done) - s.legs[leg].lead
    place_late(s, j, ready, finish_by)
    if travels(s, j) and s.jobs[j].leg == NONE:
        load(s, j, leg)
    return True


@compiled
def fit_early(s: State, j: int, not_before: float) -> bool:
    """Place a lifted job as soon as it can run, and find it a leg if it needs one."""
    place_early(s, j, not_before)
    job = s.jobs[j]
    finish, lot = s.ops[job.last_op].end, s.tasks[j].lot
    if lot != NONE and s.jobs[lot].way != NONE:
        # Work that is placed from this time on cannot come to stand ahead of the lot that it waits for.
        finish = max(finish, s.ops[s.jobs[lot].last_op].finish)
    if travels(s, j) and job.leg == NONE:
        leg = best_leg(s, j, finish)
        if leg == NONE:
            return False
        load(s, j, leg)
    job.reach = arrival(s, j, job, lone_departure(s, job, finish)) + job.margin
    _tell_parent(s, j)
    return True


@compiled
def _begin_components(s: State, j: int, variety: float) -> bool:
    for k in range(j + 1, s.tasks[j].end_tree):
        way = _pick_way(s, k, variety)
        if way == NONE:
            return False
        begin_job(s, k, way)
    return True


@compiled
def insert_tree(s: State, j: int, way: int, leg: int, early: bool, variety: float) -> bool:
    """Put an absent job and its components into the plan. `way` and `leg` may be left open with NONE."""
    way = _pick_way(s, j, variety) if way == NONE else way
    if not can_use(s, j, way):
        return False
    begin_job(s, j, way)
    if not _begin_components(s, j, variety):
        return False
    end = s.tasks[j].end_tree
    for k in range(j, end):
        if not (
            fit_early(s, j + end - 1 - k, -math.inf) if early else fit_late(s, k, leg if k == j else NONE)
        ):
            return False
    return True


@compiled
def refit_components(s: State, j: int) -> bool:
    """Place the job's components anew, just in time for its start."""
    child = s.tasks[j].first_child
    while child != NONE:
        remove_tree(s, child)
        if not insert_tree(s, child, NONE, NONE, False, 0.0):
            return False
        child = s.tasks[child].next_sibling
    return True
