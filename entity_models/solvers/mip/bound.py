"""A lower bound on the cost that is quick at any size.

Each task is priced as if it had the machines to itself. Vehicles are then counted, not scheduled:
a small MIP buys whole ones of each kind until the loads fit.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ...problem.model import Machine, Problem, Task, Way
from ...problem.solution import Score
from .highs import Limits, minimise
from .kinds import by_kind
from .offers import ANY_SCORE, Offers, fixed_cost, least_time
from .program import ProgramWriter

_MOST_COLUMNS = 2_000
_NODES = 20


class _Demand(NamedTuple):
    """A load, and what more than its least it costs on each kind of vehicle, or on none that is scarce."""

    load: float
    extras: tuple[tuple[int | None, float], ...]


def least_score(problem: Problem, reached: Score, deadline: float = math.inf) -> Score:
    """A score that no plan beats. Each field is a bound for the plans that match `reached` before it."""
    relaxed, vehicles = by_kind(problem)
    offers = Offers(relaxed, ANY_SCORE._replace(undelivered=reached.undelivered, missed=reached.missed))
    lost = Offers(relaxed, ANY_SCORE).lost if reached.undelivered else 0
    cost = offers.least_cost() + _vehicles_surplus(offers, vehicles, deadline)
    return Score(lost, 0, offers.least_missed(), cost + _makespans_surplus(offers) + _setups(offers))


def _vehicles_surplus(offers: Offers, vehicles: list[int], deadline: float) -> float:
    """What whole vehicles cost beyond the shares that the tasks' own prices hold."""
    scarce = _scarce_kinds(offers)
    writer = ProgramWriter()
    demands: Counter[_Demand] = Counter()
    for task in offers.required if scarce else ():
        costs: dict[int | None, float] = {}
        for offer in offers.of[task.id]:
            kind = scarce.get(id(offer.carrier))
            costs[kind] = min(costs.get(kind, math.inf), offer.cost + offer.due_cost)
        least, otherwise = min(costs.values()), costs.get(None, math.inf)
        writer.offset += least - min(offer.total for offer in offers.of[task.id])
        useful = ((kind, cost - least) for kind, cost in costs.items() if kind is None or cost < otherwise)
        demands[_Demand(task.load, tuple((kind, round(extra, 9)) for kind, extra in useful))] += 1
    if not 0 < sum(len(demand.extras) for demand in demands) <= _MOST_COLUMNS:
        return 0.0
    _write_loading(writer, offers.problem, vehicles, demands)
    return max(minimise(writer.program(), Limits(_NODES, deadline)).bound, 0.0)


def _scarce_kinds(offers: Offers) -> dict[int, int]:
    """The position of each carrier that costs something to run or can fill up, by its identity."""
    load = sum(task.load for task in offers.required)
    return {
        id(carrier): index
        for index, carrier in enumerate(offers.problem.carriers)
        if carrier.shared and (fixed_cost(carrier) > 0 or carrier.capacity < load)
    }


def _write_loading(
    writer: ProgramWriter, problem: Problem, vehicles: list[int], demands: Counter[_Demand]
) -> None:
    running: dict[int, int] = {}
    cargo: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for demand, count in demands.items():
        sent = {kind: writer.column(0, count, extra) for kind, extra in demand.extras}
        writer.at_least(count, ((column, 1.0) for column in sent.values()))
        for kind, column in sent.items():
            if kind is not None:
                if kind not in running:
                    cost = max(fixed_cost(problem.carriers[kind]), 0.0)
                    running[kind] = writer.column(0, vehicles[kind], cost, integer=True)
                writer.at_least(0, ((running[kind], count), (column, -1.0)))
                cargo[kind].append((column, -demand.load))
    for kind, loads in cargo.items():
        if 0 < (capacity := problem.carriers[kind].capacity) < math.inf:
            writer.at_least(0, [(running[kind], 1.0), *((column, load / capacity) for column, load in loads)])


def _makespans_surplus(offers: Offers) -> float:
    """A site is busy until its own tasks can finish, and until each machine has done the work only it can."""
    plants = offers.problem.plants
    if not any(plant.makespan_cost for plant in plants.values()):
        return 0.0
    ends = {site: plant.busy_until for site, plant in plants.items()}
    busy: dict[tuple[str, str], float] = {}
    for task in offers.required:
        makings = [offer.making for offer in offers.of[task.id]]
        way = makings[0].way
        if all(making.way.site == way.site for making in makings):
            ends[way.site] = max(ends[way.site], min(making.finish for making in makings))
        if all(making.way is way for making in makings):
            machines = plants[way.site].machines
            for option in (stage.options[0] for stage in way.stages if len(stage.options) == 1):
                key = way.site, option.machine
                busy[key] = busy.get(key, machines[option.machine].free) + least_time(machines, option)
                ends[way.site] = max(ends[way.site], busy[key])
    return sum(plant.makespan_cost * (ends[site] - plant.busy_until) for site, plant in plants.items())


def _setups(offers: Offers) -> float:
    """Each family that must run is set up at least once."""
    families = {task.family for task in offers.problem.tasks.values()}
    examples = {task.family: task for task in offers.required}
    return sum(
        min(_setup(offers.problem, task, way, families) for way in task.ways) for task in examples.values()
    )


def _setup(problem: Problem, task: Task, way: Way, families: Collection[str]) -> float:
    def cheapest(machine: Machine) -> float:
        if not machine.changeovers:
            return 0.0
        others = (family for family in families if family != task.family)
        return min(machine.changeover(before, task.family).cost for before in (machine.family, *others))

    machines = problem.plants[way.site].machines
    return max(
        (
            min((cheapest(machines[row.machine]) for row in stage.options), default=0.0)
            for stage in way.stages
        ),
        default=0.0,
    )
