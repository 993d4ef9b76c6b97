"""Reads a cell as its column's kind of value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from ...entity_models.domain.columns import Kind
from ...entity_models.domain.distributions import parse_distribution
from ...entity_models.domain.scenario import SECONDS_PER_UNIT, Settings
from ...errors import quoted
from ..clock import show_date, time_of, time_of_day
from ..document import Style, Unreadable
from ..tables import Column
from .dates import SHEET_DAY_ZERO, DateOrder, date_in_number, is_date_alone, looks_like_date, read_date
from .durations import read_duration, read_rate, spelled_duration
from .numbers import Mark, is_number, read_number, readings
from .words import SheetNumber, read_choice, read_flag, read_name

_CALL = re.compile(r"([A-Za-z]+) ?\((.*)\)", re.DOTALL)
_MARK_SIGNS = {".": "point", ",": "comma"}
_NEAR_START = timedelta(days=2 * 366)


@dataclass(frozen=True, slots=True)
class CellReader:
    """Knows how one table spells its numbers and dates, and what the scenario's times count from."""

    settings: Settings
    style: Style = Style.TYPED
    decimal_mark: Mark | None = None
    date_order: DateOrder | None = None
    among_dates: bool = False
    serial_dates: bool | None = None
    units: Mapping[str, float] = field(default_factory=dict)

    def read(self, value: object, column: Column) -> object:
        if not isinstance(value, str) and (reason := _why_no_value(value)):
            raise ValueError(reason)
        bare = self.units.get(column.name)
        match column.kind:
            case Kind.NAME:
                return read_name(value)
            case Kind.NUMBER:
                return self._number(value)
            case Kind.RATE:
                return read_rate(value, self.settings.time_unit, self._mark_for(value), bare)
            case Kind.MOMENT if bare and is_number(value) and not self._date_in_number(value):
                return self._duration(value, bare)
            case Kind.MOMENT:
                return self._moment_or_name(value) if column.may_be_name else self._moment(value)
            case Kind.DURATION:
                return self._duration(value, bare)
            case Kind.DISTRIBUTION:
                return self._distribution(value, bare)
            case Kind.FLAG:
                return read_flag(value)
            case Kind.CHOICE:
                return read_choice(_MARK_SIGNS.get(str(value).strip(), value), column.choices)
            case Kind.DATE:
                return self._date(value)

    def day(self, value: object) -> date | None:
        """The date in a cell that has no time of day."""
        if not is_number(value):
            return read_date(value, self.date_order).date() if is_date_alone(value) else None
        moment = self._date_in_number(value) if self.serial_dates else None
        return moment.date() if moment and moment.time() == time() else None

    def _mark_for(self, value: object) -> Mark | None:
        """1.234 has one meaning in YAML and JSON, and between commas unless the file shows otherwise."""
        usual = self.style is Style.TYPED or (self.style is Style.COMMAS and self.decimal_mark is None)
        return "point" if usual and isinstance(value, str) and "," not in value else self.decimal_mark

    def _number(self, value: object) -> float:
        return read_number(value, self._mark_for(value))

    def _duration(self, value: object, bare: float | None = None) -> float:
        return read_duration(value, self.settings.time_unit, self._mark_for(value), bare)

    def _date(self, value: object) -> datetime:
        counted = self._date_in_number(value) if is_number(value) else None
        return counted or read_date(value, self.date_order)

    def _date_in_number(self, value: object) -> datetime | None:
        day_zero = value.day_zero if isinstance(value, SheetNumber) else SHEET_DAY_ZERO
        return date_in_number(self._number(value), day_zero)

    def _moment_or_name(self, value: object) -> float | str:
        return (
            read_name(value) if isinstance(value, str) and not self._is_time(value) else self._moment(value)
        )

    def _is_time(self, text: str) -> bool:
        return bool(readings(text)) or looks_like_date(text) or spelled_duration(text, "point") is not None

    def _moment(self, value: object) -> float:
        if day := self.day(value):
            return time_of_day(day, 0, self.settings)
        if is_number(value):
            return self._counted_moment(value)
        if spelled_duration(value, self._mark_for(value)) is not None:
            self._refuse_time_of_unknown_day(value)
            return self._duration(value)
        if looks_like_date(value):
            return time_of(read_date(value, self.date_order), self.settings)
        raise ValueError(
            f"{quoted(value)} is not a point in time. "
            f"Write a number of {self.settings.time_unit}s, or a date like 2026-03-02 14:00."
        )

    def _counted_moment(self, value: object) -> float:
        """A bare number counts from `start`, unless it may be a date that has lost its format."""
        number = self._number(value)
        moment = self._date_in_number(value)
        if moment and self.serial_dates:
            return time_of(moment, self.settings)
        if moment and self.serial_dates is None and self._may_be_date(number, moment):
            raise ValueError(
                f"{quoted(value)} may be {number:.12g} {self.settings.time_unit}s, or the date "
                f"{show_date(moment)} without its format. Set serial_dates to false or true to say which."
            )
        return number

    def _may_be_date(self, number: float, moment: datetime) -> bool:
        start = self.settings.start
        if (
            start is None
            or self.style is Style.TYPED
            or abs(moment - start.replace(tzinfo=None)) > _NEAR_START
        ):
            return False
        return (
            self.among_dates
            or number * SECONDS_PER_UNIT[self.settings.time_unit] > _NEAR_START.total_seconds()
        )

    def _refuse_time_of_unknown_day(self, value: object) -> None:
        start = self.settings.start
        if start and start.time() != time() and (isinstance(value, time) or re.match(r"\s*\d+:", str(value))):
            raise ValueError(
                f"{quoted(value)} may be a time of day, or the time since start. "
                "Write the date as well, or a length like 90 min."
            )

    def _distribution(self, value: object, bare: float | None) -> str:
        """The text as written, but with every number in the scenario's unit and with a decimal point."""
        call = _CALL.fullmatch(read_name(value)) if isinstance(value, str) else None
        if call and ";" not in call[2] and ", " in call[2] and re.search(r"\d,\d", call[2]):
            raise ValueError(
                f"{quoted(value)} may have decimal commas. Separate its numbers with semicolons."
            )
        if call:
            separator = ";" if ";" in call[2] else ","
            numbers = [self._plain_length(part.strip(), separator, bare) for part in call[2].split(separator)]
            text = f"{call[1].lower()}({', '.join(numbers)})"
        elif isinstance(value, str) and not self._is_time(value):
            text = value
        else:
            text = repr(self._duration(value, bare)).removesuffix(".0")
        parse_distribution(text)
        return text

    def _plain_length(self, text: str, separator: str, bare: float | None) -> str:
        if not self._is_time(text):
            return text
        mark = self._mark_for(text) if separator == ";" else "point"
        return repr(read_duration(text, self.settings.time_unit, mark, bare)).removesuffix(".0")


def _why_no_value(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a list or mapping stands where one value belongs. Give one value, in quotes."
    return value.reason if isinstance(value, Unreadable) else ""
