"""Improves a plan that is too large for the whole MIP by solving one window of its tasks at a time."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...problem.model import Problem
from ...problem.score import score
from ...problem.solution import Solution
from .decisions import adopted
from .exact import Scope, optimise, with_bound
from .highs import Limits
from .offers import tasks_by_root
from .timing import timed_solution
from .window import Standing

# Timing the whole plan again takes about as long as a window for each this many operations.
_OPERATIONS_A_WINDOW = 1000


@dataclass(frozen=True, slots=True)
class Sweep:
    """At most `count` windows, each of `size` tasks, which is at least 2, and within `scope`."""

    size: int
    count: float
    scope: Scope
    seed: int


def improve_by_windows(problem: Problem, best: Solution, sweep: Sweep, deadline: float) -> Solution:
    """Ends early when the plan meets its bound, or a whole round of windows brings nothing."""
    limits, rng, left = Limits(deadline=deadline), random.Random(sweep.seed), sweep.count
    standing, before = Standing(problem, best.plan), None
    while best is not before:
        before = best
        for names in _windows(standing, sweep.size, rng):
            if left <= 0 or best.proven or limits.seconds <= 0:
                return best
            left -= 1
            if found := _replanned(standing, names, limits, sweep.scope):
                left -= len(best.plan.operations) / _OPERATIONS_A_WINDOW
                if found.score.beats(best.score):
                    best = with_bound(found, best.bound)
                    standing = Standing(problem, best.plan)
    return best


def _replanned(standing: Standing, names: set[str], limits: Limits, scope: Scope) -> Solution | None:
    """The whole plan with the window's best, if that is better than what it had."""
    window, part = standing.window(names), standing.part(names)
    start = Solution(part, score(window, part))
    found = optimise(window, start, limits, scope=replace(scope, until=standing.span(names)[1]))
    if found is start or found.plan.undelivered:
        return None
    whole = adopted(standing.problem, standing.with_part(found.plan))
    return timed_solution(standing.problem, whole, limits.deadline)


def _windows(standing: Standing, size: int, rng: random.Random) -> list[set[str]]:
    """Overlapping runs of tasks: of those that leave a site one after another, and of whole orders."""
    jobs = standing.jobs
    by_site = sorted(jobs, key=lambda name: (jobs[name].site, jobs[name].departs, jobs[name].finish))
    trees = [tasks for root, tasks in tasks_by_root(standing.problem).items() if root in jobs]
    trees.sort(key=lambda tasks: jobs[tasks[0].id].finish or 0.0)
    by_order = [task.id for tasks in trees for task in sorted(tasks, key=lambda task: task.id)]
    runs = dict.fromkeys(run for order in (by_site, by_order) for run in _runs(order, size))
    return [set(run) for run in rng.sample(list(runs), len(runs))]


def _runs(order: list[str], size: int) -> Iterator[tuple[str, ...]]:
    last = max(len(order) - size, 0)
    for first in (*range(0, last, size // 2), last) if order else ():
        yield tuple(sorted(order[first : first + size]))
