"""Runs the compiled trip search, from a plan's routes to a plan with better ones."""

import math
from collections.abc import Iterator
from dataclasses import replace
from threading import Event

import numpy as np

from ...domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ...problem.driving import origin_of, unless_home
from ..pulse import pulse
from .budget import Budget
from .kernel.basics import BEST, LEFT_OUT, OTHER, depot_of, header, vehicle_of
from .kernel.entry import ADOPT, load_kernel
from .kernel.records import Tokens, blank_state, blank_walk
from .layout import Layout

# Temperatures are shares of the median rise in cost that a move brings.
_HOT, _COLD = 0.25, 0.003
_STEPS, _LEAST_MOVES_A_STEP = 60, 300
# What a `work` of 1 buys: moves for each pair of jobs, up to so many visits to a job in all.
_MOVES_A_PAIR, _MOST_VISITS = 1_500, 4e7
_VISITS_AT_ONCE, _VISITS_A_SECOND = 20_000, 2e7
_MOVES_A_PAIR_TO_MELT = 150
# Moves for each job that has no trip yet, round by round. Short of time, it gets as few as will do.
_TRIES_TO_PLACE, _HURRIED_TRIES = (60, 240), (3, 6, 15, 60, 240)
# About a tenth of a second, after which Ctrl-C is heard.
_MOST_AT_ONCE = 2_000_000


class TripSearch:
    """Its plans are proposals: their production times are estimates for a planner to settle."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout, self._tables = layout, layout.tables
        self._state, self._walk = blank_state(layout.tables), blank_walk(layout.tables)
        self._kernel = load_kernel()
        self._random = np.random.default_rng(seed)
        self._numbers = {task.id: number for number, task in enumerate(layout.cargo.tasks)}
        self._visits_a_move = len(self._numbers) + 20

    @property
    def value(self) -> tuple[float, float, float]:
        best = self._walk.tallies[BEST]
        return round(best["lost"], 6), round(best["missed"] / self._tables.calendar.tolerance), best["cost"]

    def copy(self, seed: int) -> "TripSearch":
        other = TripSearch(self._layout, seed)
        other._adopt(self._best())
        return other

    def start_from(self, routes: tuple[Route, ...], budget: Budget) -> None:
        """Takes the routes, and finds a place for the cargo that they leave behind."""
        self._adopt(self._tokens(routes))
        stranded = np.flatnonzero(np.isinf(self._state.jobs["arrives"]))
        urgent_first = stranded[np.argsort(self._tables.jobs["due"][stranded], kind="stable")]
        allowed = (
            math.inf if budget.seconds is None else max(budget.seconds * _VISITS_A_SECOND, _MOST_AT_ONCE)
        )
        affordable = allowed / self._visits_a_move
        is_hurried = _TRIES_TO_PLACE[0] * len(stranded) > affordable
        is_stuck = False
        for tries in _HURRIED_TRIES if is_hurried else _TRIES_TO_PLACE:
            if not len(urgent_first) or (is_stuck and tries * len(urgent_first) > affordable):
                break
            self._try(np.repeat(urgent_first, tries), tries * len(urgent_first), 0.0, 0.0)
            self._adopt(self._best())
            left = np.isinf(self._state.jobs["arrives"][urgent_first])
            urgent_first, is_stuck = urgent_first[left], bool(left.all())

    def anneal(self, budget: Budget, heat: float, stopped: Event) -> None:
        """Cools once, from `heat` times the usual temperature."""
        jobs = len(self._numbers)
        moves = _moves(jobs, budget)
        steps = max(
            min(_STEPS, 2 + moves // _LEAST_MOVES_A_STEP), moves * self._visits_a_move // _MOST_AT_ONCE
        )
        chunk = 1 + (_VISITS_AT_ONCE // self._visits_a_move if budget.timed else moves // steps)
        # A short search must not melt more than it has the time to rebuild.
        heat = max(min(heat, moves / (_MOVES_A_PAIR_TO_MELT * jobs**2)), 2 * _COLD / _HOT)
        self._try(self._random.permutation(jobs), min(chunk, 1_000), 0.0, 0.0)
        rises = self._walk.rises[self._walk.rises > 0]
        scale = float(np.median(rises)) if len(rises) else 0.0
        for progress in budget.progress(steps):
            if stopped.is_set():
                return
            pulse()
            cooled = heat * _HOT * (_COLD / _HOT / heat) ** progress
            self._try(self._random.permutation(jobs), chunk, cooled, scale)
        self._adopt(self._best())
        self._try(self._random.permutation(jobs), chunk, 0.0, 0.0)

    def plan(self) -> Plan:
        tokens, base = self._best(), self._layout.cargo.base
        self._adopt(tokens)
        jobs, routes = [], []
        for position in np.flatnonzero(tokens < 0).tolist():
            cargo = tokens[position + 1 : self._state.trips[position]["end"]]
            cargo = cargo[np.isfinite(self._state.jobs["arrives"][cargo])]
            if len(cargo) and vehicle_of(tokens[position]) >= 0:
                routes.append(self._route(tokens[position], position, cargo))
                jobs += [self._job(job, routes[-1]) for job in cargo]
            else:
                jobs += [self._job(job, None) for job in cargo]
        operations = [operation for job in jobs for operation in self._operations(job)]
        carried = {job.job for job in jobs}
        return replace(
            base,
            jobs=(*(job for job in base.jobs if job.job not in self._numbers), *jobs),
            operations=(*(row for row in base.operations if row.job not in self._numbers), *operations),
            routes=tuple(routes),
            undelivered={},
            unserved=tuple(
                dict.fromkeys(
                    [*(job for job in base.unserved if job not in carried), *self._unserved(carried)]
                )
            ),
        )

    def _unserved(self, carried: set[str]) -> list[str]:
        optional = np.isfinite(self._tables.jobs["unserved_cost"])
        return [job for job, number in self._numbers.items() if optional[number] and job not in carried]

    def _try(self, jobs: Tokens, moves: int, heat: float, scale: float) -> None:
        most = 2 + _MOST_AT_ONCE // self._visits_a_move
        for done in range(0, moves, most):
            seed, turn = int(self._random.integers(2**31)), np.roll(jobs, -done) if done else jobs
            self._kernel(
                self._tables, self._state, self._walk, turn, min(most, moves - done), heat, scale, seed
            )

    def _adopt(self, tokens: Tokens) -> None:
        self._kernel(self._tables, self._state, self._walk, tokens, ADOPT, 0.0, 0.0, 0)

    def _best(self) -> Tokens:
        return self._walk.tokens[BEST, : self._walk.tallies[BEST]["size"]].copy()

    def _tokens(self, routes: tuple[Route, ...]) -> Tokens:
        layout, waiting = self._layout, dict(self._numbers)
        trips: list[tuple[float, list[int]]] = []
        for route in routes:
            vehicle = layout.vehicle_numbers.get((route.fleet, route.vehicle))
            depot = (
                None if vehicle is None else layout.depots.get(origin_of(layout.vehicles[vehicle][0], route))
            )
            if vehicle is not None and depot is not None:
                stops = {stop: number for number, stop in enumerate(route.stops)}
                jobs = sorted(
                    (job for job in route.jobs if job in waiting),
                    key=lambda job: stops.get(layout.cargo.places[job], 0),
                )
                if jobs:
                    trips.append((route.departs, [header(vehicle, depot, 1), *map(waiting.pop, jobs)]))
        for name, number in waiting.items():
            job, other = layout.cargo.jobs.get(name), layout.alternatives[number]
            kind = OTHER if job and other and job.via == other.via else LEFT_OUT
            trips.append(((job.departs or 0.0) if job else 0.0, [header(kind, 0, 0), number]))
        trips.sort(key=lambda trip: trip[0])
        return np.array([token for _, tokens in trips for token in tokens], np.int64)

    def _route(self, token: int, position: int, cargo: Tokens) -> Route:
        layout, trip = self._layout, self._state.trips[position]
        (fleet, vehicle), sites = layout.vehicles[vehicle_of(token)], list(layout.depots)
        jobs = tuple(layout.cargo.tasks[job].id for job in cargo)
        return Route(
            fleet=fleet.name,
            vehicle=vehicle.number,
            departs=float(trip["departs"]),
            stops=tuple(dict.fromkeys(layout.cargo.places[job] for job in jobs)),
            returns=float(trip["returns"]),
            jobs=jobs,
            origin=unless_home(fleet, sites[depot_of(token)]),
            returns_to=unless_home(fleet, sites[trip["end_depot"]]),
        )

    def _job(self, number: int, route: Route | None) -> PlannedJob:
        layout, now = self._layout, self._state.jobs[number]
        task, site = layout.cargo.tasks[number], list(layout.depots)[now["depot"]]
        way, other, arrives = layout.cargo.way(task, site), layout.alternatives[number], float(now["arrives"])
        assert way is not None
        via, departs = (other.via, arrives - other.transit) if other else (None, arrives)
        if route is not None:
            via, departs = route.fleet, route.departs
        return PlannedJob(
            task.id, site, way.outsourced, float(now["finish"] + now["delay"]), via, departs, arrives
        )

    def _operations(self, job: PlannedJob) -> Iterator[PlannedOperation]:
        layout, number = self._layout, self._numbers[job.job]
        cargo, now = layout.cargo, self._state.jobs[number]
        way = cargo.way(cargo.tasks[number], job.site)
        assert way is not None and job.finish is not None
        if layout.reschedule:
            first = self._tables.ways[number, now["depot"]]["first"]
            for stage, run in zip(way.stages, self._state.stages[first:], strict=False):
                machine = layout.machines[self._tables.options[run["option"]]["machine"]].name
                start, finish = float(run["start"] + now["delay"]), float(run["finish"] + now["delay"])
                yield PlannedOperation(job.job, stage.number, machine, start, finish)
        elif job.job in cargo.jobs and cargo.jobs[job.job].site == job.site:
            yield from cargo.operations[job.job]
        else:
            start = cargo.release(cargo.tasks[number], job.site)
            for stage in way.stages:
                option = min(stage.options, key=lambda option: option.time)
                yield PlannedOperation(
                    job.job, stage.number, option.machine, start, start := start + option.time
                )


def _moves(jobs: int, budget: Budget) -> int:
    """What the budget buys, or about what fits into its time. Each move visits every job."""
    if budget.seconds is None:
        return int(budget.work * min(_MOVES_A_PAIR * jobs**2, _MOST_VISITS / jobs))
    return int(budget.seconds * _VISITS_A_SECOND / (jobs + 20))
