"""How finished jobs travel: on site, by tour or by courier. Services and fleets have their own modules."""

import math
from collections.abc import Sequence

from ..domain.transport import Courier, Tour
from .audit import Audit, Entry, Shipment
from .roads import Way
from .services import check_service, runs_named
from .tables import grouped
from .tolerance import show
from .vehicles import (
    check_arrival,
    check_load,
    check_not_held,
    check_runs,
    delayed_arrival,
    is_stated,
    mean_transit,
    real_transit,
)


def check_shipments(audit: Audit) -> None:
    tables = audit.tables
    for entry in audit.entries.values():
        _check_departure(audit, entry)
    for name, cargo in list(audit.shipments.items()):
        if name in tables.tours:
            _check_tour(audit, tables.tours[name], cargo)
        elif name in tables.couriers:
            for consignment in _consignments(audit, name, cargo):
                for shipment in consignment:
                    _check_courier(audit, tables.couriers[name], shipment, consignment)
        elif runs := runs_named(tables, name):
            check_service(audit, name, runs, cargo)
        elif name not in tables.fleets:
            audit.reject("transport", f'{cargo[0].entry.id} travels on "{name}", which is not a transport')


def _check_departure(audit: Audit, entry: Entry) -> None:
    planned = entry.planned
    finish, departs, arrives = planned.finish, planned.departs, planned.arrives
    if departs is None and arrives is None:
        return
    if finish is None or departs is None or arrives is None:
        audit.reject("departure", f"{entry.id} travels, but lacks its finish, departure or arrival")
    elif planned.via is not None and entry.job.cover.source == "split":
        audit.reject("portions", f"{entry.id} travels on {planned.via}, but only its portions travel")
    elif planned.via is None:
        _check_on_site(audit, entry, finish, departs, arrives)
    else:
        audit.shipments[planned.via].append(Shipment(entry, planned.via, departs, arrives))
        if audit.destinations(entry) == [entry.site]:
            audit.reject("on_site", f"{entry.id} stays at {entry.site}, and so takes no transport")
        if audit.times.less(departs, finish) and not audit.stated_trip(entry):
            audit.reject(
                "departure", f"{entry.id} leaves at {show(departs)}, before it is finished at {show(finish)}"
            )


def _check_on_site(audit: Audit, entry: Entry, finish: float, departs: float, arrives: float) -> None:
    destinations = audit.destinations(entry)
    if entry.site not in destinations:
        audit.reject(
            "transport", f"{entry.id} has no transport from {entry.site} to {' or '.join(destinations)}"
        )
        return
    entry.destination = entry.site
    if audit.times.differs(departs, finish) or audit.times.differs(arrives, finish):
        audit.reject(
            "on_site", f"{entry.id} stays on site, so it departs and arrives at its finish, {show(finish)}"
        )


def _serves(audit: Audit, row: Tour | Courier, entry: Entry) -> bool:
    return row.origin == entry.site and row.to in audit.destinations(entry)


def _consignments(audit: Audit, courier: str, cargo: Sequence[Shipment]) -> list[list[Shipment]]:
    """Portions of one lot that leave together for one place are one job, unless the courier has a limit."""
    if not audit.lots or audit.tables.events_of("capacity_change", courier):
        return [[shipment] for shipment in cargo]

    def goods(shipment: Shipment) -> object:
        entry = shipment.entry
        return (
            (entry.job.cover.lot, *audit.destinations(entry)) if entry.job.cover.source == "lot" else entry.id
        )

    consignments: list[list[Shipment]] = []
    for shipments in grouped(cargo, goods).values():
        departs = -math.inf
        for shipment in sorted(shipments, key=lambda shipment: shipment.departs):
            if audit.times.less(departs, shipment.departs):
                consignments.append([])
                departs = shipment.departs
            consignments[-1].append(shipment)
    return consignments


def _check_courier(
    audit: Audit, rows: Sequence[Courier], shipment: Shipment, consignment: Sequence[Shipment]
) -> None:
    entry, name, departs = shipment.entry, shipment.via, shipment.departs
    row = next((row for row in rows if _serves(audit, row, entry)), None)
    if row is None:
        audit.reject_lane(shipment)
        return
    entry.destination = row.to
    share = shipment.entry.job.quantity / (sum(each.entry.job.quantity for each in consignment) or 1)
    audit.charge_cargo([shipment], row.cost * share + row.unit_cost * shipment.load)
    if not audit.stated_trip(entry):
        check_runs(audit, name, departs)
        check_not_held(audit, name, departs)
        check_load(audit, name, departs, [shipment], None)
        _check_hours(audit, name, row.origin, departs)
    transit = real_transit(audit.tables, shipment, row.to, mean_transit(row.lead_time, row.transit))
    reached = delayed_arrival(audit.tables, shipment, departs, departs + transit)
    check_arrival(audit, shipment, row.to, reached)


def _check_hours(audit: Audit, transport: str, site: str, departs: float) -> None:
    if not audit.tables.calendar(site, transport=transport).lets_start(departs):
        audit.reject("working_hours", f"{transport} leaves at {show(departs)}, outside its working hours")


def _check_tour(audit: Audit, tour: Tour, cargo: Sequence[Shipment]) -> None:
    departs = cargo[0].departs
    way = _way_of(audit, tour, departs)
    audit.charge_cargo(cargo, tour.cost + tour.time_cost * way.time)
    for shipment in cargo:
        if not _serves(audit, tour, shipment.entry):
            audit.reject_lane(shipment)
            continue
        shipment.entry.destination = tour.to
        audit.charge_cargo([shipment], (tour.unit_cost + way.unit_cost) * shipment.load)
        if audit.times.differs(shipment.departs, departs):
            audit.reject(
                "one_trip", f"{tour.tour} leaves at {show(departs)} and again at {show(shipment.departs)}"
            )
        transit = real_transit(audit.tables, shipment, tour.to, way.time)
        reached = delayed_arrival(audit.tables, shipment, shipment.departs, shipment.departs + transit)
        check_arrival(audit, shipment, tour.to, reached)
    if not is_stated(audit, cargo):
        check_runs(audit, tour.tour, departs)
        check_load(audit, tour.tour, departs, cargo, tour.capacity, tour.min_load)
        _check_tour_departure(audit, tour, departs)


def _way_of(audit: Audit, tour: Tour, departs: float) -> Way:
    if tour.transit is not None or tour.lead_time is not None:
        return Way(mean_transit(tour.lead_time, tour.transit or 0.0))
    roads = audit.tables.roads
    way = roads.way(tour.origin, tour.to, departs)
    if way is None:
        audit.reject(
            "road_closed", f"{tour.tour} leaves at {show(departs)}, when no road to {tour.to} is open"
        )
    return way or roads.way(tour.origin, tour.to) or Way()


def _check_tour_departure(audit: Audit, tour: Tour, departs: float) -> None:
    leaves = f"{tour.tour} leaves at {show(departs)}"
    available = tour.available
    if isinstance(available, str):
        inbound = audit.shipments.get(available)
        if not inbound:
            audit.reject("available", f"{leaves}, but its truck never comes, as {available} does not run")
            return
        available = max(shipment.arrives for shipment in inbound)
    if audit.times.less(departs, available):
        audit.reject("available", f"{leaves}, but is available only from {show(available)}")
    for event in audit.tables.events_of("delay", tour.tour):
        stated = 0.0 if isinstance(tour.available, str) else tour.available
        held = max(event.at, stated) + (event.duration or 0) if event.not_before is None else event.not_before
        if not audit.times.less(departs, event.at) and audit.times.less(departs, held):
            audit.reject("delay", f"{leaves}, but is held up until {show(held)}")
    _check_hours(audit, tour.tour, tour.origin, departs)
    audit.check_step(departs, f"{tour.tour} leaves")
