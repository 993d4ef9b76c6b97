"""The table `schedule` as a plan. It is no fact, so rows that do not fit the orders are passed over."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import count, groupby, takewhile

from ..domain.jobs import MADE, BillOfMaterials, Job, portion_id
from ..domain.material import Cover, Lot, Material
from ..domain.plan import Plan, PlannedJob, PlannedOperation, Route
from ..domain.scenario import Scenario
from ..domain.standing import ScheduledStep
from ..domain.tolerance import Tolerance, fits
from .past import fitted

_LEFT_OUT = ("unserved", "undelivered")


class StatedSchedule:
    """`steps` has each job's rows in the order of its stages, and `last` the one with its transport."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.steps: dict[str, list[ScheduledStep]] = {}
        for row in sorted(scenario.schedule, key=lambda row: row.stage or 0):
            self.steps.setdefault(row.job, []).append(row)
        self.last = {job: rows[-1] for job, rows in self.steps.items()}

    def material(self, begun: Mapping[str, Lot]) -> Material:
        """With the lots that have `begun`, which serve their takers in turn as far as they go."""
        if not self.last:
            return Material(lots=begun)
        orders = {top.id for top in BillOfMaterials(self._scenario).top_jobs(self._scenario.orders)}
        names = sorted({row.lot for row in self.last.values() if row.lot and "/" not in row.lot} - orders)
        lots = {name: lot for name in names if (lot := self._lot(name))} | dict(begun)
        covers = {job: cover for job in self.last if job not in lots and (cover := self._cover(job)) != MADE}
        taken: dict[str | None, float] = defaultdict(float)
        for row in sorted(self.last.values(), key=lambda row: row.finish or 0.0):
            if row.source == "lot":
                lot = lots.get(row.lot or "")
                is_its = lot is not None and (lot.site, lot.product) == (row.site, row.product)
                if lot is not None and is_its and fits(taken[row.lot] + row.quantity, lot.quantity):
                    taken[row.lot] += row.quantity
                else:
                    covers.pop(row.job, None)
        stated = {row.job for row in self._scenario.progress}
        facts = Plan(tuple(PlannedJob(job, "", False, None, None, None, None) for job in stated))
        surplus = {name: lot.quantity - taken[name] for name, lot in lots.items()}
        kept, _ = fitted(Plan(material=Material(covers, lots)), self._scenario, facts, self.has, surplus)
        return kept.material

    def has(self, job: Job) -> bool:
        """Whether it has rows for these very goods."""
        row = self.last.get(job.id)
        return row is not None and row.product == job.product and math.isclose(row.quantity, job.quantity)

    def plan(self, is_wanted: Callable[[str], bool]) -> Plan:
        """The rows of the wanted jobs, without their material."""
        rows = [row for job, row in self.last.items() if is_wanted(job)]
        planned = [row for row in rows if row.source not in _LEFT_OUT]
        operations = (
            PlannedOperation(step.job, step.stage, step.machine, step.start, step.finish)
            for row in planned
            for step in self.steps[row.job]
            if step.stage is not None and step.machine and step.start is not None and step.finish is not None
        )
        return Plan(
            jobs=tuple(map(_planned_job, planned)),
            operations=tuple(sorted(operations, key=lambda row: (row.start, row.finish, row.stage))),
            undelivered={row.job: self._scenario.now for row in rows if row.source == "undelivered"},
            unserved=tuple(row.job for row in rows if row.source == "unserved"),
        )

    def routes(self, plan: Plan, places: Mapping[str, str]) -> Iterator[Route]:
        """The `trips` that take the plan's jobs to these places. They call in the order of the arrivals."""
        slack = Tolerance.of(self._scenario).verified
        cargo: dict[tuple[str | None, int | None], list[PlannedJob]] = defaultdict(list)
        for row in sorted(plan.jobs, key=lambda row: row.arrives or 0.0):
            cargo[row.via, self.last[row.job].vehicle].append(row)
        for trip in sorted(self._scenario.trips, key=lambda trip: trip.departs):
            aboard = [
                row.job
                for row in cargo[trip.fleet, trip.vehicle]
                if row.job in places and abs((row.departs or 0.0) - trip.departs) <= slack
            ]
            if aboard and trip.departs >= self._scenario.now - slack:
                stops = tuple(place for place, _ in groupby(places[job] for job in aboard))
                ends = trip.origin, trip.to
                yield Route(trip.fleet, trip.vehicle, trip.departs, stops, trip.returns, tuple(aboard), *ends)

    def _lot(self, name: str) -> Lot | None:
        row = self.last.get(name)
        if row is None or row.site is None or row.site not in self._scenario.owners:
            return None
        return Lot(
            row.site,
            row.product,
            row.quantity,
            "purchase" if row.source == "purchase" else "make",
            row.supplier,
        )

    def _cover(self, job: str) -> Cover:
        row = self.last[job]
        if row.site is None:
            return MADE
        if row.source == "split":
            portions = takewhile(self.last.__contains__, (portion_id(job, number) for number in count(1)))
            sizes = tuple(self.last[portion].quantity for portion in portions)
            return (
                Cover("split", row.site, quantities=sizes)
                if math.isclose(math.fsum(sizes), row.quantity)
                else MADE
            )
        if row.source == "stock" or row.source == "transfer":
            return Cover(row.source, row.site)
        if row.source == "lot":
            return Cover("lot", row.site, lot=row.lot)
        return Cover("purchase", row.site, row.supplier) if row.source == "purchase" else MADE


def _planned_job(row: ScheduledStep) -> PlannedJob:
    is_sent = row.via is not None and row.departs is not None and row.arrives is not None
    times = (row.via, row.departs, row.arrives) if is_sent else (None, row.arrives, row.arrives)
    return PlannedJob(row.job, row.site or "", row.source == "outsource", row.finish, *times)
