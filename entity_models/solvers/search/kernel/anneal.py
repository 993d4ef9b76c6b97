"""Simulated annealing over all the moves."""

import math

from ...compiled.chance import chance, uniform
from ...compiled.compiling import compiled
from .evaluate import beats, evaluate, worsening
from .given import NONE
from .job_moves import change_way, rebuild_trees, refit_jobs, swap_jobs
from .journal import BEST, NOW, begin_move, copy_plan, undo_move
from .machine_moves import shift_job, shift_op, shift_run, swap_ops
from .neighbours import focus_job
from .order_moves import leave_out, take_in
from .state import State
from .transport_moves import change_leg, move_cargo, nudge_times, open_tour, swap_legs, take_earlier_tour

(
    SHIFT_OP,
    SWAP_OPS,
    SHIFT_RUN,
    SHIFT_JOB,
    SWAP_JOBS,
    REFIT_JOBS,
    REBUILD_TREES,
    CHANGE_WAY,
    CHANGE_LEG,
    SWAP_LEGS,
    MOVE_CARGO,
    OPEN_TOUR,
    NUDGE_TIMES,
    LEAVE_OUT,
    EARLIER_TOUR,
) = range(15)
_WORK_PER_MOVE = 6
# Most moves are given up before their savings are known, once the lateness that they add exceeds what
# would be accepted by this many temperatures.
_HOPELESS = 4.0


@compiled
def _apply(s: State, move: int, j: int) -> bool:
    if s.jobs[j].way == NONE:
        return take_in(s, j)
    if move == SHIFT_OP:
        return shift_op(s, j)
    if move == SWAP_OPS:
        return swap_ops(s, j)
    if move == SHIFT_RUN:
        return shift_run(s, j)
    if move == SHIFT_JOB:
        return shift_job(s, j)
    if move == SWAP_JOBS:
        return swap_jobs(s, j)
    if move == REFIT_JOBS:
        return refit_jobs(s, j)
    if move == REBUILD_TREES:
        return rebuild_trees(s, j)
    if move == CHANGE_WAY:
        return change_way(s, j)
    if move == CHANGE_LEG:
        return change_leg(s, j)
    if move == SWAP_LEGS:
        return swap_legs(s, j)
    if move == MOVE_CARGO:
        return move_cargo(s, j)
    if move == EARLIER_TOUR:
        return take_earlier_tour(s, j)
    if move == OPEN_TOUR:
        return open_tour(s, j)
    return nudge_times(s, j) if move == NUDGE_TIMES else leave_out(s, j)


@compiled
def _try_move(s: State) -> float:
    """Make a random move, and return how much worse the plan is for it."""
    begin_move(s)
    s.work += _WORK_PER_MOVE
    s.urgency = s.typical_urgency * math.exp(2 * uniform(s) - 1)
    s.opening_share, s.noise = uniform(s), 1.5 * s.temperature
    draw, move = uniform(s), 0
    while s.moves[move].key < draw:
        move += 1
    j, totals = focus_job(s), s.totals[NOW]
    only_cost_counts = (
        s.jobs[j].way != NONE and totals.rebooked == 0 and totals.missed + totals.violation < s.tolerance
    )
    if only_cost_counts and chance(s, 0.9):
        s.hopeless = s.tolerated_lateness
    return worsening(s) if _apply(s, move, j) and evaluate(s) else math.inf


@compiled
def keep_if_best(s: State) -> None:
    if beats(s, s.totals[NOW], s.totals[BEST]):
        copy_plan(s, BEST, NOW)
        s.saved_at = s.work


@compiled
def anneal(s: State) -> float:
    """Work until `work_limit`, while temperature and penalty go geometrically to their final values.

    Returns the share of the moves for the worse that were accepted.
    """
    uphill = accepted = 0
    first_work, span = s.work, max(s.work_limit - s.work, 1)
    temperature, cooling = s.temperature, math.log(s.final_temperature / s.temperature)
    penalty, hardening = s.penalty, math.log(s.final_penalty / s.penalty)
    while s.work < s.work_limit:
        if s.focus & 31 == 0:
            s.temperature = temperature * math.exp(cooling * (s.work - first_work) / span)
            s.penalty = penalty * math.exp(hardening * (s.work - first_work) / span)
        allowed = -s.temperature * math.log(uniform(s) + 1e-300)
        s.tolerated_lateness = allowed + _HOPELESS * s.temperature
        change = _try_move(s)
        uphill += 1e-7 < change < math.inf
        if change > allowed:
            undo_move(s)
            continue
        accepted += change > 1e-7
        # Copying a large plan at every step down would take longer than the steps.
        if s.work - s.saved_at > s.op_count >> 3:
            keep_if_best(s)
    keep_if_best(s)
    return accepted / max(uphill, 1)


@compiled
def typical_worsening(s: State) -> float:
    """The geometric mean of what random moves add to the cost, or 0 if none does. The plan is unchanged."""
    logs, count, s.tolerated_lateness = 0.0, 0, math.inf
    missed = s.totals[NOW].missed + s.totals[NOW].violation
    while s.work < s.work_limit:
        change = _try_move(s)
        if (
            1e-6 < change < math.inf
            and abs(s.totals[NOW].missed + s.totals[NOW].violation - missed) < s.rounding / 100
        ):
            logs, count = logs + math.log(change), count + 1
        undo_move(s)
    return math.exp(logs / count) if count else 0.0
