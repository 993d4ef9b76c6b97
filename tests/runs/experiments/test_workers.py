import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from small_experiments import FIXED, dying, dying_once, small_experiment, untimed_table

from chainpact.entity_models.solvers.planner import solve
from chainpact.errors import InputError
from chainpact.runs.experiments import run_experiment, workers

LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}
REPORTING_EXPERIMENT = """
import sys
from small_experiments import small_experiment
from chainpact.runs.experiments import run_experiment

def report(done, total, label):
    print(done, flush=True)

run_experiment(small_experiment(replications=500), sys.argv[1], workers=2, on_progress=report)
"""


@pytest.fixture(scope="module")
def serial():
    return untimed_table(run_experiment(small_experiment(), workers=1))


@pytest.fixture
def kill_ticket(tmp_path, monkeypatch):
    (tmp_path / "ticket").touch()
    monkeypatch.setenv("KILL_TICKET", str(tmp_path / "ticket"))
    return tmp_path / "ticket"


def test_any_executor_gives_the_serial_table(serial):
    with ThreadPoolExecutor(3) as executor:
        assert untimed_table(run_experiment(small_experiment(), executor=executor)).equals(serial)


def test_a_function_that_cannot_be_sent_runs_here(serial):
    fixed = FIXED | {"planner": lambda problem, effort, start=None: solve(problem, effort, start)}
    assert untimed_table(run_experiment(small_experiment(fixed=fixed), workers=2)).equals(serial)


def test_only_the_replication_that_kills_its_process_fails():
    experiment = small_experiment(factors={"planner": [dying, None]}, replications=1)
    assert run_experiment(experiment, workers=2).table["status"].tolist() == ["failed", "feasible"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_an_experiment_that_is_killed_leaves_no_worker_and_resumes(serial, tmp_path):
    command = [sys.executable, "-c", REPORTING_EXPERIMENT, tmp_path]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as study:
        for _ in range(Random(0).randint(2, 4)):
            study.stdout.readline()
        study.kill()
        # The workers hold the same pipe, so it ends only when they have gone too.
        study.communicate(timeout=120)
    assert study.returncode == -signal.SIGKILL
    assert untimed_table(run_experiment(small_experiment(), tmp_path, resume=True, workers=1)).equals(serial)


def test_a_cluster_that_loses_a_worker_gives_the_serial_table(serial, kill_ticket):
    distributed = pytest.importorskip("distributed")
    experiment = small_experiment(fixed=FIXED | {"planner": dying_once})
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as cluster:
        result = run_experiment(experiment, cluster=cluster.scheduler_address)
    assert not kill_ticket.exists()
    assert untimed_table(result).equals(serial)


def test_a_cluster_without_workers_is_not_waited_on_for_ever(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "WAIT_FOR_WORKERS", 0)
    monkeypatch.setattr(workers, "_LOOK_UP_EVERY", 0)
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty,
        pytest.raises(InputError, match="no worker"),
    ):
        run_experiment(small_experiment(), cluster=empty.scheduler_address)
