"""Runs the general solvers, each in a process of its own."""

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem

from ..common import checked_cost, in_own_process
from .answer import Answer


def run_printed(scenario: Scenario, seconds: float) -> tuple[float | None, Answer]:
    """The verified cost of the paper's formulation on HiGHS, and its answer."""
    return _priced(scenario, in_own_process(_printed, scenario, seconds))


def run_cpsat(scenario: Scenario, seconds: float) -> tuple[float | None, Answer]:
    """The verified cost of CP-SAT's plan, and its answer."""
    return _priced(scenario, in_own_process(_cpsat, scenario, seconds))


# Each solver is imported only in its own process: OR-Tools ships a HiGHS that can clash with highspy's.
def _printed(scenario: Scenario, seconds: float) -> Answer:
    from .printed_ptsp import solve_as_printed

    return solve_as_printed(scenario, seconds)


def _cpsat(scenario: Scenario, seconds: float) -> Answer:
    from .cpsat import solve

    return solve(build_problem(scenario, explode(scenario), Situation()), seconds)


def _priced(scenario: Scenario, answer: Answer) -> tuple[float | None, Answer]:
    return None if answer.plan is None else checked_cost(scenario, answer.plan), answer
