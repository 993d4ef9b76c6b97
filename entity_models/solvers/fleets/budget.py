"""Shares out effort, which is counted in seconds under a time limit and in work otherwise."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...problem.solution import Effort, Solver


@dataclass(frozen=True, slots=True)
class Budget:
    work: float
    deadline: float | None

    @classmethod
    def of(cls, effort: Effort) -> "Budget":
        return cls(effort.work, None if effort.seconds is None else time.monotonic() + effort.seconds)

    @property
    def timed(self) -> bool:
        return self.deadline is not None

    @property
    def seconds(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.work == 0 or self.seconds == 0

    def share(self, part: float) -> "Budget":
        """That part of the work, or of the time that is left."""
        seconds = self.seconds
        return Budget(self.work * part, None if seconds is None else time.monotonic() + seconds * part)

    def turns(self, count: int) -> Iterator["Budget"]:
        """Equal shares. Time that one turn leaves goes to those after it."""
        return (self.share(1 / (count - done if self.timed else count)) for done in range(count))

    def progress(self, steps: int) -> Iterator[float]:
        """From 0 towards 1: in so many steps, or under a time limit for as long as it lasts."""
        if self.deadline is None:
            yield from (step / steps for step in range(steps))
            return
        began = time.monotonic()
        while (now := time.monotonic()) < self.deadline:
            yield (now - began) / (self.deadline - began)

    def less(self, seconds: float) -> "Budget":
        return self if self.deadline is None else replace(self, deadline=self.deadline - seconds)

    def at_most(self, seconds: float) -> "Budget":
        return (
            self
            if self.deadline is None
            else replace(self, deadline=min(self.deadline, time.monotonic() + seconds))
        )

    def effort(self, solver: Solver, seed: int, threads: int | None) -> Effort:
        if self.spent:
            return Effort(solver, seed, None, 0.0, threads)
        return Effort(solver, seed, self.seconds, self.work, threads)


NOTHING = Budget(0.0, None)
