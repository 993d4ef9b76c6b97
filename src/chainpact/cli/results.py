"""The commands that study a result: `explain`, `report`, `risk` and `rail`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..io.replacing import refuse_to_replace, replace_files, write_whole
from ..io.saving import json_bytes
from ..io.spreadsheets import Sheet
from ..reports.folder import REPORT_FILE, read_result
from ..reports.tables import readable, result_table, result_tables
from ..reports.workbook import result_workbook
from ..results.json_form import ANSWER_FORMAT
from ..results.ledger import Ledger
from ..results.result import Result
from ..words import amount, counted, money, percent
from . import arguments as arg
from .progress import progress
from .sources import result_of
from .terminal import note, print_json, print_table, say, warn

if TYPE_CHECKING:
    from ..analysis.risk import Risk


def explain(
    source: arg.ResultSource,
    order: Annotated[str, typer.Argument(help="The order's name.")],
    as_json: arg.AsJson = False,
    full: Annotated[bool, typer.Option("--full", help="Account for all the time on its way.")] = False,
) -> None:
    """Say why an order is late or dear, and what would put it on time."""
    from ..analysis.explain import explain as explain_order

    explanation = explain_order(read_result(source), order)
    if as_json:
        print_json({"format": ANSWER_FORMAT, **asdict(explanation)})
    else:
        say(explanation.account() if full else str(explanation))


def report(
    source: arg.EitherSource,
    entity: Annotated[str | None, typer.Option(help="Hold only what this entity may know.")] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An HTML file, a workbook, or a folder.")] = Path(
        REPORT_FILE
    ),
    overwrite: arg.Overwrite = False,
) -> None:
    """Write one self-contained HTML file that works offline, or the tables as a workbook."""
    path = out if out.suffix and not out.is_dir() else out / REPORT_FILE
    refuse_to_replace(path, overwrite)
    ledger = Ledger(result_of(source), entity)
    if path.suffix.lower() == ".xlsx":
        write_whole(path, result_workbook(result_tables(ledger), ledger.scenario))
        note(f"Wrote {path}.")
        return
    from ..reports.result_page import result_page

    write_whole(path, result_page(ledger).encode())
    note(f"Wrote {path}. Open it in a browser.")


def risk(
    source: arg.EitherSource,
    samples: Annotated[int, typer.Option(metavar="N", help="How often to carry the plan out.")] = 100_000,
    budget: Annotated[list[float] | None, typer.Option(help="A budget to test. May be repeated.")] = None,
    seed: arg.Seed = 0,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Give a plan's chance of staying within budget, and each order's of being on time."""
    if out:
        for name in ("risk.json", "risk.html"):
            refuse_to_replace(out / name, overwrite)
    result = result_of(source, seed)
    from ..analysis.risk import assess_risk

    with progress() as bar:
        analysis = assess_risk(result, samples, seed, budget or None, bar)
    if not analysis.uncertain_jobs:
        warn("no transport in this plan has a lead_time, so nothing about it is uncertain.")
    if as_json:
        print_json(analysis.to_data())
    else:
        _print_risk(analysis, result)
    if out:
        _save_risk(analysis, result, out)


def rail(source: arg.EitherSource, as_json: arg.AsJson = False) -> None:
    """Show each order's slack and waiting times around its timetabled service."""
    from ..analysis.rail import rail_report

    result = result_of(source)
    times = rail_report(result)
    if as_json:
        print_json({**times.to_data(), "status": result.status})
    elif not times.orders:
        say("No order travels to its customer on a timetabled service.")
    else:
        say(f"{result.scenario.name} ({result.status})", "bold")
        on_time = f"{times.on_time:,} of {counted(len(times.orders), 'order')} on time"
        say(f"{counted(times.connections, 'connection')}, {on_time}, score {amount(times.score)}.")
        columns = ("Order", "Service", "PCCT", "PCWT", "PDCT", "PDWT", "On time", "Score")
        print_table("Connections", columns, result_table(Ledger(result), "rail").rows, most=100)


def _print_risk(analysis: "Risk", result: Result) -> None:
    say(result.scenario.name, "bold")
    mean = "" if analysis.mean_cost is None else f", mean cost {money(analysis.mean_cost)}"
    say(f"{counted(analysis.samples, 'sample')}: planned cost {money(analysis.planned_cost)}{mean}.")
    say(f"Chance that every order is on time: {percent(analysis.all_on_time)}.")
    if analysis.stranded:
        say(f"Chance that goods miss their last transport: {percent(analysis.stranded)}.", "red")
    budgets = [(money(row.budget), percent(row.chance)) for row in analysis.budgets]
    print_table("Budgets", ("Budget", "Chance of staying within it"), budgets, most=len(budgets))
    rows = [
        (row.order, row.due, row.arrives, percent(row.on_time), row.lateness)
        for row in sorted(analysis.orders, key=lambda row: row.on_time)
    ]
    orders = readable(Sheet(("order", "due", "arrives", "on_time", "mean_lateness"), rows), result.scenario)
    print_table("Orders, the least safe first", orders.columns, orders.rows)


def _save_risk(analysis: "Risk", result: Result, out: Path) -> None:
    from ..reports.risk_page import risk_page

    page = risk_page(analysis, result.scenario).encode()
    replace_files({out / "risk.json": json_bytes(analysis.to_data()), out / "risk.html": page})
    note(f"Wrote the analysis to {out}. Open {out / 'risk.html'} in a browser.")
