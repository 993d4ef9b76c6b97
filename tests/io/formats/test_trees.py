import json

import pytest
import yaml
from inputs import CHAIN, assert_one_fault, chain, chain_data, faults_of

from chainpact.io import load_scenario
from chainpact.io.formats.trees import read_tree


@pytest.fixture
def load(tmp_path):
    def load(text, name="scenario.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / name, pytest.fail)

    return load


def test_yaml_and_json_give_the_same_scenario_named_after_the_file(load):
    assert load(CHAIN) == load(json.dumps(yaml.safe_load(CHAIN), indent="\t"), "scenario.json") == chain()
    assert load(CHAIN, "week 12.yml").name == "week 12"


def test_scalars_stay_text_and_mappings_know_their_lines(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "# note\nnames: [NO, 007, 1.10, 17:30, ~, 'null']\nrow:\n  a: 1\n  b: 2\n"
    )
    tree = read_tree(tmp_path / "a.yaml")
    assert tree["names"] == ["NO", "007", "1.10", "17:30", None, "null"]
    assert (tree.lines, tree["row"].lines) == ({"names": 2, "row": 3}, {"a": 4, "b": 5})


def test_all_faults_are_reported_together_in_reading_order(load, tmp_path):
    text = (
        CHAIN.replace("time: 2", "time: -2")
        .replace("capacity", "capacty")
        .replace("O1, product: bike", "O1, product: Bkie")
    )
    file = tmp_path / "scenario.yaml"
    assert faults_of(load, text + "event: []\ntime_unit: hourz\n") == [
        f'{file}, line 7, time: "-2" is too small. Write a number of at least 0.',
        f'{file}, line 10: tours has no column "capacty". Did you mean "capacity"?',
        f'{file}, line 14, product: no site makes "Bkie". Did you mean "bike"?',
        f'{file}, line 15: there is no table "event". Did you mean "events"?',
        f'{file}, line 16, time_unit: "hourz" is not known here. Did you mean "hour"?',
    ]


def test_a_cell_is_found_in_any_layout(load):
    data = chain_data("orders: [{order: O2, product: bike, customer: Berlin, due: soon}]")
    for text, name in ((yaml.dump(data), "a.yaml"), (json.dumps(data, indent=1), "a.json")):
        line = next(number for number, line in enumerate(text.splitlines(), start=1) if "soon" in line)
        assert_one_fault(faults_of(load, text, name), f"line {line}, due", '"soon"')
    assert_one_fault(faults_of(load, json.dumps(data), "a.json"), "line 1, orders, row 2, due")


@pytest.mark.parametrize(
    ("text", "name", "place", "words"),
    [
        ("", "a.yaml", "a.yaml", "is empty"),
        ("- 1", "a.yaml", "a.yaml", "no named tables"),
        ("sites:\n\t- {site: A}", "a.yaml", "line 2", "not tabs"),
        ("sites: []\nsites: []", "a.yaml", "line 2", "given twice"),
        ('{"sites": [],\n "sites": []}', "a.json", "line 2", "given twice"),
        ('{"sites": [\n}', "a.json", "line 2", "not valid JSON"),
        ("sites: []\n---\norders: []", "a.yaml", "line 3", "second document"),
        ("name: !!python/name:os.getcwd x", "a.yaml", "line 1", "tag"),
        ("sites: &a [*a]", "a.yaml", "line 1", "no earlier anchor"),
        ("sites: {site: A}", "a.yaml", "line 1, sites", "list of rows"),
        ("sites: [A]", "a.yaml", "row 1", "{site: ...}"),
        ("sites:\n- {site: A, makespan_cost: 1,5}", "a.yaml", "line 2", "in quotes"),
        ("format: 3\nrobots: []", "a.yaml", "line 1, format", "Upgrade"),
        ("timezone: Europe/Berln", "a.yaml", "line 1, timezone", '"Europe/Berlin"'),
        ("message_loss: 1", "a.yaml", "line 1, message_loss", "at most 0.95"),
        ("start: soon\nnow: 2026-03-02", "a.yaml", "line 1, start", "not a date"),
        ("orders: lost.csv", "a.yaml", "line 1, orders", 'no file "lost.csv"'),
        ("order,due", "orders.csv", "orders.csv", "Name the folder"),
        ("", "a.xls", "a.xls", "Save it as .xlsx"),
    ],
)
def test_a_malformed_file_gets_one_located_fault(load, text, name, place, words):
    assert_one_fault(faults_of(load, text, name), place, words)


def test_anchors_and_merges_repeat_rows(load):
    text = CHAIN.replace("- {order: O1", "- &first {order: O1") + "  - {<<: *first, order: O2}\n"
    assert [(order.order, order.due) for order in load(text).orders] == [("O1", 12), ("O2", 12)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_unicode_in_any_form(load, encoding, line_end):
    text = CHAIN.replace("Kassel", "Köln")
    assert load(text.replace("\n", line_end), encoding=encoding) == load(text)


def test_text_copied_from_a_web_page(load):
    assert load("```yaml\n" + CHAIN.replace(": ", ":\xa0") + "```\n") == chain()


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź", "cp1250"), ("Тверь", "cp1251"), ("础格", "gbk"), ("부산", "cp949")]
)
def test_other_code_pages_must_be_named(load, name, encoding):
    text = CHAIN.replace("Kassel", name)
    assert_one_fault(faults_of(load, text, "a.yaml", encoding), "line 2", "setting encoding")
    assert name in load(f"{text}encoding: {encoding}\n", encoding=encoding).owners


def test_an_unknown_source_suggests_an_example():
    assert faults_of(load_scenario, "two-plant")[0].endswith('Did you mean "two-plants"?')
    assert load_scenario("two-plants").name == "two-plants"
