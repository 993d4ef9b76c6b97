"""What a book is worth to its entity."""

from dataclasses import replace

from ..entity_models.domain.plan import Plan
from ..protocols.messages import Offer
from .book import Book
from .view import PrivateView


def valuation(view: PrivateView, book: Book) -> Offer:
    """The supplier pays for holding up to the agreed date, and the buyer from then on."""
    schedule, change_cost = book.schedule, view.scenario.change_cost
    undelivered, rebooked, missed, cost = schedule.own
    for job, deal in book.sales.items():
        cost += deal.early_price * (deal.date - schedule.arrivals[job] + schedule.margins[job])
    for job, deal in book.purchases.items():
        cost += deal.early_price * (schedule.needs[job] - deal.date)
        if change_cost and job in view.agreed and deal.date != view.agreed[job]:
            cost += change_cost
    for root in sorted(book.left_out):
        price = _unserved_cost(view, root)
        undelivered, cost = undelivered + (price is None), cost + (price or 0.0)
    return Offer(undelivered=undelivered, rebooked=rebooked, missed=missed, price=cost)


def left_out_plan(view: PrivateView, book: Book) -> Plan:
    """The book's plan, with the orders that it leaves out."""
    plan, left_out = book.schedule.plan, sorted(book.left_out)
    unserved = [root for root in left_out if _unserved_cost(view, root) is not None]
    undelivered = {root: view.situation.now for root in left_out if root not in unserved}
    return replace(
        plan, unserved=(*plan.unserved, *unserved), undelivered={**plan.undelivered, **undelivered}
    )


def _unserved_cost(view: PrivateView, root: str) -> float | None:
    order = view.jobs[root].order
    return None if order is None else order.unserved_cost
