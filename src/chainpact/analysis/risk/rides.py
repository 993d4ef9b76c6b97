"""A job's trip in each sample, and the next one if it misses its service."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...entity_models.domain.distributions import Distribution
from .sampling import SLACK, Batch, Samples
from .steps import Action


@dataclass(frozen=True, slots=True)
class Ride:
    """A transport that goods take if they are ready by `latest`. The costs are on top of the plan's."""

    vehicle: Hashable
    earliest: float
    latest: float
    transit: float
    lead_time: Distribution | None
    job_cost: float = 0.0
    vehicle_cost: float = 0.0
    under_way: float = -1.0

    def arrival(self, departs: Samples, batch: Batch) -> Samples:
        if self.lead_time is None:
            return departs + self.transit
        drawn = batch.transit(self.vehicle, self.lead_time, self.under_way)
        return departs + (self.transit - self.lead_time.mean) + drawn


def catching(rides: list[Ride], holding: float) -> Action:
    """Goods take the first ride that they are ready for. With none left, they never arrive."""

    def arrival(ready: Samples, batch: Batch) -> Samples:
        arrives = np.full(batch.size, np.nan)
        waiting = ~np.isnan(ready)
        for ride in rides:
            if np.any(caught := waiting & (ready <= ride.latest + SLACK)):
                departs = np.maximum(ready, ride.earliest)
                np.copyto(arrives, ride.arrival(departs, batch), where=caught)
                if ride is not rides[0]:
                    extra = ride.job_cost + holding * (departs - rides[0].earliest)
                    batch.cost += np.where(caught, extra, 0.0)
                    batch.pay_once(ride.vehicle, ride.vehicle_cost, caught)
                if not np.any(waiting := waiting & ~caught):
                    break
        return arrives

    return arrival
