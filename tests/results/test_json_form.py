import json
from dataclasses import replace
from pathlib import Path

import pytest
from sample_result import HOSTILE, NAMES, sample_data, sample_planned, sample_run

from chainpact import InputError, Order, build_scenario
from chainpact.entity_models.domain.plan import Plan, Route
from chainpact.results.json_form import (
    claim_from_data,
    plan_from_data,
    plan_to_data,
    result_from_data,
    result_to_data,
)

FROZEN = Path(__file__).with_name("result-format-1.json")
EMPTY = {"jobs": [], "operations": []}


def through_json(result):
    return json.loads(json.dumps(result_to_data(result), allow_nan=False))


def two_orders(**columns):
    data = sample_data(HOSTILE)
    first, second = data["orders"]
    return build_scenario(data | {"orders": [first | {"order": "a/b"} | columns, second]})


@pytest.mark.parametrize("names", [NAMES, HOSTILE])
@pytest.mark.parametrize("make", [sample_run, sample_planned])
def test_a_result_reads_back_the_same(make, names):
    result = make(names)
    assert result_from_data(through_json(result)) == replace(result, transcript=())


def test_a_start_in_a_time_zone_reads_back():
    result = sample_run(start="2026-03-28 20:00", timezone="Europe/Berlin")
    assert result_from_data(through_json(result)).scenario.start.tzinfo.key == "Europe/Berlin"


def test_routes_and_added_orders_read_back():
    result = sample_run(
        fleets=[{"fleet": "Vans", "site": "Dresden"}], places=[{"place": "Dresden", "x": 0, "y": 0}]
    )
    added = Order(order="N1", product="bike", customer="Berlin", due=30, placed=9, late_cost=0)
    plan = replace(result.plan, routes=(Route("Vans", 1, 0.0, ("C3", "C1"), 9.5, ("O1",)),))
    again = result_from_data(through_json(replace(result, plan=plan, added_orders=(added,))))
    assert (again.plan, again.added_orders) == (plan, (added,))


def test_the_frozen_sample_of_format_1_is_still_read():
    assert result_from_data(json.loads(FROZEN.read_text())) == replace(sample_run(), transcript=())


def test_every_field_of_format_1_is_still_written():
    def covers(new, old):
        if isinstance(old, dict):
            return all(name in new and covers(new[name], value) for name, value in old.items())
        return len(new) == len(old) and all(map(covers, new, old)) if isinstance(old, list) else new == old

    old = json.loads(FROZEN.read_text())
    old["format"] = old["scenario"]["format"] = 2
    assert covers(through_json(sample_run()), old)


def test_only_a_run_has_rounds():
    assert "rounds" not in through_json(sample_planned())
    assert through_json(replace(sample_run(), rounds=()))["rounds"] == []


def test_undelivered_names_each_order_once_and_keeps_the_time_of_each_lot():
    plan = Plan(undelivered={"a%2Fb#1": 3.0, "a%2Fb#2": 5.0})
    data = plan_to_data(plan, two_orders(quantity=2, lot_size=1))
    assert data["undelivered"] == ["a/b"]
    assert plan_from_data(data) == plan


def test_a_foreign_plan_gives_an_order_up_when_the_last_thing_happened_to_it():
    jobs = [{"job": "a%2Fb/x", "site": "S", "finish": 4, "via": "T", "departs": 6, "arrives": 10}]
    claim = claim_from_data(EMPTY | {"jobs": jobs, "undelivered": ["a/b"]}, two_orders())
    assert claim.plan.undelivered == {"a%2Fb": 10}


def test_a_foreign_plan_needs_little_and_may_hold_more():
    job = {"job": 7, "site": "S", "finish": 1, "colour": "red", "source": "ERP"}
    step = {"job": 7, "machine": "M", "start": 0, "finish": 1, "operator": "Kim"}
    claim = claim_from_data({"jobs": [job], "operations": [step], "proven": True}, two_orders())
    assert (claim.plan.jobs[0].job, claim.plan.jobs[0].outsourced, claim.plan.operations[0].stage) == (
        "7",
        False,
        1,
    )
    assert (claim.total, claim.events, claim.missed) == (None, (), ())


def test_later_events_apply_exactly_when_there_are_rounds():
    scenario = two_orders()
    drawn = {"at": 1, "event": "road_closed", "from": "A", "to": "B", "duration": 2, "effect": "None."}
    assert claim_from_data(EMPTY | {"events": [drawn]}, scenario).events == ()
    assert claim_from_data(EMPTY | {"rounds": []}, scenario).events == scenario.events
    (event,) = claim_from_data(EMPTY | {"rounds": [], "events": [drawn]}, scenario).events
    assert (event.origin, event.to, event.duration) == ("A", "B", 2)


@pytest.mark.parametrize(
    ("stated", "missed"),
    [
        ({"missed": ["O1"]}, ()),
        ({"status": "missed_deadlines"}, None),
        ({"status": "missed_deadlines", "missed": ["O1"]}, ("O1",)),
    ],
)
def test_a_miss_is_declared_by_the_status(stated, missed):
    assert claim_from_data(EMPTY | stated, two_orders()).missed == missed


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([], "is not a JSON object"),
        ({"jobs": []}, 'no list "operations"'),
        (EMPTY | {"jobs": {"O1": 1}}, "plan, jobs: .* is not a list"),
        (EMPTY | {"jobs": ["O1"]}, 'plan, jobs, row 1: "O1" is not a JSON object'),
        (EMPTY | {"jobs": [{"job": "O1"}]}, "plan, jobs, row 1, site: it is missing"),
        (EMPTY | {"jobs": [{"job": "O1", "site": "S", "finish": "soon"}]}, 'row 1, finish: "soon"'),
        (EMPTY | {"jobs": [{"job": "O1", "site": "S", "finish": float("nan")}]}, "finite"),
        (EMPTY | {"cost": 23}, "plan, cost: "),
        (EMPTY | {"cost": {"total": "much"}}, 'plan, cost, total: "much"'),
        (EMPTY | {"undelivered": "O1"}, "plan, undelivered: "),
        (EMPTY | {"rounds": [], "events": [{"event": "flood"}]}, "plan, events, row 1"),
        (EMPTY | {"format": 3}, "reads 1 and 2"),
        (
            EMPTY | {"format": 2, "jobs": [{"job": "O1", "site": "S", "source": "shelf"}]},
            'row 1, source: "shelf"',
        ),
        (EMPTY | {"material": {"covers": {"O1": {"source": "split", "quantities": 3}}}}, "material, covers"),
        (
            EMPTY | {"material": {"covers": {"O1" + "/a" * 999: {"source": "transfer"}}}},
            "more than 300 levels",
        ),
    ],
)
def test_a_malformed_plan_is_named_by_place_and_value(data, words):
    with pytest.raises(InputError, match=words):
        claim_from_data(data, two_orders())


def test_a_foreign_plan_is_no_result():
    with pytest.raises(InputError, match="holds no scenario"):
        result_from_data(EMPTY)


def test_a_result_whose_plan_is_not_of_its_scenario_is_refused():
    data = through_json(sample_run())
    data["jobs"][0]["job"] = "O9"
    with pytest.raises(InputError, match="O9"):
        result_from_data(data)
