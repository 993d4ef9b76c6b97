import zipfile
from datetime import datetime, time, timedelta

import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of
from openpyxl import Workbook

from chainpact.io import build_scenario, load_scenario

HEADER = ["Order", "Product", "Customer", "Due", "Late cost"]


@pytest.fixture
def book():
    book = Workbook()
    book.active.title = " ORDERS "
    book.active.append(HEADER)
    book.active.append(["O1", "bike", "Berlin", 12, 5])
    return book


@pytest.fixture
def orders(tmp_path):
    def orders(book, edit=lambda xml: xml, sheet=""):
        """`edit` changes the saved file into what a spreadsheet would have written."""
        book.save(tmp_path / "saved.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "saved.xlsx") as saved,
            zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
        ):
            for name in saved.namelist():
                new.writestr(name, edit(saved.read(name).decode()))
        data = chain_data("start: 2026-03-02") | {"orders": f"{tmp_path / 'a.xlsx'}{sheet}"}
        return build_scenario(data, pytest.fail).orders

    return orders


def test_a_table_may_stand_anywhere_below_a_title(book, orders):
    book.active.move_range("A1:E2", rows=3, cols=2)
    book.active["A1"] = "Orders of week 12"
    book.active.merge_cells("A1:G1")
    assert orders(book) == chain().orders


@pytest.mark.parametrize(
    ("value", "due"),
    [(datetime(2026, 3, 3, 14, 10), 38 + 1 / 6), (time(1, 30), 1.5), (timedelta(hours=1500), 1500)],
)
def test_date_and_time_cells(book, orders, value, due):
    book.active["D2"] = value
    assert orders(book)[0].due == pytest.approx(due)


@pytest.mark.parametrize(
    ("number", "number_format", "name"),
    [(7, "000", "007"), (1.1, "0.00", "1.10"), (7, "General", "7"), (7, '"A-"00', "A-07")],
)
def test_a_numeric_id_is_read_as_its_cell_shows_it(book, orders, number, number_format, name):
    book.active["A2"] = book.active["D2"] = number
    book.active["A2"].number_format = book.active["D2"].number_format = number_format
    assert [(order.order, order.due) for order in orders(book)] == [(name, number)]


def test_a_formula_gives_its_stored_result_and_nothing_else(book, orders):
    def stored(value):
        return lambda xml: xml.replace("<v />", f"<v>{value}</v>").replace("<v></v>", f"<v>{value}</v>")

    book.active["E2"] = "=2+3"
    assert orders(book, stored(5))[0].late_cost == 5
    # A program that writes formulas leaves no result, or 0 and a request to calculate.
    for edit in (stored(""), stored(0)):
        assert_one_fault(faults_of(orders, book, edit), "row 2, late_cost", "no stored result")


@pytest.mark.parametrize(
    ("cell", "value", "place", "words"),
    [("E2", "#DIV/0!", "late_cost", "#DIV/0!"), ("A2", datetime(2026, 1, 2), "order", "as text"),
     ("E2", "1.234", "late_cost", "decimal_mark")],
)  # fmt: skip
def test_faults_are_named_by_sheet_and_row(book, orders, cell, value, place, words):
    book.active[cell] = value
    assert_one_fault(faults_of(orders, book), f"a.xlsx, sheet  ORDERS , row 2, {place}", words)


def test_a_cell_merged_over_rows_belongs_to_each(book, orders):
    book.active.append(["O2", "bike", "Berlin", 14])
    book.active.merge_cells("E2:E3")
    assert [order.late_cost for order in orders(book)] == [5, 5]


def test_the_stated_size_of_a_sheet_is_not_trusted(book, orders):
    assert orders(book, lambda xml: xml.replace('ref="A1:E2"', 'ref="A1:A1"')) == chain().orders


def test_a_pointer_may_name_its_sheet(book, orders):
    book.active.title = "March"
    book.create_sheet("April").append(HEADER)
    assert (len(orders(book, sheet="#March")), len(orders(book, sheet="#April"))) == (1, 0)
    assert_one_fault(faults_of(orders, book), "a.xlsx", "a.xlsx#sheet")


def test_extra_sheets_get_a_warning_and_near_misses_an_error(tmp_path):
    book, warnings = Workbook(), []
    for title in ("Sites", "# old orders", "Set-ups", "Down Time"):
        book.create_sheet(title)
    book.save(tmp_path / "a.xlsx")
    load_scenario(tmp_path / "a.xlsx", warnings.append)
    assert_one_fault(warnings, "sheet Sheet", "ignored")
    book.create_sheet("Oders")
    book.save(tmp_path / "a.xlsx")
    assert_one_fault(
        faults_of(load_scenario, tmp_path / "a.xlsx", warnings.append), "sheet Oders", '"orders"'
    )


def test_a_damaged_workbook_is_refused(book, orders, tmp_path):
    assert_one_fault(
        faults_of(orders, book, lambda xml: xml.replace("</row>", "")), "a.xlsx", "not a readable"
    )
    (tmp_path / "b.xlsx").write_text("order,due")
    assert_one_fault(faults_of(load_scenario, tmp_path / "b.xlsx"), "b.xlsx", "not a readable")
