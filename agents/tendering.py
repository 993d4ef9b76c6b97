"""A buyer pairs its rival makers up, asks each what the other's jobs would cost it, and picks exchanges."""

from collections import defaultdict
from random import Random

from ..protocols.messages import MOST_TENDERED, MarginalBids, Tender
from ..protocols.party import Post
from .reconsideration import Reconsideration

_RANKS_PASSED_OVER = 0.4

_Move = tuple[str, str]
"""A job and its new maker."""


class Tendering:
    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._pairs: list[dict[str, list[str]]] = []
        self._bids: dict[str, MarginalBids] = {}

    def invite(self, choices: Reconsideration, alternative: int) -> Post:
        rng = self._rng
        contested: dict[tuple[str, str], list[str]] = defaultdict(list)
        for job, holder, rival in choices.contested():
            contested[holder, rival].append(job)
        post: Post = []
        for first, second in rng.sample(list(contested), len(contested)):
            if not any(first in pair or second in pair for pair in self._pairs):
                pair = {
                    holder: rng.sample(jobs, min(len(jobs), MOST_TENDERED))
                    for holder, rival in ((first, second), (second, first))
                    for jobs in [contested.get((holder, rival), [])]
                }
                self._pairs.append(pair)
                hurry = rng.random() ** 2
                for holder, rival in (first, second), (second, first):
                    held, offered = choices.terms_of_tender(holder, pair[holder], pair[rival], hurry)
                    post.append((holder, Tender(held, offered, alternative)))
        return post

    def hear(self, maker: str, bids: MarginalBids) -> None:
        self._bids[maker] = bids

    def moves(self) -> list[_Move]:
        """About the best exchange of each pair, where that saves. If none does, the one that loses least."""
        chosen = []
        for exchanges in filter(None, map(self._exchanges, self._pairs)):
            rank = int(self._rng.expovariate(1 / _RANKS_PASSED_OVER))
            chosen.append(sorted(exchanges)[min(rank, len(exchanges) - 1)])
        worthwhile = [each for each in chosen if each[0] < 0] or sorted(chosen)[:1]
        return [move for _, moves in worthwhile for move in moves]

    def _exchanges(self, pair: dict[str, list[str]]) -> list[tuple[float, list[_Move]]]:
        (first, going), (second, coming) = pair.items()
        found = []
        for row in range(len(going) + 1):
            for column in range(0 if row else 1, len(coming) + 1):
                one, other = self._cost(first, row, column), self._cost(second, column, row)
                if one is not None and other is not None:
                    moves = [(going[row - 1], second)] if row else []
                    found.append((one + other, moves + ([(coming[column - 1], first)] if column else [])))
        return found

    def _cost(self, maker: str, row: int, column: int) -> float | None:
        costs = self._bids[maker].costs if maker in self._bids else ()
        return costs[row][column] if row < len(costs) and column < len(costs[row]) else None
