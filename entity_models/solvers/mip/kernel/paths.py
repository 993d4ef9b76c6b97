"""The cheapest way through the stages of each order, when machines have a price for each tick of time.

An order is a run of nodes. A node is a point that it passes, such as the end of a stage, and is reached by
one of its steps. Each step starts from nodes before it. The steps of the last node deliver the order.
"""

import math
from typing import Any

import numpy as np
from numba import typeof

from ...compiled.cache import Kernel
from ...compiled.compiling import shared
from ...compiled.rows import Array, blank

NONE = -1


class Step:
    """It starts between the ticks `first` and `last`, from the `sources` in a range, and takes `span` ticks.

    A step `at_once` cannot wait after its source. The dates are for the tick at which it ends.
    """

    first_source: int
    end_source: int
    first: int
    last: int
    span: int
    machine: int
    cost: float
    at_once: bool
    early_before: int
    early_rate: float
    early_fee: float
    due: int
    late_rate: float
    late_fee: float


class Node:
    """Each tick of waiting at it costs `holding`."""

    first_step: int
    end_step: int
    holding: float


class Order:
    """Nothing of it starts before `first`, and nothing is gained by ending after `last`.

    It costs at least `floor`, and `late_rate` for each tick after `due`. Leaving it out costs `otherwise`.
    """

    first_node: int
    end_node: int
    first: int
    last: int
    floor: float
    due: int
    late_rate: float
    otherwise: float


class Cell:
    """The least cost of reaching a node `at` a tick, by which `step`, and of being there `by` then."""

    at: float
    by: float
    step: int
    since: int


@shared
def _cost(step: Any, sources: Array, cells: Array, paid: Array, base: int, end: int) -> float:
    """Of all that leads up to the step, if it ends at that tick."""
    start, cost = end - step.span, float(step.cost)
    if not step.first <= start <= step.last:
        return math.inf
    for index in range(step.first_source, step.end_source):
        cell = cells[start, sources[index] - base]
        cost += cell.at if step.at_once else cell.by
    if step.machine != NONE:
        priced = paid.shape[1] - 1
        cost += paid[step.machine, min(end, priced)] - paid[step.machine, min(start, priced)]
    if end < step.early_before:
        cost += step.early_fee + step.early_rate * (step.early_before - end)
    if end > step.due:
        cost += step.late_fee + step.late_rate * (end - step.due)
    return cost


@shared
def _reach(
    order: Any, nodes: Array, steps: Array, sources: Array, cells: Array, paid: Array, tick: int
) -> None:
    for number in range(order.first_node, order.end_node):
        node, cell = nodes[number], cells[tick, number - order.first_node]
        cell.at = math.inf
        for index in range(node.first_step, node.end_step):
            cost = _cost(steps[index], sources, cells, paid, order.first_node, tick)
            if cost < cell.at:
                cell.at, cell.step = cost, index
        cell.by, cell.since = cell.at, tick
        if tick > order.first:
            before = cells[tick - 1, number - order.first_node]
            if before.by + node.holding < cell.at:
                cell.by, cell.since = before.by + node.holding, before.since


@shared
def _trace(order: Any, steps: Array, sources: Array, cells: Array, ends: Array, used: Array) -> None:
    """Goes back from the last node's end. `used` gets 1 where work starts, and -1 where it ends."""
    priced = used.shape[1] - 1
    for node in range(order.end_node - order.first_node - 1, -1, -1):
        end, ends[node] = ends[node], NONE
        if end != NONE:
            step = steps[cells[end, node].step]
            start = end - step.span
            if step.machine != NONE:
                used[step.machine, min(start, priced)] += 1.0
                used[step.machine, min(end, priced)] -= 1.0
            for index in range(step.first_source, step.end_source):
                source = sources[index] - order.first_node
                ends[source] = start if step.at_once else cells[start, source].since


def cheapest(
    orders: Array,
    nodes: Array,
    steps: Array,
    sources: Array,
    cells: Array,
    ends: Array,
    paid: Array,
    used: Array,
    rows: Array,
    deliveries: Array,
    margin: float,
) -> tuple[float, int]:
    """The sum of the orders' least costs, and the steps tried. `paid` has each machine's prices up to a tick.

    With a `margin`, it also writes to `deliveries` what each last step costs at each tick, in its one of the
    `rows`. What it leaves out is dearer than the order's least cost by more than the margin.
    """
    total, tried = 0.0, 0
    for order in orders:
        top = order.end_node - 1 - order.first_node
        last, least, best = nodes[order.end_node - 1], order.otherwise, NONE
        for tick in range(order.first, order.last + 1):
            if order.floor + order.late_rate * max(tick - order.due, 0) >= least + margin:
                break
            _reach(order, nodes, steps, sources, cells, paid, tick)
            tried += last.end_step - nodes[order.first_node].first_step
            if cells[tick, top].at < least:
                least, best = cells[tick, top].at, tick
            for index in range(last.first_step, last.end_step if margin else 0):
                cost = _cost(steps[index], sources, cells, paid, order.first_node, tick)
                column = min(tick, deliveries.shape[1] - 1)
                deliveries[rows[index], column] = min(deliveries[rows[index], column], cost)
        ends[top] = best
        _trace(order, steps, sources, cells, ends, used)
        total += least
    return total, tried


def _signature() -> tuple[Any, ...]:
    numbers, table = np.zeros(0, np.int64), np.zeros((0, 0))
    network = blank(Order, 0), blank(Node, 0), blank(Step, 0), numbers
    cells = blank(Cell, 0).reshape(0, 0)
    return tuple(map(typeof, (*network, cells, numbers, table, table, numbers, table, 0.0)))


load_kernel = Kernel(cheapest, _signature).load
