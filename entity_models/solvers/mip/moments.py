"""A linear program over points in time in which every constraint says "this comes after that"."""

import math
from typing import NamedTuple

import numpy as np

from .highs import Limits, minimise
from .program import Program, ProgramWriter
from .slots import NOISE


class Moment(NamedTuple):
    """A column's time plus an offset. Column 0 is fixed at time 0, so it gives the constants."""

    column: int
    offset: float

    def plus(self, time: float) -> "Moment":
        return Moment(self.column, self.offset + time)


def fixed(time: float) -> Moment:
    return Moment(0, time)


class Moments:
    """Each column is the move from its present time, so dates far from 0 cost no precision."""

    def __init__(self, step: float | None) -> None:
        self._step = step
        self._unit = step or 1.0
        self._writer = ProgramWriter()
        self._times: list[float] = []
        self._contradicted = False
        self._overruns: list[tuple[Moment, Moment]] = []
        self.add(0.0, 0.0, 0.0)

    def add(
        self, present: float, first: float = -math.inf, last: float = math.inf, stepped: bool = False
    ) -> Moment:
        integer = stepped and self._step is not None
        if integer:
            present = round(present / self._unit) * self._unit
        self._times.append(present)
        column = self._writer.column(
            (first - present) / self._unit, (last - present) / self._unit, 0.0, integer
        )
        return Moment(column, 0.0)

    def time(self, moment: Moment) -> float:
        return self._times[moment.column] + moment.offset

    def order(self, earlier: Moment, later: Moment) -> None:
        writer = self._writer
        lack = (self.time(earlier) - self.time(later)) / self._unit
        if earlier.column == later.column:
            self._contradicted |= lack > 10 * NOISE
        elif not earlier.column:
            writer.lower[later.column] = max(writer.lower[later.column], lack)
        elif not later.column:
            writer.upper[earlier.column] = min(writer.upper[earlier.column], -lack)
        else:
            if writer.integer[earlier.column] and writer.integer[later.column]:
                lack = math.ceil(lack - NOISE)
            writer.at_least(lack, ((later.column, 1.0), (earlier.column, -1.0)))

    def latest_of(self, moments: list[Moment]) -> Moment:
        """A moment that none of these comes after."""
        latest = self.add(max(map(self.time, moments)))
        for moment in moments:
            self.order(moment, latest)
        return latest

    def pay(self, rate: float, since: Moment, until: Moment) -> None:
        self._writer.costs[until.column] += rate * self._unit
        self._writer.costs[since.column] -= rate * self._unit

    def pay_beyond(self, rate: float, limit: Moment, moment: Moment) -> None:
        """Pay for the time by which the moment comes after the limit, if it does."""
        if rate and limit.column != moment.column and math.isfinite(limit.offset + moment.offset):
            self.pay(rate, limit, self.latest_of([limit, moment]))

    def avoid_beyond(self, limit: Moment, moment: Moment) -> None:
        """Keep such time as short as it can be, whatever that costs."""
        self._overruns.append((limit, moment))

    def settle(self, limits: Limits) -> bool:
        """Move to cheaper times, if they are found or the present ones are not valid. False if none are."""
        # Times leave a vertex by moving as one, so this price outweighs whatever any move could save.
        price = 1.0 + sum(map(abs, self._writer.costs)) / self._unit
        for limit, moment in self._overruns:
            self.pay_beyond(price, limit, moment)
        program = self._bounded(self._writer.program())
        if self._contradicted:
            return False
        fault = max(program.row_lower.max(initial=0.0), program.lower.max(), -program.upper.min())
        moves = minimise(program, limits).values
        if moves is None:
            return bool(fault <= 10 * NOISE)
        if fault > 1e-9 or program.costs @ moves < -1e-9:
            self._times = (np.array(self._times) + moves * self._unit).tolist()
        return True

    def _bounded(self, program: Program) -> Program:
        if program.integer.any():
            times = np.array(self._times[1:]) / self._unit
            reach = (
                np.ceil(2 * np.ptp(times) + np.maximum(program.row_lower, 0).sum() + program.lower.max()) + 2
            )
            steps = program.integer
            program.lower[steps] = np.ceil(program.lower[steps] - NOISE)
            program.upper[steps] = np.floor(np.minimum(program.upper[steps], reach) + NOISE)
        return program
