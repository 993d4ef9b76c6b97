"""The one function that Python calls, compiled once and kept on disk."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit, typeof

from ...compiling import compile_once, fingerprint
from .anneal import adopt, anneal
from .records import State, Tables, Tokens, Walk, blank_state, blank_tables, blank_walk

Kernel = Callable[[Tables, State, Walk, Tokens, int, float, float, int], int]
# In place of a number of moves: the array holds tokens to start from, not jobs to move.
ADOPT = -1


@cache
def _dispatcher() -> Any:
    version = fingerprint(Path(__file__).parent)

    def execute(
        tables: Tables,
        state: State,
        walk: Walk,
        array: Tokens,
        moves: int,
        heat: float,
        scale: float,
        seed: int,
    ) -> int:
        if moves == ADOPT:
            adopt(tables, state, walk, array)
        else:
            anneal(tables, state, walk, array, moves, heat, scale, seed)
        return version

    return njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(execute)


def load_kernel(announce: Callable[[], None] | None = None) -> Kernel:
    """`announce` is called first if the kernel has to be compiled."""
    dispatcher = _dispatcher()
    if not dispatcher.signatures:
        tables = blank_tables()
        example = tables, blank_state(tables), blank_walk(tables), np.zeros(1, np.int64), 0, 0.0, 0.0, 0
        compile_once(dispatcher, tuple(map(typeof, example)), announce)
    kernel: Kernel = dispatcher
    return kernel
