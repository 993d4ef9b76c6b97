"""Groups one product's requests into batches, by Wagner and Whitin's recursion over any cost of time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .needs import MISSED, NOISE, Option, Request
from .options import Options, inner_job
from .sources import Source

Floats = NDArray[np.float64]
_WINDOW, _MOST_TIMES = 40, 100


class Group(NamedTuple):
    """Requests that are to be there at one time from one source."""

    source: Source
    time: float
    members: list[tuple[Request, Option]]


def group_alone(request: Request, options: Options) -> Group:
    option = min(request.options, key=lambda option: (options.alone(option, request.quantity), option.ready))
    return Group(option.source, max(option.leave, option.ready), [(request, option)])


def best_time(source: Source, members: Sequence[tuple[Request, Option]], options: Options) -> float:
    """For a batch whose takers are settled."""
    if not (options.problem.terms.supplies and any(_supplies(source, members, options))):
        if len(members) == 1:
            return max(members[0][1].leave, members[0][1].ready)
        if all(request.need.slack == 0 and option.ready <= option.leave for request, option in members):
            leave = min(option.leave for _, option in members)
            return max(leave, *(option.ready for _, option in members))
    times, costs = _cost_of_times(source, members, options)
    return float(times[np.argmin(costs.sum(axis=0))])


def size_lots(requests: list[Request], options: Options) -> Iterator[Group]:
    """Each request must have an option. Those that are nearest to different sites are grouped apart."""
    regions: dict[str, list[Request]] = defaultdict(list)
    for request in requests:
        shared = [option for option in request.options if _is_worth_sharing(option.source, options)]
        job = request.need.id
        if shared and job not in options.policy.alone and job not in options.problem.on_machines:
            regions[min(shared, key=lambda option: option.cost + option.delay).source.site].append(request)
        else:
            yield group_alone(request, options)
    for region in regions.values():
        region.sort(key=lambda request: (request.need.time, request.need.release))
        yield from _rolling(region, options)


def _is_worth_sharing(source: Source, options: Options) -> bool:
    if not source.shared:
        return False
    is_dear = options.rollups.of(source).fixed > 0
    return is_dear or bool(source.min_lot or source.multiple)


def _rolling(requests: list[Request], options: Options) -> Iterator[Group]:
    """A window of dates at a time. If a batch outlasts it, neighbouring dates are taken as one."""
    keys = [(r.need.time, r.need.release, len(r.options)) for r in requests]
    cuts = [0, *(at for at in range(1, len(keys)) if keys[at] != keys[at - 1]), len(keys)]
    step = 1
    while len(cuts) > 1:
        is_last = len(cuts) <= _WINDOW * step + 1
        edges = [*cuts[:-1:step], cuts[-1]] if is_last else cuts[: _WINDOW * step + 1 : step]
        window = requests[edges[0] : edges[-1]]
        spans = _shortest_path(window, [edge - edges[0] for edge in edges], is_last, options)
        if not is_last and len(spans) < 3:
            step *= 2
            continue
        done = edges[0]
        for source, time, count in spans if is_last else spans[:-1]:
            members, done = requests[done : done + count], done + count
            if source is None:
                yield from (group_alone(request, options) for request in members)
            else:
                yield Group(source, time, [(r, o) for r in members for o in r.options if o.source is source])
        cuts = cuts[cuts.index(done) :]


def _shortest_path(
    requests: list[Request], edges: list[int], is_last: bool, options: Options
) -> list[tuple[Source | None, float, int]]:
    """The source, time and number of requests of each batch. Those without a source are each on their own."""
    sources = list(dict.fromkeys(o.source for r in requests for o in r.options if o.source.shared))
    tables = [_batch_costs(source, requests, edges, is_last, options) for source in sources]
    costs = np.minimum.reduce([cost for cost, _ in tables]).T.tolist()
    alone = [
        min((o.cost + o.delay for o in request.options if not o.source.shared), default=math.inf)
        for request in requests
    ]
    least, steps = [0.0], [(0, False)]
    for last, (first_request, end) in enumerate(pairwise(edges), start=1):
        totals = [before + cost for before, cost in zip(least, costs[last], strict=False)]
        best, single = min(totals), least[-1] + sum(alone[first_request:end])
        if single <= best:
            least.append(single if single < math.inf else least[-1])
            steps.append((last - 1, False))
        else:
            least.append(best)
            steps.append((last - 1 - totals[::-1].index(best), True))
    spans: list[tuple[Source | None, float, int]] = []
    last = len(edges) - 1
    while last:
        first, is_batch = steps[last]
        source, (_, times) = min(zip(sources, tables, strict=True), key=lambda pair: pair[1][0][first, last])
        spans.append((source if is_batch else None, float(times[first, last]), edges[last] - edges[first]))
        last = first
    return spans[::-1]


def _batch_costs(
    source: Source, requests: list[Request], edges: list[int], is_last: bool, options: Options
) -> tuple[Floats, Floats]:
    """The cost and best time of a batch for the requests between any two edges."""
    offers = [next((o for o in request.options if o.source is source), None) for request in requests]
    members = [(request, offer) for request, offer in zip(requests, offers, strict=True) if offer]
    rollup, policy = options.rollups.of(source), options.policy
    sums = np.concatenate([[0.0], np.cumsum([request.quantity for request in requests])])[edges]
    quantity = np.maximum(sums - sums[:, None], NOISE)
    lots = np.maximum(np.ceil(quantity / source.max_lot - NOISE), 1.0)
    made = np.maximum(quantity, lots * source.min_lot)
    if source.multiple:
        made = np.ceil(made / source.multiple - NOISE) * source.multiple
    duration = (source.time + source.unit_time * made / lots) * policy.stretch
    # The first units may have their components in stock.
    is_quick = (sums <= rollup.quick_units) | math.isinf(rollup.start)
    ready = np.where(is_quick, rollup.quick_start, rollup.start) + duration
    is_bound = bool(source.unit_time or rollup.start > rollup.quick_start) and ready[0, -1] < math.inf
    times, known = _cost_of_times(source, members, options, ready[0, 1:] if is_bound else None)
    rows = np.full((len(requests) + 1, len(times)), math.inf)
    rows[0], rows[[at for at, offer in enumerate(offers, start=1) if offer]] = 0.0, known
    is_barred = np.isinf(rows)
    totals = np.cumsum(np.where(is_barred, 0.0, rows), axis=0)[edges]
    spans = totals - totals[:, None]
    if is_barred.any():
        barred = np.cumsum(is_barred, axis=0)[edges]
        spans[barred != barred[:, None]] = math.inf
    if is_bound:
        spans[times < ready[:, :, None] - NOISE] = math.inf
    best = times[spans.argmin(axis=2)]
    cost = spans.min(axis=2) + lots * rollup.fixed + rollup.in_work * made * duration
    if source.min_lot or source.multiple:
        # A surplus waits for the next request. After the last one it is lost.
        following = [requests[min(edge, len(requests) - 1)].need.time for edge in edges]
        if is_last:
            following[-1] = options.problem.last_due
        price = source.holding * np.maximum(np.array(following) - best, 0.0)
        price[:, -1] += rollup.per_unit if is_last else 0.0
        cost += (made - quantity) * price
    return cost, best


def _cost_of_times(
    source: Source,
    members: Sequence[tuple[Request, Option]],
    options: Options,
    further: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The times worth trying, latest first, and each member's cost if its batch is there at each."""
    rows = [
        (r.quantity, o.leave, o.ready, o.cost, o.delay, n.window, rate, n.late, n.fee, n.slack)
        for r, o in members
        for n in (r.need,)
        for rate in (min(n.early, options.problem.holding(source, o.route)),)
    ]
    quantity, leave, ready, cost, delay, window, holding, late, fee, slack = np.array(rows).T[:, :, None]
    supplies = list(_supplies(source, members, options)) if options.problem.terms.supplies else []
    first = np.maximum(leave, ready)
    moments = {*first.ravel().tolist(), *(date for _, date, _, _ in supplies)}
    moments.update(row[1] - row[5] for row in rows if row[5])
    if further is not None:
        moments.update(further[further > first.min()].tolist())
    times = np.array(sorted(moments, reverse=True))
    if len(times) > _MOST_TIMES:
        times = times[np.linspace(0, len(times) - 1, _MOST_TIMES).round().astype(int)]
    # An option that is late anyway has that in its `delay`.
    over, since = times - first, np.maximum(ready - leave, 0.0)
    relief = options.rollups.of(source).relief
    costs = cost + delay + quantity * (holding * np.maximum(-over - window, 0.0))
    if relief:
        costs += quantity * np.minimum(relief, holding) * np.minimum(over + window, 0.0)
    missed = np.maximum(over - np.maximum(slack - since, 0.0), 0.0)
    costs += np.where(over > NOISE, late * over + fee * (delay == 0) + MISSED * missed, 0.0)
    if supplies:
        member, date, wait, hurry = np.array(supplies).T[:, :, None]
        np.add.at(
            costs, member.ravel().astype(int), np.maximum(wait * (times - date), hurry * (date - times))
        )
    costs[times < ready - NOISE] = math.inf
    return times, costs


def _supplies(
    source: Source, members: Sequence[tuple[Request, Option]], options: Options
) -> Iterator[tuple[int, float, float, float]]:
    """For each component that is called off: its member, the finish that suits its date, and its prices."""
    for number, (request, option) in enumerate(members):
        job = request.job or inner_job(request.need.id, source, option.route)
        for part in source.parts:
            if supply := options.supply(job + part.suffix, request.quantity * part.quantity, source.site):
                finish = supply.date + (1 - part.after) * source.duration(request.quantity)
                yield number, finish, supply.wait_price, supply.hurry_price
