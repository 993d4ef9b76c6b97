"""Plots of money: by kind, by entity, by wave and by round."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..results.ledger import Ledger
from ..results.news import news_of
from ..results.result import Wave
from ..words import money
from .style import ACCENT, BAD, GOOD, MUTED, WARN, new_axes, plot_style, short
from .time_axis import label_time_axis

_HALF_PAGE = 5.9
_MOST_BARS = 16


@plot_style()
def cost_figure(ledger: Ledger) -> Figure | None:
    kinds = {kind: amount for kind, amount in ledger.cost.items() if kind != "total"}
    return _bars(kinds, ACCENT) if kinds else None


@plot_style()
def gain_figure(ledger: Ledger) -> Figure | None:
    gains = {account.entity: account.gain for account in ledger.accounts}
    if len(gains) < 2 or not any(gains.values()):
        return None
    if len(gains) <= _MOST_BARS:
        return _bars(gains, GOOD)
    figure, axes = new_axes(_HALF_PAGE, 2.4)
    axes.stairs(sorted(gains.values(), reverse=True), fill=True, color=GOOD)
    axes.set(xlabel="entities, by gain", ylabel="gain", xlim=(0, len(gains)))
    return figure


@plot_style()
def wave_figure(ledger: Ledger) -> Figure | None:
    result = ledger.result
    waves = first_waves(ledger)
    if len(waves) < 2:
        return None
    figure, axes = new_axes(_HALF_PAGE, 2.7)
    numbers, costs = [wave.wave for wave in waves], [wave.cost for wave in waves]
    axes.step(numbers, costs, where="post", color=ACCENT, linewidth=2, label=f"negotiated {money(costs[-1])}")
    _level(axes, "upstream", costs[0], WARN)
    _level(axes, "central plan", result.central_cost, GOOD)
    # A saving of a hair must not fill the plot.
    axes.update_datalim([(0, 0.97 * costs[0])])
    axes.autoscale_view()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="wave", ylabel="cost of the chain")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@plot_style()
def round_figure(ledger: Ledger) -> Figure | None:
    rounds = [row for row in ledger.result.rounds or () if row.replanned]
    if ledger.entity is not None or len(rounds) < 2:
        return None
    figure, axes = new_axes(_HALF_PAGE, 2.7)
    times, costs = [row.at for row in rounds], [row.cost for row in rounds]
    axes.step(times, costs, where="post", color=ACCENT, linewidth=2, marker="o", ms=3.5, label="planned cost")
    fallbacks = {row.at: row.fallback_cost for row in rounds if row.fallback_cost is not None}
    if fallbacks:
        axes.plot(list(fallbacks), list(fallbacks.values()), "x", color=WARN, label="fall-back")
    events = [news.at for news in news_of(ledger) if news.event != "transit"]
    if events:
        foot = axes.get_xaxis_transform()
        axes.plot(events, [0.03] * len(events), "^", color=BAD, ms=5, transform=foot, label="event")
    axes.margins(y=0.15)
    axes.set_ylabel("cost of the chain")
    label_time_axis(axes, ledger.scenario)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def first_waves(ledger: Ledger) -> Sequence[Wave]:
    """Those of a plan, or of a run's first round. The chain's cost is no entity's business."""
    result = ledger.result
    if ledger.entity is not None:
        return ()
    return result.rounds[0].waves if result.rounds else result.waves


def _level(axes: Axes, name: str, cost: float | None, colour: str) -> None:
    if cost is not None:
        axes.axhline(cost, color=colour, linestyle="--", linewidth=1.2, label=f"{name} {money(cost)}")


def _bars(amounts: Mapping[str, float], colour: str) -> Figure:
    ranked = sorted(amounts.items(), key=lambda item: item[1])
    figure, axes = new_axes(_HALF_PAGE, 0.3 + 0.3 * len(ranked))
    bars = axes.barh(range(len(ranked)), [amount for _, amount in ranked], height=0.68, color=colour)
    axes.bar_label(bars, [money(amount) for _, amount in ranked], padding=4, color=MUTED)
    axes.set_yticks(range(len(ranked)), [short(name) for name, _ in ranked])
    axes.set_xticks([])
    axes.margins(x=0.2)
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
    return figure
