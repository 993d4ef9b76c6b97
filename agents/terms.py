"""Turns a book's deals and the mediator's stance into the dates and prices that a company plans against."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from random import Random

from ..entity_models.problem.model import Due, Supply
from ..protocols.stance import FIRM, Stance
from .commitments import Book, Deal
from .schedule import Terms


def terms_of(
    book: Book,
    stance: Stance,
    partners: Collection[str],
    rng: Random,
    step: float,
    news: Collection[str] = (),
) -> Terms:
    """Dates with anyone but the `partners` in the meeting stay as agreed. Others move by whole `step`s."""
    sales, purchases = _open_to_change(book, stance, partners, rng, news)
    factors = _factors(stance.spread, rng)
    dues = {
        job: _due(deal, deal.partner in partners, stance if job in sales else FIRM, factors)
        for job, deal in book.sales.items()
    }
    supplies: dict[str, list[Supply]] = defaultdict(list)
    for job, deal in book.purchases.items():
        supply = _supply(
            job, deal, deal.partner in partners, stance if job in purchases else FIRM, factors, step
        )
        supplies[deal.parent].append(supply)
    focus = set() if stance.jobs is None else {*sales, *(book.purchases[job].parent for job in purchases)}
    return Terms(dues, {job: tuple(listed) for job, listed in supplies.items()}, focus)


def on_agreed_dates(terms: Terms, book: Book) -> Terms:
    """The terms held to the agreed dates. A partner may have time to spare, but using it moves a date."""

    def due_of(due: Due, deal: Deal) -> Due:
        if deal.anchor is None or deal.promised is None or deal.date >= due.due:
            return due
        deadline = deal.date if due.deadline == due.due else due.deadline
        return replace(due, early_before=deal.date, due=deal.date, deadline=deadline)

    def supply_of(supply: Supply, deal: Deal) -> Supply:
        if deal.anchor is None or not deal.fits or deal.date + deal.cushion <= supply.date:
            return supply
        return replace(supply, earliest=deal.date + deal.cushion, date=deal.date + deal.cushion)

    return terms._replace(
        dues={job: due_of(due, book.sales[job]) for job, due in terms.dues.items()},
        supplies={
            parent: tuple(supply_of(supply, book.purchases[supply.job]) for supply in listed)
            for parent, listed in terms.supplies.items()
        },
    )


def with_new_sales_last(terms: Terms, book: Book) -> Terms:
    """A new call-off comes as soon as it can without breaking a date that stands."""
    new = (job for job, deal in book.sales.items() if deal.anchor is None)
    return terms._replace(dues=terms.dues | {job: replace(terms.dues[job], deadline=math.inf) for job in new})


def regrouped(terms: Terms, book: Book) -> Terms:
    """The same dates and prices, after the book's lots or call-offs have changed."""
    known = terms.parts
    supplies: dict[str, tuple[Supply, ...]] = defaultdict(tuple)
    for job, deal in book.purchases.items():
        is_new = deal.promised is None or job not in known
        supplies[deal.parent] += (_supply(job, deal, True, FIRM, iter(()), 1.0) if is_new else known[job],)
    return Terms({job: terms.dues[job] for job in book.sales}, dict(supplies))


def _open_to_change(
    book: Book, stance: Stance, partners: Collection[str], rng: Random, news: Collection[str]
) -> tuple[set[str], set[str]]:
    """The sales and purchases in the meeting: all, or those of a few jobs that finish near one another."""
    sales = {job for job, deal in book.sales.items() if deal.partner in partners and stance.moves_sales}
    purchases = {
        job for job, deal in book.purchases.items() if deal.partner in partners and stance.moves_purchases
    }
    if stance.jobs is None or not (sales or purchases) or (book.nets and book.is_stale):
        return sales, purchases
    movable = sales | {book.purchases[job].parent for job in purchases}
    jobs = [job for job in book.made if job in movable]
    finishes = {row.job: row.finish or 0.0 for row in book.schedule.plan.jobs}
    heard = sorted(finishes[job] for job in jobs if job in news and job in finishes)
    centre = heard[len(heard) // 2] if heard else finishes.get(rng.choice(jobs), 0.0)
    jobs.sort(key=lambda job: abs(finishes.get(job, centre) - centre) * (0.5 + rng.random()))
    disputed = [job for job in sales if not book.sales[job].fits]
    disputed += [book.purchases[job].parent for job in purchases if not book.purchases[job].fits]
    chosen = {*jobs[: stance.jobs], *disputed}
    return sales & chosen, {job for job in purchases if book.purchases[job].parent in chosen}


def _factors(spread: float, rng: Random) -> Iterator[float]:
    while True:
        yield spread ** (2 * rng.random() - 1)


def _due(deal: Deal, is_present: bool, stance: Stance, factors: Iterator[float]) -> Due:
    date = deal.asked if is_present else deal.date
    assert date is not None
    early_rate = deal.early_price * stance.early_price
    if stance.late_price is None:
        # A buyer who cannot be asked gets a job that has lost its plan as soon as it pays.
        deadline = date if is_present or deal.promised is not None else math.inf
        return Due(deal.place, date, date, deadline, early_rate, deal.late_price)
    return Due(
        deal.place,
        date,
        date,
        math.inf,
        early_rate * next(factors),
        deal.late_price * stance.late_price * next(factors),
    )


def _supply(
    job: str, deal: Deal, is_present: bool, stance: Stance, factors: Iterator[float], step: float
) -> Supply:
    holding = deal.early_price
    if deal.promised is None:
        return Supply(job, deal.place, deal.soonest, deal.soonest, holding, stage=deal.stage)
    date = (deal.promised if is_present else deal.date) + deal.cushion
    date += step * math.ceil(stance.patience * deal.lead / step)
    wait_price = holding * stance.wait_price
    if stance.hurry_price is None:
        return Supply(job, deal.place, date, date, holding, wait_price, stage=deal.stage)
    slack = max(0.0, deal.promised - deal.soonest)
    earliest = date - min(slack, step * math.ceil(stance.reach * slack / step))
    return Supply(
        job,
        deal.place,
        earliest,
        date,
        holding,
        wait_price * next(factors),
        deal.late_price * stance.hurry_price * next(factors),
        deal.stage,
    )
