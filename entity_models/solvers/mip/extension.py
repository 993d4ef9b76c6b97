"""How a planner of something that the MIP does not know, such as routes, adds to it."""

import math
from collections.abc import Collection

from ...domain.plan import Plan
from ...problem.model import Problem
from ...problem.score import score
from ...problem.solution import Score
from .decisions import adopted
from .model import Model
from .timing import best_times


class Extension:
    """Adds nothing. A subclass may add variables, rules and costs that are never negative.

    Goods on the couriers named in `open_ended` may arrive later than their legs say, and a plan may
    last `extra_time` longer for that.
    """

    open_ended: Collection[str] = ()
    extra_time: float = 0.0

    def extend(self, model: Model) -> None:
        """Called once the model has all its own constraints."""

    def settle(self, problem: Problem, model: Model, plan: Plan) -> Plan | None:
        """The final plan from the solved model's, or None if that is not valid."""
        checked = adopted(problem, plan)
        return None if checked is None else best_times(problem, checked, math.inf)

    def score(self, problem: Problem, plan: Plan) -> Score:
        return score(problem, plan)
