"""The earliest date and the least price of a job, as if no other job were in its way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..entity_models.domain.tolerance import LOAD_SLACK
from ..entity_models.problem.build import Border, build_problem
from ..entity_models.problem.model import Carrier, Due, Leg, Problem, Task, Way
from ..entity_models.problem.timing import earliest_finish, earliest_trip, latest_departure, latest_start
from .order_book import ELSEWHERE, OrderBook


class Estimate(NamedTuple):
    date: float
    price: float


class Routing(NamedTuple):
    """A job's way through an idle plant: when it can start, and each stage's machines and time."""

    ready: float
    steps: tuple[tuple[tuple[str, ...], float], ...]
    transit: float
    price: float


class _Lane(NamedTuple):
    """A job on its way to one place, with the transports of the problem that it is part of."""

    problem: Problem
    task: Task
    legs: Mapping[tuple[str, str], list[tuple[Carrier, Leg]]]

    def ways(self, site: str) -> list[Way]:
        return [way for way in self.task.ways if way.site == site]

    def transports(self, site: str, place: str) -> Iterator[tuple[Carrier, Leg, float]]:
        """Those that have room for the job, each with the margin of its risk."""
        for carrier, leg in self.legs.get((site, place), ()):
            if self.task.load <= carrier.capacity + LOAD_SLACK:
                allowance = self.task.allowances.get(carrier.name)
                yield carrier, leg, allowance.margin if allowance else 0.0


class Estimator:
    """Prices jobs without their components. Name them all with `include` first, as they share a problem."""

    def __init__(self, orders: OrderBook) -> None:
        self._orders = orders
        self._wanted: dict[tuple[str, str], float] = {}
        self._lanes: dict[tuple[str, str], _Lane | None] = {}
        self._known: dict[tuple[str, str, str, float], Estimate | None] = {}
        self._trucks: dict[str, float] = {}
        self._first_arrivals: dict[str, float] = {}

    def include(self, job: str, place: str, until: float) -> None:
        """Timetables and calendars will be unrolled past `until`."""
        if until > self._wanted.get((job, place), -math.inf):
            self._wanted[job, place] = until
            self._lanes.pop((job, place), None)

    def use_trucks(self, arrivals: dict[str, float]) -> None:
        if arrivals != self._trucks:
            self._trucks, self._lanes, self._known, self._first_arrivals = arrivals, {}, {}, {}

    def estimate(self, job: str, site: str, place: str, ready: float) -> Estimate | None:
        """For making the job at the site, with its parts there at `ready`. None if it cannot get there."""
        key = job, site, place, ready
        if key not in self._known:
            self._known[key] = self._estimate(*key)
        return self._known[key]

    def steps(self, job: str, site: str, place: str) -> tuple[tuple[tuple[str, ...], float], ...]:
        """The machines and the least time of each stage, if the site makes the job itself."""
        lane = self._lanes.get((job, place))
        stages = next((way.stages for way in lane.ways(site) if way.stages), ()) if lane else ()
        return tuple(
            (
                tuple(f"{site}/{each.machine}" for each in stage.options),
                min(each.time for each in stage.options),
            )
            for stage in stages
        )

    def last_start(self, job: str, site: str, place: str, by: float) -> float:
        """The latest time at which the job can begin and still arrive by then. Minus infinity if none."""
        lane = self._lane(job, place, by)
        if lane is None:
            return -math.inf
        departures = (
            latest_departure(lane.problem, lane.task, carrier, leg, by - margin)
            for carrier, leg, margin in lane.transports(site, place)
        )
        finish = by if site == place else max((each for each in departures if each is not None), default=None)
        ways = [] if finish is None else lane.ways(site)
        return max((latest_start(lane.problem, way, finish or 0.0) for way in ways), default=-math.inf)

    def first_arrivals(self) -> dict[str, float]:
        """The earliest arrival of each carrier, whatever it carries."""
        self._build()
        return self._first_arrivals

    def _lane(self, job: str, place: str, until: float) -> _Lane | None:
        if (job, place) not in self._lanes:
            self.include(job, place, until)
            self._build()
        return self._lanes[job, place]

    def _estimate(self, job: str, site: str, place: str, ready: float) -> Estimate | None:
        lane = self._lane(job, place, ready)
        if lane is None or not (ways := lane.ways(site)):
            return None
        start = max(ready, lane.task.release)
        finish = max(lane.task.release, min(earliest_finish(lane.problem, way, start) for way in ways))
        trips = [Estimate(finish, 0.0)] if site == place else list(_trips(lane, site, place, finish))
        if not trips and ready > self._wanted[job, place] and self._orders.scenario.timetable:
            # The parts come so late that the timetable may not have been unrolled far enough.
            self.include(job, place, 2 * ready - self._orders.situation.now)
            return self._estimate(job, site, place, ready)
        if not trips:
            return None
        return Estimate(min(t.date for t in trips), min(map(_least_cost, ways)) + min(t.price for t in trips))

    def _build(self) -> None:
        """A problem has one destination for each job, so a job's second place is in a second problem."""
        batches: list[dict[str, str]] = []
        count: dict[str, int] = defaultdict(int)
        for job, place in self._wanted:
            if (job, place) not in self._lanes:
                batches += [{}] if count[job] == len(batches) else []
                batches[count[job]][job] = place
                count[job] += 1
        for goals in batches:
            problem = self._problem(goals)
            legs: dict[tuple[str, str], list[tuple[Carrier, Leg]]] = defaultdict(list)
            for carrier in problem.carriers:
                for leg in carrier.legs:
                    legs[leg.origin, leg.destination].append((carrier, leg))
                    self._first_arrivals.setdefault(carrier.name, carrier.earliest + leg.transit)
            for job, place in goals.items():
                self._lanes[job, place] = (
                    _Lane(problem, problem.tasks[job], legs) if job in problem.tasks else None
                )

    def _problem(self, goals: Mapping[str, str]) -> Problem:
        orders = self._orders
        alone = {job: replace(orders.jobs[job], parent=ELSEWHERE, children=(), order=None) for job in goals}
        dues = {job: Due(place, *[self._wanted[job, place]] * 2) for job, place in goals.items()}
        border = Border(dues, trucks=self._trucks, betas=orders.betas(goals))
        # A quantity that breaks the limits of a lot could still share one, or take several.
        scenario = orders.scenario.model_copy(update={"lots": ()})
        problem = build_problem(scenario, alone, replace(orders.situation, standing=None), border)
        if not problem.fleets:
            return problem
        from ..entity_models.solvers.fleets.relaxation import as_couriers

        return as_couriers(problem)


def _trips(lane: _Lane, site: str, place: str, finish: float) -> Iterator[Estimate]:
    task = lane.task
    for carrier, leg, margin in lane.transports(site, place):
        if (trip := earliest_trip(lane.problem, task, carrier, leg, finish)) is not None:
            share = task.load / carrier.capacity if carrier.shared and carrier.capacity else 1.0
            yield Estimate(trip[1] + margin, leg.cost + leg.unit_cost * task.load + carrier.cost * share)


def _least_cost(way: Way) -> float:
    return way.cost + sum(min(option.cost for option in stage.options) for stage in way.stages)
