"""Imports a GTFS feed as the rows of a timetable."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypedDict
from zoneinfo import ZoneInfo

from ..entity_models.domain.calendars import DAYS
from ..errors import InputError, quoted, suggestion
from . import limits
from .formats.feeds import Feed, FeedRow
from .spreadsheets import csv_bytes

MOST_DAYS = 366
TimetableRow = TypedDict(
    "TimetableRow", {"service": str, "from": str, "to": str, "departs": datetime, "arrives": datetime}
)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d)", re.ASCII)
_NOT_ALLOWED = "1"
_ADDED = "1"


class _Call(NamedTuple):
    """A trip at a stop. Times are seconds into its day of service."""

    sequence: int
    stop: str
    arrives: int
    departs: int
    loads: bool
    unloads: bool


def read_gtfs(
    feed: Path | str,
    first_day: date,
    days: int = 7,
    origins: Collection[str] = (),
    destinations: Collection[str] = (),
) -> list[TimetableRow]:
    """One service for each trip and day, with a row for each pair of its stops.

    Stops take their station's name. `origins` and `destinations`, as names or ids, limit the pairs.
    """
    if not 1 <= days <= MOST_DAYS or not 1900 <= first_day.year <= 9000:
        raise InputError(
            f"days: {quoted(days)} from {first_day} is out of range. Give 1 to {MOST_DAYS} days."
        )
    source = Feed(Path(feed))
    stops = _stop_names(source)
    starts, ends = _chosen(origins, stops), _chosen(destinations, stops)
    period = [date.fromordinal(first_day.toordinal() + offset) for offset in range(days)]
    trips = _trip_days(source, period)
    calls = _calls(source, trips, stops, starts, ends)
    rows = list(islice(_rows(source, trips, calls), limits.ROWS + 1))
    if len(rows) > limits.ROWS:
        raise source.error(f"This gives over {limits.ROWS:,} rows. Choose fewer stops or days.")
    if not rows:
        raise source.error(
            f"Nothing runs between these stops from {period[0]} to {period[-1]}. Choose others."
        )
    return sorted(
        rows, key=lambda row: (row["departs"].timestamp(), row["service"], row["arrives"].timestamp())
    )


def write_timetable(rows: Iterable[TimetableRow], path: Path | str) -> None:
    """A CSV file for a scenario's `timetable`. Its dates keep their offsets from UTC."""
    cells = ((row["service"], row["from"], row["to"], row["departs"], row["arrives"]) for row in rows)
    Path(path).write_bytes(csv_bytes(("service", "from", "to", "departs", "arrives"), cells))


def _stop_names(feed: Feed) -> dict[str, str]:
    rows = {row["stop_id"]: row for row in feed.rows("stops.txt", ("stop_id",))}
    return {
        stop: rows.get(row["parent_station"], row)["stop_name"] or row["stop_name"] or stop
        for stop, row in rows.items()
    }


def _chosen(wanted: Collection[str], stops: Mapping[str, str]) -> set[str]:
    names = set(stops.values())
    wanted = [wanted] if isinstance(wanted, str) else wanted
    if unknown := [stop for stop in wanted if stop not in names and stop not in stops]:
        raise InputError(f"The feed has no stop {quoted(s)}. {suggestion(s, sorted(names))}" for s in unknown)
    return {stop if stop in names else stops[stop] for stop in wanted} or names


def _trip_days(feed: Feed, period: Sequence[date]) -> dict[str, list[date]]:
    """The days of the period on which each trip runs."""
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        raise feed.error("The feed has neither calendar.txt nor calendar_dates.txt. Give a complete feed.")
    running: dict[str, set[date]] = defaultdict(set)
    for row in feed.rows("calendar.txt", ("service_id", "start_date", "end_date", *DAYS), optional=True):
        first, last = _date(row, "start_date"), _date(row, "end_date")
        days = (day for day in period if first <= day <= last and row[DAYS[day.weekday()]] == "1")
        running[row["service_id"]].update(days)
    for row in feed.rows("calendar_dates.txt", ("service_id", "date", "exception_type"), optional=True):
        if period[0] <= (day := _date(row, "date")) <= period[-1]:
            change = set.add if row["exception_type"] == _ADDED else set.discard
            change(running[row["service_id"]], day)
    ordered = {service: sorted(days) for service, days in running.items() if days}
    trips = feed.rows("trips.txt", ("trip_id", "service_id"))
    return {row["trip_id"]: ordered[row["service_id"]] for row in trips if row["service_id"] in ordered}


def _calls(
    feed: Feed, trips: Collection[str], stops: Mapping[str, str], origins: set[str], destinations: set[str]
) -> dict[str, list[_Call]]:
    """A stop without a time of its own is passed over."""
    calls: dict[str, list[_Call]] = defaultdict(list)
    for row in feed.rows("stop_times.txt", ("trip_id", "stop_id", "stop_sequence")):
        if row["trip_id"] in trips and (row["arrival_time"] or row["departure_time"]):
            stop = row.read("stop_id", stops.__getitem__, "is not in stops.txt. Add it there.")
            call = _Call(
                sequence=row.read("stop_sequence", int, "is not a whole number. Number the stops from 1."),
                stop=stop,
                arrives=_seconds(row, "arrival_time" if row["arrival_time"] else "departure_time"),
                departs=_seconds(row, "departure_time" if row["departure_time"] else "arrival_time"),
                loads=stop in origins and row["pickup_type"] != _NOT_ALLOWED,
                unloads=stop in destinations and row["drop_off_type"] != _NOT_ALLOWED,
            )
            calls[row["trip_id"]].append(call)
    return {trip: sorted(own) for trip, own in calls.items()}


def _rows(
    feed: Feed, trips: Mapping[str, list[date]], calls: Mapping[str, list[_Call]]
) -> Iterator[TimetableRow]:
    zone, repeats = _zone(feed), _repeats(feed)
    for trip, own in calls.items():
        pairs = _pairs(feed, trip, own)
        for day in trips[trip] if pairs else ():
            # GTFS counts from twelve hours before noon, which is not midnight when the clocks change.
            base = datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)
            for start in (start for span in repeats.get(trip, [[own[0].departs]]) for start in span):
                name = f"{trip} {day}" + (f" {_clock(start)}" if trip in repeats else "")
                zero = base + timedelta(seconds=start - own[0].departs)
                for first, last in pairs:
                    departs, arrives = (zero + timedelta(seconds=at) for at in (first.departs, last.arrives))
                    yield {
                        "service": name,
                        "from": first.stop,
                        "to": last.stop,
                        "departs": departs.astimezone(zone),
                        "arrives": arrives.astimezone(zone),
                    }


def _pairs(feed: Feed, trip: str, calls: list[_Call]) -> list[tuple[_Call, _Call]]:
    """Where a loop offers two stops twice, the shorter ride is kept."""
    rides: dict[tuple[str, str], tuple[_Call, _Call]] = {}
    loaded: dict[str, _Call] = {}
    for call in calls:
        for first in loaded.values() if call.unloads else ():
            if call.arrives < first.departs:
                problem = (
                    f"Trip {quoted(trip)} reaches {quoted(call.stop)} before it leaves {quoted(first.stop)}."
                )
                raise feed.error(f"{problem} Write times after midnight like 25:30:00.", "stop_times.txt")
            known = rides.get((first.stop, call.stop))
            is_shorter = known is None or call.arrives - first.departs < known[1].arrives - known[0].departs
            if first.stop != call.stop and is_shorter:
                rides[first.stop, call.stop] = first, call
        if call.loads:
            loaded[call.stop] = call
    return list(rides.values())


def _repeats(feed: Feed) -> dict[str, list[Sequence[int]]]:
    """The departures from its first stop of each trip that runs at a frequency."""
    repeats: dict[str, list[Sequence[int]]] = defaultdict(list)
    problem = "is not a headway. Give whole seconds above 0."
    for row in feed.rows(
        "frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"), optional=True
    ):
        if (headway := row.read("headway_secs", int, problem)) <= 0:
            raise row.error("headway_secs", problem)
        repeats[row["trip_id"]].append(range(_seconds(row, "start_time"), _seconds(row, "end_time"), headway))
    return repeats


def _zone(feed: Feed) -> ZoneInfo:
    for row in feed.rows("agency.txt", ("agency_timezone",)):
        return row.read("agency_timezone", ZoneInfo, "is not a time zone. Write it like Europe/Berlin.")
    raise feed.error("No agency gives the feed's time zone. Add one.", "agency.txt")


def _date(row: FeedRow, column: str) -> date:
    return row.read(column, date.fromisoformat, "is not a date. Write it like 20260302.")


def _seconds(row: FeedRow, column: str) -> int:
    clock = _CLOCK.fullmatch(row[column])
    if clock is None:
        raise row.error(column, "is not a time. Write it like 08:30:00.")
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
