"""Cuts a few tasks out of a plan as a problem of their own, in which all else stands still."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from ...domain.calendars import merged
from ...domain.plan import Plan, PlannedOperation
from ...problem.model import Allowance, Carrier, Due, Interval, Machine, Plant, Problem, Supply, Task
from ...problem.score import bookings, way_of
from ...problem.timing import latest_start
from .timing import in_order_of_time


class Standing:
    """A plan, indexed so that windows can be cut from it.

    A window prices changeovers, feeders and batches at its edge only roughly. What comes of it must
    be timed and scored again as a part of the whole.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.jobs = {row.job: row for row in plan.jobs}
        self._bookings = bookings(problem, plan)
        self._parts: dict[str | None, list[str]] = defaultdict(list)
        self._cargo: dict[str, list[str]] = defaultdict(list)
        self._lines: dict[tuple[str, str], list[PlannedOperation]] = defaultdict(list)
        self._takers: dict[str | None, list[str]] = defaultdict(list)
        self._starts: dict[str, list[float]] = defaultdict(list)
        for row in in_order_of_time(problem, plan.operations):
            self._lines[self.jobs[row.job].site, row.machine].append(row)
            self._starts[row.job].append(row.start)
        for name, job in self.jobs.items():
            self._parts[problem.tasks[name].parent].append(name)
            self._takers[problem.tasks[name].lot].append(name)
            if name in self._bookings and self._bookings[name].carrier.shared:
                self._cargo[job.via or ""].append(name)
            if name not in self._starts and (way := way_of(problem.tasks[name], job)):
                self._starts[name] = [latest_start(problem, way, job.finish or 0.0)]

    def span(self, names: Collection[str]) -> Interval:
        """The time that these tasks take up, with half as much again on each side."""
        first = min(self._starts[name][0] for name in names)
        last = max(self.jobs[name].arrives or 0.0 for name in names)
        return max(first - (last - first) / 2, self.problem.now), last + (last - first) / 2

    def window(self, names: Collection[str]) -> Problem:
        span = self.span(names)
        tasks = {
            name: self._task(task, names, span[0])
            for name, task in self.problem.tasks.items()
            if name in names
        }
        sites = dict.fromkeys(way.site for task in tasks.values() for way in task.ways)
        plants = {site: self._plant(self.problem.plants[site], names, span) for site in sites}
        return replace(
            self.problem, plants=plants, tasks=tasks, carriers=tuple(self._carriers(names, sites, span))
        )

    def part(self, names: Collection[str]) -> Plan:
        jobs = tuple(row for row in self.plan.jobs if row.job in names)
        return Plan(jobs, tuple(row for row in self.plan.operations if row.job in names))

    def with_part(self, part: Plan) -> Plan:
        jobs = {row.job: row for row in part.jobs}
        others = tuple(row for row in self.plan.operations if row.job not in jobs)
        return replace(
            self.plan, jobs=tuple((self.jobs | jobs).values()), operations=others + part.operations
        )

    def _task(self, task: Task, names: Collection[str], since: float) -> Task:
        site = self.jobs[task.id].site
        supplies = tuple(self._supply(part, site) for part in self._parts[task.id] if part not in names)
        if task.lot is not None and task.lot not in names:
            made = self.jobs[task.lot].finish or 0.0
            supplies += (Supply(task.lot, site, made, made, wait_price=task.ways[0].holding),)
            task = replace(task, lot=None)
        ways = tuple(way for way in task.ways if way.site == site or not supplies)
        task = replace(task, release=max(task.release, since), ways=ways, supplies=task.supplies + supplies)
        if task.due:
            return replace(task, due=self._due(task.id, task.due, names))
        if task.parent is None or task.parent in names:
            return task
        parent = self.jobs[task.parent]
        way = way_of(self.problem.tasks[task.parent], parent)
        needed = self._starts[task.parent][way.stage_from(task.stage) if way else 0]
        due = Due(parent.site, needed, needed, needed, task.waiting.get(parent.site, 0.0), opens=task.opens)
        return replace(task, parent=None, due=due)

    def _due(self, name: str, due: Due, names: Collection[str]) -> Due:
        """A lot must be ready for the first that takes from it outside the window, and all those hold it."""
        takers = [taker for taker in self._takers.get(name, ()) if taker not in names]
        if not takers:
            return replace(due, unserved_cost=None)
        needed = min(self._starts[taker][0] for taker in takers)
        rate = due.early_rate + sum(self.problem.tasks[taker].ways[0].holding for taker in takers)
        return Due(due.place, needed, needed, needed, rate)

    def _supply(self, part: str, site: str) -> Supply:
        task, job = self.problem.tasks[part], self.jobs[part]
        date = (job.arrives or 0.0) + task.allowances.get(job.via or "", Allowance()).margin
        rate = task.waiting.get(site, 0.0)
        return Supply(part, site, date, date, holding=rate, wait_price=rate, stage=task.stage)

    def _plant(self, plant: Plant, names: Collection[str], span: Interval) -> Plant:
        machines = {name: self._machine(machine, names, span) for name, machine in plant.machines.items()}
        others = (row for row in self.plan.jobs if row.site == plant.name and row.job not in names)
        finishes = [row.finish or 0.0 for row in others] if plant.makespan_cost else []
        return replace(plant, machines=machines, busy_until=max([plant.busy_until, *finishes]))

    def _machine(self, machine: Machine, names: Collection[str], span: Interval) -> Machine:
        """The work of other tasks becomes stops, or the machine's past."""
        line = self._lines[machine.site, machine.name]
        first, last = (bisect_left(line, time, key=lambda row: row.start) for time in span)
        first = next((at for at in range(first, last) if line[at].job in names), first)
        past = next((row for row in reversed(line[:first]) if row.job not in names), None)
        if past is not None:
            machine = replace(
                machine, free=past.finish, family=self.problem.tasks[past.job].family, preparing=None
            )
        family, stops = machine.family, [stop for stop in machine.stops if stop[1] > machine.free]
        for row in line[first : last + 1]:
            before, family = family, self.problem.tasks[row.job].family
            if row.job not in names:
                stops.append((row.start - machine.changeover(before, family).time, row.finish))
        return replace(machine, stops=tuple(merged(stops)))

    def _carriers(self, names: Collection[str], sites: Collection[str], span: Interval) -> Iterator[Carrier]:
        """The vehicles that leave in the span, with one unused tour of each kind."""
        spare: Counter[Carrier] = Counter()
        for carrier in self.problem.carriers:
            if not any(leg.origin in sites for leg in carrier.legs):
                continue
            cargo = self._cargo.get(carrier.name, [])
            if others := [name for name in cargo if name not in names]:
                if self._bookings[others[0]].carrier is not carrier:
                    continue
                carrier = self._with_cargo(carrier, others)
            elif carrier.shared and carrier.latest == math.inf and not cargo:
                kind = replace(carrier, name="", earliest=max(carrier.earliest, span[0]))
                spare[kind] += 1
                if spare[kind] > 1:
                    continue
            if carrier.earliest <= span[1] and carrier.latest >= span[0]:
                yield replace(carrier, follows=None) if carrier.follows and cargo else carrier

    def _with_cargo(self, carrier: Carrier, cargo: list[str]) -> Carrier:
        leaves = (self.jobs[cargo[0]].departs or 0.0) + self._bookings[cargo[0]].leg.lead
        load = sum(self.problem.tasks[name].load for name in cargo)
        room, needed = carrier.capacity - load, max(carrier.min_load - load, 0.0)
        return Carrier(carrier.name, carrier.legs, leaves, leaves, capacity=room, min_load=needed)
