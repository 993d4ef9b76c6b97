"""Rows that describe perturbations: single events, and the random processes that draw them."""

from typing import Literal

from .columns import Amount, DistributionText, Duration, Moment, Name, Positive, Row

EventKind = Literal[
    "breakdown",
    "slowdown",
    "delay",
    "capacity_change",
    "cancellation",
    "road_closed",
    "due_change",
    "order_cancelled",
    "silence",
    "transit",
]


class Event(Row):
    at: Moment
    event: EventKind
    site: Name | None = None
    machine: Name | None = None
    transport: Name | None = None
    origin: Name | None = None
    to: Name | None = None
    order: Name | None = None
    entity: Name | None = None
    job: Name | None = None
    duration: Duration | None = None
    factor: Positive | None = None
    capacity: Amount | None = None
    due: Moment | None = None
    not_before: Moment | None = None


class Perturbation(Row):
    process: Name
    event: Literal[
        "breakdown",
        "slowdown",
        "delay",
        "cancellation",
        "road_closed",
        "due_change",
        "order_cancelled",
        "new_order",
    ]
    between: DistributionText
    duration: DistributionText | None = None
    start: Moment = 0
    end: Moment | None = None
    site: Name | None = None
    machine: Name | None = None
    transport: Name | None = None
    origin: Name | None = None
    to: Name | None = None
    order: Name | None = None
    factor: Positive | None = None
