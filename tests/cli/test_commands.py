import errno
import io
import json
import re
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from rich.console import Console
from sample_result import HOSTILE, NAMES, sample_data, sample_plan, sample_run
from typer.testing import CliRunner

from chainpact import load_scenario, report, save_scenario, tables
from chainpact.cli import build_app
from chainpact.cli.progress import ProgressBar
from chainpact.cli.summary import print_summary
from chainpact.io import bundled_examples
from chainpact.results.json_form import plan_to_data, result_to_data
from chainpact.runs.coordination.planning import BrokenPlanError, plan_scenario
from chainpact.runs.options import Options

CASES = Path(__file__).parents[1] / "cases"
CENTRAL = ("two-plants", "--mode", "central")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def chainpact(*arguments, status=0):
    done = CliRunner().invoke(build_app(), [str(argument) for argument in arguments], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def written(name, data):
    Path(name).write_text(json.dumps(data))
    return name


def raising(error):
    def fail(*arguments):
        raise error

    return fail


def test_json_stands_alone_on_standard_output_and_passes_check():
    done = chainpact("plan", *CENTRAL, "--solver", "mip", "--json", "--out", "out")
    data = json.loads(done.stdout)
    assert (data["format"], data["status"], data["cost"]["total"]) == (2, "optimal", pytest.approx(23))
    assert "rounds" not in data
    assert "report.html" in done.stderr
    assert "23.00" in chainpact("check", "two-plants", "out/result.json").stdout


def test_the_first_command_of_the_readme_shows_the_answer():
    shown = chainpact("run", "three-tier", "--effort", 0.1, "--out", "out").stdout
    for words in (
        "Cost by kind",
        "Cost by entity",
        "On time",
        "Saved by negotiation",
        "breakdown",
        "road_closed",
    ):
        assert words in shown
    files = {"result.json", "run.sqlite", "orders.csv", "results.xlsx", "transcript.jsonl", "report.html"}
    assert files <= {path.name for path in Path("out").iterdir()}
    assert json.loads(chainpact("check", "three-tier", "out", "--json").stdout)["valid"]


def test_a_run_is_resumed_or_overwritten_only_on_request():
    first = chainpact("run", *CENTRAL, "--out", "out", "--resume", "--json").stdout
    assert "--resume" in chainpact("run", *CENTRAL, "--out", "out", status=2).stderr
    assert chainpact("run", *CENTRAL, "--out", "out", "--resume", "--json").stdout == first
    chainpact("run", *CENTRAL, "--out", "out", "--resume", "--seed", 5, status=2)
    chainpact("plan", *CENTRAL, "--out", "out", "--overwrite")
    assert "already holds" in chainpact("run", *CENTRAL, "--out", "out", "--resume", status=2).stderr


def test_compare_shows_three_modes_and_writes_each():
    shown = chainpact("compare", "two-plants", "--out", "out").stdout
    assert all(words in shown for words in ("upstream", "negotiated", "central", "23.00", "Above central"))
    assert json.loads(Path("out/negotiated/result.json").read_text())["central_cost"] == pytest.approx(23)


@pytest.mark.parametrize("best", sorted(CASES.glob("*-03*.best.json")), ids=lambda path: path.name)
def test_check_accepts_another_program_s_plan_with_the_same_total(best):
    found = json.loads(chainpact("check", str(best).replace(".best.json", ".yaml"), best, "--json").stdout)
    assert found["cost"]["total"] == pytest.approx(json.loads(best.read_text())["cost"]["total"])


def test_check_names_a_broken_rule_and_exits_with_1():
    plan = written("plan.json", plan_to_data(sample_plan(second_starts=10.5)))
    shown = chainpact("check", written("scenario.json", sample_data()), plan, status=1).stdout
    assert "not valid" in shown
    assert "line" in shown


def test_check_alone_validates_the_scenario():
    assert "orders 2" in chainpact("check", "two-plants").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plan three-teir", 'Did you mean "three-tier"'),
        ("plan two-plants --mode centre", "centre"),
        ("plan two-plants --time-limit 0", "out of range"),
        ("plan two-plants --time-limit nan", "out of range"),
        ("plan two-plants --workers 0", "workers"),
        ("plan two-plants --out text.json/below", "nothing can be written"),
        ("plan two-plants --out text.json", "nothing can be written"),
        ("run two-plants --resume", "--out"),
        ("run two-plants --resume --overwrite --out out", "Choose one"),
        ("check two-plants nothing.json", "nothing.json"),
        ("check two-plants text.json", "text.json, line 1"),
        ("check two-plants bytes.json", "bytes.json"),
        ("check two-plants deep.json", "deep.json"),
        ("check text.json", "text.json"),
        ("check result.json", "a result, not a scenario"),
        ("explain result.json O3", "O3"),
        ("explain . O3", "O3"),
        ("report result.json --entity Kasel", 'Did you mean "Kassel"'),
        ("report result.json --out text.json", "--overwrite"),
        ("risk result.json", "run"),
        ("example two-plant", 'Did you mean "two-plants"'),
        ("example two-plants --to plan.pdf", ".xlsx"),
        ("convert two-plants text.json", "--overwrite"),
        ("generate serial --orders 0", "orders"),
        ("gtfs nothing.zip --date 2026-03-02", "nothing.zip"),
        ("experiment nothing.yaml", "nothing.yaml"),
    ],
)
def test_bad_input_gets_a_message_on_standard_error_and_status_2(arguments, words):
    written("result.json", result_to_data(sample_run()))
    Path("text.json").write_text("hello")
    Path("bytes.json").write_bytes(b"\x80\x81\x82\x83\x84")
    Path("deep.json").write_text("[" * 100_000)
    done = chainpact(*arguments.split(), status=2)
    assert words in done.stderr
    assert done.stdout == ""
    assert Path("text.json").read_text() == "hello"


def test_ctrl_c_ends_cleanly_and_says_how_to_go_on(monkeypatch):
    monkeypatch.setattr("chainpact.runs.simulation.run_scenario", raising(KeyboardInterrupt()))
    assert "--resume" in chainpact("run", "two-plants", "--out", "out", status=130).stderr


def test_a_plan_that_fails_the_verifier_is_not_shown(monkeypatch):
    monkeypatch.setattr(
        "chainpact.runs.coordination.planning.plan_scenario",
        raising(BrokenPlanError("The plan", ["lane: x"])),
    )
    done = chainpact("plan", "two-plants", status=3)
    assert (done.stdout, "lane: x" in done.stderr) == ("", True)


def test_a_full_disk_does_not_lose_the_answer(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    full = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr("os.fsync", raising(full))
    done = chainpact("plan", *CENTRAL, "--out", "out", status=2)
    assert ("23.00" in done.stdout, "No space left" in done.stderr) == (True, True)


def test_the_note_on_compiling_goes_to_standard_error(monkeypatch):
    monkeypatch.setattr(
        "chainpact.entity_models.solvers.search.warm_up", lambda announce=lambda: None: announce()
    )
    done = chainpact("plan", *CENTRAL, "--json")
    assert "Compiling" in done.stderr
    assert json.loads(done.stdout)["status"] == "optimal"


def test_every_example_is_listed_and_can_be_copied_out_in_any_form():
    listed = chainpact("example").stdout
    assert all(name in listed for name in bundled_examples())
    chainpact("example", "two-plants")
    chainpact("example", "two-plants", "--to", "plan.xlsx")
    chainpact("convert", "plan.xlsx", "tables")
    assert Path("two-plants.yaml").read_text().startswith("#")
    assert load_scenario("tables") == load_scenario("two-plants.yaml") == load_scenario("two-plants")


@pytest.mark.parametrize(
    "kind", ["plant", "changeover", "serial", "assembly", "tree", "diamond", "network", "liner"]
)
def test_generate_writes_a_valid_scenario(kind):
    chainpact("generate", kind, "--orders", 5, "--entities", 5, "--to", "made.yaml")
    assert load_scenario("made.yaml").orders


def test_schema_prints_json():
    assert "orders" in json.loads(chainpact("schema").stdout)["properties"]


def test_explain_and_report_read_a_result():
    result = written("result.json", result_to_data(sample_run()))
    assert "line" in chainpact("explain", result, "O2").stdout
    assert json.loads(chainpact("explain", result, "O2", "--json").stdout)["lateness"] == pytest.approx(2)
    chainpact("report", result, "--entity", "Kassel", "--out", "for/kassel.html")
    assert "welder" in Path("for/kassel.html").read_text(encoding="utf-8")


def test_risk_and_rail_plan_a_scenario_first():
    save_scenario(load_scenario("rail"), "rail.json")
    assert "9 connections" in chainpact("rail", "rail.json").stdout
    shown = chainpact("risk", "liner", "--samples", 500, "--budget", 1e9, "--out", "out").stdout
    assert "1,000,000,000.00" in shown
    assert json.loads(Path("out/risk.json").read_text())["budgets"] == [{"budget": 1e9, "chance": 1}]


def test_an_experiment_prints_its_table_and_warns_of_nothing():
    design = {
        "scenario": "two-plants",
        "factors": {"mode": ["upstream", "central"]},
        "fixed": {"solver": "search"},
    }
    arguments = ("experiment", written("study.json", design), "--replications", 2, "--workers", 1)
    assert "23.00" in chainpact(*arguments).stdout
    done = chainpact(*arguments, "--json")
    assert ([row["mode"] for row in json.loads(done.stdout)].count("central"), done.stderr) == (2, "")


def test_gtfs_writes_a_timetable():
    feed = {
        "agency": "agency_timezone\nEurope/Berlin",
        "stops": "stop_id,stop_name\n1,Kassel\n2,Dresden",
        "trips": "trip_id,route_id,service_id\nIC1,R,S",
        "calendar_dates": "service_id,date,exception_type\nS,20260302,1",
        "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n"
        "IC1,1,1,08:00:00,08:00:00\nIC1,2,2,12:00:00,12:00:00",
    }
    for name, text in feed.items():
        Path(f"{name}.txt").write_text(text)
    chainpact("gtfs", ".", "--date", "2026-03-02", "--from", "Kassel", "--out", "new/trains.csv")
    assert "Kassel,Dresden,2026-03-02 08:00" in Path("new/trains.csv").read_text()


def test_names_are_neither_markup_nor_terminal_codes(capsys):
    result = sample_run(HOSTILE)
    print_summary(replace(result, notes=("\x1b[2Jwiped :smile:",)))
    shown = capsys.readouterr().out
    assert all(HOSTILE[name] in shown for name in ("Dresden", "O2", "two-plants"))
    assert "\\x1b[2Jwiped :smile:" in shown


def test_the_summary_shows_dates_and_cuts_long_tables_short(capsys):
    result = sample_run(NAMES, start="2026-03-02 06:00")
    print_summary(replace(result, events=result.events * 40))
    shown = capsys.readouterr().out
    assert (shown.count("2026-03-02 17:30  breakdown"), "and 28 more" in shown) == (12, True)


@pytest.mark.parametrize(
    ("terminal", "seconds", "drawn"),
    [(True, 0, True), (False, 1, False), (False, 20, True)],
)
def test_progress_is_a_bar_or_a_rare_line_and_starts_no_thread(terminal, seconds, drawn, monkeypatch):
    monkeypatch.setattr("threading.Thread.start", raising(AssertionError("a thread was started")))
    screen, clock = io.StringIO(), [0]
    bar = ProgressBar(Console(file=screen, force_terminal=terminal, _environ={}), lambda: clock[0])
    clock[0] = seconds
    bar(1, 2, "[round] 1")
    bar.close()
    assert ("50%" in screen.getvalue() and "[round] 1" in screen.getvalue()) == drawn
    assert drawn or not screen.getvalue()


def test_an_undelivered_order_is_shown_with_its_cause_in_the_summary_and_the_report():
    order = {"product": "a", "customer": "C", "due": 9}
    scenario = {
        "sites": [{"site": "P"}],
        "operations": [{"site": "P", "product": "a", "machine": "M"}],
        "tours": [{"tour": "Truck", "from": "P", "to": "C", "transit": 1, "capacity": 1}],
        "orders": [order | {"order": "O1"}, order | {"order": "O2"}],
    }
    shown = chainpact("plan", written("full.json", scenario), "--effort", 0.02, "--out", "out").stdout
    for text in (shown, Path("out/report.html").read_text(encoding="utf-8")):
        assert "orders stay undelivered" in text and "deadlines are missed" not in text
        assert "from P to C: Truck" in text


def test_each_entity_s_proof_is_shown_and_stays_out_of_the_others_reports(capsys):
    run = sample_run()
    dresden, kassel = run.entities
    proofs = replace(dresden, status="optimal", bound=7.31), replace(kassel, status="feasible", bound=4.57)
    result = replace(run, entities=proofs)
    print_summary(result)
    assert re.search(r"Dresden .* optimal +7.31", capsys.readouterr().out)
    assert tables(result)["entities"][["status", "bound"]].values.tolist() == [
        ["optimal", 7.31],
        ["feasible", 4.57],
    ]
    own = report(result, entity="Kassel")
    assert (">4.57<" in own, ">7.31<" in own) == (True, False)
    print_summary(run)
    assert "bound" not in capsys.readouterr().out


def test_a_note_that_was_a_warning_is_said_once(monkeypatch):
    def plan(*_):
        warnings.warn("Its plan was refused.", stacklevel=1)
        return replace(sample_run(), notes=("Its plan was refused.", "Something else."))

    monkeypatch.setattr("chainpact.runs.coordination.planning.plan_scenario", plan)
    done = chainpact("plan", "two-plants")
    assert "warning: Its plan was refused." in done.stderr
    assert ("refused" in done.stdout, "Note: Something else." in done.stdout) == (False, True)


def test_a_central_solve_reports_its_progress_as_it_goes():
    shares, options = [], Options("central", "search", effort=0.3)
    plan_scenario(load_scenario("three-tier"), options, lambda done, total, _: shares.append(done / total))
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 1
