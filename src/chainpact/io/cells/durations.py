"""Lengths of time: a number, `90 min`, `1h 30min`, `01:30`, `PT90M` or a spreadsheet's time."""

import re
from datetime import datetime, time, timedelta

from ...entity_models.domain.scenario import SECONDS_PER_UNIT
from ...errors import quoted
from .numbers import Mark, read_number, readings, tidy

_UNIT_WORDS = {
    "second": "s sec secs second seconds",
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours std",
    "day": "d day days",
    "week": "w wk wks week weeks",
}
_SECONDS = {word: SECONDS_PER_UNIT[unit] for unit, words in _UNIT_WORDS.items() for word in words.split()}
_PART = re.compile(r"(?P<number>[\d.,][\d.,' ]*?(?:e[+-]?\d+)?) ?(?P<unit>[a-z]+)\.?,? ?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])\.?m\.?| ?h)?")
_ISO = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")
_LONGEST = 100
# A spreadsheet shows a time of a day or more as a date in the first weeks of one of its two calendars.
_SHEET_DAYS_ZERO = (datetime(1899, 12, 31), datetime(1904, 1, 1))
_FIRST_WEEKS = timedelta(days=60)


def read_duration(value: object, unit: str, mark: Mark | None) -> float:
    """The length in `unit`s."""
    parts = spelled_duration(value, mark)
    if parts is not None:
        per_unit = SECONDS_PER_UNIT[unit]
        return sum(
            number if seconds == per_unit else number * seconds / per_unit for number, seconds in parts
        )
    if isinstance(value, str) and not value.isdecimal() and not readings(value):
        raise ValueError(
            f"{quoted(value)} is not a length of time. Write a number of {unit}s, or one like 90 min or 1:30."
        )
    return read_number(value, mark)


def spelled_duration(value: object, mark: Mark | None) -> list[tuple[float, int]] | None:
    """The parts of a length that states its units, each as a number and the seconds of its unit."""
    if isinstance(value, str):
        return (
            None if value.isdecimal() or len(value) > _LONGEST else _parts_of_text(tidy(value).lower(), mark)
        )
    if isinstance(value, time):
        value = datetime.combine(_SHEET_DAYS_ZERO[0], value, tzinfo=None)
    if isinstance(value, datetime) and not value.tzinfo:
        value = next((value - zero for zero in _SHEET_DAYS_ZERO if zero <= value < zero + _FIRST_WEEKS), None)
    return [(value.total_seconds(), 1)] if isinstance(value, timedelta) else None


def numbers_in(text: str) -> list[str]:
    """The numbers of a text like `1,5 h`, as they are written."""
    return [part["number"] for part in _PART.finditer(text[:_LONGEST].lower()) if part["unit"] in _SECONDS]


def _parts_of_text(text: str, mark: Mark | None) -> list[tuple[float, int]] | None:
    if text.startswith("-") and not text.startswith("--"):
        parts = _parts_of_text(text[1:], mark)
        return parts and [(-number, seconds) for number, seconds in parts]
    if clock := _CLOCK.fullmatch(text):
        return _clock_parts(clock)
    if iso := _ISO.fullmatch(text):
        text, mark = iso[1] + (iso[2] or ""), "point"
    found = list(_PART.finditer(text))
    if not found or "".join(part[0] for part in found) != text:
        return None
    if any(part["unit"] not in _SECONDS for part in found):
        return None
    return [(read_number(part["number"], mark), _SECONDS[part["unit"]]) for part in found]


def _clock_parts(clock: re.Match[str]) -> list[tuple[float, int]] | None:
    days, hours, minutes, seconds = (float(number or 0) for number in clock.groups()[:4])
    if clock[5]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if clock[5] == "p" else 0)
    return [(((days * 24 + hours) * 60 + minutes) * 60 + seconds, 1)]
