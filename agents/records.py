"""What an agent is told by its own floor, what it keeps between rounds, and what a round leaves it with."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..entity_models.domain.company import CompanyScenario
from ..entity_models.domain.money import Payment
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.situation import Situation
from ..protocols.messages import CallOff

Loads = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class FloorReport:
    """What a company sees at the start of a round, under its own job ids.

    `situation` has its own work and shipments so far and the events that it has witnessed. `receipts` tells
    when bought goods have come.
    """

    scenario: CompanyScenario
    situation: Situation = field(default_factory=Situation)
    receipts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Purchase:
    """A job that was called off. One that is not agreed has begun or arrived, so it is not forgotten.

    A customer's order has no `date`. `expected` is when goods that have left were said to arrive.
    A stated date that `is_frozen` is kept at any price.
    """

    job: str
    supplier: str
    reference: int
    place: str
    is_agreed: bool = True
    date: float | None = None
    expected: float | None = None
    is_frozen: bool = False


@dataclass(frozen=True, slots=True)
class Sale:
    """The supplier's side of a purchase. Once it `is_closed`, its buyer will never want the goods."""

    buyer: str
    call_off: CallOff
    is_agreed: bool = True
    date: float | None = None
    early_price: float = 0.0
    late_price: float = 0.0
    is_closed: bool = False


@dataclass(frozen=True, slots=True)
class Commitments:
    """All that a party keeps from one round to the next.

    `made` has the site of each job that it is to make, and `plan` what lay ahead, with the covers of all its
    jobs. `declined` are the orders that it could have served but chose not to.
    `trucks` has the arrival of each supplier's tours that it may send on.
    `shared_loads` has the room that others take with each carrier, and for a carrier each user's bookings.
    `unclaimed` has the agreed date and the harm so far of each late job whose supplier could not be reached.
    """

    purchases: tuple[Purchase, ...] = ()
    sales: tuple[Sale, ...] = ()
    made: Mapping[str, str] = field(default_factory=dict)
    plan: Plan = field(default_factory=Plan)
    declined: tuple[str, ...] = ()
    trucks: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    shared_loads: Mapping[str, Loads] = field(default_factory=dict)
    unclaimed: Mapping[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class RoundReport:
    """`objective` is what the plan costs the party as its planner sees it.

    No plan under the agreed dates is cheaper by more than `gap`, as its own MIP has proven. `next_entry` is
    when the first order beyond the horizon comes within it. `faults` are the broken rules of a plan that it
    did not take up, and `is_whole` tells whether all its work within the horizon has a plan.
    `payments` are those that it has signed for, and `cost_change` is its own stake in them.
    """

    commitments: Commitments
    fallback: Commitments
    objective: float = 0.0
    gap: float | None = None
    next_entry: float | None = None
    faults: tuple[str, ...] = ()
    is_whole: bool = True
    payments: tuple[Payment, ...] = ()
    cost_change: float = 0.0
