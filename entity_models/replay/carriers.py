"""Tours, services and couriers take the goods that are booked on them, as far as they still can."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..problem.model import Carrier, Leg, Problem
from .steps import LOAD_DRIFT, Goods, Step, fitting, last_finish, reaching
from .times import EVERYWHERE, NEVER, ZERO, Mask, Times, Timing, any_of, latest


class Offer:
    """One leg of a carrier."""

    def __init__(self, carrier: Carrier, leg: Leg, timing: Timing) -> None:
        self.carrier, self.leg, self._timing = carrier, leg, timing
        self._hours = timing.hours(carrier.closed, stepped=carrier.shared)
        self.transit = leg.lead + leg.transit

    def departure(self, ready: Times, planned: float = -math.inf) -> Times:
        """When goods that are ready then leave their site, if they still can. A service waits for nobody."""
        carrier, timing = self.carrier, self._timing
        if carrier.timetabled:
            leaves = carrier.earliest - self.leg.lead
            return np.where(ready <= leaves + timing.drift, leaves, math.inf)
        departs = self._hours.opening(timing.not_before(planned, np.maximum(ready, carrier.earliest)))
        if math.isinf(carrier.latest):
            return departs
        return np.where(departs <= carrier.latest + timing.drift, departs, math.inf)

    def arrival(self, goods: Goods, departs: Times, deviation: Times = ZERO) -> Times:
        """When the goods are handed over, if the transit takes `deviation` longer than the mean."""
        return goods.handover(departs + self.transit + deviation)


class Carriers:
    """Makes the step of each transport. Goods get room on a service in the order in which they are given."""

    def __init__(self, problem: Problem, timing: Timing) -> None:
        self._timing = timing
        self._named: dict[str | None, list[Carrier]] = defaultdict(list)
        for carrier in sorted(problem.carriers, key=lambda carrier: carrier.earliest):
            self._named[carrier.name].append(carrier)
        self._tours: dict[str | None, Tour] = {}
        self._last: dict[str | None, Consignment] = {}

    def inbound(self, tour: str) -> str | None:
        """The tour that must still bring this one's truck."""
        return next((carrier.follows for carrier in self._named[tour]), None)

    def tour(self, name: str, cargo: Sequence[Goods]) -> "Tour":
        offers = [Offer(carrier, carrier.legs[0], self._timing) for carrier in self._named[name]]
        self._tours[name] = Tour(cargo, offers, self._tours.get(self.inbound(name)), self._timing.drift)
        return self._tours[name]

    def consignment(self, goods: Goods, booked: float, fellows: Sequence[Goods]) -> "Consignment":
        """`booked` is all the load that the plan puts on the transport."""
        row = goods.planned
        offers = [
            Offer(carrier, leg, self._timing)
            for carrier in self._named[row.via]
            for leg in carrier.legs
            if (leg.origin, leg.destination) == (row.site, goods.place)
        ]
        offers.sort(key=lambda offer: abs(offer.transit - (row.arrives or 0.0) + (row.departs or 0.0)))
        is_tight = any(each.shared and booked > each.capacity for each in self._named[row.via])
        step = Consignment(
            goods, offers, self._last.get(row.via) if is_tight else None, fellows, self._timing.drift
        )
        self._last[row.via] = step
        return step


class Tour(Step):
    """It waits for late goods, unless the others would spoil. Each offer is for another span of time."""

    def __init__(
        self, cargo: Sequence[Goods], offers: Sequence[Offer], inbound: "Tour | None", drift: float
    ) -> None:
        super().__init__(cargo)
        self._offers, self._inbound, self._drift = offers, inbound, drift
        self._planned = cargo[0].planned.departs or 0.0
        self._aboard: list[Mask] = []

    def take(self) -> None:
        cargo, carriers = self.cargo, [offer.carrier for offer in self._offers]
        room = min((carrier.capacity for carrier in carriers), default=-math.inf)
        aboard = fitting(cargo, [np.isfinite(goods.finish) for goods in cargo], room)
        while True:
            aboard = reaching(cargo, aboard, max((carrier.min_load for carrier in carriers), default=0.0))
            batch = last_finish(cargo, aboard)
            departs, reached = self._trip(np.where(np.isfinite(batch), batch, math.inf))
            if (behind := self._left_behind(aboard, batch, reached)) is None:
                break
            aboard = [on & ~off for on, off in zip(aboard, behind, strict=True)]
        for goods, on in zip(cargo, aboard, strict=True):
            goods.send(on, departs, goods.handover(reached + goods.deviation), batch)
        self._aboard = aboard

    def _truck_free(self) -> Times:
        """After its last handover."""
        pairs = zip(self.cargo, self._aboard, strict=True)
        last = latest(np.where(on, goods.arrives, -math.inf) for goods, on in pairs)
        return np.where(any_of(self._aboard), last, math.inf)

    def _trip(self, ready: Times) -> tuple[Times, Times]:
        """When it leaves, and when it reaches its place."""
        departs = reached = NEVER
        truck = NEVER if self._inbound is None else self._inbound._truck_free()
        for offer in reversed(self._offers):
            earliest = (
                ready if offer.carrier.follows is None else np.maximum(ready, truck + offer.carrier.gap)
            )
            runs = np.isfinite(leaves := offer.departure(earliest, self._planned))
            departs = np.where(runs, leaves, departs)
            reached = np.where(runs, leaves + offer.transit, reached)
        return departs, reached

    def _left_behind(self, aboard: Sequence[Mask], batch: Times, reached: Times) -> list[Mask] | None:
        """Where goods would spoil: the latest job if it holds the tour up, and else those goods."""
        if all(math.isinf(goods.shelf_life) for goods in self.cargo):
            return None
        pairs = list(zip(self.cargo, aboard, strict=True))
        stale = [
            on & np.isfinite(reached) & (goods.handover(reached) > goods.keeps_until(batch))
            for goods, on in pairs
        ]
        if not (spoils := any_of(stale)).any():
            return None
        held = to_drop = spoils & (batch > self._planned + self._drift)
        behind = []
        for (goods, on), too_old in zip(pairs, stale, strict=True):
            is_last = to_drop & on & (goods.finish == batch)
            to_drop = to_drop & ~is_last
            behind.append(np.where(held, is_last, too_old))
        return behind


class Consignment(Step):
    """One job by courier or on a service. It takes the first of its `offers` that still suits it.

    It gets the room that the consignment `before` it has left. Its `fellows` are booked on the same run.
    """

    def __init__(
        self,
        goods: Goods,
        offers: Sequence[Offer],
        before: "Consignment | None",
        fellows: Sequence[Goods],
        drift: float,
    ) -> None:
        super().__init__([goods])
        self._offers, self._before, self._fellows, self._drift = offers, before, fellows, drift
        self.needs += [before] if before else []
        self.taken = ZERO

    def take(self) -> None:
        (goods,), taken = self.cargo, ZERO if self._before is None else self._before.taken
        caught = [each.finish <= (each.planned.departs or 0.0) + self._drift for each in self._fellows]
        batch = latest([goods.finish, last_finish(self._fellows, caught)]) if caught else goods.finish
        departs = arrives = NEVER
        for offer in reversed(self._offers):
            leaves = offer.departure(goods.finish, goods.planned.departs or 0.0)
            suits = np.isfinite(leaves) & (taken + goods.load <= offer.carrier.capacity + LOAD_DRIFT)
            if math.isfinite(goods.shelf_life):
                suits = suits & (offer.arrival(goods, leaves) <= goods.keeps_until(batch))
            departs = np.where(suits, leaves, departs)
            arrives = np.where(suits, offer.arrival(goods, leaves, goods.deviation), arrives)
        self.taken = taken + goods.load * np.isfinite(departs)
        goods.send(EVERYWHERE, departs, arrives, batch)


class OnSite(Step):
    """Goods that are needed where they are made."""

    def take(self) -> None:
        for goods in self.cargo:
            goods.departs = goods.arrives = goods.finish


class UnderWay(Step):
    """A job that has left. It arrives as expected, unless its vehicle's mean arrival is set as `reached`."""

    reached: float | None = None

    def take(self) -> None:
        (goods,) = self.cargo
        if self.reached is not None:
            goods.arrives = goods.handover(self.reached + goods.deviation)
