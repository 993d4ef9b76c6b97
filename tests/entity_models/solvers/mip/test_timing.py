from dataclasses import replace

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import chain, lane, operation, order, plan_of, problem_of, shop

from chainpact.entity_models.problem.score import score
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.mip.decisions import adopted
from chainpact.entity_models.solvers.mip.timing import retime
from chainpact.entity_models.solvers.search import search
from chainpact.entity_models.verify import verify

HOLDING = [{"site": "S", "cost": 1}]
AT_ONCE = plan_of(("O1", "S", [("M", 0, 2)], "Van", 2, 3))


def times(scenario, plan):
    timed = retime(problem_of(scenario), plan)
    assert verify(scenario, timed).valid
    return [row.start for row in timed.operations] + [row.departs for row in timed.jobs]


def test_work_moves_to_just_in_time():
    assert times(shop(holding=HOLDING, orders=[order(early_cost=2)]), AT_ONCE) == [17, 19]


def test_goods_wait_where_it_is_cheapest():
    holding = [{"site": "U", "cost": 3}, {"site": "S", "cost": 1}]
    downtime = [{"site": "U", "machine": "W", "start": 3, "end": 30}]
    scenario = chain(holding=holding, downtime=downtime, orders=[order(early_cost=9, release=0)])
    plan = plan_of(("O1/P", "U", [("W", 0, 3)], "Truck", 13, 17), ("O1", "S", [("M", 17, 19)], "Van", 19, 20))
    part, _ = retime(problem_of(scenario), plan).jobs
    assert (part.finish, part.departs) == (3, 3)


def test_solver_noise_is_removed():
    noisy = plan_of(("O1", "S", [("M", 8.999999, 10.999999)], "Van", 10.999999, 11.999999))
    assert times(shop(holding=HOLDING, orders=[order(release=9, due=12)]), noisy) == [9, 11]


def test_valid_times_that_cannot_be_bettered_stay():
    plan = plan_of(("O1", "S", [("M", 4.25, 6.25)], "Van", 7, 8))
    assert times(shop(), plan) == [4.25, 7]


def test_a_fee_is_not_taken_on_to_save_less():
    scenario = shop(
        holding=HOLDING,
        downtime=[{"site": "S", "machine": "M", "start": 2, "end": 30}],
        orders=[order(due=6, early_fee=50)],
    )
    assert times(scenario, plan_of(("O1", "S", [("M", 0, 2)], "Van", 5, 6))) == [0, 5]


def test_time_past_a_deadline_outranks_any_cost():
    orders = [order("O1", due=30, early_cost=1e6), order("O2", due=3, late_cost=None)]
    scenario = shop(orders=orders, holding=[{"site": "S", "cost": 1e6}])
    plan = plan_of(("O1", "S", [("M", 5, 7)], "Van", 7, 8), ("O2", "S", [("M", 7, 9)], "Van", 9, 10))
    assert times(scenario, plan)[:2] == [0, 2]


def test_starts_stay_on_the_time_step():
    scenario = shop(time_step=4, holding=HOLDING, orders=[order(early_cost=2, late_cost=9)])
    assert times(scenario, AT_ONCE) == [16, 19]


def test_a_plan_that_no_times_can_save_comes_back_unchanged():
    scenario = shop(
        timetable=[lane("service", "Train", departs=3, arrives=4)], orders=[order("O1"), order("O2")]
    )
    plan = plan_of(("O1", "S", [("M", 0, 2)], "Train", 3, 4), ("O2", "S", [("M", 1, 3)], "Train", 3, 4))
    assert retime(problem_of(scenario), plan) is plan


@pytest.mark.parametrize("seed", range(40))
def test_new_times_are_valid_and_no_dearer(seed):
    scenario = random_scenario(seed, ALL - {"fleets", "stock"}, chance=0.4)
    problem = problem_of(scenario)
    found = search(problem, Effort(work=0))
    timed = retime(problem, adopted(problem, found.plan))
    assert verify(scenario, timed).violations == ()
    assert not found.score.beats(score(problem, timed))


def test_decisions_that_the_problem_does_not_offer_are_not_adopted():
    scenario = shop(tours=[lane("tour", "T", transit=1, capacity=1)], orders=[order("O1"), order("O2")])
    problem = problem_of(scenario)

    def plan(machine="M", via="Van"):
        return plan_of(("O1", "S", [("M", 0, 2)], "T", 4, 5), ("O2", "S", [(machine, 2, 4)], via, 4, 5))

    assert adopted(problem, plan()) == plan()
    assert [adopted(problem, each) for each in (plan("N"), plan(via="Boat"), plan(via="T"))] == [None] * 3
    assert adopted(problem, replace(plan(), jobs=plan().jobs[:1])).undelivered == {"O2": 0}


def test_overtaking_at_a_permutation_site_is_not_adopted():
    scenario = shop(
        sites=[{"site": "S", "permutation": True}],
        operations=[operation(), operation(machine="N") | {"stage": 2}],
        orders=[order("O1"), order("O2")],
    )
    first = ("O1", "S", [("M", 0, 2), ("N", 6, 8)], "Van", 8, 9)
    second = ("O2", "S", [("M", 2, 4), ("N", 4, 6)], "Van", 6, 7)
    assert adopted(problem_of(scenario), plan_of(first, second)) is None
