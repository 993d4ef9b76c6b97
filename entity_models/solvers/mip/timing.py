"""The LP that finds the cheapest times for a plan whose decisions are all made."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from ...domain.plan import Plan, PlannedJob, PlannedOperation
from ...problem.model import Allowance, Carrier, Due, Interval, Leg, Machine, Problem, Stage, Task, Way
from ...problem.score import Booking, bookings, consignments, score, way_of
from ...problem.solution import Solution
from ...problem.timing import latest_start
from .handovers import may_wait, passage_at
from .highs import Limits
from .moments import Moment, Moments, fixed
from .slots import MachineSlots, Slot, Slots, departure_spans, step_seasons

_LIMITS = Limits(nodes=200)


@dataclass(slots=True)
class _Work:
    row: PlannedOperation
    family: str
    slot: Slot
    start: Moment
    finish: Moment


@dataclass(slots=True)
class _Job:
    task: Task
    row: PlannedJob
    way: Way
    starts: list[Moment]
    finish: Moment
    departs: Moment
    arrives: Moment

    def start(self, stage: int | None = None) -> Moment:
        """Of the work that needs what is wanted from this stage on."""
        return self.starts[self.way.stage_from(stage)]


def retime(problem: Problem, plan: Plan) -> Plan:
    """The plan at its cheapest times, with the same sites, machines, sequences and transports.

    An operation stays in the same gap of its machine's calendar, and no order takes on a fee that it
    did not pay. A plan that no times can make valid comes back unchanged.
    """
    return best_times(problem, plan, math.inf) or plan


def best_times(problem: Problem, plan: Plan, deadline: float) -> Plan | None:
    """As `retime`, but None if no valid times are found. After the deadline, only the present ones count."""
    if problem.fleets:
        return None
    timing = _Timing(problem, plan)
    return timing.plan() if timing.moments.settle(replace(_LIMITS, deadline=deadline)) else None


def timed_solution(problem: Problem, plan: Plan | None, deadline: float) -> Solution | None:
    timed = None if plan is None else best_times(problem, plan, deadline)
    return None if timed is None else Solution(timed, score(problem, timed))


def in_order_of_time(problem: Problem, operations: tuple[PlannedOperation, ...]) -> list[PlannedOperation]:
    """By the middle, which sorts work of no length correctly against a neighbour that noise has moved."""
    noise = problem.tolerance.noise
    return sorted(operations, key=lambda row: round((row.start + row.finish) / noise))


class _Timing:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.moments = Moments(problem.time_step, problem.tolerance)
        self._problem, self._plan, self._tolerance = problem, plan, problem.tolerance
        self._seasons = step_seasons(problem)
        self._slots = Slots(problem)
        self._bookings = bookings(problem, plan)
        self._rows = {(row.job, row.stage): row for row in plan.operations}
        self._ordered = in_order_of_time(problem, plan.operations)
        self._works: dict[tuple[str, int], _Work] = {}
        self._departures: dict[str, tuple[Carrier, Moment]] = {}
        self._jobs = {
            row.job: self._job(problem.tasks[row.job], row)
            for row in plan.jobs
            if row.job in problem.tasks and row.arrives is not None
        }
        self._supplies()
        self._lots()
        self._consignments()
        self._arrivals()
        self._sequences()
        self._shelf_lives()
        self._following_tours()
        self._makespans()

    def plan(self) -> Plan:
        jobs = tuple(self._timed_job(row) for row in self._plan.jobs)
        return replace(self._plan, jobs=jobs, operations=tuple(map(self._timed_operation, self._ordered)))

    def _time(self, moment: Moment) -> float:
        return self._tolerance.round(self.moments.time(moment))

    def _timed_job(self, row: PlannedJob) -> PlannedJob:
        if (job := self._jobs.get(row.job)) is None:
            return row
        finish, departs, arrives = map(self._time, (job.finish, job.departs, job.arrives))
        return PlannedJob(row.job, row.site, row.outsourced, finish, row.via, departs, arrives)

    def _timed_operation(self, row: PlannedOperation) -> PlannedOperation:
        if (work := self._works.get((row.job, row.stage))) is None:
            return row
        return PlannedOperation(
            row.job, row.stage, row.machine, self._time(work.start), self._time(work.finish)
        )

    def _job(self, task: Task, row: PlannedJob) -> _Job:
        way = way_of(task, row)
        assert way is not None
        starts, finish = self._making(task, way, row)
        departs = arrives = finish
        if booking := self._bookings.get(task.id):
            leaves = self._departure(booking, (row.departs or 0.0) + booking.leg.lead)
            departs, arrives = leaves.plus(-booking.leg.lead), leaves.plus(booking.leg.transit)
            if may_wait(self._problem, task, booking.leg.destination):
                arrives = self._handover(task, booking.leg, departs) or arrives
            self.moments.order(finish, departs)
            self.moments.pay(way.holding, finish, departs)
        return _Job(task, row, way, starts, finish, departs, arrives)

    def _handover(self, task: Task, leg: Leg, departs: Moment) -> Moment | None:
        """Keeps the goods in their passage, and says until when they wait, if they do."""
        first, last, waits_until = passage_at(self._problem, task, leg, self.moments.time(departs))
        self.moments.order(fixed(first), departs)
        self.moments.order(departs, fixed(last))
        return None if waits_until is None else fixed(waits_until)

    def _stepped(self, present: float, first: float, last: float) -> Moment:
        """A moment that keeps to the steps. It stays between the same two clock changes."""
        if step := self._problem.time_step:
            season = next(season for season in self._seasons if present < season.until)
            present = round((present - season.offset) / step) * step + season.offset
            first, last = max(first, season.since), min(last, season.until)
        return self.moments.add(present, first, last, stepped=True)

    def _making(self, task: Task, way: Way, row: PlannedJob) -> tuple[list[Moment], Moment]:
        if way.finished is not None:
            return [fixed(way.finished - way.time)], fixed(way.finished)
        if not way.stages:
            present = latest_start(self._problem, way, row.finish or 0.0)
            slot = self._slots.outside(way).slot_at(way.time, max(present, task.release))
            start = self.moments.add(present, max(slot.first, task.release), slot.last)
            return [start], start.plus(slot.span)
        works = [self._work(task, way.site, stage) for stage in way.stages]
        for before, after in pairwise(works):
            self.moments.order(before.finish, after.start)
        return [work.start for work in works], works[-1].finish

    def _work(self, task: Task, site: str, stage: Stage) -> _Work:
        row = self._rows[task.id, stage.number]
        time = next(option.time for option in stage.options if option.machine == row.machine)
        slot = self._slots[site, row.machine].slot_at(time, row.start)
        start = self._stepped(row.start, max(slot.first, task.release), slot.last)
        work = self._works[task.id, stage.number] = _Work(
            row, task.family, slot, start, start.plus(slot.span)
        )
        return work

    def _departure(self, booking: Booking, present: float) -> Moment:
        carrier = booking.carrier
        if not carrier.shared:
            return self.moments.add(present, *self._open_span(carrier, present))
        if carrier.name not in self._departures:
            self._departures[carrier.name] = carrier, self._shared_departure(carrier, present)
        return self._departures[carrier.name][1]

    def _shared_departure(self, carrier: Carrier, present: float) -> Moment:
        if carrier.timetabled:
            return fixed(carrier.earliest)
        leaves = self._stepped(present, *self._open_span(carrier, present))
        self.moments.pay(carrier.departure_rate, fixed(0.0), leaves)
        return leaves

    def _open_span(self, carrier: Carrier, present: float) -> Interval:
        spans = departure_spans(carrier, -math.inf, math.inf, self._tolerance)
        since = present - self._tolerance.edge
        return next((span for span in spans if span[1] > since), (carrier.earliest, carrier.latest))

    def _consignments(self) -> None:
        """Jobs that share a courier's fee stay together."""
        for group in consignments(self._problem, self._plan, self._bookings):
            for one, other in pairwise(self._jobs[row.job].departs for row in (*group, group[0])):
                self.moments.order(one, other)

    def _supplies(self) -> None:
        for job in self._jobs.values():
            for supply in job.task.supplies:
                if supply.site == job.row.site:
                    date, start = fixed(supply.date), job.start(supply.stage)
                    self.moments.order(fixed(supply.earliest), start)
                    self.moments.pay(supply.holding, start, job.finish)
                    self.moments.pay(supply.wait_price, date, start)
                    if supply.earliest < supply.date:
                        self.moments.pay_beyond(supply.wait_price + supply.hurry_price, start, date)

    def _lots(self) -> None:
        for job in self._jobs.values():
            if job.task.lot is not None:
                made = self._jobs[job.task.lot].finish
                self.moments.order(made, job.start())
                self.moments.pay(job.way.holding, made, job.finish)

    def _arrivals(self) -> None:
        counted = {
            name: job.arrives.plus(job.task.allowances.get(job.row.via or "", Allowance()).margin)
            for name, job in self._jobs.items()
        }
        dues = [(job.task.due, counted[name]) for name, job in self._jobs.items() if job.task.due]
        any_missed = any(
            self.moments.time(arrives) > due.deadline + self._tolerance.slack for due, arrives in dues
        )
        for due, arrives in dues:
            self._due(due, arrives)
            if any_missed:
                self.moments.avoid_beyond(fixed(due.deadline), arrives)
            else:
                self.moments.order(arrives, fixed(due.deadline))
        for name, job in self._jobs.items():
            if parent := self._jobs.get(job.task.parent or ""):
                self.moments.order(counted[name], parent.start(job.task.stage))
                self.moments.pay(job.task.waiting.get(parent.row.site, 0.0), job.arrives, parent.finish)

    def _due(self, due: Due, arrives: Moment) -> None:
        self.moments.pay_beyond(due.early_rate, arrives, fixed(due.early_before))
        self.moments.pay_beyond(due.late_rate, fixed(due.due), arrives)
        present = self.moments.time(arrives)
        if due.early_fee and present >= due.early_before - self._tolerance.slack:
            self.moments.order(fixed(due.early_before), arrives)
        if due.late_fee and present <= due.due + self._tolerance.slack:
            self.moments.order(arrives, fixed(due.due))

    def _sequences(self) -> None:
        machines: dict[tuple[str, str], list[_Work]] = defaultdict(list)
        feeders: dict[tuple[str, str], list[_Work]] = defaultdict(list)
        for row in self._ordered:
            if work := self._works.get((row.job, row.stage)):
                site = self._jobs[row.job].row.site
                machines[site, row.machine].append(work)
                if feeder := self._slots[site, row.machine].machine.feeder:
                    feeders[site, feeder].append(work)
        for key, works in machines.items():
            self._machine(self._slots[key], works)
        for (site, name), works in feeders.items():
            self._feeder(self._problem.plants[site].feeders[name], works)

    def _machine(self, calendar: MachineSlots, works: list[_Work]) -> None:
        family, free = calendar.machine.family, fixed(calendar.first_setup_from(works[0].family))
        for work in works:
            setup = calendar.machine.changeover(family, work.family).time
            on_clock = work.start.plus(-work.slot.paused)
            self.moments.order(free.plus(setup), on_clock)
            if setup:
                self.moments.order(fixed(work.slot.clear + setup), on_clock)
            family, free = work.family, on_clock.plus(work.slot.work)

    def _feeder(self, feeder: Machine, works: list[_Work]) -> None:
        running, drained = feeder.family, fixed(feeder.free)
        for family, group in groupby(works, lambda work: work.family):
            campaign = list(group)
            if family != running:
                for work in campaign:
                    self.moments.order(drained.plus(feeder.changeover(running, family).time), work.start)
            running, drained = family, self.moments.latest_of([drained, *(work.finish for work in campaign)])

    def _shelf_lives(self) -> None:
        by_finish = sorted(self._jobs.values(), key=lambda job: self.moments.time(job.finish))
        last_finish = {job.row.via: job.finish for job in by_finish if job.row.via in self._departures}
        for job in by_finish:
            if job.task.shelf_life < math.inf:
                made = last_finish.get(job.row.via or "", job.finish) if job.task.batch_life else job.finish
                self.moments.order(job.arrives, made.plus(job.task.shelf_life))

    def _following_tours(self) -> None:
        waited: dict[str | None, list[Moment]] = defaultdict(list)
        for job in self._jobs.values():
            if not job.arrives.column:
                waited[job.row.via].append(job.arrives)
        for carrier, leaves in self._departures.values():
            if carrier.follows is not None:
                for arrives in waited[carrier.follows]:
                    self.moments.order(arrives.plus(carrier.gap), leaves)
                leader, left = self._departures[carrier.follows]
                self.moments.order(left.plus(max(leg.transit for leg in leader.legs) + carrier.gap), leaves)

    def _makespans(self) -> None:
        for site, plant in self._problem.plants.items():
            if plant.makespan_cost:
                finishes = [job.finish for job in self._jobs.values() if job.row.site == site]
                last = self.moments.latest_of([fixed(plant.busy_until), *finishes])
                self.moments.pay(plant.makespan_cost, fixed(0.0), last)
