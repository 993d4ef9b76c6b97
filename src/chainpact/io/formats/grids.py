"""Finds a table in a grid of cells: a CSV file or a sheet."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from ...errors import Fault, InputError, Location, quoted
from .. import limits
from ..document import Document, RawRow, RawTable, Style, check_row_count
from ..tables import COLUMNS, ROW_TYPES, columns_of
from .exports import Layout, Mapped, layout_of
from .headers import is_note
from .other_headers import ROWS_SAMPLED, report_headers
from .synonyms import plainly_meant

ROWS_SEARCHED = 50
SURPLUS = (
    "stands beyond the last column. If a comma or semicolon belongs to a value, put the value in quotes."
)


class GridRow(NamedTuple):
    """The filled cells of a row, by position. A row with none is left out of its grid."""

    number: int
    cells: Mapping[int, object]


def grid_row(number: int, cells: Mapping[int, object], place: Location) -> GridRow:
    if len(cells) > limits.COLUMNS:
        message = f"a row may have at most {limits.COLUMNS:,} values. Delete the columns that are not needed."
        raise InputError(Fault(message, replace(place, row=number)))
    return GridRow(number, cells)


def read_table(
    name: str,
    grid: Iterable[GridRow],
    place: Location,
    style: Style,
    mapping: Sequence[Mapped],
    document: Document,
) -> None:
    document.add_table(name, _TableReader(name, place, style, mapping, document).read(iter(grid)))


def columns_shown(name: str, mapping: Sequence[Mapped], rows: Sequence[GridRow]) -> int:
    """How many of the table's columns the best header among the rows names."""
    header = _header(name, mapping, rows)
    return 0 if header is None else max(_named(name, mapping, header), _hinted(name, header))


def _header(name: str, mapping: Sequence[Mapped], rows: Sequence[GridRow]) -> GridRow | None:
    """The row that names most columns, or else one that hints at several, as an unmapped export's does."""
    for count, least in ((partial(_named, name, mapping), 1), (partial(_hinted, name), 2)):
        if rows and count(best := max(rows, key=count)) >= least:
            return best
    return None


def _named(name: str, mapping: Sequence[Mapped], row: GridRow) -> int:
    return len(layout_of(name, _headers(row), mapping).positions)


def _hinted(name: str, row: GridRow) -> int:
    columns = columns_of(ROW_TYPES[name])
    texts = (cell for cell in row.cells.values() if isinstance(cell, str) and not re.search(r"\d", cell))
    return len({column for text in texts for _, column in plainly_meant(text, columns)[:1]})


def _headers(row: GridRow) -> dict[int, str]:
    return {position: str(cell) for position, cell in row.cells.items()}


class _TableReader:
    def __init__(
        self, name: str, place: Location, style: Style, mapping: Sequence[Mapped], document: Document
    ) -> None:
        self._name, self._mapping, self._document = name, mapping, document
        self._required = [column.name for column in columns_of(ROW_TYPES[name]).values() if column.required]
        self._table = RawTable(place, style)
        self._untitled: set[int] = set()

    def read(self, grid: Iterator[GridRow]) -> RawTable:
        top = list(islice(grid, ROWS_SEARCHED))
        if not top:
            return self._table
        header = _header(self._name, self._mapping, top)
        if header is None:
            self._refuse_headless(top[0])
            return self._table
        layout = layout_of(self._name, _headers(header), self._mapping)
        if not layout.is_export:
            self._note_rows_above(top[: top.index(header)])
        below = chain(top[top.index(header) + 1 :], grid)
        rows = (row for row in below if row.cells != header.cells and not self._is_comment(row))
        first_rows = list(islice(rows, ROWS_SAMPLED))
        for row in chain(first_rows, rows):
            self._add(row, header, layout)
        samples = [row.cells for row in first_rows]
        report_headers(
            self._name, self._table, layout, _headers(header), samples, self._at(header), self._document
        )
        return self._table

    def _at(self, row: GridRow) -> Location:
        return Location(self._table.location.file, None, self._table.location.sheet, row.number)

    def _refuse_headless(self, first: GridRow) -> None:
        remedy = (
            f"Begin with a row that names {', '.join(self._required)}, "
            f"or give your own headers for these in the table {COLUMNS}."
        )
        value = quoted(next(iter(first.cells.values())))
        self._document.fault(self._at(first), f"{value} is no header, and none follows. {remedy}")
        self._document.unread.add(self._name)

    def _note_rows_above(self, rows: list[GridRow]) -> None:
        for row in rows:
            if len(row.cells) >= max(2, len(self._required)):
                self._document.warn(f"{self._at(row)}: this row stands above the header, and is ignored.")

    def _is_comment(self, row: GridRow) -> bool:
        return len(row.cells) == 1 and len(self._required) > 1 and is_note(str(row.cells.get(0, "")))

    def _add(self, row: GridRow, header: GridRow, layout: Layout) -> None:
        for position in sorted(row.cells.keys() - header.cells.keys()):
            self._untitled_cell(row, position, beyond=position > max(header.cells))
        if cells := {name: row.cells[at] for name, at in layout.positions.items() if at in row.cells}:
            self._table.rows.append(RawRow(self._at(row), cells))
        check_row_count(len(self._table.rows), self._table.location)

    def _untitled_cell(self, row: GridRow, position: int, beyond: bool) -> None:
        value = quoted(row.cells[position])
        if beyond and self._table.style is not Style.WORKBOOK:
            self._document.fault(self._at(row), f"{value} {SURPLUS}")
        elif position not in self._untitled:
            self._untitled.add(position)
            self._document.warn(f"{self._at(row)}: the column of {value} has no header, so it is ignored.")
