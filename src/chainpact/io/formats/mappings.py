"""Finds settings and tables in nested data: a YAML or JSON file's content, or what a program passes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from ...entity_models.domain.columns import Row
from ...errors import Location, closest, quoted, suggestion
from ..document import Document, RawRow, RawTable, Style, check_row_count
from ..tables import ROW_TYPES, SETTINGS, columns_of, setting_columns
from .exports import Layout, Mapped, layout_of, proposal
from .frames import frame_rows, is_frame, plain_value
from .other_headers import ROWS_SAMPLED, report_headers
from .synonyms import plainly_meant
from .trees import LocatedMapping

_NEAR_MISS = 0.8


class Entry(NamedTuple):
    """A table or the settings: its rows, or the file that holds them."""

    name: str
    content: object
    place: Location


def read_mapping(data: Mapping[str, object], file: str, document: Document) -> list[Entry]:
    """Adds the settings that `data` holds to the document, and returns what is left to read."""
    document.settings.location = Location(file)
    entries: list[Entry] = []
    for key, value in data.items():
        place = _key_location(data, key, file)
        if key in ROW_TYPES or (key == SETTINGS and isinstance(value, str | PathLike)):
            entries.append(Entry(key, value, place))
        elif key == SETTINGS and isinstance(value, Mapping):
            for name, setting in value.items():
                _read_setting(name, setting, _key_location(value, name, file), document)
        elif key != "$schema":
            _read_setting(key, value, place, document)
    return entries


def _key_location(data: Mapping[str, object], key: str, file: str) -> Location:
    return Location(file, data.lines[key] if isinstance(data, LocatedMapping) else None)


def _read_setting(name: str, value: object, place: Location, document: Document) -> None:
    if name not in setting_columns():
        known = [*ROW_TYPES, *setting_columns()]
        what, choices = ("table", ROW_TYPES) if isinstance(value, list) else ("setting", setting_columns())
        meant = closest(str(name), choices) or closest(str(name), known, _NEAR_MISS)
        remedy = f"Did you mean {quoted(meant)}?" if meant else f"Choose from {', '.join(choices)}."
        document.fault(place, f"there is no {what} {quoted(name)}. {remedy}")
        if meant and meant in ROW_TYPES:
            document.unread.add(meant)
    elif not _is_blank(value := plain_value(value)):
        document.add_setting(name, value, place)


def read_listed_table(entry: Entry, mapping: Sequence[Mapped], document: Document) -> None:
    name, value, place = entry
    rows = _rows_in(value)
    if rows is None:
        message = "a table must be a list of rows, or the name of a CSV or .xlsx file. Begin each row with -."
        document.fault(replace(place, column=name), message)
        document.unread.add(name)
        return
    check_row_count(len(rows), replace(place, column=name))
    keys = dict.fromkeys(key for row in rows if mapping and isinstance(row, Mapping) for key in row)
    layout = layout_of(name, dict(enumerate(map(str, keys))), mapping)
    if layout.is_export and all(isinstance(row, Mapping | None) for row in rows):
        document.add_table(name, _read_export(name, rows, list(keys), layout, place, document))
    else:
        document.add_table(name, read_rows(name, rows, place, document))


def _read_export(
    name: str, rows: list[Any], keys: list[object], layout: Layout, place: Location, document: Document
) -> RawTable:
    """Rows that have an export's headers as their keys."""
    table, locate, samples = RawTable(place, Style.TYPED), _row_locator(name, rows, place), []
    for number, row in enumerate(rows, start=1):
        if row is None:
            continue
        values = ((at, plain_value(row.get(key))) for at, key in enumerate(keys))
        filled = {at: value for at, value in values if not _is_blank(value)}
        cells = {column: filled[at] for column, at in layout.positions.items() if at in filled}
        table.rows.append(RawRow(locate(row, number), cells))
        if number <= ROWS_SAMPLED:
            samples.append(filled)
    headers = dict(enumerate(map(str, keys)))
    report_headers(name, table, layout, headers, samples, replace(place, column=name), document)
    return table


def _rows_in(value: Any) -> list[object] | None:
    if is_frame(value):
        return list(frame_rows(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | Row | bytes):
        return list(value)
    return [] if value is None else None


def read_rows(name: str, rows: list[object], place: Location, document: Document) -> RawTable:
    table = RawTable(place, Style.TYPED)
    locate, unknown = _row_locator(name, rows, place), set[str]()
    for number, row in enumerate(rows, start=1):
        location = locate(row, number)
        if isinstance(row, ROW_TYPES[name]):
            row = {key: cell for key, cell in vars(row).items() if key in row.model_fields_set}
        if isinstance(row, Mapping):
            table.rows.append(_read_row(name, row, location, unknown, document))
        elif row is not None:
            example = ", ".join(f"{c.name}: ..." for c in columns_of(ROW_TYPES[name]).values() if c.required)
            shown = "a list" if isinstance(row, list) else quoted(row)
            document.fault(location, f"{shown} is not a row of {name}. Write it as {{{example}}}.")
            document.unread.add(name)
    table.misnamed = bool(unknown)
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
    name: str, row: Mapping[str, object], location: Location, unknown: set[str], document: Document
) -> RawRow:
    columns = columns_of(ROW_TYPES[name])
    raw = RawRow(location)
    if isinstance(row, LocatedMapping):
        raw.elsewhere = {key: replace(location, line=at) for key, at in row.lines.items() if at != row.line}
    for key, value in row.items():
        if key == "origin" and "from" in columns and "from" not in row and not location.file:
            key = "from"
        if key not in columns:
            # The rows of a DataFrame all have the same keys.
            if location.file or key not in unknown:
                document.fault(raw.elsewhere.get(key, location), _unknown_column(name, str(key), row))
            unknown.add(key)
        elif not _is_blank(value := plain_value(value)):
            raw.cells[key] = value
    return raw


def _unknown_column(table: str, key: str, row: Mapping[str, object]) -> str:
    if row.get(key, key) is None and key[:1].isdigit():
        return f"{quoted(key)} is cut off by a comma from the value before it. Put that value in quotes."
    lack, columns = f"{table} has no column {quoted(key)}.", columns_of(ROW_TYPES[table])
    for _, column in plainly_meant(key, columns):
        if column not in row:
            remedy = f"Then rename it, or add {proposal(table, column, key)}."
            return f"{lack} Did you mean {quoted(column)}? {remedy}"
    return f"{lack} {suggestion(key, columns)}"


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
