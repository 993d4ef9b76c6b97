import os
import signal
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from random import Random
from types import SimpleNamespace

import pytest
from forking import quick_context
from small_experiments import FIXED, dying, dying_once, small_experiment, untimed_table
from stand_in_runs import Task

from chainpact.entity_models.solvers.planner import solve
from chainpact.errors import InputError
from chainpact.runs.experiments import processes, run_experiment, workers
from chainpact.runs.versions import installed_versions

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
UNGUARDED = """
from stand_in_runs import Task
from chainpact import InputError
from chainpact.runs.experiments.processes import in_processes

try:
    for needs_script in (False, True) if __name__ == "__main__" else (True,):
        print(len(list(in_processes(iter([Task(0), Task(1)]), 2, needs_script))), "done", flush=True)
except InputError as error:
    print(error)
"""


@pytest.fixture(scope="module")
def serial():
    return untimed_table(run_experiment(small_experiment(), workers=1))


@pytest.fixture
def kill_ticket(tmp_path):
    (tmp_path / "ticket").touch()
    return tmp_path / "ticket"


def quick_start():
    """Dask's setting for workers that need not import everything anew."""
    return {"distributed.worker.multiprocessing-method": quick_context().get_start_method()}


def test_any_executor_gives_the_serial_table(serial):
    with ThreadPoolExecutor(3) as executor:
        assert untimed_table(run_experiment(small_experiment(), executor=executor)).equals(serial)


def test_a_function_that_cannot_be_sent_runs_here(serial):
    fixed = FIXED | {"planner": lambda problem, effort, start=None: solve(problem, effort, start)}
    assert untimed_table(run_experiment(small_experiment(fixed=fixed), workers=2)).equals(serial)


def test_only_the_replication_that_kills_its_process_fails(monkeypatch):
    pool = processes._pool
    monkeypatch.setattr(processes, "_pool", lambda size, _: pool(size, quick_context()))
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
    two = {"n_workers": 2, "threads_per_worker": 1, "env": {"KILL_TICKET": str(kill_ticket)}}
    with (
        pytest.importorskip("dask").config.set(quick_start()),
        distributed.LocalCluster(processes=True, **two, **LOOPBACK) as cluster,
    ):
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


class Pretending(Executor):
    """Answers at once with whatever `answer(replication)` gives or raises."""

    def __init__(self, answer):
        self.answer = answer

    def submit(self, function, replication):
        future = Future()
        try:
            future.set_result(self.answer(replication))
        except BrokenExecutor as error:
            future.set_exception(error)
        return future


def test_runs_that_were_only_assigned_to_a_dying_worker_do_not_fail():
    distributed = pytest.importorskip("distributed")
    dask = pytest.importorskip("dask")
    work = [Task(number, kills=number == 0) for number in range(4)]
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0} | quick_start()),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=True, **LOOPBACK) as cluster,
    ):
        done = {
            task.number: row["status"]
            for task, row in workers.on_cluster(iter(work), cluster.scheduler_address)
        }
    assert done == {0: "failed", 1: "feasible", 2: "feasible", 3: "feasible"}


def test_a_worker_with_other_libraries_is_named_once_even_if_it_joins_late():
    def answer(replication):
        return {"status": "feasible"}, installed_versions() | (
            {"numpy": "1.0"} if replication.number > 3 else {}
        )

    with pytest.warns(UserWarning, match=r"a worker has numpy 1.0 \(here") as caught:
        assert not run_experiment(small_experiment(), executor=Pretending(answer)).failures
    assert len(caught) == 1


def test_a_worker_with_another_chainpact_is_refused():
    executor = Pretending(lambda _: ({"status": "feasible"}, installed_versions() | {"chainpact": "0.0.1"}))
    with pytest.raises(InputError, match=r"A worker has chainpact 0.0.1 \(here"):
        run_experiment(small_experiment(), executor=executor)


def test_a_broken_executor_gets_a_plain_error():
    def answer(replication):
        raise BrokenExecutor

    with pytest.raises(InputError, match="__main__"):
        run_experiment(small_experiment(), executor=Pretending(answer))


@pytest.mark.parametrize(("platform", "size"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_allows(platform, size, monkeypatch):
    sizes = []
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(processes, "_pool", lambda size, _: sizes.append(size) or ThreadPoolExecutor(1))
    assert len(list(processes.in_processes(iter([Task(0)]), 100, needs_script=False))) == 1
    assert sizes == [size]


def test_a_script_needs_a_main_guard_only_for_functions_of_its_own(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[0] == "2 done"
    assert "put the call under" in done.stdout
