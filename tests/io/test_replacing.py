import errno
import itertools
import os
from pathlib import Path

import pytest
from inputs import chain
from sample_result import sample_planned, sample_run
from typer.testing import CliRunner

from chainpact import InputError, load_result, save_result, save_scenario
from chainpact.cli import build_app
from chainpact.io.replacing import replace_files
from chainpact.reports import folder as result_folder

OLD = {"first": b"old", "second": b"old", "dropped": b"old"}
NEW = {"first": b"new", "second": b"new", "added": b"new"}


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def put(folder, files):
    replace_files({folder / name: files.get(name) for name in OLD | NEW})


@pytest.fixture
def open_in_excel(monkeypatch):
    """As on Windows, a file whose name is added to this set can be neither moved, replaced nor removed."""
    names = set()

    def guarded(function):
        def call(*paths, **options):
            if any(Path(path).name in names and os.path.exists(path) for path in paths):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return names


@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), KeyboardInterrupt()])
@pytest.mark.parametrize("too_late", [False, True])
def test_a_failure_at_any_step_leaves_the_old_files_and_no_step_mixes_them(
    error, too_late, tmp_path, monkeypatch
):
    def failing(function):
        def call(*arguments):
            step = next(steps)
            if step != unlucky or too_late:
                function(*arguments)
            assert len({old for name, old in contents(tmp_path).items() if name[0] != "."}) <= 1
            if step == unlucky:
                raise error

        return call

    put(tmp_path, OLD)
    for name in ("replace", "fsync"):
        monkeypatch.setattr(os, name, failing(getattr(os, name)))
    for unlucky in range(9):  # noqa: B007 (three drafts, three files out and three in)
        steps = itertools.count()
        with pytest.raises((InputError, KeyboardInterrupt)):
            put(tmp_path, NEW)
        assert contents(tmp_path) == OLD
    put(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_what_a_killed_process_left_is_cleared_away(tmp_path):
    for name in (".first.0123abcd.old", ".added.0123abcd.new", ".mine.0123abcd.old"):
        (tmp_path / name).touch()
    put(tmp_path, NEW)
    assert contents(tmp_path) == NEW | {".mine.0123abcd.old": b""}


def test_a_file_is_made_in_its_own_folder_and_so_inherits_its_rights(tmp_path, monkeypatch):
    moves, move = [], os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (moves.append(paths), move(*paths)))
    save_scenario(chain(), tmp_path / "a.yaml")
    save_scenario(chain(), tmp_path)
    assert {path.parent for paths in moves for path in paths} == {tmp_path}
    (tmp_path / "plain").touch()
    assert len({path.stat().st_mode for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("plan two-plants --out . --overwrite", "results.xlsx"),
        ("run two-plants --out . --overwrite", "orders.csv"),
        ("run two-plants --out . --resume", "results.xlsx"),
        ("compare two-plants --out . --overwrite", "central/results.xlsx"),
        ("report two-plants --overwrite", "report.html"),
        ("risk two-plants --out . --overwrite", "risk.json"),
        ("experiment replanning --out . --resume", "summary.csv"),
        ("convert two-plants . --overwrite", "tours.csv"),
        ("convert two-plants plan.xlsx --overwrite", "plan.xlsx"),
    ],
)
def test_an_open_file_is_found_before_any_planning(command, name, open_in_excel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("chainpact.entity_models.solvers.search.warm_up", lambda *_: None)
    Path("central").mkdir()
    for each in (name, "result.json", "central/result.json", "run.sqlite", "experiment.sqlite", "sites.csv"):
        Path(each).write_bytes(b"" if each.endswith("sqlite") else b"old")
    before = contents(tmp_path)
    open_in_excel.add(Path(name).name)
    done = CliRunner().invoke(build_app(), command.split(), catch_exceptions=False)
    assert (done.exit_code, done.stdout) == (2, "")
    assert f"{Path(name)}: it is open in another program" in done.stderr
    assert contents(tmp_path) == before


def test_a_file_that_is_opened_during_planning_loses_neither_result(open_in_excel, tmp_path, monkeypatch):
    save_result(sample_run(), tmp_path / "out")
    (tmp_path / "out" / "run.sqlite").touch()
    before = contents(tmp_path / "out")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(result_folder, "ensure_replaceable", lambda _: open_in_excel.add("results.xlsx"))
    with pytest.raises(InputError, match=r"results.xlsx: it is open.*\nNothing was replaced") as caught:
        save_result(sample_planned(), tmp_path / "out", overwrite=True)
    assert contents(tmp_path / "out") == before
    kept = Path(str(caught.value).partition("is kept in ")[2].removesuffix("."))
    assert load_result(kept / "out").plan == sample_planned().plan
