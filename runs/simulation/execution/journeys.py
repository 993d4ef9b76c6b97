"""Goods on tours, services and couriers, seen from their vehicle, and the real transit that each draws."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from ....entity_models.domain.distributions import parse_distribution
from ....entity_models.domain.events import Event
from ....entity_models.domain.jobs import opens_of
from ....entity_models.domain.plan import PlannedJob
from ....entity_models.domain.transport import Courier, Service, Tour
from ....entity_models.problem.shipments import Carriage, Shipments
from .floor import Floor


@dataclass(frozen=True, slots=True)
class Journey:
    """The vehicle's own times. At a terminal, it `departs` after the goods do, and `arrives` before them.

    The goods have `reached` their place some time before they are handed over, if its dock is closed.
    """

    goods: PlannedJob
    row: Tour | Courier | Service
    departs: float
    arrives: float
    reached: float

    @property
    def trip(self) -> tuple[str | None, str | None, str | None]:
        """The transport, stop and job by which a `transit` event names it."""
        return self.goods.via, self.row.to, self.goods.job if isinstance(self.row, Courier) else None


def journeys(floor: Floor, records: Iterable[PlannedJob]) -> Iterator[Journey]:
    """The journeys of those jobs that have not arrived by now."""
    shipments = Shipments(floor.scenario, floor.events)
    for goods in records:
        if goods.via is None or goods.departs is None or goods.arrives is None:
            continue
        if goods.arrives < floor.now - floor.instant or goods.job not in floor.destinations:
            continue
        place, opens = floor.destinations[goods.job], opens_of(floor.jobs[goods.job], floor.jobs)
        trips = shipments.trips(goods.via, goods.site, place, goods.departs, opens)
        if (trip := min(trips, key=partial(_misfit, goods), default=None)) is None:
            continue
        # A stated arrival need not be the one that the tables give.
        waits = trip.reached < trip.arrives and abs(trip.arrives - goods.arrives) <= floor.instant
        reached = floor.reached.get(goods, trip.reached if waits else goods.arrives)
        if isinstance(trip.row, Service):
            onward = trip.reached - trip.row.arrives
            yield Journey(goods, trip.row, trip.row.departs, reached - onward, reached)
        else:
            yield Journey(goods, trip.row, goods.departs, reached, reached)


def _misfit(goods: PlannedJob, trip: Carriage) -> float:
    return trip.distance(goods.departs or 0.0, goods.arrives)


def uncertain_journeys(floor: Floor, records: Iterable[PlannedJob]) -> Iterator[tuple[Journey, str]]:
    """Those whose transit is drawn, with its distribution. A stated trip is a fact."""
    scenario = floor.scenario
    if not any(
        row.lead_time for rows in (scenario.tours, scenario.timetable, scenario.couriers) for row in rows
    ):
        return
    stated = {row.job for row in scenario.progress if row.via is not None}
    for journey in journeys(floor, (row for row in records if row.job not in stated)):
        if journey.row.lead_time is not None:
            yield journey, journey.row.lead_time


def next_transit(floor: Floor, seed: int, stated: Sequence[Event]) -> Event | None:
    """The next real transit that would show: on arrival if it is early, and otherwise when it is overdue.

    A `stated` transit takes the place of the draw.
    """
    shown = {(event.transport, event.to, event.job) for event in floor.events if event.event == "transit"}
    coming = [
        _transit(floor, journey, lead_time, seed, stated)
        for journey, lead_time in uncertain_journeys(floor, floor.standing.jobs)
        if journey.trip not in shown
    ]
    return min(coming, key=lambda event: event.at, default=None)


def _transit(floor: Floor, journey: Journey, lead_time: str, seed: int, stated: Sequence[Event]) -> Event:
    transport, stop, job = journey.trip
    distribution = parse_distribution(lead_time)
    real = round(distribution.quantile(Random(repr((seed, "transit", transport, job))).random()), 6)
    for event in stated:
        if event.transport == transport and event.to in (None, stop) and event.job in (None, job):
            real = event.duration or 0.0
    at = max(journey.arrives + min(0.0, real - distribution.mean), journey.departs + 2 * floor.instant)
    return Event(
        at=floor.tolerance.round(at), event="transit", transport=transport, to=stop, job=job, duration=real
    )
