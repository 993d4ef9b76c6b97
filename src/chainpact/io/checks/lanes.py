"""Every job needs a source, and transports from there that are large and quick enough.

An order with an `unserved_cost` can do without: unless it is begun or pinned, it is left out with a warning.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...entity_models.domain.columns import LARGEST_NUMBER
from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import Job, part_id
from ...entity_models.domain.production import Component
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...errors import MOST_FAULTS_SHOWN, quoted
from .. import limits
from .inspection import MAKING_TABLES, TRANSPORT_TABLES, Inspection, near_miss

_MOST_SITES_NAMED = 4


class _Need(NamedTuple):
    """It is the `component` of something, or else an order's product. `job` is given where one has begun."""

    product: str
    quantity: float
    component: Component | None = None
    job: str | None = None


class _Obstacle(NamedTuple):
    """It blames the `component`, or else the order. Of those with one `subject`, the first is a fault."""

    subject: object
    component: Component | None
    column: str
    message: str


def check_lanes(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    if inspection.complete("sites", "roads", "places", *MAKING_TABLES, *TRANSPORT_TABLES):
        _Lanes(inspection, jobs).check()


class _Lanes:
    """Works down from each order. A need is met by stock within reach, and the rest by buying or making."""

    def __init__(self, inspection: Inspection, jobs: Mapping[str, Job]) -> None:
        scenario = inspection.scenario
        self._inspection, self._jobs, self._carriers = inspection, jobs, inspection.carriers
        self._orders = {row.order: row for row in scenario.orders}
        self._products = {row.product: row for row in scenario.products}
        self._quantities_known = inspection.sound("components", "products", "stock")
        self._intact_orders = {row.order for row in inspection.intact(scenario.orders)}
        self._begun = {row.job for row in scenario.progress}
        stated = self._begun | {row.job for row in scenario.pins}
        self._stated_roots = {jobs[name].root for name in stated if name in jobs}
        self._known: dict[tuple[_Need, str], list[_Obstacle]] = {}
        self._remedies = 0

    def check(self) -> None:
        reported: set[object] = set()
        left_out: dict[str, str] = {}
        too_large = self._too_large()
        for job in self._jobs.values():
            if job.order is None or job.id in too_large:
                continue
            order, is_stated = self._orders[job.order.order], job.id in self._stated_roots
            need = _Need(job.product, job.quantity, job=job.id if is_stated else None)
            for subject, component, column, message in self._obstacles(need, order.customer):
                if column == "quantity" and order.order not in self._intact_orders:
                    continue
                if order.unserved_cost is not None and not is_stated:
                    warning = f"{quoted(job.id)} is left out at its unserved_cost, since {message}"
                    left_out.setdefault(order.order, warning)
                elif subject not in reported:
                    reported.add(subject)
                    self._inspection.fault(component or order, column, message)
        if left_out and not self._inspection.has_faults:
            self._warn(left_out)

    def _warn(self, left_out: Mapping[str, str]) -> None:
        inspection = self._inspection
        orders: list[Order] = sorted((self._orders[name] for name in left_out), key=inspection.position)
        inspection.warn(orders[0], "", left_out[orders[0].order] + inspection.likewise(orders[0], orders[1:]))

    def _too_large(self) -> set[str]:
        """The top jobs that have a fault for it."""
        roots: set[str] = set()
        for job in self._jobs.values():
            if max(job.quantity, job.load) > LARGEST_NUMBER and job.root not in roots:
                roots.add(job.root)
                lot = self._jobs[job.root].order
                assert lot is not None
                message = (
                    f"this makes {job.quantity:g} of {quoted(job.product)}, with a load of {job.load:g}."
                )
                remedy = f"Use a larger unit: the limit is {LARGEST_NUMBER:g}."
                row = self._orders[lot.order]
                self._inspection.fault(row, "quantity", f"{message} {remedy}")
        return roots

    def _obstacles(self, need: _Need, place: str) -> list[_Obstacle]:
        if need.job in self._begun:
            return []  # It has had its components, and its way out is checked with its progress.
        if (need, place) not in self._known:
            self._known[need, place] = self._search(need, place)
        return self._known[need, place]

    def _search(self, need: _Need, place: str) -> list[_Obstacle]:
        inspection, product = self._inspection, need.product
        if product in inspection.called_off:
            return []  # Only the supplier knows its ways.
        sources, stock = inspection.sources(product), inspection.stocks.get(product, {})
        if not sources or any(site not in inspection.sites for site in sources):
            return []  # A fault has been reported.
        load, shelf_life = self._least_load(need), self._shelf_life(product)

        def reaches(site: str) -> bool:
            return self._carriers.reaches(site, place, load, shelf_life)

        lacking = need.quantity - sum(quantity for site, quantity in stock.items() if reaches(site))
        if lacking <= LOAD_SLACK or any(map(reaches, inspection.purchasers.get(product, ()))):
            return []
        makers, found = inspection.makers.get(product, []), None
        for site in filter(reaches, makers):
            if not (obstacles := self._of_parts(need, lacking, site)):
                return []
            found = found or obstacles
        if found:
            return found
        if not (stranded := [site for site in sources if not reaches(site)]):
            return self._out_of_stock(need) if self._quantities_known else []
        return [
            *self._no_way(need, stranded, place),
            *(self._of_parts(need, lacking, makers[0]) if makers else ()),
        ]

    def _of_parts(self, whole: _Need, quantity: float, site: str) -> list[_Obstacle]:
        needs = (
            _Need(
                row.component, quantity * row.quantity, row, whole.job and part_id(whole.job, row.component)
            )
            for row in self._inspection.parts.get(whole.product, ())
        )
        found = {obstacle.subject: obstacle for need in needs for obstacle in self._obstacles(need, site)}
        return list(found.values())

    def _size(self, product: str) -> float:
        return self._products[product].size if product in self._products else 1.0

    def _shelf_life(self, product: str) -> float:
        shelf_life = self._products[product].shelf_life if product in self._products else None
        return math.inf if shelf_life is None else shelf_life

    def _least_load(self, need: _Need) -> float:
        """A load may be split over vehicles, but a whole quantity only into whole units."""
        smallest = max(float(float(need.quantity).is_integer()), need.quantity / limits.LOTS_PER_ORDER)
        return smallest * self._size(need.product)

    def _out_of_stock(self, need: _Need) -> list[_Obstacle]:
        product, stock = quoted(need.product), sum(self._inspection.stocks[need.product].values())
        message = f"no site makes or buys {product}, and its stock runs out: {stock:g} for {need.quantity:g}."
        remedy = "Add stock, purchasing, operations or outsourcing."
        return [_Obstacle(need.product, need.component, "quantity", f"{message} {remedy}")]

    def _no_way(self, need: _Need, sites: Sequence[str], place: str) -> Iterable[_Obstacle]:
        product, load = quoted(need.product), self._least_load(need)
        lane = f"from {_either(sites)} to {quoted(place)}"
        subject, column = (need.product, lane), "customer" if need.component is None else "component"
        ways = {way for site in sites for way in self._carriers.between(site, place)}
        if large := [way for way in ways if load <= way.capacity + LOAD_SLACK]:
            message = (
                f"the quickest transport {lane} takes {min(way.time for way in large):g}, but {product} "
                f"has a shelf_life of {self._shelf_life(need.product):g}. Add a quicker one or a nearer site."
            )
        elif ways:
            if not self._quantities_known:
                return ()
            limit = f"{need.quantity:g} of {product} make more than {limits.LOTS_PER_ORDER:,} loads"
            why = (
                f"one unit of {product} is a load of {load:g}" if load == self._size(need.product) else limit
            )
            largest = f"the largest vehicle {lane} takes {max(way.capacity for way in ways):g}"
            return [_Obstacle(subject, None, "quantity", f"{why}, and {largest}. Add a larger one.")]
        elif any(self._carriers.reaches(site, place) for site in sites):
            message = f"no way through warehouses {lane} is large and quick enough for {product}. Add one."
        else:
            message = f"no transport takes {product} {lane}. {self._remedy(sites[0], place)}"
        return [_Obstacle(subject, need.component, column, message)]

    def _remedy(self, site: str, destination: str) -> str:
        """Finding one is slow, so it stops when there are more than anyone reads."""
        scenario, otherwise = self._inspection.scenario, "Add a tour, service, courier or fleet."
        self._remedies += 1
        if self._remedies > MOST_FAULTS_SHOWN:
            return otherwise
        served = {row.to for row in scenario.tours} | {row.to for row in scenario.couriers}
        served |= {row.to for row in scenario.timetable} | {row.place for row in scenario.places}
        if destination not in served and (meant := near_miss(destination, served)):
            return f"Did you mean {quoted(meant)}?"
        for fleet in self._carriers.fleets_at(site):
            if self._carriers.driving_time(fleet, site, destination) is not None:
                return f"The round trip is beyond the max_route_time of {quoted(fleet.fleet)}. Raise it."
            place = destination if site in {row.place for row in scenario.places} else site
            return f"{quoted(place)} has no coordinates for {quoted(fleet.fleet)}. Add it to places or roads."
        for row in scenario.timetable:
            if self._inspection.roads.drive(site, row.origin):
                return (
                    f"The service {quoted(row.service)} ({self._inspection.locate(row)}) ends at "
                    f"{quoted(row.to)}. Add a road from there, or another transport."
                )
        return otherwise


def _either(places: Sequence[str]) -> str:
    more = " or others" if len(places) > _MOST_SITES_NAMED else ""
    return " or ".join(map(quoted, places[:_MOST_SITES_NAMED])) + more
