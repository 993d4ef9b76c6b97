"""An undelivered order names its real cause. In each case O2 is the one that is given up."""

import pytest
from rolling_cases import run_of

from chainpact.analysis.explain import explain

BASE = """
replan_every: 1
operations: [{site: P, product: a, machine: M, time: 1}, {site: P, product: b, machine: N, time: 1}]
orders:
  - {order: O1, product: a, quantity: 2, customer: C, due: 3}
  - {order: O2, product: b, quantity: 2, customer: C, placed: 10, due: 40, late_cost: 1}
"""
VAN = "couriers: [{courier: Van, from: P, to: C, transit: 2}]\n"
ROAD = "roads: [{from: P, to: C, time: 1}]\n"
CANCELLED = "events: [{at: 5, event: cancellation, transport: Van}]\n"
CASES = {
    "cancelled": (VAN + CANCELLED, "Nothing can take O2 from P to C: Van was cancelled at 5."),
    "made smaller": (
        VAN + "events: [{at: 5, event: capacity_change, transport: Van, capacity: 0.5}]",
        "Van has a capacity of 0.5 since 5, and the load is 2.",
    ),
    "tour gone": (
        "tours: [{tour: T, from: P, to: C, transit: 2}]",
        "T leaves at 1, too soon for goods that are ready at 11.",
    ),
    "tour too large": (
        VAN + CANCELLED + "tours: [{tour: T, from: P, to: C, transit: 2, min_load: 5}]",
        "T has a min_load of 5, and the load is 2; Van was cancelled at 5.",
    ),
    "no truck": (
        VAN
        + CANCELLED
        + "sites: [{site: P}, {site: Q}]\n"
        + "tours: [{tour: In, from: Q, to: P, transit: 1},"
        + " {tour: T, from: P, to: C, transit: 2, available: In}]",
        "T has no truck, since In does not run",
    ),
    "too slow": (
        VAN
        + CANCELLED
        + "products: [{product: b, shelf_life: 3}]\ntours: [{tour: T, from: P, to: C, transit: 4}]",
        "on T it would arrive 4 hours old, and its shelf_life is 3",
    ),
    "last train gone": (
        "timetable: [{service: S, from: P, to: C, departs: 1, arrives: 2, every: 4, until: 9}]",
        "the last run of S leaves too soon for goods that are ready at 11.",
    ),
    "train full": (
        (
            "timetable: [{service: S, from: P, to: C, departs: 12, arrives: 13, capacity: 3}]\n"
            "orders: [{order: O1, product: a, quantity: 2, customer: C, due: 13},"
            " {order: O2, product: b, quantity: 2, customer: C, due: 5, late_cost: 1}]"
        ),
        "S is full, with other goods taking 2 of its 3.",
    ),
    "trips used up": (
        ROAD + "fleets: [{fleet: F, site: P, vehicles: 1}]",
        "F has no trip left, as it has 1 vehicle, and trips allows each 1 trip.",
    ),
    "left together": (
        ROAD + "fleets: [{fleet: F, site: P, leave_together: true}]",
        "the vehicles of F leave together at",
    ),
    "route too long": (
        VAN + CANCELLED + ROAD + "fleets: [{fleet: F, site: P, max_route_time: 1.5}]",
        "the round trip takes 2 hours, and the max_route_time of F is 1.5.",
    ),
    "shift too short": (
        VAN
        + CANCELLED
        + ROAD
        + "fleets: [{fleet: F, site: P}]\nshifts: [{site: P, transport: F, opens: 8, closes: 9}]",
        "the shifts and max_pause of F allow at most 1.",
    ),
    "stuck beyond a warehouse": (
        "sites: [{site: P}, {site: W, entity: P}]\n"
        + "couriers: [{courier: In, from: P, to: W}, {courier: Van, from: W, to: C}]\n"
        + CANCELLED,
        "Nothing can take O2 from W to C: Van was cancelled at 5.",
    ),
    "a part is stuck": (
        "components: [{product: b, component: x}]\n"
        "operations: [{site: P, product: a, machine: M}, {site: P, product: b, machine: M},"
        " {site: Q, product: x, machine: M}]\n"
        "couriers: [{courier: Out, from: P, to: C}, {courier: Van, from: Q, to: P}]\n" + CANCELLED,
        "Nothing can take O2/x from Q to P: Van was cancelled at 5.",
    ),
    "spoiled": (
        VAN
        + "products: [{product: b, shelf_life: 3}]\n"
        + "events: [{at: 12, event: delay, transport: Van, duration: 5}]\n"
        "orders: [{order: O2, product: b, customer: C, placed: 10, due: 13}]",
        "O2 outlasted its shelf life of 3 hours on Van, which was delayed at 12.",
    ),
}


@pytest.mark.parametrize(("tables", "cause"), CASES.values(), ids=CASES)
def test_the_cause_is_named(tables, cause):
    explanation = explain(run_of(BASE, tables), "O2")
    assert explanation.status == "undelivered"
    assert cause in explanation.main_cause


def test_an_order_that_finds_the_stock_used_up_is_told_what_was_left():
    tables = """
sites: [{site: P}]
stock: [{site: P, product: a, quantity: 3}]
orders: [{order: O1, product: a, quantity: 2, customer: C, due: 2}]
perturbations: [{process: more, event: new_order, between: 5, end: 6}]
"""
    cause = explain(run_of(VAN, tables), "more-1").main_cause
    assert cause == "more-1 needs 2 of a, and the other orders leave 1 in stock."


def test_the_event_says_that_the_order_fails():
    (effect,) = run_of(BASE, CASES["spoiled"][0]).events
    assert effect.effect == "O2 arrives 5 hours later; O2 fails, as goods spoil on the way."
