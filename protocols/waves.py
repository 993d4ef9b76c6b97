"""The built-in protocol: a large-neighbourhood search with annealed acceptance, spread over the parties."""

import math
from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

from . import ascending_prices, bundling, proposals
from .groups import Groups, Scope
from .mediator import Mediator
from .meeting import Meeting
from .messages import MOST_ALTERNATIVES, TOLERANCE
from .proposals import Proposal
from .roulette import Roulette

# The first temperature, as a share of a typical proposal's loss. A chain with more than so many jobs is
# kept colder, as it has too few waves to recover.
_FIRST_TEMPERATURE, _JOBS_AT_FULL_HEAT = 0.4, 20
# How many temperatures a group of parties may drift above the best agreement before all go back to it.
_MOST_DRIFT, _PARTIES_A_GROUP = 4.0, 4

_ALTERNATIVES, _ROUND_TRIPS_A_WAVE, _FEW_PARTIES, _MANY_RIVALS = 2, 10, 8, 4
_SCOPES: dict[Scope, float] = {"near": 1.0, "line": 1.0, "wide": 1.0}
_OF_BUYERS: dict[Proposal, float] = {
    proposals.ask_earlier: 1.5,
    proposals.need_later: 0.3,
    proposals.give_time: 0.6,
}
_OF_SUPPLIERS: dict[Proposal, float] = {proposals.offer_later: 0.6, proposals.offer_earlier: 0.6}
_OF_ALL: dict[Proposal, float] = {
    proposals.all_offer_later: 0.7,
    proposals.all_ask_earlier: 1.5,
    ascending_prices.rearrange: 5.0,
}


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
        yield from bundling.search_delivery_size(mediator)
        if _dated_lanes(mediator, mediator.graph) and not bundling.buyers_from_lots(mediator, mediator.graph):
            yield from ascending_prices.start_afresh(
                mediator, _ALTERNATIVES if len(mediator.graph) <= _FEW_PARTIES else 1
            )
    groups, scopes = Groups(mediator), Roulette(_SCOPES)
    kinds = Roulette(
        {
            **_OF_BUYERS,
            **_OF_SUPPLIERS,
            **_OF_ALL,
            proposals.all_improve: 0.5,
            proposals.reconsider: 4.0,
            proposals.put_to_tender: 8.0,
            **bundling.shares(mediator),
        }
    )
    setbacks, work = _GeometricMean(), _GeometricMean()
    first_temperature = _FIRST_TEMPERATURE * min(1.0, _JOBS_AT_FULL_HEAT / mediator.jobs)
    while True:
        temperature = first_temperature * setbacks.value * (1 - mediator.progress)
        scope = scopes.spin(mediator.rng)
        drawn = list(groups.draw(scope, mediator.rng))
        meetings = mediator.meet_side_by_side(
            [group.members for group in drawn], _alternatives(mediator, len(drawn), work.value)
        )
        attempts = [
            _attempt(mediator, meeting, group.proposer, kinds, temperature)
            for group, meeting in zip(drawn, meetings, strict=True)
        ]
        for attempt, prices in zip(attempts, mediator.side_by_side(_Attempt.make, attempts), strict=True):
            best = min(prices, default=math.inf)
            gain = math.sqrt(max(0.0, -best) if math.isfinite(best) else setbacks.value * (best < 0))
            scopes.record(scope, gain, attempt.meeting.work)
            kinds.record(attempt.proposal, gain, attempt.meeting.work)
            work.add(attempt.meeting.work / attempt.meeting.alternatives)
            for price in prices:
                setbacks.add(price)
        yield
        if (
            mediator.excess
            > _MOST_DRIFT * temperature * max(1.0, len(mediator.graph) / _PARTIES_A_GROUP) + TOLERANCE
        ):
            mediator.return_to_best()


def _alternatives(mediator: Mediator, groups: int, work: float) -> int:
    """Enough to keep two cores busy. Over a slow line, enough for the planning to outlast the waiting.

    `work` is what one alternative takes. Lots are chosen outside the search, and so not side by side.
    """
    is_alone = (
        groups == 1
        and not _has_many_rivals(mediator)
        and not bundling.buyers_from_lots(mediator, mediator.graph)
    )
    waiting = _ROUND_TRIPS_A_WAVE * mediator.latency if mediator.is_timed else 0.0
    affordable = int(waiting / (work * groups)) if work else 0
    return min(max(_ALTERNATIVES if is_alone else 1, affordable), MOST_ALTERNATIVES)


def _has_many_rivals(mediator: Mediator) -> bool:
    graph = mediator.graph
    return any(len(graph.pred[name]) >= _MANY_RIVALS for name in graph if mediator.can_reconsider(name))


def _dated_lanes(mediator: Mediator, members: Collection[str]) -> list[tuple[str, str]]:
    """A customer awards its orders whole, so it has no dates to negotiate."""
    graph = mediator.graph
    buyers = (name for name in members if graph.nodes[name]["role"] != "customer")
    return [(supplier, buyer) for buyer in buyers for supplier in graph.pred[buyer] if supplier in members]


def _attempt(
    mediator: Mediator, meeting: Meeting, proposer: str, kinds: Roulette[Proposal], temperature: float
) -> _Attempt:
    lanes, rng = _dated_lanes(mediator, meeting.members), Random(mediator.rng.random())
    allowed: list[Proposal] = [proposals.all_improve]
    allowed += _OF_ALL if lanes else ()
    allowed += _OF_BUYERS if any(buyer == proposer for _, buyer in lanes) else ()
    allowed += _OF_SUPPLIERS if any(supplier == proposer for supplier, _ in lanes) else ()
    bundlers = bundling.buyers_from_lots(mediator, meeting.members)
    allowed += (bundling.bundle, bundling.all_bundle) if bundlers else ()
    choosers = sorted(filter(mediator.can_reconsider, meeting.members))
    tenderers = [
        name for name in choosers if len(meeting.members.intersection(mediator.graph.pred[name])) > 1
    ]
    allowed += [proposals.put_to_tender] if tenderers else []
    proposal = kinds.spin(rng, [*allowed, proposals.reconsider] if choosers else allowed)
    if proposal is proposals.reconsider and proposer not in choosers:
        proposer = rng.choice(choosers)
    if proposal is proposals.put_to_tender and proposer not in tenderers:
        proposer = rng.choice(tenderers)
    if proposal is bundling.bundle and proposer not in bundlers:
        proposer = rng.choice(bundlers)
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
