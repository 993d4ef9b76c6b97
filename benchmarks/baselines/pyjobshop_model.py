"""A shop whose cost is its makespan, in PyJobShop (Lan and Berkhout) on CP-SAT."""

from itertools import pairwise

from pyjobshop import Model, SolveStatus

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.problem.model import Problem

from .answer import Answer


def solve(problem: Problem, seconds: float, workers: int) -> Answer:
    """For one site, whole times, no changeovers and no transport. The verifier refuses anything else."""
    (plant,), model = problem.plants.values(), Model()
    machines = {name: model.add_machine(name=name) for name in plant.machines}
    steps, modes = [], []
    for task in problem.tasks.values():
        job, stages = model.add_job(), task.ways[0].stages
        operations = [model.add_task(job) for _ in stages]
        for before, after in pairwise(operations):
            model.add_end_before_start(before, after)
        for operation, stage in zip(operations, stages, strict=True):
            steps.append((task.id, stage.number))
            for option in stage.options:
                model.add_mode(operation, machines[option.machine], round(option.time))
                modes.append(option.machine)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    rows = [
        PlannedOperation(*step, modes[found.mode], found.start, found.end)
        for step, found in zip(steps, result.best.tasks, strict=False)
    ]
    finishes = {row.job: row.finish for row in rows}
    jobs = tuple(PlannedJob(job, plant.name, False, end, None, end, end) for job, end in finishes.items())
    plan = Plan(jobs, tuple(rows)) if rows else None
    return Answer(plan, result.lower_bound, result.status == SolveStatus.OPTIMAL, result.runtime)
