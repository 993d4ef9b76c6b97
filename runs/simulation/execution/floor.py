"""The state of the chain at one moment: what has begun, and what will follow if nobody plans again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ....entity_models.domain.demand import Order
from ....entity_models.domain.events import Event
from ....entity_models.domain.jobs import Job, explode
from ....entity_models.domain.plan import Plan, PlannedJob
from ....entity_models.domain.scenario import Scenario, natural_key
from ....entity_models.domain.situation import Situation
from ....entity_models.domain.tolerance import Tolerance
from ....entity_models.problem.past import begun_material, combine, fitted, settled
from ....entity_models.problem.state import stated_situation
from ....entity_models.problem.stated_material import stated_material
from ....entity_models.replay import destinations_in, replay
from .beginning import IN_STORE, Beginning, left_in_store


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

    @staticmethod
    def opening(scenario: Scenario, orders: Iterable[Order]) -> "Floor":
        """At the scenario's `now` and before any event, with these of its orders."""
        earlier = [event for event in scenario.past_events if event.at < scenario.now]
        started = stated_situation(scenario, earlier).started
        # Some of the stated work is named after the portions and lots of the schedule.
        named = Plan(material=stated_material(scenario) | started.material)
        known = scenario.model_copy(update={"orders": (), "events": (), "perturbations": ()})
        return Floor(known, {}, scenario.now, started, named, named).with_orders(orders)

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
        """They replace the orders of their names."""
        named = {order.order: order for order in (*self.scenario.orders, *orders)}
        known = sorted(named.values(), key=lambda order: natural_key(order.order))
        scenario = self.scenario.model_copy(update={"orders": tuple(known)})
        return replace(self, scenario=scenario, jobs=explode(scenario, self.standing.material))

    def amended(self, orders: Iterable[Order]) -> "Floor":
        """Jobs whose quantity changes with these orders lose their plan."""
        scenario = self.with_orders(orders).scenario

        def is_same(job: Job) -> bool:
            return job.id in self.jobs and job.quantity == self.jobs[job.id].quantity

        intended, jobs = fitted(self.intended, scenario, self.started, is_same)
        ahead, _ = fitted(self.ahead, scenario, self.started, is_same)
        places = {job: place for job, place in self.destinations.items() if job in jobs}
        return replace(
            self, scenario=scenario, jobs=jobs, intended=intended, ahead=ahead, destinations=places
        )

    def following(self, plan: Plan) -> "Floor":
        """Takes up a round's plan, which holds the past too."""
        left = {row.job for row in self.started.jobs if row.arrives is not None}
        begun = {(row.job, row.stage) for row in self.started.operations}
        driven, material = set(self.started.routes), self.started.material | plan.material
        jobs = self.jobs if material == self.standing.material else explode(self.scenario, material)
        # A lot that nobody takes from any more is given up for good.
        taken = {cover.lot for cover in material.covers.values()}
        dissolved = {lot: self.now for lot in plan.undelivered if lot in material.lots and lot not in taken}
        started = replace(self.started, undelivered=dissolved | dict(self.started.undelivered))
        future = Plan(
            jobs=tuple(row for row in plan.jobs if row.job not in left),
            operations=tuple(row for row in plan.operations if (row.job, row.stage) not in begun),
            routes=tuple(route for route in plan.routes if route not in driven),
            undelivered={
                root: self.ahead.undelivered.get(root, self.now)
                for root in plan.undelivered
                if root not in started.undelivered
            },
            unserved=tuple(root for root in plan.unserved if root not in started.unserved),
            material=material,
        )
        places = {job: place for job, place in self.destinations.items() if job in jobs}
        places |= destinations_in(plan, jobs)
        return replace(self, jobs=jobs, started=started, intended=future, ahead=future, destinations=places)

    def replayed(self) -> "Floor":
        """Re-times what lies ahead under the events so far."""
        situation = Situation(self.now, self.started, self.standing, self.events)
        return replace(
            self, ahead=replay(self.scenario, self.jobs, situation, self.intended, self.destinations)
        )

    def at(self, time: float) -> "Floor":
        """Lets everything begin that is due before `time`."""
        edge, ahead = time - self.instant, self.ahead
        records = {row.job: row for row in self.started.jobs}
        records |= Beginning(self.scenario, self.jobs, edge).records(ahead, records)
        started = replace(
            self.started,
            jobs=tuple(records.values()),
            operations=(*self.started.operations, *(row for row in ahead.operations if row.start < edge)),
            routes=(*self.started.routes, *(route for route in ahead.routes if route.departs < edge)),
            material=self.started.material | begun_material(records, ahead.material, self.jobs),
        )
        arrivals = {job: row.arrives for job, row in records.items() if row.arrives is not None}
        rows = (row for row in ahead.jobs if row.job not in arrivals or (row.departs or 0.0) >= edge)
        in_store = {
            job for job, cover in ahead.material.covers.items() if cover.source in IN_STORE
        } - records.keys()
        remaining = replace(
            ahead,
            jobs=tuple(left_in_store(row, time) if row.job in in_store else row for row in rows),
            operations=tuple(row for row in ahead.operations if row.start >= edge),
            routes=tuple(route for route in ahead.routes if route.departs >= edge),
        )
        remaining = settled(remaining, self.jobs, arrivals) if in_store else remaining
        return replace(self, now=time, started=started, ahead=remaining)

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
        ended = {row.job for row in standing.jobs if row.arrives is not None}
        ended.update(standing.undelivered, standing.unserved, self.cancelled_roots())
        return {job.id for job in self.jobs.values() if job.order is not None} - ended
