"""Each machine's load, as a grid of days or weeks."""

import math
from itertools import groupby

from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Settings
from ..io.clock import date_of
from ..results.ledger import Ledger
from ..results.machines import Load, machine_loads
from .gantt import site_tiers
from .style import ACCENT, FAINT, INK, new_axes, plot_style, short

MOST_MACHINES_PLOTTED = 40
_MOST_PERIODS = 42
_SHADES = LinearSegmentedColormap.from_list("load", ["white", ACCENT]).with_extremes(bad=FAINT)


@plot_style()
def load_figure(ledger: Ledger) -> Figure | None:
    """The busiest machines, by day if that fits and else by week."""
    for days in (1, 7):
        machines = [list(rows) for _, rows in groupby(machine_loads(ledger, days), key=lambda row: row[:2])]
        if machines and len(machines[0]) <= _MOST_PERIODS:
            break
    if not machines or len(machines[0]) < 2:
        return None
    busiest = {rows[0][:2] for rows in sorted(machines, key=_busy, reverse=True)[:MOST_MACHINES_PLOTTED]}
    machines = [rows[:_MOST_PERIODS] for rows in machines if rows[0][:2] in busiest]
    places = _places(ledger)
    machines.sort(key=lambda rows: places[rows[0].site, rows[0].machine])
    shares = [[math.nan if row.utilisation is None else row.utilisation for row in rows] for rows in machines]
    figure, axes = new_axes(min(12.2, 2.4 + 0.6 * len(shares[0])), 0.6 + 0.26 * len(shares))
    axes.pcolormesh(shares, cmap=_SHADES, vmin=0, vmax=1, edgecolors="white", linewidth=1)
    for y, row in enumerate(shares):
        for x, share in enumerate(row):
            if share > 0:
                ink, text = "white" if share > 0.6 else INK, f"{max(100 * share, 1):.0f}"
                axes.text(x + 0.5, y + 0.5, text, color=ink, fontsize=8, ha="center", va="center")
    names = [f"{short(rows[0].site, 18)} · {short(rows[0].machine, 20)}" for rows in machines]
    axes.set_yticks([y + 0.5 for y in range(len(names))], names)
    periods = [_period(row.start, days, ledger.scenario, is_first=not x) for x, row in enumerate(machines[0])]
    axes.set_xticks([x + 0.5 for x in range(len(periods))], periods, fontsize=8)
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines[:].set_visible(False)
    if ledger.scenario.start is None or days > 1:
        axes.set_xlabel("day" if days == 1 else "week" if ledger.scenario.start is None else "week from")
    return figure


def _places(ledger: Ledger) -> dict[tuple[str, str], tuple[int, str, int]]:
    """As in the Gantt chart: suppliers before their buyers, and early stages first."""
    sent = (row for row in ledger.own_jobs(ledger.result.plan) if row.via)
    tiers = site_tiers(ledger.sites, {(row.site, ledger.destination(row.job) or "") for row in sent})
    rows = sorted(ledger.scenario.operations, key=lambda row: -row.stage)
    return {(row.site, row.machine): (-tiers.get(row.site, 0), row.site, row.stage) for row in rows}


def _busy(rows: list[Load]) -> float:
    return sum(row.work + row.setup for row in rows) / (sum(row.open for row in rows) or 1.0)


def _period(start: float, days: int, settings: Settings, *, is_first: bool) -> str:
    if (date := date_of(start, settings)) is None:
        return str(round(start * SECONDS_PER_UNIT[settings.time_unit] / SECONDS_PER_UNIT["day"] / days) + 1)
    month = f"\n{date:%b}" if is_first or date.day <= days else ""
    return (f"{date:%a}"[:2] + "\n" if days == 1 else "") + f"{date.day}{month}"
