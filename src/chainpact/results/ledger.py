"""A result joined with its scenario, as the whole chain sees it or as one entity does."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..entity_models.domain.events import Event
from ..entity_models.domain.jobs import explode
from ..entity_models.domain.plan import Agreement, Plan, PlannedJob, PlannedOperation, Route
from ..entity_models.domain.production import Operation, Outsourcing
from ..entity_models.domain.roads import RoadNetwork
from ..entity_models.domain.scenario import natural_key
from ..entity_models.domain.timetables import Timetable
from ..entity_models.verify import as_planned, verify
from ..errors import InputError, quoted, suggestion
from .json_form import with_orders
from .orders import OrderOutcome, order_outcomes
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
        self.jobs = explode(self.scenario)
        self._orders = {job.id: job.order for job in self.jobs.values() if job.order}
        self._planned = {job.job: job for job in result.plan.jobs}
        self._timetable = Timetable(self.scenario)

    def order_of(self, job: str) -> str:
        return self._orders[self.jobs[job].root].order

    def site_of(self, job: str) -> str | None:
        return self._planned[job].site if job in self._planned else None

    def destination(self, job: str, plan_sites: dict[str, str] | None = None) -> str | None:
        """None for a component whose parent job was never begun, unless a site had been agreed."""
        parent = self.jobs[job].parent
        if parent is None:
            return self._orders[job].customer
        return (plan_sites or {}).get(parent) or self.site_of(parent) or self._agreed_sites.get(job)

    def own_jobs(self, plan: Plan) -> list[PlannedJob]:
        return [job for job in plan.jobs if job.site in self.sites]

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
        makers: tuple[Operation | Outsourcing, ...] = (*self.scenario.operations, *self.scenario.outsourcing)
        products = {row.product for row in makers if row.site in self.sites}
        own = {
            order.order
            for root, order in self._orders.items()
            if self.site_of(root) in self.sites or (root not in self._planned and order.product in products)
        }
        return [outcome for outcome in outcomes if outcome.order.order in own]

    @cached_property
    def agreements(self) -> list[Agreement]:
        return [row for row in self.result.agreements if self.entity in (None, row.supplier, row.buyer)]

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
        return self._planned[job].arrives if job in self._planned else None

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
