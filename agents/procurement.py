"""Takes jobs into a company's book and out of it, and decides who makes their parts."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from random import Random

from ..entity_models.domain.jobs import Job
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
_MOST_JOBS_MOVED = 4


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
        self.begin(book, ())

    def begin(self, book: Book, partners: Collection[str]) -> None:
        self._book, self._partners, self.outbox = book, partners, Outbox()

    def place_order(self, root: str, source: Source | None = None) -> None:
        """Have one of its own top jobs made, or leave it out if nobody can."""
        order = self._orders.jobs[root].order
        assert order is not None
        self._book.left_out -= {root}
        if self._book.nets:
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
        source = _cheapest(self.within_reach(sources), self._wanted(job), urgency)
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
            early_price=orders.catalogue.holding(orders.jobs[job], place),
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
        if details.is_lot:
            return self.urgency(self._orders.top_for(job))
        if job != details.root:
            above = self._orders.jobs[job.rpartition("/")[0]]
            return self.urgency(above.id) / self._orders.part_count(above)
        if job not in self._urgencies:
            self._urgencies[job] = self._order_urgency(details) * _BLUR ** self._rng.uniform(-1, 1)
        return self._urgencies[job]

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
        return _cheapest(self.within_reach(sources) or sources, wanted, urgency)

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


class Reconsideration:
    """Reopens who makes what, and which orders to serve.

    It changes the draft `book` at random. The rest of the wave finds out whether that pays.
    """

    def __init__(self, orders: OrderBook, market: Market, buyer: Buyer, rng: Random, book: Book) -> None:
        self._orders, self._market, self._buyer, self._rng, self._book = orders, market, buyer, rng, book
        self._finishes = {row.job: row.finish or 0.0 for row in book.schedule.plan.jobs}
        book.made.update({row.job: row.site for row in book.schedule.plan.jobs if row.job in book.made})

    def change_draft(self) -> None:
        book = self._book
        movable = [job for job in (*book.made, *book.purchases, *book.awards) if self._alternatives(job)]
        optional = [root for root in self._orders.orders if self._is_optional(root)]
        if not movable and not optional:
            return
        job = self._rng.choice(movable + optional)
        if job in optional and (job not in movable or self._rng.random() < 0.5):
            self._toggle(job)
        else:
            self._move_near(job, movable)

    def _is_optional(self, root: str) -> bool:
        book, order = self._book, self._orders.jobs[root].order
        if root in book.left_out:
            return order is not None and self._market.can_deliver(root, order.customer)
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
        alike = [job for job in movable if self._level(job) == self._level(first)]
        if together:
            alike = [job for job in alike if self._place(job) == self._place(first)]
        for job in alike[: self._rng.randint(1, _MOST_JOBS_MOVED)]:
            options = self._alternatives(job)
            same = [each for each in options if (each.maker, each.site) == (target.maker, target.site)]
            if options := same if together or job == first else options:
                self._move(job, self._rng.choice(options))

    def _move(self, job: str, source: Source) -> None:
        book = self._book
        place, wanted, urgency = self._place(job), self._wanted(job), self._buyer.urgency(job)
        sale = book.sales.get(job)
        customer = book.awards.get(job) if job in self._orders.call_offs else None
        self._buyer.drop(job)
        self._buyer.assign(job, place, source, wanted, urgency)
        if sale is not None:
            book.sales[job] = sale
        if customer is not None:
            book.awards[job] = customer

    def _alternatives(self, job: str) -> list[Source]:
        book, orders = self._book, self._orders
        if job in orders.begun or job in orders.frozen or (book.nets and job not in book.purchases):
            return []
        find = self._market.bids.sources if book.nets else self._market.sources
        sources = self._buyer.within_reach(find(job, self._place(job)))
        if job not in book.made:
            maker = book.purchases[job].partner if job in book.purchases else book.awards[job]
            return [source for source in sources if source.maker != maker]
        # The planner itself chooses among the entity's sites, unless bought parts tie the job to one.
        is_tied = any(part in book.purchases for part in self._orders.jobs[job].children)
        return [
            source for source in sources if source.site is None or (is_tied and source.site != book.made[job])
        ]

    def _level(self, job: str) -> int:
        return sum(1 for _ in self._orders.path_up(job))

    def _place(self, job: str) -> str:
        book, details = self._book, self._orders.jobs[job]
        if details.order is not None:
            return details.order.customer
        deal = book.sales.get(job) or book.purchases.get(job)
        return deal.place if deal else book.made[details.parent or ""]

    def _wanted(self, job: str) -> float:
        book, order = self._book, self._orders.jobs[job].order
        if order is not None:
            return order.due
        deal = book.sales.get(job) or book.purchases.get(job)
        return deal.asked or 0.0 if deal else self._finishes.get(job, 0.0)


def _cheapest(sources: list[Source], wanted: float, urgency: float) -> Source | None:
    def cost(source: Source) -> tuple[float, float]:
        return source.price + urgency * max(0.0, source.date - wanted), source.date

    return min(sources, key=cost, default=None)
