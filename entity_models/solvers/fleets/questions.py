"""Quick answers to the many questions of a negotiation, for a problem with fleets."""

from collections import deque
from collections.abc import Collection, Mapping
from random import Random
from typing import NamedTuple

from ...domain.jobs import root_of
from ...domain.plan import Plan
from ...problem.model import Due, Problem, Supply
from ...problem.score import score
from ...problem.solution import Effort, Solution
from ...problem.timing import opening
from ..search import Search, search
from .budget import Budget
from .carriers import FixedTrips
from .joint import JointSearch

_WORK_A_MOVE = 1e-5
# New trips must be packed for the search of production, which takes several times as long as an answer.
_SHARE_REROUTED = 0.25


class _Fixed(NamedTuple):
    """The trips of a plan as carriers, with that plan in their terms and a search that is packed for them."""

    trips: FixedTrips
    problem: Problem
    start: Plan
    search: Search


class RouteSearch:
    """What `Search` is to a problem without fleets: it answers many questions that differ in their dates.

    Most answers keep the start's trips, and change their times, their cargo and production.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: deque[tuple[Plan, _Fixed]] = deque(maxlen=4)

    def solve(
        self,
        start: Plan | None = None,
        moves: int = 5000,
        seed: int = 0,
        heat: float = 1.0,
        dues: Mapping[str, Due] | None = None,
        supplies: Mapping[str, tuple[Supply, ...]] | None = None,
        focus: Collection[str] = (),
        cooled: float | None = None,
    ) -> Solution:
        """As `Search.solve`. Like that, it may give the start dearer times than it came with."""
        problem = self._problem.with_dates(dues or {}, supplies or {})
        effort = Effort("search", seed, threads=1)
        joint, budget = JointSearch(problem, effort, search), Budget(moves * _WORK_A_MOVE, None)
        if any(fleet.leave_together for fleet in problem.fleets):
            return joint.solve(start, budget)
        if start is not None and not joint.shares.distribution and self._can_keep_trips(start, problem):
            fixed = self._fixed(start)
            found = fixed.search.solve(fixed.start, moves, seed, heat, dues, supplies, focus, cooled=cooled)
            if not found.score.undelivered and (plan := fixed.trips.with_routes(found.plan)):
                if joint.shares.coupled and Random(seed).random() >= _SHARE_REROUTED:
                    return Solution(plan, score(problem, plan))
                joint.offer(plan)
        return joint.refine(start, budget)

    def _can_keep_trips(self, start: Plan, asked: Problem) -> bool:
        """A new job may need a new stop, and a trip's waits depend on when its jobs open."""
        planned, unserved = {job.job for job in start.jobs}, set(start.unserved)
        return all(
            (name in planned or root_of(name) in unserved) and opening(task) == opening(asked.tasks[name])
            for name, task in self._problem.tasks.items()
        )

    def _fixed(self, start: Plan) -> _Fixed:
        """A negotiation starts from the same few plans again and again."""
        for known, fixed in self._known:
            if known is start:
                return fixed
        trips = FixedTrips(self._problem, start)
        # A search that may move cargo could dodge the price of the last return by emptying that trip.
        hurried = any(fleet.return_cost for fleet in self._problem.fleets)
        problem = trips.problem({}, booked=hurried)
        # Most answers keep the trips, and packing those again would take longer than the search.
        packed = next((fixed.search for _, fixed in self._known if fixed.problem == problem), None)
        self._known.appendleft((start, _Fixed(trips, problem, trips.start(), packed or Search(problem))))
        return self._known[0][1]
