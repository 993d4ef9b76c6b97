"""Settles how each table spells numbers and dates, from the settings or from cells with one meaning."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from ..entity_models.domain.columns import Kind
from ..entity_models.domain.scenario import Settings
from .cells.dates import DateOrder, date_readings, looks_like_date, reveals_order
from .cells.durations import numbers_in
from .cells.numbers import Mark, readings
from .cells.reader import CellReader
from .document import Document, RawRow, Style
from .tables import ROW_TYPES, SETTINGS, Column, FileSettings, columns_of, setting_columns

_Choice = TypeVar("_Choice")
_NUMERIC = (Kind.NUMBER, Kind.RATE, Kind.MOMENT, Kind.DURATION, Kind.DISTRIBUTION, Kind.DATE)


@dataclass(slots=True)
class _Evidence:
    """The readings that a table's cells allow. A cell that allows every reading is left out."""

    style: Style
    has_dates: bool = False
    marks: set[frozenset[Mark]] = field(default_factory=set)
    orders: set[frozenset[DateOrder]] = field(default_factory=set)


class Spelling:
    def __init__(self, document: Document, stated: FileSettings) -> None:
        self._stated = stated
        self._units = {name: table.units for name, table in document.tables.items()}
        self._evidence = {
            name: _evidence(table.rows, columns_of(ROW_TYPES[name]), table.style)
            for name, table in document.tables.items()
        }
        self._evidence[SETTINGS] = _evidence([document.settings], setting_columns(), document.settings_style)

    def reader(self, table: str, settings: Settings) -> CellReader:
        own = self._evidence[table]
        return CellReader(
            settings,
            own.style,
            self._decimal_mark(own),
            self._date_order(own),
            own.has_dates,
            self._stated.serial_dates,
            self._units.get(table, {}),
        )

    def _decimal_mark(self, own: _Evidence) -> Mark | None:
        if self._stated.decimal_mark:
            return self._stated.decimal_mark
        alike = (
            marks for other in self._evidence.values() if other.style is own.style for marks in other.marks
        )
        return _agreed(own.marks or alike)

    def _date_order(self, own: _Evidence) -> DateOrder | None:
        everywhere = (orders for other in self._evidence.values() for orders in other.orders)
        return self._stated.date_order or _agreed(own.orders) or _agreed(everywhere)


def _agreed(allowed: Iterable[frozenset[_Choice]]) -> _Choice | None:
    options = list(allowed)
    common = frozenset.intersection(*options) if options else frozenset()
    return next(iter(common)) if len(common) == 1 else None


def _evidence(rows: list[RawRow], columns: Mapping[str, Column], style: Style) -> _Evidence:
    evidence = _Evidence(style)
    for value in set(_telling_values(rows, columns)):
        text = value if isinstance(value, str) else ""
        if looks_like_date(value):
            evidence.has_dates = True
            if reveals_order(text) and (orders := date_readings(text)):
                evidence.orders.add(frozenset(orders))
        else:
            allowed = (readings(number) for number in numbers_in(text) or [text])
            evidence.marks.update(frozenset(marks) for marks in allowed if len(marks) == 1)
    return evidence


def _telling_values(rows: list[RawRow], columns: Mapping[str, Column]) -> Iterator[str | date]:
    numeric = {name for name, column in columns.items() if column.kind in _NUMERIC}
    for row in rows:
        for name, value in row.cells.items():
            if name in numeric and (
                isinstance(value, date) or (isinstance(value, str) and not value.isdecimal())
            ):
                yield value
