"""Improves routes and production in turn, and keeps the best plan that a planner has confirmed."""

import math
from dataclasses import replace
from itertools import count

from ..domain.plan import Plan, Route
from ..problem.model import Problem, Task
from ..problem.solution import Effort, Planner, Solution
from .annealing import TripSearch
from .budget import NOTHING, Budget
from .cargo import Cargo
from .carriers import FixedTrips
from .layout import Layout
from .relaxation import for_production
from .scoring import score_routes

# Below this much work, a plan that already delivers everything is only refined.
_FRESH_START = 0.2
_ROUNDS = 4
_PYVRP_FROM = 12
_PYVRP_ITERATIONS = 2_000
_WARM, _COOL = 1.0, 0.1


class JointSearch:
    def __init__(self, problem: Problem, effort: Effort, inner: Planner) -> None:
        self._problem, self._effort, self._inner = problem, effort, inner
        self._seeds = count(effort.seed * 1_000)
        self._timeless = _is_timeless(problem)
        # Where all cargo leaves at one time, the routes hardly depend on the order of production.
        self._apart = all(f.leave_together and all(v.trips == 1 for v in f.vehicles) for f in problem.fleets)
        self._reschedule = not self._timeless
        self._best: Solution | None = None

    def solve(self, start: Plan | None, budget: Budget) -> Solution:
        if start is not None:
            self._settle(start, NOTHING, booked=True)
        if (
            self._best is None
            or self._best.score.undelivered
            or (budget.work >= _FRESH_START and not budget.spent)
        ):
            self._construct(budget, start)
        if self._best is None:
            self._settle(Plan(), NOTHING, booked=False)
        return self.improve(budget)

    def improve(self, budget: Budget) -> Solution:
        rounds = _ROUNDS if budget.timed or budget.work >= _FRESH_START else 1
        for number in range(rounds):
            # Time that a round leaves goes to the next. Work is shared evenly.
            turn = budget.share(1 / (rounds - number) if budget.timed else 0.6 / rounds)
            if not turn.spent:
                self._round(turn, alternate=number % 2 == 1 or (rounds == 1 and self._effort.seed % 2 == 1))
        assert self._best is not None
        return self._best

    def offer(self, plan: Plan) -> bool:
        solution = Solution(plan, score_routes(self._problem, plan))
        better = self._best is None or solution.score.beats(self._best.score)
        if better:
            self._best = solution
        return better

    def _construct(self, budget: Budget, start: Plan | None) -> None:
        known = self._best.plan if self._best else start
        cargo = self._direct(budget.share(0.03 if self._timeless else 0.3 if self._apart else 0.15), known)
        if not cargo.tasks:
            self._settle(cargo.base, NOTHING, booked=False)
            return
        layout = Layout(cargo, reschedule=False)
        starts = [known.routes if known else ()]
        if len(cargo.tasks) >= _PYVRP_FROM and budget.work >= _FRESH_START and not budget.spent:
            starts.append(self._pyvrp(layout, budget))
        heat = _COOL if self._timeless and len(starts) > 1 else _WARM
        self._anneal(layout, starts, budget.share(0.05), heat)
        if not self._timeless:
            layout = Layout(cargo, reschedule=True)
            self._reschedule = self._anneal(
                layout, starts, budget.share(0.05 if self._apart else 0.15), _WARM
            )

    def _direct(self, budget: Budget, known: Plan | None) -> Cargo:
        """Plans production as if every job had a vehicle to itself."""
        start = known and replace(known, routes=())
        base = self._inner(for_production(self._problem), self._inner_effort(budget), start).plan
        return Cargo(self._problem, base)

    def _pyvrp(self, layout: Layout, budget: Budget) -> tuple[Route, ...]:
        from .vrp import pyvrp_routes  # Slow to import, and small problems do without it.

        share = budget.share(0.85 if self._timeless else 0.07)
        return pyvrp_routes(layout, math.ceil(_PYVRP_ITERATIONS * share.work), share, next(self._seeds))

    def _round(self, budget: Budget, *, alternate: bool) -> None:
        """Production for the best routes, and then routes again, mostly in the way that last paid."""
        assert self._best is not None
        if self._apart and (cargo := self._direct(budget.share(0.75), self._best.plan)).tasks:
            self._anneal(Layout(cargo, reschedule=False), [self._best.plan.routes], budget.share(0.3), _WARM)
        coupled = any(fleet.return_cost for fleet in self._problem.fleets)
        self._settle(
            self._best.plan, budget.share(0.15 if coupled or self._timeless else 0.4), booked=coupled
        )
        if (
            alternate
            and not self._timeless
            and self._reroute(not self._reschedule, budget.share(0.25), _WARM)
        ):
            self._reschedule = not self._reschedule
        self._reroute(self._reschedule, budget, _COOL if self._timeless or alternate else _WARM)

    def _reroute(self, reschedule: bool, budget: Budget, heat: float) -> bool:
        assert self._best is not None
        cargo = Cargo(self._problem, self._best.plan)
        if not cargo.tasks or budget.spent:
            return False
        return self._anneal(Layout(cargo, reschedule=reschedule), [cargo.base.routes], budget, heat)

    def _anneal(self, layout: Layout, starts: list[tuple[Route, ...]], budget: Budget, heat: float) -> bool:
        searches = [TripSearch(layout, next(self._seeds) % 2**32) for _ in starts]
        for search, routes in zip(searches, starts, strict=True):
            search.start_from(routes)
        search, jobs = min(searches, key=lambda search: search.value), len(layout.cargo.tasks)
        if not budget.spent:
            search.anneal(int(budget.work * min(1_500 * jobs**2, 4e7 / jobs)), budget.share(0.95), heat)
        return self._settle(search.plan(), NOTHING, booked=True)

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
        return budget.effort("search", next(self._seeds), self._effort.threads)


def _transports(plan: Plan) -> dict[str, str | None]:
    return {job.job: job.via for job in plan.jobs}


def _is_timeless(problem: Problem) -> bool:
    """Whether no price or rule ties the routes to production."""
    hurried = any(fleet.return_cost for fleet in problem.fleets)
    return not hurried and not any(map(_minds_time, problem.tasks.values()))


def _minds_time(task: Task) -> bool:
    """A choice of site counts too, because only the search that reschedules makes it."""
    due = task.due
    if due is None or min(due.deadline, task.shelf_life) < math.inf or any(way.holding for way in task.ways):
        return True
    return len({way.site for way in task.ways}) > 1 or bool(
        due.early_rate or due.early_fee or due.late_rate or due.late_fee
    )
