"""The built-in protocol: a large-neighbourhood search with annealed acceptance, spread over the parties."""

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from . import bundling, proposals
from .groups import Group, Groups, Scope
from .mediator import Mediator
from .meeting import Meeting
from .messages import TOLERANCE
from .proposals import Proposal
from .roulette import Roulette

# The first temperature, as a share of a typical proposal's loss.
_FIRST_TEMPERATURE = 0.4
# How many temperatures a group of parties may drift above the best agreement before all go back to it.
_MOST_DRIFT, _PARTIES_A_GROUP = 4.0, 4

_SCOPES: dict[Scope, float] = {"near": 1.0, "line": 1.0, "wide": 1.0}
_OF_BUYERS: dict[Proposal, float] = {
    proposals.ask_earlier: 1.5,
    proposals.need_later: 0.3,
    proposals.give_time: 0.6,
}
_OF_SUPPLIERS: dict[Proposal, float] = {proposals.offer_later: 0.6, proposals.offer_earlier: 0.6}
_OF_LOTS: dict[Proposal, float] = {bundling.bundle: 12.0, bundling.all_bundle: 2.0}
_OF_ALL: dict[Proposal, float] = {proposals.all_offer_later: 1.5, proposals.all_ask_earlier: 3.0}


class _Attempt(NamedTuple):
    """The meeting commits to any price below `tolerance`."""

    meeting: Meeting
    proposer: str
    proposal: Proposal
    rng: Random
    tolerance: float

    def make(self) -> float:
        self.proposal(self.meeting, self.proposer, self.rng)
        price = self.meeting.tally()
        if price < self.tolerance + TOLERANCE:
            self.meeting.commit()
        return price


def waves(mediator: Mediator) -> Iterator[None]:
    if mediator.is_first_round:
        yield from bundling.search_delivery_size(mediator)
    groups, scopes = Groups(mediator), Roulette(_SCOPES)
    kinds = Roulette({**_OF_BUYERS, **_OF_SUPPLIERS, **_OF_ALL, proposals.reconsider: 3.0, **_OF_LOTS})
    setbacks = _GeometricMean()
    while True:
        temperature = _FIRST_TEMPERATURE * setbacks.value * (1 - mediator.progress)
        scope = scopes.spin(mediator.rng)
        attempts = [
            _attempt(mediator, group, kinds, temperature) for group in groups.draw(scope, mediator.rng)
        ]
        for attempt, price in zip(attempts, mediator.side_by_side(_Attempt.make, attempts), strict=True):
            gain = math.sqrt(max(0.0, -price) if math.isfinite(price) else setbacks.value * (price < 0))
            scopes.record(scope, gain, attempt.meeting.work)
            kinds.record(attempt.proposal, gain, attempt.meeting.work)
            setbacks.add(price)
        yield
        if (
            mediator.excess
            > _MOST_DRIFT * temperature * max(1.0, len(mediator.graph) / _PARTIES_A_GROUP) + TOLERANCE
        ):
            mediator.return_to_best()


def _attempt(mediator: Mediator, group: Group, kinds: Roulette[Proposal], temperature: float) -> _Attempt:
    proposer, graph, rng = group.proposer, mediator.graph, Random(mediator.rng.random())
    allowed: list[Proposal] = [*_OF_ALL]
    allowed += _OF_BUYERS if graph.pred[proposer] else ()
    allowed += _OF_SUPPLIERS if graph.succ[proposer] else ()
    bundlers = bundling.buyers_from_lots(mediator, group.members)
    allowed += _OF_LOTS if bundlers else ()
    choosers = sorted(filter(mediator.can_reconsider, group.members))
    proposal = kinds.spin(rng, [*allowed, proposals.reconsider] if choosers else allowed)
    if proposal is proposals.reconsider and proposer not in choosers:
        proposer = rng.choice(choosers)
    if proposal is bundling.bundle and proposer not in bundlers:
        proposer = rng.choice(bundlers)
    tolerance = -temperature * math.log(1 - rng.random())
    return _Attempt(mediator.meet(group.members), proposer, proposal, rng, tolerance)


class _GeometricMean:
    """Of the recent prices that would have made things worse."""

    def __init__(self) -> None:
        self._logarithm, self._count = 0.0, 0

    @property
    def value(self) -> float:
        return math.exp(self._logarithm) if self._count else 0.0

    def add(self, price: float) -> None:
        if TOLERANCE < price < math.inf:
            self._count += 1
            self._logarithm += (math.log(price) - self._logarithm) / min(self._count, 200)
