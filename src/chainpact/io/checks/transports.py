"""Tours, timetables, couriers and fleets, each by itself."""

import math
from itertools import islice

from ...entity_models.domain.timetables import run_count
from ...entity_models.domain.transport import Courier, Fleet, Service, Tour
from ...errors import MOST_FAULTS_SHOWN, quoted
from .. import limits
from .inspection import Inspection, near_miss
from .working_time import check_in_order


def check_transports(inspection: Inspection) -> None:
    scenario = inspection.scenario
    _check_names(inspection)
    _check_ends(inspection)
    _check_inbound_tours(inspection)
    for tour in inspection.intact(scenario.tours):
        _check_transit(inspection, tour)
    vehicles: list[Tour | Fleet] = [*scenario.tours, *scenario.fleets]
    for vehicle in vehicles:
        if vehicle.capacity is not None and vehicle.min_load > vehicle.capacity:
            message = f"{vehicle.min_load:g} is above the capacity of {vehicle.capacity:g}. Lower it."
            inspection.fault(vehicle, "min_load", message)
    for service in inspection.intact(scenario.timetable):
        _check_service_times(inspection, service)
    for stops in inspection.timetable.services.values():
        _check_shared_columns(inspection, stops)
    _check_run_count(inspection)
    if inspection.complete("sites", "roads", "places"):
        if scenario.company is None:  # A service may also call at the terminals of other companies.
            _check_terminals(inspection)
        _check_fleet_sites(inspection)


def _check_names(inspection: Inspection) -> None:
    """A plan names its transport and nothing more, so one name cannot mean two."""
    scenario = inspection.scenario
    columns = {"tours": "tour", "timetable": "service", "couriers": "courier", "fleets": "fleet"}
    for table, column in columns.items():
        for row in getattr(scenario, table):
            name = getattr(row, column)
            service, _, number = name.rpartition("#")
            stops = inspection.timetable.services.get(service, ())
            if inspection.transports[name] != table:
                message = f"{quoted(name)} is also a name in {inspection.transports[name]}."
            elif (
                number.isdecimal()
                and len(number) < 10
                and any(2 <= int(number) <= run_count(s, inspection.scenario) for s in stops)
            ):
                message = f"{quoted(name)} is also a run of the repeating service {quoted(service)}."
            else:
                continue
            inspection.fault(row, column, f"{message} Give each transport its own name.")


def _check_ends(inspection: Inspection) -> None:
    """A lane may lead to a customer who has no order yet, so an unknown end is only a warning."""
    scenario = inspection.scenario
    direct: list[Tour | Courier] = [*scenario.tours, *scenario.couriers]
    for row in direct:
        inspection.site_exists(row, "from", row.origin)
    known = inspection.destinations | {end for road in scenario.roads for end in (road.origin, road.to)}
    rows: list[Tour | Courier | Service] = [*direct, *scenario.timetable]
    unknown = {row.to: row for row in rows if row.to not in known}
    if scenario.company is not None:
        return  # The sites of its buyers are not listed.
    for end, last in islice(unknown.items(), MOST_FAULTS_SHOWN):
        if meant := near_miss(end, known):
            inspection.warn(last, "to", f"nothing is sent to {quoted(end)}. Did you mean {quoted(meant)}?")


def _check_transit(inspection: Inspection, tour: Tour) -> None:
    needs_roads = tour.transit is None and tour.lead_time is None and tour.origin in inspection.sites
    if needs_roads and inspection.complete("roads") and not inspection.roads.drive(tour.origin, tour.to):
        message = f"this is blank, and no roads lead from {quoted(tour.origin)} to {quoted(tour.to)}."
        inspection.fault(tour, "transit", f"{message} Give the transit time, or add the roads.")


def _check_inbound_tours(inspection: Inspection) -> None:
    tours = {tour.tour: tour for tour in inspection.scenario.tours}
    of_suppliers = {row.transport for row in inspection.scenario.partners if row.role == "supplier"}
    inbound: dict[str, str] = {}
    for tour in tours.values():
        if not isinstance(name := tour.available, str):
            continue
        if name in tours and tours[name].to == tour.origin:
            inbound[tour.tour] = name
        elif name in tours:
            message = (
                f"the tour {quoted(name)} ends at {quoted(tours[name].to)}, not at {quoted(tour.origin)}."
            )
            inspection.fault(tour, "available", f"{message} Name a tour that ends where this one begins.")
        elif inspection.complete("tours", "partners") and name not in of_suppliers:
            remedy = inspection.suggestion(
                name, tours, "Write a time, or the name of the tour that brings the vehicle."
            )
            inspection.fault(tour, "available", f"{quoted(name)} is neither a time nor a tour. {remedy}")
    for name in _one_of_each_loop(inbound):
        message = f"the tour {quoted(name)} waits for {quoted(inbound[name])}, and so for itself."
        inspection.fault(tours[name], "available", f"{message} Give one tour of the loop a time.")


def _one_of_each_loop(following: dict[str, str]) -> list[str]:
    walked_from: dict[str, str] = {}
    looped = []
    for first in following:
        name = first
        while name in following and name not in walked_from:
            walked_from[name], name = first, following[name]
        if walked_from.get(name) == first:
            looped.append(name)
    return looped


def _check_service_times(inspection: Inspection, service: Service) -> None:
    check_in_order(inspection, service, "departs", "arrives")
    check_in_order(inspection, service, "departs", "until")
    if service.until is not None and service.every is None:
        message = f"{inspection.time(service.until)} ends repeats, but every is blank. Give both or neither."
        inspection.fault(service, "until", message)


def _check_shared_columns(inspection: Inspection, stops: list[Service]) -> None:
    for column, blank in (("capacity", None), ("cost", 0), ("every", None)):
        stated = [(stop, getattr(stop, column)) for stop in stops if getattr(stop, column) != blank]
        for stop, value in stated[1:]:
            if value != stated[0][1]:
                inspection.fault(
                    stop,
                    column,
                    f"{value:g} differs from {stated[0][1]:g} in another row of {quoted(stop.service)}. "
                    f"The stops of a service share its {column}: give one value, or another service name.",
                )


def _check_run_count(inspection: Inspection) -> None:
    scenario = inspection.scenario
    last_due = max((max(row.due, row.release, row.placed) for row in scenario.orders), default=0.0)
    repeating = [row for row in inspection.intact(scenario.timetable) if row.every]
    counts = [_runs_needed(row, scenario.now, last_due) for row in repeating]
    if sum(counts) > limits.SERVICE_RUNS:
        row = repeating[counts.index(max(counts))]
        message = f"this repeats {max(counts):,.0f} times, and all services at most {limits.SERVICE_RUNS:,}."
        inspection.fault(row, "every", f"{message} Repeat less often, or set an earlier until.")


def _runs_needed(row: Service, now: float, last_due: float) -> float:
    last = last_due if row.until is None else row.until
    return max(0.0, last - max(now, row.departs)) / (row.every or math.inf)


def _check_terminals(inspection: Inspection) -> None:
    services = inspection.scenario.timetable
    reached = {place for site in inspection.sites if services for place in inspection.roads.reach(site)}
    for terminal, row in {row.origin: row for row in reversed(services) if row.origin not in reached}.items():
        remedy = inspection.suggestion(terminal, reached, "Add a road to it from a site.")
        inspection.fault(row, "from", f"no site can reach the terminal {quoted(terminal)}. {remedy}")


def _check_fleet_sites(inspection: Inspection) -> None:
    located = {row.place for row in inspection.scenario.places}
    for fleet in inspection.scenario.fleets:
        site = fleet.site
        if site in inspection.sites and site not in located and len(inspection.roads.reach(site)) == 1:
            message = f"{quoted(site)} has no coordinates, and no road leaves it. Add it to places or roads."
            inspection.fault(fleet, "site", message)
