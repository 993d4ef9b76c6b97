"""The cheapest time for a vehicle to leave: a weighted median of its cargo's due dates."""

import math

from ...compiled.compiling import compiled, inlined
from ...compiled.costs import due_cost, excess, fresh_from
from .agenda import op_needing
from .calendar import arrival, last_departure, leave_by, next_departure
from .given import NONE
from .state import Job, State

_SPOILAGE_WEIGHT = 1e6


@compiled
def first_taking(s: State, lot: int) -> float:
    """When the lot is first needed. For a taker that is not in the plan, that is an estimate."""
    first, taker = math.inf, s.tasks[lot].first_taker
    while taker != NONE:
        task = s.tasks[taker]
        first = min(first, task.needed if s.jobs[taker].way == NONE else s.ops[task.first_op].start)
        taker = task.next_taker
    return first


@compiled
def _put_off(s: State, job: Job, departs: float) -> tuple[float, float, float]:
    """What the job's stock and supplies cost at a departure, the slope of that, and where it next bends."""
    way, inbound = s.ways[job.way], s.inbounds[job.way]
    # One job seldom decides the makespan; its share only breaks ties towards early.
    slope = s.sites[way.site].makespan_cost / s.job_count - job.waiting
    if job.eager:
        return (slope + way.holding) * departs, slope + way.holding, math.inf
    cost, bend = slope * departs, math.inf
    for k in range(inbound.first_supply, inbound.end_supply):
        supply = s.supplies[k]
        wait = departs - job.lead - supply.lead - supply.date
        price = supply.wait_price if wait > -s.rounding else -supply.hurry_price
        cost, slope = cost + price * wait, slope + price
        bend = bend if wait > -s.rounding else min(bend, departs - wait)
    return cost, slope, bend


@compiled
def _cost_at(s: State, j: int, departs: float, rate: float) -> tuple[float, bool, float]:
    """The cargo's cost at a departure, whether a later one may be no dearer, and the next time to try."""
    cost, slope, fees_ahead, following = rate * departs, rate, False, math.inf
    while j != NONE:
        job, due = s.jobs[j], s.dues[j]
        job_cost, job_slope, bend = _put_off(s, job, departs)
        cost, slope, following = cost + job_cost, slope + job_slope, min(following, bend)
        wait = arrival(s, j, job, departs) - departs - job.transit if job.has_hours else 0.0
        cost -= job.waiting * wait
        if s.tasks[j].parent == NONE:
            travel = job.transit + job.margin
            cost += due_cost(due, departs + travel + wait, s.tolerance)
            if due.early_before - travel > departs + s.rounding:
                slope -= due.early_rate
                fees_ahead |= due.early_fee > 0
                following = min(following, due.early_before - travel)
            if due.due - travel > departs + s.rounding:
                following = min(following, due.due - travel)
            else:
                slope += due.late_rate
        j = job.next_aboard
    return cost, slope <= 0 or fees_ahead, following


@compiled
def _walk(s: State, first: int, time: float, latest: float, rate: float) -> float:
    best, best_cost = time, math.inf
    while not math.isinf(time):
        cost, go_on, following = _cost_at(s, first, time, rate)
        if cost <= best_cost + 1e-9:
            best, best_cost = time, cost
        if not go_on or time >= latest:
            break
        time = min(following, latest)
        s.work += 1
    return best


@compiled
def _cost_with_spoilage(s: State, first: int, departs: float, rate: float) -> float:
    cost, j = _cost_at(s, first, departs, rate)[0], first
    while j != NONE:
        job = s.jobs[j]
        spoiled = excess(fresh_from(s.dues[j], arrival(s, j, job, departs)), departs - job.lead, s.tolerance)
        cost += _SPOILAGE_WEIGHT * s.typical_rate * spoiled
        j = job.next_aboard
    return cost


@compiled
def _open_near(
    s: State, first: int, time: float, span: tuple[float, float], rate: float, best: tuple[float, float]
) -> tuple[float, float]:
    """The cheapest of `best` and the open departures on either side of `time`, as its cost and time."""
    c, time = s.legs[s.jobs[first].leg].carrier, max(min(time, span[1]), span[0])
    for departs in (last_departure(s, c, time, span[0]), next_departure(s, c, time)):
        if departs <= span[1] + s.rounding and departs != best[1]:
            cost = _cost_with_spoilage(s, first, departs, rate)
            if cost < best[0] - 1e-9 or (cost <= best[0] + 1e-9 and departs > best[1]):
                best = cost, departs
    s.work += 1
    return best


@compiled
def _within_hours(s: State, first: int, natural: float, span: tuple[float, float], rate: float) -> float:
    """Waits make the cost jump, so this compares departures around the `natural` one, and the first."""
    best = _open_near(s, first, natural, span, rate, (math.inf, -math.inf))
    best = _open_near(s, first, span[0], span, rate, best)
    j, tried = first, natural
    while j != NONE:
        job = s.jobs[j]
        without_wait = arrival(s, j, job, natural) - job.transit
        if without_wait > natural + s.rounding and without_wait != tried:
            before_closing = leave_by(s, job.leg, natural + job.transit, -math.inf)
            best, tried = _open_near(s, first, without_wait, span, rate, best), without_wait
            best = _open_near(s, first, before_closing, span, rate, best)
        j = job.next_aboard
    return best[1]


@inlined
def _in_time_for(s: State, j: int, job: Job, date: float, earliest: float) -> float:
    """The last departure at which the job counts as there by the date."""
    if job.has_hours:
        return leave_by(s, job.leg, date - job.margin, arrival(s, j, job, earliest))
    return date - (job.transit + job.margin)


@compiled
def cheapest_departure(
    s: State, first: int, earliest: float, latest: float, rate: float, bias: float
) -> float:
    """For the jobs listed from `first`. Of equally cheap times it takes the last, to leave others room."""
    deadline = first_late = math.inf
    drags, gain, fees, least_late_rate = rate > 0 or s.has_makespan, 0.0, False, math.inf
    j, hours = first, False
    while j != NONE:
        job, parent = s.jobs[j], s.tasks[j].parent
        hours |= job.has_hours
        drags |= job.eager or s.inbounds[job.way].first_supply != NONE
        if parent == NONE:
            due = s.dues[j]
            on_time = _in_time_for(s, j, job, due.due, earliest)
            deadline = min(deadline, _in_time_for(s, j, job, due.deadline, earliest))
            first_late = min(first_late, on_time)
            gain += due.early_rate
            fees |= due.early_fee > 0
            if on_time <= first_late:
                least_late_rate = due.late_rate
            if s.has_lots and s.tasks[j].first_taker != NONE:
                latest, gain = min(latest, first_taking(s, j)), gain + job.waiting
        else:
            latest = min(latest, _in_time_for(s, j, job, s.ops[op_needing(s, j)].start, earliest))
            gain += job.waiting
        j = job.next_aboard
    limit = max(min(latest, deadline), earliest)
    natural = max(min(first_late, limit), earliest)
    if drags:
        natural = _walk(s, first, earliest, limit, rate)
    elif natural < limit and (fees or gain > least_late_rate):
        natural = _walk(s, first, natural, limit, rate)
    if hours and earliest < limit:
        natural = _within_hours(s, first, natural, (earliest, limit), rate)
    return max(min(natural + bias, latest), earliest)
