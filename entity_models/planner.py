"""The one planner that everything calls."""

import math
import time

from .domain.plan import Plan
from .mip.exact import optimise
from .mip.highs import Limits
from .problem.model import Problem
from .problem.score import score
from .problem.solution import Effort, Solution


def solve(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
    """The best plan that the MIP finds within the effort."""
    nothing = Plan(undelivered={name: problem.now for name, task in problem.tasks.items() if task.due})
    deadline = math.inf if effort.seconds is None else time.monotonic() + max(effort.seconds, 1.0)
    return optimise(problem, Solution(nothing, score(problem, nothing)), Limits(200, deadline))
