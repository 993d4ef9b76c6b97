"""Routes alone: PyVRP's start, and the ruin and recreate that follows it."""

import random

import numpy as np
import pytest
import pyvrp
from small_problems import problem_of

from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.fleets import RouteSearch, annealing
from chainpact.entity_models.solvers.fleets.budget import Budget
from chainpact.entity_models.solvers.fleets.first_routes import first_routes
from chainpact.entity_models.solvers.fleets.recreation import recreated
from chainpact.entity_models.solvers.fleets.shares import shares_for
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify
from chainpact.io import build_scenario

# Four rows of five customers lead away from A, and a van takes five: 4 trips of 2 * 14.
ROWS = {
    f"{dx} {dy} {n}": (dx * n, dy * n) for dx, dy in [(1, 0), (-1, 0), (0, 1), (0, -1)] for n in range(10, 15)
}
VANS = {"fleet": "Vans", "site": "A", "capacity": 5, "distance_cost": 1}


def scenario_of(fleets, orders=None, costs=None, **tables):
    """`orders` changes some columns of the named ones. `costs` has the price of a job at each site."""
    costs = costs or {"A": 0}
    places = ROWS | {"A": (0, 0), "B": (20, 0)}
    return build_scenario(
        {
            "sites": [{"site": site, "entity": "E"} for site in costs],
            "operations": [{"site": s, "product": "p", "machine": "M", "cost": c} for s, c in costs.items()],
            "places": [{"place": name, "x": x, "y": y} for name, (x, y) in places.items()],
            "fleets": fleets,
            **tables,
            "orders": [
                {"order": name, "product": "p", "customer": name, "due": 99} | (orders or {}).get(name, {})
                for name in ROWS
            ],
        },
        warn=lambda _: None,
    )


def planned(*tables, **named):
    scenario = scenario_of(*tables, **named)
    solution = solve(problem_of(scenario), Effort("search", work=0.2))
    assert not verify(scenario, solution.plan).violations
    return solution.score


@pytest.fixture
def routes_alone(monkeypatch):
    """The trip search only finds a place for what the routes leave out, and so cannot make up for them."""
    monkeypatch.setattr(annealing.TripSearch, "anneal", lambda *_, **__: None)


def test_many_customers_are_served_row_by_row(routes_alone):
    assert planned([VANS]) == pytest.approx((0, 0, 0, 112))


@pytest.mark.parametrize(("price", "total"), [(0, 84 + 20), (1, 84 + 20 + 5), (2, 112)])
def test_a_second_depot_takes_the_row_next_to_it_if_that_pays(routes_alone, price, total):
    fleets = [VANS, VANS | {"fleet": "Other", "site": "B"}]
    assert planned(fleets, costs={"A": 0, "B": price}).cost == pytest.approx(total)


def test_a_depot_gets_no_more_than_its_vehicles_can_take(routes_alone):
    """A is nearer to all but two customers, and has room for three rows."""
    fleets = [VANS | {"vehicles": 3}, VANS | {"fleet": "Other", "site": "B", "vehicles": 1}]
    assert planned(fleets, costs={"A": 0, "B": 2}) == pytest.approx((0, 0, 0, 84 + 20 + 10))


@pytest.mark.parametrize(
    ("fleet", "order", "score"),
    [
        ({}, {"due": 3}, (0, 0, 11, 112)),
        ({"available": 5}, {"due": 15}, (0, 0, 4, 112)),
        ({}, {"quantity": 6, "unserved_cost": 1}, (0, 0, 0, 110 + 1)),
    ],
)
def test_one_impossible_order_leaves_the_other_routes_at_their_best(routes_alone, fleet, order, score):
    assert planned([VANS | fleet], {"1 0 14": order}) == pytest.approx(score)


def test_routes_keep_within_the_first_shift(routes_alone):
    """A van has room for all, and one round would be shortest. But a shift of 30 fits only one row."""
    closed = [
        {"site": "A", "transport": "Vans", "start": start, "end": end} for start, end in [(0, 5), (35, 500)]
    ]
    score = planned([VANS | {"capacity": 20}], {name: {"due": 35} for name in ROWS}, breaks=closed)
    assert score == pytest.approx((0, 0, 0, 112))


def test_orders_that_cannot_both_be_on_time_are_still_served(routes_alone):
    """One van makes all four trips, and two opposite rows each want it first."""
    score = planned(
        [VANS | {"vehicles": 1, "trips": 9}],
        {name: {"due": 999} for name in ROWS} | {"1 0 10": {"due": 10}, "-1 0 10": {"due": 10}},
    )
    assert score.undelivered == 0 and 20 <= score.missed <= 28


@pytest.mark.parametrize("seed", range(15))
def test_in_pure_distribution_routes_alone_keep_every_rule(seed):
    rng = random.Random(seed)
    columns = {"vehicles": 2, "trips": 3, "stop_time": 1, "max_route_time": 45, "available": 4, "cost": 9}
    columns |= {"min_load": 2, "speed": 1.7, "returns_to": "any"}
    dates = {"opens": 30, "release": 11, "due": 60, "unserved_cost": 6, "quantity": 3}
    scenario = scenario_of(
        [VANS | {"fleet": site, "site": site} | some_of(columns, rng) for site in "AB"],
        {name: some_of(dates, rng) for name in ROWS},
        {"A": 0, "B": 1},
    )
    problem = problem_of(scenario)
    assert shares_for(problem).distribution
    first = solve(problem, Effort("search", work=0.02))
    for solution in (first, RouteSearch(problem).solve(first.plan, 500, seed)):
        verdict = verify(scenario, solution.plan)
        assert not verdict.violations
        assert verdict.cost["total"] == pytest.approx(solution.score.cost)


def some_of(columns, rng):
    return {name: value for name, value in columns.items() if rng.random() < 0.4}


def random_routing(seed):
    """Two depots, three kinds of vehicle, windows, releases and prizes, on ways that obey no triangle."""
    rng, count = random.Random(seed), 30
    xy = np.random.default_rng(seed).integers(0, 100, (count + 2, 2))
    hops = np.linalg.norm(xy[:, None] - xy, axis=2) * np.random.default_rng(seed).uniform(1, 1.5, (32, 32))
    clients = []
    for place in range(2, count + 2):
        opens, prize = rng.randrange(500), rng.choice([0, 0, 0, 40])
        window = {"tw_early": opens, "tw_late": opens + 250, "release_time": rng.randrange(1 + opens // 2)}
        clients.append(pyvrp.Client(place, [rng.randint(1, 4)], prize=prize, required=not prize, **window))
    kinds = [
        pyvrp.VehicleType(2, [10], 0, 0, fixed_cost=30, reload_depots=[0], max_reloads=2),
        pyvrp.VehicleType(4, [15], 1, 1, tw_early=100, shift_duration=300, max_reloads=0),
        pyvrp.VehicleType(9, [5], 0, 0, fixed_cost=100, max_reloads=0),
    ]
    places, whole = [pyvrp.Location(0, 0) for _ in xy], hops.astype(np.int64)
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0), pyvrp.Depot(1)], kinds, [whole], [whole])


def as_pyvrp_sees(data, tours):
    routes = []
    for kind, trips in tours:
        reload = pyvrp.Activity(pyvrp.ActivityType.DEPOT, data.vehicle_type(kind).start_depot)
        visits = [[reload, *(pyvrp.Activity(pyvrp.ActivityType.CLIENT, c) for c in trip)] for trip in trips]
        routes.append(pyvrp.Route(data, [visit for trip in visits for visit in trip][1:], kind))
    return pyvrp.Solution(data, routes)


@pytest.mark.parametrize("seed", range(5))
def test_ruin_and_recreate_keeps_every_rule_that_pyvrp_knows_and_beats_its_start(seed):
    data, price = random_routing(seed), pyvrp.CostEvaluator([0], 0, 0).cost
    longest = [kind.shift_duration for kind in data.vehicle_types()]
    first = first_routes(data, Budget(0, None), seed)
    for start in (first, []):
        tours = recreated(data, longest, start, Budget(0.1, None), seed, 1)
        assert as_pyvrp_sees(data, tours).is_feasible()
        assert price(as_pyvrp_sees(data, tours)) < price(as_pyvrp_sees(data, first))
    assert tours == recreated(data, longest, [], Budget(0.1, None), seed, 1)
