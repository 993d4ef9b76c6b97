"""Whatever a released version wrote must open in this one."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import chainpact
from chainpact.cli import build_app

RELEASES = sorted(
    path for path in (Path(__file__).parent / "samples" / "released").iterdir() if path.is_dir()
)
RESULTS = [path.parent for release in RELEASES for path in sorted(release.glob("*/result.json"))]
# Their plans are judged by rules that have been corrected since: stock, and clock changes.
CORRECTED = ("stock", "ferry")
QUICK = ("--solver", "search", "--effort", 0.01)

each_result = pytest.mark.parametrize("folder", RESULTS, ids=lambda path: f"{path.parent.name}-{path.name}")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def _in_a_copy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))


def command(*arguments):
    done = CliRunner().invoke(build_app(), [str(argument) for argument in arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def written_in(folder):
    return json.loads((folder / "result.json").read_text())


def records_of(store):
    with closing(sqlite3.connect(store)) as database:
        return [json.loads(body) for (body,) in database.execute("SELECT body FROM records ORDER BY number")]


@each_result
def test_a_result_loads_whole_with_the_cost_that_it_states(folder):
    data, result = written_in(folder), chainpact.load_result(folder)
    assert {kind: result.cost[kind] for kind in data["cost"]} == data["cost"]
    assert [row.job for row in result.plan.jobs] == [row["job"] for row in data["jobs"]]
    assert [row.start for row in result.plan.operations] == [row["start"] for row in data["operations"]]
    assert [each.cost for each in result.entities] == [each["cost"] for each in data["entities"]]
    assert [each.at for each in result.rounds or ()] == [each["at"] for each in data.get("rounds", ())]
    assert len(result.events) == len(data.get("events", ()))


@each_result
def test_a_result_is_reported_and_explained(folder, tmp_path):
    command("report", folder, "--out", tmp_path / "report.html")
    assert f"{written_in(folder)['cost']['total']:,.2f}" in (tmp_path / "report.html").read_text()
    order = chainpact.load_result(folder).scenario.orders[-1].order
    assert order in command("explain", folder, order)


@pytest.mark.parametrize(
    "folder", [each for each in RESULTS if each.name not in CORRECTED], ids=lambda p: p.name
)
def test_a_result_passes_the_check_at_its_cost(folder):
    verdict = json.loads(command("check", folder.with_suffix(".yaml"), folder, "--json"))
    assert verdict["valid"]
    assert verdict["cost"]["total"] == pytest.approx(written_in(folder)["cost"]["total"])


@pytest.mark.usefixtures("_in_a_copy")
def test_a_stopped_run_keeps_its_rounds_and_ends_valid():
    stored = records_of("stopped/run.sqlite")
    command("run", "run.yaml", "--effort", 0.2, "--out", "stopped", "--resume")
    assert len(stored) == 2
    assert records_of("stopped/run.sqlite")[:2] == stored
    rounds = chainpact.load_result("stopped").rounds
    assert len(rounds) > 2
    assert [each.at for each in rounds[:2]] == [record["round"] for record in stored]
    assert chainpact.check("run.yaml", "stopped/result.json").valid


@pytest.mark.usefixtures("_in_a_copy")
def test_a_finished_study_returns_its_table_without_running_again():
    stored = records_of("study/experiment.sqlite")
    table = json.loads(command("experiment", "study.yaml", "--out", "study", "--resume", "--json"))
    assert records_of("study/experiment.sqlite") == stored
    assert len(table) == len(stored) == 4
    assert sorted(row["cost"] for row in table) == pytest.approx(sorted(each["cost"] for each in stored))


@pytest.mark.usefixtures("_in_a_copy")
def test_a_workbook_serves_every_command():
    command("check", "scenario.xlsx")
    command("convert", "scenario.xlsx", "copy.yaml")
    assert chainpact.load_scenario("copy.yaml") == chainpact.load_scenario("scenario.xlsx")
    assert chainpact.load_scenario("scenario.xlsx") == chainpact.load_scenario("run.yaml")
    for name in ("plan", "run"):
        Path(f"{name}.json").write_text(command(name, "scenario.xlsx", *QUICK, "--json"))
        assert json.loads(command("check", "scenario.xlsx", f"{name}.json", "--json"))["valid"]
    assert "central" in command("compare", "scenario.xlsx", *QUICK)
