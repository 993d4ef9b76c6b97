"""Timetabled trains and ships, with the inland legs to and from their terminals."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..domain.transport import Service
from .audit import Audit, Shipment
from .docks import handover, last_leaving
from .tables import Tables
from .tolerance import show
from .vehicles import (
    check_arrival,
    check_load,
    check_runs,
    delayed_arrival,
    is_stated,
    mean_transit,
    real_transit,
)

RUN_NAME = re.compile(r"(.+)#([2-9]|[1-9][0-9]{1,12})", re.DOTALL)


class Run(NamedTuple):
    """One stop of one run of a service, with the departure that the timetable gives it."""

    row: Service
    departs: float


class Connection(NamedTuple):
    """A job's way on a run. It `leaves` its site in time for the vehicle, which `departs` later.

    It `arrives` at the destination's gate, where it may have to wait.
    """

    row: Service
    destination: str
    departs: float
    leaves: float
    arrives: float
    unit_cost: float


def runs_named(tables: Tables, name: str) -> list[Run]:
    if name in tables.services:
        return [Run(row, row.departs) for row in tables.services[name]]
    repeated = RUN_NAME.fullmatch(name)
    if repeated is None:
        return []
    rows = tables.services.get(repeated[1], ())
    runs = [
        Run(row, tables.clock.repeated(row.departs, row.every, int(repeated[2]) - 1))
        for row in rows
        if row.every
    ]
    return [run for run in runs if run.row.until is None or not tables.times.less(run.row.until, run.departs)]


def check_service(audit: Audit, name: str, runs: Sequence[Run], cargo: Sequence[Shipment]) -> None:
    audit.charge_cargo(cargo, max(run.row.cost for run in runs))
    departures = []
    for shipment in cargo:
        connection = connection_of(audit, runs, shipment)
        if connection is None:
            audit.reject_lane(shipment)
            continue
        shipment.entry.destination = connection.destination
        departures.append(connection.departs)
        audit.charge_cargo([shipment], connection.unit_cost * shipment.load)
        _check_leaving(audit, shipment, connection)
        check_arrival(audit, shipment, connection.destination, connection.arrives)
    if departures and not is_stated(audit, cargo):
        capacities = [run.row.capacity for run in runs if run.row.capacity is not None]
        check_runs(audit, name, min(departures))
        check_load(audit, name, min(departures), cargo, min(capacities, default=None))


def connection_of(audit: Audit, runs: Sequence[Run], shipment: Shipment) -> Connection | None:
    """The stop that fits the job's times best, and of equal ones the cheapest."""

    def misfit(connection: Connection) -> tuple[bool, bool, float]:
        arrives = handover(audit, shipment, connection.destination, connection.arrives)
        wrong_arrival = audit.times.differs(shipment.arrives, arrives)
        return wrong_arrival, audit.times.differs(shipment.departs, connection.leaves), connection.unit_cost

    places = audit.destinations(shipment.entry)
    connections = (_connect(audit, run, shipment, place) for run in runs for place in places)
    return min(filter(None, connections), key=misfit, default=None)


def _connect(audit: Audit, run: Run, shipment: Shipment, destination: str) -> Connection | None:
    tables, (row, departs) = audit.tables, run
    for event in tables.events_of("delay", shipment.via):
        if not tables.times.less(departs, event.at):
            departs += event.duration or 0
    transit = real_transit(tables, shipment, row.to, mean_transit(row.lead_time, row.arrives - row.departs))
    inland = tables.roads.way(shipment.entry.site, row.origin, shipment.departs)
    onward = tables.roads.way(row.to, destination)
    if inland is None or onward is None:
        return None
    return Connection(
        row=row,
        destination=destination,
        departs=departs,
        leaves=last_leaving(audit, shipment, departs - row.loading - inland.time),
        arrives=delayed_arrival(tables, shipment, departs, departs + transit, row.unloading + onward.time),
        unit_cost=row.unit_cost + inland.unit_cost + onward.unit_cost,
    )


def _check_leaving(audit: Audit, shipment: Shipment, connection: Connection) -> None:
    if not audit.times.differs(shipment.departs, connection.leaves) or audit.stated_trip(shipment.entry):
        return
    # Goods that had left their site when the service was delayed wait at the terminal.
    delays = audit.tables.events_of("delay", shipment.via)
    waited = any(
        audit.times.less(shipment.departs, event.at) and event.at < connection.departs for event in delays
    )
    if shipment.departs > connection.leaves or not waited:
        audit.reject(
            "timetable",
            f"{shipment.entry.id} leaves at {show(shipment.departs)}, "
            f"but goods for {shipment.via} leave {shipment.entry.site} at {show(connection.leaves)}",
        )
