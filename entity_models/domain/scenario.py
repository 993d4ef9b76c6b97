"""A scenario: a few settings and a set of flat tables."""

import re
from collections.abc import Iterable
from datetime import datetime
from typing import Literal, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationInfo, field_validator

from .columns import Amount, Confidence, Duration, LossShare, Moment, Name, Period, Rate, Row, Share
from .demand import Order, Pin, Progress
from .events import EVENTS_OF_RUNS_ONLY, Event, Perturbation
from .money import Bluff, Contract, Partner, SharingRule
from .production import (
    Break,
    Component,
    Dock,
    Downtime,
    Feeder,
    Holding,
    LotSizing,
    MachineState,
    Operation,
    Outsourcing,
    Product,
    Purchasing,
    Setup,
    Shift,
    Site,
    Stock,
)
from .standing import AgreedDate, FleetTrip, ScheduledStep
from .transport import Courier, Fleet, Place, Road, Service, Tour

SECONDS_PER_UNIT = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_DIGITS = re.compile(r"[0-9]+")
_Row = TypeVar("_Row", bound=Row)


class Settings(Row):
    format: Literal[1, 2] = Field(default=2, description="The version of the file format.")
    name: Name = Field(default="scenario", description="The scenario's name. Blank: that of its file.")
    time_unit: Literal["second", "minute", "hour", "day", "week"] = Field(
        default="hour", description="The unit of all times."
    )
    timezone: Name | None = Field(
        default=None, description="The zone of all dates, like Europe/Berlin. Clock changes then count."
    )
    start: datetime | None = Field(
        default=None, description="The date of time 0. With it, any point in time may be a date."
    )
    now: Moment = Field(
        default=0, description="Plan from this time on. Nothing starts earlier but what is in progress."
    )
    time_step: Period | None = Field(
        default=None, description="Operations start, and tours and fleets leave, on multiples of this."
    )
    replan_every: Period | None = Field(
        default=None,
        description="The time between a run's rounds. Blank: a tenth of the median time from "
        "an order's placing to its due date, to one digit.",
    )
    horizon: Duration | None = Field(
        default=None,
        description="A round plans the orders whose due date, less their shortest lead time, falls within "
        "this time. Blank: all.",
    )
    frozen: Duration = Field(
        default=0,
        description="Work planned within this time keeps its machine, sequence and vehicle, if it can.",
    )
    change_cost: Amount = Field(
        default=0, description="A planning penalty for moving an agreed date. It is no part of the cost."
    )
    replan_on_event: bool = Field(
        default=False, description="An event or a new order starts a round at once."
    )
    buffer: Duration = Field(
        default=0, description="Buyers ask for parts this much earlier than they need them."
    )
    sharing: SharingRule = Field(
        default="markup", description="How companies share what their new dates save."
    )
    intensity: Amount = Field(default=1, description="Multiplies the rate of all perturbations.")
    risk: Literal["mean", "expected", "quantile"] | None = Field(
        default=None,
        description="How plans price uncertain transit. Blank: quantile if a beta is given, else mean.",
    )
    beta: Confidence | None = Field(
        default=None, description="The confidence of the quantile, for orders without their own."
    )
    reserve_reward: Rate = Field(
        default=0, description="A planning reward for each job and unit of time until the last service."
    )
    message_loss: LossShare = Field(default=0, description="The chance that a message is lost.")
    message_delay: Share = Field(default=0, description="The chance that a message is delayed.")
    message_duplication: Share = Field(default=0, description="The chance that a message arrives twice.")
    message_reordering: Share = Field(default=0, description="The chance that a message overtakes another.")
    due_time: Duration = Field(
        default=0, description="The time of day of a due or deadline that is a date alone, like 17:00."
    )
    company: Name | None = Field(
        default=None, description="Whose scenario this is, if it holds one company's data and its partners."
    )
    period_end: Moment | None = Field(
        default=None, description="Goods that are never used are held until then. Blank: the last due date."
    )
    checksum: Name | None = Field(
        default=None,
        description="Written by advance. Until a table is edited, or this is cleared, the schedule stands.",
    )

    @field_validator("start")
    @classmethod
    def _put_in_zone(cls, start: datetime | None, info: ValidationInfo) -> datetime | None:
        if start is None or not info.data.get("timezone"):
            return start
        zone = ZoneInfo(info.data["timezone"])
        return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)


class HeaderMapping(Row):
    """What the headers of an exported file mean. Other headers of a mapped table are ignored."""

    table: Name = Field(description="The table that the file holds, like orders.")
    column: Name = Field(description="A column of that table, like quantity.")
    header: Name = Field(description="What the file calls that column, like Order Qty.")


class Scenario(Settings):
    """Everything known about a chain. Rows are kept in one fixed order, so a file's order means nothing."""

    sites: tuple[Site, ...] = ()
    products: tuple[Product, ...] = ()
    components: tuple[Component, ...] = ()
    operations: tuple[Operation, ...] = ()
    outsourcing: tuple[Outsourcing, ...] = ()
    purchasing: tuple[Purchasing, ...] = ()
    lots: tuple[LotSizing, ...] = ()
    setups: tuple[Setup, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    holding: tuple[Holding, ...] = ()
    feeders: tuple[Feeder, ...] = ()
    stock: tuple[Stock, ...] = ()
    shifts: tuple[Shift, ...] = ()
    breaks: tuple[Break, ...] = ()
    docks: tuple[Dock, ...] = ()
    tours: tuple[Tour, ...] = ()
    timetable: tuple[Service, ...] = ()
    couriers: tuple[Courier, ...] = ()
    roads: tuple[Road, ...] = ()
    places: tuple[Place, ...] = ()
    fleets: tuple[Fleet, ...] = ()
    orders: tuple[Order, ...] = ()
    progress: tuple[Progress, ...] = ()
    machines: tuple[MachineState, ...] = ()
    pins: tuple[Pin, ...] = ()
    agreements: tuple[AgreedDate, ...] = ()
    schedule: tuple[ScheduledStep, ...] = ()
    trips: tuple[FleetTrip, ...] = ()
    partners: tuple[Partner, ...] = ()
    contracts: tuple[Contract, ...] = ()
    bluffs: tuple[Bluff, ...] = ()
    events: tuple[Event, ...] = ()
    perturbations: tuple[Perturbation, ...] = ()
    columns: tuple[HeaderMapping, ...] = ()

    @field_validator("*")
    @classmethod
    def _sort_rows(cls, value: object) -> object:
        return sorted_rows(value) if isinstance(value, tuple) else value

    @property
    def last_due(self) -> float:
        """Goods that are never used are held until then."""
        if self.period_end is not None:
            return self.period_end
        return max((order.due for order in self.orders), default=0.0)

    @property
    def carries_on(self) -> bool:
        """Whether its first round goes on from an earlier one."""
        return bool(self.schedule or self.agreements)

    @property
    def past_events(self) -> tuple[Event, ...]:
        """Those that a plan knows of: up to a stated `now`, apart from those that only a run can act on."""
        past = (row for row in self.events if row.at < self.now or row.at == self.now > 0)
        return tuple(row for row in past if row.event not in EVENTS_OF_RUNS_ONLY)

    @property
    def warehouses(self) -> list[str]:
        """The sites that goods may pass through and that something leaves."""
        makers = {row.site for rows in (self.operations, self.outsourcing) for row in rows}
        origins = {row.origin for rows in (self.tours, self.couriers, self.timetable) for row in rows}
        origins |= {row.site for row in self.fleets}
        if self.timetable:
            origins |= {place for road in self.roads for place in (road.origin, road.to)}
        owners = self.owners
        roaming = {owners.get(row.site) for row in self.fleets if row.returns_to == "any"}
        return [
            row.site
            for row in self.sites
            if (row.warehouse or row.site not in makers) and (row.site in origins or row.owner in roaming)
        ]

    @property
    def owners(self) -> dict[str, str]:
        """The entity of each site."""
        return {row.site: row.owner for row in self.sites}


def natural_key(name: str) -> tuple[str, str]:
    """Sorts O2 before O10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name), name


def sorted_rows(rows: Iterable[_Row]) -> tuple[_Row, ...]:
    return tuple(sorted(rows, key=_row_key))


def _row_key(row: Row) -> list[tuple[float, tuple[str, str]]]:
    return [_cell_key(value) for value in vars(row).values()]


def _cell_key(value: str | float | None) -> tuple[float, tuple[str, str]]:
    if isinstance(value, str):
        return float("inf"), natural_key(value)
    return float("-inf") if value is None else value, ("", "")
