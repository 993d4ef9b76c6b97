"""Which proposal a meeting tries, and which member makes it."""

from collections.abc import Sequence
from random import Random

from . import ascending_prices, bundling, proposals
from .groups import dated_lanes
from .mediator import Mediator
from .proposals import Proposal
from .roulette import Roulette

# Each proposal's share of the work, until some have paid.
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
_OF_PLANS_AND_AWARDS: dict[Proposal, float] = {
    proposals.all_improve: 0.5,
    proposals.reconsider: 4.0,
    proposals.put_to_tender: 8.0,
}


class ProposalChoice:
    def __init__(self, mediator: Mediator) -> None:
        self._mediator = mediator
        self._roulette = Roulette(
            {**_OF_BUYERS, **_OF_SUPPLIERS, **_OF_ALL, **_OF_PLANS_AND_AWARDS, **bundling.shares(mediator)}
        )

    def draw(self, members: frozenset[str], proposer: str, rng: Random) -> tuple[Proposal, str]:
        """A proposal and who makes it. That is the group's own `proposer`, if it can."""
        candidates = self._candidates(members, proposer)
        proposal = self._roulette.spin(rng, [each for each, names in candidates.items() if names])
        return proposal, proposer if proposer in candidates[proposal] else rng.choice(candidates[proposal])

    def record(self, proposal: Proposal, gain: float, work: float) -> None:
        self._roulette.record(proposal, gain, work)

    def _candidates(self, members: frozenset[str], proposer: str) -> dict[Proposal, Sequence[str]]:
        """Who may make each proposal. Nobody may make one that does not suit the group."""
        mediator, own = self._mediator, [proposer]
        lanes, bundlers = dated_lanes(mediator, members), bundling.buyers_from_lots(mediator, members)
        choosers = sorted(filter(mediator.can_reconsider, members))
        with_rivals = [name for name in choosers if len(members.intersection(mediator.graph.pred[name])) > 1]
        return {
            **dict.fromkeys(_OF_BUYERS, own if any(buyer == proposer for _, buyer in lanes) else ()),
            **dict.fromkeys(_OF_SUPPLIERS, own if any(supplier == proposer for supplier, _ in lanes) else ()),
            **dict.fromkeys(_OF_ALL, own if lanes else ()),
            proposals.all_improve: own,
            proposals.reconsider: choosers,
            proposals.put_to_tender: with_rivals,
            bundling.bundle: bundlers,
            bundling.all_bundle: own if bundlers else (),
        }
