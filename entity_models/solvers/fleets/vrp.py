"""Routes from PyVRP, for production as the base plan has it.

PyVRP knows capacities, mixed fleets, release times, windows, route time and reloads. It has no prices on
time, no shelf life and no calendars, so its routes are a start for the trip search and not a plan.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvrp

from ...domain.plan import Route
from ...problem.driving import unless_home
from ...problem.fleets import RoutedFleet, Vehicle
from .budget import Budget
from .districts import solve_vrp
from .kernel.records import Records
from .layout import Layout

# PyVRP counts in integers. The longest hop, the dearest hop and the largest load each become this many units.
_UNITS = 20_000
_NEVER = 2**40


def pyvrp_routes(layout: Layout, budget: Budget, seed: int, threads: int) -> tuple[Route, ...]:
    """Each depot's cargo is routed on its own, with the vehicles that stand there."""
    depots = [depot for site in layout.depots if (depot := _Depot(layout, site)).jobs and depot.kinds]
    return tuple(
        route
        for depot, turn in zip(depots, budget.turns(len(depots)), strict=True)
        for route in depot.routes(solve_vrp(depot.data(), turn, seed, threads))
    )


@dataclass(frozen=True, slots=True)
class _Kind:
    """Vehicles that are alike."""

    fleet: RoutedFleet
    profile: int
    vehicles: list[Vehicle]


class _Depot:
    def __init__(self, layout: Layout, site: str) -> None:
        self._layout, self._site, cargo = layout, site, layout.cargo
        self._fleets = [fleet for fleet in cargo.fleets if any(v.site == site for v in fleet.vehicles)]
        self.kinds = list(self._kinds())
        names = {fleet.name for fleet in cargo.fleets}
        self.jobs = [
            number
            for number, task in enumerate(cargo.tasks)
            if (job := cargo.jobs.get(task.id)) and job.site == site and job.via in names
        ]

    def _kinds(self) -> Iterator[_Kind]:
        for profile, fleet in enumerate(self._fleets):
            alike: dict[tuple[float, int, bool], list[Vehicle]] = {}
            for vehicle in fleet.vehicles:
                if vehicle.site == self._site:
                    alike.setdefault((vehicle.free, vehicle.trips, vehicle.run), []).append(vehicle)
            yield from (_Kind(fleet, profile, vehicles) for vehicles in alike.values())

    def data(self) -> pyvrp.ProblemData:
        jobs = self._layout.tables.jobs[self.jobs]
        home = self._layout.tables.depots[self._layout.depots[self._site]]["place"]
        places, locations = np.unique([home, *jobs["place"]], return_inverse=True)
        times, costs = zip(*(_hops(fleet, places, locations[0]) for fleet in self._fleets), strict=True)
        fixed, hour = (
            max(fleet.cost for fleet in self._fleets) / 20,
            self._layout.cargo.problem.tolerance.hour,
        )
        scale = _Scale(
            self._layout.cargo.problem.now,
            _unit([time / hour for time in times]) * hour,
            _unit([*costs, np.array(fixed)]),
            _unit([jobs["load"]]),
        )
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in places],
            clients=[
                self._client(job, int(at), scale) for job, at in zip(self.jobs, locations[1:], strict=True)
            ],
            depots=[pyvrp.Depot(int(locations[0]))],
            vehicle_types=[_vehicle_type(kind, scale) for kind in self.kinds],
            distance_matrices=[_whole(cost / scale.cost) for cost in costs],
            duration_matrices=[_whole(time / scale.time) for time in times],
        )

    def _client(self, number: int, location: int, scale: "_Scale") -> pyvrp.Client:
        job, cargo = self._layout.tables.jobs[number], self._layout.cargo
        ready = cargo.jobs[cargo.tasks[number].id].finish or 0.0
        home = self._layout.tables.depots[self._layout.depots[self._site]]["place"]
        direct = self._layout.tables.hops[0, home, job["place"]]["time"] / self._fleets[0].speed
        closes = job["due"] if job["late_rate"] + job["late_fee"] else job["deadline"]
        prize = min(job["unserved_cost"], job["other_cost"] if job["other_depot"] >= 0 else math.inf)
        return pyvrp.Client(
            location,
            delivery=[math.ceil(job["load"] / scale.load - 1e-6)],
            tw_early=scale.moment(job["opens"]),
            tw_late=scale.moment(max(closes, job["opens"], ready + direct)) + 1,
            release_time=scale.moment(ready),
            prize=0 if prize == math.inf else min(_NEVER, round(prize / scale.cost)),
            required=prize == math.inf,
        )

    def routes(self, solution: pyvrp.Solution) -> Iterator[Route]:
        """They have no times yet: `departs` only puts them in order."""
        cargo, idle = self._layout.cargo, [iter(kind.vehicles) for kind in self.kinds]
        for tour in solution.routes():
            fleet, vehicle = self.kinds[tour.vehicle_type()].fleet, next(idle[tour.vehicle_type()])
            trips: dict[int, list[str]] = {}
            for visit in tour:
                if visit.is_client():
                    trips.setdefault(visit.trip, []).append(cargo.tasks[self.jobs[visit.idx]].id)
            departs = -math.inf
            for jobs in trips.values():
                departs = max(departs, *(cargo.jobs[job].finish or 0.0 for job in jobs))
                stops = tuple(dict.fromkeys(cargo.places[job] for job in jobs))
                site = unless_home(fleet, self._site)
                yield Route(fleet.name, vehicle.number, departs, stops, departs, tuple(jobs), site, site)


@dataclass(frozen=True, slots=True)
class _Scale:
    """Time zero, and the size of one of PyVRP's units."""

    now: float
    time: float
    cost: float
    load: float

    def span(self, time: float) -> int:
        return round(min(max(time / self.time, 0), _NEVER))

    def moment(self, time: float) -> int:
        return self.span(time - self.now)


def _unit(tables: Sequence[Records]) -> float:
    """A power of ten, so that round numbers stay exact."""
    largest = max(float(np.max(table, where=np.isfinite(table), initial=0.0)) for table in tables)
    return float(10.0 ** math.ceil(math.log10(largest / _UNITS))) if largest else 1.0


def _whole(table: Records) -> "np.ndarray[Any, Any]":
    return np.rint(np.minimum(table, 1_000 * _UNITS)).astype(np.int64)


def _hops(fleet: RoutedFleet, places: Records, home: int) -> tuple[Records, Records]:
    """The time and cost between the places. The time at a stop counts towards the hop that leaves it."""
    network, cells = fleet.windows[0].network, np.ix_(places, places)
    time = network.time[cells] / fleet.speed + fleet.stop_time
    time[home] -= fleet.stop_time
    cost = np.where(np.isfinite(time), network.distance[cells] * fleet.distance_cost, math.inf)
    if not fleet.distance_cost:
        cost = time * (
            fleet.return_cost or 1e-3 * (fleet.cost or 1.0) / max(time[np.isfinite(time)].max(), 1e-9)
        )
    np.fill_diagonal(time, 0.0)
    np.fill_diagonal(cost, 0.0)
    return time, cost


def _vehicle_type(kind: _Kind, scale: _Scale) -> pyvrp.VehicleType:
    fleet, vehicle = kind.fleet, kind.vehicles[0]
    return pyvrp.VehicleType(
        num_available=len(kind.vehicles),
        capacity=[math.floor(min(fleet.capacity / scale.load + 1e-6, _NEVER))],
        fixed_cost=0 if vehicle.run else round(fleet.cost / scale.cost),
        tw_early=scale.moment(vehicle.free),
        shift_duration=scale.span(fleet.max_route_time if vehicle.trips == 1 else math.inf),
        profile=kind.profile,
        reload_depots=[0] if vehicle.trips > 1 else [],
        max_reloads=vehicle.trips - 1,
    )
