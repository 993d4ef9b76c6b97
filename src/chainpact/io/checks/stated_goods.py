"""Whether the portions, runs for stock and warehouses that `progress` names fit the orders."""

import math
from collections.abc import Mapping, Sequence

from ...entity_models.domain.demand import Pin, Progress
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.production import LotSizing
from ...entity_models.domain.tolerance import LOAD_SLACK
from ...entity_models.problem.stated_material import is_work
from ...errors import quoted
from .inspection import Inspection

_Statements = Mapping[str, Sequence[Progress | Pin]]


def remedy_for_unknown(row: Progress | Pin) -> str:
    if isinstance(row, Progress) and row.product is not None and "/#" not in row.job:
        return "A lot needs a name without /, a quantity, and the one site that makes or buys its product."
    if isinstance(row, Progress) and "/#" in row.job:
        return "Number a job's portions from 1, give each a quantity, and give the job itself no row."
    return "Name an order, or a part of one like O1/frame."


def check_stated_goods(inspection: Inspection, jobs: Mapping[str, Job], statements: _Statements) -> None:
    for name, rows in statements.items():
        job = jobs[name]
        for row in rows:
            if isinstance(row, Progress):
                _check_row(inspection, job, row)
            elif job.is_lot or job.cover.source in ("split", "transfer"):
                message = f"progress has put {quoted(name)} into a run, portions or a warehouse."
                inspection.fault(row, "job", f"{message} Remove the pin.")
        facts = [row for row in rows if isinstance(row, Progress)]
        if job.cover.source == "make" and facts and all(map(_is_only_a_trip, facts)):
            message = f"{quoted(name)} has left, and its parts have rows, but its own work has none. Add one."
            inspection.fault(facts[0], "start", message)
    for job in jobs.values():
        if job.cover.source == "split" and job.children[0] in statements:
            _check_portions(inspection, job, statements[job.children[0]][0])


def check_places_are_known(inspection: Inspection, jobs: Mapping[str, Job], statements: _Statements) -> None:
    for job in jobs.values():
        if job.cover.source != "make" and job.cover.site is None:
            row = next(rows[0] for name, rows in statements.items() if f"{name}/".startswith(f"{job.id}/"))
            remedy = {
                "stock": "Name the site that it left.",
                "purchase": "Name the site and the supplier of its row in purchasing.",
                "split": "Give the job that it goes into a row with its site, or remove this row.",
            }.get(job.cover.source, "Name a transport that goes to one warehouse only, or remove this row.")
            inspection.fault(row, "site", f"it is not clear where {quoted(job.id)} is. {remedy}")


def check_lots_fit(inspection: Inspection, jobs: Mapping[str, Job], statements: _Statements) -> None:
    """A job is not split if it, or a part of it, has a statement. So one lot must hold it."""
    sizes = {(row.site, row.product): row for row in inspection.scenario.lots if row.max_lot is not None}
    outside = {(row.site, row.product) for row in inspection.scenario.outsourcing}
    for name, rows in statements.items() if sizes else ():
        job: Job | None = jobs[name]
        while job is not None:
            own, product = statements.get(job.id, ()), job.product
            named = {row.site for row in own if row.site}
            sites = [site for site in inspection.makers.get(product, ()) if not named or site in named]
            is_open = job.cover.source == "make" and not any(isinstance(row, Progress) for row in own)
            needs_machine = any(row.machine for row in own)
            is_made = job.id != name or needs_machine or not _is_ready_made(inspection, job, named)
            fits = (
                ((site, product) in outside and not needs_machine) or _holds(sizes.get((site, product)), job)
                for site in sites
            )
            if sites and is_open and is_made and not any(fits):
                message = (
                    f"this keeps {quoted(job.id)} in one piece, but no lot holds {job.quantity:g} units."
                )
                remedy = "Give its order a lot_size, or state portions like O1/#1, or remove this row."
                inspection.fault(rows[0], "job", f"{message} {remedy}")
                break
            job = jobs.get(job.parent or "")


def _is_ready_made(inspection: Inspection, job: Job, sites: set[str]) -> bool:
    stocked = (
        site for site, units in inspection.stocks.get(job.product, {}).items() if units >= job.quantity
    )
    return any(not sites or site in sites for site in (*stocked, *inspection.purchasers.get(job.product, ())))


def _holds(row: LotSizing | None, job: Job) -> bool:
    if row is None or row.max_lot is None:
        return True
    least = (
        math.ceil(job.quantity / row.multiple - LOAD_SLACK) * row.multiple if row.multiple else job.quantity
    )
    return least <= row.max_lot + LOAD_SLACK


def _is_only_a_trip(row: Progress) -> bool:
    return row.via is not None and not (is_work(row) or row.outsourced or row.machine or row.stage)


def _check_row(inspection: Inspection, job: Job, row: Progress) -> None:
    name = quoted(job.id)
    if row.product not in (None, job.product):
        inspection.fault(row, "product", f"{name} is {quoted(job.product)}. Leave this blank.")
    if row.quantity is not None and not math.isclose(row.quantity, job.quantity):
        portion, remedy = quoted(f"{job.id}/#1"), "To change an order that has begun, add a quantity_change."
        message = f"{name} has {job.quantity:g} units, not {row.quantity:g}."
        inspection.fault(
            row, "quantity", f"{message} Leave this blank, or name a portion, like {portion}. {remedy}"
        )
    if job.is_lot and row.via is not None:
        inspection.fault(
            row, "via", f"{name} is a lot or a run for stock. Give what has left a row of its own order."
        )
    elif (
        job.is_lot
        and row.outsourced
        and any((r.site, r.product) == (job.cover.site, job.product) for r in inspection.scenario.lots)
    ):
        inspection.fault(row, "outsourced", f"{name} is a run for stock, on machines. Leave this blank.")
    if row.source is not None and (row.source != job.cover.source or row.outsourced or row.machine):
        inspection.fault(
            row, "source", f"this or another row says that {name} was made. Leave one of them blank."
        )
    if job.cover.source == "transfer" and (is_work(row) or row.outsourced):
        message = f"{name} only passes through a warehouse. Give its work to {quoted(job.children[0])}."
        inspection.fault(row, "job", message)


def _check_portions(inspection: Inspection, job: Job, row: Progress | Pin) -> None:
    sizes = job.cover.quantities
    if not math.isclose(stated := math.fsum(sizes), job.quantity):
        message = f"the portions of {quoted(job.id)} add up to {stated:g}, but it has {job.quantity:g} units."
        inspection.fault(row, "quantity", f"{message} Lower them.")
    elif job.quantity % 1 == 0 and any(size % 1 for size in sizes):
        inspection.fault(row, "quantity", f"{quoted(job.id)} has a whole quantity. Give whole portions.")
