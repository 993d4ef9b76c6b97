"""A bound on the makespan by edge finding.

Suppose that all work ends by some time. An operation that cannot then come before or among some others on its
machine comes after them all, which delays the rest of its job. If that leaves no room, the time is too early.
"""

import math
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from ..compiled.rows import Array

_HALVINGS, _MOST_PASSES = 7, 25
# The search for the bound goes up to this much above the one in hand.
_REACH = 0.2


def least_end(
    tasks: Sequence[str], machines: Sequence[str | None], spans: Array, known: float, deadline: float
) -> float:
    """Each operation has its task, its one machine or None, and its head, time and tail in `spans`."""
    heads, times, tails = np.vstack([spans, (-math.inf, 0.0, -math.inf)]).T
    jobs, lines = _grouped(tasks), _grouped(machines)
    low, high = known, known + _REACH * (known - float(spans[:, 0].min()))
    for _ in range(_HALVINGS):
        if time.monotonic() > deadline:
            break
        end = (low + high) / 2
        if _is_too_early(end, heads, times, tails, jobs, lines):
            low = end
        else:
            high = end
    return low


def _grouped(keys: Sequence[Hashable]) -> Array:
    """A row of positions for each key but None. Short rows are filled with -1, which is no operation."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for position, key in enumerate(keys):
        if key is not None:
            groups[key].append(position)
    width = max(map(len, groups.values()))
    return np.array([group + [-1] * (width - len(group)) for group in groups.values()])


def _is_too_early(end: float, heads: Array, times: Array, tails: Array, jobs: Array, lines: Array) -> bool:
    # Rounding errors must not count as a lack of room.
    end += 1e-9 * (1 + abs(end))
    for _ in range(_MOST_PASSES):
        later = _delayed(heads, times, end - tails, jobs, lines)
        longer = _delayed(tails, times, end - later, jobs[:, ::-1], lines)
        if (later + times + longer > end).any():
            return True
        if np.allclose(later[:-1], heads[:-1], rtol=0) and np.allclose(longer[:-1], tails[:-1], rtol=0):
            break
        heads, tails = later, longer
    return False


def _delayed(heads: Array, times: Array, limits: Array, jobs: Array, lines: Array) -> Array:
    """The heads after one pass. In the tables, the axes are the machine, an operation, and all operations."""
    lines = np.take_along_axis(lines, np.argsort(heads[lines], axis=1), axis=1)
    head, length, limit = (values[lines][:, None, :] for values in (heads, times, limits))
    own_head, own_length, own_limit = (values.transpose(0, 2, 1) for values in (head, length, limit))

    def busy_until(members: Array) -> Array:
        """From each head on, when the members that start no sooner can all be done."""
        return np.asarray(head + np.cumsum((length * members)[:, :, ::-1], axis=2)[:, :, ::-1])

    # The operations that are due by each one's limit, and those that cannot be done by then as well.
    due = limit <= own_limit
    until = busy_until(due)
    done = np.where(due, until, -math.inf).max(axis=2, keepdims=True)
    with_one_more = np.maximum(np.maximum.accumulate(np.where(due, until, -math.inf), axis=2), until) + length
    after_all = np.where(~due & (with_one_more > own_limit), done, -math.inf).max(axis=1)
    # The operations that could not be on time after this one.
    before = (own_head + own_length + length > limit) & ~np.eye(lines.shape[1], dtype=bool)
    after_some = np.where(before, busy_until(before), -math.inf).max(axis=2)
    later = heads.copy()
    overloaded = np.where(done > own_limit, done - own_length, -math.inf)[:, :, 0]
    later[lines] = np.maximum.reduce([head[:, 0], after_all, after_some, overloaded])
    later[-1] = -math.inf
    ahead = np.cumsum(times[jobs], axis=1) - times[jobs]
    later[jobs] = np.maximum.accumulate(later[jobs] - ahead, axis=1) + ahead
    later[-1] = -math.inf
    return later
