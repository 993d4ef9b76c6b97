"""The Gantt chart as a figure, for notebooks and print."""

from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ..errors import InputError, quoted, suggestion
from ..results.ledger import Ledger
from .gantt import Bar, bars_of, ordered_rows, stops_of
from .style import BAD, FAINT, MUTED, SHARED, colour, new_axes, plot_style, short
from .time_axis import label_time_axis

_TALLEST = 150  # inches; a picture much taller cannot be saved as a bitmap


@plot_style()
def gantt_figure(ledger: Ledger, order: str | None = None) -> Figure | None:
    """With an `order`, only its path is in colour."""
    bars = bars_of(ledger, ledger.result.plan)
    orders = _order_numbers(bars)
    if order is not None and order not in orders:
        raise InputError(f"The chart has no order {quoted(order)}. {suggestion(order, orders)}")
    lanes = ordered_rows(ledger, bars)
    if not lanes:
        return None
    rows = {row: number for number, row in enumerate(lanes)}
    figure, axes = new_axes(11, min(0.9 + 0.28 * len(rows), _TALLEST))
    for stop in stops_of(ledger):
        if stop.row in rows:
            ink = MUTED if stop.cause == "downtime" else BAD
            axes.barh(rows[stop.row], stop.end - stop.start, 1, left=stop.start, color=ink, alpha=0.25)
    shapes = [_shape(bar, rows[bar.row], lanes[bar.row]) for bar in bars]
    inks = [_ink(bar, [name for job in bar.jobs for name in job.orders], orders, order) for bar in bars]
    axes.add_collection(PolyCollection(shapes, facecolors=inks, edgecolors="white", linewidths=0.3))
    axes.set_yticks(range(len(rows)), [f"{short(row.site, 18)} · {short(row.name, 20)}" for row in rows])
    axes.autoscale()
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(False, axis="y")
    label_time_axis(axes, ledger.scenario)
    return figure


def _order_numbers(bars: list[Bar]) -> dict[str, int]:
    names = dict.fromkeys(name for bar in bars for job in bar.jobs for name in job.orders)
    return {name: number for number, name in enumerate(names)}


def _shape(bar: Bar, row: int, lanes: int) -> list[tuple[float, float]]:
    top = row - 0.4 + 0.8 * bar.lane / lanes
    bottom = top + 0.8 / lanes
    return [(bar.start, top), (bar.end, top), (bar.end, bottom), (bar.start, bottom)]


def _ink(bar: Bar, aboard: list[str], orders: dict[str, int], chosen: str | None) -> tuple[float, ...]:
    if chosen is not None:
        return to_rgba(colour(orders[chosen]) if chosen in aboard else FAINT)
    if bar.row.kind == "transport":
        return to_rgba(MUTED, 0.6)
    return to_rgba(colour(orders[aboard[0]]) if len(aboard) == 1 else SHARED)
