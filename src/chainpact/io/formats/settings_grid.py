"""Finds the settings in a grid of cells: rows of a name and a value, with or without a header."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

from ...errors import Location, quoted, suggestion
from ..cells.words import fold
from ..document import Document, Style
from ..tables import setting_columns
from .grids import ROWS_SEARCHED, SURPLUS, GridRow
from .headers import by_fold, is_note, likely_meant


def settings_shown(rows: Sequence[GridRow]) -> int:
    """How many of the rows have a setting and something beside it."""
    return sum(len(row.cells) > 1 and _name_position(row) is not None for row in rows)


def read_settings(grid: Iterable[GridRow], place: Location, style: Style, document: Document) -> None:
    document.settings.location, document.settings_style = place, style
    rows = iter(grid)
    top = list(islice(rows, ROWS_SEARCHED))
    header = _header(top)
    name_at, value_at = _positions(header, top)
    begun = False
    for row in chain(top, rows):
        written = str(row.cells.get(name_at, ""))
        begun = begun or 0 < header.number < row.number or _is_like_setting(written)
        if row.number <= header.number or is_note(written) or not begun:
            continue
        here = replace(place, row=row.number)
        surplus = [
            cell for at, cell in row.cells.items() if at > value_at and at not in {name_at, *header.cells}
        ]
        if surplus and (style is not Style.WORKBOOK or value_at not in row.cells):
            document.fault(here, f"{quoted(surplus[0])} {SURPLUS}")
        elif value_at in row.cells:
            _add(written, row.cells[value_at], here, document)
        elif written and _name_position(row) is None:
            document.warn(f"{here}: {quoted(written)} is no setting with a value, so it is ignored.")


def _header(top: list[GridRow]) -> GridRow:
    """A row like `setting, value` or `name, value` above all settings, or else an empty row."""
    for row in top:
        if len(row.cells) > 1 and _value_position(row) is not None:
            return row
        if settings_shown([row]):
            break
    return GridRow(0, {})


def _positions(header: GridRow, top: list[GridRow]) -> tuple[int, int]:
    """The columns of the names and of the values."""
    found = Counter(_name_position(row) for row in top if row.number > header.number)
    name_at = next((position for position, _ in found.most_common() if position is not None), 0)
    value_at = _value_position(header)
    return name_at, name_at + 1 if value_at in (None, name_at) else value_at or 0


def _value_position(row: GridRow) -> int | None:
    return next((at for at, cell in row.cells.items() if fold(str(cell)) in ("value", "values")), None)


def _is_like_setting(written: str) -> bool:
    return likely_meant(written, setting_columns()) is not None


def _name_position(row: GridRow) -> int | None:
    known = by_fold(setting_columns())
    return next((position for position, cell in row.cells.items() if fold(str(cell)) in known), None)


def _add(written: str, value: object, place: Location, document: Document) -> None:
    if name := by_fold(setting_columns()).get(fold(written)):
        document.add_setting(name, value, place)
    else:
        document.fault(
            place, f"there is no setting {quoted(written)}. {suggestion(written, setting_columns())}"
        )
