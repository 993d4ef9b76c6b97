"""Takes jobs into an entity's book and out of it, and decides who makes their parts."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from random import Random

from ..entity_models.domain.jobs import Job
from ..entity_models.problem.build import order_due
from ..entity_models.problem.ways import Catalogue
from ..protocols.messages import Call
from .book import Book, Deal
from .market import Market, Source
from .view import PrivateView

# Stated prices are blurred, so that they do not give away the terms of the customer's order.
_BLUR = 1.25
# Missing a deadline by a whole lead time counts like making the job this many times over.
_DEADLINE_WEIGHT = 10.0


@dataclass(slots=True)
class Outbox:
    """What a draft has still to tell each partner."""

    calls: dict[str, dict[str, Call]] = field(default_factory=lambda: defaultdict(dict))
    withdrawn: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    refused: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    hopes: set[str] = field(default_factory=set)
    """The suppliers whose trucks the plan counts on without their word."""

    def __bool__(self) -> bool:
        return bool(self.hopes) or any(
            any(box.values()) for box in (self.calls, self.withdrawn, self.refused)
        )


class Buyer:
    """Works on the draft `book`. It prefers makers among the `partners` at the table."""

    def __init__(self, view: PrivateView, market: Market, rng: Random, book: Book) -> None:
        self._view, self._market, self._rng = view, market, rng
        self._catalogue = Catalogue(view.scenario)
        self._anchors = {(row.job, row.supplier, row.buyer): row.date for row in view.situation.agreements}
        self._urgencies: dict[str, float] = {}
        self._orders = set(view.orders)
        self.begin(book, ())

    def begin(self, book: Book, partners: Collection[str]) -> None:
        self._book, self._partners, self.outbox = book, partners, Outbox()

    def place_order(self, root: str, source: Source | None = None) -> None:
        """Have one of its own top jobs made, or leave it out if nobody can."""
        order = self._view.jobs[root].order
        assert order is not None
        self._book.left_out -= {root}
        source = source or self._best(root, order.customer, order.due, self.urgency(root))
        if source is None:
            self.leave_out(root)
        else:
            self.assign(root, order.customer, source, order.due, self.urgency(root))

    def leave_out(self, root: str) -> None:
        self.drop(root)
        self._book.left_out |= {root}

    def accept(self, buyer: str, call: Call, date: float | None) -> None:
        """Take on a job that a partner has awarded, or refuse it."""
        self.drop(call.job)
        order = self._view.jobs[call.job].order
        wanted = order.due if order is not None else date or 0.0
        own = [source for source in self._market.sources(call.job, call.place) if source.site is not None]
        source = _cheapest(own, wanted, call.late_price)
        if source is None:
            self.outbox.refused[buyer].append(call.job)
            return
        self.assign(call.job, call.place, source, wanted, call.late_price)
        if order is not None:
            self._book.awards[call.job] = buyer
        else:
            anchor = self._anchors.get((call.job, self._view.name, buyer))
            deal = Deal(buyer, call.place, call.early_price, call.late_price, date, anchor=anchor)
            self._book.sales[call.job] = deal

    def give_up(self, job: str) -> None:
        """Drop a job that cannot be delivered, or is better left out, and tell its buyer."""
        buyer = self._book.sales[job].partner if job in self._book.sales else self._book.awards.get(job)
        if job in self._orders or buyer is None:
            self.leave_out(job)
        else:
            self.drop(job)
            self.outbox.refused[buyer].append(job)

    def replace_supplier(self, job: str, supplier: str) -> None:
        """After a refusal, find another way to make the job that the part was for."""
        book, order = self._book, self._view.jobs[job].order
        if order is not None and book.awards.get(job) == supplier:
            self._market.strike(job, order.customer, supplier)
            del book.awards[job]
            self.place_order(job)
        elif job in book.purchases and book.purchases[job].partner == supplier:
            self._market.strike(job, book.purchases.pop(job).place, supplier)
            self._start_again(self.top_of(job))

    def assign(self, job: str, place: str, source: Source, wanted: float, urgency: float) -> None:
        book = self._book
        book.outdate()
        if source.site is not None:
            book.made[job] = source.site
            parts = self._view.jobs[job].children
            for part in parts:
                if part not in self._view.gone:
                    self._source(
                        part, source.site, wanted - (source.date - source.ready), urgency / len(parts)
                    )
        elif self._view.jobs[job].parent is None:
            book.awards[job] = source.maker
            self.outbox.calls[source.maker][job] = Call(job, place, 0.0, urgency)
        else:
            deal = book.purchases[job] = self.purchase(job, source.maker, place, urgency)
            self.outbox.calls[source.maker][job] = Call(job, place, deal.early_price, urgency)

    def purchase(self, job: str, supplier: str, place: str, urgency: float) -> Deal:
        release = max(self._view.jobs[job].release, self._view.situation.now)
        soonest = self._market.soonest(job, place, supplier) or release
        return Deal(
            partner=supplier,
            place=place,
            early_price=self._catalogue.holding(self._view.jobs[job], place),
            late_price=urgency,
            anchor=self._anchors.get((job, supplier, self._view.name)),
            soonest=soonest,
            lead=soonest - release,
            cushion=self._view.scenario.buffer,
        )

    def drop(self, job: str) -> None:
        """Forget a job and its parts, and take back what was ordered for it."""
        book = self._book
        book.sales.pop(job, None)
        maker = book.awards.pop(job, None)
        if job in book.purchases:
            self._withdraw(job, book.purchases.pop(job).partner)
        elif book.made.pop(job, None) is not None:
            book.outdate()
            for part in self._view.jobs[job].children:
                if part not in book.sales:
                    self.drop(part)
        elif maker is not None:
            self._withdraw(job, maker)

    def top_of(self, job: str) -> str:
        """The job that this one leaves the entity in."""
        while job not in self._book.sales and (parent := self._view.jobs[job].parent) in self._book.made:
            assert parent is not None
            job = parent
        return job

    def urgency(self, job: str) -> float:
        """What one unit of delay of the job costs. Parts share it, because they can all be late together."""
        details = self._view.jobs[job]
        if job in self._book.sales:
            return self._book.sales[job].late_price
        if details.parent is not None:
            return self.urgency(details.parent) / len(self._view.jobs[details.parent].children)
        if job not in self._urgencies:
            self._urgencies[job] = self._order_urgency(details) * _BLUR ** self._rng.uniform(-1, 1)
        return self._urgencies[job]

    def _order_urgency(self, job: Job) -> float:
        assert job.order is not None
        due, sources = order_due(job.order), self._market.sources(job.id, job.order.customer)
        lead = min((source.date for source in sources), default=0.0) - max(
            job.release, self._view.situation.now
        )
        worth = min((source.price for source in sources), default=0.0) or 1.0
        lump = due.late_fee + (
            _DEADLINE_WEIGHT * worth if math.isfinite(due.deadline) and not due.late_rate else 0
        )
        return due.late_rate + lump / (lead if lead > 0 else 1.0)

    def _source(self, part: str, site: str, wanted: float, urgency: float) -> None:
        self.drop(part)
        source = self._best(part, site, wanted, urgency)
        assert source is not None, "a job is only made where each of its parts has a source"
        self.assign(part, site, source, wanted, urgency)

    def _best(self, job: str, place: str, wanted: float, urgency: float) -> Source | None:
        sources = self._market.sources(job, place)
        return _cheapest(self.within_reach(sources) or sources, wanted, urgency)

    def within_reach(self, sources: list[Source]) -> list[Source]:
        return [source for source in sources if source.site is not None or source.maker in self._partners]

    def _start_again(self, top: str) -> None:
        book, order = self._book, self._view.jobs[top].order
        if top in self._orders:
            self.drop(top)
            self.place_order(top)
        elif order is not None:
            self.accept(book.awards[top], Call(top, order.customer, 0.0, self.urgency(top)), None)
        else:
            deal = book.sales[top]
            self.accept(deal.partner, Call(top, deal.place, deal.early_price, deal.late_price), deal.asked)

    def _withdraw(self, job: str, supplier: str) -> None:
        self._book.outdate()
        if self.outbox.calls[supplier].pop(job, None) is None:
            self.outbox.withdrawn[supplier].append(job)


def _cheapest(sources: list[Source], wanted: float, urgency: float) -> Source | None:
    def cost(source: Source) -> tuple[float, float]:
        return source.price + urgency * max(0.0, source.date - wanted), source.date

    return min(sources, key=cost, default=None)
