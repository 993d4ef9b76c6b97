"""Numbers the sites, machines and families of a problem for the kernel."""

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeVar

from ...problem.model import Plant, Problem
from ..compiled.intervals import Intervals
from ..compiled.rows import Rows
from .kernel import given
from .kernel.given import NONE

_Item = TypeVar("_Item")


class PackedMachines:
    """Family 0 of each machine is the one that it starts with. Feeders are numbered after the machines."""

    def __init__(self, problem: Problem, origin: float, intervals: Intervals) -> None:
        self._origin, self._intervals, self._stepped = origin, intervals, problem.time_step is not None
        plants = problem.plants.values()
        lines = [machine for plant in plants for machine in plant.machines.values()]
        feeders = [feeder for plant in plants for feeder in plant.feeders.values()]
        self.all = lines + feeders
        self.site_index = {plant.name: index for index, plant in enumerate(plants)}
        self.index = {(machine.site, machine.name): index for index, machine in enumerate(lines)}
        self._feeder_index = {(f.site, f.name): index for index, f in enumerate(feeders, start=len(lines))}
        self._families: list[dict[str | None, int]] = [{machine.family: 0} for machine in self.all]
        self.queue_ranks = {
            (machine.site, machine.name, *place): float(rank)
            for machine in lines
            for rank, place in enumerate(machine.queue)
        }
        self.fixed_ranks = {task: rank for plant in plants for task, rank in _fixed_ranks(plant).items()}
        self.sites = Rows(given.Site)
        self.sites.extend((p.permutation, p.makespan_cost, p.busy_until - origin, 0.0) for p in plants)

    def feeder_of(self, index: int) -> int:
        machine = self.all[index]
        return NONE if machine.feeder is None else self._feeder_index[machine.site, machine.feeder]

    def family(self, index: int, family: str) -> int:
        if index == NONE or not self._tells_families_apart(index):
            return 0
        return self._families[index].setdefault(family, len(self._families[index]))

    def _tells_families_apart(self, index: int) -> bool:
        return bool(self.all[index].changeovers) or index >= len(self.index)

    def rows(self) -> tuple[Rows, Rows]:
        """The machines and their changeovers. Call it once every option has asked for its family."""
        machines, changeovers = Rows(given.Machine), Rows(given.Changeover)
        changeovers.add(0.0, 0.0)
        for index, machine in enumerate(self.all):
            families = self._families[index] if self._tells_families_apart(index) else {}
            self._add_machine(machines, index, families, len(changeovers) if families else 0)
            for before in families:
                changes = (machine.changeover(before, after or "") for after in families)
                changeovers.extend((change.time, change.cost) for change in changes)
        return machines, changeovers

    def _add_machine(self, rows: Rows, index: int, families: Mapping[str | None, int], first: int) -> None:
        machine, feeder = self.all[index], self.feeder_of(index)
        preparing = families.get(machine.preparing, NONE) if machine.preparing else NONE
        slowdowns = self._intervals.add_valued((s.start, s.end, s.factor) for s in machine.slowdowns)
        bounds = *self._intervals.add(machine.stops), *self._intervals.add(machine.pauses), *slowdowns
        is_interrupted = bool(machine.stops or machine.pauses or machine.slowdowns)
        has_calendar = self._stepped or is_interrupted or preparing != NONE or feeder != NONE
        free, since = machine.free - self._origin, machine.preparing_since - self._origin
        rows.add(free, preparing, since, first, len(families), feeder, has_calendar, *bounds, index)


def _fixed_ranks(plant: Plant) -> dict[str, float]:
    """At a permutation site, started and frozen tasks get ranks below 0, in their order."""
    if not plant.permutation:
        return {}
    queues = [[task for task, _ in machine.queue] for machine in plant.machines.values()]
    order = dict.fromkeys([*plant.started_order, *merged_order(queues)])
    return {task: float(rank - len(order)) for rank, task in enumerate(order)}


def merged_order(sequences: Iterable[Sequence[_Item]]) -> list[_Item]:
    """One order that keeps that of each sequence, or else the order of first appearance."""
    earlier: dict[_Item, list[_Item]] = defaultdict(list)
    for sequence in sequences:
        for task in sequence:
            earlier.setdefault(task, [])
        for before, after in pairwise(sequence):
            if before != after:
                earlier[after].append(before)
    with contextlib.suppress(CycleError):
        return list(TopologicalSorter(earlier).static_order())
    return list(earlier)
