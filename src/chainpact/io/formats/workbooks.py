"""Reads the sheets of an .xlsx workbook as grids.

The library's parts are used one by one. As a whole it reads large sheets before their size can be checked,
unescapes some texts by half, and turns lengths of time into dates.
"""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO, Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring, iterparse

from ...errors import Fault, InputError, Location
from .. import limits
from ..cells.dates import SHEET_DAY_ZERO, SHEET_DAYS
from ..cells.words import LARGEST_EXACT_ID, SheetNumber, read_name
from ..document import Unreadable, check_row_count
from .grids import GridRow, grid_row
from .text import read_bytes

_TAG_PREFIX = re.compile(rb"<(\w+:)?worksheet\b")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_PADDED = re.compile(r'(?:"(?P<prefix>[^"]*)")?(?P<digits>0{1,30})(?:\.(?P<decimals>0{1,15}))?')
_NOT_A_FORMAT_CODE = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
# Programs escape only Latin-1 and what XML cannot hold. So _x1200_ is part of a name, such as a size.
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2}|[DdFf][0-9A-Fa-f]{3})_")
_NO_RESULT = Unreadable("this formula has no stored result. Open the workbook in a spreadsheet and save it.")
_CHUNK_BYTES = 1 << 20
# Typing 36:00 into a cell that shows years gives a date in the calendar's first days.
_DAYS_OF_FIRST_YEAR = 366


@dataclass(slots=True)
class _Outline:
    """What a look at a sheet's tags tells. `merged` has the column, first row and last row of each range."""

    part: str
    filled_rows: int = 0
    merged: list[tuple[int, int, int]] = field(default_factory=list)


class _SheetParser(WorkSheetParser):
    """Gives stored results, and also tells which of them belong to a formula."""

    def parse_cell(self, element: Any) -> Any:
        return {**super().parse_cell(element), "is_formula": element.find(FORMULA_TAG) is not None}


class Workbook:
    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self._cells_seen = 0
        content = read_bytes(path)
        with self._damage_reported():
            reader: Any = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
            self._archive: zipfile.ZipFile = reader.archive
            self._check_unzipped_size()
            reader.read_manifest()
            reader.read_workbook()
            self._sheets = {
                sheet.name: self._outline(link.target)
                for sheet, link in reader.parser.find_sheets()
                if link.target in reader.valid_files and "chartsheet" not in link.Type
            }
            self._day_zero: datetime = reader.wb.epoch
            self._is_uncalculated = bool(
                _UNCALCULATED.search(self._archive.read(reader.parser.workbook_part_name))
            )
            strings = reader.package.find(SHARED_STRINGS)
            self._strings = list(self._shared_strings(strings.PartName[1:])) if strings else []
            self._formats = self._number_formats() if ARC_STYLE in reader.valid_files else {}
        self._time_styles = {style for style, code in self._formats.items() if is_date_format(code)}
        self.sheet_names: list[str] = list(self._sheets)

    def grid(self, name: str) -> list[GridRow]:
        place, sheet = Location(self.file, sheet=name), self._sheets[name]
        check_row_count(sheet.filled_rows - 1, place)
        rows: dict[int, dict[int, object]] = defaultdict(dict)
        with self._damage_reported(), self._archive.open(sheet.part) as source:
            for number, cells in _SheetParser(source, self._strings, data_only=True).parse():
                values = ((cell["column"] - 1, self._value(cell)) for cell in cells)
                if filled := {position: value for position, value in values if value is not None}:
                    rows[number].update(grid_row(number, filled, place).cells)
                    check_row_count(len(rows) - 1, place)
        # A cell that is merged down over several rows belongs to each of them.
        for position, first, last in sheet.merged:
            if (value := rows.get(first, {}).get(position)) is not None:
                for number in filter(rows.__contains__, range(first + 1, last + 1)):
                    rows[number][position] = value
        return [GridRow(number, dict(sorted(cells.items()))) for number, cells in sorted(rows.items())]

    def _outline(self, part: str) -> _Outline:
        """Counting tags is a hundred times quicker than parsing them."""
        outline, prefix = _Outline(part), b""
        with self._archive.open(part) as source:
            for xml in _whole_tags(source):
                if root := _TAG_PREFIX.search(xml, endpos=1000):
                    prefix = root[1] or b""
                outline.filled_rows += xml.count(b"</%bc></%brow>" % (prefix, prefix))
                self._count(sum(xml.count(b"<%bc%c" % (prefix, sign)) for sign in b" >/"))
                for letters, first, last in _MERGED.findall(xml):
                    if (below := int(last) - int(first)) > 0:
                        self._count(below)
                        position = column_index_from_string(letters.decode()) - 1
                        outline.merged.append((position, int(first), int(last)))
        return outline

    def _shared_strings(self, part: str) -> Iterator[str]:
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                    text = Text.from_tree(element)
                    yield text.content if text else ""
                    element.clear()

    def _number_formats(self) -> dict[int, str]:
        """The number format of each style."""
        tree: Any = fromstring(self._archive.read(ARC_STYLE))
        styles: Any = Stylesheet.from_tree(tree)
        codes = BUILTIN_FORMATS | styles.custom_formats
        return {number: codes.get(style.numFmtId, "") for number, style in enumerate(styles.cellXfs.xf)}

    def _value(self, cell: dict[str, Any]) -> object:
        value, number_format = cell["value"], self._formats.get(cell["style_id"], "")
        is_stand_in = value is None or (value == 0 and self._is_uncalculated)
        if cell["is_formula"] and cell["data_type"] == "n" and is_stand_in:
            return _NO_RESULT
        if cell["data_type"] == "e":
            return Unreadable(f"the cell shows the error {value!r}. Correct its formula.")
        if isinstance(value, str):
            return _unescaped(value).replace("\r", "").strip() or None
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        if cell["style_id"] in self._time_styles:
            return _as_time(value, number_format, self._day_zero)
        return _as_shown(value, number_format, self._day_zero)

    def _count(self, cells: int) -> None:
        self._cells_seen += cells
        if self._cells_seen > limits.SHEET_CELLS:
            raise self._refusal(
                f"a workbook may have at most {limits.SHEET_CELLS:,} cells. Delete unused rows and columns."
            )

    def _check_unzipped_size(self) -> None:
        # A part cannot exceed its stated size: the zip reader stops there.
        if sum(part.file_size for part in self._archive.infolist()) > limits.UNZIPPED_BYTES:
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


def _whole_tags(source: IO[bytes]) -> Iterator[bytes]:
    """Pieces of XML that each end before an opening tag, unless a piece has none."""
    rest = b""
    while chunk := source.read(_CHUNK_BYTES):
        xml = rest + chunk
        end = xml.rfind(b"<")
        while end > 0 and xml[end + 1 : end + 2] in (b"/", b""):
            end = xml.rfind(b"<", 0, end)
        xml, rest = (xml[:end], xml[end:]) if end > 0 else (xml, b"")
        yield xml
    yield rest


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _as_time(days: float, number_format: str, day_zero: datetime) -> object:
    """A length, a time of day, a date alone or a date with a time, by the size and by what the cell shows."""
    codes = _NOT_A_FORMAT_CODE.sub("", number_format).lower()
    first_date = _DAYS_OF_FIRST_YEAR if "y" in codes else SHEET_DAYS.start
    try:
        if is_timedelta_format(number_format) or days < 0 or 1 <= days < first_date:
            return timedelta(milliseconds=round(days * 86_400_000))
        moment = from_excel(days, day_zero)
    except (OverflowError, ValueError):
        return Unreadable(f"the cell is formatted as a date, but {days:g} is none. Format it as a number.")
    return moment.date() if isinstance(moment, datetime) and days % 1 == 0 and "h" not in codes else moment


def _as_shown(number: float, number_format: str, day_zero: datetime) -> float:
    """Keeps what a format like 000 or 0.00 shows, in case the number is a name such as 007 or 1.10."""
    if abs(number) >= LARGEST_EXACT_ID:
        return number
    if padded := _PADDED.fullmatch(number_format):
        decimals = len(padded["decimals"] or "")
        text = f"{number:0{len(padded['digits']) + decimals + bool(decimals)}.{decimals}f}"
        if float(text) == number:
            return SheetNumber(number, (padded["prefix"] or "") + text, day_zero)
    return number if day_zero == SHEET_DAY_ZERO else SheetNumber(number, read_name(number), day_zero)
