"""What the orders may ask of each site and lane. It errs towards use: what it rules out, no plan can do."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ....entity_models.domain.jobs import Job, explode
from ....entity_models.domain.production import Component
from ....entity_models.problem.stated_material import stated_material
from ..inspection import Inspection
from .reasons import Reason, Unordered


@dataclass(slots=True)
class Demand:
    """All jobs of one product, as if no stock spared any.

    `piece` is the smallest portion into which one can be cut, and `smallest` the smallest that is made.
    """

    smallest: float = math.inf
    piece: float = math.inf
    total: float = 0.0
    release: float = math.inf

    def add(self, other: "Demand") -> None:
        self.smallest, self.piece = min(self.smallest, other.smallest), min(self.piece, other.piece)
        self.total, self.release = self.total + other.total, min(self.release, other.release)


class Goods:
    """`ready` has, for each site, the earliest time at which each product that it may supply is there.

    `wanted` has the products that may be sent to each place, and `destinations` says the same by product.
    `consumed` has those of them that go into a site's own products. A warehouse both wants and supplies.
    """

    def __init__(self, inspection: Inspection, jobs: Mapping[str, Job]) -> None:
        self._inspection, self._scenario = inspection, inspection.scenario
        self._carriers = inspection.carriers
        self.destinations: dict[str, set[str]] = defaultdict(set)
        self.demand = self._explode(jobs.values())
        needed = [product for product in inspection.parts_first if product in self.demand]
        self._catalogue = self._find_catalogue()
        self._makers: dict[str, list[str]] = {}
        self._obstacles: dict[tuple[str, str], Reason] = {}
        self._hubs: dict[str, set[str]] = {}
        for product in needed:
            self._keep_supplied_makers(product)
        for product in reversed(needed):
            self._keep_connected_sources(product)
        self.consumed: dict[str, set[str]] = defaultdict(set)
        for product, sites in self._makers.items():
            for site in sites:
                self.consumed[site].update(row.component for row in self._parts(product))
        self.wanted: dict[str, set[str]] = defaultdict(set)
        for product, places in self.destinations.items():
            for place in places:
                self.wanted[place].add(product)
        self.ready: dict[str, dict[str, float]] = defaultdict(dict)
        stated = explode(self._scenario, stated_material(self._scenario)) if self._scenario.progress else {}
        self._find_ready_times(needed, {stated[row.job].product for row in self._scenario.progress})
        self.hubs = {hub for hubs in self._hubs.values() for hub in hubs}

    def unneeded(self, product: str) -> Reason | None:
        return None if product in self.demand else Unordered("no order needs {}.", product)

    def is_unordered_today(self, product: str) -> bool:
        """Master data lists the whole range, so it is no news that a part of it has no order."""
        return product not in self.demand and product in self._catalogue

    def not_made(self, site: str, product: str) -> Reason | None:
        return self.unneeded(product) or self._obstacles.get((site, product))

    def stranded(self, site: str, product: str) -> Reason | None:
        """Why what the site has of the product is of no use."""
        if product not in self.demand or self._delivers(site, self.destinations[product]):
            return self.unneeded(product)
        return Reason("no transport takes {} from {} to where it is needed. Add one.", product, site)

    def travels(self, product: str) -> bool:
        sources = self._sources(product) if product in self.demand else ()
        return any(site != place for site in sources for place in self.destinations[product])

    def has_traffic(self, place: str) -> bool:
        leaves = any(end != place for product in self.ready[place] for end in self.destinations[product])
        return leaves or any(
            site != place for product in self.wanted[place] for site in self._sources(product)
        )

    def _parts(self, product: str) -> list[Component]:
        return self._inspection.parts.get(product, []) if product in self._inspection.makers else []

    def _explode(self, jobs: Iterable[Job]) -> dict[str, Demand]:
        scenario, inspection = self._scenario, self._inspection
        more_may_come = any(row.event == "new_order" for row in scenario.perturbations)
        in_lots = {row.product for row in scenario.lots}
        divisible = {*in_lots, *inspection.stocks, *inspection.purchasers}
        divisible.update(row.product for row in scenario.products if row.split)
        demand: dict[str, Demand] = defaultdict(Demand)
        for job in jobs:
            if job.order is not None:
                piece = float(float(job.quantity).is_integer())
                total, release = (math.inf, 0.0) if more_may_come else (job.quantity, job.release)
                smallest = piece if job.product in divisible else job.quantity
                demand[job.product].add(Demand(smallest, piece, total, release))
                self.destinations[job.product].add(job.order.customer)
        for product in reversed(inspection.parts_first):
            for row in self._parts(product) if product in demand else ():
                whole = demand[product]
                piece = whole.piece if float(row.quantity).is_integer() else 0.0
                # A lot's surplus needs components too, and at any time.
                total, release = (math.inf, 0.0) if product in in_lots else (whole.total, whole.release)
                demand[row.component].add(Demand(piece, piece, total * row.quantity, release))
        return dict(demand)

    def _find_catalogue(self) -> set[str]:
        """All that is made or bought at the sites that serve customers, and its components."""
        inspection = self._inspection
        ordered = {row.product for row in self._scenario.orders}
        sellers = {site for product in ordered for site in inspection.sources(product)}
        offered = {*inspection.makers, *inspection.purchasers}
        found = {product for product in offered if not sellers.isdisjoint(inspection.sources(product))}
        for product in reversed(inspection.parts_first):
            if product in found:
                found.update(row.component for row in inspection.parts.get(product, ()))
        return found

    def _ready_made(self, product: str) -> list[str]:
        return [*self._inspection.purchasers.get(product, ()), *self._inspection.stocks.get(product, ())]

    def _sources(self, product: str) -> list[str]:
        return [*self._makers[product], *self._ready_made(product)]

    def _delivers(self, site: str, places: set[str]) -> bool:
        carriers = self._carriers
        return carriers.connects([site], places) or carriers.connects(carriers.warehouses_from(site), places)

    def _keep_supplied_makers(self, product: str) -> None:
        def comes(part: str, site: str) -> bool:
            sources = self._sources(part)
            return self._carriers.connects(sources, {site}) or any(self._delivers(s, {site}) for s in sources)

        self._makers[product] = []
        for site in self._inspection.makers.get(product, ()):
            if lacking := next(
                (r.component for r in self._parts(product) if not comes(r.component, site)), None
            ):
                wording = "no transport brings {} to {}, which needs it for {}. Add one."
                self._obstacles[site, product] = Reason(wording, lacking, site, product)
            else:
                self._makers[product].append(site)

    def _keep_connected_sources(self, product: str) -> None:
        for site in self._makers[product]:
            if reason := self.stranded(site, product):
                self._obstacles[site, product] = reason
        self._makers[product] = [s for s in self._makers[product] if (s, product) not in self._obstacles]
        reached = {hub for site in self._sources(product) for hub in self._carriers.warehouses_from(site)}
        places = self.destinations[product]
        self._hubs[product] = {
            hub for hub in reached if self._delivers(hub, places - {hub} if hub in places else places)
        }
        places |= self._hubs[product]
        for row in self._parts(product):
            self.destinations[row.component].update(self._makers[product])

    def _find_ready_times(self, parts_first: Iterable[str], begun: set[str]) -> None:
        now, work = self._scenario.now, self._least_work()
        soonest: dict[str, float] = {}
        for product in parts_first:
            at_first = (soonest[row.component] for row in self._parts(product) if row.stage is None)
            start = max([now, self.demand[product].release, *at_first])
            times = {
                site: now if product in begun else start + work[site, product]
                for site in self._makers[product]
            }
            times |= dict.fromkeys(self._ready_made(product), now)
            soonest[product] = min(times.values(), default=now)
            times |= dict.fromkeys(self._hubs[product], soonest[product])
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
