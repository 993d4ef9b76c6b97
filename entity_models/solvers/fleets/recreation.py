"""Improves the routes that PyVRP found, by the compiled ruin and recreate."""

from collections.abc import Sequence
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np
import pyvrp

from ..compiled.native import dtype_of
from ..compiled.rows import Array, Rows, blank
from ..cores import Threads
from ..pulse import pulse
from .budget import Budget
from .ruin import state as rows
from .ruin.entry import ADOPT, load_kernel
from .ruin.state import NEVER, NONE

# What a `work` of 1 buys.
_STEPS_A_CLIENT, _MOST_STEPS = 1_500, 600_000
_STEPS_A_SECOND, _STEPS_A_CLIENT_FOR_FULL_HEAT = 100_000, 200
_MOST_AT_ONCE, _LEAST_TEMPERATURES = 500, 8
_REACH, _ROWS_AT_ONCE = 100, 500
# Temperatures are shares of the mean cost of a hop between two clients in the first routes.
_HOT, _COLD = 2.0, 0.04
# A client that must be served is worth this many of the dearest trips to a single one.
_TRIPS_FOR_A_CLIENT = 20


class Tour(NamedTuple):
    """A vehicle's kind, and the clients on each of its trips."""

    kind: int
    trips: list[list[int]]


def recreated(
    data: pyvrp.ProblemData, longest: Sequence[int], start: list[Tour], budget: Budget, seed: int, cores: int
) -> list[Tour]:
    """`longest` limits the trips of each kind. The answer breaks no rule, but may leave clients out."""
    given = _given(data, longest)
    searches = [_Search(given, start, seed + number) for number in range(cores if budget.timed else 1)]
    if len(searches) == 1:
        searches[0].anneal(budget, Event())
    else:
        with Threads(cores) as threads:
            threads.map(partial(_Search.anneal, budget=budget, stopped=threads.stopped), searches)
    return min(searches, key=lambda search: search.cost).tours()


class _Search:
    def __init__(self, given: dict[str, Array], start: list[Tour], seed: int) -> None:
        clients, kinds = len(given["clients"]), given["kinds"]
        vehicles = blank(rows.Vehicle, kinds["end"][-1])
        vehicles["kind"] = np.repeat(np.arange(len(kinds)), kinds["end"] - kinds["first"])
        by_client = {"links": rows.Link, "best_links": rows.Link, "calls": rows.Call, "trips": rows.Trip}
        by_client |= {"noted": rows.Noted, "waiting": rows.Waiting}
        self._tables = given | {name: blank(row, clients) for name, row in by_client.items()}
        self._tables |= {"vehicles": vehicles, "changed": blank(rows.Changed, len(vehicles))}
        self._state, self._random = blank(rows.State, 1), np.random.default_rng(seed)
        settings = {name: table.ctypes.data for name, table in self._tables.items()} | {
            "client_count": clients,
            "kind_count": len(kinds),
            "vehicle_count": len(vehicles),
            "place_count": given["hops"].shape[1],
            "reach": given["neighbours"].shape[1],
            "best_cost": NEVER,
        }
        for name, value in settings.items():
            self._state[name] = value
        self._link(start)
        self._run(ADOPT, 0.0)

    @property
    def cost(self) -> int:
        return int(self._state["best_cost"][0])

    def anneal(self, budget: Budget, stopped: Event) -> None:
        links, hops = self._tables["links"], self._tables["calls"]["hop_cost"]
        between = hops[(links["vehicle"] != NONE) & ~links["leads"]]
        remoteness = self._tables["clients"]["remoteness"]
        # A hop that a vehicle cannot make has a huge cost, which says nothing of the others.
        scale = float(
            np.minimum(between, 2 * remoteness.max()).mean() if between.any() else remoteness.mean()
        )
        seconds = budget.seconds
        steps = budget.work * min(_STEPS_A_CLIENT * len(links), _MOST_STEPS)
        steps = steps if seconds is None else seconds * _STEPS_A_SECOND
        at_once = int(min(_MOST_AT_ONCE, 1 + steps / _LEAST_TEMPERATURES))
        # A short search starts cooler, as it has less time to make up for the worse routes that it accepts.
        hot = max(_COLD, _HOT * min(1.0, steps / (_STEPS_A_CLIENT_FOR_FULL_HEAT * len(links))))
        for progress in budget.progress(round(steps / at_once)):
            if stopped.is_set():
                return
            pulse()
            self._run(at_once, scale * hot * (_COLD / hot) ** progress)

    def tours(self) -> list[Tour]:
        links, tours = self._tables["best_links"], []
        served = np.flatnonzero(links["vehicle"] != NONE)
        for client in np.setdiff1d(served, links["next"][served]).tolist():
            tours.append(Tour(int(self._tables["vehicles"]["kind"][links["vehicle"][client]]), []))
            while client != NONE:
                if links["leads"][client]:
                    tours[-1].trips.append([])
                tours[-1].trips[-1].append(client)
                client = int(links["next"][client])
        return tours

    def _link(self, tours: list[Tour]) -> None:
        links, vehicles = self._tables["links"], self._tables["vehicles"]
        links["vehicle"] = vehicles["first"] = NONE
        idle = self._tables["kinds"]["first"].copy()
        for kind, trips in tours:
            clients = [client for trip in trips for client in trip]
            links["vehicle"][clients], links["next"][clients] = idle[kind], [*clients[1:], NONE]
            links["leads"][[trip[0] for trip in trips]] = True
            vehicles["first"][idle[kind]] = clients[0]
            idle[kind] += 1

    def _run(self, steps: int, temperature: float) -> None:
        load_kernel()(self._state.ctypes.data, steps, temperature, int(self._random.integers(2**31)))


def _given(data: pyvrp.ProblemData, longest: Sequence[int]) -> dict[str, Array]:
    """The tables that the searches share."""
    hops = np.zeros((data.num_profiles, data.num_locations, data.num_locations), dtype_of(rows.Hop))
    hops["cost"], hops["time"] = data.distance_matrices(), data.duration_matrices()
    kinds, first = Rows(rows.Kind), 0
    for kind, limit in zip(data.vehicle_types(), longest, strict=True):
        home, table = data.depot(kind.start_depot).location, kind.profile * hops[0].size
        terms = kind.capacity[0], kind.fixed_cost, kind.tw_early, kind.max_reloads + 1, limit
        kinds.add(home, table, *terms, first, first := first + kind.num_available)
    clients = _clients(data, hops)
    return {
        "clients": clients,
        "kinds": kinds.array(),
        "hops": hops,
        "hops_to": np.ascontiguousarray(hops.transpose(0, 2, 1)),
        "neighbours": _neighbours(clients, hops),
    }


def _clients(data: pyvrp.ProblemData, hops: Array) -> Array:
    found = Rows(rows.Client)
    for c in data.clients():
        found.add(
            c.location,
            c.delivery[0],
            c.tw_early,
            min(c.tw_late, NEVER),
            c.release_time,
            c.prize,
            c.required,
            0,
        )
    clients, kinds = found.array(), data.vehicle_types()
    outward = [hops["cost"][k.profile, data.depot(k.start_depot).location, clients["place"]] for k in kinds]
    clients["remoteness"] = np.min(outward, axis=0)
    dearest = 2 * clients["remoteness"].max() + max(kind.fixed_cost for kind in kinds)
    clients["prize"][clients["required"]] = _TRIPS_FOR_A_CLIENT * (dearest + clients["prize"].max() + 1)
    return clients


def _neighbours(clients: Array, hops: Array) -> Array:
    """For each client: itself, and then those that are quickest to reach."""
    places, blocks = clients["place"], []
    for first in range(0, len(clients), _ROWS_AT_ONCE):
        block = np.arange(first, min(len(clients), first + _ROWS_AT_ONCE))
        apart = hops["time"][0][places[block, None], places]
        apart[block - first, block] = -1
        blocks.append(np.argsort(apart, axis=1, kind="stable")[:, :_REACH])
    return np.concatenate(blocks).astype(np.int64)
