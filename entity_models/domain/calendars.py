"""Working hours: when a machine, a vehicle or a dock is closed, and how work stretches over that."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import TypeVar

from .production import Break, Dock, Shift
from .scenario import SECONDS_PER_UNIT, Scenario
from .tolerance import Tolerance
from .wall_clock import WallClock

Interval = tuple[float, float]
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_Subject = tuple[str, str | None, str | None]
_Rule = TypeVar("_Rule", Shift, Break)


def parse_days(text: str) -> tuple[int, ...]:
    """The days of `mon-fri` or `sat,sun`, with Monday as 0. Raises a ValueError with the remedy."""
    days: set[int] = set()
    for part in text.replace(";", ",").split(","):
        names = part.split("-", 1)
        first, last = _day(names[0], text), _day(names[-1], text)
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def _day(name: str, text: str) -> int:
    name = name.strip().lower()
    for number, day in enumerate(DAYS):
        if len(name) >= 2 and day.startswith(name):
            return number
    raise ValueError(f'"{text}" does not name days. Write them like mon-fri or sat,sun.')


def merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The same stretch of time as sorted, disjoint intervals, none of them empty."""
    joined: list[Interval] = []
    for start, end in sorted(interval for interval in intervals if interval[0] < interval[1]):
        if joined and (start <= joined[-1][1] or math.isclose(start, joined[-1][1], rel_tol=1e-14)):
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return tuple(joined)


def first_open(closed: Sequence[Interval], time: float, tolerance: Tolerance) -> float:
    """The first moment from `time` on that lies in none of the merged intervals."""
    index = bisect_right(closed, time + tolerance.noise, key=itemgetter(1))
    is_closed = index < len(closed) and closed[index][0] <= time + tolerance.noise
    return closed[index][1] if is_closed else time


def last_open(closed: Sequence[Interval], time: float, tolerance: Tolerance) -> float:
    """The last moment up to `time` that lies clear of the merged intervals."""
    while first_open(closed, time, tolerance) != time:
        closes = closed[bisect_right(closed, time + tolerance.noise, key=itemgetter(1))][0]
        time = min(closes - tolerance.edge, math.nextafter(closes, -math.inf))
    return time


def finish_of(start: float, work: float, pauses: Sequence[Interval], slack: float = 1e-9) -> float:
    """When `work` that begins at `start` is done, if it halts over the merged `pauses`.

    A rest of up to `slack` does not wait out a pause.
    """
    for index in range(bisect_right(pauses, start, key=itemgetter(1)), len(pauses)):
        begins, ends = pauses[index]
        if work <= max(0.0, begins - start) + slack:
            break
        start, work = ends, work - max(0.0, begins - start)
    return start + work


def start_of(finish: float, work: float, pauses: Sequence[Interval], slack: float = 1e-9) -> float:
    """The latest time at which `work` can begin and be done by `finish`."""
    for index in reversed(range(bisect_left(pauses, finish, key=itemgetter(0)))):
        begins, ends = pauses[index]
        if work <= max(0.0, finish - ends) + slack:
            break
        finish, work = begins, work - max(0.0, finish - ends)
    return finish - work


@dataclass(frozen=True, slots=True)
class Calendar:
    """Weekly `shifts`, as seconds since Monday 00:00 on the wall clock, less the merged `breaks`."""

    shifts: tuple[Interval, ...] = ()
    breaks: tuple[Interval, ...] = ()
    clock: WallClock = field(default_factory=WallClock)
    tolerance: Tolerance = field(default_factory=Tolerance)

    @property
    def week(self) -> float:
        return 7 * self.clock.day

    @property
    def open_share(self) -> float:
        """The part of an ordinary week that is open."""
        seconds = sum(closes - opens for opens, closes in self.shifts)
        return min(1.0, seconds / SECONDS_PER_UNIT["week"]) if self.shifts else 1.0

    def with_breaks(self, breaks: Iterable[Interval]) -> "Calendar":
        return replace(self, breaks=merged([*self.breaks, *breaks]))

    def closed(self, since: float, until: float) -> tuple[Interval, ...]:
        """Every closed interval [start, end) that ends after `since`; those between shifts up to `until`."""
        closed = self.breaks
        if self.shifts:
            weeks = range(math.floor(since / self.week) - 2, math.ceil(until / self.week) + 3)
            closed = _closed_in(weeks, self, str(self.clock.start and self.clock.start.tzinfo))
        return closed[bisect_right(closed, since, key=itemgetter(1)) :]

    def next_open(self, time: float) -> float:
        while (opens := first_open(self.closed(time, time), time, self.tolerance)) != time:
            time = opens
        return time

    def last_open(self, time: float) -> float:
        while (closes := last_open(self.closed(time, time), time, self.tolerance)) != time:
            time = closes
        return time

    def finish(self, start: float, work: float) -> float:
        """When `work` that begins at `start` is done, if it halts while closed."""
        until = start + work / self.open_share
        while (finish := finish_of(start, work, self.closed(start, until), self.tolerance.noise)) > until:
            until = finish + self.week
        return finish

    def begin(self, finish: float, work: float) -> float:
        """The latest time at which `work` can begin and be done by `finish`."""
        since = finish - work / self.open_share
        while (start := start_of(finish, work, self.closed(since, finish), self.tolerance.noise)) < since:
            since = start - self.week
        return start

    def time_in(self, week: int, seconds: float) -> float:
        """When the wall clock reads that many seconds since the Monday of that week."""
        seconds += week * SECONDS_PER_UNIT["week"]
        if start := self.clock.start:
            hours = 24 * start.weekday() + start.hour
            seconds -= 3600 * hours + 60 * start.minute + start.second + start.microsecond / 1e6
        return self.clock.time(seconds / self.clock.seconds_per_unit)


@lru_cache(maxsize=1024)
def _closed_in(weeks: range, calendar: Calendar, _zone: str) -> tuple[Interval, ...]:
    """The zone is part of the cache's key, as two starts at one instant are equal whatever their zones."""
    hours = merged(
        (calendar.time_in(week, opens), calendar.time_in(week, closes))
        for week in weeks
        for opens, closes in calendar.shifts
    )
    return merged([*((before[1], after[0]) for before, after in pairwise(hours)), *calendar.breaks])


class Calendars:
    """The calendar of each site, machine, vehicle and dock of a scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._clock, self._tolerance = WallClock.of(scenario), Tolerance.of(scenario)
        self._shifts = _by_subject(scenario.shifts)
        self._breaks = _by_subject(scenario.breaks)
        self._docks: dict[str, list[Dock]] = defaultdict(list)
        for row in scenario.docks:
            self._docks[row.place].append(row)

    def site(self, site: str) -> Calendar:
        return self._calendar((site, None, None))

    def machine(self, site: str, machine: str) -> Calendar:
        return self._calendar((site, machine, None), (site, None, None))

    def transport(self, site: str, transport: str) -> Calendar:
        """Of a tour or a fleet."""
        return self._calendar((site, None, transport), (site, None, None))

    def courier(self, site: str, courier: str) -> Calendar:
        """The site's own hours do not bind it."""
        return self._calendar((site, None, courier))

    def dock(self, place: str) -> Calendar:
        """It closes one `edge` late, so that goods may still leave and arrive at the closing time itself."""
        late = self._tolerance.edge * self._clock.seconds_per_unit
        hours = merged((opens, closes + late) for opens, closes in self._weekly(self._docks.get(place, ())))
        return Calendar(hours, (), self._clock, self._tolerance)

    def handover(self, place: str, reached: float, opens: float | None = None) -> float:
        """When goods whose vehicle has `reached` the place are handed over, if their order `opens` then."""
        time = reached if opens is None else max(reached, opens)
        return self.dock(place).next_open(time) if place in self._docks else time

    def _calendar(self, *subjects: _Subject) -> Calendar:
        """The shifts of the first subject that has any, and the breaks of all."""
        shifts = next(filter(None, map(self._shifts.get, subjects)), [])
        breaks = merged((row.start, row.end) for each in subjects for row in self._breaks.get(each, ()))
        return Calendar(self._weekly(shifts), breaks, self._clock, self._tolerance)

    def _weekly(self, rows: Iterable[Shift | Dock]) -> tuple[Interval, ...]:
        return merged(self._hours(row, day) for row in rows for day in parse_days(row.days))

    def _hours(self, row: Shift | Dock, day: int) -> Interval:
        opens, closes = (round(time * self._clock.seconds_per_unit, 6) for time in (row.opens, row.closes))
        midnight = day * SECONDS_PER_UNIT["day"]
        return midnight + opens, midnight + closes + (SECONDS_PER_UNIT["day"] if closes <= opens else 0)


def _by_subject(rows: Iterable[_Rule]) -> dict[_Subject, list[_Rule]]:
    grouped: dict[_Subject, list[_Rule]] = defaultdict(list)
    for row in rows:
        grouped[row.site, row.machine, row.transport].append(row)
    return grouped
