"""Marandi's problem, her sweep heuristic, and its proven optimum.

A permutation flow shop makes all jobs. Then vehicles leave together and must deliver by one deadline.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations, pairwise, product

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeReals, Objective, Var
from scipy.optimize import LinearConstraint, milp

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.io import build_scenario

Point = tuple[int, int]
PLANT = (0, 0)
CAPACITY, VEHICLE_COST, MAKESPAN_COST = 100, 2500, 50


@dataclass(frozen=True)
class Case:
    """Each tuple has one entry for each job."""

    times: tuple[tuple[int, ...], ...]
    loads: tuple[int, ...]
    customers: tuple[Point, ...]
    deadline: float


def draw_case(machines: int, jobs: int, customers: int, seed: int) -> Case:
    """The paper does not give its data. The deadline leaves 150 for driving after a good schedule."""
    rng = random.Random(seed)
    spots = rng.sample(list(product(range(-50, 51, 4), repeat=2)), customers)
    times = tuple(tuple(rng.randint(1, 40) for _ in range(machines)) for _ in range(jobs))
    loads = tuple(rng.randint(5, 30) for _ in range(jobs))
    deadline = _finishes(times, _insertion_order(times))[-1][-1] + 150
    return Case(times, loads, tuple(spots[job % customers] for job in range(jobs)), deadline)


def as_scenario(case: Case) -> Scenario:
    fleet = {"capacity": CAPACITY, "cost": VEHICLE_COST, "leave_together": True}
    return build_scenario(
        {
            "sites": [{"site": str(PLANT), "permutation": True, "makespan_cost": MAKESPAN_COST}],
            "operations": [
                {
                    "site": str(PLANT),
                    "product": f"P{job}",
                    "stage": stage,
                    "machine": f"M{stage}",
                    "time": time,
                }
                for job, times in enumerate(case.times)
                for stage, time in enumerate(times, start=1)
            ],
            "places": [{"place": str(spot), "x": spot[0], "y": spot[1]} for spot in {PLANT, *case.customers}],
            "fleets": [{"fleet": "Vans", "site": str(PLANT), **fleet}],
            "orders": [
                {
                    "order": f"O{job}",
                    "product": f"P{job}",
                    "quantity": load,
                    "customer": str(spot),
                    "due": case.deadline,
                }
                for job, (load, spot) in enumerate(zip(case.loads, case.customers, strict=True))
            ],
        }
    )


def _finishes(times: Sequence[Sequence[int]], order: Sequence[int]) -> list[list[int]]:
    """The critical path to each operation."""
    rows = [[0] * len(times[0])]
    for job in order:
        ready = 0
        rows.append(
            [ready := max(ready, free) + time for free, time in zip(rows[-1], times[job], strict=True)]
        )
    return rows[1:]


def _insertion_order(times: Sequence[Sequence[int]]) -> list[int]:
    """The paper does not say how it orders the jobs, so it gets the heuristic of Nawaz, Enscore and Ham."""
    order: list[int] = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        trials = ([*order[:at], job, *order[at:]] for at in range(len(order) + 1))
        order = min(trials, key=lambda trial: _finishes(times, trial)[-1][-1])
    return order


def _arrivals(case: Case, jobs: Sequence[int]) -> list[float]:
    return list(
        accumulate(math.dist(*hop) for hop in pairwise([PLANT, *(case.customers[job] for job in jobs)]))
    )


def sweep(case: Case) -> Plan:
    """Fills one vehicle after another with the jobs in the order of their customers' angles."""
    order = _insertion_order(case.times)
    finishes = dict(zip(order, _finishes(case.times, order), strict=True))
    leaves, trips = finishes[order[-1]][-1], [list[int]()]
    for job in sorted(order, key=lambda job: (math.atan2(*case.customers[job][::-1]), case.customers[job])):
        longer = [*trips[-1], job]
        if (
            sum(case.loads[each] for each in longer) > CAPACITY
            or leaves + _arrivals(case, longer)[-1] > case.deadline
        ):
            trips.append([])
        trips[-1].append(job)
    jobs = [
        PlannedJob(f"O{job}", str(PLANT), False, finishes[job][-1], "Vans", leaves, leaves + drive)
        for trip in trips
        for job, drive in zip(trip, _arrivals(case, trip), strict=True)
    ]
    operations = [
        PlannedOperation(f"O{job}", stage, f"M{stage}", finish - time, finish)
        for job in order
        for stage, (finish, time) in enumerate(zip(finishes[job], case.times[job], strict=True), start=1)
    ]
    routes = [_route(case, vehicle, trip, leaves) for vehicle, trip in enumerate(trips, start=1)]
    return Plan(tuple(jobs), tuple(operations), tuple(routes))


def _route(case: Case, vehicle: int, trip: Sequence[int], leaves: float) -> Route:
    returns = leaves + _arrivals(case, trip)[-1] + math.dist(case.customers[trip[-1]], PLANT)
    stops = tuple(dict.fromkeys(str(case.customers[job]) for job in trip))
    return Route("Vans", vehicle, leaves, stops, returns, tuple(f"O{job}" for job in trip))


def optimum(case: Case) -> float:
    """A shorter makespan never needs more vehicles, so two MIPs in turn give the optimum."""
    makespan = _least_makespan(case.times)
    return MAKESPAN_COST * makespan + VEHICLE_COST * _fewest_vehicles(case, case.deadline - makespan)


def _least_makespan(times: Sequence[Sequence[int]]) -> int:
    """A binary for each job and position in the order."""
    jobs, machines = range(len(times)), range(len(times[0]))
    model = ConcreteModel()
    model.at, model.done = Var(jobs, jobs, domain=Binary), Var(jobs, machines, domain=NonNegativeReals)
    model.rules = ConstraintList()
    for index in jobs:
        model.rules.add(sum(model.at[index, position] for position in jobs) == 1)
        model.rules.add(sum(model.at[job, index] for job in jobs) == 1)
    for position, machine in product(jobs, machines):
        start = model.done[position, machine] - sum(
            times[job][machine] * model.at[job, position] for job in jobs
        )
        model.rules.add(start >= (model.done[position - 1, machine] if position else 0))
        model.rules.add(start >= (model.done[position, machine - 1] if machine else 0))
    model.makespan = Objective(expr=model.done[jobs[-1], machines[-1]])
    return round(float(Highs().solve(model, threads=1, rel_gap=0, abs_gap=0.99).incumbent_objective))


def _fewest_vehicles(case: Case, driving: float) -> int:
    """Covers the jobs with the fewest of all loads that one vehicle can deliver in time."""

    @cache
    def path(here: Point, ahead: frozenset[Point]) -> float:
        return min((math.dist(here, spot) + path(spot, ahead - {spot}) for spot in ahead), default=0.0)

    jobs = range(len(case.loads))
    pool = {
        frozenset(load)
        for size in range(1, len(jobs) + 1)
        for load in combinations(jobs, size)
        if sum(case.loads[job] for job in load) <= CAPACITY
        and path(PLANT, frozenset(case.customers[job] for job in load)) <= driving + 1e-9
    }
    full = [load for load in pool if not any(load | {job} in pool for job in jobs if job not in load)]
    covers = np.array([[job in load for load in full] for job in jobs], dtype=float)
    ones = np.ones(len(full))
    return round(float(milp(ones, constraints=LinearConstraint(covers, lb=1), integrality=ones).fun))
