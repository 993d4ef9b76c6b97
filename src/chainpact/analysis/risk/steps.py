"""A plan as steps that wait for each other, so that a late arrival can be followed down the chain."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from .sampling import Batch, Samples

Key = tuple[str | int | None, ...]
Action = Callable[[Samples, Batch], Samples]


def unchanged(ready: Samples, _: Batch) -> Samples:
    return ready


@dataclass(slots=True)
class Step:
    """It begins as planned, or later if it must wait. Its `action` gives the time at which it ends.

    It never happens without the goods that it `needs`. It `follows` steps on the same machine or vehicle
    only if those happen. `rate` is what each unit of time that it ends later adds to the cost.
    """

    begins: float
    ends: float
    action: Action = unchanged
    needs: list[Key] = field(default_factory=list)
    follows: list[Key] = field(default_factory=list)
    rate: float = 0.0
    is_random: bool = False


def _in_order(steps: Mapping[Key, Step]) -> list[Key]:
    """Steps of no length at one instant can follow each other in a circle, which is then cut."""
    while True:
        sorter = TopologicalSorter({key: [*step.needs, *step.follows] for key, step in steps.items()})
        try:
            return list(sorter.static_order())
        except CycleError as circle:
            before, after = next(
                pair for pair in pairwise(circle.args[1]) if pair[0] in steps[pair[1]].follows
            )
            steps[after].follows.remove(before)


class Propagation:
    """Works out only the steps that an uncertain transit can reach."""

    def __init__(self, steps: Mapping[Key, Step]) -> None:
        self.steps: dict[Key, Step] = {}
        for key in _in_order(steps):
            step = steps.get(key)
            if step and (
                step.is_random or any(other in self.steps for other in (*step.needs, *step.follows))
            ):
                self.steps[key] = step
        self._readers = Counter(
            other for step in self.steps.values() for other in (*step.needs, *step.follows)
        )

    def sample(self, batch: Batch) -> Iterator[tuple[Key, Samples]]:
        """When each step ends. The cost of the differences from the plan is added to the batch."""
        ends: dict[Key, Samples] = {}
        readers = self._readers.copy()
        for key, step in self.steps.items():
            ready = np.full(batch.size, float(step.begins))
            for others, latest in ((step.follows, np.fmax), (step.needs, np.maximum)):
                for other in others:
                    if other in ends:
                        readers[other] -= 1
                        latest(ready, ends[other] if readers[other] else ends.pop(other), out=ready)
            times = step.action(ready, batch)
            if step.rate:
                batch.cost += step.rate * (times - step.ends)
            if readers[key]:
                ends[key] = times
            yield key, times
