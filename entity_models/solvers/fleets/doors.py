"""Keeps a planner without fleets from putting an order on a trip that would have to wait until it opens.

Such a wait would delay the trip's later stops, which that planner cannot see. So each time at which an order
opens becomes a place of its own, a door, and a trip calls only at the doors that it finds open.
"""

import math
from collections import defaultdict
from dataclasses import replace

from ...problem.model import Carrier, Interval, Problem, Task


class Doors:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._doors: dict[str, dict[str, float]] = defaultdict(dict)
        for task in problem.tasks.values():
            if task.due and (door := self._door(task)):
                self._doors[task.due.place][door] = task.due.opens

    def docks(self) -> dict[str, tuple[Interval, ...]]:
        docks = self._problem.docks
        return {
            door: closed for place, closed in docks.items() for door in (place, *self._doors.get(place, ()))
        }

    def task(self, task: Task) -> Task:
        door = self._door(task)
        return replace(task, due=replace(task.due, place=door)) if task.due and door else task

    def always_open(self, carrier: Carrier) -> Carrier:
        return self._calling(carrier, math.inf)

    def open_in_time(self, carrier: Carrier) -> Carrier:
        return self._calling(carrier, carrier.earliest)

    def _calling(self, carrier: Carrier, departs: float) -> Carrier:
        legs = [
            replace(leg, destination=door)
            for leg in carrier.legs
            for door, opens in self._doors.get(leg.destination, {}).items()
            if departs + leg.transit >= opens - self._problem.tolerance.noise
        ]
        return replace(carrier, legs=(*carrier.legs, *legs)) if legs else carrier

    def _door(self, task: Task) -> str | None:
        """A task that can be made where it is wanted keeps its place, so that it can stay there."""
        due = task.due
        if due is None or due.opens <= self._problem.now or any(way.site == due.place for way in task.ways):
            return None
        return f"{due.place}\0{due.opens!r}"
