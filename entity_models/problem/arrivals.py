"""Components that have left their maker, as firm supplies of the jobs that wait for them."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

from ..domain.jobs import Job
from ..domain.plan import PlannedJob
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from .allowances import Attitude
from .lanes import Traffic
from .model import Supply
from .past import PlanIndex
from .shipments import Shipments
from .ways import Catalogue


class Arrivals:
    def __init__(
        self,
        scenario: Scenario,
        jobs: Mapping[str, Job],
        situation: Situation,
        plans: tuple[PlanIndex, PlanIndex],
        catalogue: Catalogue,
    ) -> None:
        self._scenario, self._jobs, self._situation, self._catalogue = scenario, jobs, situation, catalogue
        self._past, self._standing = plans
        self._traffic = Traffic(situation, jobs)
        self._agreed = {agreement.job: agreement.site for agreement in situation.agreements}
        self._stops = {job: route.stops for route in situation.started.routes for job in route.jobs}

    @cached_property
    def _shipments(self) -> Shipments:
        return Shipments(self._scenario, self._situation.events)

    def supplies(self, parent: Job, risk: Attitude | None) -> Iterator[Supply]:
        for child in parent.children:
            if child in self._jobs and self._past.has_left(child):
                record = self._past.jobs[child]
                site = self._destination(record, parent)
                arrives = record.arrives or 0.0
                margin = 0.0 if risk is None else self.margin(record, site, risk)
                holding = self._catalogue.holding(self._jobs[child], site)
                yield Supply(
                    child, site, arrives + margin, arrives, holding, holding, stage=self._jobs[child].stage
                )

    def _destination(self, record: PlannedJob, parent: Job) -> str:
        """A plan does not say where a shipment goes, only where its parent is made."""
        if record.via is None:
            return record.site
        for plan in (self._past, self._standing):
            if parent.id in plan.jobs:
                return plan.jobs[parent.id].site
        if record.job in self._agreed:
            return self._agreed[record.job]
        sites = [way.site for way in self._catalogue.ways(parent) if way.site != record.site]
        return min(sites, key=lambda site: self._misfit(record, site), default=record.site)

    def _misfit(self, record: PlannedJob, site: str) -> float:
        if site in self._stops.get(record.job, ()):
            return 0.0
        departs = record.departs or 0.0
        trips = self._shipments.trips(record.via or "", record.site, site, departs)
        return min((trip.distance(departs, record.arrives) for trip in trips), default=math.inf)

    def margin(self, record: PlannedJob, site: str, risk: Attitude) -> float:
        """Goods that are under way keep their margin until their real transit shows."""
        is_here = (record.arrives or 0.0) <= self._situation.now
        if record.via is None or is_here or self._traffic.transit_is_known(record):
            return 0.0
        trip = self._shipments.trip(record.via, record.site, site, record.departs or 0.0, record.arrives)
        return 0.0 if trip is None or trip.lead_time is None else risk.margin(trip.lead_time)
