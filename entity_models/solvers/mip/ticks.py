"""The orders as networks of steps on a grid of ticks, such that no plan costs less than the grid's best.

Lengths and releases are rounded down, and dates outwards. With its decisions made, a plan for such data has
some cheapest times on the grid, since each rule only says that one time comes so many ticks after another.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ...problem.model import Task
from ..compiled.rows import Rows
from .handovers import may_wait
from .kernel.paths import NONE, Node, Order, Step
from .offers import Making, Offer, Offers, Tree, least_time

_NEVER, _NOISE = 2**40, 1e-7
_NO_DATES = 0, 0.0, 0.0, _NEVER, 0.0, 0.0


class Delivery(NamedTuple):
    """The `step` that ends an order with this offer, at the tick when the goods leave the site."""

    step: int
    offer: Offer


class Network:
    """Tick 0 is at `origin`. Machines have prices for `count` ticks, and later dates are relaxed to then."""

    def __init__(self, offers: Offers, origin: float, tick: float, count: int) -> None:
        self._offers, self._origin, self._tick, self.count = offers, origin, tick, count
        self.orders, self.nodes, self.steps = Rows(Order), Rows(Node), Rows(Step)
        self.sources: list[int] = []
        self.machines: dict[tuple[str, str], int] = {}
        self.trees = [tree for tree in offers.trees if tree.possible]
        self.deliveries: list[list[Delivery]] = []
        self._first = self._spans = 0
        for tree in self.trees:
            self._add_order(tree)

    def _ticks(self, length: float) -> int:
        return min(math.floor(length / self._tick + _NOISE), self.count)

    def _since(self, time: float) -> int:
        return self._ticks(max(time - self._origin, 0.0))

    def _until(self, time: float) -> int:
        return math.ceil(min((time - self._origin) / self._tick - _NOISE, _NEVER))

    def _add_order(self, tree: Tree) -> None:
        offers, first_node, root = self._offers, len(self.nodes), tree.tasks[0]
        starts = (offer.making.starts[0] for task in tree.tasks for offer in offers.of[task.id])
        self._first, self._spans = self._since(min(starts)), 0
        arrivals: dict[str | None, list[tuple[Task, int]]] = defaultdict(list)
        for task in reversed(tree.tasks):
            arrivals[task.parent].append((task, self._add_task(task, arrivals[task.id])))
        floor = sum(min(offer.cost + offer.share for offer in offers.of[task.id]) for task in tree.tasks)
        dates = [self._dates(root, offer) for offer in offers.of[root.id]]
        self.orders.add(
            *(first_node, len(self.nodes), self._first, self.count + self._spans, floor),
            *(max(due for *_, due, _, _ in dates), min(rate for *_, rate, _ in dates)),
            math.inf if tree.unserved_cost is None else tree.unserved_cost,
        )

    def _add_task(self, task: Task, parts: list[tuple[Task, int]]) -> int:
        """Returns the node of its arrival. A part may come from any site, wherever its parent is made."""
        ways = [list(same) for _, same in groupby(self._offers.of[task.id], lambda offer: id(offer.making))]
        finishes = [self._add_making(same[0].making, parts) for same in ways]
        first_step, deliveries, longest = len(self.steps), [], 0
        for same, finish in zip(ways, finishes, strict=True):
            for offer in same:
                deliveries.append(Delivery(len(self.steps), offer))
                longest = max(longest, self._add_leg(task, offer, finish))
        self._spans += longest
        if task.due:
            self.deliveries.append(deliveries)
        return self.nodes.add(first_step, len(self.steps), 0.0)

    def _add_making(self, making: Making, parts: list[tuple[Task, int]]) -> int:
        """Returns the node of its finish. The offers pay all but what a dearer machine adds."""
        way, before = making.way, list[int]()
        machines = self._offers.problem.plants[way.site].machines
        holding = way.holding * self._tick if way.finished is None else 0.0
        for place, start in enumerate(making.starts):
            first_step = len(self.steps)
            needed = [node for part, node in parts if way.stage_from(part.stage) == place]
            sources = self._add_sources(before + (needed if way.finished is None else []))
            options = way.stages[place].options if way.stages else ()
            spans = [self._ticks(least_time(machines, option)) for option in options] or [
                self._ticks(way.time)
            ]
            for option, span in zip(options, spans, strict=False):
                machine = self.machines.setdefault((way.site, option.machine), len(self.machines))
                first = self._since(max(start, machines[option.machine].free))
                extra = option.cost - min(other.cost for other in options)
                self.steps.add(*sources, first, _NEVER, span, machine, extra, False, *_NO_DATES)
            if not options:
                self.steps.add(*sources, self._since(start), _NEVER, spans[0], NONE, 0.0, False, *_NO_DATES)
            self._spans += max(spans)
            is_last = place == len(making.starts) - 1
            before = [self.nodes.add(first_step, len(self.steps), holding if is_last else 0.0)]
        return before[0]

    def _add_leg(self, task: Task, offer: Offer, finish: int) -> int:
        """Its step starts when the goods leave the site. Returns its span."""
        last = offer.carrier.latest - offer.leg.lead if offer.carrier else math.inf
        span, dates = self._ticks(offer.travel + offer.margin), _NO_DATES
        if task.due:
            span, dates = 0, self._dates(task, offer)
            last = min(last, task.due.deadline + self._offers.ceiling.missed - offer.travel - offer.margin)
        first = self._since(offer.departs)
        terms = NONE, offer.cost + offer.share, offer.carrier is None
        self.steps.add(
            *self._add_sources([finish]), first, max(first, self._until(last)), span, *terms, *dates
        )
        return span

    def _dates(self, task: Task, offer: Offer) -> tuple[int, float, float, int, float, float]:
        """In terms of the departure. Goods that may have to wait for their handover are never early."""
        assert task.due is not None
        due, travel = task.due, offer.travel + offer.margin
        waits = offer.carrier and may_wait(self._offers.problem, task, offer.destination)
        early = (
            0 if waits else self._since(min(due.early_before - travel, self._origin + _NEVER * self._tick))
        )
        late = self._until(due.due - travel)
        return (
            early,
            due.early_rate * self._tick,
            due.early_fee,
            late,
            due.late_rate * self._tick,
            due.late_fee,
        )

    def _add_sources(self, nodes: Sequence[int]) -> tuple[int, int]:
        self.sources += nodes
        return len(self.sources) - len(nodes), len(self.sources)
