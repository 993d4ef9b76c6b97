"""Rows that describe perturbations: single events, and the random processes that draw them."""

from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import Field

from .columns import Amount, DistributionText, Duration, Moment, Name, Positive, Row
from .production import Stock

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
    "supply_delay",
    "quantity_change",
]
# A plan can make nothing of these, even if they lie before its `now`.
EVENTS_OF_RUNS_ONLY = ("silence", "transit")


class Event(Row):
    """A perturbation, unknown to the planners until it happens. Each kind takes its own columns."""

    at: Moment = Field(description="When it happens.")
    event: EventKind = Field(description="Its kind.")
    site: Name | None = Field(default=None, description="For breakdown, slowdown and supply_delay.")
    machine: Name | None = Field(default=None, description="For breakdown and slowdown.")
    transport: Name | None = Field(
        default=None, description="For delay, capacity_change, cancellation and transit."
    )
    origin: Name | None = Field(default=None, description="For road_closed: one end.")
    to: Name | None = Field(
        default=None, description="For road_closed: the other end. For transit: the stop."
    )
    order: Name | None = Field(
        default=None, description="For due_change, quantity_change and order_cancelled."
    )
    entity: Name | None = Field(default=None, description="For silence: who sends and receives nothing.")
    job: Name | None = Field(default=None, description="For transit by courier: the job aboard.")
    duration: Duration | None = Field(
        default=None,
        description="For breakdown, slowdown, road_closed and silence: how long it lasts. For delay and "
        "supply_delay: how much later. For transit: the real transit time.",
    )
    factor: Positive | None = Field(
        default=None, description="For slowdown: how many times as long work takes."
    )
    capacity: Amount | None = Field(default=None, description="For capacity_change: the new capacity.")
    due: Moment | None = Field(default=None, description="For due_change: the new due date.")
    not_before: Moment | None = Field(
        default=None, description="For delay: a tour's earliest departure, as a run records it."
    )
    product: Name | None = Field(default=None, description="For supply_delay: what comes later.")
    quantity: Positive | None = Field(default=None, description="For quantity_change: the new quantity.")


class Perturbation(Row):
    """A seeded random process that draws events in a run."""

    process: Name = Field(description="Its name. Each process has its own random stream.")
    event: Literal[
        "breakdown",
        "slowdown",
        "delay",
        "cancellation",
        "road_closed",
        "due_change",
        "order_cancelled",
        "new_order",
    ] = Field(description="The kind of event that it draws.")
    between: DistributionText = Field(description="The time from one event to the next.")
    duration: DistributionText | None = Field(
        default=None,
        description="Its length, how far a due date moves either way, or a new order's time to due.",
    )
    start: Moment = Field(default=0, description="When the process begins.")
    end: Moment | None = Field(default=None, description="When it ends. Blank: at the last due date.")
    site: Name | None = Field(default=None, description="Blank: any site.")
    machine: Name | None = Field(default=None, description="Blank: any machine.")
    transport: Name | None = Field(default=None, description="Blank: any transport.")
    origin: Name | None = Field(default=None, description="One end of a road. Blank: any road.")
    to: Name | None = Field(default=None, description="The other end.")
    order: Name | None = Field(default=None, description="The order to hit or to copy. Blank: any order.")
    factor: Positive | None = Field(
        default=None, description="For slowdown: how many times as long work takes."
    )


def delayed_stock(stock: Sequence[Stock], events: Iterable[Event], now: float) -> list[Stock]:
    """A supply delay holds up the rows that are still to come, at that time and at the scenario's `now`."""
    rows = list(stock)
    for event in sorted((each for each in events if each.event == "supply_delay"), key=lambda each: each.at):
        for number, row in enumerate(rows):
            if (row.site, row.product) == (event.site, event.product) and row.available > max(event.at, now):
                rows[number] = row.model_copy(update={"available": row.available + (event.duration or 0.0)})
    return rows
