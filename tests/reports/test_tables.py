import csv
import json
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook
from sample_result import HOSTILE, sample_data, sample_planned, sample_run

from chainpact import Event, InputError, load_result, save_result, tables
from chainpact.entity_models.domain.plan import Plan
from chainpact.protocols.channels import Letter
from chainpact.protocols.codec import encode
from chainpact.protocols.messages import Message, Promise
from chainpact.results.orders import on_time_rate, order_outcomes
from chainpact.results.result import EventEffect


def after(**event):
    result = sample_run()
    return replace(result, events=(*result.events, EventEffect(Event(**event), "")))


def without_second_order(**left_out):
    result = sample_planned()
    return replace(result, plan=Plan(result.plan.jobs[:2], **left_out))


@pytest.mark.parametrize(
    ("result", "status", "rate"),
    [
        (sample_planned(), "on time", 1),
        (sample_run(), "late", 0.5),
        (after(at=15, event="due_change", order="O2", due=16), "on time", 1),
        (after(at=17, event="due_change", order="O2", due=20), "late", 0.5),
        (after(at=15, event="order_cancelled", order="O2"), "cancelled", 1),
        (after(at=17, event="order_cancelled", order="O2"), "late", 0.5),
        (without_second_order(undelivered={"O2": 0}), "undelivered", 0.5),
        (without_second_order(unserved=("O2",)), "unserved", 0.5),
    ],
)
def test_how_an_order_ends_and_counts_in_the_on_time_rate(result, status, rate):
    outcomes = order_outcomes(result)
    assert (outcomes[1].status, on_time_rate(outcomes)) == (status, rate)


def test_no_orders_have_no_rate():
    assert on_time_rate([]) is None


def test_each_machine_has_its_work_in_order_and_each_transport_its_load():
    found = tables(sample_run())
    assert found["operations"][["machine", "job", "start"]].values.tolist() == [
        ["line", "O1", 10],
        ["line", "O2", 14],
        ["welder", "O1/frame", 2],
        ["welder", "O2/frame", 4],
    ]
    trips = found["transports"][["transport", "kind", "to", "jobs", "load"]].values.tolist()
    assert trips == [*[["Van", "courier", "Berlin", 1, 1]] * 2, ["T1", "tour", "Dresden", 2, 2]]
    assert found["loads"].query("transport == 'T1'")["job"].tolist() == ["O1/frame", "O2/frame"]
    assert found["orders"]["slack"].tolist() == [0, -2]


def test_with_a_start_points_in_time_are_dates_and_durations_stay_numbers():
    result = sample_run(start="2026-03-02 06:00")
    late = tables(result)["orders"].iloc[1]
    assert (late["arrives"], late["slack"]) == (datetime(2026, 3, 2, 22), -2)
    assert tables(result, dates=False)["orders"]["arrives"].tolist() == [12, 16]


def test_an_entity_s_costs_by_kind_add_up_to_its_account():
    costs = tables(sample_run(), entity="Kassel")["costs"].set_index("kind")["cost"].to_dict()
    assert costs == pytest.approx({"processing": 6, "transport": 10, "holding": 0.2, "total": 16.2})


def test_an_unknown_entity_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "Kassel"'):
        tables(sample_run(), entity="Kasel")


def test_the_folder_holds_every_form_and_names_stay_text(tmp_path):
    payload = encode(Message("A", "B", 1, Promise(((17, 10.0),))), 1)
    result = sample_run(HOSTILE, start="2026-03-02 06:00")
    save_result(replace(result, transcript=(Letter(0.0, 1, "A", "B", "promise", payload),)), tmp_path)
    assert load_result(tmp_path) == replace(result, transcript=())
    letter = json.loads((tmp_path / "transcript.jsonl").read_text())
    assert (letter["format"], letter["kind"], letter["body"]["dates"]) == (1, "promise", [[17, 10]])
    with (tmp_path / "operations.csv").open(encoding="utf-8-sig") as file:
        assert {row["machine"] for row in csv.DictReader(file)} == {"'=SUM(A1)", "_007"}
    book = load_workbook(tmp_path / "results.xlsx")
    assert {"operations", "transports", "loads", "agreed_dates", "orders", "costs"} <= set(book.sheetnames)
    _, machine, start, *_ = book["operations"][2]
    assert (machine.value, machine.data_type, start.value) == ("=SUM(A1)", "s", datetime(2026, 3, 2, 8))


def test_a_result_is_replaced_only_on_request_and_then_wholly(tmp_path):
    save_result(sample_run(), tmp_path)
    with pytest.raises(InputError, match="already holds a result"):
        save_result(sample_planned(), tmp_path)
    assert load_result(tmp_path).rounds
    save_result(sample_planned(), tmp_path, overwrite=True)
    assert load_result(tmp_path).rounds is None
    assert not (tmp_path / "events.csv").exists()


def test_a_scenario_s_own_tables_are_never_overwritten(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    with pytest.raises(InputError, match=r"orders\.csv"):
        save_result(sample_run(), tmp_path, overwrite=True)
    assert (tmp_path / "orders.csv").read_text() == "mine"


def test_an_event_gets_the_change_in_cost_only_if_it_was_the_round_s_only_news():
    assert tables(sample_run())["events"]["cost_change"].tolist() == [pytest.approx(10.4)]
    shared = after(at=12, event="due_change", order="O2", due=16)
    assert tables(shared)["events"]["cost_change"].tolist() == [None, None]


def test_an_order_placed_during_a_run_is_news():
    first, second = sample_data()["orders"]
    events = tables(sample_run(orders=[first, second | {"placed": 3}]))["events"]
    assert events.iloc[0][["at", "event", "effect"]].tolist() == [
        3,
        "order_placed",
        "It arrives 2 hours late.",
    ]


def test_an_entity_learns_of_a_closed_road_only_if_its_goods_go_that_way():
    roads = [{"from": "Kassel", "to": "Erfurt", "time": 2}, {"from": "Erfurt", "to": "Dresden", "time": 2}]
    closure = EventEffect(Event(at=30, event="road_closed", origin="Erfurt", to="Dresden", duration=1), "")
    result = replace(sample_run(roads=roads), events=(closure,))
    assert [len(tables(result, entity=name)["events"]) for name in ("Kassel", "Dresden")] == [1, 0]
