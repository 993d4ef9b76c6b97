"""Constraints that keep one of each set of plans that differ only in names."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise

from .hints import like_tours
from .model import Job, Model


def like_tours_in_order(model: Model) -> None:
    """The tour that is available first is used first and leaves first."""
    vehicles = {id(vehicle.carrier): vehicle for vehicle in model.vehicles}
    for group in like_tours(model.problem):
        for one, other in pairwise(vehicles[id(tour)] for tour in group if id(tour) in vehicles):
            model.require(one.used >= other.used)
            model.not_before(other.leaves, one.leaves, unless=1 - other.used)


def like_tasks_in_order(model: Model) -> None:
    """Orders that are alike in everything finish in the order that they do in the start plan."""
    for jobs in _like_tasks(model):
        for one, other in pairwise(sorted(jobs, key=lambda job: model.hints.finish(job.task.id))):
            model.require(one.absent <= other.absent)
            model.not_before(other.finish, one.finish, unless=other.absent)


def _like_tasks(model: Model) -> list[list[Job]]:
    if model.open_ended:
        return []
    special = {task.parent for task in model.problem.tasks.values()}
    for plant in model.problem.plants.values():
        special.update(plant.started_order)
        special.update(task for machine in plant.machines.values() for task, _ in machine.queue)
    groups: dict[Hashable, list[Job]] = defaultdict(list)
    for name, job in model.tasks.items():
        task = job.task
        if task.parent is None and name not in special:
            supplies = tuple(replace(supply, job="") for supply in task.supplies)
            terms = task.booked, task.shelf_life, task.batch_life, tuple(task.allowances.items())
            groups[task.family, task.load, task.release, task.ways, task.due, supplies, terms].append(job)
    return list(groups.values())
