"""Every way to make and send each task, with the least time and cost that it can take."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import NamedTuple

from ...domain.calendars import finish_of, first_open
from ...domain.tolerance import fits
from ...problem.model import Allowance, Carrier, Due, Leg, Machine, Option, Problem, Task, Way
from ...problem.score import due_cost
from ...problem.solution import Score
from ...problem.timing import handover
from .handovers import may_wait

ANY_SCORE = Score(2**62, 2**62, math.inf, math.inf)
_NO_ALLOWANCE = Allowance()


class Making(NamedTuple):
    """A way at its best, with the earliest start of each stage and the least time from there to the finish.

    A way without stages has one of each. `cost` includes the holding of components for those `durations`.
    """

    way: Way
    starts: list[float]
    finish: float
    durations: list[float]
    cost: float


class Offer(NamedTuple):
    """One way to make a task and one leg to send it on. A task that stays on site has no `carrier`.

    `departs` and `arrives` are the earliest possible, and `arrives` includes the allowance's `margin`.
    The task costs at least `cost`, plus `due_cost` for its date, plus its `share` of a shared carrier.
    """

    making: Making
    carrier: Carrier | None
    leg: Leg
    margin: float
    departs: float
    arrives: float
    cost: float
    due_cost: float
    share: float

    @property
    def origin(self) -> str:
        return self.leg.origin

    @property
    def destination(self) -> str:
        return self.leg.destination

    @property
    def travel(self) -> float:
        return self.leg.lead + self.leg.transit

    @property
    def total(self) -> float:
        return self.cost + self.due_cost + self.share


@dataclass(frozen=True, slots=True)
class Tree:
    """An order's tasks, each parent before its components. `floor` is the least that making them costs."""

    tasks: tuple[Task, ...]
    floor: float
    unserved_cost: float | None

    @property
    def root(self) -> str:
        return self.tasks[0].id

    @property
    def possible(self) -> bool:
        return self.floor < math.inf

    @property
    def lost(self) -> bool:
        return not self.possible and self.unserved_cost is None


def tasks_by_root(problem: Problem) -> dict[str, list[Task]]:
    roots: dict[str, str] = {}
    trees: dict[str, list[Task]] = defaultdict(list)
    for task in problem.tasks.values():
        roots[task.id] = task.id if task.parent is None else roots[task.parent]
        trees[roots[task.id]].append(task)
    return trees


def _lots_first(trees: dict[str, list[Task]]) -> list[list[Task]]:
    """Each tree after the lots that it takes from."""
    taken = {root: dict.fromkeys(task.lot for task in tasks if task.lot) for root, tasks in trees.items()}
    order = TopologicalSorter(taken).static_order() if any(taken.values()) else trees
    return [trees[root] for root in order]


def fixed_cost(carrier: Carrier) -> float:
    """The least that a shared carrier costs if it runs."""
    leaves = carrier.earliest if carrier.departure_rate >= 0 else carrier.latest
    return carrier.cost + carrier.departure_rate * leaves


def fares(task: Task, carrier: Carrier | None, leg: Leg) -> float:
    """What the task alone pays for this leg."""
    if carrier is None:
        return 0.0
    surcharge = task.allowances.get(carrier.name, _NO_ALLOWANCE).surcharge
    return leg.cost + leg.unit_cost * task.load + surcharge + (0.0 if carrier.shared else carrier.cost)


class Offers:
    """What is open to a plan that is no worse than `ceiling` in each field. Each task's list is by its id."""

    def __init__(self, problem: Problem, ceiling: Score) -> None:
        self.problem, self.ceiling = problem, ceiling
        self._slack = problem.tolerance.slack
        self.of: dict[str, list[Offer]] = {}
        self._lanes: dict[tuple[str, str], list[tuple[Carrier, Leg]]] = defaultdict(list)
        for carrier in problem.carriers:
            for leg in carrier.legs:
                self._lanes[leg.origin, leg.destination].append((carrier, leg))
        self.trees = [self._tree(tasks) for tasks in _lots_first(tasks_by_root(problem))]
        self.lost = sum(tree.lost for tree in self.trees)
        self.required = [task for tree in self.trees if not self.is_optional(tree) for task in tree.tasks]

    @property
    def may_give_up(self) -> bool:
        """Whether a tree that could be delivered may still be left undelivered."""
        return self.ceiling.undelivered > self.lost

    def is_optional(self, tree: Tree) -> bool:
        return self.may_give_up or not tree.possible or tree.unserved_cost is not None

    def least_cost_of(self, tree: Tree) -> float:
        """Whether it is made or not."""
        given_up = 0.0 if self.may_give_up or tree.lost else math.inf
        return min(tree.floor, given_up, math.inf if tree.unserved_cost is None else tree.unserved_cost)

    def least_cost(self) -> float:
        makespans = sum(plant.makespan_cost * plant.busy_until for plant in self.problem.plants.values())
        rewards = sum(min(fixed_cost(carrier), 0.0) for carrier in self.problem.carriers if carrier.shared)
        return sum(map(self.least_cost_of, self.trees)) + makespans + rewards

    def least_missed(self) -> float:
        return sum(
            max(min(offer.arrives for offer in self.of[task.id]) - task.due.deadline, 0.0)
            for task in self.required
            if task.due
        )

    def _tree(self, tasks: list[Task]) -> Tree:
        parts: dict[str | None, list[Task]] = defaultdict(list)
        for task in reversed(tasks):
            self.of[task.id] = list(self._offers(task, parts[task.id]))
            parts[task.parent].append(task)
        for task in tasks[1:]:
            sites = {offer.origin for offer in self.of[task.parent or ""]}
            self.of[task.id] = [offer for offer in self.of[task.id] if offer.destination in sites]
        floor = sum(min((offer.total for offer in self.of[task.id]), default=math.inf) for task in tasks)
        return Tree(tuple(tasks), floor, tasks[0].due.unserved_cost if tasks[0].due else None)

    def _offers(self, task: Task, parts: list[Task]) -> Iterator[Offer]:
        places = [task.due.place] if task.due else _sites(self.problem.tasks[task.parent or ""].ways)
        latest = (task.due.deadline + self.ceiling.missed if task.due else math.inf) + self._slack
        for way in task.ways:
            making = self._making(task, way, parts)
            if making.finish < math.inf:
                for carrier, leg in self._legs(task, way.site, places):
                    if (
                        offer := _offer(self.problem, task, making, carrier, leg)
                    ) and offer.arrives <= latest:
                        yield offer

    def _legs(self, task: Task, site: str, places: Collection[str]) -> Iterator[tuple[Carrier | None, Leg]]:
        booked = task.booked if self.ceiling.rebooked == 0 else None
        for place in places:
            if place != site:
                for carrier, leg in self._lanes.get((site, place), ()):
                    if fits(task.load, carrier.capacity) and booked in (None, carrier.name):
                        yield carrier, leg
            elif booked is None:
                yield None, Leg(site, site, 0.0)

    def _making(self, task: Task, way: Way, parts: list[Task]) -> Making:
        supplies = [supply for supply in task.supplies if supply.site == way.site]
        starts = [task.release] * max(len(way.stages), 1)
        needs = [(part.stage, self._first_arrival(part, way.site)) for part in parts]
        needs += [(supply.stage, supply.earliest) for supply in supplies]
        if task.lot is not None:
            needs.append((None, min((row.making.finish for row in self.of[task.lot]), default=math.inf)))
        for stage, time in needs:
            place = way.stage_from(stage)
            starts[place] = max(starts[place], time)
        if way.finished is not None:
            starts[0] = way.finished - way.time
        finish, cost = finish_of(starts[0], way.time, way.pauses, self._slack), way.cost
        times = [] if way.stages else [way.time]
        for place, step in enumerate(way.stages):
            machines = self.problem.plants[way.site].machines
            ready = starts[place] = max(starts[place], finish)
            finish = min((earliest_finish(machines, row, ready) for row in step.options), default=math.inf)
            times.append(min((least_time(machines, option) for option in step.options), default=0.0))
            cost += min((option.cost for option in step.options), default=0.0)
        durations = list(accumulate(reversed(times)))[::-1]
        for part in parts:
            cost += part.waiting.get(way.site, 0.0) * durations[way.stage_from(part.stage)]
        for supply in supplies:
            place = way.stage_from(supply.stage)
            cost += supply.holding * durations[place] + supply.wait_price * max(
                starts[place] - supply.date, 0.0
            )
        return Making(way, starts, finish, durations, cost)

    def _first_arrival(self, part: Task, site: str) -> float:
        return min((row.arrives for row in self.of[part.id] if row.destination == site), default=math.inf)


def _sites(ways: tuple[Way, ...]) -> Collection[str]:
    return dict.fromkeys(way.site for way in ways)


def least_time(machines: Mapping[str, Machine], option: Option) -> float:
    slowdowns = machines[option.machine].slowdowns
    return option.time * min(1.0, *(slow.factor for slow in slowdowns)) if slowdowns else option.time


def earliest_finish(machines: Mapping[str, Machine], option: Option, ready: float) -> float:
    return max(ready, machines[option.machine].free) + least_time(machines, option)


def _offer(problem: Problem, task: Task, making: Making, carrier: Carrier | None, leg: Leg) -> Offer | None:
    first, last, margin, share = making.finish, math.inf, 0.0, 0.0
    slack = problem.tolerance.slack
    if carrier:
        first, last = max(first, carrier.earliest - leg.lead), carrier.latest - leg.lead
        if carrier.closed and not carrier.timetabled:
            first = first_open(carrier.closed, first + leg.lead, problem.tolerance) - leg.lead
        margin = task.allowances.get(carrier.name, _NO_ALLOWANCE).margin
        if carrier.shared and carrier.capacity > 0:
            share = max(fixed_cost(carrier), 0.0) * task.load / carrier.capacity
    travel = leg.lead + leg.transit
    if first > last + slack or travel > task.shelf_life + slack:
        return None
    cost = making.cost + fares(task, carrier, leg)
    if making.way.finished is not None:
        cost += making.way.holding * (first - making.finish)
    soonest, latest = first + travel, last + travel
    if carrier and may_wait(problem, task, leg.destination):
        soonest, latest = (handover(problem, task, leg.destination, time) for time in (soonest, latest))
    dated = least_due_cost(task.due, soonest + margin, latest + margin, slack) if task.due else 0.0
    return Offer(making, carrier, leg, margin, first, soonest + margin, cost, dated, share)


def least_due_cost(due: Due, first: float, last: float, slack: float) -> float:
    """The least that arriving between these times can cost."""
    if due.early_before > due.due and first < last:
        return 0.0
    return due_cost(due, max(first, min(last, due.due, max(first, due.early_before))), slack)
