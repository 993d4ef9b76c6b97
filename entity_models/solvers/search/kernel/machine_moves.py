"""Moves that change machines and sequences. Each returns False if it does not apply."""

import math

from ...compiled.chance import between, chance, stride, wobble
from ...compiled.compiling import compiled
from .forward import components_ready
from .given import NONE
from .neighbours import near_in_time, some_op, some_option, steps
from .placing import is_ranked, lift, link_job, note_slot, rank_behind, set_rank
from .sequences import changeover, last_starting_by, link, open_at, option_on, step_along, unlink
from .state import State


@compiled
def _rerank(s: State, j: int, after: int) -> None:
    """Move a whole job at a permutation site, on the machines that it has."""
    first = s.tasks[j].first_op
    shift = s.ops[after].start - s.ops[first].start if after >= s.machine_count else 0.0
    lift(s, j)
    rank_behind(s, j, after)
    relink(s, j, shift)


@compiled
def relink(s: State, j: int, shift: float) -> None:
    """Put a lifted job back on the same machines, that much later."""
    for i in range(s.tasks[j].first_op, s.jobs[j].last_op + 1):
        op = s.ops[i]
        m, start = s.options[op.option].machine, op.start + shift
        note_slot(s, i, op.option, NONE if m == NONE else last_starting_by(s, m, start), start)
    link_job(s, j, components_ready(s, j))


@compiled
def shift_op(s: State, j: int) -> bool:
    """Move an operation along its machine, or to another one."""
    i = some_op(s, j)
    op = s.ops[i]
    if op.machine == NONE:
        return False
    option = some_option(s, i)
    if option != op.option:
        after = near_in_time(s, i, s.options[option].machine)
    else:
        places = steps(s)
        after = step_along(s, i, places if places > 0 else places - 1)
        if after in (i, op.previous):
            return False
        if is_ranked(s, j):
            _rerank(s, j, after)
            return True
        if s.ops[op.machine].end > s.machines[op.machine].free and chance(s, 0.5):
            # On a machine that opens late, this keeps the operations that it passes where they are.
            open_at(s, op.machine, s.ops[op.machine].end + math.copysign(op.time, places))
    unlink(s, i)
    link(s, i, option, after)
    return True


@compiled
def exchange_ops(s: State, a: int, b: int) -> bool:
    """Two operations take each other's places, if each can run on the other's machine."""
    first, second = s.ops[a], s.ops[b]
    if first.machine == NONE or second.machine == NONE:
        return False
    option_a, option_b = option_on(s, a, second.machine), option_on(s, b, first.machine)
    if option_a == NONE or option_b == NONE:
        return False
    before_a, before_b = first.previous, second.previous
    unlink(s, a)
    unlink(s, b)
    if before_b == a:
        link(s, b, option_b, before_a)
        link(s, a, option_a, b)
    else:
        link(s, a, option_a, before_b)
        link(s, b, option_b, a if before_a == b else before_a)
    return True


@compiled
def _has_free_rank(s: State, j: int) -> bool:
    return s.tasks[j].fixed_rank == 0 and s.ops[s.tasks[j].first_op].machine != NONE


@compiled
def exchange_ranks(s: State, j: int, k: int) -> None:
    if not (_has_free_rank(s, j) and _has_free_rank(s, k)):
        return
    rank, shift = s.jobs[j].rank, s.ops[s.tasks[k].first_op].start - s.ops[s.tasks[j].first_op].start
    lift(s, j)
    lift(s, k)
    set_rank(s, j, s.jobs[k].rank)
    set_rank(s, k, rank)
    relink(s, j, shift)
    relink(s, k, -shift)


@compiled
def swap_ops(s: State, j: int) -> bool:
    a = some_op(s, j)
    if s.ops[a].machine == NONE:
        return False
    m = s.options[some_option(s, a)].machine
    b = step_along(s, a, steps(s)) if m == s.ops[a].machine else near_in_time(s, a, m)
    if b == m or s.ops[b].job == j:
        return False
    if is_ranked(s, j) and m == s.ops[a].machine:
        exchange_ranks(s, j, s.ops[b].job)
        return True
    return exchange_ops(s, a, b)


@compiled
def _changeover_between(s: State, m: int, first: int, last: int, after: int) -> float:
    """What the run from `first` to `last` would add in changeovers behind `after` on its own machine."""
    behind = s.ops[s.ops[after].next]
    into = changeover(s, m, s.ops[after].family, s.ops[first].family)
    time, cost = into.time, into.cost
    if s.ops[after].next != m:
        out = changeover(s, m, s.ops[last].family, behind.family)
        time, cost = time + out.time - behind.setup, cost + out.cost - behind.setup_cost
    return cost + s.urgency * time


@compiled
def _place_for_run(s: State, first: int, last: int) -> int:
    """Somewhere along the run's machine: the best of a few places if there are changeovers."""
    m, places = s.ops[first].machine, steps(s)
    after = step_along(s, last, places) if places > 0 else step_along(s, first, places - 1)
    best, best_cost = after, math.inf
    for _ in range(between(s, 0, 24) if s.machines[m].families > 0 else 0):
        cost = _changeover_between(s, m, first, last, after)
        if cost < best_cost:
            best, best_cost = after, cost
        after = step_along(s, after, 1 if places > 0 else -1)
    return best


@compiled
def shift_run(s: State, j: int) -> bool:
    """Move several neighbours together, which keeps the changeovers between them."""
    i = some_op(s, j)
    if s.ops[i].machine == NONE or is_ranked(s, j):
        return False
    last, m = step_along(s, i, abs(stride(s, 20)) - 1), s.options[some_option(s, i)].machine
    after = _place_for_run(s, i, last) if m == s.ops[i].machine else near_in_time(s, i, m)
    if after in (last, s.ops[i].previous):
        return False
    while True:
        following, option = s.ops[i].next, option_on(s, i, m)
        if option == NONE:
            return False
        unlink(s, i)
        link(s, i, option, after)
        if i == last:
            return True
        i, after = following, i


@compiled
def shift_job(s: State, j: int) -> bool:
    """Move all stages of a job by about the same time."""
    if s.ops[s.jobs[j].last_op].machine == NONE or is_ranked(s, j):
        return False
    lift(s, j)
    relink(s, j, steps(s) * s.typical_time + wobble(s, s.typical_time))
    return True
