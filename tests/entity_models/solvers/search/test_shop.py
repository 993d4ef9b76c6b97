"""The shop methods alone, and as part of the search."""

import math
from itertools import permutations

import pytest
from random_scenarios import ALL, random_scenario
from random_shops import GOALS, random_shop
from small_problems import problem_of

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.search import Search, portfolio, search
from chainpact.entity_models.solvers.search.budgets import WorkBudget
from chainpact.entity_models.solvers.search.shop import Shop
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_chain
from chainpact.io import build_scenario

APPLIES = {
    "job": {"tabu"},
    "flexible": {"tabu"},
    "flow": {"greedy", "tabu"},
    "permutation": {"greedy"},
    "skipping": {"greedy"},
    "rivals": {"greedy"},
    "hybrid": {"dispatch", "tabu"},
    "parallel": {"greedy", "tabu"},
}


def proposed(scenario, name, work=3000):
    """The cost as the method sees it, and its plan as the annealer times it. None if it steps aside."""
    searcher = Search(problem_of(scenario))
    searcher.solve(moves=0)
    annealer = searcher._annealer
    method = getattr(searcher._shop, name)(annealer, searcher._traits)
    if method is None:
        return None
    method.advance(work, 0.5)
    annealer.construct(method.proposal(), 0, math.inf)
    return method.cost, annealer.best_plan()


@pytest.fixture
def annealing_alone(monkeypatch):
    def solve(problem, **question):
        with monkeypatch.context() as patch:
            patch.setattr(portfolio, "_LEAST_DELAY_SHARE", 2)
            return Search(problem).solve(**question).score

    return solve


@pytest.mark.parametrize("kind", APPLIES)
def test_each_method_that_applies_knows_the_true_cost_of_its_plan(kind):
    for seed in range(12):
        goal = GOALS[seed % (2 if kind == "rivals" else 3)]
        scenario = random_shop(kind, goal, seed // 3 + seed)
        found = {name: proposed(scenario, name) for name in ("greedy", "dispatch", "tabu")}
        assert {name for name in found if found[name]} == APPLIES[kind], seed
        for name in APPLIES[kind]:
            cost, plan = found[name]
            verdict = verify(scenario, plan)
            assert verdict.valid and verdict.cost["total"] == pytest.approx(cost), (seed, name)


def test_whatever_the_features_a_proposal_becomes_a_valid_plan():
    tried = set()
    for seed in range(80):
        scenario = random_scenario(seed, features=ALL - {"fleets", "stock"}, orders=3 + seed % 5)
        for name in ("greedy", "dispatch", "tabu", "tabu_for_deadlines"):
            if found := proposed(scenario, name, work=300):
                tried.add(name)
                assert not verify(scenario, found[1]).violations, (seed, name)
    assert len(tried) == 4


@pytest.mark.parametrize("goal", GOALS)
def test_a_short_question_finds_the_best_order_of_a_flow_shop(goal):
    scenario = random_shop("permutation", goal, 4, jobs=7, stages=4, extras=False)
    times = {
        o.product: [row.time for row in scenario.operations if row.product == o.product]
        for o in scenario.orders
    }

    def cost(orders):
        free, late = [0] * 5, 0
        for order in orders:
            for stage, time in enumerate(times[order.product], start=1):
                free[stage] = max(free[stage], free[stage - 1]) + time
            late += order.late_cost * max(free[-1] - order.due, 0)
        first = scenario.orders[0]
        return {"makespan": free[-1], "lateness": late, "truck": first.late_cost * (free[-1] - first.due)}[
            goal
        ]

    best = min(map(cost, permutations(scenario.orders)))
    assert Search(problem_of(scenario)).solve(moves=300).score.cost == pytest.approx(best)


@pytest.mark.parametrize(
    ("kind", "goal", "moves"),
    [
        ("job", "makespan", 10_000),
        ("job", "lateness", 10_000),
        ("flexible", "makespan", 10_000),
        ("hybrid", "lateness", 10_000),
        ("rivals", "lateness", 1000),
        ("permutation", "truck", 500),
    ],
)
def test_the_search_beats_annealing_alone_and_one_seed_gives_one_plan(kind, goal, moves, annealing_alone):
    problem = problem_of(random_shop(kind, goal, 3, jobs=20, stages=8))
    found = Search(problem).solve(moves=moves)
    assert found.score.cost < 0.99 * annealing_alone(problem, moves=moves).cost
    assert found.score == pytest.approx(score(problem, found.plan))
    assert Search(problem).solve(moves=moves) == found


def test_a_job_shop_that_works_in_shifts_gains_too(annealing_alone):
    hours = {"start": "2026-03-02 00:00", "shifts": [{"site": "F1", "opens": 6, "closes": 14}]}
    problem = problem_of(random_shop("job", "makespan", 2, jobs=15, stages=8, **hours))
    assert Search(problem).solve(moves=10_000).score.cost < 0.97 * annealing_alone(problem, moves=10_000).cost


def test_deadlines_that_only_a_very_good_plan_keeps_are_kept():
    scenario = random_shop("job", "makespan", 5, jobs=10, stages=8, extras=False)
    makespan = Search(problem_of(scenario)).solve(moves=10_000).score.cost
    orders = [
        {"order": o.order, "product": o.product, "customer": "C", "due": makespan} for o in scenario.orders
    ]
    tables = scenario.model_dump(exclude_defaults=True) | {"sites": [{"site": "F1"}], "orders": orders}
    assert Search(problem_of(build_scenario(tables))).solve(moves=20_000, seed=1).score.missed == 0


def test_a_deadline_that_cannot_be_kept_does_not_take_the_effort_from_the_annealer(monkeypatch):
    tables = generate_chain("serial", 2, 6).model_dump(exclude_defaults=True, by_alias=True)
    first, *others = tables["orders"]
    searcher = Search(
        problem_of(build_scenario(tables | {"orders": [first | {"due": 1, "deadline": 1}, *others]}))
    )
    start, shares, anneal = searcher.solve(moves=10_000), [], WorkBudget.anneal
    monkeypatch.setattr(WorkBudget, "anneal", lambda *given: shares.append(given[1]) or anneal(*given))
    assert searcher.solve(start.plan, moves=10_000).score.missed > 0
    assert max(shares) > 0.8


def test_threads_under_a_time_limit_run_the_methods_too(monkeypatch, counted_clock):
    scenario, made, tabu = random_shop("job", "makespan", 3, jobs=10, stages=6), [], Shop.tabu
    monkeypatch.setattr(Shop, "tabu", lambda *arguments: made.append(None) or tabu(*arguments))
    found = search(problem_of(scenario), Effort(seconds=0.5, threads=2))
    assert len(made) >= 2 and verify(scenario, found.plan).cost["total"] == pytest.approx(found.score.cost)
