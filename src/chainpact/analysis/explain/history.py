"""How an order's planned arrival slipped from round to round, and what the planners had learnt each time."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from ...entity_models.domain.events import Event
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.tolerance import Tolerance
from ...io.clock import show_roughly
from ...results.result import Result
from .causes import Cause, listed

# Nearly every shipment has a drawn transit, and a cancelled order only makes room.
_NO_NEWS = ("transit", "order_cancelled")


class _Forecast(NamedTuple):
    at: float
    arrivals: dict[str, float]


class Slip(NamedTuple):
    """A round in which an arrival moved. `news` names its `events` and its new orders.

    `lasting` is the part of it that later rounds did not win back.
    """

    cause: Cause
    lasting: float
    events: list[Event]
    news: list[str]
    has_new_orders: bool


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
        for number, ((since, before), (at, after)) in enumerate(itertools.pairwise(known), start=1):
            if (slip := after - max(before, due)) > Tolerance.of(self._scenario).verified:
                events, news = self._learnt(order, since, min(at, after))
                when = "Under way" if math.isinf(at) else f"In the round at {self._time(at)}"
                reason = f", after {listed(news)}" if news else ""
                text = f"{when} its arrival moved from {self._time(before)} to {self._time(after)}{reason}."
                lasting = max(0.0, min(arrives for _, arrives in known[number:]) - max(before, due))
                cause = Cause("event" if events or news else "plan", root, "", slip, text)
                yield Slip(
                    cause,
                    lasting,
                    events,
                    news,
                    any(since < row.placed <= at for row in self._scenario.orders),
                )

    def _learnt(self, order: str, since: float, until: float) -> tuple[list[Event], list[str]]:
        """A change of its own due date delays nothing, and is weighed apart."""
        events = [event for event in self._events if since < event.at <= until]
        telling = (
            e for e in events if e.event not in _NO_NEWS and (e.event, e.order) != ("due_change", order)
        )
        placed = (row.order for row in self._scenario.orders if since < row.placed <= until)
        return events, list(dict.fromkeys([*map(headline, telling), *(f"the new order {n}" for n in placed)]))

    def _time(self, moment: float) -> str:
        return show_roughly(moment, self._scenario)


def headline(event: Event) -> str:
    if event.event == "road_closed":
        return f"the closing of the road {event.origin} - {event.to}"
    kind = {"order_cancelled": "cancellation", "transit": "slow trip"}.get(event.event, event.event)
    subject = event.machine or event.transport or event.product or event.order or event.entity
    return f"the {kind.replace('_', ' ')} of {subject}"
