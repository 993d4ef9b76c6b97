"""Rows that describe orders, and the real state that a planner states about them."""

from typing import Literal

from pydantic import Field

from .columns import Amount, Confidence, Count, JobId, Moment, Name, Positive, Rate, Row


class Order(Row):
    """A customer's demand for a product."""

    order: Name = Field(description="Its name.")
    product: Name = Field(description="What is wanted.")
    quantity: Positive = Field(default=1, description="How many units.")
    customer: Name = Field(description="Where it is delivered.")
    due: Moment = Field(
        description="It is late after this. Without late_cost and late_fee, this is its deadline."
    )
    release: Moment = Field(default=0, description="No work starts before this.")
    placed: Moment = Field(default=0, description="When the planners learn of it.")
    early_before: Moment | None = Field(default=None, description="It is early before this. Blank: due.")
    deadline: Moment | None = Field(default=None, description="A hard limit on its arrival.")
    early_cost: Rate = Field(default=0, description="For each unit and unit of time early.")
    late_cost: Rate | None = Field(default=None, description="For each unit and unit of time late.")
    early_fee: Amount = Field(default=0, description="Paid once if it is early.")
    late_fee: Amount | None = Field(default=None, description="Paid once if it is late.")
    unserved_cost: Amount | None = Field(
        default=None, description="It may be left out at this cost. Blank: it must be served."
    )
    beta: Confidence | None = Field(
        default=None, description="The confidence for uncertain transit. Blank: the setting beta."
    )
    lot_size: Positive | None = Field(
        default=None, description="Splits it into lots O1#1, O1#2 that are planned separately."
    )
    opens: Moment | None = Field(default=None, description="It is handed over no earlier than this.")
    line: Name | None = Field(
        default=None, description="A line of the order. It is planned as the order ORDER.LINE."
    )

    @property
    def early_until(self) -> float:
        return self.due if self.early_before is None else self.early_before

    @property
    def hard_deadline(self) -> float | None:
        if self.deadline is None and self.late_cost is None and self.late_fee is None:
            return self.due
        return self.deadline


class Progress(Row):
    """What has happened by now: an operation, an outsourced job, a purchase or a shipment."""

    job: JobId = Field(description="An order, a component or a portion, like O1, O1/frame or O1/#1.")
    site: Name | None = Field(default=None, description="Where it is made. Needed only if several sites fit.")
    outsourced: bool = Field(default=False, description="It was bought outside.")
    stage: Count | None = Field(default=None, description="Blank: the next stage in order of time.")
    machine: Name | None = Field(
        default=None, description="Needed only if several machines can do the stage."
    )
    start: Moment | None = Field(default=None, description="When the work started.")
    finish: Moment | None = Field(
        default=None, description="When it finished, or is expected to. Blank: computed."
    )
    via: Name | None = Field(default=None, description="The transport that it left with.")
    departs: Moment | None = Field(default=None, description="When it left the site.")
    arrives: Moment | None = Field(
        default=None, description="When it arrived, or is expected to. Blank: computed."
    )
    quantity: Positive | None = Field(
        default=None, description="The units of a portion like O1/#1, or of a lot."
    )
    product: Name | None = Field(
        default=None, description="What a lot makes or buys. Its job is any name that is no order's."
    )
    source: Literal["purchase", "stock"] | None = Field(
        default=None, description="It was not made. A purchase is ordered at start and comes at finish."
    )
    supplier: Name | None = Field(default=None, description="Of a purchase, as in purchasing.")
    vehicle: Count | None = Field(default=None, description="The vehicle of a fleet, as in trips.")


class Pin(Row):
    """A choice that the plan must keep."""

    job: Name = Field(description="An order, a lot or a component, like O1, O1#2 or O1/frame.")
    site: Name | None = Field(default=None, description="The site that makes it.")
    stage: Count | None = Field(
        default=None, description="The stage that machine and start are for. Blank: every stage that fits."
    )
    machine: Name | None = Field(default=None, description="The machine that works on it.")
    start: Moment | None = Field(default=None, description="When that stage starts, or the first that fits.")
    transport: Name | None = Field(
        default=None, description="The tour, service, courier or fleet that takes it."
    )
