import pytest
from small_chains import BIKES, OPTIMUM, UPSTREAM, bikes, courier, hold, makes, order, tour

RIVAL = {
    "sites": [{"site": "Gera"}],
    "operations": [makes("Gera", "frame", 2, 4)],
    "couriers": [courier("Hand", "Gera", "Dresden", cost=0.5)],
}


def sites(held):
    return {job: row.site for job, row in held.jobs.items()}


def test_the_lower_bid_wins_a_component():
    held = hold(bikes(RIVAL, tours=[tour("T1", capacity=2)]), mode="upstream")
    assert sites(held)["O1/frame"] == sites(held)["O2/frame"] == "Gera"
    assert held.cost == pytest.approx(8 + 1 + 4 + 2 + 4)


def test_work_moves_away_from_a_bid_that_only_looked_cheap():
    # A share of a large truck is next to nothing, but the whole truck has to be paid.
    scenario = bikes(RIVAL, tours=[tour("T1", capacity=100)])
    assert sites(hold(scenario, mode="upstream"))["O1/frame"] == "Kassel"
    assert hold(scenario, effort=1).cost == pytest.approx(19)


def test_a_customer_takes_the_bids_of_rival_makers():
    rival = {
        "sites": [{"site": "Gera"}],
        "operations": [makes("Gera", "bike", 1, 1)],
        "couriers": [courier("In", "Kassel", "Gera"), courier("Out", "Gera", "Berlin")],
    }
    held = hold(bikes(rival, tours=[tour("T1", capacity=1)]))
    assert held.cost == pytest.approx(2 * (3 + 1 + 1 + 1))
    bidders = {each.sender for each in held.messages("quote") if each.recipient == "customer Berlin"}
    assert bidders == {"Dresden", "Gera"}


def test_a_buyer_makes_a_part_itself_where_that_is_cheaper():
    held = hold(bikes({"operations": [makes("Dresden", "frame", 2, 5, "jig")]}), effort=1)
    assert (set(sites(held).values()), held.outcome.agreements) == ({"Dresden"}, ())


def test_an_entity_moves_a_job_to_its_other_site_with_the_parts():
    more = {
        "sites": [{"site": "Gera", "entity": "Dresden"}],
        "operations": [makes("Gera", "bike", 1, 2)],
        "couriers": [courier("In", "Kassel", "Gera", cost=2), courier("Out", "Gera", "Berlin")],
    }
    held = hold(bikes(more), effort=1)
    assert held.cost == pytest.approx(2 * (3 + 2 + 2 + 1))
    assert {row.site for row in held.outcome.agreements} == {"Gera"}


@pytest.mark.parametrize("mode", ["upstream", "negotiated"])
def test_two_entities_supply_each_other_on_one_machine(mode):
    more = {
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [makes("Dresden", "tube", 3, 1)],
        "couriers": [courier("Back", "Dresden", "Kassel")],
    }
    held = hold(bikes(more, orders=[order(f"O{n}", 10 + n) for n in range(4)]), mode=mode)
    lanes = {(row.supplier, row.buyer) for row in held.outcome.agreements}
    assert lanes == {("Kassel", "Dresden"), ("Dresden", "Kassel")}


def test_a_buffer_has_parts_come_that_much_before_they_are_needed():
    for mode in ("upstream", "negotiated"):
        held = hold(bikes(buffer=3), mode=mode)
        starts = {row.job: row.start for row in held.outcome.plan.operations}
        assert min(starts[job.partition("/")[0]] - date for job, date in held.dates.items()) >= 3 - 1e-6


def test_beta_sets_the_promised_date():
    ship = courier("Ship", "Kassel", "Dresden", transit=0, lead_time="uniform(2, 6)")
    held = hold(bikes({"couriers": [ship]}, tours=[], beta=0.75))
    assert held.dates["O1/frame"] - held.jobs["O1/frame"].arrives == pytest.approx(1)


def test_an_order_that_costs_more_upstream_than_it_is_worth_is_left_unserved():
    # Dresden alone would serve it for 5, but with its frame it adds at least 10.
    held = hold(bikes(orders=[order("O1", 20), order("O2", 30, unserved_cost=7)]), effort=1)
    assert (held.outcome.plan.unserved, held.cost) == (("O2",), pytest.approx(18 + 7))
    assert set(held.jobs) == {"O1", "O1/frame"}


@pytest.mark.parametrize("mode", ["upstream", "negotiated"])
def test_an_order_whose_part_finds_no_room_is_undelivered(mode):
    held = hold(bikes(tours=[tour("T1", capacity=1)]), mode=mode)
    (lost,) = held.outcome.plan.undelivered
    assert {job.partition("/")[0] for job in held.jobs} == {"O1", "O2"} - {lost}


def test_a_deadline_that_cannot_be_met_is_missed_by_as_little_as_possible():
    held = hold(bikes(orders=[order("O1", 3, late_cost=None), order("O2", 9)]))
    assert (held.verdict.missed, held.jobs["O1"].arrives) == (("O1",), pytest.approx(8))


def test_a_truck_that_brings_parts_takes_the_bikes_on():
    onward = tour("Onward", "Dresden", "Berlin", available="T2", cost=0, transit=1)
    held = hold(bikes(tours=[tour("T2"), onward], couriers=[courier("Van", "Dresden", "Berlin", cost=30)]))
    assert held.jobs["O1"].via == held.jobs["O2"].via == "Onward"


def test_a_supplier_runs_the_truck_that_its_buyer_depends_on():
    onward = tour("Onward", "Dresden", "Berlin", available="T2", cost=0, transit=1)
    held = hold(bikes(tours=[tour("T1", cost=1), tour("T2"), onward], couriers=[]))
    assert (held.outcome.plan.undelivered, held.jobs["O1"].via) == ({}, "Onward")


def shared_ship(capacity):
    more = {
        "sites": [{"site": "Gera"}],
        "components": [{"product": "bike", "component": "fork"}],
        "operations": [makes("Gera", "fork", 1, 1)],
        "roads": [{"from": site, "to": "Port", "time": 1, "one_way": True} for site in ("Kassel", "Gera")],
        "timetable": [
            {"service": "Ship", "from": "Port", "to": "Dresden", "departs": 10, "arrives": 18}
            | {"capacity": capacity, "cost": 6}
        ],
        "couriers": [
            courier("Air", "Kassel", "Dresden", cost=20),
            courier("Rail", "Gera", "Dresden", cost=8),
        ],
    }
    return bikes(more, tours=[], orders=[order("O1", 20)])


def test_a_shared_service_is_paid_for_once():
    held = hold(shared_ship(2))
    assert held.verdict.cost["transport"] == 6 + 1
    assert held.outcome.objective == pytest.approx(held.cost)


def test_the_last_room_on_a_shared_service_goes_to_whoever_saves_most():
    held = hold(shared_ship(1), effort=1)
    assert (held.jobs["O1/frame"].via, held.jobs["O1/fork"].via) == ("Ship", "Rail")
    assert {each.recipient for each in held.messages("booking")} == {"carrier Ship"}


def test_a_fleet_delivers_to_a_buyer():
    fleet = {"fleet": "Vans", "site": "Kassel", "cost": 2, "distance_cost": 1}
    places = [{"place": "Kassel", "x": 0, "y": 0}, {"place": "Dresden", "x": 4, "y": 0}]
    scenario = bikes(tours=[], fleets=[fleet], places=places)
    assert hold(scenario, mode="upstream").cost == pytest.approx(UPSTREAM)
    assert hold(scenario, effort=2).cost == pytest.approx(OPTIMUM)


def test_names_of_customers_and_entities_do_not_collide():
    name = "customer Berlin"
    rival = {
        "sites": [{"site": name}],
        "operations": [makes(name, "bike", 1, 1)],
        "couriers": [courier("In", "Kassel", name), courier("Out", name, "Berlin")],
    }
    assert hold(
        bikes(rival, orders=BIKES["orders"][:1], tours=[tour("T1", capacity=1)])
    ).cost == pytest.approx(6)


def test_the_stated_price_for_coming_late_is_blurred_by_up_to_a_quarter():
    held = hold(bikes(orders=[order(f"O{n}", 20 + n) for n in range(8)]), mode="upstream")
    calls = [call for message in held.messages("request") for call in message.body.calls]
    assert {call.early_price for call in calls} == {2}
    assert len({call.late_price for call in calls} - {5}) == 8
    assert all(4 <= call.late_price <= 6.25 for call in calls)


def test_a_bid_states_a_price_only_where_makers_compete():
    def prices(scenario):
        return {
            bid.price for each in hold(scenario, mode="upstream").messages("quote") for bid in each.body.bids
        }

    assert prices(bikes()) == {0}
    assert prices(bikes(RIVAL, tours=[tour("T1", capacity=2)])) == {3 + 10 / 2, 4 + 0.5}


def test_like_jobs_share_one_enquiry():
    held = hold(bikes(orders=[order(f"O{n}", 20 + n) for n in range(8)]), mode="upstream")
    assert [len(each.body.needs) for each in held.messages("enquiry")] == [1]


def test_a_pin_reaches_the_maker_through_whichever_company_calls_the_part_off():
    more = {
        "sites": [{"site": "Mill"}, *RIVAL["sites"]],
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [
            makes("Mill", "tube", 1, 1, "saw"),
            makes("Mill", "tube", 1, 9, "laser"),
            *RIVAL["operations"],
        ],
        "couriers": [*RIVAL["couriers"], *(courier(f"To {s}", "Mill", s) for s in ("Kassel", "Gera"))],
        "pins": [{"job": "O1/frame/tube", "machine": "laser"}],
    }
    held = hold(bikes(more, tours=[tour("T1", capacity=100)]), effort=1)
    machines = {row.job: row.machine for row in held.outcome.plan.operations}
    assert (machines["O1/frame/tube"], machines["O2/frame/tube"]) == ("laser", "saw")
    assert sites(held)["O1/frame"] == "Gera"


def test_a_plan_that_is_only_better_on_risk_does_not_replace_the_fallback():
    # A reward for reserve time is no money. Shipping both frames early earns it, and costs more to hold.
    sailings = [
        {"service": f"S{at}", "from": "Kassel", "to": "Dresden", "departs": at, "arrives": at + 4}
        for at in (4, 14, 24)
    ]
    scenario = bikes(tours=[], timetable=sailings, reserve_reward=1)
    upstream, held = hold(scenario, mode="upstream"), hold(scenario, effort=1)
    assert min(wave.cost for wave in held.outcome.waves) < upstream.cost - 1
    assert held.cost == pytest.approx(upstream.cost)
