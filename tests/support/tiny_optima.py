"""Two exhaustive searches for tiny cases, to hold the MIP and the bounds against."""

import itertools
import math
from collections import defaultdict

from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation
from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Solution
from chainpact.entity_models.solvers.mip.decisions import adopted
from chainpact.entity_models.solvers.mip.timing import best_times
from chainpact.entity_models.verify import verify


def nothing_delivered(problem):
    """The worst start there is, so that the MIP has to find everything itself."""
    plan = adopted(problem, Plan())
    return Solution(plan, score(problem, plan))


def every_decision(problem):
    """Each choice of ways, machines, sequences and carriers, with times that only state the sequences."""
    tasks = list(problem.tasks.values())
    for ways in itertools.product(*(task.ways for task in tasks)):
        sites = {task.id: way.site for task, way in zip(tasks, ways, strict=True)}
        sendings = [_sendings(problem, task, way, sites) for task, way in zip(tasks, ways, strict=True)]
        steps = [(task, way, stage) for task, way in zip(tasks, ways, strict=True) for stage in way.stages]
        for operations in _sequences(steps):
            for jobs in itertools.product(*sendings):
                yield Plan(jobs, operations)


def _sendings(problem, task, way, sites):
    lane = way.site, task.due.place if task.due else sites[task.parent]
    names = [c.name for c in problem.carriers for leg in c.legs if (leg.origin, leg.destination) == lane]
    vias = [None] if lane[0] == lane[1] else names
    return [PlannedJob(task.id, way.site, way.outsourced, 0, via, 0, 0) for via in vias]


def _sequences(steps):
    for options in itertools.product(*(stage.options for *_, stage in steps)):
        lines = defaultdict(list)
        for (task, way, stage), option in zip(steps, options, strict=True):
            lines[way.site, option.machine].append((task.id, stage.number, option.machine))
        for orders in itertools.product(*map(itertools.permutations, lines.values())):
            yield tuple(PlannedOperation(*step, at, at) for line in orders for at, step in enumerate(line))


def best_of_every_decision(problem):
    """The best score, with times from the LP. Exact where there are no calendars, fees or deadlines."""
    plans = filter(None, (adopted(problem, plan) for plan in every_decision(problem)))
    timed = filter(None, (best_times(problem, plan, math.inf) for plan in plans))
    return min(score(problem, plan) for plan in timed)


def cheapest_in_whole_hours(scenario, hours):
    """The least cost of two one-stage orders at site S, judged by the verifier alone."""
    first, second = (_plans_alone(scenario, order, hours) for order in scenario.orders)
    pairs = [(a[0] + b[0] + max(a[1], b[1]), a[2], b[2]) for a in first for b in second]
    best = math.inf
    for least, one, other in sorted(pairs, key=lambda pair: pair[0]):
        if least >= best:
            break
        plan = Plan(one.jobs + other.jobs, one.operations + other.operations)
        verdict = verify(scenario, plan, missed=())
        best = min(best, verdict.cost["total"] if verdict.valid else math.inf)
    return best


def _plans_alone(scenario, order, hours):
    """Each plan that is valid for this order alone, with the cost that is its own and its transport's."""
    alone = scenario.model_copy(update={"orders": (order,), "setups": ()})
    found = []
    for row, start in itertools.product(scenario.operations, range(hours)):
        for pause in (
            {0, *(stop.end - stop.start for stop in scenario.breaks)} if row.product == order.product else ()
        ):
            work = PlannedOperation(order.order, 1, row.machine, start, start + row.time + pause)
            for via, departs, arrives in _departures(scenario, work.finish, hours):
                job = PlannedJob(order.order, "S", False, work.finish, via, departs, arrives)
                if (verdict := verify(alone, Plan((job,), (work,)), missed=())).valid:
                    transport = verdict.cost["transport"]
                    found.append((verdict.cost["total"] - transport, transport, Plan((job,), (work,))))
    return found


def _departures(scenario, finish, hours):
    flexible = [(row.tour, row.transit) for row in scenario.tours]
    flexible += [(row.courier, row.transit) for row in scenario.couriers]
    yield from ((via, at, at + transit) for via, transit in flexible for at in range(int(finish), hours + 1))
    yield from ((row.service, row.departs, row.arrives) for row in scenario.timetable)
