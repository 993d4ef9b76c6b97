"""The one place that calls HiGHS, with a guard for each way in which it is known to mislead.

Pyomo compiles a model to a matrix, and does not run the solver.

Risk                                                Guard
Pyomo's output capture deadlocks two threads        It is not used.
Ctrl-C is swallowed                                 HiGHS has its own thread, which the caller cancels.
A used solver keeps options and loses its start     Each solve has a new solver, on a new thread and one core.
A huge or NaN coefficient drops all rows            Such a model is not solved, and the plan in hand stands.
An unbounded integer hangs                          Nor is such a one.
Presolve gives a false "infeasible" or an error     One more try without it. "Infeasible" proves nothing.
A binary of 1e-6 hides a big-M; 9 is 8.999999       Integers are rounded and fixed, and the rest solved again.
The time limit is ignored                           The solver is cancelled and left behind a second later.
An unknown option is ignored                        It is an error.
"""

import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from ..pulse import pulse
from .program import Floats, Program

# HiGHS drops every row if one coefficient reaches 1e15, and is unreliable long before.
LARGEST_COEFFICIENT = 1e12
# How long a solver that was told to stop may take before it is left behind.
GRACE_SECONDS = 1.0

_Status = highspy.HighsModelStatus
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_LIMITED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kObjectiveTarget, _Status.kInterrupt)
# Time is better spent on nodes than on these, and with a good start also than on the heuristics.
_LEAN = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_pool_soft_limit": 1000,
}
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True, slots=True)
class Limits:
    """`deadline` is on the clock of `time.monotonic`. Without one, the answer is repeatable."""

    nodes: int | None = None
    deadline: float = math.inf
    heuristics: bool = False

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()


@dataclass(frozen=True, slots=True)
class Guess:
    """Values for some integer columns, and a range known to hold the optimum."""

    values: Mapping[int, float]
    floor: float = -math.inf
    ceiling: float = math.inf


@dataclass(frozen=True, slots=True)
class Answer:
    """The best point found, if any, and a proven lower bound. A failed solve has neither.

    Only an LP that was solved has `reduced_costs`.
    """

    values: Floats | None = None
    bound: float = -math.inf
    nodes: int = 0
    reduced_costs: Floats | None = None


def minimise(program: Program, limits: Limits, guess: Guess | None = None) -> Answer:
    """Solve a program that is expected to be feasible. Integer columns come back as exact integers."""
    if not _is_safe(program):
        return Answer()
    if not len(program.costs):
        return Answer(np.zeros(0), program.offset)
    # Presolve is the usual cause of a false "infeasible" and of solve errors.
    for presolve in ("choose", "off"):
        if answer := _attempt(program, limits, guess, presolve):
            return _polished(program, answer, limits)
    return Answer()


def _is_safe(program: Program) -> bool:
    bounds = np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper])
    integer_bounds = np.concatenate([program.lower[program.integer], program.upper[program.integer]])
    return bool(
        np.all(np.abs(program.matrix.data) < LARGEST_COEFFICIENT)
        and np.all(np.isfinite(program.costs))
        and not np.any(np.isnan(bounds))
        and np.all(np.isfinite(integer_bounds))  # HiGHS can loop for ever on an unbounded integer.
    )


def _polished(program: Program, answer: Answer, limits: Limits) -> Answer:
    """Round the integers and solve for the rest again, since a binary of 1e-6 can hide a big-M."""
    if answer.values is None or not program.integer.any():
        return answer
    rounded = np.where(program.integer, np.round(answer.values), answer.values)
    fixed = replace(
        program,
        lower=np.where(program.integer, rounded, program.lower),
        upper=np.where(program.integer, rounded, program.upper),
        integer=np.zeros_like(program.integer),
    )
    exact = _attempt(fixed, Limits(deadline=limits.deadline + GRACE_SECONDS), None, "choose")
    return replace(answer, values=rounded if exact is None or exact.values is None else exact.values)


def _attempt(program: Program, limits: Limits, guess: Guess | None, presolve: str) -> Answer | None:
    """None if HiGHS gave up for another reason than a limit."""
    if limits.seconds <= 0:
        return Answer()
    pulse()
    unit = _cost_unit(program.costs)
    solver = highspy.Highs()
    _configure(solver, {"output_flag": False, "presolve": presolve, **_options(limits)})
    if not _load(solver, program, unit):
        return None
    if guess:
        _offer(solver, guess, program.offset, unit)
    if not _run(solver, limits):
        return Answer()
    return _answer(solver, program, unit)


def _cost_unit(costs: Floats) -> float:
    """A power of two that brings typical costs near 1, where HiGHS's absolute tolerances are meant to be."""
    sizes = np.abs(costs[costs != 0])
    return 2.0 ** math.floor(np.mean(np.log2(sizes))) if len(sizes) else 1.0


def _options(limits: Limits) -> dict[str, Any]:
    options: dict[str, Any] = {"threads": 1, "mip_rel_gap": 1e-8, "time_limit": max(limits.seconds, 0.0)}
    if limits.nodes is not None:
        options["mip_max_nodes"] = limits.nodes
    return options | _LEAN | ({} if limits.heuristics else _NO_HEURISTICS)


def _configure(solver: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}={value!r}. Install highspy 1.16.1 or later.")


def _load(solver: Any, program: Program, unit: float) -> bool:
    matrix = program.matrix
    rows, columns = matrix.shape
    status = solver.passModel(
        *(
            columns,
            rows,
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
        ),
        *(program.costs / unit, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer.astype(np.int32)),
    )
    return bool(status != highspy.HighsStatus.kError and solver.getNumRow() == rows)


def _offer(solver: Any, guess: Guess, offset: float, unit: float) -> None:
    floor, ceiling = (guess.floor - offset) / unit, (guess.ceiling - offset) / unit
    _configure(solver, {"objective_target": floor + 1e-6, "objective_bound": ceiling + 1e-4})
    if guess.values:
        columns = np.fromiter(guess.values, dtype=np.int32)
        solver.setSolution(len(columns), columns, np.fromiter(guess.values.values(), dtype=float))


def _run(solver: Any, limits: Limits) -> bool:
    """Wait for the solver where Ctrl-C can reach us. False if it ignored its time limit.

    HiGHS keeps one scheduler for each thread, so a new thread is also safe from a program that uses
    HiGHS with another number of threads.
    """
    solver.HandleUserInterrupt = True
    done = threading.Event()
    try:
        # Starting a thread waits for it, so Ctrl-C can already arrive here.
        threading.Thread(target=_work, args=(solver, done), daemon=True).start()
        while not done.wait(0.05):
            pulse()
            if limits.seconds < -GRACE_SECONDS:
                solver.cancelSolve()
                return False
    except BaseException:
        solver.cancelSolve()
        done.wait(GRACE_SECONDS)
        raise
    return True


def _work(solver: Any, done: threading.Event) -> None:
    try:
        solver.run()
    finally:
        done.set()


def _answer(solver: Any, program: Program, unit: float) -> Answer | None:
    status, info = solver.getModelStatus(), solver.getInfo()
    solver.HandleUserInterrupt = False  # Its callback would keep the solver's memory alive.
    if status != _Status.kOptimal and status not in _LIMITED:
        return None
    values = np.array(solver.getSolution().col_value) if info.primal_solution_status == _FEASIBLE else None
    if program.integer.any():
        return Answer(values, info.mip_dual_bound * unit + program.offset, max(info.mip_node_count, 0))
    if status != _Status.kOptimal:
        return Answer(values)
    reduced_costs = np.array(solver.getSolution().col_dual) * unit
    return Answer(values, info.objective_function_value * unit + program.offset, 0, reduced_costs)
