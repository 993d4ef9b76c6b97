"""Proposals in which missing a partner's date is cheap at first, and dearer with each pass.

So each party first finds the trucks and sequences that suit it, and then the one that loses least gives way.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

from .mediator import Mediator
from .meeting import Meeting
from .messages import TOLERANCE
from .proposals import between
from .stance import Stance

_PASSES, _FIRST_PRICE, _LAST_PRICE, _FIRST_HEAT, _LAST_HEAT = 11, 0.1, 4.0, 8.0, 2.0
_LEAST_SHARE, _MOST_SHARE, _SHARE_PER_JOB = 0.3, 0.75, 0.006
_TRIAL_EFFORT, _MOST_EFFORT, _JOBS_AN_EFFORT, _LEAST_JOBS = 0.3, 12.0, 12, 16
# Another wave of this kind is held only if there is time for this share of the last one's effort.
_LEAST_OF_THE_LAST_EFFORT = 0.7
# Of one alternative at the trial effort.
_TRIAL_WORK_PER_JOB = 1.3e-3
# A pass takes work in proportion to its effort, plus this much for asking and answering.
_EFFORT_TO_ASK = 0.37
_LEAST_EFFORT_TO_COOL, _EFFORT_OF_A_PASS, _PRICES_WHILE_COOLING = 2.5, 1.5, (0.5, 8.0)


def start_afresh(mediator: Mediator, alternatives: int) -> Iterator[None]:
    """The first waves of a first round set all dates anew. A quick one shows what effort there is time for.

    A small chain has time for several more.
    """
    share, effort = _share_of_the_round(mediator), _TRIAL_EFFORT
    if mediator.jobs < _LEAST_JOBS or share * mediator.work_per_job < _TRIAL_WORK_PER_JOB * alternatives:
        return
    most = min(_MOST_EFFORT, mediator.jobs / _JOBS_AN_EFFORT)
    while effort >= _TRIAL_EFFORT:
        before = mediator.progress
        (meeting,) = mediator.meet_side_by_side([mediator.graph], alternatives)
        _set_all_dates(mediator, meeting, effort)
        prices = [offer.amount for offer in meeting.offers()]
        if prices and min(prices) < -TOLERANCE:
            meeting.chosen = prices.index(min(prices))
            meeting.commit()
        yield
        affordable = (share - mediator.progress) / max(mediator.progress - before, TOLERANCE)
        last, effort = effort, min(most, (effort + _EFFORT_TO_ASK) * affordable - _EFFORT_TO_ASK)
        if effort < _LEAST_OF_THE_LAST_EFFORT * last:
            return


def rearrange(meeting: Meeting, proposer: str, rng: Random) -> None:
    """The same in a few passes, for some jobs that are close in time."""
    first = Stance(jobs=rng.randint(3, 9), effort=between(rng, 0.4, 2.0), eager=True)
    passes = _rising(first, between(rng, 0.15, 1.0), rng.choice((3, 3, 5)))
    meeting.propose(proposer, passes[0])
    for number, stance in enumerate(passes):
        (meeting.send_promises if number % 2 else meeting.send_requests)(stance)
    meeting.send_promises(replace(passes[-1], hurry_price=None, eager=False))
    meeting.send_requests(Stance(eager=True, effort=_TRIAL_EFFORT))


def _share_of_the_round(mediator: Mediator) -> float:
    """The larger the chain, the less the later waves can add. But choices of maker need them."""
    if any(map(mediator.can_reconsider, mediator.graph)):
        return _LEAST_SHARE
    return min(max(_LEAST_SHARE, _SHARE_PER_JOB * mediator.jobs), _MOST_SHARE)


def _set_all_dates(mediator: Mediator, meeting: Meeting, effort: float) -> None:
    passes = _passes(effort)
    for number, stance in enumerate(passes):
        if mediator.progress < 1:
            meeting.all_propose(stance, buyers_first=number % 2 == 0)
    effort = min(effort, 2 * _EFFORT_OF_A_PASS)
    meeting.send_promises(Stance(late_price=passes[-1].late_price, eager=True, effort=effort))
    if mediator.progress < 1:
        meeting.all_propose(Stance(effort=effort), buyers_first=True)


def _passes(effort: float) -> list[Stance]:
    """With enough effort, the parties anneal together: many short passes make up one slow cooling."""
    if effort < _LEAST_EFFORT_TO_COOL:
        return _rising(Stance(effort=effort), _FIRST_PRICE, _PASSES)
    each = _EFFORT_OF_A_PASS * math.sqrt(effort / _MOST_EFFORT)
    # They take about as much work as the few long passes. With an odd count, the last has the buyers first.
    count = int((_PASSES + 2) * (effort + _EFFORT_TO_ASK) / (each + _EFFORT_TO_ASK) - 3) | 1
    low, high = _PRICES_WHILE_COOLING
    steps = (number / (count - 1) for number in range(count))
    return [
        Stance(late_price=price, hurry_price=price, effort=each, cooled=cooled)
        for cooled in steps
        for price in [low * (high / low) ** cooled]
    ]


def _rising(stance: Stance, first_price: float, passes: int) -> list[Stance]:
    """The prices rise, and the searches cool, by the same factor in each pass."""
    stances = []
    for number in range(passes):
        done = number / (passes - 1)
        price = first_price * (_LAST_PRICE / first_price) ** done
        heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done
        stances.append(replace(stance, late_price=price, hurry_price=price, heat=heat))
    return stances
