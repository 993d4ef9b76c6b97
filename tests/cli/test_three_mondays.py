"""The furniture chain is planned every Monday, with only commands and edits in the workbook."""

import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas
from typer.testing import CliRunner

from chainpact import load_result, tables
from chainpact.cli import build_app


def chainpact(*words):
    done = CliRunner().invoke(build_app(), list(words), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def plan(week):
    """Without --out, whose report would take longer than the plan."""
    result = chainpact("plan", f"{week}.xlsx", "--solver", "search", "--effort", "0.01", "--json")
    Path(f"{week}.json").write_text(result, encoding="utf-8")
    return json.loads(result)


def changes_of(week):
    return tables(load_result(f"{week}.json"))["changes"].set_index("job")


def add_row(workbook, sheet, **cells):
    book = openpyxl.load_workbook(workbook)
    book[sheet].append([cells.get(header.value) for header in book[sheet][1]])
    book.save(workbook)


def test_three_mondays_with_a_breakdown_and_a_rush_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chainpact("example", "furniture", "--to", "week1.xlsx")
    first = plan("week1")

    chainpact("advance", "week1.json", "--to", "2027-01-18 06:00", "--out", "week2.xlsx")
    same = plan("week2")
    agreed = {row["job"]: round(row["date"], 5) for row in first["agreements"]}
    assert len(same["agreements"]) > 20
    assert all(round(row["date"], 5) == agreed[row["job"]] for row in same["agreements"])
    assert same["cost"]["total"] < first["cost"]["total"]

    stop = {"event": "breakdown", "site": "Sawmill", "machine": "kiln", "duration": 24}
    add_row("week2.xlsx", "events", at=datetime(2027, 1, 18, 5), **stop)
    plan("week2")
    assert changes_of("week2").why.str.contains("breakdown of kiln at Sawmill").any()

    chainpact("advance", "week2.json", "--to", "2027-01-25 06:00", "--out", "week3.xlsx")
    goods = {"product": "shelf", "quantity": 10, "customer": "Shop Linz"}
    add_row("week3.xlsx", "orders", order="SO2001", **goods, due=datetime(2027, 1, 29, 16), late_cost=2)
    plan("week3")
    changes = changes_of("week3")
    assert changes.change["SO2001"] == "new order" and pandas.notna(changes.date["SO2001"])
    assert (changes.change == "agreed date").sum() < len(load_result("week3.json").agreements) / 10
    chainpact("check", "week3.xlsx", "week3.json")
