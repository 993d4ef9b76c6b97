"""Tries other sources for a company's jobs than its estimates prefer."""

from collections import Counter
from random import Random

from ..entity_models.domain.jobs import Job
from ..entity_models.solvers.material import Avoided
from .commitments import Book
from .order_book import OrderBook

_CHANCE_OF_LIFTING = 0.25


def has_sources_to_vary(orders: OrderBook) -> bool:
    return orders.has_material and any(count > 1 for count in _source_counts(orders).values())


def vary_sources(orders: OrderBook, book: Book, rng: Random) -> bool:
    """Makes one job avoid its present source, or lets one return to it. False if no job has a choice.

    Netting knows suppliers only by their quotes, so it may give stock to the order that needs it least.
    What a job avoids stays in the book, or the next netting would undo a change that has paid.
    """
    counts = _source_counts(orders)
    jobs = (orders.jobs[job] for job in (*book.made, *book.purchases) if job not in orders.begun)
    in_use = [
        _source_of(orders, book, job)
        for job in jobs
        if counts[job.product] > 1 and not job.is_lot and job.cover.source not in ("split", "transfer")
    ]
    from_stock = [source for source in in_use if source.kind == "stock"]
    if book.avoided and (not in_use or rng.random() < _CHANCE_OF_LIFTING):
        lifted = rng.choice(book.avoided)
        book.avoided = tuple(source for source in book.avoided if source != lifted)
    elif in_use:
        new = rng.choice(from_stock if from_stock and rng.random() < 0.5 else in_use)
        book.avoided = (*(source for source in book.avoided if source.job != new.job), new)
    else:
        return False
    book.outdate()
    return True


def _source_counts(orders: OrderBook) -> Counter[str]:
    """In how many ways each product can be had. All its suppliers together are one."""
    scenario = orders.scenario
    made = {(row.site, row.product) for rows in (scenario.operations, scenario.outsourcing) for row in rows}
    stocked = {(row.site, row.product) for row in scenario.stock}
    products = [product for _, product in (*made, *stocked)] + [row.product for row in scenario.purchasing]
    return Counter([*products, *orders.partners.of_product])


def _source_of(orders: OrderBook, book: Book, job: Job) -> Avoided:
    whole, cover = job, job.cover
    while (above := orders.jobs.get(whole.parent or "")) and above.cover.source in ("split", "transfer"):
        whole = above
    if job.id in book.purchases:
        return Avoided(whole.id, job.product, "call_off", book.purchases[job.id].place)
    if cover.source == "lot":
        cover = orders.jobs[cover.lot or ""].cover
    return Avoided(whole.id, job.product, cover.source, cover.site or book.made[job.id], cover.supplier)
