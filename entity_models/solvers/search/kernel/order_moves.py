"""Moves that change which orders are served. Each returns False if it does not apply."""

import math

from ...compiled.chance import chance, stride, uniform
from ...compiled.compiling import compiled
from .evaluate import retime
from .given import NONE
from .neighbours import partner
from .sequences import step_along
from .state import State
from .trees import insert_tree, remove_tree


@compiled
def leave_out(s: State, j: int) -> bool:
    root = s.tasks[j].root
    if math.isinf(s.dues[root].unserved_cost):
        return False
    remove_tree(s, root)
    return True


@compiled
def _serve(s: State, root: int) -> bool:
    return insert_tree(s, root, NONE, NONE, chance(s, 0.5), 0.3 * uniform(s))


@compiled
def _order_of(s: State, j: int) -> int:
    """The top of the job's tree, or NONE if that is a lot, which other orders may need."""
    return s.tasks[j].root if j != NONE and s.tasks[s.tasks[j].root].first_taker == NONE else NONE


@compiled
def _rival_on_machine(s: State, j: int) -> int:
    """The order of a job that runs near this one, mostly before it, or NONE."""
    i = s.jobs[j].last_op
    if s.ops[i].machine == NONE:
        return NONE
    rival = step_along(s, i, stride(s, 12) - 1)
    return NONE if rival < s.machine_count else _order_of(s, s.ops[rival].job)


@compiled
def take_in(s: State, j: int) -> bool:
    """Serve an order that is left out, perhaps in place of one that has its vehicle or its machine."""
    root, k = s.tasks[j].root, partner(s, j) if chance(s, 0.3) else NONE
    rival = _order_of(s, k)
    if rival != NONE:
        remove_tree(s, rival)
    if not _serve(s, root):
        return False
    if rival == NONE and chance(s, 0.7):
        rival = _rival_on_machine(s, root)
        if rival in (NONE, root):
            return True
        remove_tree(s, rival)
    return rival == NONE or chance(s, 0.6) or (retime(s) and _serve(s, rival))
