"""One run of one cell: the unit of work that is sent to a worker. It is safe to repeat."""

import threading
from dataclasses import dataclass, replace
from random import Random

from ...results.result import Result
from ..simulation import Simulation
from .measures import measures_of
from .variants import Variant

Record = dict[str, str | float | None]
_LONGEST_ERROR = 2000
# Two threads that solve at once deadlock in Pyomo, and an executor may well use threads.
_ONE_AT_A_TIME = threading.Lock()


def seed_of(experiment_seed: int, replication: int) -> int:
    """The same in every cell, so that all policies meet the same perturbations."""
    return int(Random(repr((experiment_seed, "replication", replication))).random() * 2**30)


def failure(reason: str) -> Record:
    return {"status": "failed", "error": reason[:_LONGEST_ERROR]}


@dataclass(frozen=True, slots=True)
class Replication:
    number: int
    variant: Variant
    seed: int

    def __call__(self) -> Record:
        try:
            with _ONE_AT_A_TIME:
                result = self._result()
            return {"status": result.status, **measures_of(result)}
        except Exception as error:  # noqa: BLE001 (whatever ends one run must not end the study)
            return failure(f"{type(error).__name__}: {error}")

    def _result(self) -> Result:
        from .baselines import WithoutReplanning, production_first  # Loads the solvers.

        variant = self.variant
        planner = production_first if variant.sequential else variant.options.planner
        options = replace(variant.options, seed=self.seed, planner=planner)
        return (Simulation if variant.replans else WithoutReplanning)(variant.scenario, options).run()
