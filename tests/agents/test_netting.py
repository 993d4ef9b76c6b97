"""Stock, purchases, lots and warehouses, where each company decides on its own."""

from pathlib import Path

import pytest
from small_chains import bikes, courier, hold, makes, order

import chainpact

MODES = ["negotiated", "upstream"]
VANS = [courier("Van", "Dresden", "Berlin", cost=0), courier("Truck", "Kassel", "Dresden", cost=0)]


def chain(more=None, **changes):
    """Couriers are free, nothing is held, and a frame costs 3 and a bike 2 for each unit."""
    operations = [
        makes("Kassel", "frame", 2, 0, "welder") | {"unit_cost": 3},
        makes("Dresden", "bike", 1, 0) | {"unit_cost": 2},
    ]
    plain = {"operations": operations, "tours": [], "couriers": VANS, "holding": []}
    return bikes(more, **plain | {"orders": [order("O1", 20, quantity=20)]} | changes)


def stock(site, product, quantity):
    return {"site": site, "product": product, "quantity": quantity}


def called_off(held):
    return [call.call_off.quantity for each in held.messages("request") for call in each.body.calls]


@pytest.mark.parametrize("mode", MODES)
def test_a_buyer_calls_off_only_what_its_stock_leaves_and_its_supplier_nets_again(mode):
    held = hold(chain(stock=[stock("Dresden", "frame", 12), stock("Kassel", "frame", 5)]), mode=mode)
    assert called_off(held)[0] == 8
    assert held.cost == pytest.approx(20 * 2 + 3 * 3)


@pytest.mark.parametrize("mode", MODES)
def test_the_surplus_of_a_lot_needs_parts_from_the_supplier(mode):
    held = hold(chain(lots=[{"site": "Dresden", "product": "bike", "min_lot": 50}]), mode=mode)
    assert sorted(called_off(held)[:2]) == [20, 30]
    assert held.cost == pytest.approx(50 * 2 + 50 * 3)


@pytest.mark.parametrize("mode", MODES)
def test_goods_pass_through_another_companys_warehouse(mode):
    lanes = [VANS[0], courier("In", "Kassel", "Hub", cost=4), courier("Out", "Hub", "Dresden", cost=7)]
    held = hold(chain({"sites": [{"site": "Hub"}]}, couriers=lanes), mode=mode)
    assert held.cost == pytest.approx(100 + 4 + 7)
    assert {(row.supplier, row.buyer) for row in held.outcome.agreements} == {
        ("Kassel", "Hub"),
        ("Hub", "Dresden"),
    }


@pytest.mark.parametrize("mode", MODES)
def test_a_supplier_whose_stock_runs_out_refuses_and_its_rival_delivers(mode):
    depot = {"sites": [{"site": "Depot"}], "couriers": [courier("Shelf", "Depot", "Dresden", cost=0)]}
    orders = [order("O1", 20, quantity=10), order("O2", 30, quantity=10)]
    held = hold(chain(depot, stock=[stock("Depot", "frame", 10)], orders=orders), mode=mode)
    assert sorted(row.supplier for row in held.outcome.agreements) == ["Depot", "Kassel"]
    assert held.cost == pytest.approx(20 * 2 + 10 * 3)


def test_a_buyer_bundles_its_lots_so_that_its_supplier_makes_one_run():
    # Alone, Dresden makes each bike just in time, and a frame waits 10 hours at Kassel: 100 + 2 x 5 + 10.
    # One run of both bikes saves 5 and the frame's wait, for a bike's wait of 12.
    operations = [makes("Kassel", "frame", 0, 100, "welder"), makes("Dresden", "bike", 0, 5)]
    scenario = chain(
        operations=operations,
        lots=[{"site": row["site"], "product": row["product"]} for row in operations],
        holding=[{"site": site, "product": "frame", "cost": 1} for site in ("Kassel", "Dresden")]
        + [{"site": "Dresden", "product": "bike", "cost": 1.2}],
        orders=[order(f"O{due}", due, early_cost=100) for due in (20, 30)],
    )
    assert hold(scenario, mode="upstream").cost == pytest.approx(120)
    assert hold(scenario, effort=3).cost == pytest.approx(117)


def test_the_first_waves_bring_five_companies_lots_near_the_proven_optimum():
    scenario = chainpact.load_scenario(Path(__file__).parents[1] / "cases/lot_sizing/general-16x5x12-s4.yaml")
    result, optimum = chainpact.plan(scenario, chainpact.Options(effort=0.15)), 16373.08
    assert result.waves[0].cost > 1.04 * optimum
    assert result.cost["total"] < 1.02 * optimum


@pytest.mark.parametrize("mode", MODES)
def test_a_buyer_uses_the_parts_that_came_for_a_cancelled_order(mode):
    scenario = chain(
        {"downtime": [{"site": "Dresden", "machine": "line", "start": 3, "end": 9}]},
        orders=[order("O1", 11, early_cost=0, release=0), order("O2", 30, placed=9)],
        holding=[{"site": "Kassel", "cost": 5}],
        shifts=[{"site": "Kassel", "opens": 0, "closes": 4}],
        events=[{"at": 8, "event": "order_cancelled", "order": "O1"}],
        replan_on_event=True,
    )
    result = chainpact.run(scenario, chainpact.Options(mode, "search", effort=0.2))
    assert result.cost["processing"] == pytest.approx(3 + 2)


def test_a_component_for_a_later_stage_is_asked_for_when_that_stage_starts():
    stages = [
        makes("Dresden", "bike", 6, 0, "bench") | {"stage": 1},
        makes("Dresden", "bike", 1, 0) | {"stage": 2},
    ]
    scenario = chain(
        operations=[makes("Kassel", "frame", 2, 0, "welder"), *stages],
        components=[{"product": "bike", "component": "frame", "stage": 2}],
        orders=[order("O1", 8)],
    )
    held = hold(scenario, mode="upstream")
    assert (held.dates["O1/frame"], held.cost) == pytest.approx((6, 0))


def test_stock_goes_to_the_order_that_the_supplier_cannot_serve_cheaply():
    # Quotes do not show that a frame for O2 misses the ship. So Dresden gives its bike to O1, which saves
    # it some holding, and the frame for O2 must come by express.
    scenario = chain(
        stock=[stock("Dresden", "bike", 1)],
        couriers=[VANS[0], courier("Express", "Kassel", "Dresden", cost=90)],
        timetable=[{"service": "Ship", "from": "Kassel", "to": "Dresden", "departs": 8, "arrives": 10}],
        holding=[{"site": "Dresden", "product": "bike", "cost": 0.1}],
        orders=[order("O1", 20, release=0), order("O2", 40, release=10)],
    )
    assert hold(scenario, mode="upstream").cost > 90
    assert hold(scenario, effort=3).cost < 10


@pytest.mark.parametrize("mode", [*MODES, "central"])
def test_stock_counted_at_now_does_not_wait_for_a_lot_that_is_between_two_stages(mode):
    """The count of 20 serves the order at once. The lot's 5 have 50 hours still to go."""
    drying = makes("Kassel", "frame", 50, 0, "kiln") | {"stage": 2}
    scenario = chain(
        {"operations": [drying]},
        now=4,
        lots=[{"site": "Kassel", "product": "frame"}],
        stock=[stock("Kassel", "frame", 20) | {"available": 4}],
        progress=[{"job": "Run 7", "product": "frame", "quantity": 5, "stage": 1, "start": 1, "finish": 3}],
    )
    assert chainpact.plan(scenario, chainpact.Options(mode, "search", effort=0.1)).cost["lateness"] == 0


@pytest.mark.parametrize("cancelled", ["O1", "O2"])
@pytest.mark.parametrize("mode", MODES)
def test_a_suppliers_lot_still_gets_its_parts_when_one_of_its_call_offs_is_withdrawn(mode, cancelled):
    mill = {
        "sites": [{"site": "Mill"}],
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [makes("Mill", "tube", 4, 0, "saw")],
        "couriers": [courier("Cart", "Mill", "Kassel", cost=0)],
    }
    scenario = chain(
        mill,
        lots=[{"site": "Kassel", "product": "frame", "min_lot": 50}],
        orders=[order(name, 30, quantity=10) for name in ("O1", "O2")],
        events=[{"at": 1, "event": "order_cancelled", "order": cancelled}],
    )
    result = chainpact.run(scenario, chainpact.Options(mode, "search", effort=0.05))
    assert result.cost["total"] == pytest.approx(50 * 3 + 10 * 2)
