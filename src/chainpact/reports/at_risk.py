"""The orders that need a planner's attention, and why."""

from collections.abc import Mapping

from ..analysis.explain import Explainer, Explanation
from ..io.spreadsheets import Sheet
from ..results.ledger import Ledger
from ..results.orders import OrderOutcome
from .headline import in_trouble, without_slack


def explanations_of(ledger: Ledger, most: int = 200) -> dict[str, Explanation]:
    """Of the worst orders. An entity gets none, since they name other entities' machines and orders."""
    names = [outcome.order.order for outcome in in_trouble(ledger)[:most]]
    if ledger.entity is not None or not names:
        return {}
    explainer = Explainer(ledger.result)
    return {name: explainer.explain(name) for name in names}


def at_risk_table(ledger: Ledger, explanations: Mapping[str, Explanation]) -> Sheet:
    tight = [(row.order.order, "no time to spare", row.due, None, None) for row in without_slack(ledger)]
    missed = set(ledger.result.missed)
    troubled = [_row(row, missed, explanations.get(row.order.order)) for row in in_trouble(ledger)]
    return Sheet(("order", "status", "due", "late_by", "main_cause"), troubled + tight)


def _row(outcome: OrderOutcome, missed: set[str], explanation: Explanation | None) -> tuple[object, ...]:
    name = outcome.order.order
    status = "past deadline" if name in missed and outcome.status == "late" else outcome.status
    return name, status, outcome.due, outcome.lateness or None, explanation and explanation.main_cause
