"""Dates as people and spreadsheets write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal

from ...errors import quoted
from ..clock import with_standard_zone
from .numbers import tidy

DateOrder = Literal["dmy", "mdy", "ymd"]

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<sign>[./ -]) ?"
    r"(?P<second>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[.,/ -] ?(?P<third>\d{1,4})\.?"
    r"(?:(?:t|,? | at )(?P<hour>\d{1,2})"
    r"(?:[:.](?P<minute>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<east>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)?",
    re.ASCII,
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)?(z?)")
_DOTTED = re.compile(r"\d\. ?\d+\. ?\d")
_LONGEST = 100
SHEET_DAY_ZERO = datetime(1899, 12, 30)
SHEET_DAYS = range(20_000, 80_000)


def looks_like_date(value: object) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and _match(value) is not None)


def is_date_alone(value: object) -> bool:
    """Whether it is a date that does not state a time of day."""
    if isinstance(value, str):
        return bool((match := _match(value)) and not match["hour"])
    return isinstance(value, date) and not isinstance(value, datetime)


def date_readings(text: str) -> dict[DateOrder, datetime]:
    """What the text means in each order of day, month and year for which it is a date at all."""
    match = _match(text)
    if not match:
        return {}
    found = {order: _reading(match, order) for order in _orders(match)}
    return {order: moment for order, moment in found.items() if moment}


def reveals_order(text: str) -> bool:
    """Whether the text is written in a form whose order differs between countries."""
    match = _match(text)
    return match is not None and len(_orders(match)) > 1


def read_date(value: object, order: DateOrder | None) -> datetime:
    """`order` settles the spellings that have several meanings, such as 03/04/2026."""
    if isinstance(value, datetime):
        return with_standard_zone(datetime.combine(value.date(), value.timetz()))
    if isinstance(value, date):
        return datetime.combine(value, time())
    meanings = date_readings(value) if isinstance(value, str) else {}
    if not meanings:
        raise ValueError(f"{quoted(value)} is not a date. Write it like 2026-03-02 14:00.")
    if order in meanings:
        return meanings[order]
    dotted = meanings.get("dmy") if _DOTTED.search(str(value)) else None
    if order == "mdy" and dotted and dotted.month != dotted.day <= 12:
        raise ValueError(
            f"{quoted(value)} has dots, as when the day comes first, but date_order is mdy. "
            "Write it like 2026-03-02."
        )
    if len(set(meanings.values())) > 1:
        choices = " or ".join(f"{day.day} {day:%B %Y} ({key})" for key, day in meanings.items())
        raise ValueError(f"{quoted(value)} may be {choices}. Say which in the setting date_order.")
    return next(iter(meanings.values()))


def date_in_number(number: float, day_zero: datetime = SHEET_DAY_ZERO) -> datetime | None:
    """The date that a number may stand for: a spreadsheet's count of days, or digits like 20260302."""
    if int(number) in SHEET_DAYS:
        return day_zero + timedelta(seconds=round(number * 86_400))
    if number == int(number) and 19_000_000 < number < 22_000_000:
        digits = str(int(number))
        return date_readings(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}").get("ymd")
    return None


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    text = tidy(text).lower()
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}{}".format(*compact.groups("00"))
    return _DATE.fullmatch(text)


def _orders(match: re.Match[str]) -> tuple[DateOrder, ...]:
    first, second, third = match["first"], match["second"], match["third"]
    if first.isalpha():
        return ("mdy",)
    if len(first) > 2:
        return ("ymd",)
    if second.isalpha() or match["sign"] == ".":
        return ("dmy",)
    if match["sign"] == " ":
        return ()
    return ("dmy", "mdy") if len(third) > 2 else ("dmy", "mdy", "ymd")


def _reading(match: re.Match[str], order: DateOrder) -> datetime | None:
    parts = dict(zip(order, (match["first"], match["second"], match["third"]), strict=True))
    if len(parts["y"]) not in (2, 4):
        return None
    try:
        year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
        midnight = datetime(year, _MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
        return (midnight + _time_of_day(match)).replace(tzinfo=_offset(match))
    except (ValueError, OverflowError):
        return None


def _time_of_day(match: re.Match[str]) -> timedelta:
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    if (hour, minute, seconds) > (24, 0, 0) or max(minute, seconds) >= 60:
        raise ValueError(match[0])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(match[0])
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=seconds)


def _offset(match: re.Match[str]) -> tzinfo | None:
    if not match["east"]:
        return UTC if match["utc"] else None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(offset if match["east"] == "+" else -offset)
