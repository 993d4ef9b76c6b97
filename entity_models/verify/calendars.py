"""When a machine, a vehicle or a dock is open, from weekly shifts and closed intervals."""

import contextlib
import itertools
import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta

from ..domain.production import Dock, Shift
from ..domain.scenario import SECONDS_PER_UNIT, Settings
from .tolerance import Times

Interval = tuple[float, float]

_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_DAY = 86_400
_A_MONDAY = datetime(2001, 1, 1)


def merged(intervals: Iterable[Interval]) -> Iterator[Interval]:
    """Joins the intervals that touch. They come sorted by start, and may never end."""
    current: Interval | None = None
    for start, end in intervals:
        if current and (start <= current[1] or math.isclose(start, current[1], rel_tol=1e-14)):
            current = (current[0], max(current[1], end))
        elif end > start:
            if current:
                yield current
            current = (start, end)
    if current:
        yield current


class Spans:
    """A finite set of intervals."""

    def __init__(self, intervals: Iterable[Interval], times: Times) -> None:
        self._times = times
        self.intervals = list(merged(sorted(intervals)))
        self._ends = [end for _, end in self.intervals]

    def after(self, moment: float) -> Iterator[Interval]:
        """The intervals that end after the moment."""
        return map(self.intervals.__getitem__, range(bisect_right(self._ends, moment), len(self._ends)))

    def overlap(self, start: float, end: float) -> Interval | None:
        first = next(self.after(start + self._times.slack(start)), None)
        return first if first and self._times.less(first[0], end) else None

    def last_end(self, moment: float) -> float:
        """The end of the last interval that is over by the moment."""
        index = bisect_right(self._ends, moment + self._times.slack(moment))
        return self._ends[index - 1] if index else -math.inf


class Clock:
    """Turns moments into seconds on the wall clock, counted from the first day's midnight, and back."""

    def __init__(self, settings: Settings) -> None:
        self.unit = SECONDS_PER_UNIT[settings.time_unit]
        self._start = settings.start or _A_MONDAY
        self._midnight = datetime.combine(self._start.date(), time(), self._start.tzinfo)
        self._since_midnight = (self._start - self._midnight).total_seconds()
        self.first_weekday = self._start.weekday()

    def moment(self, wall_seconds: float) -> float:
        if self._start.tzinfo is not None:
            # Beyond the year 9999 no clock change is known.
            with contextlib.suppress(OverflowError):
                wall = self._midnight + timedelta(seconds=round(wall_seconds, 5))
                return (wall.timestamp() - self._start.timestamp()) / self.unit
        return (wall_seconds - self._since_midnight) / self.unit

    def wall(self, moment: float) -> float:
        if self._start.tzinfo is not None:
            with contextlib.suppress(OverflowError, ValueError, OSError):
                shown = datetime.fromtimestamp(
                    self._start.timestamp() + moment * self.unit, self._start.tzinfo
                )
                return (shown - self._midnight).total_seconds()
        return moment * self.unit + self._since_midnight

    def governs(self, period: float) -> bool:
        """Whole days follow the wall clock."""
        return self._start.tzinfo is not None and round(period * self.unit, 3) % _DAY == 0 < round(
            period * self.unit
        )

    def repeated(self, moment: float, period: float, count: int) -> float:
        if not self.governs(period):
            return moment + count * period
        return self.moment(self.wall(moment) + count * round(period * self.unit))

    def nearest_step(self, moment: float, step: float) -> float:
        if not self.governs(step):
            return moment - math.remainder(moment, step)
        return self.repeated(0.0, step, round(moment / step))


class Week:
    """Weekly hours on the wall clock."""

    def __init__(self, clock: Clock, rows: Sequence[Shift | Dock]) -> None:
        self._clock = clock
        self.length = 7 * _DAY / clock.unit
        self._hours: list[list[Interval]] = [[] for _ in _DAYS]
        for row in sorted(rows, key=lambda row: row.opens):
            opens, closes = round(row.opens * clock.unit, 6), round(row.closes * clock.unit, 6)
            for day in _weekdays(row.days):
                self._hours[day].append((opens, closes if closes > opens else closes + _DAY))

    def always_open(self) -> bool:
        three_weeks = [
            (day * _DAY + opens, day * _DAY + closes)
            for day in range(-7, 14)
            for opens, closes in self._hours[day % 7]
        ]
        joined = merged(sorted(three_weeks))
        return not three_weeks or any(start <= 0 and end > 7 * _DAY for start, end in joined)

    def stretches(self, since: float) -> Iterator[Interval]:
        clock = self._clock
        return merged(
            (clock.moment(day * _DAY + opens), clock.moment(day * _DAY + closes))
            for day in itertools.count(math.floor(clock.wall(since) / _DAY) - 2)
            for opens, closes in self._hours[(day + clock.first_weekday) % 7]
        )


def _weekdays(text: str) -> set[int]:
    days: set[int] = set()
    for first, last in re.findall(r"([a-z]{2})[a-z]*(?:\s*-\s*([a-z]{2})[a-z]*)?", text.lower()):
        start, end = _DAYS.index(first), _DAYS.index(last or first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return days


class Calendar:
    """Open during the `week`'s shifts (always, without one), except in the `closed` intervals."""

    def __init__(self, week: Week | None, closed: Iterable[Interval], times: Times) -> None:
        self._times = times
        self.week = None if week is None or week.always_open() else week
        self.closed = Spans(closed, times)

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
        return self.next_open(moment - self._times.slack(moment)) <= moment + self._times.slack(moment)

    def lets_start(self, moment: float) -> bool:
        """Nothing starts at the closing time itself."""
        is_open = self.next_open(moment) <= moment + self._times.slack(moment)
        return is_open and next(self.stretches(moment))[1] > moment + self._times.tolerance.noise / 100

    def lets_through(self, moment: float) -> bool:
        """A dock is open at its closing time, and for the `edge` that planners need to keep clear of it."""
        return self.is_open(moment) or self.last_open(
            moment
        ) >= moment - self._times.tolerance.edge - self._times.slack(moment)

    def last_open(self, moment: float) -> float:
        """For weekly hours without breaks."""
        since = moment - (2 * self.week.length if self.week else 0.0)
        begun = itertools.takewhile(lambda stretch: stretch[0] <= moment, self.stretches(since))
        return min(moment, max(closes for _, closes in begun))

    def closes_for_longer(self, start: float, pause: float, until: float) -> float:
        """When it next closes for longer than a `pause`. Infinite if that is not before `until`."""
        if self.week:
            # After the last break, each week is like the one before.
            until = min(until, max(start, self.closed.last_end(math.inf)) + 3 * self.week.length)
        for (_, closes), (opens, _) in itertools.pairwise(self.stretches(start)):
            if closes > until:
                break
            if self._times.less(closes + pause, opens):
                return closes
        return math.inf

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
        forgiven = min(work, self._times.slack(start))
        return self.advance(start, work - forgiven) + forgiven

    def latest_begin(self, finish: float, work: float) -> float:
        """When work that is done at `finish` began. A rounding error does not carry it over a closed time."""
        forgiven, reach = min(work, self._times.slack(finish)), work
        while work > forgiven:
            reach, left = 2 * reach, work - forgiven
            before = itertools.takewhile(lambda stretch: stretch[0] < finish, self.stretches(finish - reach))
            for opens, closes in reversed(list(before)):
                if left <= min(closes, finish) - opens:
                    return max(opens, min(closes, finish) - left - forgiven)
                left -= min(closes, finish) - opens
        return finish - work

    def fits(self, start: float, work: float, finish: float) -> bool:
        """Whether the work ends at `finish`."""
        forgiven = self._times.slack(finish)
        earliest, latest = self.advance(start, work - forgiven), self.advance(start, work + forgiven)
        return (
            not self._times.less(finish, earliest)
            and not self._times.less(latest, finish)
            and self.is_open(finish)
        )
