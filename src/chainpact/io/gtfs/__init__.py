"""Imports a GTFS feed as the rows of a timetable."""

import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypedDict
from zoneinfo import ZoneInfo

from ...errors import InputError, quoted
from .. import limits
from ..document import Warn
from ..replacing import write_whole
from ..spreadsheets import csv_bytes
from .days import ServiceDays
from .feed import Feed, FeedRow
from .stations import Stations

MOST_DAYS = 366
TimetableRow = TypedDict(
    "TimetableRow", {"service": str, "from": str, "to": str, "departs": datetime, "arrives": datetime}
)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d)", re.ASCII)
_NOT_ALLOWED = "1"
# A time in a feed has at most 999 hours.
_LONGEST_TRIP_DAYS = 42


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
    encoding: str | None = None,
    warn: Warn = warnings.warn,
) -> list[TimetableRow]:
    """One service for each trip and day, with a row for each pair of its stops.

    It has the trips of these days, and what earlier days' trips still offer once the first day has begun.
    Stops take their station's name. `origins` and `destinations`, as names or ids, limit the pairs.
    """
    if not 1 <= days <= MOST_DAYS or not 1900 <= first_day.year <= 9000:
        raise InputError(
            f"days: {quoted(days)} from {first_day} is out of range. Give 1 to {MOST_DAYS} days."
        )
    source = Feed(Path(feed), warn, encoding)
    stations = Stations(source)
    starts, ends = stations.chosen(origins, warn), stations.chosen(destinations, warn)
    period = [first_day + timedelta(days=offset) for offset in range(-_LONGEST_TRIP_DAYS, days)]
    calendar = ServiceDays(source, period)
    trips, repeats = calendar.trip_days(), _repeats(source)
    calls = _calls(source, trips, repeats, stations.of_stop, starts, ends)
    rows = list(islice(_rows(source, trips, repeats, calls, first_day), limits.ROWS + 1))
    uncovered = calendar.uncovered(first_day, period[-1])
    if len(rows) > limits.ROWS:
        raise source.error(f"This gives over {limits.ROWS:,} rows. Choose fewer stops or days.")
    if not rows:
        remedy = uncovered or "Choose others."
        raise source.error(f"Nothing runs between these stops from {first_day} to {period[-1]}. {remedy}")
    if uncovered:
        warn(f"{source.path}: {uncovered}")
    return sorted(
        rows, key=lambda row: (row["departs"].timestamp(), row["service"], row["arrives"].timestamp())
    )


def write_timetable(rows: Iterable[TimetableRow], path: Path | str) -> None:
    """A CSV file for a scenario's `timetable`. Its dates keep their offsets from UTC."""
    cells = ((row["service"], row["from"], row["to"], row["departs"], row["arrives"]) for row in rows)
    write_whole(Path(path), csv_bytes(("service", "from", "to", "departs", "arrives"), cells))


def _calls(
    feed: Feed,
    trips: Collection[str],
    repeated: Collection[str],
    stops: Mapping[str, str],
    origins: set[str],
    destinations: set[str],
) -> dict[str, list[_Call]]:
    """The calls at chosen stops that have a time. A repeated trip keeps all, as it counts from its first."""
    calls: dict[str, list[_Call]] = defaultdict(list)
    for row in feed.rows("stop_times.txt", ("trip_id", "stop_id", "stop_sequence")):
        if row["trip_id"] in trips and (row["arrival_time"] or row["departure_time"]):
            stop = row.read("stop_id", stops.__getitem__, "is not in stops.txt. Add it there.")
            if stop not in origins and stop not in destinations and row["trip_id"] not in repeated:
                continue
            call = _Call(
                sequence=row.read("stop_sequence", _whole, "is not a whole number. Number the stops from 1."),
                stop=stop,
                arrives=_seconds(row, "arrival_time" if row["arrival_time"] else "departure_time"),
                departs=_seconds(row, "departure_time" if row["departure_time"] else "arrival_time"),
                loads=stop in origins and row.code("pickup_type", "0123", "0") != _NOT_ALLOWED,
                unloads=stop in destinations and row.code("drop_off_type", "0123", "0") != _NOT_ALLOWED,
            )
            calls[row["trip_id"]].append(call)
    return {trip: sorted(own) for trip, own in calls.items()}


def _rows(
    feed: Feed,
    trips: Mapping[str, list[date]],
    repeats: Mapping[str, list[Sequence[int]]],
    calls: Mapping[str, list[_Call]],
    first_day: date,
) -> Iterator[TimetableRow]:
    zone = _zone(feed)
    for trip, own in calls.items():
        pairs = _pairs(feed, trip, own)
        last_start = max((span[-1] for span in repeats.get(trip, ()) if span), default=own[0].departs)
        overrun = timedelta(days=1, seconds=last_start + own[-1].departs - own[0].departs)
        for day in (day for day in trips[trip] if pairs and day + overrun >= first_day):
            # GTFS counts from twelve hours before noon, which is not midnight when the clocks change.
            base = datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)
            for start in (start for span in repeats.get(trip, [[own[0].departs]]) for start in span):
                name = f"{trip} {day}" + (f" {_clock(start)}" if trip in repeats else "")
                zero = base + timedelta(seconds=start - own[0].departs)
                for first, last in pairs:
                    departs, arrives = (zero + timedelta(seconds=at) for at in (first.departs, last.arrives))
                    if day < first_day and departs.astimezone(zone).date() < first_day:
                        continue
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
        if (headway := row.read("headway_secs", _whole, problem)) <= 0:
            raise row.error("headway_secs", problem)
        repeats[row["trip_id"]].append(range(_seconds(row, "start_time"), _seconds(row, "end_time"), headway))
    return repeats


def _zone(feed: Feed) -> ZoneInfo:
    for row in feed.rows("agency.txt", ("agency_timezone",)):
        return row.read("agency_timezone", ZoneInfo, "is not a time zone. Write it like Europe/Berlin.")
    raise feed.error("No agency gives the feed's time zone. Add one.", "agency.txt")


def _whole(text: str) -> int:
    return int(text.removesuffix(".0"))


def _seconds(row: FeedRow, column: str) -> int:
    clock = _CLOCK.fullmatch(row[column])
    if clock is None:
        raise row.error(column, "is not a time. Write it like 08:30:00.")
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
