"""The steps of carrying: a tour or a fleet waits for its cargo, and a service does not."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import groupby

from ...entity_models.domain.distributions import Distribution
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.plan import Plan, PlannedJob
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.model import Problem
from ...entity_models.problem.score import Booking, bookings
from ...entity_models.problem.shipments import Shipments
from .rides import Ride, catching
from .sampling import SLACK, Hours
from .steps import Key, Step


class TransportSteps:
    """Adds each job's way from its `finish` step to its `arrives` step."""

    def __init__(self, scenario: Scenario, problem: Problem, plan: Plan, jobs: Mapping[str, Job]) -> None:
        self._scenario, self._problem, self._plan, self._jobs = scenario, problem, plan, jobs
        self._shipments, self._bookings = Shipments(scenario), bookings(problem, plan)
        self._rows = {row.job: row for row in plan.jobs if row.arrives is not None}
        self._used = {row.via for row in plan.jobs}
        self._trips = {job: index for index, route in enumerate(plan.routes) for job in route.jobs}
        self._arrived = {row.job for row in scenario.progress if row.arrives is not None}
        self._couriers = {row.courier for row in scenario.couriers}
        self._offers: dict[tuple[str, str], list[Booking]] = defaultdict(list)
        for carrier in problem.carriers:
            for leg in carrier.legs:
                self._offers[leg.origin, leg.destination].append(Booking(carrier, leg))

    def add_to(self, steps: dict[Key, Step], holding: Mapping[str, float]) -> None:
        """`holding` is what each job costs in a unit of time between its finish and its departure."""
        self._add_routes(steps)
        for row in self._rows.values():
            booking, ride, finish = self._bookings.get(row.job), self._ride(row), ("finish", row.job)
            if finish in steps:
                steps[finish].rate -= holding[row.job]
            if booking is not None and booking.carrier.timetabled:
                action = catching([ride, *self._fallbacks(row, booking)], holding[row.job])
                step = Step(row.finish or 0.0, row.arrives or 0.0, action, [finish])
            else:
                vehicle = self._vehicle(steps, row, booking)
                leaves = Step(
                    ride.earliest, ride.earliest, needs=[finish], follows=vehicle, rate=holding[row.job]
                )
                steps["leaves", row.job] = leaves
                step = Step(ride.earliest, row.arrives or 0.0, ride.arrival, [("leaves", row.job)])
            step.is_random = ride.lead_time is not None and step.ends >= self._scenario.now
            steps["arrives", row.job] = step

    def _destination(self, row: PlannedJob) -> str:
        job = self._jobs[row.job]
        if job.order is not None:
            return job.order.customer
        return self._rows[job.parent].site if job.parent in self._rows else row.site

    def _lead_time(
        self, row: PlannedJob, via: str | None, departs: float, arrives: float
    ) -> Distribution | None:
        trip = self._shipments.trip(via or "", row.site, self._destination(row), departs, arrives)
        return None if trip is None or row.job in self._arrived else trip.lead_time

    def _draw(self, row: PlannedJob, via: str | None) -> Hashable:
        return (via, row.job) if via in self._couriers else via

    def _ride(self, row: PlannedJob) -> Ride:
        departs, arrives = row.departs or 0.0, row.arrives or 0.0
        lead_time = self._lead_time(row, row.via, departs, arrives)
        # Goods that have left and are not there yet rule out the shortest transits.
        has_left = row.job not in self._problem.tasks
        under_way = self._scenario.now - (arrives - lead_time.mean) if lead_time and has_left else -1.0
        return Ride(
            self._draw(row, row.via), departs, departs, arrives - departs, lead_time, under_way=under_way
        )

    def _fallbacks(self, row: PlannedJob, booked: Booking) -> list[Ride]:
        """The later services on the lane in order, and then the cheapest courier or unused tour."""
        if not self._scenario.components:
            return []  # Only a late component can make a job miss its service.
        load = self._jobs[row.job].load
        offers = [
            o for o in self._offers[booked.leg.origin, booked.leg.destination] if o.carrier.capacity >= load
        ]
        rides = [
            self._offered(row, offer, booked)
            for offer in offers
            if offer.carrier.timetabled or not offer.carrier.shared or _is_spare(offer, load, self._used)
        ]
        later = [ride for ride in rides if (row.departs or 0.0) + SLACK < ride.latest < math.inf]
        free = [ride for ride in rides if ride.latest == math.inf]
        later.sort(key=lambda ride: (ride.latest, ride.transit))
        return later + sorted(free, key=lambda ride: ride.job_cost + ride.vehicle_cost)[:1]

    def _offered(self, row: PlannedJob, offer: Booking, booked: Booking) -> Ride:
        carrier, leg = offer.carrier, offer.leg
        earliest, transit = carrier.earliest - leg.lead, leg.lead + leg.transit
        own = 0.0 if carrier.shared else leg.cost
        return Ride(
            vehicle=self._draw(row, carrier.name),
            earliest=earliest,
            latest=carrier.latest - leg.lead,
            transit=transit,
            lead_time=self._lead_time(row, carrier.name, earliest, earliest + transit),
            job_cost=own + (leg.unit_cost - booked.leg.unit_cost) * self._jobs[row.job].load,
            vehicle_cost=0.0 if carrier.name in self._used else carrier.cost,
        )

    def _vehicle(self, steps: dict[Key, Step], row: PlannedJob, booking: Booking | None) -> list[Key]:
        """The departure of the tour or fleet trip that carries the job, which now waits for it too."""
        key: Key
        if row.job in self._trips:
            key = "trip", self._trips[row.job]
        elif booking is not None and booking.carrier.shared:
            key = "tour", row.via
            if key not in steps:
                steps[key] = self._tour(row.departs or 0.0, booking)
        else:
            return []
        steps[key].follows.append(("finish", row.job))
        return [key]

    def _tour(self, departs: float, booking: Booking) -> Step:
        hours, inbound = Hours(booking.carrier.closed, step=self._problem.time_step), booking.carrier.follows
        brought: list[Key] = (
            [("arrives", row.job) for row in self._rows.values() if row.via == inbound] if inbound else []
        )
        return Step(departs, departs, lambda ready, _: hours.start(ready), follows=brought)

    def _add_routes(self, steps: dict[Key, Step]) -> None:
        """A trip that leaves late is late by as much at each stop, and holds up its vehicle's next trip."""
        trips = sorted(
            enumerate(self._plan.routes), key=lambda trip: (trip[1].fleet, trip[1].vehicle, trip[1].departs)
        )
        returns: dict[str, list[Key]] = defaultdict(list)
        for _, own in groupby(trips, key=lambda trip: (trip[1].fleet, trip[1].vehicle)):
            back: list[Key] = []
            for index, route in own:
                steps["trip", index] = Step(route.departs, route.departs, follows=back)
                ride = Ride(None, route.departs, route.departs, route.returns - route.departs, None)
                steps["returns", index] = Step(route.departs, route.returns, ride.arrival, [("trip", index)])
                back = [("returns", index)]
                returns[route.fleet] += back
        for fleet in self._scenario.fleets:
            last = max((steps[key].ends for key in returns[fleet.fleet]), default=0.0)
            steps["last return", fleet.fleet] = Step(
                last, last, follows=returns[fleet.fleet], rate=fleet.return_cost
            )


def _is_spare(offer: Booking, load: float, used: set[str | None]) -> bool:
    carrier = offer.carrier
    return carrier.name not in used and carrier.follows is None and carrier.min_load <= load
