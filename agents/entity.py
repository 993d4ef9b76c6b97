"""The agent of one entity. A customer with a choice of maker is the same agent, without a site."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from random import Random

import mesa

from ..entity_models.domain.plan import Agreement, Plan
from ..protocols.messages import Call, Dated, Message, Offer, Quote, Request
from ..protocols.party import Cue, Stance
from ..protocols.record import Record
from .book import Book, Deal
from .buyer import Buyer
from .draft import Draft, Office
from .market import Market
from .signatory import Signatory
from .standing import delay_notices, standing_book
from .terms import terms_of
from .valuation import left_out_plan, valuation
from .view import PrivateView
from .workshop import Tools, Workshop


class EntityAgent(Signatory[Book]):
    """`next_entry` is when the first order that lies beyond the horizon comes within it."""

    def __init__(self, model: mesa.Model, view: PrivateView, record: Record, tools: Tools, seed: int) -> None:
        book, market, rng = standing_book(view), Market(view), Random(seed)
        super().__init__(model, view.name, record, book)
        self._view = view
        self._office = Office(view, market, Buyer(view, market, rng, book), Workshop(view, tools, rng), rng)
        # Until its first meeting, news go straight into the standing book.
        self._draft = Draft(self._office, book, view.partners)
        self._has_joined = False
        self._new_orders = 0
        self.next_entry: float | None = None

    @property
    def work(self) -> float:
        return self._office.workshop.work

    @cached_property
    def has_choices(self) -> bool:
        view = self._view
        orders = (view.jobs[root].order for root in view.orders)
        may_drop = any(order is not None and order.unserved_cost is not None for order in orders)
        awarded = {*view.orders, *(part for job in view.jobs.values() for part in job.children)}
        may_move = not view.contested.isdisjoint(awarded) or any(
            len(sites) > 1 for sites in view.sites.values()
        )
        return may_drop or may_move or bool(view.carriers or view.trucks)

    @property
    def agrees(self) -> bool:
        return self._draft.agrees

    @property
    def cost(self) -> float:
        """What the agreement in force leaves it to pay, as its planner sees it."""
        return valuation(self._view, self.in_force).price

    @property
    def plan(self) -> Plan:
        return left_out_plan(self._view, self.in_force)

    @property
    def agreements(self) -> list[Agreement]:
        deals = self.in_force.purchases.items()
        return [Agreement(job, deal.partner, self.name, deal.place, deal.date) for job, deal in deals]

    def notices(self) -> list[Message]:
        return delay_notices(self._view)

    def quotes(self) -> list[Message]:
        return self._office.market.quotes(self._view.partners)

    def renewals(self) -> list[Message]:
        buyer, purchases = self._office.buyer, self._draft.book.purchases
        calls: dict[str, list[Call]] = defaultdict(list)
        for job, deal in purchases.items():
            priced = buyer.purchase(job, deal.partner, deal.place, buyer.urgency(job))
            purchases[job] = priced._replace(asked=deal.asked, promised=deal.promised, cushion=0.0)
            calls[deal.partner].append(Call(job, deal.place, priced.early_price, priced.late_price))
        suppliers = (supplier for supplier in calls if supplier in self._view.partners)
        return [Message(self.name, supplier, Request((), tuple(calls[supplier]))) for supplier in suppliers]

    def join(self, partners: Collection[str]) -> list[Message]:
        if not self._has_joined:
            self._read_standing_plan()
        self._draft, self._new_orders = Draft(self._office, self.in_force.draft(), partners), 0
        return self._draft.greet()

    def reopen(self, afresh: bool) -> None:
        waiting = (root for root in self._view.orders if root not in self._view.carried)
        entries = {root: self._office.market.entry(root) for root in waiting}
        self.next_entry = min((entry for entry in entries.values() if entry is not None), default=None)
        orders = [root for root, entry in entries.items() if entry is None]
        self._new_orders = len(orders)
        self._draft.reopen(orders, afresh)

    def turn(self, cue: Cue, stance: Stance) -> list[Message]:
        return self._draft.turn(cue, stance)

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message.body, Quote):
            self._office.market.hear(message.sender, message.body)
            return []
        return self._draft.hear(message)

    def offer(self) -> Offer:
        if not self._draft.is_touched:
            return Offer()
        if not self._draft.is_workable:
            return Offer(objections=1)
        new, old = valuation(self._view, self._draft.book), valuation(self._view, self.in_force)
        return Offer._make(a - b for a, b in zip(new, old, strict=True))._replace(unplanned=-self._new_orders)

    def changes(self, partner: str) -> Dated:
        book, before = self._draft.book, self.in_force
        return tuple(
            sorted(
                (job, deal.date)
                for deals, old in ((book.purchases, before.purchases), (book.sales, before.sales))
                for job, deal in deals.items()
                if deal.partner == partner and _differs(deal, old.get(job))
            )
        )

    def _proposed(self) -> Book:
        return self._draft.book

    def _read_standing_plan(self) -> None:
        book, office, self._has_joined = self._draft.book, self._office, True
        book.schedule = office.workshop.carry_on(book, terms_of(book, Stance(), (), office.rng, 1.0))
        for job, deal in book.purchases.items():
            slack = max(0.0, book.schedule.needs[job] - deal.date)
            book.purchases[job] = deal._replace(cushion=min(self._view.scenario.buffer, slack))


def _differs(deal: Deal, was: Deal | None) -> bool:
    return deal is not was and (was is None or (was.partner, was.date) != (deal.partner, deal.date))
