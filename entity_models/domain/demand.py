"""Rows that describe orders, and the real state that a planner states about them."""

from .columns import Amount, Confidence, Count, Moment, Name, Positive, Row


class Order(Row):
    order: Name
    product: Name
    quantity: Positive = 1
    customer: Name
    due: Moment
    release: Moment = 0
    placed: Moment = 0
    early_before: Moment | None = None
    deadline: Moment | None = None
    early_cost: Amount = 0
    late_cost: Amount | None = None
    early_fee: Amount = 0
    late_fee: Amount | None = None
    unserved_cost: Amount | None = None
    beta: Confidence | None = None
    lot_size: Positive | None = None
    opens: Moment | None = None

    @property
    def early_until(self) -> float:
        return self.due if self.early_before is None else self.early_before

    @property
    def hard_deadline(self) -> float | None:
        if self.deadline is None and self.late_cost is None and self.late_fee is None:
            return self.due
        return self.deadline


class Progress(Row):
    job: Name
    site: Name | None = None
    outsourced: bool = False
    stage: Count | None = None
    machine: Name | None = None
    start: Moment | None = None
    finish: Moment | None = None
    via: Name | None = None
    departs: Moment | None = None
    arrives: Moment | None = None


class Pin(Row):
    job: Name
    site: Name | None = None
    stage: Count | None = None
    machine: Name | None = None
    transport: Name | None = None
