"""How the effort is shared between production and routes, by how closely the problem ties them."""

import math
from dataclasses import dataclass

from ...problem.model import Problem, Task
from ..compiled.costs import is_perishable


@dataclass(frozen=True, slots=True)
class Shares:
    """Each is a part of what is left at that step.

    The first plan gets `production`, `pyvrp` and then `trips` for each trip search. In a round, `replan`
    plans production without regard to the trips, `fit` fits it to them, and the rest goes to the trips.
    Unless the problem is `coupled`, no price or rule ties the routes to production.
    """

    production: float
    pyvrp: float
    trips: float
    fit: float
    replan: float = 0.0
    coupled: bool = True


def shares_for(problem: Problem) -> Shares:
    hurried = any(fleet.return_cost for fleet in problem.fleets)
    fixed = not any(_has_choices(problem, task) for task in problem.tasks.values())
    if not hurried and not any(map(_minds_time, problem.tasks.values())):
        return Shares(production=0.005 if fixed else 0.4, pyvrp=0.95, trips=0.1, fit=0.15, coupled=False)
    if all(fleet.leave_together and all(v.trips == 1 for v in fleet.vehicles) for fleet in problem.fleets):
        # All cargo leaves at one time, so the routes hardly depend on the order of production.
        return Shares(production=0.3, pyvrp=0.03, trips=0.03, fit=0.3, replan=0.85)
    if fixed:
        return Shares(production=0.05, pyvrp=0.1, trips=0.1, fit=0.15)
    return Shares(production=0.15, pyvrp=0.07, trips=0.1, fit=0.4)


def _minds_time(task: Task) -> bool:
    """A choice of site counts too, because only the search that reschedules makes it."""
    due = task.due
    if due is None or due.deadline < math.inf or is_perishable(task) or any(way.holding for way in task.ways):
        return True
    prices = due.early_rate, due.early_fee, due.late_rate, due.late_fee
    return any(prices) or len({way.site for way in task.ways}) > 1


def _has_choices(problem: Problem, task: Task) -> bool:
    """Whether there is more to decide about making it than its turn on one machine."""
    if len(task.ways) != 1:
        return bool(task.ways)
    way, plant = task.ways[0], problem.plants[task.ways[0].site]
    machines = [plant.machines[option.machine] for stage in way.stages for option in stage.options]
    return len(machines) > 1 or any(machine.changeovers or machine.feeder for machine in machines)
