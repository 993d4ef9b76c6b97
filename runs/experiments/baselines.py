"""Two practices to measure against: never planning again, and planning production before transport."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...entity_models.domain.columns import LARGEST_NUMBER
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...entity_models.problem.model import Carrier, Due, Leg, Plant, Problem, Task, Way
from ...entity_models.problem.score import score, way_of
from ...entity_models.problem.solution import Effort, Solution
from ...entity_models.solvers.planner import solve
from ..options import Options
from ..simulation import Simulation


class WithoutReplanning(Simulation):
    """Plans only when an order is new or has lost its transport, and keeps all that it planned before."""

    def __init__(self, scenario: Scenario, options: Options) -> None:
        super().__init__(scenario.model_copy(update={"frozen": LARGEST_NUMBER}), options)

    def _must_plan(self) -> bool:
        return super()._must_plan() and (not self._rounds or bool(self._next_world().floor.unplanned_roots()))


def production_first(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
    """Schedules the machines on each lane's usual transit, and then books transport for that schedule.

    The schedule moves only if no transport fits it.
    """
    half = replace(effort, seconds=None if effort.seconds is None else effort.seconds / 2)
    schedule = solve(_with_usual_transport(problem), half, start).plan
    shipping = _shipping_of(problem, schedule)
    booked = solve(shipping, half, start).plan
    plan = replace(booked, operations=schedule.operations, undelivered={}, unserved=schedule.unserved)
    if schedule.undelivered or not _fits(problem, shipping, booked):
        plan = solve(problem, replace(half, work=0, seconds=None, solver="search"), plan).plan
    return Solution(plan, score(problem, plan))


def _with_usual_transport(problem: Problem) -> Problem:
    """On each lane, the cheapest way to send a full load is taken to be there whenever it is wanted."""
    offers = sorted(_offers(problem), key=lambda leg: (leg.cost + leg.unit_cost, leg.transit), reverse=True)
    usual = {(leg.origin, leg.destination): leg for leg in offers}
    tasks = {
        name: replace(task, booked=None, allowances={}, shelf_life=math.inf)
        for name, task in problem.tasks.items()
    }
    carrier = Carrier("usual transport", tuple(usual.values()), problem.now, shared=False)
    return replace(problem, tasks=tasks, carriers=(carrier,) if usual else (), fleets=())


def _offers(problem: Problem) -> Iterator[Leg]:
    load = max(sum(task.load for task in problem.tasks.values()), LOAD_SLACK)
    for carrier in problem.carriers:
        share = carrier.cost / max(min(carrier.capacity, load), LOAD_SLACK)
        for leg in carrier.legs:
            yield replace(leg, transit=leg.lead + leg.transit, lead=0.0, unit_cost=leg.unit_cost + share)
    for fleet in problem.fleets:
        for network in (window.network for window in fleet.windows[:1]):
            for depot in fleet.depots:
                for place, column in network.places.items():
                    time = float(network.time[network.places[depot], column]) / fleet.speed
                    if place != depot and math.isfinite(time):
                        yield Leg(depot, place, time)


def _shipping_of(problem: Problem, schedule: Plan) -> Problem:
    """Each job is finished when the schedule says, and each part is due when its parent starts."""
    jobs = {row.job: row for row in schedule.jobs if row.job in problem.tasks and row.finish is not None}
    ways = {name: way for name, row in jobs.items() if (way := way_of(problem.tasks[name], row))}
    starts = {name: (jobs[name].finish or 0.0) - way.time for name, way in ways.items()}
    for row in schedule.operations:
        starts[row.job] = min(starts.get(row.job, math.inf), row.start)

    def finished(task: Task) -> Task:
        way = ways[task.id]
        made = Way(way.site, way.outsourced, holding=way.holding, finished=jobs[task.id].finish)
        if task.parent is None:
            due = task.due and replace(task.due, unserved_cost=None)
        else:
            site, start = jobs[task.parent].site, starts[task.parent]
            due = Due(site, start, start, deadline=start, early_rate=task.waiting.get(site, 0.0))
        return replace(task, ways=(made,), parent=None, due=due, waiting={}, supplies=())

    tasks = {name: finished(task) for name, task in problem.tasks.items() if name in ways}
    return replace(problem, plants={name: Plant(name) for name in problem.plants}, tasks=tasks)


def _fits(problem: Problem, shipping: Problem, booked: Plan) -> bool:
    arrivals = {row.job: row.arrives for row in booked.jobs if row.arrives is not None}
    return all(
        name in arrivals
        and (
            problem.tasks[name].parent is None
            or task.due is None
            or arrivals[name] <= task.due.due + problem.tolerance.slack
        )
        for name, task in shipping.tasks.items()
    )
