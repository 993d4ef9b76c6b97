"""Turns an entity's deals and its stance into the dates and prices that its planner works to."""

import math
from collections import defaultdict
from collections.abc import Collection
from random import Random

from ..entity_models.problem.model import Due, Supply
from ..protocols.party import Stance
from .book import Book, Deal
from .desk import Terms


def terms_of(book: Book, stance: Stance, partners: Collection[str], rng: Random) -> Terms:
    """Dates with anyone but the `partners` at the table stay as agreed."""
    sales = _open_to_change(book.sales, stance.late_price, stance, partners, rng)
    purchases = _open_to_change(book.purchases, stance.hurry_price, stance, partners, rng)
    dues = {job: _due(deal, deal.partner in partners, sales.get(job)) for job, deal in book.sales.items()}
    supplies: dict[str, list[Supply]] = defaultdict(list)
    for job, deal in book.purchases.items():
        supply = _supply(job, deal, deal.partner in partners, purchases.get(job), stance)
        supplies[job.rpartition("/")[0]].append(supply)
    return Terms(dues, {job: tuple(listed) for job, listed in supplies.items()})


def _open_to_change(
    deals: dict[str, Deal], price: float | None, stance: Stance, partners: Collection[str], rng: Random
) -> dict[str, float]:
    """The price of each date that may be broken."""
    if price is None:
        return {}
    jobs = [job for job, deal in deals.items() if deal.partner in partners]
    if stance.jobs is not None and len(jobs) > stance.jobs:
        centre = deals[rng.choice(jobs)].asked or 0.0
        jobs.sort(key=lambda job: (abs((deals[job].asked or 0.0) - centre), rng.random()))
        del jobs[stance.jobs :]
    return {job: price * deals[job].late_price for job in jobs}


def _due(deal: Deal, is_present: bool, price: float | None) -> Due:
    date = deal.asked if is_present else deal.date
    assert date is not None
    if price is None:
        return Due(deal.place, date, date, date, deal.early_price, deal.late_price)
    return Due(deal.place, date, date, math.inf, deal.early_price, price)


def _supply(job: str, deal: Deal, is_present: bool, price: float | None, stance: Stance) -> Supply:
    holding = deal.early_price
    if deal.promised is None:
        return Supply(job, deal.place, deal.soonest, deal.soonest, holding)
    if not is_present:
        date = deal.date + deal.cushion
        return Supply(job, deal.place, date, date, holding, holding)
    date = deal.promised + deal.cushion
    earliest = date if price is None else date - stance.reach * max(0.0, deal.promised - deal.soonest)
    return Supply(job, deal.place, earliest, date, holding, holding * stance.wait_price, price or 0.0)
