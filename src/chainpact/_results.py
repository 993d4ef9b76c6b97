"""The public functions that save, show and study a result."""

import warnings
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from .entity_models.domain.scenario import Scenario
from .io.loading import read_time
from .reports.folder import read_result, reserved, write_results
from .reports.tables import result_tables
from .results.ledger import Ledger
from .results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from .analysis.explain import Explanation
    from .analysis.risk import Risk


def save_result(result: Result, folder: str | Path, *, overwrite: bool = False) -> None:
    """Writes result.json, CSV tables, a workbook, the transcript and the report, as `--out` does."""
    with reserved(Path(folder), overwrite):
        write_results({Path(folder): result})


def load_result(source: str | Path) -> Result:
    """Reads a result.json, or the folder that holds one. The transcript is not read back."""
    return read_result(Path(source))


def advance(result: Result, to: float | str | datetime) -> Scenario:
    """The scenario as it will be at the time `to` if the result comes true, to correct and to plan.

    It has the stock, the work in progress, the agreed dates and the standing plan. `to` is a time or a date.
    """
    from .runs.advancing import advance as advance_result

    return advance_result(result, read_time(to, result.scenario, "to"), warnings.warn)


def tables(result: Result, *, entity: str | None = None, dates: bool = True) -> "dict[str, DataFrame]":
    """The result as DataFrames by name, such as `orders`, `operations`, `transports` and `costs`.

    With `entity`, they hold only what that entity may know. Points in time are dates if the scenario has
    a `start`, unless `dates` is false.
    """
    from pandas import DataFrame

    sheets = result_tables(Ledger(result, entity), dates)
    return {name: DataFrame(list(sheet.rows), columns=list(sheet.columns)) for name, sheet in sheets.items()}


def figures(result: Result, *, entity: str | None = None, order: str | None = None) -> "dict[str, Figure]":
    """The report's matplotlib figures by name, each only where the result has its data.

    They are `chain`, `gantt`, `load`, `stock`, `costs`, `gains`, `waves`, `rounds` and `routes`. `order`
    lights up that order's path in the Gantt chart.
    """
    from .reports.result_page import result_figures

    return result_figures(Ledger(result, entity), order)


def report(result: Result, *, entity: str | None = None) -> str:
    """The report as one self-contained HTML page. With `entity`, it holds only what that entity may know."""
    from .reports.result_page import result_page

    return result_page(Ledger(result, entity))


def explain(result: Result, order: str) -> "Explanation":
    """Why an order is late or dear. Print the answer, or read its `.main_causes`, `.remedy` and `.cost`."""
    from .analysis.explain import explain as explain_order

    return explain_order(result, order)


def risk(
    result: Result, *, samples: int = 100_000, budgets: Sequence[float] | None = None, seed: int = 0
) -> "Risk":
    """Carries a plan out `samples` times with drawn transits. See `.budgets` and `.orders` of the answer."""
    from .analysis.risk import assess_risk

    return assess_risk(result, samples, seed, budgets)
