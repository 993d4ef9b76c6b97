"""How a chain is to be coordinated."""

from dataclasses import dataclass
from typing import Literal

from ..entity_models.problem.solution import Planner, Solver

Mode = Literal["negotiated", "upstream", "central"]


@dataclass(frozen=True, slots=True)
class Options:
    """`effort` scales the default amount of work where there is no `time_limit`."""

    mode: Mode = "negotiated"
    solver: Solver = "auto"
    time_limit: float | None = None
    seed: int = 0
    effort: float = 1.0
    workers: int = 1
    planner: Planner | None = None
