"""Numbers as people read them, for the terminal and for pages."""

import math
import re

_WRITTEN_NUMBER = re.compile(r"[+-]?(0|[1-9][0-9,]*)(\.[0-9]+)?%?( ± .*)?")


def amount(value: float) -> str:
    """Up to two decimals, with thousands marks; three significant digits below 1."""
    if 1e-6 < abs(value) < 1:
        return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}".rstrip("0").rstrip(".")
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def money(value: float) -> str:
    return f"{round(value, 2) + 0.0:,.2f}"


def percent(share: float) -> str:
    """Never rounds up to 100% what falls short of it."""
    rounded = min(share, 0.999) if share < 1 - 1e-9 else share
    return f"{round(100 * rounded, 1) + 0.0:.1f}".removesuffix(".0") + "%"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def cell_text(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(value) if isinstance(value, int | float) else str(value)


def is_numeric(value: object) -> bool:
    """Whether a cell is set to the right: a number, or an amount or share that is already text."""
    if isinstance(value, str):
        return bool(_WRITTEN_NUMBER.fullmatch(value))
    return isinstance(value, int | float) and not isinstance(value, bool)
