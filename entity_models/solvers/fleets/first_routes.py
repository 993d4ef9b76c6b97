"""Runs PyVRP. It lets routes break rules at a price, so it finds its way to those that break few or none."""

import warnings
from dataclasses import dataclass

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import NeighbourhoodParams, PerturbationParams

from ..pulse import pulse
from .budget import Budget
from .recreation import Tour

# An iteration takes time in proportion to the clients. A `work` of 1 buys this many times clients.
_CLIENTS_A_WORK, _CLIENTS_A_SECOND = 1_000_000, 250_000
# PyVRP's defaults are for runs of minutes. These let a search of a second or less settle.
_ITERATIONS_A_MEMORY, _NEIGHBOURS, _PERTURBATIONS = 25, 20, 15
# PyVRP sets room aside for this many solutions before it starts.
_LONGEST_MEMORY = 20_000


@dataclass
class _Penalties(pyvrp.PenaltyParams):
    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        """At first, one client too many on a vehicle costs about as much as a vehicle of its own."""
        cells = np.ix_([depot.location for depot in data.depots()], [c.location for c in data.clients()])
        costs, times = (
            np.min([matrix(profile)[cells] for profile in range(data.num_profiles)], axis=(0, 1))
            for matrix in (data.distance_matrix, data.duration_matrix)
        )
        cost = 3 * costs.mean() + data.vehicle_type(0).fixed_cost + 1
        load = np.mean([client.delivery[0] for client in data.clients()]) + 1
        return [float(cost / load)], float(10 * cost / (times.mean() + 1)), self.max_penalty


class _Latest(pyvrp.IteratedLocalSearchCallbacks):
    """Until PyVRP finds a feasible solution, the one that it calls best is its start."""

    solution: pyvrp.Solution | None = None

    def on_iteration(self, current: pyvrp.Solution, *_: object, **__: object) -> None:
        self.solution = current
        pulse()


def first_routes(data: pyvrp.ProblemData, budget: Budget, seed: int) -> list[Tour]:
    """They may be late or overloaded, where the vehicles cannot serve all clients or time was short."""
    seconds, latest = budget.seconds, _Latest()
    clients = _CLIENTS_A_WORK * budget.work if seconds is None else _CLIENTS_A_SECOND * seconds
    iterations = int(clients / max(data.num_clients, 100))
    memory = 1 + min(iterations // _ITERATIONS_A_MEMORY, _LONGEST_MEMORY)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=memory, callbacks=latest),
        penalty=_Penalties(solutions_between_updates=50, min_penalty=1e-5),
        neighbourhood=NeighbourhoodParams(num_neighbours=_NEIGHBOURS),
        perturbation=PerturbationParams(1, _PERTURBATIONS),
    )
    steps = budget.progress(iterations)
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        best = pyvrp.solve(data, lambda _: next(steps, None) is None, seed, False, params=params).best
    found = best if best.is_feasible() else latest.solution or best
    return [tour for route in found.routes() if (tour := _tour(route)).trips]


def _tour(route: pyvrp.Route) -> Tour:
    trips: dict[int, list[int]] = {}
    for visit in route:
        if visit.is_client():
            trips.setdefault(visit.trip, []).append(visit.idx)
    return Tour(route.vehicle_type(), list(trips.values()))
