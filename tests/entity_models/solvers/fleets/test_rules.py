"""Each rule of routed fleets, with an optimum that can be checked by hand, against every solver.

The plant A and the places X, Y and B are the corners of a rectangle. From A it is 3 to X, 5 to Y and 4 to
B, so the round trips to X and to Y are 6 and 10, and one trip to both is 3 + 4 + 5 = 12.
"""

import pytest
from tables import scenario_of

from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

BASE = """
places: [{place: A, x: 0, y: 0}, {place: X, x: 0, y: 3}, {place: Y, x: 4, y: 3}, {place: B, x: 4, y: 0}]
operations: [{site: A, product: p, machine: M, time: 0}]
"""
SLOW = "operations: [{site: A, product: p, machine: M, time: 2}]"
ROADS = """
roads:
  - {from: A, to: X, time: 1, distance: 10, unit_cost: 1}
  - {from: X, to: Y, time: 1, distance: 10, unit_cost: 2}
  - {from: A, to: Y, time: 3, distance: 1}
"""
TWO_PLANTS = """
sites: [{site: A, entity: E}, {site: B, entity: E}]
operations: [{site: A, product: p, machine: M, time: 0}, {site: B, product: q, machine: M, time: 0}]
orders:
  - {order: O1, product: p, customer: Y, due: 99}
  - {order: O2, product: q, customer: Y, due: 99}
"""


def vans(columns="", *others):
    rows = [f"{{fleet: Vans, site: A, distance_cost: 1, {columns}}}", *others]
    return f"fleets: [{', '.join(rows)}]"


def orders(x="due: 99", y="due: 99"):
    rows = [
        f"{{order: O{at}, product: p, customer: {at}, {columns}}}"
        for at, columns in zip("XY", (x, y), strict=True)
    ]
    return f"orders: [{', '.join(rows)}]"


def shelf_life(columns):
    return f"products: [{{product: p, {columns}}}]"


URGENT = "due: 0, late_cost: 1"
CASES = {
    "one trip calls at both": (12, vans()),
    "capacity splits the trip": (16, vans("capacity: 1")),
    "each vehicle is paid for": (16 + 2 * 5, vans("capacity: 1, cost: 5")),
    "a second trip saves a vehicle": (16 + 5, vans("capacity: 1, cost: 5, trips: 2")),
    # X is reached at 3 and the van is back at 6, so Y is reached at 11.
    "trips follow each other": (
        16 + 3 + 11,
        vans("capacity: 1, vehicles: 1, trips: 2"),
        orders(URGENT, URGENT),
    ),
    "speed and time at each stop": (12 + 1.5 + 4.5, vans("speed: 2, stop_time: 1"), orders(URGENT, URGENT)),
    "the fleet is not yet available": (12 + 5 + 9, vans("available: 2"), orders(URGENT, URGENT)),
    "route time splits the trip": (16, vans("max_route_time: 11")),
    "deadlines split the trip": (16, vans(), orders("due: 3", "due: 5")),
    # Y must come first, at 5. The van reaches X at 9 and waits until 20.
    "a vehicle waits for the customer to open": (12 + 20, vans(), orders(f"opens: 20, {URGENT}", "due: 5")),
    "a vehicle waits rather than be early": (12, vans(), orders("due: 3", "due: 20, early_cost: 1")),
    "waiting counts as route time": (16, vans("max_route_time: 15"), orders("due: 3", "opens: 20, due: 30")),
    # The lorry to both costs 24. The van fits only OX: 6, and the lorry to Y 20.
    "mixed capacities": (
        24,
        vans("capacity: 1", "{fleet: Lorries, site: A, distance_cost: 2}"),
        orders(y="due: 99, quantity: 2"),
    ),
    "mixed speeds": (
        6 + 11,
        vans("", "{fleet: Bikes, site: A, speed: 5, distance_cost: 1, cost: 1, capacity: 1}"),
        orders(y="due: 1"),
    ),
    "a courier takes what it does cheaper": (
        6 + 5,
        vans(),
        "couriers: [{courier: Post, from: A, to: Y, cost: 5}]",
    ),
    "a dear courier is not used": (12, vans(), "couriers: [{courier: Post, from: A, to: Y, cost: 7}]"),
    "a tour takes what it does cheaper": (
        6 + 5.5,
        vans(),
        "tours: [{tour: T, from: A, to: Y, transit: 9, cost: 5.5}]",
    ),
    "a sale is lost if the detour costs more": (6 + 5, vans(), orders(y="due: 99, unserved_cost: 5")),
    # The post would take OY for 1, but then the van could not run.
    "full truckloads": (12, vans("min_load: 2"), "couriers: [{courier: Post, from: A, to: Y, cost: 1}]"),
    # Home by the quickest way, over X. Two units pay the first toll, and one the second.
    "roads, distances and tolls": (40 + 2 + 2, vans(), ROADS),
    # Two trips at 2 and 4 arrive at 5 and 9. One at 4 would cost 12 + 2 * (7 + 11).
    "a trip waits for its cargo": (
        16 + 2 * (5 + 9),
        SLOW,
        vans(),
        orders("due: 0, late_cost: 2", "due: 0, late_cost: 2"),
    ),
    "the last return has a price": (16 + 3 * 10, vans("return_cost: 3")),
    # Made in the order Y, X, the vans are back at 2 + 10 and 4 + 6.
    "production follows the last return": (16 + 12, SLOW, vans("capacity: 1, return_cost: 1")),
    "vehicles leave together": (16 + 14, SLOW, vans("capacity: 1, return_cost: 1, leave_together: true")),
    "shelf life splits the trip": (16, vans(), shelf_life("shelf_life: 6")),
    # Y is 7 away over X, so its job is made last. X is then 2 + 3 old.
    "the last stop's job is made last": (12, SLOW, vans(), shelf_life("shelf_life: 7")),
    "a job's shelf life counts from its own finish": (
        16,
        "operations: [{site: A, product: p, machine: M, time: 5}]",
        vans(),
        shelf_life("shelf_life: 7"),
    ),
    "a batch's counts from the last finish": (
        12,
        "operations: [{site: A, product: p, machine: M, time: 5}]",
        vans(),
        shelf_life("shelf_life: 7, shelf_life_from: batch"),
    ),
    "production waits for the vehicle to keep goods fresh": (
        16 + 18,
        SLOW,
        vans("vehicles: 1, trips: 2, return_cost: 1"),
        shelf_life("shelf_life: 5"),
    ),
    # A to Y to B is 5 + 3, and from B to Y and back is 6.
    "a truck returns to any plant": (14, TWO_PLANTS, vans("vehicles: 1, trips: 2, returns_to: any")),
    "trips leave on whole steps": (
        12 + 5 + 9,
        "time_step: 2",
        vans("available: 0.5"),
        orders(URGENT, URGENT),
    ),
    # Both in one trip take 12 hours, which fits no shift. The vans leave at 8.
    "a trip lies within one shift": (
        16 + 11 + 13,
        vans(),
        orders(URGENT, URGENT),
        "shifts: [{site: A, transport: Vans, opens: 8, closes: 19}]",
    ),
    # X and back fits before the holiday; Y must wait for its end.
    "a holiday": (
        16 + 3 + 35,
        vans(),
        orders(URGENT, URGENT),
        "breaks: [{site: A, transport: Vans, start: 6, end: 30}]",
    ),
    "an always open calendar changes nothing": (12, vans(), "shifts: [{site: A, opens: 0, closes: 24}]"),
    # The van takes the part to B first, at 4, and goes on to Y and home. It is assembled by 5.
    "a fleet delivers to a buyer": (
        12 + 5,
        vans(),
        """
        components: [{product: r, component: p}]
        operations: [{site: A, product: p, machine: M, time: 0}, {site: B, product: r, machine: N, time: 1}]
        orders:
          - {order: O1, product: r, customer: B, due: 0, late_cost: 1}
          - {order: O2, product: p, customer: Y, due: 99}
        """,
    ),
}


@pytest.mark.parametrize("solver", ["search", "mip", "auto"])
@pytest.mark.parametrize("case", CASES)
def test_finds_the_optimum(case, solver):
    cost, *tables = CASES[case]
    result = plan_scenario(scenario_of(BASE, orders(), *tables), Options("central", solver, effort=0.5))
    assert result.cost["total"] == pytest.approx(cost, abs=1e-4)
    assert result.status == ("feasible" if solver == "search" else "optimal")


@pytest.mark.parametrize("solver", ["search", "mip"])
def test_too_few_trips_leave_the_dearer_order_undelivered(solver):
    scenario = scenario_of(BASE, orders(), vans("vehicles: 1, capacity: 1"))
    result = plan_scenario(scenario, Options("central", solver))
    assert (result.status, list(result.plan.undelivered)) == ("missed_deadlines", ["OY"])


@pytest.mark.parametrize("solver", ["search", "mip"])
def test_a_deadline_out_of_reach_is_missed_by_the_least(solver):
    result = plan_scenario(scenario_of(BASE, orders(y="due: 4"), vans()), Options("central", solver))
    assert result.missed == ("OY",)
    assert [route.stops for route in result.plan.routes] == [("Y", "X")]
