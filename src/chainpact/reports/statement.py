"""Who pays whom, how much, for which dates and why, in words that need only one's own books."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..entity_models.domain.money import MovedDate, Payment
from ..io.clock import show_roughly
from ..io.spreadsheets import Sheet
from ..results.ledger import Ledger
from ..words import amount, counted, money

_MOST_DATES_LISTED = 2


class StatementLine(NamedTuple):
    round: int
    at: float
    payer: str
    payee: str
    amount: float
    reason: str
    dates: str
    why: str


class PaidDate(NamedTuple):
    """`was` is the date in the reference. It is None for a new award, and `date` for a withdrawn one."""

    round: int
    payer: str
    payee: str
    reason: str
    job: str
    product: str | None
    quantity: float | None
    was: float | None
    date: float | None


def statement(ledger: Ledger) -> Iterator[StatementLine]:
    wording = _Wording(ledger)
    return map(wording.line, _own_payments(ledger))


def paid_dates(ledger: Ledger) -> Iterator[PaidDate]:
    for payment in _own_payments(ledger):
        for each in payment.dates:
            job = ledger.jobs.get(each.job)
            product, quantity = (job.product, job.quantity) if job else (None, None)
            parties = payment.round, payment.payer, payment.payee, payment.reason
            yield PaidDate(*parties, ledger.name(each.job), product, quantity, each.was, each.date)


def statement_table(ledger: Ledger) -> Sheet:
    """With the amounts written as money."""
    return Sheet(
        StatementLine._fields, [(*line[:4], money(line.amount), *line[5:]) for line in statement(ledger)]
    )


def statement_caption(ledger: Ledger) -> str:
    text = "A supplier pays for a date that it breaks. "
    text += "Whoever loses by new dates is made whole, and shares in the saving. "
    text += "What new dates save or cost includes the damages that they avoid."
    if ledger.entity is None:
        return text
    payments = _own_payments(ledger)
    paid = sum(each.amount for each in payments if each.payer == ledger.entity)
    received = sum(each.amount for each in payments if each.payee == ledger.entity)
    return f"{ledger.entity} receives {money(received)} and pays {money(paid)}. {text}"


def _size(moved: MovedDate) -> float:
    return math.inf if moved.was is None or moved.date is None else abs(moved.date - moved.was)


def _own_payments(ledger: Ledger) -> list[Payment]:
    return [each for each in ledger.result.payments if ledger.entity in (None, each.payer, each.payee)]


class _Wording:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._scenario = ledger, ledger.scenario
        self._rates = {(row.supplier, row.buyer): row.late_cost for row in ledger.scenario.contracts}

    def line(self, payment: Payment) -> StatementLine:
        rounds = self._ledger.result.rounds or ()
        at = rounds[payment.round - 1].at if 0 < payment.round <= len(rounds) else self._scenario.now
        dates = [
            self._date(each) for each in sorted(payment.dates, key=_size, reverse=True)[:_MOST_DATES_LISTED]
        ]
        if more := len(payment.dates) - len(dates):
            dates.append(f"and {more:,} more")
        why = self._why_late(payment) if payment.reason == "late delivery" else self._why_shared(payment)
        parties = payment.payer, payment.payee
        return StatementLine(
            payment.round, at, *parties, round(payment.amount, 6), payment.reason, "; ".join(dates), why
        )

    def _date(self, moved: MovedDate) -> str:
        job = self._ledger.jobs.get(moved.job)
        name = self._ledger.name(moved.job)
        goods = f"{name} ({amount(job.quantity)} {job.product})" if job else name
        was, date = (
            None if time is None else show_roughly(time, self._scenario) for time in (moved.was, moved.date)
        )
        if was is None or date is None:
            return f"{goods} awarded for {date}" if was is None else f"{goods} for {was} withdrawn"
        return f"{goods} goes to another site" if moved.was == moved.date else f"{goods} from {was} to {date}"

    def _why_late(self, payment: Payment) -> str:
        unit, rate = self._scenario.time_unit, self._rates.get((payment.payer, payment.payee))
        delay = amount(sum((each.date or 0.0) - (each.was or 0.0) for each in payment.dates))
        length = f" by {delay} {unit}{'' if delay == '1' else 's'}" if payment.dates else ""
        if rate is None:
            terms = f"No rate is agreed, so it owes what that costs {payment.payee}."
        else:
            terms = f"The contract sets {amount(rate)} for each unit and {unit}."
        return f"{payment.payer} misses the agreed date{length}. {terms}"

    def _why_shared(self, payment: Payment) -> str:
        reference = (
            "upstream planning"
            if payment.round == 1 and not self._scenario.carries_on
            else "carrying on as agreed"
        )
        what = {
            "shared transport": "The use of a shared transport changes",
            "passed on": "Dates move further along the chain",
        }.get(payment.reason, f"{counted(len(payment.dates), 'delivery changes', 'deliveries change')}")
        sides = self._side(payment.payer, payment, -1), self._side(payment.payee, payment, 1)
        return " ".join([f"{what}, against {reference}.", *sides])

    def _side(self, name: str, payment: Payment, sign: int) -> str:
        """`sign` is 1 for the payee. An entity's own figures are shown to it alone."""
        if self._ledger.entity not in (None, name):
            is_payee = sign > 0
            return (
                f"It covers what that costs on {name}'s side, and a share of the saving."
                if is_payee
                else f"It is paid from what that saves on {name}'s side."
            )
        change = self._changes.get((name, payment.round), 0.0)
        own = f"The round's new dates {'cost' if change > 0 else 'save'} {name} {money(abs(change))}"
        total = self._shares[name, payment.round]
        if abs(total - sign * payment.amount) < 1e-6:
            # Only one that is rescued pays more than it saves.
            if sign < 0 and payment.amount > -change + 1e-6:
                return f"{name} keeps a deadline or an order by it, and so pays what that costs."
            return f"{own}."
        if abs(total) < 1e-6 and not change:
            return f"{name} passes this on {'to' if sign > 0 else 'from'} its other partners."
        flow = "receives" if total > 0 else "pays"
        return f"{own}; over all its partners it {flow} {money(abs(total))} for them."

    @cached_property
    def _changes(self) -> dict[tuple[str, int], float]:
        changes: dict[tuple[str, int], float] = {}
        for each in self._ledger.result.cost_changes:
            changes[each.entity, each.round] = changes.get((each.entity, each.round), 0.0) + each.amount
        return changes

    @cached_property
    def _shares(self) -> dict[tuple[str, int], float]:
        """What each party receives in each round, damages apart."""
        totals: dict[tuple[str, int], float] = {}
        for each in self._ledger.result.payments:
            for name, sign in ((each.payee, 1), (each.payer, -1)) if each.reason != "late delivery" else ():
                totals[name, each.round] = totals.get((name, each.round), 0.0) + sign * each.amount
        return totals
