"""Puts together the explanation of an order."""

from collections.abc import Iterator
from dataclasses import replace

from ...entity_models.domain.jobs import lots_of
from ...entity_models.verify import as_planned, audited
from ...entity_models.verify.services import runs_named
from ...errors import InputError, quoted, suggestion
from ...io.clock import show_roughly
from ...results.json_form import with_orders
from ...results.orders import OrderOutcome, order_outcomes
from ...results.result import Result
from .causes import MOST_MAIN_CAUSES, Cause, Explanation, span
from .dearness import Dearness
from .history import History
from .lateness import Lateness
from .main_causes import MainCauses
from .obstacles import Obstacles
from .retiming import Lanes, OrderTree, Surroundings
from .undelivered import Undelivered
from .wording import Wording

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
        obstacles = Obstacles(self._audit)
        self._lateness, self._dearness = Lateness(self._audit, obstacles), Dearness(self._audit)
        self._around = Surroundings(self._audit, obstacles, result.agreements)
        self._lanes = Lanes(self._around)
        self._undelivered = Undelivered(self._audit)
        self._history = History(result, self._scenario)

    def explain(self, order: str) -> Explanation:
        if order not in self._outcomes:
            remedy = suggestion(order, self._outcomes, "Name one of its orders.")
            raise InputError(f"The result has no order {quoted(order)}. {remedy}")
        outcome = self._outcomes[order]
        lots = list(lots_of(outcome.order))
        lost = self._why_lost(lots)
        explanation = Explanation(
            order=order,
            status=outcome.status,
            due=outcome.due,
            arrives=outcome.arrives,
            lateness=outcome.lateness,
            summary=self._summary(outcome),
            main_cause=lost[0].text if lost else None,
            causes=tuple(lost),
            slips=(),
            cost=self._dearness.cost(lots),
            extras=tuple(self._dearness.extras(lots)),
            main_causes=tuple(lost[:MOST_MAIN_CAUSES]),
        )
        return self._with_lateness(explanation, outcome, lots) if outcome.status == "late" else explanation

    def _summary(self, outcome: OrderOutcome) -> str:
        name, due = outcome.order.order, show_roughly(outcome.due, self._scenario)
        if outcome.status in _ENDINGS or outcome.arrives is None:
            return f"{name}, due at {due}, {_ENDINGS[outcome.status]}."
        timing = f"{span(outcome.lateness, self._scenario)} late" if outcome.lateness else "on time"
        arrives = show_roughly(outcome.arrives, self._scenario)
        return f"{name} is {timing}: it is due at {due} and arrives at {arrives}."

    def _with_lateness(self, explanation: Explanation, outcome: OrderOutcome, lots: list[str]) -> Explanation:
        last = max(lots, key=lambda lot: self._audit.entries[lot].planned.arrives or 0.0)
        tree = OrderTree(self._around, self._lanes, lots, self._history.first_round(outcome.order.placed))
        soonest = {step.entry.id: step.soonest.end for step in tree.steps}
        account = self._lateness.causes(last, outcome.due, soonest)
        slips = list(self._history.slips(last, explanation.order, outcome.due))
        main = MainCauses(tree, Wording(self._around, tree, outcome, account), account, slips)
        main_causes = tuple(main.causes())
        return replace(
            explanation,
            main_cause=main_causes[0].text,
            main_causes=main_causes,
            remedy=main.remedy(),
            causes=(*account, *self._lost_transports(last, outcome.arrives)),
            slips=tuple(slip.cause for slip in slips),
        )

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
                text = f"{name} {_LOSSES[event.event]} at {show_roughly(event.at, self._scenario)}."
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
