"""Each order's slack and waiting times around its train, and the score of Jiang, Zhou and Xu (2019)."""

from collections import defaultdict
from dataclasses import asdict, dataclass, replace

from ..entity_models.domain.demand import Order
from ..entity_models.domain.jobs import Job, encode_name, explode, whole_of
from ..entity_models.domain.plan import PlannedJob
from ..entity_models.domain.roads import RoadNetwork
from ..entity_models.domain.scenario import Scenario, natural_key
from ..entity_models.domain.situation import Situation
from ..entity_models.domain.timetables import Timetable
from ..entity_models.domain.tolerance import Tolerance
from ..entity_models.problem.lanes import Lane, Traffic
from ..entity_models.problem.services import Connection, ServiceBuilder
from ..entity_models.problem.ways import Catalogue
from ..results.orders import order_outcomes
from ..results.result import Result

ON_TIME, EARLY, LATE, MISSED_TRAIN = 10.0, -10.0, -100.0, -100.0
_Lane = tuple[str, str]


@dataclass(frozen=True, slots=True)
class RailTimes:
    """An order, or one of its lots. Without a `service` it missed its train, and has no times.

    `pcct` runs from its finish to the last moment to leave for the last train to its customer, and
    `pcwt` to the moment at which it does leave. `pdct` runs from its arrival to its due date, and
    `pdwt` to the opening of its delivery window, if it is early.
    """

    order: str
    service: str | None
    pcct: float | None
    pcwt: float | None
    pdct: float | None
    pdwt: float | None
    on_time: bool
    score: float


@dataclass(frozen=True, slots=True)
class RailReport:
    """Covers the orders that took a timetabled service, and those left out that could have taken one."""

    orders: tuple[RailTimes, ...]

    @property
    def connections(self) -> int:
        return sum(row.service is not None for row in self.orders)

    @property
    def on_time(self) -> int:
        """The orders that really arrive within their window."""
        return sum(row.on_time for row in self.orders)

    @property
    def score(self) -> float:
        """As in the paper, which scores the delivery of a missed order as if it had caught its train."""
        return round(sum(row.score for row in self.orders), 9)

    def to_data(self) -> dict[str, object]:
        """The report as plain JSON values."""
        totals = {"connections": self.connections, "on_time": self.on_time, "score": self.score}
        return {"format": 1, **totals, "orders": [asdict(row) for row in self.orders]}


def rail_report(result: Result) -> RailReport:
    if not result.scenario.timetable:
        return RailReport(())
    orders = tuple(row.order.model_copy(update={"due": row.due}) for row in order_outcomes(result))
    scenario = result.scenario.model_copy(update={"orders": orders})
    jobs = explode(scenario, result.plan.material)
    # An order that comes in portions is judged by each of them.
    pieces = [job for job in jobs.values() if job.cover.source != "split"]
    lots = [replace(job, order=order) for job in pieces if (order := whole_of(job, jobs).order)]
    trains = _Trains(scenario, lots, Situation(events=tuple(row.event for row in result.events)))
    planned = {row.job: row for row in result.plan.jobs}
    left_out = {*result.plan.unserved, *result.plan.undelivered}
    rows = []
    for job, order in ((job, job.order) for job in lots if job.order):
        if job.root in left_out and (offers := trains.offers(job, order)):
            score = MISSED_TRAIN + max(
                _delivery_score(order, offer.arrives, trains.slack) for offer in offers
            )
            rows.append(RailTimes(_name(job, order), None, None, None, None, None, False, score))
        elif job.id in planned and trains.carries(planned[job.id]):
            rows.append(_times(_name(job, order), order, planned[job.id], trains))
    return RailReport(tuple(sorted(rows, key=lambda row: natural_key(row.order))))


class _Trains:
    """The connections on each lane from a maker to a customer."""

    def __init__(self, scenario: Scenario, lots: list[Job], situation: Situation) -> None:
        self._catalogue, self._timetable = (
            Catalogue(scenario),
            Timetable(scenario, situation.events),
        )
        self.slack = Tolerance.of(scenario).slack
        lanes = {
            (way.site, job.order.customer): Lane(ready=0.0, lightest=0.0)
            for job in lots
            if job.order
            for way in self._catalogue.ways(job)
        }
        last_due = scenario.last_due
        builder = ServiceBuilder(
            scenario, situation.events, RoadNetwork(scenario.roads), Traffic(situation, {}), lanes
        )
        connections = builder.connections(last_due)
        last = builder.last_departures(connections.values(), last_due)
        self._offers: dict[_Lane, list[Connection]] = defaultdict(list)
        for way in (connection for usable in connections.values() for connection in usable):
            if way.row.departs <= last.get((way.origin, way.destination), way.row.departs):
                self._offers[way.origin, way.destination].append(way)
        self._last = {lane: max(way.departs for way in offers) for lane, offers in self._offers.items()}

    def carries(self, job: PlannedJob) -> bool:
        return job.arrives is not None and bool(self._timetable.run(job.via or ""))

    def offers(self, job: Job, order: Order) -> list[Connection]:
        sites = {way.site for way in self._catalogue.ways(job)}
        return [offer for site in sites for offer in self._offers.get((site, order.customer), ())]

    def last_departure(self, job: PlannedJob, customer: str) -> float:
        return max(job.departs or 0.0, self._last.get((job.site, customer), 0.0))


def _name(job: Job, order: Order) -> str:
    return order.order + job.id.removeprefix(encode_name(order.order))


def _delivery_score(order: Order, arrives: float, slack: float) -> float:
    if arrives > order.due + slack:
        return LATE
    return EARLY if arrives < order.early_until - slack else ON_TIME


def _times(name: str, order: Order, job: PlannedJob, trains: _Trains) -> RailTimes:
    finish, departs, arrives = job.finish or 0.0, job.departs or 0.0, job.arrives or 0.0
    last, delivery = trains.last_departure(job, order.customer), _delivery_score(order, arrives, trains.slack)
    times = last - finish, departs - finish, order.due - arrives, max(0.0, order.early_until - arrives)
    pcct, pcwt, pdct, pdwt = (round(time, 9) + 0.0 for time in times)
    return RailTimes(name, job.via, pcct, pcwt, pdct, pdwt, delivery == ON_TIME, last - departs + delivery)
