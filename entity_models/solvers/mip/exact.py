"""Solves the whole MIP from a start plan, one field of the score after another."""

import math
from dataclasses import dataclass, replace

from pyomo.common.errors import InfeasibleConstraintException

from ...domain.plan import Plan
from ...problem.model import Problem, Task
from ...problem.score import most_fees_saved
from ...problem.solution import Score, Solution
from .algebra import TooLargeError
from .bound import least_score
from .choices import Choices, Chooser
from .decisions import adopted
from .extension import Extension
from .formulation import FAMILIES, objectives, read_plan
from .grid import on_grid
from .highs import Limits
from .horizon import horizon
from .kinds import count_offers
from .model import Model
from .offers import ANY_SCORE, Offer, Offers
from .sailings import Dominance
from .starts import Starts, StartsModel, has_independent_orders, pooled
from .timing import timed_solution

_MISSED, _COST = Score._fields.index("missed"), Score._fields.index("cost")
_LEAST_ROWS_A_TASK = 8
# A start takes about as long to write as this many entries of the general model.
_ENTRIES_A_START, _LEAST_STARTS = 5, 20
# HiGHS is quick to find the best plan for fewer tasks.
_LEAST_FOR_BEAM = 15


@dataclass(frozen=True, slots=True)
class Scope:
    """A model with more `rows`, or a grid with more `entries`, is not written.

    `work` limits the nodes times the entries of the matrix. With an `until`, all goods arrive by then.
    """

    rows: float = math.inf
    entries: float = 1e6
    work: float = math.inf
    until: float = math.inf
    drop_sailings: bool = True


def optimise(
    problem: Problem,
    start: Solution,
    limits: Limits,
    extension: Extension | None = None,
    scope: Scope | None = None,
) -> Solution:
    """The best plan that the MIP finds, or the start. `start.bound` is taken as proven."""
    scope = scope or Scope()
    size = max(len(problem.tasks) * _LEAST_ROWS_A_TASK, count_offers(problem, problem.carriers) / 10)
    if start.proven or limits.seconds <= 0:
        return start
    optimiser = _Optimiser(problem, limits, extension or Extension(), scope)
    if extension is None and scope.until == math.inf and (found := optimiser.by_starts(start)):
        return found
    return start if size > scope.rows else optimiser.improve(start)


def meets(bound: float, value: float) -> bool:
    """Whether a lower bound proves this value optimal, within the solver's tolerance."""
    return bound >= value - 1e-5 - 1e-7 * abs(value)


def refutes(value: float, bound: float) -> bool:
    """Whether a plan of this value shows the bound to be wrong, by lying below it by more than rounding."""
    return bound > value + 1e-4 + 1e-6 * abs(value)


def _settles(problem: Problem, field: int, bound: float, score: Score) -> bool:
    unit = problem.tolerance.hour if field == _MISSED else 1.0
    return meets(bound / unit, score[field] / unit) and not refutes(score[field] / unit, bound / unit)


def with_bound(solution: Solution, bound: float | None) -> Solution:
    """For a plan that is proven best in the fields before the cost. A bound that it refutes is dropped."""
    cost = solution.score.cost
    known = [value for value in (bound, solution.bound) if value is not None and math.isfinite(value)]
    best = max((value for value in known if not refutes(cost, value)), default=None)
    if best is not None and meets(best, cost):
        return replace(solution, bound=cost, proven=True)
    return solution if best == solution.bound else replace(solution, bound=best, proven=False)


def with_quick_bound(
    problem: Problem, solution: Solution, deadline: float = math.inf, work: float = 0.0
) -> Solution:
    """A bound on the cost says nothing while a plan might be better in a field that outranks it."""
    least = least_score(problem, solution.score, deadline, work, solution.plan)
    settled = all(_settles(problem, field, least[field], solution.score) for field in range(_COST))
    return with_bound(solution, least.cost - most_fees_saved(problem)) if settled else solution


@dataclass(frozen=True, slots=True)
class _Optimiser:
    problem: Problem
    limits: Limits
    extension: Extension
    scope: Scope

    def improve(self, best: Solution) -> Solution:
        settled = True
        for field in range(_COST):
            if best.score[field]:
                floor = least_score(self.problem, best.score, self.limits.deadline)[field] if settled else 0.0
                best, bound = self._minimise(best, field, floor)
                settled = settled and _settles(self.problem, field, bound, best.score)
        best, bound = self._minimise(best, _COST, -math.inf if best.bound is None else best.bound)
        # The model charges every job its courier's fee, which takers of one lot can share.
        bound -= most_fees_saved(self.problem)
        return with_bound(best, bound) if settled and self.scope.until == math.inf else best

    def by_starts(self, best: Solution) -> Solution | None:
        """None if the model of starts does not suit the problem, or is too large."""
        most = self.scope.entries / _ENTRIES_A_START
        size = max(len(self.problem.tasks) * _LEAST_STARTS, count_offers(self.problem, self.problem.carriers))
        if any(best.score[:_COST]) or size > most or not has_independent_orders(self.problem):
            return None
        problem, pools = pooled(self.problem)
        choices = self._choices(Offers(problem, best.score))
        if (gridded := on_grid(problem, choices, most, by_span=False)) is None:
            return None
        starts, hint = Starts(problem, pools, gridded), None
        if len(problem.tasks) >= _LEAST_FOR_BEAM:
            hint = starts.by_beam(self.scope.entries, best.score.cost, self.limits.deadline)
            best = best if hint is None else self._better(best, starts.plan(hint))
        if best.proven:
            return best
        within = -math.inf if best.bound is None else best.bound, best.score.cost
        try:
            model = StartsModel(starts, hint or (), self.limits.deadline)
            answer = model.minimise(model.cost, self.limits, within, self.scope.work)
        except (TooLargeError, InfeasibleConstraintException):
            return best
        best = best if answer.values is None else self._better(best, starts.plan(model.chosen()))
        return with_bound(best, answer.bound)

    def _better(self, best: Solution, plan: Plan) -> Solution:
        found = timed_solution(self.problem, adopted(self.problem, plan), math.inf)
        return with_bound(found, best.bound) if found and found.score.beats(best.score) else best

    def _minimise(self, best: Solution, field: int, floor: float) -> tuple[Solution, float]:
        """The best plan by this field among those no worse in the fields before it, and a bound."""
        if _settles(self.problem, field, floor, best.score):
            return best, floor
        ceiling = Score._make((*best.score[: field + 1], *ANY_SCORE[field + 1 :]))
        try:
            model = self._model(best.plan, ceiling)
            fields = objectives(model)
            for earlier in range(field):
                leeway = self.problem.tolerance.slack if earlier == _MISSED else 0.5
                model.require(fields[earlier] <= ceiling[earlier] + leeway)
            answer = model.minimise(fields[field], self.limits, (floor, ceiling[field]), self.scope.work)
        except (TooLargeError, InfeasibleConstraintException):
            return best, floor
        plan = None if answer.values is None else self.extension.settle(self.problem, model, read_plan(model))
        if plan and (score := self.extension.score(self.problem, plan)).beats(best.score):
            best = Solution(plan, score, best.bound if field == _COST else None)
        return best, max(floor, answer.bound)

    def _choices(self, offers: Offers) -> list[Choices]:
        until = min(horizon(offers) + self.extension.extra_time, self.scope.until)
        keep = Dominance(offers.problem).undominated if self.scope.drop_sailings else _keep_all
        chooser = Chooser(offers, until, keep, self.extension.open_ended)
        return [each for tree in offers.trees for each in chooser.choices(tree)]

    def _model(self, start: Plan, ceiling: Score) -> Model:
        problem, extension = self.problem, self.extension
        offers = Offers(problem, ceiling)
        choices = self._choices(offers)
        gridded = None if extension.open_ended else on_grid(problem, choices, self.scope.entries)
        model = Model(
            offers,
            gridded or choices,
            start,
            (self.scope.rows, self.limits.deadline),
            on_grid=gridded is not None,
            open_ended=extension.open_ended,
        )
        for family in (*FAMILIES, extension.extend):
            family(model)
        return model


def _keep_all(_: Task, offers: list[Offer]) -> list[Offer]:
    return offers
