"""Puts operations into the sequences of machines and feeders, and takes them out."""

import math

from ...compiled.chance import uniform
from ...compiled.compiling import compiled, inlined
from .agenda import plan_op_backward, plan_op_forward
from .given import NONE, Changeover
from .journal import NOW, touch_op
from .state import State


@inlined
def changeover(s: State, m: int, before: int, after: int) -> Changeover:
    """A machine without changeovers has no families, and they all map to the table's one free row."""
    return s.changeovers[s.machines[m].first_changeover + before * s.machines[m].families + after]


@compiled
def _meet(s: State, m: int, first: int, second: int) -> None:
    """Make two operations neighbours on a machine."""
    before, after = touch_op(s, first), touch_op(s, second)
    before.next, after.previous = second, first
    if second != m and s.machines[m].families > 0:
        change = changeover(s, m, before.family, after.family)
        s.totals[NOW].cost += change.cost - after.setup_cost
        after.setup, after.setup_cost = change.time, change.cost
        plan_op_backward(s, second)
    plan_op_forward(s, second)
    plan_op_backward(s, first)


@compiled
def _meet_on_feeder(s: State, feeder: int, first: int, second: int) -> None:
    touch_op(s, first)
    touch_op(s, second)
    before, after = s.feeds[first], s.feeds[second]
    before.next, after.previous = second, first
    if second != feeder:
        change = changeover(s, feeder, before.family, after.family)
        s.totals[NOW].cost += change.cost - after.setup_cost
        after.setup, after.setup_cost = change.time, change.cost
    plan_op_forward(s, second)
    plan_op_backward(s, first)


@compiled
def _place_on_feeder(s: State, feeder: int, i: int) -> int:
    """The place between the operation's neighbours on its line that breaks up the campaigns least."""
    op, family = s.ops[i], s.feeds[i].family
    place = op.previous if op.previous != op.machine else feeder
    best, best_cost = place, math.inf
    while True:
        before, following = s.feeds[place], s.feeds[place].next
        into, extra = changeover(s, feeder, before.family, family), 0.0
        delay = into.time + max(before.drained - op.start, 0.0) * (before.family != family)
        if following != feeder and s.feeds[following].family != family:
            after, out = s.feeds[following], changeover(s, feeder, family, s.feeds[following].family)
            extra = out.cost - after.setup_cost
            delay += out.time - after.setup + max(op.finish - s.ops[following].start, 0.0)
        elif following != feeder:
            extra, delay = -s.feeds[following].setup_cost, delay - s.feeds[following].setup
        cost = into.cost + extra + s.urgency * delay + s.noise * uniform(s)
        if cost < best_cost:
            best, best_cost = place, cost
        if following == feeder or following == op.next:
            return best
        place = following


@compiled
def unlink(s: State, i: int) -> None:
    """The operation keeps its duration, as if it ran on a machine of its own."""
    op = touch_op(s, i)
    if op.machine == NONE:
        return
    m, feeder = op.machine, s.machines[op.machine].feeder
    s.totals[NOW].cost -= s.options[op.option].cost + op.setup_cost
    op.machine, op.setup, op.setup_cost = NONE, 0.0, 0.0
    if s.machines[m].cursor == i:
        s.machines[m].cursor = op.previous
    _meet(s, m, op.previous, op.next)
    if feeder != NONE:
        feed = s.feeds[i]
        s.totals[NOW].cost -= feed.setup_cost
        feed.setup_cost = 0.0
        _meet_on_feeder(s, feeder, feed.previous, feed.next)


@compiled
def _keep_rank(s: State, m: int, after: int, rank: float) -> int:
    while after != m and s.ops[after].rank > rank:
        after = s.ops[after].previous
    while s.ops[after].next != m and s.ops[s.ops[after].next].rank < rank:
        after = s.ops[after].next
    return after


@compiled
def link_to_line(s: State, i: int, option: int, after: int) -> None:
    op, row = touch_op(s, i), s.options[option]
    op.option, op.machine, op.family, op.time = option, row.machine, row.family, row.time
    after = _keep_rank(s, row.machine, after, op.rank)
    following = s.ops[after].next
    s.totals[NOW].cost += row.cost
    # Only its place on the agenda depends on this: just behind what it waits for.
    op.head = max(
        0.5 * (s.ops[after].head + s.ops[after].end), -math.inf if op.is_first else s.ops[i - 1].head
    )
    _meet(s, row.machine, after, i)
    _meet(s, row.machine, i, following)


@compiled
def link_to_feeder(s: State, i: int, after: int) -> None:
    feeder, following = s.machines[s.ops[i].machine].feeder, s.feeds[after].next
    _meet_on_feeder(s, feeder, after, i)
    _meet_on_feeder(s, feeder, i, following)


@compiled
def link(s: State, i: int, option: int, after: int) -> None:
    """Put an unlinked operation behind `after`, or as near to it as its rank allows."""
    link_to_line(s, i, option, after)
    feeder = s.machines[s.ops[i].machine].feeder
    if feeder != NONE:
        s.feeds[i].family = s.options[option].feeder_family
        link_to_feeder(s, i, _place_on_feeder(s, feeder, i))


@compiled
def open_at(s: State, m: int, time: float) -> None:
    """Keep the machine idle until then."""
    anchor = touch_op(s, m)
    anchor.end = max(time, s.machines[m].free)
    plan_op_forward(s, anchor.next)


@compiled
def last_starting_by(s: State, m: int, time: float) -> int:
    """The machine's last operation that starts by `time`, or its anchor."""
    machine = s.machines[m]
    i = machine.cursor if s.ops[machine.cursor].machine == m else s.ops[m].previous
    while i != m and s.ops[i].start > time:
        i = s.ops[i].previous
    while s.ops[i].next != m and s.ops[s.ops[i].next].start <= time:
        i = s.ops[i].next
    machine.cursor = i
    return i


@compiled
def step_along(s: State, i: int, steps: int) -> int:
    """The operation that many places later, or earlier. It stops at the last one, or at the anchor."""
    m = s.ops[i].machine
    while steps > 0 and s.ops[i].next != m:
        i, steps = s.ops[i].next, steps - 1
    while steps < 0 and i != m:
        i, steps = s.ops[i].previous, steps + 1
    return i


@compiled
def stage_of(s: State, i: int) -> int:
    j = s.ops[i].job
    return s.ways[s.jobs[j].way].first_stage + i - s.tasks[j].first_op


@compiled
def option_on(s: State, i: int, m: int) -> int:
    stage = s.stages[stage_of(s, i)]
    for option in range(stage.first_option, stage.end_option):
        if s.options[option].machine == m:
            return option
    return NONE
