"""Names, flags and choices."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from numbers import Integral, Real
from typing import Self

from ...errors import quoted, suggestion

_TRUE = frozenset({"true", "yes", "y", "on", "1", "x", "ja", "wahr", "vrai", "oui", "verdadero", "vero"})
_FALSE = frozenset({"false", "no", "n", "off", "0", "nein", "falsch", "faux", "non", "falso"})
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\u200e\u200f\u2060")
# Beyond this a floating-point cell has lost some of an id's digits.
LARGEST_EXACT_ID = 1e15


class SheetNumber(float):
    """A spreadsheet's number, with the text that its cell shows and the day from which its dates count."""

    text: str
    day_zero: datetime

    def __new__(cls, number: float, text: str, day_zero: datetime) -> Self:
        shown = super().__new__(cls, number)
        shown.text, shown.day_zero = text, day_zero
        return shown


def fold(name: str) -> str:
    """What is left of a header or keyword without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def read_name(value: object) -> str:
    if not isinstance(value, str):
        return _name_of_typed(value)
    if not value.isascii():
        value = unicodedata.normalize("NFC", value.translate(_INVISIBLE))
    name = str(value).strip()
    if _CONTROL.search(name):
        raise ValueError(f"{quoted(name)} has a control character. Remove it.")
    return name


def _name_of_typed(value: object) -> str:
    if isinstance(value, SheetNumber):
        return value.text
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real) and abs(float(value)) < LARGEST_EXACT_ID:
        return f"{float(value):.15g}"
    found = "a date or time" if isinstance(value, date | time | timedelta) else "no text"
    raise ValueError(f"{quoted(value)} is {found}, and a name belongs here. Enter it again as text.")


def read_flag(value: object) -> bool:
    word = str(value).strip().casefold().removesuffix(".0")
    if word not in _TRUE and word not in _FALSE:
        raise ValueError(f"{quoted(value)} is neither true nor false. Write one of these.")
    return word in _TRUE


def read_choice(value: object, choices: Sequence[str]) -> str:
    word = read_name(value)
    for choice in choices:
        if word == choice or fold(word) in (fold(choice), fold(choice) + "s"):
            return choice
    raise ValueError(f"{quoted(value)} is not known here. {suggestion(word, choices)}")
