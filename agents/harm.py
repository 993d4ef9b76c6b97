"""What late parts cost a company: its own costs, and what it owes its buyers because of them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..entity_models.domain.plan import Plan
from ..entity_models.problem.past import combine
from ..entity_models.replay.plans import unsent
from ..protocols.messages import Damage
from .commitments import Book
from .order_book import OrderBook
from .records import Commitments, FloorReport, Purchase
from .schedule import Schedule
from .self_check import self_check
from .standing import Standing


class Delay(NamedTuple):
    """Goods that were `agreed` for one date and come at another."""

    agreed: float
    date: float


class _Execution(NamedTuple):
    """A plan since the last round, and the dates at which its bought parts come."""

    plan: Plan
    parts: Mapping[str, float]


class Harm:
    """Carries the last round's plan out again from that round on, with the parts on time and with them late.

    Both have the company's own events, so the difference is what its suppliers have caused. If the late
    parts miss a transport, the `fallback` shows what was done instead.
    """

    def __init__(
        self,
        orders: OrderBook,
        report: FloorReport,
        before: Commitments,
        fallback: Book,
        delays: Mapping[str, Delay],
    ) -> None:
        self._before, self._fallback, self._delays = before, fallback, delays
        self._suppliers = {job: orders.purchases[job].supplier for job in delays}
        self._report = _at_last_round(orders, report, before)
        self._orders, self._book = self._carried_on(())
        self._actual = combine(orders.situation.started, fallback.schedule.plan)
        self._left_out = {*fallback.left_out, *fallback.schedule.plan.unserved}
        self._roots = self._complete(self._book.schedule.plan) & (
            self._complete(self._actual) | self._left_out
        )
        self._on_time = _Execution(self._book.schedule.plan, {})
        self._outcomes: dict[frozenset[str], tuple[float, dict[str, float]]] = {}

    def is_late_anyway(self, job: str, agreed: float) -> bool:
        """Whether a job that it has sold would miss its date even with all parts on time."""
        return self._outcome(frozenset())[1].get(job, math.inf) > agreed + self._orders.tolerance.slack

    def by_job(self, owed: Mapping[str, Damage]) -> dict[str, float]:
        """Suppliers share the harm by what each would have caused alone, and their parts by their delays."""
        names = frozenset(self._suppliers.values())
        total = self._harm(names, owed)
        alone = {name: self._harm(frozenset([name]), owed) if total else 0.0 for name in sorted(names)}
        lengths = {job: delay.date - delay.agreed for job, delay in self._delays.items()}
        harm: dict[str, float] = {}
        for name, amount in apportioned(total, alone).items():
            harm |= apportioned(
                amount, {job: lengths[job] for job in lengths if self._suppliers[job] == name}
            )
        return harm

    def _harm(self, suppliers: frozenset[str], owed: Mapping[str, Damage]) -> float:
        """Of the damages `owed` for its sold jobs, only the part counts that these suppliers have caused."""
        (cost, late), (usual, on_time) = self._outcome(suppliers), self._outcome(frozenset())
        for job, damage in owed.items():
            agreed, date, amount = damage.agreed, damage.noticed, damage.in_fallback
            if job in late and job in on_time and date > agreed:
                cost += amount * max(0.0, min(late[job], date) - max(on_time[job], agreed)) / (date - agreed)
        return max(0.0, cost - usual)

    def _outcome(self, suppliers: frozenset[str]) -> tuple[float, dict[str, float]]:
        """The cost and the arrivals if only these suppliers are late."""
        if suppliers not in self._outcomes:
            execution = self._on_time
            if suppliers:
                plan = self._carried_on(suppliers)[1].schedule.plan
                execution = _Execution(
                    plan if self._complete(plan) >= self._roots else self._actual, self._late(suppliers)
                )
            arrivals = {row.job: row.arrives for row in execution.plan.jobs if row.arrives is not None}
            self._outcomes[suppliers] = self._cost(execution, arrivals), arrivals
        return self._outcomes[suppliers]

    def _late(self, suppliers: Collection[str]) -> dict[str, float]:
        return {job: delay.date for job, delay in self._delays.items() if self._suppliers[job] in suppliers}

    def _carried_on(self, suppliers: Collection[str]) -> tuple[OrderBook, Book]:
        before, late = self._before, self._late(suppliers)
        purchases = (_coming_at(row, late[row.job]) if row.job in late else row for row in before.purchases)
        trucks = {name: dict(dates) for name, dates in self._fallback.trucks.items() if name in suppliers}
        before = replace(before, purchases=tuple(purchases), trucks={**before.trucks, **trucks})
        orders = OrderBook(self._report, before)
        standing = Standing(orders, before, ())
        standing.notices()
        return orders, standing.book

    def _complete(self, plan: Plan) -> set[str]:
        """The top jobs of the last plan that this one delivers."""
        arrived = {row.job for row in plan.jobs if row.arrives is not None}
        roots = {job: self._orders.jobs[job].root for job in self._book.made}
        return set(roots.values()) - {root for job, root in roots.items() if job not in arrived}

    def _cost(self, execution: _Execution, arrivals: Mapping[str, float]) -> float:
        orders, book, complete = self._orders, self._book.draft(), self._complete(execution.plan)
        book.made = {
            job: site for job, site in book.made.items() if orders.jobs[job].root in complete & self._roots
        }
        book.left_out = frozenset(self._roots - complete).intersection(orders.orders)
        book.schedule = Schedule(_only(execution.plan, book.made))
        book.sales = {
            job: deal.on(max(deal.date if deal.anchor is None else deal.anchor, arrivals.get(job, -math.inf)))
            for job, deal in book.sales.items()
        }
        for job, (agreed, _) in self._delays.items():
            if job in book.purchases:
                book.purchases[job] = book.purchases[job].on(execution.parts.get(job, agreed))
            elif job in orders.deliveries:
                orders.expect(job, execution.parts.get(job, agreed))
        return self_check(orders, book).cost


def _at_last_round(orders: OrderBook, report: FloorReport, before: Commitments) -> FloorReport:
    """The floor as it was then, but with the events that have happened since."""
    situation, started = report.situation, report.situation.started
    since = situation.since or 0.0
    receipts = {job: time for job, time in report.receipts.items() if time <= since}
    ahead, steps = (
        {row.job for row in before.plan.jobs},
        {(row.job, row.stage) for row in before.plan.operations},
    )
    operations = tuple(row for row in started.operations if (row.job, row.stage) not in steps)
    awaited = [*(job for job in orders.purchases if job not in receipts), *(job for job, _ in steps)]
    unfinished = {each.id for job in awaited for each in orders.path_up(job)}
    begun = {row.job for row in operations}
    jobs = (
        row
        if row.job not in ahead
        else replace(unsent(row), finish=None if row.job in unfinished else row.finish)
        for row in started.jobs
        if row.job not in ahead or row.job in begun or row.job not in unfinished
    )
    routes = tuple(route for route in started.routes if ahead.isdisjoint(route.jobs))
    then = replace(started, jobs=tuple(jobs), operations=operations, routes=routes)
    return replace(report, situation=replace(situation, now=since, started=then), receipts=receipts)


def _coming_at(purchase: Purchase, date: float) -> Purchase:
    return replace(purchase, date=date) if purchase.expected is None else replace(purchase, expected=date)


def _only(plan: Plan, jobs: Collection[str]) -> Plan:
    routes = (replace(route, jobs=tuple(job for job in route.jobs if job in jobs)) for route in plan.routes)
    return replace(
        plan,
        jobs=tuple(row for row in plan.jobs if row.job in jobs),
        operations=tuple(row for row in plan.operations if row.job in jobs),
        routes=tuple(route for route in routes if route.jobs),
        undelivered={},
        unserved=(),
    )


def apportioned(amount: float, weights: Mapping[str, float]) -> dict[str, float]:
    """In proportion to the weights, or equally if all are zero."""
    total = sum(weights.values())
    return {
        name: amount * (weight / total if total else 1 / len(weights)) for name, weight in weights.items()
    }
