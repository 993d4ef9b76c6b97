"""Tours, services and couriers taking the goods that are booked on them, as far as they still can."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..domain.plan import PlannedJob
from ..problem.model import Carrier, Leg, Problem
from .machines import ROUNDING, next_opening, not_before


class Carriers:
    """Each method takes jobs with their real finish and planned trip, and returns those that do leave."""

    def __init__(self, problem: Problem, destinations: Mapping[str, str]) -> None:
        self._problem, self._destinations = problem, destinations
        self._carriers: dict[str | None, list[Carrier]] = defaultdict(list)
        for carrier in sorted(problem.carriers, key=lambda carrier: carrier.earliest):
            self._carriers[carrier.name].append(carrier)
        self._aboard: dict[str, float] = defaultdict(float)
        self._arrivals: dict[str, float] = {}

    def inbound(self, tour: str) -> str | None:
        """The tour that must still bring this one's truck."""
        return next((carrier.follows for carrier in self._carriers[tour]), None)

    def by_tour(self, tour: str, cargo: Sequence[PlannedJob]) -> list[PlannedJob]:
        """A tour waits for late goods, unless the others would spoil."""
        aboard = self._fitting(cargo, min((c.capacity for c in self._carriers[tour]), default=-math.inf))
        while sent := self._driven(tour, aboard):
            batch = max(map(_finish, sent))
            if not (stale := {row.job for row in sent if self._spoils(row, batch)}):
                self._arrivals[tour] = sent[0].arrives or 0.0
                break
            last = max(aboard, key=_finish)
            behind = {last.job} if _finish(last) > (last.departs or 0.0) + ROUNDING else stale
            aboard = [row for row in aboard if row.job not in behind]
        return sent

    def by_courier(self, row: PlannedJob) -> list[PlannedJob]:
        for carrier, leg in self._offers(row):
            departs = not_before(row.departs or 0.0, max(_finish(row), carrier.earliest))
            sent = _sent(row, departs, departs + leg.transit)
            if self._fitting([row], carrier.capacity) and not self._spoils(sent, _finish(row)):
                return [sent]
        return []

    def by_service(self, row: PlannedJob, batch: float) -> list[PlannedJob]:
        """A service waits for nobody. `batch` is the last finish among its cargo."""
        for carrier, leg in self._offers(row):
            sent = _sent(row, carrier.earliest - leg.lead, carrier.earliest + leg.transit)
            in_time = max(_finish(row), self._problem.now) <= carrier.earliest - leg.lead + ROUNDING
            room = carrier.capacity - self._aboard[carrier.name]
            if in_time and self._fitting([row], room) and not self._spoils(sent, batch):
                self._aboard[carrier.name] += self._problem.tasks[row.job].load
                return [sent]
        return []

    def _offers(self, row: PlannedJob) -> list[tuple[Carrier, Leg]]:
        """The legs on the job's lane, those most like its planned trip first."""
        lane, planned = (row.site, self._destinations[row.job]), (row.arrives or 0.0) - (row.departs or 0.0)
        offers = [
            (carrier, leg)
            for carrier in self._carriers[row.via]
            for leg in carrier.legs
            if (leg.origin, leg.destination) == lane
        ]
        return sorted(offers, key=lambda offer: abs(offer[1].lead + offer[1].transit - planned))

    def _fitting(self, cargo: Sequence[PlannedJob], room: float) -> list[PlannedJob]:
        fitting = []
        for row in cargo:
            if (load := self._problem.tasks[row.job].load) <= room + ROUNDING:
                fitting.append(row)
                room -= load
        return fitting

    def _driven(self, tour: str, cargo: Sequence[PlannedJob]) -> list[PlannedJob]:
        load = sum(self._problem.tasks[row.job].load for row in cargo)
        for carrier in self._carriers[tour] if cargo else ():
            truck = self._arrivals.get(carrier.follows, math.inf) if carrier.follows else 0.0
            if load < carrier.min_load - ROUNDING or math.isinf(max(truck, carrier.earliest)):
                break
            ready = max(carrier.earliest, truck + carrier.gap, *map(_finish, cargo))
            departs = not_before(cargo[0].departs or 0.0, ready)
            departs = next_opening(departs, carrier.closed, self._problem.time_step)
            if departs <= carrier.latest + ROUNDING:
                return [_sent(row, departs, departs + carrier.legs[0].transit) for row in cargo]
        return []

    def _spoils(self, row: PlannedJob, batch: float) -> bool:
        task = self._problem.tasks[row.job]
        return (row.arrives or 0.0) - (
            batch if task.batch_life else _finish(row)
        ) > task.shelf_life + ROUNDING


def _finish(row: PlannedJob) -> float:
    assert row.finish is not None
    return row.finish


def _sent(row: PlannedJob, departs: float, arrives: float) -> PlannedJob:
    return replace(row, departs=round(departs, 9), arrives=round(arrives, 9))
