"""Keeps the totals up to date, by pricing again only the jobs and trips that a move touched."""

import math

from ....domain.tolerance import LOAD_SLACK
from ...compiled.compiling import compiled, inlined
from ...compiled.costs import due_cost, excess, fresh_from
from .calendar import arrival
from .consignments import fees_saved
from .given import NONE
from .journal import NOW, touch_job, touch_trip
from .state import Job, State


@inlined
def _making_cost(s: State, j: int, job: Job) -> float:
    """A component's holding is split in two, so that the part for its arrival can stand in its own cost.

    So is the holding between a lot's finish and the taking from it.
    """
    way, inbound = s.ways[job.way], s.inbounds[job.way]
    start, finish = s.ops[s.tasks[j].first_op].start, s.ops[job.last_op].finish
    cost = way.cost + inbound.holding * (finish - start)
    if job.leg != NONE:
        cost += way.holding * (job.departs - job.lead - finish)
    for k in range(inbound.first_supply, inbound.end_supply):
        supply = s.supplies[k]
        used = s.ops[s.tasks[j].first_op + supply.stage].start
        cost += (used - supply.date) * (supply.wait_price if used > supply.date else -supply.hurry_price)
        cost += supply.holding * (finish - used)
    if s.has_lots and s.tasks[j].lot != NONE:
        cost += way.holding * finish
    child = s.tasks[j].first_child
    while child != NONE:
        cost += s.jobs[child].waiting * finish
        child = s.tasks[child].next_sibling
    return cost


@inlined
def _price_job(s: State, j: int) -> None:
    task, job, due, totals = s.tasks[j], s.jobs[j], s.dues[j], s.totals[NOW]
    cost = missed = violation = 0.0
    dropped = rebooked = False
    if job.way != NONE:
        finish = s.ops[job.last_op].finish
        arrives = job.arrives = finish if job.leg == NONE else arrival(s, j, job, job.departs)
        cost = _making_cost(s, j, job) + job.fare - job.waiting * arrives
        if task.parent == NONE:
            cost += due_cost(due, arrives + job.margin, s.tolerance)
            missed = excess(arrives + job.margin, due.deadline, s.tolerance)
        if not due.batch_life or job.trip == NONE:
            violation = excess(fresh_from(due, arrives), finish, s.tolerance)
        if task.booked != NONE:
            rebooked = job.leg == NONE or s.carriers[s.legs[job.leg].carrier].vehicle != task.booked
        if s.has_batch_life and job.trip != NONE:
            touch_trip(s, job.trip)
    elif task.parent == NONE:
        dropped = math.isinf(due.unserved_cost)
        cost = 0.0 if dropped else due.unserved_cost
    if s.has_consignments:
        cost -= fees_saved(s, j)
        if task.lot != NONE:
            touch_job(s, task.lot)
    totals.cost += cost - job.cost
    totals.missed += missed - job.missed
    totals.violation += violation - job.violation
    totals.invalid += int(violation > 0) - int(job.violation > 0)
    totals.dropped += int(dropped) - int(job.dropped)
    totals.rebooked += int(rebooked) - int(job.rebooked)
    job.cost, job.missed, job.violation, job.dropped, job.rebooked = (
        cost,
        missed,
        violation,
        dropped,
        rebooked,
    )


@compiled
def _spoilage(s: State, c: int) -> float:
    batch_end, oldest = -math.inf, -math.inf
    j = s.trips[c].first_aboard
    while j != NONE:
        job = s.jobs[j]
        batch_end = max(batch_end, s.ops[job.last_op].finish)
        if s.dues[j].batch_life:
            oldest = max(oldest, fresh_from(s.dues[j], arrival(s, j, job, job.departs)))
        j = job.next_aboard
    return excess(oldest, batch_end, s.tolerance)


@inlined
def _price_trip(s: State, c: int) -> None:
    trip, carrier, totals = s.trips[c], s.carriers[c], s.totals[NOW]
    cost = violation = 0.0
    if trip.count > 0:
        cost = carrier.cost + carrier.departure_rate * trip.departs
        violation = excess(trip.departs, carrier.latest, s.tolerance)
        if trip.load < carrier.min_load - LOAD_SLACK:
            # The root makes one nearly full truck better than two half-empty ones.
            violation += s.typical_time * math.sqrt(1 - trip.load / carrier.min_load)
        if carrier.follows != NONE and s.trips[carrier.follows].user == NONE:
            violation += s.typical_time
        if s.has_batch_life:
            violation += _spoilage(s, c)
    invalid = trip.count if violation > 0 else 0
    totals.cost += cost - trip.cost
    totals.violation += violation - trip.violation
    totals.invalid += invalid - trip.invalid
    trip.cost, trip.violation, trip.invalid = cost, violation, invalid


@compiled
def _price_makespans(s: State) -> None:
    for k in range(s.site_count):
        s.sites[k].last_finish = s.sites[k].busy_until
    for j in range(s.job_count):
        job = s.jobs[j]
        if job.way != NONE:
            site = s.sites[s.ways[job.way].site]
            site.last_finish = max(site.last_finish, s.ops[job.last_op].finish)
    cost = 0.0
    for k in range(s.site_count):
        cost += s.sites[k].makespan_cost * s.sites[k].last_finish
    s.totals[NOW].cost += cost - s.totals[NOW].makespan_cost
    s.totals[NOW].makespan_cost = cost
    s.work += s.job_count >> 3


@compiled
def price_changes(s: State) -> None:
    priced = 0
    while priced < s.touched_job_count:
        _price_job(s, s.touched_jobs[priced].item)
        priced += 1
    for k in range(s.touched_trip_count):
        _price_trip(s, s.touched_trips[k].item)
    if s.has_makespan:
        _price_makespans(s)
    s.work += s.touched_job_count
