"""How each order of a result ended."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ..entity_models.domain.demand import Order
from ..entity_models.domain.events import Event
from ..entity_models.domain.jobs import lots_of
from ..entity_models.domain.tolerance import Tolerance
from .json_form import with_orders
from .result import Result

OrderStatus = Literal["on time", "late", "undelivered", "unserved", "cancelled", "not planned"]


@dataclass(frozen=True, slots=True)
class OrderOutcome:
    """`due` is the date after any changes. An order `arrives` when its last lot does."""

    order: Order
    due: float
    arrives: float | None
    status: OrderStatus

    @property
    def slack(self) -> float | None:
        """Time to spare before the due date. Negative if late."""
        return None if self.arrives is None else self.due - self.arrives

    @property
    def lateness(self) -> float:
        return -self.slack if self.slack is not None and self.status == "late" else 0.0


def order_outcomes(result: Result) -> list[OrderOutcome]:
    arrivals = {job.job: job.arrives for job in result.plan.jobs}
    events: dict[str | None, list[Event]] = defaultdict(list)
    for entry in sorted(result.events, key=lambda entry: entry.event.at):
        events[entry.event.order].append(entry.event)
    lost: dict[str, OrderStatus] = dict.fromkeys(result.plan.unserved, "unserved")
    lost |= dict.fromkeys(result.plan.undelivered, "undelivered")
    slack = Tolerance.of(result.scenario).verified
    orders = with_orders(result.scenario, result.added_orders).orders
    return [_outcome(order, arrivals, lost, events[order.order], slack) for order in orders]


def on_time_rate(outcomes: Iterable[OrderOutcome]) -> float | None:
    """The share of orders that arrive by their due date, of those that are still wanted."""
    wanted = [outcome.status for outcome in outcomes if outcome.status not in ("cancelled", "not planned")]
    return wanted.count("on time") / len(wanted) if wanted else None


def _outcome(
    order: Order,
    arrivals: dict[str, float | None],
    lost: dict[str, OrderStatus],
    events: Sequence[Event],
    slack: float,
) -> OrderOutcome:
    lots = lots_of(order)
    times = [time for lot in lots if lot not in lost and (time := arrivals.get(lot)) is not None]
    arrives = max(times) if len(times) == len(lots) else None
    in_time = [event for event in events if arrives is None or event.at <= arrives]
    due = next((event.due for event in reversed(in_time) if event.due is not None), order.due)
    if any(event.event == "order_cancelled" for event in in_time):
        return OrderOutcome(order, due, arrives, "cancelled")
    if arrives is None:
        return OrderOutcome(
            order, due, None, min((lost[lot] for lot in lots if lot in lost), default="not planned")
        )
    return OrderOutcome(order, due, arrives, "late" if arrives > due + slack else "on time")
