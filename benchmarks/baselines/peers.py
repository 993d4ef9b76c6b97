"""Runs the general solvers, each in a process of its own."""

from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.search import search

from ..common import checked_cost, in_own_process, problem_of
from .answer import Answer


def run_printed(scenario: Scenario, seconds: float) -> tuple[float | None, Answer]:
    """The verified cost of the paper's formulation on HiGHS, and its answer."""
    return _priced(scenario, in_own_process(_printed, scenario, seconds))


def run_cpsat(scenario: Scenario, seconds: float) -> tuple[float | None, Answer]:
    """The verified cost of CP-SAT's plan, and its answer."""
    return _priced(scenario, in_own_process(_cpsat, scenario, seconds, constructed(scenario)))


def constructed(scenario: Scenario) -> Plan:
    """The plan that our own search starts from."""
    return search(problem_of(scenario), Effort(work=0)).plan


# Each solver is imported only in its own process: OR-Tools ships a HiGHS that can clash with highspy's.
def _printed(scenario: Scenario, seconds: float) -> Answer:
    from .printed_ptsp import solve_as_printed

    return solve_as_printed(scenario, seconds)


def _cpsat(scenario: Scenario, seconds: float, start: Plan) -> Answer:
    from .cpsat import solve

    return solve(problem_of(scenario), seconds, start)


def _priced(scenario: Scenario, answer: Answer) -> tuple[float | None, Answer]:
    return None if answer.plan is None else checked_cost(scenario, answer.plan), answer
