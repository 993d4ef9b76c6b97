"""Runs PyVRP: on the whole of a small problem, and district by district on a large one.

One of its iterations takes time in proportion to the clients but changes only a few routes, so a few
neighbouring routes at a time get further in the same time, and can use every core.
"""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import NeighbourhoodParams, PerturbationParams
from pyvrp.stop import MaxIterations

from ..cores import Threads
from .budget import Budget

_DISTRICT_CLIENTS, _DISTRICT_ROUTES, _PASSES = 100, 4, 12
# The iterations that a `work` of 1 buys, and about how many iterations times clients take a second.
_ITERATIONS, _CLIENTS_A_SECOND = 2_500, 250_000
# PyVRP's defaults are for runs of minutes. These let a search of a second or less settle.
_ITERATIONS_A_MEMORY, _NEIGHBOURS, _PERTURBATIONS = 25, 20, 15
# PyVRP sets room aside for this many solutions before it starts.
_LONGEST_MEMORY = 20_000


def solve_vrp(data: pyvrp.ProblemData, budget: Budget, seed: int, cores: int) -> pyvrp.Solution:
    quiet = warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning)
    with quiet, Threads(cores) as threads:
        if data.num_clients < 2 * _DISTRICT_CLIENTS:
            seeds = range(seed, seed + (cores if budget.timed else 1))
            solutions = threads.map(lambda seed: _solve(data, None, budget, seed, threads.stopped), seeds)
            return min(solutions, key=pyvrp.CostEvaluator([0], 0, 0).cost)
        solution, rng = (
            _solve(data, None, budget.share(0.05), seed, threads.stopped),
            np.random.default_rng(seed),
        )
        for turn in budget.turns(_PASSES):
            if not turn.spent:
                solution = _improve(data, solution, turn, rng, threads)
        return solution


@dataclass
class _Penalties(pyvrp.PenaltyParams):
    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        """At first, one client too many on a vehicle costs about as much as a vehicle of its own."""
        home, places = data.depot(0).location, [client.location for client in data.clients()]
        cost = 3 * data.distance_matrix(0)[home, places].mean() + data.vehicle_type(0).fixed_cost + 1
        load = np.mean([client.delivery[0] for client in data.clients()]) + 1
        time = data.duration_matrix(0)[home, places].mean() + 1
        return [float(cost / load)], float(10 * cost / time), self.max_penalty


def _solve(
    data: pyvrp.ProblemData, start: pyvrp.Solution | None, budget: Budget, seed: int, stopped: Event
) -> pyvrp.Solution:
    seconds = budget.seconds
    iterations = int(
        _ITERATIONS * budget.work if seconds is None else seconds * _CLIENTS_A_SECOND / data.num_clients
    )
    memory = 1 + min(iterations // _ITERATIONS_A_MEMORY, _LONGEST_MEMORY)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=memory),
        penalty=_Penalties(solutions_between_updates=50, min_penalty=0.001),
        neighbourhood=NeighbourhoodParams(num_neighbours=_NEIGHBOURS),
        perturbation=PerturbationParams(1, _PERTURBATIONS),
    )
    enough = MaxIterations(iterations)

    def stop(best_cost: int) -> bool:
        return stopped.is_set() or (budget.spent if budget.timed else enough(best_cost))

    return pyvrp.solve(data, stop, seed, collect_stats=False, params=params, initial_solution=start).best


def _improve(
    data: pyvrp.ProblemData,
    solution: pyvrp.Solution,
    budget: Budget,
    rng: np.random.Generator,
    threads: Threads,
) -> pyvrp.Solution:
    groups, seed = list(_split(data, solution.routes(), rng)), int(rng.integers(2**31))
    used = Counter(route.vehicle_type() for route in solution.routes())
    spare = [
        (kind.num_available - used[n]) // max(1, len(groups)) for n, kind in enumerate(data.vehicle_types())
    ]

    def improve(number: int) -> list[pyvrp.Route]:
        share = budget.share(min(1.0, threads.count / (len(groups) - number))) if budget.timed else budget
        return (
            groups[number]
            if share.spent
            else _improve_district(data, groups[number], spare, share, seed, threads.stopped)
        )

    return pyvrp.Solution(
        data, [route for routes in threads.map(improve, range(len(groups))) for route in routes]
    )


def _clients(route: pyvrp.Route) -> list[int]:
    return [visit.idx for visit in route if visit.is_client()]


def _split(
    data: pyvrp.ProblemData, routes: Sequence[pyvrp.Route], rng: np.random.Generator
) -> Iterator[list[pyvrp.Route]]:
    """Each district grows from a random route, by adding the routes that are nearest to it."""
    times = data.duration_matrix(0)
    places = [[data.client(client).location for client in _clients(route)] for route in routes]
    left = list(range(len(routes)))
    while left:
        reach = times[places[rng.choice(left)]].min(axis=0)
        left = [number for _, number in sorted((reach[places[number]].mean(), number) for number in left)]
        sizes = np.cumsum([len(places[number]) for number in left])
        count = max(_DISTRICT_ROUTES, int(np.searchsorted(sizes, _DISTRICT_CLIENTS)) + 1)
        count = count if len(left) >= 1.5 * count else len(left)
        yield [routes[number] for number in left[:count]]
        left = left[count:]


def _improve_district(
    whole: pyvrp.ProblemData,
    routes: list[pyvrp.Route],
    spare: Sequence[int],
    budget: Budget,
    seed: int,
    stopped: Event,
) -> list[pyvrp.Route]:
    """The district has its routes' vehicles, and its share of the `spare` ones of each kind."""
    clients = [client for route in routes for client in _clients(route)]
    used = Counter(route.vehicle_type() for route in routes)
    counts = {kind: count for kind, more in enumerate(spare) if (count := used[kind] + min(more, 2))}
    part, kinds = _part(whole, clients, counts), list(counts)
    numbers = {client: number for number, client in enumerate(clients)}
    start = [_renumbered(part, route, numbers, kinds.index(route.vehicle_type())) for route in routes]
    best = _solve(part, pyvrp.Solution(part, start), budget, seed, stopped)
    names = dict(enumerate(clients))
    return [_renumbered(whole, route, names, kinds[route.vehicle_type()]) for route in best.routes()]


def _part(whole: pyvrp.ProblemData, numbers: Sequence[int], counts: Mapping[int, int]) -> pyvrp.ProblemData:
    clients = [whole.client(number) for number in numbers]
    places, at = np.unique([whole.depot(0).location, *(c.location for c in clients)], return_inverse=True)
    cells, profiles = np.ix_(places, places), range(whole.num_profiles)
    return pyvrp.ProblemData(
        locations=[whole.location(place) for place in places],
        clients=[_moved(client, int(location)) for client, location in zip(clients, at[1:], strict=True)],
        depots=[pyvrp.Depot(int(at[0]))],
        vehicle_types=[whole.vehicle_type(kind).replace(count) for kind, count in counts.items()],
        distance_matrices=[whole.distance_matrix(profile)[cells] for profile in profiles],
        duration_matrices=[whole.duration_matrix(profile)[cells] for profile in profiles],
    )


def _moved(client: pyvrp.Client, location: int) -> pyvrp.Client:
    return pyvrp.Client(
        location,
        delivery=client.delivery,
        tw_early=client.tw_early,
        tw_late=client.tw_late,
        release_time=client.release_time,
        prize=client.prize,
        required=client.required,
    )


def _renumbered(
    data: pyvrp.ProblemData, route: pyvrp.Route, numbers: Mapping[int, int], kind: int
) -> pyvrp.Route:
    visits = [pyvrp.Activity(v.type, numbers[v.idx] if v.is_client() else v.idx) for v in list(route)[1:-1]]
    return pyvrp.Route(data, visits, kind)
