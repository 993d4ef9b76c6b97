"""The planners' own prices against the verifier's. Stock that no job takes is no part of a problem."""

import pytest
from fleet_scenarios import fleet_scenario
from random_scenarios import ALL, random_scenario
from small_problems import problem_of

from chainpact.entity_models.verify import verify
from chainpact.extend import Effort, score, solve
from chainpact.io import load_scenario


def assert_same_cost(scenario, work):
    problem = problem_of(scenario)
    plan = solve(problem, Effort("search", work=work)).plan
    verdict = verify(scenario, plan)
    assert not verdict.violations
    assert score(problem, plan).cost == pytest.approx(verdict.cost["total"], abs=1e-4)
    return plan


@pytest.mark.parametrize("name", ["dairy", "glass"])
def test_the_score_of_an_example_includes_its_fleets(name):
    assert assert_same_cost(load_scenario(name), 0).routes


def test_the_score_is_the_verified_cost_of_random_plans():
    scenarios = [random_scenario(seed, ALL - {"stock"}, orders=2 + seed % 5) for seed in range(20)]
    scenarios += [fleet_scenario(seed, orders=2 + seed % 5) for seed in range(20)]
    assert sum(bool(assert_same_cost(scenario, 0.01).routes) for scenario in scenarios) >= 15
