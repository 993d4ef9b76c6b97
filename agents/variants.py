"""The own ways to have a job's goods at a site, for a quote: to make, take, buy or forward them."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from ..entity_models.domain.material import Cover
from ..entity_models.solvers.material import free_stock
from .order_book import OrderBook

_MOST_TRANSFERS = 3


class Variants:
    """A variant is a sample of the same goods under another cover."""

    def __init__(self, orders: OrderBook) -> None:
        self._orders = orders
        self._known: dict[str, list[tuple[str, str]]] = {}

    def of(self, job: str) -> list[tuple[str, str]]:
        """The job or a variant of it, with each own site at which it can be had."""
        orders = self._orders
        made = [(job, site) for site in orders.sites(job)]
        if not orders.has_material or job not in orders.samples:
            return made
        if job not in self._known:
            self._known[job] = []
            for number, cover in enumerate(self._covers(job)):
                orders.add_variant(name := f"{job}/%{number}", job, cover)
                self._known[job].append((name, cover.site or ""))
        return made + self._known[job]

    def in_stock(self, product: str) -> float:
        rows = self._stock.get(product, ()) if self._orders.has_material else ()
        return math.fsum(quantity for _, _, quantity in rows)

    def of_stock(self, job: str) -> list[tuple[str, str]]:
        """A variant for each site that has some of the goods, however few."""
        orders = self._orders
        is_open = orders.has_material and job in orders.samples
        rows = self._stock.get(orders.jobs[job].product, ()) if is_open else ()
        last = {site: available for available, site, _ in rows}
        for site, available in last.items():
            orders.add_variant(f"{job}/%at {site}", job, Cover("stock", site, available=available))
        return [(f"{job}/%at {site}", site) for site in last]

    def piece_of(self, job: str) -> str | None:
        """A sample with the load of one unit, if the whole may be too large for the company's vehicles."""
        details, samples = self._orders.jobs[job], self._orders.samples
        if details.quantity <= 1 or details.load <= self._least_capacity:
            return None
        name = f"{job}/%piece"
        samples[name] = replace(details, id=name, load=details.load / details.quantity)
        return name

    def _covers(self, job: str) -> list[Cover]:
        scenario, details = self._orders.scenario, self._orders.jobs[job]
        covers = [
            Cover("purchase", row.site, row.supplier)
            for row in scenario.purchasing
            if row.product == details.product
        ]
        left = details.quantity
        for available, _, quantity in self._stock.get(details.product, ()):
            left -= quantity
            if left <= 1e-9:
                sites = dict.fromkeys(
                    site for since, site, _ in self._stock[details.product] if since <= available
                )
                covers += [Cover("stock", site, available=available) for site in sites]
                break
        passed, above = [], self._orders.samples.get(details.parent or "")
        while above is not None and above.cover.source == "transfer":
            passed.append(above.cover.site)
            above = self._orders.samples.get(above.parent or "")
        if len(passed) < _MOST_TRANSFERS:
            covers += [Cover("transfer", site) for site in scenario.warehouses if site not in passed]
        return covers

    @cached_property
    def _stock(self) -> dict[str, list[tuple[float, str, float]]]:
        orders = self._orders
        tops, situation = orders.material_scope(())
        found = defaultdict(list)
        for row in free_stock(orders.scenario, tops, situation, orders.freed_deliveries()):
            found[row.product].append((row.available, row.site, row.quantity))
        return {product: sorted(rows) for product, rows in found.items()}

    @cached_property
    def _least_capacity(self) -> float:
        scenario = self._orders.scenario
        tables = scenario.tours, scenario.timetable, scenario.fleets, self._orders.situation.events
        return min((row.capacity for rows in tables for row in rows if row.capacity), default=float("inf"))
