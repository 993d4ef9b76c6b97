"""What a `quantity_change` does to the orders. A job's quantity is fixed once work on its order has begun.

Until then the order itself changes. After that, further units are a new order `O1+1`. For fewer units the
order is cancelled, which turns what has been made into stock, and `O1+1` takes what is still wanted from it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from ..domain.demand import Order
from ..domain.events import Event
from ..domain.jobs import Job, explode, lots_of, root_of, whole_of
from ..domain.plan import Plan
from ..domain.scenario import Scenario
from ..domain.tolerance import LOAD_SLACK
from .state import stated_situation


@dataclass(frozen=True, slots=True)
class Amendments:
    """`orders` has those that were changed or added. The other fields are by the order that events name.

    `parts` are the orders that stand for it and are not cancelled, and `ordered` is its whole quantity.
    """

    orders: Mapping[str, Order] = field(default_factory=dict)
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ordered: Mapping[str, float] = field(default_factory=dict)

    def applied(self, orders: Sequence[Order]) -> tuple[Order, ...]:
        return tuple(({row.order: row for row in orders} | dict(self.orders)).values())

    def spread(self, event: Event) -> list[Event]:
        """A new due date or a cancellation holds for all the orders that stand for the one that it names."""
        if event.event == "quantity_change" or not (parts := self.parts.get(event.order or "")):
            return [event]
        return [event.model_copy(update={"order": name}) for name in parts]

    def after(
        self,
        event: Event,
        orders: Sequence[Order],
        jobs: Mapping[str, Job],
        started: Plan,
        events: Sequence[Event],
    ) -> tuple["Amendments", list[Event]]:
        """The amendments after a `quantity_change`, and the cancellations that it needs.

        `events` are those so far.
        """
        known = {row.order: row for row in self.applied(orders)}
        name, wanted = event.order or "", event.quantity
        gone = {each.order for each in events if each.event == "order_cancelled"}
        parts = [part for part in self.parts.get(name, (name,)) if part in known and part not in gone]
        if wanted is None or all(_is_delivered(known[part], started, event.at) for part in parts):
            return self, []
        lacking = wanted - self.ordered.get(name, known[parts[0]].quantity)
        begun = {root_of(row.job) for row in started.jobs}
        changed, cancelled, last = {}, [], known[parts[-1]]
        for order in [known[part] for part in reversed(parts)]:
            unsent = order.quantity - _sent(order, jobs, started)
            if begun.isdisjoint(lots_of(order)) and order.quantity + lacking > LOAD_SLACK:
                changed[order.order] = order.model_copy(update={"quantity": order.quantity + lacking})
                lacking = 0.0
            elif lacking < -LOAD_SLACK and unsent > LOAD_SLACK:
                cancelled.append(Event(at=event.at, event="order_cancelled", order=order.order))
                parts.remove(order.order)
                lacking += unsent
            if lacking >= -LOAD_SLACK:
                break
        if lacking > LOAD_SLACK:
            new = next(each for number in count(1) if (each := f"{name}+{number}") not in known)
            dues = [each.due for each in events if each.event == "due_change" and each.order == last.order]
            terms = {"order": new, "quantity": lacking, "placed": event.at, "due": [last.due, *dues][-1]}
            changed[new] = last.model_copy(update=terms | ({} if cancelled else _without_fees(last, lacking)))
            parts.append(new)
        amended = Amendments(
            {**self.orders, **changed}, {**self.parts, name: tuple(parts)}, {**self.ordered, name: wanted}
        )
        return amended, cancelled


def half_done(cancellations: Sequence[Event], jobs: Mapping[str, Job], started: Plan) -> list[str]:
    """The jobs between two stages, whose work these cancellations would throw away."""
    names = {event.order for event in cancellations}
    roots = {job.id for job in jobs.values() if job.order is not None and job.order.order in names}
    return [row.job for row in started.jobs if row.finish is None and root_of(row.job) in roots]


def _is_delivered(order: Order, started: Plan, now: float) -> bool:
    arrived = {row.job for row in started.jobs if row.arrives is not None and row.arrives < now}
    return arrived.issuperset(lots_of(order))


def _sent(order: Order, jobs: Mapping[str, Job], started: Plan) -> float:
    """The units that have left for the customer."""
    left = (jobs[row.job] for row in started.jobs if row.arrives is not None and row.job in jobs)
    roots = lots_of(order)
    return math.fsum(
        job.quantity for job in left if job.cover.source != "split" and whole_of(job, jobs).id in roots
    )


def _without_fees(order: Order, quantity: float) -> dict[str, object]:
    """The order that is topped up goes on paying the fees."""
    unserved = order.unserved_cost and order.unserved_cost * quantity / order.quantity
    return {"early_fee": 0.0, "late_fee": order.late_fee and 0.0, "unserved_cost": unserved}


class KnownAtNow(NamedTuple):
    """What a plan knows: the `events` up to `now`, and the `orders` that they have changed or added.

    Those that are `put_off` would throw half-done work away.
    """

    events: tuple[Event, ...] = ()
    orders: tuple[Order, ...] = ()
    put_off: tuple[Event, ...] = ()


def known_at_now(scenario: Scenario) -> KnownAtNow:
    past = scenario.past_events
    if all(event.event != "quantity_change" for event in past):
        return KnownAtNow(past)
    started, amendments, put_off = stated_situation(scenario).started, Amendments(), []
    jobs = explode(scenario, started.material)
    events: list[Event] = []
    for event in past:
        if event.event != "quantity_change":
            events += amendments.spread(event)
            continue
        # The stated work came first, whenever the change did.
        today = event.model_copy(update={"at": scenario.now})
        amended, cancelled = amendments.after(today, scenario.orders, jobs, started, events)
        if half_done(cancelled, jobs, started):
            put_off.append(event)
        else:
            amendments, events = amended, [*events, event, *cancelled]
    return KnownAtNow(tuple(events), tuple(amendments.orders.values()), tuple(put_off))
