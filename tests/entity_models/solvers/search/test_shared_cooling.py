"""One step of a cooling that spans many questions."""

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import problem_of

from chainpact.entity_models.solvers.search import Search
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_plant


def test_a_hot_step_leaves_a_good_plan_for_a_dearer_one_and_a_cold_step_comes_back_down():
    search = Search(problem_of(generate_plant(20)))
    good = search.solve(moves=20_000)
    hot = search.solve(good.plan, moves=5_000, cooled=0.0)
    cold = search.solve(hot.plan, moves=5_000, cooled=1.0)
    assert hot.score.cost > max(good.score.cost, cold.score.cost)


@pytest.mark.parametrize("seed", range(20))
def test_a_step_keeps_every_rule_and_deadline(seed):
    scenario = random_scenario(seed, ALL - {"fleets", "stock"}, orders=6)
    search = Search(problem_of(scenario))
    good = search.solve(moves=2_000)
    hot = search.solve(good.plan, moves=500, seed=seed, cooled=0.0)
    assert verify(scenario, hot.plan).violations == ()
    assert hot.score[:3] <= good.score[:3]
