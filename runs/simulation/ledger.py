"""What the rounds of a run add up to: agreed dates, payments and messages."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from ...entity_models.domain.money import CostChange, Payment
from ...entity_models.domain.plan import Agreement, Plan
from ...protocols.channels import Letter
from ..coordination.outcome import Outcome
from .execution.floor import Floor


class Ledger:
    def __init__(self) -> None:
        self._agreed: dict[str, Agreement] = {}
        self._endangered: dict[str, Agreement] = {}
        self._compensations: dict[str, float] = defaultdict(float)
        self._gains: dict[str, float] = {}
        self._payments: tuple[Payment, ...] = ()
        self._cost_changes: tuple[CostChange, ...] = ()
        self._transcripts: tuple[tuple[Letter, ...], ...] = ()
        self._gaps: dict[str, float | None] = {}
        self._outcomes = 0
        self._last = Outcome(Plan())
        self._seconds = 0.0

    def standing(self, floor: Floor) -> tuple[Agreement, ...]:
        return tuple(self._agreed[job] for job in floor.jobs if job in self._agreed)

    def enter(self, floor: Floor, outcome: Outcome, number: int) -> int:
        """Takes up the outcome of a round on that floor, and returns how many agreed dates it moved."""
        left = {row.job for row in floor.started.jobs if row.arrives is not None}
        new = {agreement.job: agreement for agreement in outcome.agreements}
        for agreement in self._at_risk(floor):
            self._endangered.setdefault(agreement.job, agreement)
        old = self.standing(floor)
        for agreement in old:
            if agreement.job not in left:
                del self._agreed[agreement.job]
        self._agreed.update(new)
        if not self._outcomes:
            # Later gains are each against another reference, so their sum would say nothing about the run.
            self._gains = dict(outcome.gains)
        self._enter_payments(outcome, number)
        self._gaps.update(outcome.gaps)
        self._outcomes, self._last, self._seconds = (
            self._outcomes + 1,
            outcome,
            self._seconds + outcome.seconds,
        )
        return sum(abs(new[each.job].date - each.date) > floor.instant for each in old if each.job in new)

    def with_payments(self, outcome: Outcome, number: int) -> "Ledger":
        """A copy that also has the outcome's payments and messages, as part of the round with this number."""
        ledger = copy(self)
        ledger._enter_payments(outcome, number)
        return ledger

    def _enter_payments(self, outcome: Outcome, number: int) -> None:
        self._compensations = copy(self._compensations)
        for entity, amount in outcome.compensations.items():
            self._compensations[entity] += amount
        self._payments += tuple(replace(each, round=number) for each in outcome.payments)
        self._cost_changes += tuple(replace(each, round=number) for each in outcome.cost_changes)
        self._transcripts += (outcome.transcript,)

    def has_broken_dates(self, floor: Floor) -> bool:
        return any(True for _ in self._at_risk(floor))

    def _at_risk(self, floor: Floor) -> Iterator[Agreement]:
        arrivals = {row.job: row.arrives for row in floor.standing.jobs}
        for agreement in self.standing(floor):
            arrives = arrivals.get(agreement.job)
            if arrives is None or arrives > agreement.date + floor.instant:
                yield agreement

    def outcome(self, plan: Plan, is_undisturbed: bool) -> Outcome:
        """The whole run as one outcome. A proof holds only if one plan was carried out as it was made."""
        first = self._last if is_undisturbed and self._outcomes == 1 else Outcome(plan)
        return Outcome(
            plan=plan,
            agreements=tuple(self._agreed[job] for job in _arrived(plan) if job in self._agreed),
            compensations=dict(self._compensations),
            gains=dict(self._gains),
            payments=self._payments,
            cost_changes=self._cost_changes,
            bound=first.bound,
            proven=first.proven,
            waves=first.waves,
            transcript=tuple(letter for each in self._transcripts for letter in each),
            seconds=self._seconds,
            gaps=dict(self._gaps),
        )

    def owed(self, plan: Plan) -> list[Agreement]:
        """The dates that suppliers are held to. To move a date that one cannot meet is not to keep it."""
        arrived = set(_arrived(plan))
        return [
            agreement
            for job, agreement in (self._agreed | self._endangered).items()
            if job in arrived or job.partition("/")[0] in plan.undelivered
        ]


def _arrived(plan: Plan) -> list[str]:
    return [row.job for row in plan.jobs if row.arrives is not None]
