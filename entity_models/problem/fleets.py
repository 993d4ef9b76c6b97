"""Routed fleets as a planner sees them: what is left of each after the past and the known events."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    """Travel between places at speed 1, as square tables. `time` is infinite where there is no way.

    `toll` is paid on each unit of load aboard. All networks of a problem share their `places`.
    """

    places: Mapping[str, int]
    time: NDArray[np.float64]
    distance: NDArray[np.float64]
    toll: NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Window:
    """A trip that leaves in [start, end) drives on `network`, and must be back by `closes`."""

    start: float
    end: float
    closes: float
    network: Network


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A vehicle that stands at `site` from `free` on. One that has `run` before is paid for."""

    number: int
    site: str
    free: float
    trips: int
    run: bool = False


@dataclass(frozen=True, slots=True)
class RoutedFleet:
    """Vehicles that load at one of `depots`, call at places, and end each trip at one of `depots`.

    A trip calls at a place once, hands over all goods for it at one time, and may wait before doing so.
    `windows` are sorted and disjoint. `return_cost` is paid on the last return, which is at least
    `busy_until`. With `leave_together`, the first trips of vehicles that have not `run` leave at one time.
    Driving and stops halt over `pauses`, in which no window lies and nothing is handed over.
    `kept` maps the tasks that are frozen on a vehicle to its number.
    """

    name: str
    site: str
    depots: tuple[str, ...]
    vehicles: tuple[Vehicle, ...]
    windows: tuple[Window, ...]
    capacity: float = math.inf
    min_load: float = 0.0
    speed: float = 1.0
    cost: float = 0.0
    distance_cost: float = 0.0
    return_cost: float = 0.0
    busy_until: float = 0.0
    stop_time: float = 0.0
    max_route_time: float = math.inf
    leave_together: bool = False
    kept: Mapping[str, int] = field(default_factory=dict)
    pauses: tuple[tuple[float, float], ...] = ()
