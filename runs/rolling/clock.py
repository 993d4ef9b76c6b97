"""When rounds take place."""

import math
from dataclasses import dataclass
from statistics import median

from ...entity_models.domain.scenario import Scenario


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
