"""What goods take if they have lost their transport, since no round plans again in a sample."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...entity_models.domain.plan import Plan
from ...entity_models.problem.model import Carrier
from ...entity_models.problem.score import bookings
from ...entity_models.replay.carriers import Offer
from ...entity_models.replay.ordering import Replay
from ...entity_models.replay.steps import Goods
from .sampling import Batch, Transit, Transits


class _Choice(NamedTuple):
    """`room` is what the plan leaves on the vehicle. The costs are on top of the plan's."""

    offer: Offer
    transit: Transit | None
    room: float
    job_cost: float
    vehicle_cost: float


class Rebooking:
    """The later services on the lane come first, in order, and then couriers and unused tours, by price."""

    def __init__(self, replay: Replay, plan: Plan, transits: Transits) -> None:
        self._replay, self._transits, self._bookings = replay, transits, bookings(replay.problem, plan)
        self._booked: dict[str | None, float] = defaultdict(float)
        for goods in replay.goods.values():
            self._booked[goods.planned.via] += goods.load
        self._carriers: dict[tuple[str, str], list[Carrier]] = defaultdict(list)
        for carrier in replay.problem.carriers:
            for lane in dict.fromkeys((leg.origin, leg.destination) for leg in carrier.legs):
                self._carriers[lane].append(carrier)
        self._choices: dict[Goods, list[_Choice]] = {}

    def rebook(self, goods: Goods, batch: Batch) -> None:
        """Goods for which nothing is left never leave."""
        if not (waiting := np.isinf(goods.departs) & np.isfinite(goods.finish)).any():
            return
        if goods not in self._choices:
            self._choices[goods] = self._choices_for(goods)
        fresh_until = goods.keeps_until(goods.finish)
        goods.fresh_until = np.where(waiting, fresh_until, goods.fresh_until)
        for choice in self._choices[goods]:
            offer = choice.offer
            departs = offer.departure(goods.finish, goods.planned.departs or 0.0)
            takes = waiting & np.isfinite(departs) & (offer.arrival(goods, departs) <= fresh_until)
            if offer.carrier.shared and takes.any():
                takes = batch.board(offer.carrier.name, takes, goods.load, choice.room, choice.vehicle_cost)
            if takes.any():
                batch.cost += choice.job_cost * takes
                arrives = offer.arrival(goods, departs, batch.deviation(choice.transit))
                goods.departs = np.where(takes, departs, goods.departs)
                goods.arrives = np.where(takes, arrives, goods.arrives)
                if not (waiting := waiting & ~takes).any():
                    return

    def _choices_for(self, goods: Goods) -> list[_Choice]:
        row = goods.planned
        choices = [
            self._choice(goods, Offer(carrier, leg, self._replay.timing))
            for carrier in self._carriers[row.site, goods.place]
            if _is_open(carrier, goods.load, self._booked)
            for leg in carrier.legs
            if (leg.origin, leg.destination) == (row.site, goods.place)
            and carrier.latest - leg.lead > (row.departs or 0.0) + self._replay.timing.drift
        ]
        return sorted(choices, key=_rank)

    def _choice(self, goods: Goods, offer: Offer) -> _Choice:
        carrier, leg, booking = offer.carrier, offer.leg, self._bookings.get(goods.planned.job)
        departs, saved = carrier.earliest - leg.lead, booking.leg.unit_cost if booking else 0.0
        return _Choice(
            offer=offer,
            transit=self._transits.of(goods, carrier.name, departs, departs + offer.transit),
            room=carrier.capacity - self._booked.get(carrier.name, 0.0),
            job_cost=(0.0 if carrier.shared else leg.cost) + (leg.unit_cost - saved) * goods.load,
            vehicle_cost=0.0 if carrier.name in self._booked else carrier.cost,
        )


def _is_open(carrier: Carrier, load: float, booked: Mapping[str | None, float]) -> bool:
    is_spare = carrier.name not in booked and carrier.follows is None and carrier.min_load <= load
    return load <= carrier.capacity and (carrier.timetabled or not carrier.shared or is_spare)


def _rank(choice: _Choice) -> tuple[float, float]:
    carrier = choice.offer.carrier
    if carrier.timetabled:
        return carrier.latest - choice.offer.leg.lead, choice.offer.transit
    return math.inf, choice.job_cost + choice.vehicle_cost
