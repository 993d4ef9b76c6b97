"""How kernel functions are compiled, how a trip's header is written, and two look-ups in time."""

from typing import Any

import numpy as np

from ...compiling import Function, register
from .records import Records

Record = Any

# In place of a vehicle: jobs that take the lane's other transport, and jobs that are left out.
OTHER, LEFT_OUT = -1, -2
CURRENT, TRIAL, BEST = 0, 1, 2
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


@compiled
def span_after(spans: Records, first: int, last: int, time: float) -> int:
    while first < last:
        middle = (first + last) // 2
        if spans[middle].end > time + SLACK:
            last = middle
        else:
            first = middle + 1
    return first


@compiled
def on_step(time: float, step: float) -> float:
    return np.ceil(time / step - SLACK) * step if step else time
