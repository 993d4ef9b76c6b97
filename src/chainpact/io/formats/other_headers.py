"""What to say of the headers that are no column: nothing, a warning, or an error that proposes a mapping."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import time, timedelta

from ...entity_models.domain.columns import Kind
from ...errors import Location, quoted
from ...words import counted
from ..cells.numbers import is_number
from ..document import Document, RawTable
from ..tables import ROW_TYPES, Column, columns_of
from .exports import IGNORE, Layout, drop_totals, proposal, report_missing
from .headers import is_note, likely_meant
from .synonyms import plainly_meant

ROWS_SAMPLED = 1000
# A number with signs and a unit around it, but no date.
_MEASURE = re.compile(r"(?!\d+([./-])\d+\1\d{4}\b)[^\w]{0,3}\d[\d.,:'\s]{0,30}+(?:[eE][+-]?\d+)?[^\d]{0,12}")
_NUMERIC = (Kind.NUMBER, Kind.RATE, Kind.DURATION)
# In these, # stands for "number", and does not mark a note.
_COUNT = re.compile(r"\s*#\s*(?:of\b|(?:units|pieces|pcs|items|vehicles|trucks)\s*$)", re.IGNORECASE)


def report_headers(
    name: str,
    table: RawTable,
    layout: Layout,
    headers: Mapping[int, str],
    samples: Sequence[Mapping[int, object]],
    place: Location,
    document: Document,
) -> None:
    """Completes a table whose rows have been read. `samples` are all the cells of its first rows."""
    table.units = layout.units
    if layout.is_export:
        drop_totals(name, table, document)
        _warn_of_blank_quantity(name, table, layout, document)
    taken = layout.taken
    numeric = {
        at for at in headers if at not in taken and _are_numbers(row[at] for row in samples if at in row)
    }
    _Report(name, table, layout, headers, numeric, place, document).add_to_document()


def _warn_of_blank_quantity(name: str, table: RawTable, layout: Layout, document: Document) -> None:
    """In an export, a blank more likely means none than the default."""
    if "quantity" in layout.positions and (default := columns_of(ROW_TYPES[name])["quantity"].default):
        blank = [row for row in table.rows if "quantity" not in row.cells]
        if blank:
            rows = counted(len(blank), "row")
            document.warn(f"{blank[0].locate('quantity')}: this is blank in {rows}, so it is {default}.")


def _are_numbers(cells: Iterable[object]) -> bool:
    """Half of them are enough, and they may have a unit: 50 pcs, 90 min, 1:30."""
    verdicts = [
        bool(_MEASURE.fullmatch(cell))
        if isinstance(cell, str)
        else is_number(cell) or isinstance(cell, time | timedelta)
        for cell in cells
    ]
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)


class _Report:
    """`numeric` has the positions of the columns that hold numbers."""

    def __init__(
        self,
        name: str,
        table: RawTable,
        layout: Layout,
        headers: Mapping[int, str],
        numeric: Collection[int],
        place: Location,
        document: Document,
    ) -> None:
        self._name, self._table, self._layout = name, table, layout
        self._headers, self._numeric, self._place, self._document = headers, numeric, place, document
        self._columns = columns_of(ROW_TYPES[name])
        stated = {*layout.positions, *(mapped.column for mapped in layout.missing if layout.is_export)}
        self._absent = [column for column in self._columns if column not in stated]
        taken = layout.taken
        self._others = {
            position: header
            for position, header in headers.items()
            if position not in taken and (not is_note(header) or _COUNT.match(header))
        }

    def add_to_document(self) -> None:
        report_missing(self._layout, self._headers, self._place, self._document)
        self._table.misnamed |= self._layout.is_export and bool(self._layout.missing)
        for position, column in self._layout.repeated:
            header = quoted(self._headers[position])
            self._refuse(f"{header} is a second column {column}. Remove or rename one of them.")
        meant = self._meanings()
        for position, header in self._others.items():
            if position in meant:
                self._propose(header, meant[position])
            elif not self._layout.is_export:
                self._warn_of(header, position in self._numeric, meant.values())
        for column in self._absent:
            if self._columns[column].required and column not in meant.values():
                remedy = f"If it has another header, add {proposal(self._name, column, 'HEADER')}."
                self._refuse(f"the column {column} is missing. Every row of {self._name} needs it. {remedy}")

    def _meanings(self) -> dict[int, str]:
        """The absent column that each header stands for. No two headers get the same."""
        meant: dict[int, str] = {}
        plain = sorted(
            (rank, position, column)
            for position, header in self._others.items()
            for rank, column in plainly_meant(header, self._columns)
            if self._could_be(position, column)
        )
        for _, position, column in plain:
            if position not in meant and column not in meant.values():
                meant[position] = column
        for position, header in self._others.items():
            if position in meant or self._layout.is_export or is_note(header):
                continue
            # Lines that are overlooked show as repeated orders, so they need no guess.
            unclaimed = [name for name in self._absent if name not in ("line", *meant.values())]
            if near_miss := likely_meant(header, unclaimed):
                meant[position] = near_miss
        return meant

    def _could_be(self, position: int, column: str) -> bool:
        if column not in self._absent:
            return False
        if column == "line":
            orders = [str(row.cells.get("order")) for row in self._table.rows]
            return position in self._numeric and ("order" in self._absent or len(set(orders)) < len(orders))
        return self._columns[column].required or position in self._numeric

    def _propose(self, header: str, column: str) -> None:
        lack = f"{self._name} has no column {quoted(header.strip())}"
        question = f"Did you mean {quoted(column)}? Then add {proposal(self._name, column, header)}."
        if (
            self._layout.is_export
            and not self._columns[column].required
            and column not in ("quantity", "line")
        ):
            self._document.warn(f"{self._place}: {lack}, so it is ignored. {question}")
        elif self._layout.is_export or is_note(header):
            self._refuse(f"{lack}. {question} If not, add that row with column: {IGNORE}.")
        else:
            self._refuse(f"{lack}. {question} If not, begin its header with #.")

    def _warn_of(self, header: str, is_numeric: bool, proposed: Collection[str]) -> None:
        lack = f"{self._name} has no column {quoted(header.strip())}, so it is ignored."
        unused = [self._columns[column] for column in self._absent if column not in proposed]
        if is_numeric and (defaults := _defaults(unused)):
            remedy = f"If it holds one of these, add {proposal(self._name, 'COLUMN', header)}."
            lack = f"{lack} Every row has {defaults}. {remedy}"
        self._document.warn(f"{self._place}: {lack}")

    def _refuse(self, message: str) -> None:
        self._document.fault(self._place, message)
        self._table.misnamed = True


def _defaults(columns: list[Column]) -> str:
    """Like: a quantity of 1, and no early_cost or late_cost."""
    numbers = [column for column in columns if column.kind in _NUMERIC and not column.required]
    parts = [f"a {column.name} of {column.default}" for column in numbers if column.default]
    if unset := [column.name for column in numbers if not column.default]:
        parts.append("no " + " or ".join(filter(None, [", ".join(unset[:-1]), unset[-1]])))
    return ", and ".join(parts)
