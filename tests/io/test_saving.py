import csv

import pytest
from inputs import assert_one_fault, chain, chain_data, fail_unless_idle, faults_of
from openpyxl import load_workbook
from random_scenarios import random_scenario, with_random_events

from chainpact.io import build_scenario, load_scenario, scenario_to_data, write_scenario
from chainpact.io.tables import ROW_TYPES, columns_of

FORMS = ["a.yaml", "a.json", "a.xlsx", "a"]
NAMES = [
    "NO", "007", "1.10", "1e3", "null", "~", "a/b", "=SUM(A1)", "'=1", '="1"', "-x", "@a", "+1",
    "<b>", "Köln", "2026-03-02", "17:30", "a,b;c", 'say "hi"', "two\nlines", "# one", "#N/A",
    "_x0041_", "*a", "🚲", "TRUE", "order",
]  # fmt: skip


def round_trip(scenario, path):
    write_scenario(scenario, path, overwrite=True)
    return load_scenario(path, fail_unless_idle)


def with_orders(rows, settings=""):
    common = {"order": "O", "product": "bike", "customer": "Berlin", "due": 1}
    orders = [common | {"order": f"O{number}"} | row for number, row in enumerate(rows)]
    return build_scenario(chain_data(settings) | {"orders": orders})


@pytest.mark.parametrize("form", FORMS)
def test_random_scenarios_survive_every_form(tmp_path, form):
    for seed in range(2 if form == "a.xlsx" else 6):
        data = scenario_to_data(with_random_events(random_scenario(seed), seed))
        scenario = build_scenario(data | ({"start": "2026-03-02"} if seed % 2 else {}))
        assert round_trip(scenario, tmp_path / form) == scenario


@pytest.mark.parametrize("form", FORMS)
def test_names_stay_text(tmp_path, form):
    scenario = with_orders([{"order": name} for name in NAMES], "name: value")
    assert round_trip(scenario, tmp_path / form) == scenario
    assert sorted(order.order for order in scenario.orders) == sorted(NAMES)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "settings",
    ["", "start: 2026-10-25\ntimezone: Europe/Berlin",
     "start: 2026-10-25 02:30+01:00\ntimezone: Europe/Berlin",
     "start: 2026-10-25 06:00:00.25-05:00\nnow: 1.234"],
)  # fmt: skip
def test_times_and_numbers_stay_exact(tmp_path, form, settings):
    values = [0, 2.5, 3.5, 1 / 3, 0.1 + 0.2, 1.234, 1e-7, -5, -2e6, 46320.0001, 1e12]
    scenario = with_orders([{"due": value, "late_cost": abs(value)} for value in values], settings)
    assert scenario_to_data(round_trip(scenario, tmp_path / form)) == scenario_to_data(scenario)


def test_a_spreadsheet_finds_nothing_to_run(tmp_path):
    scenario = with_orders([{"order": "=SUM(A1)"}])
    write_scenario(scenario, tmp_path / "a")
    write_scenario(scenario, tmp_path / "a.xlsx")
    assert list(csv.reader((tmp_path / "a" / "orders.csv").read_text().splitlines()))[1][0] == "'=SUM(A1)"
    cell = load_workbook(tmp_path / "a.xlsx")["orders"]["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")


def test_the_workbook_has_every_column_with_a_note_and_shows_dates(tmp_path):
    write_scenario(chain("start: 2026-03-02"), tmp_path / "a.xlsx")
    book = load_workbook(tmp_path / "a.xlsx")
    for name, row_type in ROW_TYPES.items():
        for cell, column in zip(book[name][1], columns_of(row_type).values(), strict=True):
            assert cell.value == column.name
            assert cell.comment.text.startswith(column.description)
    assert str(book["orders"]["E2"].value) == "2026-03-02 12:00:00"
    assert book["orders"].column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize("form", FORMS)
def test_nothing_is_overwritten_unasked_and_nothing_old_is_left(tmp_path, form):
    old, new = chain("holding: [{site: Kassel, cost: 1}]"), chain()
    write_scenario(old, tmp_path / form)
    assert_one_fault(faults_of(write_scenario, new, tmp_path / form), "", "exists")
    assert load_scenario(tmp_path / form) == old
    assert round_trip(new, tmp_path / form) == new


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    assert_one_fault(
        faults_of(write_scenario, chain(), tmp_path / "file" / "a.yaml"), "a.yaml", "another place"
    )
    assert_one_fault(faults_of(write_scenario, chain(), tmp_path / "a.csv"), "a.csv", "no suffix")
