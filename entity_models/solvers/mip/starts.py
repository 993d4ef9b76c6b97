"""A far smaller MIP for orders of one operation that leave by timetable or courier.

Once its start is known, such an order's cost depends on no other. So the model has one binary for each start,
and no times at all. Like machines form a pool, which runs as many operations at a time as it has machines.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyomo.core import quicksum

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from ...domain.tolerance import fits
from ...problem.model import Carrier, Problem, Task, Way
from ...problem.score import due_cost
from .algebra import Algebra, Expression, total, weighted
from .choices import Choices, Dispatch, Mode
from .fixing import minimise_by_fixing
from .highs import Answer, Guess, Limits
from .offers import fares, fixed_cost
from .program import Program
from .sequencing import Sequencer, Slot

# The machines of each pool, by its site and its first machine.
Pools = Mapping[tuple[str, str], Sequence[str]]
# A beam's work is its width times the square of the jobs. It gets this much work for each matrix entry
# that the MIP may have, and at most this width for each job.
_BEAM_AN_ENTRY, _WIDEST_A_JOB = 100, 80


def has_independent_orders(problem: Problem) -> bool:
    shared = [carrier for carrier in problem.carriers if carrier.shared]
    machines = (machine for plant in problem.plants.values() for machine in plant.machines.values())
    return (
        all(map(_stands_alone, problem.tasks.values()))
        and all(row.timetabled and not row.min_load and fixed_cost(row) >= 0 for row in shared)
        and len({carrier.name for carrier in shared}) == len(shared)
        and not any(plant.makespan_cost or plant.started_order for plant in problem.plants.values())
        and not any(machine.queue for machine in machines)
    )


def _stands_alone(task: Task) -> bool:
    is_tied = task.parent or task.lot or task.supplies or task.booked or task.shelf_life < math.inf
    return not is_tied and all(len(way.stages) <= 1 for way in task.ways)


def pooled(problem: Problem) -> tuple[Problem, Pools]:
    """The problem with only the first of all machines that are alike, and do the same work alike."""
    work: dict[tuple[str, str], list[object]] = defaultdict(list)
    for task in problem.tasks.values():
        for way in task.ways:
            for option in (option for stage in way.stages for option in stage.options):
                work[way.site, option.machine].append((task.id, way.outsourced, option.time, option.cost))
    alike: dict[tuple[str, object], list[str]] = defaultdict(list)
    for (site, name), options in work.items():
        machine = problem.plants[site].machines[name]
        is_plain = not (machine.changeovers or machine.feeder or machine.pauses or machine.slowdowns)
        alike[site, (machine.free, machine.stops, tuple(options)) if is_plain else name].append(name)
    pools = {(site, names[0]): names for (site, _), names in alike.items()}

    def narrowed(way: Way) -> Way:
        stages = (
            replace(stage, options=tuple(row for row in stage.options if (way.site, row.machine) in pools))
            for stage in way.stages
        )
        return replace(way, stages=tuple(stages))

    tasks = {
        name: replace(task, ways=tuple(map(narrowed, task.ways))) for name, task in problem.tasks.items()
    }
    return replace(problem, tasks=tasks), pools


class _Start(NamedTuple):
    """One way to make and send an order. Its `cost` is all but that of running a `scarce` carrier."""

    cost: float
    task: Task
    mode: Mode
    trip: Dispatch
    finish: float
    departs: float
    scarce: Carrier | None


class Starts:
    """All ways to make and send the orders. `choices` are on a grid, and an order without any is optional."""

    def __init__(self, problem: Problem, pools: Pools, choices: Sequence[Choices]) -> None:
        self.problem, self.pools = problem, pools
        self._load = sum(task.load for task in problem.tasks.values())
        self.all = [start for each in choices for start in self._cheapest(each)]

    def by_beam(self, entries: float, known: float, deadline: float) -> list[_Start] | None:
        """Starts that cost less than `known`, by carriers that always have room. `entries` sizes the work."""
        starts = [start for start in self.all if start.scarce is None]
        jobs = {name: at for at, name in enumerate(self.problem.tasks)}
        pools = {pool: at for at, pool in enumerate(self.pools)}
        spans = [(self.moment(start.mode.slot.first), self.moment(start.finish)) for start in starts]
        ticks = {moment: at for at, moment in enumerate(sorted({end for span in spans for end in span}))}
        slots = []
        for start, (first, last) in zip(starts, spans, strict=True):
            job, option = jobs[start.task.id], start.mode.option
            place = (pools[start.mode.way.site, option.machine], ticks[first], ticks[last]) if option else ()
            slots.append(Slot(job, start.cost, *place))
        for name, task in self.problem.tasks.items():
            if task.due and task.due.unserved_cost is not None:
                slots.append(Slot(jobs[name], task.due.unserved_cost))
        if not 0 < len(pools) * len(ticks) * len(jobs) <= entries or len({s.job for s in slots}) < len(jobs):
            return None
        width = math.ceil(min(_BEAM_AN_ENTRY * entries / len(jobs) ** 2, _WIDEST_A_JOB * len(jobs)))
        chosen = Sequencer(slots, [len(pool) for pool in self.pools.values()]).choose(width, known, deadline)
        return None if chosen is None else [starts[at] for at in chosen if at < len(starts)]

    def moment(self, time: float) -> int:
        """The same number for times that differ only by rounding."""
        return round((time - self.problem.now) / self.problem.tolerance.edge)

    def plan(self, chosen: Iterable[_Start]) -> Plan:
        """Each operation takes the first machine of its pool that is free."""
        jobs, operations, free = [], [], dict[tuple[str, str], float]()
        for _, task, mode, trip, finish, departs, _ in sorted(chosen, key=lambda s: s.mode.slot.first):
            site, carrier = mode.way.site, trip.offer.carrier
            arrives, via = departs + trip.offer.travel, carrier.name if carrier else None
            jobs.append(PlannedJob(task.id, site, mode.way.outsourced, finish, via, departs, arrives))
            if mode.option and mode.stage is not None:
                pool = self.pools[site, mode.option.machine]
                machine = min(pool, key=lambda name: free.get((site, name), -math.inf))
                free[site, machine] = finish
                operations.append(PlannedOperation(task.id, mode.stage, machine, mode.slot.first, finish))
        return Plan(tuple(jobs), tuple(operations))

    def _cheapest(self, choices: Choices) -> Iterator[_Start]:
        """For each start: the cheapest carrier that always has room, and the scarce ones that are cheaper."""
        for mode in choices.steps[0]:
            found = (start for trip in choices.trips if (start := self._start(choices.task, mode, trip)))
            for start in sorted(found, key=lambda start: start.cost):
                yield start
                if start.scarce is None:
                    break

    def _start(self, task: Task, mode: Mode, trip: Dispatch) -> _Start | None:
        offer, slot, due, slack = trip.offer, mode.slot, task.due, self.problem.tolerance.slack
        first, last = max(trip.first, slot.first + slot.span), trip.last
        if offer.carrier is None:
            last = min(last, slot.last + slot.span)
        if due is None or offer.making.way is not mode.way or first > last + slack:
            return None
        lead, finishes_by = offer.travel + offer.margin, slot.last + slot.span
        # The cost is linear between these times.
        turns = (first, last, finishes_by, due.early_before - lead, due.due - lead) if first < last else ()
        cost, departs = min(
            (mode.way.holding * max(time - finishes_by, 0.0) + due_cost(due, time + lead, slack), time)
            for time in (first, *(turn for turn in turns if first < turn <= last))
        )
        cost += mode.way.cost + (mode.option.cost if mode.option else 0.0)
        cost += fares(task, offer.carrier, offer.leg)
        carrier = offer.carrier
        is_scarce = (
            carrier and carrier.shared and (fixed_cost(carrier) or not fits(self._load, carrier.capacity))
        )
        return _Start(
            cost, task, mode, trip, min(departs, finishes_by), departs, carrier if is_scarce else None
        )


class StartsModel(Algebra):
    """The solver begins from the starts in `hint`, if there are any."""

    def __init__(self, starts: Starts, hint: Sequence[_Start], deadline: float) -> None:
        super().__init__(math.inf, deadline, starts.problem.tolerance)
        self._problem, self._pools, self._moment = starts.problem, starts.pools, starts.moment
        hinted = set(map(id, hint))
        self._starts = [(start, self.binary(id(start) in hinted if hint else None)) for start in starts.all]
        self._each_order_once()
        self._pools_have_room()
        self._carriers_have_room()

    @property
    def cost(self) -> Expression:
        return quicksum(self.costs) + weighted((start.cost, on) for start, on in self._starts)

    def chosen(self) -> list[_Start]:
        """Of the solved model."""
        return [start for start, on in self._starts if on.value]

    def _solve(self, program: Program, limits: Limits, guess: Guess) -> Answer:
        return minimise_by_fixing(program, limits, guess)

    def _each_order_once(self) -> None:
        ways: dict[str, list[Expression]] = {name: [] for name in self._problem.tasks}
        for start, on in self._starts:
            ways[start.task.id].append(on)
        for name, task in self._problem.tasks.items():
            if task.due and task.due.unserved_cost is not None:
                ways[name].append(unserved := self.binary())
                self.pay(task.due.unserved_cost * unserved)
            self.require(total(ways[name]) == 1)

    def _pools_have_room(self) -> None:
        """A count of the busy machines follows the starts and finishes, which keeps the matrix sparse."""
        changes: dict[tuple[str, str], dict[int, list[tuple[float, Expression]]]] = {
            pool: defaultdict(list) for pool in self._pools
        }
        for start, on in self._starts:
            if option := start.mode.option:
                for sign, time in ((1.0, start.mode.slot.first), (-1.0, start.finish)):
                    changes[start.mode.way.site, option.machine][self._moment(time)].append((sign, on))
        for pool, moments in changes.items():
            busy: Expression = 0
            for moment in sorted(moments):
                before, busy = busy, self.amount(0, len(self._pools[pool])).expr
                self.require(busy == before + weighted(moments[moment]))

    def _carriers_have_room(self) -> None:
        cargo: dict[Carrier, dict[str, list[Expression]]] = defaultdict(lambda: defaultdict(list))
        for start, on in self._starts:
            if start.scarce:
                cargo[start.scarce][start.task.id].append(on)
        for carrier, aboard in cargo.items():
            runs = self.binary()
            self.pay(fixed_cost(carrier) * runs)
            for ways in aboard.values():
                self.require(total(ways) <= runs)
            if 0 < carrier.capacity < math.inf:
                loads = {name: self._problem.tasks[name].load / carrier.capacity for name in aboard}
                self.require(weighted((loads[name], on) for name in aboard for on in aboard[name]) <= runs)
