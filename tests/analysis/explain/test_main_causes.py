from dataclasses import replace

import pytest
from hindered_orders import HinderedOrder
from tables import scenario_of

from chainpact.analysis.explain import explain
from chainpact.entity_models.domain.plan import Agreement
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

TABLE = """
components: [{product: table, component: panel}, {product: table, component: KIT}]
operations:
  - {site: S, product: panel, machine: press, time: 20}
  - {site: F, product: table, machine: bench, time: 1}
outsourcing: [{site: F, product: KIT, time: 2}]
stock: [{site: F, product: KIT, quantity: 5}]
holding: [{site: F, cost: 0.1}]
couriers: [{courier: T, from: S, to: F, transit: 1}, {courier: V, from: F, to: C, transit: 1}]
orders: [{order: A, product: table, customer: C, due: 10, late_cost: 1}]
"""
SHOP = """
operations: [{site: P, product: a, machine: M, time: 1}, {site: P, product: b, machine: M, time: 18}]
couriers: [{courier: K, from: P, to: C, transit: 1}]
"""
A, B = (
    "{order: A, product: a, customer: C, due: 20, late_cost: 1}",
    "{order: B, product: b, customer: P, due: 18}",
)
EARLY_A = A.replace("due: 20", "due: 10")


def explained(*texts):
    scenario = scenario_of(*texts)
    plan = run_scenario if scenario.events else plan_scenario
    return explain(plan(scenario, Options("central", "search", effort=0.1)), "A")


def trains(*times, capacity=9):
    rows = (
        f"{{service: T{n}, from: P, to: C, departs: {n}, arrives: {n + 1}, capacity: {capacity}}}"
        for n in times
    )
    return f"timetable: [{', '.join(rows)}]"


def ranked(explanation):
    return [(cause.kind, cause.subject, pytest.approx(cause.amount)) for cause in explanation.main_causes]


@pytest.mark.parametrize("kit", ["a kit", "z kit"])
def test_a_late_part_is_named_and_not_one_on_the_shelf(kit):
    explanation = explained(TABLE.replace("KIT", kit))
    assert ranked(explanation) == [("lead_time", "panel", 13)]
    assert explanation.remedy == "It would be on time with panel in stock at F or with a due date of 23."
    assert not any("kit" in cause.job for cause in explanation.causes)


@pytest.mark.parametrize(
    "hindrance",
    ["", "downtime: [{site: S, machine: press, start: 0, end: 3}]"],
    ids=["too long to make", "held up"],
)
def test_a_late_part_is_named_before_the_weekend_that_it_runs_into(hindrance):
    """Time 0 is a Friday at 00:00. The panel would have to be there by 19, or by 23 if it is held up."""
    weekdays = f"shifts: [{{site: F, days: mon-fri, opens: 0, closes: {23 if hindrance else 20}}}]"
    order = "orders: [{order: A, product: table, customer: C, due: 30, late_cost: 1}]"
    explanation = explained(TABLE, "start: 2027-01-15", weekdays, order, hindrance)
    assert explanation.main_causes[0].job == "A/panel"
    assert explanation.main_causes[1].text.startswith("bench at F is closed until 2027-01-18 00:00")


def test_the_weekend_is_named_where_no_part_is_late():
    weekdays = "start: 2027-01-16\nshifts: [{site: P, days: mon-fri, opens: 8, closes: 16}]"
    explanation = explained(SHOP, weekdays, f"orders: [{A}]")
    assert ranked(explanation) == [("machine", "P", 38)]
    assert explanation.remedy == "It would be on time with longer hours at P."


def test_the_only_train_is_named_and_not_a_busy_machine():
    assert ranked(explained(SHOP, "couriers: []", trains(30), f"orders: [{A}, {B}]")) == [
        ("departure", "T30", 11)
    ]


def test_a_busy_machine_is_named_if_it_misses_a_train_for_that():
    explanation = explained(SHOP, "couriers: []", trains(5, 30), f"orders: [{EARLY_A}, {B}]")
    assert ranked(explanation) == [("rival", "B", 21), ("departure", "T30", 11)]
    assert explanation.remedy == "It would be on time ahead of the other orders."


def test_a_full_train_names_who_fills_it():
    other = "{order: D, product: a, customer: C, due: 6}"
    explanation = explained(SHOP, "couriers: []", trains(5, 30, capacity=1), f"orders: [{A}, {other}]")
    assert explanation.main_cause == "A cannot leave P on T5, which is taken by D."


def test_a_dearer_way_is_offered_as_a_remedy():
    dear = "couriers: [{courier: K, from: P, to: C, transit: 1, cost: 99}]"
    explanation = explained(SHOP, dear, trains(30), f"orders: [{A}]")
    assert ranked(explanation) == [("departure", "T30", 11)]
    assert explanation.remedy.endswith("Using K for A would also do it, at a higher cost.")


def test_stock_that_went_to_another_order_is_named():
    order = "order: A, product: b, customer: C, due: 5"
    orders = f"{{{order}, late_cost: 1}}, {{{order.replace('A', 'B')}}}"
    explanation = explained(SHOP, "stock: [{site: P, product: b, quantity: 1}]", f"orders: [{orders}]")
    assert explanation.main_cause == "The stock of b at P goes to B."


def test_a_vehicle_that_is_out_with_another_order_is_named():
    fleet = """
couriers: []
roads: [{from: P, to: C, time: 6}, {from: P, to: E, time: 6}]
fleets: [{fleet: Van, site: P, vehicles: 1, trips: 2, capacity: 1}]
"""
    explanation = explained(
        SHOP, fleet, f"orders: [{EARLY_A}, {{order: D, product: a, customer: E, due: 7}}]"
    )
    assert explanation.main_cause == "A cannot leave P, as Van is out with D."
    assert ranked(explanation) == [("rival", "D", 9)]


RUSH = """
replan_on_event: true
orders:
  - {order: A, product: a, customer: C, release: 2, due: DUE, late_cost: 1}
  - {order: R, product: b, customer: P, placed: 1, due: 19}
"""


def test_a_due_date_that_was_brought_forward_is_named_before_a_rush_order():
    explanation = explained(
        SHOP, RUSH.replace("DUE", "25"), "events: [{at: 1, event: due_change, order: A, due: 9}]"
    )
    assert explanation.main_cause == "Its due date was brought forward from 25 to 9."
    assert "the new order R" in explanation.main_causes[1].text
    assert explanation.remedy == "It would be on time with its first due date."


def test_the_due_date_comes_first_even_if_the_rush_order_costs_more_time():
    change = "events: [{at: 1, event: due_change, order: A, due: 9}]"
    explanation = explained(SHOP, RUSH.replace("DUE", "12"), change)
    assert ranked(explanation)[0] == ("event", "A", 3)
    assert explanation.main_causes[1].amount > 3


def test_a_rush_order_is_named_where_the_due_date_stood():
    explanation = explained(
        SHOP, RUSH.replace("DUE", "9"), "events: [{at: 99, event: delay, transport: K, duration: 1}]"
    )
    assert explanation.remedy == "It would be on time without the new order R."


@pytest.mark.parametrize(
    "supply",
    [
        "stock: [{site: P, product: x, quantity: 1, available: 18}]",
        "purchasing: [{site: P, product: x, time: 18}]",
    ],
)
def test_a_late_supplier_is_named(supply):
    delay = "events: [{at: 2, event: supply_delay, site: P, product: x, duration: 5}]"
    explanation = explained(SHOP, "components: [{product: a, component: x}]", supply, delay, f"orders: [{A}]")
    assert explanation.main_cause == "The supply of x to P was delayed by 5 hours at 2."


def test_an_order_that_is_released_after_its_due_date_says_so():
    explanation = explained(SHOP, f"orders: [{A.replace('due: 20', 'due: 20, release: 30')}]")
    assert explanation.main_cause == "Nothing can be done for it before 30, and it is due at 20."
    assert explanation.main_causes[0].amount == pytest.approx(12)


def test_a_company_s_own_result_names_the_supplier_of_a_late_part():
    part = (
        "components: [{product: a, component: x}]\nstock: [{site: P, product: x, quantity: 1, available: 30}]"
    )
    result = plan_scenario(scenario_of(SHOP, part, f"orders: [{A}]"), Options("central", "search", effort=0))
    own = replace(result, agreements=(Agreement("A/x", "Mill", "P", "P", 30),))
    assert explain(own, "A").main_cause == "Mill delivers x to P only at 30."


def test_a_slip_that_later_rounds_won_back_is_no_cause():
    rush = "{order: R, product: a, customer: C, placed: 1, due: 99}"
    scenario = scenario_of(SHOP, "couriers: []", trains(30, 50), f"orders: [{A}, {rush}]")
    result = run_scenario(scenario, Options("central", "search", effort=0.1))
    first = result.rounds[0]
    later = replace(first.plan, jobs=tuple(replace(row, arrives=51) for row in first.plan.jobs))
    explanation = explain(replace(result, rounds=(first, replace(first, at=2, plan=later))), "A")
    assert [slip.amount for slip in explanation.slips] == [20]
    assert ranked(explanation) == [("departure", "T30", 11)]


def test_a_pinned_start_is_named():
    explanation = explained(SHOP, "pins: [{job: A, start: 25}]", f"orders: [{A}]")
    assert explanation.main_cause == "A is pinned to start at 25."


def test_two_causes_that_hide_each_other_are_both_named():
    tables = "tours: [{tour: T, from: P, to: C, transit: 1, available: 31}]\ncouriers: []"
    explanation = explained(
        SHOP, tables, "downtime: [{site: P, machine: M, start: 0, end: 30}]", f"orders: [{A}]"
    )
    assert sorted(ranked(explanation)) == [("departure", "T", 0), ("machine", "M", 0)]
    assert explanation.remedy == "It would be on time without the downtime of M, and with T available sooner."


def test_removing_the_main_cause_and_planning_again_helps_most():
    """The ranking is an estimate that leaves the other orders where they are, so it may miss a few."""
    outcomes = {}
    for seed in range(24):
        case = HinderedOrder(seed)
        explanation = explain(case.result(), "A")
        if explanation.lateness:
            main = explanation.main_causes[0]
            left = {cause: explain(case.result(cause), "A").lateness for cause in case.removals}
            named = main.kind, "" if main.kind == "rival" else main.subject
            outcomes[seed] = left.get(named) == pytest.approx(min(left.values()), abs=0.01)
    missed = [seed for seed, is_right in outcomes.items() if not is_right]
    assert len(outcomes) >= 20
    assert len(missed) <= 3, missed
