"""Cuts a joint scenario into the scenarios of its companies, its shared carriers and some customers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import Any

import networkx as nx

from ...entity_models.domain.company import CompanyScenario, call_off_reference, sold_job
from ...entity_models.domain.demand import Pin
from ...entity_models.domain.events import Event
from ...entity_models.domain.jobs import Job, explode
from ...entity_models.domain.material import Material
from ...entity_models.domain.money import Partner
from ...entity_models.domain.production import Product
from ...entity_models.domain.roads import RoadNetwork
from ...entity_models.domain.scenario import Scenario, Settings, sorted_rows
from ...entity_models.domain.timetables import Timetable
from ...entity_models.problem.ways import Catalogue, pinned

_PUBLIC = ("roads", "places", "docks")
_BY_SITE = (
    *("sites", "operations", "outsourcing", "purchasing", "lots", "setups", "downtime", "holding"),
    *("feeders", "stock", "shifts", "breaks", "fleets", "machines"),
)


class Partition:
    """`graph` has every party with its `role`, and an edge from each supplier or carrier to its buyer.

    `holders` names the party that holds each order: its maker, or the customer if makers compete for it.
    Events can make a service scarce, and so shared.
    """

    def __init__(self, scenario: Scenario, jobs: Mapping[str, Job], events: Sequence[Event] = ()) -> None:
        self.joint, self.jobs, self.owners = scenario, jobs, scenario.owners
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(dict.fromkeys(self.owners.values()), role="entity")
        self.holders: dict[str, str] = {}
        self._nodes: dict[tuple[str, str], str] = {}
        self._rows: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self._partners: dict[str, dict[tuple[Any, ...], None]] = defaultdict(dict)
        self._secret = blake2b(repr((scenario.operations, scenario.outsourcing)).encode()).digest()
        self._timetable, self._last_due = Timetable(scenario), scenario.last_due
        self._users = self._service_users()
        self._operators = self._transport_operators()
        self._makers: dict[str, dict[str, None]] = defaultdict(dict)
        for rows in scenario.operations, scenario.outsourcing:
            for row in rows:
                self._makers[row.product][self.owners[row.site]] = None
        self._sources: dict[str, dict[str, None]] = defaultdict(dict)
        for goods in scenario.operations, scenario.outsourcing, scenario.purchasing, scenario.stock:
            for each in goods:
                self._sources[each.product][self.owners[each.site]] = None
        self._hubs = self._find_hubs()
        self._bought: set[tuple[str, str]] = set()
        self._assign_rows()
        self._assign_orders()
        self._assign_products()
        self._share_trucks()
        self._share_services(events)
        self.scenarios = {name: self._scenario(name) for name in self.graph}

    def key(self, party: str) -> str:
        return blake2b(party.encode(), key=self._secret, digest_size=16).hexdigest()

    def exploded(self, material: Material) -> Mapping[str, Job]:
        return explode(self.joint, material) if material else self.jobs

    def holder(self, root: str, material: Material) -> str:
        if root in material.lots:
            return self.owners[material.lots[root].site]
        order = self.jobs[root].order
        assert order is not None
        return self.holders[order.order]

    def witnesses(self, event: Event) -> Iterable[str]:
        """The parties that see an event on their own floor."""
        if event.event == "road_closed":
            return dict.fromkeys(self.owners.values())
        if event.transport is not None:
            return self.operators(event.transport)
        names = self.holders.get(event.order or ""), self.owners.get(event.site or ""), event.entity
        return [name for name in names if name is not None]

    def operators(self, transport: str) -> Iterable[str]:
        """The companies that can send goods with it."""
        users = self._users.get(self._timetable.identify(transport)[0], ())
        return dict.fromkeys((*self._operators.get(transport, ()), *users))

    def _assign_rows(self) -> None:
        scenario, owners = self.joint, self.owners
        for table in _BY_SITE:
            for row in getattr(scenario, table):
                self._rows[owners[row.site]][table].append(row)
        for table in "tours", "couriers":
            for row in getattr(scenario, table):
                if row.origin in owners:
                    self._rows[owners[row.origin]][table].append(row)
        for row in scenario.contracts:
            for company in row.supplier, row.buyer:
                self._rows[company]["contracts"].append(row)
        for row in scenario.bluffs:
            self._rows[row.entity]["bluffs"].append(row)
        for row in scenario.timetable:
            for user in self._users[row.service]:
                self._rows[user]["timetable"].append(row)
        for row in scenario.components:
            for company in self._makers[row.product]:
                self._rows[company]["components"].append(row)
                self._buy(company, row.component)

    def _assign_products(self) -> None:
        """A buyer knows the shelf life of what it buys."""
        buyers: dict[str, list[str]] = defaultdict(list)
        for buyer, product in sorted(self._bought):
            buyers[product].append(buyer)
        for row in self.joint.products:
            forwarders = (buyer for buyer in buyers[row.product] if buyer in self._hubs)
            rows = dict.fromkeys((*self._sources[row.product], *forwarders), row)
            for buyer in buyers[row.product] if row.shelf_life is not None else ():
                rows.setdefault(buyer, Product(product=row.product, shelf_life=row.shelf_life))
            for company, known in rows.items():
                self._rows[company]["products"].append(known)

    def _find_hubs(self) -> dict[str, set[str] | None]:
        """The companies whose warehouses may take in others' goods, each with the places that it can reach.

        None stands for any place, where a timetable or a fleet serves.
        """
        scenario, owners, warehouses = self.joint, self.owners, set(self.joint.warehouses)
        lanes = [(row.origin, row.to) for rows in (scenario.tours, scenario.couriers) for row in rows]
        fed = {to for origin, to in lanes if to in warehouses and owners.get(origin) != owners[to]}
        hubs: dict[str, set[str] | None] = {}
        for site in scenario.warehouses:
            if (
                site in fed
                or scenario.timetable
                or any(owners[row.site] != owners[site] for row in scenario.fleets)
            ):
                company = owners[site]
                goes_anywhere = any(company in users for users in self._users.values())
                goes_anywhere = goes_anywhere or any(owners[row.site] == company for row in scenario.fleets)
                hubs[company] = (
                    None if goes_anywhere else {to for origin, to in lanes if owners.get(origin) == company}
                )
        return hubs

    def _suppliers(self, product: str, places: Collection[str]) -> list[str]:
        """Those that have the product, and those that could pass it on to one of these places."""
        hubs = (name for name, reach in self._hubs.items() if reach is None or not reach.isdisjoint(places))
        return list(dict.fromkeys((*self._sources[product], *(hubs if self._sources[product] else ()))))

    def _assign_orders(self) -> None:
        pins: dict[str, list[Pin]] = defaultdict(list)
        for pin in self.joint.pins:
            pins[pin.job].append(pin)
        makers = self._restricted_makers(pins)
        roots: dict[str, list[Job]] = defaultdict(list)
        for job in self.jobs.values():
            if job.order is not None:
                roots[job.order.order].append(job)
        for order in self.joint.orders:
            rivals = {
                name
                for job in roots[order.order]
                for name in makers.get(job.id) or self._suppliers(job.product, [order.customer])
            }
            holder = rivals.pop() if len(rivals) == 1 else self._node("customer", order.customer)
            self.holders[order.order] = holder
            self._rows[holder]["orders"].append(order)
            if self.graph.nodes[holder]["role"] == "customer":
                self._buy(holder, order.product, [order.customer])
            elif holder in self._hubs:
                self._buy(holder, order.product)
            for job in roots[order.order]:
                self._pass_down(job, holder, job.id, makers, pins)

    def _restricted_makers(self, pins: Mapping[str, list[Pin]]) -> dict[str, list[str]]:
        """Who may make each job that a pin bears on, and each job above it."""
        catalogue, found = Catalogue(self.joint), {}
        for job in reversed(list(self.jobs.values())):
            if job.id in pins or any(part in found for part in job.children):
                ways = catalogue.ways(job)
                for pin in pins.get(job.id, ()):
                    ways = pinned(ways, pin)
                makers = list(dict.fromkeys(self.owners[way.site] for way in ways))
                if not makers:
                    sites = {pin.site for pin in pins.get(job.id, ()) if pin.site is not None}
                    makers = [self.owners[site] for site in sorted(sites)] or list(self._sources[job.product])
                for pin in pins.get(job.id, ()):
                    makers = [
                        name for name in makers if name in self.operators(pin.transport or "")
                    ] or makers
                found[job.id] = makers
        return found

    def _pass_down(
        self, job: Job, buyer: str, name: str, makers: Mapping[str, list[str]], pins: Mapping[str, list[Pin]]
    ) -> None:
        """A joint scenario names a job by its order. Each maker gets it under its own id for it."""
        for maker in makers.get(job.id, ()):
            self._link(maker, buyer, job=name)
            own = (
                name
                if maker == buyer
                else sold_job(buyer, call_off_reference(self.key(buyer), name, job, maker))
            )
            self._rows[maker]["pins"] += [pin.model_copy(update={"job": own}) for pin in pins.get(job.id, ())]
            for part in job.children:
                self._pass_down(self.jobs[part], maker, own + part.removeprefix(job.id), makers, pins)

    def _share_trucks(self) -> None:
        tours = {row.tour: row for row in self.joint.tours}
        for row in tours.values():
            if isinstance(row.available, str) and row.available in tours:
                supplier, buyer = self.owners[tours[row.available].origin], self.owners[row.origin]
                if supplier != buyer:
                    self._link(supplier, buyer, transport=row.available)

    def _share_services(self, events: Sequence[Event]) -> None:
        limited = (event.transport or "" for event in events if event.event == "capacity_change")
        changed = {self._timetable.identify(run)[0] for run in limited}
        for service, rows in self._timetable.services.items():
            is_scarce = service in changed or any(row.capacity is not None or row.cost for row in rows)
            if is_scarce and len(self._users[service]) > 1:
                carrier = self._node("carrier", service)
                self._rows[carrier]["timetable"] += rows
                for user in self._users[service]:
                    self._partners[user][carrier, "carrier", None, None, service] = None
                    self.graph.add_edge(carrier, user)

    def _buy(self, buyer: str, product: str, places: Collection[str] | None = None) -> None:
        """`places` are the buyer's own sites unless given."""
        if (buyer, product) in self._bought:
            return
        self._bought.add((buyer, product))
        if places is None:
            places = [row.site for row in self._rows[buyer]["sites"]]
        for supplier in self._suppliers(product, places):
            if supplier != buyer:
                self._link(supplier, buyer, product=product)
                if supplier in self._hubs:
                    self._buy(supplier, product)

    def _link(
        self,
        supplier: str,
        buyer: str,
        product: str | None = None,
        job: str | None = None,
        transport: str | None = None,
    ) -> None:
        self._partners[buyer][supplier, "supplier", product, job, transport] = None
        if supplier != buyer:
            self._partners[supplier][buyer, "buyer", None, None, transport] = None
            self.graph.add_edge(supplier, buyer)

    def _node(self, role: str, name: str) -> str:
        if (role, name) not in self._nodes:
            node = f"{role} {name}"
            while node in self.graph:
                node += "'"
            self.graph.add_node(node, role=role)
            self._nodes[role, name] = node
        return self._nodes[role, name]

    def _service_users(self) -> dict[str, list[str]]:
        nearby: dict[str, set[str]] = defaultdict(set)
        if self.joint.timetable:
            roads = RoadNetwork(self.joint.roads)
            for site in self.joint.sites:
                for terminal in roads.reach(site.site):
                    nearby[terminal].add(site.owner)
        return {
            service: sorted({entity for row in rows for entity in nearby[row.origin]})
            for service, rows in self._timetable.services.items()
        }

    def _transport_operators(self) -> dict[str, list[str]]:
        origins = [(row.tour, row.origin) for row in self.joint.tours]
        origins += [(row.courier, row.origin) for row in self.joint.couriers]
        origins += [(row.fleet, row.site) for row in self.joint.fleets]
        operators: dict[str, list[str]] = defaultdict(list)
        for transport, origin in origins:
            operators[transport] += [self.owners[origin]] if origin in self.owners else []
        return operators

    def _scenario(self, name: str) -> CompanyScenario:
        values: dict[str, Any] = {
            field: getattr(self.joint, field) for field in (*Settings.model_fields, *_PUBLIC)
        }
        values.update({table: tuple(rows) for table, rows in self._rows[name].items()})
        # In the order in which the company would read them from its own file.
        values["pins"] = sorted_rows(values.get("pins", ()))
        partners = sorted_rows(
            Partner.model_construct(partner=partner, role=role, product=product, job=job, transport=transport)
            for partner, role, product, job, transport in self._partners[name]
        )
        values.update(company=name, period_end=self._last_due, partners=partners)
        return CompanyScenario.model_construct(key=self.key(name), **values)
