"""Puts together the explanation of an order."""

from collections.abc import Iterator

from ...entity_models.domain.jobs import lots_of
from ...entity_models.verify import as_planned, audited
from ...entity_models.verify.services import runs_named
from ...errors import InputError, quoted, suggestion
from ...io.clock import show_time
from ...results.json_form import with_orders
from ...results.orders import OrderOutcome, order_outcomes
from ...results.result import Result
from .causes import Cause, Explanation, span
from .dearness import Dearness
from .history import History
from .lateness import Lateness
from .undelivered import Undelivered

_ENDINGS = {
    "cancelled": "was cancelled",
    "undelivered": "could not be delivered",
    "unserved": "is left unserved, at its unserved_cost",
    "not planned": "is not in the plan",
}
_LOSSES = {"cancellation": "was cancelled", "capacity_change": "changed its capacity"}


class Explainer:
    """Reads a result once, and then explains any of its orders."""

    def __init__(self, result: Result) -> None:
        self._scenario = with_orders(result.scenario, result.added_orders)
        self._outcomes = {outcome.order.order: outcome for outcome in order_outcomes(result)}
        events = [entry.event for entry in result.events]
        self._audit = audited(self._scenario, result.plan, events, roots=())
        verdict, total = self._audit.verdict(), result.cost["total"]
        if not (verdict.valid and verdict.costs(total)):
            former = as_planned(self._scenario, result.plan, events, total)
            self._audit = audited(former, result.plan, events, roots=())
        if violations := self._audit.verdict().violations:
            raise InputError(f"The result breaks a rule ({violations[0]}). Plan its scenario again.")
        self._lateness, self._dearness = Lateness(self._audit), Dearness(self._audit)
        self._undelivered = Undelivered(self._audit)
        self._history = History(result, self._scenario)

    def explain(self, order: str) -> Explanation:
        if order not in self._outcomes:
            remedy = suggestion(order, self._outcomes, "Name one of its orders.")
            raise InputError(f"The result has no order {quoted(order)}. {remedy}")
        outcome = self._outcomes[order]
        lots = list(lots_of(outcome.order))
        causes, slips = (
            self._why_late(outcome, lots) if outcome.status == "late" else (self._why_lost(lots), [])
        )
        telling = [slip for slip in slips if slip.kind == "event" and 2 * slip.amount >= outcome.lateness]
        main = max(telling or causes, key=lambda cause: cause.amount, default=None)
        return Explanation(
            order=order,
            status=outcome.status,
            due=outcome.due,
            arrives=outcome.arrives,
            lateness=outcome.lateness,
            summary=self._summary(outcome),
            main_cause=main.text if main else None,
            causes=tuple(causes),
            slips=tuple(slips),
            cost=self._dearness.cost(lots),
            extras=tuple(self._dearness.extras(lots)),
        )

    def _summary(self, outcome: OrderOutcome) -> str:
        name, due = outcome.order.order, show_time(outcome.due, self._scenario)
        if outcome.status in _ENDINGS or outcome.arrives is None:
            return f"{name}, due at {due}, {_ENDINGS[outcome.status]}."
        timing = f"{span(outcome.lateness, self._scenario)} late" if outcome.lateness else "on time"
        arrives = show_time(outcome.arrives, self._scenario)
        return f"{name} is {timing}: it is due at {due} and arrives at {arrives}."

    def _why_late(self, outcome: OrderOutcome, lots: list[str]) -> tuple[list[Cause], list[Cause]]:
        last = max(lots, key=lambda lot: self._audit.entries[lot].planned.arrives or 0.0)
        causes = [*self._lateness.causes(last, outcome.due), *self._lost_transports(last, outcome.arrives)]
        return causes, list(self._history.slips(last, outcome.due))

    def _why_lost(self, lots: list[str]) -> list[Cause]:
        root = next((lot for lot in lots if lot in self._audit.plan.undelivered), None)
        return [] if root is None else self._undelivered.causes(root)

    def _lost_transports(self, root: str, until: float | None) -> Iterator[Cause]:
        """Vehicles taken from the order's lanes. What that cost it in time shows in the other causes."""
        tables = self._audit.tables
        losses = [event for event in tables.events if event.event in _LOSSES and event.at <= (until or 0.0)]
        sites = self._sites(root) if losses else set()
        for event in losses:
            name = event.transport or ""
            if sites & self._origins(name):
                text = f"{name} {_LOSSES[event.event]} at {show_time(event.at, self._scenario)}."
                yield Cause("event", root, name, 0.0, text)

    def _sites(self, name: str) -> set[str]:
        job = self._audit.jobs[name]
        return set(self._audit.tables.makers[job.product]).union(*map(self._sites, job.children))

    def _origins(self, transport: str) -> set[str]:
        tables = self._audit.tables
        if transport in tables.fleets:
            return {tables.fleets[transport].site}
        if transport in tables.tours:
            return {tables.tours[transport].origin}
        terminals = [run.row.origin for run in runs_named(tables, transport)]
        feeding = {site for site in tables.owners for port in terminals if tables.roads.way(site, port)}
        return feeding | {row.origin for row in tables.couriers.get(transport, ())}
