"""Each product's projected stock at each site."""

import math
from itertools import groupby, pairwise

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..results.ledger import Ledger
from ..results.material import StockLevel, projected_stock
from .style import ACCENT, new_figure, plot_style, short
from .time_axis import label_time_axis

MOST_STOCKS_PLOTTED = 12
_COLUMNS = 3


@plot_style()
def stock_figure(ledger: Ledger) -> Figure | None:
    """The stocks that hold most over time, each on its own scale."""
    levels = list(projected_stock(ledger))
    end = max((level.at for level in levels), default=0.0)
    stocks = [list(rows) for _, rows in groupby(levels, key=lambda level: level[:2])]
    stocks = [[*rows, rows[-1]._replace(at=end)] for rows in stocks]
    largest = sorted(filter(_held, stocks), key=_held, reverse=True)[:MOST_STOCKS_PLOTTED]
    if not largest:
        return None
    columns = min(len(largest), _COLUMNS)
    lines = math.ceil(len(largest) / columns)
    figure = new_figure(12.2 if columns > 1 else 5.9, 0.4 + 1.7 * lines)
    for number, rows in enumerate(sorted(largest), start=1):
        axes = figure.add_subplot(lines, columns, number)
        times, heights = [row.at for row in rows], [row.stock for row in rows]
        axes.fill_between(times, heights, step="post", color=ACCENT, alpha=0.2, linewidth=0)
        axes.step(times, heights, where="post", color=ACCENT, linewidth=1.2)
        axes.set(title=f"{short(rows[0].product, 22)} at {short(rows[0].site, 18)}", xlim=(times[0], end))
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        label_time_axis(axes, ledger.scenario, ticks=4)
    return figure


def _held(rows: list[StockLevel]) -> float:
    return sum(before.stock * (after.at - before.at) for before, after in pairwise(rows))
