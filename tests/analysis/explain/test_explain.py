import pytest
from random_scenarios import ALL, random_scenario, with_random_events
from tables import bought, made, plan_of, scenario_of, taken

from chainpact.analysis.explain import Explainer, explain
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.verify import verify
from chainpact.errors import InputError
from chainpact.results.result import EventEffect, Result
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

SHOP = """
operations:
  - {site: S, product: a, machine: M, time: 2, cost: 1}
  - {site: S, product: a, machine: Dear, time: 2, cost: 4}
outsourcing: [{site: S, product: a, time: 2, cost: 9}]
tours: [{tour: T, from: S, to: C, transit: 1, capacity: 2, cost: 4}]
couriers: [{courier: K, from: S, to: C, transit: 1, cost: 10}]
orders: [{order: A, product: a, customer: C, due: 3, late_cost: 1}]
"""
RIVAL = """
orders:
  - {order: A, product: a, customer: C, due: 3, late_cost: 1}
  - {order: B, product: a, customer: C, due: 9, late_cost: 1}
"""


def result_of(change, *jobs, **parts):
    scenario, plan = scenario_of(SHOP, change), plan_of(*jobs, **parts)
    verdict = verify(scenario, plan, events=scenario.events)
    assert verdict.violations == ()
    events = tuple(EventEffect(event, "") for event in scenario.events)
    return Result(scenario, "central", "auto", 0, "feasible", None, 0.0, verdict.cost, plan, events=events)


def a(start, finish, *trip):
    return made("A", "S", ("M", start, finish), trip=trip or ("K", finish, finish + 1))


def b(start, finish, *trip):
    return made("B", "S", ("M", start, finish), trip=trip)


def event(columns):
    return f"events: [{{{columns}}}]"


# A needs 2 hours of work and 1 of travel, and is due at 3: every wait makes it late.
LATE = {
    "lead time": (
        "orders: [{order: A, product: a, customer: C, release: 1, due: 3}]",
        [a(1, 3)],
        [("lead_time", "A", 1)],
    ),
    "rival on the machine": (RIVAL, [a(2, 4), b(0, 2, "K", 2, 3)], [("rival", "B", 2)]),
    "rival on the truck": (RIVAL, [a(0, 2, "T", 4, 5), b(2, 4, "T", 4, 5)], [("rival", "B", 2)]),
    "setup": ("setups: [{site: S, to: a, time: 1.5}]", [a(1.5, 3.5)], [("machine", "M", 1.5)]),
    "downtime": ("downtime: [{site: S, machine: M, start: 0, end: 7}]", [a(7, 9)], [("machine", "M", 7)]),
    "shift": (
        "shifts: [{site: S, opens: 6, closes: 7}]",
        [a(6, 31)],
        [("machine", "M", 6), ("machine", "M", 23)],
    ),
    "feeder": (
        "feeders: [{site: S, feeder: F, machine: M}]\nsetups: [{site: S, machine: F, to: a, time: 2}]",
        [a(2, 4)],
        [("machine", "F", 2)],
    ),
    "truck": (
        "tours: [{tour: T, from: S, to: C, transit: 1, available: 6}]",
        [a(0, 2, "T", 6, 7)],
        [("departure", "T", 4)],
    ),
    "train": (
        "timetable: [{service: V, from: S, to: C, departs: 5, arrives: 6}]\n"
        + event("at: 1, event: delay, transport: V, duration: 2"),
        [a(0, 2, "V", 7, 8)],
        [("departure", "V", 3), ("event", "V", 2)],
    ),
    "breakdown": (
        event("at: 1, event: breakdown, site: S, machine: M, duration: 4"),
        [a(0, 6)],
        [("event", "M", 4)],
    ),
    "slowdown": (
        event("at: 0, event: slowdown, site: S, machine: M, duration: 1, factor: 2"),
        [a(0, 4)],
        [("event", "M", 2)],
    ),
    "delay": (
        event("at: 2.5, event: delay, transport: K, duration: 3"),
        [a(0, 2, "K", 2, 6)],
        [("event", "K", 3)],
    ),
    "detour": (
        "roads: [{from: S, to: C, time: 1}, {from: S, to: J, time: 1}, {from: J, to: C, time: 2}]\n"
        "tours: [{tour: T, from: S, to: C}]\n"
        + event("at: 0, event: road_closed, from: S, to: C, duration: 9"),
        [a(0, 2, "T", 2, 5)],
        [("event", "T", 2)],
    ),
    "due change": (event("at: 0, event: due_change, order: A, due: 1"), [a(0, 2)], [("event", "A", 2)]),
    "not started by now": (
        RIVAL + "now: 5\nprogress: [{job: B, machine: M, start: 0}]",
        [a(5, 7), b(0, 2, "K", 5, 6)],
        [("state", "", 5)],
    ),
    "a queue is one cause": (
        RIVAL + "  - {order: D, product: a, customer: S, due: 9}",
        [a(4, 6), b(0, 2, "K", 2, 3), made("D", "S", ("M", 2, 4))],
        [("rival", "B, D", 4)],
    ),
    "courier's hours": (
        "tours: []\nshifts: [{site: S, transport: K, opens: 8, closes: 16}]",
        [a(0, 2, "K", 8, 9)],
        [("departure", "K", 6)],
    ),
    "own dock": ("docks: [{place: S, opens: 7, closes: 9}]", [a(0, 2, "K", 7, 8)], [("departure", "S", 5)]),
    "customer's dock": (
        "docks: [{place: C, opens: 7, closes: 9}]",
        [a(0, 2, "K", 2, 7)],
        [("departure", "C", 4)],
    ),
    "held back for the customer's dock": (
        "docks: [{place: C, opens: 7, closes: 9}]",
        [a(1, 3, "K", 6, 7)],
        [("departure", "C", 4)],
    ),
    "put off for longer than the dock was closed": (
        "docks: [{place: C, opens: 1, closes: 5}, {place: C, opens: 7, closes: 9}]",
        [a(0, 2, "K", 6, 7)],
        [("plan", "", 2), ("departure", "C", 2)],
    ),
    "a delay past the dock's closing": (
        "docks: [{place: C, opens: 1, closes: 4}]\n"
        + event("at: 2.5, event: delay, transport: K, duration: 2"),
        [a(0, 2, "K", 2, 25)],
        [("event", "K", 2), ("departure", "C", 20)],
    ),
    "opens": (
        "orders: [{order: A, product: a, customer: C, due: 3, opens: 5, late_cost: 1}]",
        [a(0, 2, "K", 2, 5)],
        [("departure", "C", 2)],
    ),
    "a supplier's working time": (
        "outsourcing: [{site: S, product: a, time: 2, working_time: true}]\n"
        + "shifts: [{site: S, opens: 6, closes: 7}]",
        [bought("A", "S", 31, ("K", 31, 32))],
        [("outsourcing", "S", 6), ("outsourcing", "S", 23)],
    ),
    "time step": (
        "time_step: 4\norders: [{order: A, product: a, customer: C, release: 1, due: 4, late_cost: 1}]",
        [a(4, 6)],
        [("machine", "M", 3)],
    ),
    "choice": ("", [a(1, 3)], [("plan", "", 1)]),
    "a planned wait uses up spare time first": (
        "orders: [{order: A, product: a, customer: C, due: 9, late_cost: 1}]\n"
        + event("at: 6, event: breakdown, site: S, machine: M, duration: 4"),
        [a(5, 11)],
        [("event", "M", 4), ("slack", "A", -1)],
    ),
}

MAIN_KINDS = {"state": {"lead_time"}, "outsourcing": {"machine"}}


@pytest.mark.parametrize(("change", "jobs", "expected"), LATE.values(), ids=LATE)
def test_names_what_held_an_order_up_and_by_how_much(change, jobs, expected):
    explanation = explain(result_of(change, *jobs), "A")
    assert [(cause.kind, cause.subject, cause.amount) for cause in explanation.causes] == expected
    assert explanation.lateness == sum(amount for *_, amount in expected)
    # With a single hindrance, the account and the ranking must name the same.
    if len(kinds := {kind for kind, _, amount in expected if amount > 0}) == 1:
        assert explanation.main_causes[0].kind in MAIN_KINDS.get(*kinds, kinds)


def test_follows_the_last_part_to_its_supplier():
    chain = """
components: [{product: a, component: x}, {product: a, component: y}]
operations: [{site: S, product: a, machine: M, time: 2}, {site: Mill, product: x, machine: Saw, time: 1}]
outsourcing: [{site: S, product: y, time: 2}]
couriers: [{courier: K, from: S, to: C, transit: 1}, {courier: In, from: Mill, to: S, transit: 1}]
orders: [{order: A, product: a, customer: C, due: 6, late_cost: 1}]
events: [{at: 0, event: breakdown, site: Mill, machine: Saw, duration: 3}]
"""
    parts = made("A/x", "Mill", ("Saw", 3, 4), trip=("In", 4, 5)), bought("A/y", "S", 2)
    assert explain(result_of(chain, a(5, 7), *parts), "A").account().splitlines()[:7] == [
        "A is 2 hours late: it is due at 6 and arrives at 8.",
        "  1. Saw at Mill broke down at 0 for 3 hours.",
        "It would be on time without the breakdown of Saw.",
        "",
        "The full account:",
        "        +3  A/x waits at the supplier Mill: Saw broke down at 0.",
        "        -1  It is released at 0 and needs 5 hours of work and travel. This much was left to spare.",
    ]


def causes_of(result):
    return [(cause.kind, cause.job, cause.subject, cause.amount) for cause in explain(result, "A").causes]


def test_names_the_portion_whose_stock_comes_late():
    tables = """
stock: [{site: S, product: a, quantity: 1, available: 6}]
orders: [{order: A, product: a, quantity: 2, customer: C, due: 1, late_cost: 1}]
"""
    covers = {"A": Cover("split", "C", quantities=(1, 1)), "A/#1": Cover("stock", "S", available=6)}
    jobs = taken("A/#1", "S", 6, ("K", 6, 7)), made("A/#2", "S", ("M", 0, 2), trip=("K", 2, 3))
    assert causes_of(result_of(tables, taken("A", "C", 7), *jobs, covers=covers)) == [
        ("stock", "A/#1", "a", 6)
    ]


def test_the_account_adds_up_where_a_portion_on_the_shelf_is_taken_last():
    tables = """
stock: [{site: S, product: a, quantity: 1}]
orders: [{order: A, product: a, quantity: 2, customer: S, due: 1, late_cost: 1}]
"""
    covers = {"A": Cover("split", "S", quantities=(1, 1)), "A/#1": Cover("stock", "S")}
    jobs = taken("A", "S", 5), taken("A/#1", "S", 5), made("A/#2", "S", ("M", 0, 2))
    assert causes_of(result_of(tables, *jobs, covers=covers)) == [
        ("lead_time", "A", "A", 1),
        ("plan", "A", "", 3),
    ]


def test_follows_a_shared_lot_and_shares_its_cost():
    tables = """
lots: [{site: S, product: a}]
orders:
  - {order: A, product: a, customer: C, due: 3, late_cost: 1}
  - {order: B, product: a, quantity: 3, customer: C, release: 5, due: 9}
"""
    lot = "S lot 1"
    jobs = made(lot, "S", ("M", 5, 7)), taken("A", "S", 7, ("K", 7, 8)), taken("B", "S", 7, ("K", 7, 8))
    covers = dict.fromkeys("AB", Cover("lot", "S", lot=lot))
    result = result_of(tables, *jobs, covers=covers, lots={lot: Lot("S", "a", 4)})
    assert causes_of(result) == [("rival", lot, "B", 5)]
    assert [explain(result, order).cost["processing"] for order in "AB"] == [0.25, 0.75]


def test_follows_a_part_that_only_the_second_stage_waits_for():
    tables = """
components: [{product: a, component: x, stage: 2}]
operations: [{site: S, product: a, machine: M, time: 1}, {site: S, product: a, stage: 2, machine: M, time: 2}]
stock: [{site: S, product: x, quantity: 1, available: 4}]
"""
    jobs = taken("A/x", "S", 4), made("A", "S", ("M", 0, 1), ("M", 4, 6), trip=("K", 6, 7))
    result = result_of(tables, *jobs, covers={"A/x": Cover("stock", "S", available=4)})
    assert causes_of(result) == [("stock", "A/x", "x", 4)]


def test_says_what_lies_above_the_cheapest_way():
    jobs = bought("A", "S", 2, ("K", 2, 3)), made("B", "S", ("Dear", 0, 2), trip=("T", 3, 4))
    result = result_of(RIVAL + "holding: [{site: S, cost: 0.5}]", *jobs)
    first, second = explain(result, "A"), explain(result, "B")
    # The cheapest way costs 1 on M, and 2 for half of T.
    assert [(extra.kind, extra.amount) for extra in first.extras] == [("outsourcing", 8), ("transport", 8)]
    assert [(extra.kind, extra.amount) for extra in second.extras] == [
        ("machine", 3),
        ("transport", 2),
        ("holding", 0.5),
    ]
    assert first.cost["total"] + second.cost["total"] == result.cost["total"]
    assert (first.status, first.causes) == ("on time", ())


def test_an_undelivered_order_names_the_cancelled_transport():
    change = "couriers: []\n" + event("at: 0, event: cancellation, transport: T")
    explanation = explain(result_of(change, undelivered={"A": 0}), "A")
    assert explanation.status == "undelivered"
    assert "T was cancelled at 0." in str(explanation)


def test_a_run_names_the_round_and_the_event_that_made_an_order_late():
    scenario = scenario_of(
        SHOP, "replan_every: 1", event("at: 0.5, event: breakdown, site: S, machine: M, duration: 4")
    )
    explanation = explain(run_scenario(scenario, Options("central", "search")), "A")
    assert explanation.main_cause == "M at S broke down at 0.5 for 4 hours."
    assert [(slip.text, slip.amount) for slip in explanation.slips] == [
        ("In the round at 1 its arrival moved from 3 to 7, after the breakdown of M.", 4)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_causes_add_up_to_the_lateness_in_random_runs(seed):
    scenario = with_random_events(random_scenario(seed, ALL - {"fleets"}, orders=4), seed)
    explainer = Explainer(run_scenario(scenario, Options("central", "search", effort=0)))
    for order in scenario.orders:
        explanation = explainer.explain(order.order)
        assert sum(cause.amount for cause in explanation.causes) == pytest.approx(
            explanation.lateness, abs=1e-4
        )
        assert (explanation.main_cause is not None) == (explanation.status in ("late", "undelivered"))
        assert len(explanation.main_causes) <= 3
        assert (explanation.remedy is not None) == (explanation.status == "late")


def test_an_unknown_order_is_an_input_error():
    with pytest.raises(InputError, match=r'no order "a"\. Did you mean "A"'):
        explain(result_of("", a(0, 2)), "a")
