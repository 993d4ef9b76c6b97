"""The past that a planner states in `now` and `progress`, with the missing times filled in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..domain.calendars import Calendar, Calendars
from ..domain.demand import Progress
from ..domain.events import Event
from ..domain.jobs import Job, explode, opens_of, whole_of
from ..domain.material import Cover, Material
from ..domain.plan import Plan, PlannedJob, PlannedOperation
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.transport import Service
from .model import Option, Way
from .past import begun_material
from .plants import breakdowns
from .shipments import Carriage, Shipments
from .stated_material import is_work, stated_material, with_shortages
from .stated_routes import stated_routes
from .ways import Catalogue


def stated_situation(scenario: Scenario, events: Sequence[Event] | None = None) -> Situation:
    """The input checks have made sure that the rows fit the tables and leave no earlier step out.

    Times that are left blank allow for the `events`, which are the scenario's past ones unless given.
    """
    known = scenario.past_events if events is None else tuple(events)
    started = _Reader(scenario, known).plan() if scenario.progress or scenario.trips else Plan()
    return Situation(now=scenario.now, started=started, events=known)


class _Reader:
    def __init__(self, scenario: Scenario, events: Sequence[Event]) -> None:
        self._events = events
        self._material = stated_material(scenario)
        self._scenario, self._jobs = scenario, explode(scenario, self._material)
        self._catalogue, self._calendars = Catalogue(scenario), Calendars(scenario)
        self._shipments = Shipments(scenario, events)
        self._scheduled = {row.job: row.site for row in scenario.schedule}
        self._rows: dict[str, list[Progress]] = defaultdict(list)
        for row in scenario.progress:
            self._rows[row.job].append(row)
        self._records: dict[str, PlannedJob] = {}
        self._used: dict[str, tuple[str, float]] = {}
        self._operations: list[PlannedOperation] = []
        self._places: dict[str, str] = {}

    def plan(self) -> Plan:
        covers = dict(self._material.covers)
        for job in self._jobs.values():
            if job.id in self._rows:
                self._records[job.id] = self._moved(job, self._made(job))
            elif job.id in self._used and job.cover.source == "split":
                self._used |= dict.fromkeys(job.children, self._used[job.id])
            elif job.id in self._used and not self._has_rows(job):
                site, moment = self._used[job.id]
                covers[job.id] = Cover("stock", site)
                self._records[job.id] = PlannedJob(job.id, site, False, moment, None, moment, moment)
        routes, arrivals = stated_routes(self._scenario, self._records.values(), self._places, self._jobs)
        for name, arrives in arrivals.items():
            self._records[name] = replace(self._records[name], arrives=arrives)
        self._join_portions()
        material = self._with_shortages(
            begun_material(self._records, replace(self._material, covers=covers), self._jobs)
        )
        return Plan(tuple(self._records.values()), tuple(self._operations), routes, material=material)

    def _has_rows(self, job: Job) -> bool:
        return job.id in self._rows or any(self._has_rows(self._jobs[child]) for child in job.children)

    def _join_portions(self) -> None:
        for job in reversed([job for job in self._jobs.values() if job.cover.source == "split"]):
            rows = (self._records[portion] for portion in job.children if portion in self._records)
            arrivals = [row.arrives for row in rows if row.arrives is not None]
            if len(arrivals) == len(job.children):
                last = max(arrivals)
                self._records[job.id] = PlannedJob(
                    job.id, job.cover.site or "", False, last, None, last, last
                )

    def _with_shortages(self, material: Material) -> Material:
        finishes = {name: row.finish for name, row in self._records.items() if row.finish is not None}
        taken = {name: finishes[name] for name, cover in material.covers.items() if cover.source == "stock"}
        finished = {name: finishes[name] for name in material.lots if name in finishes}
        return with_shortages(self._scenario, material, self._jobs, taken, finished)

    def _made(self, job: Job) -> PlannedJob:
        rows = self._rows[job.id]
        way = next(way for way in self._catalogue.ways(job) if _fits(way, rows))
        if way.stages:
            operations = list(self._stages(job, way, rows))
            self._operations += operations
            starts = [row.start for row in operations]
            finish = operations[-1].finish if len(operations) == len(way.stages) else None
        else:
            finish = self._finish_without_machines(job, way, rows)
            starts = [self._hours(job, way).begin(finish, way.time)]
        for part in job.children if job.cover.source == "make" else ():
            if (place := way.stage_from(self._jobs[part].stage)) < len(starts):
                self._used[part] = way.site, starts[place]
        return PlannedJob(job.id, way.site, way.outsourced, finish, None, None, None)

    def _finish_without_machines(self, job: Job, way: Way, rows: list[Progress]) -> float:
        hours = self._hours(job, way)
        clues = [row.finish for row in rows if row.finish is not None]
        clues += [self._supplied(job, way, row.start) for row in rows if row.start is not None]
        clues += [row.departs for row in rows if row.departs is not None]
        return clues[0] if clues else hours.finish(self._scenario.now, way.time)

    def _supplied(self, job: Job, way: Way, start: float) -> float:
        """When work outside that began then is done."""
        finish = self._hours(job, way).finish(start, way.time)
        for event in self._events:
            is_hit = (event.event, event.site, event.product) == ("supply_delay", way.site, job.product)
            if is_hit and start < event.at < finish:
                finish += event.duration or 0.0
        return finish

    def _hours(self, job: Job, way: Way) -> Calendar:
        """In which the time of a way without machines counts."""
        return self._calendars.site(way.site) if self._catalogue.halts(job, way) else Calendar()

    def _stages(self, job: Job, way: Way, rows: list[Progress]) -> Iterator[PlannedOperation]:
        """Rows that name no stage fill the open ones in order of time."""
        work = list(filter(is_work, rows))
        numbered = {row.stage: row for row in work}
        others = iter(sorted((row for row in work if row.stage is None), key=_moment))
        for stage in way.stages:
            if (row := numbered.get(stage.number) or next(others, None)) is not None:
                option = next((o for o in stage.options if o.machine == row.machine), stage.options[0])
                yield PlannedOperation(
                    job.id, stage.number, option.machine, *self._span(row, way.site, option)
                )

    def _span(self, row: Progress, site: str, option: Option) -> tuple[float, float]:
        own = (each for each in self._events if (each.site, each.machine) == (site, option.machine))
        calendar = self._calendars.machine(site, option.machine).with_breaks(breakdowns(own))
        if row.start is None:
            return calendar.begin(_moment(row), option.time), _moment(row)
        return row.start, calendar.finish(row.start, option.time) if row.finish is None else row.finish

    def _moved(self, job: Job, record: PlannedJob) -> PlannedJob:
        places = self._destinations(job)
        row = next((row for row in self._rows.get(job.id, ()) if row.via is not None), None)
        if row is None or row.via is None:
            whole = whole_of(job, self._jobs)
            is_there = places == [record.site] and (whole.parent is None or whole.parent in self._records)
            return replace(record, departs=record.finish, arrives=record.finish) if is_there else record
        departs = self._scenario.now if row.departs is None else row.departs
        places = [place for place in places if place != record.site]
        opens = opens_of(job, self._jobs)
        trips = [
            self._delayed(trip, row.via, place, opens)
            for place in places
            for trip in self._shipments.trips(row.via, record.site, place, departs, opens)
        ]
        self._places[job.id] = places[0]
        arrives = row.arrives
        if arrives is None and trips:
            arrives = min(trips, key=lambda trip: trip.distance(departs, None)).arrives
        return replace(record, via=row.via, departs=departs, arrives=arrives)

    def _delayed(self, trip: Carriage, via: str, place: str, opens: float | None) -> Carriage:
        """The run of a service has its delays already."""
        reached = trip.reached
        for event in () if isinstance(trip.row, Service) else self._events:
            if (event.event, event.transport) == ("delay", via) and trip.departs < event.at <= reached:
                reached += event.duration or 0.0
        return trip._replace(reached=reached, arrives=self._calendars.handover(place, reached, opens))

    def _destinations(self, job: Job) -> list[str]:
        if job.is_lot:
            return [job.cover.site or ""]
        if job.order is not None:
            return [job.order.customer]
        if job.parent in self._records:
            return [self._records[job.parent].site]
        sites = [way.site for way in self._catalogue.ways(self._jobs[job.parent or ""])]
        return sorted(sites, key=lambda site: site != self._scheduled.get(job.parent or ""))


def _fits(way: Way, rows: list[Progress]) -> bool:
    machines = {None, *(option.machine for stage in way.stages for option in stage.options)}
    if way.outsourced != any(row.outsourced for row in rows):
        return False
    return all(row.site in (None, way.site) and row.machine in machines for row in rows)


def _moment(row: Progress) -> float:
    return row.finish or 0.0 if row.start is None else row.start
