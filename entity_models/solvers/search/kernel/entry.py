"""The one function that Python calls, compiled once and kept on disk."""

from numba import types

from ...compiled.cache import Kernel
from ...compiled.native import viewer
from .anneal import anneal, keep_if_best, typical_worsening
from .construct import begin_construction, begin_mending, complete
from .journal import BEST, NOW, copy_plan
from .state import State

CONSTRUCT, MEND, COMPLETE, KEEP, KEEP_IF_BEST, RESTORE, MEASURE, ANNEAL = range(8)
_state_at = viewer(State)


def execute(address: int, command: int) -> float:
    s = _state_at(address)
    if command == CONSTRUCT:
        begin_construction(s)
    elif command == MEND:
        begin_mending(s)
    elif command == COMPLETE:
        return 1.0 if complete(s) else 0.0
    elif command == KEEP:
        copy_plan(s, BEST, NOW)
    elif command == KEEP_IF_BEST:
        keep_if_best(s)
    elif command == RESTORE:
        copy_plan(s, NOW, BEST)
    elif command == MEASURE:
        return typical_worsening(s)
    elif command == ANNEAL:
        return anneal(s)
    return 0.0


load_kernel = Kernel(execute, lambda: (types.intp, types.int64)).load
