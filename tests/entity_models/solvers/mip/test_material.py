"""The LP, the MIP and its windows with lots, stock, portions and components for a later stage."""

import itertools
import math
import random
from dataclasses import replace

import pytest
from small_problems import lane, operation, order, shop
from tiny_optima import best_of_every_decision, every_decision, nothing_delivered

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Lot, Material
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import build_problem
from chainpact.entity_models.problem.past import settled
from chainpact.entity_models.solvers.mip.bound import least_score
from chainpact.entity_models.solvers.mip.decisions import adopted
from chainpact.entity_models.solvers.mip.exact import Scope, optimise
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.mip.timing import timed_solution
from chainpact.entity_models.solvers.mip.windows import Sweep, improve_by_windows
from chainpact.entity_models.verify import verify

LOT = "S lot 1"
HOLDING = [{"site": "S", "cost": 1}]
TWO_STAGES = [operation(stage=1, time=3), operation(stage=2, machine="N", time=1)]
FOR_STAGE_2 = [{"product": "A", "component": "P", "stage": 2}]


def problem_of(scenario, material):
    return build_problem(scenario, explode(scenario, material), Situation())


def verified_cost(scenario, material, solution):
    plan = settled(replace(solution.plan, material=material), explode(scenario, material))
    verdict = verify(scenario, plan)
    assert verdict.violations == ()
    assert verdict.cost["total"] == pytest.approx(solution.score.cost)
    return verdict.cost["total"]


def proven_cost(scenario, material):
    problem = problem_of(scenario, material)
    solution = optimise(problem, nothing_delivered(problem), Limits())
    assert solution.proven
    assert not solution.score.beats(least_score(problem, solution.score))
    return verified_cost(scenario, material, solution)


def shared_lot(quantity, **columns):
    orders = [order("O1", due=5, late_cost=9), order("O2", due=10, early_cost=2, **columns)]
    covers = dict.fromkeys(("O1", "O2"), Cover("lot", lot=LOT))
    scenario = shop(orders=orders, holding=HOLDING, lots=[{"site": "S", "product": "A"}])
    return scenario, Material(covers, {LOT: Lot("S", "A", quantity)})


def test_a_lot_is_ready_for_its_first_order_and_held_for_the_others():
    # It ends at 4. O2's unit is held until 9, and the surplus of 2 until the last due date, 10.
    assert proven_cost(*shared_lot(4)) == pytest.approx(5 + 2 * 6)


def test_an_order_that_is_left_out_pays_nothing_for_its_lot():
    problem = problem_of(*shared_lot(2, unserved_cost=3))
    solution = optimise(problem, nothing_delivered(problem), Limits())
    assert (solution.plan.unserved, solution.score.cost) == (("O2",), pytest.approx(3))


def test_a_plan_that_takes_from_a_lot_without_making_it_is_not_adopted():
    problem = problem_of(*shared_lot(2))
    plan = next(every_decision(problem))
    assert adopted(problem, plan) is not None
    assert adopted(problem, replace(plan, jobs=tuple(row for row in plan.jobs if row.job != LOT))) is None


@pytest.mark.parametrize(
    ("tables", "covers"),
    [
        ({"outsourcing": [{"site": "S", "product": "P", "time": 5}]}, {}),
        (
            {"stock": [{"site": "S", "product": "P", "quantity": 1, "available": 5}]},
            {"O1/P": Cover("stock", "S", available=5)},
        ),
    ],
)
def test_the_first_stage_does_not_wait_for_a_component_of_the_second(tables, covers):
    # The part is there at 5 and held for the hour of stage 2. The order arrives at 7.
    scenario = shop(
        operations=TWO_STAGES, components=FOR_STAGE_2, holding=HOLDING, orders=[order(due=0)], **tables
    )
    assert proven_cost(scenario, Material(covers)) == pytest.approx(1 + 7)


def test_no_portion_is_handed_over_before_its_order_opens():
    # One unit leaves the stock at once and waits aboard. Both are handed over at 8, which is 2 x 2 late.
    stock = [{"site": "S", "product": "A", "quantity": 1}]
    scenario = shop(stock=stock, holding=HOLDING, orders=[order(quantity=2, opens=8, due=6)])
    covers = {"O1": Cover("split", "C", quantities=(1, 1)), "O1/#1": Cover("stock", "S")}
    assert proven_cost(scenario, Material(covers)) == pytest.approx(4)


def lots_on_two_levels(seed):
    """O1 and O2 share a lot of A, whose parts and those of O3 come from one lot of P."""
    rng = random.Random(seed)
    hour = rng.randint
    steps = [("A", 1, "M"), ("A", 2, "N"), ("P", 1, rng.choice("MN"))]
    scenario = shop(
        operations=[operation(product, on, hour(1, 4), stage=stage) for product, stage, on in steps],
        outsourcing=[{"site": "S", "product": "A", "time": hour(2, 9), "cost": hour(0, 9)}],
        components=[{"product": "A", "component": "P", "stage": rng.choice((None, 2, 2))}],
        lots=[{"site": "S", "product": product} for product in "AP"],
        holding=[{"site": "S", "product": product, "cost": hour(0, 2)} for product in "AP"],
        couriers=[lane("courier", "Van", transit=1)],
        orders=[
            order(name, due=hour(3, 20), release=hour(0, 2), early_cost=hour(0, 3), late_cost=hour(1, 4))
            for name in ("O1", "O2", "O3")
        ],
    )
    covers = dict.fromkeys(("O1", "O2"), Cover("lot", lot=LOT))
    covers |= dict.fromkeys(("O1/P", "O2/P", "O3/P"), Cover("lot", lot="S lot 2"))
    return scenario, Material(covers, {LOT: Lot("S", "A", 2), "S lot 2": Lot("S", "P", hour(3, 4))})


@pytest.mark.parametrize("seed", range(8))
def test_it_matches_every_decision_tried_in_turn(seed):
    scenario, material = lots_on_two_levels(seed)
    best = best_of_every_decision(problem_of(scenario, material))
    assert proven_cost(scenario, material) == pytest.approx(best.cost)


def test_windows_cut_through_lots_and_keep_the_plan_valid():
    gains = []
    for seed in range(4):
        scenario, material = lots_on_two_levels(seed)
        problem = problem_of(scenario, material)
        plans = (adopted(problem, plan) for plan in itertools.islice(every_decision(problem), 12))
        timed = filter(None, (timed_solution(problem, plan, math.inf) for plan in plans))
        worst = max(timed, key=lambda solution: solution.score)
        better = improve_by_windows(problem, worst, Sweep(4, 8, Scope(), seed), math.inf)
        gains.append(worst.score.cost - verified_cost(scenario, material, better))
    assert min(gains) >= 0 < max(gains)
