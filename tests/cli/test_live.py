"""The page on hosts, from the two workbooks to a signed agreement."""

import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from live_rounds import free_address
from typer.testing import CliRunner

import chainpact
from chainpact.cli import build_app

PAGE = Path(__file__).parents[2] / "docs" / "hosts.md"


def command(*arguments, status=0):
    done = CliRunner().invoke(build_app(), list(arguments), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


@pytest.fixture(autouse=True)
def _with_the_workbooks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"^```yaml\n# (\S+)\n(.*?)^```", PAGE.read_text(), re.DOTALL | re.MULTILINE):
        Path(name).parent.mkdir()
        Path(name).write_text(text)


def test_two_companies_go_from_their_workbooks_to_a_signed_agreement():
    Path("host/cards").mkdir(parents=True)
    for name in "fox", "ada":
        assert "frame" in command("card", name).stdout
        shutil.copy(f"{name}/card.json", f"host/cards/{name}.json")
    address = free_address()
    hosting = [
        sys.executable,
        "-m",
        "chainpact",
        "host",
        "host",
        "--listen",
        address,
        "--effort",
        "0.1",
        "--json",
    ]
    with ThreadPoolExecutor() as threads:
        fox = threads.submit(chainpact.join, "fox", address)
        host = threads.submit(subprocess.run, hosting, capture_output=True, check=True, text=True)
        ada = command("join", "ada", "--host", address, "--out", "monday", "--json")
    assert json.loads(host.result().stdout)["present"] == ["Ada", "Fox"]
    assert "Fox is here" in host.result().stderr
    assert [row["entity"] for row in json.loads(ada.stdout)["entities"]] == ["Ada"]
    assert [row.via for row in fox.result().plan.jobs] == ["T1", "T1"]
    assert "Fox" in Path("monday/report.html").read_text()
    command("explain", "monday", "O1")
    command("advance", "monday", "--to", "2026-03-03", "--out", "ada/scenario.yaml", "--overwrite")
    command("check", "ada/scenario.yaml")
    file = "agreements/0001 Ada and Fox.json"
    assert Path("ada", file).read_bytes() == Path("fox", file).read_bytes()
    assert "2026-03-02" in command("agreement", f"ada/{file}").stdout
    Path("fox", file).write_text(Path("fox", file).read_text().replace('"quantity": 1.0', '"quantity": 2.0'))
    assert "Ada has not signed" in command("agreement", f"fox/{file}", status=1).stdout


def test_a_folder_that_is_not_ready_says_what_to_do():
    assert "chainpact card fox" in command("join", "fox", status=2).stderr
    assert "two companies or more" in command("host", "host", status=2).stderr
    shutil.copy("fox/scenario.yaml", "fox/old.yaml")
    assert "--scenario" in command("card", "fox", status=2).stderr
    assert (
        "not the scenario of one company"
        in command("card", "fox", "--scenario", "two-plants", status=2).stderr
    )


def test_without_the_extra_a_command_says_how_to_install_it(monkeypatch):
    for name in [name for name in sys.modules if ".live." in name or ".remote." in name]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "nkeys", None)
    assert "[live]" in command("card", "fox", status=2).stderr
