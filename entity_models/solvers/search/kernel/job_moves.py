"""Moves that take a job's machines and transport along together. Each returns False if it does not apply."""

from ...compiled.chance import between, chance, uniform, wobble
from ...compiled.compiling import compiled
from .cargo import unload
from .evaluate import retime
from .given import NONE
from .machine_moves import exchange_ops, exchange_ranks
from .neighbours import lane_partner, partner
from .placing import is_ranked, lift, replan
from .state import State
from .transport_moves import choose_cargo, exchange_legs
from .trees import (
    begin_job,
    can_use,
    fit_early,
    fit_late,
    insert_tree,
    refit_components,
    remove_job,
    remove_tree,
    set_hop,
)

# How often a job is fitted as early as it can run, rather than just in time.
_EARLY_SHARE = 0.1


@compiled
def _exchange_jobs(s: State, j: int, k: int, with_legs: bool) -> bool:
    """False if the loads do not fit the other's transport."""
    way_j, way_k = s.ways[s.jobs[j].way], s.ways[s.jobs[k].way]
    if way_j.site != way_k.site:
        return True
    if is_ranked(s, j):
        exchange_ranks(s, j, k)
    else:
        for stage in range(min(way_j.stage_count, way_k.stage_count)):
            exchange_ops(s, s.tasks[j].first_op + stage, s.tasks[k].first_op + stage)
    same_lane = s.hops[s.jobs[j].hop].lane == s.hops[s.jobs[k].hop].lane
    return not (with_legs and same_lane and s.jobs[j].leg != s.jobs[k].leg) or exchange_legs(s, j, k)


@compiled
def swap_jobs(s: State, j: int) -> bool:
    """Two jobs take each other's places on the machines, and often on transports and upstream too."""
    k = lane_partner(s, j) if s.jobs[j].leg != NONE and chance(s, 0.4) else partner(s, j)
    if k == NONE or s.tasks[k].root == s.tasks[j].root or not _exchange_jobs(s, j, k, chance(s, 0.6)):
        return False
    size = min(s.tasks[j].end_tree - j, s.tasks[k].end_tree - k)
    if size > 1 and chance(s, 0.6):
        with_legs = chance(s, 0.8)
        for offset in range(1, size):
            if not _exchange_jobs(s, j + offset, k + offset, with_legs):
                return False
    return True


@compiled
def _refit(s: State, j: int) -> bool:
    if s.regular or chance(s, _EARLY_SHARE):
        return fit_early(s, j, s.ops[s.tasks[j].first_op].start + wobble(s, 6 * s.typical_time))
    return fit_late(s, j, NONE)


@compiled
def _choose_related(s: State, j: int) -> None:
    s.chosen_count, count = 0, 1 + int(4.5 * uniform(s) * uniform(s))
    if s.jobs[j].trip != NONE and s.trips[s.jobs[j].trip].count <= 2 * count and chance(s, 0.3):
        choose_cargo(s, s.jobs[j].trip)
    else:
        s.chosen[0].item, s.chosen_count = j, 1
    for _ in range(count - s.chosen_count):
        k = partner(s, j)
        for place in range(s.chosen_count):
            k = NONE if s.chosen[place].item == k else k
        if k != NONE:
            s.chosen[s.chosen_count].item = k
            s.chosen_count += 1
    for place in range(1, s.chosen_count):
        mine, other = s.chosen[place], s.chosen[between(s, 0, place + 1)]
        mine.item, other.item = other.item, mine.item


@compiled
def refit_jobs(s: State, j: int) -> bool:
    """Lift a few related jobs, let the rest close up, and fit them in again one by one."""
    _choose_related(s, j)
    for place in range(s.chosen_count):
        lift(s, s.chosen[place].item)
        replan(s, s.chosen[place].item)
    new_legs = chance(s, 0.5)
    for place in range(s.chosen_count):
        k = s.chosen[place].item
        if not retime(s):
            return False
        if new_legs:
            unload(s, k)
        if not _refit(s, k):
            return False
    return True


@compiled
def _nested(s: State, j: int, k: int) -> bool:
    return j <= k < s.tasks[j].end_tree or k <= j < s.tasks[k].end_tree


@compiled
def rebuild_trees(s: State, j: int) -> bool:
    """Take a few related jobs out with their components, and choose everything about them anew."""
    _choose_related(s, j)
    whole_orders = chance(s, 0.4)
    for place in range(s.chosen_count):
        entry = s.chosen[place]
        entry.item = s.tasks[entry.item].root if whole_orders else entry.item
        for earlier in range(place):
            if entry.item != NONE and s.chosen[earlier].item != NONE:
                entry.item = NONE if _nested(s, entry.item, s.chosen[earlier].item) else entry.item
        if entry.item != NONE:
            remove_tree(s, entry.item)
    for place in range(s.chosen_count):
        k = s.chosen[place].item
        early = s.regular or chance(s, _EARLY_SHARE)
        if k != NONE and not (retime(s) and insert_tree(s, k, NONE, NONE, early, 0.03)):
            return False
    return True


@compiled
def _switch_way(s: State, j: int, way: int) -> bool:
    if way == s.jobs[j].way or not can_use(s, j, way):
        return False
    if s.ways[way].site != s.ways[s.jobs[j].way].site:
        remove_tree(s, j)
        return insert_tree(s, j, way, NONE, s.regular or chance(s, 0.3), 0.0)
    leg, start = s.jobs[j].leg, s.ops[s.tasks[j].first_op].start
    remove_job(s, j)
    begin_job(s, j, way)
    child = s.tasks[j].first_child
    while child != NONE:
        set_hop(s, child)
        child = s.tasks[child].next_sibling
    if s.regular:
        return fit_early(s, j, start)
    if not fit_late(s, j, leg if chance(s, 0.7) else NONE):
        return False
    # Work in house starts sooner than work outside, and its components have to keep up.
    return chance(s, 0.5) or refit_components(s, j)


@compiled
def _way_like(s: State, j: int, model: int) -> int:
    for way in range(s.tasks[j].first_way, s.tasks[j].end_way):
        if s.ways[way].site == s.ways[model].site and s.ways[way].outsourced == s.ways[model].outsourced:
            return way
    return NONE


@compiled
def change_way(s: State, j: int) -> bool:
    """Make the job elsewhere or outside. Often a job nearby goes the opposite way."""
    task, former = s.tasks[j], s.jobs[j].way
    k = partner(s, j) if chance(s, 0.7) else NONE
    if k == NONE or _nested(s, j, k):
        return _switch_way(s, j, between(s, task.first_way, task.end_way))
    return _switch_way(s, j, _way_like(s, j, s.jobs[k].way)) and _switch_way(s, k, _way_like(s, k, former))
