"""Chooses among moves, and spends more work on those that have paid lately."""

from collections.abc import Collection, Iterable
from random import Random
from typing import Generic, TypeVar

Move = TypeVar("Move")

_MEMORY = 0.995
# The work that a move gets for nothing, beside what all moves earn together.
_GRANT = 0.6


class Roulette(Generic[Move]):
    def __init__(self, moves: Iterable[Move]) -> None:
        self._gain = dict.fromkeys(moves, 0.0)
        self._work = dict.fromkeys(self._gain, 1e-3)
        self._uses = dict.fromkeys(self._gain, 1.0)

    def spin(self, rng: Random, allowed: Collection[Move] | None = None) -> Move:
        moves = [move for move in self._gain if allowed is None or move in allowed]
        rates = [self._gain[move] / self._work[move] for move in moves]
        grant = _GRANT * sum(rates) / len(rates) or 1.0
        weights = [
            (rate + grant) * self._uses[m] / self._work[m] for m, rate in zip(moves, rates, strict=True)
        ]
        return rng.choices(moves, weights)[0]

    def record(self, move: Move, gain: float, work: float) -> None:
        for totals, amount in (self._gain, gain), (self._work, work), (self._uses, 1.0):
            for each in totals:
                totals[each] *= _MEMORY
            totals[move] += amount
