"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from ..entity_models.problem.solution import Solver
from ..runs.options import Mode

_LONGEST_LIMIT = 1e7


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value <= _LONGEST_LIMIT:
        raise typer.BadParameter(
            f"{value:g} is out of range. Give a number above 0, up to {_LONGEST_LIMIT:,.0f}."
        )
    return value


ScenarioSource = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A YAML, JSON or .xlsx file, a folder of CSV files, or a bundled example."
    ),
]
ResultSource = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that --out wrote.")
]
EitherSource = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A result, or a scenario, which is then planned first.")
]
ModeOption = Annotated[
    Mode,
    typer.Option(
        "--mode", metavar="MODE", help="negotiated, upstream (buyers dictate dates) or central (one planner)."
    ),
]
SolverOption = Annotated[Solver, typer.Option(help="auto combines the search and the MIP.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", callback=positive, help="For each round. Without it, one seed gives one result."
    ),
]
Effort = Annotated[float, typer.Option(callback=positive, help="Scales the work if there is no time limit.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="Seeds every random choice.")]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="Searches that may run at once. Default: one a core."),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results and a report here.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what an earlier command wrote there.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from what is stored in --out.")]
