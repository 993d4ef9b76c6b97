"""Vehicles counted, not scheduled: a small MIP buys whole ones until the loads fit."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from ...problem.model import Problem
from .highs import Limits, minimise
from .offers import Offers, fixed_cost
from .program import ProgramWriter

_NODES = 20


class Departure(NamedTuple):
    """The vehicles of one kind that leave in one period. A `kind` is a position among the carriers."""

    kind: int
    period: int = 0


class Demand(NamedTuple):
    """A load, and what more than its least it costs on each departure, or on no vehicle that is scarce."""

    load: float
    extras: tuple[tuple[Departure | None, float], ...]

    @classmethod
    def of(cls, load: float, costs: dict[Departure | None, float]) -> "Demand":
        least, otherwise = min(costs.values()), costs.get(None, math.inf)
        useful = ((way, cost) for way, cost in costs.items() if way is None or cost < otherwise)
        return cls(load, tuple((way, round(cost - least, 9)) for way, cost in useful))


def scarce_kinds(offers: Offers) -> dict[int, int]:
    """The position of each carrier that costs something to run or can fill up, by its identity."""
    load = sum(task.load for task in offers.required)
    return {
        id(carrier): index
        for index, carrier in enumerate(offers.problem.carriers)
        if carrier.shared and (fixed_cost(carrier) > 0 or carrier.capacity < load)
    }


def least_loading(
    problem: Problem, vehicles: list[int], demands: Counter[Demand], deadline: float, *, whole: bool
) -> float:
    """A bound on the vehicles' costs and the extras. Unless they are `whole`, parts of vehicles will do."""
    writer = ProgramWriter()
    running: dict[Departure, int] = {}
    cargo: dict[Departure, list[tuple[int, float]]] = defaultdict(list)
    for demand, count in demands.items():
        sent = {way: writer.column(0, count, extra) for way, extra in demand.extras}
        writer.at_least(count, ((column, 1.0) for column in sent.values()))
        for way, column in sent.items():
            if way is not None:
                if way not in running:
                    cost = max(fixed_cost(problem.carriers[way.kind]), 0.0)
                    running[way] = writer.column(0, vehicles[way.kind], cost, integer=whole)
                writer.at_least(0, ((running[way], count), (column, -1.0)))
                cargo[way].append((column, -demand.load))
    of_kind: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for way, loads in cargo.items():
        of_kind[way.kind].append((running[way], -1.0))
        if 0 < (capacity := problem.carriers[way.kind].capacity) < math.inf:
            writer.at_least(0, [(running[way], 1.0), *((column, load / capacity) for column, load in loads)])
    for kind, columns in of_kind.items():
        writer.at_least(-vehicles[kind], columns)
    return max(minimise(writer.program(), Limits(_NODES, deadline)).bound, 0.0)
