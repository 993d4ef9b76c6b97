"""The one function that Python calls, compiled once and kept on disk."""

from typing import Any

import numpy as np
from numba import typeof

from ...compiled.cache import Kernel
from .anneal import adopt, anneal
from .records import RoutingData, State, Tokens, Walk, blank_state, blank_tables, blank_walk

# In place of a number of moves: the array holds tokens to start from, not jobs to move.
ADOPT = -1


def execute(
    tables: RoutingData,
    state: State,
    walk: Walk,
    array: Tokens,
    moves: int,
    heat: float,
    scale: float,
    seed: int,
) -> None:
    if moves == ADOPT:
        adopt(tables, state, walk, array)
    else:
        anneal(tables, state, walk, array, moves, heat, scale, seed)


def _signature() -> tuple[Any, ...]:
    tables = blank_tables()
    example = tables, blank_state(tables), blank_walk(tables), np.zeros(1, np.int64), 0, 0.0, 0.0, 0
    return tuple(map(typeof, example))


load_kernel = Kernel(execute, _signature).load
