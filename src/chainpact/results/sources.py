"""What the job rows of a result say about quantities and sources, and the material that follows."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..entity_models.domain.jobs import MADE, Job, explode
from ..entity_models.domain.material import Cover, Lot, Material, Source
from ..entity_models.domain.plan import Plan, PlannedJob
from ..entity_models.domain.scenario import Scenario


@dataclass(frozen=True, slots=True)
class SourceRow:
    """The further fields of a job that is not simply made in one piece. A lot names itself as its `lot`."""

    job: str
    site: str
    source: Source
    product: str | None = None
    quantity: float | None = None
    lot: str | None = None
    supplier: str | None = None
    available: float = 0.0
    lacking: float = 0.0
    portions: tuple[float, ...] = ()


def source_rows(plan: Plan, jobs: Mapping[str, Job]) -> dict[str, SourceRow]:
    """Only lots and the given `jobs` have their product and quantity."""
    material, found = plan.material, {}
    for row in plan.jobs if material else ():
        cover, job = material.covers.get(row.job, MADE), jobs.get(row.job)
        whole = material.covers.get(row.job.rpartition("/")[0], MADE)
        if lot := material.lots.get(row.job):
            found[row.job] = SourceRow(
                row.job, row.site, lot.source, lot.product, lot.quantity, row.job, lot.supplier
            )
        elif cover.source != "make" or whole.source in ("split", "transfer"):
            shared = material.lots.get(cover.lot or "")
            found[row.job] = SourceRow(
                job=row.job,
                site=row.site,
                source=cover.source,
                product=job.product if job else None,
                quantity=job.quantity if job else None,
                lot=cover.lot,
                supplier=shared.supplier if shared else cover.supplier,
                available=cover.available,
                lacking=cover.lacking,
                portions=cover.quantities,
            )
    return found


def material_of(rows: Iterable[SourceRow]) -> Material:
    covers, lots = {}, {}
    for row in rows:
        if row.lot == row.job:
            source = row.source if row.source == "purchase" else "make"
            lots[row.job] = Lot(row.site, row.product or "", row.quantity or 0.0, source, row.supplier)
        elif row.source != "make":
            supplier = row.supplier if row.source == "purchase" else None
            covers[row.job] = Cover(
                row.source, row.site, supplier, row.lot, row.available, row.portions, row.lacking
            )
    return Material(covers, lots)


def beyond(material: Material, known: Material) -> Material:
    """What the rows do not say, such as the source of a job that never began."""
    return Material(
        {job: cover for job, cover in material.covers.items() if known.covers.get(job) != cover},
        {name: lot for name, lot in material.lots.items() if known.lots.get(name) != lot},
    )


def legs(
    plan: Plan, jobs: Mapping[str, Job], sources: Mapping[str, SourceRow]
) -> dict[str, list[dict[str, Any]]]:
    """The transports that take each portion from its source to its customer or the job that needs it."""
    rows = {row.job: row for row in plan.jobs}
    return {
        name: list(_legs(jobs[name], jobs, rows))
        for name in sources.keys() & jobs.keys()
        if not jobs[name].is_lot and sources[name].source not in ("split", "transfer")
    }


def _legs(job: Job, jobs: Mapping[str, Job], rows: Mapping[str, PlannedJob]) -> Iterator[dict[str, Any]]:
    row, parent = rows.get(job.id), jobs.get(job.parent or "")
    if row and row.via is not None:
        if parent is None:
            place = job.order and job.order.customer
        else:
            place = rows[parent.id].site if parent.id in rows else parent.cover.site
        yield {"from": row.site, "to": place, "via": row.via, "departs": row.departs, "arrives": row.arrives}
    if parent and parent.cover.source in ("split", "transfer"):
        yield from _legs(parent, jobs, rows)


def with_stock_inferred(plan: Plan, scenario: Scenario, made: Collection[str] = ()) -> Plan:
    """A job without a source came from stock if it is done, without work, where such stock lies.

    The jobs that are `made` have their operations elsewhere.
    """
    stores = {(row.site, row.product) for row in scenario.stock}
    if not stores:
        return plan
    worked = {*made, *(step.job for step in plan.operations), *plan.material.lots}
    jobs = explode(scenario, plan.material)
    covers = {
        row.job: Cover("stock", row.site)
        for row in plan.jobs
        if row.job in jobs and jobs[row.job].cover == MADE and row.job not in worked
        if row.finish is not None and not row.outsourced and (row.site, jobs[row.job].product) in stores
    }
    return replace(plan, material=plan.material | Material(covers)) if covers else plan
