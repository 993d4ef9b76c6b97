"""The built-in protocol: a large-neighbourhood search with annealed acceptance, spread over the parties."""

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from . import alternatives, ascending_prices, bundling
from .groups import Groups, Scope, dated_lanes
from .mediator import Mediator
from .meeting import Meeting
from .messages import TOLERANCE
from .proposal_choice import ProposalChoice
from .proposals import Proposal
from .roulette import Roulette

# The first temperature, as a share of a typical proposal's loss. A chain with more than so many jobs is
# kept colder, as it has too few waves to recover.
_FIRST_TEMPERATURE, _JOBS_AT_FULL_HEAT = 0.4, 20
# How many temperatures a group of parties may drift above the best agreement before all go back to it.
_MOST_DRIFT, _PARTIES_A_GROUP = 4.0, 4

_SCOPES: dict[Scope, float] = {"near": 1.0, "line": 1.0, "wide": 1.0}


class _Attempt(NamedTuple):
    meeting: Meeting
    proposer: str
    proposal: Proposal
    rng: Random
    temperature: float

    def make(self) -> list[float]:
        """Gives the price of each alternative. A saving is taken first, and a change of nothing last."""
        self.proposal(self.meeting, self.proposer, self.rng)
        prices = [offer.amount for offer in self.meeting.offers()]
        tolerated = [
            (abs(price) <= TOLERANCE, price, number)
            for number, price in enumerate(prices)
            if price < TOLERANCE - self.temperature * math.log(1 - self.rng.random())
        ]
        if tolerated:
            self.meeting.chosen = min(tolerated)[-1]
            self.meeting.commit()
        return prices


def waves(mediator: Mediator) -> Iterator[None]:
    if mediator.is_first_round:
        yield from _first_waves(mediator)
    groups, scopes, choice = Groups(mediator), Roulette(_SCOPES), ProposalChoice(mediator)
    setbacks, work = _GeometricMean(), _GeometricMean()
    first_temperature = _FIRST_TEMPERATURE * min(1.0, _JOBS_AT_FULL_HEAT / mediator.jobs)
    while True:
        temperature = first_temperature * setbacks.value * (1 - mediator.progress)
        scope = scopes.spin(mediator.rng)
        drawn = list(groups.draw(scope, mediator.rng))
        meetings = mediator.meet_side_by_side(
            [group.members for group in drawn], alternatives.for_a_wave(mediator, len(drawn), work.value)
        )
        attempts = [
            _attempt(meeting, group.proposer, choice, Random(mediator.rng.random()), temperature)
            for group, meeting in zip(drawn, meetings, strict=True)
        ]
        for attempt, prices in zip(attempts, mediator.side_by_side(_Attempt.make, attempts), strict=True):
            best = min(prices, default=math.inf)
            gain = math.sqrt(max(0.0, -best) if math.isfinite(best) else setbacks.value * (best < 0))
            scopes.record(scope, gain, attempt.meeting.work)
            choice.record(attempt.proposal, gain, attempt.meeting.work)
            work.add(attempt.meeting.work / attempt.meeting.alternatives)
            for price in prices:
                setbacks.add(price)
        yield
        most_drift = _MOST_DRIFT * temperature * max(1.0, len(mediator.graph) / _PARTIES_A_GROUP)
        if mediator.excess > most_drift + TOLERANCE:
            mediator.return_to_best()


def _first_waves(mediator: Mediator) -> Iterator[None]:
    """The whole chain moves together: its lots if suppliers have any, and otherwise its dates."""
    if bundling.buyers_from_lots(mediator, mediator.graph):
        yield from bundling.search_delivery_size(mediator)
    elif dated_lanes(mediator, mediator.graph):
        yield from ascending_prices.start_afresh(mediator, alternatives.for_ascending_prices(mediator))


def _attempt(
    meeting: Meeting, proposer: str, choice: ProposalChoice, rng: Random, temperature: float
) -> _Attempt:
    proposal, proposer = choice.draw(meeting.members, proposer, rng)
    return _Attempt(meeting, proposer, proposal, rng, temperature)


class _GeometricMean:
    """Of the recent values above 0."""

    def __init__(self) -> None:
        self._logarithm, self._count = 0.0, 0

    @property
    def value(self) -> float:
        return math.exp(self._logarithm) if self._count else 0.0

    def add(self, value: float) -> None:
        if TOLERANCE < value < math.inf:
            self._count += 1
            self._logarithm += (math.log(value) - self._logarithm) / min(self._count, 200)
