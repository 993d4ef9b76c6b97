"""An entity's planning problem for one set of jobs, kept ready for many questions about dates."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ..entity_models.domain.plan import Plan, PlannedJob
from ..entity_models.problem.model import Carrier, Due, Problem, Supply
from ..entity_models.problem.score import way_of
from ..entity_models.problem.solution import Score, Solution
from ..entity_models.problem.timing import latest_start
from ..protocols.stance import Stance
from .records import Loads

if TYPE_CHECKING:
    from ..entity_models.solvers.fleets import RouteSearch
    from ..entity_models.solvers.search import Search

_USUAL_STAGES = 3
_NOTHING = Score(0, 0, 0.0, 0.0)


class Terms(NamedTuple):
    """The dates and prices at the border: of each job that is sold, and of the parts bought for each job.

    `focus` names the jobs around which a change is to be expected, if it is not everywhere.
    """

    dues: dict[str, Due]
    supplies: dict[str, tuple[Supply, ...]]
    focus: Collection[str] = ()

    @property
    def parts(self) -> dict[str, Supply]:
        """The supplies by the part's own job."""
        return {supply.job: supply for listed in self.supplies.values() for supply in listed}


@dataclass(frozen=True, slots=True)
class Schedule:
    """A plan and its `own` score, which leaves out all that depends on the agreed dates.

    `arrivals` are of the jobs sold, with their `margins`, and `needs` tell when each bought part is used.
    `loads` and `room` are its cargo on each shared run, and what that leaves for others.
    `relief` is the holding cost that it saves by using stock. `own` counts that, and a planner does not.
    """

    plan: Plan = field(default_factory=Plan)
    own: Score = _NOTHING
    arrivals: Mapping[str, float] = field(default_factory=dict)
    margins: Mapping[str, float] = field(default_factory=dict)
    needs: Mapping[str, float] = field(default_factory=dict)
    loads: Loads = field(default_factory=dict)
    room: Loads = field(default_factory=dict)
    slack: float = 0.0
    relief: float = 0.0

    def at_border(self, terms: Terms) -> tuple[float, float]:
        """The time by which it misses firm dates, and what it pays for dates, under these terms."""
        missed = cost = 0.0
        for job, arrival in self.arrivals.items():
            due = terms.dues[job]
            late = arrival - due.due
            cost += late * (due.late_rate if late > 0 else -due.early_rate)
            missed += arrival - due.deadline if arrival > due.deadline + self.slack else 0.0
        for supplies in terms.supplies.values():
            for supply in supplies:
                wait = self.needs.get(supply.job, supply.date) - supply.date
                cost += wait * (supply.wait_price if wait > 0 else -supply.hurry_price)
        return missed, cost

    def score_under(self, terms: Terms) -> Score | None:
        """None if it uses a part before these terms allow."""
        supplies = (supply for listed in terms.supplies.values() for supply in listed)
        if any(self.needs[supply.job] < supply.earliest - self.slack for supply in supplies):
            return None
        missed, cost = self.at_border(terms)
        return self.own._replace(missed=self.own.missed + missed, cost=self.own.cost + cost + self.relief)


class LocalProblem:
    """`taken` is what others hold of the `shared` runs. Those runs, and the `wanted` tours, count as paid.

    Every plan costs `relief` less than its score.
    """

    def __init__(
        self,
        problem: Problem,
        terms: Terms,
        shared: set[str],
        taken: Loads,
        wanted: Collection[str],
        relief: float,
    ) -> None:
        self._relief = relief
        stages = [max((len(way.stages) for way in task.ways), default=0) for task in problem.tasks.values()]
        self.length = max(1.0, sum(stages) / (_USUAL_STAGES * len(stages) or 1))
        """How much longer its routings are than usual, which makes all planning longer too."""
        self._idle_searches: list[Search | RouteSearch] = []
        self._sold = list(terms.dues)
        bought = terms.parts
        self._capacities = {each.name: each.capacity for each in problem.carriers if each.name in shared}
        free = {*taken, *wanted}
        carriers = tuple(
            _paid_for(each, taken.get(each.name, 0.0)) if each.name in free else each
            for each in problem.carriers
        )
        self.problem = replace(problem, carriers=carriers)
        # The entity does pay for a wanted tour. The carrier accounts for a shared run.
        self._corrections = {each.name: each.cost for each in problem.carriers if each.name in wanted}
        self._corrections.update({each.name: -each.cost for each in carriers if each.name in shared})
        self._arrived = {
            task.id: kept
            for task in problem.tasks.values()
            if (kept := tuple(supply for supply in task.supplies if supply.job not in bought))
        }

    def search(self, start: Plan, moves: int, seed: int, stance: Stance, terms: Terms) -> Solution:
        """Several threads may ask at once."""
        try:
            search = self._idle_searches.pop()
        except IndexError:
            search = search_for(self.problem)
        solution = search.solve(
            start,
            moves,
            seed,
            stance.heat,
            terms.dues,
            self.supplies(terms),
            terms.focus,
            cooled=stance.cooled,
        )
        self._idle_searches.append(search)
        return solution

    def under(self, terms: Terms) -> "LocalProblem":
        other = copy(self)
        other.problem, other._idle_searches = self.problem_under(terms), []
        return other

    def supplies(self, terms: Terms) -> dict[str, tuple[Supply, ...]]:
        """Those of the terms, beside the parts that have already left their maker."""
        if not self._arrived:
            return terms.supplies
        return {job: self._arrived.get(job, ()) + listed for job, listed in terms.supplies.items()}

    def problem_under(self, terms: Terms) -> Problem:
        return self.problem.with_dates(terms.dues, self.supplies(terms))

    def read(self, solution: Solution, terms: Terms) -> Schedule:
        plan, score = solution.plan, solution.score
        rows = {row.job: row for row in plan.jobs if row.arrives is not None}
        margins = {job: self._margin(rows[job]) for job in self._sold if job in rows}
        loads = self._loads(plan)
        schedule = Schedule(
            plan=plan,
            arrivals={job: (rows[job].arrives or 0.0) + margin for job, margin in margins.items()},
            margins=margins,
            needs=self._needs(plan, rows, terms),
            loads=loads,
            relief=self._relief,
            slack=self.problem.tolerance.slack,
            room={run: self._capacities[run] - load for run, load in loads.items()},
        )
        missed, cost = schedule.at_border(terms)
        if self._corrections:
            used = {row.via for row in plan.jobs}
            cost -= sum(correction for name, correction in self._corrections.items() if name in used)
        return replace(
            schedule,
            own=score._replace(missed=max(0.0, score.missed - missed), cost=score.cost - cost - self._relief),
        )

    def _margin(self, row: PlannedJob) -> float:
        allowance = self.problem.tasks[row.job].allowances.get(row.via or "")
        return allowance.margin if allowance else 0.0

    def _needs(self, plan: Plan, rows: Mapping[str, PlannedJob], terms: Terms) -> dict[str, float]:
        starts = {(row.job, row.stage): row.start for row in plan.operations} if terms.supplies else {}
        needs = {}
        for job, parts in terms.supplies.items():
            way = way_of(self.problem.tasks[job], rows[job]) if job in rows else None
            for part in parts if way is not None else ():
                assert way is not None
                if not way.stages:
                    needs[part.job] = latest_start(self.problem, way, rows[job].finish or 0.0)
                elif (start := starts.get((job, way.stages[way.stage_from(part.stage)].number))) is not None:
                    needs[part.job] = start
        return needs

    def _loads(self, plan: Plan) -> dict[str, float]:
        loads: dict[str, float] = {}
        for row in plan.jobs if self._capacities else ():
            if row.via is not None and row.via in self._capacities:
                loads[row.via] = loads.get(row.via, 0.0) + self.problem.tasks[row.job].load
        return loads


def search_for(problem: Problem) -> "Search | RouteSearch":
    if problem.fleets:
        from ..entity_models.solvers.fleets import RouteSearch

        return RouteSearch(problem)
    from ..entity_models.solvers.search import Search

    return Search(problem)


def _paid_for(carrier: Carrier, taken: float) -> Carrier:
    return replace(carrier, capacity=max(0.0, carrier.capacity - taken), cost=0.0)
