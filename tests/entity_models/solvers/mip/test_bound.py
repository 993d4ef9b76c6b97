import itertools
import random

import pytest
from random_scenarios import ALL, random_scenario
from small_problems import lane, operation, order, problem_of, shop

from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.problem.solution import Effort, Score, Solution
from chainpact.entity_models.solvers.fleets import planner as fleet_planner
from chainpact.entity_models.solvers.mip import kinds
from chainpact.entity_models.solvers.mip.bound import least_score
from chainpact.entity_models.solvers.mip.exact import optimise, with_bound
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.search import search
from chainpact.generators import generate_liner, generate_plant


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


@pytest.mark.parametrize("unserved_cost", [2, 99])
def test_an_optional_order_rides_free_on_a_vehicle_that_is_bought_whole(unserved_cost):
    scenario = shop(
        tours=[lane("tour", "T", transit=1, capacity=2, cost=10)],
        couriers=[],
        orders=[order("O1"), order("O2", unserved_cost=unserved_cost)],
    )
    assert least(scenario).cost == pytest.approx(10)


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


def with_queues(scenario):
    problem = problem_of(scenario)
    found = search(problem, Effort(work=0.02))
    return least_score(problem, found.score, work=1.0, plan=found.plan).cost


def test_orders_that_wait_for_one_machine_are_late():
    """Three jobs of two hours are all due when the first can arrive, so the others are 2 and 4 hours late."""
    scenario = shop(orders=[order(f"O{number}", due=3, late_cost=10) for number in range(3)])
    assert least(scenario).cost == 0
    assert 59 < with_queues(scenario) <= 60 + 1e-6


@pytest.mark.parametrize("late_cost", [3, 7.3, 10])
def test_a_price_that_can_rise_without_effect_proves_no_dearer_plan(late_cost):
    """O1's deadline holds it to the first two hours whatever they cost, so O2 is 2 hours late at best."""
    orders = [order("O1", due=3, deadline=3), order("O2", due=3, late_cost=late_cost)]
    problem = problem_of(shop(orders=orders))
    best = search(problem, Effort(work=0.02))
    assert best.score == pytest.approx((0, 0, 0, 2 * late_cost))
    for dearer in range(21, 60, 3):
        bound = least_score(problem, best.score._replace(cost=dearer), work=1.0, plan=best.plan).cost
        assert bound == pytest.approx(2 * late_cost), dearer


def test_orders_that_share_a_vehicle_cannot_both_be_on_time():
    """Two tours cost 20. One costs 10, and 4 for the order that it brings four hours early."""
    scenario = shop(
        tours=[lane("tour", name, transit=1, capacity=2, cost=10) for name in ("T1", "T2")],
        couriers=[],
        orders=[order(f"O{due}", customer="C", due=due, early_cost=1, late_cost=9) for due in (10, 14)],
    )
    assert (least(scenario).cost, with_queues(scenario)) == pytest.approx((10, 14))


def routes(*products):
    """Each product is a list of stages, and each stage the times by machine. The cost is the makespan."""
    rows = [
        operation(product=f"P{number}", stage=stage, machine=machine, time=time)
        for number, stages in enumerate(products)
        for stage, times in enumerate(stages, start=1)
        for machine, time in times.items()
    ]
    orders = [
        order(f"O{number}", product=f"P{number}", customer="S", due=99) for number in range(len(products))
    ]
    return shop(sites=[{"site": "S", "makespan_cost": 1}], operations=rows, orders=orders, couriers=[])


@pytest.mark.parametrize(
    ("products", "makespan"),
    [
        ([[{"A": 1}, {"B": 5}, {"C": 2}]] * 3, 1 + 15 + 2),
        ([[{"A": 3, "B": 3}]] * 4, 6),
        ([[{"A": 2, "B": 6}]] * 4, 6),
        ([[{"A": 1}, {"B": 4, "C": 4}]] * 4, 1 + 8),
    ],
    ids=["before and after the busiest machine", "a pool", "a slower second machine", "before a pool"],
)
def test_a_makespan_covers_the_work_of_each_pool(products, makespan):
    assert with_queues(routes(*products)) == pytest.approx(makespan)


def test_edge_finding_sees_that_two_jobs_cannot_both_go_first():
    """Each machine alone could be done by 6, if it might interrupt its long operation. The optimum is 7."""
    assert 6.9 < with_queues(routes([{"A": 4}, {"B": 1}], [{"C": 2}, {"A": 1}, {"D": 2}])) <= 7


def test_one_order_of_jobs_cannot_suit_the_setups_of_both_machines():
    """A changes over at once from P0 to P1, and B from P1 to P0. The other way takes 10, so 5 on average."""
    flow_shop = routes(*[[{"A": 1}, {"B": 1}]] * 2)
    slow = [
        {"site": "S", "machine": m, "from": a, "to": b, "time": 10}
        for m, a, b in (["A", "P1", "P0"], ["B", "P0", "P1"])
    ]
    tables = {"sites": [{"site": "S", "makespan_cost": 1, "permutation": True}], "setups": slow}
    assert with_queues(shop(**dict(flow_shop) | tables)) == pytest.approx(3 + 5)


def test_a_busy_plant_is_within_a_sixth_of_its_bound():
    """The search has found a plan of 539.85 at the default effort."""
    problem, known = problem_of(generate_plant(25, seed=2)), 539.85
    found = search(problem, Effort(work=0.2))
    bound = least_score(problem, found.score, work=1.0, plan=found.plan).cost
    assert least_score(problem, found.score).cost < 0.65 * known < 5 / 6 * known < bound <= known


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_exceeds_a_proven_optimum(seed):
    """It is told of a far dearer plan, since it would otherwise stop on reaching the optimum."""
    for draw in itertools.count(100 * seed):
        problem = problem_of(random_scenario(draw, ALL - {"fleets"}, orders=3))
        if len(problem.tasks) <= 5 and not (found := search(problem, Effort(work=0.1))).score.undelivered:
            break
    best = optimise(problem, found, Limits())
    dearer = best.score._replace(cost=2 * best.score.cost + 10)
    assert best.proven
    assert least_score(problem, dearer, work=0.3, plan=best.plan).cost <= best.score.cost + 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_on_a_shop_exceeds_its_proven_makespan(seed):
    rng, is_flow_shop = random.Random(seed), seed % 2 == 1
    orders = [["A", "B", "C"] if is_flow_shop else rng.sample("ABC", 3) for _ in range(3)]
    products = [
        [
            {machine: rng.randint(1, 9) for machine in (first, "D")[: rng.choice((1, 1, 1, 2))]}
            for first in way
        ]
        for way in orders
    ]
    setups = [
        {"site": "S", "machine": machine, "from": f"P{one}", "to": f"P{other}", "time": rng.randint(0, 6)}
        for machine in "AB"
        for one, other in itertools.permutations(range(3), 2)
    ]
    tables = {"sites": [{"site": "S", "makespan_cost": 1, "permutation": is_flow_shop}], "setups": setups}
    scenario = shop(**dict(routes(*products)) | tables)
    best = optimise(problem_of(scenario), search(problem_of(scenario), Effort(work=0.1)), Limits())
    assert best.proven and with_queues(scenario) <= best.score.cost + 1e-6


@pytest.mark.parametrize("bounded", [with_bound, fleet_planner._with_bound])
@pytest.mark.parametrize(("bound", "kept"), [(90, 90), (100 + 1e-7, 100), (100.01, None)])
def test_a_bound_above_the_cost_is_dropped_and_proves_nothing(bounded, bound, kept):
    solution = bounded(Solution(Plan(), Score(0, 0, 0.0, 100.0)), bound)
    assert (solution.bound, solution.proven) == (kept, kept == 100)


def test_a_bound_that_a_later_plan_refutes_gives_way_to_a_lower_one():
    solution = with_bound(Solution(Plan(), Score(0, 0, 0.0, 100.0), bound=110), 90)
    assert (solution.bound, solution.proven) == (90, False)
