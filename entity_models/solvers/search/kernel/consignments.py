"""Takers of one lot that leave together on one leg of a courier pay its fee once."""

import math

from ...compiled.compiling import compiled
from .agenda import pop, push
from .given import NONE
from .journal import touch_job
from .state import State


@compiled
def shares_fee(s: State, j: int) -> bool:
    return s.tasks[j].lot != NONE and s.jobs[j].leg != NONE and s.legs[s.jobs[j].leg].shared_fee > 0


@compiled
def fees_saved(s: State, lot: int) -> float:
    """Borrows the heap of the forward pass, which is empty while a plan is priced."""
    size, saved, taker = 0, 0.0, s.tasks[lot].first_taker
    while taker != NONE:
        if shares_fee(s, taker):
            push(s.forward_heap, size, s.jobs[taker].departs, taker)
            s.legs[s.jobs[taker].leg].last_departure = -math.inf
            size += 1
        taker = s.tasks[taker].next_taker
    for left in range(size - 1, -1, -1):
        job = s.jobs[pop(s.forward_heap, left)]
        leg = s.legs[job.leg]
        if job.departs <= leg.last_departure + s.tolerance:
            saved += leg.shared_fee
        else:
            leg.last_departure = job.departs
    s.work += size >> 1
    return saved


@compiled
def join_consignment(s: State, j: int, direction: float) -> bool:
    """Let the job leave with the next one of its lot and leg: later for a `direction` of 1, sooner for -1."""
    job, nearest, taker = s.jobs[j], math.inf, s.tasks[s.tasks[j].lot].first_taker
    while taker != NONE:
        gap = direction * (s.jobs[taker].departs - job.departs)
        if s.jobs[taker].leg == job.leg and gap > s.tolerance:
            nearest = min(nearest, gap)
        taker = s.tasks[taker].next_taker
    if nearest < math.inf:
        touch_job(s, j).bias += direction * nearest
    return nearest < math.inf
