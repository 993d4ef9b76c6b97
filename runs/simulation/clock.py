"""When rounds take place, and how far a run has come."""

import math
from dataclasses import dataclass
from statistics import median

from ...entity_models.domain.scenario import Scenario
from ..coordination.planning import OnProgress
from .execution.floor import Floor, last_moment


def round_length(scenario: Scenario) -> float:
    """By default a tenth of the median time from an order's placing to its due date, to one digit."""
    if scenario.replan_every is not None:
        return scenario.replan_every
    notices = (order.due - max(order.placed, scenario.now) for order in scenario.orders)
    positive = [notice for notice in notices if notice > 0]
    return float(f"{median(positive) / 10:.1g}") if positive else 1.0


@dataclass(frozen=True, slots=True)
class Clock:
    start: float
    every: float

    def at_or_after(self, time: float) -> float:
        return self._tick(max(0, math.ceil((time - self.start) / self.every - 1e-9)), time)

    def after(self, time: float) -> float:
        number = math.floor((time - self.start) / self.every + 1e-9) + 1
        return self._tick(number, math.nextafter(time, math.inf))

    def _tick(self, number: int, least: float) -> float:
        return max(least, round(self.start + number * self.every, 9))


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
