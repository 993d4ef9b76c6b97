import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from fleet_scenarios import fleet_scenario
from small_problems import operation, order, plan_of, problem_of, shop

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_plant
from chainpact.io import load_scenario
from chainpact.results.json_form import plan_from_data

CASES = Path(__file__).parents[2] / "cases"
SOLVERS = ["auto", "mip", "search"]


def case(name):
    scenario = load_scenario(CASES / f"{name}.yaml")
    best = plan_from_data(json.loads((CASES / f"{name}.best.json").read_text()))
    return scenario, problem_of(scenario), best


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_two_plant_example_costs_23(solver):
    solution = solve(problem_of(load_scenario("two-plants")), Effort(solver))
    assert solution.score == pytest.approx((0, 0, 0, 23))
    assert solution.proven == (solver != "search")


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *((f"kassel-{size:02}", "auto") for size in (3, 5, 7, 10, 13, 15, 17, 20, 23, 25)),
        *((name, "mip") for name in ("kassel-15", "serial2-03-s1", "assembly3-03-s3")),
        ("liner-10x20-s1", "auto"),
    ],
)
def test_a_known_optimum_is_found_and_proven(name, solver):
    scenario, problem, best = case(name)
    solution = solve(problem, Effort(solver))
    assert solution.proven
    assert solution.bound == pytest.approx(score(problem, best).cost)
    assert verify(scenario, solution.plan, missed=()).cost["total"] == pytest.approx(solution.bound)


@pytest.mark.parametrize("solver", ["auto", "mip"])
def test_a_proof_ends_the_planning_before_the_time_is_up(solver):
    assert solve(problem_of(load_scenario("rail")), Effort(solver, seconds=1e5)).bound == pytest.approx(306.5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("limit", [{"seconds": 0.001}, {"work": 0}, {"work": 0.01}])
def test_the_least_effort_gives_a_valid_plan_no_worse_than_the_start(solver, limit):
    scenario, problem, best = case("serial3-08-s2")
    fresh, continued = (solve(problem, Effort(solver, **limit), start) for start in (None, best))
    assert verify(scenario, fresh.plan).valid and verify(scenario, continued.plan).valid
    assert not score(problem, best).beats(continued.score)
    assert not fresh.proven and (fresh.bound or 0) < score(problem, best).cost


def test_a_cheap_start_that_breaks_a_rule_is_not_returned():
    scenario = shop(orders=[order("O1", due=3), order("O2", due=3)])
    overlapping = plan_of(*((name, "S", [("M", 0, 2)], "Van", 2, 3) for name in ("O1", "O2")))
    for effort in (Effort(work=0), Effort(seconds=0.001)):
        assert solve(problem_of(scenario), effort, overlapping).score.cost == 2


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_orders_and_an_impossible_deadline_are_no_errors(solver):
    assert solve(problem_of(shop(orders=[])), Effort(solver)).score == (0, 0, 0, 0)
    late = shop(operations=[operation(time=5)], orders=[order(due=3, late_cost=None)])
    assert solve(problem_of(late), Effort(solver)).score.missed == 3


def test_one_seed_gives_one_plan_from_any_thread():
    _, problem, _ = case("plant-010-s1")
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda _: solve(problem, Effort("mip", seed=3, work=0.05)), range(3))
    assert others == [first, first]


@pytest.mark.parametrize("seed", range(3))
def test_little_work_proves_a_handful_of_jobs_and_bounds_any_number(seed):
    little = Effort(work=0.01, threads=1)
    for small in (generate_plant(4, seed), fleet_scenario(seed, orders=2)):
        assert solve(problem_of(small), little).proven
    for large in (generate_plant(20, seed), fleet_scenario(seed, orders=10)):
        solution = solve(problem_of(large), little)
        assert 0 < solution.bound <= solve(problem_of(large), Effort("search", work=0.1)).score.cost + 1e-6


def test_little_work_lets_the_mip_improve_some_plans_that_are_too_large_to_prove():
    _, problem, _ = case("serial3-08-s2")
    pairs = [
        [solve(problem, Effort(s, seed, work=0.002)).score for s in ("search", "auto")] for seed in range(8)
    ]
    assert any(planned.beats(searched) for searched, planned in pairs)
    assert not any(searched.beats(planned) for searched, planned in pairs)
