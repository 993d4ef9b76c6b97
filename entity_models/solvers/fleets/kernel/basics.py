"""How kernel functions are compiled, and how a trip's header is written."""

from typing import Any

from ...compiled.compiling import Function, register

Record = Any

# In place of a vehicle: jobs that take the lane's other transport, and jobs that are left out.
OTHER, LEFT_OUT = -1, -2
CURRENT, TRIAL, BEST = 0, 1, 2
# For loads and costs. Times have the tolerances of the calendar.
SLACK = 1e-9


def compiled(function: Function) -> Function:
    """Inlined, since passing the tables from call to call would cost as much as a move."""
    return register(function, inline=True)


@compiled
def header(vehicle: int, depot: int, patient: int) -> int:
    """A `patient` trip waits rather than be early, where that makes no later stop late."""
    return ~((vehicle + 2) << 21 | depot << 1 | patient)


@compiled
def vehicle_of(token: int) -> int:
    return (~token >> 21) - 2


@compiled
def depot_of(token: int) -> int:
    return (~token >> 1) & 0xFFFFF
