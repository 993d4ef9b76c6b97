"""Turns a document's cells into typed rows, and keeps track of where each row came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ..entity_models.domain.columns import Kind, Row
from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario, Settings
from ..errors import Fault, InputError, quoted, suggestion
from .cells.dates import is_date_alone
from .cells.numbers import readings
from .cells.reader import CellReader
from .clock import on_wall_clock, zone_name
from .document import Document, RawRow, RawTable
from .formats.exports import would_misread
from .spelling import Spelling
from .tables import COLUMNS, FORMAT, ROW_TYPES, SETTINGS, Column, FileSettings, columns_of
from .whole_days import WholeDays

_RowType = TypeVar("_RowType", bound=Row)
# Stand-ins for required cells that were refused, so that the rest of their row can still be checked.
_STAND_INS: dict[Kind, object] = {
    Kind.NUMBER: 1,
    Kind.RATE: 1,
    Kind.MOMENT: 1,
    Kind.DURATION: 1,
    Kind.DISTRIBUTION: "1",
}
_BOUNDS = {
    "greater_than": "is too small. Write a number above {gt:g}.",
    "greater_than_equal": "is too small. Write a number of at least {ge:g}.",
    "less_than": "is too large. Write a number below {lt:g}.",
    "less_than_equal": "is too large. Write a number of at most {le:g}.",
    "int_from_float": "is not a whole number. Write one.",
    "int_parsing_size": "is too large. Write a smaller number.",
    "string_too_long": "is too long. Write at most {max_length} characters.",
}


@dataclass(slots=True)
class Sources:
    """The raw row behind each typed row, by identity. `damaged` rows lack a cell that was refused."""

    rows: dict[int, RawRow] = field(default_factory=dict)
    damaged: set[int] = field(default_factory=set)


def typed_scenario(document: Document, sources: Sources) -> Scenario:
    """As much of the scenario as can be read. Whatever cannot is added to the document's faults."""
    _check_format(document)
    plain = CellReader(Settings())
    spelling = Spelling(document, _typed_settings(FileSettings, plain, document))
    settings = _scenario_settings(spelling, document)
    tables = {
        name: typed_rows(name, table, spelling.reader(name, settings), document, sources)
        for name, table in document.tables.items()
    }
    if COLUMNS in tables:
        tables[COLUMNS] = _lasting_mappings(tables[COLUMNS])
    stated = {name: getattr(settings, name) for name in settings.model_fields_set}
    return Scenario.model_validate(stated | tables)


def _lasting_mappings(rows: tuple[Any, ...]) -> tuple[Row, ...]:
    """A scenario is written with its columns' own names, so it keeps no mapping that would misread those."""
    spent = {row.table for row in rows if would_misread(row.table, row.column, row.header)}
    return tuple(row for row in rows if row.table not in spent)


def _check_format(document: Document) -> None:
    """A newer file is refused alone: its other faults may be features that this version lacks."""
    stated = document.settings.cells.pop("format", FORMAT)
    numbers = set(readings(str(stated)).values())
    place = document.settings.locate("format")
    if numbers and min(numbers) > FORMAT:
        message = f"format {quoted(stated)} is newer than format {FORMAT}, which this version reads."
        raise InputError(Fault(f"{message} Upgrade chainpact.", place))
    if not numbers or not numbers <= set(range(1, FORMAT + 1)):
        document.fault(place, f"there is no format {quoted(stated)}. Write {FORMAT}.")


def _scenario_settings(spelling: Spelling, document: Document) -> Settings:
    """Reads twice, since the settings that are times depend on those that say how time is counted."""
    cells = document.settings.cells
    _check_timezone(document)
    basis = {name: cell for name, cell in cells.items() if name in ("time_unit", "timezone", "start")}
    raw = RawRow(document.settings.location, basis, document.settings.elsewhere)
    values = _read_cells(raw, columns_of(Settings), spelling.reader(SETTINGS, Settings()), document)
    if "start" in basis:
        cells["start"] = values["start"] = _checked_start(values, document)
    settings = _validated(Settings, values, raw, document) or Settings()
    settings = _typed_settings(Settings, spelling.reader(SETTINGS, settings), document)
    if round(settings.due_time * SECONDS_PER_UNIT[settings.time_unit]) > SECONDS_PER_UNIT["day"]:
        message = f"{quoted(cells['due_time'])} is beyond the day. Write a time of day like 17:00 or 24:00."
        document.fault(document.settings.locate("due_time"), message)
        return settings.model_copy(update={"due_time": 0})
    return settings


def _check_timezone(document: Document) -> None:
    cells = document.settings.cells
    if zone := zone_name(getattr(cells.get("start"), "tzinfo", None)):
        # A file can hold the zone of `start` only as this setting.
        cells.setdefault("timezone", zone)
    if "timezone" not in cells:
        return
    name = cells["timezone"] = zone_name(cells["timezone"]) or str(cells["timezone"]).strip()
    if name not in (zones := available_timezones() - {"localtime"}):
        remedy = suggestion(name, zones, "Write one like Europe/Berlin or UTC.")
        document.fault(
            document.settings.locate("timezone"), f"there is no time zone {quoted(name)}. {remedy}"
        )
        cells["timezone"] = "UTC"


def _checked_start(values: Mapping[str, object], document: Document) -> datetime:
    """If `start` is refused, a stand-in spares every date of the scenario a fault of its own."""
    start, zone = values.get("start"), values.get("timezone")
    try:
        if isinstance(start, datetime):
            if not 1900 < start.year < 9000:
                raise ValueError(f"{quoted(start)} lies in the year {start.year}. Write a date after 1900.")
            if not zone or start.tzinfo:
                return start
            if is_date_alone(document.settings.cells["start"]):
                # In some zones the clocks change at midnight.
                return start.replace(tzinfo=ZoneInfo(str(zone))).astimezone(UTC)
            return on_wall_clock(start, ZoneInfo(str(zone)))
    except ValueError as error:
        document.fault(document.settings.locate("start"), str(error))
    document.unread.add(SETTINGS)
    return datetime(2000, 1, 1)


def _typed_settings(row_type: type[_RowType], reader: CellReader, document: Document) -> _RowType:
    values = _read_cells(document.settings, columns_of(row_type), reader, document)
    return _validated(row_type, values, document.settings, document) or row_type()


def typed_rows(
    name: str, table: RawTable, reader: CellReader, document: Document, sources: Sources
) -> tuple[Row, ...]:
    row_type, rows = ROW_TYPES[name], []
    columns = columns_of(row_type)
    required = [column.name for column in columns.values() if column.required]
    whole_days = WholeDays(name, reader, document)
    for raw in table.rows:
        faults = len(document.faults)
        values = _read_cells(raw, columns, reader, document)
        whole_days.correct(raw, values)
        if name == "orders":
            _join_line(values)
        for blank in (column for column in required if column not in raw.cells and not table.misnamed):
            remedy = "Fill it in, or delete the row if it is a total or a note."
            document.fault(raw.locate(blank), f"this is blank, but every row of {name} needs it. {remedy}")
        row = _validated(row_type, values, raw, document)
        if row is None:
            document.unread.add(name)
            continue
        rows.append(row)
        sources.rows[id(row)] = raw
        if table.misnamed or len(document.faults) > faults:
            sources.damaged.add(id(row))
    return tuple(rows)


def _join_line(order: dict[str, object]) -> None:
    if (line := order.pop("line", None)) and order.get("order"):
        # A column of numbers that has been through pandas writes 10 as 10.0.
        order["order"] = f"{order['order']}.{str(line).removesuffix('.0') or line}"


def _read_cells(
    raw: RawRow, columns: Mapping[str, Column], reader: CellReader, document: Document
) -> dict[str, object]:
    values = {}
    for name, value in raw.cells.items():
        if name in columns:
            try:
                values[name] = reader.read(value, columns[name])
            except ValueError as error:
                document.fault(raw.locate(name), str(error))
    return values


def _validated(
    row_type: type[_RowType], values: dict[str, object], raw: RawRow, document: Document
) -> _RowType | None:
    """The row, if need be without the cells that are out of range. None if it lacks a required name."""
    try:
        return row_type.model_validate(values)
    except ValidationError as error:
        refused = {str(detail["loc"][0]): detail for detail in reversed(error.errors())}
    columns = columns_of(row_type)
    for name, detail in reversed(refused.items()):
        if values.pop(name, None) is not None:
            document.fault(raw.locate(name), f"{quoted(raw.cells[name])} {_complaint(detail)}")
    lacking = [columns[name] for name in refused if columns[name].required]
    if any(column.kind not in _STAND_INS for column in lacking):
        return None
    return row_type.model_validate(values | {column.name: _STAND_INS[column.kind] for column in lacking})


def _complaint(detail: ErrorDetails) -> str:
    if detail["type"] in _BOUNDS:
        return _BOUNDS[detail["type"]].format_map(detail.get("ctx", {}))
    return f"is not allowed here. {detail['msg']}."
