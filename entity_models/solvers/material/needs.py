"""The records of a material plan in the making: needs, and the batches that they take from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .routes import Route
from .sources import Source

NOISE = 1e-7
# Prices that put deadlines before money, and covering an order before deadlines.
MISSED, UNCOVERED = 1e7, 1e12
# The `origin` of the components for any lot's surplus. No job has this id.
SURPLUS = "/"


@dataclass(slots=True, eq=False)
class Need:
    """A job's quantity, wanted at `place` by `time`.

    Up to `window` sooner is free, and before that each unit pays `early`. Being later costs `late` for each
    unit of time and `fee` once, and is forbidden after `slack`. A need that is `whole` is not split.
    `above` is the take whose component it is, and `origin` the highest job above it whose cover is open.
    """

    id: str
    product: str
    quantity: float
    place: str
    time: float
    release: float
    early: float
    late: float
    fee: float = 0.0
    window: float = 0.0
    slack: float = math.inf
    unserved: float = UNCOVERED
    whole: bool = False
    above: "Take | None" = None
    origin: str = ""
    takes: "list[Take]" = field(default_factory=list)

    def lateness(self, arrival: float) -> float:
        delay = arrival - self.time
        if delay <= NOISE:
            return 0.0
        missed = delay - self.slack
        return self.late * delay + self.fee + (MISSED * missed if missed > NOISE else 0.0)

    def floor(self, quantity: float) -> float:
        """Portions of a whole quantity are whole."""
        return float(math.floor(quantity + NOISE)) if is_whole(self.quantity) else round(quantity, 9)


def is_whole(quantity: float) -> bool:
    return abs(quantity - round(quantity)) < 1e-9


class Option(NamedTuple):
    """A source for a need. The goods should `leave` then, and cannot before they are `ready`.

    `cost` has all but the lateness, which is in `delay`, and but what a shared batch costs once.
    """

    source: Source
    route: Route
    leave: float
    ready: float
    cost: float
    delay: float


@dataclass(slots=True, eq=False)
class Request:
    """What is still open of a need, with its best route from each source. `job` is given if it is settled."""

    need: Need
    quantity: float
    options: list[Option]
    job: str | None = None

    @property
    def whole(self) -> bool:
        return self.need.whole or self.job is not None


@dataclass(slots=True, eq=False)
class Batch:
    """A run, a purchase, a call-off or a pile of stock, planned to be there at `time`.

    A `fixed` one keeps its quantity and its takers. `parts` are the needs for its components, each with the
    share of the work that is done before it is needed. Those that are under way are there by `ready`.
    The estimate sets `finish`.
    """

    source: Source
    time: float
    quantity: float = 0.0
    taken: float = 0.0
    name: str | None = None
    fixed: bool = False
    begun: bool = False
    takes: "list[Take]" = field(default_factory=list)
    parts: list[tuple[Need, float]] = field(default_factory=list)
    ready: float = -math.inf
    finish: float = 0.0

    @property
    def room(self) -> float:
        return self.quantity - self.taken

    def give(self, need: Need, quantity: float, route: Route, job: str | None = None) -> "Take":
        take = Take(need, self, quantity, route, job or "")
        self.takes.append(take)
        need.takes.append(take)
        self.taken += quantity
        return take


@dataclass(slots=True, eq=False)
class Take:
    """A portion. `job` is the one that is made or taken, below any split and any transfers."""

    need: Need
    batch: Batch
    quantity: float
    route: Route
    job: str


@dataclass(slots=True)
class Pick:
    """A quantity that the MIP takes from the source's batch of that time."""

    source: Source
    time: float
    route: Route
    quantity: float


# By origin, product and place, in order of arrival.
Picks = Mapping[tuple[str, str, str], list[Pick]]
