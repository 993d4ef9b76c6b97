"""Stock, purchases, lots and portions while a given plan is carried out."""

import pytest
from tables import made, plan_of, scenario_of, taken

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.verify import verify
from chainpact.runs.simulation.execution.events import apply_event
from chainpact.runs.simulation.execution.floor import Floor

BASE = """
sites: [{site: A}]
operations: [{site: A, product: p, machine: M, time: 2}]
couriers: [{courier: Van, from: A, to: X, transit: 1}]
orders: [{order: O1, product: p, customer: X, due: 20, late_cost: 1}]
"""
TWO_ORDERS = """
orders: [{order: O1, product: p, customer: X, due: 20}, {order: O2, product: p, customer: X, due: 20}]
"""
BREAKDOWN = "events: [{at: 1, event: breakdown, site: A, machine: M, duration: 4}]"
LOT = "A lot 1"


def following(plan, *tables):
    scenario = scenario_of(BASE, *tables)
    return Floor(scenario, explode(scenario), 0.0).following(plan)


def carried_out(plan, *tables):
    """Each job's finish and arrival after the events. All that happens must pass the verifier."""
    floor = following(plan, *tables)
    for event in floor.scenario.events:
        floor = apply_event(floor.at(event.at), event)
    happened = floor.at(1000).standing
    assert verify(floor.scenario, happened, events=floor.events).violations == ()
    return {row.job: (row.finish, row.arrives) for row in happened.jobs}


def begun_at(floor, time):
    return {row.job for row in floor.at(time).started.jobs}


def shared_lot(second):
    covers = {"O1": Cover("lot", "A", lot=LOT), "O2": second}
    jobs = made(LOT, "A", ("M", 0, 2)), taken("O1", "A", 2, ("Van", 2, 3)), taken("O2", "A", 2, ("Van", 4, 5))
    return plan_of(*jobs, covers=covers, lots={LOT: Lot("A", "p", 2)})


@pytest.mark.parametrize("second", [Cover("lot", "A", lot=LOT), Cover("stock", "A", available=2)])
def test_a_late_lot_holds_up_its_takers_and_those_who_were_given_its_surplus(second):
    times = carried_out(shared_lot(second), TWO_ORDERS, "lots: [{site: A, product: p}]", BREAKDOWN)
    assert times == {LOT: (6, 6), "O1": (6, 7), "O2": (6, 7)}


def test_goods_in_store_have_begun_only_once_they_leave():
    floor = following(shared_lot(Cover("lot", "A", lot=LOT)), TWO_ORDERS, "lots: [{site: A, product: p}]")
    assert [begun_at(floor, time) for time in (1, 3, 5)] == [{LOT}, {LOT, "O1"}, {LOT, "O1", "O2"}]
    later = floor.at(3)
    assert later.started.material.covers.keys() == {"O1"}
    assert [(row.job, row.finish) for row in later.ahead.jobs] == [("O2", 3)]


def test_a_part_from_stock_is_free_until_its_parent_starts():
    tables = "components: [{product: p, component: q}]\nstock: [{site: A, product: q, quantity: 1}]"
    jobs = taken("O1/q", "A", 0), made("O1", "A", ("M", 5, 7), trip=("Van", 7, 8))
    floor = following(plan_of(*jobs, covers={"O1/q": Cover("stock", "A")}), tables)
    assert [begun_at(floor, time) for time in (4, 6)] == [set(), {"O1", "O1/q"}]
    assert begun_at(floor.at(4), 6) == {"O1", "O1/q"}


def test_a_purchase_has_begun_once_it_is_ordered():
    plan = plan_of(taken("O1", "A", 9, ("Van", 9, 10)), covers={"O1": Cover("purchase", "A")})
    floor = following(plan, "purchasing: [{site: A, product: p, time: 6}]")
    assert [begun_at(floor, time) for time in (2, 4)] == [set(), {"O1"}]


def test_a_late_part_for_the_second_stage_lets_the_first_go_ahead():
    tables = """
components: [{product: p, component: q, stage: 2}]
operations:
  - {site: A, product: q, machine: M, time: 4}
  - {site: A, product: p, machine: N, time: 2}
  - {site: A, product: p, stage: 2, machine: N, time: 2}
"""
    plan = plan_of(
        made("O1/q", "A", ("M", 0, 4)), made("O1", "A", ("N", 2, 4), ("N", 4, 6), trip=("Van", 6, 7))
    )
    floor = following(plan, tables, BREAKDOWN)
    ahead = apply_event(floor.at(1), floor.scenario.events[0]).ahead
    assert [(row.start, row.finish) for row in ahead.operations] == [(2, 4), (8, 10)]


def test_an_order_in_portions_arrives_with_the_last():
    tables = """
stock: [{site: A, product: p, quantity: 1}]
orders: [{order: O1, product: p, quantity: 2, customer: X, due: 20}]
"""
    covers = {"O1": Cover("split", "X", quantities=(1, 1)), "O1/#1": Cover("stock", "A")}
    portions = taken("O1/#1", "A", 3, ("Van", 3, 4)), made("O1/#2", "A", ("M", 0, 2), trip=("Van", 2, 3))
    plan = plan_of(taken("O1", "X", 4), *portions, covers=covers)
    assert carried_out(plan, tables, BREAKDOWN) == {"O1": (7, 7), "O1/#1": (3, 4), "O1/#2": (6, 7)}
