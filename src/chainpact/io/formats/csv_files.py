"""Reads a CSV file as a grid, with whichever separator makes its header readable."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ...errors import Fault, InputError, Location
from ..document import Style, check_row_count
from ..spreadsheets import unguard
from .grids import ROWS_SEARCHED, GridRow, grid_row

_SEPARATORS = ",;\t|"
_STATED_SEPARATOR = re.compile(r'"?sep=([,;\t|:])"?[,;\t]*\n', re.IGNORECASE)
# How spreadsheets are told to keep leading zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_FILLED_LINE = re.compile(r"\n[ ,;|\t]*+[^\n]")
_SAMPLE_CHARACTERS = 100_000


def csv_grid(
    text: str, file: str, score: Callable[[Sequence[GridRow]], int]
) -> tuple[Iterator[GridRow], Style]:
    """`score` says how much sense the first rows make."""
    check_row_count(len(_FILLED_LINE.findall(text)), Location(file))
    if stated := _STATED_SEPARATOR.match(text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fitness(text, candidate, score))
    style = Style.COMMAS if separator == "," else Style.SEPARATED
    return _rows(_without_padding(text, separator), separator, file), style


def _fitness(text: str, separator: str, score: Callable[[Sequence[GridRow]], int]) -> tuple[int, bool]:
    sample = _without_padding(text[:_SAMPLE_CHARACTERS], separator)
    top: list[GridRow] = []
    # The rows before a broken one still count.
    with suppress(InputError):
        top.extend(islice(_rows(sample, separator, ""), ROWS_SEARCHED))
    return score(top), separator in sample.partition("\n")[0]


def _without_padding(text: str, separator: str) -> str:
    """Removes the spaces after a closing quote, which a strict reader takes for a broken one."""
    return (
        re.sub(r'("(?:[^"]++|"")*+")(?: ++(?=[' + separator + r"\n]|\Z))?", r"\1", text)
        if '" ' in text
        else text
    )


def _rows(text: str, separator: str, file: str) -> Iterator[GridRow]:
    number = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        for number, row in enumerate(reader, start=1):
            if cells := {at: _text(trimmed) for at, cell in enumerate(row) if (trimmed := cell.strip())}:
                yield grid_row(number, cells, Location(file))
    except csv.Error as error:
        message = f"this row cannot be read ({error}). Close every quote, and double a quote inside a value."
        raise InputError(Fault(message, Location(file, row=number + 1))) from None


def _text(cell: str) -> str:
    formula = _TEXT_FORMULA.fullmatch(cell) if cell[0] == "=" else None
    return formula[1] if formula else unguard(cell)
