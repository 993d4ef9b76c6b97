import pytest
from rolling_cases import CHAIN, ONE_JOB, SECOND_JOB, job_of, run_of, spans_of, trip_of

TRAIN = """
couriers: []
timetable: [{service: S, from: A, to: X, departs: 4, arrives: 6, every: 10}]
"""
TERMINAL = """
couriers: []
roads: [{from: A, to: Port, time: 2}]
timetable: [{service: S, from: Port, to: X, departs: 6, arrives: 9, every: 10, until: 16}]
"""
ROADS = """
couriers: []
tours: [{tour: T, from: A, to: X}]
roads: [{from: A, to: X, time: 2}, {from: A, to: J, time: 2}, {from: J, to: X, time: 3}]
"""
BREAKDOWN = "{at: 1, event: breakdown, site: A, machine: M, duration: 1}"


def events(*rows):
    return f"events: [{', '.join(rows)}]"


def delay(transport, at, duration=2):
    return f"{{at: {at}, event: delay, transport: {transport}, duration: {duration}}}"


@pytest.mark.parametrize(
    ("times", "trip"), [([3], ("T", 2, 7)), ([1], ("T", 4, 7)), ([2], ("T", 4, 7)), ([1, 3], ("T", 6, 9))]
)
def test_a_delayed_tour_holds_up_the_buyer(times, trip):
    result = run_of(CHAIN, events(*(delay("T", at) for at in times)))
    assert trip_of(result, "O1/part") == trip
    assert spans_of(result)["O1"] == (trip[2], trip[2] + 1)


def test_a_round_cannot_plan_a_tour_s_delay_away():
    result = run_of(CHAIN, events(delay("T", 1)), "replan_on_event: true")
    assert (result.events[0].event.not_before, job_of(result, "O1/part").departs) == (4, 4)


def test_a_tour_without_a_plan_is_delayed_from_when_it_is_available():
    tour = "tours: [{tour: T, from: S, to: B, transit: 3, available: 5}]"
    assert job_of(run_of(CHAIN, tour, events(delay("T", 0))), "O1/part").departs == 7


@pytest.mark.parametrize("at", [6, 500])
@pytest.mark.parametrize("event", ["delay, duration: 2", "cancellation", "capacity_change, capacity: 0"])
def test_an_event_on_a_transport_that_has_arrived_leaves_only_a_note(event, at):
    result = run_of(CHAIN, events(f"{{at: {at}, transport: T, event: {event}}}"))
    assert result.cost["total"] == 10
    assert result.events[0].effect == "No effect: T had already arrived."
    assert len(result.notes) == 1 and "T had already arrived" in result.notes[0]


def test_a_delayed_courier_delays_its_load_and_takes_nothing_new():
    result = run_of(ONE_JOB, SECOND_JOB, events(delay("Van", 5, 4)))
    assert [trip_of(result, job) for job in ("O1", "O2")] == [("Van", 4, 10), ("Van", 9, 11)]


def test_a_missed_connection_is_left_for_the_next_round():
    soon, late = (run_of(ONE_JOB, TRAIN, events(BREAKDOWN), f"replan_every: {n}") for n in (8, 20))
    assert (trip_of(soon), trip_of(late)) == (("S#2", 14, 16), ("S#3", 24, 26))
    assert soon.events[0].effect.endswith("O1 needs another transport.")


def test_a_train_that_is_delayed_too_is_caught_after_all():
    assert trip_of(run_of(ONE_JOB, TRAIN, events(BREAKDOWN, delay("S", 2)))) == ("S", 6, 8)


def test_goods_at_a_terminal_wait_for_a_delayed_service():
    assert trip_of(run_of(ONE_JOB, TERMINAL, events(delay("S", 5)))) == ("S", 4, 11)


def test_goods_come_back_from_a_terminal_if_their_service_is_cancelled():
    result = run_of(
        ONE_JOB, TERMINAL, events("{at: 5, event: cancellation, transport: S}"), "replan_every: 8"
    )
    assert trip_of(result) == ("S#2", 14, 19)


def test_a_smaller_tour_leaves_behind_what_does_not_fit():
    tour = "tours: [{tour: T, from: A, to: X, transit: 2, available: 8}]"
    courier = "couriers: [{courier: Van, from: A, to: X, transit: 2, cost: 500}]"
    smaller = events("{at: 7, event: capacity_change, transport: T, capacity: 1}")
    result = run_of(ONE_JOB, SECOND_JOB, tour, courier, smaller, "replan_every: 20")
    assert sorted(trip_of(result, job) for job in ("O1", "O2")) == [("T", 8, 10), ("Van", 20, 22)]


@pytest.mark.parametrize("mode", ["central", "upstream", "negotiated"])
def test_without_its_last_tour_an_order_is_named_and_costs_what_was_spent(mode):
    result = run_of(CHAIN, events("{at: 1, event: cancellation, transport: T}"), "replan_every: 4", mode=mode)
    assert (result.status, result.plan.undelivered) == ("missed_deadlines", {"O1": 4})
    assert result.cost["total"] == 3


def test_an_order_that_was_given_up_is_delivered_once_there_is_room_again():
    changes = (
        f"{{at: {at}, event: capacity_change, transport: T, capacity: {n}}}" for at, n in ((1, 0), (30, 1))
    )
    result = run_of(CHAIN, events(*changes), "replan_every: 4")
    assert (result.status, trip_of(result, "O1/part")) == ("feasible", ("T", 32, 35))


def test_a_closed_road_means_the_quickest_other_way_or_a_wait():
    closed = "{at: 3, event: road_closed, from: A, to: %s, duration: 5}"
    assert trip_of(run_of(ONE_JOB, ROADS, events(closed % "X"))) == ("T", 4, 9)
    assert trip_of(run_of(ONE_JOB, ROADS, events(closed % "X", closed % "J"))) == ("T", 8, 10)
    own_transit = "tours: [{tour: T, from: A, to: X, transit: 2}]"
    assert trip_of(run_of(ONE_JOB, ROADS, own_transit, events(closed % "X"))) == ("T", 4, 6)


def test_an_outbound_tour_waits_for_the_truck_that_brings_the_parts():
    tours = """
    couriers: []
    tours: [{tour: T, from: S, to: B, transit: 3}, {tour: U, from: B, to: X, transit: 1, available: T}]
    """
    assert trip_of(run_of(CHAIN, tours, events(delay("T", 3)))) == ("U", 8, 9)


def test_a_fleet_s_trip_waits_for_its_load_and_is_delayed_under_way():
    fleet = """
    couriers: []
    places: [{place: A, x: 0, y: 0}, {place: X, x: 2, y: 0}]
    fleets: [{fleet: F, site: A, vehicles: 1}]
    """
    result = run_of(ONE_JOB, fleet, events(BREAKDOWN, delay("F", 6)))
    assert (trip_of(result), result.plan.routes[0].returns) == (("F", 5, 9), 11)


@pytest.mark.parametrize(("duration", "lost"), [(1, {}), (1.5, {"O1": 5})])
def test_goods_that_a_delay_keeps_past_their_shelf_life_are_not_delivered(duration, lost):
    result = run_of(ONE_JOB, "products: [{product: p, shelf_life: 3}]", events(delay("Van", 5, duration)))
    assert result.plan.undelivered == lost
    assert ("spoil" in result.events[0].effect) == bool(lost)


def test_a_real_transit_shows_on_arrival_or_when_it_is_overdue():
    courier = "couriers: [{courier: Van, from: A, to: X, lead_time: 'uniform(0, 4)'}]"
    results = [run_of(ONE_JOB, courier, seed=seed) for seed in range(8)]
    transits = [result.events[0].event for result in results]
    assert min(each.duration for each in transits) < 2 < max(each.duration for each in transits)
    for result, transit in zip(results, transits, strict=True):
        assert job_of(result).arrives == pytest.approx(4 + transit.duration)
        assert transit.at == pytest.approx(min(6, 4 + transit.duration))


def test_all_cargo_and_stops_of_a_sailing_share_one_draw():
    ship = """
    couriers: []
    timetable:
      - {service: S, from: A, to: X, departs: 8, arrives: 10, lead_time: 'uniform(1, 3)'}
      - {service: S, from: A, to: Y, departs: 8, arrives: 28, lead_time: 'uniform(10, 30)'}
    orders:
      - {order: O1, product: p, customer: X, due: 10, late_cost: 1}
      - {order: O2, product: p, customer: Y, due: 28, late_cost: 1}
    """
    near, far = (effect.event.duration for effect in run_of(ONE_JOB, ship).events)
    assert far == pytest.approx(10 * near, abs=1e-4) and near != 2


def test_a_stated_transit_replaces_the_draw():
    courier = "couriers: [{courier: Van, from: A, to: X, lead_time: 'uniform(0, 4)'}]"
    result = run_of(ONE_JOB, courier, events("{at: 0, event: transit, transport: Van, duration: 7}"))
    assert (job_of(result).arrives, result.events[0].event.at) == (11, 6)
