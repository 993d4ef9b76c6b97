"""The MIP alone, from a start that delivers nothing, against exhaustive search and cases worked by hand."""

import itertools
import random
from dataclasses import replace

import pytest
from random_scenarios import ALL, PLAIN, random_scenario
from small_problems import chain, lane, operation, order, problem_of, shop
from tiny_optima import best_of_every_decision, cheapest_in_whole_hours, every_decision, nothing_delivered

from chainpact.entity_models.problem.model import Supply
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.mip.bound import least_score
from chainpact.entity_models.solvers.mip.exact import Scope, optimise, with_quick_bound
from chainpact.entity_models.solvers.mip.highs import Limits
from chainpact.entity_models.solvers.mip.sailings import useful_sailings
from chainpact.entity_models.solvers.search import search
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_liner

LINEAR = (PLAIN - {"downtime", "fees", "deadlines", "zero_times"}) | {"makespan", "terminals", "min_load"}


def proven(problem, start=None, **scope):
    solution = optimise(problem, start or nothing_delivered(problem), Limits(), scope=Scope(**scope))
    assert solution.proven
    assert not solution.score.beats(least_score(problem, solution.score))
    return solution


def checked(scenario, start=None, **scope):
    solution = proven(problem_of(scenario), start, **scope)
    verdict = verify(scenario, solution.plan)
    assert verdict.violations == ()
    assert verdict.cost["total"] == pytest.approx(solution.score.cost)
    return solution


def with_few_decisions(seed):
    for draw in itertools.count(100 * seed):
        scenario = random_scenario(draw, LINEAR, orders=2 + seed % 2, chance=0.5)
        if 20 < sum(1 for _ in itertools.islice(every_decision(problem_of(scenario)), 150)) < 150:
            return scenario


@pytest.mark.parametrize("seed", range(10))
def test_it_matches_every_decision_tried_in_turn(seed):
    scenario = with_few_decisions(seed)
    start = search(problem_of(scenario), Effort(work=0)) if seed % 3 else None
    assert checked(scenario, start).score == pytest.approx(best_of_every_decision(problem_of(scenario)))


def two_orders_in_whole_hours(seed):
    rng = random.Random(seed)
    hour = rng.randint

    def sometimes(value):
        return value if rng.random() < 0.4 else type(value)()

    def some_order(name, product):
        dates = {"due": hour(3, 7), "release": hour(0, 1), "deadline": 9}
        costs = {
            "early_cost": hour(0, 2),
            "late_cost": hour(1, 3),
            "early_fee": sometimes(2),
            "late_fee": sometimes(3),
        }
        return order(name, product=product, **dates, **costs)

    return shop(
        operations=[operation("A", time=hour(1, 2)), operation("B", rng.choice("MMN"), hour(1, 2), cost=1)],
        orders=[some_order("O1", "A"), some_order("O2", rng.choice("ABB"))],
        holding=[{"site": "S", "cost": hour(1, 2)}],
        couriers=[lane("courier", "Van", transit=1, cost=5)],
        tours=[lane("tour", "T", transit=2, cost=4, available=hour(0, 4))],
        timetable=sometimes([lane("service", "Train", departs=4, arrives=6, unit_cost=1)]),
        setups=sometimes([{"site": "S", "to": family, "time": 1, "cost": hour(0, 2)} for family in "AB"]),
        downtime=sometimes([{"site": "S", "machine": "M", "start": 3, "end": 4}]),
        products=sometimes([{"product": "A", "shelf_life": 2}]),
    )


@pytest.mark.parametrize("seed", range(10))
def test_it_matches_every_plan_in_whole_hours_with_and_without_a_grid(seed):
    scenario = two_orders_in_whole_hours(seed)
    cheapest = cheapest_in_whole_hours(scenario, 8)
    assert [checked(scenario, entries=entries).score.cost for entries in (0, 1e6)] == pytest.approx(
        [cheapest] * 2
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_search_never_beats_a_proof_whatever_the_features(seed):
    drawn = (
        random_scenario(draw, ALL - {"fleets", "stock"}, orders=2, chance=0.5)
        for draw in itertools.count(50 * seed)
    )
    scenario = next(each for each in drawn if len(problem_of(each).tasks) <= 3)
    problem = problem_of(scenario)
    solution = proven(problem, search(problem, Effort(work=0)))
    assert verify(scenario, solution.plan).violations == ()
    assert not search(problem, Effort(seed=seed)).score.beats(solution.score)


def test_a_deadline_is_missed_by_as_little_as_can_be_at_any_cost():
    couriers = [lane("courier", "Van", transit=1), lane("courier", "Jet", transit=0, cost=1e6)]
    scenario = shop(operations=[operation(time=5)], couriers=couriers, orders=[order(due=3, late_cost=None)])
    assert checked(scenario).score == (0, 0, 2, 1e6)


def test_a_booking_outranks_the_deadline_and_delivery_outranks_a_booking():
    tours = [lane("tour", "T", transit=9, capacity=1, cost=7)]
    problem = problem_of(shop(tours=tours, orders=[order(name, due=8, late_cost=None) for name in "XY"]))
    booked = replace(problem, tasks={name: replace(task, booked="T") for name, task in problem.tasks.items()})
    assert proven(booked).score == (0, 1, 3, 7)


def test_a_bound_is_not_claimed_while_more_might_be_delivered():
    problem = problem_of(shop())
    assert with_quick_bound(problem, nothing_delivered(problem)).bound is None


def test_a_supply_is_hurried_only_while_that_is_cheaper_than_lateness():
    problem = problem_of(shop(orders=[order(due=8, late_cost=3)]))

    def start(price):
        task = replace(problem.tasks["O1"], supplies=(Supply("O1/P", "S", 2, 10, hurry_price=price),))
        return proven(replace(problem, tasks={"O1": task})).plan.operations[0].start

    assert (start(1), start(4)) == (5, 10)


def rescaled(money, minutes, since):
    def due(hours):
        return {"release": since, "due": since + hours * minutes}

    rates = {"early_cost": money / minutes, "late_cost": 5 * money / minutes}
    return chain(
        operations=[operation(time=2 * minutes), operation("P", "W", 3 * minutes, site="U", cost=money)],
        tours=[lane("tour", "Truck", "U", "S", transit=4 * minutes, cost=9 * money)],
        couriers=[
            lane("courier", "Van", transit=minutes),
            lane("courier", "Jet", "U", "S", transit=minutes, cost=7 * money),
        ],
        holding=[{"site": "S", "cost": 0.5 * money / minutes}, {"site": "U", "cost": 0.25 * money / minutes}],
        orders=[order("O1", **due(13), **rates), order("O2", **due(16), **rates)],
    )


@pytest.mark.parametrize(
    ("money", "minutes", "since"), [(1e6, 60, 0), (1, 1, 5e8), (1e7, 3600, 1e9), (0.01, 0.01, 0)]
)
def test_units_and_far_dates_do_not_change_the_plan(money, minutes, since):
    plain, scaled = checked(rescaled(1, 1, 0)), checked(rescaled(money, minutes, since))
    assert scaled.score.cost == pytest.approx(plain.score.cost * money)
    assert [row.via for row in scaled.plan.jobs] == [row.via for row in plain.plan.jobs]
    finishes = sorted((row.finish - since) / minutes for row in scaled.plan.jobs)
    assert finishes == pytest.approx(sorted(row.finish for row in plain.plan.jobs))


def test_a_sailing_is_dropped_only_for_a_later_one_that_is_as_cheap_and_has_room():
    def sailing(name, departs, fare, **columns):
        return lane("service", name, departs=departs, arrives=20, unit_cost=fare, **columns)

    timetable = [
        sailing("gone before the goods are made", 1, 0),
        sailing("cheaper even without the holding", 4, 5),
        sailing("needless", 6, 9),
        sailing("late and cheap", 8, 6),
        sailing("has no room for both", 9, 0, capacity=1),
    ]
    scenario = shop(
        timetable=timetable, holding=[{"site": "S", "cost": 1}], orders=[order("O1"), order("O2")]
    )
    kept = {"cheaper even without the holding", "late and cheap", "has no room for both"}
    assert set(useful_sailings(problem_of(scenario))["O1"]) == kept


@pytest.mark.parametrize("seed", range(3))
def test_neither_dropping_sailings_nor_the_grid_changes_the_optimum(seed):
    scenario = generate_liner(3, 8, seed)
    start = search(problem_of(scenario), Effort(work=0))
    plain = checked(scenario, start, entries=0, drop_sailings=False)
    assert checked(scenario, start).score == pytest.approx(plain.score)


def test_a_model_over_the_size_limit_leaves_the_start():
    problem = problem_of(chain(orders=[order("O1"), order("O2", due=9)]))
    start = nothing_delivered(problem)
    assert optimise(problem, start, Limits(), scope=Scope(rows=33)) is start


@pytest.mark.parametrize("due_first", ["O1", "O2"])
def test_work_of_no_length_keeps_the_order_of_a_permutation_site(due_first):
    scenario = shop(
        sites=[{"site": "S", "permutation": True}],
        operations=[operation(time=0), operation(machine="N") | {"stage": 2}],
        orders=[order(name, due=3 if name == due_first else 5) for name in ("O1", "O2")],
    )
    assert checked(scenario).score.cost == 0
