"""A scenario several times over, to see how a planner scales on work whose good cost is known."""

import math

from ..entity_models.domain.demand import Order
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.transport import Tour
from .draft import require_at_least

_ORDER_DATES = ("due", "release", "early_before", "deadline", "opens")


def repeat(scenario: Scenario, times: int) -> Scenario:
    """Each copy's orders and tours lie past the last date of the copy before. Other tables stay as they are.

    The first copy keeps its names. Later ones end in `~2`, `~3` and so on.
    """
    require_at_least("times", times, 1)
    dates = [getattr(order, column) or 0 for order in scenario.orders for column in _ORDER_DATES]
    dates += [tour.available for tour in scenario.tours if not isinstance(tour.available, str)]
    shift = math.ceil(max([1, *dates]))
    copies = [(f"~{copy + 1}" if copy else "", copy * shift) for copy in range(times)]
    changes = {
        "name": f"{scenario.name}-x{times}",
        "orders": tuple(_shifted_order(order, *copy) for copy in copies for order in scenario.orders),
        "tours": tuple(_shifted_tour(tour, *copy) for copy in copies for tour in scenario.tours),
    }
    return Scenario.model_validate(dict(scenario) | changes)


def _shifted_order(order: Order, suffix: str, shift: float) -> Order:
    dates = {
        column: getattr(order, column) + shift
        for column in _ORDER_DATES
        if getattr(order, column) is not None
    }
    placed = order.placed + shift if order.placed else 0.0
    return order.model_copy(update={"order": order.order + suffix, "placed": placed, **dates})


def _shifted_tour(tour: Tour, suffix: str, shift: float) -> Tour:
    available = tour.available + suffix if isinstance(tour.available, str) else tour.available + shift
    return tour.model_copy(update={"tour": tour.tour + suffix, "available": available})
