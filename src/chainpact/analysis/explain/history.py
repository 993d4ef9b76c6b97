"""How an order's planned arrival slipped from round to round, and what the planners had learnt each time."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from ...entity_models.domain.events import Event
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.tolerance import Tolerance
from ...io.clock import show_time
from ...results.result import Result
from .causes import Cause, listed


class _Forecast(NamedTuple):
    at: float
    arrivals: dict[str, float]


class History:
    def __init__(self, result: Result, scenario: Scenario) -> None:
        self._scenario = scenario
        plans = [(row.at, row.plan) for row in result.rounds or ()] + [(math.inf, result.plan)]
        self._forecasts = [
            _Forecast(at, {row.job: row.arrives for row in plan.jobs if row.arrives is not None})
            for at, plan in plans
        ]
        news = [(row.event.at, _headline(row.event)) for row in result.events]
        self._news = sorted(news + [(row.placed, f"the new order {row.order}") for row in scenario.orders])

    def slips(self, root: str, due: float) -> Iterator[Cause]:
        """Each time that a late job's expected arrival moved further past its due date."""
        known = [(row.at, row.arrivals[root]) for row in self._forecasts if root in row.arrivals]
        for (since, before), (at, after) in itertools.pairwise(known):
            if (slip := after - max(before, due)) > Tolerance.of(self._scenario).verified:
                news = [text for when, text in self._news if since < when <= min(at, after)]
                when = "Under way" if math.isinf(at) else f"In the round at {self._time(at)}"
                reason = f", after {listed(list(dict.fromkeys(news)))}" if news else ""
                text = f"{when} its arrival moved from {self._time(before)} to {self._time(after)}{reason}."
                yield Cause("event" if news else "plan", root, "", slip, text)

    def _time(self, moment: float) -> str:
        return show_time(moment, self._scenario)


def _headline(event: Event) -> str:
    if event.event == "road_closed":
        return f"the closing of the road {event.origin} - {event.to}"
    kind = {"order_cancelled": "cancellation", "transit": "real transit"}.get(event.event, event.event)
    return (
        f"the {kind.replace('_', ' ')} of {event.machine or event.transport or event.order or event.entity}"
    )
