"""An OR-Tools CP-SAT model of the core rules. Call it through `in_own_process`, away from HiGHS.

It has sites to choose from, assembly, unrelated machines, setups, downtime, permutation, outsourcing,
tours, timetables, couriers and all their costs. It has no calendars, feeders, fleets or shelf life, and
its deadlines are hard. Times lie on the coarsest grid that holds the data, which loses no optimum.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.problem.model import Carrier, Due, Leg, Machine, Problem, Stage, Task, Way
from chainpact.entity_models.solvers.cores import usable_cores

from .answer import Answer


def solve(problem: Problem, seconds: float, start: Plan) -> Answer:
    """Its bound and its proof hold for the plans that end within its horizon, a little after `start` does."""
    model, solver = _Model(problem, max(job.arrives or 0.0 for job in start.jobs)), cp_model.CpSolver()
    model.hint(start)
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = usable_cores()
    status = solver.solve(model.cp)
    plan = model.plan(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Answer(plan, solver.best_objective_bound, status == cp_model.OPTIMAL, solver.wall_time)


@dataclass
class _Job:
    """A task's variables. `sites` has the literals that put it at each site."""

    start: Any
    finish: Any
    departs: Any
    arrives: Any
    ways: list[tuple[Way, Any]] = field(default_factory=list)
    sites: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))
    trips: list[tuple[str | None, Any]] = field(default_factory=list)


@dataclass
class _Step:
    """An operation on one of the machines that could do it."""

    task: Task
    stage: int
    start: Any
    time: int
    chosen: Any


def _times(problem: Problem) -> tuple[list[float], list[float]]:
    """The problem's dates and its durations."""
    machines = [machine for plant in problem.plants.values() for machine in plant.machines.values()]
    ways = [way for task in problem.tasks.values() for way in task.ways]
    dues = [task.due for task in problem.tasks.values() if task.due]
    dates = [task.release for task in problem.tasks.values()] + [row.earliest for row in problem.carriers]
    dates += [date for due in dues for date in (due.early_before, due.due, due.deadline) if date < math.inf]
    dates += [date for machine in machines for stop in machine.stops for date in stop]
    durations = [way.time for way in ways]
    durations += [option.time for way in ways for stage in way.stages for option in stage.options]
    durations += [change.time for machine in machines for change in machine.changeovers.values()]
    durations += [time for row in problem.carriers for leg in row.legs for time in (leg.lead, leg.transit)]
    return dates, durations


class _Model:
    def __init__(self, problem: Problem, end: float) -> None:
        self.problem, self.cp = problem, cp_model.CpModel()
        dates, durations = _times(problem)
        self.scale = math.lcm(
            *(Fraction(time).limit_denominator(1000).denominator for time in dates + durations)
        )
        self.horizon = self.ticks(max(*dates, end) + max(durations))
        self.costs: list[Any] = []
        self.steps: dict[tuple[str, str], list[_Step]] = defaultdict(list)
        self.pools: dict[tuple[str, frozenset[str]], list[Any]] = defaultdict(list)
        self.cargo: dict[str, list[tuple[Task, Leg, Any]]] = defaultdict(list)
        self.jobs = {
            name: _Job(*(self.time(task.release) for _ in range(4))) for name, task in problem.tasks.items()
        }
        for task in problem.tasks.values():
            self.add_making(task)
            self.add_trips(task)
            self.add_waiting(task)
        self.add_plants()
        self.add_vehicles()
        self.cp.minimize(sum(self.costs))

    def ticks(self, time: float) -> int:
        return round(time * self.scale)

    def time(self, earliest: float = 0.0) -> Any:
        return self.cp.new_int_var(self.ticks(earliest), self.horizon, "")

    def add_making(self, task: Task) -> None:
        job = self.jobs[task.id]
        for way in task.ways:
            chosen = self.cp.new_bool_var("")
            job.ways.append((way, chosen))
            job.sites[way.site].append(chosen)
            self.costs.append(way.cost * chosen)
            start, end = job.start, job.start + self.ticks(way.time)
            for index, stage in enumerate(way.stages):
                if index:
                    start = self.time(task.release)
                    self.cp.add(start >= end)
                end = self.add_stage(task, way, stage, start, chosen)
            self.cp.add(job.finish == end).only_enforce_if(chosen)
        self.cp.add_exactly_one(chosen for _, chosen in job.ways)
        quickest = (
            way.time + sum(min(o.time for o in stage.options) for stage in way.stages) for way in task.ways
        )
        least = sum(self.ticks(time) * chosen for time, (_, chosen) in zip(quickest, job.ways, strict=True))
        self.cp.add(job.finish >= job.start + least)

    def add_stage(self, task: Task, way: Way, stage: Stage, start: Any, made: Any) -> Any:
        steps = [
            _Step(task, stage.number, start, self.ticks(o.time), self.cp.new_bool_var(""))
            for o in stage.options
        ]
        for option, step in zip(stage.options, steps, strict=True):
            self.steps[way.site, option.machine].append(step)
            self.costs.append(option.cost * step.chosen)
        self.cp.add_exactly_one([~made, *(step.chosen for step in steps)])
        length = self.cp.new_int_var_from_domain(
            cp_model.Domain.from_values([0, *(s.time for s in steps)]), ""
        )
        self.cp.add(length == sum(step.time * step.chosen for step in steps))
        end = self.time(task.release)
        self.cp.add(end == start + length)
        pool = way.site, frozenset(option.machine for option in stage.options)
        self.pools[pool].append(self.cp.new_optional_interval_var(start, length, end, made, ""))
        return end

    def add_trips(self, task: Task) -> None:
        job = self.jobs[task.id]
        places = {task.due.place: [1]} if task.due else self.jobs[task.parent or ""].sites
        offers: list[tuple[str, str, int, Any]] = []
        for site in sorted(job.sites.keys() & places.keys()):
            job.trips.append((None, stays := self.cp.new_bool_var("")))
            offers.append((site, site, 0, stays))
            self.cp.add(job.departs == job.finish).only_enforce_if(stays)
        for carrier in self.problem.carriers:
            for leg in carrier.legs:
                if leg.origin in job.sites and leg.destination in places:
                    job.trips.append((carrier.name, taken := self.cp.new_bool_var("")))
                    offers.append((leg.origin, leg.destination, self.ticks(leg.lead + leg.transit), taken))
                    self.costs.append((leg.cost + leg.unit_cost * task.load) * taken)
                    self.cargo[carrier.name].append((task, leg, taken))
        for end, choices in enumerate((job.sites, places)):
            for place, literals in choices.items():
                self.cp.add(sum(offer[3] for offer in offers if offer[end] == place) == sum(literals))
        self.cp.add_exactly_one(taken for _, taken in job.trips)
        self.cp.add(job.arrives == job.departs + sum(time * taken for *_, time, taken in offers))

    def add_waiting(self, task: Task) -> None:
        job = self.jobs[task.id]
        self.add_holding(job.departs - job.finish, [(way.holding, chosen) for way, chosen in job.ways])
        if task.due:
            self.add_due(task.due, job.arrives)
            return
        parent = self.jobs[task.parent or ""]
        self.cp.add(parent.start >= job.arrives)
        rates = [(task.waiting.get(way.site, 0.0), chosen) for way, chosen in parent.ways]
        self.add_holding(parent.finish - job.arrives, rates)

    def add_holding(self, time: Any, rates: list[tuple[float, Any]]) -> None:
        """The lowest rate is paid in any case, which keeps the linear relaxation tight."""
        lowest, held = min(rate for rate, _ in rates), self.time()
        self.cp.add(held == time)
        self.costs.append(lowest / self.scale * held)
        for rate, chosen in rates:
            if rate > lowest:
                self.cp.add((dearer := self.time()) >= held).only_enforce_if(chosen)
                self.costs.append((rate - lowest) / self.scale * dearer)

    def add_due(self, due: Due, arrives: Any) -> None:
        if due.deadline < math.inf:
            self.cp.add(arrives <= self.ticks(due.deadline))
        early = self.ticks(due.early_before) - arrives, due.early_rate, due.early_fee
        for excess, rate, fee in (early, (arrives - self.ticks(due.due), due.late_rate, due.late_fee)):
            if rate:
                self.cp.add((time := self.time()) >= excess)
                self.costs.append(rate / self.scale * time)
            if fee:
                self.cp.add(excess <= 0).only_enforce_if(~(paid := self.cp.new_bool_var("")))
                self.costs.append(fee * paid)

    def add_plants(self) -> None:
        ranks = {name: self.cp.new_int_var(0, len(self.jobs), "") for name in self.jobs}
        for (site, name), steps in self.steps.items():
            plant = self.problem.plants[site]
            self.add_machine(plant.machines[name], steps)
            for a, b in itertools.permutations(steps, 2) if plant.permutation else ():
                if a.task is not b.task:
                    ahead = self.cp.new_bool_var("")
                    self.cp.add(ranks[a.task.id] > ranks[b.task.id]).only_enforce_if(~ahead)
                    self.cp.add(b.start >= a.start + a.time).only_enforce_if(ahead, a.chosen, b.chosen)
        # Redundant, but it tells the solver how many operations a pool of machines can run at once.
        for (_, machines), intervals in self.pools.items():
            if len(machines) > 1:
                self.cp.add_cumulative(intervals, [1] * len(intervals), len(machines))

    def add_machine(self, machine: Machine, steps: list[_Step]) -> None:
        spans = [self.cp.new_optional_fixed_size_interval_var(s.start, s.time, s.chosen, "") for s in steps]
        stops = [(self.ticks(start), self.ticks(end - start)) for start, end in machine.stops]
        self.cp.add_no_overlap(spans + [self.cp.new_fixed_size_interval_var(*stop, "") for stop in stops])
        if machine.changeovers:
            nodes = list(enumerate(steps, start=1))
            arcs = [(0, 0, self.cp.new_bool_var("")), *((node, node, ~step.chosen) for node, step in nodes)]
            for node, step in nodes:
                self.cp.add_implication(step.chosen, ~arcs[0][2])
                arcs += [(0, node, self.add_setup(machine, None, step)), (node, 0, self.cp.new_bool_var(""))]
            arcs += [
                (i, j, self.add_setup(machine, a, b)) for (i, a), (j, b) in itertools.permutations(nodes, 2)
            ]
            self.cp.add_circuit(arcs)

    def add_setup(self, machine: Machine, before: _Step | None, step: _Step) -> Any:
        follows = self.cp.new_bool_var("")
        change = machine.changeover(before.task.family if before else None, step.task.family)
        begins = step.start - self.ticks(change.time)
        self.cp.add(begins >= (before.start + before.time if before else 0)).only_enforce_if(follows)
        for _, end in machine.stops if change.time else ():
            banned = cp_model.Domain(self.ticks(end), self.ticks(end + change.time) - 1)
            self.cp.add_linear_expression_in_domain(step.start, banned.complement()).only_enforce_if(follows)
        self.costs.append(change.cost * follows)
        return follows

    def add_vehicles(self) -> None:
        """Of tours that differ only in `available`, the earlier ones are used, and leave first."""
        before: dict[object, tuple[Any, Any]] = {}
        for carrier in sorted(self.problem.carriers, key=lambda carrier: carrier.earliest):
            if not carrier.shared:
                self.costs += [carrier.cost * taken for *_, taken in self.cargo[carrier.name]]
                continue
            used, departs = self.add_vehicle(carrier)
            kind = carrier.legs, carrier.capacity, carrier.cost, carrier.latest
            if kind in before and not carrier.timetabled:
                self.cp.add_implication(used, before[kind][0])
                self.cp.add(departs >= before[kind][1]).only_enforce_if(used)
            before[kind] = used, departs

    def add_vehicle(self, carrier: Carrier) -> tuple[Any, Any]:
        used, cargo = self.cp.new_bool_var(""), self.cargo[carrier.name]
        departs = self.ticks(carrier.earliest) if carrier.timetabled else self.time(carrier.earliest)
        self.costs.append(carrier.cost * used)
        self.cp.add_bool_or([~used, *(taken for *_, taken in cargo)])
        for task, leg, taken in cargo:
            self.cp.add_implication(taken, used)
            self.cp.add(self.jobs[task.id].departs + self.ticks(leg.lead) == departs).only_enforce_if(taken)
        if carrier.capacity < math.inf:
            load = sum(round(1000 * task.load) * taken for task, _, taken in cargo)
            self.cp.add(load <= round(1000 * carrier.capacity) * used)
        return used, departs

    def hint(self, plan: Plan) -> None:
        """CP-SAT may not follow a hint that lacks some variables, so a first solve works the others out."""
        rows, sites = {(row.job, row.stage): row for row in plan.operations}, {}
        for planned in plan.jobs:
            job, sites[planned.job] = self.jobs[planned.job], planned.site
            self.cp.add_hint(job.departs, self.ticks(planned.departs or 0.0))
            self.cp.add_hint(job.finish, self.ticks(planned.finish or 0.0))
        for (site, machine), steps in self.steps.items():
            for step in steps:
                row = rows.get((step.task.id, step.stage))
                is_here = row is not None and (sites[row.job], row.machine) == (site, machine)
                self.cp.add_hint(step.chosen, is_here)
                if row and is_here:
                    self.cp.add_hint(step.start, self.ticks(row.start))
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = 10, usable_cores()
        if solver.solve(self.cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise AssertionError("CP-SAT's model does not hold the plan that it is to start from")
        self.cp.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.cp.add_hint(self.cp.get_int_var_from_proto_index(index), value)

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        def time(value: Any) -> float:
            return solver.value(value) / self.scale

        jobs = []
        for name, job in self.jobs.items():
            way = next(way for way, chosen in job.ways if solver.value(chosen))
            via = next(via for via, taken in job.trips if solver.value(taken))
            times = time(job.departs), time(job.arrives)
            jobs.append(PlannedJob(name, way.site, way.outsourced, time(job.finish), via, *times))
        operations = (
            PlannedOperation(
                step.task.id, step.stage, machine, time(step.start), time(step.start + step.time)
            )
            for (_, machine), steps in self.steps.items()
            for step in steps
            if solver.value(step.chosen)
        )
        return Plan(tuple(jobs), tuple(operations))
