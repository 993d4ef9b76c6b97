"""An entity's book at the start of a round, and what the news of its partners changes in it."""

from collections import defaultdict

from ..entity_models.domain.plan import Agreement, Plan
from ..protocols.messages import Message, Notice
from ..protocols.offers import TOLERANCE
from .book import Book, Deal
from .desk import Schedule
from .view import PrivateView


def standing_book(view: PrivateView) -> Book:
    """The orders that can be carried on with. Their schedule and their prices are still to come."""
    standing = view.situation.standing or Plan()
    rows = {row.job: row for row in standing.jobs if row.job in view.sites and _is_carried(view, row.job)}
    book = Book(
        Schedule(),
        made={job: row.site for job, row in rows.items()},
        awards={
            root: maker if patron == view.name else patron for root, (maker, patron) in view.awards.items()
        },
        left_out=frozenset(standing.unserved),
        trucks={supplier: tuple(sorted(dates.items())) for supplier, dates in view.trucks.items()},
        taken=dict(view.taken),
        booked=view.booked,
    )
    for row in view.situation.agreements:
        if row.supplier == view.name and row.job in rows:
            book.sales[row.job] = _deal(row, row.buyer, rows[row.job].arrives)
        elif row.buyer == view.name and row.job in view.jobs and _is_carried(view, row.job):
            book.purchases[row.job] = _deal(row, row.supplier, view.held.get(row.job))
    book.told = {buyer: running_trucks(view, standing, buyer) for buyer in view.handovers}
    return book


def running_trucks(view: PrivateView, plan: Plan, buyer: str) -> tuple[tuple[str, float], ...]:
    """The arrival of each tour that runs, of those that the buyer may send on."""
    tours = view.handovers[buyer]
    rows = (*plan.jobs, *view.situation.started.jobs)
    return tuple(
        sorted({row.via: row.arrives or 0.0 for row in rows if row.via and row.via in tours}.items())
    )


def delay_notices(view: PrivateView) -> list[Message]:
    """For each buyer, the jobs that the events have pushed past their agreed dates."""
    situation = view.situation
    arrivals = {row.job: row.arrives for row in (situation.standing or Plan()).jobs}
    late = defaultdict(list)
    for row in situation.agreements:
        arrival = arrivals.get(row.job)
        if row.supplier == view.name and row.buyer in view.partners and arrival is not None:
            is_news = arrival > situation.now or row.job not in view.gone
            if is_news and arrival > row.date + TOLERANCE:
                late[row.buyer].append((row.job, arrival))
    return [Message(view.name, buyer, Notice(tuple(dates))) for buyer, dates in late.items()]


def _is_carried(view: PrivateView, job: str) -> bool:
    return job.partition("/")[0] in view.carried


def _deal(agreement: Agreement, partner: str, arrival: float | None) -> Deal:
    is_late = arrival is not None and arrival > agreement.date + TOLERANCE
    date = arrival if is_late else agreement.date
    return Deal(partner, agreement.site, 0.0, 0.0, asked=date, promised=date, anchor=agreement.date)
