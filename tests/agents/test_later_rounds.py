import pytest
from small_chains import OPTIMUM, UPSTREAM, bikes, case, courier, hold, later, makes, order

import chainpact
from chainpact import ChainModel
from chainpact.entity_models.domain.events import Event
from chainpact.entity_models.domain.situation import Situation
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

MODES = ["negotiated", "upstream", "central"]
BREAKDOWN = {"at": 1, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 19}


def run(scenario, **options):
    return run_scenario(scenario, Options(solver="search", effort=1, **options))


def silence(entity, duration=5):
    return Event(at=1, event="silence", entity=entity, duration=duration)


@pytest.mark.parametrize("mode", MODES)
def test_the_horizon_counts_from_the_quoted_lead_time(mode):
    # The lead time is 2 + 4 + 1 + 1, so O1 is within a horizon of 12, and O2 is from 10 on.
    held = hold(bikes(horizon=12), complete=False, mode=mode)
    assert (set(held.jobs), held.outcome.next_entry) == ({"O1", "O1/frame"}, pytest.approx(10))


@pytest.mark.parametrize("mode", MODES)
def test_a_later_round_is_no_worse_for_anyone_than_carrying_on(mode):
    scenario = case("diamond4-03-s4")
    first = hold(scenario, mode="central" if mode == "central" else "negotiated")
    second = hold(scenario, later(first, now=0.0), mode=mode, effort=0.01, seed=5)
    assert second.cost <= first.cost + 1e-6
    for entity, compensation in second.outcome.compensations.items():
        assert second.verdict.entity_costs[entity] - compensation <= first.verdict.entity_costs[entity] + 1e-6


def test_a_change_cost_holds_dates_whose_change_saves_less():
    first = hold(bikes(), mode="upstream")
    held, moved = (hold(bikes(change_cost=cost), later(first), effort=5) for cost in (7, 5))
    assert (held.cost, held.dates) == (pytest.approx(UPSTREAM), first.dates)
    assert moved.cost == pytest.approx(OPTIMUM)
    assert moved.dates["O1/frame"] == first.dates["O1/frame"]


def test_frozen_work_keeps_its_vehicle():
    first = hold(bikes(), mode="upstream")
    second = hold(bikes(frozen=100), later(first), effort=3)
    assert {job: row.via for job, row in second.jobs.items()} == {
        job: row.via for job, row in first.jobs.items()
    }


def test_a_supplier_says_that_it_will_be_late_and_the_dates_move():
    result = run(bikes(events=[BREAKDOWN], replan_every=2))
    notices = [letter for letter in result.transcript if letter.kind == "notice"]
    assert {(letter.at, letter.sender, letter.recipient) for letter in notices} == {(2, "Kassel", "Dresden")}
    dates = {row.job: row.date for row in result.rounds[1].agreements}
    assert dates["O1/frame"] == pytest.approx(20 + 2 + 4)


def test_work_moves_to_another_supplier_after_a_breakdown():
    rival = {
        "sites": [{"site": "Gera"}],
        "operations": [makes("Gera", "frame", 2, 15)],
        "couriers": [courier("Hand", "Gera", "Dresden")],
    }
    result = run(bikes(rival, events=[BREAKDOWN], replan_every=2))
    first, last = ({row.job: row.site for row in plan.jobs} for plan in (result.rounds[0].plan, result.plan))
    assert (first["O1/frame"], last["O1/frame"]) == ("Kassel", "Gera")
    assert result.cost["lateness"] == 0


@pytest.mark.parametrize("entity", ["Kassel", "Dresden"])
def test_a_silent_entity_keeps_its_dates_and_new_orders_wait_for_it(entity):
    first = hold(bikes(), mode="upstream")
    scenario = bikes({"orders": [order("O3", 40, placed=1)]})
    second = hold(scenario, later(first, events=[silence(entity)]), complete=False)
    assert (second.outcome.transcript, second.dates, second.outcome.next_entry) == ((), first.dates, 6)


def test_a_silent_supplier_gets_no_new_work_that_a_rival_can_do():
    rival = {
        "sites": [{"site": "Gera"}],
        "operations": [makes("Gera", "frame", 2, 15)],
        "couriers": [courier("Hand", "Gera", "Dresden")],
    }
    held = hold(bikes(rival), Situation(now=1, events=(silence("Kassel"),)))
    assert {row.supplier for row in held.outcome.agreements} == {"Gera"}


def test_a_run_outlasts_a_silence_with_a_breakdown_in_it():
    events = [BREAKDOWN, {"at": 1, "event": "silence", "entity": "Kassel", "duration": 8}]
    result = run(bikes({"orders": [order("O3", 40, placed=2)]}, events=events, replan_every=2))
    assert not any(1 <= letter.at < 9 for letter in result.transcript)
    assert sum(row.arrives is not None for row in result.plan.jobs) == 6


def test_a_buyer_learns_of_a_delay_only_from_a_notice_or_from_goods_that_do_not_come():
    events = [BREAKDOWN, {"at": 1, "event": "silence", "entity": "Kassel", "duration": 30}]
    events += [{"at": at, "event": "due_change", "order": "O2", "due": 31} for at in (2, 22)]
    model = ChainModel(bikes(events=events, replan_every=2), mode="upstream")
    expected = {}
    while model.at < 22:
        model.step()
        starts = {row.job: row.start for row in model.parties["Dresden"].commitments.plan.operations}
        expected[model.at] = starts["O1"]
    # The frame was agreed for 18 and comes at 26. At 22 it is four hours overdue.
    assert (expected[0], expected[2], expected[22]) == pytest.approx((18, 18, 26))
    assert chainpact.check(model.result().scenario, model.result()).valid


def test_a_cancellation_reaches_a_silent_supplier_when_it_is_back():
    events = [{"at": 1, "event": "silence", "entity": "Kassel", "duration": 4}]
    events += [{"at": 1, "event": "order_cancelled", "order": "O2"}]
    model = ChainModel(bikes(events=events, replan_every=2), mode="upstream")
    sales = []
    while model.at < 6:
        model.step()
        sales.append(len(model.parties["Kassel"].commitments.sales))
    assert sales == [2, 2, 2, 1]
    assert {row.job for row in model.result().plan.jobs} == {"O1", "O1/frame"}


def test_work_that_has_begun_upstream_ties_an_order_to_its_suppliers():
    rival = {
        "sites": [{"site": "Gera"}, {"site": "Mill"}],
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [makes("Gera", "frame", 2, 15), makes("Mill", "tube", 9, 1)],
        "couriers": [
            courier("Hand", "Gera", "Dresden"),
            *(courier(f"To {s}", "Mill", s) for s in ("Kassel", "Gera")),
        ],
    }
    result = run(bikes(rival, events=[BREAKDOWN | {"at": 5, "duration": 40}], replan_every=1))
    sites = {row.job: row.site for row in result.plan.jobs}
    assert (sites["O1/frame"], sites["O2/frame"]) == ("Kassel", "Gera")
    assert len(result.plan.jobs) == 6


def test_a_delay_uses_up_the_buffer_before_it_moves_the_buyers_work():
    events = [{"at": 12, "event": "delay", "transport": name, "duration": 2} for name in ("T1", "T2")]
    result = run(bikes(buffer=3, events=events, replan_every=1, orders=[order("O1", 20)]), mode="upstream")
    jobs = {row.job: row for row in result.plan.jobs}
    assert (jobs["O1/frame"].arrives, result.cost["lateness"]) == pytest.approx((17, 0))


@pytest.mark.parametrize("due", [10, 13])
def test_a_buyer_gives_up_its_buffer_only_for_a_deadline(due):
    # The frame can come at 8, and the bike takes 2 more hours. Only 13 leaves room for the buffer.
    events = [{"at": 2, "event": "due_change", "order": "O1", "due": due}]
    orders = [order("O1", 20, late_cost=None)]
    result = run(bikes(buffer=3, replan_on_event=True, events=events, orders=orders))
    arrivals = {row.job: row.arrives for row in result.plan.jobs}
    assert arrivals == pytest.approx({"O1/frame": 8, "O1": due})


def test_frozen_work_keeps_its_maker():
    rival = {
        "sites": [{"site": "Gera"}],
        "operations": [makes("Gera", "frame", 2, 15)],
        "couriers": [courier("Hand", "Gera", "Dresden")],
    }
    result = run(bikes(rival, events=[BREAKDOWN], replan_every=2, frozen=100))
    assert {row.job: row.site for row in result.plan.jobs}["O1/frame"] == "Kassel"


@pytest.mark.parametrize("mode", MODES)
def test_the_horizon_knows_a_suppliers_weekend(mode):
    # Time 0 is Thursday. To leave by 04:00 on Monday the frame must start by 14:00 on Friday, at 38.
    shifts = [{"site": "Kassel", "days": "mon-fri", "opens": 8, "closes": 16}]
    scenario = bikes(start="2026-03-05", shifts=shifts, horizon=10, orders=[order("O1", 106)])
    assert hold(scenario, complete=False, mode=mode).outcome.next_entry == pytest.approx(28, abs=1e-3)


@pytest.mark.parametrize("mode", MODES)
def test_the_horizon_knows_sailing_days(mode):
    ship = {"service": "Ship", "from": "Kassel", "to": "Dresden", "departs": 10, "arrives": 14, "every": 168}
    scenario = bikes(tours=[], timetable=[ship], horizon=10, orders=[order("O1", 500)])
    assert hold(scenario, complete=False, mode=mode).outcome.next_entry == pytest.approx(346 - 2 - 10)


def test_a_part_with_a_long_lead_time_still_finds_a_train():
    train = {"service": "Train", "from": "Kassel", "to": "Dresden", "departs": 10, "arrives": 14, "every": 24}
    mill = {
        "sites": [{"site": "Mill"}],
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [makes("Mill", "tube", 900, 1)],
        "couriers": [courier("Tubes", "Mill", "Kassel")],
    }
    held = hold(bikes(mill, tours=[], timetable=[train], orders=[order("O1", 1000)]), mode="upstream")
    assert held.jobs["O1"].arrives <= 1000


def test_a_pin_two_companies_upstream_holds_for_an_order_that_is_placed_later():
    mill = {
        "sites": [{"site": "Mill"}],
        "components": [{"product": "frame", "component": "tube"}],
        "operations": [makes("Mill", "tube", 1, 1, "saw"), makes("Mill", "tube", 1, 9, "laser")],
        "couriers": [courier("Tubes", "Mill", "Kassel")],
        "pins": [{"job": "O2/frame/tube", "machine": "laser"}],
    }
    result = run(
        bikes(mill, orders=[order("O1", 20), order("O2", 30, placed=1)], replan_every=2), mode="upstream"
    )
    assert {row.job: row.machine for row in result.plan.operations}["O2/frame/tube"] == "laser"
