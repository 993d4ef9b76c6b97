"""Every job needs a site to make it, and a transport from there that is large and quick enough.

An order with an `unserved_cost` can do without: unless it is begun or pinned, it is left out with a warning.
"""

import math
from collections.abc import Mapping, Sequence

from ...entity_models.domain.columns import LARGEST_NUMBER, Row
from ...entity_models.domain.demand import Order
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...errors import MOST_FAULTS_SHOWN, quoted
from .inspection import MAKING_TABLES, TRANSPORT_TABLES, Inspection, near_miss

_MOST_SITES_NAMED = 4


def check_lanes(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    if inspection.complete("sites", "roads", "places", *MAKING_TABLES, *TRANSPORT_TABLES):
        _Lanes(inspection, jobs).check()


class _Lanes:
    """Works up each tree, keeping for each job the sites to which all its components can be brought."""

    def __init__(self, inspection: Inspection, jobs: Mapping[str, Job]) -> None:
        scenario = inspection.scenario
        self._inspection, self._jobs, self._carriers = inspection, jobs, inspection.carriers
        self._orders = {row.order: row for row in scenario.orders}
        self._components = {(row.product, row.component): row for row in scenario.components}
        self._shelf_lives = {row.product: row.shelf_life for row in scenario.products}
        self._stocked = {row.product for row in scenario.stock}
        self._quantities_known = inspection.sound("components", "products", "stock")
        self._intact_orders = {row.order for row in inspection.intact(scenario.orders)}
        self._reported: set[object] = set()
        self._sites: dict[str, Sequence[str]] = {}
        stated = {row.job for row in scenario.progress} | {row.job for row in scenario.pins}
        self._stated = {jobs[name].root for name in stated if name in jobs}
        self._left_out: dict[str, str] = {}

    def check(self) -> None:
        for job in reversed(list(self._jobs.values())):
            self._sites[job.id] = self._possible_sites(job)
        for job in self._jobs.values():
            if job.order and self._sites[job.id] and not self._can_reach(job, job.order.customer):
                self._report(job, [job.order.customer])
        if self._left_out and not self._inspection.has_faults:
            first, *others = sorted(
                map(self._orders.__getitem__, self._left_out), key=self._inspection.position
            )
            self._inspection.warn(
                first, "", self._left_out[first.order] + self._inspection.likewise(first, others)
            )

    def _possible_sites(self, job: Job) -> Sequence[str]:
        """Empty if the job is beyond judging, since a fault in it has been reported."""
        if max(job.quantity, job.load) > LARGEST_NUMBER:
            message = f"this makes {job.quantity:g} of {quoted(job.product)}, with a load of {job.load:g}."
            remedy = f"Use a larger unit: the limit is {LARGEST_NUMBER:g}."
            self._once(job.root, job, "quantity", f"{message} {remedy}")
            return ()
        makers = [job.stock_site] if job.stock_site else self._inspection.makers.get(job.product, [])
        if not makers and job.product in self._stocked and self._quantities_known:
            message = f"no site makes {quoted(job.product)}, and its stock runs out before {quoted(job.id)}."
            self._out_of_reach(
                job.product, job, "quantity", f"{message} Add stock, operations or outsourcing."
            )
        if any(site not in self._inspection.sites for site in makers):
            return ()
        sites = makers
        for child in (self._jobs[name] for name in job.children if self._sites[name]):
            supplied = [site for site in sites if self._can_reach(child, site)]
            if sites and not supplied:
                self._report(child, sites)
            sites = supplied or sites
        return sites

    def _can_reach(self, job: Job, destination: str) -> bool:
        shelf_life = self._shelf_lives.get(job.product)
        longest = math.inf if shelf_life is None else shelf_life + self._inspection.slack
        return any(
            job.load <= carriage.capacity + LOAD_SLACK and carriage.time <= longest
            for site in self._sites[job.id]
            for carriage in self._carriers.between(site, destination)
        )

    def _report(self, job: Job, destinations: Sequence[str]) -> None:
        sites, column = self._sites[job.id], "customer" if job.order else "component"
        lane = f"from {_either(sites)} to {_either(destinations)}"
        ways = {way for site in sites for end in destinations for way in self._carriers.between(site, end)}
        large = [way for way in ways if job.load <= way.capacity + LOAD_SLACK]
        if not ways:
            # Finding a remedy is slow, and of many orders that are left out only the first is described.
            is_shown = len(self._left_out) < MOST_FAULTS_SHOWN or self._order_of(job).unserved_cost is None
            remedy = self._remedy(sites[0], destinations[0]) if is_shown else "Add a transport."
            message = f"no transport takes {quoted(job.product)} {lane}. {remedy}"
            self._out_of_reach((job.product, lane), job, column, message)
        elif large:
            self._out_of_reach(
                (job.product, lane),
                job,
                column,
                f"the quickest transport {lane} takes {min(way.time for way in large):g}, "
                f"but {quoted(job.product)} has a shelf_life of {self._shelf_lives[job.product]:g}. "
                "Add a quicker one, or a nearer site.",
            )
        elif self._quantities_known and self._order_of(job).order in self._intact_orders:
            message = (
                f"job {quoted(job.id)} is a load of {job.load:g}, but the largest vehicle {lane} takes "
                f"{max(way.capacity for way in ways):g}. Split the order with lot_size, or add a larger one."
            )
            root = self._jobs[job.root]
            self._out_of_reach((self._order_of(job).order, job.product), root, "quantity", message)

    def _remedy(self, site: str, destination: str) -> str:
        scenario = self._inspection.scenario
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
        return "Add a tour, service, courier or fleet."

    def _order_of(self, job: Job) -> Order:
        lot = self._jobs[job.root].order
        assert lot is not None
        return self._orders[lot.order]

    def _out_of_reach(self, subject: object, job: Job, column: str, message: str) -> None:
        order = self._order_of(job)
        if order.unserved_cost is None or job.root in self._stated:
            self._once(subject, job, column, message)
        else:
            warning = f"{quoted(job.root)} is left out at its unserved_cost, since {message}"
            self._left_out.setdefault(order.order, warning)

    def _once(self, subject: object, job: Job, column: str, message: str) -> None:
        """Blames the row that asks for the job, and only the first of many rows with the same fault."""
        if (subject, column) not in self._reported:
            self._reported.add((subject, column))
            row: Row = self._order_of(job)
            if job.parent:
                row = self._components[self._jobs[job.parent].product, job.product]
            self._inspection.fault(row, column, message)


def _either(places: Sequence[str]) -> str:
    more = " or others" if len(places) > _MOST_SITES_NAMED else ""
    return " or ".join(map(quoted, places[:_MOST_SITES_NAMED])) + more
