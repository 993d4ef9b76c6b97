"""What a planner is asked for, and what it answers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from ..domain.plan import Plan
from .model import Problem

Solver = Literal["auto", "mip", "search"]


class Score(NamedTuple):
    """How good a plan is for a problem. Each field outranks those after it."""

    undelivered: int
    rebooked: int
    missed: float
    cost: float

    def beats(self, other: "Score") -> bool:
        for mine, theirs in zip(self, other, strict=True):
            if abs(mine - theirs) > 1e-6 + 1e-9 * abs(theirs):
                return mine < theirs
        return False


@dataclass(frozen=True, slots=True)
class Effort:
    """Without `seconds`, effort is `work` times the default amount, and one seed gives one plan."""

    solver: Solver = "auto"
    seed: int = 0
    seconds: float | None = None
    work: float = 1.0
    threads: int | None = None


@dataclass(frozen=True, slots=True)
class Solution:
    """`plan` covers the problem's tasks and their remaining stages. `bound` is proven, on `score.cost`."""

    plan: Plan
    score: Score
    bound: float | None = None
    proven: bool = False


class Planner(Protocol):
    """Finds a plan for a problem. `start` may be partial or no longer feasible."""

    def __call__(self, problem: Problem, effort: Effort, start: Plan | None = None) -> Solution: ...
