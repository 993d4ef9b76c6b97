"""The sources and routes that are open to a need, and what each would cost."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ...domain.jobs import part_id
from ...domain.material import Cover
from ...domain.tolerance import LOAD_SLACK
from ...problem.model import Supply
from .needs import NOISE, Need, Option, is_whole
from .policy import Policy
from .problem import MaterialProblem
from .rollups import Rollups
from .routes import Route
from .sources import Source


class Options:
    def __init__(self, problem: MaterialProblem, policy: Policy) -> None:
        self.problem, self.policy, self.rollups = problem, policy, Rollups(problem, policy)
        self._routes, self._supplies = problem.routes, problem.terms.supplies
        self._avoiding = {job for job, _, _ in policy.banned}

    def of(self, need: Need, quantity: float) -> list[Option]:
        """All but stock, each source with its best route."""
        sources = self.problem.sources.of.get(need.product, [])
        if self.problem.calls_off:
            sources = [*sources, *self._call_offs(need)]
        return [option for source in sources if (option := self.best(need, quantity, source))]

    def best(self, need: Need, quantity: float, source: Source) -> Option | None:
        if need.id in self.problem.pinned and not self._obeys_pins(need, source):
            return None
        best = None
        for route in self._routes.between(source.site, need.place):
            if self.may_use(need, quantity, source, route):
                option = self.appraise(need, quantity, source, route)
                if option and (best is None or option.cost + option.delay < best.cost + best.delay - NOISE):
                    best = option
        return best

    def following(
        self, need: Need, quantity: float, job: str, cover: Cover, via: tuple[str, ...]
    ) -> list[Option]:
        """Those of the `job` that has this cover, and reaches the need through the warehouses `via`."""
        problem, entry = self.problem, via[0] if via else need.place
        sources = [source for source in problem.sources.of.get(need.product, ()) if _fits(source, cover)]
        if cover.source == "make" and problem.calls_off:
            is_called = self.supply(job, quantity, entry) is not None
            if is_called or not (sources or job in problem.history.past.jobs):
                sources = [source for source in self._call_offs(need) if source.site == entry]
        options = (self.along(need, quantity, source, job, via) for source in sources)
        return [option for option in options if option]

    def along(
        self, need: Need, quantity: float, source: Source, job: str, via: tuple[str, ...]
    ) -> Option | None:
        if need.id in self.problem.pinned and not self._obeys_pins(need, source):
            return None
        places = (*(() if via[:1] == (source.site,) else (source.site,)), *via, need.place)
        routes = self._routes.between(source.site, need.place)
        options = [
            option
            for route in routes
            if (route.places == places or (not via and not route.modes))
            and (option := self.appraise(need, quantity, source, route, job))
        ]
        return min(options, key=lambda option: option.cost + option.delay, default=None)

    def supply(self, job: str, quantity: float, site: str) -> Supply | None:
        """The dates of a job that is already called off like this."""
        known = self._supplies.get(job)
        return known[1] if known and known[1].site == site and abs(known[0] - quantity) < NOISE else None

    def appraise(
        self, need: Need, quantity: float, source: Source, route: Route, job: str | None = None
    ) -> Option | None:
        """None if the goods would never come."""
        leave, cost = route.departure(need.time), 0.0
        if source.kind == "call_off":
            quote = self.quote(need, quantity, source, job or inner_job(need.id, source, route), leave)
            if quote is None:
                return None
            ready, cost = quote
        elif source.kind == "stock" or source.kind == "under_way":
            ready = max(source.earliest, need.release)
            rate = min(self.problem.holding(source, route), need.early)
            waited = max(leave - need.window - ready, 0.0) * rate
            cost = quantity * (waited - source.holding * max(self.problem.last_due - ready, 0.0))
        else:
            rollup = self.rollups.of(source)
            duration = source.duration(max(min(quantity, source.max_lot), source.min_lot))
            start = rollup.quick_start if quantity <= rollup.quick_units else rollup.start
            if source.parts and (self._supplies or need.id in self.problem.history.kept):
                start = self._start(job or inner_job(need.id, source, route), quantity, source, start)
            ready = max(start, need.release) + duration * self.policy.stretch
            cost = rollup.per_job + quantity * rollup.per_unit
            if not source.shared:
                cost += source.cost + quantity * rollup.in_work * duration
        if not route.modes:
            return (
                Option(source, route, leave, ready, cost, need.lateness(ready)) if ready < math.inf else None
            )
        arrival = route.arrival(max(ready, leave))
        if math.isinf(arrival):
            return None
        cost += route.price(quantity * self.problem.sizes.get(need.product, 1.0), self.policy.least_share)
        cost += quantity * need.early * max(need.time - need.window - arrival, 0.0)
        return Option(source, route, leave, ready, cost, need.lateness(arrival))

    def alone(self, option: Option, quantity: float) -> float:
        """The whole cost in a batch of its own."""
        source, cost = option.source, option.cost + option.delay
        if not source.shared:
            return cost
        rollup, lots = self.rollups.of(source), max(1, math.ceil(quantity / source.max_lot - NOISE))
        surplus = max(source.lot_for(quantity) - quantity, 0.0)
        kept = source.holding * max(self.problem.last_due - option.leave, 0.0)
        return cost + lots * rollup.fixed + surplus * (rollup.per_unit + kept)

    def quote(
        self, need: Need, quantity: float, source: Source, job: str, taken: float
    ) -> tuple[float, float] | None:
        """The earliest arrival of a call-off, and its cost if it is `taken` then."""
        terms = self.problem.terms
        if supply := self.supply(job, quantity, source.site):
            wait = max(taken, supply.earliest) - supply.date
            return supply.earliest, wait * (supply.wait_price if wait > 0 else -supply.hurry_price)
        if job in self.problem.tops and quantity > need.quantity - NOISE:
            return None  # A whole order is awarded with its terms, and not called off.
        quote = terms.offer and terms.may_call_off(job) and terms.offer(need.product, quantity, source.site)
        if not quote or quantity > quote[2] + NOISE:
            return None
        return max(quote[0], need.release), quote[1]

    def _start(self, job: str, quantity: float, source: Source, usual: float) -> float:
        """Components that are called off or have begun have dates of their own."""
        history, start, is_special = self.problem.history, source.earliest, False
        for part in source.parts:
            name, needed = job + part.suffix, quantity * part.quantity
            row, inflow = history.past.jobs.get(name), self.rollups.inflow(part.product, source.site)
            if supply := self.supply(name, needed, source.site):
                is_special, time = True, supply.earliest
            elif name in history.kept:
                is_special, time = True, (row and (row.arrives or row.finish)) or start
            else:
                time = inflow.quick_arrival if needed <= inflow.quick_units else inflow.arrival
            start = max(start, time - part.after * source.duration(quantity))
        return start if is_special else usual

    def _call_offs(self, need: Need) -> Iterator[Source]:
        problem = self.problem
        is_passed_on = need.id in problem.tops and problem.tops[need.id].parent == ""
        if not is_passed_on:
            yield problem.call_off(need.product, need.place)
        for site in problem.routes.warehouses:
            if site != need.place:
                yield problem.call_off(need.product, site)

    def may_use(self, need: Need, quantity: float, source: Source, route: Route) -> bool:
        if need.id in self._avoiding:
            banned = self.policy.banned
            if (need.id, source, None) in banned or (need.id, source, route.warehouses) in banned:
                return False
        if (quantity if need.whole else is_whole(need.quantity)) > source.max_lot + NOISE:
            return False
        if not route.modes:
            return True
        if need.id in self.problem.pinned and not self._takes_pinned_route(need, source, route):
            return False
        size = self.problem.sizes.get(need.product, 1.0)
        for lane, mode in zip(pairwise(route.places), route.modes, strict=True):
            if quantity * size > mode.capacity + LOAD_SLACK:
                is_oversize = quantity * size > self._routes.capacity(*lane) + LOAD_SLACK
                may_split = not need.whole and (is_oversize or need.product in self.problem.divisible)
                if not may_split or (is_whole(need.quantity) and size > mode.capacity + LOAD_SLACK):
                    return False
        return True

    def _obeys_pins(self, need: Need, source: Source) -> bool:
        if need.id in self.problem.above_pins and source.kind not in ("make", "outsource", "call_off"):
            return False
        return source.kind in ("call_off", "under_way") or all(
            pin.site in (None, source.site)
            and (
                pin.machine is None
                or any(work.machine[1] == pin.machine for stage in source.stages for work in stage)
            )
            for pin in self.problem.pins.get(need.id, ())
        )

    def _takes_pinned_route(self, need: Need, source: Source, route: Route) -> bool:
        """A transfer would give the job that is made another id than its pin has."""
        pins = self.problem.pins.get(need.id, ())
        is_about_making = need.id in self.problem.above_pins or any(pin.site or pin.machine for pin in pins)
        return not (is_about_making and transfers(source, route))


def transfers(source: Source, route: Route) -> tuple[str, ...]:
    """The warehouses that the goods pass through."""
    return route.places[:-1] if source.kind == "call_off" else route.warehouses


def inner_job(job: str, source: Source, route: Route) -> str:
    """The id of the job that is made or taken, below those of its transfers."""
    for _ in transfers(source, route):
        job = part_id(job, source.product)
    return job


def _fits(source: Source, cover: Cover) -> bool:
    if cover.site not in (None, source.site):
        return False
    if cover.source == "purchase":
        return source.kind == "purchase" and source.supplier == cover.supplier
    return source.kind != "purchase"
