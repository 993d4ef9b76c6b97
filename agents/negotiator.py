"""A company's work in one meeting: what its partners' messages change in its draft, and what to say next."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from random import Random

from ..entity_models.problem.solution import Score
from ..protocols.messages import (
    TOLERANCE,
    Allotment,
    Booking,
    Cue,
    Dated,
    MarginalBids,
    Promise,
    Request,
    Tender,
    Trucks,
)
from ..protocols.party import Post
from ..protocols.stance import Stance
from .commitments import Book, Deal
from .local_planner import LocalPlanner, Question
from .marginal_costs import answer_tender
from .netting import Netting
from .order_book import OrderBook
from .procurement import Buyer
from .quoting import Market
from .reconsideration import Reconsideration
from .schedule import Terms
from .sourcing import vary_sources
from .tendering import Tendering
from .terms import regrouped, terms_of, with_new_sales_last

_FREE_NETTINGS = 2
_Dates = dict[str, list[tuple[int, float]]]


@dataclass(frozen=True, slots=True)
class Departments:
    """What a company keeps from one meeting of a round to the next.

    `present` are the round's partners, and `faults` the rules that its planner has broken.
    """

    orders: OrderBook
    market: Market
    buyer: Buyer
    netting: Netting
    planner: LocalPlanner
    rng: Random
    present: Collection[str]
    faults: dict[str, None] = field(default_factory=dict)


class Negotiator:
    """Works on the draft `book` of one `alternative`, with these `partners` in the meeting.

    A draft is stuck once it has lost a job that a partner counts on. Only the opening may give one up.
    """

    def __init__(self, company: Departments, book: Book, partners: Collection[str], alternative: int) -> None:
        self._company, self.book, self._partners = company, book, partners
        self._alternative = alternative
        self._question: Question | None = None
        self._only_adds = False
        """An opening adds new work to the lots and call-offs that stand. The waves judge any change."""
        self._tendering = Tendering(company.rng)
        self._post: Post = []
        self._orders, self._buyer = company.orders, company.buyer
        company.buyer.begin(book, partners)
        self.is_touched = self._has_to_answer = self._is_stuck = self._is_opening = False
        self._nettings, self._has_new_sources = 0, False
        self._news: set[str] = set()
        """The jobs whose dates, or whose parts' dates, have changed since the company last planned."""

    @property
    def agrees(self) -> bool:
        book = self.book
        if book.is_stale or book.is_overbooked or self._buyer.outbox:
            return False
        return all(deal.fits for deals in (book.purchases, book.sales) for deal in deals.values())

    @property
    def is_idle(self) -> bool:
        if self._is_stuck or not self.is_touched:
            return True
        return not (
            self._news or self._has_to_answer or self._is_pressed("request") or self._is_pressed("promise")
        )

    @property
    def is_workable(self) -> bool:
        return not self._is_stuck and self.agrees and self._keeps_its_word()

    def greet(self) -> Post:
        """Tell the partners what has changed in their absence."""
        post = self._statements()
        self.is_touched = bool(post)
        return post

    def reopen(self, roots: Collection[str], afresh: bool) -> None:
        """Put orders that have no plan into the draft. `afresh` also sets all promises aside."""
        book = self.book
        self._is_opening = self.is_touched = self._has_to_answer = True
        for deals in (book.purchases, book.sales) if afresh else ():
            for job, deal in deals.items():
                if deal.partner in self._partners:
                    deals[job] = deal._replace(promised=None, cushion=self._orders.scenario.buffer)
        book.is_stale = book.is_stale or afresh
        self._only_adds = bool(book.made) and not afresh
        self._expect_all_trucks()
        self._buyer.place_orders(roots)

    def hear(self, sender: str, body: Request | Promise | Allotment | Tender | MarginalBids) -> None:
        company = self._company
        self._orders.use(self.book.material)
        if isinstance(body, Tender):
            self._post.append(
                (sender, answer_tender(self._orders, company.market, self._buyer, self.book, sender, body))
            )
            return
        if isinstance(body, MarginalBids):
            self._tendering.hear(sender, body)
            return
        self._has_to_answer = self.is_touched = True
        if isinstance(body, Request):
            self._hear_request(sender, body)
        elif isinstance(body, Promise):
            self._hear_promise(sender, body)
        else:
            self.book.taken[sender], self.book.problem = dict(body.taken), None

    def begin_turn(self, cue: Cue, stance: Stance) -> Question | None:
        """Re-plan if asked to propose, or if a request or a promise that it heard calls for it.

        The usual question is left for the end of the turn, so that several can be answered at once.
        """
        if self._is_stuck or not (self.is_touched or cue == "propose"):
            return None
        book = self.book
        self._orders.use(book.material)
        if stance.tender:
            self._post += self._tendering.invite(self._choices(), self._alternative)
        elif stance.reconsider and any(book.taken.values()) and self._company.rng.random() < 0.5:
            self._claim_shared_runs(stance)
        elif cue == "propose" or self._is_pressed(cue) or (stance.eager and self._news):
            if stance.reconsider:
                self._reconsider()
            is_everywhere = book.is_stale or (cue == "propose" and stance.jobs is None)
            news = () if is_everywhere else self._news
            if book.nets or not book.made:
                self._replan(stance, news)
            else:
                terms = self._terms(stance, news)
                self._question = self._company.planner.ask(book, terms, stance, is_opening=self._is_opening)
        return self._question

    def end_turn(self) -> Post:
        book, question, self._question = self.book, self._question, None
        self._orders.use(book.material)
        if question is not None:
            book.schedule = self._company.planner.schedule(book, question, is_opening=self._is_opening)
            self._conclude(self._lost_jobs(), question.terms, question.stance)
        has_news, self._has_to_answer = self._has_to_answer, False
        post, self._post = self._post, []
        return post + self._statements() if has_news and not self._is_stuck else post

    def _hear_request(self, buyer: str, request: Request) -> None:
        book, orders = self.book, self._orders
        for reference in request.withdrawn:
            if (job := orders.sold(buyer, reference)) is not None:
                self._buyer.drop(job)
        dates = dict(request.dates) if request.calls else {}
        for call in request.calls:
            if call.call_off.reference is not None:
                job = orders.take_in(buyer, call.call_off)
                if not self._is_opening:
                    self._company.market.rule_in(job)
                with nullcontext() if self._is_opening else self._buyer.trying_other_makers():
                    self._buyer.accept(buyer, job, call, dates.get(call.call_off.reference))
        for reference, date in request.dates:
            if (job := orders.sold(buyer, reference)) is not None and job in book.sales:
                book.sales[job] = book.sales[job]._replace(asked=date)
                self._news.add(job)
        if request.trucks is not None and buyer in book.told:
            book.told[buyer], book.wanted = None, (*book.wanted, *request.trucks)
            book.outdate()

    def _hear_promise(self, supplier: str, promise: Promise) -> None:
        book = self.book
        for job, deal, date in self._purchases(supplier, promise.dates):
            cushion = deal.cushion
            if deal.promised is None and job in book.schedule.needs:
                cushion = min(cushion, max(0.0, book.schedule.needs[job] - date))
            book.purchases[job] = deal._replace(promised=date, cushion=cushion)
            self._news.add(deal.parent)
        for reference in promise.refused:
            if (refused := self._orders.bought(supplier, reference)) is not None:
                self._buyer.replace_supplier(refused, supplier, reference)
        if promise.trucks is not None and promise.trucks != book.trucks.get(supplier):
            book.trucks[supplier] = promise.trucks
            book.outdate()

    def _purchases(self, supplier: str, dates: Dated) -> Iterator[tuple[str, Deal, float]]:
        """A supplier can only speak for its own deals."""
        for reference, date in dates:
            job = self._orders.bought(supplier, reference) or ""
            if (deal := self.book.purchases.get(job)) and (deal.partner, deal.reference) == (
                supplier,
                reference,
            ):
                yield job, deal, date

    def _is_pressed(self, cue: Cue) -> bool:
        book = self.book
        if book.is_stale or book.is_overbooked:
            return True
        if cue == "request":
            return not all(deal.fits for deal in book.sales.values())
        return not all(deal.is_in_time(book.schedule.needs[job]) for job, deal in book.purchases.items())

    def _terms(self, stance: Stance, news: Collection[str]) -> Terms:
        book, company = self.book, self._company
        terms = terms_of(book, stance, self._partners, company.rng, company.market.step, news)
        if self._only_adds and (self._orders.situation.is_stated or self._orders.scenario.change_cost):
            terms = with_new_sales_last(terms, book)
        return terms._replace(focus=terms.focus or [job for job in news if job in book.made])

    def _replan(self, stance: Stance, news: Collection[str] = ()) -> None:
        terms = self._terms(stance, news)
        lost = self._net_and_schedule(terms, stance) if self.book.nets else self._schedule(terms, stance)
        self._conclude(lost, terms, stance)

    def _conclude(self, lost: list[str], terms: Terms, stance: Stance) -> None:
        """Deal with the jobs that a new schedule has `lost`."""
        book, company = self.book, self._company
        if lost and not book.nets and company.netting.would_help(lost):
            book.nets = book.is_stale = True
            lost = self._net_and_schedule(terms, stance)
        book.is_stale, self._news = False, set()
        self.is_touched = self._has_to_answer = True
        self._is_stuck = (bool(lost) and not self._is_opening) or not self._has_every_date(lost)
        if lost and not self._is_stuck:
            for job in lost:
                self._buyer.give_up(job)
            self._replan(stance)

    def _schedule(self, terms: Terms, stance: Stance) -> list[str]:
        book = self.book
        book.schedule = self._company.planner.replan(book, terms, stance, is_opening=self._is_opening)
        return self._lost_jobs()

    def _net_and_schedule(self, terms: Terms, stance: Stance) -> list[str]:
        """New lots under the same call-offs must prove better on the schedule. The group judges the rest."""
        book, netting = self.book, self._company.netting
        charges = netting.delivery_costs(book, stance)
        effort = self._company.planner.netting_effort(book, stance, is_opening=self._is_opening)
        partners, self._nettings = () if stance.thorough else self._partners, self._nettings + 1
        # A fresh bid always looks better than a real promise, so an opening must stop changing its mind.
        is_settled = self._only_adds or (self._is_opening and self._nettings > _FREE_NETTINGS)
        choice = netting.choose(
            book,
            terms,
            partners,
            effort,
            charges,
            may_drop=self._is_opening,
            is_settled=is_settled,
            only_adds=self._only_adds,
            afresh=self._has_new_sources,
        )
        self._has_new_sources = False
        if book.is_stale or book.is_overbooked or choice.uncovered or netting.changes_call_offs(book, choice):
            return netting.adopt(book, choice) or self._schedule(regrouped(terms, book), stance)
        if choice.material != book.material:
            before, present = book.draft(), self._score(terms, charges)
            netting.adopt(book, choice)
            new_terms = regrouped(terms, book)
            is_whole = not self._schedule(new_terms, stance) and len(book.schedule.needs) == len(
                book.purchases
            )
            if (
                is_whole
                and (new := self._score(new_terms, charges))
                and (present is None or new.beats(present))
            ):
                return []
            book.material, book.made, book.purchases = before.material, before.made, before.purchases
            book.schedule, book.problem, book.is_stale = before.schedule, before.problem, False
            self._orders.use(book.material)
        return self._schedule(terms, stance)

    def _score(self, terms: Terms, charges: Mapping[str, float]) -> Score | None:
        schedule = self.book.schedule
        score, charged = schedule.score_under(terms), self._company.netting.charged(schedule, charges)
        return score and score._replace(cost=score.cost - schedule.relief + charged)

    def _lost_jobs(self) -> list[str]:
        """The jobs that the plan leaves out although a partner counts on them, or works for them."""
        book, plan = self.book, self.book.schedule.plan
        left_out = [*plan.undelivered, *plan.unserved]
        if not left_out:
            return []
        if book.nets:
            return [job for job in left_out if job in self._orders.tops]
        if self._company.netting.would_help(left_out):
            return left_out
        shared = {*book.sales, *book.awards, *(self._orders.jobs[job].root for job in book.purchases)}
        return [job for job in left_out if job in shared]

    def _has_every_date(self, lost: list[str]) -> bool:
        """A user's planner may drop a job without saying so."""
        book, schedule = self.book, self.book.schedule
        is_whole = len(schedule.arrivals) == len(book.sales) and len(schedule.needs) == len(book.purchases)
        if not is_whole and not lost:
            self._company.faults["missing_job: a job that a partner counts on is not in the plan"] = None
        return is_whole or bool(lost)

    def _reconsider(self) -> None:
        book, company = self.book, self._company
        if moves := self._tendering.moves():
            self._choices().award(moves)
        elif book.trucks and company.rng.random() < 0.5:
            self._expect_all_trucks()
        elif book.nets and company.rng.random() < 0.5 and vary_sources(self._orders, book, company.rng):
            self._has_new_sources = True
        else:
            self._choices().change_draft()

    def _choices(self) -> Reconsideration:
        return Reconsideration(self._orders, self._company.market, self._buyer, self._company.rng, self.book)

    def _claim_shared_runs(self, stance: Stance) -> None:
        """Plan as if the others had booked next to nothing. They must then make room, or object."""
        book, taken = self.book, self.book.taken
        book.taken = {carrier: dict.fromkeys(loads, 0.0) for carrier, loads in taken.items()}
        book.problem = None
        self._replan(stance)
        book.taken, book.problem = taken, None

    def _expect_all_trucks(self) -> None:
        """Plan on every truck that a supplier has quoted, until it says which of them run."""
        for supplier, dates in self._company.market.trucks.items():
            if supplier in self._partners:
                self.book.trucks[supplier] = tuple(sorted(dates.items()))
                self.book.outdate()
                self._buyer.outbox.truck_queries.add(supplier)

    def _statements(self) -> Post:
        """Tell the partners in the meeting every date of the schedule that they have not heard."""
        outbox = self._buyer.outbox
        asked, promised, trucks = self._needs(), self._arrivals(), self._trucks()
        post: Post = []
        for partner in self._partners:
            calls, refused = outbox.calls.pop(partner, {}), outbox.refused.pop(partner, [])
            withdrawn = outbox.withdrawn.pop(partner, [])
            tours = self._trucks_sent_on(partner) if partner in outbox.truck_queries else None
            if calls or withdrawn or partner in asked or tours is not None:
                changes = tuple(asked[partner]), tuple(calls.values()), tuple(withdrawn)
                post.append((partner, Request(*changes, tours, self._alternative)))
            if refused or partner in promised or partner in trucks:
                dates = tuple(promised[partner])
                post.append((partner, Promise(dates, tuple(refused), trucks.get(partner), self._alternative)))
        return post + self._bookings()

    def _trucks_sent_on(self, supplier: str) -> tuple[str, ...]:
        self._buyer.outbox.truck_queries.remove(supplier)
        used = {row.via for row in self.book.schedule.plan.jobs}
        followed = {row.available for row in self._orders.scenario.tours if row.tour in used}
        return tuple(tour for tour, _ in self.book.trucks[supplier] if tour in followed)

    def _needs(self) -> _Dates:
        purchases = self.book.purchases
        dates: _Dates = defaultdict(list)
        for job, need in self.book.schedule.needs.items():
            deal = purchases[job]
            date = (
                need - deal.cushion if deal.promised is not None else max(need - deal.cushion, deal.soonest)
            )
            if deal.partner in self._partners and (
                deal.asked is None or abs(deal.asked - date) > self._orders.tolerance.noise
            ):
                purchases[job] = deal._replace(asked=date)
                dates[deal.partner].append((deal.reference, date))
        return dates

    def _arrivals(self) -> _Dates:
        sales = self.book.sales
        dates: _Dates = defaultdict(list)
        for job, date in self.book.schedule.arrivals.items():
            deal = sales[job]
            if deal.partner in self._partners:
                if deal.promised is None or abs(deal.promised - date) > self._orders.tolerance.noise:
                    sales[job] = deal._replace(promised=date)
                    dates[deal.partner].append((deal.reference, date))
            elif deal.promised is None and deal.partner not in self._company.present:
                sales[job] = deal._replace(asked=max(deal.date, date), promised=max(deal.date, date))
        return dates

    def _trucks(self) -> dict[str, Trucks]:
        book, news = self.book, {}
        for buyer in book.told:
            running = self._orders.running_trucks(book.schedule.plan, buyer)
            if buyer in self._partners and running != book.told[buyer]:
                news[buyer] = book.told[buyer] = running
        return news

    def _bookings(self) -> Post:
        book, loads, carrier_of = self.book, self.book.schedule.loads, self._orders.partners.carrier_of
        changed = [run for run in {**book.booked, **loads} if loads.get(run) != book.booked.get(run)]
        carriers = [name for name in self._partners if name in map(carrier_of, changed)] if changed else []
        if carriers:
            book.booked = loads
        return [(name, Booking(self._orders.cargo(name, loads))) for name in carriers]

    def _keeps_its_word(self) -> bool:
        """Whether the schedule holds to all that partners beyond the meeting rely on."""
        book, schedule, slack = self.book, self.book.schedule, self._orders.tolerance.slack
        if any(load > book.booked.get(run, -1.0) + TOLERANCE for run, load in schedule.loads.items()):
            return False
        for buyer, told in book.told.items():
            running = dict(self._orders.running_trucks(schedule.plan, buyer))
            if any(running.get(tour, math.inf) > date + slack for tour, date in told or ()):
                return False
        return all(date <= book.sales[job].date + slack for job, date in schedule.arrivals.items())
