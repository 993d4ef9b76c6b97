"""Chooses an operation's machine and place by a quick estimate.

A gap between two neighbours runs from the earliest end of one to the planned start of the other.
Work that fits there delays nothing.
"""

import math

from ...compiled.chance import uniform
from ...compiled.compiling import compiled, inlined
from .given import NONE
from .sequences import changeover, last_starting_by, stage_of
from .state import State

_PLACES_TRIED = 4


@inlined
def _gap(s: State, option: int, after: int) -> tuple[float, float, float]:
    """The earliest start and latest finish for an option behind `after`, and what it would cost there."""
    row, before = s.options[option], s.ops[after]
    behind = s.ops[before.next]
    opens, closes, cost = before.end, behind.begins, row.cost + s.noise * uniform(s)
    if s.machines[row.machine].families > 0:
        into = changeover(s, row.machine, before.family, row.family)
        opens, cost = opens + into.time, cost + into.cost
        if before.next != row.machine:
            out = changeover(s, row.machine, row.family, behind.family)
            closes, cost = closes + behind.setup - out.time, cost + out.cost - behind.setup_cost
    return opens, closes, cost


@compiled
def late_slot(s: State, i: int, ready: float, finish_by: float, patience: float) -> tuple[int, int, float]:
    """The option, the operation to follow and the start that come closest to finishing at `finish_by`."""
    stage = s.stages[stage_of(s, i)]
    best, best_cost = (stage.first_option, NONE, finish_by - s.options[stage.first_option].time), math.inf
    for option in range(stage.first_option, stage.end_option):
        m, time = s.options[option].machine, s.options[option].time
        if m == NONE:
            break
        after = last_starting_by(s, m, max(finish_by - 0.5 * time, ready))
        for _ in range(_PLACES_TRIED):
            opens, closes, cost = _gap(s, option, after)
            finish = min(finish_by, closes)
            overlap = max(max(opens, ready) + time - finish, 0.0)
            cost += s.urgency * overlap + patience * (finish_by - finish + time)
            if cost < best_cost:
                best, best_cost = (option, after, finish - time), cost
            if after == m or (overlap == 0 and s.machines[m].families == 0):
                break
            after = s.ops[after].previous
    s.work += stage.end_option - stage.first_option
    return best


@compiled
def early_slot(s: State, i: int, ready: float) -> tuple[int, int, float]:
    """The option, the operation to follow and the start that finish it soon and delay others little."""
    stage = s.stages[stage_of(s, i)]
    best, best_cost = (stage.first_option, NONE, ready), math.inf
    for option in range(stage.first_option, stage.end_option):
        m, time = s.options[option].machine, s.options[option].time
        if m == NONE:
            break
        after = last_starting_by(s, m, ready)
        for tried in range(_PLACES_TRIED + 1):
            if tried == _PLACES_TRIED:
                after = s.ops[m].previous
            opens, closes, cost = _gap(s, option, after)
            end = max(opens, ready) + time
            cost += s.urgency * (max(end - closes, 0.0) + 0.3 * (end - ready))
            if cost < best_cost:
                best, best_cost = (option, after, end - time), cost
            after = s.ops[after].next
            if after == m:
                break
    s.work += stage.end_option - stage.first_option
    return best
