"""When work is done and goods are handed over, as far as calendars decide it and no other task does."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter

from ..domain.calendars import finish_of, first_open, last_open, start_of
from .model import Carrier, Interval, Leg, Machine, Problem, Task, Way


def next_step(problem: Problem, time: float) -> float:
    """The first multiple of the time step from this time on. Without a step, the time itself."""
    if not problem.time_step or math.isinf(time):
        return time
    step, noise = problem.time_step, problem.tolerance.noise
    found = math.ceil((time - noise - step_offset(problem, time)) / step) * step
    return found + step_offset(problem, found)


def last_step(problem: Problem, time: float) -> float:
    if not problem.time_step or math.isinf(time):
        return time
    step, noise = problem.time_step, problem.tolerance.noise
    found = math.floor((time + noise - step_offset(problem, time)) / step) * step
    return found + step_offset(problem, found)


def step_offset(problem: Problem, time: float) -> float:
    """How far the clock changes have moved the steps around this time."""
    passed = bisect_right(problem.clock_changes, time, key=itemgetter(0))
    return problem.clock_changes[passed - 1][1] if passed else 0.0


def next_open_step(problem: Problem, closed: Sequence[Interval], time: float) -> float:
    while (opens := first_open(closed, step := next_step(problem, time), problem.tolerance)) != step:
        time = max(opens, math.nextafter(time, math.inf))  # Far from 0, a step can round to just before it.
    return step


def last_open_step(problem: Problem, closed: Sequence[Interval], time: float) -> float:
    while (closes := last_open(closed, step := last_step(problem, time), problem.tolerance)) != step:
        time = min(closes, math.nextafter(time, -math.inf))
    return step


def opening(task: Task) -> float:
    """Before this, no transport hands the task over."""
    return task.due.opens if task.due else task.opens


def handover(problem: Problem, task: Task, place: str, reached: float) -> float:
    """When the task is handed over, if its vehicle has `reached` the place."""
    return first_open(problem.docks.get(place, ()), max(reached, opening(task)), problem.tolerance)


def earliest_trip(problem: Problem, task: Task, carrier: Carrier, leg: Leg, ready: float) -> Interval | None:
    """When goods that are `ready` leave their site and are handed over. None if they miss the carrier."""
    departs = max(ready + leg.lead, carrier.earliest)
    if not carrier.shared:
        departs = first_open(carrier.closed, departs, problem.tolerance)
    elif not carrier.timetabled:
        departs = next_open_step(problem, carrier.closed, departs)
    if departs > carrier.latest + problem.tolerance.slack:
        return None
    return departs - leg.lead, handover(problem, task, leg.destination, departs + leg.transit)


def latest_departure(problem: Problem, task: Task, carrier: Carrier, leg: Leg, by: float) -> float | None:
    """When goods must leave their site to be handed over `by` a time. None if the carrier cannot do that."""
    tolerance = problem.tolerance
    reached = last_open(problem.docks.get(leg.destination, ()), by, tolerance)
    departs = min(reached - leg.transit, carrier.latest)
    if not carrier.shared:
        departs = last_open(carrier.closed, departs, tolerance)
    elif not carrier.timetabled:
        departs = last_open_step(problem, carrier.closed, departs)
    if reached < opening(task) - tolerance.slack or departs < carrier.earliest - tolerance.slack:
        return None
    return departs - leg.lead


def earliest_finish(problem: Problem, way: Way, ready: float) -> float:
    """When the way is done on idle machines, if it may start at `ready`. Setups are left out."""
    if way.finished is not None:
        return way.finished
    finish = finish_of(ready, way.time, way.pauses, problem.tolerance.slack)
    for stage in way.stages:
        machines = problem.plants[way.site].machines
        finish = min(_earliest_end(problem, machines[row.machine], row.time, finish) for row in stage.options)
    return finish


def latest_start(problem: Problem, way: Way, finish: float) -> float:
    """When the way must start on idle machines to be done by `finish`. That may lie in the past."""
    start = start_of(finish, way.time, way.pauses, problem.tolerance.drift)
    for stage in reversed(way.stages):
        machines = problem.plants[way.site].machines
        start = max(_latest_begin(problem, machines[row.machine], row.time, start) for row in stage.options)
    return start


def _earliest_end(problem: Problem, machine: Machine, work: float, ready: float) -> float:
    start = max(ready, machine.free)
    while True:
        start = next_open_step(problem, machine.pauses, start)
        factor = next((slow.factor for slow in machine.slowdowns if slow.start <= start < slow.end), 1.0)
        end = finish_of(start, work * factor, machine.pauses, problem.tolerance.noise)
        if (stop := _stop_within(problem, machine, start, end)) is None:
            return end
        start = stop[1]


def _latest_begin(problem: Problem, machine: Machine, work: float, end: float) -> float:
    noise = problem.tolerance.noise
    while True:
        start = last_open_step(problem, machine.pauses, start_of(end, work, machine.pauses, noise))
        stop = _stop_within(problem, machine, start, finish_of(start, work, machine.pauses, noise))
        if stop is None or stop[0] >= end:
            return start
        end = stop[0]


def _stop_within(problem: Problem, machine: Machine, start: float, end: float) -> Interval | None:
    slack = problem.tolerance.slack
    return next((stop for stop in machine.stops if stop[0] < end - slack and stop[1] > start + slack), None)
