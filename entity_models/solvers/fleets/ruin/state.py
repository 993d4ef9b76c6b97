"""The rows that the kernel reads and writes. Times, costs and loads are whole numbers, as PyVRP has them."""

import numpy as np

from ...compiled.compiling import inlined
from ...compiled.native import Pointer

NONE, NEVER = -1, 2**60
# A client joins the trip of the one before it, leads that of the one after it, or has a trip to itself.
JOINS, LEADS, ALONE = 0, 1, 2


class Hop:
    cost: int
    time: int


class Client:
    """`prize` is the price of leaving it out. `remoteness` is the least cost of reaching it from a depot."""

    place: int
    load: int
    opens: int
    closes: int
    release: int
    prize: int
    required: bool
    remoteness: int


class Kind:
    """The vehicles from `first` to `end`. Their hops begin at `table`, and no trip lasts over `longest`."""

    home: int
    table: int
    capacity: int
    cost: int
    free: int
    trips: int
    longest: int
    first: int
    end: int


class Vehicle:
    """`noted` and `scanned` are the last step that changed it, and the last client that it was tried for."""

    kind: int
    first: int
    trips: int
    cost: int
    noted: int
    scanned: int


class Link:
    """A client's place in the list of all that its vehicle calls on, trip after trip."""

    vehicle: int
    next: int
    leads: bool


class Call:
    """What follows from the links. `trip` is the client that leads it. `driven` counts from the departure.

    An earlier departure than `held` only means waiting. A later arrival than `latest` makes someone late.
    """

    trip: int
    previous: int
    position: int
    hop_cost: int
    hop_time: int
    driven: int
    held: int
    latest: int


class Trip:
    """In the row of the client that leads it. It `departs` and `returns` as soon as it can."""

    last: int
    size: int
    load: int
    home_cost: int
    home_time: int
    driving: int
    departs: int
    returns: int
    leave_by: int
    back_by: int
    ruined: int


class Noted:
    """A link as it was before this step."""

    client: int
    vehicle: int
    next: int
    leads: bool


class Changed:
    """A vehicle, and its first client before this step."""

    vehicle: int
    first: int


class Waiting:
    client: int
    key: float


class Number:
    value: int


class State:
    """`hops` is by table, origin and destination, and `hops_to` by table, destination and origin.

    `neighbours` has `reach` clients for each. The `offer` is the cheapest place so far for one client.
    """

    clients: Pointer[Client]
    kinds: Pointer[Kind]
    vehicles: Pointer[Vehicle]
    hops: Pointer[Hop]
    hops_to: Pointer[Hop]
    neighbours: Pointer[Number]
    links: Pointer[Link]
    best_links: Pointer[Link]
    calls: Pointer[Call]
    trips: Pointer[Trip]
    noted: Pointer[Noted]
    changed: Pointer[Changed]
    waiting: Pointer[Waiting]
    client_count: int
    kind_count: int
    vehicle_count: int
    place_count: int
    reach: int
    noted_count: int
    changed_count: int
    waiting_count: int
    trip_count: int
    missing: int
    cost: int
    best_cost: int
    step: int
    scan: int
    until_blink: int
    offer_cost: int
    offer_vehicle: int
    offer_after: int
    offer_role: int


@inlined
def chance(probability: float) -> bool:
    return np.random.random() < probability


@inlined
def below(bound: int) -> int:
    return int(np.random.random() * bound)
