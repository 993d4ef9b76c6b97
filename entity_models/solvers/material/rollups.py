"""The costs and lead times of each source's components, rolled up the bill of materials before netting."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .policy import Policy
from .problem import MaterialProblem
from .routes import Route
from .sources import Source


class Feed(NamedTuple):
    """A source that gives `quantity` for each unit of a product, which waits at the rate `holding`."""

    source: Source
    quantity: float
    holding: float


@dataclass(slots=True)
class Rollup:
    """Work can start at `start`, or at `quick_start` for as many `quick_units` as there are parts in stock.

    A batch costs `fixed`, with the batches of components that it causes. Each job adds `per_job` and each
    unit `per_unit`. Each unit's components cost `in_work` while it is made. `feeds` have their own rhythm.
    """

    start: float
    quick_start: float
    fixed: float
    per_unit: float
    quick_units: float = math.inf
    per_job: float = 0.0
    in_work: float = 0.0
    feeds: list[Feed] = field(default_factory=list)

    @property
    def relief(self) -> float:
        """The holding of components that a unit saves by being made sooner."""
        return sum(feed.quantity * feed.holding for feed in self.feeds)


class Inflow(NamedTuple):
    """How a product usually reaches a site, and how soon some `quick_units` of it can."""

    source: Source | None
    arrival: float
    quick_arrival: float
    quick_units: float
    per_job: float = 0.0
    per_unit: float = 0.0
    per_batch: float = 0.0


class Rollups:
    def __init__(self, problem: MaterialProblem, policy: Policy) -> None:
        self._problem, self._policy = problem, policy
        self._rollups: dict[Source, Rollup] = {}
        self._inflows: dict[tuple[str, str], Inflow] = {}

    def of(self, source: Source) -> Rollup:
        rollup = self._rollups.get(source)
        if rollup is None:
            rollup = self._rollups[source] = self._roll_up(source)
        return rollup

    def inflow(self, product: str, site: str) -> Inflow:
        if (product, site) not in self._inflows:
            self._inflows[product, site] = self._inflow(product, site)
        return self._inflows[product, site]

    def _roll_up(self, source: Source) -> Rollup:
        policy = self._policy
        fixed = policy.setup_weight * source.cost + policy.time_price * source.setup_time(policy.bottlenecks)
        saving = policy.sharing_gain if source.shared else 0.0
        rollup = Rollup(source.earliest, source.earliest, fixed + saving, source.unit_cost, per_job=-saving)
        duration = source.duration(self._problem.typical[source.product])
        for part in source.parts:
            inflow, before = self.inflow(part.product, source.site), part.after * duration
            holding = self._problem.sources.holding(source.site, part.product)
            rollup.start = max(rollup.start, inflow.arrival - before)
            rollup.quick_start = max(rollup.quick_start, inflow.quick_arrival - before)
            if inflow.quick_arrival < inflow.arrival:
                rollup.quick_units = min(rollup.quick_units, inflow.quick_units / part.quantity)
            rollup.fixed += policy.setup_weight * inflow.per_batch if source.shared else 0.0
            rollup.per_job += inflow.per_job + (0.0 if source.shared else inflow.per_batch)
            rollup.per_unit += inflow.per_unit * part.quantity
            rollup.in_work += holding * part.quantity * (1 - part.after)
            if inflow.source is not None:
                rate = min(holding, inflow.source.holding)
                rollup.feeds.append(Feed(inflow.source, part.quantity, rate))
        self._nest(source, rollup)
        return rollup

    def _nest(self, source: Source, rollup: Rollup) -> None:
        """Joins the components whose own best rhythm would be quicker, as Maxwell and Muckstadt do."""
        while rollup.feeds:
            feed = min(rollup.feeds, key=self._rhythm)
            own = rollup.fixed / max(source.holding - rollup.relief, 1e-9) if source.shared else 0.0
            if feed.source.shared and self._rhythm(feed) >= self._policy.nesting * own:
                return
            rollup.feeds.remove(feed)
            below = self.of(feed.source)
            if feed.source.shared:
                rollup.fixed += below.fixed / self._problem.users[feed.source.product]
            rollup.feeds += [each._replace(quantity=each.quantity * feed.quantity) for each in below.feeds]

    def _rhythm(self, feed: Feed) -> float:
        """Grows with the square of the best time between the feed's batches."""
        source, below = feed.source, self.of(feed.source)
        if not source.shared:
            return -1.0
        if source.min_lot > 2 * self._problem.typical[source.product] or source.max_lot < math.inf:
            return math.inf
        added = feed.quantity * max(feed.holding - below.relief, 1e-9)
        return below.fixed / self._problem.users[source.product] / added

    def _inflow(self, product: str, site: str) -> Inflow:
        problem, quantity = self._problem, self._problem.typical[product]
        flows = [*self._made_inflows(product, site), *self._called_inflows(product, site)]
        arrival = min((flow.arrival for flow in flows), default=math.inf)
        quick = [(flow.quick_arrival, flow.quick_units) for flow in flows if flow.quick_arrival < arrival]
        for pile in problem.stock.get(product, ()):
            ready = max(pile.earliest, problem.now)
            times = (route.arrival(ready) for route in problem.routes.between(pile.site, site))
            if (time := min(times, default=math.inf)) < arrival:
                quick.append((time, pile.max_lot))

        def cost(flow: Inflow) -> tuple[float, float]:
            once = self.of(flow.source).fixed / 2 if flow.source and flow.source.shared else 0.0
            return once + flow.per_batch + flow.per_job + flow.per_unit * quantity, flow.arrival

        usual = min((flow for flow in flows if flow.arrival < math.inf), key=cost, default=None)
        soonest, units = min((time for time, _ in quick), default=arrival), sum(units for _, units in quick)
        if usual is None:
            return Inflow(None, arrival, soonest, units)
        return usual._replace(arrival=arrival, quick_arrival=soonest, quick_units=units)

    def _made_inflows(self, product: str, site: str) -> Iterator[Inflow]:
        problem, quantity = self._problem, self._problem.typical[product]
        for source in problem.sources.of.get(product, ()):
            rollup, duration = self.of(source), source.duration(source.lot_for(quantity))
            for route in problem.routes.between(source.site, site):
                arrival = route.arrival(rollup.start + duration)
                quick = route.arrival(rollup.quick_start + duration)
                per_job = rollup.per_job + (0.0 if source.shared else source.cost)
                # A courier takes the portions of one lot for one price.
                per_batch = route.modes[0].cost if route.modes and source.shared else 0.0
                per_unit = rollup.per_unit + self._carriage(route, product) - per_batch / quantity
                yield Inflow(source, arrival, quick, rollup.quick_units, per_job, per_unit, per_batch)

    def _called_inflows(self, product: str, site: str) -> Iterator[Inflow]:
        problem, quantity = self._problem, self._problem.typical[product]
        offer = problem.terms.offer
        for entry in dict.fromkeys((site, *problem.routes.warehouses)) if offer else ():
            if offer and (quote := offer(product, quantity, entry)):
                for route in problem.routes.between(entry, site):
                    arrival, source = route.arrival(quote[0]), problem.call_off(product, entry)
                    per_unit = self._carriage(route, product)
                    yield Inflow(source, arrival, arrival, 0.0, 0.0, quote[1] / quantity + per_unit)

    def _carriage(self, route: Route, product: str) -> float:
        """For a unit."""
        quantity = self._problem.typical[product]
        price = route.price(quantity * self._problem.sizes.get(product, 1.0), self._policy.least_share)
        return price / quantity
