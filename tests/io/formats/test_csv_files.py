import pytest
from inputs import CHAIN, assert_one_fault, chain, faults_of

from chainpact.io import load_scenario, write_scenario

CLEAN = (
    "order,product,quantity,customer,due,late_cost\n007,bike,2,Berlin,12.5,1200\nKöln,bike,1,Berlin,14,5\n"
)
HEADER = "order;product;customer;due;late_cost\n"


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def folder(tmp_path):
    write_scenario(chain(), tmp_path / "plan")
    return tmp_path / "plan"


@pytest.fixture
def load(folder, warnings):
    def load(text, table="orders", encoding="utf-8"):
        (folder / f"{table}.csv").write_bytes(text.encode(encoding))
        return load_scenario(folder, warnings.append)

    return load


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace("12.5", "12,5").replace("1200", "1.200"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("12.5", '"12,5"'),
        CLEAN.replace(",", " , ").replace("bike", '"bike"'),
        CLEAN.replace("late_cost", "Late Cost").replace("order,", " ORDER ,"),
        "Orders; week 12, final\n\n" + CLEAN.replace("\n", ",,\n,,,\n"),
        CLEAN.replace("007", '"=""007"""').replace("12.5", "12:30"),
        CLEAN + CLEAN.partition("\n")[0] + "\n# exported on Monday",
        CLEAN.replace("late_cost", "late_cost,# due date").replace("1200", "1200,soon"),
    ],
)
def test_files_as_people_save_them_equal_the_clean_one(load, warnings, text):
    clean = load(CLEAN)
    assert (clean.orders[0].order, clean.orders[0].due, clean.orders[0].late_cost) == ("007", 12.5, 1200)
    assert load(text) == clean
    assert warnings == []


def test_windows_1252_is_read_aloud(load, warnings):
    assert load(CLEAN, encoding="cp1252") == load(CLEAN)
    assert_one_fault(warnings, "orders.csv, line 3", '"Köln"', "setting encoding")


def test_the_settings_name_the_code_page_of_the_other_files(load):
    load("setting;value\nencoding;cp1251\n", "settings")
    assert load(CLEAN.replace("Köln", "Тверь"), encoding="cp1251").orders[1].order == "Тверь"


def test_a_stray_byte_does_not_turn_utf8_into_another_code_page(load):
    mixed = CLEAN.encode().decode("latin-1") + "é,bike,1,Berlin,1,1"
    assert_one_fault(faults_of(load, mixed, "orders", "latin-1"), "line 4", "0xe9")


def test_extra_columns_and_files_get_a_warning(load, warnings):
    load("x", "notes")
    warnings.clear()
    assert load(CLEAN.replace("late_cost", "late_cost,Remarks")).orders[0].late_cost == 1200
    assert [warning.rpartition(": ")[2] for warning in warnings] == [
        'there is no table "notes", so it is ignored.',
        'orders has no column "Remarks", so it is ignored.',
    ]


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("late_cost", "late_cots", "row 1", 'Did you mean "late_cost"?'),
        ("quantity", "Qty", "row 1", 'Did you mean "quantity"?'),
        ("due", "Due (min)", "row 1", 'Did you mean "due"?'),
        ("quantity", "DUE", "row 1", "second column due"),
        ("customer", "buyer", "row 1", "column: customer, header: buyer"),
        ("customer", "who", "row 1", "customer is missing"),
        ("order,product,quantity,customer,due,late_cost\n", "", "row 1", "no header"),
        ("12.5", "12,5", "row 2", "beyond the last column"),
        ("007", '"007', "row 2", "Close every quote"),
        ("Köln,bike", "\nKöln,Bkie", "row 4, product", 'no site makes "Bkie". Did you mean "bike"?'),
        (",14,", ",,", "row 3, due", "blank"),
    ],
)
def test_faults_are_named_by_row(load, old, new, place, words):
    assert_one_fault(faults_of(load, CLEAN.replace(old, new)), f"orders.csv, {place}", words)


def test_a_near_miss_of_a_table_is_an_error(load):
    assert_one_fault(faults_of(load, "site,cost\nKassel,1", "holdings"), "holdings.csv", '"holding"')


def test_an_ambiguous_number_is_settled_by_another_cell_or_by_the_setting(load):
    text = HEADER + "O1;bike;Berlin;12;1.200\n"
    assert_one_fault(faults_of(load, text), "row 2, late_cost", "1.2 or 1200", "decimal_mark")
    assert load(text + "O2;bike;Berlin;0.5;1").orders[0].late_cost == 1.2
    assert load(text + "O2;bike;Berlin;0,5 h;1").orders[0].late_cost == 1200
    assert_one_fault(faults_of(load, text + "O2;bike;Berlin;0.5;0,5"), "row 2, late_cost")
    assert load("Decimal mark;,", "settings").orders[0].late_cost == 1200


def test_an_ambiguous_date_is_settled_by_another_cell_or_by_the_setting(load):
    load("start,2026-03-02", "settings")
    text = HEADER + "O1;bike;Berlin;03/04/2026;1\n"
    assert load(text + "O2;bike;Berlin;03/14/2026;1").orders[0].due == 2 * 24
    assert_one_fault(faults_of(load, text), "row 2, due", "date_order")
    assert load("start,2026-03-02\ndate_order,dmy", "settings").orders[0].due == 32 * 24


@pytest.mark.parametrize(("setting", "due"), [("true", 36), ("false", 46084.5)])
def test_a_date_without_its_format_is_settled_by_the_setting(load, setting, due):
    load("start,46083", "settings")
    assert_one_fault(faults_of(load, HEADER + "O1;bike;Berlin;46084.5;1"), "due", "2026-03-03 12:00")
    assert load(f"start,46083\nserial_dates,{setting}", "settings").orders[0].due == due


@pytest.mark.parametrize(
    "text",
    ["Time Unit;Days\nfrozen;1,5", "My plan\n\nname,value\ntime_unit,day\nfrozen,36 h\nhorizon,",
     "note,value,setting\nx,day,time_unit\n,1.5,frozen"],
)  # fmt: skip
def test_settings_in_any_layout(load, warnings, text):
    load("at,event,order\n1,order_cancelled,O1", "events")  # Gives frozen an effect.
    scenario = load(text, "settings")
    assert (scenario.name, scenario.time_unit, scenario.frozen, warnings) == ("plan", "day", 1.5, [])


@pytest.mark.parametrize(
    ("text", "words"), [("frozn,1", '"frozen"'), ("frozen,1,5", "beyond the last column")]
)
def test_faulty_settings(load, text, words):
    assert_one_fault(faults_of(load, text, "settings"), "settings.csv, row 1", words)


def test_a_yaml_table_may_point_to_a_file(load, folder):
    orders = load(CLEAN).orders
    (folder.parent / "a.yaml").write_text(CHAIN.partition("orders:")[0] + "orders: plan\\orders.csv")
    assert load_scenario(folder.parent / "a.yaml").orders == orders


def test_a_copy_of_a_table_under_a_longer_name_is_not_read(load, warnings):
    assert load(CLEAN, "orders.old").orders == chain().orders
    assert_one_fault(warnings, "orders.old.csv", "ignored")


def test_a_table_in_two_files_is_refused(folder):
    (folder / "Orders.tsv").write_text(CLEAN, encoding="utf-8")
    assert_one_fault(faults_of(load_scenario, folder), "orders.csv", "also given in")
