"""What lies ahead of a plan that is carried on with, as a plan again."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ..domain.jobs import Job
from ..domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.tolerance import Tolerance
from ..problem.border import Border
from .machines import Operation
from .ordering import Replay
from .steps import Goods
from .times import Times
from .trips import Convoy, Trip

_NO_BORDER = Border()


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
    scenario = scenario.model_copy(
        update={"tours": tuple(row for row in scenario.tours if row.tour in booked)}
    )
    done = Replay(scenario, jobs, situation, intended, destinations, border)
    rows = _Rows(done.problem.tolerance)
    operations = (rows.operation(step) for step in done.steps if isinstance(step, Operation))
    trips = (trip for step in done.steps if isinstance(step, Convoy) for trip in step.trips)
    wanted, standing = done.problem.tasks, done.standing
    return Plan(
        jobs=tuple(rows.job(done.goods[job]) for job in done.planned),
        operations=tuple(row for row in operations if math.isfinite(row.start)),
        routes=tuple(route for route in map(rows.route, trips) if route.jobs),
        undelivered={root: time for root, time in standing.undelivered.items() if root in wanted},
        unserved=tuple(root for root in standing.unserved if root in wanted),
        material=intended.material,
    )


def unsent(record: PlannedJob) -> PlannedJob:
    return replace(record, via=None, departs=None, arrives=None)


class _Rows:
    """Writes the one sample down as the rows of a plan."""

    def __init__(self, tolerance: Tolerance) -> None:
        self._tolerance = tolerance

    def _moment(self, times: Times, planned: float | None) -> float:
        """A time that has not moved keeps its figure. Others lose the noise in their last digits."""
        time = float(times[0])
        return (
            planned
            if planned is not None and abs(time - planned) <= self._tolerance.drift
            else self._tolerance.round(time)
        )

    def job(self, goods: Goods) -> PlannedJob:
        row = goods.planned
        finish = self._moment(goods.finish, row.finish)
        if math.isinf(goods.arrives[0]):
            return replace(unsent(row), finish=finish if math.isfinite(finish) else None)
        departs, arrives = self._moment(goods.departs, row.departs), self._moment(goods.arrives, row.arrives)
        return PlannedJob(row.job, row.site, row.outsourced, finish, row.via, departs, arrives)

    def operation(self, step: Operation) -> PlannedOperation:
        row = step.planned
        start, finish = self._moment(step.start, row.start), self._moment(step.finish, row.finish)
        return PlannedOperation(row.job, row.stage, row.machine, start, finish)

    def route(self, trip: Trip) -> Route:
        route, aboard = trip.route, [goods for goods in trip.cargo if math.isfinite(goods.departs[0])]
        places = {goods.place for goods in aboard}
        return replace(
            route,
            departs=self._moment(trip.departs, route.departs),
            stops=tuple(stop for stop in route.stops if stop in places),
            returns=self._moment(trip.returns, route.returns),
            jobs=tuple(goods.planned.job for goods in aboard),
        )
