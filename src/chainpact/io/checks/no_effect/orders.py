"""Orders, and what is stated about their jobs."""

from ....entity_models.domain.demand import Order
from ....entity_models.domain.scenario import Scenario
from .reasons import Findings, Reason, Time
from .settings import riskless


def order_findings(scenario: Scenario) -> Findings:
    no_risk = riskless(scenario)
    # One lot size for a whole list is ordinary, although some orders have no use for it.
    any_split = any(row.lot_size is not None and row.lot_size < row.quantity for row in scenario.orders)
    for row in scenario.orders:
        if row.beta is not None and no_risk:
            yield row, Reason(no_risk, column="beta")
        if row.lot_size is not None and not any_split:
            yield row, Reason("it is no smaller than the quantity of {}.", row.quantity, column="lot_size")
        if _expects_not_to_be_early(row, scenario.now) and not row.early_cost and not row.early_fee:
            wording = (
                "being early costs nothing. Give an early_cost or early_fee, or for a hard limit use opens."
            )
            yield row, Reason(wording, column="early_before")


def _expects_not_to_be_early(row: Order, now: float) -> bool:
    return row.early_before is not None and row.early_before > max(now, row.release, row.opens or now)


def statement_findings(scenario: Scenario) -> Findings:
    finished: dict[str, float] = {}
    for row in scenario.progress:
        if (
            row.outsourced
            and row.finish is not None
            and finished.setdefault(row.job, row.finish) != row.finish
        ):
            wording = "another row finishes {} at {}. Give one time."
            yield row, Reason(wording, row.job, Time(finished[row.job]), column="finish")
    begun = {row.job for row in scenario.progress}
    gone = {row.job for row in scenario.progress if row.via}
    worked = {(row.job, row.stage, row.machine) for row in scenario.progress}
    seen = set()
    for pin in scenario.pins:
        is_settled = pin.machine is None or (
            pin.stage is not None and (pin.job, pin.stage, pin.machine) in worked
        )
        is_settled = is_settled and (pin.start is None or pin.start < scenario.now)
        if pin.job in gone or (pin.job in begun and is_settled and not pin.transport):
            yield pin, Reason("the progress of {} has settled this already.", pin.job)
        if pin in seen:
            yield pin, Reason("another row pins {} in the same way.", pin.job)
        seen.add(pin)
