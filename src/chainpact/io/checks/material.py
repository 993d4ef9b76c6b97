"""Lots, purchases, the stages of components, and whether stock lasts for what nobody makes or buys."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ...entity_models.domain.jobs import Job
from ...entity_models.domain.production import LotSizing
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...errors import quoted
from .. import limits
from .inspection import MAKING_TABLES, Inspection


def check_material(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    wanted: dict[str, float] = defaultdict(float)
    for job in jobs.values() if inspection.scenario.lots else ():
        wanted[job.product] += job.quantity
    for row in inspection.intact(inspection.scenario.lots):
        _check_lot(inspection, row, wanted[row.product])
    if inspection.sound("operations"):
        _check_stages(inspection)
    if not inspection.has_faults and inspection.sound(*MAKING_TABLES):
        _check_stock_lasts(inspection, jobs)


def _check_lot(inspection: Inspection, row: LotSizing, wanted: float) -> None:
    if row.max_lot is None:
        return
    multiple, most = row.multiple, limits.LOTS_PER_ORDER
    if row.min_lot > row.max_lot:
        inspection.fault(
            row, "min_lot", f"{row.min_lot:g} is above the max_lot of {row.max_lot:g}. Lower it."
        )
    elif (
        multiple
        and max(1, math.ceil(row.min_lot / multiple - LOAD_SLACK)) > row.max_lot / multiple + LOAD_SLACK
    ):
        message = f"no multiple of {multiple:g} lies between {row.min_lot:g} and {row.max_lot:g}."
        inspection.fault(row, "multiple", f"{message} Widen min_lot and max_lot.")
    elif wanted > most * row.max_lot:
        message = (
            f"{row.max_lot:g} makes more than {most:,} lots of the {wanted:g} ordered, which is the limit."
        )
        inspection.fault(row, "max_lot", f"{message} Use larger lots.")


def _check_stages(inspection: Inspection) -> None:
    last: dict[str, int] = {}
    for operation in inspection.scenario.operations:
        last[operation.product] = max(operation.stage, last.get(operation.product, 0))
    for row in inspection.scenario.components:
        if row.stage is not None and row.stage > last.get(row.product, row.stage):
            message = f"{quoted(row.product)} has no stage {row.stage}: its last is {last[row.product]}."
            inspection.fault(row, "stage", f"{message} Name one of its stages.")


def _check_stock_lasts(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    """Nets the orders that must be served against all stock, wherever it lies."""
    scenario = inspection.scenario
    begun = {jobs[row.job].root for row in scenario.progress if row.job in jobs}
    needed: dict[str, float] = defaultdict(float)
    for job in jobs.values() if scenario.stock else ():
        if job.order and job.order.unserved_cost is None and job.id not in begun:
            needed[job.product] += job.quantity
    last_rows = {row.product: row for row in scenario.stock}
    bought = {*inspection.purchasers, *inspection.called_off}
    for product in reversed(inspection.parts_first):
        stock = sum(inspection.stocks.get(product, {}).values())
        lacking = needed[product] - stock
        if lacking <= LOAD_SLACK * max(1.0, stock) or product in bought:
            continue
        if product in inspection.makers:
            for row in inspection.parts.get(product, ()):
                needed[row.component] += lacking * row.quantity
        else:
            inspection.fault(
                last_rows[product],
                "quantity",
                f"no site makes or buys {quoted(product)}, and its stock runs out: {stock:g} for "
                f"{needed[product]:g}. Add stock, purchasing, operations or outsourcing.",
            )
