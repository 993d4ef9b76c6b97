"""Cuts a scenario and its past into the parts that belong to each entity."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from ...entity_models.domain.events import Event
from ...entity_models.domain.plan import Agreement, Plan, PlannedJob
from ...entity_models.domain.scenario import Scenario, Settings
from ...entity_models.domain.situation import Situation
from .network import Network

Item = TypeVar("Item")

_BY_SITE = (
    *("sites", "operations", "outsourcing", "setups", "downtime", "holding"),
    *("feeders", "stock", "shifts", "breaks", "fleets"),
)


def _dealt(items: Iterable[Item], readers: Callable[[Item], Iterable[str]]) -> dict[str, tuple[Item, ...]]:
    hands: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        for reader in dict.fromkeys(readers(item)):
            hands[reader].append(item)
    return defaultdict(tuple, {reader: tuple(hand) for reader, hand in hands.items()})


class Tables:
    """Roads, places, timetables and the settings are public. Every other row has an owner."""

    def __init__(self, network: Network) -> None:
        self._network, self._sourcing = network, network.sourcing
        scenario, situation, owners = self._sourcing.scenario, self._sourcing.situation, self._sourcing.owners
        self._rows: dict[str, dict[str, tuple[Any, ...]]] = {
            **{name: _dealt(getattr(scenario, name), lambda row: [owners[row.site]]) for name in _BY_SITE},
            "tours": _dealt(scenario.tours, lambda row: self._owner(row.origin)),
            "couriers": _dealt(scenario.couriers, lambda row: self._owner(row.origin)),
            "timetable": _dealt(scenario.timetable, lambda row: network.users[row.service]),
            "pins": _dealt(scenario.pins, lambda row: self._makers(row.job)),
        }
        self._products = {row.product: row for row in scenario.products}
        self._operators = self._transport_operators()
        self._events = _dealt(situation.events, self._witnesses)
        self._started = self._split(situation.started)
        self._standing = None if situation.standing is None else self._split(situation.standing)
        self._inbound = _dealt(self._shipments(), lambda shipment: [shipment[1].buyer])
        self._agreements = _dealt(self.agreements(), lambda row: [row.supplier, row.buyer])

    def scenario(self, name: str) -> Scenario:
        whole = self._sourcing.scenario
        values: dict[str, Any] = {setting: getattr(whole, setting) for setting in Settings.model_fields}
        values.update({table: rows[name] for table, rows in self._rows.items()})
        made = dict.fromkeys(
            row.product for table in ("operations", "outsourcing", "stock") for row in values[table]
        )
        values["products"] = tuple(self._products[product] for product in made if product in self._products)
        return Scenario.model_construct(roads=whole.roads, places=whole.places, **values)

    def situation(self, name: str) -> Situation:
        started = self._started[name]
        inbound = tuple(row for row, _ in self._inbound[name])
        return replace(
            self._sourcing.situation,
            started=replace(started, jobs=started.jobs + inbound),
            standing=self._standing[name] if self._standing is not None else None,
            events=self._events[name],
            agreements=self._agreements[name],
        )

    def agreements(self) -> list[Agreement]:
        """The standing ones. A part that left without one counts as agreed for its arrival."""
        stated = {agreement.job: agreement for _, agreement in self._shipments()}
        return list({**stated, **{row.job: row for row in self._sourcing.situation.agreements}}.values())

    def _shipments(self) -> Iterable[tuple[PlannedJob, Agreement]]:
        """Parts that have left for another entity. Their buyer sees the journey, not how they were made."""
        owners = self._sourcing.owners
        for job, site in self._sourcing.destinations.items():
            row = self._sourcing.past.jobs[job]
            if owners[row.site] != owners[site]:
                agreement = Agreement(job, owners[row.site], owners[site], site, row.arrives or 0.0)
                yield replace(row, outsourced=False, finish=row.departs), agreement

    def _split(self, plan: Plan) -> dict[str, Plan]:
        owners, patrons = self._sourcing.owners, self._network.patrons
        makers = {row.job: owners[row.site] for row in plan.jobs}
        jobs = _dealt(plan.jobs, lambda row: [makers[row.job]])
        operations = _dealt(plan.operations, lambda row: [makers[row.job]] if row.job in makers else [])
        routes = _dealt(plan.routes, lambda row: self._operators[row.fleet])
        unserved = _dealt(plan.unserved, lambda root: [patrons[root]] if root in patrons else [])
        return {
            name: Plan(jobs[name], operations[name], routes[name], unserved=unserved[name])
            for name in self._network.graph
        }

    def _transport_operators(self) -> dict[str, list[str]]:
        scenario = self._sourcing.scenario
        origins = [(row.tour, row.origin) for row in scenario.tours]
        origins += [(row.courier, row.origin) for row in scenario.couriers]
        origins += [(row.fleet, row.site) for row in scenario.fleets]
        operators: dict[str, list[str]] = defaultdict(list)
        for transport, origin in origins:
            operators[transport] += self._owner(origin)
        return operators

    def _witnesses(self, event: Event) -> Iterable[str]:
        """Events about orders are already part of the jobs."""
        if event.event == "road_closed":
            return self._sourcing.owners.values()
        if event.transport is not None:
            users = self._network.users.get(self._network.service_of(event.transport), [])
            return [*self._operators[event.transport], *users]
        return self._owner(event.site)

    def _owner(self, site: str | None) -> list[str]:
        owners = self._sourcing.owners
        return [owners[site]] if site in owners else []

    def _makers(self, job: str) -> tuple[str, ...]:
        return self._sourcing.makers(job) if job in self._sourcing.jobs else ()
