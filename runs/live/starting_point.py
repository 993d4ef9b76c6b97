"""Where a company stands when a round begins: from its workbook, its last round and its partners' notes."""

from collections.abc import Mapping
from dataclasses import replace

from ...agents.records import Commitments, FloorReport, Purchase
from ...entity_models.domain.company import CompanyScenario
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.state import stated_situation
from ...protocols.channels.remote.notes import DeliveryNote
from .company_folder import Handover, StoredRound


class StartingPoint:
    """`last_due` is None without orders. `warnings` say where a partner's note contradicts the company."""

    def __init__(
        self, workbook: Scenario, references: str, last: StoredRound | None, handover: Handover | None
    ) -> None:
        own = workbook.model_copy(update={"events": (), "perturbations": (), "horizon": None})
        self.is_first, self.is_unchanged = last is None, False
        self.last_due = own.last_due if own.orders or own.period_end is not None else None
        self.warnings: list[str] = []
        scenario = CompanyScenario.model_construct(key=references, **dict(own))
        if handover is not None and handover.situation.now == own.now:
            stated = {"pins": (*own.pins, *handover.pins), "progress": handover.progress}
            floor = FloorReport(scenario.model_copy(update=stated), handover.situation, handover.receipts)
            before = handover.commitments
        else:
            floor = FloorReport(scenario, stated_situation(own))
            before = Commitments(plan=Plan(material=floor.situation.started.material))
        if last is not None:
            floor, before = (
                replace(floor, situation=replace(floor.situation, since=last.now)),
                last.commitments,
            )
        self._floor, self._before = floor, before

    def note_to(self, buyer: str) -> DeliveryNote:
        sales = (sale for sale in self._before.sales if sale.buyer == buyer)
        return DeliveryNote(tuple((sale.call_off.reference or 0, sale.date) for sale in sales), ())

    def after(self, notes: Mapping[str, DeliveryNote], period_end: float) -> tuple[FloorReport, Commitments]:
        """`notes` are by supplier."""
        known = {name: dict(note.open) for name, note in notes.items()}
        purchases = tuple(row for row in self._before.purchases if self._stands(row, known.get(row.supplier)))
        scenario = self._floor.scenario.model_copy(update={"period_end": period_end})
        return replace(self._floor, scenario=scenario), replace(self._before, purchases=purchases)

    def _stands(self, purchase: Purchase, known: Mapping[int, float | None] | None) -> bool:
        if known is None or not purchase.is_agreed:
            return True
        if purchase.reference in known and known[purchase.reference] == purchase.date:
            return True
        self.warnings.append(
            f"{purchase.supplier} has no record of the date for {purchase.job}, so it was called off anew."
        )
        return False
