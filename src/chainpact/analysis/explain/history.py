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


class Slip(NamedTuple):
    """A round in which an arrival moved. `news` names its `events` and its new orders."""

    cause: Cause
    events: list[Event]
    news: list[str]


class History:
    def __init__(self, result: Result, scenario: Scenario) -> None:
        self._scenario = scenario
        plans = [(row.at, row.plan) for row in result.rounds or ()] + [(math.inf, result.plan)]
        self._forecasts = [
            _Forecast(at, {row.job: row.arrives for row in plan.jobs if row.arrives is not None})
            for at, plan in plans
        ]
        self._events = [row.event for row in result.events]

    def first_round(self, placed: float) -> float:
        """When an order that was placed then could first be planned."""
        return next((row.at for row in self._forecasts[:-1] if row.at >= placed), placed)

    def slips(self, root: str, order: str, due: float) -> Iterator[Slip]:
        """Each time that a late job's expected arrival moved further past its due date."""
        known = [(row.at, row.arrivals[root]) for row in self._forecasts if root in row.arrivals]
        for (since, before), (at, after) in itertools.pairwise(known):
            if (slip := after - max(before, due)) > Tolerance.of(self._scenario).verified:
                events, news = self._learnt(order, since, min(at, after))
                when = "Under way" if math.isinf(at) else f"In the round at {self._time(at)}"
                reason = f", after {listed(news)}" if news else ""
                text = f"{when} its arrival moved from {self._time(before)} to {self._time(after)}{reason}."
                yield Slip(Cause("event" if events or news else "plan", root, "", slip, text), events, news)

    def _learnt(self, order: str, since: float, until: float) -> tuple[list[Event], list[str]]:
        """Drawn transits are no news, as nearly every shipment has one. Its own due date delays nothing."""
        events = [event for event in self._events if since < event.at <= until]
        telling = (e for e in events if e.event != "transit" and (e.event, e.order) != ("due_change", order))
        placed = (row.order for row in self._scenario.orders if since < row.placed <= until)
        return events, list(dict.fromkeys([*map(headline, telling), *(f"the new order {n}" for n in placed)]))

    def _time(self, moment: float) -> str:
        return show_time(moment, self._scenario)


def headline(event: Event) -> str:
    if event.event == "road_closed":
        return f"the closing of the road {event.origin} - {event.to}"
    kind = {"order_cancelled": "cancellation", "transit": "slow trip"}.get(event.event, event.event)
    subject = event.machine or event.transport or event.product or event.order or event.entity
    return f"the {kind.replace('_', ' ')} of {subject}"
