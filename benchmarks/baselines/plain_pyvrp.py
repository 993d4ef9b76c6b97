"""PyVRP alone, with its own settings, on a scenario in which any site has every order's goods at once."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.solvers.cores import usable_cores

# It counts in whole numbers. Hops are rounded up, so that what it finds in time is in time.
_SCALE = 1000


def shortest(scenario: Scenario, seconds: float) -> float | None:
    """The unrounded length of the best routes of one run on each core. None if none keeps every rule."""
    spots = {row.place: (row.x, row.y) for row in scenario.places}
    places = [*(fleet.site for fleet in scenario.fleets), *(order.customer for order in scenario.orders)]
    xy = np.array([spots[place] for place in places])
    lengths = np.linalg.norm(xy[:, None] - xy, axis=2)
    data, depots = _data(scenario, xy, np.ceil(lengths * _SCALE).astype(np.int64)), len(scenario.fleets)

    def run(seed: int) -> float:
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
        paths = ([visit.idx + depots * visit.is_client() for visit in route] for route in best.routes())
        return (
            sum(lengths[hop] for path in paths for hop in pairwise(path)) if best.is_feasible() else math.inf
        )

    with ThreadPoolExecutor(usable_cores()) as pool:
        least = min(pool.map(run, range(usable_cores())))
    return float(least) if least < math.inf else None


def _data(scenario: Scenario, xy: np.ndarray, hops: np.ndarray) -> pyvrp.ProblemData:
    fleets, clients = scenario.fleets, []
    for place, order in enumerate(scenario.orders, start=len(fleets)):
        times = {
            "service_duration": fleets[0].stop_time,
            "release_time": order.release,
            "tw_early": order.opens,
        }
        times |= {"tw_late": order.due} if order.late_cost is None else {}
        scaled = {name: round((time or 0) * _SCALE) for name, time in times.items()}
        clients.append(pyvrp.Client(place, [round(order.quantity)], **scaled))
    kinds = [
        pyvrp.VehicleType(
            fleet.vehicles or len(clients),
            [round(fleet.capacity)],
            start_depot=depot,
            end_depot=depot,
            reload_depots=[depot] * (fleet.trips > 1),
            max_reloads=fleet.trips - 1,
        )
        for depot, fleet in enumerate(fleets)
    ]
    depots = [pyvrp.Depot(depot) for depot in range(len(fleets))]
    return pyvrp.ProblemData([pyvrp.Location(*spot) for spot in xy], clients, depots, kinds, [hops], [hops])
