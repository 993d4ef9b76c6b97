import json
import math
from dataclasses import replace

import pytest
from small_problems import chain, lane, operation, order, plan_of, result_of, shop
from tables import made, taken
from tables import plan_of as plan_with

from chainpact.analysis.risk import assess_risk
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.domain.plan import Route
from chainpact.errors import InputError

# The part leaves at 3 and arrives at 5 or at 9. The plan expects it at 7.
TRUCK = lane("tour", "Truck", "U", "S", lead_time="observed(2, 6)")
PART = ("O1/P", "U", [("W", 0, 3)], "Truck", 3, 7)


def near(value, tolerance=0.015):
    return pytest.approx(value, abs=tolerance)


def risk_of(scenario, *jobs, routes=(), budgets=None):
    return assess_risk(result_of(scenario, replace(plan_of(*jobs), routes=routes)), 20_000, budgets=budgets)


def outcomes(risk):
    return sorted({round(cost, 6) for cost in risk.costs})


def two_orders(via, **tables):
    scenario = shop(orders=[order(due=19), order("O2", due=19)], **tables)
    jobs = ("O1", "S", [("M", 0, 2)], via, 4, 19), ("O2", "S", [("M", 2, 4)], via, 4, 19)
    return risk_of(scenario, *jobs, budgets=[0, 5, 10])


def test_all_cargo_of_a_sailing_shares_one_draw():
    risk = two_orders(
        "T", timetable=[lane("service", "T", departs=4, arrives=19, lead_time="uniform(10, 20)")]
    )
    assert [row.chance for row in risk.budgets] == near([0.5, 0.75, 1])
    assert [(row.on_time, row.lateness) for row in risk.orders] == [(near(0.5), near(1.25, 0.05))] * 2
    assert (risk.all_on_time, risk.mean_cost, risk.budget_for(0.9)) == (
        near(0.5),
        near(2.5, 0.1),
        near(8, 0.15),
    )


def test_a_courier_has_a_draw_for_each_job():
    assert two_orders(
        "Van", couriers=[lane("courier", "Van", lead_time="uniform(10, 20)")]
    ).all_on_time == near(0.25)


def test_without_uncertainty_the_plan_is_certain():
    risk = two_orders("Van", couriers=[lane("courier", "Van", transit=15)])
    assert (risk.uncertain_jobs, outcomes(risk), risk.all_on_time) == (0, [0], 1)


def test_a_late_part_holds_up_its_parent_the_next_job_and_their_tour():
    scenario = chain(
        operations=[operation(), operation("B"), operation("P", "W", 3, site="U")],
        setups=[{"site": "S", "to": "B", "time": 1}],
        tours=[TRUCK, lane("tour", "Out", transit=1)],
        holding=[{"site": "S", "product": "P", "cost": 0.5}],
        orders=[order(due=14), order("O2", product="B", due=14, late_cost=10)],
    )
    risk = risk_of(
        scenario, PART, ("O1", "S", [("M", 7, 9)], "Out", 13, 14), ("O2", "S", [("M", 11, 13)], "Out", 13, 14)
    )
    # Early, the part waits 2 hours more. Late, an hour of slack absorbs half of the delay.
    assert outcomes(risk) == [1 + 1, 1 + 1 + 10]
    assert [row.on_time for row in risk.orders] == near([0.5, 0.5])


@pytest.mark.parametrize(
    ("tables", "late"),
    [
        ({"breaks": [{"site": "S", "start": 10, "end": 15}]}, 7),
        ({"breaks": [{"site": "S", "start": 9, "end": 15}]}, 8),
        ({"downtime": [{"site": "S", "machine": "M", "start": 10, "end": 15}]}, 8),
        ({"time_step": 7}, 7),
        ({"sites": [{"site": "S", "makespan_cost": 3}, {"site": "U"}]}, 2 + 6),
    ],
)
def test_late_work_keeps_the_rules_of_its_machine(tables, late):
    couriers = [
        lane("courier", "Truck", "U", "S", lead_time="observed(2, 6)"),
        lane("courier", "Van", transit=1),
    ]
    scenario = chain(tours=[], couriers=couriers, orders=[order(due=10)], **tables)
    risk = risk_of(scenario, PART, ("O1", "S", [("M", 7, 9)], "Van", 9, 10))
    assert outcomes(risk) == [risk.planned_cost, risk.planned_cost + late]


def test_a_feeder_passes_a_delay_to_its_other_line():
    scenario = chain(
        operations=[operation(), operation("B", "N"), operation("P", "W", 3, site="U")],
        feeders=[{"site": "S", "feeder": "F", "machine": line} for line in "MN"],
        setups=[{"site": "S", "machine": "F", "to": "B", "time": 1}],
        tours=[TRUCK],
        orders=[order(), order("O2", product="B", due=13)],
    )
    jobs = ("O1", "S", [("M", 7, 9)], "Van", 9, 10), ("O2", "S", [("N", 10, 12)], "Van", 12, 13)
    assert outcomes(risk_of(scenario, PART, *jobs)) == [0, 2]


def test_a_fleet_waits_for_its_load():
    scenario = chain(
        tours=[TRUCK],
        roads=[{"from": "S", "to": "C", "time": 1}],
        fleets=[{"fleet": "Vans", "site": "S", "return_cost": 10}],
        orders=[order(due=10)],
    )
    route = Route("Vans", 1, 9, ("C",), 11, ("O1",))
    assert outcomes(risk_of(scenario, PART, ("O1", "S", [("M", 7, 9)], "Vans", 9, 10), routes=(route,))) == [
        110,
        132,
    ]


@pytest.mark.parametrize(
    ("every", "couriers", "cost"),
    [
        (5, [], 5 + 5 + 5),
        (None, [lane("courier", "Van", transit=1, cost=30)], 5 + 2 + 30),
        (None, [], math.inf),
    ],
)
def test_a_missed_service_is_followed_by_the_next_or_a_courier_or_nothing(every, couriers, cost):
    train = lane("service", "T", departs=9, arrives=10, every=every, cost=5)
    scenario = chain(tours=[TRUCK], timetable=[train], couriers=couriers, orders=[order(due=10)])
    risk = risk_of(scenario, PART, ("O1", "S", [("M", 7, 9)], "T", 9, 10))
    assert outcomes(risk) == [5, cost]
    assert risk.stranded == near(0.5 if math.isinf(cost) else 0)
    assert json.dumps(risk.to_data(), allow_nan=False)


def test_goods_under_way_cannot_have_arrived_already():
    scenario = shop(
        now=14,
        couriers=[lane("courier", "Van", lead_time="uniform(10, 20)")],
        orders=[order(due=18)],
        progress=[{"job": "O1", "start": 0, "via": "Van", "departs": 2}],
    )
    assert risk_of(scenario, ("O1", "S", [("M", 0, 2)], "Van", 2, 17)).orders[0].on_time == near(0.5)


def test_an_order_is_on_time_only_with_all_its_lots():
    scenario = shop(
        couriers=[lane("courier", "Van", lead_time="observed(1, 29)")], orders=[order(quantity=2, lot_size=1)]
    )
    jobs = ("O1#1", "S", [("M", 0, 2)], "Van", 2, 17), ("O1#2", "S", [("M", 2, 4)], "Van", 4, 19)
    (row,) = risk_of(scenario, *jobs).orders
    assert (row.arrives, row.on_time) == (19, near(0.25))


@pytest.fixture
def result():
    scenario = shop(couriers=[lane("courier", "Van", lead_time="normal(18, 2)")])
    return result_of(scenario, plan_of(("O1", "S", [("M", 0, 2)], "Van", 2, 20)))


def test_one_seed_gives_one_answer(result):
    assert assess_risk(result, 500, seed=1) == assess_risk(result, 500, seed=1)
    assert assess_risk(result, 500, seed=1).costs != assess_risk(result, 500, seed=2).costs


def test_format_1_keeps_its_shape():
    certain = result_of(shop(), plan_of(("O1", "S", [("M", 0, 2)], "Van", 22, 23)))
    assert assess_risk(certain, 10, budgets=[2]).to_data() == json.loads(
        """{"format": 1, "samples": 10, "seed": 0, "uncertain_jobs": 0, "planned_cost": 3, "mean_cost": 3,
        "all_on_time": 0, "stranded": 0, "budgets": [{"budget": 2, "chance": 0}],
        "orders": [{"order": "O1", "due": 20, "arrives": 23, "on_time": 0, "lateness": 3}]}"""
    )


def test_all_bad_arguments_are_named(result):
    with pytest.raises(InputError) as error:
        assess_risk(replace(result, rounds=()), samples=10**9, seed=-1, budgets=[math.nan])
    assert [str(fault).split()[0] for fault in error.value.faults] == ["budget:", "samples:", "seed:", "This"]


def test_work_of_no_length_may_be_listed_before_its_own_part():
    scenario = chain(
        components=[{"product": "A", "component": "P"}],
        operations=[operation(time=0), operation("P", time=0)],
        couriers=[lane("courier", "Van", lead_time="observed(19, 21)")],
    )
    jobs = ("O1", "S", [("M", 0, 0)], "Van", 0, 20), ("O1/P", "S", [("M", 0, 0)], None, 0, 0)
    assert outcomes(risk_of(scenario, *jobs)) == [0, 1]


def test_a_late_trip_keeps_the_hours_of_its_fleet():
    scenario = chain(
        tours=[TRUCK],
        roads=[{"from": "S", "to": "C", "time": 1}],
        fleets=[{"fleet": "Vans", "site": "S"}],
        shifts=[{"site": "S", "transport": "Vans", "opens": 6, "closes": 12}],
        orders=[order(due=10)],
    )
    route = Route("Vans", 1, 9, ("C",), 11, ("O1",))
    risk = risk_of(scenario, PART, ("O1", "S", [("M", 7, 9)], "Vans", 9, 10), routes=(route,))
    # Ready at 11, it could not be back by 12. It leaves at 6 on the next day, and arrives at 31.
    assert outcomes(risk) == [0, 21]


def test_goods_that_a_long_transit_spoils_are_not_delivered():
    scenario = shop(
        products=[{"product": "A", "shelf_life": 5}],
        couriers=[lane("courier", "Van", lead_time="observed(2, 6)")],
    )
    risk = risk_of(scenario, ("O1", "S", [("M", 0, 2)], "Van", 2, 6))
    assert (risk.stranded, risk.orders[0].on_time) == (near(0.5), near(0.5))


def test_a_tour_leaves_late_goods_behind_rather_than_spoil_the_others():
    scenario = chain(
        operations=[operation(), operation("B", "N"), operation("P", "W", 3, site="U")],
        products=[{"product": "B", "shelf_life": 2}],
        tours=[TRUCK, lane("tour", "Out", transit=1)],
        couriers=[lane("courier", "Van", transit=1, cost=30)],
        orders=[order(due=10), order("O2", product="B", due=10)],
    )
    jobs = ("O1", "S", [("M", 7, 9)], "Out", 9, 10), ("O2", "S", [("N", 7, 9)], "Out", 9, 10)
    risk = risk_of(scenario, PART, *jobs)
    assert (outcomes(risk), risk.orders[1].on_time) == ([0, 2 + 30], 1)


def test_a_missed_service_is_not_followed_by_one_that_the_plan_has_filled():
    scenario = chain(
        operations=[operation(), operation("B", "N"), operation("P", "W", 3, site="U")],
        tours=[TRUCK],
        timetable=[lane("service", "T", departs=9, arrives=10, every=5, capacity=1)],
        couriers=[],
        orders=[order(due=10), order("O2", product="B", due=15)],
    )
    jobs = ("O1", "S", [("M", 7, 9)], "T", 9, 10), ("O2", "S", [("N", 12, 14)], "T#2", 14, 15)
    assert outcomes(risk_of(scenario, PART, *jobs)) == [0, 10]


def test_each_portion_is_early_on_its_own_and_the_order_late_with_its_last():
    scenario = shop(
        stock=[{"site": "S", "product": "A", "quantity": 3}],
        couriers=[lane("courier", "Van", lead_time="observed(2, 6)"), lane("courier", "Sure", transit=4)],
        orders=[order(quantity=4, due=6, early_cost=1, late_cost=10)],
    )
    covers = {"O1": Cover("split", "C", quantities=(3, 1)), "O1/#1": Cover("stock", "S")}
    jobs = taken("O1/#1", "S", 2, ("Sure", 2, 6)), made("O1/#2", "S", ("M", 0, 2), trip=("Van", 2, 6))
    risk = assess_risk(result_of(scenario, plan_with(taken("O1", "C", 6), *jobs, covers=covers)), 20_000)
    # One unit comes 2 early, or all four count as 2 late.
    assert (outcomes(risk), risk.all_on_time) == ([2, 80], near(0.5))


def test_a_late_part_holds_up_all_that_take_from_its_lot():
    scenario = chain(
        lots=[{"site": "S", "product": "A", "min_lot": 3}],
        stock=[{"site": "U", "product": "P", "quantity": 3}],
        tours=[TRUCK],
        holding=[{"site": "S", "product": "A", "cost": 1}],
        orders=[order(due=10), order("O2", due=20, early_cost=0)],
    )
    lot = "S lot 1"
    parts = [f"{name}/P" for name in ("O1", "O2", lot)]
    covers = dict.fromkeys(parts, Cover("stock", "U")) | dict.fromkeys(
        ("O1", "O2"), Cover("lot", "S", lot=lot)
    )
    jobs = [taken(part, "U", 3, ("Truck", 3, 7)) for part in parts]
    jobs += (
        made(lot, "S", ("M", 7, 9)),
        taken("O1", "S", 9, ("Van", 9, 10)),
        taken("O2", "S", 9, ("Van", 19, 20)),
    )
    risk = assess_risk(
        result_of(scenario, plan_with(*jobs, covers=covers, lots={lot: Lot("S", "A", 3)})), 2_000
    )
    # O1 is 2 late. O2 and the surplus are each held for 2 less.
    assert outcomes(risk) == [risk.planned_cost + 2 - 4, risk.planned_cost]
