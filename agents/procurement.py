"""Takes jobs into a company's book and out of it, and decides who makes their parts."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from itertools import count
from random import Random

from ..entity_models.domain.jobs import Job, whole_of
from ..entity_models.domain.tolerance import fits
from ..entity_models.problem.build import order_due
from ..protocols.messages import Call
from .bids import Source
from .commitments import Book, Deal
from .order_book import OrderBook
from .quoting import Market

# Stated prices are blurred, so that they do not give away the terms of the customer's order.
_BLUR = 1.25
# Missing a deadline by a whole lead time counts like making the job this many times over.
_DEADLINE_WEIGHT = 10.0
_CHANCE_OF_ANY_MAKER = 0.4


@dataclass(slots=True)
class Outbox:
    """What a draft has still to tell each partner."""

    calls: dict[str, dict[str, Call]] = field(default_factory=lambda: defaultdict(dict))
    withdrawn: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    refused: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    truck_queries: set[str] = field(default_factory=set)
    """The suppliers whose trucks the plan counts on without their word."""

    def __bool__(self) -> bool:
        return bool(self.truck_queries) or any(
            any(box.values()) for box in (self.calls, self.withdrawn, self.refused)
        )


class Buyer:
    """Works on the draft `book`. It prefers makers among the `partners` in the meeting."""

    def __init__(self, orders: OrderBook, market: Market, rng: Random, book: Book) -> None:
        self._orders, self._market, self._rng = orders, market, rng
        self._urgencies: dict[str, float] = {}
        self._turns: dict[tuple[str, ...], Iterator[int]] = defaultdict(count)
        self._is_random = False
        self.begin(book, ())

    def for_another_draft(self) -> "Buyer":
        """It shares this one's prices."""
        return copy(self)

    def begin(self, book: Book, partners: Collection[str]) -> None:
        self._book, self._partners, self.outbox = book, partners, Outbox()

    @contextmanager
    def trying_other_makers(self) -> Iterator[None]:
        """The best quote may come from a maker that is full, so another deserves a try now and then."""
        self._is_random = self._rng.random() < _CHANCE_OF_ANY_MAKER
        yield
        self._is_random = False

    def place_orders(self, roots: Collection[str]) -> None:
        """Where rivals take turns, the order of dates gives each an even load."""
        dates = {root: self._wanted(root) if self._market.has_rivals else 0.0 for root in roots}
        for root in sorted(roots, key=dates.__getitem__):
            self.place_order(root)

    def place_order(self, root: str, source: Source | None = None) -> None:
        """Have one of its own top jobs made, or leave it out if nobody can."""
        order = self._orders.jobs[root].order
        assert order is not None
        self._book.left_out -= {root}
        if self._book.nets and self._orders.is_customer:
            # A customer awards an order whole if it can, so that the maker bears its terms.
            whole = self._with_enough(self._market.bids.sources(root, order.customer), root)
            source = source or _cheapest(self.within_reach(whole) or whole, order.due, self.urgency(root))
        if self._book.nets and source is None:
            self._add_top(root)
            return
        source = source or self._best(root, order.customer, order.due, self.urgency(root))
        if source is None:
            self.leave_out(root)
        else:
            self.assign(root, order.customer, source, order.due, self.urgency(root))

    def leave_out(self, root: str) -> None:
        self.drop(root)
        self._book.left_out |= {root}

    def accept(self, buyer: str, job: str, call: Call, date: float | None) -> None:
        """Take on a job that a partner has awarded, or refuse it."""
        self.drop(job)
        orders, place = self._orders, call.call_off.place
        order = orders.jobs[job].order
        wanted = order.due if order is not None else date or 0.0
        if self._book.nets:
            self._add_top(job)
        elif (source := _cheapest(self._market.sources(job, place), wanted, call.late_price)) is not None:
            self.assign(job, place, source, wanted, call.late_price)
        else:
            self.outbox.refused[buyer].append(orders.reference_of_sale(job))
            return
        if order is not None:
            self._book.awards[job] = buyer
        else:
            prices, reference = (call.early_price, call.late_price), orders.reference_of_sale(job)
            anchor = orders.anchor(job, buyer, reference)
            self._book.sales[job] = Deal(
                buyer,
                reference,
                place,
                orders.tolerance.slack,
                *prices,
                date,
                anchor=anchor,
            )

    def give_up(self, job: str) -> None:
        """Drop a job that cannot be delivered, or is better left out, and tell its buyer."""
        if job not in self._orders.call_offs:
            self.leave_out(job)
            return
        buyer = self._book.sales[job].partner if job in self._book.sales else self._book.awards[job]
        self.drop(job)
        self.outbox.refused[buyer].append(self._orders.reference_of_sale(job))

    def replace_supplier(self, job: str, supplier: str, reference: int) -> None:
        """After a refusal, find another way to make the job that the part was for."""
        book, top = self._book, self._orders.tops.get(job)
        if top is not None and (order := top.order) is not None and book.awards.get(job) == supplier:
            self._market.rule_out(job, order.customer, supplier)
            del book.awards[job]
            self.place_order(job)
        elif job in book.purchases and book.purchases[job].reference == reference:
            self._market.rule_out(job, book.purchases.pop(job).place, supplier)
            # An earlier refusal in the same message may have led to a new call for this job.
            self.outbox.calls[supplier].pop(job, None)
            book.outdate()
            if not book.nets:
                self._start_again(self._orders.jobs[job].root)

    def call_off(self, job: str, place: str) -> bool:
        """Award a job to the best supplier in the meeting. False if there is none."""
        sources, urgency = self._market.bids.sources(job, place), self.urgency(job)
        sources = self.within_reach(sources)
        # If none seems to have enough left, its refusal makes the company net again without it.
        source = _cheapest(self._with_enough(sources, job) or sources, self._wanted(job), urgency)
        if source is not None:
            self.assign(job, place, source, 0.0, urgency)
        return source is not None

    def assign(self, job: str, place: str, source: Source, wanted: float, urgency: float) -> None:
        book = self._book
        book.outdate()
        if source.site is not None:
            book.made[job] = source.site
            parts = self._orders.jobs[job].children
            for part in parts:
                if not self._orders.has_left(part):
                    self._source(
                        part, source.site, wanted - (source.date - source.ready), urgency / len(parts)
                    )
            return
        call_off = self._orders.call_off(job, source.maker, place)
        if call_off.terms is not None:
            book.awards[job] = source.maker
            self.outbox.calls[source.maker][job] = Call(call_off, 0.0, urgency)
        else:
            deal = book.purchases[job] = self.purchase(job, source.maker, place, urgency)
            self.outbox.calls[source.maker][job] = Call(call_off, deal.early_price, urgency)

    def purchase(self, job: str, supplier: str, place: str, urgency: float) -> Deal:
        orders = self._orders
        release = orders.release(job)
        soonest = self._market.bids.soonest(job, place, supplier) or release
        return Deal(
            partner=supplier,
            reference=orders.reference(job, supplier),
            place=place,
            slack=orders.tolerance.slack,
            early_price=self._early_price(orders.jobs[job], place),
            late_price=urgency,
            anchor=orders.anchor(job, supplier, orders.reference(job, supplier)),
            soonest=soonest,
            lead=soonest - release,
            cushion=orders.scenario.buffer,
            parent=orders.jobs[job].parent or "",
            stage=orders.jobs[job].stage,
        )

    def drop(self, job: str) -> None:
        """Forget a job and its parts, and take back what was ordered for it."""
        book = self._book
        book.sales.pop(job, None)
        maker = book.awards.pop(job, None)
        if job in book.purchases:
            deal = book.purchases.pop(job)
            self._withdraw(job, deal.partner, deal.reference)
        elif book.made.pop(job, None) is not None:
            book.outdate()
            for part in () if book.nets else self._orders.jobs[job].children:
                self.drop(part)
        elif maker is not None:
            self._withdraw(job, maker, self._orders.reference(job, maker))

    def urgency(self, job: str) -> float:
        """What one unit of delay of the job costs. Parts share it, because they can all be late together."""
        details = self._orders.jobs[job]
        if job in self._book.sales:
            return self._book.sales[job].late_price
        if job in self._orders.sales and details.order is None:
            # A lot may outlast the call-off that it was first for.
            return self._orders.sales[job].late_price
        if details.is_lot:
            return self.urgency(self._orders.top_for(job))
        if job != details.root:
            above = self._orders.jobs[job.rpartition("/")[0]]
            return self.urgency(above.id) / self._orders.part_count(above)
        if job not in self._urgencies:
            self._urgencies[job] = self._order_urgency(details) * _BLUR ** self._rng.uniform(-1, 1)
        return self._urgencies[job]

    def left_at(self, supplier: str, product: str, *, with_purchases: bool) -> float:
        """What the supplier has said that it has, less what the draft has awarded it."""
        orders, book, most = self._orders, self._book, self._market.bids.most(supplier, product)
        if math.isinf(most):
            return most
        jobs = [job for job, maker in book.awards.items() if maker == supplier]
        jobs += [job for job, deal in book.purchases.items() if with_purchases and deal.partner == supplier]
        taken = (orders.jobs[job] for job in jobs if not orders.is_firm(job))
        return most - math.fsum(job.quantity for job in taken if job.product == product)

    def _with_enough(self, sources: list[Source], job: str) -> list[Source]:
        details = self._orders.jobs[job]
        return [
            source
            for source in sources
            if self._orders.is_firm(job)
            or fits(details.quantity, self.left_at(source.maker, details.product, with_purchases=True))
        ]

    def _early_price(self, job: Job, place: str) -> float:
        """A portion of an order does not wait in store, but comes early."""
        order = whole_of(job, self._orders.jobs).order
        return (
            self._orders.catalogue.holding(job, place) if order is None else order.early_cost * job.quantity
        )

    def _add_top(self, root: str) -> None:
        """What it takes is decided when the company next nets its material."""
        self._book.made[root] = ""
        self._book.outdate()

    def _wanted(self, job: str) -> float:
        """When the order or call-off that the job is for is due."""
        root = self._orders.top_for(job)
        order, deal = self._orders.tops[root].order, self._book.sales.get(root)
        return order.due if order is not None else deal.asked or 0.0 if deal is not None else 0.0

    def _order_urgency(self, job: Job) -> float:
        assert job.order is not None
        due, sources = order_due(job.order), self._market.estimates(job.id, job.order.customer)
        lead = min((source.date for source in sources), default=0.0) - self._orders.release(job.id)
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
        sources = self.within_reach(sources) or sources
        if self._is_random and sources:
            return self._rng.choice(sources)
        best = _cheapest(sources, wanted, urgency)
        # Rivals that quote the same take turns, as a quote does not say how busy its maker will be.
        equal = [each for each in sources if best and (each.price, each.date) == (best.price, best.date)]
        return equal[next(self._turns[tuple(each.maker for each in equal)]) % len(equal)] if equal else None

    def within_reach(self, sources: list[Source]) -> list[Source]:
        return [source for source in sources if source.site is not None or source.maker in self._partners]

    def _start_again(self, top: str) -> None:
        book, order = self._book, self._orders.jobs[top].order
        if top not in self._orders.call_offs:
            self.drop(top)
            self.place_order(top)
        elif order is not None:
            self.accept(
                book.awards[top], top, Call(self._orders.call_offs[top], 0.0, self.urgency(top)), None
            )
        else:
            deal = book.sales[top]
            call_off = self._orders.call_offs[top]._replace(place=deal.place)
            self.accept(deal.partner, top, Call(call_off, deal.early_price, deal.late_price), deal.asked)

    def _withdraw(self, job: str, supplier: str, reference: int) -> None:
        self._book.outdate()
        if self.outbox.calls[supplier].pop(job, None) is None:
            self.outbox.withdrawn[supplier].append(reference)


def _cheapest(sources: list[Source], wanted: float, urgency: float) -> Source | None:
    return min(sources, key=lambda source: (source.cost(wanted, urgency), source.date), default=None)
