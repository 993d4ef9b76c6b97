"""Single plants of any size."""

import itertools
import math

from ..entity_models.domain.production import Product, Setup
from ..entity_models.domain.scenario import Scenario
from .draft import Draft, require_at_least

_SITE = "Plant"
_FAMILIES = ("flint", "amber", "green")


def generate_plant(orders: int, seed: int = 1) -> Scenario:
    """One busy plant with three stages of three machines, five products and two customers."""
    require_at_least("orders", orders, 1)
    draft, period = Draft(f"plant-{orders}", seed), 0.8 * orders
    products, customers = [f"P{number}" for number in range(1, 6)], ["North", "South"]
    draft.add_site(_SITE, holding=0.2)
    for product in products:
        draft.add_process(_SITE, product, stages=3, machines=3)
    for customer in customers:
        draft.add_lane(_SITE, customer, tours=orders // 8 + 2, capacity=5, period=period + 8)
    draft.add_orders(orders, products, customers, period=period, lead=(13, 21), early_cost=0.5)
    return draft.scenario()


def generate_changeover_plant(orders: int, seed: int = 1) -> Scenario:
    """Two lines that make six products of three families, with a changeover between families."""
    require_at_least("orders", orders, 1)
    draft, period = Draft(f"changeover-{orders}", seed), 1.3 * orders
    products = [f"P{number}" for number in range(1, 7)]
    draft.add_site(_SITE, holding=0.2)
    for product, family in zip(products, itertools.cycle(_FAMILIES)):
        draft.products.append(Product(product=product, family=family))
        draft.add_process(_SITE, product, stages=1, machines=2)
    for before, after in itertools.permutations(_FAMILIES, 2):
        time, cost = draft.random.choice((1, 1.5, 2)), draft.random.randint(2, 8)
        draft.setups.append(Setup(site=_SITE, origin=before, to=after, time=time, cost=cost))
    draft.add_lane(_SITE, "Bottler", tours=math.ceil(orders / 3) + 1, capacity=4, period=period + 8)
    draft.add_orders(orders, products, ["Bottler"], period=period, lead=(10, 21), early_cost=0.3)
    return draft.scenario()
