"""How a round reaches the planners, and how it reads the plans that they return."""

from collections.abc import Callable

from ..entity_models.domain.plan import Plan
from ..entity_models.problem.model import Problem

OnProgress = Callable[[float, float, str], None]


def remainder(plan: Plan, problem: Problem, started: Plan) -> Plan:
    """The part of a plan from start to end that is the problem's, as far as it is still complete."""
    jobs = tuple(row for row in plan.jobs if row.job in problem.tasks and row.finish is not None)
    names = {row.job for row in jobs}
    begun = {(row.job, row.stage) for row in started.operations}
    return Plan(
        jobs=jobs,
        operations=tuple(o for o in plan.operations if o.job in names and (o.job, o.stage) not in begun),
        routes=tuple(route for route in plan.routes if any(job in names for job in route.jobs)),
        unserved=tuple(root for root in plan.unserved if root in problem.tasks),
    )


def covers(plan: Plan, problem: Problem) -> bool:
    """Whether the plan delivers every task, or leaves it unserved by choice, and no trip has lost cargo."""
    delivered = {row.job for row in plan.jobs if row.arrives is not None}
    unserved = set(plan.unserved)
    if not all(delivered.issuperset(route.jobs) for route in plan.routes):
        return False
    return all(task in delivered or task.partition("/")[0] in unserved for task in problem.tasks)
