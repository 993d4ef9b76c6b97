"""Yan, Li and Wei's method: tabu search over the lines' sequences, around a particle swarm for trucks.

It is written for scenarios like the bundled `glass`: whole days, one stage, one furnace a plant, and trucks
that make one direct delivery a day and may return to any plant.
"""

import math
import random
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Due, Option, Task
from chainpact.entity_models.problem.score import due_cost

Keys = NDArray[np.float64]
# The paper's parameters. Its inertia of 1.5 needs the limit on speed.
INERTIA, PULL, TENURE, TOP_SPEED = 1.5, 2.0, 9, 0.2
NEIGHBOURS, PARTICLES, FLIGHTS, SWARM_EVERY = 20, 8, 5, 10


class Lot(NamedTuple):
    task: Task
    due: Due
    site: str
    line: Option
    holding: float


def tabu_swarm(scenario: Scenario, iterations: int, seed: int = 0) -> Plan:
    plants, rng = _Plants(scenario), random.Random(seed)
    first = (rng.choice(choices) for choices in plants.choices.values())
    order = sorted(first, key=lambda lot: (lot.due.due, lot.task.family))
    keys, tabu = np.random.default_rng(seed).random(len(order)), deque[str](maxlen=TENURE)
    best = plants.decode(order, keys)
    for iteration in range(iterations):
        trials = [_neighbour(plants, order, rng) for _ in range(NEIGHBOURS)]
        priced = [(plants.decode(trial, keys), moved, trial) for moved, trial in trials]
        allowed = [trial for trial in priced if trial[1] not in tabu or trial[0][0] < best[0]]
        current, moved, order = min(allowed or priced, key=lambda trial: trial[0][0])
        tabu.append(moved)
        if iteration % SWARM_EVERY == 0:
            keys = _swarm(plants, order, keys, np.random.default_rng([seed, iteration]))
            current = plants.decode(order, keys)
        best = min(best, current, key=lambda decoded: decoded[0])
    return best[1]


def _neighbour(plants: "_Plants", order: list[Lot], rng: random.Random) -> tuple[str, list[Lot]]:
    """Relocates a lot to any line, exchanges two, or reverses a stretch."""
    trial, kind, here = list(order), rng.randrange(3), rng.randrange(len(order))
    there = min(len(order) - 1, max(0, here + rng.randint(-10, 10)))
    if kind == 0:
        trial.insert(there, rng.choice(plants.choices[trial.pop(here).task.id]))
    elif kind == 1:
        trial[here], trial[there] = trial[there], trial[here]
    else:
        stretch = slice(min(here, there), max(here, there) + 1)
        trial[stretch] = trial[stretch][::-1]
    return order[here].task.id, trial


def _swarm(plants: "_Plants", order: list[Lot], keys: Keys, rng: np.random.Generator) -> Keys:
    """A particle has a key for each lot, which picks its truck."""
    places = np.vstack([keys, rng.random((PARTICLES - 1, len(keys)))])
    speeds, bests, least = np.zeros_like(places), places.copy(), np.full(PARTICLES, math.inf)
    for _ in range(FLIGHTS):
        costs = np.array([plants.decode(order, place)[0] for place in places])
        bests[costs < least], least = places[costs < least], np.minimum(costs, least)
        pulls = (PULL * rng.random(places.shape) * (goal - places) for goal in (bests, bests[least.argmin()]))
        speeds = np.clip(INERTIA * speeds + sum(pulls), -TOP_SPEED, TOP_SPEED)
        places = np.clip(places + speeds, 0.0, 0.999)
    return np.array(bests[least.argmin()])


class _Plants:
    def __init__(self, scenario: Scenario) -> None:
        self._problem = problem = build_problem(scenario, explode(scenario), Situation())
        self._spots = {row.place: (row.x, row.y) for row in scenario.places}
        self._trucks = [(fleet, vehicle.number) for fleet in problem.fleets for vehicle in fleet.vehicles]
        self._numbers = {task: number for number, task in enumerate(problem.tasks)}
        self.choices = {
            task.id: [
                Lot(task, task.due, w.site, line, w.holding)
                for w in task.ways
                for line in w.stages[0].options
            ]
            for task in problem.tasks.values()
            if task.due
        }

    def decode(self, order: Sequence[Lot], keys: Keys) -> tuple[float, Plan]:
        cost, operations = self._produce(order)
        loads: dict[int, list[tuple[Lot, float]]] = defaultdict(list)
        for lot, operation in sorted(zip(order, operations, strict=True), key=lambda pair: pair[1].finish):
            able = [n for n, (fleet, _) in enumerate(self._trucks) if loads[n] or fleet.site == lot.site]
            loads[able[int(keys[self._numbers[lot.task.id]] * len(able))]].append((lot, operation.finish))
        jobs: list[PlannedJob] = []
        routes: list[Route] = []
        cost += sum(self._drive(truck, lots, jobs, routes) for truck, lots in loads.items())
        return cost, Plan(tuple(jobs), tuple(operations), tuple(routes))

    def _produce(self, order: Sequence[Lot]) -> tuple[float, list[PlannedOperation]]:
        cost, operations = 0.0, []
        # For each line and furnace: its family, since when it has been ready for that, and its last finish.
        states: dict[tuple[str, str], tuple[str | None, float, float]] = {}
        for lot in order:
            plant, family = self._problem.plants[lot.site], lot.task.family
            line = plant.machines[lot.line.machine]
            start, ready = max(0.0, lot.due.early_before - lot.line.time), {}
            for machine in (line, plant.feeders[line.feeder or ""]):
                before, since, busy = states.get((lot.site, machine.name), (None, 0.0, 0.0))
                change = machine.changeover(before, family)
                shared = machine is not line and before == family
                ready[machine.name], cost = (
                    (since if shared else busy + change.time, busy),
                    cost + change.cost,
                )
            start = math.ceil(max(start, *(since for since, _ in ready.values())) - 1e-9)
            for name, (since, busy) in ready.items():
                states[lot.site, name] = family, since, max(busy, start + lot.line.time)
            operations.append(PlannedOperation(lot.task.id, 1, line.name, start, start + lot.line.time))
        return cost, operations

    def _drive(
        self, truck: int, lots: Sequence[tuple[Lot, float]], jobs: list[PlannedJob], routes: list[Route]
    ) -> float:
        (fleet, number), cost, day = self._trucks[truck], 0.0, -1
        for (lot, finish), following in zip_longest(lots, lots[1:]):
            spot = self._spots[lot.due.place]
            nearest = min(fleet.depots, key=lambda depot: math.dist(spot, self._spots[depot]))
            end = following[0].site if following else nearest
            out, back = (math.dist(spot, self._spots[site]) for site in (lot.site, end))
            day = max(day + 1, math.ceil(finish - 1e-9))
            arrives = day + out / fleet.speed
            returns = arrives + fleet.stop_time + back / fleet.speed
            cost += (
                fleet.distance_cost * (out + back)
                + lot.holding * (day - finish)
                + due_cost(lot.due, arrives, Tolerance().slack)
            )
            jobs.append(PlannedJob(lot.task.id, lot.site, False, finish, fleet.name, day, arrives))
            routes.append(
                Route(fleet.name, number, day, (lot.due.place,), returns, (lot.task.id,), lot.site, end)
            )
        return cost
