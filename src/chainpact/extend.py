"""The types that a user's own planner or negotiation protocol is written against."""

from .entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from .entity_models.problem.model import Problem
from .entity_models.problem.score import score
from .entity_models.problem.solution import Effort, Planner, Score, Solution
from .entity_models.solvers.planner import solve
from .protocols.mediator import Mediator as Table
from .protocols.mediator import NegotiationProtocol
from .protocols.meeting import Meeting
from .protocols.stance import Stance

__all__ = [
    "Effort",
    "Meeting",
    "NegotiationProtocol",
    "Plan",
    "PlannedJob",
    "PlannedOperation",
    "Planner",
    "Problem",
    "Score",
    "Solution",
    "Stance",
    "Table",
    "score",
    "solve",
]
