"""What the options mean for the mediator and for each planner, whether they share a process or not."""

import gc
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext

from ...agents.local_planner import PlannerSettings
from ...entity_models.domain.plan import Plan
from ...entity_models.problem.model import Problem
from ...entity_models.problem.solution import Effort, Planner, Solution
from ...entity_models.solvers.cores import usable_cores
from ...protocols.round import Agenda
from ...protocols.waves import waves
from ..options import Options

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A round keeps many small objects alive, and Python's usual searches for cycles took a tenth of it."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_BETWEEN_COLLECTIONS), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def round_seed(options: Options, now: float) -> int:
    return hash((options.seed, float(now)))


def agenda_of(options: Options, began: float, *, is_first: bool, is_stated: bool) -> Agenda:
    """`began` is on the clock of `time.perf_counter`."""
    return Agenda(
        is_first=is_first,
        is_stated=is_stated,
        protocol=(options.protocol or waves) if options.mode == "negotiated" else None,
        afresh=options.mode == "upstream",
        effort=options.effort,
        deadline=None if options.time_limit is None else began + options.time_limit,
    )


def planner_settings(planner: Planner, options: Options, companies: int) -> PlannerSettings:
    return PlannerSettings(
        planner=planner if options.workers in (None, 1) else _one_at_a_time(planner),
        solver=options.solver,
        searches=options.planner is None and options.solver != "mip",
        seed=options.seed,
        effort=options.effort,
        time_limit=options.time_limit,
        companies=companies,
    )


def thread_pool(workers: int | None) -> AbstractContextManager[Executor | None]:
    """None stands for one thread a core."""
    count = workers or usable_cores()
    return ThreadPoolExecutor(count) if count > 1 else nullcontext()


def _one_at_a_time(planner: Planner) -> Planner:
    """The search lets go of the interpreter, so threads do for it. Other planners may not be safe."""
    lock = threading.Lock()

    def locked(problem: Problem, effort: Effort, start: Plan | None = None) -> Solution:
        with lock:
            return planner(problem, effort, start)

    return locked
