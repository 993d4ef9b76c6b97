"""The stock at each site: nothing is taken twice or before it is there, and all of it is held.

Goods are taken in the order in which they came, whichever the plan had in mind.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..domain.jobs import Job
from .audit import Audit, Entry
from .corrections import FreeStorage
from .tolerance import lighter, show

_Store = tuple[str, str]


@dataclass(slots=True)
class _Receipt:
    """`job` left the goods over, if one did."""

    at: float
    quantity: float
    job: str | None = None


class _Issue(NamedTuple):
    """Goods that are wanted `at` one time pay for the store `until` they are taken. A fact needs no stock."""

    at: float
    until: float
    job: Job
    is_fact: bool


def check_stock(audit: Audit) -> None:
    receipts: dict[_Store, list[_Receipt]] = defaultdict(list)
    issues: dict[_Store, list[_Issue]] = defaultdict(list)
    for row in audit.scenario.stock:
        available = row.available
        for event in audit.tables.events_of("supply_delay", row.product, row.site):
            available += (event.duration or 0.0) if available > max(event.at, audit.scenario.now) else 0.0
        receipts[row.site, row.product].append(_Receipt(available, row.quantity))
    for store, receipt in (*_surplus(audit), *_freed(audit)):
        receipts[store].append(receipt)
    for store, issue in _issues(audit):
        issues[store].append(issue)
    last_due = audit.scenario.last_due if receipts else 0.0
    for store in dict.fromkeys((*receipts, *issues)):
        left = deque(sorted(receipts[store], key=lambda receipt: receipt.at))
        for issue in sorted(issues[store], key=lambda issue: (not issue.is_fact, issue.at)):
            _take(audit, store, issue, left)
        for receipt in left:
            _charge(audit, store, receipt.job, receipt.quantity * (last_due - receipt.at))


def _take(audit: Audit, store: _Store, issue: _Issue, left: deque[_Receipt]) -> None:
    job, lacking = issue.job, issue.job.quantity
    while left and lacking > 0 and _is_there(audit, left[0], issue):
        units = min(lacking, left[0].quantity)
        _charge(audit, store, job.id, units * (issue.until - left[0].at))
        lacking, left[0].quantity = lacking - units, left[0].quantity - units
        if left[0].quantity <= 0:
            left.popleft()
    if lighter(job.quantity - lacking, job.quantity) and not issue.is_fact:
        audit.reject(
            "stock",
            f"{job.id} takes {show(job.quantity)} of {job.product} at {store[0]} at {show(issue.at)}, "
            f"when {show(job.quantity - lacking)} are there",
        )


def _is_there(audit: Audit, receipt: _Receipt, issue: _Issue) -> bool:
    if not issue.is_fact:
        return not audit.times.less(issue.at, receipt.at)
    # What is there from now on has been counted after all that has happened.
    is_count = receipt.job is None and not audit.times.less(receipt.at, audit.scenario.now)
    return receipt.at <= 0 or not (is_count or audit.times.less(issue.at, receipt.at))


def _charge(audit: Audit, store: _Store, job: str | None, unit_time: float) -> None:
    if unit_time > 0 and store[0] in audit.tables.owners and not isinstance(audit.scenario, FreeStorage):
        audit.charge("holding", store[0], job, audit.tables.holding_rate(*store) * unit_time)


def _issues(audit: Audit) -> Iterator[tuple[_Store, _Issue]]:
    for name, (site, moment) in audit.taken_for_facts.items():
        job, entry = audit.jobs[name], audit.entries.get(name)
        taken = moment if entry is None or entry.planned.finish is None else entry.planned.finish
        yield (site, job.product), _Issue(moment, min(taken, moment), job, is_fact=True)
    for entry in audit.entries.values():
        job, finish = entry.job, entry.planned.finish
        if job.cover.source == "stock" and finish is not None and job.id not in audit.taken_for_facts:
            yield (entry.site, job.product), _Issue(finish, finish, job, is_fact=False)


def _surplus(audit: Audit) -> Iterator[tuple[_Store, _Receipt]]:
    """What nobody takes from a lot, the share of a cancelled order included if it had all its parts."""
    for lot in audit.lots:
        entry = audit.entries.get(lot.id)
        if entry is None or entry.planned.finish is None:
            continue
        takers = [audit.entries[job.id] for job in audit.takers.get(lot.id, ()) if job.id in audit.entries]
        taken = math.fsum(each.job.quantity for each in takers if each.planned.finish is not None)
        forgone = {part.rpartition("/")[0] for part in lot.children if audit.is_forgone(audit.jobs[part])}
        taken += math.fsum(audit.jobs[name].quantity for name in forgone)
        if lighter(taken, lot.quantity):
            yield (entry.site, lot.product), _Receipt(entry.planned.finish, lot.quantity - taken, lot.id)


def _freed(audit: Audit) -> Iterator[tuple[_Store, _Receipt]]:
    """What an order that has stopped leaves behind, where it lies or arrives."""
    for entry in audit.entries.values() if audit.has_stops else ():
        job, planned, stop = entry.job, entry.planned, audit.stopped_at(entry.job)
        if stop == math.inf or planned.finish is None or job.is_lot or job.cover.source == "split":
            continue
        if planned.arrives is None:
            yield (entry.site, job.product), _Receipt(max(planned.finish, stop), job.quantity, job.id)
        elif entry.destination and job.id not in audit.spoiled and not _is_used(audit, entry, stop):
            yield (entry.destination, job.product), _Receipt(max(planned.arrives, stop), job.quantity, job.id)


def _is_used(audit: Audit, entry: Entry, stop: float) -> bool:
    whole = audit.whole(entry.job)
    if whole.parent is None:
        return audit.times.less(entry.planned.arrives or 0.0, stop)
    parent = audit.entries.get(whole.parent)
    return parent is not None and audit.needed_at(parent, whole) is not None
