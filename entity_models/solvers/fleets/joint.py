"""Improves routes and production in turn, and keeps the best plan that a planner has confirmed."""

from dataclasses import replace
from functools import partial
from random import Random
from threading import Event

from ...domain.plan import Plan, Route
from ...problem.model import Problem
from ...problem.score import score
from ...problem.solution import Effort, Planner, Solution
from ..cores import Threads, usable_cores
from .annealing import TripSearch
from .budget import NOTHING, Budget
from .cargo import Cargo
from .carriers import FixedTrips
from .distribution import ready_to_load, with_undelivered
from .layout import Layout
from .relaxation import for_production
from .shares import shares_for

# Below this much work, a plan that already delivers everything is only refined.
_FRESH_START = 0.2
_ROUNDS = 4
# From the second number of jobs on, PyVRP is the quicker way to a first plan too.
_PYVRP_FROM, _PYVRP_QUICKER_FROM = 12, 200
# Where routes are all that matters and have been searched alone, little is left for the trip search.
_WORK_ONCE_ROUTED = 0.25
# A refinement gives routes alone this many times its work. With this much, it starts afresh to deliver all.
_ROUTES_IN_A_REFINEMENT, _INSISTS_FROM = 4, 0.02
_WARM, _COOL = 1.0, 0.1
# About what it takes to hand a plan to the inner planner and to read its answer.
SECONDS_A_TASK = 0.0006


class JointSearch:
    def __init__(self, problem: Problem, effort: Effort, inner: Planner) -> None:
        self._problem, self._effort, self._inner = problem, effort, inner
        self._random, self._cores = Random(effort.seed), effort.threads or usable_cores()
        self.shares = shares_for(problem)
        self._reschedule = self.shares.coupled
        self._handover = SECONDS_A_TASK * len(problem.tasks)
        self._best: Solution | None = None
        self._is_routed = False
        cargo = Cargo(problem, ready_to_load(problem)) if self.shares.distribution else None
        self._ready = cargo if cargo and len(cargo.tasks) == len(problem.tasks) else None

    def solve(self, start: Plan | None, budget: Budget) -> Solution:
        if start is not None:
            self._settle(start, NOTHING, booked=True)
        afresh = budget.work >= _FRESH_START and not budget.spent
        if self._best is None or self._best.score.undelivered or afresh:
            self._construct(budget.less(self._handover), start)
        if self._best is None:
            self._settle(Plan(), NOTHING, booked=False)
        return self.improve(budget)

    def refine(self, start: Plan | None, budget: Budget) -> Solution:
        """One search of the trips, for the plan that was offered or else for what is left of `start`."""
        if self._best is not None and not self._best.score.undelivered:
            self._reroute(self.shares.coupled and self._random.random() < 0.5, budget, _COOL)
        elif (cargo := self._direct(budget.share(self.shares.production), start)).tasks:
            layout, starts = self._layout(cargo, reschedule=False), [start.routes if start else ()]
            if not self.shares.coupled:
                starts = self._route(layout, budget.share(_ROUTES_IN_A_REFINEMENT), starts[0])
            self._anneal(layout, starts, budget if self.shares.coupled else NOTHING, _WARM)
        if self._best is None or (self._best.score.undelivered and budget.work >= _INSISTS_FROM):
            return self.solve(start, budget)
        return self._best

    def improve(self, budget: Budget) -> Solution:
        rounds = min(_ROUNDS, 1 + len(self._problem.tasks) // 3) if budget.work >= _FRESH_START else 1
        if budget.seconds is not None and self._handover:
            rounds = min(_ROUNDS, int(budget.seconds / (4 * self._handover)))
        if self._is_routed:
            rounds, budget = min(rounds, 1), replace(budget, work=budget.work * _WORK_ONCE_ROUTED)
        first = self._random.randrange(2) if rounds == 1 else 0
        total = budget.less(self._handover) if budget.timed else budget.share(0.6)
        for number, turn in enumerate(total.turns(rounds), start=first):
            if not turn.spent:
                self._round(turn, alternate=number % 2 == 1)
        assert self._best is not None
        return self._best

    def offer(self, plan: Plan) -> bool:
        solution = Solution(plan, score(self._problem, plan))
        better = self._best is None or solution.score.beats(self._best.score)
        if better:
            self._best = solution
        return better

    def _construct(self, budget: Budget, start: Plan | None) -> None:
        known, shares = self._best.plan if self._best else start, self.shares
        cargo = self._direct(budget.share(shares.production), known)
        if not cargo.tasks:
            self._settle(cargo.base, NOTHING, booked=False)
            return
        layout, starts = self._layout(cargo, reschedule=False), [known.routes if known else ()]
        if (
            len(cargo.tasks) >= (_PYVRP_QUICKER_FROM if budget.spent else _PYVRP_FROM)
            and budget.work >= _FRESH_START
        ):
            found = self._route(layout, budget.share(shares.routes))
            starts = [*found, *filter(None, starts)]
            self._is_routed = not shares.coupled
        self._anneal(layout, starts, budget.share(shares.trips), _WARM if shares.coupled else _COOL)
        if shares.coupled:
            layout = self._layout(cargo, reschedule=True)
            starts += [self._best.plan.routes] if self._best else []
            self._reschedule = self._anneal(layout, starts, budget.share(shares.trips), _WARM)

    def _direct(self, budget: Budget, known: Plan | None) -> Cargo:
        """Plans production as if every job had a vehicle to itself."""
        if self._ready is not None:
            return self._ready
        start = known and replace(known, routes=())
        base = self._inner(for_production(self._problem), self._inner_effort(budget), start).plan
        return Cargo(self._problem, base)

    def _layout(self, cargo: Cargo, *, reschedule: bool) -> Layout:
        return Layout(cargo, reschedule=reschedule, any_site=self.shares.any_site)

    def _route(
        self, layout: Layout, budget: Budget, known: tuple[Route, ...] | None = None
    ) -> list[tuple[Route, ...]]:
        from .vrp import route_starts  # Slow to import, and small problems do without it.

        return route_starts(layout, budget, self._seed(), self._cores, known)

    def _round(self, budget: Budget, *, alternate: bool) -> None:
        """Production for the best routes, and then routes again, mostly in the way that last paid."""
        assert self._best is not None
        shares = self.shares
        if shares.replan and (cargo := self._direct(budget.share(shares.replan), self._best.plan)).tasks:
            self._anneal(
                self._layout(cargo, reschedule=False), [self._best.plan.routes], budget.share(0.3), _WARM
            )
        # A planner that may move cargo could dodge the price of the last return by emptying that trip.
        hurried = any(fleet.return_cost for fleet in self._problem.fleets)
        if not budget.spent and self._ready is None:
            self._settle(self._best.plan, budget.share(shares.fit), booked=hurried)
        if alternate and shares.coupled and self._reroute(not self._reschedule, budget.share(0.25), _WARM):
            self._reschedule = not self._reschedule
        self._reroute(self._reschedule, budget, _WARM if shares.coupled and not alternate else _COOL)

    def _reroute(self, reschedule: bool, budget: Budget, heat: float) -> bool:
        assert self._best is not None
        if budget.spent or not (cargo := Cargo(self._problem, self._best.plan)).tasks:
            return False
        proposal = self._annealed(
            self._layout(cargo, reschedule=reschedule), [cargo.base.routes], budget, heat
        )
        is_new = reschedule or _loads(proposal) != _loads(cargo.base)
        return is_new and self._confirm(proposal)

    def _anneal(self, layout: Layout, starts: list[tuple[Route, ...]], budget: Budget, heat: float) -> bool:
        return self._confirm(self._annealed(layout, starts, budget, heat))

    def _confirm(self, proposal: Plan) -> bool:
        if self._ready is not None:
            return self.offer(with_undelivered(self._problem, proposal))
        return self._settle(proposal, NOTHING, booked=True)

    def _annealed(self, layout: Layout, starts: list[tuple[Route, ...]], budget: Budget, heat: float) -> Plan:
        tried = [self._trip_search(layout, routes, budget) for routes in starts]
        first = min(tried, key=lambda search: search.value)
        if budget.spent:
            return first.plan()
        cool = partial(TripSearch.anneal, budget=budget.share(0.95), heat=heat)
        if not budget.timed or self._cores == 1:
            cool(first, stopped=Event())
            return first.plan()
        # Under a time limit, each further core cools the same routes on its own.
        searches = [first, *(first.copy(self._seed()) for _ in range(1, self._cores))]
        with Threads(len(searches)) as threads:
            threads.map(partial(cool, stopped=threads.stopped), searches)
        return min(searches, key=lambda search: search.value).plan()

    def _trip_search(self, layout: Layout, routes: tuple[Route, ...], budget: Budget) -> TripSearch:
        search = TripSearch(layout, self._seed())
        search.start_from(routes, budget)
        return search

    def _seed(self) -> int:
        return self._random.getrandbits(31)

    def _settle(self, proposal: Plan, budget: Budget, *, booked: bool) -> bool:
        """Has the inner planner fit production to the proposal's trips. True if the plan is the best yet."""
        trips = FixedTrips(self._problem, proposal)
        start = trips.start()
        together = trips.common_departures(start)
        plan = self._inner(trips.problem(together, booked=booked), self._inner_effort(budget), start).plan
        plans = [plan]
        if together and _transports(plan) != _transports(start):
            # The cargo may not be ready when the proposal says, so ask when it is.
            apart = self._inner(trips.problem({}, booked=True), self._inner_effort(NOTHING), start).plan
            later = trips.problem(together | trips.common_departures(apart), booked=True)
            plans.append(self._inner(later, self._inner_effort(NOTHING), apart).plan)
        outcomes = [self.offer(routed) for routed in map(trips.with_routes, plans) if routed is not None]
        return any(outcomes)

    def _inner_effort(self, budget: Budget) -> Effort:
        return budget.effort("search", self._seed(), self._effort.threads)


def _transports(plan: Plan) -> dict[str, str | None]:
    return {job.job: job.via for job in plan.jobs}


def _loads(plan: Plan) -> set[tuple[object, ...]]:
    """What each trip carries, and when it gets to each stop after it has left."""
    trips = {job: (route.fleet, route.origin, route.stops) for route in plan.routes for job in route.jobs}
    return {
        (job.job, trips.get(job.job, job.via), round((job.arrives or 0.0) - (job.departs or 0.0), 6))
        for job in plan.jobs
    }
