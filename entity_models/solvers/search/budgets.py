"""An amount of work or of time, spent in shares on the annealer or on a shop method."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Protocol

from ..cores import Threads
from ..pulse import pulse
from .annealer import Annealer
from .cooling import LONGEST_STEP, WORK_PER_SECOND, cool_by_clock, cool_by_work, timed_steps
from .shop import Method
from .traits import Traits

_LEAST_STEPS = 8


class SearchBudget(Protocol):
    """`work` is about how much one thread gets in all. `deadline` is on `time.perf_counter`."""

    work: int
    deadline: float

    @property
    def left(self) -> float:
        """The share that is not yet spent."""

    def anneal(self, share: float, heat: float) -> None: ...

    def run(self, make: Callable[[], Method | None], share: float) -> Method | None:
        """The run that found the best plan."""


class WorkBudget:
    """One thread, and no clock. The annealer makes most of its moves around the `focus`, if any."""

    def __init__(self, annealer: Annealer, traits: Traits, work: int, focus: Sequence[int]) -> None:
        self._annealer, self._traits, self._focus = annealer, traits, focus
        self.work, self.deadline, self.left = work, math.inf, 1.0

    def anneal(self, share: float, heat: float) -> None:
        self._annealer.focus_on(self._focus)
        cool_by_work(self._annealer, self._traits, int(share * self.work), heat)
        self.left -= share

    def run(self, make: Callable[[], Method | None], share: float) -> Method | None:
        method, work = make(), int(share * self.work)
        steps = max(work // LONGEST_STEP + 1, _LEAST_STEPS)
        for step in range(steps):
            if method is None or not method.advance(work // steps, step / (steps - 1)):
                break
            self.left -= share / steps
            pulse()
        return method


class ClockBudget:
    """A thread for each seed."""

    def __init__(self, annealer: Annealer, traits: Traits, deadline: float, seeds: Sequence[int]) -> None:
        self._annealer, self._traits, self._threads = annealer, traits, len(seeds)
        self._others = [annealer.copy(seed) for seed in seeds[1:]]
        self._seconds = max(deadline - time.perf_counter(), 1e-6)
        self.work, self.deadline = int(self._seconds * WORK_PER_SECOND), deadline

    @property
    def left(self) -> float:
        return (self.deadline - time.perf_counter()) / self._seconds

    def _end(self, share: float) -> float:
        return min(time.perf_counter() + share * self._seconds, self.deadline)

    def anneal(self, share: float, heat: float) -> None:
        end, annealers = self._end(share), [self._annealer, *self._others]
        for other in self._others:
            other.revert(self._annealer.snapshot())
        cool_by_clock(annealers, self._traits, end, heat)
        self._annealer.revert(min(annealers, key=Annealer.score).snapshot())

    def run(self, make: Callable[[], Method | None], share: float) -> Method | None:
        if (first := make()) is None:
            return None
        methods = [first, *filter(None, (make() for _ in range(1, self._threads)))]
        began, end = time.perf_counter(), self._end(share)

        def advance(method: Method) -> None:
            for work, now in timed_steps(end, (end - began) / 40, threads.stopped):
                if not method.advance(work, (now - began) / (end - began)):
                    break

        with Threads(len(methods)) as threads:
            threads.map(advance, methods)
        return min(methods, key=lambda method: method.cost)
