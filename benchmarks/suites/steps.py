"""What each MIP step adds to the search's plan for its time, beside more of the search."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from math import inf
from pathlib import Path

from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.problem.model import Problem, Task, Way
from chainpact.entity_models.problem.solution import Effort, Solution
from chainpact.entity_models.solvers.mip.exact import Scope, optimise
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.mip.timing import in_order_of_time, timed_solution
from chainpact.entity_models.solvers.mip.windows import Sweep, improve_by_windows
from chainpact.entity_models.solvers.search import search
from chainpact.io import load_scenario

from ..common import problem_of, table
from ..modes import titled

CASES = (
    "plant-006-s1",
    "plant-025-s1",
    "plant-050-s1",
    "changeover-30-s1",
    "serial3-08-s2",
    "liner-50x60-s1",
)
Step = Callable[[Problem, Solution], Solution]


def run(cases: Path, public: Path, quick: bool) -> str:
    problems = {
        name: problem_of(load_scenario(cases / f"{name}.yaml")) for name in CASES[: 1 if quick else None]
    }
    return titled({f"After a search of effort {work}": _measure(problems, work) for work in (0.02, 1)})


def _measure(problems: dict[str, Problem], work: float) -> str:
    """The LP starts from the search's plan, and each other step from the LP's."""
    whole, window = Scope(1200, 100_000, 1_200_000 * work), Scope(600, 5_000, 40_000)
    steps: dict[str, Step] = {
        "Whole MIP": lambda problem, best: optimise(problem, best, Limits(), scope=whole),
        "Six windows": lambda problem, best: improve_by_windows(problem, best, Sweep(5, 6, window, 0), inf),
        "Sequences fixed": _loads_and_outsourcing,
        "Search again": lambda problem, best: _timed(
            problem, search(problem, Effort(seed=1, work=work), best.plan)
        ),
    }
    rows = []
    for name, problem in problems.items():
        best, cell = _saving(_timed, problem, search(problem, Effort(work=work)))
        rows.append((name, cell, *(_saving(step, problem, best)[1] for step in steps.values())))
    return table(("Case", "LP", *steps), rows)


def _saving(step: Step, problem: Problem, before: Solution) -> tuple[Solution, str]:
    began = time.process_time()
    after = step(problem, before)
    saved, seconds = max(0.0, 1 - after.score.cost / before.score.cost), time.process_time() - began
    return after, f"{saved:.1%} in {seconds:.2f} s{', proven' if after.proven else ''}"


def _timed(problem: Problem, found: Solution) -> Solution:
    return timed_solution(problem, found.plan, inf) or found


def _loads_and_outsourcing(problem: Problem, best: Solution) -> Solution:
    """The MIP for two seconds. Each operation keeps its machine and its turn, unless it is outsourced."""
    found = optimise(_in_sequence(problem, best.plan), best, Limits(deadline=time.monotonic() + 2))
    return Solution(found.plan, found.score)


def _in_sequence(problem: Problem, plan: Plan) -> Problem:
    sites = {job.job: job.site for job in plan.jobs}
    queues: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for row in in_order_of_time(problem, plan.operations):
        queues[sites[row.job], row.machine].append((row.job, row.stage))

    def held(task: Task, way: Way) -> Way:
        stages = [
            replace(
                stage,
                options=tuple(
                    o for o in stage.options if (task.id, stage.number) in queues[way.site, o.machine]
                ),
            )
            for stage in way.stages
        ]
        return replace(way, stages=tuple(stages))

    tasks = {}
    for name, task in problem.tasks.items():
        ways = (held(task, way) for way in task.ways)
        tasks[name] = replace(task, ways=tuple(way for way in ways if all(s.options for s in way.stages)))
    plants = {
        site: replace(
            plant, machines={n: replace(m, queue=tuple(queues[site, n])) for n, m in plant.machines.items()}
        )
        for site, plant in problem.plants.items()
    }
    return replace(problem, tasks=tasks, plants=plants)
