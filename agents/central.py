"""One planner for all sites: the benchmark, and the whole round for a chain of one entity."""

import time
from collections.abc import Mapping

from ..entity_models.domain.jobs import Job
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation
from ..entity_models.problem.build import build_problem, combine
from ..entity_models.problem.solution import Effort, Solution
from .options import Options
from .outcome import Outcome
from .planning import chosen_planner, covers, remainder, score_of


def plan_centrally(
    scenario: Scenario, jobs: Mapping[str, Job], options: Options, situation: Situation
) -> Outcome:
    planner = chosen_planner(options)
    began = time.perf_counter()
    problem = build_problem(scenario, jobs, situation)
    start = situation.standing and remainder(situation.standing, problem, situation.started)
    effort = Effort(options.solver, options.seed, options.time_limit, options.effort)
    solution = planner(problem, effort, start)
    if start is not None and covers(start, problem):
        carrying_on = Solution(start, score_of(problem, start))
        solution = solution if solution.score.beats(carrying_on.score) else carrying_on
    is_whole = not situation.started.jobs
    return Outcome(
        plan=combine(situation.started, solution.plan),
        objective=solution.score.cost if is_whole else None,
        bound=solution.bound if is_whole else None,
        proven=solution.proven,
        seconds=time.perf_counter() - began,
    )
