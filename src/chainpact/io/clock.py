"""Turns the scenario's times, which count from `start`, into dates and back."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Settings
from ..errors import quoted


def date_of(time: float, settings: Settings) -> datetime | None:
    """The date on the scenario's wall clock, to the second. None without `start`, or beyond any calendar."""
    start = settings.start
    if start is None:
        return None
    try:
        elapsed = timedelta(seconds=round(time * SECONDS_PER_UNIT[settings.time_unit]))
        return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo) if start.tzinfo else start + elapsed
    except (OverflowError, ValueError):
        return None


def show_time(time: float, settings: Settings) -> str:
    """A point in time for people: a date if the scenario has a `start`, else a number."""
    moment = date_of(time, settings)
    if moment is None:
        return f"{round(time, 3) + 0.0:.15g}"
    return show_date(moment if is_repeated(moment) else moment.replace(tzinfo=None))


def is_repeated(moment: datetime) -> bool:
    """Whether the wall clock shows this time twice, because it is put back."""
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()


def show_date(moment: datetime) -> str:
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def time_of(moment: datetime, settings: Settings) -> float:
    """The time that really passes from `start` to `moment`, across clock changes."""
    start, shown = settings.start, quoted(show_date(moment))
    if start is None:
        raise ValueError(
            f"{shown} is a date, but time 0 has none. Add the setting start, such as 2026-03-02."
        )
    if start.tzinfo is None and moment.tzinfo is not None:
        raise ValueError(
            f"{shown} has a time zone, but start has none. Add the setting timezone, such as Europe/Berlin."
        )
    if start.tzinfo is not None:
        moment = moment if moment.tzinfo else on_wall_clock(moment, start.tzinfo)
        start = start.astimezone(UTC)
    return (moment - start).total_seconds() / SECONDS_PER_UNIT[settings.time_unit]


def time_of_day(day: date, after_midnight: float, settings: Settings) -> float:
    """When the wall clock shows this time of that day. Nobody stated it, so a clock change is no fault."""
    seconds = round(after_midnight * SECONDS_PER_UNIT[settings.time_unit], 6)
    zone = settings.start.tzinfo if settings.start else None
    midnight = datetime(day.year, day.month, day.day, tzinfo=zone)
    # ERP systems write the calendar's last day for "never".
    return time_of(midnight if day == date.max else midnight + timedelta(seconds=seconds), settings)


def on_wall_clock(moment: datetime, zone: tzinfo) -> datetime:
    """The one instant at which the zone's clocks show `moment`."""
    first, second = moment.replace(tzinfo=zone, fold=0), moment.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    shown = quoted(moment.isoformat(" ", "minutes"))
    if first.timestamp() > second.timestamp():
        raise ValueError(f"{shown} does not exist in {zone}, where the clocks skip it. Write another time.")
    choices = " or ".join(quoted(instant.isoformat(" ", "minutes")) for instant in (first, second))
    raise ValueError(f"{shown} occurs twice in {zone}, where the clocks go back. Write {choices}.")


def zone_name(zone: object) -> str | None:
    """A name like Europe/Berlin, for a zone from zoneinfo, pytz or dateutil. A fixed offset has none."""
    file = str(getattr(zone, "_filename", "")).replace("\\", "/").rpartition("zoneinfo/")[2]
    name = getattr(zone, "key", None) or getattr(zone, "zone", None) or file
    try:
        return ZoneInfo(name).key if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def with_standard_zone(moment: datetime) -> datetime:
    """A date in a zone from pytz keeps one offset for ever, so it is moved to the same zone of zoneinfo."""
    if isinstance(moment.tzinfo, ZoneInfo) or not (name := zone_name(moment.tzinfo)):
        return moment
    # Given as `tzinfo=`, a zone from pytz has the local mean time of the 19th century.
    is_unplaced = moment.tzname() == "LMT"
    return moment.replace(tzinfo=ZoneInfo(name)) if is_unplaced else moment.astimezone(ZoneInfo(name))


def show_roughly(time: float, settings: Settings) -> str:
    """To the minute, unless the scenario counts in minutes or seconds."""
    minutes = SECONDS_PER_UNIT[settings.time_unit] / 60
    return show_time(round(time * minutes) / minutes if minutes > 1 else time, settings)
