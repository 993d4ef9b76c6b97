"""The planner for problems with fleets: the joint search, a bound, and for small cases the MIP."""

from dataclasses import replace
from functools import cache

from ...domain.plan import Plan
from ...problem.model import Problem
from ...problem.solution import Effort, Planner, Score, Solution
from ..compiled.cache import Announce
from ..mip.exact import refutes
from .budget import Budget
from .joint import SECONDS_A_TASK, JointSearch
from .kernel import entry as trip_search
from .relaxation import for_bound
from .ruin import entry as recreation

# `auto` tries for a proof up to this many tasks.
_PROVABLE_TASKS = 6
_SECONDS_BEFORE_PROOF = 1.0
_MOST_FOR_BOUND = 0.05
_GAP = 1e-6


def load_kernel(announce: Announce = None) -> None:
    """Loads the compiled searches. `announce` is called first, once, if any has to be compiled."""
    once = announce and cache(announce)
    trip_search.load_kernel(once)
    recreation.load_kernel(once)


def plan_routes(problem: Problem, effort: Effort, start: Plan | None, inner: Planner) -> Solution:
    """`inner` solves problems without fleets."""
    load_kernel()
    budget, search = Budget.of(effort), JointSearch(problem, effort, inner)
    if effort.solver == "search" or budget.spent:
        return search.solve(start, budget)
    if effort.solver == "auto" and len(problem.tasks) > _PROVABLE_TASKS:
        bound = _relaxed_bound(problem, effort, budget, inner)
        return _with_bound(search.solve(start, budget), bound)
    from .exact import optimise_routes  # Needs Pyomo, which the search does without.

    first = budget.share(0.3).at_most(_SECONDS_BEFORE_PROOF) if budget.timed else budget
    found = search.solve(start, first)
    thorough = effort.solver == "mip"
    exact = optimise_routes(problem, found, budget.share(0.9 if thorough else 0.6), thorough=thorough)
    if exact.proven:
        return exact
    bounds = exact.bound, _relaxed_bound(problem, effort, budget, inner)
    bound = max((bound for bound in bounds if bound is not None), default=None)
    search.offer(exact.plan)
    return _with_bound(search.improve(budget) if budget.timed else exact, bound)


def _relaxed_bound(problem: Problem, effort: Effort, budget: Budget, inner: Planner) -> float | None:
    if budget.seconds is not None and budget.seconds * _MOST_FOR_BOUND < SECONDS_A_TASK * len(problem.tasks):
        return None
    relaxed = inner(for_bound(problem), budget.share(0.04).effort("auto", effort.seed, effort.threads))
    past = sum(fleet.return_cost * fleet.busy_until for fleet in problem.fleets)
    return relaxed.bound + past if relaxed.bound is not None and _keeps_every_promise(relaxed.score) else None


def _keeps_every_promise(score: Score) -> bool:
    return not (score.undelivered or score.rebooked or score.missed)


def _with_bound(solution: Solution, bound: float | None) -> Solution:
    """A bound on cost says nothing of a plan that gives up something which outranks cost."""
    if bound is None or not _keeps_every_promise(solution.score) or refutes(solution.score.cost, bound):
        return replace(solution, bound=None, proven=False)
    cost = solution.score.cost
    return replace(solution, bound=min(bound, cost), proven=cost - bound <= _GAP * max(1.0, abs(cost)))
