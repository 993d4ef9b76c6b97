"""Portions of one lot that leave together for one place pay their courier once. The solvers do not know."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ...domain.jobs import Job
from ...domain.plan import Plan, PlannedJob
from ...problem.model import Problem
from ...problem.score import bookings, due_cost, score, way_of
from ...problem.solution import Solution


def consolidated(problem: Problem, jobs: Mapping[str, Job], solution: Solution) -> Solution:
    """Moves such portions to one departure where that pays, and takes what they save off the score."""
    plan, groups = solution.plan, defaultdict(list)
    takers = [row for row in plan.jobs if row.via is not None and jobs[row.job].cover.lot is not None]
    booked = bookings(problem, plan) if len(takers) > 1 else {}
    for row in takers:
        if (use := booked.get(row.job)) and not use.carrier.shared and math.isinf(use.carrier.capacity):
            groups[jobs[row.job].cover.lot, row.via, use.leg].append(row)
    shared = {key: rows for key, rows in groups.items() if len(rows) > 1 and key[2].cost > 0}
    if not shared:
        return solution
    moves, rows, saving = _Moves(problem, plan), {row.job: row for row in plan.jobs}, 0.0
    for (_, _, leg), portions in shared.items():
        consignments = moves.joined(portions, leg.cost)
        saving += leg.cost * (len(portions) - len(consignments))
        rows.update((row.job, row) for consignment in consignments for row in consignment)
    plan = replace(plan, jobs=tuple(rows.values()))
    cost = solution.score.cost + score(problem, plan).cost - score(problem, solution.plan).cost - saving
    return Solution(plan, solution.score._replace(cost=cost))


class _Moves:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._rows = problem, {row.job: row for row in plan.jobs}
        self._starts: dict[str, float] = {}
        for operation in sorted(plan.operations, key=lambda operation: -operation.start):
            self._starts[operation.job] = operation.start

    def joined(self, portions: list[PlannedJob], price: float) -> list[list[PlannedJob]]:
        """The cheapest grouping of neighbouring departures, each group leaving with one of its own."""
        portions = sorted(portions, key=lambda row: row.departs or 0.0)
        targets = list({row.departs: row for row in portions}.values())
        # For each departure, the cheapest way to send the portions so far with the last of them on it.
        ways: list[tuple[float, tuple[int, ...]]] = [(math.inf, ())] * len(targets)
        best: tuple[float, tuple[int, ...]] = 0.0, ()
        for row in portions:
            for at, target in enumerate(targets):
                cost, chosen = min(ways[at], (best[0] + price, best[1]))
                ways[at] = cost + self._extra(row, target), (*chosen, at)
            best = min(ways)
        consignments = defaultdict(list)
        for row, at in zip(portions, best[1], strict=True):
            departs, arrives = targets[at].departs, targets[at].arrives
            is_moved = departs != row.departs
            consignments[at].append(
                replace(row, finish=departs, departs=departs, arrives=arrives) if is_moved else row
            )
        return list(consignments.values())

    def _extra(self, row: PlannedJob, target: PlannedJob) -> float:
        """What it costs to leave with the target. Infinite if it cannot."""
        if row.departs == target.departs:
            return 0.0
        task, other = self._problem.tasks[row.job], self._problem.tasks[target.job]
        departs, arrives, arrived = target.departs or 0.0, target.arrives or 0.0, row.arrives or 0.0
        opens = max(each.due.opens if each.due else each.opens for each in (task, other))
        way = way_of(task, row)
        if (
            way is None
            or task.allowances
            or departs < task.release
            or opens > min(departs, row.departs or 0.0)
        ):
            return math.inf
        holding = way.holding * (departs - (row.departs or 0.0))
        if task.due is not None:
            due, slack = task.due, self._problem.tolerance.slack
            extra = holding + due_cost(due, arrives, slack) - due_cost(due, arrived, slack)
            return math.inf if arrives > max(due.deadline, arrived) else extra
        parent = self._rows[task.parent or ""]
        if arrives > max(self._start(parent), arrived):
            return math.inf
        return holding + task.waiting.get(parent.site, 0.0) * (arrived - arrives)

    def _start(self, row: PlannedJob) -> float:
        way = way_of(self._problem.tasks[row.job], row)
        if way is None or way.pauses:
            return -math.inf
        return self._starts.get(row.job, (row.finish or 0.0) - way.time)
