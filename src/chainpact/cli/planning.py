"""The commands that plan: `plan`, `run` and `compare`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..reports.folder import REPORT_FILE, forget_store, prepare_folder, write_result
from ..results.json_form import FORMAT, result_to_data
from ..results.result import Result
from ..runs.options import Options
from . import arguments as arg
from .progress import load_planner, progress, resumable
from .sources import scenario_of
from .summary import print_comparison, print_summary
from .terminal import note, print_json


def plan(
    source: arg.ScenarioSource,
    mode: arg.ModeOption = "negotiated",
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    workers: arg.Workers = 1,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Plan all orders at once, without events."""
    scenario = scenario_of(source)
    if out:
        prepare_folder(out, overwrite)
    load_planner(scenario)
    from ..runs.coordination.planning import plan_scenario

    with progress() as bar:
        result = plan_scenario(scenario, Options(mode, solver, time_limit, seed, effort, workers), bar)
    if out:
        forget_store(out)
    _deliver(result, out, as_json)


def run(
    source: arg.ScenarioSource,
    mode: arg.ModeOption = "negotiated",
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    workers: arg.Workers = 1,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    resume: arg.Resume = False,
    as_json: arg.AsJson = False,
) -> None:
    """Roll through the events, re-planning round by round, and show what really happened."""
    if resume and not out:
        raise InputError("--resume needs the folder in which the run is stored. Add --out DIR.")
    scenario = scenario_of(source)
    if out:
        prepare_folder(out, overwrite, resume)
    load_planner(scenario)
    from ..runs.simulation import run_scenario

    if out and overwrite:
        forget_store(out)
    options = Options(mode, solver, time_limit, seed, effort, workers)
    with resumable(out is not None), progress() as bar:
        result = run_scenario(scenario, options, out, resume, bar)
    _deliver(result, out, as_json)


def compare(
    source: arg.ScenarioSource,
    rolling: Annotated[bool, typer.Option("--run", help="Compare rolling runs instead of plans.")] = False,
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    workers: arg.Workers = 1,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Show upstream, negotiated and central planning side by side."""
    scenario = scenario_of(source)
    from ..runs.comparison import MODES, compare_modes

    folders = {mode: out / mode for mode in MODES} if out else {}
    for folder in folders.values():
        prepare_folder(folder, overwrite)
    load_planner(scenario)
    options = Options("negotiated", solver, time_limit, seed, effort, workers)
    with progress() as bar:
        results = compare_modes(scenario, options, rolling, bar)
    if as_json:
        print_json({"format": FORMAT, **{mode: result_to_data(result) for mode, result in results.items()}})
    else:
        print_comparison(results)
    for mode, folder in folders.items():
        forget_store(folder)
        _save(results[mode], folder)


def _deliver(result: Result, out: Path | None, as_json: bool) -> None:
    """Prints and saves whatever the other does, so that no closed pipe or full disk loses the result."""
    try:
        if as_json:
            print_json(result_to_data(result))
        else:
            print_summary(result)
    finally:
        if out:
            _save(result, out)
    if not out and not as_json:
        note("\nAdd --out DIR for the whole schedule, a workbook and a report.")


def _save(result: Result, folder: Path) -> None:
    write_result(result, folder)
    note(f"Wrote the result to {folder}. Open {folder / REPORT_FILE} in a browser.")
