"""The past that a planner states in `now` and `progress`, with the missing times filled in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..domain.calendars import Calendar, Calendars
from ..domain.demand import Progress
from ..domain.jobs import Job, explode
from ..domain.plan import Plan, PlannedJob, PlannedOperation
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from .model import Option, Way
from .shipments import Shipments
from .stated_routes import stated_routes
from .ways import Catalogue


def stated_situation(scenario: Scenario) -> Situation:
    """The input checks have made sure that the rows fit the tables and leave no earlier step out."""
    if not scenario.progress:
        return Situation(now=scenario.now)
    return Situation(now=scenario.now, started=_Reader(scenario).plan())


class _Reader:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._jobs = scenario, explode(scenario)
        self._catalogue, self._calendars = Catalogue(scenario), Calendars(scenario)
        self._shipments = Shipments(scenario)
        self._working = {(row.site, row.product) for row in scenario.outsourcing if row.working_time}
        self._rows: dict[str, list[Progress]] = defaultdict(list)
        for row in scenario.progress:
            self._rows[row.job].append(row)
        self._records: dict[str, PlannedJob] = {}
        self._starts: dict[str, float] = {}
        self._operations: list[PlannedOperation] = []
        self._places: dict[str, str] = {}

    def plan(self) -> Plan:
        for job in self._jobs.values():
            if job.id in self._rows or (job.cover.source == "stock" and job.parent in self._records):
                self._records[job.id] = self._moved(job, self._made(job))
        routes, arrivals = stated_routes(self._scenario, self._records.values(), self._places, self._jobs)
        jobs = (replace(row, arrives=arrivals.get(row.job, row.arrives)) for row in self._records.values())
        return Plan(tuple(jobs), tuple(self._operations), routes)

    def _made(self, job: Job) -> PlannedJob:
        rows = self._rows.get(job.id, [])
        way = next(way for way in self._catalogue.ways(job) if _fits(way, rows))
        if way.stages:
            operations = list(self._stages(job, way, rows))
            self._operations += operations
            self._starts[job.id] = min((row.start for row in operations), default=self._scenario.now)
            finish = operations[-1].finish if len(operations) == len(way.stages) else None
        else:
            finish = self._finish_without_machines(job, way, rows)
            self._starts[job.id] = self._hours(job, way).begin(finish, way.time)
        return PlannedJob(job.id, way.site, way.outsourced, finish, None, None, None)

    def _finish_without_machines(self, job: Job, way: Way, rows: list[Progress]) -> float:
        hours = self._hours(job, way)
        clues = [row.finish for row in rows if row.finish is not None]
        clues += [hours.finish(row.start, way.time) for row in rows if row.start is not None]
        clues += [row.departs for row in rows if row.departs is not None]
        if clues:
            return clues[0]
        return self._starts.get(job.parent or "", hours.finish(self._scenario.now, way.time))

    def _hours(self, job: Job, way: Way) -> Calendar:
        """In which the time of a way without machines counts."""
        halts = way.outsourced and (way.site, job.product) in self._working
        return self._calendars.site(way.site) if halts else Calendar()

    def _stages(self, job: Job, way: Way, rows: list[Progress]) -> Iterator[PlannedOperation]:
        """Rows that name no stage fill the open ones in order of time."""
        work = [row for row in rows if row.start is not None or row.finish is not None]
        numbered = {row.stage: row for row in work}
        others = iter(sorted((row for row in work if row.stage is None), key=_moment))
        for stage in way.stages:
            if (row := numbered.get(stage.number) or next(others, None)) is not None:
                option = next((o for o in stage.options if o.machine == row.machine), stage.options[0])
                yield PlannedOperation(
                    job.id, stage.number, option.machine, *self._span(row, way.site, option)
                )

    def _span(self, row: Progress, site: str, option: Option) -> tuple[float, float]:
        calendar = self._calendars.machine(site, option.machine)
        if row.start is None:
            return calendar.begin(_moment(row), option.time), _moment(row)
        return row.start, calendar.finish(row.start, option.time) if row.finish is None else row.finish

    def _moved(self, job: Job, record: PlannedJob) -> PlannedJob:
        places = self._destinations(job)
        row = next((row for row in self._rows.get(job.id, ()) if row.via is not None), None)
        if row is None or row.via is None:
            is_there = places == [record.site] and (job.parent is None or job.parent in self._records)
            return replace(record, departs=record.finish, arrives=record.finish) if is_there else record
        departs = self._scenario.now if row.departs is None else row.departs
        places = [place for place in places if place != record.site]
        opens = job.order.opens if job.order else None
        trips = [
            trip
            for place in places
            for trip in self._shipments.trips(row.via, record.site, place, departs, opens)
        ]
        self._places[job.id] = places[0]
        arrives = row.arrives
        if arrives is None and trips:
            arrives = min(trips, key=lambda trip: trip.distance(departs, None)).arrives
        return replace(record, via=row.via, departs=departs, arrives=arrives)

    def _destinations(self, job: Job) -> list[str]:
        if job.order is not None:
            return [job.order.customer]
        if job.parent in self._records:
            return [self._records[job.parent].site]
        return [way.site for way in self._catalogue.ways(self._jobs[job.parent or ""])]


def _fits(way: Way, rows: list[Progress]) -> bool:
    machines = {None, *(option.machine for stage in way.stages for option in stage.options)}
    if way.outsourced != any(row.outsourced for row in rows):
        return False
    return all(row.site in (None, way.site) and row.machine in machines for row in rows)


def _moment(row: Progress) -> float:
    return row.finish or 0.0 if row.start is None else row.start
