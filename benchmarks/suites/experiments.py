"""Experiments at scale: two workers against one, 200 runs, flat memory, and a run ten times as long."""

from dataclasses import replace
from pathlib import Path

from chainpact.runs.experiments import Experiment, run_experiment
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

from ..common import in_own_process, peak_megabytes, table, timed
from ..disturbed import disturbed_chain

_Row = tuple[str, str]
_LIGHT = {"mode": "upstream", "solver": "search", "effort": 0.02}


def run(cases: Path, public: Path, quick: bool) -> str:
    orders, runs, effort = (3, 2, 0.02) if quick else (30, 200, Options().effort)
    run_scenario(disturbed_chain("serial", 3, 2), Options(effort=effort))  # Start-up is not measured.
    rows = [*_speed(orders, runs, effort), _memory(2 if quick else 30), _length(orders, effort)]
    return table(("Work", "Measured"), rows)


def _seconds(experiment: Experiment, workers: int) -> float:
    result, seconds = timed(lambda: run_experiment(experiment, workers=workers))
    if result.failures:
        raise AssertionError(result.failures[0])
    return seconds


def _speed(orders: int, runs: int, effort: float) -> list[_Row]:
    scenario, fewer = disturbed_chain("serial", 3, orders), max(2, runs // 10)
    study = Experiment(scenario, replications=runs, fixed={"effort": effort})
    whole = _seconds(study, 2)
    one, two = (_seconds(replace(study, replications=fewer), workers) for workers in (1, 2))
    chain = f"{runs} runs of a three-tier chain with {orders} orders, default options, two workers"
    ratio = f"{one:.0f} s against {two:.0f} s: {one / two:.2f} times"
    return [
        (chain, f"{whole:.0f} s"),
        (f"{fewer} of those runs, one worker against two", ratio),
    ]


def _peak_after(replications: int) -> float:
    _seconds(Experiment(disturbed_chain("serial", 3, 6), replications=replications, fixed=_LIGHT), 1)
    return peak_megabytes()


def _memory(replications: int) -> _Row:
    few, many = (in_own_process(_peak_after, count) for count in (replications, 10 * replications))
    work = f"Peak memory of {replications} and of {10 * replications} small runs in one process"
    return work, f"{few:.0f} MB and {many:.0f} MB"


def _length(orders: int, effort: float) -> _Row:
    """The short run is taken with five seeds, since the long one meets ten times the events."""
    short, long = (disturbed_chain("serial", 3, orders, times) for times in (1, 10))
    once = timed(lambda: [run_scenario(short, Options(seed=seed, effort=effort)) for seed in range(5)])[1] / 5
    tenfold = timed(lambda: run_scenario(long, Options(effort=effort)))[1]
    measured = f"{once:.1f} s and {tenfold:.1f} s: {tenfold / once:.1f} times"
    return f"A run of {orders} orders, and one ten times as long", measured
