"""What begun work, sent parts and standing call-offs leave to choose. Each cost is worked out by hand."""

import pytest
from tables import scenario_of

import chainpact

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
each_mode = pytest.mark.parametrize("mode", ["central", "upstream", "negotiated"])


def run(mode, *tables):
    result = chainpact.run(scenario_of(*tables), chainpact.Options(mode, "search", effort=0.02))
    assert not [note for note in result.notes if "broke the rules" in note]
    return result


def orders(*rows, **cells):
    usual = {"product": "bike", "customer": "C", "due": 20, "late_cost": 1, **cells}
    return f"orders: {[{'order': f'O{number}', **usual, **row} for number, row in enumerate(rows, start=1)]}"


@each_mode
@pytest.mark.parametrize("owner", ["Co", "Supplier"])
def test_a_job_stays_at_the_site_that_its_part_has_left_for(mode, owner):
    tables = f"""
    now: 2
    sites: [{{site: S, entity: {owner}}}, {{site: A, entity: Co}}, {{site: B, entity: Co}}]
    components: [{{product: bike, component: frame}}]
    operations:
      - {{site: S, product: frame, machine: M, time: 1}}
      - {{site: A, product: bike, machine: M, time: 1, cost: 50}}
      - {{site: B, product: bike, machine: M, time: 1, cost: 1}}
    lots: [{{site: B, product: bike, max_lot: 5}}]
    couriers:
      - {{courier: SA, from: S, to: A, transit: 3}}
      - {{courier: SB, from: S, to: B, transit: 3}}
      - {{courier: AC, from: A, to: C, transit: 1}}
      - {{courier: BC, from: B, to: C, transit: 1}}
    progress: [{{job: O1/frame, start: 0, finish: 1}}, {{job: O1/frame, via: SA, departs: 1}}]
    """
    assert run(mode, tables, orders({})).cost["total"] == pytest.approx(50)


TWO_SMALL_TRUCKS = """
tours:
  - {tour: T1, from: A, to: C, transit: 1, capacity: 3}
  - {tour: T2, from: A, to: C, transit: 1, capacity: 3}
"""


@each_mode
@pytest.mark.parametrize("machines", ["[]", "[{site: A, product: bike, machine: M, time: 1, cost: 9}]"])
def test_an_outsourced_load_that_is_cut_for_its_trucks_is_paid_for_once(mode, machines):
    tables = f"operations: {machines}", "outsourcing: [{site: A, product: bike, time: 1, cost: 7}]"
    result = run(mode, *tables, TWO_SMALL_TRUCKS, orders({"quantity": 5}))
    assert (result.cost["total"], result.plan.undelivered) == (pytest.approx(7), {})


@each_mode
def test_a_finished_load_stays_with_its_order_when_its_trucks_change(mode):
    tables = """
    operations: [{site: A, product: bike, machine: M, time: 1, cost: 9}]
    downtime: [{site: A, machine: M, start: 2, end: 90}]
    products: [{product: bike, split: true}]
    couriers: [{courier: V, from: A, to: C, transit: 1, cost: 4}]
    events: [{at: 5, event: cancellation, transport: T1}, {at: 5, event: cancellation, transport: T2}]
    replan_on_event: true
    """
    result = run(mode, tables, TWO_SMALL_TRUCKS, orders({"quantity": 5}, early_cost=9))
    assert result.cost["total"] == pytest.approx(9 + 4)


SUPPLIED_LOTS = """
components: [{product: bike, component: frame}]
operations:
  - {site: S, product: frame, machine: M, time: 1, unit_cost: 3}
  - {site: A, product: bike, machine: M, time: 1, cost: 10}
couriers: [{courier: In, from: S, to: A, transit: 1}, {courier: Out, from: A, to: C, transit: 1}]
replan_on_event: true
"""


@each_mode
def test_a_frozen_job_gets_a_new_lot_when_the_other_order_in_its_lot_is_cancelled(mode):
    tables = """
    frozen: 30
    lots: [{site: A, product: bike, min_lot: 2}]
    downtime: [{site: S, machine: M, start: 4, end: 20}, {site: A, machine: M, start: 0, end: 12}]
    holding: [{site: S, cost: 1}]
    events: [{at: 10, event: order_cancelled, order: O2}]
    """
    result = run(mode, SUPPLIED_LOTS, tables, orders({}, {}, early_cost=1))
    assert result.cost["total"] == pytest.approx(10 + 2 * 3)


@each_mode
def test_a_lot_that_has_begun_goes_on_without_the_later_parts_of_a_cancelled_order(mode):
    tables = """
    components: [{product: bike, component: frame, stage: 2}]
    operations:
      - {site: S, product: frame, machine: M, time: 1, unit_cost: 3}
      - {site: A, product: bike, stage: 1, machine: M, time: 15, cost: 10}
      - {site: A, product: bike, stage: 2, machine: N, time: 1}
    lots: [{site: A, product: bike}]
    downtime: [{site: S, machine: M, start: 0, end: 10}]
    events: [{at: 8, event: order_cancelled, order: O2}]
    """
    result = run(mode, SUPPLIED_LOTS, tables, orders({}, {}, {"placed": 30, "due": 60}))
    # The second unit of the first lot has no frame, so O3 needs a lot of its own.
    assert result.cost["total"] == pytest.approx(2 * (10 + 3))


@each_mode
def test_an_order_waits_for_an_open_purchase_that_is_delayed(mode):
    tables = """
    stock: [{site: A, product: bike, quantity: 1, available: 19}]
    events: [{at: 5, event: supply_delay, site: A, product: bike, duration: 3}]
    """
    assert run(mode, SUPPLIED_LOTS, tables, orders({})).cost["total"] == pytest.approx(3)


@each_mode
def test_an_order_whose_pinned_part_cannot_come_is_given_up_although_it_could_be_bought(mode):
    tables = """
    purchasing: [{site: A, product: bike, time: 1}]
    pins: [{job: O1/frame, site: S}]
    events: [{at: 0, event: cancellation, transport: In}]
    """
    assert list(run(mode, SUPPLIED_LOTS, tables, orders({})).plan.undelivered) == ["O1"]


@each_mode
def test_an_order_in_a_lot_is_cut_down_while_its_supplier_is_at_work(mode):
    tables = """
    lots: [{site: A, product: bike}]
    downtime: [{site: S, machine: M, start: 3, end: 90}]
    holding: [{site: A, cost: 0.001}]
    events: [{at: 5, event: quantity_change, order: O2, quantity: 1}]
    """
    result = run(mode, SUPPLIED_LOTS, tables, orders({}, {"quantity": 2}, early_cost=1))
    assert result.cost["total"] == pytest.approx(10 + 3 * 3, abs=0.1)


def test_the_depot_whose_portion_arrives_last_pays_for_the_lateness():
    tables = """
    sites: [{site: N}, {site: S}]
    holding: [{site: N, cost: 1}, {site: S, cost: 1}]
    stock: [{site: N, product: bike, quantity: 1}, {site: S, product: bike, quantity: 1}]
    couriers: [{courier: VN, from: N, to: C, transit: NORTH}, {courier: VS, from: S, to: C, transit: SOUTH}]
    """
    for north, south, costs in ("1", "23", [0, 6]), ("23", "1", [6, 0]):
        lanes = tables.replace("NORTH", north).replace("SOUTH", south)
        result = run("central", lanes, orders({"quantity": 2}))
        assert [row.cost for row in result.entities] == pytest.approx(costs)


@each_mode
def test_a_part_that_has_spoiled_on_the_way_goes_into_no_other_order(mode):
    tables = """
    products: [{product: frame, shelf_life: 2}]
    holding: [{site: A, cost: 1}, {site: S, cost: 1}]
    events: [{at: 17.5, event: delay, transport: In, duration: 5}]
    """
    result = run(mode, SUPPLIED_LOTS, tables, orders({}, {"placed": 25, "due": 40}, early_cost=1))
    assert (list(result.plan.undelivered), result.cost["processing"]) == (["O1"], 2 * 3 + 10)


def test_an_optional_order_is_not_dropped_from_a_lot_that_must_stay_and_needs_its_parts():
    tables = """
    frozen: 9
    sites: [{site: A}]
    components: [{product: bike, component: bell}]
    operations:
      - {site: A, product: bike, stage: 1, machine: M, time: 4, cost: 50}
      - {site: A, product: bike, stage: 2, machine: N, time: 1}
      - {site: A, product: bell, machine: B, time: 1}
    lots: [{site: A, product: bike, max_lot: 5}]
    holding: [{site: A, cost: 0.1}]
    events: [{at: 0.5, event: breakdown, site: A, machine: N, duration: 20}]
    replan_on_event: true
    """
    result = run("central", tables, orders({}, {"late_cost": 10, "unserved_cost": 60}, customer="A", due=7))
    assert (result.plan.unserved, result.cost["lateness"]) == ((), pytest.approx(11 * 14.5))
