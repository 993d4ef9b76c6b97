"""The commands that plan: `plan`, `run` and `compare`."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..io.ignored import warn_of_ignored
from ..reports.folder import REPORT_FILE, forget_store, reserved, write_results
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
    workers: arg.Workers = None,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Plan all orders at once, without events."""
    scenario = scenario_of(source)
    warn_of_ignored(scenario, mode, rolling=False)
    with reserved(out, overwrite) if out else nullcontext():
        load_planner(scenario)
        from ..runs.coordination.planning import plan_scenario

        with progress() as bar:
            result = plan_scenario(scenario, Options(mode, solver, time_limit, seed, effort, workers), bar)
        deliver(result, out, as_json)


def run(
    source: arg.ScenarioSource,
    mode: arg.ModeOption = "negotiated",
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    workers: arg.Workers = None,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    resume: arg.Resume = False,
    as_json: arg.AsJson = False,
) -> None:
    """Roll through the events, re-planning round by round, and show what really happened."""
    if resume and not out:
        raise InputError("--resume needs the folder in which the run is stored. Add --out DIR.")
    scenario = scenario_of(source)
    warn_of_ignored(scenario, mode, rolling=True)
    with reserved(out, overwrite, resume) if out else nullcontext():
        load_planner(scenario)
        from ..runs.simulation import run_scenario

        if out and overwrite:
            forget_store(out)
        options = Options(mode, solver, time_limit, seed, effort, workers)
        with resumable(out is not None), progress() as bar:
            result = run_scenario(scenario, options, out, resume, bar)
        deliver(result, out, as_json, keep_store=True)


def compare(
    source: arg.ScenarioSource,
    rolling: Annotated[bool, typer.Option("--run", help="Compare rolling runs instead of plans.")] = False,
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    workers: arg.Workers = None,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Show upstream, negotiated and central planning side by side."""
    scenario = scenario_of(source)
    warn_of_ignored(scenario, None, rolling)
    from ..runs.comparison import MODES, compare_modes

    folders = {mode: out / mode for mode in MODES} if out else {}
    with ExitStack() as reservations:
        for folder in folders.values():
            reservations.enter_context(reserved(folder, overwrite))
        load_planner(scenario)
        options = Options("negotiated", solver, time_limit, seed, effort, workers)
        with progress() as bar:
            results = compare_modes(scenario, options, rolling, bar)
        with _then_saved({folder: results[mode] for mode, folder in folders.items()}):
            if as_json:
                print_json({"format": FORMAT, **{mode: result_to_data(results[mode]) for mode in results}})
            else:
                print_comparison(results)


def deliver(result: Result, out: Path | None, as_json: bool, keep_store: bool = False) -> None:
    with _then_saved({out: result} if out else {}, keep_store):
        if as_json:
            print_json(result_to_data(result))
        else:
            print_summary(result)
    if not out and not as_json:
        note("\nAdd --out DIR for the whole schedule, a workbook and a report.")


@contextmanager
def _then_saved(results: Mapping[Path, Result], keep_store: bool = False) -> Iterator[None]:
    """Saves whatever becomes of the printing, so that no closed pipe or full disk loses the result."""
    try:
        yield
    finally:
        write_results(results, keep_store)
        for folder in results:
            note(f"Wrote the result to {folder}. Open {folder / REPORT_FILE} in a browser.")
