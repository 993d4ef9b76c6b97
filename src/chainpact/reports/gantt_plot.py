"""The Gantt chart as a figure, for notebooks and print."""

from itertools import accumulate

from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ..errors import InputError, quoted, suggestion
from ..results.ledger import Ledger
from .gantt import Bar, Row, bars_of, closed_hours, ordered_rows, stops_of
from .style import BAD, CHANGEOVER, FAINT, MUTED, SHARED, colour, new_axes, plot_style, short
from .time_axis import label_time_axis

_TALLEST = 150  # inches; a picture much taller cannot be saved as a bitmap


@plot_style()
def gantt_figure(ledger: Ledger, order: str | None = None) -> Figure | None:
    """With an `order`, only its path is in colour."""
    bars = bars_of(ledger, ledger.result.plan)
    orders = _order_numbers(bars)
    if order is not None and order not in orders:
        raise InputError(f"The chart has no order {quoted(order)}. {suggestion(order, orders)}")
    lanes = ordered_rows(bars)
    if not lanes:
        return None
    heights = {row: max(1.0, min(0.4 * count, 1 + 0.15 * count)) for row, count in lanes.items()}
    tops = dict(zip(lanes, accumulate(heights.values(), initial=0.0), strict=False))
    figure, axes = new_axes(11, min(0.9 + 0.28 * sum(heights.values()), _TALLEST))

    def box(row: Row, start: float, end: float, lane: int | None = None) -> list[tuple[float, float]]:
        """Of one lane, or of the whole row."""
        height = heights[row] if lane is None else (heights[row] - 0.2) / lanes[row]
        top = tops[row] + (0.0 if lane is None else 0.1 + lane * height)
        return [(start, top), (end, top), (end, top + height), (start, top + height)]

    shapes = [box(bar.row, bar.start, bar.end, bar.lane) for bar in bars]
    inks = [_ink(bar, [name for job in bar.jobs for name in job.orders], orders, order) for bar in bars]
    axes.add_collection(PolyCollection(shapes, facecolors=inks, edgecolors="white", linewidths=0.3))
    setups = [box(bar.row, bar.changeover.start, bar.start, bar.lane) for bar in bars if bar.changeover]
    axes.add_collection(PolyCollection(setups, facecolors=CHANGEOVER, linewidths=0))
    axes.autoscale()
    since, until = axes.get_xlim()
    closed = [box(row, *hours) for row in lanes for hours in closed_hours(ledger, row, since, until)]
    axes.add_collection(PolyCollection(closed, facecolors=FAINT, alpha=0.7, linewidths=0))
    stops = [stop for stop in stops_of(ledger) if stop.row in lanes]
    shades = [MUTED if stop.cause == "downtime" else BAD for stop in stops]
    axes.add_collection(PolyCollection([box(*stop[:3]) for stop in stops], facecolors=shades, alpha=0.25))
    names = [f"{short(row.site, 18)} · {short(row.name, 20)}" for row in lanes]
    axes.set_yticks([tops[row] + heights[row] / 2 for row in lanes], names)
    axes.set(xlim=(since, until), ylim=(sum(heights.values()) + 0.1, -0.1))
    axes.grid(False, axis="y")
    label_time_axis(axes, ledger.scenario)
    return figure


def _order_numbers(bars: list[Bar]) -> dict[str, int]:
    names = dict.fromkeys(name for bar in bars for job in bar.jobs for name in job.orders)
    return {name: number for number, name in enumerate(names)}


def _ink(bar: Bar, aboard: list[str], orders: dict[str, int], chosen: str | None) -> tuple[float, ...]:
    if chosen is not None:
        return to_rgba(colour(orders[chosen]) if chosen in aboard else FAINT)
    if bar.row.kind == "transport":
        return to_rgba(MUTED, 0.6)
    return to_rgba(colour(orders[aboard[0]]) if len(aboard) == 1 else SHARED)
