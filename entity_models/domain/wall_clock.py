"""The wall clock, which a time zone sets forward and back while a scenario's own time runs evenly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from .scenario import SECONDS_PER_UNIT, Settings

_YEARS_OF_CHANGES = 100


@dataclass(frozen=True, slots=True)
class WallClock:
    """A reading counts from `start` as a time does, but as if no clock change had any length."""

    seconds_per_unit: float = 3600.0
    start: datetime | None = None

    @classmethod
    def of(cls, settings: Settings) -> "WallClock":
        return cls(SECONDS_PER_UNIT[settings.time_unit], settings.start)

    @property
    def day(self) -> float:
        return SECONDS_PER_UNIT["day"] / self.seconds_per_unit

    def governs(self, period: float) -> bool:
        """Whether what repeats with this period follows the wall clock: it is whole days, in a zone."""
        days = period / self.day
        has_zone = self.start is not None and self.start.tzinfo is not None
        return has_zone and math.isclose(days, round(days), rel_tol=1e-9)

    def reading(self, time: float) -> float:
        return time + self._ahead(time, on_wall=False)

    def time(self, reading: float) -> float:
        return reading - self._ahead(reading, on_wall=True)

    def step_changes(self, step: float, since: float, until: float) -> Iterator[tuple[float, float]]:
        """From which time on the steps lie how far off the multiples of `step`. Each is between two steps."""
        if not self.governs(step):
            return
        until, offset = min(until, since + _YEARS_OF_CHANGES * 366 * self.day), 0.0
        for number in range(math.floor(since / step) - 1, math.ceil(until / step) + 2):
            if (shift := -self._ahead(number * step, on_wall=True)) != offset:
                offset = shift
                yield (number - 0.5) * step, offset + 0.0

    def _ahead(self, time: float, *, on_wall: bool) -> float:
        """How far the clocks have gone forward since `start`, by a time or by a reading."""
        if self.start is None or self.start.tzinfo is None:
            return 0.0
        try:
            # Whole milliseconds, so that rounding cannot put a time on the wrong side of a change.
            passed = timedelta(milliseconds=round(time * self.seconds_per_unit * 1000))
            if on_wall:
                moment = self.start + passed
            else:
                moment = (self.start.astimezone(UTC) + passed).astimezone(self.start.tzinfo)
        except OverflowError:  # Beyond the year 9999 no clock change is known.
            return 0.0
        change = (moment.utcoffset() or timedelta()) - (self.start.utcoffset() or timedelta())
        return change.total_seconds() / self.seconds_per_unit
