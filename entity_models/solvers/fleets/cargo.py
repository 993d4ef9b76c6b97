"""The tasks that a fleet could carry, seen against a plan for everything else."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from ...domain.plan import Plan, PlannedOperation
from ...problem.driving import destinations
from ...problem.model import Carrier, Due, Interval, Leg, Problem, Task, Way
from ...problem.score import bookings, due_cost, way_of
from ...problem.timing import latest_start


@dataclass(frozen=True, slots=True)
class Alternative:
    """A task's transport if no fleet takes it. The goods leave `site` between `earliest` and `latest`."""

    site: str
    via: str | None
    cost: float = 0.0
    transit: float = 0.0
    earliest: float = -math.inf
    latest: float = math.inf
    closed: tuple[Interval, ...] = ()


class Cargo:
    """`tasks` have a destination in the `base` plan and a way at the depot of one of the `fleets`."""

    def __init__(self, problem: Problem, base: Plan) -> None:
        self.problem, self.base = problem, base
        self.fleets = [fleet for fleet in problem.fleets if fleet.vehicles and fleet.windows]
        self.places = destinations(problem, base)
        self.jobs = {job.job: job for job in base.jobs if job.job in problem.tasks and job.finish is not None}
        self.operations: dict[str, list[PlannedOperation]] = defaultdict(list)
        for operation in sorted(base.operations, key=lambda operation: operation.stage):
            self.operations[operation.job].append(operation)
        self._bookings = bookings(problem, base)
        self._sharing = Counter(job.via for job in self.jobs.values())
        self._offers: dict[tuple[str, str], list[tuple[Carrier, Leg]]] = defaultdict(list)
        for carrier in problem.carriers:
            for leg in () if carrier.follows else carrier.legs:
                self._offers[leg.origin, leg.destination].append((carrier, leg))
        self._parts: dict[str | None, list[Task]] = defaultdict(list)
        for task in problem.tasks.values():
            self._parts[task.parent].append(task)
        planned = (
            problem.tasks[job.job] for job in sorted(self.jobs.values(), key=lambda job: -(job.finish or 0))
        )
        self._first_takers = {task.lot: task for task in planned if task.lot}
        self.tasks = [task for task in problem.tasks.values() if self._can_ride(task)]

    def way(self, task: Task, site: str) -> Way | None:
        """The way that the base plan uses there, or else the site's own machines."""
        job = self.jobs.get(task.id)
        planned = way_of(task, job) if job and job.site == site else None
        return planned or min(
            (w for w in task.ways if w.site == site), key=lambda w: w.outsourced, default=None
        )

    def release(self, task: Task, site: str) -> float:
        """What only a later stage needs is left to the planner that settles the times."""
        supplies = [supply.earliest for supply in task.supplies if supply.site == site and not supply.stage]
        sources = [part.id for part in self._parts[task.id] if not part.stage] + (
            [task.lot] if task.lot else []
        )
        arrivals = [self.jobs[source].arrives or 0.0 for source in sources if source in self.jobs]
        return max([task.release, *supplies, *arrivals])

    def due(self, task: Task) -> Due:
        """A component is due when its parent needs it, and has the slack and the prices of its order."""
        if task.due is not None:
            return task.due
        parent, top = self.problem.tasks[task.parent or ""], task
        while top.due is None or top.id in self._first_takers:
            top = self._first_takers.get(top.id) or self.problem.tasks[top.parent or ""]
        way, job = self.way(parent, self.places[task.id]), self.jobs[parent.id]
        assert way is not None and job.finish is not None
        if way.stages:
            starts = self.operations[parent.id][way.stage_from(task.stage) - len(way.stages)].start
        else:
            starts = latest_start(self.problem, way, job.finish)
        lead = (self.jobs[top.id].arrives or 0.0) - starts
        return Due(
            place=job.site,
            early_before=starts,
            due=max(starts, top.due.due - lead),
            deadline=max(starts, top.due.deadline - lead),
            early_rate=task.waiting.get(job.site, 0.0),
            late_rate=top.due.late_rate,
            late_fee=top.due.late_fee,
            opens=task.opens,
        )

    def alternative(self, task: Task) -> Alternative | None:
        """Its transport in the base plan, unless that is a fleet; then the best other one."""
        job, place = self.jobs.get(task.id), self.places[task.id]
        if job is not None and job.site == place:
            return Alternative(job.site, None)
        if job is not None and (booking := self._bookings.get(task.id)) and booking.carrier.shared:
            leg, leaves = booking.leg, job.departs or 0.0
            cost = booking.carrier.cost / self._sharing[job.via] + leg.cost + leg.unit_cost * task.load
            return Alternative(job.site, job.via, cost, leg.lead + leg.transit, leaves, leaves)
        offers = [
            self._offer(task, carrier, leg)
            for site in dict.fromkeys(way.site for way in task.ways)
            for carrier, leg in self._offers[site, place]
            if leg.lead + leg.transit <= task.shelf_life and carrier.min_load <= task.load <= carrier.capacity
        ]
        return min(offers, key=lambda offer: self._price(task, offer), default=None)

    def _offer(self, task: Task, carrier: Carrier, leg: Leg) -> Alternative:
        runs_anyway = carrier.shared and carrier.name in self._sharing
        cost = (0.0 if runs_anyway else carrier.cost) + leg.cost + leg.unit_cost * task.load
        leaves = carrier.earliest - leg.lead, carrier.latest - leg.lead
        return Alternative(leg.origin, carrier.name, cost, leg.lead + leg.transit, *leaves, carrier.closed)

    def _price(self, task: Task, offer: Alternative) -> tuple[bool, float, bool, float]:
        job, due = self.jobs.get(task.id), self.due(task)
        ready = (job.finish or 0.0) if job else task.release
        arrives = (
            min(max(ready, offer.earliest, due.early_before - offer.transit), offer.latest) + offer.transit
        )
        elsewhere = job is not None and job.site != offer.site
        missed = max(0.0, arrives - due.deadline)
        return (
            ready > offer.latest,
            missed,
            elsewhere,
            offer.cost + due_cost(due, arrives, self.problem.tolerance.slack),
        )

    def _can_ride(self, task: Task) -> bool:
        place, sites = self.places.get(task.id), {way.site for way in task.ways}
        if task.id in self._bookings and self._bookings[task.id].carrier.name == task.booked:
            return False
        return (task.due is not None or task.parent in self.jobs) and any(
            place in fleet.windows[0].network.places and sites.intersection(fleet.depots) - {place}
            for fleet in self.fleets
        )
