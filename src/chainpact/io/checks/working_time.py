"""Downtime, shifts, breaks and docks."""

from ...entity_models.domain.calendars import parse_days
from ...entity_models.domain.columns import Row
from ...entity_models.domain.production import Break, Dock, Downtime, Shift
from ...entity_models.domain.scenario import SECONDS_PER_UNIT
from ...entity_models.domain.transport import Fleet, Tour
from ...errors import quoted
from .. import limits
from .inspection import Inspection
from .weeks import Week, home_and_name


def check_working_time(inspection: Inspection) -> None:
    scenario = inspection.scenario
    stops: list[Downtime | Break] = [*scenario.downtime, *scenario.breaks]
    for stop in inspection.intact(stops):
        check_in_order(inspection, stop, "start", "end")
    weekly: list[Shift | Dock] = [*scenario.shifts, *scenario.docks]
    for shift in inspection.intact(weekly):
        _check_shift(inspection, shift)
    if weekly:
        _check_span(inspection)
    if weekly and scenario.time_step and not inspection.has_faults:
        _check_steps(inspection, Week(scenario))
    homes = {row.tour: [row.origin] for row in scenario.tours}
    homes |= {row.fleet: [row.site] for row in scenario.fleets}
    for courier, origin in dict.fromkeys((row.courier, row.origin) for row in scenario.couriers):
        homes.setdefault(courier, []).append(origin)
    rules: list[Shift | Break] = [*scenario.shifts, *scenario.breaks]
    for rule in rules:
        if rule.transport and inspection.transport_exists(rule, "transport", rule.transport):
            _check_subject(inspection, rule, homes.get(rule.transport, []))


def check_in_order(inspection: Inspection, row: Row, earlier: str, later: str) -> None:
    """Of two columns that hold times, `later` must not come first. Either may be blank."""
    first, second = getattr(row, earlier), getattr(row, later)
    if first is not None and second is not None and second < first:
        message = f"{inspection.time(second)} is before {earlier}, which is {inspection.time(first)}."
        inspection.fault(row, later, f"{message} Correct one of the two.")


def _check_span(inspection: Inspection) -> None:
    """Shifts are laid out week by week, up to the last date."""
    scenario = inspection.scenario
    span = limits.YEARS_OF_SHIFTS * 366 * SECONDS_PER_UNIT["day"] / SECONDS_PER_UNIT[scenario.time_unit]
    for order in scenario.orders:
        for column in ("due", "release", "placed", "deadline", "early_before", "opens"):
            if (time := getattr(order, column)) is not None and time > scenario.now + span:
                message = f"{inspection.time(time)} is more than {limits.YEARS_OF_SHIFTS} years after now."
                inspection.fault(
                    order, column, f"{message} With weekly hours, that is the limit. Give an earlier time."
                )


def _check_steps(inspection: Inspection, week: Week) -> None:
    """Work starts and vehicles leave only on a step, so each needs one within its hours."""
    scenario = inspection.scenario
    remedy = "Give a smaller time_step, or a start at a time when it is open."
    for (site, machine), row in {
        (row.site, row.machine): row for row in reversed(scenario.operations)
    }.items():
        if not week.steps & week.machine(site, machine):
            message = f"{quoted(machine)} at {quoted(site)} is closed at every multiple of time_step."
            inspection.fault(row, "machine", f"{message} {remedy}")
    vehicles: list[Tour | Fleet] = [*scenario.tours, *scenario.fleets]
    for vehicle in vehicles:
        if (hours := week.departures(vehicle)) and not hours & week.steps:
            site, name = map(quoted, home_and_name(vehicle))
            message = f"{name} or the dock of {site} is closed at every multiple of time_step."
            inspection.fault(vehicle, "", f"{message} {remedy}")


def _check_shift(inspection: Inspection, shift: Shift | Dock) -> None:
    try:
        parse_days(shift.days)
    except ValueError as error:
        inspection.fault(shift, "days", str(error))
    unit = inspection.scenario.time_unit
    day = SECONDS_PER_UNIT["day"] / SECONDS_PER_UNIT[unit]
    for column, time in (("opens", shift.opens), ("closes", shift.closes)):
        if time > day * (1 + 1e-12):
            message = f"{time:g} {unit}s after midnight is beyond the day. Write a time of day like 08:30."
            inspection.fault(shift, column, message)


def _check_subject(inspection: Inspection, rule: Shift | Break, homes: list[str]) -> None:
    name = quoted(rule.transport)
    if rule.machine:
        message = f"the row names both {quoted(rule.machine)} and {name}. Give each its own row."
    elif not homes:
        message = f"{name} is a service, and keeps to its timetable. Name a tour, a courier or a fleet."
    elif rule.site not in homes:
        message = f"{name} leaves from {quoted(homes[0])}, not from {quoted(rule.site)}. Name that site."
    else:
        return
    inspection.fault(rule, "transport", message)
