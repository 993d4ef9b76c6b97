"""What all kinds of transport have in common: capacity, cancellation, delays and real transit times."""

import functools
from collections.abc import Sequence

from ..domain.distributions import parse_distribution
from .audit import Audit, Shipment
from .docks import handover
from .tables import Tables
from .tolerance import lighter, show


@functools.lru_cache(maxsize=4096)
def mean_transit(lead_time: str | None, otherwise: float) -> float:
    return otherwise if lead_time is None else parse_distribution(lead_time).mean


def real_transit(tables: Tables, shipment: Shipment, stop: str, planned: float) -> float:
    """The transit that a run drew for this trip, or else the planned one."""
    for event in reversed(tables.events_of("transit", shipment.via)):
        if event.to in (None, stop) and event.job in (None, shipment.entry.id) and event.duration is not None:
            return event.duration
    return planned


def delayed_arrival(
    tables: Tables, shipment: Shipment, departs: float, arrives: float, onward: float = 0.0
) -> float:
    """When the goods arrive, `onward` after their vehicle does, with the delays that hit it under way."""
    for event in tables.events_of("delay", shipment.via):
        # A delay at the very moment of arrival may or may not have caught the vehicle.
        caught = tables.times.less(event.at, arrives) or (
            not tables.times.less(arrives, event.at) and tables.times.less(arrives + onward, shipment.arrives)
        )
        if tables.times.less(departs, event.at) and caught:
            arrives += event.duration or 0
    return arrives + onward


def check_arrival(audit: Audit, shipment: Shipment, place: str, reached: float) -> None:
    """The goods are handed over as soon as they can be, once their vehicle has `reached` the place."""
    fact, expected = audit.stated_trip(shipment.entry), handover(audit, shipment, place, reached)
    if fact is None and not audit.times.differs(shipment.arrives, reached):
        return  # If it should have waited, `check_docks` says for what.
    # The events of a run may lie before a stated departure, and then say nothing about its arrival.
    given = fact is not None and (fact.arrives is not None or bool(audit.tables.events))
    if audit.times.differs(shipment.arrives, expected) and not given:
        audit.reject(
            "transit",
            f"{shipment.entry.id} leaves on {shipment.via} at {show(shipment.departs)}, "
            f"so it arrives at {show(expected)}, not at {show(shipment.arrives)}",
        )


def is_stated(audit: Audit, cargo: Sequence[Shipment]) -> bool:
    return any(audit.stated_trip(shipment.entry) for shipment in cargo)


def check_runs(audit: Audit, name: str, departs: float) -> None:
    for event in audit.tables.events_of("cancellation", name)[:1]:
        if not audit.times.less(departs, event.at):
            audit.reject(
                "cancellation", f"{name} leaves at {show(departs)}, but was cancelled at {show(event.at)}"
            )


def check_not_held(audit: Audit, name: str, departs: float) -> None:
    """A delayed courier or fleet takes nothing new."""
    for event in audit.tables.events_of("delay", name):
        until = event.at + (event.duration or 0)
        if not audit.times.less(departs, event.at) and audit.times.less(departs, until):
            audit.reject("delay", f"{name} leaves at {show(departs)}, but is held up until {show(until)}")


def check_load(
    audit: Audit,
    name: str,
    departs: float,
    cargo: Sequence[Shipment],
    capacity: float | None,
    least: float = 0.0,
) -> None:
    for event in audit.tables.events_of("capacity_change", name):
        if not audit.times.less(departs, event.at):
            capacity = event.capacity
    load = sum(shipment.load for shipment in cargo)
    if capacity is not None and lighter(capacity, load):
        audit.reject("capacity", f"{name} carries {show(load)}, but has room for {show(capacity)}")
    if lighter(load, least):
        audit.reject("min_load", f"{name} carries {show(load)}, but runs only with at least {show(least)}")
