"""When a machine or a vehicle is open, from weekly shifts and closed intervals."""

import contextlib
import itertools
import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta

from ..domain.production import Shift
from ..domain.scenario import SECONDS_PER_UNIT, Settings
from .tolerance import less, slack

Interval = tuple[float, float]

_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_DAY = 86_400
_A_MONDAY = datetime(2001, 1, 1)


def merged(intervals: Iterable[Interval]) -> Iterator[Interval]:
    """Joins the intervals that touch. They come sorted by start, and may never end."""
    current: Interval | None = None
    for start, end in intervals:
        if current and start <= current[1] + 1e-9:
            current = (current[0], max(current[1], end))
        elif end > start:
            if current:
                yield current
            current = (start, end)
    if current:
        yield current


class Spans:
    """A finite set of intervals."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        self.intervals = list(merged(sorted(intervals)))
        self._ends = [end for _, end in self.intervals]

    def after(self, moment: float) -> Iterator[Interval]:
        """The intervals that end after the moment."""
        return map(self.intervals.__getitem__, range(bisect_right(self._ends, moment), len(self._ends)))

    def overlap(self, start: float, end: float) -> Interval | None:
        first = next(self.after(start + slack(start)), None)
        return first if first and less(first[0], end) else None

    def last_end(self, moment: float) -> float:
        """The end of the last interval that is over by the moment."""
        index = bisect_right(self._ends, moment + slack(moment))
        return self._ends[index - 1] if index else -math.inf


class Week:
    """Weekly shifts on the wall clock."""

    def __init__(self, settings: Settings, shifts: Sequence[Shift]) -> None:
        self._unit = SECONDS_PER_UNIT[settings.time_unit]
        self._start = settings.start or _A_MONDAY
        self._midnight = datetime.combine(self._start.date(), time(), self._start.tzinfo)
        self._since_midnight = (self._start - self._midnight).total_seconds()
        self._hours: list[list[Interval]] = [[] for _ in _DAYS]
        for shift in sorted(shifts, key=lambda shift: shift.opens):
            opens, closes = shift.opens * self._unit, shift.closes * self._unit
            for day in _weekdays(shift.days):
                self._hours[day].append((opens, closes if closes > opens else closes + _DAY))

    def always_open(self) -> bool:
        three_weeks = [
            (day * _DAY + opens, day * _DAY + closes)
            for day in range(-7, 14)
            for opens, closes in self._hours[day % 7]
        ]
        joined = merged((round(start, 3), round(end, 3)) for start, end in sorted(three_weeks))
        return not three_weeks or any(start <= 0 and end > 7 * _DAY for start, end in joined)

    def stretches(self, since: float) -> Iterator[Interval]:
        first_day = math.floor((since * self._unit + self._since_midnight) / _DAY) - 2
        return merged(
            (self._moment(day * _DAY + opens), self._moment(day * _DAY + closes))
            for day in itertools.count(first_day)
            for opens, closes in self._hours[(day + self._start.weekday()) % 7]
        )

    def _moment(self, wall_seconds: float) -> float:
        if self._start.tzinfo is not None:
            # Beyond the year 9999 no clock change is known.
            with contextlib.suppress(OverflowError):
                wall = self._midnight + timedelta(seconds=wall_seconds)
                return (wall.timestamp() - self._start.timestamp()) / self._unit
        return (wall_seconds - self._since_midnight) / self._unit


def _weekdays(text: str) -> set[int]:
    days: set[int] = set()
    for first, last in re.findall(r"([a-z]{2})[a-z]*(?:\s*-\s*([a-z]{2})[a-z]*)?", text.lower()):
        start, end = _DAYS.index(first), _DAYS.index(last or first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return days


class Calendar:
    """Open during the `week`'s shifts (always, without one), except in the `closed` intervals."""

    def __init__(self, week: Week | None, closed: Iterable[Interval]) -> None:
        self.week = None if week is None or week.always_open() else week
        self.closed = Spans(closed)

    def stretches(self, since: float) -> Iterator[Interval]:
        """The open intervals from a moment on."""
        for opens, closes in self.week.stretches(since) if self.week else [(since, math.inf)]:
            begin = max(opens, since)
            for start, end in self.closed.after(begin):
                if start >= closes:
                    break
                if start > begin:
                    yield begin, start
                begin = end
            if begin < closes:
                yield begin, closes

    def next_open(self, moment: float) -> float:
        return next(self.stretches(moment))[0]

    def is_open(self, moment: float) -> bool:
        return self.next_open(moment - slack(moment)) <= moment + slack(moment)

    def stays_open(self, start: float, end: float) -> bool:
        opens, closes = next(self.stretches(start + slack(start)))
        if not less(start, end):
            return self.is_open(start)
        return opens < start + 2 * slack(start) and not less(closes, end)

    def advance(self, start: float, work: float) -> float:
        """When work that may begin at `start` is done, pausing over closed time."""
        if work <= 0:
            return start
        stretches = self.stretches(start)
        opens, closes = next(stretches)
        while work > closes - opens:
            work -= closes - opens
            opens, closes = next(stretches)
        return opens + work

    def earliest_end(self, start: float, work: float) -> float:
        """As `advance`, but a rounding error does not carry work over a closed time."""
        forgiven = min(work, slack(start))
        return self.advance(start, work - forgiven) + forgiven

    def fits(self, start: float, work: float, finish: float) -> bool:
        """Whether the work ends at `finish`."""
        forgiven = slack(finish)
        earliest, latest = self.advance(start, work - forgiven), self.advance(start, work + forgiven)
        return not less(finish, earliest) and not less(latest, finish) and self.is_open(finish)
