import copy
import pickle
import random
from datetime import datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of
from random_scenarios import random_scenario, with_random_events

from chainpact.entity_models.domain.demand import Order
from chainpact.entity_models.domain.events import Event
from chainpact.errors import Fault, InputError, Location
from chainpact.io import (
    build_addition,
    build_scenario,
    bundled_examples,
    load_scenario,
    scenario_to_data,
)
from chainpact.io.tables import ROW_TYPES, columns_of, setting_columns

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.yaml"))
ODD_VALUES = [
    None, "", 0, -1, 1e12, 1e-300, 10**400, float("nan"), True, [1], {"a": 1}, "x", "%", "--1",
    "1e999 h", "P", "0001-01-01", "9999-12-31 24:00", "2026-01-01T00:00+99:00", "03/04/26",
    datetime.max, time(3), timedelta.max, "normal(", "exponential(1e-300)", "S#2", "\ud800",
    "\u200b", "a" * 300, b"x",
]  # fmt: skip


def test_every_case_and_example_loads_without_a_warning():
    for source in [*CASES, *bundled_examples()]:
        assert load_scenario(source, pytest.fail).orders


def test_rows_may_be_dicts_row_objects_or_data_frames():
    scenario = chain("start: 2026-03-02")
    frame = pd.DataFrame(
        {"product": ["bike"], "customer": ["Berlin"], "due": pd.to_datetime(["2026-03-02 12:00"]),
         "late_cost": [5], "deadline": [pd.NaT], "late_fee": [float("nan")]},
        index=pd.Index(["O1"], name="order"),
    )  # fmt: skip
    assert build_scenario(scenario_to_data(scenario) | {"orders": frame, "tours": scenario.tours}) == scenario


def test_the_zone_of_start_is_kept_as_a_setting():
    scenario = build_scenario(
        chain_data() | {"start": datetime(2026, 3, 2, tzinfo=ZoneInfo("Europe/Berlin"))}
    )
    assert scenario_to_data(scenario)["timezone"] == "Europe/Berlin"


def test_the_order_of_rows_and_tables_means_nothing():
    data = scenario_to_data(random_scenario(3))
    turned = {
        name: value[::-1] if isinstance(value, list) else value for name, value in reversed(data.items())
    }
    assert build_scenario(turned) == build_scenario(data)


def test_an_explicit_zero_counts_as_given():
    scenario = chain(replaced="orders: [{order: O1, product: bike, customer: Berlin, due: 0, late_cost: 0}]")
    assert build_scenario(scenario_to_data(scenario)).orders[0].hard_deadline is None


@pytest.mark.parametrize("seed", range(6))
def test_any_value_in_any_cell_gives_a_scenario_or_a_printable_fault(seed):
    rng = random.Random(seed)
    base = scenario_to_data(with_random_events(random_scenario(seed), seed)) | {"start": "2026-03-02"}
    refused = 0
    for _ in range(60):
        data = copy.deepcopy(base)
        table = rng.choice([None, *(name for name in ROW_TYPES if name in data)])
        columns = columns_of(ROW_TYPES[table]) if table else setting_columns()
        (rng.choice(data[table]) if table else data)[rng.choice(list(columns))] = rng.choice(ODD_VALUES)
        try:
            build_scenario(data, lambda _: None)
        except InputError as error:
            refused += 1
            assert all(str(fault).isprintable() for fault in error.faults)
    assert 0 < refused < 60


def test_an_injected_row_is_read_and_checked_like_any_other():
    scenario = chain("start: 2026-03-02")
    delay = {"at": "2026-03-02 03:00", "event": "delay", "transport": "T1", "duration": "90 min"}
    assert build_addition(Event, delay, scenario) == Event(at=3, event="delay", transport="T1", duration=1.5)
    assert_one_fault(
        faults_of(build_addition, Event, delay | {"transport": "T9"}, scenario), "new event, transport"
    )
    rush = Order(order="R", product="bike", customer="Berlin", due=5)
    assert build_addition(Order, rush, scenario) == rush
    for change, column in (
        ({"order": "O1"}, "order"),
        ({"product": "car"}, "product"),
        ({"customer": "Ulm"}, "customer"),
    ):
        assert_one_fault(faults_of(build_addition, Order, rush.model_copy(update=change), scenario), column)


def test_an_input_error_survives_a_worker_process():
    error = InputError([Fault("too late.", Location("a.xlsx", sheet="orders", row=3, column="due")), "More."])
    assert str(pickle.loads(pickle.dumps(error))) == "a.xlsx, sheet orders, row 3, due: too late.\nMore."


def test_the_data_that_is_passed_is_left_unchanged():
    data = chain_data("format: 1\nstart: 2026-03-02")
    build_scenario(data)
    assert data == chain_data("format: 1\nstart: 2026-03-02")
