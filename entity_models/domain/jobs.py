"""Turns orders into jobs through lots, the bill of materials and opening stock."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from .demand import Order
from .production import Component, Product
from .scenario import Scenario


@dataclass(frozen=True, slots=True)
class Job:
    """Making one product for one order.

    `root` is the id of the job at the top of its tree. Only that job holds the `order`, cut down to its lot.
    """

    id: str
    root: str
    parent: str | None
    children: tuple[str, ...]
    product: str
    family: str
    quantity: float
    load: float
    release: float
    order: Order | None = None
    stock_site: str | None = None


def encode_name(name: str) -> str:
    return name.replace("%", "%25").replace("/", "%2F")


def lots_of(order: Order) -> dict[str, Order]:
    """The order's lots by job id. Each bears its share of the order's fees."""
    name = encode_name(order.order)
    if order.lot_size is None or order.lot_size >= order.quantity:
        return {name: order}
    count = math.ceil(order.quantity / order.lot_size - 1e-9)
    sizes = [order.lot_size] * (count - 1) + [order.quantity - order.lot_size * (count - 1)]
    return {f"{name}#{number}": _lot(order, size) for number, size in enumerate(sizes, start=1)}


def _lot(order: Order, size: float) -> Order:
    fees = {"early_fee": order.early_fee, "late_fee": order.late_fee, "unserved_cost": order.unserved_cost}
    shares = {name: fee * size / order.quantity for name, fee in fees.items() if fee is not None}
    return order.model_copy(update={"quantity": size, **shares})


def explode(scenario: Scenario) -> dict[str, Job]:
    """Every job of the scenario by id, each parent before its components."""
    return BillOfMaterials(scenario).explode(scenario.orders)


class BillOfMaterials:
    """With `stocked`, stock serves just the jobs that it names, each from the given site."""

    def __init__(self, scenario: Scenario, stocked: Mapping[str, str] | None = None) -> None:
        self._products = {row.product: row for row in scenario.products}
        self._components: dict[str, list[Component]] = defaultdict(list)
        for component in scenario.components:
            self._components[component.product].append(component)
        self._stocked = stocked
        self._stock: dict[str, dict[str, float]] = defaultdict(dict)
        for row in scenario.stock:
            self._stock[row.product][row.site] = row.quantity

    def explode(self, orders: Iterable[Order]) -> dict[str, Job]:
        # Stock goes out in the order that demand becomes known, so a later order never changes earlier jobs.
        return {
            job.id: job
            for order in sorted(orders, key=lambda order: (order.placed, order.due))
            for root, lot in lots_of(order).items()
            for job in self.jobs(
                root, None, lot.product, lot.quantity, max(lot.release, lot.placed, 0.0), lot
            )
        }

    def jobs(
        self, job: str, parent: str | None, product: str, quantity: float, release: float, order: Order | None
    ) -> Iterator[Job]:
        """A job, and all that go into it."""
        if product not in self._products:
            self._products[product] = Product(product=product)
        details = self._products[product]
        stock_site = self._take_stock(product, quantity) if self._stocked is None else self._stocked.get(job)
        components = [] if stock_site else self._components[product]
        children = {f"{job}/{encode_name(row.component)}": row for row in components}
        yield Job(
            id=job,
            root=job.partition("/")[0],
            parent=parent,
            children=tuple(children),
            product=product,
            family=details.family or product,
            quantity=quantity,
            load=quantity * details.size,
            release=release,
            order=order,
            stock_site=stock_site,
        )
        for child, row in children.items():
            yield from self.jobs(child, job, row.component, quantity * row.quantity, release, None)

    def _take_stock(self, product: str, quantity: float) -> str | None:
        for site, left in self._stock[product].items():
            if left >= quantity - 1e-9:
                self._stock[product][site] = left - quantity
                return site
        return None
