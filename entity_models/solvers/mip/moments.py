"""A linear program over points in time in which every constraint says "this comes after that"."""

import math
from typing import NamedTuple

import numpy as np

from ...domain.tolerance import Tolerance
from .highs import Limits, minimise
from .program import Program, ProgramWriter


class Moment(NamedTuple):
    """A column's time plus an offset. Column 0 is fixed at time 0, so it gives the constants."""

    column: int
    offset: float

    def plus(self, time: float) -> "Moment":
        return Moment(self.column, self.offset + time)


def fixed(time: float) -> Moment:
    return Moment(0, time)


class Moments:
    """Each column is the move from its present time, so dates far from 0 cost no precision.

    Moves count in whole steps or else in hours, so that the solver sees the same program in every unit.
    """

    def __init__(self, step: float | None, tolerance: Tolerance) -> None:
        self._step, self._tolerance = step, tolerance
        self._writer = ProgramWriter()
        self._times: list[float] = []
        self._units: list[float] = []
        self._fault = 0.0
        self._contradicted = False
        self._overruns: list[tuple[Moment, Moment]] = []
        self.add(0.0, 0.0, 0.0)

    def add(
        self, present: float, first: float = -math.inf, last: float = math.inf, stepped: bool = False
    ) -> Moment:
        """A `stepped` moment must be on a step at present."""
        unit = self._step if stepped and self._step else self._tolerance.hour
        self._times.append(present)
        self._units.append(unit)
        self._fault = max(self._fault, first - present, present - last)
        moves = (first - present) / unit, (last - present) / unit
        return Moment(self._writer.column(*moves, 0.0, stepped and bool(self._step)), 0.0)

    def time(self, moment: Moment) -> float:
        return self._times[moment.column] + moment.offset

    def order(self, earlier: Moment, later: Moment) -> None:
        writer, hour, units = self._writer, self._tolerance.hour, self._units
        one, other = earlier.column, later.column
        lack = self.time(earlier) - self.time(later)
        if one == other:
            self._contradicted |= lack > self._tolerance.slack
            return
        self._fault = max(self._fault, lack)
        if not one:
            writer.lower[other] = max(writer.lower[other], lack / units[other])
        elif not other:
            writer.upper[one] = min(writer.upper[one], -lack / units[one])
        elif writer.integer[one] and writer.integer[other]:
            writer.at_least(
                math.ceil((lack - self._tolerance.noise) / units[one]), ((other, 1.0), (one, -1.0))
            )
        else:
            writer.at_least(lack / hour, ((other, units[other] / hour), (one, -units[one] / hour)))

    def latest_of(self, moments: list[Moment]) -> Moment:
        """A moment that none of these comes after."""
        latest = self.add(max(map(self.time, moments)))
        for moment in moments:
            self.order(moment, latest)
        return latest

    def pay(self, rate: float, since: Moment, until: Moment) -> None:
        self._writer.costs[until.column] += rate * self._units[until.column]
        self._writer.costs[since.column] -= rate * self._units[since.column]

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
        price = 1 / self._tolerance.hour + float(np.abs(np.divide(self._writer.costs, self._units)).sum())
        for limit, moment in self._overruns:
            self.pay_beyond(price, limit, moment)
        if self._contradicted:
            return False
        program = self._bounded(self._writer.program())
        moves = minimise(program, limits).values
        if moves is None:
            return self._fault <= self._tolerance.slack
        if self._fault > self._tolerance.noise / 100 or program.costs @ moves < -1e-9:
            self._times = (np.array(self._times) + moves * self._units).tolist()
        return True

    def _bounded(self, program: Program) -> Program:
        """HiGHS needs whole bounds on the steps, and none that is infinite."""
        if self._step and program.integer.any():
            steps, noise = program.integer, self._tolerance.noise / self._step
            lacks = np.maximum(program.row_lower, 0).sum() * max(self._step, self._tolerance.hour)
            reach = 2 * np.ptp(self._times[1:]) + lacks + (program.lower * self._units).max()
            program.lower[steps] = np.ceil(program.lower[steps] - noise)
            program.upper[steps] = np.floor(np.minimum(program.upper[steps], reach / self._step + 3) + noise)
        return program
