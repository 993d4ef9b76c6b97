"""Carries the last plan out under the events so far: same decisions, same sequence, nothing sooner.

Goods that can no longer take their transport stay where they are, and the work that needs them is passed
over. Both are left to the next round.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import TopologicalSorter

from ....entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ....entity_models.domain.situation import Situation
from ....entity_models.problem.build import build_problem
from ....entity_models.problem.model import Problem, Way
from ....entity_models.problem.past import PlanIndex
from ....entity_models.problem.ways import Catalogue
from .floor import INSTANT, Floor, unsent
from .machines import Workshop, not_before
from .trips import Dispatcher, convoys
from .vehicles import Yard

_Key = tuple[str, str | int] | tuple[str, str, int]


@dataclass(slots=True)
class _Step:
    planned_at: float
    act: Callable[[], None]
    after: list[_Key] = field(default_factory=list)


def slip(floor: Floor) -> Floor:
    return replace(floor, ahead=_Pass(floor).plan())


def _resolved(floor: Floor) -> Problem:
    """The machines and the booked vehicles as the calendars and the events leave them."""
    booked = {row.via for row in floor.intended.jobs}
    tours = tuple(tour for tour in floor.scenario.tours if tour.tour in booked)
    physical = {"tours": tours, "frozen": 0.0, "pins": (), "risk": "mean", "reserve_reward": 0.0}
    situation = Situation(floor.now, floor.started, floor.standing, floor.events)
    return build_problem(floor.scenario.model_copy(update=physical), floor.jobs, situation)


class _Pass:
    """Takes each step of the plan once, in planned order, after the steps that it depends on."""

    def __init__(self, floor: Floor) -> None:
        self._floor, self._problem = floor, _resolved(floor)
        self._past, self._catalogue = PlanIndex(floor.started), Catalogue(floor.scenario)
        self._workshop = Workshop(self._problem, floor.scenario.now)
        self._yard = Yard(self._problem, floor.destinations)
        self._planned = {row.job: row for row in floor.intended.jobs if row.job in self._problem.tasks}
        self._cargo: dict[str | None, list[str]] = defaultdict(list)
        for row in self._planned.values():
            self._cargo[row.via].append(row.job)
        self._records = dict(self._past.jobs)
        self._records.update({job: replace(unsent(row), finish=None) for job, row in self._planned.items()})
        self._worked: dict[str, float] = {}
        self._overtaken = self._overtaken_jobs()
        self._operations: list[PlannedOperation] = []
        self._routes: list[Route] = []
        self._steps: dict[_Key, _Step] = {}
        self._trips: dict[str, _Key] = {}

    def plan(self) -> Plan:
        self._list_trips()
        self._list_work()
        self._take_steps()
        wanted, left_out = self._problem.tasks, self._floor.ahead
        return Plan(
            jobs=tuple(self._records[job] for job in self._planned),
            operations=tuple(self._operations),
            routes=tuple(self._routes),
            undelivered={root: time for root, time in left_out.undelivered.items() if root in wanted},
            unserved=tuple(root for root in left_out.unserved if root in wanted),
        )

    def _overtaken_jobs(self) -> set[str]:
        """At a permutation site, a job that was passed over cannot go back to its old place."""
        strict = {row.site for row in self._floor.scenario.sites if row.permutation}
        passed = {row.job for row in self._floor.ahead.jobs if row.finish is None and row.site in strict}
        due = self._floor.now - INSTANT
        return {row.job for row in self._floor.intended.operations if row.job in passed and row.start < due}

    def _take_steps(self) -> None:
        steps = self._steps
        listed = {key: number for number, key in enumerate(steps)}
        order = TopologicalSorter({key: [k for k in step.after if k in steps] for key, step in steps.items()})
        order.prepare()
        due: list[tuple[float, int, _Key]] = []
        while order.is_active():
            for key in order.get_ready():
                heapq.heappush(due, (round(steps[key].planned_at, 7), listed[key], key))
            key = heapq.heappop(due)[2]
            steps[key].act()
            order.done(key)

    def _list_work(self) -> None:
        jobs = self._floor.jobs
        last = {
            job: [self._trips[c] for c in jobs[job].children if c in self._trips] for job in self._planned
        }
        remaining = [
            row
            for row in self._floor.intended.operations
            if row.job in self._planned and not self._past.has_begun(row.job, row.stage)
        ]
        for row in remaining:
            self._steps["work", row.job, row.stage] = _Step(
                (row.start + row.finish) / 2, partial(self._work, row)
            )
        for row in sorted(remaining, key=lambda row: row.stage):
            self._steps["work", row.job, row.stage].after = last[row.job]
            last[row.job] = [("work", row.job, row.stage)]
        for job, record in self._planned.items():
            # Finishing takes no machine and no vehicle, so it need not wait its turn.
            self._steps["finish", job] = _Step(-float("inf"), partial(self._finish, record), last[job])

    def _list_trips(self) -> None:
        scenario = self._floor.scenario
        tours, fleets = {row.tour for row in scenario.tours}, {row.fleet for row in scenario.fleets}
        couriers = {row.courier for row in scenario.couriers}
        for via, cargo in self._cargo.items():
            if via is not None and via in tours:
                self._add_trip(("tour", via), cargo, partial(self._send_tour, via))
                self._steps["tour", via].after.append(("tour", self._yard.inbound(via) or ""))
            elif via not in fleets:
                send = (
                    self._keep
                    if via is None
                    else self._send_courier
                    if via in couriers
                    else self._send_service
                )
                for job in cargo:
                    self._add_trip(("trip", job), [job], partial(send, job))
        if fleets:
            self._list_convoys()

    def _list_convoys(self) -> None:
        dispatcher = Dispatcher(self._problem)

        def send(convoy: tuple[Route, ...], cargo: list[str]) -> None:
            driven = dispatcher.send(convoy, {r.job: r for r in self._ready(cargo)}, self._floor.destinations)
            self._records.update({row.job: row for row in driven.jobs})
            self._routes += driven.routes

        routes = [r for r in self._floor.intended.routes if any(job in self._planned for job in r.jobs)]
        for number, convoy in enumerate(convoys(self._problem, routes)):
            cargo = [job for route in convoy for job in route.jobs if job in self._planned]
            self._add_trip(("convoy", number), cargo, partial(send, convoy, cargo))

    def _add_trip(self, key: _Key, cargo: list[str], act: Callable[[], None]) -> None:
        self._steps[key] = _Step(self._planned[cargo[0]].departs or 0.0, act, [("finish", j) for j in cargo])
        self._trips.update(dict.fromkeys(cargo, key))

    def _way(self, record: PlannedJob) -> Way:
        ways = self._catalogue.remaining_ways(self._floor.jobs[record.job], self._past)
        return next(way for way in ways if (way.site, way.outsourced) == (record.site, record.outsourced))

    def _can_go_on(self, job: str) -> float | None:
        """When the job's next step can begin, or None if a part of it does not come."""
        moments = [self._problem.tasks[job].release, self._worked.get(job, 0.0)]
        for child in self._floor.jobs[job].children:
            arrives = self._records[child].arrives if child in self._records else None
            if arrives is None:
                return None
            moments.append(arrives)
        return None if job in self._overtaken else max(moments)

    def _work(self, planned: PlannedOperation) -> None:
        ready, record = self._can_go_on(planned.job), self._planned[planned.job]
        if ready is not None:
            stage = next(stage for stage in self._way(record).stages if stage.number == planned.stage)
            work = next(option.time for option in stage.options if option.machine == planned.machine)
            done = self._workshop.run(planned, record.site, self._floor.jobs[planned.job].family, work, ready)
            self._operations.append(done)
            self._worked[planned.job] = done.finish

    def _finish(self, record: PlannedJob) -> None:
        way = self._way(record)
        finish = self._worked.get(record.job, way.finished)
        ready = self._can_go_on(record.job)
        if finish is None and not way.stages and ready is not None and record.finish is not None:
            finish = not_before(record.finish, ready + way.time)
        self._records[record.job] = replace(unsent(record), finish=finish)

    def _ready(self, cargo: list[str]) -> list[PlannedJob]:
        """The jobs that will be finished and are booked, with their real finish and their planned trip."""
        rows = (replace(self._planned[job], finish=self._records[job].finish) for job in cargo)
        return [row for row in rows if row.finish is not None and row.arrives is not None]

    def _keep(self, job: str) -> None:
        for row in self._ready([job]):
            self._records[job] = replace(row, departs=row.finish, arrives=row.finish)

    def _send_tour(self, tour: str) -> None:
        self._note(self._yard.by_tour(tour, self._ready(self._cargo[tour])))

    def _send_courier(self, job: str) -> None:
        for row in self._ready([job]):
            self._note(self._yard.by_courier(row))

    def _send_service(self, job: str) -> None:
        for row in self._ready([job]):
            fellows = self._ready(self._cargo[row.via]) if self._problem.tasks[job].batch_life else []
            in_time = [r.finish or 0.0 for r in fellows if (r.finish or 0.0) <= (r.departs or 0.0) + INSTANT]
            self._note(self._yard.by_service(row, max([row.finish or 0.0, *in_time])))

    def _note(self, sent: list[PlannedJob]) -> None:
        self._records.update({row.job: row for row in sent})
