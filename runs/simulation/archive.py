"""Takes finished orders off the floor, so that a round's work does not grow with the length of the run."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from ...entity_models.domain.events import Event
from ...entity_models.domain.material import Material
from ...entity_models.domain.plan import Plan, Route
from ...entity_models.domain.production import Stock
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.transport import Tour
from ...entity_models.problem.past import PlanIndex
from .execution.effects import NO_EFFECT
from .execution.floor import Floor

# Putting orders away costs a verification, so it waits until there are enough of them.
FEWEST_PUT_AWAY = 8
_PASSING = ("breakdown", "slowdown", "road_closed", "silence")


@dataclass(frozen=True, slots=True)
class Archive:
    """The work of the orders put away, and the tours that went with them. Routes stay on the floor too."""

    parts: tuple[Plan, ...] = ()
    orders: frozenset[str] = frozenset()
    tours: frozenset[str] = frozenset()

    def effect_of(self, event: Event) -> str | None:
        """None unless the event names something that was put away."""
        if event.order in self.orders:
            return f"{NO_EFFECT}: {event.order} had already been delivered or dropped."
        return (
            f"{NO_EFFECT}: {event.transport} had already arrived." if event.transport in self.tours else None
        )

    def joined_with(self, plan: Plan) -> Plan:
        parts = (*self.parts, plan)
        cargo: dict[Route, list[str]] = defaultdict(list)
        for route in (route for part in parts for route in part.routes):
            cargo[replace(route, jobs=())] += route.jobs
        return Plan(
            jobs=tuple(row for part in parts for row in part.jobs),
            operations=tuple(row for part in parts for row in part.operations),
            routes=tuple(replace(route, jobs=tuple(jobs)) for route, jobs in cargo.items()),
            undelivered={root: time for part in parts for root, time in part.undelivered.items()},
            unserved=tuple(root for part in parts for root in part.unserved),
            material=reduce(or_, (part.material for part in parts)),
        )


def put_away(floor: Floor, archive: Archive) -> tuple[Floor, Archive] | None:
    """None if too few orders are finished for it to be worth the work."""
    orders = _finished_orders(floor)
    if len(orders) < max(FEWEST_PUT_AWAY, len(floor.scenario.orders) // 4):
        return None
    roots = {job.id for job in floor.jobs.values() if job.order and job.order.order in orders}
    gone = {job.id for job in floor.jobs.values() if job.root in roots}
    kept = floor.jobs.keys() - gone
    started = _part(floor.started, kept)
    arrivals = {row.via: row.arrives for row in floor.started.jobs if row.via and row.arrives is not None}
    tours = ({row.tour for row in floor.scenario.tours} & arrivals.keys()) - {row.via for row in started.jobs}
    smaller = replace(
        floor,
        scenario=_without(floor, orders, gone, {tour: arrivals[tour] for tour in tours}),
        jobs={name: job for name, job in floor.jobs.items() if name in kept},
        started=started,
        intended=_part(floor.intended, kept),
        ahead=_part(floor.ahead, kept),
    )
    events = [
        e for e in floor.events if e.order not in orders and e.transport not in tours and e.job not in gone
    ]
    part = _part(floor.standing, gone)
    part = replace(part, routes=tuple(route for route in part.routes if route.jobs))
    return (
        replace(smaller, events=_still_felt(smaller, events)),
        Archive((*archive.parts, part), archive.orders | orders, archive.tours | tours),
    )


def _finished_orders(floor: Floor) -> set[str]:
    started, edge = floor.started, floor.now - floor.instant
    settled = {row.job for row in started.jobs if row.arrives is not None}
    settled.update(started.undelivered, floor.cancelled_roots())
    orders = {job.id: job.order for job in floor.jobs.values() if job.order}
    settled.update(root for root in floor.ahead.unserved if orders[root].due < edge)
    busy = {row.job for row in started.jobs if max(row.finish or 0.0, row.arrives or 0.0) >= edge}
    busy.update(row.job for row in started.operations if row.finish >= edge)
    busy.update(job for route in started.routes if route.returns >= edge for job in route.jobs)
    needed = {floor.jobs[job].root for job in busy | _landmarks(started)} | (orders.keys() - settled)
    needed |= _sharing_material(floor)
    return {order.order for order in orders.values()} - {
        orders[root].order for root in needed & orders.keys()
    }


def _sharing_material(floor: Floor) -> set[str]:
    """Top jobs that others are tied to: through a lot, or through stock that is in no row of the table."""
    rows = {(row.site, row.product, row.available) for row in floor.scenario.stock}
    stopped = {*floor.started.undelivered, *floor.cancelled_roots(), *floor.ahead.unserved}
    leftovers = {floor.jobs[row.job].root for row in floor.started.jobs} & stopped
    return leftovers | {
        job.root
        for job in floor.jobs.values()
        if job.cover.lot
        or (job.stock_site and (job.stock_site, job.product, job.cover.available) not in rows)
    }


def _landmarks(started: Plan) -> set[str]:
    """Each machine's last job says how it is set up, and each site's last finish is its makespan."""
    latest = {row.site: row.job for row in sorted(started.jobs, key=lambda row: row.finish or 0.0)}
    return {*latest.values(), *(sequence[-1].job for sequence in PlanIndex(started).sequences.values())}


def _part(plan: Plan, jobs: Collection[str]) -> Plan:
    return Plan(
        jobs=tuple(row for row in plan.jobs if row.job in jobs),
        operations=tuple(row for row in plan.operations if row.job in jobs),
        routes=tuple(replace(r, jobs=tuple(job for job in r.jobs if job in jobs)) for r in plan.routes),
        undelivered={root: time for root, time in plan.undelivered.items() if root in jobs},
        unserved=tuple(root for root in plan.unserved if root in jobs),
        material=Material(
            {job: cover for job, cover in plan.material.covers.items() if job in jobs},
            {name: lot for name, lot in plan.material.lots.items() if name in jobs},
        ),
    )


def _without(floor: Floor, orders: set[str], jobs: set[str], tours: dict[str, float]) -> Scenario:
    scenario = floor.scenario
    tables = {
        "orders": tuple(row for row in scenario.orders if row.order not in orders),
        "progress": tuple(row for row in scenario.progress if row.job not in jobs),
        "pins": tuple(row for row in scenario.pins if row.job not in jobs),
        "tours": tuple(_with_truck(row, tours) for row in scenario.tours if row.tour not in tours),
        "stock": _stock_left(floor, jobs),
    }
    return scenario.model_copy(update=tables)


def _with_truck(tour: Tour, arrivals: dict[str, float]) -> Tour:
    if isinstance(tour.available, str) and tour.available in arrivals:
        return tour.model_copy(update={"available": arrivals[tour.available]})
    return tour


def _stock_left(floor: Floor, jobs: set[str]) -> tuple[Stock, ...]:
    taken: dict[tuple[str | None, str, float], float] = defaultdict(float)
    for job in (floor.jobs[row.job] for row in floor.started.jobs if row.job in jobs):
        taken[job.stock_site, job.product, job.cover.available] += job.quantity - job.cover.lacking
    left = []
    for row in floor.scenario.stock:
        used = min(row.quantity, taken[row.site, row.product, row.available])
        taken[row.site, row.product, row.available] -= used
        left.append(row.model_copy(update={"quantity": row.quantity - used}))
    return tuple(left)


def _still_felt(floor: Floor, events: list[Event]) -> tuple[Event, ...]:
    moments = [row.start for row in floor.started.operations]
    moments += [row.departs for row in floor.started.jobs if row.departs is not None]
    since = min(moments, default=floor.now)
    return tuple(e for e in events if e.event not in _PASSING or e.at + (e.duration or 0.0) >= since)
