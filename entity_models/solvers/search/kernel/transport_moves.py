"""Moves that change legs and departures. Each returns False if it does not apply."""

from ...compiled.chance import between, chance, stride, uniform, wobble
from ...compiled.compiling import compiled
from .agenda import plan_op_backward, plan_trip_backward
from .cargo import has_room, load, reload, unload
from .consignments import join_consignment, shares_fee
from .given import NONE
from .journal import touch_job, touch_trip
from .legs import first_leaving_after, idle_tour, take_best_leg, wanted_arrival
from .neighbours import lane_partner, some_aboard, some_op
from .placing import lift
from .sequences import open_at
from .state import State
from .trees import fit_late, refit_components

_EARLIER_TOURS = 8


@compiled
def _some_leg(s: State, j: int) -> int:
    job = s.jobs[j]
    lane = s.lanes[s.hops[job.hop].lane]
    if chance(s, 0.6):
        k = lane_partner(s, j)
        if k != NONE:
            return s.jobs[k].leg
    if lane.first_service < lane.first_tour and chance(s, 0.7):
        now = first_leaving_after(s, lane.first_service, lane.first_tour, job.departs - s.tolerance)
        leg = now + stride(s, 12) + between(s, 0, 2)
        return leg if lane.first_service <= leg < lane.first_tour else NONE
    if lane.first_leg < lane.first_service and (lane.first_tour == lane.end_leg or chance(s, 0.5)):
        return between(s, lane.first_leg, lane.first_service)
    if lane.first_tour < lane.end_leg and chance(s, 0.3):
        return between(s, lane.first_tour, lane.end_leg)
    return idle_tour(s, j, lane, job.departs)


@compiled
def follow_leg(s: State, j: int) -> bool:
    """Place the job anew for the leg that it is now on, and sometimes its components too."""
    lift(s, j)
    return fit_late(s, j, NONE) and (chance(s, 0.6) or refit_components(s, j))


@compiled
def change_leg(s: State, j: int) -> bool:
    """Take another leg. If it is full, one of its jobs makes room and takes the best leg left."""
    if s.jobs[j].leg == NONE:
        return False
    leg = _some_leg(s, j)
    if leg in (NONE, s.jobs[j].leg):
        return False
    c, k = s.legs[leg].carrier, NONE
    unload(s, j)
    if s.trips[c].count > 0 and not has_room(s, j, leg):
        k = some_aboard(s, c)
        unload(s, k)
    if not has_room(s, j, leg):
        return False
    load(s, j, leg)
    if k != NONE and not take_best_leg(s, k):
        return False
    return chance(s, 0.5) or (follow_leg(s, j) and (k == NONE or follow_leg(s, k)))


@compiled
def exchange_legs(s: State, j: int, k: int) -> bool:
    leg_j, leg_k = s.jobs[j].leg, s.jobs[k].leg
    if leg_j in (NONE, leg_k) or s.hops[s.jobs[j].hop].lane != s.hops[s.jobs[k].hop].lane:
        return False
    unload(s, j)
    unload(s, k)
    return reload(s, j, leg_k) and reload(s, k, leg_j)


@compiled
def swap_legs(s: State, j: int) -> bool:
    k = NONE if s.jobs[j].leg == NONE else lane_partner(s, j)
    if k == NONE or not exchange_legs(s, j, k):
        return False
    return chance(s, 0.5) or (follow_leg(s, j) and follow_leg(s, k))


@compiled
def _leg_on(s: State, j: int, c: int, likely: int) -> int:
    lane = s.lanes[s.hops[s.jobs[j].hop].lane]
    if lane.first_leg <= likely < lane.end_leg:
        return likely
    for leg in range(lane.first_leg, lane.end_leg):
        if s.legs[leg].carrier == c:
            return leg
    return NONE


@compiled
def choose_cargo(s: State, c: int) -> None:
    j = s.trips[c].first_aboard
    while j != NONE:
        s.chosen[s.chosen_count].item = j
        s.chosen_count += 1
        j = s.jobs[j].next_aboard


@compiled
def _board_chosen(s: State, first: int, end: int, leg: int) -> bool:
    """Those of the chosen jobs that the leg's carrier cannot take find another."""
    for place in range(first, end):
        k = s.chosen[place].item
        if not (reload(s, k, _leg_on(s, k, s.legs[leg].carrier, leg)) or take_best_leg(s, k)):
            return False
    return True


@compiled
def _hand_over(s: State, j: int, leg: int, in_exchange: bool) -> bool:
    """Put the whole load that the job is part of on another leg's carrier."""
    own_leg, s.chosen_count = s.jobs[j].leg, 0
    choose_cargo(s, s.jobs[j].trip)
    mine = s.chosen_count
    if in_exchange:
        choose_cargo(s, s.legs[leg].carrier)
    for place in range(s.chosen_count):
        unload(s, s.chosen[place].item)
    return _board_chosen(s, 0, mine, leg) and _board_chosen(s, mine, s.chosen_count, own_leg)


@compiled
def move_cargo(s: State, j: int) -> bool:
    """Move a whole load to another carrier, which may hand its own load back."""
    leg = NONE if s.jobs[j].trip == NONE else _some_leg(s, j)
    return leg != NONE and s.legs[leg].carrier != s.jobs[j].trip and _hand_over(s, j, leg, chance(s, 0.4))


@compiled
def take_earlier_tour(s: State, j: int) -> bool:
    """A load that waits for its tour takes one that is there sooner and is idle or needed later.

    That seldom saves anything by itself. But while loads on several lanes wait so, no other move can.
    """
    job = s.jobs[j]
    if job.trip == NONE or s.trips[job.trip].ready > s.carriers[job.trip].earliest:
        return False
    first = max(s.lanes[s.hops[job.hop].lane].first_tour, job.leg - _EARLIER_TOURS)
    leg = between(s, first, job.leg) if first < job.leg else job.leg
    other = s.trips[s.legs[leg].carrier]
    is_free = other.count == 0 or other.head > s.trips[job.trip].head
    return leg != job.leg and is_free and _hand_over(s, j, leg, True)


@compiled
def open_tour(s: State, j: int) -> bool:
    """Start an unused tour with the job and some that are wanted at about the same time."""
    job = s.jobs[j]
    if job.leg == NONE:
        return False
    leg = idle_tour(s, j, s.lanes[s.hops[job.hop].lane], wanted_arrival(s, j) - job.transit)
    if leg == NONE:
        return False
    spread = 3 * s.typical_time * uniform(s)
    reload(s, j, leg)
    for _ in range(6):
        k = lane_partner(s, j)
        if k != NONE and (
            s.jobs[k].trip == NONE or abs(wanted_arrival(s, k) - wanted_arrival(s, j)) <= spread
        ):
            reload(s, k, leg)
    return True


@compiled
def _new_offset(s: State, offset: float) -> float:
    """Offsets that grew for free would use up the slack that other moves need."""
    step = s.grain * round(wobble(s, 2 * s.typical_time) / s.grain)
    new = 0.0 if offset != 0 and chance(s, 0.4) else offset + step
    s.must_matter = abs(new) > abs(offset)
    return new


@compiled
def nudge_times(s: State, j: int) -> bool:
    """Try times that the two passes would not choose: another departure, an early finish, a late opening."""
    if s.regular:
        return False
    job, m = touch_job(s, j), s.ops[some_op(s, j)].machine
    if shares_fee(s, j) and chance(s, 0.6):
        if not join_consignment(s, j, -1.0 if chance(s, 0.6) else 1.0):
            return False
    elif m != NONE and chance(s, 0.3):
        free = s.machines[m].free
        open_at(s, m, free + _new_offset(s, s.ops[m].end - free))
    elif chance(s, 0.3) and not s.ways[job.way].finished:
        job.eager = not job.eager
        s.must_matter = job.eager != s.inbounds[job.way].eager
    elif job.trip == NONE:
        job.bias = _new_offset(s, job.bias)
    else:
        touch_trip(s, job.trip).bias = _new_offset(s, s.trips[job.trip].bias)
    if job.trip != NONE:
        plan_trip_backward(s, job.trip)
    plan_op_backward(s, job.last_op)
    return True
