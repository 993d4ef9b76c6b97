"""The parts of a company that work on its drafts."""

from collections.abc import Collection
from dataclasses import dataclass, field
from random import Random

from .local_planner import LocalPlanner
from .netting import Netting
from .order_book import OrderBook
from .procurement import Buyer
from .quoting import Market


@dataclass(frozen=True, slots=True)
class Departments:
    """What a company keeps from one meeting of a round to the next.

    `present` are the round's partners, and `faults` the rules that its planner has broken.
    """

    orders: OrderBook
    market: Market
    buyer: Buyer
    netting: Netting
    planner: LocalPlanner
    rng: Random
    present: Collection[str]
    faults: dict[str, None] = field(default_factory=dict)
