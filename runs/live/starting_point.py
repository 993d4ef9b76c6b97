"""Where a company stands when a round begins: from its workbook, its last round and its partners' notes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from ...agents.records import Commitments, FloorReport, Purchase, Sale
from ...entity_models.domain.checksum import is_unchanged
from ...entity_models.domain.company import CompanyScenario
from ...entity_models.domain.jobs import encode_name, lots_of
from ...entity_models.domain.scenario import Scenario
from ...protocols.channels.remote.notes import DeliveryNote
from ...results.json_form import plan_from_data
from .company_folder import Handover, StoredRound
from .own_result import arrival, order_name, sold_root
from .own_workbook import OwnWorkbook

_NOT_ADVANCED = (
    "The workbook has no schedule, so no work counts as begun since the last round. See `advance`."
)
_EARLY = "The order {} is gone from the workbook before its time, so {} is told that it has been delivered."
_NOT_COME = "{} has not delivered {}, so it is no longer counted as stock."
_NOT_COME_BUT_USED = "{} has not delivered {}, but the workbook has used it. Correct progress and join again."
_UNKNOWN = "{} has no record of the date for {}, so it is called off anew."


class StartingPoint:
    """`warnings` say where the workbook and the agreements disagree.

    The agreements are the stored ones. The company's own plan is that of a workbook which has moved on since.
    `delivered` has, by buyer, the references of the call-offs that it has not been told have come.
    """

    def __init__(
        self, workbook: Scenario, references: str, last: StoredRound | None, handover: Handover | None
    ) -> None:
        self._workbook, self._own, self._last = workbook, OwnWorkbook(workbook, references), last
        self._now, self._is_later = workbook.now, last is not None and workbook.now > last.now
        is_handed = handover is not None and handover.situation.now == self._now and not workbook.carries_on
        self._handover = handover if is_handed else None
        source = last or self._handover
        self._before = source.commitments if source else Commitments()
        self._has_new_plan = source is None or (self._is_later and workbook.carries_on)
        self.warnings: list[str] = []
        self.delivered = {buyer: list(each) for buyer, each in last.untold.items()} if last else {}
        if last and self._is_later:
            self._before = replace(self._before, sales=tuple(self._open_sales(last)))
        if self._is_later and not workbook.carries_on and self._has_own_work():
            self.warnings.append(_NOT_ADVANCED)

    @property
    def is_first(self) -> bool:
        return self._floor().situation.since is None

    @property
    def effort(self) -> float:
        return self._handover.effort if self._handover and self._last is None else 1.0

    @property
    def last_due(self) -> float | None:
        """None without orders."""
        scenario = self._floor().scenario
        dates = (scenario.period_end, *(row.due for row in scenario.orders))
        return max((date for date in dates if date is not None), default=None)

    @property
    def is_unchanged(self) -> bool:
        """Whether all its work has a plan, and the plan is the one that was agreed."""
        if self._last is None:
            return self._handover is not None and self._handover.is_unchanged
        if not self._workbook.schedule:
            return self._is_later and not self._has_own_work() and not self._workbook.past_events
        return is_unchanged(self._workbook, self._workbook.past_events) and not self._own.has_undelivered

    def note_to(self, buyer: str) -> DeliveryNote:
        sales = (sale for sale in self._before.sales if sale.buyer == buyer)
        dates = tuple((sale.call_off.reference or 0, sale.date) for sale in sales)
        return DeliveryNote(dates, tuple(self.delivered.get(buyer, ())))

    def after(self, notes: Mapping[str, DeliveryNote], period_end: float) -> tuple[FloorReport, Commitments]:
        """`notes` are by partner."""
        dates = {name: dict(note.open) for name, note in notes.items()}
        delivered = {(name, reference) for name, note in notes.items() for reference in note.delivered}
        come = {
            row.job
            for row in self._before.purchases
            if (row.supplier, row.reference) in delivered or self._had_come(row)
        }
        purchases = tuple(
            replace(row, is_frozen=self._is_frozen(row)) if self._last else row
            for row in self._before.purchases
            if self._is_kept(row, row.job in come, dates.get(row.supplier))
        )
        bought, before = [row.job for row in purchases], replace(self._before, purchases=purchases)
        floor = self._floor(bought)
        scenario = floor.scenario.model_copy(update={"period_end": period_end})
        receipts = {job: self._now for job in bought if job in come} | dict(floor.receipts)
        return FloorReport(scenario, floor.situation, receipts), (
            self._own.with_own_plan(before) if self._has_new_plan else before
        )

    def _floor(self, bought: Collection[str] = ()) -> FloorReport:
        own, handover, last = self._own.floor(bought), self._handover, self._last
        scenario, situation = own.scenario, own.situation
        if handover is not None:
            rows = {"pins": (*scenario.pins, *handover.pins), "progress": handover.progress}
            scenario = scenario.model_copy(update=rows)
            situation = replace(handover.situation, events=(*handover.situation.events, *situation.events))
        if last is not None and situation.since is None:
            situation = replace(situation, since=last.now)
        # A workbook that was advanced from a result has this setting.
        if last is not None and scenario.period_end is not None:
            scenario = self._restored(scenario, last)
        return FloorReport(scenario, situation, handover.receipts if handover else {})

    def _restored(self, scenario: CompanyScenario, last: StoredRound) -> CompanyScenario:
        """With the orders and the suppliers' trucks that a result leaves out."""
        listed = {row.order for row in scenario.orders}
        bought = {row.job for row in last.commitments.purchases if row.is_agreed}
        awarded = [row for row in last.awarded if row.order not in listed and bought & lots_of(row).keys()]
        lots = {job for row in awarded for job in lots_of(row)}
        orders = (*(row for row in scenario.orders if encode_name(row.order) not in lots), *awarded)
        tours = (
            row.model_copy(update={"available": last.trucks[row.tour]})
            if row.tour in last.trucks and not isinstance(row.available, str) and row.available > self._now
            else row
            for row in scenario.tours
        )
        return scenario.model_copy(update={"orders": orders, "tours": tuple(tours)})

    def _open_sales(self, last: StoredRound) -> Iterator[Sale]:
        """The others no longer stand in the workbook, and count as `delivered`."""
        arrivals = {row.job: row.arrives for row in plan_from_data(last.result).jobs}
        for sale in self._before.sales:
            name = order_name(sale.buyer, sale.call_off.reference)
            was_due = (planned := arrivals.get(encode_name(name))) is not None and planned <= self._now
            if sold_root(sale) in self._own.sold or not (was_due or self._workbook.carries_on):
                yield sale
                continue
            self.delivered.setdefault(sale.buyer, []).append(sale.call_off.reference or 0)
            if sale.is_agreed and not was_due:
                self.warnings.append(_EARLY.format(name, sale.buyer))

    def _has_own_work(self) -> bool:
        tops = {job for order in self._workbook.orders for job in lots_of(order)}
        tops.difference_update(row.job for row in self._before.purchases)
        return bool(tops) or any(sale.is_agreed for sale in self._before.sales)

    def _had_come(self, purchase: Purchase) -> bool:
        """By the last round."""
        is_past = purchase.expected is not None and purchase.expected <= self._now
        return self._last is not None and is_past and not purchase.is_agreed

    def _is_kept(self, purchase: Purchase, has_come: bool, dates: Mapping[int, float | None] | None) -> bool:
        """`dates` are its supplier's, if that is there. A part that was due by now is ordinary stock."""
        job, is_open = purchase.job, dates is not None and purchase.reference in dates
        was_due = purchase.date is not None and (arrival(purchase) or 0.0) <= self._now
        if self._is_later and was_due and job not in self._own.coming:
            if not (is_open and purchase.is_agreed):
                return False
            is_needed = job in self._own.in_store or not self._workbook.carries_on
            self.warnings.append(
                (_NOT_COME if is_needed else _NOT_COME_BUT_USED).format(purchase.supplier, job)
            )
            return is_needed
        if dates is None or has_come or not purchase.is_agreed:
            return True
        if is_open and dates[purchase.reference] == purchase.date:
            return True
        self.warnings.append(_UNKNOWN.format(purchase.supplier, job))
        return False

    def _is_frozen(self, purchase: Purchase) -> bool:
        return purchase.date is not None and self._now <= purchase.date < self._now + self._workbook.frozen
