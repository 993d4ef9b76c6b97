"""Carries the last plan out under the events so far: same decisions, same sequence, nothing sooner.

Goods that can no longer take their transport stay where they are, and the work that needs them is passed
over. Both are left to the next round.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import TopologicalSorter

from ..domain.jobs import Job
from ..domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..problem.build import Border, build_problem
from ..problem.model import Problem, Way
from ..problem.past import PlanIndex, combine
from ..problem.ways import Catalogue
from .machines import ROUNDING, Machines, not_before
from .trips import Dispatcher, convoys
from .vehicles import Carriers

_NO_BORDER = Border()
_Key = tuple[str, str | int] | tuple[str, str, int]


@dataclass(slots=True)
class _Step:
    planned_at: float
    act: Callable[[], None]
    after: list[_Key] = field(default_factory=list)


def replay(
    scenario: Scenario,
    jobs: Mapping[str, Job],
    situation: Situation,
    intended: Plan,
    destinations: Mapping[str, str],
    border: Border = _NO_BORDER,
) -> Plan:
    """What lies ahead if `intended` is carried on with. `destinations` says where each of its jobs goes.

    It serves the whole chain, or one company with its own `jobs` and a `border`. A bought part is expected at
    its supply's `earliest`, which is infinite if it is not coming. A part that has left, by
    `situation.started`, comes as stated there. A job that cannot be finished has no `finish` in the answer,
    and one that has lost its transport has no `via` and no shipping times.
    """
    booked = {row.via for row in intended.jobs}
    tours = tuple(tour for tour in scenario.tours if tour.tour in booked)
    physical = {"tours": tours, "frozen": 0.0, "pins": (), "risk": "mean", "reserve_reward": 0.0}
    if situation.standing is None:
        situation = replace(situation, standing=combine(situation.started, intended))
    problem = build_problem(scenario.model_copy(update=physical), jobs, situation, border)
    return _Pass(scenario, jobs, situation, intended, destinations, problem).plan()


def unsent(record: PlannedJob) -> PlannedJob:
    return replace(record, via=None, departs=None, arrives=None)


class _Pass:
    """Takes each step of the plan once, in planned order, after the steps that it depends on."""

    def __init__(
        self,
        scenario: Scenario,
        jobs: Mapping[str, Job],
        situation: Situation,
        intended: Plan,
        destinations: Mapping[str, str],
        problem: Problem,
    ) -> None:
        self._scenario, self._jobs, self._intended = scenario, jobs, intended
        self._destinations, self._problem, self._standing = (
            destinations,
            problem,
            situation.standing or intended,
        )
        self._past, self._catalogue = PlanIndex(situation.started), Catalogue(scenario)
        self._machines = Machines(self._problem, scenario.now)
        self._carriers = Carriers(self._problem, destinations)
        self._planned = {row.job: row for row in intended.jobs if row.job in self._problem.tasks}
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
        wanted, left_out = self._problem.tasks, self._standing
        return Plan(
            jobs=tuple(self._records[job] for job in self._planned),
            operations=tuple(self._operations),
            routes=tuple(self._routes),
            undelivered={root: time for root, time in left_out.undelivered.items() if root in wanted},
            unserved=tuple(root for root in left_out.unserved if root in wanted),
        )

    def _overtaken_jobs(self) -> set[str]:
        """At a permutation site, a job that was passed over cannot go back to its old place."""
        strict = {row.site for row in self._scenario.sites if row.permutation}
        passed = {row.job for row in self._standing.jobs if row.finish is None and row.site in strict}
        due = self._problem.now - ROUNDING
        return {row.job for row in self._intended.operations if row.job in passed and row.start < due}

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
        jobs = self._jobs
        last = {
            job: [self._trips[c] for c in jobs[job].children if c in self._trips] for job in self._planned
        }
        remaining = [
            row
            for row in self._intended.operations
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
        scenario = self._scenario
        tours, fleets = {row.tour for row in scenario.tours}, {row.fleet for row in scenario.fleets}
        couriers = {row.courier for row in scenario.couriers}
        for via, cargo in self._cargo.items():
            if via is not None and via in tours:
                self._add_trip(("tour", via), cargo, partial(self._send_tour, via))
                self._steps["tour", via].after.append(("tour", self._carriers.inbound(via) or ""))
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
            driven = dispatcher.send(convoy, {r.job: r for r in self._ready(cargo)}, self._destinations)
            self._records.update({row.job: row for row in driven.jobs})
            self._routes += driven.routes

        routes = [r for r in self._intended.routes if any(job in self._planned for job in r.jobs)]
        for number, convoy in enumerate(convoys(self._problem, routes)):
            cargo = [job for route in convoy for job in route.jobs if job in self._planned]
            self._add_trip(("convoy", number), cargo, partial(send, convoy, cargo))

    def _add_trip(self, key: _Key, cargo: list[str], act: Callable[[], None]) -> None:
        self._steps[key] = _Step(self._planned[cargo[0]].departs or 0.0, act, [("finish", j) for j in cargo])
        self._trips.update(dict.fromkeys(cargo, key))

    def _way(self, record: PlannedJob) -> Way:
        ways = self._catalogue.remaining_ways(self._jobs[record.job], self._past)
        return next(way for way in ways if (way.site, way.outsourced) == (record.site, record.outsourced))

    def _can_go_on(self, job: str) -> float | None:
        """When the job's next step can begin, or None if a part of it does not come."""
        task, site = self._problem.tasks[job], self._planned[job].site
        # A job that has begun has had its parts.
        needed = (*self._jobs[job].children, *(supply.job for supply in task.supplies))
        parts = dict.fromkeys(() if job in self._past.jobs else needed, math.inf)
        parts.update({s.job: s.earliest for s in task.supplies if s.site == site and s.job in parts})
        for part in needed:
            if part in self._records and (arrives := self._records[part].arrives) is not None:
                parts[part] = arrives
        ready = max(task.release, self._worked.get(job, 0.0), *parts.values())
        return None if job in self._overtaken or math.isinf(ready) else ready

    def _work(self, planned: PlannedOperation) -> None:
        ready, record = self._can_go_on(planned.job), self._planned[planned.job]
        if ready is not None:
            stage = next(stage for stage in self._way(record).stages if stage.number == planned.stage)
            work = next(option.time for option in stage.options if option.machine == planned.machine)
            done = self._machines.run(planned, record.site, self._jobs[planned.job].family, work, ready)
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
        self._note(self._carriers.by_tour(tour, self._ready(self._cargo[tour])))

    def _send_courier(self, job: str) -> None:
        for row in self._ready([job]):
            self._note(self._carriers.by_courier(row))

    def _send_service(self, job: str) -> None:
        for row in self._ready([job]):
            fellows = self._ready(self._cargo[row.via]) if self._problem.tasks[job].batch_life else []
            in_time = [r.finish or 0.0 for r in fellows if (r.finish or 0.0) <= (r.departs or 0.0) + ROUNDING]
            self._note(self._carriers.by_service(row, max([row.finish or 0.0, *in_time])))

    def _note(self, sent: list[PlannedJob]) -> None:
        self._records.update({row.job: row for row in sent})
