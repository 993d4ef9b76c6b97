"""Translates between a plan and the kernel's rows."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from ...problem.score import Booking, nearest_booking
from ...problem.timing import latest_start
from ..compiled.rows import Array
from .kernel.given import NONE
from .pack_machines import merged_order
from .packing import Packed


@dataclass(slots=True)
class Start:
    """The decisions of a start plan that the problem still allows, for whole orders only.

    `ops` has (start, finish, place in the plan, row, option) for each operation, in order of time.
    """

    ways: list[int]
    legs: list[int]
    ranks: list[float]
    departures: list[float]
    unserved: list[int] = field(default_factory=list)
    ops: list[tuple[float, float, int, int, int]] = field(default_factory=list)


def read_start(packed: Packed, plan: Plan | None) -> Start:
    count = len(packed.tasks)
    start = Start([NONE] * count, [NONE] * count, [1.0] * count, [0.0] * count)
    if plan is not None:
        _StartReader(packed, plan, start).read()
    return start


class _StartReader:
    def __init__(self, packed: Packed, plan: Plan, start: Start) -> None:
        self._packed, self._plan, self._start = packed, plan, start
        self._jobs = {job.job: job for job in plan.jobs}
        self._operations = {(op.job, op.stage): (place, op) for place, op in enumerate(plan.operations)}

    def read(self) -> None:
        packed, start = self._packed, self._start
        tops = [j for j, task in enumerate(packed.tasks) if task.parent is None]
        for first, end in zip(tops, [*tops[1:], len(packed.tasks)], strict=True):
            ops_before = len(start.ops)
            if not all(self._read_job(j) for j in range(first, end)):
                start.ways[first:end] = [NONE] * (end - first)
                del start.ops[ops_before:]
        start.ops.sort()
        start.unserved = [packed.index[job] for job in self._plan.unserved if job in packed.index]
        if any(plant.permutation for plant in packed.problem.plants.values()):
            self._read_ranks()

    def _read_job(self, j: int) -> bool:
        packed, task = self._packed, self._packed.tasks[j]
        job = self._jobs.get(task.id)
        if job is None or job.finish is None:
            return False
        if task.lot is not None and self._start.ways[packed.index[task.lot]] == NONE:
            return False
        place = task.due.place if task.due else self._jobs[task.parent or ""].site
        lane = packed.transport.lane(job.site, place)
        for number, way in enumerate(task.ways, start=packed.first_ways[j]):
            if (way.site, way.outsourced) == (job.site, job.outsourced) and lane != NONE:
                self._start.ways[j], self._start.legs[j] = number, self._leg(job, lane)
                self._start.departures[j] = (
                    job.finish if job.departs is None else job.departs
                ) - packed.origin
                return self._read_ops(j, number, job.finish)
        return False

    def _leg(self, job: PlannedJob, lane: int) -> int:
        transport = self._packed.transport
        legs = transport.legs_named.get((lane, job.via), [NONE])
        if len(legs) == 1:
            return legs[0]
        offers = [Booking(*transport.offers[leg]) for leg in legs]
        return legs[offers.index(nearest_booking(self._packed.problem, offers, job))]

    def _read_ops(self, j: int, number: int, finish: float) -> bool:
        packed, ops, origin = self._packed, self._start.ops, self._packed.origin
        way, first_op, first_options = packed.ways[number], packed.first_ops[j], packed.first_options[number]
        if not way.stages:
            ops.append(
                (
                    latest_start(packed.problem, way, finish) - origin,
                    finish - origin,
                    0,
                    first_op,
                    first_options[0],
                )
            )
        for offset, stage in enumerate(way.stages):
            place, op = self._operations.get((packed.tasks[j].id, stage.number), (0, None))
            machines = [option.machine for option in stage.options]
            if op is None or op.machine not in machines:
                return False
            option = first_options[offset] + machines.index(op.machine)
            ops.append((op.start - origin, op.finish - origin, place, first_op + offset, option))
        return True

    def _read_ranks(self) -> None:
        sequences: dict[tuple[str, str], list[str]] = defaultdict(list)
        for op in sorted(self._plan.operations, key=lambda op: (op.start, op.finish)):
            if op.job in self._packed.index and op.job in self._jobs:
                site = self._jobs[op.job].site
                plant = self._packed.problem.plants.get(site)
                if plant and plant.permutation:
                    sequences[site, op.machine].append(op.job)
        for rank, task in enumerate(merged_order(sequences.values()), start=1):
            self._start.ranks[self._packed.index[task]] = float(rank)


def write_plan(packed: Packed, jobs: Array, ops: Array, feeds: Array, dues: Array) -> Plan:
    planned, operations, left_out = [], [], []
    starts, finishes = _times(ops["start"], packed), _times(ops["finish"], packed)
    options, places = ops["option"].tolist(), _places_in_sequence(packed, ops, feeds)
    columns = jobs["way"].tolist(), jobs["leg"].tolist(), _times(jobs["departs"], packed)
    arrivals, has_hours = _times(jobs["arrives"], packed), jobs["has_hours"].tolist()
    for j, (task, way_number, leg_number, leaves) in enumerate(zip(packed.tasks, *columns, strict=True)):
        if way_number == NONE:
            left_out += [j] if task.parent is None else []
            continue
        way, first = packed.ways[way_number], packed.first_ops[j]
        for i, stage in enumerate(way.stages, start=first):
            machine = packed.option_machines[options[i]]
            operations.append((starts[i], finishes[i], places[i], task.id, stage.number, machine))
        finish = finishes[first + max(len(way.stages) - 1, 0)]
        via, departs, arrives = None, finish, finish
        if leg_number != NONE:
            carrier, leg = packed.transport.offers[leg_number]
            via, departs = carrier.name, leaves - leg.lead
            arrives = arrivals[j] if has_hours[j] else leaves + leg.transit
        planned.append(PlannedJob(task.id, way.site, way.outsourced, finish, via, departs, arrives))
    operations.sort()
    unserved = {j for j in left_out if dues["unserved_cost"][j] < float("inf")}
    return Plan(
        jobs=tuple(planned),
        operations=tuple(PlannedOperation(*op[3:], *op[:2]) for op in operations),
        undelivered={packed.tasks[j].id: packed.problem.now for j in left_out if j not in unserved},
        unserved=tuple(packed.tasks[j].id for j in left_out if j in unserved),
    )


def _times(column: Array, packed: Packed) -> list[float]:
    digits = 9 - math.floor(math.log10(packed.problem.tolerance.hour))
    times: list[float] = (column.round(digits) + packed.origin).tolist()
    return times


def _places_in_sequence(packed: Packed, ops: Array, feeds: Array) -> list[int]:
    """Operations that take no time can tie, and then only the order of the list tells their sequence."""
    places = [0] * len(ops)
    if (ops["time"][ops["active"] & (ops["machine"] != NONE)] > 0).all():
        return places
    lines, on_machine, on_feeder = len(packed.machines.index), ops["next"].tolist(), feeds["next"].tolist()
    anchors = range(len(packed.machines.all))
    sequences = (list(_behind(anchor, on_machine if anchor < lines else on_feeder)) for anchor in anchors)
    for place, i in enumerate(merged_order(sequences)):
        places[i] = place
    return places


def _behind(anchor: int, following: list[int]) -> Iterator[int]:
    i = following[anchor]
    while i != anchor:
        yield i
        i = following[i]
