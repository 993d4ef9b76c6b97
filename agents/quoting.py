"""What a company knows of the ways to get each job: its own and its suppliers'. It quotes from these."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

from ..entity_models.domain.tolerance import fits
from ..protocols.messages import Bid, CallOff, Enquiry, Need, Quote, Trucks
from ..protocols.party import Post
from .bids import Source, SupplierBids
from .estimates import Estimator, Routing
from .order_book import OrderBook
from .variants import Variants

_STEPS_IN_AN_HOUR = 18_000


class _Asked(NamedTuple):
    """A buyer's need, as a job of the company."""

    job: str
    place: str
    by: float | None


class Market:
    """Jobs of one product, quantity and release share their estimates and bids, unless they are special.

    So enquiries grow with the kinds of goods, and not with the number of ways through the chain.
    """

    def __init__(self, orders: OrderBook, present: Collection[str]) -> None:
        self._orders, self._estimator = orders, Estimator(orders)
        self.bids = SupplierBids(orders, present)
        self._samples: dict[CallOff, str] = {}
        self._representatives: dict[tuple[object, ...], str] = {}
        self._surveyed: set[tuple[str, str, bool, bool]] = set()
        self._variants = Variants(orders)
        self._asked: dict[str, list[_Asked | None]] = defaultdict(list)
        self._to_price: dict[str, set[str]] = defaultdict(set)
        self._quoted: dict[tuple[str, int], Bid] = {}
        self._quoted_trucks: dict[str, Trucks] = {}
        self._known: dict[tuple[str, str], list[Source]] = {}
        self._routings: dict[tuple[str, str], Routing | None] = {}
        self.has_rivals = False
        self.trucks: dict[str, dict[str, float]] = {name: {} for name in orders.partners.with_trucks}

    def survey_orders(self, roots: Collection[str]) -> None:
        for root in roots:
            order = self._orders.jobs[root].order
            assert order is not None
            self.survey(root, order.customer)

    def survey(self, job: str, place: str, *, priced: bool = False) -> None:
        """Note what must be estimated or asked for to know the ways to get a job to this place."""
        orders, order = self._orders, self._orders.jobs[job].order
        job = self._stand_in(job, place)
        alike, variants, suppliers = self._representative(job), self._variants.of(job), orders.suppliers(job)
        for variant, _ in variants:
            self._estimator.include(
                self._representative(variant), place, max(orders.release(job), order.due if order else 0.0)
            )
        if len(variants) + len(suppliers) > 1:
            priced = self.has_rivals = True
        if orders.has_left(job) or (alike, place, bool(suppliers), priced) in self._surveyed:
            return
        self._surveyed.add((alike, place, bool(suppliers), priced))
        for supplier in suppliers:
            self.bids.ask(job, supplier, place)
            if priced:
                self.bids.ask_for_prices(supplier, orders.jobs[job].product)
        for variant, site in variants:
            for part in orders.jobs[variant].children:
                self.survey(part, site, priced=priced)

    def hear_enquiry(self, buyer: str, enquiry: Enquiry) -> None:
        self._asked[buyer] += [self._as_job(buyer, need) for need in enquiry.needs]
        self._to_price[buyer].update(enquiry.priced)
        asked = [each for each in self._asked[buyer] if each is not None]
        for job, place, _ in asked:
            self.survey(job, place, priced=self._orders.jobs[job].product in self._to_price[buyer])
        for job, place, by in asked:
            if by is not None:
                self._include_until(self._stand_in(job, place), place, by)

    def enquiries(self) -> dict[str, Enquiry]:
        """The new needs for each supplier, with those that arise from buyers asking when work must start."""
        for asked in self._asked.values():
            for job, place, by in filter(None, asked):
                if by is not None:
                    self._last_start(self._stand_in(job, place), place, by)
        return self.bids.enquiries()

    def hear_quote(self, supplier: str, quote: Quote) -> None:
        self.bids.hear(supplier, quote)
        self.hear_trucks(supplier, quote.trucks)

    def hear_trucks(self, supplier: str, trucks: Trucks) -> None:
        """The earliest that is said of a truck stands."""
        for tour, date in trucks if supplier in self.trucks else ():
            self.trucks[supplier][tour] = min(date, self.trucks[supplier].get(tour, date))
        self._estimator.use_trucks(
            {tour: date for each in self.trucks.values() for tour, date in each.items()}
        )

    def quotes(self) -> Post:
        """The bids that buyers have not heard yet."""
        self._known = {}
        post: Post = []
        for buyer, asked in self._asked.items():
            wanted: dict[str, float] = defaultdict(float)
            for job in {need.job: None for need in asked if need}:
                wanted[self._orders.jobs[job].product] += self._orders.jobs[job].quantity
            bids = (self._own_bid(buyer, number, need, wanted) for number, need in enumerate(asked) if need)
            new = tuple(bid for bid in bids if bid and bid != self._quoted.get((buyer, bid.need)))
            self._quoted.update(((buyer, bid.need), bid) for bid in new)
            trucks = self._truck_dates(buyer)
            if new or trucks != self._quoted_trucks.get(buyer, ()):
                self._quoted_trucks[buyer] = trucks
                post.append((buyer, Quote(new, trucks)))
        return post

    def rule_out(self, job: str, place: str, supplier: str) -> None:
        """Forget the bid of a supplier that turned out unable to deliver."""
        self.bids.rule_out(job, place, supplier)
        self._known = {}

    def rule_in(self, root: str) -> None:
        """A supplier that found no room for a part of this job may find it at another try."""
        if self.bids.refusals(root):
            self.bids.rule_in(root)
            self._known = {}

    def sources(self, job: str, place: str) -> list[Source]:
        if (job, place) not in self._known:
            own = (self._own(variant, site, place) for variant, site in self._variants.of(job))
            bought = (self.bids.source(job, supplier, place) for supplier in self._orders.suppliers(job))
            self._known[job, place] = [source for source in (*own, *bought) if source is not None]
        return self._known[job, place]

    def estimates(self, root: str, place: str) -> list[Source]:
        """The sources of a top job, whatever covers it at present."""
        return self.sources(self._stand_in(root, place), place)

    def routing(self, root: str, place: str) -> Routing | None:
        """Of the cheapest way to make a top job at one of its own sites."""
        if (root, place) not in self._routings:
            own = [source for source in self.estimates(root, place) if source.site is not None]
            best, routing = min(own, key=lambda source: (source.price, source.date), default=None), None
            if best is not None:
                job = self._representative(self._stand_in(root, place))
                steps, ready = (
                    self._estimator.steps(job, best.site or "", place),
                    max(best.ready, self._orders.release(root)),
                )
                routing = Routing(
                    ready, steps, best.date - ready - sum(time for _, time in steps), best.price
                )
            self._routings[root, place] = routing
        return self._routings[root, place]

    def routing_of_need(self, goods: CallOff) -> Routing | None:
        """None unless it has been asked to quote for such goods."""
        return self.routing(self._samples[goods], goods.place) if goods in self._samples else None

    def can_deliver(self, root: str, place: str) -> bool:
        return bool(self.estimates(root, place))

    @cached_property
    def step(self) -> float:
        """The grid of its own times and of the quoted dates. Dates that leave it leave odd remainders."""
        scenario = self._orders.scenario
        times = [row.time for rows in (scenario.operations, scenario.outsourcing) for row in rows]
        times += [row.transit or 0.0 for rows in (scenario.tours, scenario.couriers) for row in rows]
        times += self.bids.dates
        finest = self._orders.tolerance.hour / _STEPS_IN_AN_HOUR
        return (math.gcd(*(round(time / finest) for time in times)) or 1) * finest

    def entries(self, roots: Collection[str]) -> dict[str, float]:
        """When each of these orders comes within the horizon, if it lies beyond."""
        orders, horizon = self._orders, self._orders.scenario.horizon
        if horizon is None:
            return {}
        goals = {
            root: (order.customer, order.due if order.deadline is None else min(order.due, order.deadline))
            for root in roots
            if (order := orders.jobs[root].order) is not None and root not in orders.begun
        }
        for root, goal in goals.items():
            self._include_until(self._stand_in(root, goal[0]), *goal)
        soon = orders.situation.now + orders.tolerance.edge
        entries = {
            root: self._last_start(self._stand_in(root, goal[0]), *goal) - horizon
            for root, goal in goals.items()
        }
        return {root: orders.tolerance.round(at) for root, at in entries.items() if at > soon}

    def _include_until(self, job: str, place: str, by: float) -> None:
        for variant, site in self._variants.of(job):
            self._estimator.include(self._representative(variant), place, by)
            for part in self._orders.jobs[variant].children:
                self._include_until(part, site, by)

    def _stand_in(self, job: str, place: str) -> str:
        """Where material is chosen, a job's tree is not settled. It is estimated as if it were new."""
        orders = self._orders
        is_new = orders.has_material and job in orders.tops and not orders.is_customer
        return self._sample(orders.goods(job, place)) if is_new else job

    def _sample(self, goods: CallOff) -> str:
        if goods not in self._samples:
            self._samples[goods] = f"%?{len(self._samples)}"
            self._orders.add_sample(self._samples[goods], goods)
        return self._samples[goods]

    def _representative(self, job: str) -> str:
        """The job whose estimates serve for this one."""
        orders, details = self._orders, self._orders.jobs[job]
        if orders.is_special(job):
            return job
        return self._representatives.setdefault(
            (
                details.product,
                details.quantity,
                details.load,
                details.cover,
                orders.release(job),
                orders.beta(job),
            ),
            job,
        )

    def _as_job(self, buyer: str, need: Need) -> _Asked | None:
        call_off, orders = need.call_off, self._orders
        if buyer not in orders.partners.buyers:
            return None
        if call_off.reference is not None:
            return _Asked(orders.take_in(buyer, call_off), call_off.place, need.by)
        return _Asked(self._sample(call_off), call_off.place, need.by)

    def _own(self, job: str, site: str, place: str) -> Source | None:
        orders = self._orders
        ready, price = max(orders.situation.now, orders.jobs[job].cover.available), 0.0
        for part in orders.jobs[job].children:
            if orders.has_left(part):
                ready = max(ready, orders.arrival(part))
            elif sources := self.sources(part, site) or self._pooled(part, site):
                ready = max(ready, min(source.date for source in sources))
                price += min(source.price for source in sources)
            else:
                return None
        own = self._estimator.estimate(self._representative(job), site, place, ready)
        piece = self._variants.piece_of(job) if own is None else None
        if piece is not None:
            own = self._estimator.estimate(self._representative(piece), site, place, ready)
        return own and Source(orders.name, own.date, price + own.price, site, ready)

    def _from_stock(self, job: str, place: str) -> list[Source]:
        """The ways to get at least a part of a job there from its stock."""
        found = (self._own(variant, site, place) for variant, site in self._variants.of_stock(job))
        return [source for source in found if source is not None]

    def _pooled(self, job: str, place: str) -> list[Source]:
        """One source that stands for its own stock and its suppliers', if together they have enough."""
        product, quantity = self._orders.jobs[job].product, self._orders.jobs[job].quantity
        if not (limits := self.bids.scarce.get(product)):
            return []
        own, bids = self._from_stock(job, place), self.bids.expected(product, quantity, place)
        most = sum(limits[bid.maker] for bid in bids) + (self._variants.in_stock(product) if own else 0.0)
        return [max(own + bids, key=lambda source: source.date)] if fits(quantity, most) else []

    def _has_only_stock(self, job: str) -> bool:
        orders = self._orders
        sources = {orders.jobs[variant].cover.source for variant, _ in self._variants.of(job)}
        return sources <= {"stock", "transfer"} and not self.bids.bidders(orders.jobs[job].product)

    def _last_start(self, job: str, place: str, by: float) -> float:
        """When the first work for a job must begin, at whichever company, for it to arrive by then."""
        orders, starts = self._orders, [-math.inf]
        for variant, site in self._variants.of(job):
            start = self._estimator.last_start(self._representative(variant), site, place, by)
            parts = [part for part in orders.jobs[variant].children if not orders.has_left(part)]
            if start > -math.inf:
                starts.append(min([start, *(self._last_start(part, site, start) for part in parts)]))
        bids = (self.bids.ask(job, supplier, place, by) for supplier in orders.suppliers(job))
        return max(
            starts + [bid.last_start for bid in bids if bid is not None and bid.last_start is not None]
        )

    def _own_bid(self, buyer: str, number: int, asked: _Asked, wanted: Mapping[str, float]) -> Bid | None:
        """`wanted` has all that the buyer has asked for, by product."""
        job, place, by = asked
        if self._orders.has_left(job):
            return None
        job = self._stand_in(job, place)
        product = self._orders.jobs[job].product
        whole = self.sources(job, place)
        if not (sources := whole or self._from_stock(job, place)):
            return None
        stock = self._variants.in_stock(product)
        is_short = not whole or (stock and not fits(wanted[product], stock) and self._has_only_stock(job))
        price = min(source.price for source in sources) if product in self._to_price[buyer] else 0.0
        start = -math.inf if by is None else self._last_start(job, place, by)
        date = min(source.date for source in sources)
        return Bid(number, date, price, start if start > -math.inf else None, stock if is_short else None)

    def _truck_dates(self, buyer: str) -> Trucks:
        tours = self._orders.partners.handovers.get(buyer, ())
        arrivals = self._estimator.first_arrivals() if tours else {}
        return tuple((tour, arrivals[tour]) for tour in tours if tour in arrivals)
