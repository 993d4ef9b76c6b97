"""Constraints that keep one of each set of plans that differ only in names."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise

from .algebra import total
from .model import Job, Model, Vehicle


def like_tours_in_order(model: Model) -> None:
    """The tour that is available first is used first, and leaves first or has the first task aboard."""
    vehicles = {id(vehicle.carrier): vehicle for vehicle in model.vehicles}
    for tours, interchangeable in model.hints.like_tours:
        for one, other in pairwise(vehicles[id(tour)] for tour in tours if id(tour) in vehicles):
            model.require(one.used >= other.used)
            if interchangeable:
                _first_cargo_first(model, one, other)
            else:
                model.not_before(other.leaves, one.leaves, unless=1 - other.used)


def _first_cargo_first(model: Model, one: Vehicle, other: Vehicle) -> None:
    position = {name: index for index, name in enumerate(model.tasks)}
    for job, _, taken in other.cargo:
        ahead = (on for rival, _, on in one.cargo if position[rival.task.id] < position[job.task.id])
        model.require(taken <= total(ahead))


def like_tasks_in_order(model: Model) -> None:
    """Orders that are alike in everything finish in the order that they do in the start plan."""
    for jobs in _like_tasks(model):
        for one, other in pairwise(sorted(jobs, key=lambda job: model.hints.finish(job.task.id))):
            model.require(one.absent <= other.absent)
            model.not_before(other.finish, one.finish, unless=other.absent)


def _like_tasks(model: Model) -> list[list[Job]]:
    if model.open_ended:
        return []
    special = {name for task in model.problem.tasks.values() for name in (task.parent, task.lot)}
    for plant in model.problem.plants.values():
        special.update(plant.started_order)
        special.update(task for machine in plant.machines.values() for task, _ in machine.queue)
    groups: dict[Hashable, list[Job]] = defaultdict(list)
    for name, job in model.tasks.items():
        task = job.task
        if task.parent is None and name not in special:
            supplies = tuple(replace(supply, job="") for supply in task.supplies)
            terms = task.lot, task.booked, task.shelf_life, task.batch_life, tuple(task.allowances.items())
            groups[task.family, task.load, task.release, task.ways, task.due, supplies, terms].append(job)
    return list(groups.values())
