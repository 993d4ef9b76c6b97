"""How a chain is to be coordinated."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from ..entity_models.domain.scenario import Scenario
from ..entity_models.problem.solution import Planner, Solver

if TYPE_CHECKING:
    from ..protocols.mediator import NegotiationProtocol

Mode = Literal["negotiated", "upstream", "central"]


@dataclass(frozen=True, slots=True)
class Options:
    """`effort` scales the default amount of work where there is no `time_limit`.

    A `planner` makes every plan in place of the built-in one. A `protocol` replaces the built-in waves.
    Without `workers`, parties take their turns one by one, and their longer searches use every core.
    """

    mode: Mode = "negotiated"
    solver: Solver = "auto"
    time_limit: float | None = None
    seed: int = 0
    effort: float = 1.0
    workers: int | None = None
    planner: Planner | None = None
    protocol: "NegotiationProtocol | None" = None

    def __post_init__(self) -> None:
        limit, workers = self.time_limit, self.workers
        self._require("mode", self.mode in get_args(Mode), f"one of {', '.join(get_args(Mode))}")
        self._require("solver", self.solver in get_args(Solver), f"one of {', '.join(get_args(Solver))}")
        self._require("time_limit", limit is None or (_is_amount(limit) and limit > 0), "seconds above 0")
        self._require("seed", isinstance(self.seed, int), "a whole number")
        self._require("effort", _is_amount(self.effort), "a number from 0 up")
        self._require(
            "workers",
            workers is None or (isinstance(workers, int) and workers > 0),
            "a whole number from 1 up",
        )
        self._require("planner", self.planner is None or callable(self.planner), "a function")
        self._require("protocol", self.protocol is None or callable(self.protocol), "a generator function")

    def _require(self, name: str, holds: bool, remedy: str) -> None:
        if not holds:
            raise ValueError(f"{name} is {getattr(self, name)!r}. Give {remedy}.")


def chosen_planner(scenario: Scenario, options: Options) -> Planner:
    """Its kernels are loaded here, before any clock starts."""
    if options.planner is not None:
        return options.planner
    from ..entity_models.solvers.planner import solve
    from ..entity_models.solvers.search import warm_up

    warm_up()
    if scenario.fleets:
        from ..entity_models.solvers.fleets import load_kernel

        load_kernel()
    return solve


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value < math.inf
