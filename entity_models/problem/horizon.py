"""How far ahead weekly hours and repeating services must be unrolled to cover any sensible plan."""

import math
from collections.abc import Iterable, Iterator, Mapping

from ..domain.calendars import Calendars
from ..domain.jobs import Job
from ..domain.roads import RoadNetwork
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.timetables import is_endless, mean_transit
from ..domain.wall_clock import WallClock
from .lanes import Lanes
from .past import inputs, inputs_first
from .services import ServiceBuilder
from .tours import own_transit
from .ways import Ways, duration


def planning_horizon(
    scenario: Scenario,
    situation: Situation,
    jobs: Mapping[str, Job],
    ways: Mapping[str, Ways],
    dates: Iterable[float],
    *,
    lanes: Lanes,
    roads: RoadNetwork,
    services: ServiceBuilder,
) -> float:
    """The last fixed date, then all work one job after another, then a slow trip for each tier."""
    clock = WallClock.of(scenario)
    is_weekly = (
        scenario.shifts or scenario.docks or (scenario.time_step and clock.governs(scenario.time_step))
    )
    if not is_weekly and not any(map(is_endless, scenario.timetable)):
        return situation.now
    last_date = max([*_fixed_dates(scenario, situation), *filter(math.isfinite, dates)])
    drive = max((way.time for origin, _ in lanes for way in roads.reach(origin).values()), default=0.0)
    trip = 2 * drive + _longest_transit(scenario) + _longest_wait(scenario, lanes, services)
    if scenario.docks or any(row.transport for row in scenario.shifts):
        trip += 2 * 7 * clock.day  # Goods may wait up to a week to leave, and another to be handed over.
    busy = _serial_work(scenario, situation, ways) + len(ways) * _longest_round_trip(scenario, drive)
    return last_date + busy / _open_share(scenario) + _tiers(jobs) * trip


def _tiers(jobs: Mapping[str, Job]) -> int:
    heights: dict[str, int] = {}
    for job in inputs_first(jobs):
        heights[job.id] = 1 + max((heights[name] for name in inputs(job, jobs)), default=0)
    return max(heights.values(), default=1)


def _fixed_dates(scenario: Scenario, situation: Situation) -> Iterator[float]:
    yield situation.now
    yield from (row.end for row in scenario.downtime)
    yield from (row.end for row in scenario.breaks)
    yield from (row.available for row in scenario.tours if not isinstance(row.available, str))
    yield from (row.available for row in scenario.fleets)
    yield from (max(row.arrives, row.until or 0.0) for row in scenario.timetable)
    yield from (max(event.at + (event.duration or 0), event.not_before or 0) for event in situation.events)
    for row in (situation.standing or situation.started).jobs:
        yield max(row.finish or 0.0, row.arrives or 0.0)


def _serial_work(scenario: Scenario, situation: Situation, ways: Mapping[str, Ways]) -> float:
    slowest = max([1.0, *(event.factor or 1.0 for event in situation.events)])
    idle = max((row.time for row in scenario.setups), default=0.0) + (scenario.time_step or 0.0)
    return sum(
        max((slowest * duration(way, max) + idle * len(way.stages) for way in options), default=0.0)
        for options in ways.values()
    )


def _open_share(scenario: Scenario) -> float:
    calendars = Calendars(scenario)
    shares = (
        calendars.machine(row.site, row.machine)
        if row.machine
        else calendars.transport(row.site, row.transport or "")
        for row in scenario.shifts
    )
    return min((calendar.open_share for calendar in shares), default=1.0)


def _longest_transit(scenario: Scenario) -> float:
    transits = [own_transit(row) or 0.0 for rows in (scenario.tours, scenario.couriers) for row in rows]
    transits += [row.loading + mean_transit(row) + row.unloading for row in scenario.timetable]
    return max(transits, default=0.0)


def _longest_wait(scenario: Scenario, lanes: Lanes, services: ServiceBuilder) -> float:
    """For room on a repeating service, each of whose runs is at least half full."""
    waits = [0.0]
    for row in scenario.timetable:
        if row.every is not None:
            goods = [lanes[lane] for lane in services.lanes_of(row)]
            full = 2 * sum(lane.load for lane in goods) / row.capacity if row.capacity else 0.0
            waits.append(row.every * (1 + min(full, sum(lane.jobs for lane in goods))))
    return max(waits)


def _longest_round_trip(scenario: Scenario, drive: float) -> float:
    xs, ys = [row.x for row in scenario.places] or [0.0], [row.y for row in scenario.places] or [0.0]
    across = max(drive, math.hypot(max(xs) - min(xs), max(ys) - min(ys)))
    return max((2 * across / row.speed + row.stop_time for row in scenario.fleets), default=0.0)
