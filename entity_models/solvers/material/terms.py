"""What a company adds to a material problem, and the result."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...domain.material import Material
from ...domain.production import Stock
from ...problem.model import Due, Supply

# For (product, quantity, site): the earliest arrival, the whole price, and the largest quantity to be had.
Offer = Callable[[str, float, str], tuple[float, float, float] | None]


class Avoided(NamedTuple):
    """A source that a job must do without. The `kind` is that of a cover, or `call_off`."""

    job: str
    product: str
    kind: str
    site: str
    supplier: str | None = None


@dataclass(frozen=True, slots=True)
class MaterialTerms:
    """The central planner has none.

    `dues` are by top job, and replace the order's. `supplies` has the quantity and dates of each job that
    is already called off; those that are `firm` must stay so. `offer` prices a new call-off of a job that
    `may_call_off`. `limits` has the quantities of a product at suppliers who only have stock.
    `trucks` has the arrival of each inbound tour. `extra_stock` came from suppliers and is
    free. `delivery_costs` is a notional charge for each date on which a product is called off.
    With `keeps_start`, the start only gains what it lacks, if that covers every job.
    New jobs may still take the stock and the surplus that it leaves.
    """

    dues: Mapping[str, Due] = field(default_factory=dict)
    supplies: Mapping[str, tuple[float, Supply]] = field(default_factory=dict)
    firm: Sequence[str] = ()
    offer: Offer | None = None
    limits: Mapping[str, Sequence[float]] = field(default_factory=dict)
    may_call_off: Callable[[str], bool] = lambda job: True
    trucks: Mapping[str, float] = field(default_factory=dict)
    extra_stock: Sequence[Stock] = ()
    delivery_costs: Mapping[str, float] = field(default_factory=dict)
    avoided: Collection[Avoided] = ()
    keeps_start: bool = False


NO_TERMS = MaterialTerms()


@dataclass(frozen=True, slots=True)
class MaterialChoice:
    """`material` is whole, with that of the past. Other companies deliver the jobs that are `called_off`.

    The `uncovered` top jobs must be left out of the schedule: nothing can cover them, or they are optional
    and cost more than they bring. The `dissolved` lots will not be made, though parts for their surplus
    have begun, and belong in the plan's `undelivered`. `cost` is an estimate, made without a schedule.
    """

    material: Material
    called_off: frozenset[str] = frozenset()
    uncovered: frozenset[str] = frozenset()
    dissolved: frozenset[str] = frozenset()
    cost: float = field(default=0.0, compare=False)
