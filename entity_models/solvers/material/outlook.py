"""What a source's components will cost and when they can be there, before they are planned."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .question import Question
from .routes import Route
from .sources import MachineKey, Source


@dataclass(frozen=True, slots=True)
class Steering:
    """What one pass of netting assumes. Passes differ in this, and the best is kept.

    A batch's fixed cost counts `setup_weight` times, and each unit of its setup time on one of the
    `bottlenecks` costs `time_price`.
    Work takes `stretch` times as long. The larger `nesting`, the more components are expected to need a new
    batch for each of their parent's.
    A job pays at least `least_share` of a vehicle. With `stock_first`, stock is used whenever it is in time.
    With `fill`, loads that may be split fill up vehicles. Jobs avoid the sources and warehouses that are
    `banned` for them, and the top jobs that are `left_out` are not covered. Those that are `alone`
    share no batch.
    """

    setup_weight: float = 1.0
    time_price: float = 0.0
    bottlenecks: frozenset[MachineKey] = frozenset()
    stretch: float = 1.0
    nesting: float = 1.0
    least_share: float = 0.5
    stock_first: bool = False
    fill: bool = True
    banned: frozenset[tuple[str, Source, tuple[str, ...] | None]] = frozenset()
    left_out: frozenset[str] = frozenset()
    alone: frozenset[str] = frozenset()


class Feed(NamedTuple):
    """A source that gives `quantity` for each unit of a product, which waits at the rate `holding`."""

    source: Source
    quantity: float
    holding: float


@dataclass(slots=True)
class Prospect:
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


class Outlook:
    def __init__(self, question: Question, steering: Steering) -> None:
        self._question, self._steering = question, steering
        self._prospects: dict[Source, Prospect] = {}
        self._inflows: dict[tuple[str, str], Inflow] = {}

    def of(self, source: Source) -> Prospect:
        prospect = self._prospects.get(source)
        if prospect is None:
            prospect = self._prospects[source] = self._prospect(source)
        return prospect

    def inflow(self, product: str, site: str) -> Inflow:
        if (product, site) not in self._inflows:
            self._inflows[product, site] = self._inflow(product, site)
        return self._inflows[product, site]

    def _prospect(self, source: Source) -> Prospect:
        steering = self._steering
        fixed = steering.setup_weight * source.cost + steering.time_price * source.setup_time(
            steering.bottlenecks
        )
        prospect = Prospect(source.earliest, source.earliest, fixed, source.unit_cost)
        duration = source.duration(self._question.typical[source.product])
        for part in source.parts:
            inflow, before = self.inflow(part.product, source.site), part.after * duration
            holding = self._question.sources.holding(source.site, part.product)
            prospect.start = max(prospect.start, inflow.arrival - before)
            prospect.quick_start = max(prospect.quick_start, inflow.quick_arrival - before)
            if inflow.quick_arrival < inflow.arrival:
                prospect.quick_units = min(prospect.quick_units, inflow.quick_units / part.quantity)
            prospect.fixed += steering.setup_weight * inflow.per_batch if source.shared else 0.0
            prospect.per_job += inflow.per_job + (0.0 if source.shared else inflow.per_batch)
            prospect.per_unit += inflow.per_unit * part.quantity
            prospect.in_work += holding * part.quantity * (1 - part.after)
            if inflow.source is not None:
                rate = min(holding, inflow.source.holding)
                prospect.feeds.append(Feed(inflow.source, part.quantity, rate))
        self._nest(source, prospect)
        return prospect

    def _nest(self, source: Source, prospect: Prospect) -> None:
        """Joins the components whose own best rhythm would be quicker, as Maxwell and Muckstadt do."""
        while prospect.feeds:
            feed = min(prospect.feeds, key=self._rhythm)
            own = prospect.fixed / max(source.holding - prospect.relief, 1e-9) if source.shared else 0.0
            if feed.source.shared and self._rhythm(feed) >= self._steering.nesting * own:
                return
            prospect.feeds.remove(feed)
            below = self.of(feed.source)
            if feed.source.shared:
                prospect.fixed += below.fixed / self._question.users[feed.source.product]
            prospect.feeds += [each._replace(quantity=each.quantity * feed.quantity) for each in below.feeds]

    def _rhythm(self, feed: Feed) -> float:
        """Grows with the square of the best time between the feed's batches."""
        source, below = feed.source, self.of(feed.source)
        if not source.shared:
            return -1.0
        if source.min_lot > 2 * self._question.typical[source.product] or source.max_lot < math.inf:
            return math.inf
        added = feed.quantity * max(feed.holding - below.relief, 1e-9)
        return below.fixed / self._question.users[source.product] / added

    def _inflow(self, product: str, site: str) -> Inflow:
        question, quantity = self._question, self._question.typical[product]
        flows = [*self._made_inflows(product, site), *self._called_inflows(product, site)]
        arrival = min((flow.arrival for flow in flows), default=math.inf)
        quick = [(flow.quick_arrival, flow.quick_units) for flow in flows if flow.quick_arrival < arrival]
        for pile in question.stock.get(product, ()):
            ready = max(pile.earliest, question.now)
            times = (route.arrival(ready) for route in question.routes.between(pile.site, site))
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
        question, quantity = self._question, self._question.typical[product]
        for source in question.sources.of.get(product, ()):
            prospect, duration = self.of(source), source.duration(source.lot_for(quantity))
            for route in question.routes.between(source.site, site):
                arrival = route.arrival(prospect.start + duration)
                quick = route.arrival(prospect.quick_start + duration)
                per_job = prospect.per_job + (0.0 if source.shared else source.cost)
                # A courier takes the portions of one lot for one price.
                per_batch = route.modes[0].cost if route.modes and source.shared else 0.0
                per_unit = prospect.per_unit + self._carriage(route, product) - per_batch / quantity
                yield Inflow(source, arrival, quick, prospect.quick_units, per_job, per_unit, per_batch)

    def _called_inflows(self, product: str, site: str) -> Iterator[Inflow]:
        question, quantity = self._question, self._question.typical[product]
        offer = question.terms.offer
        for entry in dict.fromkeys((site, *question.routes.warehouses)) if offer else ():
            if offer and (quote := offer(product, quantity, entry)):
                for route in question.routes.between(entry, site):
                    arrival, source = route.arrival(quote[0]), question.call_off(product, entry)
                    per_unit = self._carriage(route, product)
                    yield Inflow(source, arrival, arrival, 0.0, 0.0, quote[1] / quantity + per_unit)

    def _carriage(self, route: Route, product: str) -> float:
        """For a unit."""
        quantity = self._question.typical[product]
        price = route.price(quantity * self._question.sizes.get(product, 1.0), self._steering.least_share)
        return price / quantity
