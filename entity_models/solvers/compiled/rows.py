"""Collects rows in Python and turns them into the arrays that the kernel reads."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .native import dtype_of

Array = NDArray[Any]


class Rows:
    """Rows of one struct. Fields are given in the struct's own order."""

    def __init__(self, struct: type) -> None:
        self._struct = struct
        self._rows: list[tuple[float, ...]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, *fields: float) -> int:
        self._rows.append(fields)
        return len(self._rows) - 1

    def extend(self, rows: Iterable[tuple[float, ...]]) -> None:
        self._rows.extend(rows)

    def array(self) -> Array:
        return np.array(self._rows, dtype=dtype_of(self._struct))


def blank(struct: type, count: int) -> Array:
    return np.zeros(count, dtype=dtype_of(struct))
