"""Plans that cool side by side."""

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import problem_of

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.search import Search, cooling, portfolio, search
from chainpact.entity_models.solvers.search.budgets import WorkBudget
from chainpact.entity_models.solvers.search.kernel.journal import NOW
from chainpact.entity_models.solvers.search.population import Population, member_count
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_chain
from chainpact.io import build_scenario


@pytest.mark.parametrize(
    ("jobs", "work", "threads", "members"),
    [
        (8, 10**6, 1, 1),
        (100, 10**8, 1, 4),
        (100, 10**8, 3, 12),
        (100, 10**10, 5, 20),
        (100, 10**10, 32, 32),
        (1000, 10**9, 8, 1),
    ],
)
def test_only_long_searches_of_middle_size_have_a_population(jobs, work, threads, members):
    assert member_count(jobs, work, threads) == members


def test_the_dearest_member_carries_on_from_the_cheapest_and_the_others_from_their_own_plans():
    searcher = Search(problem_of(generate_chain("serial", 3, 8)))
    searcher.solve(moves=0)
    annealer, costs = searcher._annealer, []
    population = Population(annealer, 4)

    def shake(annealer, work, *_):
        annealer.anneal(work, (20.0, 20.0), (1.0, 1.0))
        costs.append(annealer.score(NOW).cost)

    for member in range(4):
        population.run(member, annealer, shake, [(20_000, 0.0, 0.0)])
    assert len(set(costs)) == 4
    population.select()
    for member, cost in enumerate(costs):
        population.run(member, annealer, shake, [])
        assert annealer.score(NOW).cost == (min(costs) if cost == max(costs) else cost)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("effort", [Effort(work=0.02), Effort(seconds=0.5, threads=2)], ids=["work", "clock"])
def test_a_population_ends_in_a_valid_plan_at_the_cost_that_it_reports(
    monkeypatch, counted_clock, seed, effort
):
    monkeypatch.setattr(cooling, "member_count", lambda *_: 4)
    monkeypatch.setattr(cooling, "cycle_count", lambda *_: 1 + seed % 2)
    scenario = random_scenario(seed, features=ALL - {"fleets", "stock"}, orders=6)
    problem = problem_of(scenario)
    found = search(problem, effort)
    assert not verify(scenario, found.plan).violations
    assert found.score == pytest.approx(score(problem, found.plan), abs=1e-4)
    assert not search(problem, Effort(work=0)).score.beats(found.score)


def test_on_one_machine_a_population_gets_the_effort_even_after_losing_its_trial(monkeypatch):
    tables = {
        "sites": [{"site": "F"}],
        "operations": [{"site": "F", "product": f"P{n}", "machine": "M", "time": 9 - n} for n in range(8)],
        "couriers": [{"courier": "K", "from": "F", "to": "C", "transit": 0}],
        "orders": [
            {"order": f"O{n}", "product": f"P{n}", "customer": "C", "due": n, "late_cost": 1}
            for n in range(8)
        ],
    }
    shares = []
    monkeypatch.setattr(portfolio, "member_count", lambda *_: 4)
    monkeypatch.setattr(WorkBudget, "anneal", lambda _, share, heat: shares.append(share))
    Search(problem_of(build_scenario(tables))).solve(moves=10_000)
    assert max(shares) > 0.8
