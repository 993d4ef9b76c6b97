"""Keeps a graph's sequences, its order from first to last, and its heads and tails."""

from ....compiled.compiling import compiled, inlined
from ....compiled.native import copy_rows
from .state import NONE, Changeover, Graph, Node
from .walk import later, price

NOW, BEST, KEPT, RUN_BEST = range(4)


@inlined
def changeover(s: Graph, family: int, option: int) -> Changeover:
    row = s.options[option]
    return s.changeovers[row.first_changeover + family * row.families]


@inlined
def changeover_to(s: Graph, family: int, i: int) -> Changeover:
    """None is needed after a machine's last operation."""
    return s.changeovers[0] if i < s.machine_count else changeover(s, family, s.nodes[i].option)


@inlined
def ready_time(s: Graph, node: Node) -> float:
    ready = node.release
    for a in range(node.first_in, node.end_in):
        ready = later(ready, s.nodes[s.arcs[a].node].end + s.arcs[a].lag)
    return ready


@compiled
def time_heads(s: Graph, first_place: int) -> None:
    nodes, order = s.nodes, s.order
    for place in range(first_place, s.order_count):
        node = nodes[order[place].item]
        head = node.ready = ready_time(s, node)
        if node.machine != NONE:
            head = later(head, nodes[node.previous].end + node.setup)
        node.head, node.end = head, head + node.time
    s.walk[0].work += 2 * (s.order_count - first_place)


@inlined
def _time_tails(s: Graph, last_place: int, dates: int) -> None:
    nodes, order, arcs, tails, rests = s.nodes, s.order, s.arcs, s.tails, s.rests
    for place in range(last_place, -1, -1):
        i = order[place].item
        node, row = nodes[i], i * dates
        if node.first_out < node.end_out:
            lag, other = arcs[node.first_out].lag, arcs[node.first_out].node * dates
            for k in range(dates):
                rests[row + k].value = lag + tails[other + k].value
        for a in range(node.first_out + 1, node.end_out):
            lag, other = arcs[a].lag, arcs[a].node * dates
            for k in range(dates):
                rests[row + k].value = later(rests[row + k].value, lag + tails[other + k].value)
        time, setup, other = node.time, nodes[node.next].setup, node.next * dates
        for k in range(dates):
            tails[row + k].value = time + later(rests[row + k].value, setup + tails[other + k].value)
        if node.date != NONE:
            tails[row + node.date].value = 0.0
    s.walk[0].work += last_place * (2 + dates // 3)


@compiled
def time_tails(s: Graph, last_place: int) -> None:
    # The compiler drops the loops over the dates where it knows that there is one.
    if s.date_count == 1:
        _time_tails(s, last_place, 1)
    else:
        _time_tails(s, last_place, s.date_count)


@compiled
def total_cost(s: Graph) -> float:
    cost = s.choice_cost
    for k in range(s.date_count):
        cost += price(s.walk[0], s.dates[k], s.nodes[s.dates[k].node].end)
    return cost


@compiled
def copy_plan(s: Graph, target: int, source: int) -> None:
    copy_rows(s.nodes[target * s.node_count], s.nodes[source * s.node_count], s.node_count)
    copy_rows(s.order[target * s.order_count], s.order[source * s.order_count], s.order_count)
    s.walk[0].work += s.node_count


@compiled
def time_all(s: Graph) -> None:
    s.choice_cost = 0.0
    for place in range(s.order_count):
        node = s.nodes[s.order[place].item]
        if node.machine != NONE:
            s.choice_cost += s.options[node.option].cost + node.setup_cost
    time_heads(s, 0)
    time_tails(s, s.order_count - 1)


@compiled
def _meet(s: Graph, first: int, second: int) -> None:
    before, after = s.nodes[first], s.nodes[second]
    change = changeover_to(s, before.family, second)
    s.choice_cost += change.cost - after.setup_cost
    before.next, after.previous, after.setup, after.setup_cost = second, first, change.time, change.cost


@inlined
def _touches_marked(s: Graph, node: Node, forward: bool) -> bool:
    found = node.machine != NONE and s.nodes[node.previous if forward else node.next].marked
    for a in range(node.first_in if forward else node.first_out, node.end_in if forward else node.end_out):
        found |= s.nodes[s.arcs[a].node].marked
    return found


@compiled
def _carry_past(s: Graph, i: int, other: int) -> None:
    """Mend the order: move a node to the far side of another, and with it all that must not be passed."""
    place, last = s.nodes[i].place, s.nodes[other].place
    step, carried = 1 if last > place else -1, 0
    s.walk[0].work += 2 * abs(last - place)
    for source in range(place, last + step, step):
        j = s.order[source].item
        if j == i or _touches_marked(s, s.nodes[j], step > 0):
            s.nodes[j].marked, s.scratch[carried].item = True, j
            carried += 1
        else:
            s.order[place].item, s.nodes[j].place = j, place
            place += step
    for k in range(carried):
        j = s.scratch[k].item
        s.order[place].item, s.nodes[j].place, s.nodes[j].marked = j, place, False
        place += step


@compiled
def move_node(s: Graph, i: int, option: int, after: int) -> None:
    """Put an operation behind another, where that makes no circle."""
    node, row = s.nodes[i], s.options[option]
    _meet(s, node.previous, node.next)
    s.choice_cost += row.cost - s.options[node.option].cost
    node.option, node.machine, node.family, node.time = option, row.machine, row.family, row.time
    following = s.nodes[after].next
    _meet(s, after, i)
    _meet(s, i, following)
    first = last = node.place
    if after >= s.machine_count and s.nodes[after].place > last:
        last = s.nodes[after].place
        _carry_past(s, i, after)
    elif following >= s.machine_count and s.nodes[following].place < first:
        first = s.nodes[following].place
        _carry_past(s, i, following)
    time_heads(s, first)
    time_tails(s, last)


@inlined
def _may_lead(s: Graph, first: int, second: int, k: int) -> bool:
    """False only if no path leads from one node to the other."""
    one, other, slack = s.nodes[first], s.nodes[second], s.walk[0].tolerance
    tail, other_tail = s.tails[first * s.date_count + k].value, s.tails[second * s.date_count + k].value
    return first == second or (
        one.place < other.place and one.end <= other.head + slack and tail - one.time + slack >= other_tail
    )


@inlined
def can_follow(s: Graph, i: int, other: int, k: int) -> bool:
    """Whether the other operation surely does not wait for what comes after this one in its job."""
    for a in range(s.nodes[i].first_out, s.nodes[i].end_out):
        if _may_lead(s, s.arcs[a].node, other, k):
            return False
    return True


@inlined
def can_precede(s: Graph, i: int, other: int, k: int) -> bool:
    for a in range(s.nodes[i].first_in, s.nodes[i].end_in):
        if _may_lead(s, other, s.arcs[a].node, k):
            return False
    return not s.nodes[other].pinned
