"""Proposals that draw a buyer's lots together, so that its suppliers can make fewer runs.

A supplier's setup costs are private. The buyer stands in for them with a charge for each delivery, and the
sum of the offers shows whether that charge was a good guess.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from random import Random

from .mediator import Mediator
from .meeting import Meeting
from .messages import TOLERANCE
from .proposals import Proposal
from .stance import FIRM, Stance

_USUAL_SIZE, _STEP, _MOST_PROGRESS = 3.0, 1.4, 0.6
_AFRESH = Stance(hurry_price=0.0, wait_price=0.0, eager=True, effort=0.2, lot_sizing=True)


def buyers_from_lots(mediator: Mediator, members: Collection[str]) -> list[str]:
    """The members who buy from one that makes or purchases in lots."""
    graph, suppliers = mediator.graph, filter(mediator.has_lots, members)
    buyers = {buyer for name in suppliers for buyer in graph.succ[name] if buyer in members}
    return sorted(buyer for buyer in buyers if graph.nodes[buyer]["role"] != "customer")


def shares(mediator: Mediator) -> dict[Proposal, float]:
    """Of the waves' work. Each trial takes a MIP in every tier, so they get much only if the first paid."""
    has_paid = mediator.is_first_round and mediator.change.price < -TOLERANCE
    return {bundle: 12.0, all_bundle: 2.0} if has_paid else {bundle: 1.5, all_bundle: 0.3}


def bundle(meeting: Meeting, proposer: str, rng: Random) -> None:
    """One buyer tries other charges, and its suppliers size their lots for the new dates."""
    meeting.propose(proposer, replace(_AFRESH, bundle=True))
    meeting.send_requests(_AFRESH)
    _make_dates_fit(meeting)


def all_bundle(meeting: Meeting, proposer: str, rng: Random) -> None:
    _aim_at(meeting, _USUAL_SIZE * _STEP ** rng.gauss(0.0, 1.0))


def search_delivery_size(mediator: Mediator) -> Iterator[None]:
    """The first waves where suppliers have lots: the size grows, or else shrinks, as long as that pays."""
    size, factor, has_turned = _USUAL_SIZE, _STEP, False
    # What the best size so far costs above the agreement in force.
    best_size, best = size, math.inf
    while size > 1 and mediator.progress < _MOST_PROGRESS:
        meeting = mediator.meet(mediator.graph)
        _aim_at(meeting, size)
        price = meeting.tally()
        is_better = price < best - TOLERANCE
        if is_better:
            best_size, best = size, 0.0 if price < -TOLERANCE and meeting.commit() else price
        yield
        if best == math.inf:
            return  # Suppliers that are short of time cannot follow, whatever the size.
        if not is_better:
            if has_turned or best_size != _USUAL_SIZE:
                return
            factor, has_turned = 1 / _STEP, True
        size = best_size * factor


def _aim_at(meeting: Meeting, size: float) -> None:
    """From the last tier up, every buyer aims at deliveries of this many call-offs.

    Tiers gain most by moving together, and one number is found in far fewer waves than one for each part.
    """
    meeting.all_propose(replace(_AFRESH, delivery_size=size), buyers_first=True)
    _make_dates_fit(meeting)


def _make_dates_fit(meeting: Meeting) -> None:
    if not meeting.agreed:
        meeting.send_promises(Stance(late_price=1.0))
        meeting.send_requests(replace(FIRM, eager=True))
