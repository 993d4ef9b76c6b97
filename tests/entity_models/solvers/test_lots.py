"""Lots, and components that a later stage needs, in the compiled searches."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest
from fleet_scenarios import fleet_scenario
from random_scenarios import ALL, random_scenario
from small_problems import chain, lane, operation, order, shop
from solving import SOLVERS

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Lot, Material
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.model import Supply
from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort, Solution
from chainpact.entity_models.solvers.fleets import plan_routes
from chainpact.entity_models.solvers.mip.exact import optimise, with_quick_bound
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.solvers.search import Search, search
from chainpact.entity_models.verify import verify

NO_LOTS = Material()


def problem_of(scenario, material=NO_LOTS):
    return build_problem(scenario, explode(scenario, material), Situation())


def one_lot(**tables):
    """Orders due at 10 and 15 take from one run of 2 hours at S, where holding costs 1."""
    orders = [order("O1", due=10), order("O2", due=15, early_cost=5)]
    scenario = shop(**{"orders": orders, "holding": [{"site": "S", "cost": 1}]} | tables)
    covers = dict.fromkeys(("O1", "O2"), Cover("lot", lot="L"))
    return problem_of(scenario, Material(covers, {"L": Lot("S", "A", 2)}))


def test_a_lot_is_made_just_in_time_for_its_first_taker():
    late = [order("O1", due=10, late_cost=5), order("O2", due=15, early_cost=5)]
    found = Search(one_lot(orders=late)).solve(moves=0)
    assert [(row.job, row.start, row.finish) for row in found.plan.operations] == [("L", 7, 9)]
    assert found.score == (0, 0, 0, 5)  # The unit for O2 lies from 9 to 14.


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("fee", "departures", "cost"), [(30, [9, 9], 30 + 25), (15, [9, 14], 30 + 5)])
def test_takers_of_a_lot_share_a_courier_where_that_pays(solver, fee, departures, cost):
    # Sent along with O1, the unit for O2 is 5 hours early at 5 an hour, in place of lying here at 1.
    orders = [order("O1", due=10, late_cost=50), order("O2", due=15, early_cost=5)]
    problem = one_lot(orders=orders, couriers=[lane("courier", "Van", transit=1, cost=fee)])
    found = solve(problem, Effort(solver, work=0.2))
    assert [job.departs for job in found.plan.jobs if job.via] == departures
    assert found.score.cost == score(problem, found.plan).cost == cost


def test_no_bound_forgets_what_a_shared_courier_could_save():
    problem = one_lot(couriers=[lane("courier", "Van", transit=1, cost=100)])
    best = search(problem, Effort()).score.cost
    apart = search(one_lot(), Effort()).plan
    start = Solution(apart, score(problem, apart))
    for found in (with_quick_bound(problem, start), optimise(problem, start, Limits())):
        assert found.bound <= best < 200


def test_orders_are_undelivered_if_their_lot_cannot_be_made():
    problem = one_lot()
    stuck = replace(problem, tasks={**problem.tasks, "L": replace(problem.tasks["L"], ways=())})
    assert set(search(stuck, Effort(), search(problem, Effort()).plan).plan.undelivered) == {"L", "O1", "O2"}


def two_stages():
    return chain(
        components=[{"product": "A", "component": "P", "stage": 2}],
        operations=[operation(time=5), operation(machine="N", stage=2), operation("P", "W", 3, site="U")],
        couriers=[lane("courier", "Van", transit=1)],
        orders=[order(due=0)],
    )


def test_the_first_stage_does_not_wait_for_what_the_second_needs():
    # The part is there at 7, so the second stage runs from 7 to 9.
    assert search(problem_of(two_stages()), Effort(work=0)).score.cost == 10


def test_a_supply_for_the_second_stage_is_held_from_its_start():
    problem = problem_of(two_stages())
    supply = Supply("O1/P", "S", earliest=7, date=7, holding=3, wait_price=3, stage=2)
    alone = replace(problem, tasks={"O1": replace(problem.tasks["O1"], supplies=(supply,))})
    found = search(alone, Effort(work=0))
    assert found.score.cost == score(alone, found.plan).cost == 10 + 3 * 2


def with_lots(scenario, seed):
    """Most jobs that a site can make take from a lot there, and some components are needed later."""
    rng = random.Random(f"lots {seed}")
    makers, stages = defaultdict(set), defaultdict(set)
    for row in scenario.operations:
        makers[row.product].add(row.site)
        stages[row.product].add(row.stage)
    changes = {
        "lots": [
            {"site": site, "product": product} for product in makers for site in sorted(makers[product])
        ],
        "components": [
            row.model_copy(update={"stage": rng.choice([None, *sorted(stages[row.product])])})
            for row in scenario.components
        ],
        "orders": [row.model_copy(update={"unserved_cost": None}) for row in scenario.orders],
    }
    scenario = type(scenario).model_validate(dict(scenario) | changes)
    covers, lots = {}, {}
    for job in explode(scenario).values():
        if makers[job.product] and rng.random() < 0.7:
            site = min(makers[job.product])
            name = f"{site} lot {10 * sorted(makers).index(job.product) + rng.randint(1, 2)}"
            covers[job.id] = Cover("lot", lot=name)
            lots[name] = Lot(site, job.product, job.quantity + (lots[name].quantity if name in lots else 0))
    return scenario, Material(covers, lots)


def check(scenario, material, problem, solution):
    assert solution.score == pytest.approx(score(problem, solution.plan), abs=1e-4)
    verdict = verify(scenario, replace(solution.plan, material=material))
    assert not verdict.violations
    if not solution.plan.undelivered:
        assert verdict.cost["total"] == pytest.approx(solution.score.cost, abs=1e-3)


def check_search(seed):
    scenario, material = with_lots(
        random_scenario(seed, ALL - {"fleets", "stock"}, orders=2 + seed % 6), seed
    )
    problem, plan = problem_of(scenario, material), None
    for moves in (0, 500, 0):
        solution = Search(problem).solve(plan, moves=moves, seed=seed)
        plan = solution.plan
        check(scenario, material, problem, solution)


def test_random_lots_are_ready_in_time_and_priced_as_the_verifier_does():
    for seed in range(80):
        check_search(seed)


@pytest.mark.parametrize("seed", range(10))
def test_fleets_carry_what_is_taken_from_lots(seed):
    scenario, material = with_lots(fleet_scenario(seed, orders=2 + seed % 5), seed)
    problem = problem_of(scenario, material)
    check(scenario, material, problem, plan_routes(problem, Effort("search", work=0.05), None, search))
