"""Constraints on when an order arrives: earliness, lateness and missed deadlines."""

from collections.abc import Callable
from typing import NamedTuple

from ...problem.model import Interval
from .algebra import Expression, Time, total, weighted
from .model import Job, Model


class _Case(NamedTuple):
    """If the binary is 1, the order arrives within this window, margin included."""

    window: Interval
    chosen: Expression


def due_dates(model: Model) -> None:
    for job in model.tasks.values():
        if due := job.task.due:
            arrives, cases = job.counted_arrival, (_by_trip(job), _by_mode(model, job))
            early = _Deviation(
                model, job, Time.of(due.early_before) - arrives, cases, _before(due.early_before)
            )
            early.charge(due.early_rate, due.early_fee)
            _Deviation(model, job, arrives - due.due, cases, _after(due.due)).charge(
                due.late_rate, due.late_fee
            )
            # The windows keep a deadline that no plan as good as the start may miss.
            if model.ceiling.missed:
                model.missed.append(
                    _Deviation(model, job, arrives - due.deadline, cases, _after(due.deadline)).length()
                )


def _before(date: float) -> Callable[[Interval], float]:
    return lambda window: date - window[1]


def _after(date: float) -> Callable[[Interval], float]:
    return lambda window: window[0] - date


def _by_trip(job: Job) -> list[_Case]:
    return [
        _Case((trip.arrive[0] + trip.offer.margin, trip.arrive[1] + trip.offer.margin), on)
        for trip, on in job.trips
    ]


def _by_mode(model: Model, job: Job) -> list[_Case]:
    """On a grid the finish is known from the mode, and with it the arrival of goods that stay on site."""
    if not model.on_grid:
        return []
    cases = []
    for way in job.ways:
        offers = [trip.offer for trip, _ in job.trips if trip.offer.making.way is way]
        quickest = min(offer.travel + offer.margin for offer in offers)
        wait = float("inf") if any(offer.carrier for offer in offers) else 0.0
        cases += [
            _Case((mode.slot.first + mode.slot.span + quickest, mode.slot.last + mode.slot.span + wait), on)
            for mode, on in job.steps[-1].modes
            if mode.way is way
        ]
    return cases


class _Deviation(NamedTuple):
    """By how much an arrival is on the wrong side of a date. `least` gives that for a window of arrivals."""

    model: Model
    job: Job
    amount: Time
    cases: tuple[list[_Case], ...]
    least: Callable[[Interval], float]

    def charge(self, rate: float, fee: float) -> None:
        if rate:
            self.model.pay(rate * self.length())
        if fee and self.amount.high > self.model.tolerance.slack:
            self.model.pay(fee * self._happens())

    def length(self) -> Expression:
        if self.amount.high <= 0:
            return 0.0
        length, slack = (
            self.model.excess(self.amount, unless=self.job.absent).expr,
            self.model.tolerance.slack,
        )
        for cases in self.cases:
            if certain := [(least, on) for window, on in cases if (least := self.least(window)) > slack]:
                self.model.require(length >= weighted(certain))
        return length

    def _happens(self) -> Expression:
        happens = self.model.binary()
        self.model.not_before(0.0, self.amount, unless=happens + self.job.absent)
        for cases in self.cases:
            if certain := [
                on for window, on in cases if self.least(window) > 10 * self.model.tolerance.slack
            ]:
                self.model.require(happens >= total(certain))
        return happens
