"""The plot and the page of a risk analysis."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from ..analysis.risk.analysis import OrderRisk, Risk
from ..entity_models.domain.scenario import Settings
from ..io.clock import show_time
from ..words import counted, money, percent
from .page import Section, Table, Tile, render_page
from .style import ACCENT, BAD, GOOD, MUTED, WARN, new_figure, plot_style, short

_MOST_BARS = 15
_SAFE = 0.95


@plot_style()
def risk_figure(risk: Risk) -> Figure:
    """The chance of staying within each budget, beside the orders least likely to be on time."""
    figure = new_figure(10, 3.8)
    budgets, orders = figure.subplots(1, 2, width_ratios=(3, 2))
    _draw_budgets(budgets, risk)
    _draw_orders(orders, risk)
    return figure


def risk_page(risk: Risk, settings: Settings) -> str:
    """A self-contained HTML page. `settings` give the scenario's name and its dates."""
    safe = risk.budget_for(_SAFE)
    tiles = [
        Tile("Planned cost", money(risk.planned_cost), "with every transit at its mean"),
        Tile("Mean cost", "none" if risk.mean_cost is None else money(risk.mean_cost), "over the samples"),
        Tile(f"Budget that holds in {percent(_SAFE)}", money(safe) if math.isfinite(safe) else "none"),
        Tile("All orders on time", percent(risk.all_on_time)),
    ]
    if risk.stranded:
        tiles.append(
            Tile("Goods miss their last transport", percent(risk.stranded), "within no budget", "bad")
        )
    budgets = [(money(row.budget), percent(row.chance)) for row in risk.budgets]
    orders = [_order_row(row, settings) for row in _riskiest(risk)]
    sections = [
        Section("Cost and punctuality", figures=[risk_figure(risk)]),
        Section("Budgets", table=Table(("Budget", "Chance of staying within it"), budgets), wide=False),
        Section(
            "Orders",
            table=Table(("Order", "Due", "Planned arrival", "On time", "Mean lateness"), orders),
            wide=False,
        ),
    ]
    subtitle = (
        f"{counted(risk.samples, 'sample')}; {counted(risk.uncertain_jobs, 'job')} with an uncertain transit"
    )
    return render_page(f"Risk: {settings.name}", subtitle, tiles, sections)


def _order_row(row: OrderRisk, settings: Settings) -> tuple[object, ...]:
    arrives = None if row.arrives is None else show_time(row.arrives, settings)
    return row.order, show_time(row.due, settings), arrives, percent(row.on_time), row.lateness


def _riskiest(risk: Risk) -> list[OrderRisk]:
    return sorted(risk.orders, key=lambda order: order.on_time)


def _draw_budgets(axes: Axes, risk: Risk) -> None:
    # The last point is the single worst sample, which would only stretch the axis.
    costs = [cost for cost in risk.costs[:-1] if math.isfinite(cost)]
    chances = [(index + 1) / len(risk.costs) for index in range(len(costs))]
    axes.step([*costs[:1], *costs], [0.0, *chances] if costs else [], where="post", color=ACCENT, linewidth=2)
    axes.axvline(risk.planned_cost, color=MUTED, linestyle="--", label=f"Planned: {money(risk.planned_cost)}")
    if math.isfinite(safe := risk.budget_for(_SAFE)):
        axes.plot(safe, _SAFE, "o", color=WARN, label=f"Holds in {percent(_SAFE)}: {money(safe)}")
    axes.set(title="Chance of staying within a budget", xlabel="Budget", ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    if risk.planned_cost >= 1000:
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.legend(loc="lower right")


def _draw_orders(axes: Axes, risk: Risk) -> None:
    shown = _riskiest(risk)[:_MOST_BARS]
    colours = [GOOD if row.on_time >= 0.9 else WARN if row.on_time >= 0.5 else BAD for row in shown]
    bars = axes.barh(range(len(shown)), [row.on_time for row in shown], color=colours, height=0.7)
    axes.bar_label(bars, [percent(row.on_time) for row in shown], padding=3, color=MUTED)
    axes.set_yticks(range(len(shown)), [short(row.order) for row in shown])
    part = "" if len(shown) == len(risk.orders) else f" (lowest {len(shown)} of {len(risk.orders):,})"
    axes.set(title=f"Chance of being on time{part}", xlim=(0, 1.15), ylim=(max(len(shown), 4) - 0.4, -0.6))
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1.0))
    axes.grid(axis="y", visible=False)
