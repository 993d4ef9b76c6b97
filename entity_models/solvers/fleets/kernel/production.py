"""Makes the cargo in the order of its trips, each stage on the machine that finishes it first."""

import math

from ...compiled.calendar import after_working, step_up
from ...compiled.costs import fresh_from
from .basics import Record, compiled
from .records import RoutingData, State, Tokens


@compiled
def _after_work(tables: RoutingData, machine: Record, start: float, work: float) -> float:
    if work == 0 or machine.first == machine.last:
        return start + work
    return after_working(tables.calendar, machine.first, machine.last, start, work)


@compiled
def _fed_from(tables: RoutingData, state: State, feeder: int, family: int) -> tuple[float, float]:
    """When the feeder can supply the family, and what changing to it costs."""
    if feeder < 0:
        return -math.inf, 0.0
    now = state.machines[feeder]
    if now.family == family:
        return now.since, 0.0
    change = tables.changeovers[feeder, now.family, family]
    return now.free + change.time, change.cost


@compiled
def _run_stage(tables: RoutingData, state: State, stage: int, family: int, ready: float, trip: int) -> float:
    """Puts the stage on the machine that finishes it first, and returns that finish."""
    run, least = state.stages[stage], 0.0
    run.finish = math.inf
    for index in range(tables.stages[stage].first, tables.stages[stage].last):
        option = tables.options[index]
        machine, now = tables.machines[option.machine], state.machines[option.machine]
        change = tables.changeovers[option.machine, now.family, family]
        fed, cost = _fed_from(tables, state, machine.feeder, family)
        set_up = _after_work(tables, machine, now.free, change.time)
        start, cost = step_up(tables.calendar, max(ready, fed, set_up)), cost + option.cost + change.cost
        finish = _after_work(tables, machine, start, option.time)
        if finish < run.finish or (finish == run.finish and cost < least):
            run.start, run.finish, run.option, least = start, finish, index, cost
    _occupy(tables, state, tables.options[run.option].machine, family, run.finish, trip)
    state.tally[0].cost += least
    return float(run.finish)


@compiled
def _occupy(tables: RoutingData, state: State, machine: int, family: int, until: float, trip: int) -> None:
    now, feeder = state.machines[machine], tables.machines[machine].feeder
    now.free, now.family, now.trip = until, family, trip
    if feeder >= 0:
        now = state.machines[feeder]
        now.since = _fed_from(tables, state, feeder, family)[0]
        now.free, now.family, now.trip = max(now.free, until), family, trip


@compiled
def make(tables: RoutingData, state: State, job: int, depot: int, trip: int) -> float:
    way, made = tables.ways[job, depot], state.jobs[job]
    finish: float = way.head
    for stage in range(way.first, way.last):
        finish = _run_stage(tables, state, stage, tables.jobs[job].family, finish, trip)
    made.finish, made.delay, made.depot = finish, 0.0, depot
    state.depots[depot].busy_until = max(state.depots[depot].busy_until, finish)
    state.tally[0].cost += way.cost
    return finish


@compiled
def delay_for_freshness(tables: RoutingData, state: State, cargo: Tokens, ready: float, made: float) -> float:
    """How much later the cargo must be made to arrive fresh. `made` is the last finish that can move."""
    delay = 0.0
    for job in cargo:
        rules, now = tables.jobs[job], state.jobs[job]
        fresh = fresh_from(rules, state.stops[now.stop].arrives)
        if rules.batch_life and fresh > ready + tables.calendar.rounding:
            delay = max(delay, fresh - made)
        elif not rules.batch_life and fresh > now.finish + tables.calendar.rounding:
            delay = max(delay, fresh - now.finish if tables.ways[job, now.depot].movable else math.inf)
    return delay
