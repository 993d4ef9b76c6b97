"""The cost of waiting goods, and the early-delivery term that moves part of it to the supplier."""

import math
from collections.abc import Collection

from ..domain.jobs import Job
from ..domain.plan import Agreement
from .audit import Audit, Entry
from .corrections import FreeStorage


def charge_holding(audit: Audit) -> None:
    """A lot is held as the jobs that take from it and as stock, and a split job as its portions."""
    if not audit.scenario.holding:
        return
    for entry in audit.entries.values():
        job, planned = entry.job, entry.planned
        if job.is_lot or job.cover.source == "split" or planned.finish is None:
            continue
        lot = audit.entries.get(job.cover.lot or "") if job.cover.source == "lot" else None
        since = planned.finish if lot is None or lot.planned.finish is None else lot.planned.finish
        leaves = _end(audit, job, planned.departs, planned.finish)
        audit.charge("holding", entry.site, job.id, _holding(audit, job, entry.site, since, leaves))
        if planned.arrives is not None and entry.destination is not None:
            _charge_until_used(audit, job, entry.destination, planned.arrives)
    for name, (site, moment) in audit.taken_for_facts.items():
        if name not in audit.entries:
            _charge_until_used(audit, audit.jobs[name], site, moment)


def _charge_until_used(audit: Audit, job: Job, site: str, arrives: float) -> None:
    parent = audit.whole(job).parent
    if parent is not None and site in audit.tables.owners:
        used = audit.entries[parent].planned.finish if parent in audit.entries else None
        audit.charge(
            "holding", site, job.id, _holding(audit, job, site, arrives, _end(audit, job, used, arrives))
        )


def charge_early_delivery(audit: Audit, agreements: Collection[Agreement]) -> None:
    for name, date in {agreement.job: agreement.date for agreement in agreements}.items():
        job = audit.jobs.get(name)
        for portion in audit.portions(job) if job and audit.whole(job).parent else ():
            if entry := audit.entries.get(portion.id):
                _charge_supplier(audit, entry, date)


def _charge_supplier(audit: Audit, entry: Entry, date: float) -> None:
    site, arrives = entry.destination, entry.planned.arrives
    if site in audit.tables.owners and site is not None and arrives is not None:
        until = min(date, audit.stopped_at(entry.job))
        audit.transfer(entry.site, site, _holding(audit, entry.job, site, arrives, until))


def _end(audit: Audit, job: Job, gone: float | None, there: float) -> float:
    """Goods that are never `gone` wait for their job until it stops, and are held as stock from then on."""
    if gone is None:
        return max(audit.stopped_at(job), there)
    return min(gone, audit.stopped_at(job)) if isinstance(audit.scenario, FreeStorage) else gone


def _holding(audit: Audit, job: Job, site: str, since: float, end: float) -> float:
    if not math.isfinite(end) or end <= since:
        return 0.0
    return audit.tables.holding_rate(site, job.product) * job.quantity * (end - since)
