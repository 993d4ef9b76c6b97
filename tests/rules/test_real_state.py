"""Stated setups, pinned starts, events from before now, late supplies and new quantities."""

from dataclasses import replace

import pytest
import yaml

import chainpact
from chainpact import InputError, Options
from chainpact.results.json_form import result_from_data, result_to_data

SOLVERS = ["search", "mip"]
MODES = ["central", "upstream", "negotiated"]

PAINT = """
now: 24
sites: [{site: P}]
operations: [{site: P, product: black, machine: M, time: 2}, {site: P, product: white, machine: M, time: 2}]
setups: [{site: P, from: black, to: white, time: 4, cost: 50}]
orders: [{order: W, product: white, customer: P, due: 26, late_cost: 1}]
"""
PINNED = """
sites: [{site: P}]
operations: [{site: P, product: a, machine: M, time: 4}]
orders:
  - {order: O1, product: a, customer: P, due: 30}
  - {order: R, product: a, customer: P, release: 9, due: 13, late_cost: 1}
pins: [{job: O1, machine: M, start: 10}]
"""
CHAIN = """
sites: [{site: S}, {site: A}]
components: [{product: bike, component: frame}]
operations: [{site: S, product: frame, machine: M, time: 4}, {site: A, product: bike, machine: M, time: 1}]
couriers: [{courier: T, from: S, to: A, transit: 1}]
orders:
  - {order: O1, product: bike, customer: A, due: 30, late_cost: 1}
  - {order: O2, product: bike, customer: A, due: 6, late_cost: 1}
"""
BENCH = """
now: 10
sites: [{site: A}]
operations: [{site: A, product: table, machine: bench, time: 2}]
couriers: [{courier: V, from: A, to: C, transit: 1}]
orders: [{order: O1, product: table, customer: C, due: 14, late_cost: 5}]
"""
UNITS = """
replan_on_event: true
sites: [{site: P}]
operations:
  - {site: P, product: a, stage: 1, machine: M, time: 2, unit_cost: 2}
  - {site: P, product: a, stage: 2, machine: N, time: 2}
couriers: [{courier: V, from: P, to: C, transit: 1, unit_cost: 1}]
orders: [{order: O1, product: a, quantity: 10, customer: C, release: 5, due: 10, opens: 10, late_cost: 0.001}]
"""


def built(text, more="", warn=lambda message: None):
    return chainpact.build_scenario(yaml.safe_load(text) | (yaml.safe_load(more) or {}), warn)


def solved(scenario, command="plan", **options):
    result = getattr(chainpact, command)(scenario, Options(effort=0.05, **options))
    stored = result_from_data(result_to_data(result))
    assert (stored.events, stored.added_orders) == (result.events, result.added_orders)
    assert chainpact.check(scenario, result).valid
    return result


def starts(result):
    return {row.job: pytest.approx(row.start) for row in result.plan.operations}


def broken(scenario, result):
    return {each.rule for each in chainpact.check(scenario, replace(result, scenario=scenario)).violations}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("state", "total"),
    [
        ("machines: [{site: P, machine: M, family: black}]", 54),
        ("machines: [{site: P, machine: M, family: white}]", 0),
        ("machines: [{site: P, machine: M, family: white, ready: 27}]", 3),
        (
            """
            feeders: [{site: P, feeder: Tank, machine: M}]
            setups: [{site: P, machine: Tank, from: black, to: white, time: 3, cost: 7}]
            machines: [{site: P, machine: Tank, family: black}]
            """,
            10,
        ),
        (
            """
            progress: [{job: Run, product: white, quantity: 1, start: 1, finish: 3}]
            machines: [{site: P, machine: M, family: black}]
            stock: []
            orders: [{order: W, product: white, quantity: 2, customer: P, due: 26, late_cost: 0.5}]
            """,
            54,
        ),
    ],
)
def test_a_machine_starts_from_its_stated_setup(state, total, solver):
    assert solved(built(PAINT, state), solver=solver).cost["total"] == pytest.approx(total)


@pytest.mark.parametrize("state", ["family: black", "family: white, ready: 27"])
def test_the_verifier_knows_the_stated_setup(state):
    scenario = built(PAINT, f"machines: [{{site: P, machine: M, {state}}}]")
    assert "setup" in broken(scenario, solved(built(PAINT)))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rush", [", late_cost: 1", ", late_cost: 1000000", ""])
def test_a_pinned_start_outranks_lateness_and_deadlines(rush, solver):
    result = solved(built(PINNED.replace(", late_cost: 1", rush)), solver=solver)
    assert starts(result) == {"O1": 10, "R": 14}
    assert result.bound is None or result.bound <= result.cost["total"] + 1e-3


def test_a_pinned_start_holds_with_a_fleet():
    fleet = """
    places: [{place: P, x: 0, y: 0}, {place: C, x: 1, y: 0}]
    fleets: [{fleet: Vans, site: P}]
    """
    result = solved(built(PINNED.replace("customer: P", "customer: C"), fleet), solver="search")
    assert starts(result) == {"O1": 10, "R": 14}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("job", "start"), [("O1/frame", 1), ("O1", 5)])
def test_a_pinned_start_holds_between_companies(job, start, mode):
    result = solved(built(CHAIN, f"pins: [{{job: {job}, start: {start}}}]"), mode=mode)
    assert starts(result)[job] == start


@pytest.mark.parametrize("mode", ["central", "negotiated"])
@pytest.mark.parametrize("job", ["O1", "O1/frame"])
def test_a_start_that_cannot_be_kept_is_the_inputs_fault(job, mode):
    stop = "downtime: [{site: S, machine: M, start: 5, end: 9}]"
    with pytest.raises(InputError, match=f'no plan was found that starts "{job}" at 2'):
        solved(built(CHAIN + stop, f"pins: [{{job: {job}, start: 2}}]"), mode=mode)


def test_a_start_in_the_past_is_refused_and_a_missed_one_fails_the_check():
    with pytest.raises(InputError, match="10 is before now"):
        built(PINNED, "now: 11")
    assert "pinned_start" in broken(built(PINNED), solved(built(PINNED, "pins: []")))


@pytest.mark.parametrize("command", ["plan", "run"])
@pytest.mark.parametrize(
    ("event", "more", "total"),
    [
        ("at: 8, event: breakdown, site: A, machine: bench, duration: 24", "", 105),
        ("at: 10, event: breakdown, site: A, machine: bench, duration: 22", "", 105),
        (
            "at: 9, event: breakdown, site: A, machine: bench, duration: 23",
            "progress: [{job: O1, start: 8}]",
            100,
        ),
        ("at: 8, event: delay, transport: V, duration: 7", "", 10),
        (
            "at: 9.5, event: delay, transport: V, duration: 7",
            "progress: [{job: O1, via: V, departs: 9}]",
            15,
        ),
        ("at: 8, event: due_change, order: O1, due: 12", "", 5),
        ("at: 8, event: order_cancelled, order: O1", "", 0),
    ],
)
def test_an_event_from_before_now_still_holds(event, more, total, command):
    scenario = built(BENCH + f"events: [{{{event}}}]", more)
    assert solved(scenario, command).cost["total"] == pytest.approx(total)


def test_a_plan_that_ignores_a_lasting_breakdown_fails_the_check():
    scenario = built(BENCH, "events: [{at: 8, event: breakdown, site: A, machine: bench, duration: 24}]")
    assert "breakdown" in broken(scenario, solved(built(BENCH)))


def test_bookings_that_overlap_or_lie_outside_the_hours_get_warnings_and_stand():
    said = []
    bookings = """
    shifts: [{site: P, opens: 3, closes: 20}]
    progress: [{job: O1, start: 2, finish: 6.5}, {job: R, start: 6, finish: 9}]
    pins: []
    now: 10
    """
    assert starts(solved(built(PINNED, bookings, said.append))) == {"O1": 2, "R": 6}
    assert any("2 is outside the working hours" in each for each in said)
    assert any('6 is before stage 1 of "O1" finishes' in each for each in said)


SUPPLY = """
sites: [{site: P}]
orders: [{order: O1, product: a, customer: P, due: 3, late_cost: 1}]
events: [{at: 2, event: supply_delay, site: P, product: a, duration: 3}]
"""
SOURCES = [
    "outsourcing: [{site: P, product: a, time: 3}]",
    "purchasing: [{site: P, product: a, time: 3}]",
    "purchasing: [{site: P, product: a, time: 3, min_lot: 5}]",
    "stock: [{site: P, product: a, quantity: 1, available: 3}]",
]


@pytest.mark.parametrize("source", SOURCES)
def test_a_supply_delay_holds_up_what_is_under_way(source):
    scenario = built(SUPPLY, source)
    result = solved(scenario, "run")
    assert result.cost["total"] == pytest.approx(3)
    undelayed = replace(result, plan=solved(built(SUPPLY + "events: []", source)).plan)
    assert broken(scenario, undelayed) & {"supply_delay", "stock"}


@pytest.mark.parametrize(
    "state", [SOURCES[0] + "\nprogress: [{job: O1, outsourced: true, start: 0}]", SOURCES[3]]
)
def test_a_plan_allows_for_an_earlier_supply_delay(state):
    assert solved(built(SUPPLY + "now: 2.5", state)).cost["total"] == pytest.approx(3)


def test_a_supply_delay_needs_something_that_is_bought():
    with pytest.raises(InputError, match='"P" does not buy "a"'):
        built(SUPPLY, "operations: [{site: P, product: a, machine: M}]")


@pytest.mark.parametrize(
    ("changes", "made", "delivered"),
    [
        pytest.param({2: 15}, 15, {"O1": 15}, id="more, before work begins"),
        pytest.param({2: 4}, 4, {"O1": 4}, id="fewer, before work begins"),
        pytest.param({6: 15}, 15, {"O1": 10, "O1+1": 5}, id="more, during work"),
        pytest.param({6: 4}, 10, {"O1+1": 4}, id="fewer, with one stage done"),
        pytest.param({8: 4}, 10, {"O1+1": 4}, id="fewer, during the last stage"),
        pytest.param({6: 15, 6.5: 12}, 12, {"O1": 10, "O1+1": 2}, id="more and then fewer"),
        pytest.param({9.5: 4}, 10, {"O1": 10}, id="fewer, after it has left"),
    ],
)
def test_what_has_been_made_stays_made_when_the_quantity_changes(changes, made, delivered):
    events = [
        {"at": at, "event": "quantity_change", "order": "O1", "quantity": n} for at, n in changes.items()
    ]
    result = solved(built(UNITS, f"events: {events}"), "run")
    orders = chainpact.tables(result)["orders"]
    assert dict(orders[orders.status != "cancelled"][["order", "quantity"]].values) == delivered
    assert (result.cost["processing"], result.cost["transport"]) == (2 * made, sum(delivered.values()))


def test_a_plan_takes_an_earlier_quantity_change_and_a_later_due_date_holds_for_the_top_up():
    state = """
    now: 6
    progress: [{job: O1, stage: 1, start: 5}]
    events:
      - {at: 5.5, event: quantity_change, order: O1, quantity: 15}
      - {at: 6, event: due_change, order: O1, due: 40}
    """
    result = solved(built(UNITS, state))
    assert (result.cost["processing"], result.cost["lateness"]) == (30, 0)
