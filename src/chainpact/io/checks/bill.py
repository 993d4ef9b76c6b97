"""The bill of materials and the lots: loops, depth, and the number of jobs, counted without making them."""

import math
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import encode_name, lots_of
from ...entity_models.domain.production import Component
from ...errors import quoted
from .. import limits
from .inspection import Inspection

_Bill = dict[str, dict[str, Component]]
_MOST_LOOPS_NAMED = 10
_LONGEST_LOOP_SHOWN = 12


def check_bill(inspection: Inspection) -> bool:
    """Whether the orders can be turned into jobs."""
    bill: _Bill = defaultdict(dict)
    for row in inspection.scenario.components:
        bill[row.product][row.component] = row
    overly_split = [order for order in inspection.scenario.orders if not _check_lots(inspection, order)]
    products = _components_first(inspection, bill)
    return (
        products is not None
        and _check_depth(inspection, bill, products)
        and not overly_split
        and _check_job_count(inspection, bill, products)
        and _check_lot_names(inspection)
    )


def _components_first(inspection: Inspection, bill: _Bill) -> list[str] | None:
    """None if there are loops. Each loop is cut where it is reported, so that the next one shows."""
    for loops in range(_MOST_LOOPS_NAMED):
        try:
            products = list(TopologicalSorter(bill).static_order())
        except CycleError as error:
            loop = error.args[1][::-1]
        else:
            return None if loops else products
        shown = " needs ".join(map(quoted, loop[:_LONGEST_LOOP_SHOWN]))
        more = " and so on" if len(loop) > _LONGEST_LOOP_SHOWN else ""
        message = f"the bill of materials has a loop: {shown}{more}. Remove one of these rows."
        inspection.fault(bill[loop[-2]].pop(loop[-1]), "component", message)
    return None


def _check_depth(inspection: Inspection, bill: _Bill, products: list[str]) -> bool:
    depths: dict[str, int] = {}
    for product in products:
        depths[product] = 1 + max((depths[component] for component in bill[product]), default=0)
        if depths[product] > limits.BILL_DEPTH:
            message = f"{quoted(product)} has more than {limits.BILL_DEPTH} levels, which is the limit."
            inspection.fault(next(iter(bill[product].values())), "product", f"{message} Merge some levels.")
            return False
    return True


def _lot_count(order: Order) -> float:
    return max(1.0, order.quantity / (order.lot_size or math.inf) - 1e-9)


def _check_lots(inspection: Inspection, order: Order) -> bool:
    if _lot_count(order) <= limits.LOTS_PER_ORDER:
        return True
    message = f"{order.lot_size:g} makes more than {limits.LOTS_PER_ORDER:,} lots, which is the limit."
    inspection.fault(order, "lot_size", f"{message} Use larger lots.")
    return False


def _check_job_count(inspection: Inspection, bill: _Bill, products: list[str]) -> bool:
    jobs: dict[str, float] = {}
    for product in products:
        jobs[product] = 1.0 + sum(jobs[component] for component in bill[product])
    orders = inspection.scenario.orders
    counts = [math.ceil(_lot_count(order)) * jobs.get(order.product, 1) for order in orders]
    if sum(counts) <= limits.JOBS:
        return True
    largest = orders[counts.index(max(counts))]
    inspection.fault(
        largest,
        "product",
        f"the orders make {sum(counts):,.0f} jobs, and this one for {quoted(largest.product)} makes "
        f"{max(counts):,.0f}. The limit is {limits.JOBS:,}. Plan fewer orders, or leave out small parts.",
    )
    return False


def _check_lot_names(inspection: Inspection) -> bool:
    orders = inspection.scenario.orders
    split = {lot: order for order in orders if _lot_count(order) > 1 for lot in lots_of(order)}
    clashing = [order for order in orders if encode_name(order.order) in split]
    for order in clashing:
        owner = split[encode_name(order.order)].order
        inspection.fault(
            order, "order", f"{quoted(order.order)} is also a lot of {quoted(owner)}. Rename it."
        )
    return not clashing
