"""Everything that is fixed while the material for some top jobs is chosen."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from graphlib import TopologicalSorter

from ...domain.demand import Pin
from ...domain.jobs import Job, encode_name, lineage, root_of
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...problem.build import order_due
from ...problem.model import Due
from .history import History
from .needs import UNCOVERED, Need
from .routes import Route, Routes
from .sources import Source, Sources
from .terms import MaterialTerms


class MaterialProblem:
    """`products` has each before its components, and `typical` the least that a top job needs of each.

    Jobs that are `pinned` have a pin on them or below them. Those `on_machines` bind their lot's machine.
    """

    def __init__(
        self, scenario: Scenario, tops: Sequence[Job], situation: Situation, terms: MaterialTerms
    ) -> None:
        self.scenario, self.terms, self.now = scenario, terms, situation.now
        self.history = history = History(scenario, tops, situation, terms)
        self.tops = {top.id: top for top in history.tops}
        self._committed = {root_of(job) for job in (*history.past.jobs, *history.feeding_kept_lots())}
        self.dues = {top.id: self._due(top) for top in history.tops}
        self.last_due, self.sites = scenario.last_due, scenario.owners
        self.sizes = {row.product: row.size for row in scenario.products}
        self.divisible = {row.product for row in scenario.products if row.split}
        wanted = [(top.product, top.quantity) for top in history.tops]
        self.typical, self.users = _requirements(
            scenario, [*wanted, *((lot.product, lot.quantity) for lot in history.lots.values())]
        )
        self.products = list(self.typical)
        self.sources = Sources(scenario, situation, self.typical)
        last = max([self.last_due, *(due.due for due in self.dues.values() if math.isfinite(due.due))])
        self.routes = Routes(scenario, situation, last, terms.trucks)
        self.stock: dict[str, list[Source]] = defaultdict(list)
        for row in history.stock:
            holding = self.sources.holding(row.site, row.product)
            self.stock[row.product].append(
                Source(
                    "stock", row.product, row.site, holding, row.available, max_lot=row.quantity, lot=row.lot
                )
            )
        self.pins: dict[str, list[Pin]] = defaultdict(list)
        for pin in scenario.pins:
            self.pins[pin.job].append(pin)
        self.pinned = {job for pinned in self.pins for job in lineage(pinned)}
        self.above_pins = {job for pinned in self.pins for job in lineage(pinned) if job != pinned}
        self.on_machines = {pin.job for pin in scenario.pins if pin.machine}
        self.calls_off = bool(terms.offer or terms.supplies)
        self._call_offs: dict[tuple[str, str], Source] = {}
        self.taken_names = {encode_name(row.order) for row in scenario.orders} | {top.id for top in tops}

    def _due(self, top: Job) -> Due:
        if top.order is None or top.id in self.terms.dues:
            return self.terms.dues[top.id]
        return order_due(top.order, optional=top.id not in self._committed)

    def needs(self) -> Iterator[Need]:
        for top in self.tops.values():
            due = self.dues[top.id]
            time = max(min(due.due, due.deadline), due.opens)
            fee = due.early_fee / max(time - self.now, 1.0)
            yield Need(
                id=top.id,
                product=top.product,
                quantity=top.quantity,
                place=due.place,
                time=time,
                release=max(top.release, self.now),
                early=(due.early_rate + fee) / top.quantity,
                late=due.late_rate,
                fee=due.late_fee,
                window=min(max(time - due.early_before, 0.0), max(time - self.now, 0.0)),
                slack=max(due.deadline - time, 0.0),
                unserved=UNCOVERED if due.unserved_cost is None else due.unserved_cost,
            )

    def avoided_sources(self) -> Iterator[tuple[str, Source]]:
        """Each job with a source that the terms deny it."""
        for job, product, kind, site, supplier in self.terms.avoided:
            own = (*self.sources.of.get(product, ()), *self.stock.get(product, ()))
            for source in (self.call_off(product, site),) if kind == "call_off" else own:
                found = "make" if source.kind == "outsource" else source.kind, source.site, source.supplier
                if found == (kind, site, supplier):
                    yield job, source

    def holding(self, source: Source, route: Route) -> float:
        """The least rate at which a source's goods can wait before their last transport."""
        if len(route.places) < 3:
            return source.holding
        return min(source.holding, *(self.sources.holding(site, source.product) for site in route.warehouses))

    def call_off(self, product: str, site: str) -> Source:
        """Deliveries from other companies to the site."""
        if (product, site) not in self._call_offs:
            charge, holding = self.terms.delivery_costs.get(product, 0.0), self.sources.holding(site, product)
            source = Source("call_off", product, site, holding, self.now, cost=charge, shared=charge > 0)
            self._call_offs[product, site] = source
        return self._call_offs[product, site]


def _requirements(
    scenario: Scenario, wanted: Iterable[tuple[str, float]]
) -> tuple[dict[str, float], dict[str, int]]:
    """The least quantity of each product that is needed, parents first, and how many products need it."""
    least: dict[str, float] = {}
    for product, quantity in wanted:
        least[product] = min(quantity, least.get(product, math.inf))
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(least, ()))
    rows = defaultdict(list)
    for row in scenario.components:
        order.add(row.component, row.product)
        rows[row.product].append(row)
    products, users = list(order.static_order()), dict.fromkeys(least, 1)
    for product in products:
        for row in rows[product] if product in least else ():
            least[row.component] = min(least[product] * row.quantity, least.get(row.component, math.inf))
            users[row.component] = users.get(row.component, 0) + 1
    return {product: least[product] for product in products if product in least}, users
