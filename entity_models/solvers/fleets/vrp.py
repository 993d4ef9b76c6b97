"""Routes alone, for the base plan's production. PyVRP finds them, and ruin and recreate improves them.

Both know depots, capacities, mixed fleets, release times, windows, route time and reloads. They have no
prices on time, no shelf life and no calendars, so their routes are a start for the trip search.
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
from .first_routes import first_routes
from .kernel.basics import SLACK
from .kernel.records import Records
from .layout import Layout
from .recreation import Tour, recreated

# PyVRP counts in integers. The dearest hop, the largest load and the longest hop get up to this many units.
_COST_UNITS, _LOAD_UNITS, _TIME_UNITS = 200_000, 20_000, 2_000_000
_NEVER, _NO_WAY, _NOISE = 2**40, 2**30, 1e-6
# To choose between depots, each job is a location of its own, and the tables grow with their square.
_MOST_JOBS_WITH_A_CHOICE = 2_000
_SHARE_FOR_PYVRP = 0.05


def route_starts(
    layout: Layout, budget: Budget, seed: int, threads: int, known: Sequence[Route] | None = None
) -> list[tuple[Route, ...]]:
    """Routes that keep every window. If they leave orders out, also routes that serve all of them, some late.

    Depots are routed together if the layout lets cargo move between them, and else one by one.
    Routes that are `known` take the place of PyVRP's.
    """
    together = layout.any_site and len(layout.cargo.tasks) <= _MOST_JOBS_WITH_A_CHOICE
    groups = [list(layout.depots)] if together else [[site] for site in layout.depots]
    regions = [region for sites in groups if (region := _Region(layout, sites)).jobs]
    punctual: list[Route] = []
    complete: list[Route] = []
    for region, turn in zip(regions, budget.turns(len(regions)), strict=True):
        data, longest = region.data()
        first = (
            first_routes(data, turn.share(_SHARE_FOR_PYVRP), seed) if known is None else region.tours(known)
        )
        best = recreated(data, longest, first, turn, seed, threads)
        punctual += region.routes(best)
        complete += region.routes(first if _served(first) > _served(best) else best)
    return list(dict.fromkeys([tuple(punctual), tuple(complete)]))


def _served(tours: list[Tour]) -> int:
    return sum(len(trip) for tour in tours for trip in tour.trips)


@dataclass(frozen=True, slots=True)
class _Kind:
    """Vehicles that are alike and stand at one `site`.

    For each job, `costs` has what making it there costs, and `soonest` when one of them can hand it over
    by driving straight there. Both are infinite where they cannot take the job. A handover after `latest`
    would keep the vehicle out beyond its first shift.
    """

    fleet: RoutedFleet
    site: str
    vehicles: list[Vehicle]
    costs: Records
    soonest: Records
    latest: Records


class _Region:
    """Some depots, their vehicles, and the cargo that at least one of those could deliver on its own."""

    def __init__(self, layout: Layout, sites: Sequence[str]) -> None:
        self._layout, self._sites, cargo = layout, sites, layout.cargo
        self._homes = [layout.tables.depots[layout.depots[site]]["place"] for site in sites]
        planned = [cargo.jobs.get(task.id) for task in cargo.tasks]
        self._ready = np.array([(job.finish or 0.0) if job else 0.0 for job in planned])
        self._kinds = list(self._alike())
        names = {fleet.name for fleet in cargo.fleets}
        self.jobs = [
            number
            for number, job in enumerate(planned)
            if job and job.site in sites and job.via in names
            if any(kind.costs[number] < math.inf for kind in self._kinds)
        ]

    def _alike(self) -> Iterator[_Kind]:
        tables = self._layout.tables
        for fleet in self._layout.cargo.fleets:
            alike: dict[tuple[str, float, int, bool], list[Vehicle]] = {}
            for vehicle in fleet.vehicles:
                if vehicle.site in self._sites:
                    key = vehicle.site, vehicle.free, vehicle.trips, vehicle.run
                    alike.setdefault(key, []).append(vehicle)
            shift = fleet.windows[0]
            times, places = shift.network.time, tables.jobs["place"]
            for (site, free, *_), vehicles in alike.items():
                home, ways = self._homes[self._sites.index(site)], tables.ways[:, self._layout.depots[site]]
                out, back = times[home, places] / fleet.speed, times[places, home] / fleet.speed
                takes = (ways["allowed"] != 0) & (tables.jobs["load"] <= fleet.capacity + SLACK)
                takes &= np.isfinite(out + back) & (out + fleet.stop_time + back <= fleet.max_route_time)
                soonest = np.where(takes, np.maximum(self._ready, max(free, shift.start)) + out, math.inf)
                latest = shift.closes - np.where(takes, fleet.stop_time + back, 0.0)
                yield _Kind(fleet, site, vehicles, np.where(takes, ways["cost"], math.inf), soonest, latest)

    def data(self) -> tuple[pyvrp.ProblemData, list[int]]:
        """With the longest trip of each kind, which PyVRP can only limit for vehicles that make one."""
        problem, jobs, depots = (
            self._layout.cargo.problem,
            self._layout.tables.jobs[self.jobs],
            len(self._sites),
        )
        costs = np.array([kind.costs[self.jobs] for kind in self._kinds])
        least = costs.min(axis=0)
        if depots > 1:
            stops, at, extras = jobs["place"], np.arange(len(jobs)), costs - least
        else:
            stops, at = np.unique(jobs["place"], return_inverse=True)
            extras = np.zeros((len(self._kinds), len(stops)))
        keys = [_profile(kind.fleet, extra) for kind, extra in zip(self._kinds, extras, strict=True)]
        profiles = dict(zip(keys, zip(self._kinds, extras, strict=True), strict=True))
        hops = [_hops(kind.fleet, self._homes, stops, extra) for kind, extra in profiles.values()]
        fixed, hour = max(kind.fleet.cost for kind in self._kinds) / 20, problem.tolerance.hour
        scale = _Scale(
            problem.now,
            _unit([time / hour for time, _ in hops], _TIME_UNITS) * hour,
            _unit([*(cost for _, cost in hops), np.array(fixed)], _COST_UNITS),
            _unit([jobs["load"]], _LOAD_UNITS),
        )
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in range(depots + len(stops))],
            clients=[
                self._client(job, depots + int(stop), float(cost), scale)
                for job, stop, cost in zip(self.jobs, at, least, strict=True)
            ],
            depots=[pyvrp.Depot(number) for number in range(depots)],
            vehicle_types=[
                _vehicle_type(kind, self._sites.index(kind.site), list(profiles).index(key), scale)
                for kind, key in zip(self._kinds, keys, strict=True)
            ],
            distance_matrices=[_whole(np.rint(cost / scale.cost)) for _, cost in hops],
            duration_matrices=[_whole(np.ceil(time / scale.time - _NOISE)) for time, _ in hops],
        )
        return data, [scale.at_most(kind.fleet.max_route_time) for kind in self._kinds]

    def _client(self, number: int, location: int, making: float, scale: "_Scale") -> pyvrp.Client:
        """An order that cannot be on time is wanted as soon as it can come."""
        job = self._layout.tables.jobs[number]
        closes = job["due"] if job["late_rate"] + job["late_fee"] else job["deadline"]
        if all(closes <= kind.fleet.windows[0].closes for kind in self._kinds):
            closes = min(closes, max(kind.latest[number] for kind in self._kinds))
        opens, soonest = scale.since(job["opens"]), min(kind.soonest[number] for kind in self._kinds)
        prize = min(job["unserved_cost"] - making, job["other_cost"] if job["other_depot"] >= 0 else math.inf)
        return pyvrp.Client(
            location,
            delivery=[math.ceil(job["load"] / scale.load - _NOISE)],
            tw_early=opens,
            # The departure and the hop are each rounded up.
            tw_late=max(scale.until(closes), opens, scale.since(soonest) + 1),
            release_time=scale.since(self._ready[number]),
            prize=0 if prize == math.inf else min(_NEVER, max(0, round(prize / scale.cost))),
            required=prize == math.inf,
        )

    def tours(self, routes: Sequence[Route]) -> list[Tour]:
        """The routes as far as they are of this region's vehicles and cargo."""
        clients = {self._layout.cargo.tasks[job].id: client for client, job in enumerate(self.jobs)}
        tours = {
            (kind.fleet.name, vehicle.number): (Tour(number, []), vehicle.trips)
            for number, kind in enumerate(self._kinds)
            for vehicle in kind.vehicles
        }
        for route in sorted(routes, key=lambda route: route.departs):
            tour, most = tours.get((route.fleet, route.vehicle), (Tour(0, []), 0))
            if len(tour.trips) < most and (
                trip := [clients.pop(job) for job in route.jobs if job in clients]
            ):
                tour.trips.append(trip)
        return [tour for tour, _ in tours.values() if tour.trips]

    def routes(self, tours: list[Tour]) -> Iterator[Route]:
        """They have no times yet: `departs` only puts them in order."""
        cargo, idle = self._layout.cargo, [iter(kind.vehicles) for kind in self._kinds]
        for tour in tours:
            kind, vehicle = self._kinds[tour.kind], next(idle[tour.kind])
            trips = ([self.jobs[client] for client in trip] for trip in tour.trips)
            departs, site = -math.inf, unless_home(kind.fleet, kind.site)
            for numbers in filter(
                None, ([job for job in trip if kind.costs[job] < math.inf] for trip in trips)
            ):
                departs = max(departs, float(self._ready[numbers].max()))
                jobs = tuple(cargo.tasks[number].id for number in numbers)
                stops = tuple(dict.fromkeys(cargo.places[job] for job in jobs))
                yield Route(kind.fleet.name, vehicle.number, departs, stops, departs, jobs, site, site)


@dataclass(frozen=True, slots=True)
class _Scale:
    """Time zero, and the size of one of PyVRP's units. Times are rounded so that no route seems too quick."""

    now: float
    time: float
    cost: float
    load: float

    def at_most(self, span: float) -> int:
        return math.floor(min(max(span / self.time + _NOISE, 0), _NEVER))

    def until(self, time: float) -> int:
        return self.at_most(time - self.now)

    def since(self, time: float) -> int:
        return math.ceil(min(max((time - self.now) / self.time - _NOISE, 0), _NEVER))


def _unit(tables: Sequence[Records], units: int) -> float:
    """A power of ten, so that round numbers stay exact."""
    largest = max(float(np.max(table, where=np.isfinite(table), initial=0.0)) for table in tables)
    return float(10.0 ** math.ceil(math.log10(largest / units))) if largest else 1.0


def _whole(table: Records) -> "np.ndarray[Any, Any]":
    return np.minimum(table, _NO_WAY).astype(np.int64)


def _profile(fleet: RoutedFleet, extras: Records) -> tuple[object, ...]:
    """All that `_hops` reads. Vehicles that agree in it share their tables."""
    prices = fleet.distance_cost, fleet.return_cost, fleet.cost
    return fleet.windows[0].network, fleet.speed, fleet.stop_time, prices, extras.tobytes()


def _hops(
    fleet: RoutedFleet, homes: Sequence[int], stops: Records, extras: Records
) -> tuple[Records, Records]:
    """The time and cost between the depots and the stops.

    The time at a stop counts towards the hop that leaves it, and its extra cost towards the hop to it.
    """
    places, depots = np.concatenate([homes, stops]), len(homes)
    network, cells = fleet.windows[0].network, np.ix_(places, places)
    time = network.time[cells] / fleet.speed
    time[depots:] += fleet.stop_time
    cost = np.where(np.isfinite(time), network.distance[cells] * fleet.distance_cost, math.inf)
    if not fleet.distance_cost:
        cost = time * (
            fleet.return_cost or 1e-3 * (fleet.cost or 1.0) / max(time[np.isfinite(time)].max(), 1e-9)
        )
    for table in (time, cost):
        table[depots:, depots:][stops[:, None] == stops] = 0.0
    cost[:, depots:] += extras
    np.fill_diagonal(time, 0.0)
    np.fill_diagonal(cost, 0.0)
    return time, cost


def _vehicle_type(kind: _Kind, depot: int, profile: int, scale: _Scale) -> pyvrp.VehicleType:
    fleet, vehicle = kind.fleet, kind.vehicles[0]
    return pyvrp.VehicleType(
        num_available=len(kind.vehicles),
        capacity=[math.floor(min(fleet.capacity / scale.load + _NOISE, _NEVER))],
        start_depot=depot,
        end_depot=depot,
        fixed_cost=0 if vehicle.run else round(fleet.cost / scale.cost),
        tw_early=scale.since(max(vehicle.free, fleet.windows[0].start)),
        shift_duration=scale.at_most(fleet.max_route_time if vehicle.trips == 1 else math.inf),
        profile=profile,
        reload_depots=[depot] if vehicle.trips > 1 else [],
        max_reloads=vehicle.trips - 1,
    )
