"""One planner for all sites: the benchmark, and the whole round for a chain of one entity."""

import time
from collections.abc import Mapping
from dataclasses import replace

from ...agents.market import Market
from ...agents.planning import covers, remainder
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.build import build_problem, combine
from ...entity_models.problem.model import Problem
from ...entity_models.problem.score import score
from ...entity_models.problem.solution import Effort, Planner, Solution
from ..options import Options
from .briefing import Briefing
from .effort import first_round_work, round_work
from .network import Network
from .outcome import Outcome
from .sourcing import Sourcing
from .staff import chosen_planner

_EVERYONE = "everyone"


def plan_centrally(
    scenario: Scenario, jobs: Mapping[str, Job], options: Options, situation: Situation
) -> Outcome:
    planner, began = chosen_planner(scenario, options), time.perf_counter()
    work, later = options.effort, {}
    if situation.standing is not None or scenario.horizon is not None:
        sourcing = _as_one_entity(scenario, jobs, situation)
        work *= round_work(sourcing) / (first_round_work(len(sourcing.jobs)) or 1.0)
        later = _beyond_the_horizon(sourcing)
    problem = build_problem(scenario, {j.id: j for j in jobs.values() if j.root not in later}, situation)
    seconds = options.time_limit and max(options.time_limit - (time.perf_counter() - began), 1e-3)
    solution = _solve(planner, problem, Effort(options.solver, options.seed, seconds, work), situation)
    is_whole = not situation.started.jobs and not later
    return Outcome(
        plan=combine(situation.started, solution.plan),
        objective=solution.score.cost if is_whole else None,
        bound=solution.bound if is_whole else None,
        proven=solution.proven and not later,
        seconds=time.perf_counter() - began,
        next_entry=min(later.values(), default=None),
    )


def _solve(planner: Planner, problem: Problem, effort: Effort, situation: Situation) -> Solution:
    """Never worse than carrying on, whatever the planner makes of its start."""
    if situation.standing is None:
        return planner(problem, effort, None)
    start = remainder(situation.standing, problem, situation.started)
    solution = planner(problem, effort, start)
    if not covers(start, problem):
        return solution
    carrying_on = Solution(start, score(problem, start))
    return solution if solution.score.beats(carrying_on.score) else carrying_on


def _as_one_entity(scenario: Scenario, jobs: Mapping[str, Job], situation: Situation) -> Sourcing:
    sites = tuple(row.model_copy(update={"entity": _EVERYONE}) for row in scenario.sites)
    return Sourcing(scenario.model_copy(update={"sites": sites}), jobs, replace(situation, agreements=()))


def _beyond_the_horizon(sourcing: Sourcing) -> dict[str, float]:
    """When each such top job comes within it, by the lead times that the entities would quote."""
    waiting = [root for root in sourcing.trees if root not in sourcing.carried]
    if sourcing.scenario.horizon is None or not waiting:
        return {}
    market = Market(Briefing(Network(sourcing)).views[_EVERYONE])
    return {root: entry for root in waiting if (entry := market.entry(root)) is not None}
