"""The statement of payments, and the savings that `compare` reproduces."""

import json

import pytest
from openpyxl import load_workbook
from small_chains import OPTIMUM, UPSTREAM, bikes, tables_run

import chainpact
from chainpact.cli.results import report
from chainpact.cli.summary import print_comparison
from chainpact.results.json_form import result_from_data, result_to_data

SAW = {"at": 0.5, "event": "breakdown", "site": "U", "machine": "saw", "duration": 6}


@pytest.fixture(scope="module")
def late():
    return tables_run(SAW, contracts=[{"supplier": "S", "buyer": "A", "late_cost": 10}])


@pytest.fixture(scope="module")
def compared():
    return chainpact.compare(bikes(sharing="equal"), chainpact.Options())


def test_a_company_sees_its_own_payments_with_their_dates_and_reasons(late):
    own = chainpact.tables(late, entity="A")
    assert own["payments"].to_dict("records") == [
        {
            "round": 2,
            "at": 0.5,
            "payer": "S",
            "payee": "A",
            "amount": 60,
            "reason": "late delivery",
            "dates": "O1/panel (1 panel) from 14 to 20",
            "why": "S misses the agreed date by 6 hours. The contract sets 10 for each unit and hour.",
        }
    ]
    assert own["paid_dates"][["job", "was", "date"]].to_numpy().tolist() == [["O1/panel", 14, 20]]
    assert sorted(chainpact.tables(late)["payments"]["payer"]) == ["S", "U"]
    page = chainpact.report(late, entity="S")
    assert "S receives 60.00 and pays 60.00." in page
    assert "U misses" in page
    assert "U misses" not in chainpact.report(late, entity="A")


def test_a_company_is_shown_its_own_stake_and_not_its_partners(compared):
    (whole,), (own,) = (
        chainpact.tables(compared["negotiated"], entity=name)["payments"]["why"] for name in (None, "Kassel")
    )
    assert "cost Dresden" in whole
    assert "save Kassel" in own
    assert "cost Dresden" not in own


def test_payments_are_stored_and_go_into_a_companys_workbook(late, tmp_path):
    data = json.loads(json.dumps(result_to_data(late)))
    assert {"payer", "payee", "amount", "reason", "round"} <= data["payments"][0].keys()
    assert result_from_data(data).payments == late.payments
    (tmp_path / "result.json").write_text(json.dumps(data))
    report(tmp_path / "result.json", "U", tmp_path / "u.xlsx")
    rows = list(load_workbook(tmp_path / "u.xlsx")["payments"].values)
    assert [row[2:5] for row in rows[1:]] == [("U", "S", 60)]


def test_compare_reproduces_the_saving_and_each_gain(compared, capsys):
    negotiated = compared["negotiated"]
    assert negotiated.saving == pytest.approx(UPSTREAM - OPTIMUM)
    print_comparison(compared)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Saved", "against", "upstream", "0.00", "6.00", "6.00"] in lines
    assert {line[0]: line[-1] for line in lines[-2:]} == {
        row.entity: f"{row.gain:.2f}" for row in negotiated.entities
    }


def test_a_run_states_only_the_saving_of_its_first_plan():
    event = {"at": 1, "event": "due_change", "order": "O2", "due": 12}
    results = chainpact.compare(
        bikes(events=[event], replan_on_event=True), chainpact.Options(), rolling=True
    )
    upstream, negotiated = results["upstream"], results["negotiated"]
    assert negotiated.rounds[1].fallback_cost > negotiated.rounds[1].cost
    assert negotiated.saving == pytest.approx(upstream.rounds[0].cost - negotiated.rounds[0].cost)
    assert upstream.saving == 0


def test_compare_does_not_charge_a_buffer_to_negotiation(capsys):
    results = chainpact.compare(bikes(buffer=2), chainpact.Options())
    negotiated = results["negotiated"]
    assert negotiated.buffer_cost == pytest.approx(negotiated.cost["total"] - OPTIMUM)
    assert negotiated.buffer_cost > 0
    print_comparison(results)
    assert ["Above", "central", "+20.0%", "+0.0%", "+0.0%"] in [
        line.split() for line in capsys.readouterr().out.splitlines()
    ]
