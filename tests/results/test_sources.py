"""What a result says about portions, lots and legs, and how plans that say nothing of them are read."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from tables import made, plan_of, scenario_of, taken

import chainpact
from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.verify import verify
from chainpact.results.json_form import plan_to_data, result_from_data, result_to_data
from chainpact.results.ledger import Ledger
from chainpact.results.result import Result, Round
from chainpact.runs.coordination.outcome import Outcome
from chainpact.runs.options import Options
from chainpact.runs.simulation import journal

FROZEN = Path(__file__).with_name("result-format-2.json")
RELEASED = Path(__file__).parents[1] / "samples" / "released" / "b37708b"
SCENARIO = """
sites: [{site: P}, {site: Hub}]
components: [{product: a, component: b}]
operations: [{site: P, product: a, machine: M, time: 2, cost: 100}]
purchasing: [{site: P, product: b, supplier: Acme, time: 1, unit_cost: 1, min_lot: 8}]
stock: [{site: Hub, product: a, quantity: 6, available: 1}]
holding: [{site: P, cost: 1}]
couriers: [{courier: Truck, from: P, to: Hub, transit: 2}, {courier: Van, from: Hub, to: C, transit: 1}]
orders:
  - {order: A, product: a, quantity: 10, customer: C, due: 10}
  - {order: B, product: a, customer: P, due: 10}
  - {order: Z, product: a, customer: C, due: 10, unserved_cost: 1}
"""
PLAN = plan_of(
    *(taken("A", "C", 6), taken("A/#1", "Hub", 1, ("Van", 1, 2)), taken("A/#2", "Hub", 5, ("Van", 5, 6))),
    *(made("A/#2/a", "P", ("M", 1, 3), trip=("Truck", 3, 5)), taken("A/#2/a/b", "P", 1)),
    *(made("B", "P", ("M", 3, 5)), taken("B/b", "P", 3), taken("P lot 1", "P", 1)),
    unserved=["Z"],
    covers={
        "A": Cover("split", "C", quantities=(6, 4)),
        "A/#1": Cover("stock", "Hub", available=1),
        "A/#2": Cover("transfer", "Hub"),
        "A/#2/a": Cover("make", "P"),
        "A/#2/a/b": Cover("lot", "P", lot="P lot 1"),
        "B/b": Cover("lot", "P", lot="P lot 1"),
        "Z": Cover("transfer", "Hub"),
    },
    lots={"P lot 1": Lot("P", "b", 8, "purchase", "Acme")},
)


def sample():
    scenario = scenario_of(SCENARIO)
    cost = verify(scenario, PLAN).cost
    rounds = (Round(0.0, cost["total"], None, PLAN), Round(4.0, 1.0, None, replace(PLAN, jobs=PLAN.jobs[:3])))
    return Result(scenario, "central", "auto", 0, "feasible", None, 0.5, cost, PLAN, rounds=rounds)


def written():
    return json.loads(json.dumps(result_to_data(sample())))


def rows_of(data):
    return {row["job"]: row for row in data["jobs"]}


def test_material_reads_back_the_same_in_every_round():
    assert result_from_data(written()) == sample()


def test_the_frozen_sample_of_format_2_is_still_read_and_valid():
    data = json.loads(FROZEN.read_text())
    assert result_from_data(data) == sample()
    assert chainpact.check(sample().scenario, data).valid


def test_each_portion_says_its_quantity_source_lot_and_legs():
    rows = rows_of(written())
    said = {
        job: [row.get(name) for name in ("quantity", "source", "lot", "supplier")]
        for job, row in rows.items()
    }
    assert said == {
        "A": [10, "split", None, None],
        "A/#1": [6, "stock", None, None],
        "A/#2": [4, "transfer", None, None],
        "A/#2/a": [4, "make", None, None],
        "A/#2/a/b": [4, "lot", "P lot 1", "Acme"],
        "B": [None] * 4,
        "B/b": [1, "lot", "P lot 1", "Acme"],
        "P lot 1": [8, "purchase", "P lot 1", "Acme"],
    }
    assert rows["A/#2/a"]["legs"] == [
        {"from": "P", "to": "Hub", "via": "Truck", "departs": 3, "arrives": 5},
        {"from": "Hub", "to": "C", "via": "Van", "departs": 5, "arrives": 6},
    ]
    assert list(rows["B"]) == ["job", "site", "outsourced", "finish", "via", "departs", "arrives"]


@pytest.mark.parametrize(
    ("job", "change", "rule"),
    [
        ("A/#1", {"quantity": 5}, "portions"),
        ("A", {"portions": [7, 3]}, "stock"),
        ("P lot 1", {"quantity": 7}, "lot_size"),
        ("P lot 1", {"supplier": "Other"}, "purchase"),
        ("B/b", {"source": "stock", "lot": None, "site": "Hub"}, "stock"),
        ("B/b", {"lot": "none"}, "lot"),
    ],
)
def test_the_check_goes_by_the_rows(job, change, rule):
    data = written()
    rows_of(data)[job].update(change)
    assert rule in {violation.rule for violation in chainpact.check(sample().scenario, data).violations}


def test_a_result_that_names_no_such_lot_is_refused():
    data = written()
    rows_of(data)["B/b"]["lot"] = "P lot 9"
    with pytest.raises(chainpact.InputError, match="P lot 9"):
        result_from_data(data)


STOCKED = """
now: %s
operations: [{site: P, product: a, machine: M, time: 2}]
stock: [{site: P, product: a, quantity: 1}]
couriers: [{courier: K, from: P, to: C}]
orders: [{order: A, product: a, customer: C, due: 9}, {order: B, product: a, customer: C, due: 9}]
"""
UNSOURCED = plan_of(taken("A", "P", 1, ("K", 5, 5)), made("B", "P", ("M", 3, 5), trip=("K", 5, 5)))


def test_a_job_without_a_source_and_without_work_comes_from_stock_as_far_as_that_goes():
    scenario = scenario_of(STOCKED % 0)
    assert chainpact.check(scenario, plan_to_data(UNSOURCED)).valid
    twice = plan_to_data(replace(UNSOURCED, operations=()))
    assert [each.rule for each in chainpact.check(scenario, twice).violations] == ["stock"]


def test_a_round_of_format_1_that_only_ships_a_made_job_did_not_take_it_from_stock():
    rounds = (Round(5.0, 0.0, None, replace(UNSOURCED, operations=())),)
    result = replace(sample(), scenario=scenario_of(STOCKED % 0), plan=UNSOURCED, rounds=rounds)
    again = result_from_data(result_to_data(result) | {"format": 1})
    assert again.plan.material.covers == again.rounds[0].plan.material.covers == {"A": Cover("stock", "P")}


def test_a_result_of_format_1_keeps_its_free_stock_and_the_check_says_why_it_fails():
    assert Ledger(chainpact.load_result(RELEASED / "stock"), "P").cost == {"total": 0}
    note, cost = chainpact.check(RELEASED / "stock.yaml", RELEASED / "stock" / "result.json").violations
    assert (note.rule, cost.rule) == ("format", "cost")
    assert "stock" in note.message
    assert "clock" not in note.message


def test_stock_for_a_running_job_is_named_as_a_correction():
    scenario = scenario_of(STOCKED % 2, "progress: [{job: A, start: 1}]")
    assert chainpact.check(scenario, plan_to_data(UNSOURCED)).violations[0].rule == "format"


def test_the_journal_keeps_material_and_infers_it_for_rounds_that_were_stored_without(tmp_path):
    path, scenario = tmp_path / "run.sqlite", scenario_of(STOCKED % 0)
    first = journal.Journal(path, scenario, Options(), resume=False)
    first.write(journal.Held(0.0, Outcome(PLAN)))
    first.write(journal.Held(1.0, Outcome(UNSOURCED)))
    record = list(first.store.records())[1][1]
    del record["outcome"]["plan"]["material"]
    first.store.add(1, record, replace=True)
    new, old = (entry.outcome.plan for entry in first.entries())
    first.store.release()
    assert new == PLAN
    assert old.material.covers == {"A": Cover("stock", "P")}
