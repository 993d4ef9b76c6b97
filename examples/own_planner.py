"""Let every entity plan with a planner of your own."""

from dataclasses import replace

import chainpact
from chainpact.extend import Effort, Plan, Problem, Solution, solve


def never_outsource(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
    """Take outsourcing away from each job that a machine can make, and hand the rest to the search."""
    tasks = {
        name: replace(task, ways=tuple(way for way in task.ways if not way.outsourced) or task.ways)
        for name, task in problem.tasks.items()
    }
    return solve(replace(problem, tasks=tasks), replace(effort, solver="search"), start)


scenario = chainpact.generate("serial", 5, entities=3)
for name, planner in {"never outsource": never_outsource, "built-in": None}.items():
    result = chainpact.plan(scenario, chainpact.Options(planner=planner, effort=0.2))
    print(f"{name}: cost {result.cost['total']:.2f}, of which outsourcing {result.cost['outsourcing']:.2f}")
