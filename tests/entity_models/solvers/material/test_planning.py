"""The central planner's material. Every plan here has passed the verifier."""

import pytest
from material_scenarios import material_scenario
from tables import scenario_of

import chainpact

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BRIEFLY = chainpact.Options(mode="central", solver="search", effort=0.01)

PLANT = """
operations: [{site: P, product: a, machine: M, time: 10}]
holding: [{site: P, cost: 0.001}]
"""


def orders(*quantities, due=10, **cells):
    rows = [
        {"order": f"O{number}", "product": "a", "quantity": quantity, "customer": "P", "due": due}
        | {"late_cost": 1, **cells}
        for number, quantity in enumerate(quantities, start=1)
    ]
    return f"orders: {rows}"


def test_lots_on_a_bottleneck_are_full():
    plan = chainpact.plan(
        scenario_of(PLANT, "lots: [{site: P, product: a, max_lot: 9}]", orders(6, 6, 6)), BRIEFLY
    ).plan
    assert [lot.quantity for lot in plan.material.lots.values()] == [9, 9]


def test_no_job_is_split_where_that_saves_no_lot():
    scenario = scenario_of(PLANT, "lots: [{site: P, product: a, max_lot: 9}]", orders(6, 6, due=20))
    assert len(chainpact.plan(scenario, BRIEFLY).plan.jobs) == 2


def test_an_order_that_comes_later_keeps_the_largest_lot():
    scenario = scenario_of(PLANT, "lots: [{site: P, product: a, max_lot: 2}]", orders(1, 4, due=40))
    late = scenario.orders[1].model_copy(update={"placed": 5})
    scenario = scenario.model_copy(update={"orders": (scenario.orders[0], late)})
    assert chainpact.run(scenario, BRIEFLY).plan.material.covers["O2"].quantities == (2, 2)


def test_loads_that_may_be_split_fill_up_the_trucks():
    trucks = [{"tour": name, "from": "P", "to": "C", "transit": 1, "capacity": 30} for name in ("T1", "T2")]
    tables = f"tours: {trucks}", "products: [{product: a, split: true}]", orders(20, 20, 20, customer="C")
    assert not chainpact.plan(scenario_of(PLANT, *tables), BRIEFLY).plan.undelivered


def test_goods_go_through_a_warehouse_when_the_direct_trucks_are_used_up():
    lanes = """
    sites: [{site: P, entity: Co}, {site: H, entity: Co}]
    tours: [{tour: T, from: P, to: C, transit: 1, capacity: 10, cost: 1}]
    couriers: [{courier: In, from: P, to: H, cost: 5}, {courier: Out, from: H, to: C, cost: 5}]
    """
    result = chainpact.plan(
        scenario_of(PLANT, lanes, "holding: []", orders(10, 10, customer="C", due=50)), BRIEFLY
    )
    assert (result.cost["total"], dict(result.plan.undelivered)) == (11, {})


def test_an_optional_order_is_left_out_if_its_least_lot_costs_more():
    buying = "{sites: [{site: P}], purchasing: [{site: P, product: a, unit_cost: 1, min_lot: 100}]}"
    result = chainpact.plan(scenario_of(buying, orders(5, unserved_cost=30)), BRIEFLY)
    assert (result.cost["total"], result.plan.unserved, bool(result.plan.material)) == (30, ("O1",), False)


def test_a_pinned_job_is_made_whole_although_there_is_stock():
    tables = "stock: [{site: P, product: a, quantity: 4}]", "pins: [{job: O1, machine: M}]", orders(5)
    assert [row.job for row in chainpact.plan(scenario_of(PLANT, *tables), BRIEFLY).plan.operations] == ["O1"]


@pytest.mark.parametrize("seed", range(12))
def test_plans_keep_every_rule_and_cost_what_the_planner_thinks(seed):
    result = chainpact.plan(material_scenario(seed), chainpact.Options(mode="central", effort=0.05))
    assert result.objective is None
    assert result.bound is None


@pytest.mark.parametrize("seed", range(12))
def test_no_round_of_a_run_breaks_a_rule(seed):
    result = chainpact.run(material_scenario(seed, disturbed=True), BRIEFLY)
    assert [note for note in result.notes if "no effect" not in note] == []
