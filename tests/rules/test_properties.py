"""The planners against two judges that share no code with them: exhaustive search and the verifier."""

import contextlib
import itertools
import math

import pytest
from exhaustive import FEATURES, TooLargeError, cheapest
from random_scenarios import ALL, random_scenario
from solving import SOLVERS, solved


def tiny_case(seed):
    """The first scenario of this seed's stream that is small enough to enumerate, and its optimum."""
    for attempt in itertools.count():
        scenario = random_scenario(1000 * seed + attempt, FEATURES, orders=2 + seed % 2)
        with contextlib.suppress(TooLargeError):
            return scenario, cheapest(scenario, most=300)


@pytest.mark.parametrize("seed", range(24))
def test_the_mip_proves_what_exhaustive_search_finds(seed):
    scenario, optimum = tiny_case(seed)
    solution, verdict = solved(scenario, "mip")
    if math.isinf(optimum):
        assert verdict.missed or solution.plan.undelivered
    else:
        assert (verdict.missed, dict(solution.plan.undelivered)) == ((), {})
        assert verdict.cost["total"] == pytest.approx(optimum, abs=1e-3)
        assert solution.proven


@pytest.mark.parametrize("seed", range(12))
def test_every_solver_gives_a_valid_plan_at_the_cost_that_it_claims(seed):
    scenario = random_scenario(seed, ALL - {"fleets", "stock"}, orders=1 + seed % 3)
    solutions = []
    for solver in SOLVERS:
        solution, verdict = solved(scenario, solver, work=0.2)
        assert solution.score.cost == pytest.approx(verdict.cost["total"], abs=1e-3)
        assert (solution.score.missed > 0) == bool(verdict.missed)
        solutions.append(solution)
    for claim, other in itertools.permutations(solutions, 2):
        if claim.proven:
            assert not other.score._replace(cost=other.score.cost + 1e-2).beats(claim.score)
        if claim.bound is not None and other.score[:3] == claim.score[:3]:
            assert claim.bound <= other.score.cost + 1e-3
