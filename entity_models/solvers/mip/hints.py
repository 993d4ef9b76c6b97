"""The plan that the MIP starts from, in the MIP's own terms."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...domain.plan import Plan, PlannedOperation
from ...problem.model import Carrier, Problem, Task
from ...problem.score import bookings, way_of
from .choices import Choices, Mode


class LikeTours(NamedTuple):
    """Tours that differ only in when they become available, in that order.

    They are `interchangeable` if all are available before any cargo can be ready.
    """

    tours: list[Carrier]
    interchangeable: bool


def like_tours(problem: Problem, choices: Sequence[Choices]) -> list[LikeTours]:
    special = {carrier.follows for carrier in problem.carriers}
    special |= {name for task in problem.tasks.values() for name in (task.booked, *task.allowances)}
    special |= {carrier.name for carrier in problem.carriers if carrier.latest < math.inf}
    groups: dict[Hashable, list[Carrier]] = defaultdict(list)
    for carrier in sorted(problem.carriers, key=lambda carrier: carrier.earliest):
        if carrier.shared and carrier.name not in special:
            groups[replace(carrier, name="", earliest=0.0)].append(carrier)
    ready: dict[int, float] = defaultdict(lambda: math.inf)
    for offer, first, *_ in (trip for each in choices for trip in each.trips):
        ready[id(offer.carrier)] = min(ready[id(offer.carrier)], first + offer.leg.lead)
    return [LikeTours(tours, tours[-1].earliest <= ready[id(tours[0])]) for tours in groups.values()]


class Hints:
    """Like tours are renamed to stand in the order that the MIP demands of them."""

    def __init__(self, problem: Problem, choices: Sequence[Choices], start: Plan) -> None:
        self.like_tours = like_tours(problem, choices)
        self._slack = problem.tolerance.slack
        self._jobs = {row.job: row for row in start.jobs if row.arrives is not None}
        self._operations = {(row.job, row.stage): row for row in start.operations}
        self._bookings = bookings(problem, start)
        leaves: dict[int, float] = {}
        first_cargo: dict[int, float] = {}
        for position, each in enumerate(choices):
            if booking := self._bookings.get(each.task.id):
                leaves[id(booking.carrier)] = (self._jobs[each.task.id].departs or 0.0) + booking.leg.lead
                first_cargo.setdefault(id(booking.carrier), position)
        self._renamed = {key: key for key in leaves}
        for tours, interchangeable in self.like_tours:
            rank = first_cargo if interchangeable else leaves
            running = sorted((id(tour) for tour in tours if id(tour) in rank), key=rank.__getitem__)
            self._renamed.update(zip(running, map(id, tours), strict=False))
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
        return [mode.way is way and self._holds(task, mode) for mode in modes]

    def _holds(self, task: Task, mode: Mode) -> bool:
        row, slot = self.operation(task, mode), mode.slot
        if row is not None and mode.option is not None:
            return row.machine == mode.option.machine and self._within(row.start, slot.first, slot.last)
        if mode.way.pauses and slot.work:
            return self._within(self.finish(task.id) - slot.span, slot.first, slot.last)
        return True

    def _within(self, time: float, first: float, last: float) -> bool:
        return first - self._slack <= time <= last + self._slack

    def trips(self, choices: Choices) -> list[bool]:
        task = choices.task
        way = way_of(task, self._jobs[task.id]) if self.has(task.id) else None
        booking = self._bookings.get(task.id)
        ride = (self._renamed[id(booking.carrier)], booking.leg) if booking else None
        alike = [
            offer.making.way is way and ride == ((id(offer.carrier), offer.leg) if offer.carrier else None)
            for offer, *_ in choices.trips
        ]
        if sum(alike) < 2:
            return alike
        # The offer is cut into passages, of which two may share their boundary.
        departs = self._jobs[task.id].departs or 0.0
        held = (
            at
            for at, trip in enumerate(choices.trips)
            if alike[at] and self._within(departs, trip.first, trip.last)
        )
        chosen = next(held, None)
        return [at == chosen for at in range(len(alike))]
