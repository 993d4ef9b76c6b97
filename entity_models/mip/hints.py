"""The plan that the MIP starts from, in the MIP's own terms."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from ..domain.plan import Plan, PlannedOperation
from ..problem.model import Carrier, Problem, Task
from ..problem.score import TOLERANCE, bookings, way_of
from .choices import Choices, Mode


def like_tours(problem: Problem) -> list[list[Carrier]]:
    """The groups of tours that differ only in when they become available, each in that order."""
    special = {carrier.follows for carrier in problem.carriers}
    special |= {name for task in problem.tasks.values() for name in (task.booked, *task.allowances)}
    special |= {carrier.name for carrier in problem.carriers if carrier.latest < math.inf}
    groups: dict[Hashable, list[Carrier]] = defaultdict(list)
    for carrier in sorted(problem.carriers, key=lambda carrier: carrier.earliest):
        if carrier.shared and carrier.name not in special:
            groups[replace(carrier, name="", earliest=0.0)].append(carrier)
    return [group for group in groups.values() if len(group) > 1]


class Hints:
    """Like tours are renamed so that they leave in the order of their availability, as the MIP demands."""

    def __init__(self, problem: Problem, start: Plan) -> None:
        self._jobs = {row.job: row for row in start.jobs if row.arrives is not None}
        self._operations = {(row.job, row.stage): row for row in start.operations}
        self._bookings = bookings(problem, start)
        leaves = {
            id(booking.carrier): (self._jobs[job].departs or 0.0) + booking.leg.lead
            for job, booking in self._bookings.items()
        }
        self._renamed = {key: key for key in leaves}
        for group in like_tours(problem):
            running = sorted((id(tour) for tour in group if id(tour) in leaves), key=leaves.__getitem__)
            self._renamed.update(zip(running, map(id, group), strict=False))
        self._used = set(self._renamed.values())

    def has(self, task: str) -> bool:
        return task in self._jobs

    def is_used(self, carrier: Carrier) -> bool:
        return id(carrier) in self._used

    def finish(self, task: str) -> float:
        return (self._jobs[task].finish or 0.0) if self.has(task) else math.inf

    def operation(self, task: Task, mode: Mode) -> PlannedOperation | None:
        """The start plan's operation for this mode's step, if that plan makes the task the same way."""
        if mode.stage is None or not self.has(task.id) or way_of(task, self._jobs[task.id]) is not mode.way:
            return None
        return self._operations[task.id, mode.stage]

    def modes(self, task: Task, modes: Sequence[Mode]) -> list[bool]:
        way = way_of(task, self._jobs[task.id]) if self.has(task.id) else None
        return [mode.way is way and self._holds(mode, self.operation(task, mode)) for mode in modes]

    def _holds(self, mode: Mode, row: PlannedOperation | None) -> bool:
        if row is None or mode.option is None:
            return True
        slot = mode.slot
        return (
            row.machine == mode.option.machine
            and slot.first - TOLERANCE <= row.start <= slot.last + TOLERANCE
        )

    def trips(self, choices: Choices) -> list[bool]:
        task = choices.task
        way = way_of(task, self._jobs[task.id]) if self.has(task.id) else None
        booking = self._bookings.get(task.id)
        ride = (self._renamed[id(booking.carrier)], booking.leg) if booking else None
        return [
            offer.making.way is way and ride == ((id(offer.carrier), offer.leg) if offer.carrier else None)
            for offer, *_ in choices.trips
        ]
