"""What each task may still choose from, in a plan that is no worse than the one in hand.

No task can cost more than its own least cost plus the gap between that plan and the sum of all least
costs. This budget bounds its lateness, earliness and waiting, and so gives the time windows.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...problem.model import Due, Interval, Option, Stage, Task, Way
from .handovers import Passage, may_wait, passages
from .offers import Making, Offer, Offers, Tree, earliest_finish, least_time
from .slots import MachineSlots, Slot, Slots


class Mode(NamedTuple):
    """One place and span of time for a step of a task. Without an `option`, it needs no machine."""

    way: Way
    stage: int | None
    option: Option | None
    slot: Slot


class Dispatch(NamedTuple):
    """An offer, with the times between which the goods leave the site, and between which they `arrive`.

    Unless it `waits`, they arrive exactly when their leg ends.
    """

    offer: Offer
    first: float
    last: float
    arrive: Interval
    waits: bool = False


@dataclass(frozen=True, slots=True)
class Choices:
    """All ways have as many `steps` as the longest. A shorter way begins with steps that take no time."""

    task: Task
    steps: tuple[tuple[Mode, ...], ...]
    trips: tuple[Dispatch, ...]


class _Room(NamedTuple):
    """What a parent made at some site leaves a component: the latest start of the stage that needs it,
    and its earliest finish less its least duration from there."""

    start: float
    finish: float


class Chooser:
    """`keep` drops needless offers. Carriers named in `open_ended` may take longer than their legs say."""

    def __init__(
        self,
        offers: Offers,
        horizon: float,
        keep: Callable[[Task, list[Offer]], list[Offer]],
        open_ended: Collection[str],
    ) -> None:
        self._offers, self._horizon, self._keep, self._open_ended = offers, horizon, keep, open_ended
        self._problem, self._slack = offers.problem, offers.problem.tolerance.slack
        self._slots = Slots(offers.problem)
        cost = offers.ceiling.cost
        self._gap = cost + 1e-6 + 1e-9 * abs(cost) - offers.least_cost()

    def choices(self, tree: Tree) -> list[Choices]:
        """For each task of the tree, or for none if it cannot be made within the ceiling."""
        if not tree.possible:
            return []
        gap = self._gap + self._offers.least_cost_of(tree) - tree.floor
        found: dict[str, Choices] = {}
        for task in tree.tasks:
            choices = self._choices(task, gap, found.get(task.parent or ""))
            if not choices.trips:
                return []
            found[task.id] = choices
        return list(found.values())

    def _choices(self, task: Task, gap: float, parent: Choices | None) -> Choices:
        offers = self._offers.of[task.id]
        allowed = gap + min(offer.total for offer in offers)
        rooms = _rooms(parent, task.stage) if parent else {}
        affordable = [offer for offer in self._keep(task, offers) if offer.total <= allowed]
        trips = [
            trip
            for offer in affordable
            if (window := self._arrival_window(task, offer, allowed - offer.cost - offer.share, rooms))
            for trip in self._trips(task, offer, window)
        ]
        ways = []
        for way in task.ways:
            own = [trip for trip in trips if trip.offer.making.way is way]
            if own and all(steps := self._steps(task, own, allowed - min(trip.offer.total for trip in own))):
                ways.append((steps, own))
        count = max((len(steps) for steps, _ in ways), default=0)
        padded = [[_waiting_step(steps[0])] * (count - len(steps)) + steps for steps, _ in ways]
        merged = tuple(tuple(mode for modes in step for mode in modes) for step in zip(*padded, strict=True))
        return Choices(task, merged, tuple(trip for _, own in ways for trip in own))

    def _arrival_window(
        self, task: Task, offer: Offer, budget: float, rooms: dict[str, _Room]
    ) -> Interval | None:
        if task.due:
            soonest, latest = _due_window(task.due, budget, self._offers.ceiling.missed)
            soonest -= offer.margin
        elif room := rooms.get(offer.destination):
            soonest, latest = (
                room.finish - _bought(budget, task.waiting.get(offer.destination, 0.0)),
                room.start,
            )
        else:
            return None
        return soonest, min(latest - offer.margin, self._horizon)

    def _trips(self, task: Task, offer: Offer, window: Interval) -> Iterator[Dispatch]:
        """The ways in which the offer arrives within the window."""
        (soonest, latest), carrier, making, travel = window, offer.carrier, offer.making, offer.travel
        first, last = offer.departs, latest - travel
        if carrier:
            last = min(last, carrier.latest - offer.leg.lead)
        elif making.way.finished is not None:
            last = min(last, making.finish)
        if first > last + self._slack:
            return
        last = max(first, last)
        if carrier and carrier.name in self._open_ended:
            yield Dispatch(offer, first, last, (first + travel, max(last + travel, latest)), waits=True)
            return
        found: Iterable[Passage] = [Passage(first, last)]
        if carrier and (
            may_wait(self._problem, task, offer.destination) or (carrier.closed and not carrier.shared)
        ):
            found = passages(self._problem, task, carrier, offer.leg, first, last)
        for first, last, waits_until in found:
            if waits_until is None and (since := max(first, soonest - travel)) <= last + self._slack:
                yield Dispatch(offer, since, max(since, last), (since + travel, max(since, last) + travel))
            elif waits_until is not None and soonest - self._slack <= waits_until <= latest + self._slack:
                yield Dispatch(offer, first, last, (waits_until, waits_until), waits=True)

    def _steps(self, task: Task, trips: list[Dispatch], budget: float) -> list[list[Mode]]:
        making = trips[0].offer.making
        way, ready = making.way, making.starts[0]
        if way.finished is not None:
            return [[Mode(way, None, None, Slot(ready, ready, way.time, way.time))]]
        latest = max(trip.last for trip in trips)
        wait = min(_bought(budget, way.holding), math.inf if task.batch_life else task.shelf_life)
        soonest = min(trip.first - (wait if trip.offer.carrier else 0.0) for trip in trips)
        if way.stages:
            return self._stages(making, (soonest, latest), budget)
        if way.pauses:
            slots = self._ending(self._slots.outside(way), way.time, ready, (soonest, latest))
            return [[Mode(way, None, None, slot) for slot in slots]]
        first = max(ready, soonest - way.time)
        return [[Mode(way, None, None, Slot(first, max(first, latest - way.time), way.time, way.time))]]

    def _stages(self, making: Making, finish: Interval, budget: float) -> list[list[Mode]]:
        way = making.way
        machines = self._problem.plants[way.site].machines
        options = [_affordable(stage, budget) for stage in way.stages]
        least = [min(least_time(machines, option) for option in stage) for stage in options]
        steps, ready = [], -math.inf
        for index, stage in enumerate(way.stages):
            ready = max(ready, making.starts[index])
            ends = finish[0] if stage is way.stages[-1] else -math.inf, finish[1] - sum(least[index + 1 :])
            steps.append(
                [
                    Mode(way, stage.number, option, slot)
                    for option in options[index]
                    for slot in self._ending(self._slots[way.site, option.machine], option.time, ready, ends)
                ]
            )
            ready = min(earliest_finish(machines, option, ready) for option in options[index])
        return steps

    def _ending(self, machine: MachineSlots, time: float, ready: float, ends: Interval) -> Iterator[Slot]:
        """The slots of work that takes this `time`, cut to those starts at which it `ends` in the range."""
        for slot in machine.slots(time, ready, ends[1]):
            first, last = max(slot.first, ends[0] - slot.span), min(slot.last, ends[1] - slot.span)
            if first <= last + self._slack:
                first = min(first, slot.last)
                yield slot._replace(first=first, last=max(first, last))


def _bought(budget: float, rate: float) -> float:
    """How much time the budget pays for."""
    return budget / rate if rate > 0 else math.inf


def _due_window(due: Due, budget: float, missed: float) -> Interval:
    early = 0.0 if due.early_fee > budget else _bought(budget - due.early_fee, due.early_rate)
    late = 0.0 if due.late_fee > budget else _bought(budget - due.late_fee, due.late_rate)
    return due.early_before - early, min(due.due + late, due.deadline + missed)


def _affordable(stage: Stage, budget: float) -> list[Option]:
    least = min(option.cost for option in stage.options)
    return [option for option in stage.options if option.cost - least <= budget]


def _waiting_step(first: list[Mode]) -> list[Mode]:
    return [Mode(first[0].way, None, None, Slot(*start_window(first), 0.0, 0.0))]


def start_window(modes: Iterable[Mode]) -> Interval:
    slots = [mode.slot for mode in modes]
    return min(slot.first for slot in slots), max(slot.last for slot in slots)


def finish_window(modes: Iterable[Mode]) -> Interval:
    slots = [mode.slot for mode in modes]
    return min(slot.first + slot.span for slot in slots), max(slot.last + slot.span for slot in slots)


def step_of(way: Way, stage: int | None, steps: int) -> int:
    """Which of a task's steps needs what is wanted from this stage on, if it is made this way."""
    place = way.stage_from(stage)
    return steps - len(way.stages) + place if place else 0


def _rooms(parent: Choices, stage: int | None) -> dict[str, _Room]:
    rooms: dict[str, _Room] = {}
    for trip in parent.trips:
        making = trip.offer.making
        needing = parent.steps[step_of(making.way, stage, len(parent.steps))]
        duration = making.durations[making.way.stage_from(stage)]
        start = start_window(mode for mode in needing if mode.way is making.way)[1]
        finish = finish_window(mode for mode in parent.steps[-1] if mode.way is making.way)[0] - duration
        other = rooms.get(making.way.site, _Room(start, finish))
        rooms[making.way.site] = _Room(max(start, other.start), min(finish, other.finish))
    return rooms
