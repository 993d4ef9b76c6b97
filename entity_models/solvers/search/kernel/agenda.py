"""The operations and trips whose times are out of date, in two heaps.

Taking them in order of time means that nearly each is looked at once. Trip c is stored as ~c.
"""

from ...compiled.compiling import compiled, inlined
from ...compiled.native import Pointer
from .given import NONE
from .journal import touch_op, touch_trip
from .state import Entry, State


@inlined
def push(heap: Pointer[Entry], size: int, key: float, item: int) -> None:
    while size > 0 and heap[(size - 1) >> 1].key > key:
        above = heap[(size - 1) >> 1]
        heap[size].key, heap[size].item = above.key, above.item
        size = (size - 1) >> 1
    heap[size].key, heap[size].item = key, item


@inlined
def pop(heap: Pointer[Entry], size_after: int) -> int:
    top, key, item = heap[0].item, heap[size_after].key, heap[size_after].item
    hole, below = 0, 1
    while below < size_after:
        below += heap[below + 1].key < heap[below].key
        if heap[below].key >= key:
            break
        heap[hole].key, heap[hole].item = heap[below].key, heap[below].item
        hole, below = below, 2 * below + 1
    heap[hole].key, heap[hole].item = key, item
    return top


@compiled
def plan_op_forward(s: State, i: int) -> None:
    if i >= s.machine_count and not s.ops[i].in_forward:
        op = touch_op(s, i)
        op.in_forward = True
        push(s.forward_heap, s.forward_size, op.head, i)
        s.forward_size += 1


@compiled
def plan_op_backward(s: State, i: int) -> None:
    if i >= s.machine_count and not s.regular and not s.ops[i].in_backward:
        op = touch_op(s, i)
        op.in_backward = True
        push(s.backward_heap, s.backward_size, -op.head, i)
        s.backward_size += 1


@compiled
def plan_trip_forward(s: State, c: int) -> None:
    if not s.trips[c].in_forward:
        trip = touch_trip(s, c)
        trip.in_forward = True
        push(s.forward_heap, s.forward_size, trip.head, ~c)
        s.forward_size += 1


@compiled
def plan_trip_backward(s: State, c: int) -> None:
    if not s.regular and not s.trips[c].in_backward:
        trip = touch_trip(s, c)
        trip.in_backward = True
        push(s.backward_heap, s.backward_size, -trip.head, ~c)
        s.backward_size += 1


@compiled
def plan_followers(s: State, c: int) -> None:
    follower = s.carriers[s.carriers[c].vehicle].first_follower
    while follower != NONE:
        plan_trip_forward(s, follower)
        follower = s.carriers[follower].next_follower


@compiled
def plan_leader(s: State, c: int) -> None:
    leader = s.carriers[c].follows
    if leader != NONE and s.trips[leader].user != NONE:
        plan_trip_backward(s, s.trips[leader].user)


@inlined
def op_needing(s: State, j: int) -> int:
    """The operation of a component's parent that waits for it."""
    return s.tasks[s.tasks[j].parent].first_op + s.jobs[j].stage


@compiled
def plan_takers(s: State, lot: int) -> None:
    taker = s.tasks[lot].first_taker
    while taker != NONE:
        if s.jobs[taker].way != NONE:
            plan_op_forward(s, s.tasks[taker].first_op)
        taker = s.tasks[taker].next_taker


@compiled
def plan_components(s: State, j: int) -> None:
    """The job's start has moved, so its components may leave, and its lot may finish, at other times."""
    lot = s.tasks[j].lot
    if lot != NONE and s.jobs[lot].way != NONE:
        plan_op_backward(s, s.jobs[lot].last_op)
    child = s.tasks[j].first_child
    while child != NONE:
        job = s.jobs[child]
        if job.trip != NONE:
            plan_trip_backward(s, job.trip)
        elif job.way != NONE:
            plan_op_backward(s, job.last_op)
        child = s.tasks[child].next_sibling
