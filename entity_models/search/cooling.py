"""Cools one or more annealers within a budget of work or of time."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from .annealer import Annealer
from .kernel.journal import NOW
from .traits import Traits

WORK_PER_MOVE = 100
# About 20 ms, so that Ctrl-C and the clock are heard soon.
_LONGEST_STEP = 1_000_000
PARAM = {"hot": 0.3, "cold": 0.02, "sync": 0.1}
_LENIENT_SHARE = 0.7
_QUENCH_SHARE = 0.02


@dataclass(frozen=True, slots=True)
class Cooling:
    """Temperature and penalty by progress, which runs from 0 to 1."""

    hot: float
    cold: float
    traits: Traits

    def temperature(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)

    def penalty(self, progress: float) -> float:
        """The price of a unit of time past a deadline: mild while hot, and then prohibitive."""
        return float(10 * self.hot / self.traits.typical_time * 1000**progress + 3 * self.traits.typical_rate)

    def advance(self, annealer: Annealer, work: int, span: tuple[float, float]) -> None:
        begin, end = span
        annealer.set_strict(not self.traits.has_hard_rules or begin >= _LENIENT_SHARE)
        annealer.tidy()
        temperatures = self.temperature(begin), self.temperature(end)
        annealer.anneal(work, temperatures, (self.penalty(begin), self.penalty(end)))

    def quench(self, annealer: Annealer, work: int) -> None:
        """Take the best plan to the bottom of its valley."""
        annealer.set_strict(True)
        annealer.restore_best()
        annealer.anneal(work, (self.cold / 2, self.cold / 20), (self.penalty(1), self.penalty(1)))


def calibrate(annealer: Annealer, traits: Traits, work: int, heat: float) -> Cooling:
    annealer.tidy()
    scale = annealer.typical_worsening(min(max(work // 50, 3000), _LONGEST_STEP // 4)) or traits.typical_cost
    cold = PARAM["cold"] * scale
    PARAM["scale"] = scale
    return Cooling(max(heat * PARAM["hot"] * scale, cold), cold, traits)


def cool_by_work(annealer: Annealer, cooling: Cooling, work: int) -> None:
    steps = max(work // _LONGEST_STEP + 1, 4 if cooling.traits.has_hard_rules else 2)
    for step in range(steps):
        share = (1 - _QUENCH_SHARE) / steps
        cooling.advance(annealer, int(work * share), (step / steps, (step + 1) / steps))
    cooling.quench(annealer, int(work * _QUENCH_SHARE))


def cool_by_clock(annealers: Sequence[Annealer], cooling: Cooling, deadline: float) -> None:
    """Each annealer has a thread. Between laps, all carry on from the best of their plans."""
    began = time.perf_counter()
    length = (deadline - began) * (1 - _QUENCH_SHARE)

    def run(annealer: Annealer, until: float) -> None:
        for work, now in _steps(until):
            progress = min((now - began) / length, 1.0)
            cooling.advance(annealer, work, (progress, progress))

    def finish(annealer: Annealer) -> None:
        for work, _ in _steps(deadline):
            cooling.quench(annealer, work)

    laps = max(int(1 / PARAM["sync"]), int(length * 4))
    with ThreadPoolExecutor(len(annealers)) as pool:
        for lap in range(1, laps + 1):
            list(pool.map(run, annealers, [began + length * lap / laps] * len(annealers)))
            leader = min(annealers, key=lambda annealer: annealer.score(NOW))
            for annealer in annealers:
                if annealer is not leader:
                    annealer.adopt(leader)
        list(pool.map(finish, annealers))


def _steps(until: float) -> Iterator[tuple[int, float]]:
    """Amounts of work that take about half of the time left, each with the present time."""
    work, now = 20 * WORK_PER_MOVE, time.perf_counter()
    while now < until:
        yield work, now
        before, now = now, time.perf_counter()
        affordable = work * (until - now) / max(now - before, 1e-6) / 2
        work = int(min(max(affordable, 20 * WORK_PER_MOVE), _LONGEST_STEP))
