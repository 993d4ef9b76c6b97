"""An experiment's report: the answer first, then each measure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...reports.page import Section, Table, Tile, render_page
from ...words import amount, counted, money
from .design import label_text
from .measures import COST_KINDS, TITLES
from .plots import plot_cost_kinds
from .summary import CONFIDENCE

if TYPE_CHECKING:
    from .outcome import ExperimentResult

_SHOWN = ("on_time_rate", "time_to_recover", "lead_time", "courier_share", "outsourced_share", "date_changes")
_MOST_CELLS_PLOTTED = 120
_MOST_FAILURES_SHOWN = 50


def experiment_page(result: ExperimentResult) -> str:
    experiment = result.experiment
    baseline = ", ".join(f"{name} {label_text(level)}" for name, level in result.design.baseline.items())
    text = f"Means with {CONFIDENCE:.0%} confidence intervals."
    if baseline:
        text += f" Differences are paired by replication, against {baseline}."
    sections = [Section("Cost by cell", text, table=Table(*result.headline())), *_plots(result)]
    if failures := result.failures[:_MOST_FAILURES_SHOWN]:
        sections.insert(0, Section("Failed runs", table=Table(["Run"], [[each] for each in failures])))
    subtitle = experiment.question or f"An experiment on {experiment.scenario.name}"
    return render_page(experiment.name, subtitle, _tiles(result), sections)


def _tiles(result: ExperimentResult) -> list[Tile]:
    cells, failed = len(result.design.cells), len(result.failures)
    made_of = f"{counted(cells, 'cell')}, {counted(result.experiment.replications, 'replication')} each"
    tiles = [
        Tile("Runs", amount(len(result.table)), made_of),
        Tile(
            "Failed", amount(failed), "left out of the means" if failed else "", "bad" if failed else "good"
        ),
    ]
    costs = sorted((row for row in result.estimates("cost") if row["runs"]), key=lambda row: row["mean"])
    for title, row in zip(
        ("Lowest mean cost", "Highest mean cost"), costs[:1] + costs[1:][-1:], strict=False
    ):
        cell = ", ".join(f"{name} {label_text(row[name])}" for name in result.design.levels)
        tiles.append(Tile(title, money(row["mean"]), cell))
    return tiles


def _plots(result: ExperimentResult) -> list[Section]:
    if len(result.design.cells) > _MOST_CELLS_PLOTTED:
        return [Section("Plots", "There are too many cells to plot. summary.csv has them all.")]
    kinds = {kind: result.estimates(f"cost_{kind}") for kind in COST_KINDS}
    paired = len(result.design.cells) > 1
    sections = [Section("Cost", figures=[result.plot()], wide=not paired)]
    if paired:
        sections.append(Section("Cost against the baseline", figures=[result.plot(paired=True)], wide=False))
    sections.append(Section("Cost by kind", figures=[plot_cost_kinds(result.design, kinds)]))
    shown = [name for name in _SHOWN if any(row["mean"] > 0 for row in result.estimates(name))]
    return sections + [Section(TITLES[name], figures=[result.plot(name)], wide=False) for name in shown]
