import json
import math
import random
from dataclasses import fields, replace
from pathlib import Path

import pytest
from tables import bought, made, plan_of, scenario_of

from chainpact.entity_models.domain.plan import Agreement, Route
from chainpact.entity_models.verify import verify
from chainpact.io import load_scenario
from chainpact.results.json_form import plan_from_data

ROOT = Path(__file__).parents[3]
BEST_PLANS = sorted([*ROOT.glob("tests/cases/*.best.json"), *ROOT.glob("benchmarks/hard_chains/*.best.json")])
TWO_PLANTS = load_scenario("two-plants")
OPTIMUM = plan_of(
    made("O1/frame", "Kassel", ("welder", 2, 4), trip=("T1", 6, 10)),
    made("O2/frame", "Kassel", ("welder", 4, 6), trip=("T1", 6, 10)),
    made("O1", "Dresden", ("line", 10, 11), trip=("Van", 11, 12)),
    made("O2", "Dresden", ("line", 12, 13), trip=("Van", 13, 14)),
)
SHOP = """
operations: [{site: S, product: a, machine: M, time: 2, cost: 1}]
holding: [{site: S, cost: 1}]
couriers: [{courier: K, from: S, to: C, transit: 1, cost: 10}]
orders: [{order: A, product: a, customer: C, due: 5, early_cost: 1, late_cost: 2}]
"""
FLEET = """
operations: [{site: S, product: a, machine: M}]
roads: [{from: S, to: X, time: 2, distance: 10, unit_cost: 1}, {from: X, to: Y, time: 1, unit_cost: 2}]
fleets: [{fleet: F, site: S, capacity: 3, cost: 7, distance_cost: 0.5, return_cost: 1}]
orders:
  - {order: A, product: a, customer: X, due: 9}
  - {order: B, product: a, quantity: 2, customer: Y, due: 9}
"""


def nonzero(scenario, plan):
    verdict = verify(scenario, plan, events=scenario.events)
    assert verdict.violations == ()
    assert sum(verdict.entity_costs.values()) == pytest.approx(verdict.cost["total"])
    return {kind: pytest.approx(cost) for kind, cost in verdict.cost.items() if cost and kind != "total"}


def with_events(scenario, *events):
    return type(scenario).model_validate(dict(scenario) | {"events": events})


@pytest.mark.parametrize("path", BEST_PLANS, ids=lambda path: path.name)
def test_accepts_each_best_known_plan_at_its_cost(path):
    data = json.loads(path.read_text())
    verdict = verify(load_scenario(str(path).replace(".best.json", ".yaml")), plan_from_data(data), missed=())
    assert verdict.violations == ()
    assert {kind: verdict.cost[kind] for kind in data["cost"]} == pytest.approx(data["cost"])


def test_each_entity_pays_for_its_sites_and_outbound_transport():
    assert nonzero(TWO_PLANTS, OPTIMUM) == {"processing": 10, "transport": 12, "holding": 1}
    assert verify(TWO_PLANTS, OPTIMUM).entity_costs == pytest.approx({"Kassel": 16.2, "Dresden": 6.8})


def test_an_early_supplier_pays_the_buyers_holding_until_the_agreed_date():
    dates = {"O1/frame": 9, "O2/frame": 12}
    agreements = [Agreement(job, "Kassel", "Dresden", "Dresden", date) for job, date in dates.items()]
    verdict = verify(TWO_PLANTS, OPTIMUM, agreements=agreements)
    assert verdict.entity_costs == pytest.approx({"Kassel": 16.6, "Dresden": 6.4})
    assert verdict.cost["total"] == pytest.approx(23)


def test_a_cancelled_order_keeps_what_was_spent_and_its_parts_are_held_until_the_last_due():
    scenario = with_events(TWO_PLANTS, {"at": 11.5, "event": "order_cancelled", "order": "O2"})
    plan = replace(OPTIMUM, jobs=OPTIMUM.jobs[:3], operations=OPTIMUM.operations[:3])
    # O1's frame waits 2 hours at 0.1 and 1 at 0.2. O2's frame waits from 10 to 14 at 0.2.
    assert nonzero(scenario, plan) == {"processing": 8, "transport": 11, "holding": 1.2}


def test_a_cancellation_after_delivery_changes_nothing():
    scenario = with_events(TWO_PLANTS, {"at": 15, "event": "order_cancelled", "order": "O2"})
    assert nonzero(scenario, OPTIMUM) == nonzero(TWO_PLANTS, OPTIMUM)


def test_an_undelivered_order_is_held_until_it_is_given_up():
    scenario = scenario_of(SHOP, "events: [{at: 1, event: cancellation, transport: K}]")
    plan = plan_of(made("A", "S", ("M", 0, 2), trip=(None, None, None)), undelivered={"A": 6})
    assert nonzero(scenario, plan) == {"processing": 1, "holding": 4}


@pytest.mark.parametrize(("at", "expected"), [(1, {"earliness": 2}), (9, {"lateness": 6})])
def test_a_due_date_moves_only_before_delivery(at, expected):
    scenario = scenario_of(SHOP, f"events: [{{at: {at}, event: due_change, order: A, due: 10}}]")
    plan = plan_of(made("A", "S", ("M", 5, 7), trip=("K", 7, 8)))
    assert nonzero(scenario, plan) == {"processing": 1, "transport": 10, **expected}


def test_a_machine_that_breaks_twice_resumes_twice_and_pauses_over_downtime_it_is_pushed_into():
    breakdowns = [
        {"at": at, "event": "breakdown", "site": "S", "machine": "M", "duration": 1} for at in (0.5, 2)
    ]
    scenario = with_events(
        scenario_of(SHOP, "downtime: [{site: S, machine: M, start: 3.5, end: 5}]"), *breakdowns
    )
    for finish, valid in [(4, False), (5.5, True), (6, False)]:
        plan = plan_of(made("A", "S", ("M", 0, finish), trip=("K", 6, 7)))
        assert verify(scenario, plan, events=scenario.events).valid == valid


def test_shifts_follow_the_wall_clock_across_a_clock_change():
    hours = "start: 2026-03-28 00:00\ntimezone: Europe/Berlin\nshifts: [{site: S, opens: 8, closes: 16}]"
    # Sunday has 23 hours, so its shift opens 31 hours after the start.
    for finish, valid in [(32, True), (33, False)]:
        plan = plan_of(made("A", "S", ("M", 15, finish), trip=("K", 33, 34)))
        assert verify(scenario_of(SHOP, hours), plan).valid == valid


def test_a_delay_that_spoils_goods_is_reported_and_is_no_broken_rule():
    delay = "events: [{at: 2.5, event: delay, transport: K, duration: 5}]"
    scenario = scenario_of(SHOP, "products: [{product: a, shelf_life: 2}]", delay)
    verdict = verify(scenario, plan_of(made("A", "S", ("M", 0, 2), trip=("K", 2, 8))), events=scenario.events)
    assert (verdict.violations, verdict.spoiled) == ((), ("A",))


@pytest.mark.parametrize("listed", [("A", "B"), ()])
def test_a_route_pays_its_distance_and_each_road_for_the_load_aboard(listed):
    jobs = [made(job, "S", ("M", 0, 0), trip=("F", 0, arrives)) for job, arrives in [("A", 2), ("B", 3)]]
    plan = plan_of(*jobs, routes=[Route("F", 1, 0, ("X", "Y"), 6, listed)])
    # The vehicle costs 7, and 22 of distance 11. Three units take the first road and two the second.
    assert nonzero(scenario_of(FLEET), plan) == {"transport": 7 + 11 + 3 + 4, "makespan": 6}


def test_a_running_operation_takes_its_whole_time():
    scenario = scenario_of(SHOP, "now: 5\nprogress: [{job: A, machine: M, start: 4}]")
    for finish, valid in [(6, True), (5, False)]:
        assert verify(scenario, plan_of(made("A", "S", ("M", 4, finish), trip=("K", 6, 7)))).valid == valid


def test_a_declared_miss_is_accepted():
    scenario = scenario_of(SHOP, "orders: [{order: A, product: a, customer: C, due: 1}]")
    plan = plan_of(made("A", "S", ("M", 0, 2), trip=("K", 2, 3)))
    assert [verify(scenario, plan, missed=missed).valid for missed in (None, ["A"], [])] == [
        True,
        True,
        False,
    ]
    assert verify(scenario, plan).missed == ("A",)


def test_only_the_given_roots_must_be_complete():
    plan = replace(OPTIMUM, jobs=OPTIMUM.jobs[::2], operations=OPTIMUM.operations[::2])
    assert verify(TWO_PLANTS, plan, roots=["O1"]).valid
    assert not verify(TWO_PLANTS, plan, roots=["O1", "O2"]).valid


@pytest.mark.parametrize("origin", [0, 1e9])
@pytest.mark.parametrize(("error", "valid"), [(5e-6, True), (1e-3, False)])
def test_rounding_is_forgiven_and_no_more_however_late_the_dates(origin, error, valid):
    plan = plan_of(
        made("A", "S", ("M", origin, origin + 2 - error), trip=("K", origin + 2, origin + 3 + error))
    )
    assert verify(scenario_of(SHOP), plan).valid == valid


def garbled(row, rng):
    field = rng.choice(fields(row)).name
    value = getattr(row, field)
    if isinstance(value, tuple):
        return replace(row, **{field: rng.choice([(), value * 2, value[::-1], ("S",), ("?",)])})
    if isinstance(value, bool):
        return replace(row, **{field: not value})
    if isinstance(value, str) or field in ("via", "origin", "returns_to"):
        return replace(
            row, **{field: rng.choice(["", "A", "B", "S", "X", "F", "V", "V#2", "V#" + "9" * 5000])}
        )
    nothing = [None] if field in ("departs", "arrives", "finish") and hasattr(row, "via") else []
    return replace(row, **{field: rng.choice([-1, 7, 1e12, -1e12, 1e300, math.inf, math.nan, *nothing])})


def test_nonsense_gets_a_verdict_and_never_an_exception():
    extras = """
start: 2026-03-02 00:00
timezone: Europe/Berlin
time_step: 1
sites: [{site: S, permutation: true, makespan_cost: 1}]
products: [{product: a, shelf_life: 9}]
operations: [{site: S, product: a, machine: M, time: 1}]
outsourcing: [{site: S, product: a}]
shifts: [{site: S, opens: 0, closes: 20}]
timetable: [{service: V, from: S, to: X, departs: 1, arrives: 2, every: 3}]
"""
    scenario, rng = scenario_of(FLEET, extras), random.Random(0)
    jobs = made("A", "S", ("M", 0, 1), trip=("F", 1, 3)), bought("B", "S", 1, ("F", 1, 4))
    good = plan_of(*jobs, routes=[Route("F", 1, 1, ("X", "Y"), 7, ("A", "B"))])
    assert verify(scenario, good).valid
    rejected = 0
    for _ in range(1000):
        plan = good
        for table in rng.choices(("jobs", "operations", "routes"), k=2):
            rows = list(getattr(plan, table))
            index = rng.randrange(len(rows))
            plan = replace(plan, **{table: (*rows[:index], garbled(rows[index], rng), *rows[index + 1 :])})
        verdict = verify(scenario, plan)
        assert math.isfinite(verdict.cost["total"])
        rejected += not verdict.valid
    assert rejected > 900
