"""What customers get: due dates, deadlines, shelf life, and orders that are not delivered."""

import math
from collections.abc import Collection

from ..domain.demand import Order
from ..domain.jobs import Job, lineage
from ..domain.production import LotSizing, Purchasing, Stock
from .audit import Audit, Entry, Shipment
from .tables import Tables, grouped
from .tolerance import is_multiple, show


def order_at(tables: Tables, order: Order, moment: float) -> Order:
    """The order with the due date that it had at that moment."""
    for event in tables.events_of("due_change", order.order):
        if event.due is not None and not tables.times.less(moment, event.at):
            order = order.model_copy(update={"due": event.due})
    return order


def check_orders(audit: Audit, may_miss: Collection[str] | None) -> None:
    declared = None if may_miss is None else set(may_miss)
    for root, placed in audit.orders.items():
        entry = audit.entries.get(root)
        arrives = entry.planned.arrives if entry else None
        if entry is None or arrives is None or audit.stopped_at(entry.job) < math.inf:
            continue
        order = order_at(audit.tables, placed, arrives)
        _charge_timing(audit, entry, order, arrives)
        deadline = order.hard_deadline
        if deadline is not None and audit.times.less(deadline, arrives):
            audit.missed.add(order.order)
            if declared is not None and not {root, order.order} & declared:
                audit.reject(
                    "deadline", f"{root} arrives at {show(arrives)}, after its deadline of {show(deadline)}"
                )


def _charge_timing(audit: Audit, entry: Entry, order: Order, arrives: float) -> None:
    """Each portion is early on its own. The site of the last to arrive pays for the order's lateness."""
    portions = [audit.entries[job.id] for job in audit.portions(entry.job) if audit.is_delivered(job.id)]
    portions = [each for each in portions if each.site in audit.tables.owners]
    if not portions:
        return
    arrivals = [each.planned.arrives or 0.0 for each in portions]
    for portion, comes in zip(portions, arrivals, strict=True):
        early = order.early_cost * portion.job.quantity * max(order.early_until - comes, 0.0)
        if portion is portions[0] and audit.times.less(min(arrivals), order.early_until):
            early += order.early_fee
        audit.charge("earliness", portion.site, portion.id, early)
    late = (order.late_cost or 0.0) * order.quantity * max(arrives - order.due, 0.0)
    late += (order.late_fee or 0.0) if audit.times.less(order.due, arrives) else 0.0
    audit.charge("lateness", portions[arrivals.index(max(arrivals))].site, entry.id, late)


def check_shelf_life(audit: Audit) -> None:
    trips = audit.routes

    def vehicle(shipment: Shipment) -> object:
        if shipment.via in audit.tables.couriers:
            return shipment.entry.id
        if shipment.via in audit.tables.fleets:
            return (
                id(trips[shipment.entry.id])
                if shipment.entry.id in trips
                else round(shipment.departs / audit.times.tolerance.edge)
            )
        return None

    for shipments in audit.shipments.values():
        for cargo in grouped(shipments, vehicle).values():
            batch_done = max(shipment.entry.planned.finish or 0.0 for shipment in cargo)
            for shipment in cargo:
                _check_age(audit, shipment, batch_done)


def _check_age(audit: Audit, shipment: Shipment, batch_done: float) -> None:
    entry = shipment.entry
    product = audit.tables.products.get(entry.job.product)
    if product is None or product.shelf_life is None:
        return
    made = batch_done if product.shelf_life_from == "batch" else entry.planned.finish or 0.0
    if not audit.times.less(made + product.shelf_life, shipment.arrives):
        return
    # No plan can keep goods fresh against what happens once they are being made.
    began = made if entry.start is None else entry.start
    if entry.id in audit.facts or any(began <= event.at <= shipment.arrives for event in audit.tables.events):
        audit.spoiled.append(entry.id)
    else:
        age, life = show(shipment.arrives - made), show(product.shelf_life)
        audit.reject("shelf_life", f"{entry.id} is {age} old when it arrives, but keeps for {life}")


def check_left_out(audit: Audit) -> None:
    for root in sorted(audit.unserved):
        _check_unserved(audit, root)
    for root in audit.plan.undelivered:
        _check_undelivered(audit, root)
    for entry in audit.entries.values():
        _check_nothing_after_cancellation(audit, entry)


def _check_unserved(audit: Audit, root: str) -> None:
    order = audit.orders.get(root)
    if order is None or audit.is_delivered(root):
        audit.reject("unserved", f'"{root}" is listed as unserved, but is delivered or is no order')
    elif order.unserved_cost is None:
        audit.reject("unserved", f"{root} is left out, but has no unserved_cost")
    elif audit.cancelled_at(root) == math.inf:
        rows: list[Stock | Purchasing] = [*audit.scenario.stock, *audit.scenario.purchasing]
        others = sorted(row.site for row in rows if row.product == order.product)
        for site in (audit.tables.makers[order.product] or others or list(audit.tables.owners))[:1]:
            audit.charge("unserved", site, root, order.unserved_cost)


def _check_undelivered(audit: Audit, root: str) -> None:
    is_lot = root in audit.jobs and audit.jobs[root].is_lot
    if (is_lot and not audit.is_delivered(root)) or any(
        audit.jobs[job].root == root for job in audit.spoiled
    ):
        return
    if root not in audit.orders or audit.is_delivered(root):
        audit.reject("undelivered", f'"{root}" is listed as undelivered, but is delivered or is no order')
    elif audit.cancelled_at(root) == math.inf and _surely_reaches(audit, root, audit.orders[root].customer):
        audit.reject("undelivered", f"{root} is given up, although it can still be delivered")


def _surely_reaches(audit: Audit, name: str, place: str) -> bool:
    """True only where no schedule can stand in the way: every step stays on site or has a courier.

    Goods in stock or in a lot do not count until they are taken, as another order may need them.
    """
    job, entry, tables = audit.jobs[name], audit.entries.get(name), audit.tables
    if name in audit.taken_for_facts and entry is None:
        return True
    if entry and entry.planned.arrives is not None:
        return entry.destination == place
    product = tables.products.get(job.product)
    if (product and product.shelf_life is not None) or any(pin.job == name for pin in audit.scenario.pins):
        return False
    if entry and entry.planned.finish is not None:
        return _always_connected(tables, entry.site, place)
    # Work that has begun below a job ties it to the source and the route that it has.
    is_tied = entry is not None or _has_begun_below(audit, job)
    if is_tied and job.cover.source in ("split", "transfer"):
        return False
    if job.cover.source == "split":
        return all(_surely_reaches(audit, portion, place) for portion in job.children)
    # A pin on one of its parts says that it is to be made.
    is_pinned = any(name in lineage(pin.job) for pin in audit.scenario.pins)
    offers = () if is_tied or is_pinned else tables.purchasing.get(job.product, ())
    return any(_always_connected(tables, row.site, place) for row in offers) or any(
        _always_connected(tables, site, place)
        and all(_surely_reaches(audit, child, site) for child in job.children)
        for site in _sure_sites(audit, job)
    )


def _has_begun_below(audit: Audit, job: Job) -> bool:
    return any(child in audit.entries or _has_begun_below(audit, audit.jobs[child]) for child in job.children)


def _sure_sites(audit: Audit, job: Job) -> list[str]:
    """Where a job is had as it stands, once its children are there."""
    tables, entry = audit.tables, audit.entries.get(job.id)
    if job.cover.source == "transfer":
        return [site for site in tables.warehouses if site == job.cover.site]
    if job.cover.source != "make":
        return []
    if entry:
        return [entry.site]
    limits = {site: tables.lot_sizes.get((site, job.product)) for site in tables.makers[job.product]}
    return [site for site, row in limits.items() if row is None or _fits(job.quantity, row)]


def _fits(quantity: float, row: LotSizing) -> bool:
    """A surplus would need parts of its own, which may not be there."""
    within = row.min_lot <= quantity <= (row.max_lot or math.inf)
    return within and (row.multiple is None or is_multiple(quantity, row.multiple))


def _always_connected(tables: Tables, site: str, place: str) -> bool:
    return site == place or any(
        (row.origin, row.to) == (site, place)
        and not tables.events_of("cancellation", row.courier)
        and not tables.events_of("capacity_change", row.courier)
        # Its own hours and the dock's might never meet.
        and not (site in tables.docks and tables.calendar(site, transport=row.courier).week)
        for row in tables.scenario.couriers
    )


def _check_nothing_after_cancellation(audit: Audit, entry: Entry) -> None:
    cancelled = audit.cancelled_at(audit.served_root(entry.job) or "") if audit.has_stops else math.inf
    if cancelled == math.inf or entry.id in audit.facts:
        return
    departs = entry.planned.departs if entry.planned.via else None
    start = entry.start if entry.earliest_start is None else entry.earliest_start
    steps = [start, departs, *(operation.start for operation in entry.operations)]
    if any(step is not None and audit.times.less(cancelled, step) for step in steps):
        audit.reject(
            "order_cancelled", f"{entry.id} goes on after its order was cancelled at {show(cancelled)}"
        )
