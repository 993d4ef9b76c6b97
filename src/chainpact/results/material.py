"""Where a plan's goods come from: each order's supplies, the lots and purchases, and the stock over time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ..entity_models.domain.jobs import Job
from ..entity_models.domain.plan import PlannedJob
from ..entity_models.domain.scenario import natural_key
from .ledger import Ledger

_MOST_ORDERS_NAMED = 20


class Supply(NamedTuple):
    """One portion of what a job needs, from its source to where it is needed. `legs` are its transports."""

    order: str | None
    job: str
    product: str
    quantity: float
    source: str
    site: str
    lot: str | None
    supplier: str | None
    ready: float | None
    legs: str
    to: str | None
    arrives: float | None


class Purchase(NamedTuple):
    """`surplus` is what no order takes."""

    site: str
    product: str
    supplier: str | None
    quantity: float
    order_date: float
    arrives: float
    cost: float
    surplus: float
    lot: str | None
    orders: str


class MadeLot(NamedTuple):
    lot: str
    site: str
    product: str
    quantity: float
    start: float | None
    finish: float | None
    surplus: float
    orders: str


class StockLevel(NamedTuple):
    """What comes and goes at one moment, and the `stock` after that."""

    site: str
    product: str
    at: float
    received: float
    issued: float
    stock: float


def supplies(ledger: Ledger) -> list[Supply]:
    """By order, and lots' surplus last. Empty for a plan in which every job is simply made or outsourced."""
    return sorted(_supplies(ledger), key=lambda row: (row.order is None, natural_key(row.job)))


def _supplies(ledger: Ledger) -> Iterator[Supply]:
    plan, jobs = ledger.result.plan, ledger.jobs
    for row in ledger.own_jobs(plan) if plan.material else ():
        job = needed = jobs[row.job]
        if job.is_lot or job.cover.source == "transfer":
            continue
        path = [row]
        while needed.parent is not None and jobs[needed.parent].cover.source in ("split", "transfer"):
            if ledger.entity is not None and ledger.order_of(needed.parent) != ledger.order_of(job.id):
                break  # An entity does not learn what becomes of its goods at its buyer's.
            needed = jobs[needed.parent]
            if needed.cover.source == "transfer" and (onward := ledger.planned.get(needed.id)):
                path.append(onward)
        # An entity does not learn what becomes of its goods at another's warehouse.
        path = [leg for leg in path if leg.site in ledger.sites]
        lot = jobs.get(job.cover.lot or "")
        origin = lot or job
        yield Supply(
            *(
                ledger.order_of(job.id),
                ledger.name(needed.id),
                job.product,
                job.quantity,
                _source(origin, row),
                row.site,
            ),
            *(job.cover.lot, origin.cover.supplier, _ready(ledger, job, row)),
            ", ".join(f"{leg.via} to {ledger.destination(leg.job)}" for leg in path if leg.via),
            *(ledger.destination(path[-1].job), path[-1].arrives),
        )


def purchases(ledger: Ledger) -> list[Purchase]:
    """In the order in which they must be placed."""
    found = []
    for row in ledger.own_jobs(ledger.result.plan):
        job = ledger.jobs[row.job]
        if (terms := ledger.terms_of_purchase(job)) and row.finish is not None:
            found.append(
                Purchase(
                    *(row.site, job.product, terms.supplier, job.quantity),
                    *(
                        ledger.outside_start(row) or 0.0,
                        row.finish,
                        terms.cost + terms.unit_cost * job.quantity,
                    ),
                    *(_surplus(ledger, job), job.id if job.is_lot else None, _orders(ledger, job)),
                )
            )
    return sorted(found, key=lambda purchase: purchase.order_date)


def made_lots(ledger: Ledger) -> list[MadeLot]:
    starts = _stage_starts(ledger)
    lots = [
        MadeLot(
            *(job.id, row.site, job.product, job.quantity, min(starts[job.id].values(), default=None)),
            *(row.finish, _surplus(ledger, job), _orders(ledger, job)),
        )
        for row in ledger.own_jobs(ledger.result.plan)
        if (job := ledger.jobs[row.job]).is_lot and job.cover.source == "make"
    ]
    return sorted(lots, key=lambda lot: math.inf if lot.start is None else lot.start)


def projected_stock(ledger: Ledger) -> Iterator[StockLevel]:
    """What lies at each site from `now` on. A component is issued when the work that needs it starts."""
    if not ledger.result.plan.material and not ledger.scenario.stock:
        return
    now = ledger.scenario.now
    moves: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    for site, product, time, quantity in _movements(ledger):
        if site in ledger.sites:
            moves[site, product].append((round(time, 6), quantity))
    for (site, product), changes in sorted(moves.items()):
        changes.sort()
        stock = math.fsum(quantity for time, quantity in changes if time < now)
        ahead = [(now, 0.0), *(change for change in changes if change[0] >= now)]
        for time, group in groupby(ahead, key=lambda change: change[0]):
            quantities = [quantity for _, quantity in group]
            received, issued = sum(q for q in quantities if q > 0), sum(-q for q in quantities if q < 0)
            stock = round(stock + received - issued, 9) + 0.0
            yield StockLevel(site, product, time, float(received), float(issued), stock)


def _movements(ledger: Ledger) -> Iterator[tuple[str | None, str, float, float]]:
    for stock in ledger.scenario.stock:
        yield stock.site, stock.product, stock.available if stock.available > 0 else -math.inf, stock.quantity
    starts = _stage_starts(ledger)
    for row in ledger.result.plan.jobs:
        job, place = ledger.jobs[row.job], ledger.destination(row.job)
        is_sold = ledger.goes_to_customer(job.id)
        if job.cover.source in ("make", "purchase") and row.finish is not None:
            yield row.site, job.product, row.finish, job.quantity
        if job.cover.lacking:  # Stated work had its goods, even if no row says where from.
            yield row.site, job.product, -math.inf, job.cover.lacking
        if row.departs is None or row.arrives is None:
            continue
        if row.via or (is_sold and job.cover.source != "split"):
            yield row.site, job.product, row.departs, -job.quantity
        if row.via and not is_sold:
            yield place, job.product, row.arrives, job.quantity
        user = ledger.planned.get(job.parent or "")
        if user is not None and ledger.jobs[user.job].cover.source == "make":
            needing = [start for stage, start in starts[user.job].items() if stage >= (job.stage or 0)]
            if (used := min(needing, default=ledger.outside_start(user))) is not None:
                yield user.site, job.product, max(used, row.arrives), -job.quantity


def _stage_starts(ledger: Ledger) -> dict[str, dict[int, float]]:
    starts: dict[str, dict[int, float]] = defaultdict(dict)
    for step in ledger.result.plan.operations:
        starts[step.job][step.stage] = step.start
    return starts


def _source(origin: Job, row: PlannedJob) -> str:
    if origin.cover.source == "make":
        return "outsourcing" if row.outsourced else "production"
    return origin.cover.source


def _ready(ledger: Ledger, job: Job, row: PlannedJob) -> float | None:
    """When the goods are there to be taken. Blank for stock that is there from the beginning."""
    if job.cover.source == "stock":
        return job.cover.available or None
    return ledger.planned.get(job.cover.lot or job.id, row).finish


def _surplus(ledger: Ledger, job: Job) -> float:
    taken = sum(taker.quantity for taker in ledger.takers(job.id) if taker.id in ledger.planned)
    return round(job.quantity - taken, 9) + 0.0 if job.is_lot else 0.0


def _orders(ledger: Ledger, job: Job) -> str:
    names = ledger.orders_of(job.id)
    more = f" and {len(names) - _MOST_ORDERS_NAMED:,} more" if len(names) > _MOST_ORDERS_NAMED else ""
    return ", ".join(names[:_MOST_ORDERS_NAMED]) + more
