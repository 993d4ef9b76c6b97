from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from inputs import assert_one_fault, chain_data, faults_of

from chainpact.io import build_scenario

ORDER = {"order": "O1", "product": "bike", "customer": "Berlin", "due": 12}
BERLIN = "Europe/Berlin"


def scenario(settings=None, **cells):
    return build_scenario(chain_data() | (settings or {}) | {"orders": [ORDER | cells]}, pytest.fail)


def pytz_zone():
    """pandas 2 brings pytz, and the check of the lowest versions has it."""
    return pytest.importorskip("pytz").timezone(BERLIN)


@pytest.mark.parametrize(
    "start",
    [
        lambda: pd.Timestamp("2026-03-28", tz=BERLIN),
        lambda: datetime(2026, 3, 28, tzinfo=tz.gettz(BERLIN)),
        lambda: pytz_zone().localize(datetime(2026, 3, 28)),
        lambda: datetime(2026, 3, 28, tzinfo=pytz_zone()),
    ],
)
def test_the_zone_of_any_library_knows_its_clock_changes(start):
    built = scenario({"start": start()}, due="2026-03-30 00:00")
    assert (built.timezone, built.start.tzinfo, built.orders[0].due) == (BERLIN, ZoneInfo(BERLIN), 47)
    assert scenario({"start": "2026-03-28", "timezone": start().tzinfo}, due=47) == built


def test_a_frame_keeps_the_instants_of_a_repeated_hour():
    dues = pd.date_range("2026-10-25 00:30", periods=2, freq="h", tz="UTC").tz_convert(BERLIN)
    orders = pd.DataFrame(ORDER | {"order": ["O1", "O2"], "due": dues})
    built = build_scenario(chain_data(f"start: 2026-10-25\ntimezone: {BERLIN}") | {"orders": orders})
    assert [order.due for order in built.orders] == [2.5, 3.5]


@pytest.mark.parametrize("unit", ["ns", "us", "ms", "s", "m"])
def test_a_timedelta64_is_a_length_in_any_unit(unit):
    length = np.timedelta64(90, "m").astype(f"timedelta64[{unit}]")
    built = scenario({"time_step": length}, due=length)
    assert (built.time_step, built.orders[0].due) == (1.5, 1.5)
    for column in (np.array([length]), pd.Series([length], dtype=object)):
        frame = pd.DataFrame(ORDER | {"due": column})
        assert build_scenario(chain_data() | {"orders": frame}).orders == built.orders


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"due": np.timedelta64(2, "M")}, "no fixed length"),
        ({"quantity": np.timedelta64(2, "ns")}, "not a number"),
    ],
)
def test_a_timedelta64_is_never_a_number(cells, words):
    assert_one_fault(faults_of(lambda: scenario(**cells)), next(iter(cells)), words)


def test_single_values_of_pandas_and_numpy():
    built = scenario(
        {"start": np.datetime64("2026-03-02")},
        due=np.datetime64("2026-03-02T12:00", "ns"),
        quantity=np.int64(2),
        deadline=pd.NaT,
        opens=np.datetime64("NaT", "ns"),
        release=np.timedelta64("NaT", "ns"),
        late_cost=pd.NA,
    )
    assert built == scenario({"start": "2026-03-02"}, quantity=2)


def test_two_columns_of_one_name_are_refused():
    frame = pd.DataFrame([[*ORDER.values(), 13]], columns=[*ORDER, "due"])
    assert_one_fault(faults_of(build_scenario, chain_data() | {"orders": frame}), "due", "two columns")
