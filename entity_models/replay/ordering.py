"""Turns a plan into steps, in planned order and each after the steps that it depends on."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import TopologicalSorter

from ..domain.jobs import Job, opens_of, part_id
from ..domain.plan import Plan, PlannedJob, PlannedOperation
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..problem.build import Border, build_problem
from ..problem.model import Way
from ..problem.past import PlanIndex, combine
from ..problem.score import way_of
from ..problem.timing import opening
from ..problem.ways import Catalogue, with_working_time
from .carriers import Carriers, OnSite, UnderWay
from .machines import Finish, Inputs, LastPortion, Machines, Operation
from .steps import Goods, Step
from .times import Timing, certain
from .trips import Fleets

_HOURS_IN_A_YEAR = 8760
_NOTHING = Inputs(certain(-math.inf))
_Key = tuple[str, str | int] | tuple[str, str, int]


@dataclass(slots=True)
class _Listed:
    """A step is made only in its turn, which decides what it follows on a machine or vehicle."""

    planned_at: float
    make: Callable[[], Step]
    after: list[_Key] = field(default_factory=list)


class Replay:
    """Making it takes each of its `steps` once. `goods` has every job that is planned or has left.

    `problem` has the machines and vehicles as the calendars and the events leave them.
    """

    def __init__(
        self,
        scenario: Scenario,
        jobs: Mapping[str, Job],
        situation: Situation,
        intended: Plan,
        destinations: Mapping[str, str],
        border: Border,
    ) -> None:
        self.standing = situation.standing or combine(situation.started, intended)
        physical = {"frozen": 0.0, "pins": (), "risk": "mean", "reserve_reward": 0.0}
        self.problem = build_problem(
            scenario.model_copy(update=physical), jobs, replace(situation, standing=self.standing), border
        )
        self.timing = Timing(self.problem)
        self._carriers = Carriers(self.problem, self.timing)
        self._scenario, self._jobs, self._intended = scenario, jobs, intended
        self._past, self._catalogue = PlanIndex(situation.started), Catalogue(scenario)
        self._couriers = {row.courier for row in scenario.couriers}
        self._left = {job: row for job, row in self._past.jobs.items() if row.arrives is not None}
        self.planned = {row.job: row for row in intended.jobs if row.job in self.problem.tasks}
        self.goods = {row.job: self._goods(row, destinations) for row in (self._left | self.planned).values()}
        self._listed: dict[_Key, _Listed] = {}
        self._made: dict[_Key, Step] = {}
        self._arriving: dict[str, _Key] = {}
        self._list_transport()
        self._list_work()
        self.steps = list(self._taken_in_turn())

    def _goods(self, row: PlannedJob, destinations: Mapping[str, str]) -> Goods:
        place = destinations.get(row.job, row.site)
        goods = Goods(row, place, self.timing.dock(place))
        if (task := self.problem.tasks.get(row.job)) is not None:
            goods.load, goods.opens = task.load, opening(task)
            goods.shelf_life, goods.batch_life = task.shelf_life + self.timing.drift, task.batch_life
            return goods
        goods.finish, goods.departs, goods.arrives = map(certain, (row.finish, row.departs, row.arrives))
        if row.job in self._jobs and (opens := opens_of(self._jobs[row.job], self._jobs)) is not None:
            goods.opens = opens
        return goods

    def _taken_in_turn(self) -> Iterator[Step]:
        listed, hour = self._listed, self.problem.tolerance.hour
        numbers = {key: number for number, key in enumerate(listed)}
        after = {key: [other for other in entry.after if other in listed] for key, entry in listed.items()}
        order = TopologicalSorter(after)
        order.prepare()
        due: list[tuple[float, int, _Key]] = []
        while order.is_active():
            for key in order.get_ready():
                heapq.heappush(due, (round(listed[key].planned_at / hour, 7), numbers[key], key))
            key = heapq.heappop(due)[2]
            step = self._made[key] = listed[key].make()
            step.needs += (self._made[other] for other in after[key])
            step.take()
            yield step
            order.done(key)

    def _list_transport(self) -> None:
        for job, row in self._left.items():
            if (row.arrives or 0.0) >= self.problem.now:
                self._listed["under way", job] = _Listed(-math.inf, partial(UnderWay, [self.goods[job]]))
                self._arriving[job] = "under way", job
        cargo: dict[str | None, list[Goods]] = defaultdict(list)
        for job, row in self.planned.items():
            if row.arrives is not None:
                cargo[row.via].append(self.goods[job])
        tours, fleets = {row.tour for row in self._scenario.tours}, {row.name for row in self.problem.fleets}
        for via, booked in cargo.items():
            if via is None:
                for goods in booked:
                    self._list_trip(("trip", goods.planned.job), [goods], partial(OnSite, [goods]))
            elif via in tours:
                self._list_trip(("tour", via), booked, partial(self._carriers.tour, via, booked))
                self._listed["tour", via].after.append(("tour", self._carriers.inbound(via) or ""))
            elif via not in fleets:
                load = sum(goods.load for goods in booked)
                for goods in booked:
                    self._list_trip(
                        ("trip", goods.planned.job), [goods], partial(self._consign, goods, load, booked)
                    )
        if fleets:
            self._list_convoys(
                {goods.planned.job: goods for fleet in fleets for goods in cargo.get(fleet, ())}
            )

    def _list_convoys(self, booked: Mapping[str, Goods]) -> None:
        fleets = Fleets(self.problem, self.timing)
        routes = [route for route in self._intended.routes if any(job in booked for job in route.jobs)]
        for number, group in enumerate(fleets.grouped(routes)):
            cargo = [booked[job] for route in group for job in route.jobs if job in booked]
            self._list_trip(("convoy", number), cargo, partial(fleets.convoy, group, booked))

    def _list_trip(self, key: _Key, cargo: list[Goods], make: Callable[[], Step]) -> None:
        names = [goods.planned.job for goods in cargo]
        self._listed[key] = _Listed(cargo[0].planned.departs or 0.0, make, [("finish", job) for job in names])
        self._arriving.update(dict.fromkeys(names, key))

    def _consign(self, goods: Goods, load: float, booked: list[Goods]) -> Step:
        """Each job on a service has its own step, since one run may bring a part and carry its product on."""
        shares_batch = goods.batch_life and goods.planned.via not in self._couriers
        finishes = {
            each: self._made.get(("finish", each.planned.job)) for each in (booked if shares_batch else ())
        }
        fellows = [each for each, finish in finishes.items() if finish is not None]
        step = self._carriers.consignment(goods, load, fellows)
        step.needs += filter(None, finishes.values())
        return step

    def _list_work(self) -> None:
        machines, overtaken = Machines(self.problem, self.timing, self._scenario.now), self._overtaken()
        ways = {job: self._way(row) for job, row in self.planned.items()}
        inputs = {job: self._inputs(row, ways[job], job in overtaken) for job, row in self.planned.items()}
        done: dict[str, Operation] = {}

        def inputs_of(job: str, stage: int | None) -> Inputs:
            return inputs[job].get(stage, _NOTHING)._replace(before=done.get(job))

        def after(job: str, stage: int | None) -> list[_Key]:
            parts = (part.planned.job for part in inputs[job].get(stage, _NOTHING).parts)
            return [self._arriving[part] for part in parts if part in self._arriving] + last[job]

        def work(row: PlannedOperation) -> Step:
            done[row.job] = machines.operation(row, ways[row.job], inputs_of(row.job, row.stage))
            return done[row.job]

        def finish(job: str) -> Step:
            if self._jobs[job].cover.source == "split":
                return LastPortion(self.goods[job], inputs_of(job, None))
            return Finish(self.goods[job], ways[job], inputs_of(job, None), self.timing)

        last: dict[str, list[_Key]] = defaultdict(list)
        remaining = [
            row
            for row in self._intended.operations
            if row.job in self.planned and not self._past.has_begun(row.job, row.stage)
        ]
        for row in remaining:
            middle = (row.start + row.finish) / 2
            self._listed["work", row.job, row.stage] = _Listed(middle, partial(work, row))
        for row in sorted(remaining, key=lambda row: row.stage):
            self._listed["work", row.job, row.stage].after = after(row.job, row.stage)
            last[row.job] = [("work", row.job, row.stage)]
        for job in self.planned:
            # Finishing takes no machine and no vehicle, so it need not wait its turn.
            self._listed["finish", job] = _Listed(-math.inf, partial(finish, job), after(job, None))

    def _way(self, row: PlannedJob) -> Way:
        """A job that has lost every transport has no way in the problem, but is made all the same."""
        job, offered = self._jobs[row.job], way_of(self.problem.tasks[row.job], row)
        if offered is not None and not offered.stages:
            return offered
        ways = {job.id: self._catalogue.remaining_ways(job, self._past)}
        if row.outsourced or job.cover.source == "purchase":
            span = self.problem.now, (row.finish or 0.0) + _HOURS_IN_A_YEAR * self.problem.tolerance.hour
            ways |= with_working_time(self._scenario, {job.id: job}, ways, span)
        return next(way for way in ways[job.id] if (way.site, way.outsourced) == (row.site, row.outsourced))

    def _inputs(self, row: PlannedJob, way: Way, is_overtaken: bool) -> dict[int | None, Inputs]:
        """By the stage that needs them, which is None for a job on no machine. A lot counts as a part."""
        job, task = self._jobs[row.job], self.problem.tasks[row.job]
        stages = {part: self._jobs[part].stage if part in self._jobs else None for part in self._parts(job)}
        stages |= {supply.job: supply.stage for supply in task.supplies}
        if job.cover.lot and (job.cover.lot in self.planned or not task.supplies):
            stages[job.cover.lot] = None
        expected = {supply.job: supply.earliest for supply in task.supplies if supply.site == row.site}
        first = way.stages[0].number if way.stages else None
        release = -math.inf if job.cover.source == "split" else math.inf if is_overtaken else task.release
        releases, parts = {first: release}, defaultdict(list)
        for part, stage in stages.items():
            needing = way.stages[way.stage_from(stage)].number if way.stages else None
            if part in self.goods:
                parts[needing].append(self.goods[part])
            elif not self._has_had(row.job, stage, needing):
                releases[needing] = max(releases.get(needing, release), expected.get(part, math.inf))
        return {
            stage: Inputs(certain(releases.get(stage, release)), parts[stage])
            for stage in {*releases, *parts}
        }

    def _parts(self, job: Job) -> Sequence[str]:
        """A lot that has begun does not wait for the parts of jobs that will not take from it after all."""
        if not job.is_lot or job.id not in self._past.jobs:
            return job.children
        served = [job.id, *(name for name in self.planned if self._jobs[name].cover.lot == job.id)]
        products = {self._jobs[part].product for part in job.children if part in self._jobs}
        wanted = {part_id(name, product) for name in served for product in products}
        return [part for part in job.children if part in wanted or part in self.goods]

    def _has_had(self, job: str, stage: int | None, needing: int | None) -> bool:
        """Work that has begun has had its parts. `needing` is the first open stage from the part's own on."""
        if stage is None or needing is None or needing < stage:
            return job in self._past.jobs
        return any(row.stage >= stage for row in self._past.operations.get(job, ()))

    def _overtaken(self) -> set[str]:
        """At a permutation site, a job that was passed over cannot go back to its old place."""
        strict = {row.site for row in self._scenario.sites if row.permutation}
        passed = {row.job for row in self.standing.jobs if row.finish is None and row.site in strict}
        due = self.problem.now - self.timing.drift
        return {row.job for row in self._intended.operations if row.job in passed and row.start < due}
