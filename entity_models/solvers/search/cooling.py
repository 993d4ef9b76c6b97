"""Cools one or more annealers within a budget of work or of time."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

from ..cores import Threads
from ..pulse import pulse
from .annealer import Annealer
from .kernel.journal import NOW
from .population import LAPS, STEPS_PER_LAP, Population, Step, member_count
from .traits import Traits

WORK_PER_MOVE, WORK_PER_SECOND = 100, 20_000_000
# Tens of milliseconds, so that Ctrl-C and the clock are heard soon.
LONGEST_STEP, _SHORTEST_STEP = 500_000, 2_000
# A plan may break hard rules for this share of the cooling, to get from one valid plan to another.
_LENIENT_SHARE = 0.7
_QUENCH_SHARE, _LONGEST_QUENCH = 0.02, 10 * LONGEST_STEP
_LAPS_PER_SECOND = 4
# Temperatures, as shares of what a typical move adds to the cost.
_HOT, _COLD = 0.025, 0.005
# The least temperatures as shares of a vehicle's cost, given this many moves for each job.
_VEHICLE_HOT, _VEHICLE_COLD, _MOVES_TO_REGROUP = 0.65, 0.05, 10_000
# The least share of moves for the worse to be accepted at first; a tenth of it at the end.
_LEAST_ACCEPTED = 0.03


@dataclass(slots=True)
class Cooling:
    """Temperature and penalty by progress, which runs from 0 to 1.

    `boost` holds the temperature up when the plan would freeze long before the end.
    """

    hot: float
    cold: float
    traits: Traits
    boost: float = 1.0

    def _temperature(self, progress: float) -> float:
        return float(self.boost * self.hot * (self.cold / self.hot) ** progress)

    def _penalty(self, progress: float) -> float:
        """The price of a unit of time past a deadline: mild while hot, and then prohibitive."""
        return float(10 * self.hot / self.traits.typical_time * 1000**progress + 3 * self.traits.typical_rate)

    def advance(self, annealer: Annealer, work: int, begin: float, end: float) -> None:
        annealer.set_strict(not self.traits.has_hard_rules or begin >= _LENIENT_SHARE)
        temperatures = self._temperature(begin), self._temperature(end)
        accepted = annealer.anneal(work, temperatures, (self._penalty(begin), self._penalty(end)))
        pulse()
        shortfall = _LEAST_ACCEPTED * 0.1**end / max(accepted, 1e-4)
        pace = 0.15 * work / LONGEST_STEP
        self.boost = min(max(self.boost * min(shortfall, 3.0) ** pace, 1.0), 30.0)

    def quench(self, annealer: Annealer, work: int) -> None:
        """Take the best plan to the bottom of its valley."""
        annealer.set_strict(True)
        annealer.restore_best()
        annealer.anneal(work, (self.cold / 2, self.cold / 20), (self._penalty(1), self._penalty(1)))


def calibrate(annealer: Annealer, traits: Traits, work: int, heat: float, members: int = 1) -> Cooling:
    """The more work there is, the hotter it starts. The `members` of a population share the work."""
    sample = min(max(work // 50, _SHORTEST_STEP), LONGEST_STEP // 2)
    scale = annealer.typical_worsening(sample) or traits.typical_cost
    thoroughness = min(max(20 * work / members**0.5 / WORK_PER_MOVE / traits.size**3, 1.0), 400.0)
    cold = _COLD * scale
    # Few moves meet a fee, but the plan has to get over them.
    hot = max(_HOT * thoroughness**0.4 * scale, min(0.05 * thoroughness, 0.25) * traits.typical_fee)
    if traits.has_components:
        # Loads along a chain regroup only while it is about as hot as a vehicle is dear, and settle slowly.
        vehicle = traits.vehicle_cost * min(work / WORK_PER_MOVE / traits.size / _MOVES_TO_REGROUP, 1.0)
        hot, cold = max(hot, _VEHICLE_HOT * vehicle), max(cold, _VEHICLE_COLD * vehicle)
    if members > 1:
        # Members that end warm would be ranked by chance.
        cold /= 2
    return Cooling(max(heat * hot, cold), cold, traits)


def cycle_count(traits: Traits, work: int) -> int:
    """A small problem gains more from several coolings than from one long one."""
    return max(int(work / WORK_PER_MOVE / (10 * max(traits.size, 8) ** 3)), 1)


def cool_by_work(annealer: Annealer, traits: Traits, work: int, heat: float) -> None:
    cycles = cycle_count(traits, work)
    members = member_count(traits.size, work // cycles)
    cooling = calibrate(annealer, traits, work // cycles, heat, members)
    steps = max(work // cycles // members // LONGEST_STEP + 1, 4 if traits.has_hard_rules else 1)
    if members > 1:
        steps = LAPS * max(steps // LAPS + 1, STEPS_PER_LAP)
    step_work = int(work * (1 - _QUENCH_SHARE) / cycles / members / steps)
    schedule = [(step_work, step / steps, (step + 1) / steps) for step in range(steps)]
    for _ in range(cycles):
        cooling.boost = 1.0
        if members > 1:
            _cool_population(annealer, cooling, members, schedule)
        else:
            for step in schedule:
                cooling.advance(annealer, *step)
    quenches = int(work * _QUENCH_SHARE) // _LONGEST_QUENCH + 1
    for _ in range(quenches):
        cooling.quench(annealer, int(work * _QUENCH_SHARE) // quenches)


def _cool_population(annealer: Annealer, cooling: Cooling, members: int, schedule: Sequence[Step]) -> None:
    population, length = Population(annealer, members), len(schedule) // LAPS
    for first in range(0, len(schedule), length):
        for member in range(members):
            population.run(member, annealer, cooling.advance, schedule[first : first + length])
        population.select()


def cool_by_clock(annealers: Sequence[Annealer], traits: Traits, deadline: float, heat: float) -> None:
    """Each annealer has a thread."""
    expected_work = int((deadline - time.perf_counter()) * WORK_PER_SECOND)
    cycles = cycle_count(traits, expected_work)
    members = member_count(traits.size, expected_work // cycles, len(annealers))
    cooling = calibrate(annealers[0], traits, expected_work // cycles, heat, members)
    began = time.perf_counter()
    length = max(deadline - began, 1e-6) * (1 - _QUENCH_SHARE)

    def finish(annealer: Annealer) -> None:
        annealer.set_strict(True, deadline)
        for work, _ in timed_steps(deadline, length, threads.stopped):
            cooling.quench(annealer, work)

    with Threads(len(annealers)) as threads:
        team = _Team(annealers, [replace(cooling) for _ in annealers], threads)
        if members > 1:
            for cycle in range(cycles):
                team.cool_population(members, began + length * cycle / cycles, length / cycles)
        else:
            team.cool_own_plans(cycles, began, length)
        threads.map(finish, annealers)


@dataclass(frozen=True, slots=True)
class _Team:
    """An annealer and a cooling for each thread. They cool for `length` seconds from `began`."""

    annealers: Sequence[Annealer]
    coolings: Sequence[Cooling]
    threads: Threads

    def cool_own_plans(self, cycles: int, began: float, length: float) -> None:
        """In one long cooling, all carry on from the best plan after each lap."""

        def run(until: float, number: int) -> None:
            for work, now in timed_steps(until, length / cycles / 40, self.threads.stopped):
                progress = cycles * min((now - began) / length, 0.9999) % 1
                self.coolings[number].advance(self.annealers[number], work, progress, progress)

        laps = int(length * _LAPS_PER_SECOND) + 4
        for lap in range(1, laps + 1):
            self.threads.map(partial(run, began + length * lap / laps), range(self.threads.count))
            if cycles == 1:
                self._follow_leader()

    def _follow_leader(self) -> None:
        leader = min(self.annealers, key=lambda annealer: annealer.score(NOW))
        plan = leader.current()
        for annealer in self.annealers:
            if annealer is not leader:
                annealer.adopt(plan)

    def cool_population(self, members: int, began: float, length: float) -> None:
        """In each lap, a thread gives its members equal turns."""
        population, count = Population(self.annealers[0], members), self.threads.count
        turns = members // count
        seconds = length / LAPS / turns

        def steps(lap: int, turn: int) -> Iterator[Step]:
            until = began + (lap * turns + turn + 1) * seconds
            for work, now in timed_steps(until, seconds / STEPS_PER_LAP, self.threads.stopped, halving=False):
                progress = (lap + 1 - min((until - now) / seconds, 1.0)) / LAPS
                yield work, progress, progress

        def run(lap: int, number: int) -> None:
            annealer, cooling = self.annealers[number], self.coolings[number]
            for turn in range(turns):
                population.run(turn * count + number, annealer, cooling.advance, steps(lap, turn))

        for lap in range(LAPS):
            self.threads.map(partial(run, lap), range(count))
            population.select()


def timed_steps(
    until: float, longest: float, stopped: Event, *, halving: bool = True
) -> Iterator[tuple[int, float]]:
    """Amounts of work that take at most `longest` seconds, each with the present time.

    With `halving`, none takes more than half of the time left, so that the last ends very close to `until`.
    """
    work, now = _SHORTEST_STEP, time.perf_counter()
    while now < until and not stopped.is_set():
        yield work, now
        before, now = now, time.perf_counter()
        affordable = work * min((until - now) / (2 if halving else 1), longest) / max(now - before, 1e-6)
        work = int(min(max(affordable, _SHORTEST_STEP), LONGEST_STEP))
