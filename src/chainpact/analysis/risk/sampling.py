"""Random transits and working hours for many samples at once."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...entity_models.domain.calendars import Interval
from ...entity_models.domain.distributions import Distribution, Exponential, Lognormal, Normal, Uniform

# One value for each sample. NaN is the time of something that never happens.
Samples = NDArray[np.float64]
SLACK = 1e-6


def quantiles(distribution: Distribution, chances: Samples) -> Samples:
    from scipy.special import ndtri

    values: Samples
    if isinstance(distribution, Normal):
        values = np.maximum(0.0, distribution.mean + distribution.sd * ndtri(chances))
    elif isinstance(distribution, Lognormal):
        values = np.exp(distribution.mu + distribution.sigma * ndtri(chances))
    elif isinstance(distribution, Uniform):
        values = distribution.low + chances * (distribution.high - distribution.low)
    elif isinstance(distribution, Exponential):
        values = -distribution.mean * np.log1p(-chances)
    else:
        count = len(distribution.values)
        values = np.array(distribution.values)[np.minimum((chances * count).astype(np.intp), count - 1)]
    return values


class Batch:
    """Some samples of one plan. A vehicle has one draw in each, whoever asks for it."""

    def __init__(self, size: int, random: np.random.Generator) -> None:
        self.size, self._random = size, random
        self.cost: Samples = np.zeros(size)
        self._chances: dict[Hashable, Samples] = {}
        self._transits: dict[tuple[Hashable, Distribution, float], Samples] = {}
        self._paid: dict[Hashable, NDArray[np.bool_]] = {}

    def transit(self, vehicle: Hashable, distribution: Distribution, longer_than: float = -1.0) -> Samples:
        key = vehicle, distribution, longer_than
        if key not in self._transits:
            if vehicle not in self._chances:
                self._chances[vehicle] = self._random.random(self.size)
            passed = distribution.cdf(longer_than)
            chances = np.minimum(passed + (1 - passed) * self._chances[vehicle], 1 - 1e-12)
            self._transits[key] = quantiles(distribution, chances)
        return self._transits[key]

    def pay_once(self, vehicle: Hashable, cost: float, used: NDArray[np.bool_]) -> None:
        if cost:
            paid = self._paid.setdefault(vehicle, np.zeros(self.size, dtype=np.bool_))
            self.cost += cost * (used & ~paid)
            paid |= used


class Hours:
    """When something can start and how long it takes, given its `pauses`, its `stops` and the time `step`."""

    def __init__(
        self, pauses: Sequence[Interval] = (), stops: Sequence[Interval] = (), step: float | None = None
    ) -> None:
        self._begins = np.array([begin for begin, _ in pauses])
        self._ends = np.array([-np.inf, *(end for _, end in pauses)])
        self._closed = np.cumsum([0.0, *(end - begin for begin, end in pauses)])
        self._worked = self._begins - self._closed[:-1]
        self._stops, self._step = stops, step

    def start(self, ready: Samples) -> Samples:
        while True:
            if self._step:
                ready = np.ceil(ready / self._step - SLACK) * self._step
            opened = self._opened(ready)
            if not self._step or not np.any(opened > ready):
                return opened
            ready = opened

    def finish(self, start: Samples, work: float) -> Samples:
        if not len(self._begins) or not work:
            return start + work
        start = self._opened(start)
        done: Samples = start - self._closed[np.searchsorted(self._begins, start, side="right")] + work
        paused: Samples = self._closed[np.searchsorted(self._worked, done - SLACK)]
        return done + paused

    def run(self, ready: Samples, work: float, setup: float = 0.0) -> Samples:
        """When an operation ends. One that would meet a stop waits for its end, and is set up after it."""
        start = self.start(ready)
        finish = self.finish(start, work)
        for begin, end in self._stops:
            if np.any(clash := (start - setup < end - SLACK) & (finish > begin + SLACK)):
                start = np.where(clash, self.start(self.finish(np.array([end]), setup)), start)
                finish = self.finish(start, work)
        return finish

    def _opened(self, time: Samples) -> Samples:
        if not len(self._begins):
            return time
        reopens: Samples = self._ends[np.searchsorted(self._begins, time + SLACK, side="right")]
        return np.maximum(time, reopens)
