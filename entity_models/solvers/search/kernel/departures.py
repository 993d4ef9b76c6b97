"""The cheapest time for a vehicle to leave: a weighted median of its cargo's due dates."""

import math

from .compiling import compiled
from .costs import due_cost
from .given import NONE
from .state import Job, State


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
        wait = departs - job.lead - way.quickest - supply.date
        price = supply.wait_price if wait > -1e-7 else -supply.hurry_price
        cost, slope = cost + price * wait, slope + price
        bend = bend if wait > -1e-7 else min(bend, departs - wait)
    return cost, slope, bend


@compiled
def _cost_at(s: State, j: int, departs: float, rate: float) -> tuple[float, bool, float]:
    """The cargo's cost at a departure, whether a later one may be no dearer, and the next time to try."""
    cost, slope, fees_ahead, following = rate * departs, rate, False, math.inf
    while j != NONE:
        job, due = s.jobs[j], s.dues[j]
        job_cost, job_slope, bend = _put_off(s, job, departs)
        cost, slope, following = cost + job_cost, slope + job_slope, min(following, bend)
        if s.tasks[j].parent == NONE:
            travel = job.transit + job.margin
            cost += due_cost(due, departs + travel)
            if due.early_before - travel > departs + 1e-7:
                slope -= due.early_rate
                fees_ahead |= due.early_fee > 0
                following = min(following, due.early_before - travel)
            if due.due - travel > departs + 1e-7:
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
def cheapest_departure(
    s: State, first: int, earliest: float, latest: float, rate: float, bias: float
) -> float:
    """For the jobs listed from `first`. Of equally cheap times it takes the last, to leave others room."""
    deadline = first_late = math.inf
    drags, gain, fees, least_late_rate = rate > 0 or s.has_makespan, 0.0, False, math.inf
    j = first
    while j != NONE:
        job, parent = s.jobs[j], s.tasks[j].parent
        travel = job.transit + job.margin
        drags |= job.eager or s.inbounds[job.way].first_supply != NONE
        if parent == NONE:
            due = s.dues[j]
            deadline = min(deadline, due.deadline - travel)
            first_late = min(first_late, due.due - travel)
            gain += due.early_rate
            fees |= due.early_fee > 0
            if due.due - travel <= first_late:
                least_late_rate = due.late_rate
        else:
            latest = min(latest, s.ops[s.tasks[parent].first_op].start - travel)
            gain += job.waiting
        j = job.next_aboard
    limit = max(min(latest, deadline), earliest)
    natural = max(min(first_late, limit), earliest)
    if drags:
        natural = _walk(s, first, earliest, limit, rate)
    elif natural < limit and (fees or gain > least_late_rate):
        natural = _walk(s, first, natural, limit, rate)
    return max(min(natural + bias, latest), earliest)
