"""Tours, services and couriers take the goods that are booked on them, as far as they still can."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..domain.calendars import Interval
from ..problem.model import Carrier, Leg, Problem
from .steps import Goods, Step, fitting, last_finish, reaching
from .times import EVERYWHERE, NEVER, ROUNDING, ZERO, Hours, Mask, Times, any_of, latest, not_before


class Offer:
    """One leg of a carrier."""

    def __init__(self, carrier: Carrier, leg: Leg, hours: Hours) -> None:
        self.carrier, self.leg, self._hours = carrier, leg, hours
        self.transit = leg.lead + leg.transit

    def departure(self, ready: Times, planned: float = -math.inf) -> Times:
        """When goods that are ready then leave their site, if they still can. A service waits for nobody."""
        carrier = self.carrier
        if carrier.timetabled:
            leaves = carrier.earliest - self.leg.lead
            return np.where(ready <= leaves + ROUNDING, leaves, math.inf)
        departs = self._hours.opening(not_before(planned, np.maximum(ready, carrier.earliest)))
        if math.isinf(carrier.latest):
            return departs
        return np.where(departs <= carrier.latest + ROUNDING, departs, math.inf)

    def arrival(self, goods: Goods, departs: Times, deviation: Times = ZERO) -> Times:
        """When the goods are handed over, if the transit takes `deviation` longer than the mean."""
        return departs + self.transit + deviation


class Carriers:
    """Makes the step of each transport. Goods get room on a service in the order in which they are given."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._named: dict[str | None, list[Carrier]] = defaultdict(list)
        for carrier in sorted(problem.carriers, key=lambda carrier: carrier.earliest):
            self._named[carrier.name].append(carrier)
        self._hours: dict[tuple[tuple[Interval, ...], bool], Hours] = {}
        self._tours: dict[str | None, Tour] = {}
        self._last: dict[str | None, Consignment] = {}

    def inbound(self, tour: str) -> str | None:
        """The tour that must still bring this one's truck."""
        return next((carrier.follows for carrier in self._named[tour]), None)

    def offer(self, carrier: Carrier, leg: Leg) -> Offer:
        if (key := (carrier.closed, carrier.shared)) not in self._hours:
            self._hours[key] = Hours(carrier.closed, self._problem.time_step if carrier.shared else None)
        return Offer(carrier, leg, self._hours[key])

    def tour(self, name: str, cargo: Sequence[Goods]) -> "Tour":
        offers = [self.offer(carrier, carrier.legs[0]) for carrier in self._named[name]]
        self._tours[name] = Tour(cargo, offers, self._tours.get(self.inbound(name)))
        return self._tours[name]

    def consignment(self, goods: Goods, booked: float, fellows: Sequence[Goods]) -> "Consignment":
        """`booked` is all the load that the plan puts on the transport."""
        row = goods.planned
        offers = [
            self.offer(carrier, leg)
            for carrier in self._named[row.via]
            for leg in carrier.legs
            if (leg.origin, leg.destination) == (row.site, goods.place)
        ]
        offers.sort(key=lambda offer: abs(offer.transit - (row.arrives or 0.0) + (row.departs or 0.0)))
        is_tight = any(each.shared and booked > each.capacity for each in self._named[row.via])
        step = Consignment(goods, offers, self._last.get(row.via) if is_tight else None, fellows)
        self._last[row.via] = step
        return step


class Tour(Step):
    """It waits for late goods, unless the others would spoil. Each offer is for another span of time."""

    def __init__(self, cargo: Sequence[Goods], offers: Sequence[Offer], inbound: "Tour | None") -> None:
        super().__init__(cargo)
        self._offers, self._inbound = offers, inbound
        self._planned = cargo[0].planned.departs or 0.0
        self.arrives = NEVER

    def take(self) -> None:
        cargo, carriers = self.cargo, [offer.carrier for offer in self._offers]
        room = min((carrier.capacity for carrier in carriers), default=-math.inf)
        aboard = fitting(cargo, [np.isfinite(goods.finish) for goods in cargo], room)
        while True:
            aboard = reaching(cargo, aboard, max((carrier.min_load for carrier in carriers), default=0.0))
            batch = last_finish(cargo, aboard)
            departs, arrives = self._trip(np.where(np.isfinite(batch), batch, math.inf))
            if (behind := self._left_behind(aboard, batch, arrives)) is None:
                break
            aboard = [on & ~off for on, off in zip(aboard, behind, strict=True)]
        self.arrives = arrives + cargo[0].deviation
        for goods, on in zip(cargo, aboard, strict=True):
            goods.send(on, departs, arrives + goods.deviation, batch)

    def _trip(self, ready: Times) -> tuple[Times, Times]:
        departs = arrives = NEVER
        for offer in reversed(self._offers):
            truck = ZERO if offer.carrier.follows is None else self._truck() + offer.carrier.gap
            leaves = offer.departure(np.maximum(ready, truck), self._planned)
            runs = np.isfinite(leaves)
            departs, arrives = (
                np.where(runs, leaves, departs),
                np.where(runs, leaves + offer.transit, arrives),
            )
        return departs, arrives

    def _truck(self) -> Times:
        return NEVER if self._inbound is None else self._inbound.arrives

    def _left_behind(self, aboard: Sequence[Mask], batch: Times, arrives: Times) -> list[Mask] | None:
        """Where goods would spoil: the latest job if it holds the tour up, and else those goods."""
        if all(math.isinf(goods.shelf_life) for goods in self.cargo):
            return None
        pairs = list(zip(self.cargo, aboard, strict=True))
        stale = [on & np.isfinite(arrives) & (arrives > goods.keeps_until(batch)) for goods, on in pairs]
        if not (spoils := any_of(stale)).any():
            return None
        held = to_drop = spoils & (batch > self._planned + ROUNDING)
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
        self, goods: Goods, offers: Sequence[Offer], before: "Consignment | None", fellows: Sequence[Goods]
    ) -> None:
        super().__init__([goods])
        self._offers, self._before, self._fellows = offers, before, fellows
        self.needs += [before] if before else []
        self.taken = ZERO

    def take(self) -> None:
        (goods,), taken = self.cargo, ZERO if self._before is None else self._before.taken
        caught = [each.finish <= (each.planned.departs or 0.0) + ROUNDING for each in self._fellows]
        batch = latest([goods.finish, last_finish(self._fellows, caught)]) if caught else goods.finish
        departs = arrives = NEVER
        for offer in reversed(self._offers):
            leaves = offer.departure(goods.finish, goods.planned.departs or 0.0)
            reaches = leaves + offer.transit
            suits = np.isfinite(leaves) & (taken + goods.load <= offer.carrier.capacity + ROUNDING)
            suits = suits & (reaches <= goods.keeps_until(batch))
            departs, arrives = np.where(suits, leaves, departs), np.where(suits, reaches, arrives)
        self.taken = taken + goods.load * np.isfinite(departs)
        goods.send(EVERYWHERE, departs, arrives + goods.deviation, batch)


class Handover(Step):
    """Goods that are needed where they are made."""

    def take(self) -> None:
        for goods in self.cargo:
            goods.departs = goods.arrives = goods.finish


class UnderWay(Step):
    """Goods that have left. The plan has their expected arrival."""

    def take(self) -> None:
        for goods in self.cargo:
            goods.arrives = (goods.planned.arrives or 0.0) + goods.deviation
