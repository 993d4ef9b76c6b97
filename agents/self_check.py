"""A company runs the verifier on its own plan before it stands by it."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ..entity_models.domain.demand import Order
from ..entity_models.domain.jobs import Job, root_of
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.scenario import Scenario
from ..entity_models.problem.past import combine, settled
from ..entity_models.verify import verify
from .commitments import Book, dissolved_lots, unserved_cost
from .order_book import ELSEWHERE, OrderBook


class SelfCheck(NamedTuple):
    """`cost` is what the plan really costs, apart from amounts that no plan of this round can change."""

    faults: tuple[str, ...]
    cost: float


def self_check(orders: OrderBook, book: Book) -> SelfCheck:
    """To the verifier, a call-off is an order with the agreed date as deadline."""
    orders.use(book.material)
    started, plan, events = orders.situation.started, book.schedule.plan, orders.situation.events
    bought = {
        job: (supply.site, supply.date) for job, supply in orders.deliveries.items() if job in orders.jobs
    }
    bought |= {job: (deal.place, deal.date) for job, deal in book.purchases.items()}
    jobs = _jobs(orders, book, bought)
    left_out = {*plan.undelivered, *plan.unserved}
    roots = [job for job in book.made if job == jobs[job].root and job not in left_out]
    may_miss = [job.id for job in jobs.values() if job.id not in book.sales]
    stopped = orders.material_scope(book.made)[1].started.undelivered if book.nets else {}
    freed = {root: at for root, at in stopped.items() if at == 0} | dict.fromkeys(
        dissolved_lots(orders, book), 0.0
    )
    past = Plan(started.jobs, started.operations, started.routes, freed, material=book.material)
    whole = combine(past, Plan(plan.jobs, plan.operations, plan.routes))
    verdict = verify(
        _scenario(orders, book),
        settled(whole, jobs, {job: date for job, (_, date) in bought.items()}),
        events=events,
        missed=may_miss,
        roots=roots,
        jobs=jobs,
        past=past,
        bought={job: arrival for job, arrival in bought.items() if job in jobs},
    )
    unserved = sum(unserved_cost(orders, root) or 0.0 for root in (*plan.unserved, *sorted(book.left_out)))
    return SelfCheck(tuple(map(str, verdict.violations)), verdict.cost["total"] + unserved)


def _jobs(orders: OrderBook, book: Book, bought: Collection[str]) -> dict[str, Job]:
    """The trees that the company has a hand in, down to the parts that it buys."""
    roots = {orders.jobs[job].root for job in (*book.made, *orders.past.jobs, *bought)} - book.awards.keys()
    roots.update(root for root in book.awards if root in book.made)
    # A lot and its parts lie in different trees, as those are named after its takers.
    roots.update(
        book.material.lots, (root_of(job) for job, cover in book.material.covers.items() if cover.lot)
    )
    jobs: dict[str, Job] = {}
    for job in orders.jobs.values():
        if job.root in roots and (not job.parent or (job.parent in jobs and job.parent not in bought)):
            jobs[job.id] = replace(job, children=()) if job.id in bought else job
            if job.parent == ELSEWHERE:
                jobs[job.id] = replace(job, parent=None, order=_as_order(orders, book, job))
    return {job: details for job, details in jobs.items() if details.parent or job not in bought}


def _as_order(orders: OrderBook, book: Book, job: Job) -> Order:
    deal = book.sales.get(job.id)
    goods = {"order": job.id, "product": job.product, "quantity": job.quantity}
    if deal is None:
        return Order.model_construct(
            None, **goods, customer=orders.call_offs[job.id].place, due=0, late_cost=0
        )
    early_cost = deal.early_price / job.quantity
    return Order.model_construct(None, **goods, customer=deal.place, due=deal.date, early_cost=early_cost)


def _scenario(orders: OrderBook, book: Book) -> Scenario:
    """Trucks come when their suppliers say, and a carrier accounts for the runs that it shares out."""
    scenario, partners = orders.scenario, orders.partners
    trucks = book.truck_arrivals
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
    progress = [row for row in scenario.progress if row.job in orders.past.jobs]
    return scenario.model_copy(update={"tours": tours, "timetable": timetable, "progress": progress})
