"""Cuts a machine's calendar into slots, within each of which an operation's timing is linear."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from ...domain.tolerance import Tolerance
from ...problem.model import Carrier, Interval, Machine, Problem, Way


class Slot(NamedTuple):
    """An operation that starts from `first` to `last` finishes `span` later, having worked for `work`.

    Setups halt over pauses, so they are counted on the machine's working clock. That is `paused` behind
    the real one at the start, and shows `clear` at the end of the last stop before the slot.
    """

    first: float
    last: float
    span: float
    work: float
    paused: float = 0.0
    clear: float = -math.inf


class MachineSlots:
    """Nothing starts at the first instant of a pause, so the slot before it ends an `edge` sooner."""

    def __init__(self, machine: Machine, tolerance: Tolerance) -> None:
        self.machine, self._edge, self._noise = machine, tolerance.edge, tolerance.noise
        self.plain = not (machine.stops or machine.pauses or machine.slowdowns)
        self._pause_starts = [start for start, _ in machine.pauses] + [math.inf]
        self._pause_ends = [end for _, end in machine.pauses]
        self._paused = [0.0, *accumulate(end - start for start, end in machine.pauses)]
        self._worked = [
            start - paused for start, paused in zip(self._pause_starts, self._paused, strict=True)
        ]
        self._stop_starts = [start for start, _ in machine.stops] + [math.inf]
        self._stop_ends = [end for _, end in machine.stops]
        self._speed_changes = [time for slow in machine.slowdowns for time in (slow.start, slow.end)]

    def clock(self, time: float) -> float:
        """The time less all pauses before it."""
        stretch = bisect_right(self._pause_ends, time)
        return min(time, self._pause_starts[stretch]) - self._paused[stretch]

    def first_setup_from(self, family: str) -> float:
        """From when the machine's first job may count its setup, on the working clock."""
        machine = self.machine
        return self.clock(machine.preparing_since if machine.preparing == family else machine.free)

    def slots(self, time: float, earliest: float, latest: float) -> Iterator[Slot]:
        """The slots of an operation that normally takes `time`, for starts in this range."""
        start = max(earliest, self.machine.free)
        while start <= latest + self._noise and start < math.inf:
            slot, start = self._slot_from(start, time)
            if slot:
                yield slot._replace(last=max(min(slot.last, latest), slot.first))

    def slot_at(self, time: float, start: float) -> Slot:
        """The whole slot that holds this start. If none does, the next one."""
        if self.plain:
            return Slot(self.machine.free, math.inf, time, time)
        changes = (self._pause_ends, self._stop_ends, self._speed_changes)
        since = max(
            (times[at - 1] for times in changes if (at := bisect_right(times, start))), default=-math.inf
        )
        return next(
            slot for slot in self.slots(time, since, math.inf) if slot.last > start - self._edge + self._noise
        )

    def _slot_from(self, start: float, time: float) -> tuple[Slot | None, float]:
        """The slot that begins at `start`, if work can start then, and where the next one may begin."""
        stretch = bisect_right(self._pause_ends, start)
        if start >= self._pause_starts[stretch]:
            return None, self._pause_ends[stretch]
        factor, change = self._speed_at(start)
        work = time * factor
        paused = self._paused[stretch]
        final = max(stretch, bisect_left(self._worked, start - paused + work - self._noise))
        span = work + self._paused[final] - paused
        stop = bisect_right(self._stop_ends, start)
        if start + span > self._stop_starts[stop] + self._noise:
            return None, min(self._stop_ends[stop], change)
        change = min(change, self._pause_starts[stretch])
        last = max(
            start, min(change - self._edge, min(self._pause_starts[final], self._stop_starts[stop]) - span)
        )
        clear = self.clock(self._stop_ends[stop - 1]) if stop else -math.inf
        following = change if last + self._edge > change - self._noise else last + self._edge
        if stop < len(self._stop_ends):
            following = min(following, self._stop_ends[stop])
        return Slot(start, last, span, work, paused, clear), following

    def _speed_at(self, start: float) -> tuple[float, float]:
        """The factor on an operation that starts now, and when that changes."""
        passed = bisect_right(self._speed_changes, start)
        if passed == len(self._speed_changes):
            return 1.0, math.inf
        return self.machine.slowdowns[passed // 2].factor if passed % 2 else 1.0, self._speed_changes[passed]


def departure_spans(
    carrier: Carrier, earliest: float, latest: float, tolerance: Tolerance
) -> Iterator[Interval]:
    """When the carrier may leave within this range."""
    return open_spans(carrier.closed, max(earliest, carrier.earliest), min(latest, carrier.latest), tolerance)


def open_spans(
    closed: Sequence[Interval], first: float, last: float, tolerance: Tolerance
) -> Iterator[Interval]:
    """What the closed intervals leave of this range."""
    for index in range(bisect_right(closed, first, key=itemgetter(1)), len(closed)):
        closes, opens = closed[index]
        if closes > last + tolerance.edge:
            break
        if first < closes - tolerance.noise / 2:
            yield first, max(first, closes - tolerance.edge)
        first = opens
    if first <= last + tolerance.noise:
        yield first, max(first, last)


class Season(NamedTuple):
    """A time between two clock changes, in which the steps lie `offset` off the multiples of their length."""

    since: float
    until: float
    offset: float


def step_seasons(problem: Problem) -> list[Season]:
    changes = [(-math.inf, 0.0), *problem.clock_changes, (math.inf, 0.0)]
    return [Season(since, until, offset) for (since, offset), (until, _) in pairwise(changes)]


class Slots(dict[tuple[str, str], MachineSlots]):
    """Those of each (site, machine), made when first asked for."""

    def __init__(self, problem: Problem) -> None:
        self._plants, self._now, self._tolerance = problem.plants, problem.now, problem.tolerance

    def __missing__(self, key: tuple[str, str]) -> MachineSlots:
        return self.setdefault(key, MachineSlots(self._plants[key[0]].machines[key[1]], self._tolerance))

    def outside(self, way: Way) -> MachineSlots:
        """A way without stages runs as if on a machine of its own."""
        return MachineSlots(Machine(way.site, "", free=self._now, pauses=way.pauses), self._tolerance)
