"""Working hours: when a machine or a vehicle is closed, and how work stretches over that."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TypeVar

from .production import Break, Shift
from .scenario import SECONDS_PER_UNIT, Scenario

Interval = tuple[float, float]
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SLACK = 1e-9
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
        if joined and start <= joined[-1][1] + _SLACK:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return tuple(joined)


def finish_of(start: float, work: float, pauses: Sequence[Interval]) -> float:
    """When `work` that begins at `start` is done, if it halts over the merged `pauses`."""
    for index in range(bisect_right(pauses, start, key=lambda pause: pause[1]), len(pauses)):
        begins, ends = pauses[index]
        if work <= max(0.0, begins - start) + _SLACK:
            break
        start, work = ends, work - max(0.0, begins - start)
    return start + work


def start_of(finish: float, work: float, pauses: Sequence[Interval]) -> float:
    """The latest time at which `work` can begin and be done by `finish`."""
    for index in reversed(range(bisect_left(pauses, finish, key=lambda pause: pause[0]))):
        begins, ends = pauses[index]
        if work <= max(0.0, finish - ends) + _SLACK:
            break
        finish, work = begins, work - max(0.0, finish - ends)
    return finish - work


@dataclass(frozen=True, slots=True)
class Calendar:
    """Weekly `shifts`, as seconds since Monday 00:00 on the wall clock, less the `breaks`."""

    shifts: tuple[Interval, ...] = ()
    breaks: tuple[Interval, ...] = ()
    unit: float = 3600.0
    start: datetime | None = None

    @property
    def week(self) -> float:
        return SECONDS_PER_UNIT["week"] / self.unit

    @property
    def open_share(self) -> float:
        """The part of an ordinary week that is open."""
        seconds = sum(closes - opens for opens, closes in self.shifts)
        return min(1.0, seconds / SECONDS_PER_UNIT["week"]) if self.shifts else 1.0

    def with_breaks(self, breaks: Iterable[Interval]) -> "Calendar":
        return replace(self, breaks=merged([*self.breaks, *breaks]))

    def closed(self, since: float, until: float) -> tuple[Interval, ...]:
        """Every closed interval [start, end) that ends after `since`; those between shifts up to `until`."""
        gaps: list[Interval] = []
        if self.shifts:
            weeks = range(math.floor(since / self.week) - 2, math.ceil(until / self.week) + 3)
            hours = merged(
                (self._time(week, opens), self._time(week, closes))
                for week in weeks
                for opens, closes in self.shifts
            )
            gaps = [(hours[index - 1][1], hours[index][0]) for index in range(1, len(hours))]
        return tuple(interval for interval in merged([*gaps, *self.breaks]) if interval[1] > since)

    def next_open(self, time: float) -> float:
        closed = self.closed(time + _SLACK, time)
        return self.next_open(closed[0][1]) if closed and closed[0][0] <= time + _SLACK else time

    def finish(self, start: float, work: float) -> float:
        """When `work` that begins at `start` is done, if it halts while closed."""
        until = start + work / self.open_share
        while (finish := finish_of(start, work, self.closed(start, until))) > until:
            until = finish + self.week
        return finish

    def begin(self, finish: float, work: float) -> float:
        """The latest time at which `work` can begin and be done by `finish`."""
        since = finish - work / self.open_share
        while (start := start_of(finish, work, self.closed(since, finish))) < since:
            since = start - self.week
        return start

    def _time(self, week: int, seconds: float) -> float:
        seconds += week * SECONDS_PER_UNIT["week"]
        if self.start is None:
            return seconds / self.unit
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        moment = midnight + timedelta(days=-self.start.weekday(), seconds=seconds)
        # Subtracting two times of one zone ignores a clock change between them.
        change = (moment.utcoffset() or timedelta()) - (self.start.utcoffset() or timedelta())
        return (moment - self.start - change).total_seconds() / self.unit


class Calendars:
    """The calendar of each machine, tour and fleet of a scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._unit = SECONDS_PER_UNIT[scenario.time_unit]
        self._start = scenario.start
        self._shifts = _by_subject(scenario.shifts)
        self._breaks = _by_subject(scenario.breaks)

    def machine(self, site: str, machine: str) -> Calendar:
        return self._calendar((site, machine, None))

    def transport(self, site: str, transport: str) -> Calendar:
        return self._calendar((site, None, transport))

    def _calendar(self, subject: _Subject) -> Calendar:
        whole_site = (subject[0], None, None)
        shifts = self._shifts.get(subject) or self._shifts.get(whole_site, [])
        breaks = self._breaks.get(subject, []) + self._breaks.get(whole_site, [])
        return Calendar(
            merged(self._hours(shift, day) for shift in shifts for day in parse_days(shift.days)),
            merged((row.start, row.end) for row in breaks),
            self._unit,
            self._start,
        )

    def _hours(self, shift: Shift, day: int) -> Interval:
        midnight = day * SECONDS_PER_UNIT["day"]
        overnight = SECONDS_PER_UNIT["day"] if shift.closes <= shift.opens else 0
        return midnight + shift.opens * self._unit, midnight + shift.closes * self._unit + overnight


def _by_subject(rows: Iterable[_Rule]) -> dict[_Subject, list[_Rule]]:
    grouped: dict[_Subject, list[_Rule]] = defaultdict(list)
    for row in rows:
        grouped[row.site, row.machine, row.transport].append(row)
    return grouped
