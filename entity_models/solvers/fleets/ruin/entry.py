"""The annealing loop, and the one function that Python calls."""

import math

import numpy as np
from numba import types

from ...compiled.cache import Kernel
from ...compiled.compiling import compiled
from ...compiled.native import copy_rows, viewer
from .insertion import recreate
from .removal import ruin
from .state import NONE, State
from .vehicles import retime, undo

# In place of a number of steps: the links are new, and all else must be worked out from them.
ADOPT = -1

_state_at = viewer(State)


@compiled
def _keep_if_best(s: State) -> None:
    if s.cost < s.best_cost:
        s.best_cost = s.cost
        copy_rows(s.best_links[0], s.links[0], s.client_count)


@compiled
def _adopt(s: State) -> None:
    """A vehicle that breaks a rule loses its last clients, until it does not."""
    for number in range(s.vehicle_count):
        vehicle = s.vehicles[number]
        while not retime(s, number):
            last = vehicle.first
            while s.links[last].next != NONE:
                last = s.links[last].next
            s.links[last].vehicle = NONE
            if last == vehicle.first:
                vehicle.first = NONE
            else:
                s.links[s.calls[last].previous].next = NONE
    for client in range(s.client_count):
        if s.links[client].vehicle == NONE:
            s.calls[client].trip = NONE
            s.cost += s.clients[client].prize
            s.missing += s.clients[client].required
    _keep_if_best(s)


@compiled
def _step(s: State, temperature: float) -> None:
    s.step, s.noted_count, s.changed_count, s.waiting_count = s.step + 1, 0, 0, 0
    cost, missing = s.cost, s.missing
    if ruin(s) and recreate(s, cost - temperature * math.log(1.0 - np.random.random())):
        _keep_if_best(s)
    else:
        undo(s)
        s.cost, s.missing = cost, missing
    for index in range(s.waiting_count):
        if s.links[s.waiting[index].client].vehicle == NONE:
            s.calls[s.waiting[index].client].trip = NONE


def execute(address: int, steps: int, temperature: float, seed: int) -> None:
    s = _state_at(address)
    np.random.seed(seed)
    if steps == ADOPT:
        _adopt(s)
    for _ in range(steps):
        _step(s, temperature)


load_kernel = Kernel(execute, lambda: (types.int64, types.int64, types.float64, types.int64)).load
