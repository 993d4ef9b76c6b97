"""Progress is fact: what it says about stock, portions, lots and warehouses."""

import contextlib

import pytest
from tables import scenario_of

from chainpact import InputError
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.problem.state import stated_situation
from chainpact.entity_models.verify import verify

BASE = """
now: 10
sites: [{site: P}, {site: Hub}]
components: [{product: a, component: b, quantity: 2}]
operations: [{site: P, product: a, machine: M, time: 8}]
purchasing: [{site: P, product: b, time: 1, unit_cost: 1}]
couriers:
  - {courier: K, from: P, to: C, transit: 1}
  - {courier: Truck, from: P, to: Hub, transit: 2}
  - {courier: V, from: Hub, to: C, transit: 1}
orders:
  - {order: A, product: a, quantity: 10, customer: C, due: 30}
  - {order: B, product: a, quantity: 5, customer: C, due: 30}
"""


def started(*texts):
    """The stated past, which the verifier must accept as it is."""
    scenario = scenario_of(BASE, *texts)
    plan = stated_situation(scenario).started
    assert verify(scenario, plan, roots=()).violations == ()
    return plan


def arrivals(plan):
    return {row.job: row.arrives for row in plan.jobs}


@pytest.mark.parametrize(
    ("quantity", "available", "lacking"),
    [(30, 0, [0, 0]), (25, 0, [0, 5]), (12, 0, [8, 10]), (30, 2, [20, 0]), (30, 10, [20, 10])],
)
def test_begun_work_took_the_stock_that_was_there_as_far_as_it_went(quantity, available, lacking):
    plan = started(
        f"stock: [{{site: P, product: b, quantity: {quantity}, available: {available}}}]",
        "progress: [{job: A, start: 1}, {job: B, start: 10}]",
    )
    assert plan.material.covers == {
        job: Cover("stock", "P", lacking=units) for job, units in zip(["A/b", "B/b"], lacking, strict=True)
    }
    assert (arrivals(plan)["A/b"], arrivals(plan)["B/b"]) == (1, 10)


def test_the_part_of_a_stage_that_has_not_begun_is_left_to_plan():
    stages = """
components: [{product: a, component: b}, {product: a, component: c, stage: 2}]
purchasing: [{site: P, product: b}, {site: P, product: c}]
operations: [{site: P, product: a, machine: M, time: 8}, {site: P, product: a, stage: 2, machine: N}]
"""
    assert set(started(stages, "progress: [{job: A, start: 1}]").material.covers) == {"A/b"}


@pytest.mark.parametrize(("via", "site"), [("K", "P"), ("V", "Hub")])
def test_a_shipment_without_work_came_from_the_stock_where_its_transport_leaves(via, site):
    stock = "stock: [{site: P, product: a, quantity: 10}, {site: Hub, product: a, quantity: 10}]"
    plan = started(stock, f"progress: [{{job: A, via: {via}, departs: 3}}]")
    assert (plan.material.covers, arrivals(plan)) == ({"A": Cover("stock", site)}, {"A": 4})


def test_a_running_job_stays_made_although_there_is_stock():
    plan = started("stock: [{site: P, product: a, quantity: 99}]", "progress: [{job: A, start: 5}]")
    assert "A" not in plan.material.covers
    assert [(row.job, row.finish) for row in plan.operations] == [("A", 13)]


def test_a_part_delivery_leaves_the_rest_as_a_portion_to_plan():
    plan = started("progress: [{job: A/#1, quantity: 6, via: K, departs: 3}]")
    assert plan.material.covers["A"] == Cover("split", "C", quantities=(6, 4))
    assert arrivals(plan) == {"A/#1": 4}


def test_an_order_has_arrived_with_its_last_stated_portion():
    rows = "{job: A/#1, quantity: 6, via: K, departs: 3}, "
    rows += "{job: A/#2, quantity: 4, start: 0, via: K, departs: 9}"
    assert arrivals(started(f"progress: [{rows}]")) == {"A": 10, "A/#1": 4, "A/#2": 10, "A/#2/b": 0}


def test_the_rest_of_a_part_of_begun_work_came_from_stock():
    couriers = "couriers: [{courier: Up, from: Hub, to: P, transit: 1}, {courier: K, from: P, to: C}]"
    plan = started(
        couriers, "progress: [{job: A, start: 5}, {job: A/b/#1, quantity: 15, via: Up, departs: 1}]"
    )
    assert arrivals(plan) == {"A": None, "A/b": 5, "A/b/#1": 2, "A/b/#2": 5}


def test_a_run_for_stock_is_a_lot_that_later_shipments_draw_on():
    rows = "{job: Run 7, product: a, quantity: 12, start: 0}, {job: A, via: K, departs: 9}"
    plan = started(f"progress: [{rows}, {{job: B, via: K, departs: 9.5}}]")
    assert plan.material.lots == {"Run 7": Lot("P", "a", 12)}
    assert [plan.material.covers[job].lacking for job in ("A", "B", "Run 7/b")] == [0, 3, 24]


def test_goods_on_their_way_to_a_warehouse_pass_through_it():
    plan = started("progress: [{job: A/a, start: 0, via: Truck, departs: 9}]")
    assert plan.material.covers["A"] == Cover("transfer", "Hub")
    assert arrivals(plan) == {"A/a": 11, "A/a/b": 0}


def test_goods_that_are_only_in_stock_may_have_a_finish_as_in_format_1():
    tables = "stock: [{site: Hub, product: a, quantity: 10}]"
    plan = started(tables, "progress: [{job: A, finish: 2, via: V, departs: 3}]")
    assert [(row.site, row.finish) for row in plan.jobs] == [("Hub", 2)]


DEEP = """
components: [{product: a, component: b}, {product: b, component: c}]
operations:
  - {site: P, product: a, machine: M}
  - {site: P, product: b, machine: M}
  - {site: P, product: c, machine: M}
"""


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("{job: A/#1, start: 0}", "give each a quantity"),
        ("{job: A/#2, quantity: 1, start: 0}", "portions from 1"),
        ("{job: A, start: 0}, {job: A/#1, quantity: 1, start: 0}", "job itself no row"),
        ("{job: A/#1, quantity: 11, start: 0}", "add up to 11, but it has 10"),
        ("{job: A/#1, quantity: 1.5, start: 0}", "whole portions"),
        ("{job: A, quantity: 4, start: 0}", 'has 10 units, not 4.*"A/#1"'),
        ("{job: A, product: b, start: 0}", '"A" is "a"'),
        ("{job: Run, product: a, start: 0}", "needs a name without /, a quantity"),
        ("{job: Run, product: z, quantity: 1, start: 0}", "product"),
        ("{job: Run, product: a, quantity: 1, start: 0, via: K, departs: 9}", "run for stock"),
        ("{job: A, via: K, departs: 9}, {job: A/b, start: 0}", "its own work has none"),
        ("{job: A, start: 5}, {job: A/b/c, start: 0}", '"A/b" has not come'),
        ("{job: A, start: 5}, {job: A/a, start: 0, via: Truck, departs: 1}", "passes through a warehouse"),
        ("{job: A, via: V, departs: 2}, {job: A/a, start: 0}", '"A/a" has not left'),
        ("{job: A/a, start: 0, via: K, departs: 1}", '"K" cannot take "A/a"'),
        ("{job: A/#1, quantity: 1, start: 0}]\npins: [{job: A, site: P}", "Remove the pin"),
    ],
)
def test_rows_that_do_not_fit_the_orders_are_refused(rows, words):
    with pytest.raises(InputError, match=words):
        scenario_of(BASE, DEEP, f"progress: [{rows}]")


@pytest.mark.parametrize(
    ("statement", "is_refused"),
    [
        ("progress: [{job: A/b/c, start: 0}]", True),
        ("pins: [{job: A, machine: M}]", True),
        ("pins: [{job: A/b, site: P}]", True),
        ("pins: [{job: A, transport: K}]", True),
        ("pins: [{job: A, transport: K}]\nstock: [{site: P, product: a, quantity: 10}]", False),
        ("pins: [{job: A/b, site: P}]\noutsourcing: [{site: P, product: a}]", False),
        ("pins: [{job: B, machine: M}]", False),
        ("progress: [{job: A, start: 0}]", False),
    ],
)
def test_a_statement_may_not_keep_a_job_whole_that_no_lot_can_hold(statement, is_refused):
    with pytest.raises(InputError, match="no lot holds 10") if is_refused else contextlib.nullcontext():
        assert scenario_of(BASE, DEEP, "lots: [{site: P, product: a, max_lot: 10, multiple: 4}]", statement)
