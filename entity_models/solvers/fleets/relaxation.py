"""Problems in which each fleet is a courier: no slower and no dearer than any of its trips can be."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...problem.fleets import Network, RoutedFleet
from ...problem.model import Carrier, Leg, Problem, Task

Matrix = NDArray[np.float64]


def as_couriers(problem: Problem) -> Problem:
    """The problem with a courier of the same name for each fleet that can still run."""
    load = sum(task.load for task in problem.tasks.values())
    couriers = [
        Carrier(fleet.name, tuple(_legs(fleet, load)), earliest=_first_departure(fleet), shared=False)
        for fleet in problem.fleets
        if fleet.vehicles and fleet.windows
    ]
    return replace(problem, carriers=(*problem.carriers, *couriers), fleets=())


def for_production(problem: Problem) -> Problem:
    """A guide for the first production plan, in which a price on the last return hurries the machines."""
    plants = dict(problem.plants)
    for fleet in problem.fleets:
        plant = plants[fleet.site]
        plants[fleet.site] = replace(plant, makespan_cost=plant.makespan_cost + fleet.return_cost)
    return replace(as_couriers(problem), plants=plants)


def for_bound(problem: Problem) -> Problem:
    """No plan of the problem costs less than the best plan of this one."""
    return replace(as_couriers(problem), tasks={name: _relaxed(task) for name, task in problem.tasks.items()})


def networks_of(fleet: RoutedFleet) -> list[Network]:
    return list(dict.fromkeys(window.network for window in fleet.windows))


def _relaxed(task: Task) -> Task:
    """A vehicle can wait on its way, which a courier cannot, and its batch can outlive a single job."""
    due = task.due and replace(task.due, early_rate=0.0, early_fee=0.0)
    return replace(task, due=due, waiting={}, shelf_life=math.inf if task.batch_life else task.shelf_life)


def _first_departure(fleet: RoutedFleet) -> float:
    return max(fleet.windows[0].start, min(vehicle.free for vehicle in fleet.vehicles))


def _legs(fleet: RoutedFleet, all_load: float) -> Iterator[Leg]:
    """Each unit of load pays its share of a full vehicle that drives straight there and back."""
    networks = networks_of(fleet)
    places = networks[0].places
    time = np.minimum.reduce([network.time for network in networks])
    distance = np.minimum.reduce([np.where(n.time < math.inf, n.distance, math.inf) for n in networks])
    toll = np.minimum.reduce([np.where(n.time < math.inf, n.toll, math.inf) for n in networks])
    back = _shortest(distance.T, [places[depot] for depot in fleet.depots])
    paid = any(vehicle.run for vehicle in fleet.vehicles)
    a_trip = 0.0 if paid else fleet.cost / max(vehicle.trips for vehicle in fleet.vehicles)
    room = min(fleet.capacity, all_load) or math.inf
    for depot in fleet.depots:
        times, out, tolls = (_shortest(table, [places[depot]]) for table in (time, distance, toll))
        for place, index in places.items():
            if place != depot and times[index] + back[index] < math.inf:
                share = (a_trip + fleet.distance_cost * (out[index] + back[index])) / room
                yield Leg(
                    depot, place, float(times[index]) / fleet.speed, unit_cost=float(share + tolls[index])
                )


def _shortest(table: Matrix, sources: list[int]) -> Matrix:
    """A chain of hops can beat a direct one, since each hop is the quickest way and not the cheapest."""
    best: Matrix = table[sources].min(axis=0)
    while ((better := (best[:, None] + table).min(axis=0)) < best * (1 - 1e-12)).any():
        best = np.minimum(best, better)
    return best
