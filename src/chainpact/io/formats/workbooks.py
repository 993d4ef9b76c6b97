"""Reads the sheets of an .xlsx workbook as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.escape import unescape

from ...errors import Fault, InputError, Location
from .. import limits
from ..cells.words import LARGEST_EXACT_ID, ShownNumber
from ..document import Unreadable, check_row_count
from .grids import GridRow, grid_row
from .text import read_bytes

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_PADDED = re.compile(r'(?:"(?P<prefix>[^"]*)")?(?P<digits>0{1,30})(?:\.(?P<decimals>0{1,15}))?')
_NO_RESULT = Unreadable("this formula has no stored result. Open the workbook in a spreadsheet and save it.")
_LAST_ROW = 1_048_576


class Workbook:
    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self._content = read_bytes(path)
        self._cells_seen = 0
        with self._damage_reported():
            with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
                self._check_size(archive)
                parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
                self._is_uncalculated = any(_UNCALCULATED.search(archive.read(name)) for name in parts)
            self._values = self._load(results=True)
        self.sheet_names: list[str] = [sheet.title for sheet in self._values.worksheets]

    def grid(self, name: str) -> list[GridRow]:
        place = Location(self.file, sheet=name)
        with self._damage_reported():
            # In its streaming mode, the library tells nothing of merged cells.
            with self._values[name]._get_source() as source:
                xml = source.read()
            check_row_count(xml.count(b"</c></row>") - 1, place)
            formulas = self._formula_cells(name) if _FORMULA.search(xml) else set()
            rows: dict[int, dict[int, object]] = {}
            for cell in self._cells(self._values[name]):
                if (value := self._value(cell, (cell.row, cell.column) in formulas)) is not None:
                    rows.setdefault(cell.row, {})[cell.column - 1] = value
            self._fill_merged(rows, xml)
        return [grid_row(number, dict(sorted(cells.items())), place) for number, cells in rows.items()]

    def _load(self, results: bool) -> Any:
        return load_workbook(io.BytesIO(self._content), read_only=True, data_only=results, keep_links=False)

    def _formula_cells(self, name: str) -> set[tuple[int, int]]:
        cells = self._cells(self._load(results=False)[name])
        return {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}

    def _cells(self, sheet: Any) -> Iterator[Any]:
        # The size that a file states for a sheet is often wrong.
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), start=1):
            self._count(len(row) if number <= _LAST_ROW else limits.SHEET_CELLS + 1)
            yield from (cell for cell in row if hasattr(cell, "row"))

    def _value(self, cell: Any, is_formula: bool) -> object:
        value = cell.value
        if is_formula and cell.data_type == "n" and (value is None or (value == 0 and self._is_uncalculated)):
            return _NO_RESULT
        if cell.data_type == "e":
            return Unreadable(f"the cell shows the error {value!r}. Correct its formula.")
        if isinstance(value, str):
            return unescape(value).replace("\r", "").strip() or None
        if isinstance(value, int | float) and not isinstance(value, bool):
            return _as_shown(value, cell.number_format)
        return value

    def _fill_merged(self, rows: dict[int, dict[int, object]], xml: bytes) -> None:
        """A cell that is merged down over several rows belongs to each of them."""
        for letters, first, last in _MERGED.findall(xml):
            position = column_index_from_string(letters.decode()) - 1
            if (value := rows.get(int(first), {}).get(position)) is not None:
                self._count(max(0, int(last) - int(first)))
                for number in range(int(first) + 1, int(last) + 1):
                    if number in rows:
                        rows[number][position] = value

    def _count(self, cells: int) -> None:
        self._cells_seen += cells
        if self._cells_seen > limits.SHEET_CELLS:
            raise self._refusal(
                f"a workbook may have at most {limits.SHEET_CELLS:,} cells. Delete unused rows and columns."
            )

    def _check_size(self, archive: zipfile.ZipFile) -> None:
        # A part cannot exceed its stated size: the zip reader stops there.
        if sum(part.file_size for part in archive.infolist()) > limits.UNZIPPED_BYTES:
            most = limits.UNZIPPED_BYTES // 10**6
            raise self._refusal(
                f"a workbook may unzip to at most {most} MB. Remove the sheets that are not needed."
            )

    def _refusal(self, message: str) -> InputError:
        return InputError(Fault(message, Location(self.file)))

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        """A damaged file can make the library raise anything. Its warnings are about styles."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise self._refusal(
                f"this is not a readable .xlsx workbook ({type(error).__name__}). "
                "Open it in a spreadsheet, and save it as .xlsx without a password."
            ) from error


def _as_shown(number: float, number_format: str) -> float:
    """Keeps what a format like 000 or 0.00 shows, in case the number is a name such as 007 or 1.10."""
    padded = _PADDED.fullmatch(number_format)
    if not padded or abs(number) >= LARGEST_EXACT_ID:
        return number
    decimals = len(padded["decimals"] or "")
    text = f"{number:0{len(padded['digits']) + decimals + bool(decimals)}.{decimals}f}"
    return ShownNumber(number, (padded["prefix"] or "") + text) if float(text) == number else number
