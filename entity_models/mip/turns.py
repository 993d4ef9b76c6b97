"""The order of two steps on a machine."""

import math
from collections import defaultdict

from ..problem.model import Machine
from .algebra import Expression, Time, picked
from .horizon import longest_setup
from .model import Model, Step
from .slots import NOISE
from .uses import Use, planned_first


class Turns:
    """Which of two steps goes first, and when each holds its machine, on that machine's working clock."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._binaries: dict[tuple[Step, Step], Expression] = {}
        self._permutations: dict[str, dict[tuple[str, str], Expression]] = defaultdict(dict)
        self._held: dict[Step, tuple[Time, Time, Time]] = {}

    def given(self, machine: Machine, one: Use, other: Use) -> bool | None:
        """Whether `one` goes first, if the problem says."""
        plant = self._model.problem.plants[machine.site]
        if one.step.task is other.step.task:
            return one.step.index < other.step.index
        for order, keys in (
            (machine.queue, (one.key, other.key)),
            (plant.started_order, (one.key[0], other.key[0])),
        ):
            ranks = [order.index(key) if key in order else math.inf for key in keys]
            if ranks[0] != ranks[1]:
                return ranks[0] < ranks[1]
        return None

    def first(self, machine: Machine, one: Use, other: Use) -> Expression:
        given = self.given(machine, one, other)
        if self._model.problem.plants[machine.site].permutation and one.step.task is not other.step.task:
            first = self._first_at_site(machine.site, one, other)
            if given is not None:
                self._model.require((1 - first if given else first) <= 2 - one.on - other.on)
            return first
        if given is not None:
            return int(given)
        if other.finishes[0] > one.starts[1] + NOISE or one.finishes[0] > other.starts[1] + NOISE:
            return int(other.finishes[0] > one.starts[1] + NOISE)
        if (one.step, other.step) not in self._binaries:
            self._binaries[one.step, other.step] = self._model.binary(planned_first(one, other))
        return self._binaries[one.step, other.step]

    def _first_at_site(self, site: str, one: Use, other: Use) -> Expression:
        pairs, pair = self._permutations[site], (one.step.task.id, other.step.task.id)
        if pair not in pairs:
            pairs[pair] = self._model.binary()
        return pairs[pair]

    def keep_permutations(self) -> None:
        """Ranks rule out a circle of pairs that each meet on another machine."""
        for pairs in self._permutations.values():
            tasks = dict.fromkeys(task for pair in pairs for task in pair)
            ranks = {task: self._model.time(0.0, len(tasks) - 1.0) for task in tasks}
            for (one, other), first in pairs.items():
                self._model.not_before(ranks[other], ranks[one] + 1.0, unless=1 - first)
                self._model.not_before(ranks[one], ranks[other] + 1.0, unless=first)

    def setup(self, step: Step) -> Time:
        return self._hold(step)[0]

    def begins(self, step: Step) -> Time:
        return self._hold(step)[1]

    def ends(self, step: Step) -> Time:
        return self._hold(step)[2]

    def _hold(self, step: Step) -> tuple[Time, Time, Time]:
        if step not in self._held:
            plants = self._model.problem.plants
            machines = (
                plants[mode.way.site].machines[mode.option.machine] for mode, _ in step.modes if mode.option
            )
            setup = self._model.time(0.0, max(map(longest_setup, machines)))
            start, finish = step.start, step.finish
            if any(mode.slot.paused or mode.slot.span != mode.slot.work for mode, _ in step.modes):
                start -= picked((mode.slot.paused, on) for mode, on in step.modes)
                finish = start + picked((mode.slot.work, on) for mode, on in step.modes)
            self._held[step] = setup, start - setup, finish
        return self._held[step]
