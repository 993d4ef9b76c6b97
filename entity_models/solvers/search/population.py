"""Plans that cool side by side, of which the dearest give way to copies of the cheapest.

How loads are grouped is settled early in a cooling, and a longer cooling hardly settles it better.
So on a problem of middle size, work is better spent on many plans than on one.
"""

from collections.abc import Callable, Iterable

from .annealer import Annealer
from .kernel.journal import NOW

# Work, and the cooling's progress before and after it.
Step = tuple[int, float, float]

LAPS, STEPS_PER_LAP = 30, 6
_FEWEST, _MOST = 4, 24
# The work that one member needs for each pair of jobs, and at least in all.
_WORK_PER_PAIR, _LEAST_WORK = 2500, 5_000_000
_REPLACED_SHARE = 0.25


def member_count(jobs: int, work: int, threads: int = 1) -> int:
    """Each thread has this much work and equally many members. 1 if that is too little for a population."""
    each = min(work // max(_WORK_PER_PAIR * jobs**2, _LEAST_WORK), max(_MOST // threads, 1))
    return each * threads if each * threads >= _FEWEST else 1


class Population:
    """All start from the annealer's current plan. An annealer keeps the best plan of any member it runs."""

    def __init__(self, annealer: Annealer, count: int) -> None:
        self._plans = [annealer.current()] * count
        self._scores: list[tuple[float, ...]] = [annealer.score(NOW)] * count

    def run(
        self,
        member: int,
        annealer: Annealer,
        advance: Callable[[Annealer, int, float, float], None],
        steps: Iterable[Step],
    ) -> None:
        """One lap of one member. A hot plan's cost swings, so its mean after the first third counts."""
        annealer.adopt(self._plans[member])
        scores = []
        for step in steps:
            advance(annealer, *step)
            scores.append(annealer.score(NOW))
        if late := scores[len(scores) // 3 :]:
            self._plans[member] = annealer.current()
            self._scores[member] = tuple(sum(values) / len(late) for values in zip(*late, strict=True))

    def select(self) -> None:
        ranked = sorted(range(len(self._plans)), key=self._scores.__getitem__)
        for place in range(int(_REPLACED_SHARE * len(ranked))):
            cheap, dear = ranked[place], ranked[-1 - place]
            self._plans[dear], self._scores[dear] = self._plans[cheap], self._scores[cheap]
