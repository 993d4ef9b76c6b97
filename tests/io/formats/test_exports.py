import json
import re
from functools import partial

import pandas as pd
import pytest
import yaml
from inputs import assert_one_fault, chain_data, faults_of
from openpyxl import load_workbook

from chainpact.io import build_scenario, load_scenario, write_scenario

EXPORT = [
    ["Order No", "Item", "Material", "Product", "Qty", "Net Price", "Ship-to", "Delivery Date", "Late cost"],
    ["4500001", "10", "bike", "Road bike", "5", "900", "Berlin", "2026-03-09", "2"],
    ["4500001", "20", "bike", "Road bike", "7", "900", "Berlin", "2026-03-12", "2"],
]
HEADERS = {
    "order": "Order No", "line": "Item", "product": "Material", "quantity": "Qty", "customer": "Ship-to",
    "due": "Delivery Date",
}  # fmt: skip
ORDERS = [("4500001.10", "bike", 5, 7 * 24 + 17, 2), ("4500001.20", "bike", 7, 10 * 24 + 17, 2)]
SETTINGS = "start: 2026-03-02\ndue_time: 17:00"
ROOMY = "tours: [{tour: T1, from: Kassel, to: Dresden, transit: 4}]"
PLAIN = "Order,Product,Customer,Due,{}\nO1,bike,Berlin,9,50\n"


def mapping(table="orders", **headers):
    return [{"table": table, "column": column, "header": header} for column, header in headers.items()]


def csv_text(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def orders_of(scenario):
    return [(row.order, row.product, row.quantity, row.due, row.late_cost) for row in scenario.orders]


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def load(tmp_path, warnings):
    def load(text, columns=(), table="orders"):
        (tmp_path / "export.csv").write_text(text, encoding="utf-8")
        data = chain_data(SETTINGS, ROOMY) | {table: tmp_path / "export.csv", "columns": list(columns)}
        return build_scenario(data, warnings.append)

    return load


def in_a_tree(folder, dump, name):
    """Both tables are files, and the mapping comes last."""
    (folder / "erp.txt").write_text(csv_text([["Open orders", "2 March"], *EXPORT], ";"))
    (folder / "map.csv").write_text(
        csv_text([["Table", "Column", "Header"], *(["Orders", *pair] for pair in HEADERS.items())])
    )
    (folder / name).write_text(
        dump(chain_data(SETTINGS, ROOMY) | {"orders": "erp.txt", "columns": "map.csv"})
    )
    return folder / name


def in_a_folder(folder):
    write_scenario(
        build_scenario(chain_data(SETTINGS, ROOMY) | {"columns": mapping(**HEADERS)}), folder / "a"
    )
    (folder / "a" / "orders.csv").write_text(csv_text(EXPORT))
    return folder / "a"


def in_a_workbook(folder):
    write_scenario(
        build_scenario(chain_data(SETTINGS, ROOMY) | {"columns": mapping(**HEADERS)}), folder / "a.xlsx"
    )
    book = load_workbook(folder / "a.xlsx")
    del book["orders"]
    sheet = book.create_sheet("Orders", 0)
    for row in EXPORT:
        sheet.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize(
    "source",
    [partial(in_a_tree, dump=yaml.dump, name="a.yaml"), partial(in_a_tree, dump=json.dumps, name="a.json"),
     in_a_folder, in_a_workbook],
)  # fmt: skip
def test_an_export_is_read_as_it_is_in_every_form(tmp_path, source):
    assert orders_of(load_scenario(source(tmp_path), pytest.fail)) == ORDERS


def test_frames_and_dicts_are_mapped_too():
    frame = pd.DataFrame(EXPORT[1:], columns=EXPORT[0]).astype(
        {"Item": int, "Delivery Date": "datetime64[ns]"}
    )
    for rows in (frame, [dict(zip(EXPORT[0], row, strict=True)) for row in EXPORT[1:]]):
        data = chain_data(SETTINGS, ROOMY) | {"orders": rows, "columns": mapping(**HEADERS)}
        assert orders_of(build_scenario(data, pytest.fail)) == ORDERS


def test_another_days_export_needs_no_editing(load, warnings):
    rows = [[cell.upper() for cell in EXPORT[0]], *EXPORT[1:], ["Total", "", "", "", "12", "", "", "", ""]]
    rows = [[*reversed(row), "Weight" if row is rows[0] else "3"] for row in rows]
    assert orders_of(load(csv_text(rows), mapping(**HEADERS))) == ORDERS
    assert_one_fault(warnings, "row 4", "total")
    assert load(csv_text(EXPORT[:1]), mapping(**HEADERS)).orders == ()


@pytest.mark.parametrize("form", ["a.yaml", "a.json", "a.xlsx", "a"])
@pytest.mark.parametrize(("header", "is_kept"), [("Time", True), ("time", False)])
def test_a_mapped_scenario_survives_every_form(tmp_path, load, form, header, is_kept):
    """The export's headers are the names of other columns."""
    text = f"Site,Product,Machine,Setup,{header}\nKassel,frame,welder,2,0.5\nDresden,bike,line,1,0.25\n"
    scenario = load(text, mapping("operations", time="Setup", unit_time=header), "operations")
    assert [(row.time, row.unit_time) for row in scenario.operations] == [(1, 0.25), (2, 0.5)]
    assert bool(scenario.columns) == is_kept
    write_scenario(scenario, tmp_path / form)
    assert load_scenario(tmp_path / form, pytest.fail) == scenario


def test_a_header_may_give_two_columns_and_state_its_unit(load):
    text = "Site,Product,Machine,Setup (min),Run [s]\nKassel,frame,w,90,1 h\nDresden,bike,l,30,900\n"
    columns = mapping("operations", time="Setup (min)", unit_time="Run [s]", cost="Setup (min)")
    rows = load(text, columns, "operations").operations
    assert [(row.time, row.unit_time, row.cost) for row in rows] == [(0.5, 0.25, 30), (1.5, 1, 90)]
    order = load(PLAIN.format("Penalty per day"), mapping(late_cost="Penalty per day")).orders[0]
    assert order.late_cost == 50 / 24
    assert load(PLAIN.format("Ready in days"), mapping(release="Ready in days")).orders[0].release == 1200


@pytest.mark.parametrize(
    "header",
    ["Order Qty", "# of units", "# Units", "Menge", "Bestellmenge", "QTY_ORDERED", "OpenQty", "Quantité",
     "Stückzahl", "No. of pieces", "Cantidad", "Amount", "Order quantity (pcs)"],
)  # fmt: skip
def test_a_plain_header_is_refused_with_a_mapping_that_works(load, warnings, header):
    faults = faults_of(load, PLAIN.format(header))
    assert_one_fault(faults, "export.csv, row 1", header)
    proposed = yaml.safe_load(re.search(r"\{.*\}", faults[0])[0])
    assert load(PLAIN.format(header), [proposed]).orders[0].quantity == 50
    assert load(PLAIN.format(header), [proposed | {"column": "ignore"}]).orders[0].quantity == 1
    assert warnings == []


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("operations", "site,product,machine,Duration\nKassel,frame,w,90 min\nDresden,bike,l,1", "time"),
        ("operations", "site,product,machine,Dauer\nKassel,frame,w,1:30\nDresden,bike,l,", "time"),
        ("tours", "tour,from,to,Duration\nT1,Kassel,Dresden,4", "transit"),
        ("tours", "tour,from,to,transit,Nutzlast\nT1,Kassel,Dresden,4,5", "capacity"),
        ("components", "product,component,Qty per\nbike,frame,2", "quantity"),
    ],
)
def test_plain_headers_of_other_tables(load, table, text, column):
    assert_one_fault(faults_of(load, text, (), table), "row 1", f"{{table: {table}, column: {column}, ")


def test_an_unmapped_export_is_told_its_whole_mapping(load):
    rows = [
        [cell for cell, title in zip(row, EXPORT[0], strict=True) if title in HEADERS.values()]
        for row in EXPORT
    ]
    faults = faults_of(load, csv_text(rows, ";"))
    proposed = [yaml.safe_load(re.search(r"\{.*\}", fault)[0]) for fault in faults]
    assert proposed == mapping(**HEADERS)


@pytest.mark.parametrize("column", ["quantity", "line"])
def test_a_mapping_cannot_forget_the_quantity_or_the_line(load, column):
    columns = [row for row in mapping(**HEADERS) if row["column"] != column]
    assert_one_fault(faults_of(load, csv_text(EXPORT), columns), "row 1", f"column: {column}, header: ")


def test_a_frame_is_told_the_mapping_once():
    frame = pd.DataFrame({"order": ["A", "B"], "product": "bike", "customer": "Berlin", "due": 9, "Menge": 5})
    faults = faults_of(build_scenario, chain_data() | {"orders": frame})
    assert_one_fault(faults, "orders, row 1", "{table: orders, column: quantity, header: Menge}")


@pytest.mark.parametrize("header", ["Weight", "# of pallets", "Production line"])
def test_other_numbers_get_a_warning_with_the_defaults(load, warnings, header):
    assert load(PLAIN.format(header)).orders[0].quantity == 1
    assert_one_fault(warnings, "row 1", header, "a quantity of 1", "late_cost")


def test_a_plain_header_is_no_fault_over_text_or_beside_its_column(load, warnings):
    load(PLAIN.format("Units").replace("50", "PC"))
    load(PLAIN.format("Open Qty,Quantity").replace("50", "50,60"))
    load(PLAIN.format("# Order Qty"))
    assert ["ignored" in warning and "quantity of" not in warning for warning in warnings] == [True, True]


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"table": "oders"}, "columns, row 7, table", '"orders"'),
        ({"column": "relase"}, "columns, row 7, column", '"release"'),
        ({"column": "due"}, "columns, row 7, column", 'already has the header "Delivery Date"'),
        ({"header": None}, "columns, row 7, header", "blank"),
        (
            {"header": "Net Prize"},
            "export.csv, row 1",
            'which columns, row 7 gives for late_fee. Did you mean "Net',
        ),
    ],
)
def test_a_faulty_mapping_is_named(load, change, place, words):
    columns = [*mapping(**HEADERS), mapping(late_fee="Net Price")[0] | change]
    assert_one_fault(faults_of(load, csv_text(EXPORT), columns), place, words)


def test_a_blank_quantity_in_an_export_is_told(load, warnings):
    assert load(csv_text(EXPORT).replace(",7,", ",,"), mapping(**HEADERS)).orders[1].quantity == 1
    assert_one_fault(warnings, "row 3, quantity", "blank in 1 row, so it is 1")


def test_a_mapping_that_finds_nothing_is_told(load, warnings):
    load(PLAIN.format("Remark").replace("50", "x"), mapping(quantity="Anz"))
    assert 'no header "Anz"' in warnings[0]


def test_lines_are_orders_of_their_own():
    rows = [
        {"order": "A", "line": line, "product": "bike", "customer": "Berlin", "due": 9}
        for line in ("1.0", "010", None)
    ]
    scenario = build_scenario(chain_data("pins: [{job: A.010/frame, transport: T1}]") | {"orders": rows})
    assert [(row.order, row.line) for row in scenario.orders] == [("A", None), ("A.1", None), ("A.010", None)]
    assert_one_fault(faults_of(build_scenario, chain_data() | {"orders": rows[:1] * 2}), "order", '"A.1"')
