"""What a company has asked its suppliers in a round, and what they have bid."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ..entity_models.domain.jobs import root_of
from ..entity_models.domain.tolerance import fits
from ..protocols.messages import Bid, Enquiry, Need, Quote
from .order_book import OrderBook


class Source(NamedTuple):
    """A maker's earliest date and least price. For an own `site`, also when the parts are `ready`."""

    maker: str
    date: float
    price: float
    site: str | None = None
    ready: float = 0.0

    def cost(self, wanted: float, urgency: float) -> float:
        return self.price + urgency * max(0.0, self.date - wanted)


class SupplierBids:
    """Needs are numbered for each supplier in the order in which they arise, and a bid names that number."""

    def __init__(self, orders: OrderBook, present: Collection[str]) -> None:
        self._orders, self._present = orders, present
        self._needs: dict[str, dict[Need, int]] = defaultdict(dict)
        self._priced: dict[str, dict[str, None]] = defaultdict(dict)
        self._sent: dict[str, tuple[int, int]] = {}
        self._bids: dict[tuple[str, int], Bid] = {}
        self._by_quantity: dict[tuple[str, str, str], dict[float, Bid]] = defaultdict(dict)
        self._ruled_out: set[tuple[str, str, str]] = set()
        self._limits: dict[str, dict[str, float]] = {}

    @property
    def dates(self) -> list[float]:
        return [bid.date for bid in self._bids.values()]

    @property
    def scarce(self) -> dict[str, dict[str, float]]:
        """The products of which every bidder has only so much, with what each has."""
        return {
            product: each
            for product, each in self._limits.items()
            if each and self.bidders(product) <= each.keys()
        }

    def bidders(self, product: str) -> set[str]:
        return {supplier for supplier, goods, _ in self._by_quantity if goods == product}

    def most(self, supplier: str, product: str) -> float:
        return self._limits.get(product, {}).get(supplier, math.inf)

    def ask(self, job: str, supplier: str, place: str, by: float | None = None) -> Bid | None:
        """The supplier's bid. A new need goes into the next enquiry, and a like one stands in till then."""
        orders, needs = self._orders, self._needs[supplier]
        is_known = orders.is_known_to(job, supplier)
        need = Need(orders.call_off(job, supplier, place) if is_known else orders.goods(job, place), by)
        number = needs.setdefault(need, len(needs))
        if number < self._sent.get(supplier, (0, 0))[0]:
            return self._bids.get((supplier, number))
        like = self._scaled(supplier, need.call_off.product, need.call_off.quantity, place)
        return like and Bid(number, max(like.date, need.call_off.release), like.price)

    def ask_for_prices(self, supplier: str, product: str) -> None:
        self._priced[supplier][product] = None

    def enquiries(self) -> dict[str, Enquiry]:
        """For each supplier, the needs that it has not heard yet."""
        found = {}
        for supplier, needs in self._needs.items():
            heard, priced = self._sent.get(supplier, (0, 0))
            enquiry = Enquiry(tuple(needs)[heard:], tuple(self._priced[supplier])[priced:])
            self._sent[supplier] = len(needs), len(self._priced[supplier])
            if enquiry != Enquiry():
                found[supplier] = enquiry
        return found

    def hear(self, supplier: str, quote: Quote) -> None:
        needs = list(self._needs[supplier])
        for bid in (bid for bid in quote.bids if 0 <= bid.need < len(needs)):
            goods = needs[bid.need].call_off
            self._bids[supplier, bid.need] = bid
            by_quantity = self._by_quantity[supplier, goods.product, goods.place]
            by_quantity[goods.quantity] = min(
                bid, by_quantity.get(goods.quantity, bid), key=lambda each: each.date
            )
        # A warehouse may first bid its stock alone, and the whole once its own suppliers have bid.
        for limits in self._limits.values():
            limits.pop(supplier, None)
        for number, need in enumerate(needs):
            if (heard := self._bids.get((supplier, number))) and heard.most is not None:
                self._limits.setdefault(need.call_off.product, {})[supplier] = heard.most

    def rule_out(self, job: str, place: str, supplier: str) -> None:
        self._ruled_out.add((job, place, supplier))

    def refusals(self, root: str) -> set[tuple[str, str, str]]:
        """Of this top job and its parts."""
        return {each for each in self._ruled_out if root_of(each[0]) == root}

    def rule_in(self, root: str) -> None:
        self._ruled_out -= self.refusals(root)

    def source(self, job: str, supplier: str, place: str) -> Source | None:
        orders = self._orders
        if (job, place, supplier) in self._ruled_out or (
            orders.is_firm(job) and orders.purchases[job].place != place
        ):
            return None
        bid, details = self.ask(job, supplier, place), orders.jobs[job]
        if not fits(details.quantity, self.most(supplier, details.product)):
            return None
        if (
            bid is None
            and supplier not in self._present
            and (date := orders.anchor(job, supplier, orders.reference(job, supplier))) is not None
        ):
            return Source(supplier, date, 0.0)
        return None if bid is None else Source(supplier, bid.date, bid.price)

    def sources(self, job: str, place: str) -> list[Source]:
        """Of all who may make the job. A firm call-off stays with its supplier even without a bid."""
        orders = self._orders
        if (
            orders.is_firm(job)
            and (job, place, supplier := orders.purchases[job].supplier) not in self._ruled_out
        ):
            return [self.source(job, supplier, place) or Source(supplier, orders.release(job), 0.0)]
        return [each for name in orders.suppliers(job) if (each := self.source(job, name, place)) is not None]

    def expected(self, product: str, quantity: float, place: str) -> list[Source]:
        """What suppliers may be expected to bid for any quantity."""
        suppliers = self._orders.partners.of_product.get(product, ())
        return [
            each for name in suppliers if (each := self._scaled(name, product, quantity, place)) is not None
        ]

    def may_call_off(self, job: str) -> bool:
        """False if only the company itself may make the job, or all who may be asked have refused it."""
        orders, top = self._orders, self._orders.tops.get(root_of(job))
        refused = {supplier for name, _, supplier in self._ruled_out if _is_of(name, job)}
        if job in orders.jobs and (refused or job in orders.partners.of_job):
            return not self.bidders(orders.jobs[job].product).isdisjoint(set(orders.suppliers(job)) - refused)
        bidders = self.bidders(top.product) if top else ()
        return not bidders or any(orders.may_ask(job, name) for name in bidders)

    def soonest(self, job: str, place: str, supplier: str) -> float | None:
        source = self.source(job, supplier, place)
        return None if source is None else source.date

    def _scaled(self, supplier: str, product: str, quantity: float, place: str) -> Source | None:
        """Netting leaves quantities that nobody was asked for. The nearest one that was stands in."""
        by_quantity = self._by_quantity.get((supplier, product, place))
        if not by_quantity:
            return None
        nearest = (
            quantity if quantity in by_quantity else min(by_quantity, key=lambda other: abs(other - quantity))
        )
        return Source(supplier, by_quantity[nearest].date, by_quantity[nearest].price * quantity / nearest)


def _is_of(job: str, whole: str) -> bool:
    """Whether it is that job, or one of its portions."""
    return re.sub(r"/#\d+$", "", job) == whole or job == whole
