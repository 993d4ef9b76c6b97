"""Lengths of time such as `90 min`, `1h 30min`, `01:30` or `PT90M`, and rates such as `0.05 per day`."""

import re
from datetime import datetime, time, timedelta

from ...entity_models.domain.scenario import SECONDS_PER_UNIT
from ...errors import quoted
from .numbers import Mark, read_number, readings, tidy

_UNIT_WORDS = {
    "second": "s sec secs second seconds",
    "minute": "m min mins minute minutes minuten",
    "hour": "h hr hrs hour hours std stunde stunden",
    "day": "d day days tag tage",
    "week": "w wk wks week weeks woche wochen",
}
_SECONDS = {word: SECONDS_PER_UNIT[unit] for unit, words in _UNIT_WORDS.items() for word in words.split()}
_YEAR = 365 * SECONDS_PER_UNIT["day"]
# Too uneven for a length of time, but usual in a rate.
_RATE_SECONDS = _SECONDS | dict.fromkeys(("y", "yr", "year", "years", "annum", "jahr"), _YEAR)
_RATE_SECONDS |= dict.fromkeys(("mo", "month", "months", "monat"), _YEAR // 12)
_PER = r" ?(?:/|(?<![a-z])(?:per|pro|an?|and|every|each)\b) ?"
_RATE = re.compile(
    rf"(?P<number>.+?)(?: ?(?:km|mi|miles))?(?:{_PER}(?:unit|piece|pc|item)s?)?"
    rf"{_PER}(?P<count>[\d.,]*) ?(?P<unit>[a-z]+)\.?(?:{_PER}(?:unit|piece|pc|item)s?)?",
    re.IGNORECASE,
)
_HEADER_UNIT = re.compile(r"(?:[(\[/_]|\b(?:in|per|pro) |\s|^)([a-z]+)\.?[)\]]?$")
_PART = re.compile(r"(?P<number>[\d.,][\d.,' ]*?(?:e[+-]?\d+)?) ?(?P<unit>[a-z]+)\.?,? ?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])\.?m\.?| ?h)?")
_ISO = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")
_LONGEST = 100
# A spreadsheet shows a time of a day or more as a date in the first weeks of one of its two calendars.
_SHEET_DAYS_ZERO = (datetime(1899, 12, 31), datetime(1904, 1, 1))
_FIRST_WEEKS = timedelta(days=60)


def read_duration(value: object, unit: str, mark: Mark | None, bare: float | None = None) -> float:
    """The length in `unit`s. A bare number counts in those too, or else in lengths of `bare` seconds."""
    parts = spelled_duration(value, mark)
    if parts is not None:
        return sum(_times(number, seconds, SECONDS_PER_UNIT[unit]) for number, seconds in parts)
    if isinstance(value, str) and not value.isdecimal() and not readings(value):
        raise ValueError(
            f"{quoted(value)} is not a length of time. Write a number of {unit}s, or one like 90 min or 1:30."
        )
    return _times(read_number(value, mark), bare, SECONDS_PER_UNIT[unit])


def read_rate(value: object, unit: str, mark: Mark | None, bare: float | None = None) -> float:
    """The amount for each `unit`. A bare number is for that too, or else for `bare` seconds."""
    if not isinstance(value, str) or readings(value):
        return _times(read_number(value, mark), SECONDS_PER_UNIT[unit], bare)
    rate = _rate(value)
    if rate and "%" in rate["number"]:
        raise ValueError(f"{quoted(value)} is a share, but of no known value. Write it like 0.05 per day.")
    count = rate and readings(rate["count"] or "1") and read_number(rate["count"] or "1", mark)
    if not rate or not count:
        raise ValueError(
            f"{quoted(value)} is not a rate. Write a number for each {unit}, or one like 0.05 per day."
        )
    seconds = count * _RATE_SECONDS[rate["unit"].lower()]
    return _times(read_number(rate["number"], mark), SECONDS_PER_UNIT[unit], seconds)


def _rate(text: str) -> re.Match[str] | None:
    rate = _RATE.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    return rate if rate and rate["unit"].lower() in _RATE_SECONDS and readings(rate["number"]) else None


def _times(number: float, above: float | None, below: float | None) -> float:
    """A number that needs no converting stays exact."""
    return number * above / below if above and below and above != below else number


def unit_in_header(header: str) -> float | None:
    """The seconds of the unit in a header like `Duration (min)` or `Penalty per day`."""
    found = _HEADER_UNIT.search(tidy(header[-_LONGEST:]).lower())
    return _RATE_SECONDS.get(found[1]) if found else None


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
    """The numbers of a text like `1,5 h` or `0,5 per day`, as they are written."""
    if rate := _rate(text):
        return [rate["number"]]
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
