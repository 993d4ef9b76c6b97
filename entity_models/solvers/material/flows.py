"""What the MIP decides about: a flow of goods for each need, and the times at which batches may finish."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..mip.algebra import Expression
from .needs import NOISE, SURPLUS, Need
from .netting import Netting
from .routes import Route
from .sources import Source

MOST_TIMES = 40
Weighted = list[tuple[float, Expression]]


@dataclass(slots=True)
class Flow:
    """The goods for one need, or for all surplus. `gross` is the most of each product that it can take."""

    origin: str
    release: float
    gross: dict[str, float]
    need: Need | None = None
    uses: dict[str, dict[str, dict[float, Weighted]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    )


class Grid:
    """The flows, and the times at which each shared source may have a batch."""

    def __init__(self, netting: Netting) -> None:
        self.netting, self.problem, self.rollups = netting, netting.problem, netting.options.rollups
        needs = [need for each in netting.needs.values() for need in each if need.origin == need.id]
        kept, pinned = self.problem.history.kept, self.problem.pinned
        left_out = netting.policy.left_out - kept.keys() - pinned
        needs += [need for need in self.problem.needs() if need.id in left_out]
        self.flows = [Flow(n.id, n.release, self._gross({n.product: n.quantity}), n) for n in needs]
        sources = [source for each in self.problem.sources.of.values() for source in each]
        surplus: dict[str, float] = defaultdict(float)
        for source in sources:
            for part in source.parts if source.min_lot or source.multiple else ():
                surplus[part.product] += 2 * part.quantity * (source.min_lot + (source.multiple or 0.0))
        self.surplus = Flow(SURPLUS, self.problem.now, self._gross(surplus))
        self.batches = defaultdict(list)
        for batch in netting.batches:
            if not batch.fixed:
                self.batches[batch.source].append(batch)
        self.times: dict[Source, list[float]] = {}
        self._find_times(needs)

    def _gross(self, wanted: dict[str, float]) -> dict[str, float]:
        gross = dict(wanted)
        for product in self.problem.products:
            sources = self.problem.sources.of.get(product, ()) if product in gross else ()
            for part in next((source.parts for source in sources if source.parts), ()):
                gross[part.product] = gross.get(part.product, 0.0) + gross[product] * part.quantity
        return gross

    def size(self, reach: int) -> int:
        """About the number of shares, if each flow may use that many batches of a source."""
        last = {
            flow.origin: flow.need.time if flow.need else math.inf for flow in (*self.flows, self.surplus)
        }
        return sum(
            min(reach, 1 + bisect_right(self.times.get(source, ()), last[flow.origin]))
            for flow in (*self.flows, self.surplus)
            for product in flow.gross
            for source in (*self.problem.sources.of.get(product, ()), *self.problem.stock.get(product, ()))
        )

    def supplies(self, product: str, place: str) -> Iterator[tuple[Source, Route]]:
        problem = self.problem
        sources = [*problem.stock.get(product, ()), *problem.sources.of.get(product, ())]
        if problem.terms.offer:
            entries = dict.fromkeys((place, *problem.routes.warehouses))
            sources += [problem.call_off(product, site) for site in entries]
        return ((source, route) for source in sources for route in problem.routes.between(source.site, place))

    def duration(self, source: Source, quantity: float) -> float:
        """A shared batch is taken to be as large as the netting's smallest."""
        if source.shared:
            usual = source.lot_for(min(self.problem.typical[source.product], source.max_lot))
            quantity = min((batch.quantity for batch in self.batches.get(source, ())), default=usual)
        return source.duration(quantity)

    def soonest(self, source: Source, quantity: float, release: float) -> list[float]:
        """The first finishes, with and without components from stock."""
        if source.kind == "call_off":
            offer = self.problem.terms.offer
            quote = offer and offer(source.product, quantity, source.site)
            return [max(quote[0], release)] if quote else []
        rollup, duration = self.rollups.of(source), self.duration(source, quantity)
        starts = {rollup.quick_start, rollup.start} - {math.inf}
        return sorted(max(start, release) + duration for start in starts)

    def _find_times(self, needs: list[Need]) -> None:
        wanted: dict[str, dict[str, set[float]]] = defaultdict(lambda: defaultdict(set))
        for need in needs:
            wanted[need.product][need.place].update((need.time, need.time - need.window))
        for product in self.problem.products:
            found: dict[Source, set[float]] = defaultdict(set)
            for place, times in wanted[product].items():
                for source, route in self.supplies(product, place):
                    if source.kind != "stock":
                        found[source].update(route.departure(time) for time in times)
            for source, times in found.items():
                quantity = self.problem.typical[product]
                soonest = self.soonest(source, quantity, self.problem.now)
                if not soonest:
                    continue
                times |= {time for time in soonest if time > min(times)}
                kept = {round(batch.time, 7) for batch in self.batches.get(source, ())}
                others = sorted({round(time, 7) for time in times if time >= soonest[0] - NOISE} - kept)
                step = math.ceil(len(others) / max(MOST_TIMES - len(kept), len(kept), 1)) or 1
                self.times[source] = sorted({*kept, *others[::step]})
                for part in source.parts:
                    lead = (1 - part.after) * self.duration(source, quantity)
                    wanted[part.product][source.site].update(time - lead for time in self.times[source])
