"""What a party knows of the ways to get each job: its suppliers' bids, and its own estimates."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from ..entity_models.problem.build import Border
from ..protocols.messages import Bid, Message, Quote
from .estimates import Estimator
from .view import PrivateView

_FINEST_GRID = 6000


class Source(NamedTuple):
    """A maker's earliest date and least price. For an own `site`, also when the parts are `ready`."""

    maker: str
    date: float
    price: float
    site: str | None = None
    ready: float = 0.0


class Market:
    def __init__(self, view: PrivateView) -> None:
        self._view = view
        self._bids: dict[tuple[str, str], dict[str, Source]] = defaultdict(dict)
        self._known: dict[tuple[str, str], list[Source]] = {}
        self._quoted: dict[tuple[str, str], Bid] = {}
        self._estimator: Estimator | None = None
        self._has_news = True
        self.trucks: dict[str, dict[str, float]] = {name: dict(own) for name, own in view.trucks.items()}

    def hear(self, supplier: str, quote: Quote) -> None:
        for bid in quote.bids:
            self._bids[bid.job, bid.place][supplier] = Source(supplier, bid.date, bid.price)
        if not self.trucks.get(supplier, {}).items() >= set(quote.trucks):
            self.trucks.setdefault(supplier, {}).update(quote.trucks)
            self._estimator = None
        self._known, self._has_news = {}, True

    def strike(self, job: str, place: str, supplier: str) -> None:
        """Forget the bid of a supplier that turned out unable to deliver."""
        self._bids[job, place].pop(supplier, None)
        self._known = {}

    def sources(self, job: str, place: str) -> list[Source]:
        if (job, place) not in self._known:
            own = (self._own(job, site, place) for site in self._view.sites.get(job, ()))
            bids = self._bids.get((job, place), {})
            self._known[job, place] = [*filter(None, own), *(bids[name] for name in sorted(bids))]
        return self._known[job, place]

    def soonest(self, job: str, place: str, supplier: str) -> float | None:
        bid = self._bids.get((job, place), {}).get(supplier)
        return None if bid is None else bid.date

    @cached_property
    def step(self) -> float:
        """The grid of its own times and of the quoted dates. Dates that leave it leave odd remainders."""
        scenario = self._view.scenario
        times = [row.time for rows in (scenario.operations, scenario.outsourcing) for row in rows]
        times += [row.transit or 0.0 for rows in (scenario.tours, scenario.couriers) for row in rows]
        times += [bid.date for bids in self._bids.values() for bid in bids.values()]
        return (math.gcd(*(round(time * _FINEST_GRID) for time in times)) or 1) / _FINEST_GRID

    def entry(self, root: str) -> float | None:
        """When an order that lies beyond the horizon comes within it. None if it is within."""
        view, order = self._view, self._view.jobs[root].order
        horizon, now = view.scenario.horizon, view.situation.now
        if horizon is None or order is None or not (sources := self.sources(root, order.customer)):
            return None
        lead = min(source.date for source in sources) - max(view.jobs[root].release, now)
        entry = min(order.due, order.due if order.deadline is None else order.deadline) - lead - horizon
        return entry if entry > now + 1e-9 else None

    def quotes(self, buyers: tuple[str, ...]) -> list[Message]:
        """The bids that these buyers have not heard yet."""
        if not self._has_news or not buyers:
            return []
        self._has_news = False
        bids: dict[str, list[Bid]] = {buyer: [] for buyer in buyers}
        for job, outlets in self._view.outlets.items():
            for buyer, place in outlets:
                bid = self._bid(job, place) if buyer in bids else None
                if bid is not None and bid != self._quoted.get((job, place)):
                    self._quoted[job, place] = bid
                    bids[buyer].append(bid)
        return [
            Message(self._view.name, buyer, Quote(tuple(new), self._truck_dates(buyer)))
            for buyer, new in bids.items()
            if new
        ]

    def _bid(self, job: str, place: str) -> Bid | None:
        own = [source for source in self.sources(job, place) if source.site is not None]
        if not own:
            return None
        price = min(source.price for source in own) if job in self._view.contested else 0.0
        return Bid(job, place, min(source.date for source in own), price)

    def _truck_dates(self, buyer: str) -> tuple[tuple[str, float], ...]:
        tours = self._view.handovers.get(buyer, ())
        arrivals = self._own_estimates().first_arrivals() if tours else {}
        return tuple((tour, arrivals[tour]) for tour in tours if tour in arrivals)

    def _own(self, job: str, site: str, place: str) -> Source | None:
        view = self._view
        ready, price = view.situation.now, 0.0
        for part in view.jobs[job].children:
            if part in view.gone:
                ready = max(ready, view.arrivals[part])
            elif sources := self.sources(part, site):
                ready = max(ready, min(source.date for source in sources))
                price += min(source.price for source in sources)
            else:
                return None
        own = self._own_estimates().estimate(job, site, place, ready)
        return own and Source(view.name, own.date, price + own.price, site, ready)

    def _own_estimates(self) -> Estimator:
        if self._estimator is None:
            view = self._view
            places = {job: [outlet.place for outlet in outlets] for job, outlets in view.outlets.items()}
            trucks = {tour: date for dates in self.trucks.values() for tour, date in dates.items()}
            border = Border(trucks=trucks, betas=view.betas)
            self._estimator = Estimator(view.scenario, view.situation, view.jobs, places, border)
        return self._estimator
