"""Rows that carry an earlier round's plan and agreed dates into the next one. `advance` writes them."""

from typing import Literal

from pydantic import Field

from .columns import Count, JobId, Moment, Name, Positive, Row

ScheduledSource = Literal[
    "make", "outsource", "stock", "purchase", "lot", "transfer", "split", "unserved", "undelivered"
]


class AgreedDate(Row):
    """A date that a supplier and its buyer agreed in an earlier round. change_cost and frozen apply to it."""

    job: JobId = Field(description="A component that one company delivers to another, like O1/frame.")
    date: Moment = Field(description="By when it arrives.")
    supplier: Name | None = Field(default=None, description="The entity that delivers. Blank: any that can.")


class ScheduledStep(Row):
    """The standing plan, which planning starts from. What no longer fits the other tables is planned anew."""

    job: JobId = Field(description="A job or a lot. It has a row for each of its operations, or else one.")
    product: Name = Field(description="What it is.")
    quantity: Positive = Field(description="How many units it has.")
    source: ScheduledSource = Field(default="make", description="Where they come from.")
    site: Name | None = Field(default=None, description="Where that is.")
    stage: Count | None = Field(default=None, description="The stage of this operation.")
    machine: Name | None = Field(default=None, description="Its machine.")
    start: Moment | None = Field(default=None, description="When it starts.")
    finish: Moment | None = Field(default=None, description="When it ends, or the goods are taken.")
    via: Name | None = Field(default=None, description="The job's transport, in its last row.")
    vehicle: Count | None = Field(default=None, description="The vehicle of a fleet.")
    departs: Moment | None = Field(default=None, description="When it leaves the site.")
    arrives: Moment | None = Field(default=None, description="When it arrives.")
    lot: JobId | None = Field(default=None, description="The lot that it is taken from.")
    supplier: Name | None = Field(default=None, description="Whom it is bought from.")


class FleetTrip(Row):
    """A trip of a fleet's vehicle: a fact if it left before now, and else part of the standing plan."""

    fleet: Name = Field(description="Its fleet.")
    vehicle: Count = Field(description="The vehicle's number.")
    departs: Moment = Field(description="When it leaves.")
    returns: Moment = Field(description="When it is back.")
    origin: Name | None = Field(default=None, description="Where it starts. Blank: the fleet's site.")
    to: Name | None = Field(default=None, description="Where it ends. Blank: the fleet's site.")
