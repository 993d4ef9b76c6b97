"""An experiment's figures, in the style of every report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...reports.style import MUTED, colour, new_axes, plot_style, short
from .design import Design, label_text
from .measures import TITLES

Estimates = Sequence[Mapping[str, Any]]
_MOST_TICKS = 30


def _name(row: Mapping[str, Any], factors: Sequence[str]) -> str:
    return ", ".join(label_text(row[factor]) for factor in factors)


@plot_style()
def plot_measure(design: Design, rows: Estimates, measure: str, paired: bool) -> Figure:
    """With several factors, the first gives the colours and the others the places along the axis."""
    factors = list(design.levels)
    colours, places = (factors[:1], factors[1:]) if len(factors) > 1 else ([], factors)
    series = list(dict.fromkeys(_name(row, colours) for row in rows))
    ticks = {name: number for number, name in enumerate(dict.fromkeys(_name(row, places) for row in rows))}
    mean, high = ("difference", "difference_high") if paired else ("mean", "high")
    figure, axes = new_axes(5.6, 3.1)
    handles: dict[str, Any] = {}
    for number, name in enumerate(series):
        own = [row for row in rows if _name(row, colours) == name and not math.isnan(row[mean])]
        shift = (number - (len(series) - 1) / 2) * min(0.12, 0.6 / len(series))
        if own:
            handles[name] = axes.errorbar(
                [ticks[_name(row, places)] + shift for row in own],
                [row[mean] for row in own],
                yerr=[0.0 if math.isnan(row[high]) else row[high] - row[mean] for row in own],
                fmt="o-" if len(places) == 1 and isinstance(rows[0][places[0]], float) else "o",
                color=colour(number),
                capsize=3,
                linewidth=1.3,
                markersize=4.5,
            )
    _label_axes(axes, list(ticks), places, measure, paired)
    if colours and handles:
        names = [short(name) for name in handles]
        figure.legend(handles.values(), names, title=short(colours[0]), loc="outside right upper")
    return figure


def _label_axes(axes: Axes, ticks: list[str], places: Sequence[str], measure: str, paired: bool) -> None:
    step = math.ceil(len(ticks) / _MOST_TICKS)
    names = [short(name) for name in ticks[::step]]
    tilt: dict[str, Any] = {"rotation": 35, "ha": "right"} if sum(map(len, names)) > 45 else {}
    axes.set_xticks(range(0, len(ticks), step), names, **tilt)
    axes.set_xlim(-0.5, len(ticks) - 0.5)
    axes.set_xlabel(short(", ".join(places), 60))
    axes.set_ylabel(f"{TITLES[measure]}, less the baseline's" if paired else TITLES[measure])
    axes.grid(axis="x", visible=False)
    if measure.endswith(("_rate", "_share")):
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    if paired:
        axes.axhline(0, color=MUTED, linewidth=1)
    else:
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.02 * axes.get_ylim()[1]))  # No measure is negative.


@plot_style()
def plot_cost_kinds(design: Design, kinds: Mapping[str, Estimates]) -> Figure:
    """One bar a cell, split into the mean cost of each kind."""
    names = [short(_name(cell.levels, list(design.levels)), 40) for cell in design.cells]
    figure, axes = new_axes(11.0, 1.0 + 0.26 * len(names))
    lefts = [0.0] * len(names)
    for number, (kind, rows) in enumerate(kinds.items()):
        means = [0.0 if math.isnan(row["mean"]) else row["mean"] for row in rows]
        if any(means):
            axes.barh(range(len(names)), means, left=lefts, height=0.7, color=colour(number), label=kind)
            lefts = [left + mean for left, mean in zip(lefts, means, strict=True)]
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_xlabel("Mean cost")
    axes.set_ylabel(short(", ".join(design.levels), 40))
    axes.grid(axis="y", visible=False)
    if any(lefts):
        figure.legend(loc="outside upper center", ncols=len(kinds))
    return figure
