"""What the methods share: the price of a date, and the choice to keep a plan."""

import math

from ....compiled.chance import uniform
from ....compiled.compiling import compiled, inlined
from .state import Date, Walk

_REMEMBERED_RISES = 500


@inlined
def later(one: float, other: float) -> float:
    """One instruction, where `max` takes several to look for NaN."""
    return one if one > other else other  # noqa: FURB136


@inlined
def price(walk: Walk, date: Date, time: float) -> float:
    late = time - date.due
    cost = date.fee + date.rate * late if late > walk.tolerance else 0.0
    return cost + date.penalty * later(time - date.deadline, 0.0)


@inlined
def is_cheaper(cost: float, other: float) -> bool:
    return cost + 1e-7 + 1e-11 * abs(cost) < other


@compiled
def accepts(walk: Walk, cost: float) -> bool:
    """Whether a plan of this cost replaces the kept one, as in annealing."""
    if is_cheaper(walk.kept_cost, cost):
        rise = cost - walk.kept_cost
        walk.rises = min(walk.rises + 1, _REMEMBERED_RISES)
        walk.typical_rise += (math.log(rise) - walk.typical_rise) / walk.rises
        if rise > -walk.heat * math.exp(walk.typical_rise) * math.log(uniform(walk) + 1e-300):
            return False
    walk.kept_cost = cost
    return True
