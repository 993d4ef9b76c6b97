"""The one function that Python calls, compiled once and kept on disk."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

from numba import njit, types

from ...compiling import compile_once, fingerprint
from .anneal import anneal, keep_if_best, typical_worsening
from .construct import construct, mend
from .journal import BEST, NOW, copy_plan
from .native import viewer
from .state import State

CONSTRUCT, MEASURE, ANNEAL, MEND, RESTORE = range(5)
_SIGNATURE = (types.intp, types.int64)
_state_at = viewer(State)


@cache
def _dispatcher() -> Any:
    version = fingerprint(Path(__file__).parent)

    def execute(address: int, command: int) -> float:
        s = _state_at(address)
        if command == CONSTRUCT:
            construct(s)
            copy_plan(s, BEST, NOW)
        elif command == MEASURE:
            return typical_worsening(s)
        elif command == ANNEAL:
            return anneal(s)
        elif command == MEND:
            mend(s)
            keep_if_best(s)
        elif command == RESTORE:
            copy_plan(s, NOW, BEST)
        return float(version)

    return njit(cache=True, nogil=True, error_model="numpy")(execute)


def load_kernel(announce: Callable[[], None] | None = None) -> Callable[[int, int], float]:
    """The compiled `execute`. `announce` is called first if it is not on disk yet."""
    dispatcher = _dispatcher()
    if not dispatcher.signatures:
        compile_once(dispatcher, _SIGNATURE, announce)
    return cast(Callable[[int, int], float], dispatcher)
