"""The one function that Python calls, compiled once and kept on disk."""

from numba import types

from ....compiled.cache import Kernel
from ....compiled.native import viewer
from .dispatch import anneal_order
from .greedy import begin_greedy, iterated_greedy, write_best
from .state import Graph, Lines
from .tabu import begin_tabu, tabu_search

BEGIN_TABU, TABU, DISPATCH, BEGIN_GREEDY, GREEDY, WRITE_GREEDY = range(6)
_graph_at, _lines_at = viewer(Graph), viewer(Lines)


def execute(address: int, command: int) -> bool:
    """False if more work would be of no use."""
    if command == BEGIN_TABU:
        begin_tabu(_graph_at(address))
    elif command == TABU:
        return tabu_search(_graph_at(address))
    elif command == DISPATCH:
        return anneal_order(_graph_at(address))
    elif command == BEGIN_GREEDY:
        begin_greedy(_lines_at(address))
    elif command == GREEDY:
        return iterated_greedy(_lines_at(address))
    elif command == WRITE_GREEDY:
        write_best(_lines_at(address))
    return True


load_kernel = Kernel(execute, lambda: (types.intp, types.int64)).load
