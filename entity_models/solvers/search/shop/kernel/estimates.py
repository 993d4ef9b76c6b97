"""What a plan would cost after a move, from the heads and tails before it (Balas and Vazacopoulos)."""

import math

from ....compiled.compiling import compiled, inlined
from .graph import changeover, changeover_to
from .state import Graph
from .walk import later, price


@inlined
def _begin(s: Graph, dates: int) -> None:
    for k in range(dates):
        s.new_reach[k].value = s.old_reach[k].value = -math.inf


@inlined
def _run(
    s: Graph, i: int, option: int, state: tuple[float, int, float], dates: int
) -> tuple[float, int, float]:
    """Run an operation next. `state` is when the machine is free, its family, and the cost added so far."""
    node, change, row = s.nodes[i], changeover(s, state[1], option), i * dates
    end, head = later(node.ready, state[0] + change.time) + s.options[option].time, node.head
    new, old, rests, tails = s.new_reach, s.old_reach, s.rests, s.tails
    for k in range(dates):
        new[k].value = later(new[k].value, end + rests[row + k].value)
    for k in range(dates if dates > 1 else 0):
        old[k].value = later(old[k].value, head + tails[row + k].value)
    return end, s.options[option].family, state[2] + change.cost - node.setup_cost


@inlined
def _rejoin(s: Graph, i: int, state: tuple[float, int, float], dates: int) -> float:
    """Go on with the machine's sequence as it is from this operation. Returns the cost added."""
    change, new, tails = changeover_to(s, state[1], i), s.new_reach, s.tails
    head = later(s.nodes[i].ready, state[0] + change.time)
    for k in range(dates):
        new[k].value = later(new[k].value, head + tails[i * dates + k].value)
    return state[2] + change.cost - s.nodes[i].setup_cost


@inlined
def _cost(s: Graph, dates: int) -> float:
    """A date comes no sooner unless its longest path led through what has moved."""
    cost, walk = s.choice_cost, s.walk[0]
    for k in range(dates):
        date, reach = s.dates[k], s.new_reach[k].value
        if dates > 1 and s.old_reach[k].value < s.nodes[date.node].end - walk.tolerance:
            reach = later(reach, s.nodes[date.node].end)
        cost += price(walk, date, reach)
    return cost


@inlined
def _shifted(s: Graph, i: int, other: int, dates: int) -> float:
    node, forward = s.nodes[i], s.nodes[i].place < s.nodes[other].place
    before = s.nodes[node.previous if forward else s.nodes[other].previous]
    j, stop = (node.next, s.nodes[other].next) if forward else (other, i)
    state = before.end, before.family, 0.0
    _begin(s, dates)
    if not forward:
        state = _run(s, i, node.option, state, dates)
    while j != stop:
        state = _run(s, j, s.nodes[j].option, state, dates)
        j = s.nodes[j].next
        s.walk[0].work += 2 + dates // 3
    if forward:
        state = _run(s, i, node.option, state, dates)
    s.walk[0].work += 6 + 2 * dates
    return _rejoin(s, stop if forward else node.next, state, dates) + _cost(s, dates)


@compiled
def cost_if_shifted(s: Graph, i: int, other: int) -> float:
    """With the operation on the far side of another one of its machine."""
    return _shifted(s, i, other, 1) if s.date_count == 1 else _shifted(s, i, other, s.date_count)


@compiled
def cost_if_transferred(s: Graph, i: int, option: int, after: int) -> float:
    """With the operation behind one of another machine."""
    node, before, dates = s.nodes[i], s.nodes[after], s.date_count
    left = s.nodes[node.previous]
    _begin(s, dates)
    added = s.options[option].cost - s.options[node.option].cost
    added = _rejoin(s, before.next, _run(s, i, option, (before.end, before.family, added), dates), dates)
    s.walk[0].work += 8 + 3 * dates
    return _rejoin(s, node.next, (left.end, left.family, added), dates) + _cost(s, dates)
