"""The report of a plan or a run: the answer first, then the evidence."""

from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from ..io.spreadsheets import Sheet
from ..results.ledger import Ledger
from ..words import counted
from .at_risk import at_risk_table, explanations_of
from .chain_graph import chain_figure, working_entities
from .cost_plots import cost_figure, gain_figure, round_figure, wave_figure
from .gantt_data import gantt_data
from .gantt_plot import gantt_figure
from .headline import accounts_caption, accounts_table, headline, in_trouble, subtitle
from .load_plot import MOST_MACHINES_PLOTTED, load_figure
from .page import Script, Section, Table, render_page
from .route_map import route_figure
from .statement import statement_caption, statement_table
from .stock_plot import MOST_STOCKS_PLOTTED, stock_figure
from .tables import readable, result_table

_MOST_ROWS = 500
_PLOTS: Mapping[str, Callable[[Ledger], Figure | None]] = {
    "chain": chain_figure,
    "costs": cost_figure,
    "gains": gain_figure,
    "waves": wave_figure,
    "rounds": round_figure,
    "routes": route_figure,
    "stock": stock_figure,
    "load": load_figure,
}
_CAPTIONS = {
    "waves": ("Cost by wave", "The best agreement after each wave of the first negotiation."),
    "rounds": ("Cost by round", "The cost of the past and the plan ahead, as each round saw it."),
    "costs": ("Cost by kind", ""),
    "gains": (
        "Each entity's gain",
        "Against upstream planning, payments included. In a run, of the first plan.",
    ),
    "routes": ("Routes", "Squares are sites. Lines join the stops of a trip."),
}
_STOCK_CAPTION = (
    f"Units on site, for up to {MOST_STOCKS_PLOTTED} stocks. The table projected_stock has them all."
)
_LOAD_CAPTION = (
    f"Work and changeovers in per cent of the open time, for up to {MOST_MACHINES_PLOTTED} machines. "
    "Grey is closed. The tables load_by_day and load_by_week have the hours."
)
_LISTS = {
    "orders": "Orders",
    "operations": "Work list",
    "supplies": "What covers each order",
    "lots": "Lots",
    "agreed_dates": "Agreed dates",
    "transports": "Transports",
    "rail": "Rail connections",
}


def result_figures(ledger: Ledger, order: str | None = None) -> dict[str, Figure]:
    """Every figure that the result has the data for."""
    gantt = gantt_figure(ledger, order)
    return _figures(ledger) | ({"gantt": gantt} if gantt else {})


def result_page(ledger: Ledger) -> str:
    figures = _figures(ledger)
    explanations = explanations_of(ledger)
    sections = [
        *_opening(ledger, figures["chain"], at_risk_table(ledger, explanations)),
        _listing(ledger, "What has changed", result_table(ledger, "changes")),
        Section("Machines and transports", widget="gantt.html"),
        Section("Machine load", _LOAD_CAPTION, [figures["load"]]) if "load" in figures else None,
        _listing(ledger, "What the events did", result_table(ledger, "events")),
        _listing(ledger, "Purchases", result_table(ledger, "purchases")),
        Section("Projected stock", _STOCK_CAPTION, [figures["stock"]]) if "stock" in figures else None,
        *(Section(*_CAPTIONS[name], [figures[name]], wide=False) for name in _CAPTIONS if name in figures),
        _listing(ledger, "Entities", accounts_table(ledger), caption=accounts_caption(ledger)),
        _listing(ledger, "Statement", statement_table(ledger), caption=statement_caption(ledger)),
        *(_listing(ledger, title, result_table(ledger, name)) for name, title in _LISTS.items()),
        _notes(ledger),
    ]
    texts = {order: explanation.account() for order, explanation in explanations.items()}
    script = Script(("clock.js", "chart.js", "controls.js"), gantt_data(ledger, texts))
    filled = [section for section in sections if section]
    return render_page(ledger.scenario.name, subtitle(ledger), headline(ledger), filled, script)


def _figures(ledger: Ledger) -> dict[str, Figure]:
    return {name: figure for name, plot in _PLOTS.items() if (figure := plot(ledger))}


def _opening(ledger: Ledger, chain: Figure, at_risk: Sheet) -> list[Section | None]:
    # The causes are sentences, so more than a few need the page's width.
    wide = chain.get_figwidth() > 6 or len(in_trouble(ledger)) > 2
    text = "Goods flow from left to right. A lane's width is its number of jobs."
    if idle := len(ledger.accounts) - len(working_entities(ledger)):
        text += f" Not drawn: {counted(idle, 'entity', 'entities')} without work."
    title = "Orders at risk" if in_trouble(ledger) else "Orders with no time to spare"
    risks = _listing(ledger, title, at_risk, wide)
    return [risks, Section("The chain", text, [chain], wide=wide)]


def _notes(ledger: Ledger) -> Section | None:
    notes = ledger.result.notes if ledger.entity is None else ()
    return _listing(ledger, "Notes", Sheet(["note"], [[note] for note in notes]))


def _listing(
    ledger: Ledger, title: str, sheet: Sheet, wide: bool = True, caption: str = ""
) -> Section | None:
    if not sheet.rows:
        return None
    shown = readable(Sheet(sheet.columns, sheet.rows[:_MOST_ROWS]), ledger.scenario)
    text = f"The first {_MOST_ROWS} of {len(sheet.rows):,}." if len(sheet.rows) > _MOST_ROWS else ""
    return Section(title, f"{caption} {text}".strip(), table=Table(shown.columns, shown.rows), wide=wide)
