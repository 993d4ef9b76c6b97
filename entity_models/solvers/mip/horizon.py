"""A time by which some optimal plan is over."""

import math
from collections.abc import Iterator

from ...problem.model import Machine, Plant, Problem, Stage, Task
from .offers import Offers


def horizon(offers: Offers) -> float:
    """After the last date that the problem names, a spell in which nothing happens can always be cut out."""
    problem = offers.problem
    step = problem.time_step or 0.0
    work = sum(_longest_making(problem, task) + step for task in problem.tasks.values())
    travel = sum(
        max((row.travel + abs(row.margin) for row in rows), default=0.0) for rows in offers.of.values()
    )
    longest_leg = max((leg.transit for carrier in problem.carriers for leg in carrier.legs), default=0.0)
    turns = sum(carrier.gap + longest_leg for carrier in problem.carriers if carrier.follows)
    return max(filter(math.isfinite, _dates(problem))) + work + travel + turns


def _dates(problem: Problem) -> Iterator[float]:
    yield problem.now
    yield from (end for closed in problem.docks.values() for _, end in closed[-1:])
    yield from (since for since, _ in problem.clock_changes[-1:])
    for task in problem.tasks.values():
        yield from (task.release, task.opens)
        yield from (way.finished for way in task.ways if way.finished is not None)
        yield from (end for way in task.ways for _, end in way.pauses[-1:])
        yield from (max(supply.earliest, supply.date) for supply in task.supplies)
        if task.due:
            yield from (task.due.early_before, task.due.opens)
    for carrier in problem.carriers:
        yield carrier.latest if carrier.departure_rate < 0 else carrier.earliest
        yield from (end for _, end in carrier.closed[-1:])
    for plant in problem.plants.values():
        for machine in (*plant.machines.values(), *plant.feeders.values()):
            yield machine.free
            yield from (end for _, end in (*machine.stops[-1:], *machine.pauses[-1:]))
            yield from (slowdown.end for slowdown in machine.slowdowns[-1:])


def _longest_making(problem: Problem, task: Task) -> float:
    step = problem.time_step or 0.0
    times = (
        way.time + sum(_longest_stage(problem.plants[way.site], stage) + step for stage in way.stages)
        for way in task.ways
    )
    return max(times, default=0.0)


def _longest_stage(plant: Plant, stage: Stage) -> float:
    longest = 0.0
    for option in stage.options:
        machine = plant.machines[option.machine]
        factor = max([1.0, *(slowdown.factor for slowdown in machine.slowdowns)])
        feeding = longest_setup(plant.feeders[machine.feeder]) if machine.feeder else 0.0
        longest = max(longest, option.time * factor + longest_setup(machine) + feeding)
    return longest


def longest_setup(machine: Machine) -> float:
    return max((changeover.time for changeover in machine.changeovers.values()), default=0.0)
