"""Reopens who makes what, and which orders to serve."""

import math
from collections.abc import Callable, Iterable, Iterator
from random import Random

from ..protocols.messages import Held, Offered
from .bids import Source
from .commitments import Book
from .order_book import OrderBook
from .procurement import Buyer
from .quoting import Market

_CHANCE_OF_A_SWAP, _CHANCE_OF_THE_LATEST = 0.5, 0.6
# A job to move is the best of up to this many, by what the quotes say that moving it would add.
_MOST_CANDIDATES = 6
_LEAST_BATCH, _SHARE_IN_A_BATCH = 4, 0.3
_MOST_HURRY = 0.15

_Maker = tuple[str, str | None]
"""A supplier, or the company itself with one of its sites."""


class Reconsideration:
    """Changes the draft `book` at random, where the quotes promise most. The wave finds out if that pays."""

    def __init__(self, orders: OrderBook, market: Market, buyer: Buyer, rng: Random, book: Book) -> None:
        self._orders, self._market, self._buyer, self._rng, self._book = orders, market, buyer, rng, book
        self._finishes = {row.job: row.finish or 0.0 for row in book.schedule.plan.jobs}
        book.made.update({row.job: row.site for row in book.schedule.plan.jobs if row.job in book.made})

    def change_draft(self) -> None:
        book, rng = self._book, self._rng
        movable = [job for job in (*book.made, *book.purchases, *book.awards) if self._alternatives(job)]
        optional = [root for root in self._orders.orders if self._is_optional(root)]
        if not movable and not optional:
            return
        job = rng.choice(movable + optional)
        with self._buyer.trying_other_makers():
            if job in optional and (job not in movable or rng.random() < 0.5):
                self._toggle(job, optional)
            else:
                self._move_some(movable)

    def contested(self) -> Iterator[tuple[str, str, str]]:
        """Each job that a supplier holds, with that supplier and each rival that could make it."""
        for job in (*self._book.purchases, *self._book.awards):
            holder = self._holder(job)[0]
            yield from ((job, holder, each.maker) for each in self._alternatives(job) if each.site is None)

    def terms_of_tender(
        self, maker: str, held: list[str], offered: list[str], hurry: float
    ) -> tuple[Held, Offered]:
        """With `hurry`, parts are wanted a little before their dates, which could shorten its work."""
        orders = self._orders

        def terms(job: str) -> tuple[float, float]:
            deal, wanted = self._book.purchases.get(job), self._wanted(job)
            sooner = 0.0 if deal is None else hurry * _MOST_HURRY * max(0.0, wanted - deal.soonest)
            return wanted - sooner, self._buyer.urgency(job)

        return (
            tuple((orders.reference(job, maker), *terms(job)) for job in held),
            tuple((orders.goods(job, self._place(job)), *terms(job)) for job in offered),
        )

    def award(self, moves: Iterable[tuple[str, str]]) -> None:
        """Move each of these jobs to this supplier."""
        self._move_all([(job, (maker, None)) for job, maker in moves])

    def _is_optional(self, root: str) -> bool:
        book, order = self._book, self._orders.jobs[root].order
        if root in book.left_out:
            if order is not None and order.unserved_cost is None:
                self._market.rule_in(root)
            return order is not None and self._market.can_deliver(root, order.customer)
        is_placed = root in book.made or root in book.awards
        return is_placed and order is not None and order.unserved_cost is not None

    def _toggle(self, first: str, optional: list[str]) -> None:
        """Orders that share a truck may only pay together, and one may only fit in place of another."""
        optional.sort(key=lambda root: (root != first, abs(self._wanted(root) - self._wanted(first))))
        for root in optional[: self._batch(len(optional))]:
            if root in self._book.left_out:
                self._buyer.place_order(root)
            else:
                self._buyer.leave_out(root)

    def _move_some(self, movable: list[str]) -> None:
        """A single job rarely fills or frees a truck, so others like it may move with it or against it."""
        rng = self._rng
        first, target = self._most_promising(self._of_the_latest_supplier(movable) or movable)
        holder, level, distance = self._holder(first), self._level(first), self._distance_from(first)
        alike = sorted(
            (job for job in movable if job != first and self._level(job) == level),
            key=lambda job: distance(job) * (1 + 2 * rng.random()),
        )
        going = [job for job in alike if self._holder(job) == holder]
        coming = [job for job in alike if self._holder(job) == _maker(target)]
        moves = [(job, _maker(target)) for job in [first, *going][: self._batch(len(going) + 1)]]
        if coming and rng.random() < _CHANCE_OF_A_SWAP:
            skipped = int(rng.expovariate(1.0)) % len(coming)
            count = max(1, len(moves) + rng.choice((-1, 0, 0, 0, 0, 1)))
            moves += [(job, holder) for job in coming[skipped : skipped + count]]
        self._move_all(moves)

    def _move_all(self, moves: list[tuple[str, _Maker]]) -> None:
        for job, maker in moves:
            for source in self._alternatives(job):
                if _maker(source) == maker:
                    self._move(job, source)
                    break

    def _batch(self, jobs: int) -> int:
        """Mostly 1, and now and then a good share of them."""
        most = max(_LEAST_BATCH, _SHARE_IN_A_BATCH * jobs)
        return int((most + 1) ** self._rng.random() ** 2)

    def _of_the_latest_supplier(self, movable: list[str]) -> list[str]:
        """Work waits for its last part, so it only helps to relieve a supplier that has no time to spare."""
        purchases = self._book.purchases
        spare = {
            job: deal.asked - deal.promised
            for job, deal in purchases.items()
            if deal.asked is not None and deal.promised is not None
        }
        if not spare or self._rng.random() >= _CHANCE_OF_THE_LATEST:
            return []
        latest = purchases[min(spare, key=lambda job: (spare[job], self._rng.random()))].partner
        return [job for job in movable if job in purchases and purchases[job].partner == latest]

    def _most_promising(self, jobs: list[str]) -> tuple[str, Source]:
        rng = self._rng
        drawn = rng.choices(jobs, k=rng.randint(1, _MOST_CANDIDATES) if len(jobs) > _LEAST_BATCH else 1)
        candidates = [(job, rng.choice(self._alternatives(job))) for job in drawn]

        def added_cost(candidate: tuple[str, Source]) -> float:
            costs = self._quoted_costs(candidate[0])
            return costs[_maker(candidate[1])] - costs.get(self._holder(candidate[0]), math.inf)

        return min(candidates, key=added_cost)

    def _quoted_costs(self, job: str) -> dict[_Maker, float]:
        wanted, urgency = self._wanted(job), self._buyer.urgency(job)
        return {_maker(source): source.cost(wanted, urgency) for source in self._sources(job)}

    def _distance_from(self, first: str) -> Callable[[str], float]:
        """Jobs are alike if they are wanted at about one time, and each maker quotes about the same."""
        quotes, wanted = {_maker(each): each for each in self._sources(first)}, self._wanted(first)
        urgency = self._buyer.urgency(first)

        def distance(job: str) -> float:
            pairs = [(each, quotes[_maker(each)]) for each in self._sources(job) if _maker(each) in quotes]
            apart = sum(abs(a.price - b.price) + urgency * abs(a.date - b.date) for a, b in pairs)
            return apart / max(1, len(pairs)) + urgency * abs(self._wanted(job) - wanted)

        return distance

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

    def _sources(self, job: str) -> list[Source]:
        find = self._market.bids.sources if self._book.nets else self._market.sources
        return find(job, self._place(job))

    def _alternatives(self, job: str) -> list[Source]:
        book, orders = self._book, self._orders
        if job in orders.begun or job in orders.frozen or (book.nets and job in book.made):
            return []
        holder = self._holder(job)
        sources = [each for each in self._buyer.within_reach(self._sources(job)) if _maker(each) != holder]
        # The planner itself chooses among the entity's sites, unless bought parts tie the job to one.
        if job in book.made and not any(part in book.purchases for part in orders.jobs[job].children):
            return [source for source in sources if source.site is None]
        return sources

    def _holder(self, job: str) -> _Maker:
        book = self._book
        if job in book.made:
            return self._orders.name, book.made[job]
        return book.purchases[job].partner if job in book.purchases else book.awards[job], None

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


def _maker(source: Source) -> _Maker:
    return source.maker, source.site
