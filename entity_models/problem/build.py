"""Derives the planning problem from a scenario, the past, and the dates at the border."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..domain.calendars import Calendars, first_open
from ..domain.demand import Order, Pin
from ..domain.jobs import Job, root_of
from ..domain.plan import Plan
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.tolerance import Tolerance
from ..domain.wall_clock import WallClock
from .allowances import Allowances, Attitude, attitude
from .arrivals import Arrivals
from .border import Border
from .fleets import RoutedFleet
from .frozen import Frozen, freeze
from .horizon import planning_horizon
from .lanes import Lane, Lanes, Traffic
from .model import Allowance, Carrier, Due, Plant, Problem, Supply, Task, Way
from .past import PlanIndex, combine, open_jobs
from .permutation import keeping_order, started_order
from .pinned_starts import PinnedStarts
from .plants import PlantBuilder
from .services import ServiceBuilder
from .timing import next_open_step
from .tours import DepartureHours, TourBuilder, able_to_run, courier_carriers
from .ways import Catalogue, Ways, at_sites, connected, duration, pinned, with_working_time

__all__ = ["Border", "build_problem", "combine", "order_due"]

_NO_BORDER = Border()


def build_problem(
    scenario: Scenario, jobs: Mapping[str, Job], situation: Situation, border: Border = _NO_BORDER
) -> Problem:
    """What remains of `jobs` at the scenario's sites. A job that has left, or is not wanted, has no task."""
    return _Builder(scenario, jobs, situation, border).problem()


def order_due(order: Order, *, optional: bool = True) -> Due:
    """An order that is not `optional` must be served even if it has an `unserved_cost`."""
    return Due(
        place=order.customer,
        early_before=order.early_until,
        due=order.due,
        deadline=math.inf if order.hard_deadline is None else order.hard_deadline,
        early_rate=order.early_cost * order.quantity,
        late_rate=(order.late_cost or 0.0) * order.quantity,
        early_fee=order.early_fee,
        late_fee=order.late_fee or 0.0,
        unserved_cost=order.unserved_cost if optional else None,
        opens=-math.inf if order.opens is None else order.opens,
    )


def _ever_leaves(problem: Problem, carrier: Carrier, horizon: float) -> bool:
    """False if its hours, its dock's and the time steps do not meet by the horizon, and so never do."""
    if carrier.shared:
        return not carrier.closed or next_open_step(problem, carrier.closed, carrier.earliest) <= horizon
    return not carrier.closed or first_open(carrier.closed, carrier.earliest, problem.tolerance) <= horizon


class _Builder:
    """Starts from every way that each open job has, and narrows them step by step."""

    def __init__(
        self, scenario: Scenario, jobs: Mapping[str, Job], situation: Situation, border: Border
    ) -> None:
        self._scenario, self._all_jobs, self._situation, self._border = scenario, jobs, situation, border
        self._past, self._standing = PlanIndex(situation.started), PlanIndex(situation.standing or Plan())
        self._jobs = open_jobs(scenario, jobs, situation, self._past)
        self._catalogue = Catalogue(scenario)
        self._products = {row.product: row for row in scenario.products if row.shelf_life is not None}
        self._pins: dict[str, list[Pin]] = defaultdict(list)
        for pin in scenario.pins:
            self._pins[pin.job].append(pin)
            taker = jobs.get(pin.job)
            if (pin.machine or pin.start is not None) and taker and taker.cover.lot:
                # A job that takes from a lot is made on the lot's machine.
                self._pins[taker.cover.lot].append(pin.model_copy(update={"transport": None}))
        self._starts = PinnedStarts(scenario, situation.now)
        self._dues = self._starts.priced_deadlines(self._find_dues())
        self._supplies = self._find_supplies()
        self._ways = {job.id: self._allowed_ways(job) for job in self._jobs.values()}

    def problem(self) -> Problem:
        lanes = self._lanes()
        carriers, allowances, horizon = self._transport(lanes)
        span = self._situation.now, horizon
        blank = self._blank_problem(lanes, horizon)
        if blank.docks:
            carriers = tuple(carrier for carrier in carriers if _ever_leaves(blank, carrier, horizon))
        carriers = able_to_run(carriers)
        self._ways.update(with_working_time(self._scenario, self._jobs, self._ways, span))
        served = self._served_lanes(carriers, lanes)
        self._keep_connected(served)
        frozen = self._freeze(served)
        plants = self._plants(frozen, horizon)
        return replace(
            blank,
            plants=plants,
            tasks={job.id: self._task(job, frozen, allowances) for job in self._jobs.values()},
            carriers=carriers,
            fleets=self._fleets(lanes, horizon),
        )

    def _blank_problem(self, lanes: Lanes, horizon: float) -> Problem:
        """The clock and the docks, with nothing to plan yet."""
        scenario, now, step = self._scenario, self._situation.now, self._scenario.time_step
        calendars, clock = Calendars(scenario), WallClock.of(scenario)
        docked = {row.place for row in scenario.docks} & {place for lane in lanes for place in lane}
        # As far as the calendars reach, which is some weeks past the horizon.
        changes = clock.step_changes(step, now, horizon + 28 * clock.day) if step else ()
        return Problem(
            plants={},
            tasks={},
            now=now,
            time_step=step,
            clock_changes=tuple(changes),
            docks={place: calendars.dock(place).closed(now, horizon) for place in sorted(docked)},
            tolerance=Tolerance.of(scenario),
        )

    def _find_dues(self) -> dict[str, Due]:
        begun = {root_of(job) for job in self._past.jobs}
        tops = [job for job in self._jobs.values() if job.parent not in self._jobs]
        dues = {
            job.id: self._border.dues[job.id]
            if job.order is None or job.id in self._border.dues
            else order_due(job.order, optional=job.id not in begun)
            for job in tops
            if not job.is_lot
        }
        lots = [job for job in tops if job.is_lot]
        if lots:
            last_due = self._scenario.last_due
            taken: dict[str | None, float] = defaultdict(float)
            for job in self._all_jobs.values():
                if job.id in self._jobs or job.id in self._past.jobs:
                    taken[job.cover.lot] += job.quantity
            for lot in lots:
                # Its surplus is held until the last due date, which is the same as finishing early.
                site = lot.cover.site or ""
                rate = self._catalogue.holding(lot, site) * max(0.0, 1 - taken[lot.id] / lot.quantity)
                dues[lot.id] = Due(site, last_due, last_due, early_rate=rate)
        return dues

    def _find_supplies(self) -> dict[str, tuple[Supply, ...]]:
        plans = self._past, self._standing
        arrivals = Arrivals(self._scenario, self._all_jobs, self._situation, plans, self._catalogue)
        found = dict(self._border.supplies)
        for job in self._jobs.values():
            if job.children and (own := tuple(arrivals.supplies(job, self._attitude(job)))):
                names = {supply.job for supply in own}
                found[job.id] = own + tuple(s for s in found.get(job.id, ()) if s.job not in names)
            if job.id not in self._past.jobs and (since := self._in_store_since(job)) is not None:
                site = job.cover.site or ""
                found[job.id] = (
                    Supply(f"{job.id}/", site, since, since, 0.0, self._catalogue.holding(job, site)),
                )
        return found

    def _in_store_since(self, job: Job) -> float | None:
        """For a job that is taken from stock, or from a lot that is finished."""
        if job.cover.source == "stock":
            return job.cover.available
        lot = self._past.jobs.get(job.cover.lot or "")
        return None if lot is None or job.cover.lot in self._jobs else lot.finish

    def _attitude(self, job: Job) -> Attitude | None:
        top = job
        while top.parent is not None and top.parent in self._all_jobs and top.id not in self._border.betas:
            top = self._all_jobs[top.parent]
        return attitude(self._scenario, self._border.betas.get(top.id, top.order.beta if top.order else None))

    def _allowed_ways(self, job: Job) -> Ways:
        ways = self._catalogue.remaining_ways(job, self._past)
        for pin in self._pins.get(job.id, ()):
            ways = pinned(ways, pin)
        if job.id in self._past.jobs:
            return ways
        reached: dict[str, set[str]] = defaultdict(set)
        for supply in self._supplies.get(job.id, ()):
            reached[supply.job].add(supply.site)
        for child in filter(None, map(self._jobs.get, job.children)):
            if child.cover.source == "split":
                reached[child.id].add(child.cover.site or "")
        if job.cover.lot is not None and job.cover.lot not in self._jobs and job.id not in self._supplies:
            return ()
        for sites in reached.values():
            ways = at_sites(ways, sites)
        if job.id in self._border.sites:
            ways = at_sites(ways, [self._border.sites[job.id]])
        return self._catalogue.within_lot_sizes(job, ways)

    def _release(self, job: Job) -> float:
        return max(job.release, self._situation.now, self._past.last_finish(job.id))

    def _destinations(self, job: Job) -> list[str]:
        if job.id in self._dues or job.parent is None:
            return [self._dues[job.id].place]
        return list(dict.fromkeys(way.site for way in self._ways[job.parent]))

    def _trips(self, job: Job) -> Iterator[tuple[Way, str]]:
        places = self._destinations(job)
        return ((way, place) for way in self._ways[job.id] for place in places if place != way.site)

    def _lanes(self) -> Lanes:
        # Supplies are left out of `ready`, because a negotiation tries other dates for them.
        fastest = math.prod(min(1.0, event.factor or 1.0) for event in self._situation.events)
        lanes: dict[tuple[str, str], Lane] = defaultdict(Lane)
        for job in self._jobs.values():
            for way, place in self._trips(job):
                ready = self._release(job) + fastest * duration(way, min)
                lanes[way.site, place].add(job.load, ready)
        return dict(lanes)

    def _transport(self, lanes: Lanes) -> tuple[tuple[Carrier, ...], Allowances, float]:
        scenario, situation = self._scenario, self._situation
        roads, traffic = RoadNetwork(scenario.roads, situation.events), Traffic(situation, self._all_jobs)
        services = ServiceBuilder(scenario, situation.events, roads, traffic, lanes)
        horizon = planning_horizon(
            scenario,
            situation,
            self._jobs,
            self._ways,
            self._dates(),
            lanes=lanes,
            roads=roads,
            services=services,
        )
        connections = services.connections(horizon)
        last_due = max((due.due for due in self._dues.values()), default=0.0)
        hours = DepartureHours(scenario, (situation.now, horizon))
        carriers = (
            *TourBuilder(scenario, roads, traffic, self._border.trucks, hours).carriers(lanes),
            *services.carriers(connections, scenario.reserve_reward, last_due),
            *courier_carriers(scenario, lanes, traffic, hours),
        )
        return carriers, Allowances(scenario, connections), horizon

    def _dates(self) -> Iterator[float]:
        yield from (self._release(job) for job in self._jobs.values())
        yield from (max(due.due, due.opens) for due in self._dues.values())
        yield from (max(s.date, s.earliest) for supplies in self._supplies.values() for s in supplies)
        yield from (*self._border.trucks.values(), *self._starts.times)

    def _served_lanes(self, carriers: tuple[Carrier, ...], lanes: Lanes) -> set[tuple[str, str]]:
        owners = self._scenario.owners
        depots = {fleet.site for fleet in self._scenario.fleets}
        roaming = {owners.get(fleet.site) for fleet in self._scenario.fleets if fleet.returns_to == "any"}
        by_fleet = {lane for lane in lanes if lane[0] in depots or owners[lane[0]] in roaming}
        return by_fleet | {(leg.origin, leg.destination) for carrier in carriers for leg in carrier.legs}

    def _keep_connected(self, served: set[tuple[str, str]]) -> None:
        places = {job: due.place for job, due in self._dues.items()}
        self._ways = connected(self._jobs, self._ways, places, lambda a, b: a == b or (a, b) in served)

    def _freeze(self, served: set[tuple[str, str]]) -> Frozen:
        if not self._scenario.frozen:
            return Frozen()
        frozen = freeze(self._jobs, self._ways, self._standing, self._situation.now + self._scenario.frozen)
        free_ways = dict(self._ways)
        self._ways.update(frozen.ways)
        self._keep_connected(served)
        if stranded := {job for job, ways in self._ways.items() if free_ways[job] and not ways}:
            self._ways.update({job: free_ways[job] for job in stranded})
            return frozen.without(stranded)
        return frozen

    def _plants(self, frozen: Frozen, horizon: float) -> dict[str, Plant]:
        plans = self._past, self._standing
        builder = PlantBuilder(self._scenario, self._all_jobs, self._situation, plans, horizon)
        plants = {}
        for site in self._scenario.sites:
            order = started_order(site.site, self._ways, *plans) if site.permutation else []
            if order:
                self._ways.update(keeping_order(site.site, order, self._ways, self._past))
            plants[site.site] = builder.plant(site, frozen, order)
        # Portions come together at their destination, which may be a customer.
        for job in self._jobs.values():
            if job.cover.source == "split" and (place := job.cover.site) is not None:
                plants.setdefault(place, Plant(place))
        return plants

    def _task(self, job: Job, frozen: Frozen, allowances: Allowances) -> Task:
        due, product = self._dues.get(job.id), self._products.get(job.product)
        product = None if job.is_lot or job.cover.source == "split" else product
        waiting = (
            {} if due else {site: self._catalogue.holding(job, site) for site in self._destinations(job)}
        )
        whole = self._dues.get(job.parent or "") if job.parent and self._is_portion(job) else None
        if whole is not None:
            # Each portion is early on its own.
            waiting = {whole.place: whole.early_rate * job.quantity / self._jobs[job.parent or ""].quantity}
        transports = (pin.transport for pin in self._pins.get(job.id, ()) if pin.transport)
        return Task(
            id=job.id,
            family=job.family,
            load=job.load,
            release=self._release(job),
            ways=self._ways[job.id],
            parent=None if due else job.parent,
            due=due,
            waiting=waiting,
            supplies=self._supplies.get(job.id, ()) + (self._pinned_starts(job) if self._starts else ()),
            allowances=self._allowances(job, allowances) if allowances else {},
            booked=next(transports, frozen.booked.get(job.id)),
            shelf_life=math.inf if product is None else product.shelf_life or 0.0,
            batch_life=product is not None and product.shelf_life_from == "batch",
            stage=job.stage,
            opens=-math.inf if whole is None else whole.opens,
            lot=job.cover.lot if job.cover.lot in self._jobs else None,
        )

    def _pinned_starts(self, job: Job) -> tuple[Supply, ...]:
        """A pin that names no stage is for the first, and so is settled once the job has begun."""
        pins = [p for p in self._pins.get(job.id, ()) if p.stage is not None or job.id not in self._past.jobs]
        return tuple(self._starts.supplies(job.id, pins, self._ways[job.id]))

    def _is_portion(self, job: Job) -> bool:
        return job.parent in self._jobs and self._jobs[job.parent].cover.source == "split"

    def _allowances(self, job: Job, allowances: Allowances) -> Mapping[str, Allowance]:
        if (risk := self._attitude(job)) is None:
            return {}
        lanes = dict.fromkeys((way.site, place) for way, place in self._trips(job))
        return allowances.of(lanes, risk, self._dues[job.id] if job.parent is None else None)

    def _fleets(self, lanes: Lanes, horizon: float) -> tuple[RoutedFleet, ...]:
        if not self._scenario.fleets:
            return ()
        from .build_fleets import routed_fleets  # Needs NumPy, which other scenarios can do without.

        places = list(dict.fromkeys(place for _, place in lanes))
        return routed_fleets(self._scenario, self._all_jobs, self._situation, places, horizon)
