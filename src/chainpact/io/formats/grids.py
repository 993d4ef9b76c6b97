"""Finds a table in a grid of cells: a CSV file or a sheet."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from ...errors import Fault, InputError, Location, quoted
from .. import limits
from ..cells.words import fold
from ..document import Document, RawRow, RawTable, Style, check_row_count
from ..tables import ROW_TYPES, columns_of
from .headers import by_fold, is_note, likely_meant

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


def read_table(name: str, grid: Iterable[GridRow], place: Location, style: Style, document: Document) -> None:
    document.add_table(name, _TableReader(name, place, style, document).read(iter(grid)))


def columns_shown(name: str, rows: Sequence[GridRow]) -> int:
    """How many of the table's columns the best header among the rows names."""
    return max((len(_known_headers(name, row)) for row in rows), default=0)


def _known_headers(name: str, row: GridRow) -> set[str]:
    known = by_fold(columns_of(ROW_TYPES[name]))
    folded = (fold(str(cell)) for cell in row.cells.values() if not is_note(str(cell)))
    return {known[header] for header in folded if header in known}


class _TableReader:
    def __init__(self, name: str, place: Location, style: Style, document: Document) -> None:
        self._name, self._document = name, document
        self._columns = columns_of(ROW_TYPES[name])
        self._required = [column.name for column in self._columns.values() if column.required]
        self._table = RawTable(place, style)
        self._untitled: set[int] = set()

    def read(self, grid: Iterator[GridRow]) -> RawTable:
        top = list(islice(grid, ROWS_SEARCHED))
        if not top:
            return self._table
        header = max(top, key=lambda row: len(_known_headers(self._name, row)))
        if not _known_headers(self._name, header):
            first = quoted(next(iter(top[0].cells.values())))
            needed = ", ".join(self._required)
            self._refuse(
                top[0], f"{first} is no header, and none follows. Begin with a row that names {needed}."
            )
            self._document.unread.add(self._name)
            return self._table
        self._note_rows_above(top[: top.index(header)])
        names = self._column_names(header)
        for row in chain(top[top.index(header) + 1 :], grid):
            if row.cells != header.cells and not self._is_comment(row):
                self._add(row, header, names)
        return self._table

    def _at(self, row: GridRow) -> Location:
        return Location(self._table.location.file, None, self._table.location.sheet, row.number)

    def _refuse(self, row: GridRow, message: str) -> None:
        self._document.fault(self._at(row), message)
        self._table.misnamed = True

    def _note_rows_above(self, rows: list[GridRow]) -> None:
        for row in rows:
            if len(row.cells) >= max(2, len(self._required)):
                self._document.warn(f"{self._at(row)}: this row stands above the header, and is ignored.")

    def _column_names(self, header: GridRow) -> dict[int, str]:
        known, names = by_fold(self._columns), dict[int, str]()
        present = _known_headers(self._name, header)
        absent = [name for name in self._columns if name not in present]
        for position, cell in header.cells.items():
            name = known.get(fold(str(cell)))
            if is_note(str(cell)):
                continue
            if name in names.values():
                self._refuse(
                    header, f"{quoted(cell)} is a second column {name}. Remove or rename one of them."
                )
            elif name:
                names[position] = name
            elif meant := self._unknown_column(header, str(cell), absent):
                absent.remove(meant)
        for name in self._required:
            if name in absent:
                self._refuse(header, f"the column {name} is missing. Every row of {self._name} needs it.")
        return names

    def _unknown_column(self, header: GridRow, written: str, absent: list[str]) -> str | None:
        lack = f"{self._name} has no column {quoted(written.strip())}"
        if meant := likely_meant(written, absent):
            self._refuse(header, f"{lack}. Did you mean {quoted(meant)}? If not, begin its header with #.")
        else:
            self._document.warn(f"{self._at(header)}: {lack}, so it is ignored.")
        return meant

    def _is_comment(self, row: GridRow) -> bool:
        return len(row.cells) == 1 and len(self._required) > 1 and is_note(str(row.cells.get(0, "")))

    def _add(self, row: GridRow, header: GridRow, names: Mapping[int, str]) -> None:
        for position in sorted(row.cells.keys() - header.cells.keys()):
            self._untitled_cell(row, position, beyond=position > max(header.cells))
        if cells := {names[position]: cell for position, cell in row.cells.items() if position in names}:
            self._table.rows.append(RawRow(self._at(row), cells))
        check_row_count(len(self._table.rows), self._table.location)

    def _untitled_cell(self, row: GridRow, position: int, beyond: bool) -> None:
        value = quoted(row.cells[position])
        if beyond and self._table.style is not Style.WORKBOOK:
            self._document.fault(self._at(row), f"{value} {SURPLUS}")
        elif position not in self._untitled:
            self._untitled.add(position)
            self._document.warn(f"{self._at(row)}: the column of {value} has no header, so it is ignored.")
