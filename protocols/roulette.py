"""Chooses among moves, and spends more work on those that have paid lately."""

from collections.abc import Collection, Mapping
from random import Random
from typing import Generic, TypeVar

Move = TypeVar("Move")

_MEMORY = 0.995
# The work that a move gets for nothing, beside what it earns, if it pays as well as the average.
_GRANT = 0.6


class Roulette(Generic[Move]):
    """`shares` divide the work until something has paid."""

    def __init__(self, shares: Mapping[Move, float]) -> None:
        self._shares = shares
        self._gain = dict.fromkeys(shares, 0.0)
        self._work = dict.fromkeys(shares, 0.0)
        self._uses = dict.fromkeys(shares, 0.0)

    def spin(self, rng: Random, allowed: Collection[Move] | None = None) -> Move:
        moves = [move for move in self._shares if allowed is None or move in allowed]
        all_work = sum(self._work.values())
        # Each move counts as tried once more, at the average price and for nothing.
        usual = all_work / sum(self._uses.values()) if all_work else 1.0
        grant = _GRANT * sum(self._gain.values()) / (all_work or 1.0) or 1.0

        def weight(move: Move) -> float:
            work = self._work[move] + usual
            return (self._gain[move] / work + grant * self._shares[move]) * (self._uses[move] + 1) / work

        return rng.choices(moves, [weight(move) for move in moves])[0]

    def record(self, move: Move, gain: float, work: float) -> None:
        for totals, amount in (self._gain, gain), (self._work, work), (self._uses, 1.0):
            for each in totals:
                totals[each] *= _MEMORY
            totals[move] += amount
