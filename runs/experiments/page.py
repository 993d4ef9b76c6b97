"""An experiment's report: the answer first, then each measure."""

from collections.abc import Mapping, Sequence

from ...reports.page import Section, Table, Tile, render_page
from ...words import amount, counted, money
from .design import Design, Experiment, label_text
from .measures import COST_KINDS, TITLES
from .plots import Estimates, plot_cost_kinds, plot_measure
from .summary import CONFIDENCE

_SHOWN = ("on_time_rate", "time_to_recover", "lead_time", "courier_share", "outsourced_share", "date_changes")
_MOST_CELLS_PLOTTED = 120
_MOST_FAILURES_SHOWN = 50


def experiment_page(
    experiment: Experiment,
    design: Design,
    estimates: Mapping[str, Estimates],
    headline: Table,
    failures: Sequence[str],
) -> str:
    """`estimates` has, for each measure, the summary's row of each cell."""
    baseline = ", ".join(f"{name} {label_text(level)}" for name, level in design.baseline.items())
    text = f"Means with {CONFIDENCE:.0%} confidence intervals."
    if baseline:
        text += f" Differences are paired by replication, against {baseline}."
    sections = [Section("Cost by cell", text, table=headline), *_plots(design, estimates)]
    if shown := failures[:_MOST_FAILURES_SHOWN]:
        sections.insert(0, Section("Failed runs", table=Table(["Run"], [[each] for each in shown])))
    subtitle = experiment.question or f"An experiment on {experiment.scenario.name}"
    tiles = _run_tiles(len(design.cells), experiment.replications, len(failures))
    return render_page(experiment.name, subtitle, tiles + _cost_tiles(design, estimates["cost"]), sections)


def _run_tiles(cells: int, replications: int, failed: int) -> list[Tile]:
    made_of = f"{counted(cells, 'cell')}, {counted(replications, 'replication')} each"
    return [
        Tile("Runs", amount(cells * replications), made_of),
        Tile(
            "Failed", amount(failed), "left out of the means" if failed else "", "bad" if failed else "good"
        ),
    ]


def _cost_tiles(design: Design, estimates: Estimates) -> list[Tile]:
    costs = sorted((row for row in estimates if row["runs"]), key=lambda row: row["mean"])
    extremes = zip(("Lowest mean cost", "Highest mean cost"), costs[:1] + costs[1:][-1:], strict=False)
    return [
        Tile(
            title, money(row["mean"]), ", ".join(f"{name} {label_text(row[name])}" for name in design.levels)
        )
        for title, row in extremes
    ]


def _plots(design: Design, estimates: Mapping[str, Estimates]) -> list[Section]:
    def section(title: str, measure: str, paired: bool = False, wide: bool = False) -> Section:
        return Section(title, figures=[plot_measure(design, estimates[measure], measure, paired)], wide=wide)

    if len(design.cells) > _MOST_CELLS_PLOTTED:
        return [Section("Plots", "There are too many cells to plot. summary.csv has them all.")]
    sections = [section("Cost", "cost", wide=len(design.cells) == 1)]
    if len(design.cells) > 1:
        sections.append(section("Cost against the baseline", "cost", paired=True))
    kinds = {kind: estimates[f"cost_{kind}"] for kind in COST_KINDS}
    sections.append(Section("Cost by kind", figures=[plot_cost_kinds(design, kinds)]))
    if any(row["runs"] for row in estimates["bluffers_gain"]):
        sections += [section(TITLES["saving"], "saving"), section(TITLES["bluffers_gain"], "bluffers_gain")]
    shown = [name for name in _SHOWN if any(row["mean"] > 0 for row in estimates[name])]
    return sections + [section(TITLES[name], name) for name in shown]
