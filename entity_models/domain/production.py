"""Rows that describe sites, products and how they are made."""

from typing import Literal

from .columns import Amount, Count, Duration, Moment, Name, Positive, Row


class Site(Row):
    site: Name
    entity: Name | None = None
    permutation: bool = False
    makespan_cost: Amount = 0

    @property
    def owner(self) -> str:
        return self.entity or self.site


class Product(Row):
    product: Name
    family: Name | None = None
    size: Amount = 1
    shelf_life: Duration | None = None
    shelf_life_from: Literal["job", "batch"] = "job"


class Component(Row):
    product: Name
    component: Name
    quantity: Positive = 1


class Operation(Row):
    site: Name
    product: Name
    stage: Count = 1
    machine: Name
    time: Duration = 0
    unit_time: Duration = 0
    cost: Amount = 0
    unit_cost: Amount = 0


class Outsourcing(Row):
    site: Name
    product: Name
    time: Duration = 0
    unit_time: Duration = 0
    cost: Amount = 0
    unit_cost: Amount = 0


class Setup(Row):
    site: Name
    machine: Name | None = None
    origin: Name | None = None
    to: Name
    time: Duration = 0
    cost: Amount = 0


class Downtime(Row):
    site: Name
    machine: Name
    start: Moment
    end: Moment


class Holding(Row):
    site: Name
    product: Name | None = None
    cost: Amount


class Feeder(Row):
    site: Name
    feeder: Name
    machine: Name


class Stock(Row):
    site: Name
    product: Name
    quantity: Amount


class Shift(Row):
    site: Name
    machine: Name | None = None
    transport: Name | None = None
    days: Name = "mon-sun"
    opens: Duration
    closes: Duration


class Break(Row):
    site: Name
    machine: Name | None = None
    transport: Name | None = None
    start: Moment
    end: Moment
