"""How the effort is shared between production and routes, by how closely the problem ties them."""

import math
from dataclasses import dataclass, replace

from ...problem.model import Problem, Task, Way
from ..compiled.costs import is_perishable
from .distribution import is_distribution

# Each move of the trip search visits every job, so from this many on it can only refine good routes.
_TOO_MANY_FOR_TRIPS = 200


@dataclass(frozen=True, slots=True)
class Shares:
    """Each is a part of what is left at that step.

    The first plan gets `production`, `routes` and then `trips` for each trip search. In a round, `replan`
    plans production without regard to the trips, `fit` fits it to them, and the rest goes to the trips.
    Unless the problem is `coupled`, no price or rule ties the routes to production.
    With `any_site`, a job's cost and finish at a site do not depend on the other jobs there.
    In pure `distribution`, no planner has to confirm the times of the trip search.
    """

    production: float
    routes: float
    trips: float
    fit: float
    replan: float = 0.0
    coupled: bool = True
    any_site: bool = False
    distribution: bool = False


def shares_for(problem: Problem) -> Shares:
    tasks = problem.tasks.values()
    hurried = any(fleet.return_cost for fleet in problem.fleets)
    priced = hurried or any(map(_minds_time, tasks))
    dated = any(task.due and task.due.deadline < math.inf for task in tasks)
    simple = not any(_has_choices(problem, way) for task in tasks for way in task.ways)
    prompt = simple and all(map(_is_ready_at_once, tasks))
    any_site = (prompt or (simple and not priced and not dated)) and not _minds_makespan(problem)
    # The routes can choose a job's site only where any will do. Otherwise the trip search has to.
    placed = any_site or all(len({way.site for way in task.ways}) < 2 for task in tasks)
    fixed = simple and placed and all(len({way.outsourced for way in task.ways}) < 2 for task in tasks)
    is_prompt_all_day = prompt and not _has_hours(problem)
    if placed and not priced and (is_prompt_all_day or not dated):
        distribution = is_prompt_all_day and fixed and is_distribution(problem)
        alone = Shares(production=0.005 if fixed else 0.4, routes=0.97, trips=0.1, fit=0.15, coupled=False)
        return replace(alone, any_site=any_site, distribution=distribution)
    if not hurried and (prompt or (fixed and len(tasks) >= _TOO_MANY_FOR_TRIPS)):
        return Shares(production=0.03, routes=0.6, trips=0.2, fit=0.05, any_site=any_site)
    if all(fleet.leave_together and all(v.trips == 1 for v in fleet.vehicles) for fleet in problem.fleets):
        # All cargo leaves at one time, so the routes hardly depend on the order of production.
        return Shares(production=0.3, routes=0.03, trips=0.03, fit=0.3, replan=0.85)
    if fixed:
        return Shares(production=0.05, routes=0.1, trips=0.1, fit=0.15)
    depots = {depot for fleet in problem.fleets for depot in fleet.depots}
    if sum(any(way.site in depots for way in task.ways) for task in tasks) <= len(tasks) / 2:
        # Most of the chain lies upstream of the fleets, where the trip search changes nothing.
        return Shares(production=0.25, routes=0.01, trips=0.025, fit=0.85)
    return Shares(production=0.15, routes=0.07, trips=0.1, fit=0.4)


def _minds_time(task: Task) -> bool:
    """Whether more than a deadline depends on when it is made or delivered."""
    due = task.due
    if due is None or is_perishable(task) or any(way.holding for way in task.ways):
        return True
    return any((due.early_rate, due.early_fee, due.late_rate, due.late_fee))


def _minds_makespan(problem: Problem) -> bool:
    return any(plant.makespan_cost for plant in problem.plants.values())


def _has_hours(problem: Problem) -> bool:
    return bool(
        problem.docks or problem.time_step or any(len(fleet.windows) != 1 for fleet in problem.fleets)
    )


def _is_ready_at_once(task: Task) -> bool:
    """As in pure distribution, where the goods need no parts and no time on a machine."""
    options = (option for way in task.ways for stage in way.stages for option in stage.options)
    return task.due is not None and not task.supplies and not any(option.time for option in options)


def _has_choices(problem: Problem, way: Way) -> bool:
    """Whether there is more to decide about making a job this way than its turn on one machine."""
    plant = problem.plants[way.site]
    machines = [plant.machines[option.machine] for stage in way.stages for option in stage.options]
    return len(machines) > 1 or any(machine.changeovers or machine.feeder for machine in machines)
