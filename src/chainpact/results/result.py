"""What `plan` and `run` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..entity_models.domain.demand import Order
from ..entity_models.domain.events import Event
from ..entity_models.domain.money import CostChange, Payment
from ..entity_models.domain.plan import Agreement, Plan
from ..entity_models.domain.scenario import Scenario
from ..protocols.channels import Letter

Status = Literal["optimal", "feasible", "missed_deadlines"]
LocalStatus = Literal["optimal", "feasible"]


@dataclass(frozen=True, slots=True)
class EntityAccount:
    """`compensation` is what it receives in `payments`, less what it pays.

    `gain` is what it saves against upstream planning, payments included. In a run, it is the first plan's.
    `status` and `bound` are what the entity's own MIP proved about its own plan, under the agreed dates. An
    entity that was planned centrally with others has neither.
    """

    entity: str
    cost: float
    compensation: float = 0.0
    gain: float = 0.0
    dates_kept: float = 1.0
    status: LocalStatus | None = None
    bound: float | None = None


@dataclass(frozen=True, slots=True)
class EventEffect:
    """An event that happened, and in plain words what it did."""

    event: Event
    effect: str


@dataclass(frozen=True, slots=True)
class Wave:
    """The chain's cost under the best agreement after a wave. Wave 0 is the fall-back.

    `round_trips` counts the exchanges with the mediator that had to wait for each other.
    """

    wave: int
    cost: float
    messages: int
    round_trips: int = 0


@dataclass(frozen=True, slots=True)
class Round:
    """One planning step. `cost` is that of the past and the new plan together; `plan` is what lay ahead.

    A round in which nothing was new has not `replanned`. Its `plan` is empty, and the last one stands.
    """

    at: float
    cost: float
    fallback_cost: float | None
    plan: Plan
    agreements: tuple[Agreement, ...] = ()
    waves: tuple[Wave, ...] = ()
    messages: int = 0
    date_changes: int = 0
    seconds: float = 0.0
    replanned: bool = True
    entity_costs: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Result:
    """A verified plan, or with `rounds` what really happened.

    `cost` has the total and each kind. `objective` is what the planner minimised, where risk or a reward
    makes that differ from the cost. `missed` names the orders past their deadline. `added_orders` were
    drawn, injected or changed. `saving` is against upstream planning, and in a run that of the first
    plan. `compare` sets `central_cost`, and `buffer_cost`: how much less the mode costs without a `buffer`.
    """

    scenario: Scenario
    mode: str
    solver: str
    seed: int
    status: Status
    bound: float | None
    seconds: float
    cost: Mapping[str, float]
    plan: Plan
    entities: tuple[EntityAccount, ...] = ()
    agreements: tuple[Agreement, ...] = ()
    missed: tuple[str, ...] = ()
    objective: float | None = None
    saving: float = 0.0
    change_cost: float = 0.0
    central_cost: float | None = None
    waves: tuple[Wave, ...] = ()
    rounds: tuple[Round, ...] | None = None
    events: tuple[EventEffect, ...] = ()
    added_orders: tuple[Order, ...] = ()
    notes: tuple[str, ...] = ()
    transcript: tuple[Letter, ...] = field(default=(), repr=False)
    payments: tuple[Payment, ...] = ()
    cost_changes: tuple[CostChange, ...] = ()
    buffer_cost: float | None = None
