"""A mixed-integer linear program as plain arrays, and a light way to write one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Program:
    """Minimise `costs @ x + offset` with `x` and `matrix @ x` within their bounds."""

    costs: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats


class ProgramWriter:
    """For the programs that are solved so often, or are so large, that Pyomo would cost more than HiGHS."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.offset = 0.0
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self._entries: list[tuple[int, float]] = []
        self._starts = [0]
        self._limits: list[float] = []

    def column(self, lower: float, upper: float, cost: float = 0.0, integer: bool = False) -> int:
        self.costs.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.costs) - 1

    def at_least(self, limit: float, terms: Iterable[tuple[int, float]]) -> None:
        """Add a row of (column, coefficient) pairs. No column may be named twice."""
        self._entries.extend(terms)
        self._starts.append(len(self._entries))
        self._limits.append(limit)

    def program(self) -> Program:
        entries = np.array(self._entries, dtype=float).reshape(-1, 2)
        shape = len(self._limits), len(self.costs)
        return Program(
            costs=np.array(self.costs, dtype=float),
            offset=self.offset,
            lower=np.array(self.lower, dtype=float),
            upper=np.array(self.upper, dtype=float),
            integer=np.array(self.integer, dtype=bool),
            matrix=csr_array((entries[:, 1].copy(), entries[:, 0].astype(np.int32), self._starts), shape),
            row_lower=np.array(self._limits, dtype=float),
            row_upper=np.full(shape[0], np.inf),
        )
