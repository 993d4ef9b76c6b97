"""A lower bound that counts the queues at machines, and the waiting that sharing a vehicle brings.

It is a Lagrangian relaxation. Orders may use a machine at the same time, but each pays a price for each tick
of it, and all prices are paid back once. No plan costs less than that, whatever the prices are. They rise
where orders crowd.
"""

import math
import time
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...domain.plan import Plan
from ..compiled.rows import Array, blank
from ..pulse import pulse
from .grid import common_length
from .kernel.paths import NONE, Cell, load_kernel
from .loading import Demand, Departure, least_loading, scarce_kinds
from .offers import Offers, fixed_cost, least_time
from .ticks import Network

# What a `work` of 1 buys for up to so many tasks: steps tried at a tick, and columns for the vehicles.
_TASKS, _TRIES, _COLUMNS = 100, 4e7, 2_500
# Beyond that many tasks, the columns grow by up to this further factor.
_MOST_MORE_COLUMNS = 2.0
# A round of prices takes as long as this many tries, beyond its own.
_TRIES_A_ROUND, _LEAST_ROUNDS = 10_000, 150
# Limits on the ticks, and on the cells of any table.
_LONGEST, _MOST_CELLS = 20_000, 5e6
# Ticks for the mean operation: with fewer, rounding loses too much, and more gain nothing.
_FEWEST_TICKS, _MOST_TICKS = 2, 60
# Subgradient steps: the newest paths' weight in the direction, and a step that shrinks when none pays.
_NEWEST, _FIRST_STEP, _LEAST_STEP, _SHRINKING, _PATIENCE = 0.3, 0.3, 2e-3, 0.6, 12
# A direction this short means that the prices have settled. A step along it would be huge.
_SHORTEST_DIRECTION = 1e-3
# Prices are paid and paid back in floating point, so this share more is paid back to cover its errors.
_ROUNDING = 1e-11
_WHOLE_VEHICLES_UP_TO = 200
# The ticks go on to the last due date, but to no more than this many times the plan's length.
_BEYOND_THE_PLAN = 1.5


class _Ride(NamedTuple):
    """An order's deliveries on one `kind` of vehicle, of which it pays a `share`, or on any other."""

    row: int
    order: int
    kind: int | None
    share: float


def queue_bound(
    offers: Offers, vehicles: list[int], cost: float, plan: Plan, work: float, deadline: float
) -> float:
    """How much more than `offers.least_cost()` any plan costs. The `plan` in hand has this `cost`."""
    size = max(1.0, len(offers.problem.tasks) / _TASKS)
    work *= math.sqrt(size)
    network = _network(offers, plan, work)
    if network is None:
        return 0.0
    least, prices = sum(map(offers.least_cost_of, network.trees)), _Prices(network)
    half_time = (time.monotonic() + deadline) / 2
    bound = prices.settle(least + cost - offers.least_cost(), work * _TRIES, half_time)
    if bound == math.inf:
        return 0.0  # The plan in hand exists, so only a rounding error can have ruled all plans out.
    # With too few columns, orders that leave hours apart would seem to share a vehicle.
    columns = work * _COLUMNS * min(size, _MOST_MORE_COLUMNS)
    shared = _with_vehicles(offers, vehicles, network, prices, columns, deadline)
    return float(max(bound - least, shared - least, 0.0))


def _network(offers: Offers, plan: Plan, work: float) -> Network | None:
    """On the finest grid that the work allows. None if that is too coarse, or an order may be given up."""
    problem, rows = offers.problem, [offer for rows in offers.of.values() for offer in rows]
    makings = {id(offer.making): offer.making for offer in rows}.values()
    times = [
        least_time(problem.plants[making.way.site].machines, option)
        for making in makings
        for stage in making.way.stages
        for option in stage.options
    ]
    if offers.may_give_up or not any(times) or any(offer.travel + offer.margin < 0 for offer in rows):
        return None
    origin, mean = min(making.starts[0] for making in makings), sum(times) / len(times)
    departures = {job.job: job.departs or origin for job in plan.jobs}
    dates = [task.due.due - origin for task in problem.tasks.values() if task.due]
    length = max(max(departures.values(), default=origin) - origin, mean)
    length = max(length, min(max(dates), _BEYOND_THE_PLAN * length))
    # An order is tried from its first start until about when it leaves in the plan.
    spans = (
        departures[tree.root] - min(offer.making.starts[0] for offer in offers.of[tree.tasks[-1].id])
        for tree in offers.trees
        if tree.possible and tree.root in departures
    )
    tries = max(sum(spans) / len(offers.trees), mean) * (len(times) + len(rows)) * _LEAST_ROUNDS
    finest = max(tries / (work * _TRIES), mean / _MOST_TICKS, length / _LONGEST)
    # The ticks are a multiple of the operations' common length, or the least part of it that the dates need.
    unit = common_length(times, problem.tolerance) or finest
    exact = common_length([*times, *dates, *(offer.travel for offer in rows)], problem.tolerance) or 0.0
    tick = exact if exact >= finest else unit * math.ceil(finest / unit)
    machines = sum(len(plant.machines) for plant in problem.plants.values())
    if (tick * _FEWEST_TICKS > mean and tick != exact) or machines * length / tick > _MOST_CELLS:
        return None
    network = Network(offers, origin, tick, math.ceil(length / tick) + 1)
    fits = network.trees and math.prod(_Prices.shape(network.orders.array())) <= _MOST_CELLS
    return network if fits else None


class _Prices:
    """`best` has the prices of the highest bound so far, by machine and tick."""

    def __init__(self, network: Network) -> None:
        orders, sources = network.orders.array(), np.array(network.sources, np.int64)
        ticks, nodes = self.shape(orders)
        scratch = blank(Cell, ticks * nodes).reshape(ticks, nodes), np.full(nodes, NONE, np.int64)
        self._tables = orders, network.nodes.array(), network.steps.array(), sources, *scratch
        self._kernel = load_kernel()
        self.best = np.zeros((len(network.machines), network.count))

    @staticmethod
    def shape(orders: Array) -> tuple[int, int]:
        return int(orders["last"].max()) + 1, int((orders["end_node"] - orders["first_node"]).max())

    def settle(self, target: float, tries: float, deadline: float) -> float:
        """Raises the bound towards the cost of a plan, and returns it."""
        prices, (value, direction, _) = self.best, self._try(self.best)
        bound, step, failures = value, _FIRST_STEP, 0
        while bound < target and step > _LEAST_STEP and tries > 0 and time.monotonic() < deadline:
            pulse()
            free = np.where((prices > 0) | (direction > 0), direction, 0.0)
            if (square := np.square(free).sum()) < _SHORTEST_DIRECTION**2:
                break
            prices = np.maximum(prices + step * (target - value) / square * free, 0.0)
            value, excess, tried = self._try(prices)
            direction = (1 - _NEWEST) * direction + _NEWEST * excess
            tries -= tried + _TRIES_A_ROUND + 2 * prices.size
            if value > bound:
                self.best, bound, failures = prices, value, 0
            elif (failures := failures + 1) == _PATIENCE:
                step, failures = step * _SHRINKING, 0
        return bound

    def deliveries(self, rows: Array, margin: float) -> Array:
        """What each order costs at the best prices, by the row of its last step and the tick."""
        table = np.full((rows.max() + 1, self.best.shape[1] + 1), math.inf)
        self._call(self.best, rows, table, margin)
        return table

    def _try(self, prices: Array) -> tuple[float, Array, int]:
        """The bound, by how many orders each tick is overbooked, and the steps tried."""
        return self._call(prices, np.zeros(0, np.int64), np.zeros((0, 0)), 0.0)

    def _call(self, prices: Array, rows: Array, table: Array, margin: float) -> tuple[float, Array, int]:
        paid, used = np.zeros((2, len(prices), prices.shape[1] + 1))
        np.cumsum(prices, axis=1, out=paid[:, 1:])
        total, tried = self._kernel(*self._tables, paid, used, rows, table, margin)
        return total - _paid_back(prices), used.cumsum(axis=1)[:, :-1] - 1.0, tried


def _paid_back(prices: Array) -> float:
    return float(prices.sum()) * (1 + _ROUNDING)


def _with_vehicles(
    offers: Offers, vehicles: list[int], network: Network, prices: _Prices, columns: float, deadline: float
) -> float:
    """At the same prices, orders pay for whole departures instead of their shares of a full vehicle."""
    kinds, rows = _kinds_for_orders(offers), np.zeros(len(network.steps), np.int64)
    rides: dict[tuple[int, int | None], _Ride] = {}
    for order, deliveries in enumerate(network.deliveries):
        for step, offer in deliveries:
            kind = kinds.get(id(offer.carrier))
            ride = _Ride(len(rides), order, kind, 0.0 if kind is None else offer.share)
            rows[step] = rides.setdefault((order, kind), ride).row
    fees = [fixed_cost(offers.problem.carriers[kind]) for _, kind in rides if kind is not None]
    if not fees or len(rides) > min(columns, _MOST_CELLS / network.count):
        return -math.inf
    # Rather than pay this much more than its least, an order would take a vehicle for itself.
    margin = max(fees) if min(fees) > 0 else math.inf
    table = prices.deliveries(rows, margin + max(ride.share for ride in rides.values()))
    costs = _by_departure(network, list(rides.values()), table, margin, columns)
    loads = (tree.tasks[0].load for tree in network.trees)
    demands, whole = Counter(map(Demand.of, loads, costs)), sum(map(len, costs)) <= _WHOLE_VEHICLES_UP_TO
    loading = least_loading(offers.problem, vehicles, demands, deadline, whole=whole)
    return sum(min(own.values()) for own in costs) + loading - _paid_back(prices.best)


def _kinds_for_orders(offers: Offers) -> dict[int, int]:
    """The scarce kinds that no part pays a share of, and whose cargo all leaves its site at one time."""
    tasks, carriers = offers.problem.tasks.values(), offers.problem.carriers
    for_parts = {id(offer.carrier) for task in tasks if task.parent for offer in offers.of[task.id]}
    return {
        identity: kind
        for identity, kind in scarce_kinds(offers).items()
        if identity not in for_parts and len({leg.lead for leg in carriers[kind].legs}) == 1
    }


def _by_departure(
    network: Network, rides: list[_Ride], table: Array, margin: float, columns: float
) -> list[dict[Departure | None, float]]:
    """Each order's costs, with ticks joined into periods so that there are about that many `columns`."""
    otherwise = [math.inf if tree.unserved_cost is None else tree.unserved_cost for tree in network.trees]
    for row, order, kind, share in rides:
        otherwise[order] = min(otherwise[order], table[row].min() + (0.0 if kind is None else margin))
        table[row] -= share
    useful = table < np.array([otherwise[ride.order] for ride in rides])[:, None]
    starts = np.arange(0, table.shape[1], math.ceil((useful.sum() + 1) / columns))
    periods = np.minimum.reduceat(np.where(useful, table, math.inf), starts, axis=1)
    costs: list[dict[Departure | None, float]] = [{None: c} if c < math.inf else {} for c in otherwise]
    for row, order, kind, _ in rides:
        if kind is not None:
            for period in np.flatnonzero(np.isfinite(periods[row])).tolist():
                costs[order][Departure(kind, period)] = float(periods[row, period])
    return costs
