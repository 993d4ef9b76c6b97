"""The graph of a round: entities, the customers that have a choice of maker, and shared carriers."""

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from ...agents.view import Loads, Outlet
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.roads import RoadNetwork
from ...entity_models.domain.timetables import Timetable
from .sourcing import Sourcing


class Network:
    """An edge runs from a supplier to its buyer, and from a carrier to its user. The silent have none.

    `patrons` names the party that places each top job, and `carriers` the node of each shared service.
    `booked` and `loaded` have each entity's cargo on each shared run: what is planned, and what has left.
    """

    def __init__(self, sourcing: Sourcing) -> None:
        self.sourcing = sourcing
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(dict.fromkeys(sourcing.owners.values()), role="entity")
        self._names: dict[tuple[str, str], str] = {}
        self.patrons = {root: self._patron(tree[0]) for root, tree in sourcing.trees.items()}
        self.outlets = {job.id: tuple(self._outlets(job)) for job in sourcing.jobs.values()}
        self.handovers = dict(self._handovers())
        self.timetable = Timetable(sourcing.scenario)
        self.users = self._service_users()
        self.carriers = {service: self._node("carrier", service) for service in self._shared_services()}
        self.booked, self.loaded = self._cargo()
        self.graph.add_edges_from(
            (supplier, buyer)
            for supplier, buyer in dict.fromkeys(self._lanes())
            if supplier != buyer and supplier not in sourcing.silent and buyer not in sourcing.silent
        )

    def partners(self, name: str) -> tuple[str, ...]:
        return tuple(sorted(set(nx.all_neighbors(self.graph, name))))

    def _node(self, role: str, name: str) -> str:
        if (role, name) not in self._names:
            node = f"{role} {name}"
            while node in self.graph:
                node += "'"
            self.graph.add_node(node, role=role)
            self._names[role, name] = node
        return self._names[role, name]

    def _patron(self, root: Job) -> str:
        assert root.order is not None
        makers = self.sourcing.makers(root.id)
        return makers[0] if len(makers) == 1 else self._node("customer", root.order.customer)

    def _outlets(self, job: Job) -> Iterator[Outlet]:
        if job.order is not None:
            yield Outlet(self.patrons[job.id], job.order.customer)
        for site in self.sourcing.sites.get(job.parent or "", ()):
            yield Outlet(self.sourcing.owners[site], site)

    def _handovers(self) -> Iterator[tuple[tuple[str, str], str]]:
        """The supplier of each (inbound tour, buyer that can send its truck on)."""
        tours, owners = {row.tour: row for row in self.sourcing.scenario.tours}, self.sourcing.owners
        for row in tours.values():
            if isinstance(row.available, str) and row.available in tours:
                supplier, buyer = owners[tours[row.available].origin], owners[row.origin]
                if supplier != buyer:
                    yield (row.available, buyer), supplier

    def _service_users(self) -> dict[str, list[str]]:
        scenario = self.sourcing.scenario
        nearby: dict[str, set[str]] = defaultdict(set)
        if scenario.timetable:
            roads = RoadNetwork(scenario.roads)
            for site in scenario.sites:
                for terminal in roads.reach(site.site):
                    nearby[terminal].add(site.owner)
        return {
            service: sorted({entity for row in rows for entity in nearby[row.origin]})
            for service, rows in self.timetable.services.items()
        }

    def _shared_services(self) -> Iterator[str]:
        for service, rows in self.timetable.services.items():
            changed = any(
                event.event == "capacity_change" and self.service_of(event.transport) == service
                for event in self.sourcing.situation.events
            )
            is_scarce = changed or any(row.capacity is not None or row.cost for row in rows)
            if is_scarce and len(self.users[service]) > 1:
                yield service

    def service_of(self, run: str | None) -> str:
        return self.timetable.identify(run or "")[0]

    def _cargo(self) -> tuple[dict[str, Loads], dict[str, Loads]]:
        sourcing = self.sourcing
        booked: dict[str, dict[str, float]] = defaultdict(dict)
        loaded: dict[str, dict[str, float]] = defaultdict(dict)
        for row in {**sourcing.standing.jobs, **sourcing.past.jobs}.values() if self.carriers else ():
            has_left = sourcing.past.has_left(row.job)
            run = row.via if has_left else sourcing.standing.jobs.get(row.job, row).via
            job = sourcing.all_jobs.get(row.job) if has_left else sourcing.jobs.get(row.job)
            if (
                job
                and run
                and self.service_of(run) in self.carriers
                and (has_left or job.root in sourcing.carried)
            ):
                loads = (loaded if has_left else booked)[sourcing.owners[row.site]]
                loads[run] = loads.get(run, 0.0) + job.load
        return dict(booked), dict(loaded)

    def _lanes(self) -> Iterator[tuple[str, str]]:
        for job, outlets in self.outlets.items():
            yield from ((maker, outlet.buyer) for maker in self.sourcing.makers(job) for outlet in outlets)
        yield from ((supplier, buyer) for (_, buyer), supplier in self.handovers.items())
        yield from ((node, user) for service, node in self.carriers.items() for user in self.users[service])
