from itertools import pairwise

import pytest
from inputs import assert_one_fault, chain, chain_data, faults_of

from chainpact.errors import InputError
from chainpact.io import build_scenario, limits, load_scenario, write_scenario


def bill(levels, width):
    """Every product of a level needs every product of the next."""
    names = [["frame"], *([f"p{level}-{n}" for n in range(width)] for level in range(levels))]
    data = chain_data()
    for above, below in pairwise(names):
        data["components"] += [{"product": product, "component": part} for product in above for part in below]
    data["outsourcing"] = [{"site": "Kassel", "product": name} for level in names[1:] for name in level]
    return data


def test_the_depth_of_the_bill_is_limited():
    assert len(build_scenario(bill(limits.BILL_DEPTH - 2, 1)).components) == limits.BILL_DEPTH - 1
    assert_one_fault(faults_of(build_scenario, bill(2000, 1)), "product", "more than 100 levels")


def test_jobs_are_counted_without_making_them():
    assert_one_fault(faults_of(build_scenario, bill(45, 2)), "orders, row 1, product", f"{2**46:,} jobs")


@pytest.mark.parametrize(
    ("added", "place", "words"),
    [
        (
            "orders: [{order: O2, product: bike, customer: Berlin, due: 1, lot_size: 1e-320}]",
            "lot_size",
            "10,000",
        ),
        (
            "timetable: [{service: S, from: Kassel, to: Dresden, departs: 0, arrives: 1, every: 1e-9}]",
            "every",
            "100,000",
        ),
        ("perturbations: [{process: P, event: cancellation, between: 1e-9}]", "between", "100,000"),
        (
            (
                "shifts: [{site: Kassel, opens: 8, closes: 16}]\n"
                "orders: [{order: O2, product: bike, customer: Berlin, due: 1e9}]"
            ),
            "row 2, due",
            "100 years",
        ),
        (
            (
                "products: [{product: bike, size: 1e12}]\n"
                "orders: [{order: O2, product: bike, customer: Berlin, due: 1, quantity: 2}]"
            ),
            "row 2, quantity",
            "larger unit",
        ),
    ],
)
def test_what_would_grow_without_end_is_refused(added, place, words):
    assert_one_fault(faults_of(chain, added), place, words)


ALIASES = "a0: &a0 [x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(30)
)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.yaml", lambda: "[" * 21 + "]" * 21, "nested at most"),
        ("a.yaml", lambda: "[" * 100_000, "nest"),
        ("a.json", lambda: "[" * 100_000, "nested at most"),
        ("a.yaml", lambda: ALIASES, "aliases may stand for at most"),
        ("a.yaml", lambda: "sites:" + "\n- site: A" * (limits.ROWS + 1), "at most 500,000 rows"),
        ("a.json", lambda: '{"sites": [' + "{}," * limits.ROWS, "at most 500,000 rows"),
        ("a/sites.csv", lambda: "site" + "\nA" * (limits.ROWS + 1), "at most 500,000 rows"),
        ("a/sites.csv", lambda: "site" + ",x" * limits.COLUMNS, "at most 1,000 values"),
    ],
)
def test_oversized_text_is_refused(tmp_path, name, text, words):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(text())
    assert_one_fault(faults_of(load_scenario, tmp_path / name.partition("/")[0]), "", words)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "a.yaml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert_one_fault(faults_of(load_scenario, tmp_path / "a.yaml"), "a.yaml", "at most 64 MB")


@pytest.mark.parametrize(
    ("limit", "words"), [("UNZIPPED_BYTES", "may unzip to"), ("SHEET_CELLS", "cells"), ("ROWS", "rows")]
)
def test_an_oversized_workbook_is_refused(tmp_path, monkeypatch, limit, words):
    write_scenario(chain(), tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, limit, 10)
    assert words in faults_of(load_scenario, tmp_path / "a.xlsx")[0]


def test_a_flood_of_faults_is_cut_short():
    with pytest.raises(InputError, match=r"(?s)^Reading stopped.*901 more faults\.$"):
        build_scenario({"sites": [{"site": f"S{n}", "permutation": "?"} for n in range(5000)]})
