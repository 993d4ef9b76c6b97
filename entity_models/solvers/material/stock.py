"""Gives a product's stock to the needs that gain most from each unit."""

import heapq
import math
from collections.abc import Sequence

from .needs import MISSED, NOISE, Batch, Option, Request
from .options import Options

_Draws = list[tuple[Batch, Option, float]]


def give_stock(requests: list[Request], piles: Sequence[Batch], options: Options) -> list[Request]:
    """Returns what is still open."""
    queue = [
        (-_priority(request, piles, options), request.need.time, number, False)
        for number, request in enumerate(requests)
        if request.job is None
    ]
    heapq.heapify(queue)
    while queue and any(pile.room > NOISE for pile in piles):
        priority, time, number, is_fresh = heapq.heappop(queue)
        request = requests[number]
        if not is_fresh and (now := -_priority(request, piles, options)) > priority + NOISE:
            heapq.heappush(queue, (now, time, number, True))
            continue
        _, draws = _best_draws(request, piles, options)
        for pile, option, quantity in draws:
            pile.give(request.need, quantity, option.route)
            request.quantity = round(request.quantity - quantity, 9)
        if draws and request.quantity > NOISE:
            request.options = options.of(request.need, request.quantity)
    return [request for request in requests if request.quantity > NOISE]


def _priority(request: Request, piles: Sequence[Batch], options: Options) -> float:
    """What it would lose for each unit if it had to do without the site that suits it best."""
    gain, draws = _best_draws(request, piles, options)
    if not draws:
        return -math.inf
    others = [pile for pile in piles if pile.source.site != draws[0][0].source.site]
    loss = gain - (_best_draws(request, others, options)[0] if others else 0.0)
    return float(f"{loss / sum(quantity for _, _, quantity in draws):.9g}")


def _best_draws(request: Request, piles: Sequence[Batch], options: Options) -> tuple[float, _Draws]:
    """From the cheapest piles, as far as it pays, and what that gains."""
    need, offers = request.need, []
    for pile in piles:
        quantity = min(request.quantity, need.floor(pile.room))
        is_enough = quantity > NOISE and (not need.whole or quantity >= request.quantity - NOISE)
        if is_enough and (option := options.best(need, quantity, pile.source)):
            # Of equal piles the latest is taken, since the others can serve more needs.
            offers.append(((option.cost + option.delay) / quantity, -option.ready, quantity, pile, option))
    offers.sort(key=lambda offer: offer[:2])
    without = _otherwise(request, request.quantity, options)
    best: tuple[float, _Draws] = 0.0, []
    draws: _Draws = []
    rest, cost, delay = request.quantity, 0.0, 0.0
    for _, _, quantity, pile, option in offers:
        drawn = min(quantity, rest)
        draws.append((pile, option, drawn))
        rest, cost, delay = rest - drawn, cost + option.cost * drawn / quantity, max(delay, option.delay)
        then = _otherwise(request, rest, options) if rest > NOISE else (0.0, 0.0)
        gain = sum(without) - cost - then[0] - max(delay, then[1])
        if options.policy.stock_first and delay <= without[1]:
            gain = max(gain, 0.0) + (request.quantity - rest) / MISSED
        if gain >= best[0] - NOISE and (rest <= NOISE or then[0] < need.unserved):
            best = gain, list(draws)
        if rest <= NOISE:
            break
    return best


def _otherwise(request: Request, quantity: float, options: Options) -> tuple[float, float]:
    """The cost and the lateness of getting that quantity elsewhere."""
    need = request.need
    offers = request.options if quantity == request.quantity else options.of(need, quantity)
    # A batch that others share would mostly be there anyway, so its fixed cost counts only in part.
    costs = (
        (option.cost + _fixed_share(option, quantity, request, options), option.delay) for option in offers
    )
    return min([*costs, (need.unserved, 0.0)], key=sum)


def _fixed_share(option: Option, quantity: float, request: Request, options: Options) -> float:
    if not option.source.shared:
        return 0.0
    usual = max(option.source.min_lot, 2 * options.problem.typical[request.need.product])
    return options.rollups.of(option.source).fixed * quantity / usual
