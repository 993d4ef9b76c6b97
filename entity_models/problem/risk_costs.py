"""What earliness and lateness cost when a transit is uncertain.

Times here count from the moment at which the goods would arrive after a transit of zero.
"""

import math
from typing import NamedTuple

from ..domain.distributions import Distribution

_TOLERANCE = 1e-9
_CHANCE_TOLERANCE = 1e-8


class Target(NamedTuple):
    """A transit shorter than `early_before` is early, and one longer than `due` is late."""

    early_before: float
    due: float
    early_rate: float = 0.0
    late_rate: float = 0.0
    early_fee: float = 0.0
    late_fee: float = 0.0

    def shifted(self, by: float) -> "Target":
        return Target(self.early_before + by, self.due + by, *self[2:])

    def early_cost(self, transit: float) -> float:
        early = self.early_before - transit
        return self.early_rate * early + self.early_fee if early > _TOLERANCE else 0.0

    def late_cost(self, transit: float) -> float:
        late = transit - self.due
        return self.late_rate * late + self.late_fee if late > _TOLERANCE else 0.0

    def cost(self, transit: float) -> float:
        return self.early_cost(transit) + self.late_cost(transit)


def expected_cost(transit: Distribution, target: Target) -> float:
    early_before, due = max(0.0, target.early_before), max(0.0, target.due)
    time_early = early_before - transit.excess(0.0) + transit.excess(early_before)
    time_late = transit.excess(due) + due - target.due
    return (
        target.early_rate * time_early
        + target.late_rate * time_late
        + target.early_fee * transit.cdf(target.early_before - _TOLERANCE)
        + target.late_fee * (1 - transit.cdf(target.due + _TOLERANCE))
    )


def chance_within(transit: Distribution, target: Target, budget: float) -> float:
    """The chance that earliness and lateness together cost at most `budget`."""
    longest = target.due + _affordable(budget, target.late_rate, target.late_fee)
    shortest = target.early_before - _affordable(budget, target.early_rate, target.early_fee)
    return transit.cdf(longest + _TOLERANCE) - transit.cdf(shortest - _TOLERANCE)


def quantile_cost(transit: Distribution, target: Target, beta: float) -> float:
    """The smallest budget that holds with chance `beta`.

    Found by bisection, which also finds the steps that fees and observed values put into the chance.
    """
    enough, tail = beta - _CHANCE_TOLERANCE, 1 - beta
    # Most departures are so early or so late that only one side of the window counts.
    only_late = target.late_cost(transit.quantile(beta))
    low = max(only_late, target.early_cost(transit.quantile(tail + _CHANCE_TOLERANCE / 2)))
    if chance_within(transit, target, low) >= enough:
        return low
    high = max(target.cost(transit.quantile(tail / 2)), target.cost(transit.quantile(1 - tail / 2)))
    while high - low > _TOLERANCE * max(1.0, high):
        middle = (low + high) / 2
        if chance_within(transit, target, middle) >= enough:
            high = middle
        else:
            low = middle
    return high


def _affordable(budget: float, rate: float, fee: float) -> float:
    """How far from the date the budget reaches."""
    if budget < fee:
        return 0.0
    return (budget - fee) / rate if rate else math.inf
