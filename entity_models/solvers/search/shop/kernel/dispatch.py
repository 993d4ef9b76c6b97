"""For hybrid flow shops: anneals one order of the jobs, from which each stage is dispatched in turn."""

import math

from ....compiled.chance import between, chance, uniform
from ....compiled.compiling import compiled, inlined
from ....compiled.native import copy_rows
from .graph import BEST, NOW, changeover, copy_plan, ready_time, total_cost
from .state import Graph, Node, Pool
from .walk import accepts, is_cheaper, later

_RULE_SHARE = 0.03
_MOST_THRIFT = 6.0
# A job's first operation is queued by its rank, ahead of all work that has to arrive.
_AHEAD = -1e12


@inlined
def _queue(s: Graph, pool: Pool) -> None:
    """Sort the pool's operations by insertion, since little has changed since the last time."""
    order, keys = s.order, s.keys
    for place in range(pool.first_place, pool.end_place):
        i, hole = order[place].item, place
        node = s.nodes[i]
        node.ready, rank = ready_time(s, node), s.ranks[node.job].item
        by_rank = pool.in_order or node.first_in == node.end_in
        key = _AHEAD + rank if by_rank else node.ready + rank * s.walk[0].tolerance
        while hole > pool.first_place and keys[hole - 1].value > key:
            order[hole].item, keys[hole].value = order[hole - 1].item, keys[hole - 1].value
            hole -= 1
        order[hole].item, keys[hole].value = i, key
        s.walk[0].work += 4 + place - hole


@inlined
def _assign(s: Graph, node: Node, thrift: float) -> None:
    """To the machine that finishes it first. Of several, to the one that has been idle least."""
    best, least = node.first_option, math.inf
    for option in range(node.first_option, node.end_option):
        row = s.options[option]
        machine = s.nodes[row.machine]
        change = changeover(s, machine.family, option)
        free = machine.end + change.time
        value = later(free, node.ready) - 1e-6 * free + row.time + thrift * (row.time + change.time)
        value += (row.cost + change.cost) * s.time_for_money
        best, least = (option, value) if value < least else (best, least)
    row = s.options[best]
    machine = s.nodes[row.machine]
    change = changeover(s, machine.family, best)
    node.option, node.head = best, later(machine.end + change.time, node.ready)
    node.end = machine.end = node.head + row.time
    machine.family = row.family
    s.choice_cost += row.cost + change.cost
    s.walk[0].work += 3 + node.end_option - node.first_option


@compiled
def _dispatch(s: Graph) -> float:
    s.choice_cost = 0.0
    for m in range(s.machine_count):
        s.nodes[m].end, s.nodes[m].family = s.nodes[m].release, 0
    for p in range(s.pool_count):
        pool = s.pools[p]
        _queue(s, pool)
        for place in range(pool.first_place, pool.end_place):
            node = s.nodes[s.order[place].item]
            if node.first_option < node.end_option:
                _assign(s, node, pool.thrift)
            else:
                node.head, node.end = node.ready, node.ready + node.time
    return total_cost(s)


@compiled
def _change_ranks(s: Graph) -> None:
    walk, count = s.walk[0], s.job_count
    old = between(walk, 0, count)
    new = (
        between(walk, 0, count) if chance(walk, 0.5) else between(walk, max(old - 5, 0), min(old + 6, count))
    )
    is_swap = chance(walk, 0.5)
    for j in range(count):
        rank = s.ranks[j]
        if rank.item == old:
            rank.item = new
        elif is_swap:
            rank.item = old if rank.item == new else rank.item
        elif min(old, new) <= rank.item <= max(old, new):
            rank.item += 1 if new < old else -1
    walk.work += count


@compiled
def _try_rule(s: Graph) -> None:
    walk = s.walk[0]
    pool = s.pools[s.nodes[between(walk, s.machine_count, s.node_count)].pool]
    in_order, thrift = pool.in_order, pool.thrift
    if chance(walk, 0.3):
        pool.in_order = pool.permutation or not in_order
    else:
        pool.thrift = _MOST_THRIFT * uniform(walk) ** 3
    if not _judge(s):
        pool.in_order, pool.thrift = in_order, thrift


@compiled
def _judge(s: Graph) -> bool:
    cost, walk = _dispatch(s), s.walk[0]
    if is_cheaper(cost, walk.best_cost):
        walk.best_cost = cost
        copy_plan(s, BEST, NOW)
        copy_rows(s.ranks[BEST * s.job_count], s.ranks[0], s.job_count)
    return accepts(walk, cost)


@compiled
def anneal_order(s: Graph) -> bool:
    walk, kept = s.walk[0], s.ranks[(BEST + 1) * s.job_count]
    while walk.work < walk.work_limit:
        if walk.best_cost == math.inf:
            _judge(s)
        elif chance(walk, _RULE_SHARE):
            _try_rule(s)
        else:
            copy_rows(kept, s.ranks[0], s.job_count)
            _change_ranks(s)
            if not _judge(s):
                copy_rows(s.ranks[0], kept, s.job_count)
    return True
