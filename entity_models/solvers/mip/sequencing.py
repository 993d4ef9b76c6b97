"""A good choice among the starts of independent orders, by a beam search.

On overloaded lines the LP of the model of starts is some percent below the optimum, and HiGHS finds good
plans only slowly. So does annealing, as one job moved makes all those after it miss their departures.
The beam fills the lines in the order of time, and keeps the partial plans with the lowest bounds.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled.rows import Array
from ..pulse import pulse

_PRICINGS, _PATIENCE = 600, 20
# A rough bound shortlists this many partial plans for each place in the beam. Only they get the full bound.
_SHORTLIST = 2
# A beam of this width goes first, as the prices come out better once a cost near the optimum is known.
_NARROW = 100


class Slot(NamedTuple):
    """A job may hold one line of a pool between two ticks. Without a `pool` it needs no line."""

    job: int
    cost: float
    pool: int | None = None
    start: int = 0
    finish: int = 0


class _Beam(NamedTuple):
    """A row for each partial plan: the slot of each job or -1, when each line is free, and the cost."""

    slots: Array
    free: Array
    cost: Array

    def rows(self, which: Array) -> "_Beam":
        return _Beam(self.slots[which], self.free[which], self.cost[which])


class Sequencer:
    """Jobs are numbered from 0, and each has a slot. `sizes` has the number of lines in each pool."""

    def __init__(self, slots: Sequence[Slot], sizes: Sequence[int]) -> None:
        jobs, self._last = 1 + max(slot.job for slot in slots), max(slot.finish for slot in slots)
        self._sizes, self._pools = np.array(sizes), np.repeat(np.arange(len(sizes)), sizes)
        # Position -1 stands for no slot.
        self._costs = np.array([*(slot.cost for slot in slots), math.inf])
        self._finishes = np.array([*(slot.finish for slot in slots), self._last])
        # The cheapest slot by pool, tick and job, and the cheapest of each job that needs no line.
        self._at, self._elsewhere = np.full((len(sizes), self._last + 1, jobs), -1), np.full(jobs, -1)
        for at in np.argsort(-self._costs[:-1], kind="stable").tolist():
            job, _, pool, start, _ = slots[at]
            if pool is None:
                self._elsewhere[job] = at
            else:
                self._at[pool, start, job] = at

    def choose(self, width: int, known: float, deadline: float) -> list[int] | None:
        """The position of a slot for each job, if it finds a choice that costs less than the `known` one."""
        first = self._search(min(width, _NARROW), known, deadline)
        if width <= _NARROW or time.monotonic() > deadline:
            return first
        return self._search(width, self._costs[first].sum() if first else known, deadline) or first

    def _search(self, width: int, known: float, deadline: float) -> list[int] | None:
        self._look_ahead(self._prices(known, deadline))
        jobs, lines, best = len(self._elsewhere), len(self._pools), None
        beam = _Beam(np.full((1, jobs), -1), np.zeros((1, lines), dtype=int), np.zeros(1))
        while len(beam.cost):
            pulse()
            whole = np.where(beam.slots < 0, self._elsewhere, beam.slots)
            costs = self._costs[whole].sum(axis=1)
            if costs.min() < known:
                known, best = costs.min(), whole[costs.argmin()].tolist()
            beam = beam.rows(beam.free.min(axis=1) < self._last)
            # Once the time is up, one partial plan is still completed.
            width = width if time.monotonic() < deadline else 1
            beam = self._pruned(self._children(beam, _SHORTLIST * width, known), width)
        return best

    def _prices(self, known: float, deadline: float) -> Array:
        """By pool, the price of a line up to each tick. It rises where jobs crowd (subgradient steps)."""
        pools, ticks, jobs = self._at.shape
        prices, direction = np.zeros((pools, ticks)), np.zeros((pools, ticks))
        costs, ends = (
            self._costs[self._at],
            self._finishes[self._at] + ticks * np.arange(pools)[:, None, None],
        )
        costs, ends, elsewhere = costs.reshape(-1, jobs), ends.reshape(-1, jobs), self._costs[self._elsewhere]
        best, highest, step, stalled = prices, -math.inf, 1.0, 0
        for _ in range(_PRICINGS):
            paid = prices.cumsum(axis=1) - prices
            priced = costs + paid.ravel()[ends] - paid.reshape(-1, 1)
            starts, least = priced.argmin(axis=0), priced.min(axis=0)
            bound = np.minimum(least, elsewhere).sum() - self._sizes @ paid[:, -1]
            stalled += 1
            if bound > highest:
                best, highest, stalled = paid, bound, 0
            elif stalled % _PATIENCE == 0:
                step /= 2
            made, changes = np.flatnonzero(least < elsewhere), np.zeros(pools * ticks)
            np.add.at(changes, starts[made], 1)
            np.add.at(changes, ends[starts[made], made], -1)
            excess = changes.reshape(pools, ticks).cumsum(axis=1) - self._sizes[:, None]
            direction = 0.7 * direction + np.where((prices > 0) | (excess > 0), excess, 0)
            if bound >= known or not direction.any() or time.monotonic() > deadline:
                break
            prices = np.maximum(prices + step * (known - bound) / (direction**2).sum() * direction, 0.0)
        return best

    def _look_ahead(self, paid: Array) -> None:
        """Tables by pool, the tick from which a line is free, and job."""
        pools = np.arange(len(paid))[:, None, None]
        until_finish = self._costs[self._at] + paid[pools, self._finishes[self._at]]
        least = np.minimum.accumulate((until_finish - paid[:, :, None])[:, ::-1], axis=1)[:, ::-1]
        self._least = np.minimum(least, self._costs[self._elsewhere])
        # The prices of the time that a line has left are paid back.
        self._refunds = paid[:, -1:] - paid
        # A job takes its first slot, or waits for the one that is cheapest with the line's idle time.
        first, cheapest, lowest = self._at.copy(), self._at.copy(), until_finish.copy()
        for tick in reversed(range(self._last)):
            first[:, tick] = np.where(first[:, tick] < 0, first[:, tick + 1], first[:, tick])
            waits = lowest[:, tick + 1] < lowest[:, tick]
            cheapest[:, tick] = np.where(waits, cheapest[:, tick + 1], cheapest[:, tick])
            lowest[:, tick] = np.minimum(lowest[:, tick], lowest[:, tick + 1])
        self._next = np.stack([first, np.where(cheapest == first, -1, cheapest)], axis=2)
        until_finish = self._costs[self._next] + paid[pools[..., None], self._finishes[self._next]]
        self._rises = until_finish - paid[:, :, None, None]

    def _bounds(self, beam: _Beam) -> tuple[Array, Array]:
        """What each partial plan will cost at least, and the share of each job that it has yet to place."""
        least = np.full(beam.slots.shape, math.inf)
        for pool, table in enumerate(self._least):
            np.minimum(least, table[beam.free[:, self._pools == pool].min(axis=1)], out=least)
        least[beam.slots >= 0] = 0.0
        return beam.cost + least.sum(axis=1) - self._refunds[self._pools, beam.free].sum(axis=1), least

    def _children(self, beam: _Beam, most: int, known: float) -> _Beam:
        """The line that is free first takes one more job, or no more at all."""
        bounds, least = self._bounds(beam)
        line, free = beam.free.argmin(axis=1), beam.free.min(axis=1)
        pool = self._pools[line]
        others = np.where(beam.slots < 0, bounds[:, None] - least, math.inf)
        rough = self._rises[pool, free] + others[:, None, :]
        closing = bounds + self._refunds[pool, free]
        values = np.concatenate([rough.ravel(), closing])
        limit = np.partition(values, most)[most] if most < len(values) else math.inf
        kept = np.flatnonzero((values <= limit) & (values < known))
        kept = np.sort(kept[np.argsort(values[kept], kind="stable")[:most]])
        parent, kind, job = np.unravel_index(kept[kept < rough.size], rough.shape)
        slot = self._next[pool[parent], free[parent], kind, job]
        parents = np.concatenate([parent, kept[len(parent) :] - rough.size])
        children, placed = beam.rows(parents), np.arange(len(parent))
        children.free[np.arange(len(parents)), line[parents]] = self._last
        children.free[placed, line[parent]] = self._finishes[slot]
        children.slots[placed, job] = slot
        children.cost[placed] += self._costs[slot]
        return children

    def _pruned(self, beam: _Beam, width: int) -> _Beam:
        """Of partial plans with the same jobs and the same free times, only the cheapest is kept."""
        bounds = self._bounds(beam)[0]
        order = np.argsort(bounds, kind="stable")[: np.isfinite(bounds).sum()]
        free = np.sort(beam.free + self._pools * (self._last + 1), axis=1)
        states = np.hstack([np.packbits(beam.slots < 0, axis=1), free.astype(np.int32).view(np.uint8)])[order]
        firsts = np.unique(states.view(f"V{states.shape[1]}").ravel(), return_index=True)[1]
        return beam.rows(order[np.sort(firsts)[:width]])
