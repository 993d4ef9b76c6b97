"""Drops the timetabled departures that a task provably has no need of."""

import math

from ...problem.model import Problem, Task
from .offers import ANY_SCORE, Offer, Offers, fixed_cost


def useful_sailings(problem: Problem) -> dict[str, list[str]]:
    """For each task, the timetabled carriers that it can reach and that no other one makes needless."""
    offers, rule = Offers(problem, ANY_SCORE), Dominance(problem)
    kept = {name: rule.undominated(task, offers.of[name]) for name, task in problem.tasks.items()}
    return {
        name: list(dict.fromkeys(row.carrier.name for row in rows if row.carrier and row.carrier.timetabled))
        for name, rows in kept.items()
    }


class Dominance:
    """A departure is needless if one that leaves no sooner, and always has room, costs no more.

    The cost includes holding the goods until then. Moving a task over changes nothing else in a plan,
    so some optimal plan is always kept.
    """

    def __init__(self, problem: Problem) -> None:
        self._load = sum(task.load for task in problem.tasks.values())
        self._followed = {carrier.follows for carrier in problem.carriers}
        self._batches = any(task.batch_life for task in problem.tasks.values())

    def undominated(self, task: Task, offers: list[Offer]) -> list[Offer]:
        if task.due is None or task.booked or task.shelf_life < math.inf or self._batches:
            return offers
        kept = [offer for offer in offers if not self._can_leave(offer)]
        sailings = sorted(filter(self._can_leave, offers), key=lambda offer: (-offer.departs, offer.total))
        cheapest: dict[int, float] = {}
        for offer in sailings:
            way = offer.making.way
            holding = 0.0 if way.finished is not None else way.holding * (offer.departs - offer.making.finish)
            cost = offer.cost + offer.due_cost + holding
            if cost < cheapest.get(id(way), math.inf):
                kept.append(offer)
                if self._is_free(offer) and offer.arrives <= task.due.deadline:
                    cheapest[id(way)] = cost
        return kept

    def _can_leave(self, offer: Offer) -> bool:
        """Whether it is a sailing that nothing else needs this task to be on."""
        carrier = offer.carrier
        if carrier is None or not carrier.timetabled:
            return False
        return not carrier.min_load and carrier.name not in self._followed and fixed_cost(carrier) >= 0

    def _is_free(self, offer: Offer) -> bool:
        carrier = offer.carrier
        assert carrier is not None
        return carrier.capacity >= self._load and fixed_cost(carrier) == 0 and carrier.follows is None
