"""Lays out a problem's closed times and time steps as the rows that `calendar` reads."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ...problem.model import Problem
from .rows import Array, Rows


class Interval:
    """`value` is a slowdown's factor, or the shift of the time steps."""

    start: float
    end: float
    value: float


class Intervals:
    """Times count from `origin`, which is a whole number of steps."""

    def __init__(self, problem: Problem, origin: float) -> None:
        self._origin, self._rows = origin, Rows(Interval)
        self._shared: dict[tuple[tuple[float, float], ...], tuple[int, int]] = {}
        changes = [(-math.inf, 0.0), *problem.clock_changes, (math.inf, 0.0)]
        clocks = ((since, until, offset) for (since, offset), (until, _) in pairwise(changes))
        self.settings: dict[str, Any] = {
            "time_step": float(problem.time_step or 0.0),
            "clock_count": self.add_valued(clocks)[1],
            "rounding": problem.tolerance.noise,
            "clearance": problem.tolerance.edge,
            "tolerance": problem.tolerance.slack,
        }

    def add(self, intervals: tuple[tuple[float, float], ...]) -> tuple[int, int]:
        """The first row and the end. Many legs and machines have the same hours, and share their rows."""
        if intervals not in self._shared:
            self._shared[intervals] = self.add_valued((start, end, 1.0) for start, end in intervals)
        return self._shared[intervals]

    def add_valued(self, intervals: Iterable[tuple[float, float, float]]) -> tuple[int, int]:
        first = len(self._rows)
        self._rows.extend(
            (start - self._origin, end - self._origin, value) for start, end, value in intervals
        )
        return first, len(self._rows)

    def array(self) -> Array:
        return self._rows.array()
