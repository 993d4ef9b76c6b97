"""The order of two steps on a machine."""

import math
from collections import defaultdict

from ...problem.model import Machine
from .algebra import Expression, Time, picked
from .horizon import longest_setup
from .model import Model, Step
from .uses import Use, planned_first, planned_together


def is_zero(value: Expression) -> bool:
    return isinstance(value, int) and value == 0


class Turns:
    """Which of two steps goes first, and when each holds its machine, on that machine's working clock."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._binaries: dict[tuple[Step, Step], tuple[Expression, Expression]] = {}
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

    def take(self, machine: Machine, one: Use, other: Use) -> tuple[Expression, Expression]:
        """Keep the two apart if both run here. Returns what is then 1 if `one`, or `other`, goes first."""
        given, noise = self.given(machine, one, other), self._model.tolerance.noise
        if one.step.task is other.step.task:
            return int(bool(given)), int(not given)
        if self._model.problem.plants[machine.site].permutation:
            first = self._first_at_site(machine.site, one, other)
            if given is not None:
                self._model.require((1 - first if given else first) <= 2 - one.on - other.on)
        elif given is not None:
            first = int(given)
        elif other.finishes[0] > one.starts[1] + noise or one.finishes[0] > other.starts[1] + noise:
            first = int(other.finishes[0] > one.starts[1] + noise)
        else:
            return self._either_first(one, other)
        self._keep_apart(machine, one, other, first)
        self._keep_apart(machine, other, one, 1 - first)
        return first, 1 - first

    def _keep_apart(self, machine: Machine, one: Use, other: Use, first: Expression) -> None:
        clock = self._model.slots[machine.site, machine.name].clock
        if not is_zero(first) and clock(one.finishes[1]) + longest_setup(machine) >= clock(other.starts[0]):
            unless = 3 - first - one.on - other.on
            self._model.not_before(self.begins(other.step), self.ends(one.step), unless)

    def _either_first(self, one: Use, other: Use) -> tuple[Expression, Expression]:
        """Two binaries for all machines that the steps may share. Both are 0 if they share none."""
        model, pair = self._model, (one.step, other.step)
        if pair not in self._binaries:
            meet, first = planned_together(one, other), planned_first(one, other)
            ahead, behind = self._binaries[pair] = (
                model.binary(meet and first),
                model.binary(meet and not first),
            )
            model.not_before(self.begins(other.step), self.ends(one.step), unless=1 - ahead)
            model.not_before(self.begins(one.step), self.ends(other.step), unless=1 - behind)
            model.require(ahead + behind <= 1)
        ahead, behind = self._binaries[pair]
        model.require(ahead + behind >= one.on + other.on - 1)
        model.require(ahead + behind <= 1 - one.on + other.on)
        model.require(ahead + behind <= 1 + one.on - other.on)
        return ahead, behind

    def _first_at_site(self, site: str, one: Use, other: Use) -> Expression:
        pairs, pair = self._permutations[site], (one.step.task.id, other.step.task.id)
        if pair not in pairs:
            pairs[pair] = self._model.binary()
        return pairs[pair]

    def keep_permutations(self) -> None:
        """Ranks rule out a circle of pairs that each meet on another machine."""
        for pairs in self._permutations.values():
            tasks = dict.fromkeys(task for pair in pairs for task in pair)
            ranks = {task: self._model.amount(0.0, len(tasks) - 1.0) for task in tasks}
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
