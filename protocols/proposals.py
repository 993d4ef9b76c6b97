"""The kinds of proposal that a wave can make, and how the other parties answer each."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from .meeting import Meeting
from .stance import Stance

Proposal = Callable[[Meeting, str, Random], None]

# Each wave draws its stances from these ranges. No one value suits all chains, or all stages of a round.
_HEAT, _SPREAD = (0.5, 6.0), (1.0, 4.0)
_PROPOSER_EFFORT, _ANSWER_EFFORT, _RELAXING_EFFORT = (0.25, 1.2), (0.2, 1.0), (0.1, 0.5)
_ANSWER_PRICE = 0.25, 4.0
_CHANCE_OF_A_SECOND_PASS = 0.2


def ask_earlier(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A buyer plans as if some parts could come sooner."""
    stance = replace(
        _proposer_stance(rng), hurry_price=between(rng, 0.01, 1.5), reach=between(rng, 0.05, 1.0)
    )
    if rng.random() < 0.3:
        stance = replace(stance, early_price=rng.random() ** 2)
    elif rng.random() < 0.3:
        stance = replace(stance, late_price=stance.hurry_price)
    if rng.random() < 0.3:
        stance = replace(stance, wait_price=rng.random() ** 2)
    meeting.propose(proposer, stance)
    _pull(meeting, rng, eager=stance.early_price < 1)


def offer_later(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A supplier plans as if its buyers could wait, which may save it a truck or outsourcing."""
    meeting.propose(proposer, replace(_proposer_stance(rng), late_price=between(rng, 0.01, 1.0)))
    _push(meeting, rng, eager=False)


def offer_earlier(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A supplier plans as if its buyers could use parts sooner, and they see whether they can."""
    meeting.propose(proposer, replace(_proposer_stance(rng), early_price=rng.random() ** 2))
    _push(meeting, rng, eager=True)


def need_later(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A buyer plans as if its suppliers could follow it to later dates at little cost."""
    meeting.propose(proposer, replace(_proposer_stance(rng), wait_price=rng.random() ** 2))
    _relax(meeting, rng)


def give_time(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A buyer makes do with later parts, because the time may be worth more to all its suppliers together."""
    stance = replace(
        _proposer_stance(rng), late_price=between(rng, 0.1, 2.0), patience=between(rng, 0.01, 0.3)
    )
    meeting.propose(proposer, stance)
    _push(meeting, rng, eager=False)


def all_offer_later(meeting: Meeting, proposer: str, rng: Random) -> None:
    """From the first tier down, every party plans against one price for delay."""
    stance = replace(_answer_stance(rng), late_price=between(rng, 0.03, 2.0), hurry_price=None)
    meeting.all_propose(stance)
    _relax(meeting, rng)


def all_ask_earlier(meeting: Meeting, proposer: str, rng: Random) -> None:
    """From the last tier up, every party plans against one price for hurry."""
    stance = replace(_answer_stance(rng), hurry_price=between(rng, 0.02, 1.0))
    meeting.all_propose(stance, buyers_first=True)
    _push(meeting, rng, eager=False)


def reconsider(meeting: Meeting, proposer: str, rng: Random) -> None:
    """A party moves work to another maker, claims a vehicle, or drops or serves an order."""
    meeting.propose(proposer, replace(_answer_stance(rng), reconsider=True))
    _pull(meeting, rng, eager=rng.random() < 0.5)


def put_to_tender(meeting: Meeting, proposer: str, rng: Random) -> None:
    """Rival makers say what each other's jobs would cost them, and the buyer makes the best exchanges."""
    meeting.propose(proposer, Stance(tender=True))
    meeting.send_requests()
    reconsider(meeting, proposer, rng)


def all_improve(meeting: Meeting, proposer: str, rng: Random) -> None:
    """Every party looks for a better plan within the dates that it has."""
    stance = Stance(heat=between(rng, *_HEAT), effort=between(rng, *_PROPOSER_EFFORT))
    meeting.all_propose(stance, buyers_first=True)


def insist(meeting: Meeting) -> None:
    """After an event, buyers ask for the dates that they need, and suppliers keep them at any cost."""
    meeting.all_propose(Stance(hurry_price=0.5), buyers_first=True)
    meeting.send_promises()
    meeting.send_requests(Stance(eager=True))


def _pull(meeting: Meeting, rng: Random, *, eager: bool) -> None:
    """Requests go upstream. Now and then the parties first go back and forth once at lower prices."""
    answer = _answer_stance(rng)
    if rng.random() < _CHANCE_OF_A_SECOND_PASS:
        cheaper = replace(answer, late_price=between(rng, 0.1, 1.0), hurry_price=between(rng, 0.05, 0.5))
        meeting.send_requests(cheaper)
        meeting.send_promises(cheaper)
    meeting.send_requests(answer)
    _push(meeting, rng, eager=eager)


def _push(meeting: Meeting, rng: Random, *, eager: bool) -> None:
    """Promises go downstream. Each party takes its parts as promised, so afterwards all dates fit."""
    meeting.send_promises(replace(_answer_stance(rng), hurry_price=None, eager=eager))
    _relax(meeting, rng)


def _relax(meeting: Meeting, rng: Random) -> None:
    """Firm dates go upstream, and each party makes the best of the time that it has been left."""
    meeting.send_requests(
        Stance(eager=True, heat=between(rng, *_HEAT), effort=between(rng, *_RELAXING_EFFORT))
    )


def _proposer_stance(rng: Random) -> Stance:
    jobs = None if rng.random() < 0.2 else rng.randint(1, 5)
    return Stance(
        jobs=jobs,
        spread=between(rng, *_SPREAD),
        heat=between(rng, *_HEAT),
        effort=between(rng, *_PROPOSER_EFFORT),
    )


def _answer_stance(rng: Random) -> Stance:
    price = between(rng, *_ANSWER_PRICE)
    return Stance(
        late_price=price,
        spread=between(rng, *_SPREAD),
        hurry_price=price * between(rng, 0.1, 1.5),
        reach=between(rng, 0.05, 1.0),
        heat=between(rng, *_HEAT),
        effort=between(rng, *_ANSWER_EFFORT),
    )


def between(rng: Random, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(low * (high / low) ** rng.random())
