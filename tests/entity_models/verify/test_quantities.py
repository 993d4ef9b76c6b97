"""Stock, purchases, lots, split loads and warehouses: what each costs, and each way to break its rules."""

import math
import random
from dataclasses import replace

import pytest
from tables import bought, made, plan_of, scenario_of, taken

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.domain.plan import Agreement, Route
from chainpact.entity_models.verify import verify

BASE = """
sites: [{site: P}, {site: Hub}]
operations: [{site: P, product: a, machine: M, time: 2, cost: 100, unit_cost: 1}]
holding: [{site: P, cost: 1}]
couriers: [{courier: K, from: P, to: C, transit: 1, cost: 10}]
orders: [{order: A, product: a, quantity: 10, customer: C, due: 10, late_cost: 1}]
"""
TWO_ORDERS = """
orders:
  - {order: A, product: a, quantity: 10, customer: C, due: 10, late_cost: 1}
  - {order: B, product: a, quantity: 5, customer: C, due: 20, late_cost: 1}
"""
PARTS = """
components: [{product: a, component: b, quantity: 2}]
purchasing: [{site: P, product: b, time: 1, unit_cost: 3}]
"""
TOURS = """
couriers: []
tours:
  - {tour: T1, from: P, to: C, transit: 1, capacity: %s, cost: 7}
  - {tour: T2, from: P, to: C, transit: 1, capacity: 6, cost: 7}
"""
HUB = (
    "couriers: [{courier: K, from: P, to: Hub, transit: 1, cost: 4}, {courier: V, from: Hub, to: C, cost: 2}]"
)
STOCK, BUY, FROM_LOT = Cover("stock", "P"), Cover("purchase", "P"), Cover("lot", lot="L")


def scenario(*texts):
    """Some of these would not pass the input checks, which the verifier must not rely on."""
    return scenario_of(BASE, *texts, checked=False)


def stock(*rows):
    cells = (f"{{site: P, product: a, quantity: {units}, available: {at}}}" for units, at in rows)
    return f"stock: [{', '.join(cells)}]"


def lots(limits=""):
    return f"lots: [{{site: P, product: a, {limits}}}]"


def sent(job, at, via="K"):
    return taken(job, "P", at, (via, at, at + 1))


def split(*quantities, place="C"):
    return Cover("split", place, quantities=quantities)


def judged(case, plan, **options):
    return verify(case, plan, events=case.events, **options)


def costs(case, plan, **options):
    verdict = judged(case, plan, **options)
    assert verdict.violations == ()
    assert sum(verdict.entity_costs.values()) == pytest.approx(verdict.cost["total"])
    return {kind: pytest.approx(cost) for kind, cost in verdict.cost.items() if cost and kind != "total"}


def broken(case, plan, **options):
    return {violation.rule for violation in judged(case, plan, **options).violations}


def from_stock(at=4):
    return plan_of(sent("A", at), covers={"A": STOCK})


def part_made(quantities=(6, 4), complete=6, place="C"):
    portions = sent("A/#1", 0), made("A/#2", "P", ("M", 3, 5), trip=("K", 5, 6))
    covers = {"A": split(*quantities, place=place), "A/#1": STOCK}
    return plan_of(taken("A", place, complete), *portions, covers=covers)


def shared_lot(quantity=15, first=2, second=2, product="a"):
    rows = made("L", "P", ("M", 0, 2)), sent("A", first), sent("B", second)
    return plan_of(*rows, covers={"A": FROM_LOT, "B": FROM_LOT}, lots={"L": Lot("P", product, quantity)})


def on_two_tours(cover=FROM_LOT, quantity=10):
    rows = [taken("A", "C", 3), sent("A/#1", 2, "T1"), sent("A/#2", 2, "T2")]
    covers = {"A": split(6, 4), "A/#1": cover, "A/#2": cover}
    if cover is not FROM_LOT:
        return plan_of(*rows, covers=covers)
    return plan_of(*rows, made("L", "P", ("M", 0, 2)), covers=covers, lots={"L": Lot("P", "a", quantity)})


def in_two_pieces():
    first = made("A/#1", "P", ("M", 0, 2), trip=("K", 2, 3))
    second = made("A/#2", "P", ("M", 2, 4), trip=("K", 4, 5))
    return plan_of(taken("A", "C", 5), first, second, covers={"A": split(6, 4)})


def purchased(finish=3, supplier=None):
    return plan_of(sent("A", finish), covers={"A": replace(BUY, supplier=supplier)})


def through_hub(passes=3):
    rows = made("A/a", "P", ("M", 0, 2), trip=("K", 2, 3)), taken("A", "Hub", passes, ("V", 5, 5))
    return plan_of(*rows, covers={"A": Cover("transfer", "Hub")})


def purchasing(columns=""):
    return f"purchasing: [{{site: P, product: a, time: 3, cost: 25, unit_cost: 2, {columns}}}]"


WHOLE = plan_of(made("A", "P", ("M", 0, 2), trip=("K", 2, 3)))
BOTH_FROM_STOCK = plan_of(sent("A", 4), sent("B", 6), covers={"A": STOCK, "B": STOCK})
MAKES_AT_HUB = """
operations: [{site: P, product: a, machine: M, time: 2}, {site: Hub, product: z, machine: M}]
sites: [{site: P}, {site: Hub, warehouse: %s}]
"""
PIN = """
operations: [{site: P, product: a, machine: M, time: 2}, {site: P, product: a, machine: N, time: 2}]
pins: [{job: A, machine: %s}]
"""
# The rule, the tables under which the plan keeps it, those under which it breaks it, and the plan.
BROKEN_BY_TABLES = [
    ("stock", [stock((10, 0))], [stock((9, 0))], from_stock()),
    ("stock", [stock((10, 4))], [stock((10, 5))], from_stock()),
    ("stock", [stock((6, 0), (4, 4))], [stock((6, 0), (4, 5))], from_stock()),
    ("stock", [stock((10, 0))], ["stock: [{site: Hub, product: a, quantity: 10}]"], from_stock()),
    ("stock", [TWO_ORDERS, stock((15, 0))], [TWO_ORDERS, stock((14, 0))], BOTH_FROM_STOCK),
    ("now", [stock((10, 0)), "now: 4"], [stock((10, 0)), "now: 5"], from_stock()),
    ("purchase", [purchasing()], [], purchased()),
    ("purchase", [purchasing("supplier: X")], [purchasing("supplier: Y")], purchased(supplier="X")),
    ("lot_size", [purchasing("min_lot: 10")], [purchasing("min_lot: 11")], purchased()),
    ("lot_size", [purchasing("multiple: 2.5")], [purchasing("multiple: 4")], purchased()),
    ("lot_size", [lots("min_lot: 10")], [lots("min_lot: 11")], WHOLE),
    ("lot_size", [lots("max_lot: 10")], [lots("max_lot: 9")], WHOLE),
    ("lot_size", [TWO_ORDERS, lots("multiple: 5")], [TWO_ORDERS, lots("multiple: 10")], shared_lot()),
    ("lot", [TWO_ORDERS, lots()], [TWO_ORDERS], shared_lot()),
    ("lot", [TOURS % 6, lots()], [TOURS % 6], on_two_tours(quantity=12)),
    ("one_piece", [lots()], [], in_two_pieces()),
    ("split_load", [TOURS % 9], [TOURS % 10], on_two_tours()),
    ("split_load", [TOURS % 10, "products: [{product: a, split: true}]"], [TOURS % 10], on_two_tours()),
    ("split_load", [TOURS % 9, stock((10, 0))], [TOURS % 10, stock((10, 0))], on_two_tours(STOCK)),
    ("warehouse", [HUB, MAKES_AT_HUB % "true"], [HUB, MAKES_AT_HUB % "false"], through_hub()),
    ("pin", [TWO_ORDERS, lots(), PIN % "M"], [TWO_ORDERS, lots(), PIN % "N"], shared_lot()),
    ("pin", [stock((6, 0)), PIN % "M"], [stock((6, 0)), PIN % "N"], part_made()),
]
# The rule, the tables, a plan that keeps it, and one that breaks it.
BROKEN_BY_PLAN = [
    ("portions", [stock((9, 0))], part_made(), part_made((6, 3))),
    ("portions", [stock((9, 0))], part_made(), part_made((7, 4))),
    ("portions", [stock((9, 0))], part_made(), part_made((6.5, 3.5))),
    ("portions", [stock((11, 0))], part_made(), part_made((10, 0))),
    ("portions", [stock((9, 0))], part_made(), part_made(complete=1)),
    ("portions", [stock((9, 0))], part_made(), part_made(complete=7)),
    ("release", [purchasing()], purchased(), purchased(2)),
    ("lot", [TWO_ORDERS, lots()], shared_lot(), shared_lot(14)),
    ("lot", [TWO_ORDERS, lots()], shared_lot(), shared_lot(first=1)),
    ("components", [HUB], through_hub(), through_hub(2)),
    ("source", [stock((10, 0))], from_stock(), replace(WHOLE, material=from_stock().material)),
    ("site", [], WHOLE, replace(WHOLE, material=plan_of(covers={"A": Cover("make", "Hub")}).material)),
    ("unknown_job", [], WHOLE, replace(WHOLE, material=plan_of(covers={"Z": STOCK}).material)),
    ("lot", [], WHOLE, plan_of(sent("A", 2), covers={"A": FROM_LOT})),
    ("lot", [], WHOLE, replace(WHOLE, material=plan_of(lots={"A": Lot("P", "a", 10)}).material)),
]


@pytest.mark.parametrize(("rule", "good", "bad", "plan"), BROKEN_BY_TABLES)
def test_a_plan_is_held_to_the_tables(rule, good, bad, plan):
    assert broken(scenario(*good), plan) == set()
    assert broken(scenario(*bad), plan) == {rule}


@pytest.mark.parametrize(("rule", "tables", "good", "bad"), BROKEN_BY_PLAN)
def test_a_plan_that_does_not_add_up_is_refused(rule, tables, good, bad):
    assert broken(scenario(*tables), good) == set()
    assert broken(scenario(*tables), bad) == {rule}


def test_stock_is_held_from_when_it_is_there_and_what_is_left_until_the_last_due():
    # 6 x 4 and 4 x 3 until they are taken, and the other 5 from 1 to 10.
    assert costs(scenario(stock((6, 0), (9, 1))), from_stock()) == {"transport": 10, "holding": 24 + 12 + 45}


def test_the_moment_of_taking_costs_nothing():
    early = plan_of(taken("A", "P", 1, ("K", 4, 5)), covers={"A": STOCK})
    assert costs(scenario(stock((10, 0))), early) == {"transport": 10, "holding": 40}


def test_stock_that_comes_after_the_last_due_is_not_held():
    assert "holding" not in costs(scenario(stock((10, 11))), WHOLE)


def test_an_order_is_late_as_a_whole_with_its_last_portion_and_each_is_early_on_its_own():
    order = (
        "{order: A, product: a, quantity: 10, customer: C, due: 4, late_cost: 1, early_cost: 2, early_fee: 5}"
    )
    found = costs(scenario(stock((6, 0)), f"orders: [{order}]"), part_made())
    assert found == {"processing": 104, "transport": 20, "earliness": 6 * 3 * 2 + 5, "lateness": 10 * 2}


def test_no_portion_is_handed_over_before_its_order_opens():
    order = "orders: [{order: A, product: a, quantity: 10, customer: C, due: 10, opens: 2}]"
    assert broken(scenario(stock((6, 0)), order), part_made()) == {"opens"}


def test_purchasing_is_a_kind_of_cost_only_where_there_is_any():
    assert costs(scenario(purchasing()), purchased()) == {"purchasing": 45, "transport": 10}
    assert "purchasing" not in judged(scenario(purchasing()), WHOLE).cost


def test_a_purchase_in_working_time_waits_over_a_break():
    tables = purchasing("working_time: true"), "breaks: [{site: P, start: 1, end: 3}]"
    assert [broken(scenario(*tables), purchased(at)) for at in (5, 4)] == [set(), {"release"}]


def test_one_purchase_serves_several_orders():
    plan = plan_of(
        *(taken("L", "P", 3), sent("A", 3), sent("B", 5)),
        covers={"A": FROM_LOT, "B": FROM_LOT},
        lots={"L": Lot("P", "a", 20, "purchase")},
    )
    found = costs(scenario(TWO_ORDERS, purchasing("min_lot: 20")), plan)
    assert found == {"purchasing": 25 + 40, "transport": 20, "holding": 5 * 2 + 5 * 17}


@pytest.mark.parametrize(
    ("second", "expected"), [(2, {"transport": 10}), (3, {"transport": 20, "holding": 5})]
)
def test_a_lot_costs_once_and_so_does_a_courier_that_takes_its_portions_together(second, expected):
    assert costs(scenario(TWO_ORDERS, lots()), shared_lot(second=second)) == {"processing": 115, **expected}


def test_portions_for_two_places_take_two_couriers():
    tables = """
couriers:
  - {courier: K, from: P, to: C, transit: 1, cost: 10}
  - {courier: K, from: P, to: D, transit: 1, cost: 10}
"""
    case = scenario(TWO_ORDERS.replace("5, customer: C", "5, customer: D"), lots(), tables)
    assert costs(case, shared_lot())["transport"] == 20


def test_a_lot_of_another_product_serves_nothing():
    assert "lot" in broken(scenario(TWO_ORDERS, lots()), shared_lot(product="z"))


def with_surplus(*more, covers=None):
    rows = taken("A/b", "P", 1), made("L", "P", ("M", 1, 3)), sent("A", 3), *more
    covers = {"A": FROM_LOT, "A/b": BUY, "L/b": BUY} | (covers or {})
    return plan_of(*rows, covers=covers, lots={"L": Lot("P", "a", 15)})


def test_a_surplus_needs_parts_and_goes_to_stock():
    case = scenario(PARTS, lots("min_lot: 15"))
    # 30 parts wait for the lot's 2 hours, and 5 units from 3 to 10.
    expected = {"processing": 115, "purchasing": 90, "transport": 10, "holding": 60 + 35}
    assert costs(case, with_surplus(taken("L/b", "P", 1))) == expected
    assert broken(case, with_surplus()) == {"missing_job", "components"}


@pytest.mark.parametrize(("at", "rules"), [(3, set()), (2, {"stock"})])
def test_a_surplus_is_there_once_its_lot_is_finished(at, rules):
    plan = with_surplus(taken("L/b", "P", 1), sent("B", at), covers={"B": STOCK})
    assert broken(scenario(PARTS, TWO_ORDERS, lots()), plan) == rules


def test_a_load_that_is_too_large_is_made_once_and_leaves_on_two_tours():
    assert costs(scenario(TOURS % 6), on_two_tours()) == {"processing": 110, "transport": 14}


@pytest.mark.parametrize(("capacity", "rules"), [(6, set()), (10, {"split_load"})])
def test_two_vehicles_of_a_fleet_are_two_loads(capacity, rules):
    case = scenario(
        f"roads: [{{from: P, to: C, time: 1}}]\nfleets: [{{fleet: F, site: P, capacity: {capacity}}}]"
    )
    plan = on_two_tours()
    plan = replace(
        plan,
        jobs=tuple(replace(row, via="F") if row.via else row for row in plan.jobs),
        routes=tuple(Route("F", number, 2, ("C",), 4, (f"A/#{number}",)) for number in (1, 2)),
    )
    assert broken(case.model_copy(update={"couriers": ()}), plan) == rules


def test_goods_pay_the_holding_of_the_warehouse_while_they_lie_there():
    case = scenario(HUB, "holding: [{site: Hub, cost: 0.5}]")
    assert costs(case, through_hub(4)) == {"processing": 110, "transport": 6, "holding": 10}


def test_a_split_component_is_held_portion_by_portion_and_an_early_supplier_pays():
    case = scenario(
        """
components: [{product: a, component: b}]
stock: [{site: Hub, product: b, quantity: 6}, {site: Hub, product: b, quantity: 4, available: 2}]
couriers: [{courier: V, from: Hub, to: P}, {courier: K, from: P, to: C, transit: 1}]
"""
    )
    plan = plan_of(
        *(taken("A/b/#1", "Hub", 0, ("V", 0, 0)), taken("A/b/#2", "Hub", 2, ("V", 2, 2))),
        *(taken("A/b", "P", 2), made("A", "P", ("M", 2, 4), trip=("K", 4, 5))),
        covers={
            "A/b": split(6, 4, place="P"),
            "A/b/#1": Cover("stock", "Hub"),
            "A/b/#2": Cover("stock", "Hub", available=2),
        },
    )
    assert costs(case, plan)["holding"] == 6 * 4 + 4 * 2
    assert judged(case, plan, agreements=[Agreement("A/b", "Hub", "P", "P", 2)]).entity_costs["Hub"] == 12


STAGES = """
operations: [{site: P, product: a, machine: M, time: 2}, {site: P, product: a, stage: 3, machine: N, time: 1}]
purchasing: [{site: P, product: b, time: 1}]
components: [{product: a, component: b, stage: %s}]
"""


@pytest.mark.parametrize(
    ("stage", "arrives", "rules"),
    [(3, 3, set()), (2, 3, set()), (3, 4, {"components"}), (1, 3, {"components"}), (1, 1, set())],
)
def test_a_part_is_needed_when_its_stage_starts(stage, arrives, rules):
    plan = plan_of(
        taken("A/b", "P", arrives),
        made("A", "P", ("M", 1, 3), ("N", 3, 4), trip=("K", 4, 5)),
        covers={"A/b": BUY},
    )
    plan = replace(plan, operations=(plan.operations[0], replace(plan.operations[1], stage=3)))
    assert broken(scenario(STAGES % stage), plan) == rules


def cancelled(at):
    return f"events: [{{at: {at}, event: order_cancelled, order: A}}]"


@pytest.mark.parametrize(("at", "rules"), [(4, set()), (3, {"stock"})])
def test_what_a_cancelled_order_has_made_is_stock_from_then_on(at, rules):
    left = made("A", "P", ("M", 0, 2), trip=(None, None, None))
    case, plan = scenario(TWO_ORDERS, cancelled(4)), plan_of(left, sent("B", at), covers={"B": STOCK})
    assert broken(case, plan) == rules
    assert rules or costs(case, plan)["holding"] == 10 * 2 + 5 * 16


@pytest.mark.parametrize(("is_begun", "rules"), [(False, set()), (True, {"stock"})])
def test_a_part_that_a_cancelled_order_has_consumed_is_gone(is_begun, rules):
    begun = made("A", "P", ("M", 1, 3), trip=(None, None, None)) if is_begun else []
    rows = taken("A/b", "P", 1), begun, taken("B/b", "P", 4), made("B", "P", ("M", 4, 6), trip=("K", 6, 7))
    plan = plan_of(*rows, covers={"A/b": BUY, "B/b": STOCK})
    assert broken(scenario(PARTS, TWO_ORDERS, cancelled(2)), plan) == rules


def test_a_part_is_held_until_its_job_finishes_even_if_the_order_is_cancelled_meanwhile():
    rows = taken("A/b", "P", 1), made("A", "P", ("M", 1, 3), trip=(None, None, None))
    # 20 parts for 2 hours, and 10 units from 3 to 10.
    assert costs(scenario(PARTS, cancelled(2)), plan_of(*rows, covers={"A/b": BUY}))["holding"] == 40 + 70


def test_a_lot_that_is_finished_is_not_given_up():
    assert broken(scenario(TWO_ORDERS, lots()), replace(shared_lot(), undelivered={"L": 0})) == {
        "undelivered"
    }


def test_a_lot_goes_on_without_a_cancelled_order_whose_share_becomes_stock():
    rows = taken("A/b", "P", 3), taken("B/b", "P", 3), made("L", "P", ("M", 3, 5)), sent("B", 5)
    covers = {"A": FROM_LOT, "B": FROM_LOT, "A/b": BUY, "B/b": BUY}
    plan = plan_of(*rows, covers=covers, lots={"L": Lot("P", "a", 15)})
    case = scenario(PARTS, TWO_ORDERS, lots(), cancelled(1))
    assert costs(case, plan)["holding"] == 30 * 2 + 10 * 15
    assert "missing_job" in broken(case, replace(plan, jobs=plan.jobs[1:]))


def test_the_parts_of_a_dissolved_lot_become_stock():
    rows = taken("L/b", "P", 1), taken("A/b", "P", 2), made("A", "P", ("M", 2, 4), trip=("K", 4, 5))
    plan = plan_of(*rows, covers={"L/b": BUY, "A/b": STOCK}, lots={"L": Lot("P", "a", 10)})
    case = scenario(PARTS, lots("min_lot: 10"))
    assert broken(case, plan) == {"stock"}
    assert costs(case, replace(plan, undelivered={"L": 2}))["holding"] == 20 * 3


BEGUN = "now: 5\nprogress: [{job: A, start: 4}]"


def begun(*rows, covers=None):
    second = taken("B/b", "P", 6), made("B", "P", ("M", 6, 8), trip=("K", 8, 9))
    first = made("A", "P", ("M", 4, 6), trip=("K", 6, 7))
    return plan_of(first, *second, *rows, covers={"B/b": STOCK} | (covers or {}))


@pytest.mark.parametrize("has_row", [False, True])
@pytest.mark.parametrize(
    ("rows", "rules"),
    [([(30, 0)], set()), ([(29, 0)], {"stock"}), ([(3, 0), (10, 5)], set()), ([(10, 4.5)], set())],
)
def test_begun_work_took_its_parts_from_the_stock_that_was_there_as_far_as_it_went(has_row, rows, rules):
    case = scenario(PARTS, TWO_ORDERS, BEGUN, stock(*rows).replace("product: a", "product: b"))
    plan = begun(taken("A/b", "P", 4), covers={"A/b": STOCK}) if has_row else begun()
    assert broken(case, plan) == rules
    assert judged(case, plan).cost == judged(case, begun()).cost


def test_the_part_of_begun_work_is_not_bought_again():
    case = scenario(PARTS, TWO_ORDERS, BEGUN, "stock: [{site: P, product: b, quantity: 30}]")
    assert broken(case, begun(taken("A/b", "P", 4), covers={"A/b": BUY})) == {"progress"}


def test_a_stage_that_has_not_begun_still_needs_its_part():
    case = scenario((STAGES % 3).replace("stage: 3", "stage: 2"), BEGUN)
    plan = plan_of(made("A", "P", ("M", 4, 6), ("N", 6, 7), trip=("K", 7, 8)))
    assert broken(case, plan) == {"missing_job", "components"}


def test_a_running_job_stays_made():
    assert broken(scenario(BEGUN, stock((10, 0))), from_stock(6)) == {"progress"}


@pytest.mark.parametrize(("rows", "rules"), [([(15, 0)], set()), ([(14, 0)], {"stock"}), ([(5, 5)], set())])
def test_a_shipment_without_work_took_the_stock(rows, rules):
    case = scenario(TWO_ORDERS, "now: 5\nprogress: [{job: A, via: K, departs: 4}]", stock(*rows))
    assert broken(case, BOTH_FROM_STOCK) == rules


@pytest.mark.parametrize(
    ("tables", "cover", "is_sure"),
    [
        (["operations: []", purchasing("min_lot: 50")], None, True),
        (["operations: []", stock((10, 0))], STOCK, False),
        ([lots("min_lot: 5")], None, True),
        ([lots("min_lot: 50")], None, False),
        ([HUB], Cover("transfer", "Hub"), True),
        ([HUB], Cover("transfer", "P"), False),
        (["components: [{product: a, component: b}]"], FROM_LOT, False),
    ],
)
def test_an_order_may_be_given_up_unless_it_can_surely_be_delivered(tables, cover, is_sure):
    plan = plan_of(undelivered={"A": 0}, covers=cover and {"A": cover})
    assert broken(scenario(*tables), plan) == ({"undelivered"} if is_sure else set())


def test_an_order_whose_goods_are_tied_to_a_warehouse_may_be_given_up():
    case = scenario(purchasing(), "couriers: [{courier: K, from: P, to: C}]")
    left = made("A/a", "P", ("M", 0, 2), trip=(None, None, None))
    assert broken(case, plan_of(left, undelivered={"A": 3}, covers={"A": Cover("transfer", "Hub")})) == set()


def test_a_company_counts_what_it_buys_from_another_like_any_arrival():
    case = scenario(PARTS, TWO_ORDERS)
    plan = plan_of(taken("B/b", "P", 3), made("B", "P", ("M", 3, 5), trip=("K", 5, 6)), covers={"B/b": STOCK})
    own = {"jobs": explode(case, plan.material), "roots": ["B"], "bought": {"A/b": ("P", 1)}}
    assert broken(case, plan, **own) == {"stock"}
    freed = replace(plan, undelivered={"A": 2})
    # All 20 wait from 1: half of them until B is finished, and the rest until the last due.
    assert judged(case, freed, **own).cost["holding"] == 10 * 4 + 10 * 19
    assert "stock" not in broken(case, freed, **own)
    late = {"jobs": explode(case), "roots": ["A"], "bought": {"A/b": ("P", 1)}}
    assert broken(case, WHOLE, **late) == {"components"}


def test_the_past_excuses_no_wrong_portions_of_the_future():
    case, plan = scenario(stock((9, 0))), part_made((6, 3))
    assert broken(case, plan, past=plan_of(), jobs=explode(case, plan.material)) == {"portions"}


def test_no_material_however_wrong_raises():
    rng = random.Random(1)
    case = scenario(PARTS, TWO_ORDERS, lots(), stock((9, 0)), cancelled(3), BEGUN)
    jobs = ["A", "B", "L", "A/b", "A/a", "A/#1", "A/#2", "L/b", "A/#1/b", "A/b/#1", "?"]
    places, numbers = ["P", "P", "Hub", "C", "?"], [0, -1, 4, 6, 10, 0.5, 1e308, math.inf, math.nan]
    sources = ["make", "stock", "purchase", "lot", "transfer", "split", "?"]
    pick = rng.choice
    for _ in range(400):
        covers = {
            job: Cover(
                *(pick(sources), pick([*places, None]), pick([None, "?"]), pick([*jobs, "L", None])),
                quantities=tuple(rng.choices(numbers, k=rng.randrange(3))),
            )
            for job in rng.sample(jobs, 6)
        }
        batches = {
            pick([*jobs, "L"] + ["L"] * 9): Lot(pick(places), pick("ab?"), pick(numbers), pick(sources))
        }
        rows = [
            pick([made(job, site, ("M", 1, 3)), bought(job, site, 2), taken(job, site, 2, ("K", 2, 3))])
            for job, site in zip(jobs, rng.choices(places, k=len(jobs)), strict=True)
        ]
        plan = plan_of(*rows, covers=covers, lots=batches, undelivered={pick(jobs): 1}, unserved=[pick(jobs)])
        assert not judged(case, plan, agreements=[Agreement(pick(jobs), "P", "Hub", "Hub", 9)]).valid
