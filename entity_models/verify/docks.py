"""When goods may leave a place and be handed over at one: its dock's hours, and their order's `opens`."""

import math

from .audit import Audit, Shipment
from .tolerance import show


def _opens(audit: Audit, shipment: Shipment) -> float:
    order = audit.whole(shipment.entry.job).order
    return -math.inf if order is None or order.opens is None else order.opens


def handover(audit: Audit, shipment: Shipment, place: str, reached: float) -> float:
    """When the goods are handed over. At the closing time itself, they may be taken or left to wait."""
    moment, dock = max(reached, _opens(audit, shipment)), audit.tables.docks.get(place)
    if dock is None:
        return moment
    waits_until = dock.next_open(moment + audit.times.slack(moment))
    is_taken = dock.lets_through(moment) and audit.times.differs(shipment.arrives, waits_until)
    return moment if is_taken else waits_until


def last_leaving(audit: Audit, shipment: Shipment, latest: float) -> float:
    """When goods that must have left their site by `latest` do so."""
    dock = audit.tables.docks.get(shipment.entry.site)
    if dock is None:
        return latest
    closes = dock.last_open(latest)
    return latest if dock.lets_through(latest) and audit.times.differs(shipment.departs, closes) else closes


def check_docks(audit: Audit) -> None:
    for shipment in (shipment for cargo in audit.shipments.values() for shipment in cargo):
        entry, docks = shipment.entry, audit.tables.docks
        if audit.stated_trip(entry):
            continue
        if entry.site in docks and not docks[entry.site].lets_through(shipment.departs):
            audit.reject(
                "dock",
                f"{entry.id} leaves at {show(shipment.departs)}, when the dock of {entry.site} is closed",
            )
        arrives, place = f"{entry.id} arrives at {show(shipment.arrives)}", entry.destination
        if place in docks and not docks[place].lets_through(shipment.arrives):
            audit.reject("dock", f"{arrives}, when the dock of {place} is closed")
        if audit.times.less(shipment.arrives, _opens(audit, shipment)):
            audit.reject("opens", f"{arrives}, before its customer opens at {show(_opens(audit, shipment))}")
