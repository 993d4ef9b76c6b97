"""A result, or several, in a screenful."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from rich.table import Table

from ..entity_models.domain.money import compensations
from ..io.spreadsheets import Sheet
from ..reports.headline import accounts_caption, accounts_table, headline, subtitle
from ..reports.tables import readable, result_table
from ..results.ledger import Ledger
from ..results.orders import on_time_rate, order_outcomes
from ..results.result import Result
from ..words import money, percent
from .terminal import MOST_ROWS, console, print_table, say, text, was_warned

_TONES = {"plain": "bold", "good": "bold green", "bad": "bold red"}


def print_summary(result: Result) -> None:
    ledger = Ledger(result)
    _print_headline(ledger)
    print_costs(ledger.cost)
    _print_sheet("Cost by entity", accounts_table(ledger), ledger)
    if caption := accounts_caption(ledger):
        say(caption, "dim")
    _print_payments(ledger)
    _print_events(ledger)
    _print_sheet("What has changed", result_table(ledger, "changes"), ledger)
    _print_orders(ledger)
    _print_purchases(ledger)
    notes = [line for line in result.notes if not was_warned(line)]
    for line in notes[:MOST_ROWS]:
        say(f"Note: {line}")
    if len(notes) > MOST_ROWS:
        say(f"... and {len(notes) - MOST_ROWS:,} more notes", "dim")


def print_costs(cost: Mapping[str, float]) -> None:
    total = cost["total"]
    kinds = {kind: amount for kind, amount in cost.items() if kind != "total" and amount}
    rows = [(kind, money(amount), f"{amount / total if total else 0:.1%}") for kind, amount in kinds.items()]
    print_table("Cost by kind", ("Kind", "Cost", "Share"), rows)


def print_comparison(results: Mapping[str, Result]) -> None:
    first = next(iter(results.values()))
    say(first.scenario.name, "bold")
    kinds = dict.fromkeys(
        kind for result in results.values() for kind, amount in result.cost.items() if amount
    )
    columns = [_compared(result, [*kinds], results) for result in results.values()]
    rows = [(measure, *(column[measure] for column in columns)) for measure in columns[0]]
    print_table("Plans" if first.rounds is None else "Rolling runs", ("", *results), rows, most=len(rows))
    if first.buffer_cost is not None:
        say(
            "The central planner keeps no buffer, so the others are also planned without one to meet it.",
            "dim",
        )
    _print_gains(results["upstream"], results["negotiated"])


def _print_gains(upstream: Result, negotiated: Result) -> None:
    """Worked out from the two results, as a check on the gains that a negotiation states."""
    if len(negotiated.entities) < 2:
        return
    before, after = (
        {row.entity: row.cost - row.compensation for row in each.entities} for each in (upstream, negotiated)
    )
    columns = {
        "Upstream": before,
        "Negotiated": after,
        "Gain": {name: before[name] - after[name] for name in after},
    }
    if upstream.rounds and negotiated.rounds:
        first = {
            name: cost - negotiated.rounds[0].entity_costs[name]
            for name, cost in upstream.rounds[0].entity_costs.items()
        }
        received = compensations((each for each in negotiated.payments if each.round == 1), first)
        columns["Gain in the first plan"] = {name: first[name] + received[name] for name in first}
    rows = [(name, *(money(column[name]) for column in columns.values())) for name in after]
    print_table("Each entity's cost after payments", ("Entity", *columns), rows)


def _compared(result: Result, kinds: list[str], results: Mapping[str, Result]) -> dict[str, object]:
    upstream, central = results["upstream"], results["central"].cost["total"]
    first_plans: dict[str, object] = {}
    if result.rounds and upstream.rounds:
        saved = upstream.rounds[0].cost - result.rounds[0].cost
        first_plans = {"First plan": money(result.rounds[0].cost), "  saved against upstream": money(saved)}
    buffer = {} if upstream.buffer_cost is None else {"Cost of the buffer": money(result.buffer_cost or 0.0)}
    rate, total = on_time_rate(order_outcomes(result)), result.cost["total"]
    waves = [result.waves] if result.rounds is None else [row.waves for row in result.rounds]
    return {
        "Total cost": money(total),
        **{f"  {kind}": money(result.cost.get(kind, 0.0)) for kind in kinds if kind != "total"},
        "Saved against upstream": money(upstream.cost["total"] - total),
        **buffer,
        "Above central": f"{(total - (result.buffer_cost or 0.0)) / central - 1:+.1%}" if central else None,
        **first_plans,
        "On time": None if rate is None else percent(rate),
        "Waves": sum(len(each[1:]) for each in waves),
        "Messages": len(result.transcript),
        "Seconds": f"{result.seconds:.1f}",
        "Status": result.status,
    }


def _print_headline(ledger: Ledger) -> None:
    say(ledger.scenario.name, "bold")
    say(f"{subtitle(ledger)} Planning took {ledger.result.seconds:.1f} s.\n", "dim")
    grid = Table.grid(padding=(0, 2))
    for justify in ("left", "right", "left"):
        grid.add_column(justify=justify)
    for tile in headline(ledger):
        grid.add_row(text(tile.label), text(tile.value, _TONES[tile.tone]), text(tile.note, "dim"))
    console().print(grid)


def _print_payments(ledger: Ledger) -> None:
    """The reasons in full are in the report."""
    totals: dict[tuple[str, str, str], float] = defaultdict(float)
    for each in ledger.result.payments:
        totals[each.payer, each.payee, each.reason] += each.amount
    if totals:
        rows = [(*key, money(total)) for key, total in totals.items()]
        print_table("Payments", ("Payer", "Payee", "Reason", "Amount"), rows)


def _print_events(ledger: Ledger) -> None:
    """Drawn transit times and new orders may be many, so they are the first to be cut off."""
    sheet = result_table(ledger, "events")
    routine = {"order_placed": 1, "transit": 2} if len(sheet.rows) > MOST_ROWS else {}
    rows = sorted(sheet.rows, key=lambda row: routine.get(str(row[1]), 0))
    _print_sheet("What the events did", replace(sheet, rows=rows), ledger)


def _print_orders(ledger: Ledger) -> None:
    from ..reports.at_risk import at_risk_table, explanations_of

    if explanations := explanations_of(ledger, MOST_ROWS + 1):
        sheet = at_risk_table(ledger, explanations)
        _print_sheet("Orders at risk", sheet, ledger)
    else:
        _print_sheet("Orders", result_table(ledger, "orders"), ledger)


def _print_purchases(ledger: Ledger) -> None:
    """Without the lots and the orders, which make a line too long."""
    sheet = result_table(ledger, "purchases")
    _print_sheet("Purchases", Sheet(sheet.columns[:-2], [row[:-2] for row in sheet.rows]), ledger)


def _print_sheet(title: str, sheet: Sheet, ledger: Ledger) -> None:
    shown = readable(sheet, ledger.scenario)
    print_table(title, shown.columns, shown.rows)
