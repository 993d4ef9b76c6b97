"""The cut-off rule and the two-level fuzzy-guided genetic algorithm of Sun's thesis (2018), chapters 3 and 4.

Level 1 assigns jobs to lines. Level 2 orders each line and gives each job its cheapest sailing within the
cut-off. The thesis gives neither pool sizes nor the centres of its fuzzy outputs, so those are our own.
"""

import math
import random
import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.entity_models.problem.model import Carrier, Leg, Problem, Task
from chainpact.entity_models.problem.score import due_cost

POOL, LINE_POOL, LINE_GENERATIONS, CROSSOVER_RATE = 10, 4, 6, 0.1
NO_SAILING = 1e9
FEW, NORMAL, LARGE, VERY_LARGE = 0.1, 0.2, 0.3, 0.4
# The share of jobs that a line releases, or takes in if negative: by workload, then by how busy it is.
RULES = ((-VERY_LARGE, -NORMAL, -FEW), (-FEW, NORMAL, FEW), (FEW, LARGE, VERY_LARGE))

Line = tuple[str, str]
Assignment = dict[str, Line]


class Sequence(NamedTuple):
    cost: float
    jobs: tuple[str, ...]


def cut_off(problem: Problem, task: Task) -> Callable[[float], float]:
    """The latest departure worth a look, for a given finish (inequality 3.26)."""
    assert task.due is not None
    legs = [leg for carrier in problem.carriers for leg in carrier.legs]
    late, due, holding = task.due.late_rate, task.due.due, max(way.holding for way in task.ways)
    making = max(option.cost for way in task.ways for option in way.stages[0].options)
    constant = making + task.load * max(leg.unit_cost for leg in legs)
    constant -= holding * min(leg.lead for leg in legs) + late * min(leg.transit for leg in legs)
    return lambda finish: (
        (late * due - holding * finish + constant) / (late - holding) if late > holding else math.inf
    )


def evolve(problem: Problem, seconds: float, seed: int) -> Plan:
    deadline, evolution = time.perf_counter() + seconds, _Evolution(problem, seed)
    pool = evolution.first_pool()
    while time.perf_counter() < deadline:
        pool = evolution.next_pool(pool)
    return evolution.plan(min(pool, key=evolution.cost))


def _memberships(first: float, second: float) -> tuple[float, float, float]:
    """Less, same and more: a difference of 20% is fully less or more."""
    difference = max(-1.0, min(1.0, (first - second) / (0.2 * max(second, 1e-9))))
    return max(0.0, -difference), 1 - abs(difference), max(0.0, difference)


class _Evolution:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._tasks, self._carriers, self._draw = problem.tasks, problem.carriers, random.Random(seed)
        self._lines = [(site, name) for site, plant in problem.plants.items() for name in plant.machines]
        self._ways = {(task.id, way.site): way for task in problem.tasks.values() for way in task.ways}
        self._options = {
            (job, (site, option.machine)): option
            for (job, site), way in self._ways.items()
            for option in way.stages[0].options
        }
        self._dues = {task.id: task.due for task in problem.tasks.values() if task.due}
        self._by_due = sorted(self._dues, key=lambda job: self._dues[job].due)
        self._cut_offs = {task.id: cut_off(problem, task) for task in problem.tasks.values()}
        self._sailing, self._sequence = cache(self._cheapest_sailing), cache(self._best_sequence)

    def first_pool(self) -> list[Assignment]:
        in_turn = {job: self._lines[index % len(self._lines)] for index, job in enumerate(self._by_due)}
        return [in_turn, *({job: self._draw.choice(self._lines) for job in in_turn} for _ in range(POOL - 1))]

    def next_pool(self, pool: list[Assignment]) -> list[Assignment]:
        costs = [self.cost(assignment) for assignment in pool]
        fitness = [1 - cost / sum(costs) for cost in costs]
        children = [pool[costs.index(min(costs))]]
        while len(children) < POOL:
            mother, father = self._draw.choices(pool, fitness, k=2)
            child = {job: (father if self._draw.random() < CROSSOVER_RATE else mother)[job] for job in mother}
            children.append(self._mutated(child))
        return sorted(pool + children[1:], key=self.cost)[:POOL]

    def cost(self, assignment: Assignment) -> float:
        return sum(self._sequence(line, self._jobs_on(line, assignment)).cost for line in self._lines)

    def plan(self, assignment: Assignment) -> Plan:
        """The thesis allows no idle time. Its plan is given that advantage here: work is moved late."""
        jobs, operations = [], []
        for line in self._lines:
            order, free = self._sequence(line, self._jobs_on(line, assignment)).jobs, math.inf
            for job, finish in reversed(self._finishes(line, order)):
                _, carrier, leg = self._sailing(job, line[0], finish)
                departs, arrives = carrier.earliest - leg.lead, carrier.earliest + leg.transit
                finish = min(free, departs)
                free = finish - self._options[job, line].time
                jobs.append(PlannedJob(job, line[0], False, finish, carrier.name, departs, arrives))
                operations.append(PlannedOperation(job, 1, line[1], free, finish))
        return Plan(tuple(jobs), tuple(operations))

    def _jobs_on(self, line: Line, assignment: Assignment) -> tuple[str, ...]:
        return tuple(job for job in self._by_due if assignment[job] == line)

    def _mutated(self, assignment: Assignment) -> Assignment:
        lines = self._draw.sample(self._lines, 2)
        jobs = [self._jobs_on(line, assignment) for line in lines]
        first, last = (self._dues[job].due for job in (self._by_due[0], self._by_due[-1]))
        start, length = self._draw.uniform(first, last), self._draw.uniform(0, last / 3)
        soon = [[job for job in own if start <= self._dues[job].due <= start + length] for own in jobs]
        workload, busy = (
            _memberships(*(sum(self._tasks[job].load for job in own) for own in pair))
            for pair in (jobs, soon)
        )
        fired = [
            (min(workload[row], busy[column]), RULES[row][column]) for row in range(3) for column in range(3)
        ]
        share = sum(weight * output for weight, output in fired) / sum(weight for weight, _ in fired)
        source, target = (jobs[0], lines[1]) if share > 0 else (jobs[1], lines[0])
        return assignment | dict.fromkeys(
            self._draw.sample(source, math.ceil(abs(share) * len(source))), target
        )

    def _best_sequence(self, line: Line, jobs: tuple[str, ...]) -> Sequence:
        pool = [self._priced(line, jobs)]
        if len(jobs) > 1:
            pool += [
                self._priced(line, tuple(self._draw.sample(jobs, len(jobs)))) for _ in range(LINE_POOL - 1)
            ]
            for _ in range(LINE_GENERATIONS):
                children = [self._crossed(*self._draw.choices(pool, k=2)) for _ in range(LINE_POOL)]
                pool = sorted({*pool, *(self._priced(line, child) for child in children)})[:LINE_POOL]
        return min(pool)

    def _crossed(self, mother: Sequence, father: Sequence) -> tuple[str, ...]:
        jobs = list(mother.jobs)
        position, first, second = (self._draw.randrange(len(jobs)) for _ in range(3))
        for here, there in ((position, jobs.index(father.jobs[position])), (first, second)):
            jobs[here], jobs[there] = jobs[there], jobs[here]
        return tuple(jobs)

    def _finishes(self, line: Line, jobs: tuple[str, ...]) -> list[tuple[str, float]]:
        clock = 0.0
        return [(job, clock := clock + self._options[job, line].time) for job in jobs]

    def _priced(self, line: Line, jobs: tuple[str, ...]) -> Sequence:
        finishes = self._finishes(line, jobs)
        return Sequence(
            sum(self._options[job, line].cost + self._sailing(job, line[0], at)[0] for job, at in finishes),
            jobs,
        )

    def _cheapest_sailing(self, job: str, site: str, finish: float) -> tuple[float, Carrier, Leg]:
        """Beyond the cut-off only if nothing within it can be reached."""
        holding, load, latest = (
            self._ways[job, site].holding,
            self._tasks[job].load,
            self._cut_offs[job](finish),
        )
        offers = []
        for carrier, leg in ((c, leg) for c in self._carriers for leg in c.legs if leg.origin == site):
            wait = carrier.earliest - leg.lead - finish
            cost = (
                holding * wait
                + load * leg.unit_cost
                + due_cost(self._dues[job], carrier.earliest + leg.transit, Tolerance().slack)
            )
            offers.append(
                (wait < 0, carrier.earliest > latest, NO_SAILING if wait < 0 else cost, carrier, leg)
            )
        return min(offers, key=lambda offer: offer[:3])[2:]
