"""The orders that need a planner's attention, and why."""

from collections.abc import Mapping

from ..analysis.explain import Explainer, Explanation
from ..entity_models.domain.jobs import lots_of
from ..io.clock import show_roughly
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
    causes = _late_parts(ledger) | {name: each.main_cause for name, each in explanations.items()}
    troubled = [_row(row, missed, causes.get(row.order.order)) for row in in_trouble(ledger)]
    return Sheet(("order", "status", "due", "late_by", "main_cause"), troubled + tight)


def _late_parts(ledger: Ledger) -> dict[str, str | None]:
    """The cause that an entity can tell by itself: a supplier's part is not there before the due date."""
    late = {root: row for row in in_trouble(ledger) if row.lateness for root in lots_of(row.order)}
    arrivals = [
        (arrives, part)
        for part in ledger.agreements
        if part.buyer == ledger.entity and part.job in ledger.planned
        if (arrives := ledger.planned[part.job].arrives) is not None
    ]
    causes: dict[str, str | None] = {}
    for arrives, part in sorted(arrivals, key=lambda arrival: arrival[0]):
        job = ledger.jobs[part.job]
        if (outcome := late.get(job.root)) and arrives >= outcome.due:
            date = show_roughly(arrives, ledger.scenario)
            causes[outcome.order.order] = (
                f"{part.supplier} delivers {job.product} to {part.site} only at {date}."
            )
    return causes


def _row(outcome: OrderOutcome, missed: set[str], cause: str | None) -> tuple[object, ...]:
    name = outcome.order.order
    status = "past deadline" if name in missed and outcome.status == "late" else outcome.status
    return name, status, outcome.due, outcome.lateness or None, cause
