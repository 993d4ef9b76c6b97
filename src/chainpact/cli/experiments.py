"""The command `experiment`."""

from dataclasses import replace
from typing import Annotated

import typer

from ..errors import InputError
from ..reports.folder import REPORT_FILE
from . import arguments as arg
from .progress import load_planner, progress, resumable
from .terminal import MOST_ROWS, note, print_table, warn


def experiment(
    source: Annotated[str, typer.Argument(metavar="FILE", help="An experiment file, or a bundled study.")],
    replications: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Instead of the file's.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes; one a core by default.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="tcp://HOST:PORT", help="A Dask scheduler that you trust.")
    ] = None,
    out: arg.Out = None,
    resume: arg.Resume = False,
    as_json: arg.AsJson = False,
) -> None:
    """Compare policies over many perturbed runs, with confidence intervals."""
    if resume and not out:
        raise InputError("--resume needs the folder in which the experiment is stored. Add --out DIR.")
    from ..runs.experiments import load_experiment, run_experiment

    design = load_experiment(source, warn)
    if replications:
        design = replace(design, replications=replications)
    if not cluster:
        load_planner(design.scenario)
    with resumable(out is not None), progress() as bar:
        found = run_experiment(design, out, resume, workers, cluster, on_progress=bar)
    for failure in found.failures[:MOST_ROWS]:
        warn(failure)
    if len(found.failures) > MOST_ROWS:
        warn(f"{len(found.failures):,} runs failed in all.")
    if as_json:
        print(found.table.to_json(orient="records", double_precision=15))
    else:
        columns, rows = found.headline()
        print_table(design.name, columns, rows, most=len(rows))
    if out:
        note(f"Wrote the tables to {out}. Open {out / REPORT_FILE} in a browser.")
