"""Collects the payments that the parties have signed for, under the joint scenario's job names."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ...agents.records import RoundReport
from ...entity_models.domain.money import MovedDate, Payment
from .job_names import JobNames


def signed_payments(reports: Mapping[str, RoundReport]) -> tuple[Payment, ...]:
    """Each payment once. Its payer and its payee have each worked it out, and must agree."""
    paid, received = (
        [
            (name, each)
            for name, report in reports.items()
            for each in report.payments
            if name == getattr(each, side)
        ]
        for side in ("payer", "payee")
    )
    assert _amounts(paid) == _amounts(received), "both ends of a lane compute from the same messages"
    names = [
        JobNames({name: getattr(each, book) for name, each in reports.items()})
        for book in ("commitments", "fallback")
    ]
    # Of a late delivery, the buyer is the one who still knows the job.
    return tuple(replace(each, dates=tuple(_joint(name, each.dates, names))) for name, each in received)


def _amounts(copies: Iterable[tuple[str, Payment]]) -> Counter[tuple[str, str, float]]:
    return Counter((each.payer, each.payee, each.amount) for _, each in copies)


def _joint(company: str, dates: Iterable[MovedDate], names: Sequence[JobNames]) -> Iterator[MovedDate]:
    for date in dates:
        known = (job for each in names if (job := each.joint(company, date.job)) and "%:" not in job)
        if job := next(known, None):
            yield replace(date, job=job)
