"""The state of the chain at one moment: what has begun, and what will follow if nobody plans again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ....entity_models.domain.calendars import Calendars
from ....entity_models.domain.demand import Order
from ....entity_models.domain.events import Event
from ....entity_models.domain.jobs import Job, explode
from ....entity_models.domain.plan import Plan, PlannedJob
from ....entity_models.domain.scenario import Scenario, natural_key
from ....entity_models.domain.situation import Situation
from ....entity_models.domain.tolerance import Tolerance
from ....entity_models.problem.past import combine
from ....entity_models.replay import destinations_in, replay, unsent


def last_moment(plan: Plan) -> float:
    moments = [moment for row in plan.jobs for moment in (row.finish, row.arrives) if moment is not None]
    moments += [row.finish for row in plan.operations] + [route.returns for route in plan.routes]
    return max(moments, default=0.0)


@dataclass(frozen=True, slots=True)
class Floor:
    """`scenario` has the known orders, and `events` are those so far.

    `started` began before `now`. `intended` is what lay ahead in the last round, and `ahead` is what remains
    of it, re-timed after the events. Orders left out in `ahead` are tried again; those in `started` are not.
    `destinations` says where each planned job goes. For a shipment that an event has moved, `reached` is
    when its vehicle gets there, which is before the handover if the dock is closed.
    """

    scenario: Scenario
    jobs: Mapping[str, Job]
    now: float
    started: Plan = field(default_factory=Plan)
    intended: Plan = field(default_factory=Plan)
    ahead: Plan = field(default_factory=Plan)
    events: tuple[Event, ...] = ()
    destinations: Mapping[str, str] = field(default_factory=dict)
    reached: Mapping[PlannedJob, float] = field(default_factory=dict)

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance.of(self.scenario)

    @property
    def instant(self) -> float:
        """Times this close are one instant. It is wider than any solver's rounding."""
        return 4 * self.tolerance.drift

    @property
    def standing(self) -> Plan:
        return combine(self.started, self.ahead)

    def with_orders(self, orders: Iterable[Order]) -> "Floor":
        known = sorted((*self.scenario.orders, *orders), key=lambda order: natural_key(order.order))
        scenario = self.scenario.model_copy(update={"orders": tuple(known)})
        return replace(self, scenario=scenario, jobs=explode(scenario))

    def following(self, plan: Plan) -> "Floor":
        """Takes up a round's plan, which holds the past too."""
        left = {row.job for row in self.started.jobs if row.arrives is not None}
        begun = {(row.job, row.stage) for row in self.started.operations}
        driven = set(self.started.routes)
        future = Plan(
            jobs=tuple(row for row in plan.jobs if row.job not in left),
            operations=tuple(row for row in plan.operations if (row.job, row.stage) not in begun),
            routes=tuple(route for route in plan.routes if route not in driven),
            undelivered={
                root: self.ahead.undelivered.get(root, self.now)
                for root in plan.undelivered
                if root not in self.started.undelivered
            },
            unserved=tuple(root for root in plan.unserved if root not in self.started.unserved),
        )
        places = {job: place for job, place in self.destinations.items() if job in self.jobs}
        return replace(
            self, intended=future, ahead=future, destinations=places | destinations_in(plan, self.jobs)
        )

    def replayed(self) -> "Floor":
        """Re-times what lies ahead under the events so far."""
        situation = Situation(self.now, self.started, self.standing, self.events)
        return replace(
            self, ahead=replay(self.scenario, self.jobs, situation, self.intended, self.destinations)
        )

    def at(self, time: float) -> "Floor":
        """Lets everything begin that is due before `time`."""
        edge, ahead = time - self.instant, self.ahead
        operations = [row for row in ahead.operations if row.start < edge]
        waiting = tuple(row for row in ahead.operations if row.start >= edge)
        records = {row.job: row for row in self.started.jobs}
        records.update(self._begun(edge, {row.job for row in operations}, {row.job for row in waiting}))
        started = replace(
            self.started,
            jobs=tuple(records.values()),
            operations=(*self.started.operations, *operations),
            routes=(*self.started.routes, *(route for route in ahead.routes if route.departs < edge)),
        )
        remaining = replace(
            ahead,
            jobs=tuple(row for row in ahead.jobs if row.departs is None or row.departs >= edge),
            operations=waiting,
            routes=tuple(route for route in ahead.routes if route.departs >= edge),
        )
        return replace(self, now=time, started=started, ahead=remaining)

    def _begun(self, edge: float, working: set[str], waiting: set[str]) -> dict[str, PlannedJob]:
        offers = {(row.site, row.product): row for row in self.scenario.outsourcing}
        calendars, begun = Calendars(self.scenario), {}

        def start_of(row: PlannedJob, finish: float) -> float:
            """Work on machines is known by its operations, so it counts from its finish here."""
            if not row.outsourced:
                return finish
            job = self.jobs[row.job]
            offer = offers[row.site, job.product]
            time = offer.time + offer.unit_time * job.quantity
            if not offer.working_time:
                return finish - time
            rest = min(time, self.tolerance.drift)
            return calendars.site(row.site).begin(finish, time - rest) - rest

        for row in self.ahead.jobs:
            if row.departs is not None and row.departs < edge:
                begun[row.job] = row
            elif row.job in working or (row.finish is not None and start_of(row, row.finish) < edge):
                begun[row.job] = replace(unsent(row), finish=None if row.job in waiting else row.finish)
        return begun

    def known_events(self) -> tuple[Event, ...]:
        """An event that names an order would give that order away before it is placed."""
        names = {None, *(order.order for order in self.scenario.orders)}
        return tuple(event for event in self.events if event.order in names)

    def cancelled_roots(self) -> set[str]:
        names = {event.order for event in self.events if event.event == "order_cancelled"}
        return {job.id for job in self.jobs.values() if job.order is not None and job.order.order in names}

    def unplanned_roots(self) -> set[str]:
        """The wanted orders that carrying on would not deliver, and that no round has left out."""
        standing = self.standing
        settled = {row.job for row in standing.jobs if row.arrives is not None}
        settled.update(standing.undelivered, standing.unserved, self.cancelled_roots())
        return {job.id for job in self.jobs.values() if job.parent is None} - settled
