"""A company's own planning: the compiled search for quick questions, and its MIP to finish a plan."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from random import Random
from typing import NamedTuple

from ..entity_models.domain.plan import Plan
from ..entity_models.problem.build import Border, build_problem, order_due
from ..entity_models.problem.model import Due, Problem
from ..entity_models.problem.past import remainder
from ..entity_models.problem.pinned_starts import PinnedStarts
from ..entity_models.problem.score import score
from ..entity_models.problem.solution import Effort, Planner, Score, Solution, Solver
from ..protocols.round import SHARE_FOR_MIPS, mip_seconds
from ..protocols.stance import FIRM, Stance
from .commitments import Book
from .order_book import OrderBook
from .schedule import LocalProblem, Schedule, Terms
from .terms import terms_of

_MOVES_PER_TASK, _LEAST_MOVES, _NEIGHBOURS = 40, 200, 6
# Counted work: about the seconds that each step takes on one core.
_WORK_PER_MOVE, _WORK_PER_QUESTION, _WORK_PER_TASK = 3e-6, 7e-4, 4e-5
_WORK_PER_PROBLEM, _WORK_PER_PLANNER_CALL, _WORK_PER_PLANNER_TASK = 2e-3, 5e-3, 1e-3
_WORK_PER_NETTED_TASK, _NETTING_WORK = 1e-4, 0.1
_WORK_PER_LOT_MIP, _WORK_PER_LOT_MIP_JOB, _MOST_LOT_MIP_JOBS = 0.02, 7e-4, 600
_SHARE_FOR_A_LOT_MIP, _LOT_MIP_SECONDS = 0.25, 0.5
_QUICK_PLANNER_WORK, _LEAST_MIP_WORK, _MOST_MIP_WORK, _MIP_WORK_OF_A_CHAIN = 0.005, 0.02, 0.2, 3.0
# A company's first and last plan of a round get less effort where they would add up to too much.
_OPENING_EFFORT, _JOBS_WITH_FULL_EFFORT, _SHARE_IN_A_LATER_ROUND = 10.0, 1000, 0.2
_TASKS_THAT_ROUTING_DOUBLES, _LONG_QUESTION = 30, 3e-3
_SECONDS_PER_JOB_AND_EFFORT = 3e-3


@dataclass(frozen=True, slots=True)
class PlannerSettings:
    """The same for all of a round's `companies`. `searches` is False if `planner` must make every plan.

    With `threads`, the search answers a meeting's alternatives side by side.
    """

    planner: Planner
    solver: Solver = "auto"
    searches: bool = True
    seed: int = 0
    effort: float = 1.0
    time_limit: float | None = None
    companies: int = 1
    threads: Executor | None = None


class Question(NamedTuple):
    """A plan that is asked for. `answer` works it out when it is first called.

    Only one that `is_long` repays the handing over to another thread.
    """

    terms: Terms
    stance: Stance
    answer: Callable[[], Solution]
    is_long: bool


class _Proof(NamedTuple):
    """No plan for the `book`'s jobs and transports scores below `bound` under these terms."""

    book: Book
    terms: Terms
    bound: Score | None


class LocalPlanner:
    def __init__(self, orders: OrderBook, settings: PlannerSettings, rng: Random) -> None:
        self._orders, self._settings, self._rng = orders, settings, rng
        self._proofs: list[_Proof] = []
        self._starts = PinnedStarts(orders.scenario, orders.situation.now)
        self.work = 0.0

    def carry_on(self, book: Book, terms: Terms) -> Schedule:
        """The book's plan as it is, with what it costs."""
        if not book.made:
            return Schedule()
        local = self._local_problem(book, terms)
        plan = remainder(book.schedule.plan, local.problem, self._orders.situation.started)
        return local.read(Solution(plan, score(local.problem_under(terms), plan)), terms)

    def replan(self, book: Book, terms: Terms, stance: Stance, *, is_opening: bool = False) -> Schedule:
        if not book.made:
            return Schedule()
        return self.schedule(
            book, self.ask(book, terms, stance, is_opening=is_opening), is_opening=is_opening
        )

    def ask(self, book: Book, terms: Terms, stance: Stance, *, is_opening: bool) -> Question:
        if self._starts:
            terms = terms._replace(dues=self._starts.priced_deadlines(terms.dues))
        local = self._local_problem(book, terms)
        start = book.schedule.plan
        if book.is_stale and (is_opening or book.nets):
            start = remainder(start, local.problem, self._orders.situation.started)
        if is_opening:
            terms = terms._replace(dues=terms.dues | self._starts.priced_deadlines(self._optional_dues(book)))
            stance = replace(stance, effort=self._opening_effort(len(book.made)))
        before, solver = self.work, self._solver(local, terms, stance, start)
        is_search = self._settings.searches and not stance.thorough
        return Question(terms, stance, cache(solver), is_search and self.work - before >= _LONG_QUESTION)

    def answer_side_by_side(self, questions: Sequence[Question]) -> None:
        threads, questions = self._settings.threads, [each for each in questions if each.is_long]
        if threads is not None and len(questions) > 1:
            for answer in [threads.submit(question.answer) for question in questions]:
                answer.result()

    def schedule(self, book: Book, question: Question, *, is_opening: bool) -> Schedule:
        """The best schedule found, which is the present one if that is still the best."""
        terms, stance, solution = question.terms, question.stance, question.answer()
        local = self._local_problem(book, terms)
        if is_opening and solution.score.undelivered and self._settings.solver != "search":
            # Fitting loads into scarce vehicles can be a puzzle that a short search does not solve.
            effort = Effort(self._settings.solver, seconds=self._seconds(), work=_MOST_MIP_WORK, threads=1)
            solution = self._settings.planner(local.problem_under(terms), effort, solution.plan)
        if stance.thorough and stance.effort:
            bound = None if solution.bound is None else solution.score._replace(cost=solution.bound)
            self._proofs.append(_Proof(book.draft(), terms, solution.score if solution.proven else bound))
        must_change = book.is_stale or book.is_overbooked or stance.cooled is not None
        present = None if must_change else book.schedule.score_under(terms)
        if present is not None and not solution.score.beats(present):
            return book.schedule
        return local.read(solution, terms)

    def netting_effort(self, book: Book, stance: Stance, *, is_opening: bool) -> Effort:
        """For choosing lots and sources. The opening, the end of a round and bundling can afford the MIP."""
        settings, tasks, seed = self._settings, max(1, len(book.made)), self._rng.getrandbits(31)
        self.work += _WORK_PER_PROBLEM + _WORK_PER_NETTED_TASK * tasks
        if stance.lot_sizing:
            jobs = min(tasks + len(book.purchases), _MOST_LOT_MIP_JOBS)
            self.work += _WORK_PER_LOT_MIP + _WORK_PER_LOT_MIP_JOB * jobs
            # Counted work keeps a hard MIP short, so the clock matters only under a tight limit.
            share = _SHARE_FOR_A_LOT_MIP * (settings.time_limit or math.inf) / settings.companies
            seconds = share if share < _LOT_MIP_SECONDS else None
            return Effort(settings.solver, seed, seconds, _NETTING_WORK, threads=1)
        if not (is_opening or stance.thorough):
            return Effort("search", seed, work=_QUICK_PLANNER_WORK, threads=1)
        return Effort(
            settings.solver, seed, self._seconds(), _NETTING_WORK * self._share_of_effort(tasks), threads=1
        )

    def gap(self, book: Book) -> float | None:
        """The most that any other plan could save under the agreed dates. None if the MIP proved nothing.

        It proves nothing about other lots and sources.
        """
        if not book.made or book.is_stale or book.nets:
            return None if book.made else 0.0
        self._orders.use(book.material)
        proofs = [proof for proof in self._proofs if _holds_for(proof, book)]
        if not proofs:
            self.replan(book, terms_of(book, FIRM, (), self._rng, 1.0), Stance(thorough=True))
            proofs = self._proofs[-1:]
        scores = ((book.schedule.score_under(proof.terms), proof.bound) for proof in proofs)
        gaps = [
            max(0.0, own.cost - bound.cost) if bound.beats(own) else 0.0
            for own, bound in scores
            if own is not None and bound is not None and not bound._replace(cost=own.cost).beats(own)
        ]
        return min(gaps, default=None)

    def _share_of_effort(self, tasks: int) -> float:
        settings = self._settings
        share = min(1.0, _JOBS_WITH_FULL_EFFORT / (tasks * settings.companies)) * min(1.0, settings.effort)
        return share if self._orders.situation.since is None else share * _SHARE_IN_A_LATER_ROUND

    def _opening_effort(self, tasks: int) -> float:
        settings, effort = self._settings, _OPENING_EFFORT * self._share_of_effort(tasks)
        if settings.time_limit is None:
            return effort
        return min(effort, settings.time_limit / (_SECONDS_PER_JOB_AND_EFFORT * tasks * settings.companies))

    def _solver(
        self, local: LocalProblem, terms: Terms, stance: Stance, start: Plan
    ) -> Callable[[], Solution]:
        settings, tasks, seed = self._settings, len(local.problem.tasks), self._rng.getrandbits(31)
        if settings.searches and not stance.thorough:
            near = min(tasks, _NEIGHBOURS + len(terms.focus)) if terms.focus else tasks
            moves = int(stance.effort * (_LEAST_MOVES + _MOVES_PER_TASK * near) * math.sqrt(local.length))
            work = _WORK_PER_QUESTION + _WORK_PER_TASK * tasks * local.length + _WORK_PER_MOVE * moves
            self.work += work * (
                1 + min(1.0, tasks / _TASKS_THAT_ROUTING_DOUBLES) if local.problem.fleets else 1
            )
            terms = terms if near < tasks else terms._replace(focus=())
            if any(due.unserved_cost is not None for due in terms.dues.values()):
                # Only a search that is packed with an order's `unserved_cost` tries to leave it out.
                local = local.under(terms)
            return partial(local.search, start, moves, seed, stance, terms)
        self.work += _WORK_PER_PLANNER_CALL + _WORK_PER_PLANNER_TASK * tasks
        solver = "search" if settings.searches and not stance.thorough else settings.solver
        seconds = self._seconds()
        work = self._mip_work(tasks) if stance.thorough else _QUICK_PLANNER_WORK
        if stance.thorough and seconds and mip_seconds(1, tasks) < seconds:
            # The least MIP fits, and a planner that watches the clock would leave it out.
            seconds, work = None, min(work, _LEAST_MIP_WORK)
        effort = Effort(solver, seed, seconds, stance.effort * work, threads=1)
        return partial(settings.planner, local.problem_under(terms), effort, start if start.jobs else None)

    def _seconds(self) -> float | None:
        limit = self._settings.time_limit
        return limit and SHARE_FOR_MIPS * limit / self._settings.companies

    def _mip_work(self, tasks: int) -> float:
        work = min(_MOST_MIP_WORK, _MIP_WORK_OF_A_CHAIN / (tasks * self._settings.companies))
        return work * self._share_of_effort(tasks)

    def _local_problem(self, book: Book, terms: Terms) -> LocalProblem:
        if book.problem is None:
            problem = self._problem(book, terms)
            runs = (carrier.name for carrier in problem.carriers if carrier.timetabled)
            shared = set(filter(self._orders.partners.carrier_of, runs))
            taken = {run: load for loads in book.taken.values() for run, load in loads.items()}
            book.problem = LocalProblem(problem, terms, shared, taken, book.wanted, self._stock_relief(book))
            self.work += _WORK_PER_PROBLEM + 4 * _WORK_PER_TASK * len(problem.tasks) * book.problem.length
        return book.problem

    def _stock_relief(self, book: Book) -> float:
        """The holding that the stock in use would pay if it lay unused, of which a planner knows nothing."""
        orders = self._orders
        taken = (orders.jobs[job] for job in book.made if book.nets and job not in orders.past.jobs)
        return math.fsum(
            orders.catalogue.holding(job, job.stock_site) * max(0.0, last_due - job.cover.available)
            for last_due in [orders.scenario.last_due]
            for job in taken
            if job.stock_site is not None
        )

    def _problem(self, book: Book, terms: Terms) -> Problem:
        orders = self._orders
        firm = {root: replace(due, unserved_cost=None) for root, due in self._optional_dues(book).items()}
        supplies = orders.with_deliveries(book.made, terms.supplies)
        border = Border(
            terms.dues | firm, supplies, trucks=book.truck_arrivals, betas=orders.betas(book.made)
        )
        return build_problem(orders.scenario, *orders.scope(book.made), border)

    def _optional_dues(self, book: Book) -> dict[str, Due]:
        """Of the orders that may be left out, but not without telling a partner."""
        jobs = self._orders.jobs
        shared = book.made if book.nets else {jobs[job].root for job in (*book.purchases, *book.awards)}
        orders = {root: jobs[root].order for root in book.made if root in shared}
        return {root: order_due(o) for root, o in orders.items() if o and o.unserved_cost is not None}


def _holds_for(proof: _Proof, book: Book) -> bool:
    """A bound holds for the same jobs and transports, under dates that leave no more room."""
    then, terms = proof.book, proof.terms
    if (then.made.keys(), then.trucks, then.taken) != (book.made.keys(), book.trucks, book.taken):
        return False
    supplies = terms.parts
    return (
        supplies.keys() == book.purchases.keys()
        and all(
            (supply := supplies[job]).site == deal.place
            and supply.earliest == supply.date <= deal.date + deal.cushion + deal.slack
            and supply.wait_price == deal.early_price
            for job, deal in book.purchases.items()
        )
        and all(
            (due := terms.dues[job]).place == deal.place
            and due.due == due.deadline >= deal.date - deal.slack
            and due.early_rate == deal.early_price
            for job, deal in book.sales.items()
        )
    )
