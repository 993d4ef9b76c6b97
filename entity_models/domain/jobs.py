"""Turns orders into jobs, through the bill of materials and what covers each job."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from .demand import Order
from .material import NO_MATERIAL, Cover, Material
from .production import Component, Product
from .scenario import Scenario

MADE = Cover("make")


@dataclass(frozen=True, slots=True)
class Job:
    """Getting one product to one place, for an order or as a lot that several jobs take from.

    `root` is the id of the top job that it is for. Only that job holds the `order`, cut down to its
    `lot_size`. A lot is its own root, and the `parent` of the components of all jobs that take from it.
    A job is needed when the first `stage` of its parent from that number on starts.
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
    cover: Cover = MADE
    stage: int | None = None
    is_lot: bool = False

    @property
    def stock_site(self) -> str | None:
        return self.cover.site if self.cover.source == "stock" else None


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


def explode(scenario: Scenario, material: Material = NO_MATERIAL) -> dict[str, Job]:
    """Every job of the scenario by id, each parent before its children."""
    bill = BillOfMaterials(scenario)
    return bill.explode(bill.top_jobs(scenario.orders), material)


def portion_id(job: str, number: int) -> str:
    """Of a split job's portion, counted from 1. It has no components, so none can have this id."""
    return f"{job}/#{number}"


def part_id(job: str, product: str) -> str:
    return f"{job}/{encode_name(product)}"


def whole_of(job: Job, jobs: Mapping[str, Job]) -> Job:
    """The job that this is a portion of, or else itself."""
    parent = jobs.get(job.parent or "")
    return whole_of(parent, jobs) if parent and parent.cover.source == "split" else job


def opens_of(job: Job, jobs: Mapping[str, Job]) -> float | None:
    order = whole_of(job, jobs).order
    return order.opens if order else None


def root_of(job: str) -> str:
    """The id of the top job or lot that this one is for."""
    return job.partition("/")[0]


def lineage(job: str) -> Iterator[str]:
    """The job and those that it is for, up to its root."""
    while job:
        yield job
        job = job.rpartition("/")[0]


class BillOfMaterials:
    def __init__(self, scenario: Scenario) -> None:
        self._products = {row.product: row for row in scenario.products}
        self.components: dict[str, list[Component]] = defaultdict(list)
        for component in scenario.components:
            self.components[component.product].append(component)

    def top_jobs(self, orders: Iterable[Order]) -> list[Job]:
        return [
            self.job(root, None, lot.product, lot.quantity, max(lot.release, lot.placed, 0.0), lot)
            for order in sorted(orders, key=lambda order: (order.placed, order.due))
            for root, lot in lots_of(order).items()
        ]

    def job(
        self,
        job: str,
        parent: str | None,
        product: str,
        quantity: float,
        release: float,
        order: Order | None = None,
    ) -> Job:
        """Without its cover and its children."""
        if product not in self._products:
            self._products[product] = Product(product=product)
        details, root = self._products[product], root_of(job)
        family, load = details.family or product, quantity * details.size
        return Job(job, root, parent, (), product, family, quantity, load, release, order)

    def explode(self, tops: Iterable[Job], material: Material = NO_MATERIAL) -> dict[str, Job]:
        """These jobs, the material's lots, and all that go into them. Lots come first."""
        found: dict[str, Job] = {}
        for name, lot in material.lots.items():
            job = self.job(name, None, lot.product, lot.quantity, 0.0)
            found[name] = replace(job, cover=Cover(lot.source, lot.site, lot.supplier), is_lot=True)
        takers: dict[str, list[Job]] = defaultdict(list)
        for top in tops:
            self._add(top, material, found, takers)
        # A lot's surplus needs components, which other lots may hold. So a product comes before its parts.
        for name in self._products_before_parts(material) if material.lots else ():
            self._add_lot_parts(name, material, found, takers)
        return found

    def _add(self, job: Job, material: Material, found: dict[str, Job], takers: dict[str, list[Job]]) -> None:
        cover = material.covers.get(job.id, MADE)
        if cover.lot is not None and cover.site is None and cover.lot in material.lots:
            cover = replace(cover, site=material.lots[cover.lot].site)
        children, lot = self._children(job, cover, material), cover.lot if cover.source == "lot" else None
        own = () if lot is not None else tuple([child.id for child in children])
        # Built directly, since `replace` is slower and this runs for every job.
        names, goods = (job.id, job.root, job.parent, own), (job.product, job.family, job.quantity, job.load)
        found[job.id] = Job(*names, *goods, job.release, job.order, cover, job.stage)
        if lot is not None:
            takers[lot] += [found[job.id], *children]
        for child in children:
            self._add(child, material, found, takers)

    def _children(self, job: Job, cover: Cover, material: Material) -> list[Job]:
        if cover.source == "make":
            return self._parts(job, job.quantity, job.id)
        if cover.source == "lot" and (lot := material.lots.get(cover.lot or "")) and lot.source == "make":
            return self._parts(job, job.quantity, cover.lot)
        if cover.source == "transfer":
            return [self.job(part_id(job.id, job.product), job.id, job.product, job.quantity, job.release)]
        return [
            self.job(portion_id(job.id, number), job.id, job.product, quantity, job.release)
            for number, quantity in enumerate(cover.quantities if cover.source == "split" else (), start=1)
        ]

    def _parts(self, job: Job, quantity: float, parent: str | None) -> list[Job]:
        parts = []
        for row in self.components.get(job.product, ()):
            part = self.job(
                part_id(job.id, row.component), parent, row.component, quantity * row.quantity, job.release
            )
            parts.append(part if row.stage is None else replace(part, stage=row.stage))
        return parts

    def _add_lot_parts(
        self, name: str, material: Material, found: dict[str, Job], takers: dict[str, list[Job]]
    ) -> None:
        lot = found[name]
        taking = [job for job in takers[name] if job.parent != name]
        lot = replace(lot, release=max((job.release for job in taking), default=0.0))
        surplus = lot.quantity - math.fsum(job.quantity for job in taking)
        needs_parts = lot.cover.source == "make" and surplus > 1e-9 * lot.quantity
        extra = self._parts(lot, round(surplus, 9), name) if needs_parts else []
        parts = [job for job in takers[name] if job.parent == name] + extra
        found[name] = replace(lot, children=tuple(part.id for part in parts))
        for part in extra:
            self._add(part, material, found, takers)

    def _products_before_parts(self, material: Material) -> list[str]:
        @cache
        def height(product: str) -> int:
            return 1 + max((height(row.component) for row in self.components.get(product, ())), default=0)

        return sorted(material.lots, key=lambda name: -height(material.lots[name].product))
