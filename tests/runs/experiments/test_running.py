import gc
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from rolling_cases import CHAIN, ONE_JOB, QUICK, SECOND_JOB, run_of
from small_experiments import FAULTS, FIXED, failing, small_experiment, untimed_table
from tables import scenario_of

from chainpact.agents.entity import EntityAgent
from chainpact.errors import InputError
from chainpact.runs.experiments import run_experiment
from chainpact.runs.experiments.measures import COST_KINDS, measures_of
from chainpact.runs.experiments.replication import Replication, failure
from chainpact.runs.experiments.summary import estimate
from chainpact.runs.simulation import run_scenario


@pytest.fixture(scope="module")
def result():
    return run_experiment(small_experiment(), workers=1)


def test_replications_differ_from_each_other_and_repeat_exactly(result):
    assert result.table.groupby("replan_every")["cost"].nunique().tolist() == [3, 3]
    assert untimed_table(run_experiment(small_experiment(), workers=1)).equals(untimed_table(result))
    assert set(run_experiment(small_experiment(seed=1), workers=1).table["seed"]).isdisjoint(
        result.table["seed"]
    )


def test_a_row_s_seed_repeats_its_run(result):
    row = result.table.iloc[-1]
    again = run_scenario(scenario_of(CHAIN, FAULTS, "replan_every: 2"), replace(QUICK, seed=int(row["seed"])))
    assert (
        again.cost["total"] == row["cost"] == pytest.approx(sum(row[f"cost_{kind}"] for kind in COST_KINDS))
    )


def test_the_measures_of_a_run_by_hand():
    event = "events: [{at: 5, event: breakdown, site: A, machine: M, duration: 3}]"
    measures = measures_of(run_of(ONE_JOB, SECOND_JOB, event))
    expected = {"cost": 46, "cost_lateness": 30, "on_time_rate": 0.5, "lateness": 1.5, "lead_time": 9.5}
    expected |= {
        "courier_share": 1,
        "outsourced_share": 0,
        "time_to_recover": 8,
        "disturbances": 1,
        "plans": 1,
    }
    assert {name: measures[name] for name in expected} == expected


def test_an_interval_is_student_s():
    assert estimate(np.array([1, 2, 3, math.nan])) == pytest.approx((3, 2, -0.48414, 4.48414), abs=1e-5)
    assert math.isnan(estimate(np.array([1.0])).low)


def test_differences_are_paired_by_replication_within_the_other_factors():
    factors = {"intensity": [1, 2], "tours.cost": [4, 9]}
    found = run_experiment(small_experiment(factors=factors, baseline={"tours.cost": 4}), workers=1)
    for base, dearer in (found.estimates("cost")[:2], found.estimates("cost")[2:]):
        assert base["pairs"] == 0 and dearer["high"] - dearer["low"] > 1
        assert [dearer[name] for name in ("difference_low", "difference_high")] == pytest.approx([5, 5])


def test_a_failed_replication_is_recorded_and_the_study_goes_on(tmp_path):
    found = run_experiment(small_experiment(factors={"planner": [None, failing]}), tmp_path, workers=1)
    assert found.table["status"].tolist() == ["feasible"] * 3 + ["failed"] * 3
    assert found.failures[0] == "planner failing, replication 1: ZeroDivisionError: no plan today"
    assert "no plan today" in (tmp_path / "report.html").read_text()


def test_the_files_hold_the_table_and_names_stay_text(tmp_path):
    factors = {"frozen": {"=SUM(A1)": 0, "<b>$x$": 1}, "buffer": [0]}
    found = run_experiment(small_experiment(factors=factors, replications=2), tmp_path, workers=1)
    assert pd.read_parquet(tmp_path / "runs.parquet").equals(found.table)
    written = pd.read_csv(tmp_path / "runs.csv")
    assert written["cost"].tolist() == pytest.approx(found.table["cost"].tolist())
    assert written["frozen"][0] == "'=SUM(A1)"
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;$x$" in page and "<b>$x$" not in page


def test_an_interrupted_experiment_resumes_to_the_same_table(result, tmp_path):
    def interrupt(done, total, label):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_experiment(small_experiment(), tmp_path, workers=1, on_progress=interrupt)
    with pytest.raises(InputError, match="already holds a result"):
        run_experiment(small_experiment(), tmp_path, workers=1)
    with pytest.raises(InputError, match="cell 2, levels, replan_every has changed"):
        run_experiment(small_experiment(factors={"replan_every": ["never", 3]}), tmp_path, resume=True)
    seen = []
    resumed = run_experiment(small_experiment(), tmp_path, True, 1, on_progress=lambda n, *_: seen.append(n))
    assert seen == [4, 5, 6]
    assert untimed_table(resumed).equals(untimed_table(result))


def test_the_frozen_sample_of_format_1_resumes_with_more_replications(result, tmp_path):
    sample = Path(__file__).parent.parent / "samples" / "experiment-format-1.sqlite"
    shutil.copy(sample, tmp_path / "experiment.sqlite")
    seen = []
    resumed = run_experiment(small_experiment(), tmp_path, True, 1, on_progress=lambda n, *_: seen.append(n))
    assert seen == [4, 5, 6]
    assert resumed.table["cost"].tolist() == pytest.approx(result.table["cost"].tolist())


def test_other_work_in_the_folder_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="there already"):
        run_experiment(small_experiment(), tmp_path, resume=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"resume": True}, "needs --out"),
        ({"workers": 0}, "at least 1"),
        ({"workers": 2, "cluster": "tcp://127.0.0.1:1"}, "Give one of them"),
        ({"cluster": "127.0.0.1"}, "is no address"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        run_experiment(small_experiment(), **arguments)


def test_a_replication_leaves_nothing_of_its_agents_in_memory():
    def living_agents():
        gc.collect()
        return sum(type(each) is EntityAgent for each in gc.get_objects())

    before = living_agents()
    found = run_experiment(small_experiment(fixed=FIXED | {"mode": "negotiated"}, replications=1), workers=1)
    assert found.table["messages"].min() > 0
    assert living_agents() <= before


def test_a_resume_repeats_the_runs_that_failed_and_no_others(result, tmp_path, monkeypatch):
    def short_of_memory(self):
        return original(self) if self.number % 2 else failure("MemoryError")

    original = Replication.__call__
    with monkeypatch.context() as patch:
        patch.setattr(Replication, "__call__", short_of_memory)
        assert len(run_experiment(small_experiment(), tmp_path, workers=1).failures) == 3
    seen = []
    for _ in range(2):
        again = run_experiment(
            small_experiment(), tmp_path, True, 1, on_progress=lambda n, *_: seen.append(n)
        )
        assert untimed_table(again).equals(untimed_table(result))
    assert seen == [3, 4, 5, 6, 6]
