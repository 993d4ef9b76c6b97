"""Puts jobs on legs and takes them off."""

import math

from ...compiled.compiling import compiled
from .agenda import plan_followers, plan_leader, plan_op_backward, plan_op_forward, plan_trip_forward
from .calendar import has_hours
from .given import NONE
from .journal import touch_job, touch_trip
from .state import State


@compiled
def has_room(s: State, j: int, leg: int) -> bool:
    c = s.legs[leg].carrier
    carrier = s.carriers[c]
    if not carrier.shared or s.jobs[j].trip == c:
        return True
    user = s.trips[carrier.vehicle].user
    return user in (NONE, c) and s.trips[c].load + s.tasks[j].load <= carrier.capacity + 1e-9


@compiled
def allowance(s: State, j: int, leg: int) -> tuple[float, float]:
    """The job's margin and surcharge on the leg."""
    hop = s.hops[s.jobs[j].hop]
    if hop.first_allowance == NONE:
        return 0.0, 0.0
    row = s.allowances[hop.first_allowance + leg - s.lanes[hop.lane].first_leg]
    return row.margin, row.surcharge


@compiled
def _open_or_close(s: State, c: int, user: int) -> None:
    touch_trip(s, s.carriers[c].vehicle).user = user
    s.trips[c].load = s.trips[c].bias = 0.0
    plan_followers(s, c)
    plan_leader(s, c)


@compiled
def unload(s: State, j: int) -> None:
    job = touch_job(s, j)
    if job.trip != NONE:
        trip = touch_trip(s, job.trip)
        if trip.first_aboard == j:
            trip.first_aboard = job.next_aboard
        else:
            ahead = trip.first_aboard
            while s.jobs[ahead].next_aboard != j:
                ahead = s.jobs[ahead].next_aboard
            touch_job(s, ahead).next_aboard = job.next_aboard
        trip.count -= 1
        trip.load -= s.tasks[j].load
        if trip.count == 0:
            _open_or_close(s, job.trip, NONE)
        plan_trip_forward(s, job.trip)
    job.leg = job.trip = job.next_aboard = NONE
    job.has_hours = False
    job.lead = job.transit = job.margin = job.fare = job.bias = 0.0


@compiled
def load(s: State, j: int, leg: int) -> None:
    """Put an unloaded job on a leg that has room."""
    job, row = touch_job(s, j), s.legs[leg]
    job.margin, surcharge = allowance(s, j, leg)
    job.leg, job.lead, job.transit, job.has_hours = leg, row.lead, row.transit, has_hours(s, j, leg)
    job.fare = row.cost + row.unit_cost * s.tasks[j].load + surcharge
    if s.carriers[row.carrier].shared:
        trip = touch_trip(s, row.carrier)
        if trip.count == 0:
            _open_or_close(s, row.carrier, row.carrier)
            trip.head = trip.departs = max(
                s.ops[job.last_op].end + row.lead, s.carriers[row.carrier].earliest
            )
        job.trip, job.next_aboard, trip.first_aboard = row.carrier, trip.first_aboard, j
        # No departure equals this, so the trip's next timing is passed on to the job.
        job.departs = -math.inf
        trip.count += 1
        trip.load += s.tasks[j].load
        plan_trip_forward(s, row.carrier)
    else:
        plan_op_forward(s, job.last_op)
    plan_op_backward(s, job.last_op)


@compiled
def reload(s: State, j: int, leg: int) -> bool:
    if leg == NONE or leg == s.jobs[j].leg or not has_room(s, j, leg):
        return False
    unload(s, j)
    load(s, j, leg)
    return True
