"""The cost of waiting goods, and the early-delivery term that moves part of it to the supplier."""

import math
from collections.abc import Collection

from ..domain.plan import Agreement
from .audit import Audit, Entry


def charge_holding(audit: Audit) -> None:
    for entry in audit.entries.values():
        planned, stop = entry.planned, audit.stopped_at(entry.job.root)
        if planned.finish is not None:
            amount = _holding(audit, entry, entry.site, planned.finish, planned.departs, stop)
            audit.charge("holding", entry.site, entry.id, amount)
        if entry.job.parent is not None and planned.arrives is not None and entry.destination is not None:
            parent = audit.entries.get(entry.job.parent)
            used = parent.planned.finish if parent else None
            amount = _holding(audit, entry, entry.destination, planned.arrives, used, stop)
            audit.charge("holding", entry.destination, entry.id, amount)


def charge_early_delivery(audit: Audit, agreements: Collection[Agreement]) -> None:
    for job, date in {agreement.job: agreement.date for agreement in agreements}.items():
        entry = audit.entries.get(job)
        if entry and entry.job.parent and entry.destination and entry.planned.arrives is not None:
            stop = audit.stopped_at(entry.job.root)
            amount = _holding(audit, entry, entry.destination, entry.planned.arrives, date, stop)
            audit.transfer(entry.site, entry.destination, amount)


def _holding(audit: Audit, entry: Entry, site: str, since: float, until: float | None, stop: float) -> float:
    end = stop if until is None else min(until, stop)
    if not math.isfinite(end) or end <= since:
        return 0.0
    return audit.tables.holding_rate(site, entry.job.product) * entry.job.quantity * (end - since)
