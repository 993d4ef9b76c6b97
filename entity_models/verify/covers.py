"""What covers each job: portions, lots, purchases and warehouses, and the limits of each."""

import math
from collections.abc import Iterator, Sequence

from ..domain.jobs import Job
from ..domain.production import LotSizing, Purchasing
from .audit import Audit, Entry
from .services import runs_named
from .tables import grouped
from .tolerance import is_multiple, lighter, show, unequal
from .trips import drive


def check_names(audit: Audit) -> None:
    """Covers and lots that the scenario's jobs have no place for."""
    material = audit.plan.material
    for name in material.covers:
        if name not in audit.jobs or audit.jobs[name].is_lot:
            audit.reject("unknown_job", f'a source is given for "{name}", which is no job of an order')
    for name in material.lots:
        if "/" in name or not audit.jobs[name].is_lot:
            audit.reject("lot", f'a lot cannot be named "{name}", like a job of an order')


def check_covers(audit: Audit) -> None:
    """Only jobs that are in the plan are judged, so that what the past breaks excuses nothing else."""
    sized = audit.tables.lot_sizes
    for entry in audit.entries.values():
        job, source = entry.job, entry.job.cover.source
        if entry.is_bought or (source == "make" and not (job.cover.site or sized)):
            continue
        if job.cover.site not in (None, entry.site):
            audit.reject("site", f"{job.id} is at {entry.site}, but its source is at {job.cover.site}")
        if job.is_lot:
            _check_lot(audit, entry)
        if source == "make" and entry.operations:
            _check_size(audit, entry, sized.get((entry.site, job.product)))
        elif source == "purchase":
            _check_size(audit, entry, audit.tables.offer(entry.site, job))
        elif source == "lot":
            _check_taker(audit, entry)
        elif source == "transfer" and entry.site not in audit.tables.warehouses:
            audit.reject("warehouse", f"{job.id} passes through {entry.site}, which is no warehouse")
    for job in audit.splits:
        if job.id in audit.entries or any(portion.id in audit.entries for portion in audit.portions(job)):
            _check_portions(audit, job)


def _check_size(audit: Audit, entry: Entry, row: LotSizing | Purchasing | None) -> None:
    if row is None or entry.id in audit.facts:
        return
    quantity, largest = entry.job.quantity, row.max_lot if isinstance(row, LotSizing) else None
    has = f"{entry.id} has {show(quantity)} units"
    if lighter(quantity, row.min_lot):
        audit.reject("lot_size", f"{has}, but the least lot at {row.site} is {show(row.min_lot)}")
    if largest is not None and lighter(largest, quantity):
        audit.reject("lot_size", f"{has}, but the largest lot at {row.site} is {show(largest)}")
    if row.multiple is not None and not is_multiple(quantity, row.multiple):
        audit.reject("lot_size", f"{has}, which is no multiple of {show(row.multiple)}")


def _check_lot(audit: Audit, entry: Entry) -> None:
    lot, planned = entry.job, entry.planned
    takers = audit.takers.get(lot.id, [])
    if not 0 < lot.quantity < math.inf:
        audit.reject("lot", f"{lot.id} has {show(lot.quantity)} units")
    if planned.via is not None:
        audit.reject("lot", f"{lot.id} travels on {planned.via}, but only what is taken from a lot travels")
    wanted = math.fsum(job.quantity for job in takers)
    if lighter(lot.quantity, wanted):
        audit.reject("lot", f"{lot.id} has {show(lot.quantity)} units, but {show(wanted)} are taken from it")
    if lot.cover.source == "purchase" or _may_share(audit, entry) or lot.id in audit.facts:
        return
    if len({audit.origin_of_need(job).id for job in takers}) != 1 or lighter(wanted, lot.quantity):
        way = "is outsourced" if planned.outsourced else f"has no row in lots at {entry.site}"
        audit.reject("lot", f"{lot.id} is not made for exactly one job, although {lot.product} {way}")


def _may_share(audit: Audit, entry: Entry) -> bool:
    return (entry.site, entry.job.product) in audit.tables.lot_sizes and not entry.planned.outsourced


def _check_taker(audit: Audit, entry: Entry) -> None:
    job, taken = entry.job, entry.planned.finish
    lot = audit.jobs.get(job.cover.lot or "")
    if lot is None or not lot.is_lot:
        audit.reject("lot", f'{job.id} is taken from "{job.cover.lot}", which is no lot')
    elif (lot.product, lot.cover.site) != (job.product, entry.site):
        audit.reject(
            "lot",
            f"{job.id} is {job.product} at {entry.site}, but {lot.id} is {lot.product} at {lot.cover.site}",
        )
    elif taken is not None:
        done = audit.entries[lot.id].planned.finish if lot.id in audit.entries else None
        if done is None:
            audit.reject("lot", f"{job.id} is taken from {lot.id}, which is never finished")
        elif audit.times.less(taken, done) and not audit.stated_trip(entry):
            audit.reject(
                "lot", f"{job.id} is taken at {show(taken)}, before {lot.id} is finished at {show(done)}"
            )


def _check_portions(audit: Audit, job: Job) -> None:
    sizes = job.cover.quantities
    listed = ", ".join(map(show, sizes)) or "none"
    if not all(0 < size <= 2 * job.quantity for size in sizes) or unequal(math.fsum(sizes), job.quantity):
        audit.reject("portions", f"{job.id} needs {show(job.quantity)} units, but its portions are {listed}")
    elif is_multiple(job.quantity, 1) and not all(is_multiple(size, 1) for size in sizes):
        audit.reject("portions", f"{job.id} has a whole quantity, but its portions are {listed}")
    portions = [audit.entries[each.id] for each in audit.portions(job) if each.id in audit.entries]
    for load in grouped(portions, _goods).values():
        _check_load_is_whole(audit, job, load)
    if audit.whole(job) is job:
        _check_one_piece(audit, job)


def _goods(entry: Entry) -> object:
    """The same for portions that lie ready as one load."""
    cover = entry.job.cover
    if cover.source == "stock":
        return entry.site, cover.available
    return cover.lot if cover.source == "lot" else entry.id


def _check_load_is_whole(audit: Audit, job: Job, load: Sequence[Entry]) -> None:
    trips = {(each.planned.via, audit.times.key(each.planned.departs or 0.0)) for each in load}
    vehicles = {id(audit.routes.get(each.id)) for each in load}
    if len(trips) == len(vehicles) == 1 or any(each.planned.via is None for each in load):
        return
    # A count does not tell which of its units were ready together when the schedule was made.
    if not _may_split(audit, job, load) and not any(
        each.id in audit.facts or each.id in audit.counted for each in load
    ):
        audit.reject(
            "split_load",
            f"{job.id} leaves {load[0].site} in several loads, "
            f"although one vehicle can take it whole and {job.product} is not marked split",
        )


def _may_split(audit: Audit, job: Job, load: Sequence[Entry]) -> bool:
    product, weight = audit.tables.products.get(job.product), math.fsum(each.job.load for each in load)
    if product is not None and product.split:
        return True
    used = {each.planned.via for each in load}
    capacities = _capacities(audit, load[0].site, job.cover.site or "", used)
    return all(capacity is not None and lighter(capacity, weight) for capacity in capacities)


def _capacities(audit: Audit, site: str, place: str, used: set[str | None]) -> Iterator[float | None]:
    """Of the vehicles that surely could have taken a load: no event touches them, and none is taken."""
    tables = audit.tables
    touched = {event.transport for event in tables.events}
    for courier in tables.scenario.couriers:
        if (courier.origin, courier.to) == (site, place) and courier.courier not in touched:
            yield None
    for name, tour in tables.tours.items():
        is_free = name not in audit.shipments and not isinstance(tour.available, str)
        if (tour.origin, tour.to) == (site, place) and name not in touched and (is_free or name in used):
            yield tour.capacity
    for name in filter(None, used - touched):
        if runs := runs_named(tables, name):
            yield min((run.row.capacity for run in runs if run.row.capacity is not None), default=None)
    for name, fleet in tables.fleets.items():
        is_free = fleet.site == site and fleet.vehicles is None and fleet.max_route_time is None
        if name not in touched and (name in used or (is_free and drive(tables, fleet, site, place, None))):
            yield fleet.capacity


def _check_one_piece(audit: Audit, job: Job) -> None:
    """Outsourced portions count as one piece where their load has to be split."""
    made = {each.id: each for each in _makings(audit, job) if not _may_share(audit, each)}
    bought = [each for each in made.values() if each.planned.outsourced]
    pieces = len(made)
    if len({each.site for each in bought}) == 1 and bought[0].planned.via and _may_split(audit, job, bought):
        pieces -= len(bought) - 1
    if pieces > 1 and not any(name in audit.facts for name in made):
        audit.reject(
            "one_piece", f"{job.id} is made as {' and '.join(made)}, but {job.product} has no row in lots"
        )


def _makings(audit: Audit, job: Job) -> Iterator[Entry]:
    """The jobs and lots that make or outsource these goods.

    What another company's warehouse has called off is a job of its own to its maker, and does not count.
    """
    if job.cover.source in ("split", "transfer"):
        owners = audit.tables.owners
        caller = owners.get(job.cover.site or "") if job.cover.source == "transfer" else None
        for child in filter(None, map(audit.jobs.get, job.children)):
            yield from (each for each in _makings(audit, child) if caller in (None, owners[each.site]))
    entry = audit.entries.get((job.cover.lot or "") if job.cover.source == "lot" else job.id)
    if entry and entry.job.cover.source == "make" and not entry.is_bought:
        yield entry
