"""Sites, products and the ways to make them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ....entity_models.domain.production import (
    Component,
    Holding,
    LotSizing,
    Operation,
    Outsourcing,
    Product,
    Purchasing,
    Setup,
    Stock,
)
from ....entity_models.domain.scenario import Scenario
from .goods import Goods
from .reasons import Findings, Reason, Unordered

_OfProduct = TypeVar(
    "_OfProduct", Product, Component, Operation, Outsourcing, Purchasing, LotSizing, Holding, Stock
)


class Production:
    """`machines` has each site's machines that orders may need, with the families that they can make."""

    def __init__(self, scenario: Scenario, goods: Goods) -> None:
        self._scenario, self._goods = scenario, goods
        family_of = {row.product: row.family for row in scenario.products}
        self.machines: dict[str, dict[str, set[str]]] = defaultdict(dict)
        self._machines_for: dict[tuple[str, str], set[str]] = defaultdict(set)
        made = {(r.site, r.machine) for r in scenario.operations if not goods.not_made(r.site, r.product)}
        for row in scenario.operations:
            if (row.site, row.machine) in made:
                family = family_of.get(row.product) or row.product
                self.machines[row.site].setdefault(row.machine, set()).add(family)
                self._machines_for[row.site, family].add(row.machine)
        self._feeder_of = {(row.site, row.machine): row.feeder for row in scenario.feeders}
        self._feeders: dict[tuple[str, str | None], set[str]] = defaultdict(set)
        for (site, machine), feeder in self._feeder_of.items():
            self._feeders[site, feeder] |= self.machines[site].get(machine, set())
        self._setups = {(row.site, row.machine, row.origin, row.to) for row in scenario.setups}
        self._operated = {(row.site, row.product) for row in scenario.operations}
        self._made = {product for _, product in self._operated}
        self._outsourced = {row.product for row in scenario.outsourcing}
        self._rates = {(row.site, row.product): row.cost for row in scenario.holding}
        self._stocked: dict[str, set[str]] = defaultdict(set)
        for stock in scenario.stock:
            self._stocked[stock.site].add(stock.product)

    def idle_machine(self, site: str, machine: str) -> Reason | None:
        if machine in self.machines[site]:
            return None
        return Unordered("no order needs the machine {} at {}.", machine, site)

    def idle_site(self, site: str) -> Reason | None:
        if (
            self._goods.ready[site]
            or self._goods.wanted[site]
            or any(self._pays(site, p) for p in self._stocked[site])
        ):
            return None
        return Unordered("no order needs anything that is made, kept or delivered at {}.", site)

    def findings(self) -> Findings:
        scenario, goods = self._scenario, self._goods
        yield from self._sites()
        for product in self._in_demand(scenario.products):
            yield from ((product, reason) for reason in self._product(product))
        for part in self._in_demand(scenario.components):
            yield from ((part, reason) for reason in self._component(part))
        yield from (
            (row, goods.stranded(row.site, row.product)) for row in self._in_demand(scenario.purchasing)
        )
        yield from ((row, self._lot(row)) for row in self._in_demand(scenario.lots))
        yield from (
            (row, goods.not_made(row.site, row.product)) for row in self._in_demand(scenario.operations)
        )
        yield from ((row, self.idle_machine(row.site, row.machine)) for row in scenario.operations)
        yield from (
            (row, goods.not_made(row.site, row.product)) for row in self._in_demand(scenario.outsourcing)
        )
        # A matrix of setups is expected to have its zeros, and a stock list its empty shelves.
        yield from ((row, self._setup(row)) for row in scenario.setups if row.time or row.cost)
        yield from ((row, self._holding_cost(row)) for row in self._in_demand(scenario.holding) if row.cost)
        yield from ((row, self._stock(row)) for row in self._in_demand(scenario.stock) if row.quantity)
        yield from self._feeder_rows()

    def _in_demand(self, rows: Iterable[_OfProduct]) -> Iterator[_OfProduct]:
        return (row for row in rows if not self._goods.is_unordered_today(row.product or ""))

    def _sites(self) -> Findings:
        bases = {row.site for row in self._scenario.fleets}
        owners = self._scenario.owners
        shared = {owners[r.site] for r in self._scenario.fleets if r.returns_to == "any"}
        stages: dict[str, set[int]] = defaultdict(set)  # Return visits to one machine are kept in order too.
        for operation in self._scenario.operations:
            stages[operation.site].add(operation.stage)
        for row in self._scenario.sites:
            if row.site not in bases and row.owner not in shared:
                yield row, self.idle_site(row.site)
            if row.permutation and len(self.machines[row.site]) < 2 and len(stages[row.site]) < 2:
                yield row, Reason("{} has no two machines at work.", row.site, column="permutation")
            if row.warehouse and row.site not in self._goods.hubs:
                wording = "no goods that orders need can both come to {} and go on from there."
                yield row, Reason(wording, row.site, column="warehouse")
            if row.makespan_cost and not self._goods.ready[row.site]:
                yield row, Reason("no job is finished at {}.", row.site, column="makespan_cost")

    def _product(self, row: Product) -> Iterator[Reason | None]:
        yield self._goods.unneeded(row.product)
        if row.family not in (None, row.product) and not self._scenario.setups and not self._scenario.feeders:
            yield Reason("only setups and feeders look at families, and there are none.", column="family")
        if row.shelf_life is None and row.shelf_life_from == "batch":
            yield Reason("shelf_life is blank. Fill it in.", column="shelf_life_from")
        if row.shelf_life is not None and not self._goods.travels(row.product):
            wording = "it limits the time up to a transport's arrival, and {} never leaves its site."
            yield Reason(wording, row.product, column="shelf_life")
        if row.split and not self._goods.travels(row.product):
            yield Reason(
                "it shares a load between vehicles, and {} never leaves its site.",
                row.product,
                column="split",
            )

    def _component(self, row: Component) -> Iterator[Reason | None]:
        yield self._goods.unneeded(row.product)
        if row.product not in self._made and row.product not in self._outsourced:
            yield Reason("{} is only bought or stocked, which needs no components.", row.product)
        if row.stage is not None and row.product not in self._made:
            yield Reason("{} is outsourced as a whole, and has no stages.", row.product, column="stage")

    def _lot(self, row: LotSizing) -> Reason | None:
        if (row.site, row.product) in self._operated:
            return self._goods.not_made(row.site, row.product)
        wording = "no machine of {} makes {}. For a supplier's minimum, use min_lot in purchasing."
        return Reason(wording, row.site, row.product)

    def _setup(self, row: Setup) -> Reason | None:
        if row.origin == row.to:
            return Reason("there is no changeover within one family. For every job's setup, add to its time.")
        if (
            row.machine
            and (row.site, row.machine) not in self._feeders
            and row.machine not in self.machines[row.site]
        ):
            return self.idle_machine(row.site, row.machine)
        families = [family for family in (row.origin, row.to) if family is not None]
        if (row.site, row.machine) in self._feeders:
            fed = self._feeders[row.site, row.machine]
            machines = {row.machine} if fed.issuperset(families) else set()
        elif row.machine:
            made = self.machines[row.site][row.machine]
            machines = {row.machine} if made.issuperset(families) else set()
        else:
            machines = {*set.intersection(*(self._machines_for[row.site, family] for family in families))}
        if not machines:
            return Reason("no machine at work at {} can have this changeover to {}.", row.site, row.to)
        if not row.machine and all((row.site, each, row.origin, row.to) in self._setups for each in machines):
            return Reason("every machine of {} has its own row for this changeover, which wins.", row.site)
        return None

    def _holding_cost(self, row: Holding) -> Reason | None:
        goods = self._goods
        if idle := self.idle_site(row.site):
            return idle
        if row.product is not None:
            if row.product in self._stocked[row.site]:
                return None
            lies_there = row.product in goods.ready[row.site] or row.product in goods.consumed[row.site]
            never = Reason("{} is neither made, stocked nor used at {}.", row.product, row.site)
            return goods.unneeded(row.product) or (None if lies_there else never)
        if not (held := goods.ready[row.site].keys() | goods.consumed[row.site] | self._stocked[row.site]):
            return Reason("{} only takes delivery, which ends all holding.", row.site)
        if all((row.site, product) in self._rates for product in held):
            return Reason("every product at {} has a row of its own, which wins.", row.site)
        return None

    def _stock(self, row: Stock) -> Reason | None:
        return None if self._pays(row.site, row.product) else self._goods.stranded(row.site, row.product)

    def _pays(self, site: str, product: str) -> bool:
        """Stock pays its holding even if nothing can use it."""
        return bool(self._rates.get((site, product), self._rates.get((site, None))))

    def _feeder_rows(self) -> Findings:
        changing = {(site, machine) for site, machine, _, _ in self._setups}
        for row in self._scenario.feeders:
            yield row, self.idle_machine(row.site, row.machine)
            if (last := self._feeder_of[row.site, row.machine]) != row.feeder:
                yield row, Reason("a line has one feeder, and {} has {}. Remove one row.", row.machine, last)
            elif len(self._feeders[row.site, last]) < 2 and (row.site, last) not in changing:
                yield row, Reason("the lines of {} make only one family, and it has no setups.", last)
