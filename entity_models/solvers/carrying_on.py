"""Planning again, with the standing plan as the one to beat."""

from dataclasses import replace

from ..domain.jobs import root_of
from ..domain.plan import Plan
from ..problem.model import Problem
from ..problem.score import score
from ..problem.solution import Effort, Planner, Solution


def no_worse_than(start: Plan, planner: Planner, problem: Problem, effort: Effort) -> Solution:
    """`start` must be feasible as far as it goes. It stands unless it is incomplete or is beaten."""
    solution = planner(problem, effort, start)
    if not _covers(start, problem):
        return solution
    carrying_on = Solution(start, score(problem, start))
    if solution.score.beats(carrying_on.score):
        return solution
    is_as_good = not carrying_on.score.beats(solution.score)
    return replace(carrying_on, bound=solution.bound, proven=solution.proven and is_as_good)


def _covers(plan: Plan, problem: Problem) -> bool:
    """Whether the plan delivers every task, or leaves it unserved by choice, and no trip has lost cargo."""
    delivered = {row.job for row in plan.jobs if row.arrives is not None}
    unserved = set(plan.unserved)
    if not all(delivered.issuperset(route.jobs) for route in plan.routes):
        return False
    return all(task in delivered or root_of(task) in unserved for task in problem.tasks)
