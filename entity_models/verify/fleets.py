"""Routed fleets: which trip carries which job, and how each vehicle's trips follow each other."""

import itertools
from collections.abc import Sequence

from ..domain.plan import Route
from ..domain.transport import Fleet
from .audit import Audit, Shipment
from .entries import are_times
from .tables import grouped
from .tolerance import lighter, show
from .trips import Trip, check_trip, stop_times


def check_fleets(audit: Audit) -> None:
    routes = grouped((route for route in audit.plan.routes if _is_readable(audit, route)), lambda r: r.fleet)
    for fleet in audit.scenario.fleets:
        trips = [Trip(fleet, route, []) for route in routes[fleet.fleet]]
        trips.sort(key=lambda trip: (trip.route.departs, trip.route.returns))
        _load(audit, trips, audit.shipments.get(fleet.fleet, []))
        made = _stated_trips(audit, fleet, trips)
        for trip in trips:
            if trip.cargo or id(trip) not in made:
                check_trip(audit, trip)
        _check_vehicles(audit, fleet, trips)


def _stated_trips(audit: Audit, fleet: Fleet, trips: Sequence[Trip]) -> set[int]:
    """Those that left before `now` by the table `trips`. Their cargo may be long gone."""
    found, times, own = set(), audit.times, grouped(trips, lambda trip: trip.route.vehicle)
    for row in audit.scenario.trips:
        if row.fleet == fleet.fleet and times.less(row.departs, audit.scenario.now):
            same = {
                id(trip) for trip in own[row.vehicle] if not times.differs(trip.route.departs, row.departs)
            }
            if not same:
                audit.reject("progress", f"the plan lacks the trip of {row.fleet} at {show(row.departs)}")
            found |= same
    return found


def _is_readable(audit: Audit, route: Route) -> bool:
    if route.fleet not in audit.tables.fleets:
        audit.reject("route", f'a route belongs to "{route.fleet}", which is not a fleet')
    elif not are_times((route.departs, route.returns)):
        audit.reject("number", f"a route of {route.fleet} has a time that is not a number or is out of range")
    elif not {route.origin, route.returns_to} - {None} <= audit.tables.owners.keys():
        audit.reject("route", f"a route of {route.fleet} starts or ends at a place that is not a site")
    else:
        return True
    return False


def _load(audit: Audit, trips: Sequence[Trip], cargo: Sequence[Shipment]) -> None:
    waiting = {shipment.entry.id: shipment for shipment in cargo}
    for trip in trips:
        for job in trip.route.jobs:
            if job in waiting:
                trip.cargo.append(waiting.pop(job))
            else:
                audit.reject("route", f"{trip} lists {job}, which travels some other way")
    calls = grouped(
        ((stop, trip) for trip in trips if not trip.route.jobs for stop in trip.route.stops),
        lambda call: call[0],
    )
    for shipment in sorted(waiting.values(), key=lambda shipment: -shipment.load):
        candidates = [
            (stop, trip)
            for place in audit.destinations(shipment.entry)
            for stop, trip in calls[place]
            if trip.origin == shipment.entry.site
            and not audit.times.differs(shipment.departs, trip.route.departs)
        ]
        if candidates:
            min(candidates, key=lambda call: _misfit(audit, shipment, *call))[1].cargo.append(shipment)
        elif not audit.stated_trip(shipment.entry):
            audit.reject(
                "route", f"no route of {shipment.via} takes {shipment.entry.id} at {show(shipment.departs)}"
            )


def _misfit(audit: Audit, shipment: Shipment, stop: str, trip: Trip) -> tuple[bool, bool, float]:
    """Ranks the trips that could carry a job which no route lists."""
    reached = stop_times(audit, trip)[trip.route.stops.index(stop)]
    load = sum(other.load for other in trip.cargo) + shipment.load
    full = trip.fleet.capacity is not None and lighter(trip.fleet.capacity, load)
    return (
        audit.times.less(shipment.arrives, reached),
        full,
        round((shipment.arrives - reached) / audit.times.tolerance.edge),
    )


def _check_vehicles(audit: Audit, fleet: Fleet, trips: Sequence[Trip]) -> None:
    vehicles = grouped(trips, lambda trip: trip.route.vehicle)
    if fleet.vehicles is not None and len(vehicles) > fleet.vehicles:
        audit.reject("vehicles", f"{fleet.fleet} uses {len(vehicles)} vehicles, but has {fleet.vehicles}")
    for own in vehicles.values():
        _check_succession(audit, fleet, own)
        if cargo := [shipment for trip in own for shipment in trip.cargo]:
            audit.charge_cargo(cargo, fleet.cost)
        else:
            audit.charge("transport", fleet.site, None, fleet.cost)
    firsts = [own[0].route.departs for own in vehicles.values()]
    if fleet.leave_together and firsts and audit.times.differs(min(firsts), max(firsts)):
        times = f"{show(min(firsts))} and {show(max(firsts))}"
        audit.reject("leave_together", f"the vehicles of {fleet.fleet} must leave together, not at {times}")
    last_return = max((trip.route.returns for trip in trips), default=0.0)
    audit.charge("makespan", fleet.site, None, fleet.return_cost * last_return)


def _check_succession(audit: Audit, fleet: Fleet, trips: Sequence[Trip]) -> None:
    if len(trips) > fleet.trips:
        vehicle = f"vehicle {trips[0].route.vehicle} of {fleet.fleet}"
        audit.reject("trips", f"{vehicle} makes {len(trips)} trips, but may make {fleet.trips}")
    if trips[0].origin != fleet.site:
        audit.reject("route", f"{trips[0]} starts at {trips[0].origin}, but the vehicle is at {fleet.site}")
    for before, after in itertools.pairwise(trips):
        if audit.times.less(after.route.departs, before.route.returns):
            audit.reject(
                "trips", f"{after} leaves before the vehicle is back at {show(before.route.returns)}"
            )
        if after.origin != before.end:
            audit.reject("route", f"{after} starts at {after.origin}, but the vehicle is at {before.end}")
