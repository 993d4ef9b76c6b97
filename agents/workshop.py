"""An entity's own planning: the compiled search for quick questions, and the full planner for the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from ..entity_models.domain.plan import Plan
from ..entity_models.domain.timetables import Timetable
from ..entity_models.problem.build import Border, build_problem, order_due
from ..entity_models.problem.model import Due, Problem
from ..entity_models.problem.score import score
from ..entity_models.problem.solution import Effort, Solution, Solver
from ..protocols.party import Stance
from .book import Book
from .desk import Desk, Schedule, Terms
from .planning import remainder
from .view import PrivateView

_MOVES_PER_TASK, _LEAST_MOVES, _NEIGHBOURS = 40, 200, 6
# Counted work: about the seconds that each step takes on one core.
_WORK_PER_MOVE, _WORK_PER_QUESTION, _WORK_PER_TASK = 3e-6, 7e-4, 4e-5
_WORK_PER_DESK, _WORK_PER_PLANNER_CALL, _WORK_PER_PLANNER_TASK = 2e-3, 5e-3, 1e-3
_QUICK_PLANNER_WORK, _THOROUGH_PLANNER_WORK = 0.005, 0.02


@dataclass(frozen=True, slots=True)
class Tools:
    """`searches` is False if every plan must come from `planner`. `seconds` limits a call, for each task."""

    planner: Callable[[Problem, Effort, Plan | None], Solution]
    solver: Solver
    searches: bool
    seconds: float | None = None


class Workshop:
    def __init__(self, view: PrivateView, tools: Tools, rng: Random) -> None:
        self._view, self._tools, self._rng = view, tools, rng
        self._timetable = Timetable(view.scenario)
        self._first_schedule = Schedule()
        self.work = 0.0

    def carry_on(self, book: Book, terms: Terms) -> Schedule:
        """The standing plan as it is."""
        if book.made:
            desk, situation = self._desk(book, terms), self._view.situation
            plan = remainder(situation.standing or Plan(), desk.problem, situation.started)
            self._first_schedule = desk.read(Solution(plan, score(desk.problem_under(terms), plan)), terms)
        return self._first_schedule

    def replan(self, book: Book, terms: Terms, stance: Stance, *, may_drop: bool) -> Schedule:
        """The best schedule found, which is the present one if that is still the best."""
        if not book.made:
            return Schedule()
        desk = self._desk(book, terms)
        if may_drop:
            terms = terms._replace(dues=terms.dues | self._optional_dues(book))
        solution = self._solve(desk, terms, stance, self._start(book, desk))
        present = None if book.is_stale or book.is_overbooked else book.schedule.score_under(terms)
        if present is not None and not solution.score.beats(present):
            return book.schedule
        return desk.read(solution, terms)

    def _start(self, book: Book, desk: Desk) -> Plan:
        """The standing plan may still have good choices for the jobs of an order that it cannot deliver."""
        situation = self._view.situation
        if book.is_stale and book.schedule is self._first_schedule and situation.standing is not None:
            return remainder(situation.standing, desk.problem, situation.started)
        return book.schedule.plan

    def _solve(self, desk: Desk, terms: Terms, stance: Stance, start: Plan) -> Solution:
        tools, tasks, seed = self._tools, len(desk.problem.tasks), self._rng.getrandbits(31)
        if tools.searches and not stance.thorough and not desk.problem.fleets:
            near = min(tasks, _NEIGHBOURS + len(terms.focus)) if terms.focus else tasks
            moves = int(stance.effort * (_LEAST_MOVES + _MOVES_PER_TASK * near))
            self.work += _WORK_PER_QUESTION + _WORK_PER_TASK * tasks + _WORK_PER_MOVE * moves
            focus = terms.focus if near < tasks else ()
            return desk.search.solve(start, moves, seed, stance.heat, terms.dues, desk.supplies(terms), focus)
        self.work += _WORK_PER_PLANNER_CALL + _WORK_PER_PLANNER_TASK * tasks
        solver = "search" if tools.searches and not stance.thorough else tools.solver
        work = stance.effort * (_THOROUGH_PLANNER_WORK if stance.thorough else _QUICK_PLANNER_WORK)
        seconds = None if tools.seconds is None else tools.seconds * tasks
        return tools.planner(
            desk.problem_under(terms),
            Effort(solver, seed, seconds, work, threads=1),
            start if start.jobs else None,
        )

    def _desk(self, book: Book, terms: Terms) -> Desk:
        if book.desk is None:
            problem = self._problem(book, terms)
            runs = (carrier.name for carrier in problem.carriers if carrier.timetabled)
            shared = {run for run in runs if self._timetable.identify(run)[0] in self._view.carriers}
            taken = {run: load for loads in book.taken.values() for run, load in loads.items()}
            book.desk = Desk(problem, set(book.purchases), shared, taken, book.wanted)
            self.work += _WORK_PER_DESK + 4 * _WORK_PER_TASK * len(problem.tasks)
        return book.desk

    def _problem(self, book: Book, terms: Terms) -> Problem:
        view = self._view
        firm = {root: replace(due, unserved_cost=None) for root, due in self._optional_dues(book).items()}
        trucks = {tour: date for dates in book.trucks.values() for tour, date in dates}
        border = Border(terms.dues | firm, terms.supplies, trucks=trucks, betas=view.betas)
        jobs = {job: view.jobs[job] for job in view.jobs if job in book.made}
        return build_problem(view.scenario, view.gone | jobs, view.situation, border)

    def _optional_dues(self, book: Book) -> dict[str, Due]:
        """Of the orders that may be left out, but not without telling a partner."""
        shared = {job.partition("/")[0] for job in (*book.purchases, *book.awards)}
        orders = {root: self._view.jobs[root].order for root in book.made if root in shared}
        return {root: order_due(o) for root, o in orders.items() if o and o.unserved_cost is not None}

    def carrier_of(self, run: str) -> str:
        return self._view.carriers[self._timetable.identify(run)[0]]
