"""Opening hours in the compiled searches, without the LP, which could hide their faults."""

import random

import pytest
from combinations import in_unit
from fleet_scenarios import fleet_scenario
from random_hours import hours_data
from random_scenarios import ALL, random_scenario
from small_problems import problem_of

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.fleets import plan_routes
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.solvers.search import Search, search
from chainpact.entity_models.verify import verify
from chainpact.io import build_scenario


def with_hours(scenario, seed):
    """Adds docks, couriers' hours, lunch breaks, working time and opening times."""
    rng = random.Random(f"hours {seed}")

    def hours():
        return {
            "days": rng.choice(["mon-sun", "mon-fri"]),
            "opens": rng.randint(0, 9),
            "closes": rng.randint(12, 22),
        }

    places = sorted({*scenario.owners, *(order.customer for order in scenario.orders)})
    shifts = [
        {"site": site, "transport": name, **hours()}
        for site, name in sorted({(row.origin, row.courier) for row in scenario.couriers})
        if rng.random() < 0.5
    ]
    paused = [row for row in scenario.fleets if rng.random() < 0.7]
    for row in paused:
        day = [(2, 7), (7.5, 11), (12, 23)]
        shifts += [{"site": row.site, "transport": row.fleet, "opens": a, "closes": b} for a, b in day]
    suppliers = sorted({row.site for row in scenario.outsourcing} - {row.site for row in scenario.shifts})
    shifts += [{"site": site, **hours()} for site in suppliers]
    changes = {
        "docks": [{"place": place, **hours()} for place in places if rng.random() < 0.5],
        "shifts": [*(s for s in scenario.shifts if s.transport not in {r.fleet for r in paused}), *shifts],
        "outsourcing": [row.model_copy(update={"working_time": True}) for row in scenario.outsourcing],
        "orders": [
            order.model_copy(update={"opens": max(order.due - 2, 0)}) if rng.random() < 0.3 else order
            for order in scenario.orders
        ],
    }
    return type(scenario).model_validate(dict(scenario) | changes)


def checked(scenario, solution):
    verdict = verify(scenario, solution.plan)
    assert not verdict.violations
    assert solution.score.cost == pytest.approx(verdict.cost["total"], abs=1e-3)
    return solution


@pytest.mark.parametrize("first_seed", [0, 50])
def test_the_search_keeps_all_hours_and_prices_their_waits(first_seed):
    for seed in range(first_seed, first_seed + 50):
        check_search(seed)


def check_search(seed):
    scenario = with_hours(random_scenario(seed, ALL - {"fleets", "stock"}, orders=2 + seed % 6), seed)
    problem, plan = problem_of(scenario), None
    for moves in (0, 500):
        solution = checked(scenario, Search(problem).solve(plan, moves=moves, seed=seed))
        plan = solution.plan
        assert solution.score == pytest.approx(score(problem, plan), abs=1e-4), seed


@pytest.mark.parametrize("seed", range(20))
def test_trips_keep_all_hours(seed):
    scenario = with_hours(fleet_scenario(seed, orders=2 + seed % 5), seed)
    checked(scenario, plan_routes(problem_of(scenario), Effort("search", work=0.05), None, search))


@pytest.mark.parametrize("seed", range(4))
def test_no_search_beats_what_the_mip_proves_for_trips_with_hours(seed):
    scenario = with_hours(fleet_scenario(seed, orders=2), seed)
    exact = checked(scenario, solve(problem_of(scenario), Effort("mip", work=0.1)))
    searched = checked(scenario, solve(problem_of(scenario), Effort("search", seed=1, work=0.5)))
    assert exact.proven
    assert not searched.score._replace(cost=searched.score.cost + 1e-3).beats(exact.score)


@pytest.mark.parametrize("seed", range(4))
def test_trips_cost_the_same_in_seconds_hours_and_days(seed):
    costs = []
    for unit in ("second", "hour", "day"):
        scenario = build_scenario(in_unit(hours_data(seed, fleets=True), unit), warn=lambda _: None)
        costs.append(checked(scenario, solve(problem_of(scenario), Effort("search", work=0.3))).score.cost)
    assert costs == pytest.approx([costs[0]] * 3, abs=1e-3)
