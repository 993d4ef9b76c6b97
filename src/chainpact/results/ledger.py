"""A result joined with its scenario, as the whole chain sees it or as one entity does."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..entity_models.domain.calendars import Calendars, Interval
from ..entity_models.domain.events import Event
from ..entity_models.domain.jobs import BillOfMaterials, Job, root_of, whole_of
from ..entity_models.domain.plan import Agreement, Plan, PlannedJob, PlannedOperation, Route
from ..entity_models.domain.production import Operation, Outsourcing, Purchasing
from ..entity_models.domain.roads import RoadNetwork
from ..entity_models.domain.scenario import natural_key
from ..entity_models.domain.timetables import Timetable
from ..entity_models.verify import as_planned, verify
from ..errors import InputError, quoted, suggestion
from .json_form import with_orders
from .orders import OrderOutcome, order_outcomes
from .own_names import OwnNames
from .result import EntityAccount, EventEffect, Result


@dataclass(frozen=True, slots=True)
class Carrier:
    """`origins` are the places that it leaves from."""

    kind: str
    origins: frozenset[str]
    capacity: float | None


@dataclass(frozen=True, slots=True)
class Trip:
    """One departure with its cargo. Times are those of the goods, from the site to the last stop."""

    transport: str
    vehicle: int | None
    origin: str
    stops: tuple[str, ...]
    departs: float
    arrives: float
    cargo: tuple[PlannedJob, ...]
    returns: float | None = None


class Ledger:
    """With an `entity`, every list holds only what that entity may know.

    That is the work at its sites, what it sends, its own agreements, customers' orders that it delivers,
    and the events that hit any of these.
    """

    def __init__(self, result: Result, entity: str | None = None) -> None:
        self.result = result
        self.entity = entity
        self.scenario = with_orders(result.scenario, result.added_orders)
        self.owners = self.scenario.owners
        entities = dict.fromkeys(self.owners.values())
        if entity is not None and entity not in entities:
            raise InputError(f"There is no entity {quoted(entity)}. {suggestion(entity, entities)}")
        self.sites = {site for site, owner in self.owners.items() if entity in (None, owner)}
        self.planned = {job.job: job for job in result.plan.jobs}
        self._bill = BillOfMaterials(self.scenario)
        self._tops = {job.id: job for job in self._bill.top_jobs(self.scenario.orders)}
        self._orders = {name: job.order for name, job in self._tops.items() if job.order}
        self._timetable = Timetable(self.scenario)
        self._material = result.plan.material
        self._take_jobs(self._bill.explode(self._tops.values(), self._material))
        self._own_names = None
        if entity is not None:
            own = {outcome.order.order for outcome in self.orders}
            sold = [root for root, order in self._orders.items() if order.order in own]
            self._own_names = OwnNames(result, entity, self.jobs, sold)

    def of_round(self, plan: Plan) -> "Ledger":
        """With the portions and lots that this earlier plan had, which may not be those of the result."""
        if not plan.material and not self._material:
            return self
        roots = dict.fromkeys(root_of(row.job) for row in plan.jobs)
        tops = (self._tops[root] for root in roots if root in self._tops)
        earlier = copy(self)
        earlier._take_jobs({**self.jobs, **self._bill.explode(tops, plan.material)})
        return earlier

    def _take_jobs(self, jobs: Mapping[str, Job]) -> None:
        self.jobs = jobs
        self._takers: dict[str | None, list[Job]] = defaultdict(list)
        self._served: dict[str, tuple[str, ...]] = {}
        for job in jobs.values():
            if job.cover.lot is not None:
                self._takers[job.cover.lot].append(job)

    def name(self, job: str) -> str:
        """The id to show. An entity has its own for what it makes for other entities."""
        return self._own_names.job(job) if self._own_names else job

    def order_of(self, job: str) -> str | None:
        """None for a lot, and for the components of its surplus. To an entity, a call-off is an order."""
        return (self._own_names and self._own_names.call_off(job)) or self._customer_order_of(job)

    def _customer_order_of(self, job: str) -> str | None:
        order = self._orders.get(self.jobs[job].root)
        return order.order if order else None

    def orders_of(self, job: str) -> tuple[str, ...]:
        """The orders that a job serves. A lot serves those of all that take from it."""
        if order := self.order_of(job):
            return (order,)
        if (lot := self.jobs[job].root) not in self._served:
            names = {name for taker in self.takers(lot) for name in self.orders_of(taker.id)}
            self._served[lot] = tuple(sorted(names, key=natural_key))
        return self._served[lot]

    def takers(self, lot: str) -> Sequence[Job]:
        return self._takers.get(lot, ())

    def site_of(self, job: str) -> str | None:
        return self.planned[job].site if job in self.planned else None

    def destination(self, job: str, plan_sites: dict[str, str] | None = None) -> str | None:
        """None for a component whose parent job was never begun, unless a site had been agreed."""
        details = self.jobs[job]
        if (parent := details.parent) is None:
            return details.cover.site if details.is_lot else self._orders[job].customer
        known = (plan_sites or {}).get(parent) or self.site_of(parent)
        return known or self.jobs[parent].cover.site or self._agreed_sites.get(job)

    def goes_to_customer(self, job: str) -> bool:
        """Whether it is an order's top job, or a portion of one."""
        whole = whole_of(self.jobs[job], self.jobs)
        return whole.parent is None and not whole.is_lot

    def own_jobs(self, plan: Plan) -> list[PlannedJob]:
        """Without the jobs that are split: their portions stand for them."""
        own = (job for job in plan.jobs if job.site in self.sites and job.job in self.jobs)
        return [job for job in own if self.jobs[job.job].cover.source != "split"]

    def terms_of_purchase(self, job: Job) -> Purchasing | None:
        cover = job.cover
        return (
            self._purchasing.get((cover.site, job.product, cover.supplier))
            if cover.source == "purchase"
            else None
        )

    def outside_start(self, row: PlannedJob) -> float | None:
        """When a purchase is ordered, or outsourced work begins. None for any other job."""
        job = self.jobs[row.job]
        offer = self._outsourcing.get((row.site, job.product)) if row.outsourced else None
        if (terms := offer or self.terms_of_purchase(job)) is None or row.finish is None:
            return None
        time = terms.time + (offer.unit_time * job.quantity if offer else 0.0)
        return (
            self.calendars.site(row.site).begin(row.finish, time) if terms.working_time else row.finish - time
        )

    def own_operations(self, plan: Plan) -> list[tuple[str, PlannedOperation]]:
        """Each operation with its site, by machine and then by time."""
        sites = {job.job: job.site for job in plan.jobs}
        placed = [(sites.get(step.job) or self.site_of(step.job) or "", step) for step in plan.operations]
        own = [(site, step) for site, step in placed if site in self.sites]
        return sorted(own, key=lambda row: (natural_key(row[0]), natural_key(row[1].machine), row[1].start))

    def trips(self, plan: Plan) -> list[Trip]:
        sites = {job.job: job.site for job in plan.jobs}
        routes = {job: route for route in plan.routes for job in route.jobs}
        loads: dict[object, list[PlannedJob]] = defaultdict(list)
        for job in self.own_jobs(plan):
            if job.via is not None and job.departs is not None and job.arrives is not None:
                alone = self.carrier(job.via).kind == "courier"
                loads[
                    id(routes[job.job]) if job.job in routes else (job.via, job.site, alone and job.job)
                ].append(job)
        trips = [self._trip(cargo, routes.get(cargo[0].job), sites) for cargo in loads.values()]
        return sorted(trips, key=lambda trip: (natural_key(trip.origin), trip.departs))

    def carrier(self, transport: str) -> Carrier:
        unknown = Carrier("transport", frozenset(), None)
        return self._carriers.get(transport) or self._carriers.get(
            self._timetable.identify(transport)[0], unknown
        )

    @cached_property
    def orders(self) -> list[OrderOutcome]:
        outcomes = order_outcomes(self.result)
        if self.entity is None:
            return outcomes
        scenario = self.scenario
        sources: list[Operation | Outsourcing | Purchasing] = [
            *scenario.operations,
            *scenario.outsourcing,
            *scenario.purchasing,
        ]
        products = {row.product for row in sources if row.site in self.sites}
        sold = (row.job for row in self.own_jobs(self.result.plan) if self.goes_to_customer(row.job))
        own = {self._customer_order_of(job) for job in sold}
        own |= {
            order.order
            for root, order in self._orders.items()
            if root not in self.planned and order.product in products
        }
        return [outcome for outcome in outcomes if outcome.order.order in own]

    @cached_property
    def agreements(self) -> list[Agreement]:
        own = (row for row in self.result.agreements if self.entity in (None, row.supplier, row.buyer))
        return [row for row in own if row.job in self.jobs]

    @cached_property
    def accounts(self) -> list[EntityAccount]:
        return [account for account in self.result.entities if self.entity in (None, account.entity)]

    @cached_property
    def events(self) -> list[EventEffect]:
        """An entity is not told the effects, which speak of the whole chain."""
        if self.entity is None:
            return list(self.result.events)
        orders = {outcome.order.order for outcome in self.orders}
        return [EventEffect(row.event, "") for row in self.result.events if self._concerns(row.event, orders)]

    @cached_property
    def cost(self) -> dict[str, float]:
        """The total, and each kind that is not zero."""
        cost = self.result.cost if self.entity is None else self._own_cost(self.entity)
        return {kind: amount for kind, amount in cost.items() if kind == "total" or abs(amount) > 1e-9}

    def arrival(self, job: str) -> float | None:
        return self.planned[job].arrives if job in self.planned else None

    def _own_cost(self, entity: str) -> dict[str, float]:
        result = self.result
        events = [row.event for row in result.events]
        scenario = as_planned(self.scenario, result.plan, events, result.cost["total"])
        verdict = verify(scenario, result.plan, events=events, agreements=result.agreements)
        kinds: dict[str, float] = defaultdict(float)
        for charge in verdict.charges:
            if charge.entity == entity:
                kinds[charge.kind] += charge.amount
        total = verdict.entity_costs[entity]
        return {"total": total, **kinds, "early delivery": round(total - sum(kinds.values()), 6)}

    def _concerns(self, event: Event, orders: set[str]) -> bool:
        if event.job is not None:
            return self.site_of(event.job) in self.sites
        if event.transport is not None:
            return event.transport in self._used or bool(self.carrier(event.transport).origins & self.sites)
        if event.event == "road_closed":
            roads = RoadNetwork(self.scenario.roads, [event])
            return any(roads.drive(*leg) != roads.drive(*leg, event.at) for leg in self._legs)
        return event.site in self.sites or event.order in orders or event.entity == self.entity

    def _trip(self, cargo: list[PlannedJob], route: Route | None, sites: dict[str, str]) -> Trip:
        cargo.sort(key=lambda job: job.arrives or 0.0)
        stops = dict.fromkeys(stop for job in cargo if (stop := self.destination(job.job, sites)))
        return Trip(
            transport=cargo[0].via or "",
            vehicle=route.vehicle if route else None,
            origin=cargo[0].site,
            stops=route.stops if route else tuple(stops),
            departs=min(job.departs or 0.0 for job in cargo),
            arrives=cargo[-1].arrives or 0.0,
            cargo=tuple(cargo),
            returns=route.returns if route else None,
        )

    @cached_property
    def stoppages(self) -> dict[tuple[str | None, str | None], list[Interval]]:
        """The downtime and breakdowns of each site and machine."""
        stops: dict[tuple[str | None, str | None], list[Interval]] = defaultdict(list)
        for row in self.scenario.downtime:
            stops[row.site, row.machine].append((row.start, row.end))
        for event in (each.event for each in self.result.events if each.event.event == "breakdown"):
            stops[event.site, event.machine].append((event.at, event.at + (event.duration or 0.0)))
        return stops

    @cached_property
    def calendars(self) -> Calendars:
        return Calendars(self.scenario)

    @cached_property
    def _outsourcing(self) -> dict[tuple[str, str], Outsourcing]:
        return {(row.site, row.product): row for row in self.scenario.outsourcing}

    @cached_property
    def _purchasing(self) -> dict[tuple[str | None, str, str | None], Purchasing]:
        return {(row.site, row.product, row.supplier): row for row in self.scenario.purchasing}

    @cached_property
    def _legs(self) -> set[tuple[str, str]]:
        return {leg for trip in self.trips(self.result.plan) for leg in pairwise((trip.origin, *trip.stops))}

    @cached_property
    def _used(self) -> set[str | None]:
        return {job.via for job in self.own_jobs(self.result.plan)}

    @cached_property
    def _agreed_sites(self) -> dict[str, str]:
        earlier = [row for round_ in self.result.rounds or () for row in round_.agreements]
        return {row.job: row.site for row in (*earlier, *self.result.agreements)}

    @cached_property
    def _carriers(self) -> dict[str, Carrier]:
        scenario = self.scenario
        rows = [
            *((row.tour, "tour", row.origin, row.capacity) for row in scenario.tours),
            *((row.service, "service", row.origin, row.capacity) for row in scenario.timetable),
            *((row.courier, "courier", row.origin, None) for row in scenario.couriers),
            *((row.fleet, "fleet", row.site, row.capacity) for row in scenario.fleets),
        ]
        carriers: dict[str, Carrier] = {}
        for name, kind, origin, capacity in rows:
            known = carriers.get(name, Carrier(kind, frozenset(), capacity))
            carriers[name] = Carrier(kind, known.origins | {origin}, known.capacity)
        return carriers
