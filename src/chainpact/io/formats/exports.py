"""Says which header is which column: by its name, or by the scenario's table `columns`."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...entity_models.domain.columns import Kind
from ...errors import Location, quoted, suggestion
from ..cells.durations import unit_in_header
from ..cells.numbers import tidy
from ..cells.words import fold, read_name
from ..document import Document, RawRow, RawTable
from ..tables import COLUMNS, ROW_TYPES, columns_of
from .headers import by_fold, is_note

IGNORE = "ignore"
_TOTAL = re.compile(
    r"\*+|(?:grand |sub-?)?totals?\b.*|(?:gesamt)?summe\b.*|gesamt\b.*|sum\b.*", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Mapped:
    """A row of `columns`."""

    column: str
    header: str
    place: Location


@dataclass(slots=True)
class Layout:
    """The position of each column among a table's headers.

    It `is_export` if it has a mapped header. `missing` are the mapped columns that it lacks.
    """

    positions: dict[str, int] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)
    repeated: list[tuple[int, str]] = field(default_factory=list)
    missing: list[Mapped] = field(default_factory=list)
    units: dict[str, float] = field(default_factory=dict)
    is_export: bool = False

    def place(self, column: str, position: int) -> None:
        if column == IGNORE:
            self.ignored.add(position)
        elif self.positions.setdefault(column, position) != position:
            self.repeated.append((position, column))

    @property
    def taken(self) -> set[int]:
        return {*self.positions.values(), *self.ignored, *(position for position, _ in self.repeated)}


def read_mappings(document: Document) -> dict[str, list[Mapped]]:
    """The rows of `columns` for each table. The other tables are read by them, so they are checked early."""
    mappings: dict[str, list[Mapped]] = {}
    tables = [name for name in ROW_TYPES if name != COLUMNS]
    for row in document.tables[COLUMNS].rows if COLUMNS in document.tables else ():
        try:
            written = {name: read_name(row.cells[name]) for name in ("table", "column", "header")}
        except (KeyError, ValueError):
            continue  # Such a row is refused with those of all other tables.
        table = _one_of(tables, written["table"], "there is no table", row.locate("table"), document)
        if table is None:
            continue
        columns, own = [*columns_of(ROW_TYPES[table]), IGNORE], mappings.setdefault(table, [])
        column = _one_of(columns, written["column"], f"{table} has no column", row.locate("column"), document)
        if column is None:
            continue
        if first := next((other for other in own if other.column == column != IGNORE), None):
            message = f"{column} of {table} already has the header {quoted(first.header)}. Keep one row."
            document.fault(row.locate("column"), message)
        else:
            own.append(Mapped(column, written["header"], row.location))
            row.cells.update(table=table, column=column)
    return mappings


def _one_of(names: Sequence[str], written: str, lack: str, place: Location, document: Document) -> str | None:
    name = by_fold(names).get(fold(written))
    if name is None:
        remedy = suggestion(written, names, f"Choose from {', '.join(names)}.")
        document.fault(place, f"{lack} {quoted(written)}. {remedy}")
    return name


def layout_of(table: str, headers: Mapping[int, str], mapping: Iterable[Mapped]) -> Layout:
    """A header that is a column's own name needs no mapping, unless that column has another header."""
    columns, layout, unfound = columns_of(ROW_TYPES[table]), Layout(), []
    for mapped in mapping:
        found = _positions_of(mapped.header, headers, columns)
        layout.is_export |= any(headers[position] != mapped.column for position in found)
        for position in found:
            layout.place(mapped.column, position)
        if mapped.column == IGNORE:
            continue
        if not found:
            unfound.append(mapped)
        elif unit := unit_in_header(mapped.header):
            layout.units[mapped.column] = unit
    known, taken = by_fold(name for name in columns if name not in layout.positions), layout.taken
    for position, header in headers.items():
        if position not in taken and not is_note(header) and (column := known.get(fold(header))):
            layout.place(column, position)
    layout.missing = [mapped for mapped in unfound if mapped.column not in layout.positions]
    return layout


def _positions_of(header: str, headers: Mapping[int, str], own_names: Iterable[str]) -> list[int]:
    """`time`, as `convert` writes it, stays the column time even if an export's `Time` is another."""
    exact = [position for position, other in headers.items() if tidy(other) == tidy(header)]
    return exact or [
        position
        for position, other in headers.items()
        if other not in own_names and fold(other) == fold(header) != ""
    ]


def would_misread(table: str, column: str, header: str) -> bool:
    """Whether this row of `columns` would change a table that has its columns' own names."""
    return table in ROW_TYPES and header != column and header in columns_of(ROW_TYPES[table])


def proposal(table: str, column: str, header: str) -> str:
    """The row of `columns` to add, as YAML has it."""
    text = header.strip()
    is_plain = re.fullmatch(r"[^\W\d][\w -]{0,80}", text) and text.lower() != "null"
    shown = text if is_plain else json.dumps(text[:200], ensure_ascii=not text.isprintable())
    return f"the row {{table: {table}, column: {column}, header: {shown}}} to the table {COLUMNS}"


def report_missing(layout: Layout, headers: Mapping[int, str], place: Location, document: Document) -> None:
    """A table with none of its mapped headers may be one that `convert` wrote, so it only gets a warning."""
    others = [header for position, header in headers.items() if position not in layout.taken]
    for mapped in layout.missing:
        message = (
            f"there is no header {quoted(mapped.header)}, which {mapped.place} gives for {mapped.column}."
        )
        if layout.is_export:
            remedy = suggestion(mapped.header, others, "Correct that row, or export the column too.")
            document.fault(place, f"{message} {remedy}")
        elif not all(map(is_note, others)):
            document.warn(f"{place}: {message}")


def drop_totals(name: str, table: RawTable, document: Document) -> None:
    """An export cannot be edited every day, so the sums at its end are left out."""
    required = [column for column in columns_of(ROW_TYPES[name]).values() if column.required]
    names = [column.name for column in required if column.kind is Kind.NAME]

    def is_total(row: RawRow) -> bool:
        filled = [str(row.cells[column]) for column in names if column in row.cells]
        return len(names) > 1 and (not filled or (len(filled) == 1 and bool(_TOTAL.fullmatch(filled[0]))))

    while table.rows and is_total(table.rows[-1]):
        document.warn(f"{table.rows.pop().location}: this last row is taken for a total, and is ignored.")
