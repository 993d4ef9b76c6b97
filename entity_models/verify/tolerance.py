"""Comparisons that forgive a solver's rounding, however far from 0 the dates lie."""

import math

from ..domain.tolerance import Tolerance

_RELATIVE = 1e-14
_LOAD = 1.5e-5


class Times:
    """Compares times."""

    def __init__(self, tolerance: Tolerance) -> None:
        self.tolerance, self._forgiven = tolerance, tolerance.verified

    def slack(self, value: float) -> float:
        return self._forgiven + _RELATIVE * min(abs(value), 1e15)

    def less(self, value: float, limit: float) -> bool:
        return value < limit - self.slack(limit)

    def differs(self, value: float, expected: float) -> bool:
        return abs(value - expected) > self.slack(expected)

    def within(self, moment: float, start: float, duration: float) -> bool:
        """Whether a moment lies in an event's time, which includes its start and not its end."""
        return not self.less(moment, start) and self.less(moment, start + duration)

    def key(self, value: float) -> int:
        """The same for times that only noise keeps apart."""
        return round(value / self.tolerance.noise)


def lighter(load: float, other: float) -> bool:
    return load < other - _LOAD - _RELATIVE * abs(other)


def unequal(quantity: float, other: float) -> bool:
    return lighter(quantity, other) or lighter(other, quantity)


def is_multiple(quantity: float, unit: float) -> bool:
    return math.isfinite(quantity) and abs(math.remainder(quantity, unit)) <= _LOAD + _RELATIVE * quantity


def show(value: float) -> str:
    return f"{round(value, 6):.15g}"
