"""Random transits for many samples at once."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...entity_models.domain.distributions import Distribution, Exponential, Lognormal, Normal, Uniform
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.shipments import Shipments
from ...entity_models.replay.steps import LOAD_DRIFT, Goods
from ...entity_models.replay.times import NOWHERE, ZERO, Mask, Times


class Transit(NamedTuple):
    """The uncertain transit of a `vehicle`, which is known to take `longer_than` this."""

    vehicle: Hashable
    lead_time: Distribution
    longer_than: float = -1.0


class Transits:
    """A tour or a sailing is one vehicle for all its cargo and stops. A courier is one for each job."""

    def __init__(self, scenario: Scenario) -> None:
        self._shipments, self._now = Shipments(scenario), scenario.now
        self._couriers = {row.courier for row in scenario.couriers}
        self._stated = {row.job for row in scenario.progress if row.arrives is not None}

    def of(self, goods: Goods, via: str, departs: float, arrives: float) -> Transit | None:
        trip = self._shipments.trip(via, goods.planned.site, goods.place, departs, arrives)
        if trip is None or (lead_time := trip.lead_time) is None:
            return None
        return Transit((via, goods.planned.job) if via in self._couriers else via, lead_time)

    def booked(self, goods: Goods) -> Transit | None:
        row = goods.planned
        if row.via is None or row.arrives is None or row.arrives < self._now or row.job in self._stated:
            return None
        return self.of(goods, row.via, row.departs or 0.0, row.arrives)

    def under_way(self, goods: Goods, transit: Transit) -> tuple[Transit, float]:
        """The transit without the draws that `now` rules out, and when the vehicle arrives on average."""
        row = goods.planned
        trip = self._shipments.trip(row.via or "", row.site, goods.place, row.departs or 0.0, row.arrives)
        assert trip is not None
        # A vehicle that is due by now may be waiting at a dock.
        passed = self._now - (trip.reached - transit.lead_time.mean) if trip.reached >= self._now else -1.0
        return transit._replace(longer_than=passed), trip.reached


def quantiles(distribution: Distribution, chances: Times) -> Times:
    from scipy.special import ndtri

    values: Times
    if isinstance(distribution, Normal):
        values = np.maximum(0.0, distribution.mean + distribution.sd * ndtri(chances))
    elif isinstance(distribution, Lognormal):
        values = np.exp(distribution.mu + distribution.sigma * ndtri(chances))
    elif isinstance(distribution, Uniform):
        values = distribution.low + chances * (distribution.high - distribution.low)
    elif isinstance(distribution, Exponential):
        values = -distribution.mean * np.log1p(-chances)
    else:
        count = len(distribution.values)
        values = np.array(distribution.values)[np.minimum((chances * count).astype(np.intp), count - 1)]
    return values


class Batch:
    """Some samples of one plan, and their `cost` on top of the plan's. A vehicle has one draw in each."""

    def __init__(self, size: int, random: np.random.Generator) -> None:
        self.size, self._random = size, random
        self.cost: Times = np.zeros(size)
        self._chances: dict[Hashable, Times] = {}
        self._deviations: dict[Transit | None, Times] = {None: ZERO}
        self._boarded: dict[str, tuple[Times, Mask]] = {}

    def deviation(self, transit: Transit | None) -> Times:
        """How much longer than its mean the transit takes."""
        if transit is not None and transit not in self._deviations:
            vehicle, lead_time, longer_than = transit
            if vehicle not in self._chances:
                self._chances[vehicle] = self._random.random(self.size)
            passed = lead_time.cdf(longer_than)
            chances = np.minimum(passed + (1 - passed) * self._chances[vehicle], 1 - 1e-12)
            self._deviations[transit] = quantiles(lead_time, chances) - lead_time.mean
        return self._deviations[transit]

    def board(self, vehicle: str, wanted: Mask, load: float, room: float, cost: float) -> Mask:
        """Where a load that the plan has not booked gets aboard. The first one pays the vehicle's `cost`."""
        taken, paid = self._boarded.get(vehicle, (ZERO, NOWHERE))
        boards = wanted & (taken + load <= room + LOAD_DRIFT)
        self.cost += cost * (boards & ~paid)
        self._boarded[vehicle] = taken + load * boards, paid | boards
        return boards
