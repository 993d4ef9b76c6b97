"""The cheapest time for a vehicle to leave: a weighted median of its cargo's due dates."""

import math

from .compiling import compiled, inlined
from .costs import due_cost
from .given import NONE
from .state import Job, State


@inlined
def _drag(s: State, job: Job) -> float:
    """What it costs to put the job's departure off by one unit of time, due dates aside."""
    return s.ways[job.way].holding if job.eager else s.inbounds[job.way].drag


@compiled
def _cost_at(s: State, j: int, departs: float, rate: float) -> tuple[float, bool, float]:
    """The cargo's cost at a departure, whether a later one may be no dearer, and the next time to try."""
    cost, slope, fees_ahead, following = rate * departs, rate, False, math.inf
    while j != NONE:
        job, due = s.jobs[j], s.dues[j]
        drag = _drag(s, job) - job.waiting
        cost += drag * departs
        slope += drag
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
    drag, gain, fees, least_late_rate = rate, 0.0, False, math.inf
    j = first
    while j != NONE:
        job, parent = s.jobs[j], s.tasks[j].parent
        travel = job.transit + job.margin
        drag += _drag(s, job)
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
    if drag > 0:
        natural = _walk(s, first, earliest, limit, rate)
    elif natural < limit and (fees or gain > least_late_rate):
        natural = _walk(s, first, natural, limit, rate)
    return max(min(natural + bias, latest), earliest)
