"""What a round of coordination produces."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...entity_models.domain.plan import Agreement, Plan
from ...protocols.transcript import Letter
from ...results.result import Wave


class NoAgreementError(ValueError):
    """The entities found no dates at all for their new orders. The message has the cause and the remedy."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """`plan` is the past and the future together. `gains` are against the fall-back, compensation included.

    `next_entry` is the earliest time at which an order that this round left for later can be planned.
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
