"""Gives each party of the network its private view."""

from dataclasses import replace

from ...agents.view import CarrierView, Loads, PrivateView
from ...entity_models.domain.jobs import Job
from ...protocols.seating import is_carrier
from .network import Network
from .tables import Tables


class Briefing:
    def __init__(self, network: Network) -> None:
        self._network, self._sourcing = network, network.sourcing
        tables = Tables(network)
        self.agreements = tables.agreements()
        self.views = {
            name: PrivateView(name, tables.scenario(name), tables.situation(name), network.partners(name))
            for name in network.graph
            if not is_carrier(network.graph, name)
        }
        self.carriers = [self._carrier(service, node) for service, node in network.carriers.items()]
        self._contested: set[str] = set()
        for job in self._sourcing.jobs.values():
            self._tell_of_job(job)
        self._tell_of_the_past()
        self._tell_of_agreements()
        self._tell_of_trucks()

    def _tell_of_job(self, job: Job) -> None:
        sourcing, outlets = self._sourcing, self._network.outlets[job.id]
        if len(sourcing.sites[job.id]) > 1 or job.parent in self._contested:
            self._contested.add(job.id)
        for buyer, _ in outlets:
            self._show(self.views[buyer], replace(job, children=()))
        order = sourcing.jobs[job.root].order
        for site in sourcing.sites[job.id]:
            view = self.views[sourcing.owners[site]]
            self._show(view, job)
            view.sites[job.id] = (*view.sites.get(job.id, ()), site)
            view.outlets[job.id] = outlets
            if order is not None and order.beta is not None:
                view.betas[job.id] = order.beta
        if job.parent is None:
            self._tell_of_order(job.id)

    def _show(self, view: PrivateView, job: Job) -> None:
        view.jobs[job.id] = job
        if job.id in self._contested:
            view.contested.add(job.id)
        if job.root in self._sourcing.carried:
            view.carried.add(job.root)

    def _tell_of_order(self, root: str) -> None:
        sourcing, patron = self._sourcing, self._network.patrons[root]
        self.views[patron].orders.append(root)
        if root in sourcing.carried and root in sourcing.standing.jobs:
            maker = sourcing.owners[sourcing.standing.jobs[root].site]
            if maker != patron:
                self.views[maker].awards[root] = self.views[patron].awards[root] = maker, patron

    def _tell_of_the_past(self) -> None:
        sourcing = self._sourcing
        for view in self.views.values():
            for row in view.situation.started.jobs:
                if row.arrives is not None and row.job in sourcing.all_jobs:
                    view.gone[row.job] = replace(sourcing.all_jobs[row.job], children=())
                    view.arrivals[row.job] = row.arrives

    def _tell_of_agreements(self) -> None:
        sourcing = self._sourcing
        for row in self.agreements:
            self.views[row.buyer].agreed[row.job] = row.date
            is_silent = row.supplier in sourcing.silent or row.buyer in sourcing.silent
            if is_silent and sourcing.standing.has_left(row.job):
                self.views[row.buyer].held[row.job] = sourcing.standing.jobs[row.job].arrives or 0.0

    def _tell_of_trucks(self) -> None:
        sourcing = self._sourcing
        running = {
            row.via: row.arrives
            for row in sourcing.standing.jobs.values()
            if row.job.partition("/")[0] in sourcing.carried and row.job in sourcing.jobs
        }
        running.update({row.via: row.arrives for row in sourcing.past.jobs.values() if row.via})
        for (tour, buyer), supplier in self._network.handovers.items():
            self.views[supplier].handovers.setdefault(buyer, []).append(tour)
            trucks = self.views[buyer].trucks.setdefault(supplier, {})
            if (arrival := running.get(tour)) is not None:
                trucks[tour] = arrival

    def _carrier(self, service: str, node: str) -> CarrierView:
        network = self._network

        def own(cargo: dict[str, Loads]) -> dict[str, Loads]:
            return {
                user: {run: n for run, n in cargo.get(user, {}).items() if network.service_of(run) == service}
                for user in network.users[service]
            }

        cost = max(row.cost for row in network.timetable.services[service])
        carrier = CarrierView(node, cost, own(network.booked), own(network.loaded))
        for user in network.users[service]:
            view = self.views[user]
            view.carriers[service], view.booked = node, network.booked.get(user, {})
            view.taken[node] = carrier.taken(user, carrier.booked)
        return carrier
