"""The earliest date and the least price of a job, as if nothing else were in its way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..entity_models.domain.jobs import Job
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation
from ..entity_models.problem.build import Border, build_problem
from ..entity_models.problem.model import Carrier, Due, Leg, Problem, Task, Way
from ..entity_models.problem.ways import duration


class Estimate(NamedTuple):
    date: float
    price: float


class Estimator:
    """Prices `jobs` for each of the `places` that they may go to, without their components."""

    def __init__(
        self,
        scenario: Scenario,
        situation: Situation,
        jobs: Mapping[str, Job],
        places: Mapping[str, list[str]],
        border: Border,
    ) -> None:
        self._tasks: dict[tuple[str, str], tuple[Task, int]] = {}
        self._legs: dict[tuple[int, str, str], list[tuple[Carrier, Leg]]] = defaultdict(list)
        # A problem has one destination for each job, so the second choice of each job is a second problem.
        for choice in range(max(map(len, places.values()), default=0)):
            goals = {job: options[choice] for job, options in places.items() if choice < len(options)}
            alone = {job: replace(jobs[job], parent="", children=()) for job in goals}
            dues = {job: Due(place, *[_wanted(jobs[job], situation)] * 2) for job, place in goals.items()}
            problem = _without_fleets(build_problem(scenario, alone, situation, replace(border, dues=dues)))
            self._tasks.update({(job, goals[job]): (task, choice) for job, task in problem.tasks.items()})
            for carrier in problem.carriers:
                for leg in carrier.legs:
                    self._legs[choice, leg.origin, leg.destination].append((carrier, leg))

    def estimate(self, job: str, site: str, place: str, ready: float) -> Estimate | None:
        """For making the job at the site, with its parts there at `ready`. None if it cannot get there."""
        if (job, place) not in self._tasks:
            return None
        task, choice = self._tasks[job, place]
        ways = [way for way in task.ways if way.site == site]
        if not ways:
            return None
        start = max(ready, task.release)
        finish = min(start + duration(way, min) if way.finished is None else way.finished for way in ways)
        finish = max(finish, task.release)
        trips = (
            [Estimate(finish, 0.0)] if site == place else list(self._trips(task, choice, site, place, finish))
        )
        if not trips:
            return None
        return Estimate(min(t.date for t in trips), min(map(_least_cost, ways)) + min(t.price for t in trips))

    def first_arrivals(self) -> dict[str, float]:
        """The earliest arrival of each carrier, whatever it carries."""
        return {
            carrier.name: carrier.earliest + leg.transit
            for offers in self._legs.values()
            for carrier, leg in reversed(offers)
        }

    def _trips(self, task: Task, choice: int, site: str, place: str, finish: float) -> Iterator[Estimate]:
        for carrier, leg in self._legs.get((choice, site, place), ()):
            departs = max(finish + leg.lead, carrier.earliest)
            if departs <= carrier.latest + 1e-9 and task.load <= carrier.capacity + 1e-9:
                allowance = task.allowances.get(carrier.name)
                share = task.load / carrier.capacity if carrier.shared and carrier.capacity else 1.0
                price = leg.cost + leg.unit_cost * task.load + carrier.cost * share
                yield Estimate(departs + leg.transit + (allowance.margin if allowance else 0.0), price)


def _wanted(job: Job, situation: Situation) -> float:
    return max(job.release, situation.now, -math.inf if job.order is None else job.order.due)


def _least_cost(way: Way) -> float:
    return way.cost + sum(min(option.cost for option in stage.options) for stage in way.stages)


def _without_fleets(problem: Problem) -> Problem:
    if not problem.fleets:
        return problem
    from ..entity_models.solvers.fleets.relaxation import as_couriers

    return as_couriers(problem)
