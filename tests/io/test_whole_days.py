from datetime import date, datetime

import pandas as pd
import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of
from openpyxl import Workbook

from chainpact.io import build_addition, build_scenario, load_scenario, write_scenario
from chainpact.io.tables import ROW_TYPES

ORDER = {"order": "O1", "product": "bike", "customer": "Berlin"}
MARCH = "start: 2026-03-02\n"
SPRING = "start: 2026-03-28\ntimezone: Europe/Berlin\n"
AUTUMN = "start: 2026-10-24\ntimezone: Europe/Berlin\n"
# The clocks go from 00:00 to 01:00 on 24 April.
CAIRO = "start: 2026-04-23\ntimezone: Africa/Cairo\n"


def scenario(settings, orders, warn=pytest.fail):
    return build_scenario(chain_data(settings) | {"orders": orders}, warn)


@pytest.mark.parametrize(
    ("settings", "due", "expected"),
    [
        (MARCH + "due_time: 17:30", "2026-03-03", 41.5),
        (MARCH + "due_time: 24:00", "3 March 2026", 48),
        (MARCH + "due_time: 17:30", date(2026, 3, 3), 41.5),
        (MARCH + "due_time: 17:30\nserial_dates: true", "20260303", 41.5),
        (MARCH + "due_time: 12:00\ntime_unit: day", "2026-03-03", 1.5),
        (MARCH + "due_time: 17:30", "2026-03-03 00:00", 24),
        (MARCH + "due_time: 17:30", datetime(2026, 3, 3), 24),
        (MARCH + "due_time: 17:30", 24, 24),
        (MARCH + "due_time: 24:00", "9999-12-31", (date.max - date(2026, 3, 2)).days * 24),
        (SPRING + "due_time: 17:00", "2026-03-29", 40),
        (SPRING + "due_time: 02:30", "2026-03-29", 26.5),
        (AUTUMN + "due_time: 24:00", "2026-10-25", 49),
        (CAIRO + "due_time: 00:00", "2026-04-24", 24),
        (CAIRO.replace("23", "24") + "due_time: 12:00", "2026-04-24", 11),
    ],
)
def test_due_time_is_the_wall_clock_of_a_date_alone(settings, due, expected):
    (order,) = scenario(settings, [ORDER | {"due": due, "deadline": due}]).orders
    assert (order.due, order.deadline) == (expected, expected)


def test_other_dates_mean_midnight_and_a_changed_due_date_does_not():
    built = scenario(MARCH + "due_time: 17:00", [ORDER | {"due": 99, "release": "2026-03-03"}])
    change = {"at": "2026-03-03", "event": "due_change", "order": "O1", "due": "2026-03-04"}
    event = build_addition(ROW_TYPES["events"], change, built)
    assert (built.orders[0].release, event.at, event.due) == (24, 24, 65)


def test_cells_and_frames_say_whether_they_have_a_time(tmp_path):
    book = Workbook()
    book.active.append([*ORDER, "due", "deadline"])
    book.active.append([*ORDER.values(), date(2026, 3, 3), datetime(2026, 3, 4)])
    book.save(tmp_path / "a.xlsx")
    dates = {"due": ["2026-03-03 00:00"] * 2, "deadline": ["2026-03-04 00:00", "2026-03-04 12:00"]}
    frame = pd.DataFrame(ORDER | {"order": ["O1", "O2"]} | {k: pd.to_datetime(v) for k, v in dates.items()})
    for orders in (tmp_path / "a.xlsx", frame):
        order = scenario(MARCH + "due_time: 17:00", orders).orders[0]
        assert (order.due, order.deadline) == (41, 48)


def test_midnight_by_default_gets_one_warning_unless_the_unit_is_days():
    orders, warnings = [ORDER | {"order": name, "due": "2026-03-03"} for name in "AB"], []
    assert scenario(MARCH, orders, warnings.append).orders[0].due == 24
    assert_one_fault(warnings, "orders, row 1, due", '"2026-03-03"', "due_time: 24:00")
    assert scenario(MARCH + "time_unit: day", orders).orders[0].due == 1


def test_due_time_lies_within_a_day():
    assert_one_fault(faults_of(chain, MARCH + "due_time: 25:00"), "due_time", "beyond the day")


@pytest.mark.parametrize("table", ["breaks", "downtime"])
@pytest.mark.parametrize(
    ("settings", "start", "end", "expected"),
    [
        (MARCH, "2026-03-03", "03.03.2026", (24, 48)),
        (SPRING, "2026-03-29", "2026-03-29", (24, 47)),
        (AUTUMN, "2026-10-25", "2026-10-25", (24, 49)),
        (CAIRO, "2026-04-24", "2026-04-24", (24, 47)),
        (MARCH, "2026-03-03", "2026-03-05", (24, 72)),
        (MARCH, "2026-03-03", "2026-03-03 12:00", (24, 36)),
    ],
)
def test_a_stop_from_a_date_to_the_same_is_that_day(table, settings, start, end, expected):
    built = chain(f"{settings}{table}: [{{site: Kassel, machine: welder, start: {start}, end: {end}}}]")
    assert [(row.start, row.end) for row in getattr(built, table)] == [expected]


@pytest.mark.parametrize("form", ["a.yaml", "a.json", "a.xlsx", "a"])
def test_writing_does_not_move_a_date_again(tmp_path, form):
    settings = SPRING + "due_time: 24:00\nbreaks: [{site: Kassel, start: 2026-03-29, end: 2026-03-29}]"
    built = scenario(settings, [ORDER | {"due": "2026-03-30"}])
    write_scenario(built, tmp_path / form)
    assert load_scenario(tmp_path / form, pytest.fail) == built
