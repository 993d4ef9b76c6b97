"""Cuts the times at which goods may leave into passages, within each of which their arrival is linear."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from ...problem.model import Carrier, Leg, Problem, Task
from ...problem.timing import handover, opening
from .slots import departure_spans


class Passage(NamedTuple):
    """Goods that leave their site from `first` to `last` are handed over on reaching the place.

    With a `waits_until`, they find it closed, and are all handed over then.
    """

    first: float
    last: float
    waits_until: float | None = None


def may_wait(problem: Problem, task: Task, place: str) -> bool:
    return place in problem.docks or opening(task) > problem.now


def passage_at(problem: Problem, task: Task, leg: Leg, departs: float) -> Passage:
    """The whole passage that holds this departure."""
    closed, tolerance = problem.docks.get(leg.destination, ()), problem.tolerance
    travel = leg.lead + leg.transit
    reached = departs + travel
    arrives = handover(problem, task, leg.destination, reached)
    passed = bisect_right(closed, arrives + tolerance.noise, key=itemgetter(1))
    closes, opens = closed[passed - 1] if passed else (-math.inf, -math.inf)
    if arrives > reached + tolerance.noise:
        since = closes + tolerance.drift if opening(task) < closes else -math.inf
        return Passage(min(since - travel, departs), arrives - travel, arrives)
    until = closed[passed][0] - tolerance.edge if passed < len(closed) else math.inf
    return Passage(min(max(opens, opening(task)) - travel, departs), max(until - travel, departs))


def passages(
    problem: Problem, task: Task, carrier: Carrier, leg: Leg, first: float, last: float
) -> Iterator[Passage]:
    """The passages for departures in this range. A shared carrier's own hours are left to its vehicle."""
    tolerance, spans = problem.tolerance, [(first, last)]
    if carrier.closed and not carrier.shared:
        own = departure_spans(carrier, first + leg.lead, last + leg.lead, tolerance)
        spans = [(opens - leg.lead, closes - leg.lead) for opens, closes in own]
    for departs, until in spans:
        while departs <= until:
            passage = passage_at(problem, task, leg, departs)
            yield passage._replace(first=departs, last=min(passage.last, until))
            if passage.last >= until:
                break
            gap = tolerance.edge + tolerance.drift if passage.waits_until is None else 0.0
            departs = max(passage.last + gap, math.nextafter(departs, math.inf))
