"""Tabu search on the critical paths of late dates.

An operation moves to an end of its block, or from there into the block (Zhang, Li, Guan and Rao), or to the
best place on another machine (Mastrolilli and Gambardella).
"""

import math

from ....compiled.chance import between, chance, uniform
from ....compiled.compiling import compiled, inlined
from .estimates import cost_if_shifted, cost_if_transferred
from .graph import (
    BEST,
    KEPT,
    NOW,
    RUN_BEST,
    can_follow,
    can_precede,
    changeover,
    changeover_to,
    copy_plan,
    move_node,
    time_all,
    total_cost,
)
from .state import NONE, Graph
from .walk import accepts, is_cheaper, later, price

TABU_ROWS = 1 << 15
_ALLOWED, _RANDOM = range(2)
_LONGEST_SHIFT = 40
# For how many moves, at least, a move may not be taken back. No one value suits all shops.
_FIRST_TENURE, _LEAST_TENURE, _MOST_TENURE = 10, 3, 12
# The moves without a better plan that end a run, and the tries without a move that end the search.
_LEAST_PATIENCE, _MOST_IDLE = 3000, 200
# Time on a slower machine is lost to other work too, so this share of it counts a second time.
_THRIFT = 0.25


@inlined
def _row(first: int, second: int) -> int:
    """The row that says until when one may not come to stand before the other, or, if both are one,
    change its machine. Pairs share rows, and a clash only forbids a move too many.
    """
    return (((first << 20) + second) * 0x1E3779B97F4A7C15 >> 40) & (TABU_ROWS - 1)


@compiled
def _offer(s: Graph, i: int, option: int, after: int, cost: float, is_tabu: bool) -> None:
    draw = uniform(s.walk[0])
    if is_tabu and not (s.iteration > s.misled_until and is_cheaper(cost, s.run_cost)):
        kind, value = _RANDOM, draw
    else:
        kind, value = _ALLOWED, cost + 1e-9 * abs(cost) * draw
    move = s.moves[kind]
    if value < move.value:
        move.node, move.option, move.after, move.value, move.is_tabu = i, option, after, value, is_tabu


@compiled
def _offer_shift(s: Graph, i: int, other: int, k: int) -> None:
    node, forward = s.nodes[i], s.nodes[i].place < s.nodes[other].place
    if node.pinned or not (can_follow(s, i, other, k) if forward else can_precede(s, i, other, k)):
        return
    j, is_tabu = i, False
    while j != other and not is_tabu:
        j = s.nodes[j].next if forward else s.nodes[j].previous
        is_tabu = s.tabu[_row(j, i) if forward else _row(i, j)].item > s.iteration
    after = other if forward else s.nodes[other].previous
    _offer(s, i, node.option, after, cost_if_shifted(s, i, other), is_tabu)


@compiled
def _offer_block(s: Graph, first: int, last: int, size: int, k: int) -> None:
    i = first
    for place in range(size):
        if 0 < size - 1 - place <= _LONGEST_SHIFT:
            _offer_shift(s, i, last, k)
            if place > 0 and size - place > 2:
                _offer_shift(s, last, i, k)
        if 0 < place <= _LONGEST_SHIFT and size > 2:
            _offer_shift(s, i, first, k)
            if 1 < place < size - 1:
                _offer_shift(s, first, i, k)
        i = s.nodes[i].next


@compiled
def _offer_transfer(s: Graph, i: int, option: int, k: int) -> None:
    """To the place on the option's machine with the shortest path through it."""
    node, row = s.nodes[i], s.options[option]
    rest, after = s.rests[i * s.date_count + k].value, row.machine
    best, shortest = NONE, math.inf
    while True:
        before = s.nodes[after]
        following = before.next
        is_last = following == row.machine
        s.walk[0].work += 1
        if is_last or row.families > 0 or s.nodes[following].end > node.ready:
            if after != row.machine and not can_follow(s, i, after, k):
                break
            head = later(node.ready, before.end + changeover(s, before.family, option).time)
            tail = changeover_to(s, row.family, following).time + s.tails[following * s.date_count + k].value
            if head + later(rest, tail) < shortest and (is_last or can_precede(s, i, following, k)):
                best, shortest = after, head + later(rest, tail)
            s.walk[0].work += 4
            if is_last or head + rest >= shortest:
                break
        after = following
    if best != NONE:
        cost = cost_if_transferred(s, i, option, best) + _THRIFT * (row.time - node.time) * s.dates[k].rate
        _offer(s, i, option, best, cost, s.tabu[_row(i, i)].item > s.iteration)


@compiled
def _held_up_by(s: Graph, i: int) -> tuple[int, bool]:
    """One of the nodes that this one waits for, and whether it is the one before it on its machine."""
    node, walk, found, count = s.nodes[i], s.walk[0], NONE, 0
    limit = node.head - walk.tolerance
    for a in range(node.first_in, node.end_in):
        if s.nodes[s.arcs[a].node].end + s.arcs[a].lag >= limit:
            count += 1
            found = s.arcs[a].node if count == 1 or chance(walk, 1 / count) else found
    is_queued = node.previous >= s.machine_count and s.nodes[node.previous].end + node.setup >= limit
    if is_queued and (count == 0 or chance(walk, 0.5)):
        return node.previous, True
    return found, False


@compiled
def _offer_path(s: Graph, k: int) -> None:
    i = last = s.dates[k].node
    size = 1
    while i != NONE:
        node = s.nodes[i]
        for option in range(node.first_option, node.end_option):
            if option != node.option and not node.pinned:
                _offer_transfer(s, i, option, k)
        before, is_queued = _held_up_by(s, i)
        s.walk[0].work += 4
        if is_queued:
            size += 1
        else:
            _offer_block(s, i, last, size, k)
            last, size = before, 1
        i = before


@compiled
def _late_date(s: Graph) -> int:
    """Drawn by what they cost. NONE if all are kept."""
    found, total = NONE, 0.0
    for k in range(s.date_count):
        cost = price(s.walk[0], s.dates[k], s.nodes[s.dates[k].node].end)
        total += cost
        if cost > 0 and chance(s.walk[0], cost / total):
            found = k
    s.walk[0].work += 10 + s.date_count
    return found


@compiled
def _forbid_return(s: Graph, i: int, option: int, after: int) -> None:
    node = s.nodes[i]
    until = s.iteration + between(s.walk[0], s.tenure, 2 * s.tenure + 1)
    if option != node.option:
        s.tabu[_row(i, i)].item = until + s.tenure
    elif after >= s.machine_count and s.nodes[after].place > node.place:
        while after != i:
            s.tabu[_row(i, after)].item, after = until, s.nodes[after].previous
    else:
        while s.nodes[after].next != i:
            after = s.nodes[after].next
            s.tabu[_row(after, i)].item = until


@compiled
def _step(s: Graph) -> None:
    s.iteration += 1
    s.moves[_ALLOWED].value = s.moves[_RANDOM].value = math.inf
    k = _late_date(s)
    if k != NONE:
        _offer_path(s, k)
    move = s.moves[_ALLOWED if s.moves[_ALLOWED].value < math.inf else _RANDOM]
    if move.value < math.inf:
        _forbid_return(s, move.node, move.option, move.after)
        move_node(s, move.node, move.option, move.after)
        s.moved_at = s.iteration
        if move.is_tabu and not is_cheaper(total_cost(s), s.run_cost):
            # Estimates are too low now and then, and would lead round and round.
            s.misled_until = s.iteration + 3 * s.tenure


@compiled
def _begin_run(s: Graph) -> None:
    """A run that has stalled hands its best plan over, and the next sets out from the plan that is kept."""
    if accepts(s.walk[0], s.run_cost):
        copy_plan(s, KEPT, RUN_BEST)
    copy_plan(s, NOW, KEPT)
    time_all(s)
    s.run_cost, s.improved_at = math.inf, s.iteration
    s.tenure = between(s.walk[0], _LEAST_TENURE, _MOST_TENURE + 1)


@compiled
def begin_tabu(s: Graph) -> None:
    time_all(s)
    s.run_cost = s.walk[0].kept_cost = s.walk[0].best_cost = total_cost(s)
    s.tenure = _FIRST_TENURE
    for copy in range(1, RUN_BEST + 1):
        copy_plan(s, copy, NOW)


@compiled
def tabu_search(s: Graph) -> bool:
    """False once no critical path offers a move."""
    walk, patience = s.walk[0], max(s.order_count**2 // 12, _LEAST_PATIENCE)
    while walk.work < walk.work_limit:
        _step(s)
        cost = total_cost(s)
        if is_cheaper(cost, walk.best_cost):
            walk.best_cost = cost
            copy_plan(s, BEST, NOW)
        if is_cheaper(cost, s.run_cost):
            s.run_cost, s.improved_at = cost, s.iteration
            copy_plan(s, RUN_BEST, NOW)
        elif s.iteration - s.improved_at > patience:
            _begin_run(s)
        if s.iteration - s.moved_at > _MOST_IDLE:
            return False
    return True
