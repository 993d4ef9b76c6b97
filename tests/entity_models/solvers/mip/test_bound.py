import pytest
from small_problems import lane, operation, order, problem_of, shop

from chainpact.entity_models.problem.solution import Score
from chainpact.entity_models.solvers.mip import kinds
from chainpact.entity_models.solvers.mip.bound import least_score
from chainpact.generators import generate_liner


def least(scenario, missed=0.0):
    return least_score(problem_of(scenario), Score(0, 0, missed, 0.0))


@pytest.mark.parametrize(("orders", "cost"), [(5, 14), (6, 24), (7, 28), (12, 48)])
def test_vehicles_are_bought_whole_and_only_those_there_are(orders, cost):
    scenario = shop(
        tours=[lane("tour", name, transit=1, capacity=5, cost=14) for name in ("T1", "T2")],
        couriers=[lane("courier", "Van", cost=10)],
        orders=[order(f"O{number}", due=99) for number in range(orders)],
    )
    assert least(scenario).cost == pytest.approx(cost)


def test_lateness_that_no_plan_avoids_is_counted():
    assert least(shop(orders=[order(due=1, late_cost=5, deadline=2)]), missed=1) == (0, 0, 1, 10)


def test_an_order_costs_no_more_than_leaving_it_unserved():
    assert least(shop(operations=[operation(cost=9)], orders=[order(unserved_cost=4)])).cost == 4


def test_a_makespan_covers_the_work_of_the_only_machine_and_each_family_is_set_up():
    scenario = shop(
        sites=[{"site": "S", "makespan_cost": 10}],
        setups=[{"site": "S", "to": "A", "cost": 3}],
        orders=[order("O1"), order("O2")],
    )
    assert least(scenario).cost == 43


def test_merging_a_lane_to_save_time_only_lowers_the_bound(monkeypatch):
    scenario = generate_liner(6, 12)
    exact = least(scenario).cost
    monkeypatch.setattr(kinds, "_MOST_OFFERS", 0)
    assert 0 < least(scenario).cost < exact
