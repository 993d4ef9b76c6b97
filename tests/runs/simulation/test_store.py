import shutil
import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from rolling_cases import CHAIN, QUICK, untimed
from tables import scenario_of

from chainpact.entity_models.domain.events import Event
from chainpact.errors import InputError
from chainpact.io import write_scenario
from chainpact.runs.simulation import Simulation, run_scenario, simulation, store

OPTIONS = replace(QUICK, mode="negotiated")
BUSY = """
replan_every: 3
couriers:
  - {courier: Van, from: B, to: X, lead_time: 'uniform(0.5, 1.5)', cost: 1}
  - {courier: Cab, from: S, to: B, transit: 1, cost: 9}
perturbations:
  - {process: faults, event: breakdown, between: 'exponential(6)', duration: 'uniform(1, 3)'}
  - {process: more, event: new_order, between: 3, end: 12}
"""
BREAKDOWN = "replan_every: 2\nevents: [{at: 1, event: breakdown, site: S, machine: M, duration: 3}]"

# Dies by SIGKILL in the middle of SQLite's work, after the given numbers of connections and instructions.
KILLED_RUN = """
import itertools, os, signal, sqlite3, sys
from chainpact import Options, load_scenario
from chainpact.runs.simulation import run_scenario

connect, connections, steps = sqlite3.connect, itertools.count(), itertools.count()

def count_down():
    if next(steps) == int(sys.argv[4]):
        os.kill(os.getpid(), signal.SIGKILL)

def doomed(path):
    database = connect(path)
    if next(connections) >= int(sys.argv[3]):
        database.set_progress_handler(count_down, 1)
    return database

sqlite3.connect = doomed
options = Options("negotiated", "search", effort=0.02)
run_scenario(load_scenario(sys.argv[1]), options, sys.argv[2], resume=True)
"""


@pytest.fixture(scope="module")
def scenario():
    return scenario_of(CHAIN, BUSY)


@pytest.fixture(scope="module")
def uninterrupted(scenario):
    return untimed(run_scenario(scenario, OPTIONS))


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def test_a_run_that_is_interrupted_after_every_round_ends_the_same(scenario, uninterrupted, tmp_path):
    for expected in uninterrupted.rounds:
        held = Simulation(scenario, OPTIONS, tmp_path / "run.sqlite", resume=True).step()
        assert replace(held, seconds=0) == expected
    assert untimed(run_scenario(scenario, OPTIONS, tmp_path, resume=True)) == uninterrupted


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_run_that_is_killed_at_random_points_ends_the_same(scenario, uninterrupted, tmp_path):
    write_scenario(scenario, tmp_path / "busy.yaml")
    rng = Random(1)
    for connections in (0, 3):
        arguments = [tmp_path / "busy.yaml", tmp_path / "out", str(connections), str(rng.randrange(20, 200))]
        assert subprocess.run([sys.executable, "-c", KILLED_RUN, *arguments], check=False).returncode == -9
    [(stored,)] = execute(tmp_path / "out" / "run.sqlite", "SELECT count(*) FROM records")
    assert 0 < stored < len(uninterrupted.rounds)
    assert untimed(run_scenario(scenario, OPTIONS, tmp_path / "out", resume=True)) == uninterrupted


def test_a_full_disk_loses_nothing(scenario, uninterrupted, tmp_path, monkeypatch):
    connect = sqlite3.connect

    def on_a_small_disk(path):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 9")
        return database

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"disk is full.*--resume"):
        patch.setattr(store.sqlite3, "connect", on_a_small_disk)
        run_scenario(scenario, OPTIONS, tmp_path)
    assert execute(tmp_path / "run.sqlite", "SELECT count(*) FROM records") != [(0,)]
    assert untimed(run_scenario(scenario, OPTIONS, tmp_path, resume=True)) == uninterrupted


def test_a_finished_run_is_returned_without_planning_and_never_overwritten(tmp_path, monkeypatch):
    scenario = scenario_of(CHAIN, BREAKDOWN)
    first = run_scenario(scenario, OPTIONS, tmp_path)
    monkeypatch.delattr(simulation.Coordinator, "hold_round")
    with pytest.raises(InputError, match="already holds a result"):
        run_scenario(scenario, OPTIONS, tmp_path)
    assert run_scenario(scenario, replace(OPTIONS, workers=2), tmp_path, resume=True) == first


def test_injections_are_stored_too(tmp_path):
    scenario, path = scenario_of(CHAIN, "replan_every: 2"), tmp_path / "run.sqlite"
    stepped = Simulation(scenario, QUICK, path)
    stepped.step()
    stepped.inject(Event(at=1, event="delay", transport="T", duration=3))
    stepped.inject({"order": "007", "product": "bike", "customer": "X", "due": 12, "late_cost": 1})
    result = stepped.result()
    assert Simulation(scenario, QUICK, path, resume=True).result() == result
    assert len(result.events) == len(result.added_orders) == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("replan_every: 5", QUICK, 'scenario, replan_every has changed from "100" to "5"'),
        ("orders: []", QUICK, "scenario, orders has changed"),
        ("", replace(QUICK, seed=1), 'options, seed has changed from "0" to "1"'),
    ],
)
def test_other_inputs_cannot_resume(text, options, message, tmp_path):
    run_scenario(scenario_of(CHAIN), QUICK, tmp_path)
    with pytest.raises(InputError, match=message):
        run_scenario(scenario_of(CHAIN, text), options, tmp_path, resume=True)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "has format 2"),
        ("PRAGMA application_id = 7", "no store of chainpact"),
        ("UPDATE records SET body = replace(body, '7.0', '6.0')", "record 0 is damaged"),
    ],
)
def test_a_store_that_cannot_be_trusted_is_refused(statement, message, tmp_path):
    run_scenario(scenario_of(CHAIN), QUICK, tmp_path)
    execute(tmp_path / "run.sqlite", statement)
    with pytest.raises(InputError, match=message):
        run_scenario(scenario_of(CHAIN), QUICK, tmp_path, resume=True)


def test_another_kind_of_file_is_left_alone(tmp_path):
    (tmp_path / "run.sqlite").write_text("my notes " * 50)
    with pytest.raises(InputError, match="no store of chainpact"):
        run_scenario(scenario_of(CHAIN), QUICK, tmp_path, resume=True)
    assert (tmp_path / "run.sqlite").read_text() == "my notes " * 50


def test_two_runs_cannot_share_a_store(tmp_path):
    first, second = (Simulation(scenario_of(CHAIN), QUICK, tmp_path / "run.sqlite", True) for _ in range(2))
    first.step()
    with pytest.raises(InputError, match="another process"):
        second.step()


def test_the_frozen_sample_of_format_1_resumes(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "samples" / "run-format-1.sqlite", tmp_path / "run.sqlite")
    assert {"chainpact", "python"} <= dict(execute(tmp_path / "run.sqlite", "SELECT * FROM versions")).keys()
    resumed = Simulation(scenario_of(CHAIN, BREAKDOWN), OPTIONS, tmp_path / "run.sqlite", resume=True)
    assert (resumed.now, resumed.result().cost["total"]) == (2, 40)


def test_a_resume_under_other_versions_names_them(tmp_path):
    run_scenario(scenario_of(CHAIN), QUICK, tmp_path)
    with warnings.catch_warnings(action="error"):
        first = run_scenario(scenario_of(CHAIN), QUICK, tmp_path, resume=True)
    execute(tmp_path / "run.sqlite", "UPDATE versions SET version = '0.9' WHERE name IN ('numba', 'pyomo')")
    with pytest.warns(UserWarning, match=r"begun with numba 0.9 \(here [\d.]+\), pyomo 0.9 \(here"):
        assert run_scenario(scenario_of(CHAIN), QUICK, tmp_path, resume=True) == first


def test_a_store_that_was_overwritten_takes_nothing_from_the_run_before(tmp_path):
    old = store.Store(tmp_path / "run.sqlite", {"seed": 1}, resume=False)
    (tmp_path / "run.sqlite").unlink()
    new = store.Store(tmp_path / "run.sqlite", {"seed": 2}, resume=False)
    with pytest.raises(InputError, match="seed has changed"):
        old.add(0, "old")
    assert not list(new.records())


def test_the_same_scenario_resumes_under_a_later_format(tmp_path):
    store.Store(tmp_path / "run.sqlite", {"scenario": {"format": 1, "now": 3}}, resume=False).add(0, "first")
    later = store.Store(tmp_path / "run.sqlite", {"scenario": {"format": 2, "now": 3}}, resume=True)
    later.add(1, "second")
    assert list(later.records()) == [(0, "first"), (1, "second")]
