import math

import pytest
from small_problems import chain, event, lane, order, plan_of, problem_of, road, shop

from chainpact.entity_models.problem.build import Border
from chainpact.entity_models.problem.model import Carrier, Leg

TRIANGLE = [road("S", "C", 1, unit_cost=1), road("S", "X", 2, unit_cost=1), road("X", "C", 2, unit_cost=2)]


def named(problem, name="T"):
    return [carrier for carrier in problem.carriers if carrier.name == name]


def train(name="T", departs=10, **columns):
    return lane("service", name, departs=departs, arrives=departs + 5) | columns


def test_a_closed_road_gives_a_detour_and_the_choice_to_wait():
    scenario = shop(roads=TRIANGLE, tours=[lane("tour", "T", cost=10, time_cost=1)])
    events = [event(1, "road_closed", origin="C", to="S", duration=5)]
    detour, direct = named(problem_of(scenario, 2, events=events))
    assert (detour.earliest, detour.cost, detour.legs) == (2, 14, (Leg("S", "C", 4, unit_cost=3),))
    assert 5.99 < detour.latest < 6
    assert direct == Carrier("T", (Leg("S", "C", 1, unit_cost=1),), earliest=6, cost=11)


@pytest.mark.parametrize(("columns", "earliest"), [({}, 8), ({"not_before": 12}, 12)])
def test_a_delayed_tour_leaves_later(columns, earliest):
    events = [event(1, "delay", transport="T", duration=3, **columns)]
    (tour,) = named(problem_of(shop(tours=[lane("tour", "T", transit=0, available=5)]), 1, events=events))
    assert tour.earliest == earliest


def test_a_delayed_courier_takes_nothing_new():
    (van,) = problem_of(shop(), 2, events=[event(1, "delay", transport="Van", duration=3)]).carriers
    assert (van.earliest, van.shared) == (4, False)


def test_carriers_that_nothing_can_use_are_left_out():
    tours = [lane("tour", "Small", transit=1, capacity=0.5), lane("tour", "Full", transit=1, min_load=2)]
    tours.append(lane("tour", "Elsewhere", to="D", transit=1))
    scenario = shop(tours=tours, timetable=[train("Gone", 1.5), train("Just", 2), train("Shrunk")])
    problem = problem_of(scenario, events=[event(0, "capacity_change", transport="Shrunk", capacity=0)])
    assert [carrier.name for carrier in problem.carriers] == ["Just", "Van"]


def test_an_outbound_tour_follows_the_truck_that_brings_it():
    scenario = chain(
        tours=[lane("tour", "Truck", "U", "S", transit=4), lane("tour", "T", available="Truck", transit=1)]
    )
    assert named(problem_of(scenario))[0].follows == "Truck"
    left = problem_of(scenario, 4, plan_of(("O1/P", "U", [("W", 0, 3)], "Truck", 3, 7)))
    outside = problem_of(scenario, border=Border(trucks={"Truck": 9}))
    assert [(tour.follows, tour.earliest) for tour in named(left) + named(outside)] == [(None, 7), (None, 9)]
    assert not named(problem_of(scenario, events=[event(0, "cancellation", transport="Truck")]))


def test_terminals_add_inland_and_handling_time_and_cost():
    roads = [road("S", "Port", 2, unit_cost=1), road("Quay", "C", 3, unit_cost=10)]
    timetable = [train(loading=0.5, unloading=0.25, unit_cost=100) | {"from": "Port", "to": "Quay"}]
    (ship,) = named(problem_of(shop(roads=roads, timetable=timetable)))
    assert (ship.earliest, ship.latest, ship.legs) == (10, 10, (Leg("S", "C", 8.25, 2.5, unit_cost=111),))


@pytest.mark.parametrize(("closed_for", "leads"), [(5, [1]), (20, [4])])
def test_a_closed_road_to_the_terminal_means_leaving_earlier(closed_for, leads):
    scenario = shop(roads=TRIANGLE, timetable=[train(to="D") | {"from": "C"}], orders=[order(customer="D")])
    events = [event(0, "road_closed", origin="S", to="C", duration=closed_for)]
    assert [leg.lead for ship in named(problem_of(scenario, events=events)) for leg in ship.legs] == leads
    assert bool(named(problem_of(scenario, 6, events=events))) == (closed_for == 5)


def test_goods_on_their_way_to_a_service_take_room_and_have_paid_for_it():
    scenario = shop(
        roads=[road("U", "S", 9, one_way=True)],
        sites=[{"site": "S"}, {"site": "U"}],
        timetable=[train(capacity=3, cost=50)],
        orders=[order(quantity=2), order("O2")],
    )
    (ship,) = named(problem_of(scenario, 2, plan_of(("O1", "U", [("M", 0, 1)], "T", 1, 15))))
    assert (ship.capacity, ship.cost) == (1, 0)


def test_a_repeating_service_has_room_for_every_job():
    scenario = shop(
        timetable=[train(every=100, capacity=1)], couriers=[], orders=[order(f"O{n}") for n in range(20)]
    )
    names = [
        carrier.name
        for carrier in problem_of(scenario, events=[event(0, "cancellation", transport="T#2")]).carriers
    ]
    assert names[:2] == ["T", "T#3"]
    assert 20 <= len(names) < 30


def test_the_reserve_reward_is_a_negative_cost_up_to_the_last_service():
    def rewards(*timetable):
        problem = problem_of(shop(timetable=timetable, couriers=[], reserve_reward=2))
        return [carrier.legs[0].cost for carrier in problem.carriers]

    assert rewards(train("A", 4), train("B", 7), train("C", 30, to="D")) == [-6, 0]
    assert rewards(train(every=4))[:4] == [-16, -8, 0, 0]  # An endless one counts up to the due date, 20.


def test_a_tour_leaves_only_in_open_time():
    breaks = [{"site": "S", "transport": "T", "start": 3, "end": 8}]
    (tour,) = named(problem_of(shop(tours=[lane("tour", "T", transit=1)], breaks=breaks)))
    assert (tour.closed, tour.latest) == (((3, 8),), math.inf)
