"""Groups carriers into kinds, so that a bound need not look at each task on each vehicle."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from ...problem.model import Carrier, Leg, Problem
from .offers import fixed_cost

# Beyond this many pairs of a task and a leg, all carriers of a lane count as its best one.
_MOST_OFFERS = 50_000


def by_kind(problem: Problem) -> tuple[Problem, list[int]]:
    """A relaxed problem with one carrier for each kind, and how many vehicles each stands for."""
    singled_out = {name for task in problem.tasks.values() for name in task.allowances}
    kinds = _kinds(problem, singled_out, _same_terms)
    if count_offers(problem, [members[0] for members in kinds]) > _MOST_OFFERS:
        kinds = _kinds(problem, singled_out, _same_lanes)
    tasks = {
        name: replace(task, booked=None) if task.booked else task for name, task in problem.tasks.items()
    }
    return replace(problem, tasks=tasks, carriers=tuple(map(_best_of, kinds))), list(map(len, kinds))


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
    lanes: dict[tuple[str, str], list[Leg]] = defaultdict(list)
    for carrier in members:
        for leg in carrier.legs:
            lanes[leg.origin, leg.destination].append(leg)
    return Carrier(
        name=first.name,
        legs=tuple(map(_best_leg, lanes.values())),
        earliest=min(carrier.earliest - max(leg.lead for leg in carrier.legs) for carrier in members),
        shared=first.shared,
        capacity=max(carrier.capacity for carrier in members),
        cost=min(map(fixed_cost, members)),
    )


def _best_leg(legs: list[Leg]) -> Leg:
    travel = min(leg.lead + leg.transit for leg in legs)
    cost, unit_cost = min(leg.cost for leg in legs), min(leg.unit_cost for leg in legs)
    return Leg(legs[0].origin, legs[0].destination, travel, cost=cost, unit_cost=unit_cost)
