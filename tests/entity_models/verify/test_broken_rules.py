"""For each rule, a plan that keeps it and the same plan with that one rule broken."""

import math
from dataclasses import replace

import pytest
from tables import bought, made, plan_of, scenario_of

from chainpact.entity_models.domain.plan import Route
from chainpact.entity_models.verify import verify

BASE = """
sites: [{site: S}, {site: R}]
operations:
  - {site: S, product: a, machine: M, time: 2}
  - {site: S, product: b, machine: M, time: 1}
  - {site: S, product: b, machine: N, time: 1}
outsourcing: [{site: S, product: a, time: 3}]
tours: [{tour: T, from: S, to: C, transit: 2}, {tour: Other, from: R, to: C, transit: 2}]
couriers: [{courier: K, from: S, to: C, transit: 1}]
orders:
  - {order: A, product: a, customer: C, due: 20, late_cost: 1}
  - {order: B, product: b, customer: C, due: 20, late_cost: 1}
"""
TWO_STAGES = """
operations:
  - {site: S, product: a, stage: 1, machine: M, time: 2}
  - {site: S, product: a, stage: 2, machine: N, time: 1}
  - {site: S, product: b, stage: 1, machine: M, time: 1}
  - {site: S, product: b, stage: 2, machine: N, time: 1}
"""
PARTS = """
components: [{product: a, component: b}]
orders: [{order: A, product: a, customer: C, due: 20}]
"""
ROADS = """
roads: [{from: S, to: C, time: 2}, {from: S, to: J, time: 2}, {from: J, to: C, time: 1}]
tours: [{tour: T, from: S, to: C}]
"""
FEEDER = """
feeders: [{site: S, feeder: F, machine: M}, {site: S, feeder: F, machine: N}]
setups: [{site: S, machine: F, from: a, to: b, time: 1}]
"""
TRAIN = "timetable: [{service: V, from: S, to: C, departs: 6, arrives: 8%s}]"
FLEET = """
places: [{place: S, x: 0, y: 0}, {place: C, x: 0, y: 2}]
fleets: [{fleet: F, site: S%s}]
"""
LATE, EXPRESS, BY_TRAIN, BY_VAN = ("T", 8, 10), ("K", 9, 10), ("V", 6, 8), ("F", 4, 6)


def tour(columns):
    return f"tours: [{{tour: T, from: S, to: C, transit: 2, {columns}}}]"


def orders(columns):
    a = f"{{order: A, product: a, customer: C, due: 20, late_cost: 1, {columns}}}"
    return f"orders: [{a}, {{order: B, product: b, customer: C, due: 20}}]"


def event(columns):
    return f"events: [{{{columns}}}]"


def a(start=0, finish=None, trip=("T", 4, 6), machine="M"):
    return made("A", "S", (machine, start, start + 2 if finish is None else finish), trip=trip)


def b(start=3, trip=("T", 4, 6), machine="M"):
    return made("B", "S", (machine, start, start + 1), trip=trip)


def both(*trip, routes=()):
    return plan_of(a(trip=trip), b(trip=trip), routes=routes)


def staged(first_b, second_b, second_a=2):
    return plan_of(
        made("A", "S", ("M", 0, 2), ("N", second_a, second_a + 1), trip=LATE),
        made("B", "S", ("M", first_b, first_b + 1), ("N", second_b, second_b + 1), trip=LATE),
    )


def van(departs=4, arrives=6, returns=8):
    return both("F", departs, arrives, routes=[Route("F", 1, departs, ("C",), returns, ("A", "B"))])


def two_trips(vehicle, departs):
    second = Route("F", vehicle, departs, ("C",), departs + 4, ("B",))
    jobs = a(trip=BY_VAN), b(trip=("F", departs, departs + 2))
    return plan_of(*jobs, routes=[Route("F", 1, 4, ("C",), 8, ("A",)), second])


GOOD = plan_of(a(), b())
SPLIT = plan_of(a(), b(trip=EXPRESS))
SLOW = plan_of(a(4, trip=LATE), b(0, trip=LATE))
PART = made("A/b", "S", ("N", 0, 1))


# rule, what is added to the base scenario, a valid plan, a plan that breaks the rule
def outsourced(finish):
    return plan_of(bought("A", "S", finish, LATE), b(0, LATE))


LUNCH = "breaks: [{site: S, transport: F, start: 8, end: 9}]"
WORKING_TIME = """
outsourcing: [{site: S, product: a, time: 3, working_time: true}]
breaks: [{site: S, start: 2, end: 4}, {site: S, start: 6, end: 7}]
"""
CASES = [
    ("missing_job", "", GOOD, plan_of(a())),
    ("missing_job", "", GOOD, plan_of(a(), b(trip=(None, None, None)))),
    ("unknown_job", "", GOOD, plan_of(a(), b(), bought("Z", "S", 3))),
    ("duplicate_job", "", GOOD, replace(GOOD, jobs=GOOD.jobs * 2)),
    ("number", "", GOOD, replace(GOOD, operations=(*GOOD.operations, a(math.nan)[1]))),
    ("site", "", GOOD, plan_of(a(), bought("B", "R", 1, ("Other", 1, 3), outsourced=False))),
    (
        "outsourcing",
        "",
        plan_of(bought("A", "S", 3, LATE), b(trip=LATE)),
        plan_of(a(), bought("B", "S", 3, EXPRESS)),
    ),
    (
        "release",
        "",
        plan_of(bought("A", "S", 3, LATE), b(trip=LATE)),
        plan_of(bought("A", "S", 2, EXPRESS), b()),
    ),
    ("release", orders("release: 4"), SLOW, GOOD),
    ("release", orders("placed: 4"), SLOW, GOOD),
    ("components", PARTS, plan_of(PART, a(1)), plan_of(PART, a(0.5))),
    ("stages", TWO_STAGES, staged(2, 3), GOOD),
    ("stage_order", TWO_STAGES, staged(2, 3), staged(3, 3)),
    ("finish", "", GOOD, replace(GOOD, jobs=(replace(GOOD.jobs[0], finish=3), GOOD.jobs[1]))),
    ("machine", "", plan_of(a(), b(machine="N")), plan_of(a(machine="N"), b())),
    ("duration", "", GOOD, plan_of(a(finish=1.5), b())),
    ("duration", "", GOOD, plan_of(a(finish=2.5), b())),
    ("overlap", "", plan_of(a(), b(2)), plan_of(a(), b(1.999))),
    ("setup", "setups: [{site: S, from: a, to: b, time: 1}]", GOOD, plan_of(a(), b(2.5))),
    ("setup", "setups: [{site: S, to: a, time: 1}]", plan_of(a(1), b()), GOOD),
    ("downtime", "downtime: [{site: S, machine: M, start: 1, end: 4}]", SLOW, plan_of(a(), b(machine="N"))),
    (
        "setup",
        "downtime: [{site: S, machine: M, start: 2, end: 3}]\nsetups: [{site: S, to: b, time: 1}]",
        plan_of(a(), b(4, EXPRESS)),
        plan_of(a(), b(3.5, EXPRESS)),
    ),
    (
        "permutation",
        TWO_STAGES + "sites: [{site: S, permutation: true}, {site: R}]",
        staged(2, 3),
        staged(2, 3, 4),
    ),
    (
        "feeder",
        FEEDER,
        plan_of(a(), b(3, machine="N")),
        plan_of(a(), b(2.5, machine="N")),
    ),
    (
        "working_hours",
        "shifts: [{site: S, machine: N, opens: 3, closes: 9}]",
        plan_of(a(), b(machine="N")),
        plan_of(a(), made("B", "S", ("N", 2, 4), trip=EXPRESS)),
    ),
    ("duration", "breaks: [{site: S, start: 1, end: 2}]", plan_of(a(finish=3), b()), GOOD),
    ("working_hours", "breaks: [{site: S, transport: T, start: 3, end: 8}]", both(*LATE), GOOD),
    ("time_step", "time_step: 2", plan_of(a(), b(2)), GOOD),
    ("time_step", "time_step: 3", both("T", 6, 8), GOOD),
    ("transport", "", GOOD, plan_of(a(), b(trip=None))),
    ("transport", "", GOOD, plan_of(a(), b(trip=("Ghost", 4, 6)))),
    ("on_site", PARTS, plan_of(PART, a(2)), plan_of(made("A/b", "S", ("N", 0, 1), trip=(None, 2, 2)), a(2))),
    ("lane", "", GOOD, plan_of(a(), b(trip=("Other", 4, 6)))),
    ("departure", "", GOOD, both("T", 3.5, 5.5)),
    ("transit", "", GOOD, both("T", 4, 5)),
    ("transit", "", SPLIT, plan_of(a(), b(trip=("K", 9, 11)))),
    ("transit", ROADS, GOOD, both("T", 4, 7)),
    ("transit", tour("lead_time: 'uniform(2, 4)'"), both("T", 4, 7), GOOD),
    ("one_trip", "", GOOD, plan_of(a(), b(trip=LATE))),
    ("available", tour("available: 8"), both(*LATE), GOOD),
    (
        "available",
        "tours:\n- {tour: In, from: R, to: S, transit: 1}\n"
        + "- {tour: T, from: S, to: C, transit: 2, available: In}",
        both(*EXPRESS),
        GOOD,
    ),
    ("capacity", tour("capacity: 1"), SPLIT, GOOD),
    ("min_load", tour("min_load: 2"), GOOD, SPLIT),
    ("timetable", TRAIN % "", both(*BY_TRAIN), both("V", 5, 8)),
    ("timetable", TRAIN % ", loading: 1", both("V", 5, 8), both(*BY_TRAIN)),
    ("transport", TRAIN % ", every: 5, until: 11", both("V#2", 11, 13), both("V#3", 16, 18)),
    ("capacity", TRAIN % ", capacity: 1", plan_of(a(trip=BY_TRAIN), b()), both(*BY_TRAIN)),
    (
        "deadline",
        orders("deadline: 21"),
        plan_of(a(trip=("K", 20, 21)), b()),
        plan_of(a(trip=("K", 21, 22)), b()),
    ),
    ("deadline", orders("release: 0"), both("T", 18, 20), both("T", 19, 21)),
    ("shelf_life", "products: [{product: a, shelf_life: 4}]", GOOD, both("T", 5, 7)),
    ("shelf_life", "products: [{product: a, shelf_life: 2, shelf_life_from: batch}]", GOOD, both("T", 5, 7)),
    ("unserved", orders("unserved_cost: 9"), plan_of(b(), unserved=["A"]), plan_of(a(), unserved=["B"])),
    ("undelivered", "", GOOD, plan_of(a(), undelivered={"B": 0})),
    ("now", "now: 1", plan_of(a(1), b()), GOOD),
    (
        "progress",
        "now: 1\nprogress: [{job: A, site: S, stage: 1, machine: M, start: 0, finish: 0.5}]",
        plan_of(a(finish=0.5), b()),
        GOOD,
    ),
    ("pin", "pins: [{job: B, machine: N}]", plan_of(a(), b(machine="N")), GOOD),
    ("pin", "pins: [{job: B, transport: K}]", SPLIT, GOOD),
    ("route", FLEET % "", van(), both(*BY_VAN)),
    ("transit", FLEET % ", speed: 0.5", van(4, 8, 12), van(4, 6, 12)),
    ("return", FLEET % ", stop_time: 1", van(returns=9), van()),
    ("opens", FLEET % "" + orders("opens: 7"), van(4, 7, 9), van()),
    ("available", FLEET % ", available: 5", van(5, 7, 9), van()),
    ("route_time", FLEET % ", max_route_time: 4", van(), van(4, 7, 9)),
    ("capacity", FLEET % ", capacity: 1", two_trips(2, 4), van()),
    ("vehicles", FLEET % ", vehicles: 1", van(), two_trips(2, 4)),
    ("trips", FLEET % "", two_trips(2, 8), two_trips(1, 8)),
    ("trips", FLEET % ", trips: 2", two_trips(1, 8), two_trips(1, 7)),
    ("leave_together", FLEET % ", leave_together: true", two_trips(2, 4), two_trips(2, 5)),
    (
        "working_hours",
        FLEET % "" + "breaks: [{site: S, transport: F, start: 8, end: 10}]",
        van(),
        van(5, 7, 9),
    ),
    (
        "duration",
        event("at: 1, event: breakdown, site: S, machine: M, duration: 1"),
        plan_of(a(finish=3), b()),
        GOOD,
    ),
    (
        "breakdown",
        event("at: 2, event: breakdown, site: S, machine: M, duration: 1"),
        GOOD,
        plan_of(a(), made("B", "S", ("M", 2.5, 4), trip=EXPRESS)),
    ),
    (
        "duration",
        event("at: 0, event: slowdown, site: S, machine: M, duration: 1, factor: 1.5"),
        plan_of(a(finish=3), b()),
        GOOD,
    ),
    ("transit", event("at: 5, event: delay, transport: T, duration: 3"), both("T", 4, 9), GOOD),
    ("delay", event("at: 4, event: delay, transport: T, duration: 4"), both(*LATE), both("T", 7, 9)),
    ("delay", event("at: 1, event: delay, transport: T, duration: 1, not_before: 8"), both(*LATE), GOOD),
    ("delay", event("at: 8, event: delay, transport: K, duration: 2"), both("K", 10, 11), SPLIT),
    (
        "timetable",
        TRAIN % "" + "\n" + event("at: 1, event: delay, transport: V, duration: 2"),
        both("V", 8, 10),
        both("V", 6, 10),
    ),
    (
        "transit",
        FLEET % "" + event("at: 5, event: delay, transport: F, duration: 1"),
        van(4, 7, 9),
        van(4, 6, 9),
    ),
    ("capacity", event("at: 5, event: capacity_change, transport: T, capacity: 1"), GOOD, both(*LATE)),
    ("cancellation", event("at: 5, event: cancellation, transport: T"), GOOD, both("T", 5, 7)),
    (
        "transit",
        ROADS + event("at: 4, event: road_closed, from: C, to: S, duration: 1"),
        both("T", 4, 7),
        GOOD,
    ),
    (
        "road_closed",
        ROADS
        + "roads: [{from: S, to: C, time: 2}]\n"
        + event("at: 3, event: road_closed, from: S, to: C, duration: 5"),
        both(*LATE),
        GOOD,
    ),
    (
        "deadline",
        orders("release: 0") + "\n" + event("at: 1, event: due_change, order: B, due: 6"),
        GOOD,
        SPLIT,
    ),
    ("order_cancelled", event("at: 2, event: order_cancelled, order: B"), plan_of(a()), GOOD),
    (
        "transit",
        tour("lead_time: 2") + "\n" + event("at: 9, event: transit, transport: T, to: C, duration: 5"),
        both("T", 4, 9),
        GOOD,
    ),
    ("dock", "docks: [{place: S, opens: 5, closes: 8}]", both(*LATE), GOOD),
    ("dock", "docks: [{place: C, opens: 7, closes: 9}]", both("T", 4, 7), GOOD),
    ("transit", "docks: [{place: C, opens: 7, closes: 9}]", both("T", 4, 7), both("T", 4, 8)),
    ("dock", "docks: [{place: C, opens: 1, closes: 6}]", GOOD, both("T", 4.01, 6.01)),
    (
        "timetable",
        TRAIN % "" + "\ndocks: [{place: S, opens: 0, closes: 5}]",
        both("V", 5, 8),
        both("V", 4, 8),
    ),
    ("dock", FLEET % "" + "docks: [{place: C, opens: 7, closes: 9}]", van(4, 7, 9), van()),
    ("opens", orders("opens: 7"), plan_of(a(trip=("T", 4, 7)), b()), GOOD),
    (
        "working_hours",
        "shifts: [{site: S, transport: K, opens: 9, closes: 12}]",
        both(*EXPRESS),
        both("K", 8, 9),
    ),
    ("working_hours", "shifts: [{site: S, transport: T, opens: 0, closes: 8}]", GOOD, both(*LATE)),
    ("return", FLEET % "" + LUNCH, van(5, 7, 10), van(5, 7, 9)),
    ("transit", FLEET % "" + LUNCH, van(7, 10, 12), van(7, 9, 12)),
    ("working_hours", FLEET % "" + LUNCH, van(5, 9, 11), van(5, 8.5, 11)),
    ("working_hours", FLEET % ", max_pause: 0.5" + LUNCH, van(), van(5, 7, 10)),
    ("release", WORKING_TIME, outsourced(5), outsourced(4.5)),
    ("working_hours", WORKING_TIME, outsourced(6), outsourced(6.5)),
]


@pytest.mark.parametrize(("rule", "change", "valid", "broken"), CASES, ids=[case[0] for case in CASES])
def test_names_the_broken_rule_and_no_other(rule, change, valid, broken):
    scenario = scenario_of(BASE, change)
    assert verify(scenario, valid, events=scenario.events, missed=()).violations == ()
    violations = verify(scenario, broken, events=scenario.events, missed=()).violations
    assert {violation.rule for violation in violations} == {rule}
