"""Brings times and totals up to date after a change, and compares plans."""

import math

from ...compiled.compiling import compiled
from .backward import backward_pass
from .costs import price_changes
from .forward import forward_pass
from .journal import BEFORE, NOW
from .state import State, Totals

# Breaking a hard rule for one unit of time counts as missing a deadline by this many.
_VIOLATION_WEIGHT = 4.0


@compiled
def retime(s: State) -> bool:
    return forward_pass(s) and backward_pass(s)


@compiled
def evaluate(s: State) -> bool:
    """False if the plan has no times, in which case the move must be undone."""
    if not retime(s):
        return False
    price_changes(s)
    return True


@compiled
def worsening(s: State) -> float:
    """What the move has added to the penalised cost. Infinite where it changes a count that outranks cost."""
    now, before = s.totals[NOW], s.totals[BEFORE]
    if s.strict and now.invalid > before.invalid:
        return math.inf
    if now.dropped != before.dropped:
        return math.inf * (now.dropped - before.dropped)
    if now.rebooked != before.rebooked:
        return math.inf * (now.rebooked - before.rebooked)
    excess = now.missed - before.missed + _VIOLATION_WEIGHT * (now.violation - before.violation)
    change = now.cost - before.cost + (s.penalty * excess if abs(excess) > s.rounding / 100 else 0.0)
    return math.inf if s.must_matter and abs(change) < 1e-7 else change


@compiled
def beats(s: State, mine: Totals, theirs: Totals) -> bool:
    if mine.invalid != theirs.invalid:
        return mine.invalid < theirs.invalid
    if mine.dropped != theirs.dropped:
        return mine.dropped < theirs.dropped
    if mine.rebooked != theirs.rebooked:
        return mine.rebooked < theirs.rebooked
    if abs(mine.missed - theirs.missed) > s.tolerance:
        return mine.missed < theirs.missed
    return mine.cost < theirs.cost - 1e-7
