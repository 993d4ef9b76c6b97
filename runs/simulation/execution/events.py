"""What an event does to the work and the vehicles that are already under way."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from ....entity_models.domain.calendars import Calendar, Calendars
from ....entity_models.domain.distributions import parse_distribution
from ....entity_models.domain.events import Event, delayed_stock
from ....entity_models.domain.jobs import opens_of
from ....entity_models.domain.material import Material
from ....entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from ....entity_models.domain.transport import Service
from ....entity_models.problem.past import PlanIndex, settled
from ....entity_models.problem.plants import breakdowns, changeovers
from ....entity_models.replay import unsent
from ....entity_models.replay.steps import LOAD_DRIFT
from .floor import Floor
from .journeys import Journey, journeys, uncertain_journeys


def apply_event(floor: Floor, event: Event) -> Floor:
    """The floor after an event that happens now. The event joins its `events` as the run records it."""
    event = _recorded(floor, event)
    # Stated progress already shows what happened before the scenario's `now`.
    if event.event in _UNDER_WAY and event.at >= floor.scenario.now:
        floor = _with_material_moved(floor.started, _UNDER_WAY[event.event](floor, event), event)
    floor = replace(floor, events=(*floor.events, event))
    return floor if event.event in ("due_change", "silence") else floor.replayed()


def _with_material_moved(before: Plan, floor: Floor, event: Event) -> Floor:
    """Stock that was given out while it was still being made or carried is there when those goods are."""
    material = floor.intended.material
    if not material:
        return floor
    moves = {
        (site, floor.jobs[old.job].product, was): math.inf if now is None else now
        for old, new in zip(before.jobs, floor.started.jobs, strict=True)
        for site, was, now in (
            (old.site, old.finish, new.finish),
            (floor.destinations.get(old.job), old.arrives, new.arrives),
        )
        if was is not None and (now is None or now > was)
    }
    ordered = delayed_stock(floor.scenario.stock, floor.events, floor.scenario.now)
    for old_row, row in zip(ordered, delayed_stock(ordered, [event], floor.scenario.now), strict=True):
        if row is not old_row:
            moves[row.site, row.product, old_row.available] = row.available
    covers = {
        name: replace(job.cover, available=moves[key])
        for name, job in floor.jobs.items()
        if (key := (job.stock_site, job.product, job.cover.available)) in moves and job.stock_site
    }
    material |= Material(covers)
    return replace(
        floor,
        jobs={
            **floor.jobs,
            **{name: replace(floor.jobs[name], cover=cover) for name, cover in covers.items()},
        },
        started=settled(floor.started, floor.jobs),
        intended=replace(floor.intended, material=material),
    )


def _recorded(floor: Floor, event: Event) -> Event:
    """The delay of a tour that has not left counts from its planned departure, so that is written down."""
    tours = (tour for tour in floor.scenario.tours if tour.tour == event.transport)
    tour = next(tours, None) if event.event == "delay" and event.not_before is None else None
    if tour is None or any(row.via == tour.tour for row in floor.started.jobs):
        return event
    planned = [row.departs for row in floor.ahead.jobs if row.via == tour.tour and row.departs is not None]
    available = [tour.available]
    if isinstance(tour.available, str):
        available = [row.arrives or 0.0 for row in floor.standing.jobs if row.via == tour.available]
    since = max([event.at, *(time for time in planned or available if not isinstance(time, str))])
    return event.model_copy(update={"not_before": floor.tolerance.round(since + (event.duration or 0.0))})


def _with_records(plan: Plan, records: Iterable[PlannedJob]) -> Plan:
    changed = {row.job: row for row in records}
    return replace(plan, jobs=tuple(changed.get(row.job, row) for row in plan.jobs))


def _with_operation(plan: Plan, old: PlannedOperation, new: PlannedOperation) -> Plan:
    return replace(plan, operations=tuple(new if row == old else row for row in plan.operations))


def _break_down(floor: Floor, event: Event) -> Floor:
    key = event.site or "", event.machine or ""
    earlier = [each for each in floor.events if (each.site, each.machine) == key]
    downtime = [(row.start, row.end) for row in floor.scenario.downtime if (row.site, row.machine) == key]
    calendar = Calendars(floor.scenario).machine(*key).with_breaks(breakdowns(earlier))
    done = PlanIndex(floor.started).sequences.get(key, [])
    if not done or done[-1].finish <= floor.now + floor.instant:
        family = floor.jobs[done[-1].job].family if done else None
        if not done or done[-1].finish <= floor.scenario.now:
            family = next(
                (row.family for row in floor.scenario.machines if (row.site, row.machine) == key), family
            )
        return _pause_setup(floor, event, calendar, family)
    running = done[-1]
    paused = replace(running, finish=_resumed(running.finish, event, calendar.with_breaks(downtime)))
    records = [
        replace(row, finish=paused.finish)
        for row in floor.started.jobs
        if row.job == running.job and row.finish is not None
    ]
    # A job that was stated to stay on site has its arrival already.
    records = [
        r if r.arrives is None or r.via else replace(r, departs=r.finish, arrives=r.finish) for r in records
    ]
    return replace(floor, started=_with_records(_with_operation(floor.started, running, paused), records))


def _resumed(end: float, event: Event, calendar: Calendar) -> float:
    """When work ends that would have ended at `end` but for the breakdown."""
    closed = calendar.closed(event.at, end)
    work = end - event.at - sum(max(0.0, min(end, ends) - max(event.at, begins)) for begins, ends in closed)
    stopped = calendar.with_breaks(breakdowns([event]))
    # Work that all but fits before a pause does not wait it out.
    tail = min(work, calendar.tolerance.drift)
    return max(end, calendar.tolerance.round(stopped.finish(event.at, work - tail) + tail))


def _pause_setup(floor: Floor, event: Event, calendar: Calendar, family: str | None) -> Floor:
    """A setup ends when its operation starts, so pausing it moves that start."""
    upcoming = PlanIndex(floor.ahead).sequences.get((event.site or "", event.machine or ""))
    if not upcoming or family == (wanted := floor.jobs[upcoming[0].job].family):
        return floor
    table = changeovers([row for row in floor.scenario.setups if row.site == event.site], upcoming[0].machine)
    setup = table.get((family, wanted)) or table.get((None, wanted))
    if setup is None or calendar.begin(upcoming[0].start, setup.time) >= event.at - floor.tolerance.drift:
        return floor
    ready = _resumed(upcoming[0].start, event, calendar)
    moved = replace(upcoming[0], start=ready, finish=max(ready, upcoming[0].finish))
    return replace(floor, ahead=_with_operation(floor.ahead, upcoming[0], moved))


def _delay_supply(floor: Floor, event: Event) -> Floor:
    delayed = []
    for row in floor.started.jobs:
        job = floor.jobs[row.job]
        is_hit = (row.site, job.product) == (event.site, event.product) and row.via is None
        if is_hit and (row.outsourced or job.cover.source == "purchase") and (row.finish or 0.0) > event.at:
            finish = floor.tolerance.round((row.finish or 0.0) + (event.duration or 0.0))
            on_site = None if row.arrives is None else finish
            delayed.append(replace(row, finish=finish, departs=on_site, arrives=on_site))
    return replace(floor, started=_with_records(floor.started, delayed))


def _gone_on(floor: Floor, event: Event) -> Iterable[Journey]:
    return journeys(floor, (row for row in floor.started.jobs if row.via == event.transport))


def _moved(floor: Floor, shifts: Iterable[tuple[Journey, float]]) -> Floor:
    """Each vehicle reaches its place later by that much. Its goods are handed over as the dock allows."""
    calendars, moved = Calendars(floor.scenario), {}
    for journey, shift in shifts:
        job, reached = journey.goods.job, floor.tolerance.round(journey.reached + shift)
        arrives = calendars.handover(floor.destinations[job], reached, opens_of(floor.jobs[job], floor.jobs))
        moved[replace(journey.goods, arrives=arrives)] = reached
    started = _with_records(floor.started, moved)
    earlier = {row: floor.reached[row] for row in started.jobs if row in floor.reached}
    return replace(_with_spoilage(floor, started), reached=earlier | moved)


def _delay(floor: Floor, event: Event) -> Floor:
    if any(fleet.fleet == event.transport for fleet in floor.scenario.fleets):
        return _with_spoilage(floor, _delay_trips(floor, event))
    caught = (way for way in _gone_on(floor, event) if event.at <= way.arrives + floor.tolerance.drift)
    return _moved(floor, ((way, event.duration or 0.0) for way in caught))


def _delay_trips(floor: Floor, event: Event) -> Plan:
    """Holds up the stops that the fleet's trips have not reached, and their return. Docks may add to it."""
    calendars, drift, rounded = Calendars(floor.scenario), floor.tolerance.drift, floor.tolerance.round
    rows = {row.job: row for row in floor.started.jobs if row.via == event.transport}
    arrivals, routes = [], []
    for route in floor.started.routes:
        if route.fleet == event.transport and route.departs + drift < event.at < route.returns - drift:
            lost = event.duration or 0.0
            for planned, job in sorted((rows[job].arrives or 0.0, job) for job in route.jobs if job in rows):
                if event.at < planned - drift:
                    arrives = calendars.handover(floor.destinations.get(job, ""), rounded(planned + lost))
                    arrivals.append(replace(rows[job], arrives=arrives))
                    lost = arrives - planned
            route = replace(route, returns=rounded(route.returns + lost))
        routes.append(route)
    return replace(_with_records(floor.started, arrivals), routes=tuple(routes))


def _show_transit(floor: Floor, event: Event) -> Floor:
    shifts = (
        (journey, (event.duration or 0.0) - parse_distribution(lead_time).mean)
        for journey, lead_time in uncertain_journeys(floor, floor.started.jobs)
        if journey.trip == (event.transport, event.to, event.job)
    )
    return _moved(floor, shifts)


def _take_back(floor: Floor, event: Event) -> Floor:
    """Goods on their way to a terminal come back if their service is cancelled or has no room for them."""
    waiting = [way for way in _gone_on(floor, event) if isinstance(way.row, Service)]
    if not waiting or min(way.departs for way in waiting) < event.at - floor.instant:
        return floor
    room, back = -1.0 if event.capacity is None else event.capacity, []
    for goods in (way.goods for way in waiting):
        if (load := floor.jobs[goods.job].load) <= room + LOAD_DRIFT:
            room -= load
        else:
            back.append(unsent(goods))
    return replace(floor, started=_with_records(floor.started, back))


def _with_spoilage(floor: Floor, started: Plan) -> Floor:
    """Gives up the orders whose goods will now arrive too old. A quick transit can still save one."""
    was, spoils = _spoiled_roots(floor, floor.started), _spoiled_roots(floor, started)
    given_up = {root: time for root, time in started.undelivered.items() if root in spoils or root not in was}
    new = dict.fromkeys(sorted(spoils - was - floor.cancelled_roots()), floor.now)
    return replace(floor, started=replace(started, undelivered=new | given_up))


def _spoiled_roots(floor: Floor, started: Plan) -> set[str]:
    products = {row.product: row for row in floor.scenario.products if row.shelf_life is not None}
    couriers = {row.courier for row in floor.scenario.couriers}
    trips: dict[str, object] = {job: route for route in started.routes for job in route.jobs}
    vehicles: dict[object, list[PlannedJob]] = defaultdict(list)
    for row in started.jobs if products else ():
        if row.via is not None:
            vehicles[(row.via, row.job if row.via in couriers else trips.get(row.job))].append(row)
    spoiled = set()
    for cargo in vehicles.values():
        batch = max(row.finish or 0.0 for row in cargo)
        for row in cargo:
            if product := products.get(floor.jobs[row.job].product):
                made = batch if product.shelf_life_from == "batch" else row.finish or 0.0
                if (row.arrives or 0.0) > made + (product.shelf_life or 0.0) + floor.instant:
                    spoiled.add(floor.jobs[row.job].root)
    return spoiled


_UNDER_WAY: dict[str, Callable[[Floor, Event], Floor]] = {
    "breakdown": _break_down,
    "delay": _delay,
    "supply_delay": _delay_supply,
    "transit": _show_transit,
    "cancellation": _take_back,
    "capacity_change": _take_back,
}
