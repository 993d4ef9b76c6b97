"""A scenario: a few settings and a set of flat tables."""

import re
from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import ValidationInfo, field_validator

from .columns import Amount, Confidence, Duration, Moment, Name, Period, Row, Share
from .demand import Order, Pin, Progress
from .events import Event, Perturbation
from .production import (
    Break,
    Component,
    Downtime,
    Feeder,
    Holding,
    Operation,
    Outsourcing,
    Product,
    Setup,
    Shift,
    Site,
    Stock,
)
from .transport import Courier, Fleet, Place, Road, Service, Tour

SECONDS_PER_UNIT = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_DIGITS = re.compile(r"[0-9]+")


class Settings(Row):
    format: Literal[1] = 1
    name: Name = "scenario"
    time_unit: Literal["second", "minute", "hour", "day", "week"] = "hour"
    timezone: Name | None = None
    start: datetime | None = None
    now: Moment = 0
    time_step: Period | None = None
    replan_every: Period | None = None
    horizon: Duration | None = None
    frozen: Duration = 0
    change_cost: Amount = 0
    replan_on_event: bool = False
    buffer: Duration = 0
    intensity: Amount = 1
    risk: Literal["mean", "expected", "quantile"] | None = None
    beta: Confidence | None = None
    reserve_reward: Amount = 0
    message_loss: Share = 0
    message_delay: Share = 0
    message_duplication: Share = 0
    message_reordering: Share = 0

    @field_validator("start")
    @classmethod
    def _put_in_zone(cls, start: datetime | None, info: ValidationInfo) -> datetime | None:
        if start is None or not info.data.get("timezone"):
            return start
        zone = ZoneInfo(info.data["timezone"])
        return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)


class Scenario(Settings):
    """Everything known about a chain. Rows are kept in one fixed order, so a file's order means nothing."""

    sites: tuple[Site, ...] = ()
    products: tuple[Product, ...] = ()
    components: tuple[Component, ...] = ()
    operations: tuple[Operation, ...] = ()
    outsourcing: tuple[Outsourcing, ...] = ()
    setups: tuple[Setup, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    holding: tuple[Holding, ...] = ()
    feeders: tuple[Feeder, ...] = ()
    stock: tuple[Stock, ...] = ()
    shifts: tuple[Shift, ...] = ()
    breaks: tuple[Break, ...] = ()
    tours: tuple[Tour, ...] = ()
    timetable: tuple[Service, ...] = ()
    couriers: tuple[Courier, ...] = ()
    roads: tuple[Road, ...] = ()
    places: tuple[Place, ...] = ()
    fleets: tuple[Fleet, ...] = ()
    orders: tuple[Order, ...] = ()
    progress: tuple[Progress, ...] = ()
    pins: tuple[Pin, ...] = ()
    events: tuple[Event, ...] = ()
    perturbations: tuple[Perturbation, ...] = ()

    @field_validator("*")
    @classmethod
    def _sort_rows(cls, value: object) -> object:
        return tuple(sorted(value, key=_row_key)) if isinstance(value, tuple) else value

    @property
    def owners(self) -> dict[str, str]:
        """The entity of each site."""
        return {row.site: row.owner for row in self.sites}


def natural_key(name: str) -> tuple[str, str]:
    """Sorts O2 before O10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name), name


def _row_key(row: Row) -> list[tuple[float, tuple[str, str]]]:
    return [_cell_key(value) for value in vars(row).values()]


def _cell_key(value: str | float | None) -> tuple[float, tuple[str, str]]:
    if isinstance(value, str):
        return float("inf"), natural_key(value)
    return float("-inf") if value is None else value, ("", "")
