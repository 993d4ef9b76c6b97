"""A whole round, as the mediator holds it: the opening, the waves, each party's own check, the payments."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..progress import OnProgress
from .mediator import Budget, Mediator, NegotiationProtocol
from .messages import TOLERANCE, Workload
from .proposals import insist
from .stance import Stance
from .upstream import exchange_news, plan_upstream

# Counted work, of which 1 is about a second on one core.
_PER_PAIR_OF_JOBS, _PER_JOB, _PER_NEW_JOB = 0.012, 0.006, 0.014
# The work for pairs is capped. The cap runs in straight lines through these points, and then stays level.
_JOBS, _CAPS = (0, 60, 240, 600), (2.0, 7.0, 7.0, 18.0)
# A few jobs with a choice of makers or vehicles need many more waves than their pairs suggest.
_PER_JOB_WITH_CHOICES, _MOST_FOR_CHOICES = 0.5, 4.0
_JOBS_THAT_AN_EVENT_TOUCHES = 10
# The end of the last wave, the checks, the payments and the closing.
_CLOSING_SECONDS_PER_JOB, _CLOSING_ROUND_TRIPS = 4e-4, 30
_PROGRESS_STEP = 0.01
# The share of a time limit that the companies' MIPs may take together.
SHARE_FOR_MIPS = 0.03
_MOST_PARTIES_FOR_TWO_MIPS = 100


@dataclass(frozen=True, slots=True)
class Agenda:
    """Without a `protocol` there are no waves. `deadline` is on the clock of `time.perf_counter`.

    With `afresh`, upstream planning sets all agreed dates aside. A round `is_stated` if the plan that stands
    was entered by planners, and not made in the round before.
    """

    is_first: bool
    protocol: NegotiationProtocol | None = None
    afresh: bool = False
    effort: float = 1.0
    deadline: float | None = None
    is_stated: bool = False


class WaveRecord(NamedTuple):
    """What the best agreement after a wave changes against the fall-back, and what the wave took."""

    change: float
    messages: int
    round_trips: int = 0


class Minutes(NamedTuple):
    """If the parties `carry_on`, the fall-back is the standing agreement. If not `is_agreed`, it stays."""

    waves: list[WaveRecord]
    carry_on: bool
    is_agreed: bool


def round_work(workload: Workload, is_first: bool) -> float:
    """The default work of a round. That of a later one is in proportion to what is new in it."""
    cap = float(np.interp(workload.jobs, _JOBS, _CAPS))
    whole = min(_PER_PAIR_OF_JOBS * workload.jobs**2, cap) + _PER_JOB * workload.jobs
    touched = max(1, _JOBS_THAT_AN_EVENT_TOUCHES * workload.events)
    return whole if is_first else min(whole, _PER_NEW_JOB * (workload.new_jobs + touched))


def mip_seconds(companies: int, jobs: int) -> float:
    """About how long the companies' MIPs take at the least effort."""
    return 0.04 * companies + 0.003 * jobs


def hold_round(mediator: Mediator, agenda: Agenda, on_progress: OnProgress | None = None) -> Minutes:
    return _Round(mediator, agenda).hold(on_progress)


class _Round:
    def __init__(self, mediator: Mediator, agenda: Agenda) -> None:
        self._mediator, self._agenda = mediator, agenda
        self._waves: list[WaveRecord] = []
        self._began, self._finishing_seconds = time.perf_counter(), 0.0

    def hold(self, on_progress: OnProgress | None) -> Minutes:
        mediator, agenda = self._mediator, self._agenda
        mediator.is_first_round = agenda.is_first
        exchange_news(mediator)
        opening = plan_upstream(mediator, afresh=agenda.afresh)
        carry_on = opening is None or not (agenda.is_first or opening.unplanned)
        is_agreed = opening is not None and (carry_on or self._agree_on_fallback())
        if is_agreed and (agenda.protocol is not None or not agenda.is_first):
            self._end_wave()
            if agenda.protocol is not None:
                self._negotiate(agenda.protocol, on_progress)
            self._finish_plans()
            if not self._is_verified():
                mediator.return_to_fallback()
        if agenda.protocol is not None or not agenda.is_first:
            mediator.settle_payments()
        mediator.close_round()
        self._end_wave()
        return Minutes(self._waves, carry_on or not is_agreed, is_agreed)

    def _agree_on_fallback(self) -> bool:
        """Where carrying on leaves work without a plan, upstream planning is what the round must beat."""
        mediator = self._mediator
        if self._agenda.is_first or self._agenda.is_stated:
            # The fall-back gets its full effort, or any later change would look like a saving against it.
            # Where time is short or the chain is large, the MIP runs only at the end of the round.
            is_hurried = self._agenda.deadline is not None and self._agenda.protocol is not None
            self._finish_plans(0.0 if is_hurried or len(mediator.graph) > _MOST_PARTIES_FOR_TWO_MIPS else 1.0)
        if not self._is_verified():
            mediator.return_to_fallback()
            return False
        mediator.make_fallback()
        return True

    def _negotiate(self, protocol: NegotiationProtocol, on_progress: OnProgress | None) -> None:
        mediator, agenda, shown = self._mediator, self._agenda, 0.0
        workload = mediator.meet(mediator.graph).workload()
        if not workload.jobs:
            return
        closing = self._finishing_seconds + _CLOSING_SECONDS_PER_JOB * workload.jobs
        closing += _CLOSING_ROUND_TRIPS * mediator.latency
        deadline = agenda.deadline
        if deadline is not None:
            limit = SHARE_FOR_MIPS * (deadline - self._began)
            deadline -= closing + min(limit, mip_seconds(len(mediator.graph), workload.jobs))
        mediator.return_to_best()
        work = round_work(workload, agenda.is_first)
        if agenda.is_first and any(map(mediator.can_reconsider, mediator.graph)):
            work = max(work, min(_PER_JOB_WITH_CHOICES * workload.jobs, _MOST_FOR_CHOICES))
        mediator.allow(Budget(agenda.effort * work, deadline, workload.jobs))
        if workload.events and not agenda.is_first and mediator.progress < 1:
            self._insist()
        for _ in protocol(mediator) if mediator.progress < 1 else ():
            self._end_wave()
            if on_progress is not None and mediator.progress >= shown + _PROGRESS_STEP:
                shown = mediator.progress
                on_progress(shown, 1.0, f"Wave {mediator.wave - 1}")
            if mediator.progress >= 1:
                break
        mediator.allow(None)
        mediator.return_to_best()

    def _insist(self) -> None:
        """Nobody pays for a broken date before the supplier has tried to keep it."""
        meeting = self._mediator.meet(self._mediator.graph)
        insist(meeting)
        if meeting.tally() < -TOLERANCE:
            meeting.commit()
        self._end_wave()

    def _finish_plans(self, effort: float = 1.0) -> None:
        """Each entity finishes its plan with its MIP, within the dates that its partners leave it."""
        began, mediator = time.perf_counter(), self._mediator
        if self._agenda.deadline is None or began < self._agenda.deadline:
            meeting = mediator.meet(mediator.graph)
            meeting.all_propose(Stance(thorough=True, effort=effort), buyers_first=True)
            if meeting.tally() < -TOLERANCE:
                meeting.commit()
        mediator.return_to_best()
        self._finishing_seconds = time.perf_counter() - began

    def _is_verified(self) -> bool:
        verdict = self._mediator.meet(self._mediator.graph).verification()
        return verdict is not None and not verdict.objections

    def _end_wave(self) -> None:
        took = self._mediator.end_wave()
        self._waves.append(WaveRecord(self._mediator.change.price, *took))
