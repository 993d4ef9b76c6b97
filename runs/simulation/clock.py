"""When rounds take place, and how far a run has come."""

import math
from contextlib import suppress
from datetime import timedelta
from itertools import count
from statistics import median

from ...entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario
from ...io.clock import date_of
from ...progress import OnProgress
from .execution.floor import Floor, last_moment

_PER_SECOND = 1_000_000


def round_length(scenario: Scenario) -> float:
    """By default a tenth of the median time from an order's placing to its due date, to one digit."""
    if scenario.replan_every is not None:
        return scenario.replan_every
    notices = (order.due - max(order.placed, scenario.now) for order in scenario.orders)
    positive = [notice for notice in notices if notice > 0]
    return float(f"{median(positive) / 10:.1g}") if positive else 1.0


class Clock:
    """The times of the regular rounds. It counts whole microseconds, which no time unit makes inexact.

    In a scenario with a `timezone`, rounds that are whole days apart keep their time of day.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.start, self._per_unit = scenario.now, SECONDS_PER_UNIT[scenario.time_unit] * _PER_SECOND
        self._first = round(self.start * self._per_unit)
        self._every = max(1, round(round_length(scenario) * self._per_unit))
        is_daily = self._every % (SECONDS_PER_UNIT["day"] * _PER_SECOND) == 0
        self._date = date_of(self.start, scenario) if scenario.timezone and is_daily else None

    def at_or_after(self, time: float) -> float:
        return max(time, self._next_tick(round((time - _noise(time)) * self._per_unit)))

    def after(self, time: float) -> float:
        return self._next_tick(round((time + _noise(time)) * self._per_unit) + 1)

    def _next_tick(self, least: int) -> float:
        numbers = count(max(0, (least - self._first) // self._every))
        return next(tick for tick in map(self._tick, numbers) if tick >= least) / self._per_unit

    def _tick(self, number: int) -> int:
        elapsed = number * self._every
        if self._date is not None:
            # Beyond the year 9999 no clock change is known.
            with suppress(OverflowError):
                date = self._date + timedelta(microseconds=elapsed)
                elapsed = round(date.timestamp() - self._date.timestamp()) * _PER_SECOND
        return self._first + elapsed


def _noise(time: float) -> float:
    return 8 * math.ulp(time)


class Meter:
    """Reports a run's progress in simulated time. A round's waves fill the time up to the next round."""

    def __init__(self, report: OnProgress, clock: Clock, last_due: float) -> None:
        self._report, self._clock, self._last_due = report, clock, last_due
        self._reached = clock.start

    def of_round(self, number: int, floor: Floor) -> OnProgress:
        start, until = self._clock.start, self._clock.after(floor.now)
        end = max(self._last_due, last_moment(floor.ahead), until)
        since = self._reached = max(self._reached, floor.now)

        def report(done: float, total: float, label: str) -> None:
            self._reached = max(self._reached, since + (until - since) * min(1.0, done / (total or 1.0)))
            self._report(
                self._reached - start, end - start, f"Round {number}, {label[:1].lower()}{label[1:]}"
            )

        self._report(since - start, end - start, f"Round {number}")
        return report
