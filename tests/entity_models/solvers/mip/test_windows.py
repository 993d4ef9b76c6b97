import math

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import order, plan_of, problem_of, shop

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort, Solution
from chainpact.entity_models.solvers.mip.exact import Scope
from chainpact.entity_models.solvers.mip.windows import Sweep, improve_by_windows
from chainpact.entity_models.solvers.search import search
from chainpact.entity_models.verify import verify


def test_windows_of_two_sort_a_line_of_orders():
    scenario = shop(orders=[order(f"O{at}", due=2 * at + 3, late_cost=9 - at) for at in range(6)])
    places = {0: 1, 1: 0, 2: 3, 3: 2, 4: 5, 5: 4}
    plan = plan_of(
        *(
            (f"O{job}", "S", [("M", 2 * at, 2 * at + 2)], "Van", 2 * at + 2, 2 * at + 3)
            for job, at in places.items()
        )
    )
    problem = problem_of(scenario)
    start = Solution(plan, score(problem, plan))
    best = improve_by_windows(problem, start, Sweep(2, math.inf, Scope(), 0), math.inf)
    assert (start.score.cost, best.score.cost, best.proven) == (42, 0, False)


@pytest.mark.parametrize("seed", range(15))
def test_a_plan_stays_valid_whatever_lies_at_the_edge_of_a_window(seed):
    scenario = random_scenario(seed, ALL - {"fleets", "stock"}, orders=5, chance=0.4)
    problem = problem_of(scenario)
    start = search(problem, Effort(work=0))
    best = improve_by_windows(problem, start, Sweep(3, 5, Scope(work=4000), seed), math.inf)
    assert verify(scenario, best.plan).violations == ()
    assert not start.score.beats(best.score)
