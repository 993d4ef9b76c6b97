"""A company runs the verifier on its own plan before it stands by it."""

from dataclasses import replace
from typing import NamedTuple

from ..entity_models.domain.demand import Order, Pin
from ..entity_models.domain.jobs import Job
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.scenario import Scenario
from ..entity_models.problem.past import combine
from ..entity_models.verify import verify
from .commitments import Book, unserved_cost
from .order_book import OrderBook


class SelfCheck(NamedTuple):
    """`cost` is what the plan really costs, apart from amounts that no plan of this round can change."""

    faults: tuple[str, ...]
    cost: float


def self_check(orders: OrderBook, book: Book) -> SelfCheck:
    """To the verifier, a call-off is an order with the agreed date as deadline, and a purchase a release."""
    started, plan, events = orders.situation.started, book.schedule.plan, orders.situation.events
    jobs, scenario = _jobs(orders, book), _scenario(orders, book)
    left_out = {*plan.undelivered, *plan.unserved}
    roots = [job for job in book.made if jobs[job].parent is None and job not in left_out]
    may_miss = [job.id for job in jobs.values() if job.id not in book.sales]
    past = Plan(started.jobs, started.operations, started.routes)
    future = Plan(plan.jobs, plan.operations, plan.routes)
    whole = combine(past, future)
    verdict = verify(scenario, whole, events=events, missed=may_miss, roots=roots, jobs=jobs, past=past)
    unserved = sum(unserved_cost(orders, root) or 0.0 for root in (*plan.unserved, *sorted(book.left_out)))
    return SelfCheck(
        tuple(map(str, verdict.violations)), verdict.cost["total"] + unserved + _waiting(orders, book)
    )


def _jobs(orders: OrderBook, book: Book) -> dict[str, Job]:
    named = [each.id for job in (*book.made, *orders.past.jobs) for each in orders.path_up(job)]
    own = dict.fromkeys(named)
    jobs = {}
    for job in (details for details in orders.jobs.values() if details.id in own):
        dates = [book.purchases[part].date for part in job.children if part in book.purchases]
        dates += [orders.arrival(part) for part in job.children if part in orders.deliveries]
        jobs[job.id] = replace(
            job,
            parent=job.parent or None,
            children=tuple(
                part for part in job.children if part not in book.purchases and part not in orders.deliveries
            ),
            release=max([job.release, *dates]),
            order=job.order or (None if job.parent else _as_order(orders, book, job)),
        )
    return jobs


def _as_order(orders: OrderBook, book: Book, job: Job) -> Order:
    deal = book.sales.get(job.id)
    goods = {"order": job.id, "product": job.product, "quantity": job.quantity}
    if deal is None:
        return Order.model_construct(
            None, **goods, customer=orders.sales[job.id].call_off.place, due=0, late_cost=0
        )
    early_cost = deal.early_price / job.quantity
    return Order.model_construct(None, **goods, customer=deal.place, due=deal.date, early_cost=early_cost)


def _scenario(orders: OrderBook, book: Book) -> Scenario:
    """Trucks come when their suppliers say, and a carrier accounts for the runs that it shares out."""
    scenario, partners = orders.scenario, orders.partners
    trucks = {tour: date for dates in book.trucks.values() for tour, date in dates}
    tours = [
        row.model_copy(update={"available": trucks[row.available]})
        if isinstance(row.available, str) and row.available in trucks
        else row
        for row in scenario.tours
    ]
    timetable = [
        row.model_copy(update={"cost": 0.0}) if row.service in partners.carriers else row
        for row in scenario.timetable
    ]
    places = [(deal.parent, deal.place) for deal in book.purchases.values()]
    places += [(orders.jobs[job].parent or "", supply.site) for job, supply in orders.deliveries.items()]
    pins = [*scenario.pins, *(Pin.model_construct(job=job, site=site) for job, site in places)]
    progress = [row for row in scenario.progress if row.job in orders.past.jobs]
    return scenario.model_copy(
        update={"tours": tours, "timetable": timetable, "pins": pins, "progress": progress}
    )


def _waiting(orders: OrderBook, book: Book) -> float:
    """The holding of bought parts, from the agreed date or their arrival until their parent is finished."""
    finishes = {row.job: row.finish for row in book.schedule.plan.jobs}
    waits = [(deal.parent, deal.early_price, deal.date) for deal in book.purchases.values()]
    waits += [
        (orders.jobs[job].parent or "", each.holding, each.date) for job, each in orders.deliveries.items()
    ]
    return sum(
        rate * (finish - since) for job, rate, since in waits if (finish := finishes.get(job)) is not None
    )
