"""What an experiment found: its table, its summary, and the files that hold them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError, quoted, suggestion
from ...io.replacing import replace_files
from ...io.spreadsheets import csv_bytes
from ...words import amount, money, percent
from .design import Design, Experiment, label_text
from .measures import COLUMNS, COST_KINDS, MEASURES
from .replication import Record, seed_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FILES = ("runs.csv", "runs.parquet", "summary.csv", "report.html")


@dataclass(frozen=True, slots=True, eq=False)
class ExperimentResult:
    """`table` has one row a run. `summary` has one for each cell and measure."""

    experiment: Experiment
    design: Design = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame = field(repr=False)

    @property
    def failures(self) -> list[str]:
        failed = self.table[self.table["status"] == "failed"].to_dict("records")
        named = [*self.design.levels, "replication"]
        return [f"{', '.join(f'{n} {label_text(row[n])}' for n in named)}: {row['error']}" for row in failed]

    def estimates(self, measure: str) -> list[dict[Any, Any]]:
        """The summary's row of this measure for each cell."""
        if measure not in MEASURES:
            raise InputError(f"There is no measure {quoted(measure)}. {suggestion(measure, MEASURES)}")
        return self.summary[self.summary["measure"] == measure].to_dict("records")

    def headline(self) -> tuple[list[str], list[list[str]]]:
        """The headers and rows of a short table for people."""
        headers = [*self.design.levels, "Runs", "Cost", "Against baseline", "On time"]
        rows = [
            [
                *(label_text(cost[name]) for name in self.design.levels),
                amount(cost["runs"]),
                _interval(cost["mean"], cost["high"], ""),
                _interval(cost["difference"], cost["difference_high"], "+"),
                "" if math.isnan(on_time["mean"]) else percent(on_time["mean"]),
            ]
            for cost, on_time in zip(self.estimates("cost"), self.estimates("on_time_rate"), strict=True)
        ]
        return headers, rows

    def plot(self, measure: str = "cost", paired: bool = False) -> Figure:
        """Each cell's mean with its interval, or with `paired` its difference from the baseline."""
        from .plots import plot_measure

        return plot_measure(self.design, self.estimates(measure), measure, paired)

    def write(self, folder: str | Path) -> None:
        """Writes runs.csv, runs.parquet, summary.csv and report.html: all of them, or none."""
        from ...reports.page import Table
        from .page import experiment_page

        estimates = {measure: self.estimates(measure) for measure in MEASURES}
        page = experiment_page(
            self.experiment, self.design, estimates, Table(*self.headline()), self.failures
        )
        contents = _csv(self.table), self.table.to_parquet(index=False), _csv(self.summary), page.encode()
        replace_files({Path(folder) / name: content for name, content in zip(FILES, contents, strict=True)})


def result_of(experiment: Experiment, design: Design, records: Mapping[int, Record]) -> ExperimentResult:
    import pandas as pd

    from .summary import summarise

    rows = [
        {
            **cell.levels,
            "replication": replication + 1,
            "seed": seed_of(experiment.seed, replication + 1),
            "error": "",
            **records[replication * len(design.cells) + number],
        }
        for number, cell in enumerate(design.cells)
        for replication in range(experiment.replications)
    ]
    table = pd.DataFrame(rows, columns=[*design.levels, *COLUMNS]).astype(dict.fromkeys(MEASURES, float))
    # Runs that were stored before a kind of cost existed had none of it.
    kinds = [f"cost_{kind}" for kind in COST_KINDS]
    table[kinds] = table[kinds].fillna(0.0).where(table["cost"].notna(), axis=0)
    return ExperimentResult(experiment, design, table, summarise(table, design))


def _interval(mean: float, high: float, plus: str) -> str:
    if math.isnan(mean):
        return ""
    return f"{plus if mean > 0 else ''}{money(mean)}{'' if math.isnan(high) else f' ± {money(high - mean)}'}"


def _csv(frame: pd.DataFrame) -> bytes:
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_bytes(list(frame.columns), cells.to_numpy().tolist())
