"""What `advance` writes, and how the next round goes on from it."""

from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from combinations import MODES, trial_of
from combinations.next_week import advanced, assert_nothing_moves, corrected, moments, planned

import chainpact
from chainpact.io import scenario_to_data

# Frames are made 0-4 and 4-8 and go on T1 and T2. The bikes are made 6-7 and 10-11, and arrive at 8 and 12.
CHAIN = """
sites: [{site: S}, {site: A}]
components: [{product: bike, component: frame}, {product: bike, component: bell}]
operations:
  - {site: S, product: frame, machine: welder, time: 4}
  - {site: A, product: bike, machine: line, time: 1}
setups: [{site: A, from: cart, to: bike, time: 1}]
outsourcing: [{site: A, product: cart, time: 1}]
stock: [{site: A, product: bell, quantity: 5}]
tours:
  - {tour: T1, from: S, to: A, transit: 2, capacity: 1}
  - {tour: T2, from: S, to: A, transit: 2, capacity: 1}
couriers: [{courier: Van, from: A, to: C, transit: 1}, {courier: Taxi, from: S, to: A, transit: 2, cost: 9}]
orders:
  - {order: O1, product: bike, customer: C, due: 8, late_cost: 2}
  - {order: O2, product: bike, customer: C, due: 12, late_cost: 1}
pins: [{job: O1/frame, transport: T1}, {job: O2/frame, transport: T2}]
"""


def built(text, more=""):
    return chainpact.build_scenario(yaml.safe_load(text) | (yaml.safe_load(more) or {}), lambda message: None)


def edited(scenario, **tables):
    return chainpact.build_scenario(scenario_to_data(scenario) | tables, lambda message: None)


def changes(result, entity=None):
    rows = chainpact.tables(result, entity=entity)["changes"].itertuples()
    return {row.job: (row.was, row.date, row.why) for row in rows}


@pytest.fixture(scope="module")
def week():
    return planned(built(CHAIN), "negotiated")


def test_running_work_and_goods_on_the_road_are_progress(week):
    data = scenario_to_data(advanced(week, 5))
    frame = {"site": "S", "product": "frame", "quantity": 1}
    assert data["progress"] == [
        {"job": "O1/frame", **frame, "via": "T1", "departs": 4},
        {"job": "O2/frame", **frame, "stage": 1, "machine": "welder", "start": 4},
    ]
    assert data["stock"] == [{"site": "A", "product": "bell", "quantity": 5, "available": 5}]
    assert [(row["job"], row["date"]) for row in data["agreements"]] == [("O1/frame", 6), ("O2/frame", 10)]


def test_delivered_orders_and_used_tours_are_gone_and_the_stock_is_counted(week):
    scenario = advanced(week, 9)
    assert [row.order for row in scenario.orders] == ["O2"]
    assert [row.tour for row in scenario.tours] == ["T2"]
    assert [(row.product, row.quantity, row.available) for row in scenario.stock] == [("bell", 4, 9)]
    assert [(row.machine, row.family) for row in scenario.machines] == [("line", "bike")]
    assert not advanced(week, 99).orders


def test_a_time_before_the_result_is_refused(week):
    with pytest.raises(chainpact.InputError, match="before the result begins"):
        chainpact.advance(planned(advanced(week, 5), "central"), 4)


@pytest.mark.parametrize("form", ["next.xlsx", "next.yaml", "next"])
@pytest.mark.parametrize("command", ["plan", "run"])
def test_every_form_holds_all_that_it_takes_to_go_on(week, form, command, tmp_path):
    chainpact.save_scenario(chainpact.advance(week, 5 + 1 / 7), tmp_path / form)
    following = planned(chainpact.load_scenario(tmp_path / form), "negotiated", command)
    assert (following.agreements, following.transcript, changes(following)) == (week.agreements, (), {})


def test_a_lot_and_a_purchase_under_way_are_named_and_a_late_supplier_holds_their_orders_up():
    shop = """
    sites: [{site: P}]
    components: [{product: table, component: kit}, {product: table, component: top}]
    operations:
      - {site: P, product: top, machine: press, time: 6, cost: 50}
      - {site: P, product: table, machine: M}
    lots: [{site: P, product: top}]
    purchasing: [{site: P, product: kit, supplier: Kitco, time: 6, min_lot: 10}]
    orders:
      - {order: O1, product: table, quantity: 2, customer: P, due: 6, late_cost: 1}
      - {order: O2, product: table, quantity: 3, customer: P, due: 6, late_cost: 1}
    """
    scenario = advanced(planned(built(shop), "central"), 3)
    assert {
        (row.product, row.quantity, row.source, row.supplier, row.start) for row in scenario.progress
    } == {
        ("top", 5, None, None, 0),
        ("kit", 10, "purchase", "Kitco", 0),
    }
    delay = {"at": 2, "event": "supply_delay", "site": "P", "product": "kit", "duration": 4}
    late = planned(edited(scenario, events=[delay]), "central")
    assert changes(late)["O1"] == (6, 10, "The supply delay of kit at P from 2.")


def test_a_lower_quantity_that_had_to_wait_is_not_forgotten():
    shop = """
    now: 6
    sites: [{site: P}]
    operations:
      - {site: P, product: a, stage: 1, machine: M, time: 2}
      - {site: P, product: a, stage: 2, machine: N, time: 2}
    couriers: [{courier: V, from: P, to: C, transit: 1, unit_cost: 1}]
    orders: [{order: O1, product: a, quantity: 10, customer: C, due: 30, early_cost: 1, late_cost: 1}]
    progress: [{job: O1, stage: 1, start: 5}]
    pins: [{job: O1, stage: 2, start: 7}]
    events: [{at: 6, event: quantity_change, order: O1, quantity: 4}]
    """
    with pytest.warns(UserWarning, match="O1 keeps its quantity"):
        first = chainpact.plan(built(shop), chainpact.Options("central", "search", effort=0.02))
    assert first.cost["transport"] == 10
    assert planned(advanced(first, 12), "central").cost["transport"] == 4


def test_a_date_that_moves_beside_a_new_order_is_not_put_down_to_a_better_plan():
    shop = """
    sites: [{site: P}]
    operations: [{site: P, product: a, machine: M, time: 1}, {site: P, product: b, machine: N, time: 9}]
    tours: [{tour: T, from: P, to: C, transit: 1, available: 3}]
    orders: [{order: A, product: a, customer: C, due: 4, late_cost: 1}]
    """
    scenario = advanced(planned(built(shop), "central"), 0)
    rush = {"order": "B", "product": "b", "customer": "C", "due": 10, "late_cost": 9}
    result = planned(edited(scenario, orders=[*scenario_to_data(scenario)["orders"], rush]), "central")
    assert changes(result)["A"] == (
        4,
        10,
        "It could have stayed, but moved when the new orders were planned in.",
    )


def test_a_changeover_under_way_goes_on():
    paint = """
    sites: [{site: P}]
    operations: [{site: P, product: white, machine: M, time: 2}]
    setups: [{site: P, to: white, time: 4, cost: 50}]
    orders: [{order: W, product: white, customer: P, due: 0, late_cost: 1}]
    """
    scenario = advanced(planned(built(paint), "central"), 3)
    assert [(row.family, row.ready) for row in scenario.machines] == [("white", 4)]
    assert planned(scenario, "central", checksum=None).cost["total"] == 6


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (
            "events: [{at: 4.5, event: breakdown, site: S, machine: welder, duration: 3}]",
            "The breakdown of welder at S from 4.5.",
        ),
        (
            "progress: [{job: O1/frame, via: T1, departs: 4}, {job: O2/frame, start: 4, finish: 11}]",
            "O2/frame leaves welder later than was planned.",
        ),
    ],
)
def test_the_table_of_changes_names_what_went_otherwise(week, edit, why, mode):
    result = planned(edited(advanced(week, 5), **yaml.safe_load(edit)), mode)
    assert changes(result) == {"O2": (12, 15, why), "O2/frame": (10, 13, why)}
    assert changes(result, "A")["O2"] == (12, 15, "Something went otherwise at another company.")
    if mode != "central":
        assert [(row.payer, row.amount) for row in result.payments] == [("S", pytest.approx(3))]


def test_a_short_count_is_named_and_the_missing_goods_are_bought(week):
    count = [{"site": "A", "product": "bell", "quantity": 1, "available": 5}]
    scenario = edited(
        advanced(week, 5), stock=count, purchasing=[{"site": "A", "product": "bell", "time": 9}]
    )
    assert changes(planned(scenario, "negotiated"))["O2"] == (
        12,
        16,
        "The stock does not suffice for O2/bell.",
    )


def test_an_order_may_be_deleted_without_its_rows_in_the_schedule(week):
    scenario = advanced(week, 3)
    orders = scenario_to_data(scenario)["orders"][:1]
    assert {
        row.job for row in planned(edited(scenario, orders=orders, pins=[]), "negotiated").agreements
    } == {"O1/frame"}


@pytest.mark.parametrize(
    ("pin", "why"),
    [
        ({"job": "O2", "start": 13}, "O2 is pinned otherwise than was planned."),
        ({"job": "O2/frame", "start": 7}, "O2/frame is pinned otherwise than was planned."),
    ],
)
def test_a_new_pin_overrules_the_schedule(week, pin, why):
    assert changes(planned(edited(advanced(week, 3), pins=[pin]), "negotiated"))["O2"] == (12, 15, why)


@pytest.mark.parametrize("cell", [{"via": "T1"}, {"site": "Nowhere"}, {"machine": "saw"}, {"finish": None}])
def test_a_row_of_the_schedule_that_makes_no_sense_is_planned_anew(week, cell):
    scenario = advanced(week, 5)
    rows = [row | cell if row["job"] == "O1" else row for row in scenario_to_data(scenario)["schedule"]]
    assert planned(edited(scenario, schedule=rows), "negotiated").cost["lateness"] == 0


AGREED = """
sites: [{site: S}, {site: A}]
components: [{product: bike, component: frame}]
operations: [{site: S, product: frame, machine: M, time: 4}, {site: A, product: bike, machine: M, time: 1}]
couriers: [{courier: T, from: S, to: A, transit: 1}]
orders: [{order: O1, product: bike, customer: A, due: 6, late_cost: 1}]
agreements: [{job: O1/frame, date: 15, supplier: S}]
"""


@pytest.mark.parametrize(
    ("settings", "date", "fee"),
    [("", 5, 0), ("change_cost: 3", 5, 3), ("change_cost: 11", 15, 0), ("frozen: 16", 15, 0)],
)
def test_an_agreed_date_moves_only_if_that_pays_and_it_is_not_frozen(settings, date, fee):
    result = chainpact.plan(built(AGREED, settings), chainpact.Options(solver="search"))
    assert [row.date for row in result.agreements] == [pytest.approx(date)]
    assert (result.cost["total"], result.change_cost) == (pytest.approx(date - 5), fee)


def test_a_call_off_whose_last_portion_comes_just_then_has_no_agreed_date_left():
    trucks = """
    couriers: []
    tours:
      - {tour: T1, from: S, to: A, transit: 1, capacity: 1}
      - {tour: T2, from: S, to: A, transit: 1, capacity: 1}
    orders: [{order: O1, product: bike, quantity: 2, customer: A, due: 6, late_cost: 1}]
    agreements: []
    """
    result = planned(built(AGREED, trucks), "negotiated")
    assert [len(advanced(result, time).agreements) for time in (4.5, 5)] == [1, 0]


def test_a_buyer_s_own_report_names_the_part_that_comes_after_the_due_date():
    result = planned(built(AGREED, "frozen: 16"), "negotiated")
    assert "S delivers frame to A only at 15." in chainpact.report(result, entity="A")


# The supplier is busy until 12, and the frames are agreed for 5, 9 and 13.
BUSY = """
sites: [{site: S}, {site: A}]
components: [{product: bike, component: frame}]
operations: [{site: S, product: frame, machine: M, time: 4}, {site: A, product: bike, machine: M, time: 1}]
couriers: [{courier: T, from: S, to: A, transit: 1}]
holding: [{site: S, cost: 0.1}, {site: A, cost: 0.2}]
orders:
  - {order: O1, product: bike, customer: A, due: 6, late_cost: 1}
  - {order: O2, product: bike, customer: A, due: 10, late_cost: 1}
  - {order: O3, product: bike, customer: A, due: 14, late_cost: 1}
"""


@pytest.mark.parametrize("lots", ["", "lots: [{site: S, product: frame, max_lot: 1}]"])
@pytest.mark.parametrize(("due", "price", "arrives"), [(10, 1000, 18), (90, 0, 90)])
def test_a_new_order_moves_no_date_that_is_worth_more_than_its_lateness(lots, due, price, arrives):
    scenario = advanced(planned(built(BUSY, lots), "negotiated"), 1)
    new = {"order": "X", "product": "bike", "customer": "A", "due": due, "late_cost": 5}
    orders = [*scenario_to_data(scenario)["orders"], new]
    moved = changes(planned(edited(scenario, orders=orders, change_cost=price), "negotiated"))
    assert list(moved) == ["X"] and 18 <= moved["X"][1] <= arrives


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("agreements: [{job: O1/fram, date: 15}]", '"O1/frame"'),
        ("agreements: [{job: O1/frame, date: 15, supplier: A}]", '"A" has no "frame"'),
        ("machines: [{site: S, machine: M, family: fram}]", 'no family "fram"'),
        ("trips: [{fleet: Vans, vehicle: 1, departs: -2, returns: 1}]", 'no fleet "Vans"'),
        ("progress: [{job: O1/frame, source: purchase, start: 0}]", "its row in purchasing"),
    ],
)
def test_a_statement_that_fits_nothing_is_refused(table, words):
    with pytest.raises(chainpact.InputError, match=words):
        built(AGREED, table)


def test_a_run_is_advanced_without_knowing_what_happens_later():
    stop = "events: [{at: 6, event: breakdown, site: S, machine: welder, duration: 3}]\nreplan_on_event: true"
    run = planned(built(CHAIN, stop), "negotiated", "run")
    before, after = advanced(run, 5), advanced(run, 7)
    assert (before.agreements[-1].date, after.agreements[-1].date) == (10, 13)
    assert changes(planned(after, "negotiated")) == {}
    assert planned(before, "negotiated", "run").cost["lateness"] == run.cost["lateness"] == 3


@pytest.mark.parametrize("seed", [*range(9), 20, 37, 10_002, 10_009])
def test_if_nothing_goes_otherwise_nothing_moves_and_corrections_can_be_planned(seed):
    trial = replace(trial_of(seed), command="plan", solver="search")
    result = planned(chainpact.build_scenario(trial.data, lambda message: None), trial.mode)
    for time in moments(result, seed):
        following = assert_nothing_moves(result, time, trial.mode)
    for later in moments(following, seed)[:1]:
        assert_nothing_moves(following, later, trial.mode)
    planned(corrected(following.scenario, seed), trial.mode)


@pytest.mark.parametrize("name", ["ferry", "glass", "mixed", "run", "stock"])
def test_a_released_result_can_be_advanced(name):
    result = chainpact.load_result(Path(__file__).parents[2] / "samples" / "released" / "b37708b" / name)
    arrivals = [row.arrives for row in result.plan.jobs if row.arrives]
    assert advanced(result, (result.scenario.now + max(arrivals)) / 2).schedule
