"""A company as a party to one round: it answers each of the mediator's turns from its own data."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from random import Random

from ..protocols.messages import (
    Advice,
    Allotment,
    Attendance,
    Body,
    Dated,
    Enquiry,
    MarginalBids,
    Notice,
    Offer,
    Promise,
    Quote,
    Renewal,
    Request,
    Role,
    Step,
    Tender,
    Workload,
)
from ..protocols.party import Party, Post
from ..protocols.stance import FIRM, Stance
from .accounts import Bookkeeper, CompanyAccount
from .commitments import Book, Deal, unserved_cost, valuation, whole_plan
from .departments import Departments
from .local_planner import LocalPlanner, PlannerSettings
from .negotiator import Negotiator
from .netting import Netting
from .order_book import OrderBook
from .procurement import Buyer
from .quoting import Market
from .records import Commitments, FloorReport, RoundReport
from .sourcing import has_sources_to_vary
from .standing import Standing
from .terms import terms_of


class Company(Party[Book]):
    def __init__(
        self, role: Role, report: FloorReport, before: Commitments, settings: PlannerSettings
    ) -> None:
        super().__init__(report.scenario.company)
        self._role, self._before, self._settings = role, before, settings
        self._floor, self._orders = report, OrderBook(report, before)
        self._negotiators: list[Negotiator] = []
        """One for each alternative of the meeting."""
        self._entries: dict[str, float] = {}
        self._new_orders = 0
        self._work_offered = 0.0

    def attendance(self) -> Attendance:
        return Attendance(self._role, self._orders.partners.suppliers)

    def open_round(self, partners: Collection[str]) -> None:
        orders, settings = self._orders, self._settings
        rng = Random(f"{settings.seed} {self.name} {orders.situation.now or 0}")  # 0.0 seeds like 0.
        self._standing, market = Standing(orders, self._before, partners), Market(orders, partners)
        buyer, planner = Buyer(orders, market, rng, self._standing.book), LocalPlanner(orders, settings, rng)
        self._company = Departments(
            orders, market, buyer, Netting(orders, market.bids, buyer, rng), planner, rng, partners
        )
        self._departments = [self._company]
        self._keeper = Bookkeeper(self._company, self._floor, self._before)
        self._greeted: set[str] = set()
        self._renewed: dict[str, Renewal] = {}
        market.survey_orders(orders.orders)

    def standing(self) -> Book:
        book, company = self._standing.book, self._company
        book.nets = book.nets or bool(company.market.bids.scarce)
        if not book.is_stale:
            book.schedule = company.planner.carry_on(book, terms_of(book, FIRM, (), company.rng, 1.0))
        for job, deal in book.purchases.items():
            slack = (
                max(0.0, book.schedule.needs[job] - deal.date) if job in book.schedule.needs else deal.cushion
            )
            book.purchases[job] = deal._replace(cushion=min(self._orders.scenario.buffer, slack))
        self._entries = company.market.entries(self._waiting_orders(book))
        self.has_choices = self._has_choices()
        self.has_lots = bool(self._orders.scenario.lots or self._orders.scenario.purchasing)
        return book

    def join(self, basis: Book, partners: Collection[str]) -> Post:
        self._basis, self._new_orders, self._is_opening = basis, 0, False
        self._orders.use(basis.material)
        self.has_choices = self.has_choices or bool(basis.left_out) or basis.has_buffer_to_waive
        self._negotiators = [
            Negotiator(self._departments_for(number), basis.draft(), partners, number)
            for number in range(self._invitation.alternatives)
        ]
        return self._with_status([letter for each in self._negotiators for letter in each.greet()])

    def hear(self, sender: str, body: Body) -> None:
        if not self._negotiators:
            self._hear_news(sender, body)
        elif isinstance(body, Request | Promise | Allotment | Tender | MarginalBids):
            if self._is_opening and isinstance(body, Promise):
                self._keeper.hear_opening(sender, body, self.draft())
            number = 0 if isinstance(body, Allotment) else body.alternative
            if 0 <= number < len(self._negotiators):
                self._negotiators[number].hear(sender, body)

    def act(self, step: Step, stance: Stance) -> Post:
        if not self._negotiators:
            return (
                self._enquire() if step == "enquire" else self._quote() if step == "quote" else self._renew()
            )
        if step == "propose" or step == "request" or step == "promise":
            questions = [each.begin_turn(step, stance) for each in self._negotiators]
            self._company.planner.answer_side_by_side([each for each in questions if each is not None])
            return self._with_status([letter for each in self._negotiators for letter in each.end_turn()])
        if step in ("reopen", "afresh"):
            roots = [root for root in self._waiting_orders(self._basis) if root not in self._entries]
            self._new_orders, self._is_opening = len(roots), True
            self._negotiators[0].reopen(roots, afresh=step == "afresh")
        return self._with_status([])

    def choose(self, alternative: int) -> None:
        self._negotiators = self._negotiators[alternative:][:1] or self._negotiators[:1]
        self._orders.use(self.draft().material)

    def draft(self) -> Book:
        return self._negotiators[0].book

    def offers(self) -> list[Offer]:
        work = self._company.planner.work
        work, self._work_offered = work - self._work_offered, work
        first, *others = [self._offer(negotiator) for negotiator in self._negotiators] or [Offer()]
        return [first._replace(work=work), *others]

    def _offer(self, negotiator: Negotiator) -> Offer:
        if not negotiator.is_touched:
            return Offer()
        self._orders.use(negotiator.book.material)
        if not negotiator.is_workable:
            return Offer(objections=1)
        if self._basis.is_stale or self._basis.is_overbooked:
            return Offer(unplanned=-1)
        new, old = valuation(self._orders, negotiator.book), valuation(self._orders, self._basis)
        is_reference = self._orders.situation.since is not None or self.fallback is not self._standing.book
        fallback = self.fallback if is_reference and not self._is_opening else None
        change = self._keeper.offer(new, old, draft=negotiator.book, fallback=fallback)
        return change._replace(unplanned=-self._new_orders)

    def verify(self) -> Offer:
        check = self._keeper.check(self._basis)
        self._company.faults.update(dict.fromkeys(check.faults))
        return Offer(objections=int(bool(check.faults)))

    def open_account(self, final: Book, fallback: Book, partners: Collection[str]) -> CompanyAccount:
        standing = self._standing.book
        return CompanyAccount(self._keeper, partners, standing=standing, fallback=fallback, final=final)

    def workload(self) -> Workload:
        made, situation = self._basis.made, self._orders.situation
        # Everyone sees a closed road.
        events = sum(
            1 / self._settings.companies if event.event == "road_closed" else 1.0 for event in situation.news
        )
        events += situation.is_stated / self._settings.companies
        return Workload(len(made), sum(job not in self._before.made for job in made), events)

    def changes(self, partner: str) -> Dated:
        book, before = self.draft(), self._basis
        return tuple(
            sorted(
                (deal.reference, deal.date)
                for deals, old in ((book.purchases, before.purchases), (book.sales, before.sales))
                for job, deal in deals.items()
                if deal.partner == partner and _differs(deal, old.get(job))
            )
        )

    def report(self) -> RoundReport:
        assert self.outcome is not None, "the mediator closes every round"
        book, fallback = self.outcome
        report = RoundReport(
            commitments=self._commitments(book),
            fallback=self._commitments(fallback),
            objective=0.0 if book.is_stale else valuation(self._orders, book).price,
            gap=self._company.planner.gap(book),
            next_entry=min(self._entries.values(), default=None),
            faults=tuple(self._company.faults),
            is_whole=not book.is_stale and self._entries.keys() >= set(self._waiting_orders(book)),
        )
        return self.account.completed(report) if isinstance(self.account, CompanyAccount) else report

    def _with_status(self, post: Post) -> Post:
        self.agrees = all(each.agrees for each in self._negotiators)
        self.is_idle = all(each.is_idle for each in self._negotiators)
        return post

    def _departments_for(self, alternative: int) -> Departments:
        """Each draft has its own buyer, which collects what the suppliers are still to be told."""
        first = self._company
        while len(self._departments) <= alternative:
            buyer = first.buyer.for_another_draft()
            netting = Netting(first.orders, first.market.bids, buyer, first.rng)
            self._departments.append(replace(first, buyer=buyer, netting=netting))
        return self._departments[alternative]

    def _hear_news(self, sender: str, body: Body) -> None:
        market, sales = self._company.market, self._standing.book.sales
        if isinstance(body, Enquiry):
            market.hear_enquiry(sender, body)
        if isinstance(body, Enquiry | Advice | Notice | Allotment):
            self._standing.hear(sender, body)
        if isinstance(body, Advice):
            market.hear_trucks(sender, body.trucks)
        if isinstance(body, Quote):
            market.hear_quote(sender, body)
        for reference, early_price, late_price in body.prices if isinstance(body, Renewal) else ():
            if (job := self._orders.sold(sender, reference)) is not None and job in sales:
                sales[job] = sales[job]._replace(early_price=early_price, late_price=late_price)

    def _enquire(self) -> Post:
        """A supplier whose trucks it may send on is always addressed, so that their lane stays open."""
        orders, market, standing = self._orders, self._company.market, self._standing
        for root in standing.open_sales:
            market.survey(root, orders.sales[root].call_off.place)
        market.entries([root for root in orders.orders if root not in self._before.made])
        needs, restated = market.enquiries(), standing.restatements()
        with_trucks = [name for name in orders.partners.with_trucks if name not in self._greeted]
        self._greeted.update(with_trucks)
        return [
            (
                name,
                needs.get(name, Enquiry())._replace(agreed=kept.agreed, kept=kept.kept, closed=kept.closed),
            )
            for name in dict.fromkeys((*needs, *restated, *with_trucks))
            for kept in [restated.get(name, Enquiry())]
            if name in self._company.present
        ]

    def _quote(self) -> Post:
        return self._standing.notices() + self._company.market.quotes()

    def _renew(self) -> Post:
        book, buyer = self._standing.book, self._company.buyer
        buyer.begin(book, ())
        prices: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
        for job, deal in book.purchases.items():
            priced = buyer.purchase(job, deal.partner, deal.place, buyer.urgency(job))
            book.purchases[job] = priced._replace(asked=deal.asked, promised=deal.promised)
            prices[deal.partner].append((deal.reference, priced.early_price, priced.late_price))
        renewals = {name: Renewal(tuple(prices[name])) for name in prices if name in self._company.present}
        post: Post = [(name, each) for name, each in renewals.items() if each != self._renewed.get(name)]
        self._renewed = renewals
        return post

    def _waiting_orders(self, book: Book) -> list[str]:
        placed = {*book.made, *book.awards, *book.left_out, *self._orders.deliveries}
        return [root for root in self._orders.orders if root not in placed]

    def _has_choices(self) -> bool:
        orders = self._orders
        may_drop = any(unserved_cost(orders, root) is not None for root in orders.orders)
        has_transport = bool(orders.partners.carriers or orders.partners.with_trucks)
        return may_drop or has_transport or self._company.market.has_rivals or has_sources_to_vary(orders)

    def _commitments(self, book: Book) -> Commitments:
        """An order that nobody could make is tried again in the next round. One that was declined is not."""
        orders, plan = self._orders, whole_plan(self._orders, book)
        customers = {root: order.customer for root in plan.unserved if (order := orders.tops[root].order)}
        declined = [
            root for root, place in customers.items() if self._company.market.can_deliver(root, place)
        ]
        return self._standing.carry_over().commitments(book, plan, declined)


def _differs(deal: Deal, was: Deal | None) -> bool:
    return deal is not was and (
        was is None or (was.partner, was.reference, was.date) != (deal.partner, deal.reference, deal.date)
    )
