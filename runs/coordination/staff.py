"""The planner and the workers of a round."""

import multiprocessing
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from ...agents.workshop import Tools
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.model import Problem
from ...entity_models.problem.solution import Effort, Planner, Solution
from ...protocols.crew import Crew
from ..options import Options

# The share of a time limit that one call of the full planner by every entity may take.
_SHARE_OF_A_PASS = 0.02


def chosen_planner(scenario: Scenario, options: Options) -> Planner:
    """Its kernels are loaded here, before any clock starts."""
    if options.planner is not None:
        return options.planner
    from ...entity_models.solvers.planner import solve
    from ...entity_models.solvers.search import warm_up

    warm_up()
    if scenario.fleets:
        from ...entity_models.solvers.fleets import load_kernel

        load_kernel()
    return solve


@contextmanager
def hire(scenario: Scenario, options: Options, jobs: int) -> Iterator[tuple[Tools, Crew]]:
    """The search lets go of the interpreter, so threads do for it. Two MIPs cannot share a process."""
    planner, searches = chosen_planner(scenario, options), options.planner is None and options.solver != "mip"
    seconds = options.time_limit and _SHARE_OF_A_PASS * options.time_limit / max(1, jobs)
    if options.workers == 1:
        yield Tools(planner, options.solver, searches, seconds), Crew()
        return
    with ExitStack() as stack:
        if options.planner is None and options.solver == "mip":
            processes = ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn"))
            planner = _Elsewhere(planner, stack.enter_context(processes))
        else:
            planner = _OneAtATime(planner)
        threads = stack.enter_context(ThreadPoolExecutor(options.workers))
        yield Tools(planner, options.solver, searches, seconds), Crew(threads)


class _OneAtATime:
    def __init__(self, planner: Planner) -> None:
        self._planner, self._lock = planner, threading.Lock()

    def __call__(self, problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
        with self._lock:
            return self._planner(problem, effort, start)


class _Elsewhere:
    def __init__(self, planner: Planner, processes: Executor) -> None:
        self._planner, self._processes = planner, processes

    def __call__(self, problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
        return self._processes.submit(self._planner, problem, effort, start).result()
