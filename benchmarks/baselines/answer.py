"""What a baseline solver reports."""

from dataclasses import dataclass

from chainpact.entity_models.domain.plan import Plan


@dataclass(frozen=True, slots=True)
class Answer:
    """`plan` is None if none was found in time. `seconds` is the solver's own, without building the model."""

    plan: Plan | None
    bound: float
    proven: bool
    seconds: float
