"""Finds the settings in a grid of cells: rows of a name and a value, with or without a header."""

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
    """How many of the rows give a setting a value."""
    return sum(_name_position(row) not in (None, max(row.cells)) for row in rows)


def read_settings(grid: Iterable[GridRow], place: Location, style: Style, document: Document) -> None:
    document.settings.location, document.settings_style = place, style
    rows = iter(grid)
    top = list(islice(rows, ROWS_SEARCHED))
    header = _header(top)
    positions = (_name_position(row) for row in top if row is not header)
    name_at = next((position for position in positions if position is not None), 0)
    begun = False
    for row in chain(top, rows):
        written = str(row.cells.get(name_at, ""))
        begun = begun or 0 < header.number < row.number or bool(likely_meant(written, setting_columns()))
        if row is header or is_note(written) or not begun:
            continue
        here = replace(place, row=row.number)
        surplus = [cell for at, cell in row.cells.items() if at > name_at + 1 and at not in header.cells]
        if surplus and (style is not Style.WORKBOOK or name_at + 1 not in row.cells):
            document.fault(here, f"{quoted(surplus[0])} {SURPLUS}")
        elif name_at + 1 in row.cells:
            _add(written, row.cells[name_at + 1], here, document)
        elif written and fold(written) not in by_fold(setting_columns()):
            document.warn(f"{here}: {quoted(written)} is no setting with a value, so it is ignored.")


def _header(top: list[GridRow]) -> GridRow:
    """A row like `setting, value` or `name, value` above all settings, or else an empty row."""
    for row in top:
        if any(fold(str(cell)) in ("value", "values") for cell in list(row.cells.values())[1:]):
            return row
        if settings_shown([row]):
            break
    return GridRow(0, {})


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
