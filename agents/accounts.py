"""A company's own books for a round: what the new dates cost it, and what it claims, reports and pays."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from ..entity_models.domain.money import MovedDate, Payment, Reason
from ..protocols.messages import TOLERANCE, Claim, Damage, Offer, Promise
from ..protocols.settlement import Account, Position
from ..protocols.stance import FIRM
from .commitments import Book, Deal, unserved_cost, valuation
from .departments import Departments
from .liability import Liability, broken_dates, contract_rate
from .records import Commitments, FloorReport, RoundReport
from .self_check import SelfCheck, self_check
from .terms import terms_of

_Lanes = dict[tuple[str, str, int | None], tuple[float, str]]
"""A date and a place, by partner, job and reference."""


class Bookkeeper:
    """Lasts for one round. It knows what books really cost, and what the company says that they cost."""

    def __init__(self, company: Departments, report: FloorReport, before: Commitments) -> None:
        self.company, self._report, self._before = company, report, before
        scenario, name = report.scenario, report.scenario.company
        self._factor = next((row.factor for row in scenario.bluffs if row.entity == name), 1.0)
        self._declined: set[str] = set()
        self._checks: list[tuple[Book, SelfCheck]] = []

    def check(self, book: Book) -> SelfCheck:
        """Of a book that is signed, and so no longer changes."""
        known = next((check for checked, check in self._checks if checked is book), None)
        if known is None:
            self._checks.append((book, known := self_check(self.company.orders, book)))
        return known

    def reported(self, change: float) -> float:
        return change * self._factor if change > 0 else change / self._factor

    def offer(self, new: Offer, old: Offer, *, draft: Book, fallback: Book | None) -> Offer:
        """What it says of going from one valuation to another. The opening has no `fallback` yet.

        No price makes up for its own deadlines, so it objects to missing more of them than in the fall-back.
        A bluffer distorts its whole change against the fall-back, so that its offers add up to its claim.
        """
        change, is_worse = _difference(new, old), _misses_more(new, old)
        if fallback is None or fallback.is_stale or (self._factor == 1 and not is_worse):
            return change
        base = valuation(self.company.orders, fallback)
        if is_worse and _misses_more(new, base) and draft.awards == fallback.awards:
            return Offer(objections=1)
        return change._replace(
            price=self.reported(new.price - base.price) - self.reported(old.price - base.price)
        )

    def hear_opening(self, supplier: str, promise: Promise, book: Book) -> None:
        """A supplier that makes room for new work may break a date without a notice."""
        for reference, date in promise.dates:
            deal = book.purchases.get(job := self.company.orders.bought(supplier, reference) or "")
            if deal is not None and deal.asked is not None and date > deal.asked + deal.slack:
                self._declined.add(job)

    def liability(self, standing: Book, fallback: Book) -> Liability:
        orders = self.company.orders
        delays = broken_dates(orders, standing, fallback, self._declined)
        return Liability(orders, self._report, self._before, fallback, delays)


class CompanyAccount(Account):
    """Compares the `final` book with the `fallback`. Only these `partners` can be sent a claim."""

    def __init__(
        self, keeper: Bookkeeper, partners: Collection[str], *, standing: Book, fallback: Book, final: Book
    ) -> None:
        super().__init__(keeper.company.orders.scenario.sharing)
        self._keeper, self._orders, self._partners = keeper, keeper.company.orders, partners
        self._fallback, self._final = fallback, final
        self._name, self._liability = self._orders.name, keeper.liability(standing, fallback)
        self._is_customer = not self._orders.scenario.sites
        self._fees = self._fees_of_orders()
        self._is_comparable = final is not fallback and not (final.is_stale or fallback.is_stale)
        self._change = 0.0

    def claims(self) -> dict[str, Claim]:
        orders, fallback, final = self._orders, self._fallback, self._final
        damages: dict[str, list[Damage]] = defaultdict(list)
        due = self._liability.damages(final, self._partners, self._owed(), gain=-self._own_change())
        for job, damage in due.items():
            damages[orders.purchases[job].supplier].append(damage)
        changed = {name for name in fallback.trucks if fallback.trucks[name] != final.trucks.get(name)}
        changed.update(name for name, _ in self._moves(bought=True))
        served = {root for root in fallback.left_out - final.left_out if unserved_cost(orders, root) is None}
        rescuers = {final.awards[root] for root in served if root in final.awards}
        return {
            name: Claim(tuple(damages.get(name, ())), self._fees.get(name, 0.0), name in rescuers)
            for name in self._partners
            if name in changed or name in damages or name in self._fees
        }

    def position(self) -> Position:
        """A contract's damages that fall away, as a date is kept after all, cost no more than that saves.

        Damages at cost do count: without them, the company may be worse off than if nothing had happened.
        """
        own, forgone = self._own_change(), 0.0
        for supplier, claim in self.sent.items():
            amount = sum(each.in_fallback - each.amount for each in claim.damages)
            if contract_rate(self._orders, supplier, self._name) is None:
                own += amount
            else:
                forgone += amount
        change = own if own > 0 else min(0.0, own + forgone)
        is_rescued = self._is_rescued()
        if change > TOLERANCE:
            change = 0.0 if is_rescued else min(change, self._cost_of_giving_way())
        self._change = change
        return Position(change, self._keeper.reported(change), is_rescued, self._is_overcharged())

    def completed(self, report: RoundReport) -> RoundReport:
        """The report, with what was signed."""
        return replace(
            report,
            commitments=replace(report.commitments, unclaimed=self._liability.unclaimed),
            payments=(*self._payments_for_delays(), *self._payments_for_moves()),
            cost_change=self._change if self.sent or self.heard else 0.0,
        )

    def _own_change(self) -> float:
        """Against the fall-back, with what it owes others but without what they owe it."""
        cost = sum(claim.fees for claim in self.heard.values()) - sum(self._fees.values())
        cost += sum(each.amount - each.in_fallback for claim in self.heard.values() for each in claim.damages)
        if self._is_comparable:
            cost += self._keeper.check(self._final).cost - self._keeper.check(self._fallback).cost
        return cost

    def _fees_of_orders(self) -> dict[str, float]:
        """A customer's order that is left out is charged to the first maker of its product."""
        orders, fees = self._orders, defaultdict[str, float](float)
        left_out = self._final.left_out
        for root in sorted(left_out ^ self._fallback.left_out) if self._is_customer else ():
            maker = next(iter(orders.partners.of_product[orders.tops[root].product]), "")
            if maker in self._partners:
                fees[maker] += (unserved_cost(orders, root) or 0.0) * (1 if root in left_out else -1)
        return dict(fees)

    def _is_rescued(self) -> bool:
        if any(claim.is_rescue for claim in self.heard.values()):
            return True
        if not self._is_comparable or self._is_customer:
            return self._fallback.is_stale and not self._final.is_stale
        new, old = (valuation(self._orders, book) for book in (self._final, self._fallback))
        return _difference(new, old)._replace(price=0.0).amount < 0

    def _owed(self) -> dict[str, Damage]:
        """By sold job."""
        named = (
            (self._orders.sold(buyer, each.reference), each)
            for buyer, claim in self.heard.items()
            for each in claim.damages
        )
        return {job: each for job, each in named if job is not None}

    def _is_overcharged(self) -> bool:
        for job, each in self._owed().items():
            sale = self._orders.sales.get(job)
            rate = None if sale is None else contract_rate(self._orders, self._name, sale.buyer)
            late = self._orders.tops[job].quantity * (each.date - each.agreed)
            if rate is not None and each.amount > rate * late * (1 + TOLERANCE):
                return True
        return False

    def _cost_of_giving_way(self) -> float:
        """What it does to make up for its own delay is its own affair, so it plans that part by itself."""
        final, fallback, company = self._final, self._fallback, self._keeper.company
        made_up = {job: each for job, each in self._owed().items() if each.date < each.noticed}
        is_own = any(self._liability.is_own_delay(job, each.agreed) for job, each in made_up.items())
        if not is_own or not self._is_comparable or final.made.keys() - fallback.made.keys():
            return math.inf
        book = final.draft()
        for job, deal in final.sales.items():
            date = made_up[job].date if job in made_up else fallback.sales.get(job, deal).date
            if date > deal.date:
                book.sales[job] = deal.on(date)
        for job, deal in final.purchases.items():
            if (date := fallback.purchases.get(job, deal).date) < deal.date:
                book.purchases[job] = deal.on(date)
        if (book.sales, book.purchases) == (final.sales, final.purchases):
            return 0.0
        self._orders.use(book.material)
        book.schedule = company.planner.replan(book, terms_of(book, FIRM, (), company.rng, 1.0), FIRM)
        return max(0.0, self._keeper.check(final).cost - self_check(self._orders, book).cost)

    def _moves(self, *, bought: bool) -> Iterator[tuple[str, MovedDate]]:
        """Each change against the fall-back, with the partner on whose lane it is."""
        was, now = (self._lanes(book, bought) for book in (self._fallback, self._final))
        for key in dict.fromkeys((*was, *now)):
            if was.get(key) != now.get(key):
                partner, job, _ = key
                yield partner, MovedDate(job, was.get(key, (None,))[0], now.get(key, (None,))[0])

    def _lanes(self, book: Book, bought: bool) -> _Lanes:
        """The date and the place of each job that it buys, or else sells. An order's date is its due date."""
        orders = self._orders
        deals: Mapping[str, Deal] = book.purchases if bought else book.sales
        found: _Lanes = {
            (deal.partner, job, deal.reference): (deal.date, deal.place) for job, deal in deals.items()
        }
        for job, partner in book.awards.items():
            if (job not in orders.call_offs) == bought and (order := orders.tops[job].order):
                found[partner, job, None] = order.due, order.customer
        return found

    def _payments_for_delays(self) -> Iterator[Payment]:
        orders = self._orders
        for claims, is_buyer in (self.sent, True), (self.heard, False):
            for partner, claim in claims.items():
                for each in (each for each in claim.damages if each.amount > TOLERANCE):
                    job = (orders.bought if is_buyer else orders.sold)(partner, each.reference)
                    dates = (MovedDate(job, each.agreed, each.date),) if job else ()
                    payer, payee = (partner, self._name) if is_buyer else (self._name, partner)
                    yield Payment(payer, payee, round(each.amount, 9), "late delivery", dates=dates)

    def _payments_for_moves(self) -> Iterator[Payment]:
        moves = [*self._moves(bought=True), *self._moves(bought=False)] if self.shares else []
        for partner, amount in self.transfers():
            dates = tuple(move for name, move in moves if name == partner)
            yield share_payment(self._name, partner, amount, self._reason(partner, dates), dates)

    def _reason(self, partner: str, dates: Collection[MovedDate]) -> Reason:
        if dates:
            return "moved work" if any(None in (each.was, each.date) for each in dates) else "moved dates"
        claims = self.sent.get(partner, Claim()), self.heard.get(partner, Claim())
        is_carrier = partner in self._orders.partners.carriers.values()
        return "passed on" if not is_carrier and claims != (Claim(), Claim()) else "shared transport"


def share_payment(
    party: str, partner: str, received: float, reason: Reason, dates: tuple[MovedDate, ...] = ()
) -> Payment:
    payer, payee = (partner, party) if received > 0 else (party, partner)
    return Payment(payer, payee, abs(received), reason, dates=dates)


def _difference(new: Offer, old: Offer) -> Offer:
    return Offer._make([a - b for a, b in zip(new, old, strict=True)])


def _misses_more(new: Offer, old: Offer) -> bool:
    return Offer(undelivered=new.undelivered - old.undelivered, missed=new.missed - old.missed).amount > 0
