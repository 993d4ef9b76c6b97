"""Rows that describe vehicles and the network they travel on."""

from typing import Literal

from .columns import (
    Amount,
    Coordinate,
    Count,
    DistributionText,
    Duration,
    Moment,
    Name,
    Period,
    Positive,
    Row,
)


class Tour(Row):
    tour: Name
    origin: Name
    to: Name
    available: Moment | Name = 0
    transit: Duration | None = None
    capacity: Amount | None = None
    min_load: Amount = 0
    cost: Amount = 0
    time_cost: Amount = 0
    unit_cost: Amount = 0
    lead_time: DistributionText | None = None


class Service(Row):
    service: Name
    origin: Name
    to: Name
    departs: Moment
    arrives: Moment
    capacity: Amount | None = None
    cost: Amount = 0
    unit_cost: Amount = 0
    loading: Duration = 0
    unloading: Duration = 0
    every: Period | None = None
    until: Moment | None = None
    lead_time: DistributionText | None = None


class Courier(Row):
    courier: Name
    origin: Name
    to: Name
    transit: Duration = 0
    cost: Amount = 0
    unit_cost: Amount = 0
    lead_time: DistributionText | None = None


class Road(Row):
    origin: Name
    to: Name
    time: Duration
    distance: Amount | None = None
    unit_cost: Amount = 0
    one_way: bool = False


class Place(Row):
    place: Name
    x: Coordinate
    y: Coordinate


class Fleet(Row):
    fleet: Name
    site: Name
    vehicles: Count | None = None
    capacity: Amount | None = None
    min_load: Amount = 0
    speed: Positive = 1
    cost: Amount = 0
    distance_cost: Amount = 0
    return_cost: Amount = 0
    available: Moment = 0
    stop_time: Duration = 0
    max_route_time: Duration | None = None
    trips: Count = 1
    leave_together: bool = False
    returns_to: Literal["home", "any"] = "home"
