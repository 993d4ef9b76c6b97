"""Numbers with decimal commas, thousands marks, currency signs and per cent signs."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Literal

from ...errors import quoted

Mark = Literal["point", "comma"]

_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_CURRENCY = r"(?:[$€£¥₹\uffe5]|EUR|USD|GBP|CHF)"
_DRESSED = re.compile(rf"(?P<sign>[+-]?) ?{_CURRENCY}? ?(?P<digits>.*?) ?(?:{_CURRENCY}|(?P<percent>%))?")
_GROUPED = r"(?:\d*|[1-9]\d{{0,2}}(?:[{0} '_]\d{{3}})+|[1-9]\d?(?:[{0}]\d\d)+[{0}]\d{{3}})"
_SPELLINGS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(rf"[+-]?{_GROUPED.format(',')}(?:\.\d*)?(?:[eE][+-]?\d+)?", re.ASCII),
    "comma": re.compile(rf"[+-]?{_GROUPED.format('.')}(?:,\d*)?(?:[eE][+-]?\d+)?", re.ASCII),
}
_TO_PLAIN: dict[Mark, dict[int, int | None]] = {
    "point": str.maketrans("", "", ", '_"),
    "comma": str.maketrans(",", ".", ". '_"),
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'") | _FULL_WIDTH
_LONGEST = 100


def tidy(text: str) -> str:
    """Replaces the spaces, digits and signs of word processors and other scripts with plain ones."""
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    return " ".join(text.split())


def readings(text: str) -> dict[Mark, float]:
    """What the text means under each decimal mark for which it is a number at all."""
    if text.isdecimal():
        return {"point": float(text), "comma": float(text)}
    dressed = _DRESSED.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    if not dressed:
        return {}
    digits = dressed["sign"] + dressed["digits"]
    plain = {
        mark: digits.translate(_TO_PLAIN[mark]) for mark, form in _SPELLINGS.items() if form.fullmatch(digits)
    }
    scale = 100 if dressed["percent"] else 1
    return {mark: _scaled(number, scale) for mark, number in plain.items() if _PLAIN.fullmatch(number)}


def _scaled(number: str, divisor: int) -> float:
    value = float(number)
    return value if divisor == 1 or not math.isfinite(value) else float(Decimal(repr(value)) / divisor)


def is_number(value: object) -> bool:
    return bool(readings(value)) if isinstance(value, str) else _typed(value) is not None


def read_number(value: object, mark: Mark | None) -> float:
    """`mark` settles the spellings that have two meanings, such as 1,234."""
    number = _spelled(value, mark) if isinstance(value, str) else _typed(value)
    if number is None:
        raise ValueError(f"{quoted(value)} is not a number. Write one such as 12.5, or leave it blank.")
    if not math.isfinite(number):
        raise ValueError(f"{quoted(number)} is not a finite number. For no limit, leave it blank.")
    return number + 0.0


def _typed(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return None
    return math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)


def _spelled(text: str, mark: Mark | None) -> float | None:
    meanings = readings(text)
    if mark in meanings:
        return meanings[mark]
    if len(set(meanings.values())) > 1:
        raise ValueError(
            f"{quoted(text)} may be {meanings['point']:.12g} or {meanings['comma']:.12g}. "
            "Set decimal_mark to point for the first, or to comma for the second."
        )
    return next(iter(meanings.values()), None)
