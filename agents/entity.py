"""The agent of one entity. A customer with a choice of maker is the same agent, without a site."""

from collections.abc import Collection
from random import Random

import mesa

from ..entity_models.domain.plan import Agreement, Plan
from ..protocols.messages import Call, Dated, Message, Offer, Quote, Request
from ..protocols.party import Cue, Stance
from ..protocols.record import Record
from .book import Book
from .buyer import Buyer
from .choices import Choices
from .correspondence import Correspondence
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
        super().__init__(model, view.name, record, standing_book(view))
        self._view, self._rng = view, Random(seed)
        self._market = Market(view)
        self._workshop = Workshop(view, tools, self._rng)
        self._buyer = Buyer(view, self._market, self._rng, self._draft)
        self._has_joined = False
        self._begin(self._draft, view.partners)
        self.next_entry: float | None = None
        optional = (view.jobs[root].order for root in view.orders)
        self.has_choices = bool(view.contested or view.carriers or view.trucks) or any(
            order is not None and order.unserved_cost is not None for order in optional
        )

    @property
    def work(self) -> float:
        return self._workshop.work

    @property
    def cost(self) -> float:
        """What the agreement in force leaves it to pay, as its planner sees it."""
        return valuation(self._view, self.in_force).price

    @property
    def plan(self) -> Plan:
        return left_out_plan(self._view, self.in_force)

    @property
    def agreements(self) -> list[Agreement]:
        return [
            Agreement(job, d.partner, self.name, d.place, d.date)
            for job, d in self.in_force.purchases.items()
        ]

    @property
    def agrees(self) -> bool:
        book = self._draft
        if book.is_stale or book.is_overbooked or self._buyer.outbox:
            return False
        return all(deal.fits for deal in book.purchases.values()) and all(d.fits for d in book.sales.values())

    def notices(self) -> list[Message]:
        return delay_notices(self._view)

    def quotes(self) -> list[Message]:
        return self._market.quotes(list(self._view.partners))

    def renewals(self) -> list[Message]:
        purchases, calls = self._draft.purchases, dict[str, list[Call]]()
        for job, deal in purchases.items():
            fresh = self._buyer.purchase(job, deal.partner, deal.place, self._buyer.urgency(job))
            purchases[job] = fresh._replace(asked=deal.asked, promised=deal.promised, cushion=0.0)
            calls.setdefault(deal.partner, []).append(
                Call(job, deal.place, fresh.early_price, fresh.late_price)
            )
        reachable = (supplier for supplier in calls if supplier in self._partners)
        return [Message(self.name, supplier, Request((), tuple(calls[supplier]))) for supplier in reachable]

    def join(self, partners: Collection[str]) -> list[Message]:
        if not self._has_joined:
            self._read_standing_plan()
        self._begin(self.in_force.draft(), partners)
        messages = self._letters.statements()
        self._is_untouched = not messages
        return messages

    def reopen(self, afresh: bool) -> None:
        book, view = self._draft, self._view
        self._may_drop, self._is_untouched = True, False
        for deals in (book.purchases, book.sales) if afresh else ():
            for job, deal in deals.items():
                if deal.partner in self._partners:
                    deals[job] = deal._replace(promised=None, cushion=view.scenario.buffer)
        self._expect_all_trucks()
        for root in view.orders:
            if root not in view.carried and self._is_within_horizon(root):
                self._buyer.place_order(root)
                self._placed += 1
        book.is_stale = book.is_stale or afresh

    def turn(self, cue: Cue, stance: Stance) -> list[Message]:
        if self._is_stuck or (self._is_untouched and cue != "propose"):
            return []
        if stance.reconsider:
            self._reconsider(stance)
        elif cue == "propose" or self._is_pressed(cue) or (stance.eager and self._letters.news):
            self._replan(stance, is_proposal=cue == "propose")
        elif not self._has_heard:
            return []
        self._has_heard = False
        return [] if self._is_stuck else self._letters.statements()

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message.body, Quote):
            self._market.hear(message.sender, message.body)
            return []
        self._letters.read(message)
        self._has_heard, self._is_untouched = True, False
        return self._letters.withdrawals()

    def offer(self) -> Offer:
        if self._is_untouched:
            return Offer()
        if self._is_stuck or not self.agrees or not self._letters.keeps_its_word():
            return Offer(objections=1)
        new, old = valuation(self._view, self._draft), valuation(self._view, self.in_force)
        return Offer._make(a - b for a, b in zip(new, old, strict=True))._replace(unplanned=-self._placed)

    def changes(self, partner: str) -> Dated:
        book, before = self._draft, self.in_force
        found = []
        for deals, old in (book.purchases, before.purchases), (book.sales, before.sales):
            for job, deal in deals.items():
                was = old.get(job)
                if deal is not was and deal.partner == partner:
                    if was is None or was.partner != partner or was.date != deal.date:
                        found.append((job, deal.date))
        return tuple(sorted(found))

    def _begin(self, book: Book, partners: Collection[str]) -> None:
        self._draft, self._partners = book, partners
        self._buyer.begin(book, partners)
        self._letters = Correspondence(self._view, self._buyer, book, partners, self._workshop.carrier_of)
        self._has_heard = self._is_stuck = self._may_drop = self._is_untouched = False
        self._placed = 0

    def _read_standing_plan(self) -> None:
        book, self._has_joined = self._draft, True
        book.schedule = self._workshop.carry_on(book, terms_of(book, Stance(), (), self._rng, 1.0))
        for job, deal in book.purchases.items():
            slack = book.schedule.needs[job] - deal.date
            book.purchases[job] = deal._replace(cushion=min(self._view.scenario.buffer, max(0.0, slack)))

    def _expect_all_trucks(self) -> None:
        """Plan on every truck that a supplier has quoted, until it says which of them run."""
        book = self._draft
        for supplier, dates in self._market.trucks.items():
            if supplier in self._partners:
                book.trucks[supplier] = tuple(sorted(dates.items()))
                book.outdate()
                self._buyer.outbox.hopes.add(supplier)

    def _is_within_horizon(self, root: str) -> bool:
        entry = self._market.entry(root)
        if entry is not None:
            self.next_entry = entry if self.next_entry is None else min(self.next_entry, entry)
        return entry is None

    def _is_pressed(self, cue: Cue) -> bool:
        book = self._draft
        if book.is_stale or book.is_overbooked:
            return True
        if cue == "request":
            return not all(deal.fits for deal in book.sales.values())
        needs = book.schedule.needs
        return any(not deal.is_in_time(needs[job]) for job, deal in book.purchases.items())

    def _reconsider(self, stance: Stance) -> None:
        book = self._draft
        if any(book.taken.values()) and self._rng.random() < 0.5:
            self._claim_shared_runs(stance)
            return
        if book.trucks and self._rng.random() < 0.5:
            self._expect_all_trucks()
        else:
            Choices(self._view, self._market, self._buyer, self._rng, book).reconsider()
        self._replan(stance)

    def _claim_shared_runs(self, stance: Stance) -> None:
        """Plan as if the others had booked next to nothing. They must then make room, or object."""
        book, taken = self._draft, self._draft.taken
        book.taken, book.desk = {carrier: dict.fromkeys(loads, 0.0) for carrier, loads in taken.items()}, None
        self._replan(stance)
        book.taken, book.desk = taken, None

    def _replan(self, stance: Stance, *, is_proposal: bool = True) -> None:
        book, self._is_untouched = self._draft, False
        while True:
            terms = terms_of(book, stance, self._partners, self._rng, self._market.step)
            if not terms.focus and not book.is_stale and not is_proposal:
                terms = terms._replace(focus=self._letters.news)
            book.schedule = self._workshop.replan(book, terms, stance, may_drop=self._may_drop)
            book.is_stale, self._letters.news = False, set()
            lost = self._lost_jobs()
            self._is_stuck = bool(lost) and not self._may_drop
            if not lost or self._is_stuck:
                return
            for job in lost:
                self._buyer.give_up(job)

    def _lost_jobs(self) -> list[str]:
        """The jobs that the plan leaves out although a partner counts on them, or works for them."""
        book, plan = self._draft, self._draft.schedule.plan
        left_out = [*plan.undelivered, *plan.unserved]
        if not left_out:
            return []
        shared = {*book.sales, *book.awards, *map(self._buyer.top_of, book.purchases)}
        return [job for job in left_out if job in shared]
