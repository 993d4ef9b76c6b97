"""What taking on a job, losing one, or exchanging two would add to a maker's costs, given its other work.

Hundreds of sequences are priced at once, so the plant is simplified: jobs pass through it in one order, and
parallel machines act as one quicker machine. The maker's planner has the last word.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..protocols.messages import MarginalBids, Tender
from .commitments import Book
from .estimates import Routing
from .order_book import OrderBook
from .procurement import Buyer
from .quoting import Market

_MOST_PLACES = 16


class Work(NamedTuple):
    routing: Routing
    date: float
    late_price: float


_NOTHING = Work(Routing(0.0, (), 0.0, 0.0), 0.0, 0.0)


def answer_tender(
    orders: OrderBook, market: Market, buyer: Buyer, book: Book, sender: str, tender: Tender
) -> MarginalBids:
    terms = {orders.sold(sender, reference): (date, price) for reference, date, price in tender.held}
    planned: dict[str | None, Work] = {}
    for row in sorted(book.schedule.plan.jobs, key=lambda row: row.finish or 0.0):
        order, deal = orders.jobs[row.job].order, book.sales.get(row.job)
        place, date = (order.customer, order.due) if order else (deal.place, deal.date) if deal else ("", 0.0)
        if place and (routing := market.routing(row.job, place)):
            planned[row.job] = Work(routing, *terms.get(row.job) or (date, buyer.urgency(row.job)))
    places = {job: place for place, job in enumerate(planned)}
    held = [places.get(orders.sold(sender, reference)) for reference, _, _ in tender.held]
    offered = [
        routing and Work(routing, date, price)
        for goods, date, price in tender.offered
        for routing in [market.routing_of_need(goods)]
    ]
    costs = marginal_costs(list(planned.values()), held, offered)
    return MarginalBids(costs, tender.alternative)


def marginal_costs(
    sequence: Sequence[Work], held: Sequence[int | None], offered: Sequence[Work | None]
) -> tuple[tuple[float | None, ...], ...]:
    """A row for each `held` place that is given up, and a column for each job that is taken on.

    The first row gives up nothing, and the first column takes nothing on. What is not known stays None.
    """
    count = len(sequence)
    jobs = [*sequence, _NOTHING, *(work or _NOTHING for work in offered)]
    kept = np.tile(np.arange(count + 1), (len(held) + 1, 1))
    for row, place in enumerate(held, start=1):
        kept[row, count if place is None else place] = count
    trials = np.stack([_insertions(kept, job, jobs) for job in range(count, len(jobs))], axis=1)
    costs = _costs(trials.reshape(-1, count + 1), jobs).reshape(trials.shape[:-1]).min(axis=2)
    rows, columns = ([True, *(each is not None for each in listed)] for listed in (held, offered))
    return tuple(
        tuple(cost if is_held and is_offered else None for cost, is_offered in zip(row, columns, strict=True))
        for row, is_held in zip((costs - costs[0, 0]).tolist(), rows, strict=True)
    )


def _insertions(kept: NDArray[np.intp], job: int, jobs: Sequence[Work]) -> NDArray[np.intp]:
    """Each row of `kept`, whose last place is free, with the job at each of the places that suit its date."""
    length = kept.shape[1]
    due_before = sum(work.date < jobs[job].date for work in jobs[: length - 1])
    first = max(0, min(due_before - _MOST_PLACES // 2, length - _MOST_PLACES))
    places, columns = np.arange(first, min(first + _MOST_PLACES, length))[:, None], np.arange(length)
    return np.where(columns == places, job, kept[:, columns - (columns > places)])


def _costs(sequences: NDArray[np.intp], jobs: Sequence[Work]) -> NDArray[np.float64]:
    pools: dict[tuple[str, ...], int] = {(): 0}
    shape = max(len(work.routing.steps) for work in jobs), len(jobs)
    pool, time, occupied = np.zeros(shape, np.intp), np.zeros(shape), np.zeros(shape)
    for job, work in enumerate(jobs):
        for stage, (machines, duration) in enumerate(work.routing.steps):
            pool[stage, job] = pools.setdefault(machines, len(pools))
            time[stage, job], occupied[stage, job] = duration, duration / len(machines)
    ready, last_finish, late_price, price = np.array(
        [(way.ready, date - way.transit, rate, way.price) for way, date, rate in jobs]
    ).T
    trials = np.arange(len(sequences))
    free, total = np.full(len(pools) * len(trials), -np.inf), np.zeros(len(trials))
    for column in sequences.T:
        clock = ready[column]
        for stage in range(shape[0]):
            cells = pool[stage][column] * len(trials) + trials
            start = np.maximum(clock, free[cells])
            free[cells], clock = start + occupied[stage][column], start + time[stage][column]
            # A job that lacks this stage waits for nobody.
            free[: len(trials)] = -np.inf
        total += price[column] + late_price[column] * np.maximum(0.0, clock - last_finish[column])
    return total
