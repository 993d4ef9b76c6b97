"""Turns a group of requests into batches that keep the source's limits."""

import math
from collections.abc import Iterator

from .lot_sizing import Group
from .needs import NOISE, Batch, Request
from .sources import Source


def batches_for(group: Group, spare: list[Batch]) -> Iterator[Batch]:
    """As few as the limits allow. The surplus of the `spare` ones goes first, and theirs joins it."""
    source = group.source
    if not source.has_limits:
        only = Batch(source, group.time)
        for request, option in group.members:
            only.give(request.need, request.quantity, option.route, request.job)
        only.quantity = only.taken
        yield only
        return
    is_late = group.time > min(option.leave for _, option in group.members)
    left = sum(request.quantity for request, _ in group.members)
    for request, option in group.members:
        rest = request.quantity
        while rest > NOISE:
            batch, quantity = _spare_room(spare, request, rest, left)
            if batch is None:
                # Of several lots, each is made when its first taker needs it.
                time = max(group.time, option.ready, group.time if is_late else option.leave)
                batch = Batch(source, time, _next_size(source, request, rest, left))
                quantity = rest if batch.room >= rest - NOISE else request.need.floor(batch.room)
                spare.append(batch)
                yield batch
            batch.give(request.need, quantity, option.route, request.job)
            rest, left = round(rest - quantity, 9), left - quantity
            if batch.room <= NOISE:
                spare.remove(batch)
    for batch in spare:
        batch.quantity = source.lot_for(round(batch.taken, 9))


def _next_size(source: Source, request: Request, rest: float, left: float) -> float:
    size = min(source.lot_for(left), source.max_lot)
    if left > source.max_lot and not source.multiple:
        # The last of several lots should not fall short of the least.
        size = max(min(size, left - (_lots(source, left) - 1) * source.min_lot), source.min_lot)
    least = rest if request.whole else 0.0 if request.need.floor(size) > NOISE else 1.0
    return max(size, source.lot_for(least))


def _spare_room(spare: list[Batch], request: Request, rest: float, left: float) -> tuple[Batch | None, float]:
    """`rest` is open of the request, and `left` of its group."""
    for batch in spare:
        source = batch.source
        if request.need.release + source.time > batch.time + NOISE and request.need.release > _release(batch):
            continue
        if batch.room >= rest - NOISE:
            return batch, rest
        # A job is split only where that may save a lot or a surplus.
        quantity = request.need.floor(batch.room)
        saves = rest > source.max_lot or _lots(source, left - quantity) < _lots(source, left)
        if quantity > NOISE and not request.whole and (saves or source.min_lot or source.multiple):
            return batch, quantity
    return None, 0.0


def _release(batch: Batch) -> float:
    return max(take.need.release for take in batch.takes)


def _lots(source: Source, quantity: float) -> int:
    return math.ceil(quantity / source.max_lot - NOISE)
