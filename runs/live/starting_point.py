"""Where a company stands when a round begins: from its workbook, its last round and its partners' notes."""

from collections.abc import Iterator, Mapping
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
    """`last_due` is None without orders. `warnings` say where the workbook and the agreements disagree.

    The agreements are the stored ones. The company's own plan is that of a workbook which has moved on since.
    """

    def __init__(
        self, workbook: Scenario, references: str, last: StoredRound | None, handover: Handover | None
    ) -> None:
        self._workbook, self._own, self._last = workbook, OwnWorkbook(workbook, references), last
        self._now, self._is_later = workbook.now, last is not None and workbook.now > last.now
        is_handed = handover is not None and handover.situation.now == self._now and not workbook.carries_on
        self._handover = handover if is_handed else None
        self._before = last.commitments if last else self._handover.commitments if self._handover else None
        self._arrivals = {row.job: row.arrives for row in plan_from_data(last.result).jobs} if last else {}
        self.warnings: list[str] = []
        self._delivered = dict(self._deliveries()) if self._is_later else {}
        if self._is_later and not workbook.carries_on and self._has_own_work():
            self.warnings.append(_NOT_ADVANCED)

    @property
    def is_first(self) -> bool:
        return self._floor(()).situation.since is None

    @property
    def effort(self) -> float:
        return self._handover.effort if self._handover and self._last is None else 1.0

    @property
    def last_due(self) -> float | None:
        scenario = self._floor(()).scenario
        return max(
            [row.due for row in scenario.orders] + [*filter(None, [scenario.period_end])], default=None
        )

    @property
    def is_unchanged(self) -> bool:
        """Whether all its work has a plan, and the plan is the one that was agreed."""
        if self._last is None:
            return self._handover is not None and self._handover.is_unchanged
        if not self._workbook.schedule:
            return self._is_later and not self._has_own_work() and not self._workbook.past_events
        return is_unchanged(self._workbook, self._workbook.past_events) and not self._own.has_undelivered

    def note_to(self, buyer: str) -> DeliveryNote:
        sales = ((sale.call_off.reference or 0, sale) for sale in self._sales() if sale.buyer == buyer)
        delivered = (
            (sale.call_off.reference or 0, at) for sale, at in self._delivered.items() if sale.buyer == buyer
        )
        return DeliveryNote(tuple((reference, sale.date) for reference, sale in sales), tuple(delivered))

    def after(self, notes: Mapping[str, DeliveryNote], period_end: float) -> tuple[FloorReport, Commitments]:
        """`notes` are by partner."""
        before, open_dates = (
            self._before or Commitments(),
            {name: dict(note.open) for name, note in notes.items()},
        )
        delivered = {
            (name, reference): at for name, note in notes.items() for reference, at in note.delivered
        }
        purchases: list[Purchase] = []
        receipts: dict[str, float] = {}
        for row in before.purchases:
            came = delivered.get((row.supplier, row.reference))
            if came is None and not row.is_agreed and row.expected is not None and row.expected <= self._now:
                came = row.expected
            if self._is_kept(row, came, open_dates.get(row.supplier)):
                purchases.append(replace(row, is_frozen=self._is_frozen(row)) if self._last else row)
                receipts |= {} if came is None else {row.job: came}
        bought = [row.job for row in purchases]
        floor = self._floor(bought)
        if self._before is None or (self._is_later and self._workbook.carries_on):
            before = replace(
                self._own.commitments(bought),
                trucks=before.trucks,
                shared_loads=before.shared_loads,
                unclaimed=before.unclaimed,
            )
        scenario = floor.scenario.model_copy(update={"period_end": period_end})
        floor = replace(floor, scenario=scenario, receipts={**receipts, **floor.receipts})
        return floor, replace(before, purchases=tuple(purchases), sales=tuple(self._sales()))

    def _floor(self, bought: list[str] | tuple[()]) -> FloorReport:
        floor, handover, last = self._own.floor(bought), self._handover, self._last
        if handover is not None:
            scenario, events = floor.scenario, (*handover.situation.events, *floor.situation.events)
            rows = {"pins": (*scenario.pins, *handover.pins), "progress": handover.progress}
            floor = FloorReport(
                scenario.model_copy(update=rows),
                replace(handover.situation, events=events),
                handover.receipts,
            )
        if last is None:
            return floor
        since = last.now if floor.situation.since is None else floor.situation.since
        return FloorReport(
            self._restored(floor.scenario, last), replace(floor.situation, since=since), floor.receipts
        )

    def _restored(self, scenario: CompanyScenario, last: StoredRound) -> CompanyScenario:
        """With what a result leaves out. Only a workbook that comes from one has a `period_end` for sure."""
        if scenario.period_end is None:
            return scenario
        names, open_jobs = (
            {row.order for row in scenario.orders},
            {row.job for row in last.commitments.purchases if row.is_agreed},
        )
        awarded = [
            row for row in last.awarded if row.order not in names and not open_jobs.isdisjoint(lots_of(row))
        ]
        tours = (
            row.model_copy(update={"available": last.trucks[row.tour]})
            if row.tour in last.trucks and not isinstance(row.available, str) and row.available > self._now
            else row
            for row in scenario.tours
        )
        return scenario.model_copy(update={"orders": (*scenario.orders, *awarded), "tours": tuple(tours)})

    def _sales(self) -> Iterator[Sale]:
        return (sale for sale in (self._before.sales if self._before else ()) if sale not in self._delivered)

    def _deliveries(self) -> Iterator[tuple[Sale, float]]:
        """A call-off that no longer stands in the workbook has been delivered, and when."""
        for sale in self._before.sales if self._before else ():
            name = order_name(sale.buyer, sale.call_off.reference or 0)
            planned = self._arrivals.get(encode_name(name))
            if sold_root(sale) in self._own.sold:
                continue
            if planned is not None and planned <= self._now:
                yield sale, planned
            elif self._workbook.carries_on:
                self.warnings += [_EARLY.format(name, sale.buyer)] if sale.is_agreed else []
                yield sale, self._now

    def _has_own_work(self) -> bool:
        bought = {row.job for row in self._before.purchases} if self._before else set()
        tops = {job for order in self._workbook.orders for job in lots_of(order)}
        return bool(tops - bought or any(sale.is_agreed for sale in self._sales()))

    def _is_kept(
        self, purchase: Purchase, came: float | None, open_dates: Mapping[int, float | None] | None
    ) -> bool:
        """`open_dates` are its supplier's, if that is there. A part that has come is stock like any other."""
        job, due, words = purchase.job, arrival(purchase), (purchase.supplier, purchase.job)
        is_open = open_dates is not None and purchase.reference in open_dates
        if (
            self._is_later
            and purchase.date is not None
            and (due or 0.0) <= self._now
            and job not in self._own.coming
        ):
            is_overdue = is_open and purchase.is_agreed
            is_needed = job in self._own.in_store or not self._workbook.carries_on
            self.warnings += (
                [(_NOT_COME if is_needed else _NOT_COME_BUT_USED).format(*words)] if is_overdue else []
            )
            return is_overdue and is_needed
        if open_dates is None or came is not None or not purchase.is_agreed:
            return True
        if is_open and open_dates[purchase.reference] == purchase.date:
            return True
        self.warnings.append(_UNKNOWN.format(*words))
        return False

    def _is_frozen(self, purchase: Purchase) -> bool:
        return purchase.date is not None and self._now <= purchase.date < self._now + self._workbook.frozen
