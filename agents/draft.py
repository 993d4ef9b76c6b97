"""An entity's work in one meeting: a copy of its book, which it re-plans as its partners speak."""

from collections.abc import Collection
from dataclasses import dataclass
from random import Random

from ..protocols.messages import Message
from ..protocols.party import Cue, Stance
from .book import Book
from .buyer import Buyer
from .choices import Choices
from .correspondence import Correspondence
from .market import Market
from .terms import terms_of
from .view import PrivateView
from .workshop import Workshop


@dataclass(frozen=True, slots=True)
class Office:
    """What an entity keeps from one meeting to the next."""

    view: PrivateView
    market: Market
    buyer: Buyer
    workshop: Workshop
    rng: Random


class Draft:
    """A draft that `is_stuck` has lost a job that a partner counts on. Only the opening may give one up."""

    def __init__(self, office: Office, book: Book, partners: Collection[str]) -> None:
        self._office, self.book, self._partners = office, book, partners
        office.buyer.begin(book, partners)
        self._letters = Correspondence(office.view, office.buyer, book, partners, office.workshop.carrier_of)
        self.is_touched = self._has_heard = self._is_stuck = self._is_opening = False

    @property
    def agrees(self) -> bool:
        book = self.book
        if book.is_stale or book.is_overbooked or self._office.buyer.outbox:
            return False
        return all(deal.fits for deals in (book.purchases, book.sales) for deal in deals.values())

    @property
    def is_workable(self) -> bool:
        return not self._is_stuck and self.agrees and self._letters.keeps_its_word()

    def greet(self) -> list[Message]:
        """Tell the partners what has changed in their absence."""
        messages = self._letters.statements()
        self.is_touched = bool(messages)
        return messages

    def reopen(self, orders: Collection[str], afresh: bool) -> None:
        book = self.book
        self._is_opening = self.is_touched = True
        for deals in (book.purchases, book.sales) if afresh else ():
            for job, deal in deals.items():
                if deal.partner in self._partners:
                    deals[job] = deal._replace(promised=None, cushion=self._office.view.scenario.buffer)
        book.is_stale = book.is_stale or afresh
        self._expect_all_trucks()
        for root in orders:
            self._office.buyer.place_order(root)

    def hear(self, message: Message) -> list[Message]:
        self._letters.read(message)
        self._has_heard = self.is_touched = True
        return self._letters.withdrawals()

    def turn(self, cue: Cue, stance: Stance) -> list[Message]:
        if self._is_stuck or not (self.is_touched or cue == "propose"):
            return []
        if stance.reconsider:
            self._reconsider(stance)
        elif cue == "propose":
            self._replan(stance)
        elif self._is_pressed(cue) or (stance.eager and self._letters.news):
            self._replan(stance, () if self.book.is_stale else self._letters.news)
        elif not self._has_heard:
            return []
        self._has_heard = False
        return [] if self._is_stuck else self._letters.statements()

    def _is_pressed(self, cue: Cue) -> bool:
        book = self.book
        if book.is_stale or book.is_overbooked:
            return True
        if cue == "request":
            return not all(deal.fits for deal in book.sales.values())
        return not all(deal.is_in_time(book.schedule.needs[job]) for job, deal in book.purchases.items())

    def _replan(self, stance: Stance, focus: Collection[str] = ()) -> None:
        book, office = self.book, self._office
        terms = terms_of(book, stance, self._partners, office.rng, office.market.step)
        terms = terms._replace(focus=terms.focus or focus)
        book.schedule = office.workshop.replan(book, terms, stance, may_drop=self._is_opening)
        book.is_stale, self.is_touched, self._letters.news = False, True, set()
        lost = self._lost_jobs()
        self._is_stuck = bool(lost) and not self._is_opening
        if lost and self._is_opening:
            for job in lost:
                office.buyer.give_up(job)
            self._replan(stance)

    def _lost_jobs(self) -> list[str]:
        """The jobs that the plan leaves out although a partner counts on them, or works for them."""
        book, plan = self.book, self.book.schedule.plan
        left_out = [*plan.undelivered, *plan.unserved]
        if not left_out:
            return []
        shared = {*book.sales, *book.awards, *map(self._office.buyer.top_of, book.purchases)}
        return [job for job in left_out if job in shared]

    def _reconsider(self, stance: Stance) -> None:
        book, office = self.book, self._office
        if any(book.taken.values()) and office.rng.random() < 0.5:
            self._claim_shared_runs(stance)
            return
        if book.trucks and office.rng.random() < 0.5:
            self._expect_all_trucks()
        else:
            Choices(office.view, office.market, office.buyer, office.rng, book).reconsider()
        self._replan(stance)

    def _claim_shared_runs(self, stance: Stance) -> None:
        """Plan as if the others had booked next to nothing. They must then make room, or object."""
        book, taken = self.book, self.book.taken
        book.taken, book.desk = {carrier: dict.fromkeys(loads, 0.0) for carrier, loads in taken.items()}, None
        self._replan(stance)
        book.taken, book.desk = taken, None

    def _expect_all_trucks(self) -> None:
        """Plan on every truck that a supplier has quoted, until it says which of them run."""
        for supplier, dates in self._office.market.trucks.items():
            if supplier in self._partners:
                self.book.trucks[supplier] = tuple(sorted(dates.items()))
                self.book.outdate()
                self._office.buyer.outbox.hopes.add(supplier)
