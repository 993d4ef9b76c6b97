"""The named arrays that the compiled trip search reads and writes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.costs import Terms
from ...compiled.intervals import Interval
from ...compiled.rows import blank

Records = NDArray[Any]
Tokens = NDArray[np.int64]


def _record(reals: str, integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in reals.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# `first` and `last` bound a half-open range of rows in the array that the record leads on to.
JOB = _record(
    " ".join(Terms.__annotations__) + " load other_cost other_transit other_earliest other_latest",
    "place first_dock end_dock family booked_fleet kept_vehicle"
    " other_depot other_travels other_first_closed other_end_closed",
)
WAY = _record("head cost holding", "allowed movable first last")
STAGE = _record("", "first last")
OPTION = _record("time cost", "machine")
MACHINE = _record("free", "family feeder first last")
CHANGEOVER = _record("time cost")
HOP = _record("time distance toll")
DEPOT = _record("makespan_cost busy_until", "place group first_dock end_dock")
FLEET = _record(
    "capacity min_load pace cost distance_cost return_cost busy_until stop_time max_route_time",
    "together roams group first last network_offset has_hours first_pause end_pause",
)
VEHICLE = _record("free", "fleet depot trips run")

JOB_STATE = _record("finish delay arrives", "position depot stop")
STAGE_STATE = _record("start finish", "option")
MACHINE_STATE = _record("free since", "family trip")
DEPOT_STATE = _record("busy_until")
FLEET_STATE = _record("busy_until common latest_first")
VEHICLE_STATE = _record("free", "depot trips next_depot")
TRIP_STATE = _record("departs returns load", "end end_depot valid")
STOP_STATE = _record("opens wanted latest load offset target arrives", "place first_dock end_dock")
TALLY = _record("lost missed cost", "size")


class RoutingCalendar(NamedTuple):
    """A fleet's windows are intervals too, and their `value` is the time by which a trip must be back."""

    intervals: Records
    time_step: float = 0.0
    clock_count: int = 0
    rounding: float = 0.0
    clearance: float = 0.0
    tolerance: float = 0.0
    typical_time: float = 0.0


class RoutingData(NamedTuple):
    """A routing problem. `ways` is by job and depot, `hops` by network and two places.

    `networks` is by a window's row plus its fleet's `network_offset`. `haste` is a tiny price on driving
    time, so that of equally dear plans the one with the quickest trips wins.
    """

    jobs: Records
    ways: Records
    stages: Records
    options: Records
    machines: Records
    changeovers: Records
    calendar: RoutingCalendar
    networks: Tokens
    hops: Records
    depots: Records
    fleets: Records
    vehicles: Records
    neighbours: Tokens
    haste: float


class State(NamedTuple):
    """What follows from the trips last evaluated. `trips` is by the position of a trip's header."""

    jobs: Records
    stages: Records
    machines: Records
    depots: Records
    fleets: Records
    vehicles: Records
    trips: Records
    stops: Records
    tally: Records


class Walk(NamedTuple):
    """The current, trial and best trips with their tallies, and some recent rises in cost."""

    tokens: Tokens
    tallies: Records
    rises: NDArray[np.float64]


def blank_tables() -> RoutingData:
    """Empty, but of the types that the kernel is compiled for."""
    return RoutingData(
        jobs=np.zeros(0, JOB),
        ways=np.zeros((0, 0), WAY),
        stages=np.zeros(0, STAGE),
        options=np.zeros(0, OPTION),
        machines=np.zeros(0, MACHINE),
        changeovers=np.zeros((0, 0, 0), CHANGEOVER),
        calendar=RoutingCalendar(blank(Interval, 0)),
        networks=np.zeros(0, np.int64),
        hops=np.zeros((0, 0, 0), HOP),
        depots=np.zeros(0, DEPOT),
        fleets=np.zeros(0, FLEET),
        vehicles=np.zeros(0, VEHICLE),
        neighbours=np.zeros((0, 0), np.int64),
        haste=0.0,
    )


def blank_state(tables: RoutingData) -> State:
    jobs = len(tables.jobs)
    return State(
        jobs=np.zeros(jobs, JOB_STATE),
        stages=np.zeros(len(tables.stages), STAGE_STATE),
        machines=np.zeros(len(tables.machines), MACHINE_STATE),
        depots=np.zeros(len(tables.depots), DEPOT_STATE),
        fleets=np.zeros(len(tables.fleets), FLEET_STATE),
        vehicles=np.zeros(len(tables.vehicles), VEHICLE_STATE),
        trips=np.zeros(2 * jobs + 2, TRIP_STATE),
        stops=np.zeros(jobs, STOP_STATE),
        tally=np.zeros(1, TALLY),
    )


def blank_walk(tables: RoutingData) -> Walk:
    return Walk(np.zeros((3, 2 * len(tables.jobs) + 2), np.int64), np.zeros(3, TALLY), np.zeros(127))
