"""The commands that make scenarios: `example`, `convert`, `advance`, `generate`, `gtfs` and `schema`."""

import json
import shlex
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from ..entity_models.domain.scenario import Scenario
from ..errors import InputError, quoted, suggestion
from ..generators.kinds import Kind
from ..generators.kinds import generate as generate_scenario
from ..io import bundled_examples, load_scenario, scenario_schema, write_scenario
from ..io.loading import read_time
from ..io.replacing import refuse_to_replace, write_whole
from ..reports.folder import read_result
from ..words import counted
from . import arguments as arg
from .sources import scenario_of
from .terminal import note, print_table, say, warn

_FORMS = "A .yaml, .json or .xlsx file, or a folder for CSV files."
_YAML = (".yaml", ".yml")


def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    to: Annotated[Path | None, typer.Option(metavar="PATH", help=f"{_FORMS} Default: NAME.yaml.")] = None,
    overwrite: arg.Overwrite = False,
) -> None:
    """List the bundled examples and studies, or copy one out to edit."""
    from ..runs.experiments.loading import STUDIES

    scenarios = bundled_examples()
    studies = {path.stem: path for path in sorted(STUDIES.glob("*.yaml"))}
    if name is None:
        _list("Scenarios, for plan, run and compare", scenarios)
        _list("Studies, for experiment", studies)
        say("\nRun one by its name, or copy it out: chainpact example three-tier --to plan.xlsx")
        return
    files = studies | scenarios
    if name not in files:
        raise InputError(f"There is no example {quoted(name)}. {suggestion(name, files)}")
    path = to or Path(f"{name}.yaml")
    if path.suffix.lower() in _YAML:
        refuse_to_replace(path, overwrite)
        write_whole(path, files[name].read_bytes())  # A copy keeps the comments.
        note(f"Wrote {path}.")
    elif name in scenarios:
        _write(load_scenario(files[name], warn), path, overwrite)
    else:
        raise InputError(f"{quoted(name)} is a study, which is a YAML file. Use --to {name}.yaml.")


def convert(
    source: arg.ScenarioSource,
    target: Annotated[Path, typer.Argument(help=_FORMS)],
    overwrite: arg.Overwrite = False,
) -> None:
    """Write a scenario in another form, without loss."""
    _write(scenario_of(source), target, overwrite)


def advance(
    source: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")
    ],
    to: Annotated[str, typer.Option(metavar="TIME", help="A time, or a date like '2027-01-18 06:00'.")],
    out: Annotated[Path, typer.Option(metavar="SCENARIO", help=_FORMS)],
    overwrite: arg.Overwrite = False,
) -> None:
    """Write the scenario as it will be at a later time if the result comes true."""
    from ..runs.advancing import advance as advance_result

    result = read_result(source)
    scenario = advance_result(result, read_time(to, result.scenario, "--to"), warn)
    _write(scenario, out, overwrite)
    if scenario.agreements and not scenario.change_cost:
        note("Set change_cost to what a changed call-off is worth. Without it, any saving may move a date.")
    note(f"Correct what went otherwise, add the new orders, and then: chainpact plan {shlex.quote(str(out))}")


def generate(
    kind: Annotated[
        Kind, typer.Argument(help="One plant, a chain of that shape, a network, or liner shipping.")
    ],
    size: Annotated[
        int, typer.Option("--orders", "--jobs", max=1_000_000, help="Orders; jobs for a network.")
    ] = 20,
    entities: Annotated[int, typer.Option(max=100_000, help="For chains and networks.")] = 4,
    rivals: Annotated[
        float, typer.Option(help="The share of a network's suppliers with a competitor.")
    ] = 0.0,
    sailings: Annotated[int, typer.Option(max=100_000, help="For liner shipping.")] = 20,
    seed: arg.Seed = 1,
    to: Annotated[Path | None, typer.Option("--to", "--out", metavar="PATH", help=_FORMS)] = None,
    overwrite: arg.Overwrite = False,
) -> None:
    """Write a seeded scenario of any size."""
    scenario = generate_scenario(kind, size, entities=entities, rivals=rivals, sailings=sailings, seed=seed)
    _write(scenario, to or Path(f"{scenario.name}.yaml"), overwrite)


def gtfs(
    feed: Annotated[Path, typer.Argument(help="A GTFS feed: a .zip file or a folder.")],
    date: Annotated[datetime, typer.Option(formats=["%Y-%m-%d"], help="The first day to import.")],
    days: Annotated[int, typer.Option(help="How many days to import.")] = 7,
    origins: Annotated[
        list[str] | None, typer.Option("--from", metavar="STOP", help="May be repeated.")
    ] = None,
    destinations: Annotated[
        list[str] | None, typer.Option("--to", metavar="STOP", help="May be repeated.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")] = Path("timetable.csv"),
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of a feed that is not UTF-8.")
    ] = None,
    overwrite: arg.Overwrite = False,
) -> None:
    """Import a GTFS feed as a timetable that a scenario can point to."""
    from ..io.gtfs import read_gtfs, write_timetable

    refuse_to_replace(out, overwrite)
    rows = read_gtfs(feed, date.date(), days, origins or (), destinations or (), encoding, warn)
    write_timetable(rows, out)
    note(f"Wrote {counted(len(rows), 'row')} to {out}. In a scenario with a start, add: timetable: {out}")


def schema(
    to: Annotated[Path | None, typer.Option("--to", "--out", metavar="FILE", help="Write it here.")] = None,
    overwrite: arg.Overwrite = False,
) -> None:
    """Print the JSON Schema of a scenario, for editors."""
    text = json.dumps(scenario_schema(), indent=2)
    if to is None:
        print(text)
        return
    refuse_to_replace(to, overwrite)
    write_whole(to, f"{text}\n".encode())
    note(f"Wrote {to}.")


def _write(scenario: Scenario, path: Path, overwrite: bool) -> None:
    if not path.is_dir():
        refuse_to_replace(path, overwrite)
    write_scenario(scenario, path, overwrite)
    note(f"Wrote {path}.")


def _list(title: str, files: dict[str, Path]) -> None:
    rows = [(name, _first_sentence(path)) for name, path in files.items()]
    print_table(title, ("Name", "What it shows"), rows, most=len(rows))


def _first_sentence(path: Path) -> str:
    """Of the comment that opens the file."""
    lines = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
    sentence = " ".join(line.lstrip("# ") for line in lines).partition(". ")[0]
    return sentence.removesuffix(".")
