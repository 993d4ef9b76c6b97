"""What the verifier answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Violation(NamedTuple):
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Charge(NamedTuple):
    """One item of cost. A vehicle is split over its cargo by load. `job` is None if no job caused it."""

    kind: str
    entity: str
    job: str | None
    amount: float


@dataclass(frozen=True, slots=True)
class Verdict:
    """`cost` has the total and each kind, and `entity_costs` includes the early-delivery term.

    `missed` names the orders past their deadline, and `spoiled` the jobs that an event kept past their
    shelf life.
    """

    violations: tuple[Violation, ...]
    cost: Mapping[str, float]
    entity_costs: Mapping[str, float]
    missed: tuple[str, ...] = ()
    spoiled: tuple[str, ...] = ()
    charges: tuple[Charge, ...] = field(default=(), repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    def costs(self, total: float) -> bool:
        """Whether a stated total is right, but for rounding."""
        return math.isclose(total, self.cost["total"], rel_tol=5e-7, abs_tol=1e-4)
