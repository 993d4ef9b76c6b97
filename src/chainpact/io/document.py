"""A scenario as it was written: cells that are not yet understood, each with its location."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum

from ..errors import Fault, InputError, Location
from . import limits

Warn = Callable[[str], None]


class Style(Enum):
    """The kind of source, which says how far its spelling of numbers can be trusted."""

    TYPED = "YAML, JSON or Python"
    COMMAS = "CSV with commas"
    SEPARATED = "CSV with another separator"
    WORKBOOK = "workbook"


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that holds no value, such as a spreadsheet's error. It is a fault only if its column is read."""

    reason: str


@dataclass(slots=True)
class RawRow:
    """The filled cells of a row. `elsewhere` locates those that are not on the row's first line."""

    location: Location
    cells: dict[str, object] = field(default_factory=dict)
    elsewhere: dict[str, Location] = field(default_factory=dict)

    def locate(self, column: str) -> Location:
        return replace(self.elsewhere.get(column, self.location), column=column)


@dataclass(slots=True)
class RawTable:
    """`misnamed` says that a column was refused, so the absence of another is no news.

    `units` has the seconds of the unit of time that a column's header states.
    """

    location: Location
    style: Style
    rows: list[RawRow] = field(default_factory=list)
    misnamed: bool = False
    units: dict[str, float] = field(default_factory=dict)


@dataclass(slots=True)
class Document:
    """Collects tables and faults as the files are read. `unread` names the tables that have lost rows."""

    warn: Warn
    settings: RawRow = field(default_factory=lambda: RawRow(Location()))
    settings_style: Style = Style.TYPED
    tables: dict[str, RawTable] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)

    @property
    def encoding(self) -> str | None:
        declared = self.settings.cells.get("encoding")
        return None if declared is None else str(declared).strip()

    def fault(self, location: Location, message: str) -> None:
        self.faults.append(Fault(message, location))
        if len(self.faults) >= limits.FAULTS:
            self.faults.append(Fault(f"Reading stopped at {limits.FAULTS:,} faults. Correct these first."))
            self.raise_faults()

    def add_table(self, name: str, table: RawTable) -> None:
        if name in self.tables:
            first = self.tables[name].location
            self.fault(table.location, f"the table {name} is also given in {first}. Keep one of them.")
        else:
            self.tables[name] = table

    def add_setting(self, name: str, value: object, place: Location) -> None:
        if name in self.settings.cells:
            first = self.settings.elsewhere[name]
            self.fault(place, f"the setting {name} is also given in {first}. Keep one of them.")
        else:
            self.settings.cells[name] = value
            self.settings.elsewhere[name] = place

    def raise_faults(self) -> None:
        if self.faults:
            in_order = sorted(dict.fromkeys(self.faults), key=lambda fault: fault.location.position)
            raise InputError(in_order)


def check_row_count(rows: int, location: Location) -> None:
    if rows > limits.ROWS:
        message = f"a text file, sheet or table may have at most {limits.ROWS:,} rows. Split the scenario."
        raise InputError(Fault(message, location))
