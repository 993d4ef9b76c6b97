"""A company's work in one meeting: what its partners' messages change in its draft, and what to say next."""

import math
from collections.abc import Collection, Iterator
from contextlib import nullcontext

from ..entity_models.problem.build import order_due
from ..protocols.messages import TOLERANCE, Allotment, Cue, Dated, MarginalBids, Promise, Request, Tender
from ..protocols.party import Post
from ..protocols.stance import Stance
from .commitments import Book, Deal
from .departments import Departments
from .lane_mail import LaneMail
from .local_planner import Question
from .marginal_costs import answer_tender
from .reconsideration import Reconsideration
from .replanning import Replanner
from .sourcing import vary_sources
from .tendering import Tendering


class Negotiator:
    """Works on the draft `book` of one `alternative`, with these `partners` in the meeting.

    A draft is stuck once it has lost a job that a partner counts on. Only the opening may give one up.
    """

    def __init__(self, company: Departments, book: Book, partners: Collection[str], alternative: int) -> None:
        self._company, self.book, self._partners = company, book, partners
        self._orders, self._buyer, self._alternative = company.orders, company.buyer, alternative
        company.buyer.begin(book, partners)
        self._replanner, self._tendering = Replanner(company, book, partners), Tendering(company.rng)
        self._mail = LaneMail(company, book, partners, alternative)
        self._question: Question | None = None
        self._tender_post: Post = []
        self.is_touched = self._has_to_answer = self._is_stuck = False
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
        post = self._mail.write()
        self.is_touched = bool(post)
        return post

    def reopen(self, roots: Collection[str], afresh: bool) -> None:
        """Put orders that have no plan into the draft. `afresh` also sets all promises aside."""
        book = self.book
        self._replanner.is_opening = self.is_touched = self._has_to_answer = True
        for deals in (book.purchases, book.sales) if afresh else ():
            for job, deal in deals.items():
                if deal.partner in self._partners:
                    deals[job] = deal._replace(promised=None, cushion=self._orders.scenario.buffer)
        book.is_stale = book.is_stale or afresh
        self._replanner.only_adds = bool(book.made) and not afresh
        self._expect_all_trucks()
        self._buyer.place_orders(roots)

    def hear(self, sender: str, body: Request | Promise | Allotment | Tender | MarginalBids) -> None:
        self._orders.use(self.book.material)
        if isinstance(body, Tender):
            bids = answer_tender(self._orders, self._company.market, self._buyer, self.book, sender, body)
            self._tender_post.append((sender, bids))
        elif isinstance(body, MarginalBids):
            self._tendering.hear(sender, body)
        else:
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
            self._tender_post += self._tendering.invite(self._choices(), self._alternative)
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
                self._question = self._replanner.ask(stance, news)
        return self._question

    def end_turn(self) -> Post:
        question, self._question = self._question, None
        self._orders.use(self.book.material)
        if question is not None:
            self._conclude(self._replanner.take_answer(question), question.stance)
        has_news, self._has_to_answer = self._has_to_answer, False
        post, self._tender_post = self._tender_post, []
        if has_news and not self._is_stuck:
            post += self._mail.write()
        return post

    def _hear_request(self, buyer: str, request: Request) -> None:
        book, orders = self.book, self._orders
        for reference in request.withdrawn:
            if (job := orders.sold(buyer, reference)) is not None:
                self._buyer.drop(job)
        dates = dict(request.dates) if request.calls else {}
        for call in request.calls:
            if call.call_off.reference is not None:
                job = orders.take_in(buyer, call.call_off)
                if not self._replanner.is_opening:
                    self._company.market.rule_in(job)
                with nullcontext() if self._replanner.is_opening else self._buyer.trying_other_makers():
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

    def _replan(self, stance: Stance, news: Collection[str] = ()) -> None:
        self._conclude(self._replanner.replan(stance, news), stance)

    def _conclude(self, lost: list[str], stance: Stance) -> None:
        """Deal with the jobs that a new schedule has `lost`."""
        book = self.book
        book.is_stale, self._news = False, set()
        self.is_touched = self._has_to_answer = True
        self._is_stuck = (bool(lost) and not self._replanner.is_opening) or not self._has_every_date(lost)
        if lost and not self._is_stuck:
            for job in lost:
                self._buyer.give_up(job)
            self._replan(stance)

    def _has_every_date(self, lost: list[str]) -> bool:
        """A user's planner may drop a job without saying so."""
        book, schedule = self.book, self.book.schedule
        is_whole = len(schedule.arrivals) == len(book.sales) and len(schedule.needs) == len(book.purchases)
        if not is_whole and not lost:
            self._company.faults["missing_job: a job that a partner counts on is not in the plan"] = None
        return is_whole or bool(lost)

    def _waive_buffers(self) -> bool:
        """Drops the buffers of the parts for orders that miss their deadlines. False if there are none."""
        book, orders = self.book, self._orders
        arrivals = {row.job: row.arrives or -math.inf for row in book.schedule.plan.jobs}
        waived = {
            job: deal._replace(cushion=0.0)
            for job, deal in book.purchases.items()
            if deal.cushion
            and (top := orders.tops[orders.top_for(job)]).order
            and arrivals.get(top.id, -math.inf) > order_due(top.order).deadline
        }
        book.purchases.update(waived)
        return bool(waived)

    def _reconsider(self) -> None:
        book, company = self.book, self._company
        if book.has_buffer_to_waive and company.rng.random() < 0.5 and self._waive_buffers():
            return
        if moves := self._tendering.moves():
            self._choices().award(moves)
        elif book.trucks and company.rng.random() < 0.5:
            self._expect_all_trucks()
        elif book.nets and company.rng.random() < 0.5 and vary_sources(self._orders, book, company.rng):
            self._replanner.has_new_sources = True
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
