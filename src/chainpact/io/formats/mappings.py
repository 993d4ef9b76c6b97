"""Finds settings and tables in nested data: a YAML or JSON file's content, or what a program passes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from ...entity_models.domain.columns import Row
from ...errors import Location, closest, quoted, suggestion
from ..document import Document, RawRow, RawTable, Style, check_row_count
from ..tables import ROW_TYPES, SETTINGS, columns_of, setting_columns
from .frames import frame_rows, is_frame, plain_value
from .trees import LocatedMapping

_NEAR_MISS = 0.8
Pointer = tuple[str, str, Location]


def read_mapping(data: Mapping[str, object], file: str, document: Document) -> list[Pointer]:
    """Adds what `data` holds to the document, and returns the tables that point to a file instead."""
    document.settings.location = Location(file)
    pointers: list[Pointer] = []
    for key, value in data.items():
        place = _key_location(data, key, file)
        if key in (*ROW_TYPES, SETTINGS) and isinstance(value, str | PathLike):
            pointers.append((key, str(value), replace(place, column=key)))
        elif key in ROW_TYPES:
            _read_table(key, value, place, document)
        elif key == SETTINGS and isinstance(value, Mapping):
            for name, setting in value.items():
                _read_setting(name, setting, _key_location(value, name, file), document)
        elif key != "$schema":
            _read_setting(key, value, place, document)
    return pointers


def _key_location(data: Mapping[str, object], key: str, file: str) -> Location:
    return Location(file, data.lines[key] if isinstance(data, LocatedMapping) else None)


def _read_setting(name: str, value: object, place: Location, document: Document) -> None:
    if name not in setting_columns():
        known = [*ROW_TYPES, *setting_columns()]
        what, choices = ("table", ROW_TYPES) if isinstance(value, list) else ("setting", setting_columns())
        meant = closest(str(name), choices) or closest(str(name), known, _NEAR_MISS)
        remedy = suggestion(str(name), [meant] if meant else choices)
        document.fault(place, f"there is no {what} {quoted(name)}. {remedy}")
        if meant and meant in ROW_TYPES:
            document.unread.add(meant)
    elif not _is_blank(value := plain_value(value)):
        document.add_setting(name, value, place)


def _read_table(name: str, value: object, place: Location, document: Document) -> None:
    rows = _rows_in(value)
    if rows is None:
        message = "a table must be a list of rows, or the name of a CSV or .xlsx file. Begin each row with -."
        document.fault(replace(place, column=name), message)
        document.unread.add(name)
        return
    check_row_count(len(rows), replace(place, column=name))
    document.add_table(name, read_rows(name, rows, place, document))


def _rows_in(value: Any) -> list[object] | None:
    if is_frame(value):
        return list(frame_rows(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | Row | bytes):
        return list(value)
    return [] if value is None else None


def read_rows(name: str, rows: list[object], place: Location, document: Document) -> RawTable:
    table = RawTable(place, Style.TYPED)
    locate = _row_locator(name, rows, place)
    for number, row in enumerate(rows, start=1):
        location = locate(row, number)
        if isinstance(row, ROW_TYPES[name]):
            row = {key: cell for key, cell in vars(row).items() if key in row.model_fields_set}
        if isinstance(row, Mapping):
            table.rows.append(_read_row(name, row, location, table, document))
        elif row is not None:
            example = ", ".join(f"{c.name}: ..." for c in columns_of(ROW_TYPES[name]).values() if c.required)
            shown = "a list" if isinstance(row, list) else quoted(row)
            document.fault(location, f"{shown} is not a row of {name}. Write it as {{{example}}}.")
            document.unread.add(name)
    return table


def _row_locator(name: str, rows: list[object], place: Location) -> Callable[[object, int], Location]:
    """A line is enough to find a row, unless several rows stand on one line."""
    lines = {row.line for row in rows if isinstance(row, LocatedMapping)}

    def locate(row: object, number: int) -> Location:
        line = row.line if isinstance(row, LocatedMapping) else place.line
        if len(lines) == len(rows):
            return Location(place.file, line)
        return Location(place.file, line, name, number)

    return locate


def _read_row(
    name: str, row: Mapping[str, object], location: Location, table: RawTable, document: Document
) -> RawRow:
    columns = columns_of(ROW_TYPES[name])
    raw = RawRow(location)
    if isinstance(row, LocatedMapping):
        raw.elsewhere = {key: replace(location, line=at) for key, at in row.lines.items() if at != row.line}
    for key, value in row.items():
        if key == "origin" and "from" in columns and "from" not in row and not location.file:
            key = "from"
        if key not in columns:
            document.fault(raw.elsewhere.get(key, location), _unknown_column(name, str(key), value))
            table.misnamed = True
        elif not _is_blank(value := plain_value(value)):
            raw.cells[key] = value
    return raw


def _unknown_column(table: str, key: str, value: object) -> str:
    if value is None and key[:1].isdigit():
        return f"{quoted(key)} is cut off by a comma from the value before it. Put that value in quotes."
    return f"{table} has no column {quoted(key)}. {suggestion(key, columns_of(ROW_TYPES[table]))}"


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
