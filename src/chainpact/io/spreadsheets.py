"""Writes tables as CSV files and workbooks in which text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, cast

from .clock import show_date

if TYPE_CHECKING:
    from openpyxl.cell.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

# Where a formula could begin. A spreadsheet that splits at another sign than the comma disregards our quotes,
# so a cell may also begin after that sign. Text that already looks guarded is guarded again.
_CELL_START, _FORMULA = r"(?:\A|(?<=[;:|\t\r\n]))", r"""[ "']*[=+\-@\uff1d\uff0b\uff0d\uff20]"""
_PLACES = ((_CELL_START, _FORMULA), (r"\A", r"'*[\t\r]"), (r"(?<= )", r"'*="))
_UNGUARDED = re.compile("|".join(f"{before}(?={after})" for before, after in _PLACES))
_GUARDS = re.compile("|".join(f"{before}'(?={after})" for before, after in _PLACES))
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\']")
_ESCAPE_LOOKALIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN, _FILTER_BUTTON = 40, 2
_TEXT_FORMAT = "@"


@dataclass(frozen=True, slots=True)
class Sheet:
    """A table to write. `notes` explain columns; `text_columns` keep what is typed into them as text.

    `formats` are a workbook's number formats, by column.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Mapping[str, str] = field(default_factory=dict)
    required: Sequence[str] = ()
    text_columns: Sequence[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    formats: Mapping[str, str] = field(default_factory=dict)


def guard(text: str) -> str:
    return _UNGUARDED.sub("'", text)


def unguard(text: str) -> str:
    return _GUARDS.sub("", text) if "'" in text else text


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8. It has a byte-order mark where Excel needs one, which is when the text is not plain ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(guard, columns))
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return show_date(value)
    return guard(value) if isinstance(value, str) else value


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    """An .xlsx file. A workbook has no time zones, so dates are written as their wall clock shows them."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    cells = (cell for sheet in sheets.values() for row in sheet.rows for cell in row)
    has_seconds = any(isinstance(cell, datetime) and cell.second for cell in cells)
    date_format = "yyyy-mm-dd hh:mm:ss" if has_seconds else "yyyy-mm-dd hh:mm"
    for name, sheet in sheets.items():
        title = _NOT_IN_SHEET_NAME.sub("_", _NOT_IN_XML.sub("", name))[:_LONGEST_SHEET_NAME]
        _fill(book.create_sheet(title), sheet, date_format)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(worksheet: "Worksheet", sheet: Sheet, date_format: str) -> None:
    formats = {number: sheet.formats.get(name) for number, name in enumerate(sheet.columns, start=1)}
    for row_number, row in enumerate([sheet.columns, *sheet.rows], start=1):
        for column_number, value in enumerate(row, start=1):
            if value is not None:
                cell = cast("Cell", worksheet.cell(row_number, column_number))
                _set(cell, value, date_format if isinstance(value, datetime) else formats.get(column_number))
    for number in range(1, len(sheet.columns) + 1):
        _dress_column(worksheet, sheet, number)
    worksheet.freeze_panes = "A2"
    worksheet.auto_filter.ref = worksheet.dimensions


def _set(cell: "Cell", value: object, number_format: str | None) -> None:
    if isinstance(value, datetime):
        cell.value = value.replace(tzinfo=None)
    elif isinstance(value, bool | int):
        cell.value = value
    elif isinstance(value, float) and math.isfinite(value):
        # The library would write 16 digits, and a float needs up to 17.
        cell.value = repr(float(value))
        cell.data_type = "n"
    else:
        cell.value = _ESCAPE_LOOKALIKE.sub("_x005F_", _NOT_IN_XML.sub("\ufffd", str(value)))
        cell.data_type = "s"
        number_format = _TEXT_FORMAT
    if number_format:
        cell.number_format = number_format


def _dress_column(worksheet: "Worksheet", sheet: Sheet, number: int) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    name, letter, header = sheet.columns[number - 1], get_column_letter(number), worksheet.cell(1, number)
    header.font = Font(bold=True)
    header.fill = PatternFill("solid", fgColor="FFE699" if name in sheet.required else "DDE6F0")
    if name in sheet.notes:
        header.comment = Comment(sheet.notes[name], "chainpact", height=160, width=320)
    widths = (len(str(row[number - 1])) for row in sheet.rows[:100] if len(row) >= number)
    worksheet.column_dimensions[letter].width = min(
        _WIDEST_COLUMN, max(10, len(name) + _FILTER_BUTTON, *widths) + 2
    )
    if name in sheet.text_columns:
        worksheet.column_dimensions[letter].number_format = _TEXT_FORMAT
    if name in sheet.choices:
        choices = DataValidation(type="list", formula1=f'"{",".join(sheet.choices[name])}"', allow_blank=True)
        choices.add(f"{letter}2:{letter}1048576")
        worksheet.add_data_validation(choices)
