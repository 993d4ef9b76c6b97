"""An entity's second thoughts about who makes what, and about which orders to serve."""

from random import Random

from .book import Book
from .buyer import Buyer
from .market import Market, Source
from .view import PrivateView

_MOST_JOBS = 4


class Choices:
    """Changes the draft `book` at random. The rest of the wave finds out whether that pays."""

    def __init__(self, view: PrivateView, market: Market, buyer: Buyer, rng: Random, book: Book) -> None:
        self._view, self._market, self._buyer, self._rng, self._book = view, market, buyer, rng, book
        self._finishes = {row.job: row.finish or 0.0 for row in book.schedule.plan.jobs}
        book.made.update({row.job: row.site for row in book.schedule.plan.jobs if row.job in book.made})

    def reconsider(self) -> None:
        book, view = self._book, self._view
        movable = [job for job in (*book.made, *book.purchases, *book.awards) if self._alternatives(job)]
        optional = [root for root in view.orders if self._is_optional(root)]
        if not movable and not optional:
            return
        job = self._rng.choice(movable + optional)
        if job in optional and (job not in movable or self._rng.random() < 0.5):
            self._toggle(job)
        else:
            self._move_near(job, movable)

    def _is_optional(self, root: str) -> bool:
        book, order = self._book, self._view.jobs[root].order
        if root in book.left_out:
            return order is not None and bool(self._market.sources(root, order.customer))
        is_placed = root in book.made or root in book.awards
        return is_placed and order is not None and order.unserved_cost is not None

    def _toggle(self, root: str) -> None:
        if root in self._book.left_out:
            self._buyer.place_order(root)
        else:
            self._buyer.leave_out(root)

    def _move_near(self, first: str, movable: list[str]) -> None:
        """A single job rarely fills or frees a truck, so its neighbours in time may move with it."""
        movable.sort(key=lambda job: (job != first, abs(self._wanted(job) - self._wanted(first))))
        target, together = self._rng.choice(self._alternatives(first)), self._rng.random() < 0.5
        alike = [job for job in movable if job.count("/") == first.count("/")]
        if together:
            alike = [job for job in alike if self._place(job) == self._place(first)]
        for job in alike[: self._rng.randint(1, _MOST_JOBS)]:
            options = self._alternatives(job)
            same = [each for each in options if (each.maker, each.site) == (target.maker, target.site)]
            if options := same if together or job == first else options:
                self._move(job, self._rng.choice(options))

    def _move(self, job: str, source: Source) -> None:
        book = self._book
        place, wanted, urgency = self._place(job), self._wanted(job), self._buyer.urgency(job)
        sale = book.sales.get(job)
        patron = book.awards.get(job) if job not in self._view.orders else None
        self._buyer.drop(job)
        self._buyer.assign(job, place, source, wanted, urgency)
        if sale is not None:
            book.sales[job] = sale
        if patron is not None:
            book.awards[job] = patron

    def _alternatives(self, job: str) -> list[Source]:
        if job not in self._view.contested:
            return []
        book = self._book
        sources = self._buyer.within_reach(self._market.sources(job, self._place(job)))
        if job not in book.made:
            maker = book.purchases[job].partner if job in book.purchases else book.awards[job]
            return [source for source in sources if source.maker != maker]
        is_sold = job in book.sales or job in book.awards
        # The planner itself chooses among the entity's sites, unless bought parts tie the job to one.
        is_tied = any(part in book.purchases for part in self._view.jobs[job].children)
        return [
            source
            for source in sources
            if (not is_sold if source.site is None else is_tied and source.site != book.made[job])
        ]

    def _place(self, job: str) -> str:
        book, details = self._book, self._view.jobs[job]
        if details.order is not None:
            return details.order.customer
        deal = book.sales.get(job) or book.purchases.get(job)
        return deal.place if deal else book.made[details.parent or ""]

    def _wanted(self, job: str) -> float:
        book, order = self._book, self._view.jobs[job].order
        if order is not None:
            return order.due
        deal = book.sales.get(job) or book.purchases.get(job)
        return deal.asked or 0.0 if deal else self._finishes.get(job, 0.0)
