"""What the orders may ask of each site and lane. It errs towards use: what it rules out, no plan can do."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

from ....entity_models.domain.jobs import Job
from ....entity_models.domain.production import Component
from ..inspection import Inspection
from .reasons import Reason, Unordered


@dataclass(slots=True)
class Demand:
    """All jobs of one product, as if no stock spared any."""

    smallest: float = math.inf
    total: float = 0.0
    release: float = math.inf

    def add(self, smallest: float, total: float, release: float) -> None:
        self.smallest, self.release = min(self.smallest, smallest), min(self.release, release)
        self.total += total


class Goods:
    """`ready` has, for each site, the earliest time at which each product that it may supply is there.

    `wanted` has the products that may be sent to each place, and `destinations` says the same by product.
    `consumed` has those of them that go into a site's own products.
    """

    def __init__(self, inspection: Inspection, jobs: Mapping[str, Job]) -> None:
        self._inspection, self._scenario = inspection, inspection.scenario
        self._carriers = inspection.carriers
        self._parts: dict[str, list[Component]] = defaultdict(list)
        for row in self._scenario.components:
            self._parts[row.product].append(row)
        self.destinations: dict[str, set[str]] = defaultdict(set)
        self.demand: dict[str, Demand] = defaultdict(Demand)
        bill = {product: [row.component for row in rows] for product, rows in self._parts.items()}
        bill |= {row.product: [] for row in self._scenario.orders if row.product not in bill}
        parts_first = list(TopologicalSorter(bill).static_order())
        self._explode(jobs.values(), reversed(parts_first))
        self.demand = dict(self.demand)
        needed = [product for product in parts_first if product in self.demand]
        self._catalogue = self._find_catalogue(bill)
        self._stocks: dict[str, list[str]] = defaultdict(list)
        for stock in self._scenario.stock:
            self._stocks[stock.product].append(stock.site)
        self._makers: dict[str, list[str]] = {}
        self._obstacles: dict[tuple[str, str], Reason] = {}
        for product in needed:
            self._keep_supplied_makers(product)
        for product in reversed(needed):
            self._keep_connected_makers(product)
        self.consumed: dict[str, set[str]] = defaultdict(set)
        for product, sites in self._makers.items():
            for site in sites:
                self.consumed[site].update(row.component for row in self._parts[product])
        self.wanted: dict[str, set[str]] = defaultdict(set)
        for product, places in self.destinations.items():
            for place in places:
                self.wanted[place].add(product)
        self.ready: dict[str, dict[str, float]] = defaultdict(dict)
        self._find_ready_times(needed, {jobs[row.job].product for row in self._scenario.progress})

    def unneeded(self, product: str) -> Reason | None:
        return None if product in self.demand else Unordered("no order needs {}.", product)

    def is_unordered_today(self, product: str) -> bool:
        """Master data lists the whole range, so it is no news that a part of it has no order."""
        return product not in self.demand and product in self._catalogue

    def not_made(self, site: str, product: str) -> Reason | None:
        return self.unneeded(product) or self._obstacles.get((site, product))

    def travels(self, product: str) -> bool:
        sources = self._sources(product) if product in self.demand else ()
        return any(site != place for site in sources for place in self.destinations[product])

    def has_traffic(self, place: str) -> bool:
        leaves = any(end != place for product in self.ready[place] for end in self.destinations[product])
        return leaves or any(
            site != place for product in self.wanted[place] for site in self._sources(product)
        )

    def _explode(self, jobs: Iterable[Job], parents_first: Iterable[str]) -> None:
        more_may_come = any(row.event == "new_order" for row in self._scenario.perturbations)
        for job in jobs:
            if job.order is not None:
                total = math.inf if more_may_come else job.quantity
                self.demand[job.product].add(job.quantity, total, 0.0 if more_may_come else job.release)
                self.destinations[job.product].add(job.order.customer)
        for product in parents_first:
            if whole := self.demand.get(product):
                for row in self._parts[product]:
                    quantities = whole.smallest * row.quantity, whole.total * row.quantity
                    self.demand[row.component].add(*quantities, whole.release)

    def _find_catalogue(self, bill: Mapping[str, list[str]]) -> set[str]:
        """All that is made at the sites which make for customers, and the components of that."""
        makers = self._inspection.makers
        sellers = {
            site for product in {o.product for o in self._scenario.orders} for site in makers.get(product, ())
        }
        found = {product for product, sites in makers.items() if not sellers.isdisjoint(sites)}
        unvisited = list(found)
        while unvisited:
            parts = set(bill.get(unvisited.pop(), ())) - found
            found |= parts
            unvisited += parts
        return found

    def _sources(self, product: str) -> list[str]:
        return [*self._makers[product], *self._stocks[product]]

    def _keep_supplied_makers(self, product: str) -> None:
        self._makers[product] = []
        for site in self._inspection.makers.get(product, ()):
            parts = (row.component for row in self._parts[product])
            if lacking := next(
                (p for p in parts if not self._carriers.connects(self._sources(p), {site})), None
            ):
                wording = "no transport brings {} to {}, which needs it for {}. Add one."
                self._obstacles[site, product] = Reason(wording, lacking, site, product)
            else:
                self._makers[product].append(site)

    def _keep_connected_makers(self, product: str) -> None:
        for site in self._makers[product]:
            if not self._carriers.connects([site], self.destinations[product]):
                wording = "no transport takes {} from {} to where it is needed. Add one."
                self._obstacles[site, product] = Reason(wording, product, site)
        self._makers[product] = [s for s in self._makers[product] if (s, product) not in self._obstacles]
        for row in self._parts[product]:
            self.destinations[row.component].update(self._makers[product])

    def _find_ready_times(self, parts_first: Iterable[str], begun: set[str]) -> None:
        now, work = self._scenario.now, self._least_work()
        soonest: dict[str, float] = {}
        for product in parts_first:
            start = max(
                now, self.demand[product].release, *(soonest[r.component] for r in self._parts[product])
            )
            times = {
                site: now if product in begun else start + work[site, product]
                for site in self._makers[product]
            }
            times |= dict.fromkeys(self._stocks[product], now)
            soonest[product] = min(times.values(), default=now)
            for site, time in times.items():
                self.ready[site][product] = time

    def _least_work(self) -> dict[tuple[str, str], float]:
        scenario = self._scenario
        factors = [row.factor for row in scenario.events] + [row.factor for row in scenario.perturbations]
        work: dict[tuple[str, str], float] = defaultdict(float)
        if any(factor is not None and factor < 1 for factor in factors):
            return work
        stages: dict[tuple[str, str, int], float] = {}
        for row in scenario.operations:
            if demand := self.demand.get(row.product):
                key, time = (row.site, row.product, row.stage), row.time + row.unit_time * demand.smallest
                stages[key] = min(time, stages.get(key, time))
        for (site, product, _), time in stages.items():
            work[site, product] += time
        for offer in scenario.outsourcing:
            if demand := self.demand.get(offer.product):
                time = offer.time + offer.unit_time * demand.smallest
                work[offer.site, offer.product] = min(time, work.get((offer.site, offer.product), time))
        return work
