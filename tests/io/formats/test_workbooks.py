import zipfile
from datetime import datetime, time, timedelta

import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of
from openpyxl import Workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from chainpact.io import build_scenario, limits, load_scenario
from chainpact.io.formats import workbooks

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
    def orders(book, edit=lambda xml: xml, sheet="", settings="", parts=()):
        """`edit` changes the saved file into what a spreadsheet would have written."""
        book.save(tmp_path / "saved.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "saved.xlsx") as saved,
            zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
        ):
            for name in saved.namelist():
                new.writestr(name, edit(saved.read(name).decode()))
            for name, text in parts:
                new.writestr(name, text)
        data = chain_data(f"start: 2026-03-02\n{settings}") | {"orders": f"{tmp_path / 'a.xlsx'}{sheet}"}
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


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm", "d hh:mm", "mm:ss", "yyyy-mm-dd hh:mm"])
@pytest.mark.parametrize("hours", [1.5, 36, 1500, -36])
def test_a_length_of_time_is_the_same_in_both_calendars(book, orders, epoch, number_format, hours):
    book.epoch = epoch
    book.active["D2"] = hours / 24
    book.active["D2"].number_format = number_format
    assert orders(book)[0].due == hours


@pytest.mark.parametrize(("epoch", "days"), [(WINDOWS_EPOCH, 46084.5), (MAC_EPOCH, 44622.5)])
@pytest.mark.parametrize("number_format", ["dd.mm.yyyy hh:mm", "h:mm", "General", "0.0"])
def test_a_date_is_the_same_in_both_calendars(book, orders, epoch, days, number_format):
    book.epoch = epoch
    book.active["A2"], book.active["D2"] = 44622, days
    book.active["D2"].number_format = number_format
    assert [(row.order, row.due) for row in orders(book, settings="serial_dates: true")] == [("44622", 36)]


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(
    ("stored", "name"),
    [("P_x005F_x1200_A", "P_x1200_A"), ("P_x1200_A", "P_x1200_A"), ("P_x005F_x0041_", "P_x0041_"),
     ("Px005F_1", "Px005F_1"), ("a_x000D__x000A_b", "a\nb"), ("_xD83D__xDEB2_", "🚲")],
)  # fmt: skip
def test_text_is_unescaped_once(book, orders, shared, stored, name):
    """Spreadsheets keep their texts in a table of their own, and programs in the cells."""
    table = f'<sst xmlns="{workbooks.SHEET_MAIN_NS}"><si><t>{stored}</t></si></sst>'
    listed = f'<Override PartName="/xl/texts.xml" ContentType="{workbooks.SHARED_STRINGS}"/></Types>'
    cell = 't="s"><v>0</v>' if shared else f't="inlineStr"><is><t>{stored}</t></is>'

    def edit(xml):
        return xml.replace('t="inlineStr"><is><t>O1</t></is>', cell).replace("</Types>", listed)

    assert orders(book, edit, parts=[("xl/texts.xml", table)])[0].order == name


@pytest.mark.parametrize("cell", ["<c><v>1</v></c>", '<c s="0"/>', "<c/>"])
def test_too_many_cells_are_refused_before_any_is_parsed(book, orders, monkeypatch, cell):
    def with_cells(count):
        rows = f"<row>{cell}</row>" * (count - 10)
        return lambda xml: xml.replace("</sheetData>", f"{rows}</sheetData>").replace("<dimension", "<other")

    def parse(parser):
        raise workbooks.InputError("parsed")

    monkeypatch.setattr(limits, "SHEET_CELLS", 1000)
    monkeypatch.setattr(workbooks, "_CHUNK_BYTES", 101)
    monkeypatch.setattr(workbooks.WorkSheetParser, "__init__", lambda parser, *_, **__: parse(parser))
    assert faults_of(orders, book, with_cells(1000)) == ["parsed"]
    assert_one_fault(faults_of(orders, book, with_cells(1001)), "a.xlsx", "at most 1,000 cells")
