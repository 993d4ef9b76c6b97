"""An experiment that takes a moment, and planners for it that other processes can import."""

import os
from dataclasses import replace
from pathlib import Path

from rolling_cases import CHAIN
from tables import scenario_of

from chainpact.entity_models.solvers.planner import solve
from chainpact.runs.experiments import Experiment

FAULTS = """
replan_every: 4
perturbations: [{process: faults, event: breakdown, between: 'uniform(1, 3)', duration: 'uniform(1, 3)'}]
"""
FIXED = {"mode": "central", "solver": "search", "effort": 0.02}


def small_experiment(**changes):
    experiment = Experiment(scenario_of(CHAIN, FAULTS), {"replan_every": ["never", 2]}, 3, fixed=FIXED)
    return replace(experiment, **changes)


def untimed_table(result):
    return result.table.drop(columns="planning_seconds")


def failing(problem, effort, start=None):
    raise ZeroDivisionError("no plan today")


def dying(problem, effort, start=None):
    os._exit(1)


def dying_once(problem, effort, start=None):
    """Kills the first process that calls it while the file that KILL_TICKET names exists."""
    try:
        Path(os.environ["KILL_TICKET"]).unlink()
    except (FileNotFoundError, KeyError):
        return solve(problem, effort, start)
    os.kill(os.getpid(), 9)
