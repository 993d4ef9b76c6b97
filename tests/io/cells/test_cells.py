import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from chainpact.entity_models.domain.columns import Kind
from chainpact.entity_models.domain.demand import Order
from chainpact.entity_models.domain.scenario import Settings
from chainpact.entity_models.domain.transport import Road, Tour
from chainpact.io.cells.reader import CellReader
from chainpact.io.clock import date_of, show_time
from chainpact.io.document import Style
from chainpact.io.tables import ROW_TYPES, columns_of

COLUMNS = {**columns_of(Order), **columns_of(Road), **columns_of(Tour)}
MARCH = Settings(start=datetime(2026, 3, 2))
BERLIN = Settings(timezone="Europe/Berlin", start=datetime(2026, 3, 29))
AUTUMN = Settings(timezone="Europe/Berlin", start=datetime(2026, 10, 25))


def read(column, value, settings=MARCH, style=Style.SEPARATED, mark=None, order=None):
    return CellReader(settings, style, mark, order).read(value, COLUMNS[column])


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0", 0), ("010", 10), ("1e3", 1000), ("1,5", 1.5), ("0,125", 0.125), ("0.125", 0.125), (",5", 0.5),
        ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1.234.567", 1234567), ("1 234,5", 1234.5),
        ("1\u202f234", 1234), ("1'234.50", 1234.5), ("12,34,567", 1234567), ("1234,567", 1234.567),
        ("\u22122", -2), ("\uff11\uff12", 12), ("12,50 €", 12.5), ("$1,200.00", 1200), ("57%", 0.57),
    ],
)  # fmt: skip
def test_numbers_with_one_meaning_need_no_setting(text, number):
    assert read("cost", text) == number


@pytest.mark.parametrize(("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_numbers_with_two_meanings_need_the_decimal_mark(text, point, comma):
    assert read("cost", text, mark="point") == point
    assert read("cost", text, mark="comma") == comma
    with pytest.raises(ValueError, match="decimal_mark"):
        read("cost", text)


def test_a_point_is_decimal_in_yaml_and_between_commas():
    assert read("cost", "1.234", style=Style.TYPED, mark="comma") == 1.234
    assert read("cost", "1.234", style=Style.COMMAS) == 1.234


@pytest.mark.parametrize(
    "value", ["n/a", "-", "nan", "inf", "1e999", "1,2,3", "1 2", "about 5", "2²", True, [1], float("nan")]
)
def test_what_is_no_number_is_refused(value):
    with pytest.raises(ValueError, match=r"number|one value"):
        read("cost", value)


@pytest.mark.parametrize(
    "value",
    ["1.5", "90 min", "90min", "1,5 h", "1h 30m", "1:30", "01:30:00", "PT1H30M", "5400 s", "0.0625 days",
     time(1, 30), timedelta(minutes=90)],
)  # fmt: skip
def test_durations_are_read_in_the_time_unit(value):
    assert read("time", value) == 1.5


def test_durations_of_more_than_a_day():
    assert read("time", "36:00") == read("time", datetime(1900, 1, 1, 12)) == 36
    assert read("time", "36 h", Settings(time_unit="day")) == 1.5


@pytest.mark.parametrize("value", ["2 months", "1:75", "soon", date(2026, 3, 2)])
def test_what_is_no_duration_is_refused(value):
    with pytest.raises(ValueError, match="is not a"):
        read("time", value)


@pytest.mark.parametrize(
    "value",
    ["2026-03-14 14:00", "2026-03-14T14:00:00", "2026/3/14 14:00", "14.03.2026 14:00", "14.3.26 14.00",
     "14/03/2026 14:00", "3/14/2026 2:00 PM", "14-Mar-26 2 pm", "Sat, March 14th, 2026 14:00",
     "20260314T1400", datetime(2026, 3, 14, 14), "12 d 14 h", "302"],
)  # fmt: skip
def test_dates_count_from_start(value):
    assert read("due", value) == 12 * 24 + 14


def test_an_ambiguous_date_names_both_readings_and_the_setting():
    with pytest.raises(ValueError, match=r"3 April 2026.*4 March 2026.*date_order"):
        read("due", "03/04/2026")
    assert read("due", "03/04/2026", order="mdy") == 48
    assert read("due", "03/04/2026", order="dmy") == 32 * 24
    assert read("due", "03/03/2026") == 24


@pytest.mark.parametrize(
    ("value", "settings", "order", "words"),
    [
        ("2026-02-30", MARCH, None, "not a date"),
        ("2026-03-02 25:00", MARCH, None, "not a date"),
        ("03.04.2026", MARCH, "mdy", "has dots"),
        ("2026-03-02", Settings(), None, "setting start"),
        ("2026-03-02 14:00+01:00", MARCH, None, "setting timezone"),
        ("2026-03-29 02:30", BERLIN, None, "clocks skip"),
        ("2026-10-25 02:30", AUTUMN, None, r"02:30\+02:00.*02:30\+01:00"),
        ("14:00", Settings(start=datetime(2026, 3, 2, 6)), None, "time of day"),
        ("46090", MARCH, None, "serial_dates"),
        ("20260309", MARCH, None, "serial_dates"),
    ],
)
def test_a_doubtful_time_is_never_guessed(value, settings, order, words):
    with pytest.raises(ValueError, match=words):
        read("due", value, settings, order=order)


def test_time_really_passes_across_clock_changes():
    assert read("due", "2026-03-29 12:00", BERLIN) == read("due", "2026-03-29 10:00Z", BERLIN) == 11
    assert read("due", "2026-10-25 12:00", AUTUMN) == 13
    assert date_of(11, BERLIN) == datetime(2026, 3, 29, 10, tzinfo=UTC)
    assert date_of(11, BERLIN).tzinfo == ZoneInfo("Europe/Berlin")


def test_times_are_shown_as_dates_that_read_back():
    shown = [show_time(hours, AUTUMN) for hours in (1.5, 2.5, 3.5)]
    assert shown == ["2026-10-25 01:30", "2026-10-25 02:30+02:00", "2026-10-25 02:30+01:00"]
    assert [read("due", text, AUTUMN) for text in shown] == [1.5, 2.5, 3.5]
    assert (show_time(2.5, Settings()), show_time(1e12, MARCH)) == ("2.5", "1000000000000")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("Normal(4,1)", "normal(4, 1)"),
        ("normal(4,5; 30 min)", "normal(4.5, 0.5)"),
        (4.0, "4"),
        ("90 min", "1.5"),
    ],
)
def test_distributions_are_put_in_the_time_unit(value, text):
    assert read("lead_time", value) == text


@pytest.mark.parametrize(
    "text", ["normal(4, -1)", "uniform(5, 2)", "gamma(1, 2)", "normal(4)", "observed(1,5, 2,5)"]
)
def test_impossible_distributions_are_refused(text):
    with pytest.raises(ValueError, match=text.partition("(")[0]):
        read("lead_time", text)


def test_names_lose_only_what_cannot_be_seen():
    assert read("order", " Ko\u0308ln\xa0\u200b") == "Köln"
    assert [read("order", value) for value in (7.0, 12, "1.10")] == ["7", "12", "1.10"]
    for value in ("a\x1b[0m", date(2026, 1, 2), 1.2345678901234567e18):
        with pytest.raises(ValueError, match=r"control character|as text"):
            read("order", value)


def test_available_is_a_time_or_a_tour():
    assert [read("available", value) for value in ("T1", "3", "2026-03-03")] == ["T1", 3, 24]


def test_flags():
    assert [read("one_way", value) for value in ("TRUE", "yes", "x", 1.0, "No", 0)] == [True] * 4 + [
        False
    ] * 2
    with pytest.raises(ValueError, match="neither true nor false"):
        read("one_way", "maybe")


@pytest.mark.parametrize(
    "value",
    ["0.5", "12 per day", "12/day", "12 € / d", "$12 a day", "12,0 pro Tag", "84 per week", "4380 per year",
     "365 per month", "0.125 per 15 min", "12 per unit per day", "12 per unit and day", "12 EUR/day/piece",
     "0.5 km/h", "12 PER DAY"],
)  # fmt: skip
def test_rates_are_read_in_the_time_unit(value):
    assert read("late_cost", value) == 0.5
    assert read("late_cost", value, Settings(time_unit="day")) == (0.5 if value == "0.5" else 12)


@pytest.mark.parametrize(
    "value", ["5 per unit", "per day", "5 days", "5 per 0 days", "20% per year", time(1)]
)
def test_what_is_no_rate_is_refused(value):
    with pytest.raises(ValueError, match=r"0\.05 per day|not a number"):
        read("late_cost", value)


def test_every_amount_for_each_unit_of_time_is_a_rate():
    columns = [column for row in (Settings, *ROW_TYPES.values()) for column in columns_of(row).values()]
    rates = [column for column in columns if re.search(r"unit of (transit )?time", column.description)]
    assert len(rates) >= 7
    assert [column.name for column in rates if column.kind is not Kind.RATE] == []
