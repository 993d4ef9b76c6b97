"""What events do to a fleet's trips. The plan: leave at 2, reach X at 5 and Y at 9, and be back at 14."""

import pytest
from tables import scenario_of

from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

BASE = """
replan_every: 100
roads: [{from: A, to: X, time: 3}, {from: X, to: Y, time: 4}, {from: A, to: Y, time: 5}]
operations: [{site: A, product: p, machine: M, time: 1}]
fleets: [{fleet: Vans, site: A, cost: 50, distance_cost: 1}]
orders:
  - {order: OX, product: p, customer: X, due: 0, late_cost: 1}
  - {order: OY, product: p, customer: Y, due: 0, late_cost: 1}
"""
BREAKDOWN = "{at: 0.5, event: breakdown, site: A, machine: M, duration: 3}"
# Each case has the trips as (departs, returns), the arrivals at X and Y, the events, and other tables.
CASES = {
    "nothing happens": ([(2, 14)], [5, 9], ""),
    "a delay holds the stops not yet reached": (
        [(2, 16)],
        [5, 11],
        "{at: 6, event: delay, transport: Vans, duration: 2}",
    ),
    "a delay on the way home": ([(2, 16)], [5, 9], "{at: 10, event: delay, transport: Vans, duration: 2}"),
    "a delay lets none leave": ([(5, 17)], [8, 12], "{at: 1, event: delay, transport: Vans, duration: 4}"),
    "a trip waits for its cargo": ([(5, 17)], [8, 12], BREAKDOWN),
    "a late trip waits for the next shift": (
        [(24, 36)],
        [27, 31],
        BREAKDOWN,
        "shifts: [{site: A, transport: Vans, opens: 0, closes: 15}]",
    ),
    # From X to Y the way is now over A, and takes 8.
    "a closed road is avoided": (
        [(2, 18)],
        [5, 13],
        "{at: 1, event: road_closed, from: X, to: Y, duration: 5}",
    ),
    "a road closed behind it changes nothing": (
        [(2, 14)],
        [5, 9],
        "{at: 3, event: road_closed, from: X, to: Y, duration: 50}",
    ),
    "a smaller van leaves a job for the next round": (
        [(2, 8), (100, 110)],
        [5, 105],
        "{at: 1, event: capacity_change, transport: Vans, capacity: 1}",
    ),
    "a cancelled order's stop is skipped": ([(2, 8)], [5], "{at: 1.5, event: order_cancelled, order: OY}"),
    "a cancelled fleet's cargo goes by courier": (
        [],
        [101, 101],
        "{at: 1, event: cancellation, transport: Vans}",
        (
            "couriers: [{courier: P, from: A, to: X, transit: 1, cost: 99},"
            " {courier: Q, from: A, to: Y, transit: 1, cost: 99}]"
        ),
    ),
    "a cancellation spares a trip that has left": (
        [(2, 14)],
        [5, 9],
        "{at: 3, event: cancellation, transport: Vans}",
    ),
    "a delayed van starts its next trip late": (
        [(1, 9), (9, 19)],
        [6, 14],
        "{at: 2, event: delay, transport: Vans, duration: 2}",
        "fleets: [{fleet: Vans, site: A, vehicles: 1, capacity: 1, trips: 2}]",
    ),
    "vans that leave together wait for each other": (
        [(5, 11), (5, 15)],
        [8, 10],
        BREAKDOWN,
        "fleets: [{fleet: Vans, site: A, capacity: 1, leave_together: true}]",
    ),
    "rounds during a trip neither repeat nor change it": ([(2, 14)], [5, 9], "", "replan_every: 1.5"),
}


@pytest.mark.parametrize("case", CASES)
def test_trips_as_driven(case):
    trips, arrivals, events, *tables = CASES[case]
    scenario = scenario_of(BASE, f"events: [{events}]", *tables)
    plan = run_scenario(scenario, Options("central", "search", effort=0.2)).plan
    assert sorted((route.departs, route.returns) for route in plan.routes) == trips
    assert [job.arrives for job in sorted(plan.jobs, key=lambda job: job.job) if job.arrives] == arrivals


@pytest.mark.parametrize(("frozen", "fleets"), [(0, {"Lorries"}), (50, {"Vans", "Lorries"})])
def test_a_frozen_job_keeps_its_fleet(frozen, fleets):
    """The order placed at 1 needs the lorry, which could take the first order along."""
    tables = f"""
    replan_every: 1
    frozen: {frozen}
    fleets:
      - {{fleet: Vans, site: A, capacity: 1, cost: 5, available: 3}}
      - {{fleet: Lorries, site: A, cost: 20, available: 3}}
    orders:
      - {{order: O1, product: p, customer: X, due: 0, late_cost: 1}}
      - {{order: O2, product: p, customer: X, due: 0, late_cost: 1, quantity: 2, placed: 1}}
    """
    plan = run_scenario(scenario_of(BASE, tables), Options("central", "search", effort=0.2)).plan
    assert {route.fleet for route in plan.routes} == fleets
