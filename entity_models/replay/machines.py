"""Making: machines work through their sequence, with setups, pauses, downtime, slowdowns and feeders."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..domain.plan import PlannedOperation
from ..problem.model import Machine, Problem, Way
from .steps import Goods, Step
from .times import EVERYWHERE, NEVER, NOWHERE, ZERO, Mask, Times, Timing, certain, latest


class Inputs(NamedTuple):
    """A job goes on once it is released, its `parts` have arrived, and the stage `before` is done."""

    release: Times
    parts: Sequence[Goods] = ()
    before: "Operation | None" = None

    def ready(self) -> Times:
        ready = latest([self.release, *(part.arrives for part in self.parts)])
        return ready if self.before is None else np.maximum(ready, self.before.finish)


class _Use(NamedTuple):
    """A machine or feeder is `free` from then on. It has the samples in which it is set up for each family.

    A feeder has supplied that family `since` then. A machine is `unused` where nothing has run on it yet.
    """

    families: Mapping[str | None, Mask]
    free: Times
    since: Times = -NEVER
    unused: Mask = EVERYWHERE

    def changeover(self, machine: Machine, family: str) -> Times:
        time = ZERO
        for before, there in self.families.items() if machine.changeovers else ():
            time = np.where(there, machine.changeover(before, family).time, time)
        return time

    def after(self, family: str, free: Times, since: Times) -> "_Use":
        """Stays as it is where the work is passed over, and so is never finished."""
        passed = np.isinf(free)
        if not passed.any():
            return _Use({family: EVERYWHERE}, np.maximum(free, self.free), since, NOWHERE)
        families = {name: kept for name, there in self.families.items() if (kept := there & passed).any()}
        families[family] = families.get(family, ~passed) | ~passed
        free = np.where(passed, self.free, np.maximum(free, self.free))
        return _Use(families, free, np.where(passed, self.since, since), self.unused & passed)


class _Line:
    """A machine with its hours, its feeder, and the state in which both are when the replay begins."""

    def __init__(self, problem: Problem, timing: Timing, machine: Machine, opening: float) -> None:
        self.machine, self.timing, self._hours = machine, timing, timing.hours(machine.pauses, stepped=True)
        self._stops = np.array([*machine.stops, (math.inf, math.inf)]).T
        self.at_first = self.feeder_at_first = _Use({machine.family: EVERYWHERE}, certain(machine.free))
        self.feeder = problem.plants[machine.site].feeders.get(machine.feeder or "")
        if self.feeder is not None:
            free = certain(max(self.feeder.free, opening))
            self.feeder_at_first = _Use({self.feeder.family: EVERYWHERE}, free)

    def fit(self, use: _Use, family: str, work: float, start: Times) -> tuple[Times, Times]:
        """The first start from `start` on, and its finish, such that neither setup nor work meets a stop."""
        machine, hours, drift, idle = self.machine, self._hours, self.timing.drift, use.free
        setup = use.changeover(machine, family)
        if machine.preparing == family:
            idle = np.where(use.unused, machine.preparing_since, idle)
        while True:
            if machine.changeovers or machine.stops:
                start = self.timing.not_before(start, hours.finish(idle, setup))
            start = hours.opening(start)
            finish = hours.finish(start, self._slowed(work, start))
            if not machine.stops:
                return start, finish
            upcoming = self._stops[1, :-1].searchsorted(hours.begin(start, setup) + 2 * drift, "right")
            stops, resumes = self._stops[:, upcoming]
            if not (clash := (stops < finish - drift) & (resumes > idle)).any():
                return start, finish
            idle = np.where(clash, resumes, idle)

    def _slowed(self, work: float, start: Times) -> Times | float:
        slowed: Times | float = work
        for spell in self.machine.slowdowns:
            within = (start >= spell.start - self.timing.drift) & (start < spell.end - self.timing.drift)
            slowed = np.where(within, work * spell.factor, slowed)
        return slowed


class Operation(Step):
    """It follows its inputs, and the last work on its machine and on its feeder."""

    def __init__(
        self, planned: PlannedOperation, line: _Line, family: str, work: float, inputs: Inputs
    ) -> None:
        super().__init__()
        self.planned, self._line, self._family, self._work, self._inputs = planned, line, family, work, inputs
        self.on_machine: Operation | None = None
        self.on_feeder: Operation | None = None
        self.start = self.finish = NEVER
        self._use, self._feed = line.at_first, line.feeder_at_first

    def take(self) -> None:
        line, family, planned = self._line, self._family, self.planned
        use = line.at_first if self.on_machine is None else self.on_machine._use
        feed = line.feeder_at_first if self.on_feeder is None else self.on_feeder._feed
        ready, fed = np.maximum(self._inputs.ready(), use.free), feed.since
        if line.feeder is not None:
            changed = feed.free + feed.changeover(line.feeder, family)
            fed = np.where(feed.families.get(family, NOWHERE), feed.since, changed)
            ready = np.maximum(ready, fed)
        self.start, self.finish = line.fit(
            use, family, self._work, line.timing.not_before(planned.start, ready)
        )
        self._use = use.after(family, self.finish, use.since)
        if line.feeder is not None:
            self._feed = feed.after(family, self.finish, fed)


class Machines:
    """Lines operations up in the order in which it is given them. No feeder is set up before `opening`."""

    def __init__(self, problem: Problem, timing: Timing, opening: float) -> None:
        self._problem, self._timing, self._opening = problem, timing, opening
        self._lines: dict[tuple[str, str], _Line] = {}
        self._last: dict[tuple[str, str], Operation] = {}
        self._last_fed: dict[tuple[str, str], Operation] = {}

    def operation(self, planned: PlannedOperation, way: Way, inputs: Inputs) -> Operation:
        machine, key = self._problem.plants[way.site].machines[planned.machine], (way.site, planned.machine)
        if key not in self._lines:
            self._lines[key] = _Line(self._problem, self._timing, machine, self._opening)
        stage = next(stage for stage in way.stages if stage.number == planned.stage)
        work = next(option.time for option in stage.options if option.machine == planned.machine)
        step = Operation(planned, self._lines[key], self._problem.tasks[planned.job].family, work, inputs)
        step.on_machine, self._last[key] = self._last.get(key), step
        if machine.feeder is not None:
            feeder = way.site, machine.feeder
            step.on_feeder, self._last_fed[feeder] = self._last_fed.get(feeder), step
        step.needs += filter(None, (step.on_machine, step.on_feeder))
        return step


class LastPortion(Step):
    """A job in portions is complete when the last one arrives, even if that is sooner than planned."""

    def __init__(self, goods: Goods, portions: Inputs) -> None:
        super().__init__()
        self.goods, self._portions = goods, portions

    def take(self) -> None:
        self.goods.finish = self._portions.ready()


class Finish(Step):
    """A job is finished with its last operation. Without machines, it takes its way's time."""

    def __init__(self, goods: Goods, way: Way, inputs: Inputs, timing: Timing) -> None:
        super().__init__()
        self.goods, self._way, self._inputs, self._timing = goods, way, inputs, timing

    def take(self) -> None:
        way, planned = self._way, self.goods.planned.finish
        if self._inputs.before is not None:
            self.goods.finish = self._inputs.before.finish
        elif way.finished is not None or way.stages or planned is None:
            self.goods.finish = certain(way.finished)
        else:
            done = self._timing.hours(way.pauses).finish(self._inputs.ready(), way.time)
            self.goods.finish = self._timing.not_before(planned, done)
