"""Groups carriers into kinds, so that a bound need not look at each task on each vehicle."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...problem.model import Carrier, Leg, Problem
from .offers import fixed_cost

# Beyond this many pairs of a task and a leg, all carriers of a lane count as its best one.
_MOST_OFFERS = 50_000


class Kinds(NamedTuple):
    """A relaxed `problem` with one carrier for each kind, and how many `vehicles` each stands for.

    Unless it `keeps_legs`, its trips may be quicker than the real ones, and so seem to arrive early.
    """

    problem: Problem
    vehicles: list[int]
    keeps_legs: bool


def by_kind(problem: Problem) -> Kinds:
    singled_out = {name for task in problem.tasks.values() for name in task.allowances}
    kinds = _kinds(problem, singled_out, _same_terms)
    keeps_legs = count_offers(problem, [members[0] for members in kinds]) <= _MOST_OFFERS
    if not keeps_legs:
        kinds = _kinds(problem, singled_out, _same_lanes)
    tasks = {
        name: replace(task, booked=None) if task.booked else task for name, task in problem.tasks.items()
    }
    relaxed = replace(problem, tasks=tasks, carriers=tuple(map(_best_of, kinds)))
    return Kinds(relaxed, list(map(len, kinds)), keeps_legs)


def _same_terms(carrier: Carrier) -> Hashable:
    dates = carrier.earliest if carrier.timetabled else None
    return carrier.shared, carrier.legs, carrier.capacity, fixed_cost(carrier), dates


def _same_lanes(carrier: Carrier) -> Hashable:
    return carrier.shared, frozenset((leg.origin, leg.destination) for leg in carrier.legs)


def _kinds(
    problem: Problem, singled_out: set[str], kind: Callable[[Carrier], Hashable]
) -> list[list[Carrier]]:
    kinds: dict[Hashable, list[Carrier]] = defaultdict(list)
    for index, carrier in enumerate(problem.carriers):
        alone = carrier.name in singled_out or (carrier.shared and fixed_cost(carrier) < 0)
        kinds[index if alone else kind(carrier)].append(carrier)
    return list(kinds.values())


def count_offers(problem: Problem, carriers: Sequence[Carrier]) -> int:
    from_site = Counter(leg.origin for carrier in carriers for leg in carrier.legs)
    on_lane = Counter((leg.origin, leg.destination) for carrier in carriers for leg in carrier.legs)
    return sum(
        on_lane[way.site, task.due.place] if task.due else from_site[way.site]
        for task in problem.tasks.values()
        for way in task.ways
    )


def _best_of(members: list[Carrier]) -> Carrier:
    """A carrier that is in no respect worse than any of these."""
    first = members[0]
    if len(members) == 1:
        return first
    if all(carrier.legs == first.legs for carrier in members):
        legs, earliest, latest = first.legs, min(c.earliest for c in members), max(c.latest for c in members)
    else:
        legs, latest = _best_legs(members), math.inf
        earliest = min(carrier.earliest - max(leg.lead for leg in carrier.legs) for carrier in members)
    capacity, cost = max(carrier.capacity for carrier in members), min(map(fixed_cost, members))
    return Carrier(first.name, legs, earliest, latest, first.shared, capacity, cost=cost)


def _best_legs(members: list[Carrier]) -> tuple[Leg, ...]:
    lanes: dict[tuple[str, str], list[Leg]] = defaultdict(list)
    for carrier in members:
        for leg in carrier.legs:
            lanes[leg.origin, leg.destination].append(leg)
    return tuple(map(_best_leg, lanes.values()))


def _best_leg(legs: list[Leg]) -> Leg:
    travel = min(leg.lead + leg.transit for leg in legs)
    cost, unit_cost = min(leg.cost for leg in legs), min(leg.unit_cost for leg in legs)
    return Leg(legs[0].origin, legs[0].destination, travel, cost=cost, unit_cost=unit_cost)
