"""Turns a problem into the kernel's tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter

from ...problem.model import Allowance, Problem, Stage, Supply, Task, Way
from ...problem.score import most_fees_saved
from ..compiled.costs import Terms, terms_row
from ..compiled.intervals import Intervals
from ..compiled.rows import Array, Rows
from .kernel import given
from .kernel.given import FREE_RANK, NONE, ON_SITE
from .pack_machines import PackedMachines
from .pack_transport import PackedTransport

_NO_ALLOWANCE = Allowance()


class Packed:
    """`tables` is named as the fields of the kernel's state. The lists translate its numbers back."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.origin = problem, _origin(problem)
        self.intervals = Intervals(problem, self.origin)
        self.machines = PackedMachines(problem, self.origin, self.intervals)
        self.transport = PackedTransport(problem, self.origin, self.intervals)
        self._children: dict[str | None, list[Task]] = defaultdict(list)
        self._takers: dict[str, list[Task]] = defaultdict(list)
        for task in problem.tasks.values():
            self._children[task.parent].append(task)
            if task.lot is not None:
                self._takers[task.lot].append(task)
        self.tasks = [task for top in self._lots_first() for task in self._tree(top)]
        self.index = {task.id: index for index, task in enumerate(self.tasks)}
        self.has_consignments = most_fees_saved(problem) > 0
        self.ways: list[Way] = []
        self.first_ways: list[int] = []
        self.first_ops = [len(self.machines.all)]
        self.first_options: list[list[int]] = []
        self.option_machines: list[str] = []
        self._rows = {name: Rows(struct) for name, struct in _STRUCTS.items()}
        for task in self.tasks:
            self._add_task(task)
        self.tables = {name: rows.array() for name, rows in self._rows.items()} | self._network()
        self.tables["tasks"] = self._task_rows().array()

    def _network(self) -> dict[str, Array]:
        machines, changeovers = self.machines.rows()
        rows = {"machines": machines, "changeovers": changeovers, "sites": self.machines.sites}
        rows |= {
            "carriers": self.transport.carriers,
            "lanes": self.transport.lanes,
            "legs": self.transport.legs,
        }
        return {name: table.array() for name, table in rows.items()} | {"intervals": self.intervals.array()}

    def _lots_first(self) -> list[Task]:
        """The top tasks. Each comes after the lots that its tree takes from."""
        tops = self._children[None]
        if not self._takers:
            return tops
        lots = [top for top in tops if top.id in self._takers]
        needs = {lot.id: [task.lot for task in self._tree(lot) if task.lot is not None] for lot in lots}
        ordered = [self.problem.tasks[lot] for lot in TopologicalSorter(needs).static_order()]
        return ordered + [top for top in tops if top.id not in self._takers]

    def _tree(self, task: Task) -> Iterator[Task]:
        yield task
        for child in self._children[task.id]:
            yield from self._tree(child)

    def inbound_row(self, task: Task, way: Way, supplies: Sequence[Supply], rows: Rows) -> tuple[float, ...]:
        """Adds the way's supplies to `rows`."""
        mine = [supply for supply in supplies if supply.site == way.site]
        first = len(rows) if mine else NONE
        release, holding = task.release, 0.0
        for supply in mine:
            stage = way.stage_from(supply.stage)
            later = (supply.earliest - self.origin, supply.holding) if stage else (-math.inf, 0.0)
            prices = supply.wait_price, supply.hurry_price
            rows.add(stage, _quickest(way, stage), *later, supply.date - self.origin, *prices)
            if not stage:
                release, holding = max(release, supply.earliest), holding + supply.holding
        waiting = sum(s.wait_price if s.earliest >= s.date else -s.hurry_price for s in mine)
        # A lot's holding is paid by its takers, and the kernel weighs that against its supplies.
        eager = waiting > way.holding and task.id not in self._takers
        ready = release if way.finished is None else way.finished
        return ready - self.origin, holding, eager, first, first + len(mine)

    def _add_task(self, task: Task) -> None:
        self.first_ways.append(len(self.ways))
        self.first_ops.append(self.first_ops[-1] + max([1, *(len(way.stages) for way in task.ways)]))
        self._rows["dues"].add(*terms_row(task, task.due, self.origin))
        for way in task.ways:
            self._add_way(task, way)

    def _add_way(self, task: Task, way: Way) -> None:
        rows = self._rows
        first_stage, first_hop = len(rows["stages"]), len(rows["hops"])
        self.ways.append(way)
        self.first_options.append([self._add_stage(task, way, stage) for stage in way.stages or [None]])
        if task.due:
            self._add_hop(task, way, task.due.place, 0)
        for target in () if task.due else self.problem.tasks[task.parent or ""].ways:
            self._add_hop(task, way, target.site, target.stage_from(task.stage))
        least_cost = way.cost + sum(min(option.cost for option in stage.options) for stage in way.stages)
        kind = self.machines.site_index[way.site], way.outsourced, way.finished is not None
        stages = first_stage, len(way.stages) or 1
        pauses = self.intervals.add(way.pauses)
        rows["ways"].add(
            *kind, *stages, first_hop, way.cost, least_cost, _quickest(way), way.holding, *pauses
        )
        rows["inbounds"].add(*self.inbound_row(task, way, task.supplies, rows["supplies"]))

    def _add_stage(self, task: Task, way: Way, stage: Stage | None) -> int:
        """Work on no machine is one stage with one option. Returns the stage's first option."""
        options, machines, rank = self._rows["options"], self.machines, FREE_RANK
        first = len(options)
        if stage is None:
            options.add(NONE, 0, 0, _quickest(way), 0.0)
            self.option_machines.append("")
        else:
            for option in stage.options:
                m = machines.index[way.site, option.machine]
                families = (
                    machines.family(m, task.family),
                    machines.family(machines.feeder_of(m), task.family),
                )
                options.add(m, *families, option.time, option.cost)
                self.option_machines.append(option.machine)
                rank = machines.queue_ranks.get((way.site, option.machine, task.id, stage.number), rank)
        self._rows["stages"].add(first, len(options), rank)
        return first

    def _add_hop(self, task: Task, way: Way, place: str, stage: int) -> None:
        lane, allowances = self.transport.lane(way.site, place), self._rows["allowances"]
        first = len(allowances) if task.allowances and lane >= 0 else NONE
        if first != NONE:
            names = (self.transport.offers[leg][0].name for leg in self.transport.lane_legs[lane])
            found = (task.allowances.get(name, _NO_ALLOWANCE) for name in names)
            allowances.extend((allowance.margin, allowance.surcharge) for allowance in found)
        self._rows["hops"].add(lane, stage, 0.0 if task.due else task.waiting.get(place, 0.0), first)

    def _task_rows(self) -> Rows:
        count = len(self.tasks)
        parents = [NONE if task.parent is None else self.index[task.parent] for task in self.tasks]
        lots = [NONE if task.lot is None else self.index[task.lot] for task in self.tasks]
        (first_child, next_sibling), (first_taker, next_taker) = _linked(parents), _linked(lots)
        ends = list(range(1, count + 1))
        for j in reversed(range(count)):
            if parents[j] != NONE:
                ends[parents[j]] = max(ends[parents[j]], ends[j])
        trees = [range(j, ends[j]) for j in range(count) if parents[j] == NONE]
        soonest, needed = self._soonest(trees, parents, lots), self._needed(trees, parents, lots)
        rows = Rows(given.Task)
        for root, j in ((tree[0], j) for tree in trees for j in tree):
            task = self.tasks[j]
            family = parents[j], root, first_child[j], next_sibling[j], ends[j]
            ways = self.first_ways[j], self.first_ways[j] + len(task.ways)
            cargo = task.load, self.transport.vehicles.get(task.booked, NONE)
            rank = self.machines.fixed_ranks.get(task.id, 0.0)
            sharing = lots[j], first_taker[j], next_taker[j]
            rows.add(*family, *ways, self.first_ops[j], *cargo, rank, *sharing, soonest[j], needed[j])
        return rows

    def _soonest(self, trees: list[range], parents: list[int], lots: list[int]) -> list[float]:
        soonest = [task.release - self.origin for task in self.tasks]
        for j in (j for tree in trees for j in reversed(tree)):
            if lots[j] != NONE:
                soonest[j] = max(soonest[j], soonest[lots[j]] + sum(self._least_times(lots[j])))
            if parents[j] != NONE and not self.tasks[j].stage:
                soonest[parents[j]] = max(soonest[parents[j]], soonest[j] + sum(self._least_times(j)))
        return soonest

    def _needed(self, trees: list[range], parents: list[int], lots: list[int]) -> list[float]:
        """Only lots and their takers use it."""
        needed, starts = [math.inf] * len(self.tasks), [math.inf] * len(self.tasks)
        for j in (j for tree in reversed(trees if self._takers else []) for j in tree):
            task, (work, travel) = self.tasks[j], self._least_times(j)
            if task.id not in self._takers:
                wanted = (
                    min(task.due.due, task.due.deadline) - self.origin if task.due else starts[parents[j]]
                )
                needed[j] = wanted - travel
            starts[j] = needed[j] - work
            if lots[j] != NONE:
                needed[lots[j]] = min(needed[lots[j]], needed[j])
        return needed

    def _least_times(self, j: int) -> tuple[float, float]:
        """For making the task and for carrying it, on the way that is quickest in all."""
        task = self.tasks[j]
        places = (
            [task.due.place] if task.due else [way.site for way in self.problem.tasks[task.parent or ""].ways]
        )
        times = [
            (_quickest(way), 0.0 if lane == ON_SITE else self.transport.quickest[lane])
            for way in task.ways
            for place in places
            if (lane := self.transport.lane(way.site, place)) != NONE
        ]
        return min(times, key=sum, default=(0.0, 0.0))


_STRUCTS: dict[str, type] = {
    "dues": Terms,
    "ways": given.Way,
    "inbounds": given.Inbound,
    "supplies": given.Supply,
    "stages": given.Stage,
    "options": given.Option,
    "hops": given.Hop,
    "allowances": given.Allowance,
}


def _linked(owners: list[int]) -> tuple[list[int], list[int]]:
    """For each row, the first row that it owns, and the next one with the same owner."""
    first, following = [NONE] * len(owners), [NONE] * len(owners)
    for row in reversed(range(len(owners))):
        if (owner := owners[row]) != NONE:
            following[row], first[owner] = first[owner], row
    return first, following


def _quickest(way: Way, first_stage: int = 0) -> float:
    if way.stages:
        return sum(min(option.time for option in stage.options) for stage in way.stages[first_stage:])
    return way.time if way.finished is None else 0.0


def _origin(problem: Problem) -> float:
    """Counting from the first release keeps sums exact where dates lie far from 0."""
    first = min((task.release for task in problem.tasks.values()), default=0.0)
    step = problem.time_step or problem.tolerance.hour
    return math.floor(first / step) * step
