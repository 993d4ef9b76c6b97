"""The one planner that everything calls. It shares the effort between the search, the bound and the MIP."""

import math
import time
from dataclasses import replace

from ..domain.plan import Plan
from ..problem.model import Problem
from ..problem.score import score
from ..problem.solution import Effort, Solution
from .mip.decisions import adopted
from .mip.exact import Scope, optimise, with_bound, with_quick_bound
from .mip.highs import Limits
from .mip.timing import timed_solution
from .mip.windows import Sweep, improve_by_windows
from .search import search, warm_up

# What a `work` of 1 buys. `Scope.work` is nodes times matrix entries: a million take about a second.
_AUTO_WHOLE = Scope(rows=1200, entries=100_000, work=1_200_000)
_MIP_WHOLE = Scope(rows=5000, entries=500_000, work=16_000_000)
_WINDOW = Scope(rows=600, entries=5_000, work=40_000)
_WINDOW_SIZE, _AUTO_WINDOWS, _MIP_WINDOWS = 5, 6, 40
_BRIEF_WORK = 0.1
_LEAST_BOUND_WORK, _MOST_BOUND_WORK = 0.06, 5.0
# The least work still buys the whole MIP for a handful of jobs, which takes tens of milliseconds.
_LEAST_WHOLE = Scope(rows=450, entries=5_000, work=50_000)
# For little work, several small windows find more than one of the usual size.
_SMALL_WINDOW, _SMALL_WINDOW_SIZE, _SMALL_WINDOWS_FOR_ONE = replace(_WINDOW, work=10_000), 3, 3

# What a time limit buys: shares of it, and estimates in seconds.
_BRIEF_SHARE, _PROOF_SHARE = 0.05, 0.6
_BOUND_SHARE, _BOUND_WORK_A_SECOND = 0.15, 0.1
_BRIEF_SECONDS_A_TASK = 0.005
_LP_SECONDS, _LP_SECONDS_A_STAGE = 0.003, 0.00015
_GRID_ENTRIES_A_SECOND = 20_000


def solve(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
    """The best plan found within the effort. It is never worse than a `start` that is still valid."""
    if problem.fleets:
        from .fleets import plan_routes

        return plan_routes(problem, effort, start, solve)
    warm_up()
    if effort.seconds is None:
        policy = {"auto": _auto_by_work, "mip": _mip_by_work, "search": _search_by_work}[effort.solver]
    else:
        policy = {"auto": _auto_by_clock, "mip": _mip_by_clock, "search": _search_by_clock}[effort.solver]
    planning = _Planning(problem, effort, start)
    policy(planning)
    return planning.best


class _Planning:
    """The steps that policies are made of. Each keeps the best plan, and does nothing once it is proven."""

    best: Solution

    def __init__(self, problem: Problem, effort: Effort, start: Plan | None) -> None:
        self.problem, self.effort = problem, effort
        self.seconds = math.inf if effort.seconds is None else effort.seconds
        self._deadline = time.monotonic() + self.seconds
        self._start, self._searched = start, False
        stages = sum(max([1, *(len(way.stages) for way in task.ways)]) for task in problem.tasks.values())
        self.lp_seconds = _LP_SECONDS + _LP_SECONDS_A_STAGE * stages

    @property
    def left(self) -> float:
        return self._deadline - time.monotonic()

    def search(self, *, work: float = 1.0, seconds: float | None = None) -> None:
        if self._searched and self.best.proven:
            return
        effort = replace(self.effort, work=self.effort.work * work, seconds=seconds and max(seconds, 1e-6))
        found = search(self.problem, effort, self.best.plan if self._searched else self._start)
        if self.left > self.lp_seconds / 2:
            timed = timed_solution(self.problem, found.plan, self._deadline)
            found = timed if timed and not found.score.beats(timed.score) else found
        if not self._searched:
            self.best, self._searched = found, True
            self._recall_start()
        elif found.score.beats(self.best.score):
            self.best = with_bound(found, self.best.bound)

    def _recall_start(self) -> None:
        """The search gives the start its own times, which may be dearer than those it came with."""
        start = self._start and adopted(self.problem, self._start)
        if start and score(self.problem, start).beats(self.best.score):
            timed = timed_solution(self.problem, start, self._deadline)
            if timed and timed.score.beats(self.best.score):
                self.best = timed

    def bound(self) -> None:
        """The queues of a handful of tasks are left to the whole MIP."""
        if self.best.bound is None:
            work = self.effort.work if self.effort.seconds is None else self.seconds * _BOUND_WORK_A_SECOND
            work = work if work >= _LEAST_BOUND_WORK and len(self.problem.tasks) > _WINDOW_SIZE else 0.0
            deadline = min(self._deadline, time.monotonic() + self.seconds * _BOUND_SHARE)
            self.best = with_quick_bound(self.problem, self.best, deadline, min(work, _MOST_BOUND_WORK))

    def whole(self, scope: Scope, share: float = 1.0) -> bool:
        """Whether it brought a better plan or a better bound."""
        limits = Limits(deadline=time.monotonic() + share * self.left - self.lp_seconds)
        before = self.best
        self.best = optimise(self.problem, before, limits, scope=scope)
        return self.best is not before

    def windows(self, size: int, count: float, scope: Scope = _WINDOW) -> None:
        if not self.best.proven and self.left > self.lp_seconds:
            sweep = Sweep(size, count, scope, self.effort.seed)
            self.best = improve_by_windows(self.problem, self.best, sweep, self._deadline)


def _scaled(scope: Scope, work: float) -> Scope:
    """The time for a model's first node grows about with the square of its rows."""
    return Scope(
        rows=max(scope.rows * math.sqrt(work), _LEAST_WHOLE.rows),
        entries=max(scope.entries * work, _LEAST_WHOLE.entries),
        work=max(scope.work * work, _LEAST_WHOLE.work),
    )


def _search_by_work(planning: _Planning) -> None:
    planning.search()


def _auto_by_work(planning: _Planning) -> None:
    """A problem that is small enough for the whole MIP seldom needs more than a brief search first."""
    work = planning.effort.work
    is_staged = work > 2 * _BRIEF_WORK
    planning.search(work=_BRIEF_WORK if is_staged else 1.0)
    if work > 0:
        planning.bound()
        is_small = planning.whole(_scaled(_AUTO_WHOLE, work))
        if is_staged:
            planning.search()
            planning.bound()
        elif not is_small:
            # Windows save a little after a brief search, and nothing after a full one.
            _windows_by_work(planning, _AUTO_WINDOWS * work)


def _mip_by_work(planning: _Planning) -> None:
    work = planning.effort.work
    planning.search(work=_BRIEF_WORK)
    if work > 0:
        planning.bound()
        if len(planning.problem.tasks) > _WINDOW_SIZE:
            _windows_by_work(planning, _MIP_WINDOWS * work)
        if len(planning.problem.tasks) > 3 * _WINDOW_SIZE:
            planning.windows(_WINDOW_SIZE * 3 // 2, int(_MIP_WINDOWS * work / 4), _scaled(_WINDOW, 2.0))
        planning.whole(_scaled(_MIP_WHOLE, work))


def _windows_by_work(planning: _Planning, count: float) -> None:
    if count < 2:
        planning.windows(_SMALL_WINDOW_SIZE, count * _SMALL_WINDOWS_FOR_ONE, _SMALL_WINDOW)
    else:
        planning.windows(_WINDOW_SIZE, count)


def _search_by_clock(planning: _Planning) -> None:
    planning.search(seconds=planning.left - min(planning.lp_seconds, planning.seconds / 10))


def _brief_search(planning: _Planning) -> None:
    tasks = len(planning.problem.tasks)
    planning.search(seconds=min(planning.seconds * _BRIEF_SHARE, tasks * _BRIEF_SECONDS_A_TASK))
    planning.bound()


def _auto_by_clock(planning: _Planning) -> None:
    seconds = planning.seconds
    if 2 * planning.lp_seconds < seconds * _BRIEF_SHARE:
        _brief_search(planning)
        entries = min(_GRID_ENTRIES_A_SECOND * seconds * _PROOF_SHARE, _MIP_WHOLE.entries)
        planning.whole(Scope(_AUTO_WHOLE.rows * min(seconds / 2, 1.0), entries), _PROOF_SHARE)
    planning.search(seconds=planning.left - min(1.5 * planning.lp_seconds, seconds / 10))
    planning.bound()


def _mip_by_clock(planning: _Planning) -> None:
    _brief_search(planning)
    if len(planning.problem.tasks) > _WINDOW_SIZE:
        planning.windows(_WINDOW_SIZE, math.inf)
    if not planning.whole(replace(_MIP_WHOLE, work=math.inf)):
        _growing_windows(planning)


def _growing_windows(planning: _Planning) -> None:
    size, scope = _WINDOW_SIZE, _WINDOW
    while planning.left > planning.lp_seconds and not planning.best.proven and size < 100 * _WINDOW_SIZE:
        planning.windows(size, math.inf, scope)
        size, scope = size * 3 // 2, _scaled(scope, 4.0)
