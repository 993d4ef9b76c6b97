"""Events and perturbations: the columns that each kind takes, and what they name."""

from collections.abc import Collection, Iterable

from ...entity_models.domain.distributions import parse_distribution
from ...entity_models.domain.events import Event, Perturbation
from ...errors import quoted
from .. import limits
from ..tables import columns_of
from .inspection import MAKING_TABLES, Inspection
from .working_time import check_in_order

# For each kind, the columns that it needs and those that it may have besides.
EVENT_COLUMNS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "breakdown": (("site", "machine", "duration"), ()),
    "slowdown": (("site", "machine", "duration", "factor"), ()),
    "delay": (("transport", "duration"), ("not_before",)),
    "capacity_change": (("transport", "capacity"), ()),
    "cancellation": (("transport",), ()),
    "road_closed": (("from", "to", "duration"), ()),
    "due_change": (("order", "due"), ()),
    "order_cancelled": (("order",), ()),
    "silence": (("entity", "duration"), ()),
    "transit": (("transport", "duration"), ("to", "job")),
    "supply_delay": (("site", "product", "duration"), ()),
    "quantity_change": (("order", "quantity"), ()),
}
PERTURBATION_COLUMNS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "breakdown": (("duration",), ("site", "machine")),
    "slowdown": (("duration", "factor"), ("site", "machine")),
    "delay": (("duration",), ("transport",)),
    "cancellation": ((), ("transport",)),
    "road_closed": (("duration",), ("from", "to")),
    "due_change": (("duration",), ("order",)),
    "order_cancelled": ((), ("order",)),
    "new_order": ((), ("order", "duration")),
}


def check_events(inspection: Inspection, events: Iterable[Event]) -> None:
    targets = _Targets(inspection)
    for event in events:
        _check_columns(inspection, event, *EVENT_COLUMNS[event.event])
        targets.check(event)
        if event.site and inspection.site_exists(event, "site", event.site) and event.machine:
            inspection.machine_exists(event, event.site, event.machine)
        if event.event == "transit" and event.transport:
            targets.check_is_uncertain(event, event.transport)
        if event.site in inspection.sites and event.product and inspection.complete(*MAKING_TABLES):
            _check_is_bought(inspection, event, event.product)
        if event.entity:
            inspection.entity_exists(event, "entity", event.entity)


def _check_is_bought(inspection: Inspection, event: Event, product: str) -> None:
    scenario = inspection.scenario
    tables = scenario.outsourcing, scenario.purchasing, scenario.stock
    bought = {row.product: None for rows in tables for row in rows if row.site == event.site}
    if product not in bought:
        remedy = inspection.suggestion(product, bought, "For a machine, use a breakdown.")
        inspection.fault(event, "product", f"{quoted(event.site)} does not buy {quoted(product)}. {remedy}")


def check_perturbations(inspection: Inspection) -> None:
    targets = _Targets(inspection)
    for process in inspection.scenario.perturbations:
        needed, optional = PERTURBATION_COLUMNS[process.event]
        _check_columns(inspection, process, needed, (*optional, "start", "end"))
        targets.check(process)
    last_due = inspection.scenario.last_due
    for process in inspection.intact(inspection.scenario.perturbations):
        check_in_order(inspection, process, "start", "end")
        _check_draws(inspection, process, last_due)


def _check_draws(inspection: Inspection, process: Perturbation, last_due: float) -> None:
    scenario, mean = inspection.scenario, parse_distribution(process.between).mean
    end = last_due if process.end is None else process.end
    if mean <= 0:
        message = "leaves no time between events. Give a mean above 0."
    elif (end - process.start) * scenario.intensity > limits.DRAWS * mean:
        message = f"would draw more than {limits.DRAWS:,} events. Give a longer time, or an earlier end."
    else:
        return
    inspection.fault(process, "between", f"{quoted(process.between)} {message}")


def _check_columns(
    inspection: Inspection, row: Event | Perturbation, needed: Collection[str], optional: Collection[str]
) -> None:
    is_intact = any(inspection.intact([row]))
    for name, column in columns_of(type(row)).items():
        value = getattr(row, column.attribute)
        if value is None and name in needed and is_intact:
            inspection.fault(
                row, name, f"this is blank, and a {row.event} needs {', '.join(needed)}. Fill it in."
            )
        elif value is not None and not column.required and name not in (*needed, *optional):
            inspection.fault(row, name, f"{quoted(value)} has no meaning for a {row.event}. Leave it blank.")


class _Targets:
    def __init__(self, inspection: Inspection) -> None:
        self._inspection = inspection
        self._orders = dict.fromkeys(order.order for order in inspection.scenario.orders)
        self._roads = {frozenset((road.origin, road.to)) for road in inspection.scenario.roads}
        self._uncertain = {row.tour for row in inspection.scenario.tours if row.lead_time}
        self._uncertain |= {row.courier for row in inspection.scenario.couriers if row.lead_time}

    def check(self, row: Event | Perturbation) -> None:
        if row.transport:
            self._inspection.transport_exists(row, "transport", row.transport)
        if row.order and row.order not in self._orders and self._inspection.complete("orders"):
            remedy = self._inspection.suggestion(row.order, self._orders)
            self._inspection.fault(row, "order", f"there is no order {quoted(row.order)}. {remedy}")
        if row.event == "road_closed" and row.origin and row.to and self._inspection.complete("roads"):
            self._check_road(row, row.origin, row.to)

    def _check_road(self, row: Event | Perturbation, origin: str, end: str) -> None:
        if frozenset((origin, end)) in self._roads:
            return
        neighbours = sorted(place for road in self._roads if origin in road for place in road - {origin})
        places = {place for road in self._roads for place in road}
        remedy = (
            self._inspection.suggestion(end, neighbours)
            if neighbours
            else self._inspection.suggestion(origin, places, "Add it to roads.")
        )
        message = f"no single road joins {quoted(origin)} and {quoted(end)}. {remedy}"
        self._inspection.fault(row, "to" if neighbours else "from", message)

    def check_is_uncertain(self, event: Event, name: str) -> None:
        run = self._inspection.timetable.run(name)
        exists = run or name in self._inspection.transports
        if exists and name not in self._uncertain and not any(row.lead_time for row in run):
            message = f"{quoted(name)} has no lead_time, so there is no draw to replace. Use a delay."
            self._inspection.fault(event, "transport", message)
