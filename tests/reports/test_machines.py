"""The planner's views of the machines: work list, load, chart and workbook."""

import itertools
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook
from random_scenarios import ALL, random_scenario, with_random_events
from shift_result import shift_result
from tables import bought, made, plan_of, scenario_of

import chainpact
from chainpact.entity_models.verify import verify
from chainpact.entity_models.verify.tables import grouped
from chainpact.reports.gantt import bars_of, ordered_rows
from chainpact.results.ledger import Ledger


def rows(result, table, columns):
    frame = chainpact.tables(result, dates=False)[table][columns.split()]
    return frame.astype(object).where(frame.notna(), None).values.tolist()


def test_the_work_list_has_each_changeover_and_when_it_begins():
    assert rows(shift_result(), "operations", "job changeover setup_start setup_time") == [
        ["A", "to red", 8, 1],
        ["B", "red to blue", 15, 2],
    ]


def test_a_machine_that_is_already_set_up_has_no_changeover():
    result = shift_result("machines: [{site: S, machine: M, family: red}]")
    assert rows(result, "operations", "changeover") == [[None], ["red to blue"]]


def test_the_work_list_has_the_changeovers_of_a_feeder():
    fed = """
    feeders: [{site: S, feeder: Tank, machine: M}]
    setups: [{site: S, machine: M, to: red, time: 1}, {site: S, machine: Tank, to: blue, time: 2}]
    """
    assert rows(shift_result(fed), "operations", "changeover") == [["to red"], ["Tank: red to blue"]]


def test_load_counts_work_and_changeovers_in_open_time():
    monday = pytest.approx(3.005)
    assert rows(shift_result(), "load_by_day", "machine start open work setup utilisation") == [
        ["M", 0, 8, 6, 2, 1],
        *(["M", start, 0, 0, 0, None] for start in (24, 48)),
        ["M", 72, 8, monday, 1, pytest.approx(4.005 / 8)],
        ["Spare", 0, 6, 0, 0, 0],
        *(["Spare", start, 0, 0, 0, None] for start in (24, 48)),
        ["Spare", 72, 8, 0, 0, 0],
    ]
    assert rows(shift_result(), "load_by_week", "start open work")[:2] == [[-96, 8, 6], [72, 40, monday]]
    assert len(chainpact.figures(shift_result())["load"].axes[0].texts) == 2


def test_a_day_on_which_the_clocks_change_has_23_hours():
    result = shift_result("start: 2027-03-27\ntimezone: Europe/Berlin\nshifts: []")
    assert rows(result, "load_by_day", "start open")[:3] == [[0, 24], [24, 23], [47, 24]]


@pytest.mark.parametrize("seed", range(8))
def test_in_a_random_run_loads_add_up_and_no_bars_overlap(seed):
    scenario = random_scenario(seed, ALL - {"fleets"}, orders=4, chance=0.5)
    scenario = with_random_events(scenario, seed, 2, ("breakdown", "delay"))
    result = chainpact.run(scenario, chainpact.Options("central", "search", effort=0))
    found, ledger = chainpact.tables(result), Ledger(result)
    times = {(row.site, row.product, row.stage, row.machine): row for row in scenario.operations}
    work = sum(
        (row := times[step.site, step.product, step.stage, step.machine]).time + row.unit_time * step.quantity
        for step in found["operations"].itertuples()
    )
    for table in ("load_by_day", "load_by_week"):
        assert found[table]["work"].sum() == pytest.approx(work, abs=1e-3)
        assert found[table]["setup"].sum() == pytest.approx(found["operations"]["setup_time"].sum(), abs=1e-3)
    for bars in grouped(bars_of(ledger, result.plan), lambda bar: (bar.row, bar.lane)).values():
        assert all(first.end <= second.start + 1e-3 for first, second in itertools.pairwise(bars))


def result_of(tables, *jobs):
    scenario, plan = scenario_of(tables), plan_of(*jobs)
    assert verify(scenario, plan).violations == ()
    return replace(shift_result(), scenario=scenario, plan=plan)


def test_any_number_of_bars_at_one_time_get_their_own_lanes():
    orders = ", ".join(f"{{order: O{n}, product: a, customer: S, due: 99}}" for n in range(12))
    tables = f"outsourcing: [{{site: S, product: a, time: 20}}]\norders: [{orders}]"
    result = result_of(tables, *(bought(f"O{n}", "S", 20 + n) for n in range(12)))
    assert [bar.lane for bar in bars_of(Ledger(result), result.plan)] == list(range(12))


def test_a_supplier_stands_above_a_buyer_that_makes_deeper_parts_itself():
    tables = """
components: [{product: a, component: x}, {product: a, component: y}, {product: y, component: z}]
operations:
  - {site: Buyer, product: a, machine: M, time: 1}
  - {site: Buyer, product: y, machine: M, time: 1}
  - {site: Buyer, product: z, machine: M, time: 1}
  - {site: Supplier, product: x, machine: M, time: 1}
couriers: [{courier: K, from: Supplier, to: Buyer, transit: 1}]
orders: [{order: A, product: a, customer: Buyer, due: 9}]
"""
    own = (made(job, "Buyer", ("M", n, n + 1)) for n, job in enumerate(("A/y/z", "A/y", "A")))
    result = result_of(tables, *own, made("A/x", "Supplier", ("M", 0, 1), trip=("K", 1, 2)))
    assert [row.site for row in ordered_rows(bars_of(Ledger(result), result.plan))] == [
        *["Supplier"] * 2,
        "Buyer",
    ]


def test_the_workbook_is_rounded_with_one_date_format_filters_and_frozen_headers(tmp_path):
    chainpact.save_result(shift_result(), tmp_path)
    book = load_workbook(tmp_path / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows(min_row=2) for cell in row]
    assert {cell.number_format for cell in cells if cell.is_date} == {"yyyy-mm-dd hh:mm"}
    assert (book["costs"]["B2"].value, book["operations"]["D3"].value) == (0.33, datetime(2027, 1, 18, 12))
    assert all((sheet.auto_filter.ref, sheet.freeze_panes) == (sheet.dimensions, "A2") for sheet in book)
    assert "0.33333333" in (tmp_path / "costs.csv").read_text()
