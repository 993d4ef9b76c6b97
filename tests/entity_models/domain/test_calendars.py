from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from small_problems import shop

from chainpact.entity_models.domain.calendars import Calendars, parse_days

WEEKDAYS = {"site": "S", "days": "mon-fri", "opens": 8, "closes": 16}


def machine(**tables):
    return Calendars(shop(**tables)).machine("S", "M")


@pytest.mark.parametrize(
    ("text", "days"), [("Mon-Wed", (0, 1, 2)), ("sat, sunday", (5, 6)), ("sat-mon", (0, 5, 6))]
)
def test_days(text, days):
    assert parse_days(text) == days


def test_unknown_days_get_a_remedy():
    with pytest.raises(ValueError, match="mon-fri"):
        parse_days("weekdays")


def test_work_pauses_over_the_weekend_in_both_directions():
    calendar, friday = machine(shifts=[WEEKDAYS]), 4 * 24
    assert calendar.finish(friday + 14, 2) == friday + 16
    assert calendar.finish(friday + 14, 3) == 168 + 9
    assert calendar.begin(168 + 9, 3) == friday + 14
    assert calendar.finish(8, 400) == 9 * 168 + friday + 16
    assert calendar.next_open(friday + 16) == 168 + 8


def test_a_sunday_night_shift_reaches_into_monday():
    calendar = machine(shifts=[{"site": "S", "days": "sun", "opens": 22, "closes": 6}])
    assert calendar.closed(0, 10)[0] == (6, 166)


def test_an_always_open_calendar_is_never_closed():
    assert machine(shifts=[{"site": "S", "opens": 0, "closes": 24}]).closed(0, 1000) == ()


def test_own_shifts_replace_those_of_the_site_and_breaks_add_up():
    calendar = machine(
        shifts=[WEEKDAYS, WEEKDAYS | {"machine": "M", "opens": 0, "closes": 12}],
        breaks=[{"site": "S", "start": 1, "end": 2}, {"site": "S", "machine": "M", "start": 11, "end": 13}],
    )
    assert calendar.closed(0, 24)[:2] == ((1, 2), (11, 24))


def test_shifts_follow_the_wall_clock_across_a_clock_change():
    saturday_noon = datetime(2026, 3, 28, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    assert machine(shifts=[WEEKDAYS], start=saturday_noon).next_open(0) == 12 + 23 + 8
