"""What a round of coordination produces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...agents.records import Commitments
from ...entity_models.domain.money import CostChange, Payment
from ...entity_models.domain.plan import Agreement, Plan
from ...protocols.channels import Letter
from ...results.result import Wave


class BrokenPlanError(RuntimeError):
    """A planner returned a plan that breaks a rule. The fault is the planner's, never the input's."""

    def __init__(self, what: str, violations: Sequence[object]) -> None:
        super().__init__(what, violations)
        self.what, self.violations = what, violations

    def __str__(self) -> str:
        return "\n".join([f"{self.what} breaks the rules:", *(f"  {each}" for each in self.violations[:10])])


@dataclass(frozen=True, slots=True)
class Outcome:
    """`plan` is the past and the future together. `gains` are against the fall-back, compensation included.

    `next_entry` is the earliest time at which an order that this round left for later can be planned.
    `gaps` has the most that each entity could still save, where its MIP proved it. `faults` has the broken
    rules of each plan that was not taken up, and `commitments` what each party keeps for the next round.
    """

    plan: Plan
    agreements: tuple[Agreement, ...] = ()
    compensations: Mapping[str, float] = field(default_factory=dict)
    gains: Mapping[str, float] = field(default_factory=dict)
    objective: float | None = None
    bound: float | None = None
    proven: bool = False
    waves: tuple[Wave, ...] = ()
    transcript: tuple[Letter, ...] = ()
    seconds: float = 0.0
    next_entry: float | None = None
    gaps: Mapping[str, float | None] = field(default_factory=dict)
    faults: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    commitments: Mapping[str, Commitments] | None = None
    payments: tuple[Payment, ...] = ()
    cost_changes: tuple[CostChange, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [
            f"A new plan of {name} broke the rules, so it was not taken up. {faults[0]}"
            for name, faults in self.faults.items()
        ]
