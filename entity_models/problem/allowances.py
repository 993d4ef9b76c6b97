"""Turns uncertain transits into margins and surcharges, so that solvers plan with fixed numbers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from ..domain.distributions import Distribution, parse_distribution
from ..domain.scenario import Scenario
from ..domain.transport import Courier, Tour
from .model import Allowance, Due
from .risk_costs import Target, expected_cost, quantile_cost
from .services import Connection

DEFAULT_BETA = 0.9
_AIMS = (0.01, *(step / 50 for step in range(1, 50)), 0.99)
_Lane = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Attitude:
    """How a job weighs risk: by the expected cost, or else by the `beta` quantile."""

    beta: float | None
    expected: bool

    def cost(self, transit: Distribution, target: Target) -> float:
        if self.expected or self.beta is None:
            return expected_cost(transit, target)
        return quantile_cost(transit, target, self.beta)

    def margin(self, transit: Distribution) -> float:
        """How long after the mean arrival a date must lie to be kept with chance `beta`."""
        return 0.0 if self.beta is None else max(0.0, transit.quantile(self.beta) - transit.mean)


class _Offer(NamedTuple):
    """An uncertain transport. Only a timetabled one has a mean time at which it `arrives`."""

    name: str
    transit: Distribution
    arrives: float | None = None


def attitude(scenario: Scenario, beta: float | None) -> Attitude | None:
    """None if a job with this `beta` of its own is planned on the mean."""
    beta = beta or scenario.beta
    if scenario.risk == "mean" or (scenario.risk is None and beta is None):
        return None
    if scenario.risk == "expected":
        return Attitude(beta, expected=True)
    return Attitude(beta or DEFAULT_BETA, expected=False)


class Allowances:
    """Jobs that are alike share one table of allowances."""

    def __init__(self, scenario: Scenario, connections: Mapping[str, list[Connection]]) -> None:
        self._offers: dict[_Lane, list[_Offer]] = defaultdict(list)
        named: list[tuple[str, Tour | Courier]] = [(row.tour, row) for row in scenario.tours]
        named += [(row.courier, row) for row in scenario.couriers]
        for name, row in named:
            if row.lead_time is not None:
                self._offers[row.origin, row.to].append(_Offer(name, parse_distribution(row.lead_time)))
        for name, usable in connections.items():
            for way in usable:
                if way.row.lead_time is not None:
                    offer = _Offer(name, parse_distribution(way.row.lead_time), way.arrives)
                    self._offers[way.origin, way.destination].append(offer)
        self._known: dict[object, dict[str, Allowance]] = {}

    def __bool__(self) -> bool:
        return bool(self._offers)

    def of(self, lanes: Iterable[_Lane], risk: Attitude, due: Due | None) -> Mapping[str, Allowance]:
        """`due` is a customer's. A component gets only the margin that makes its promised date safe."""
        key = tuple(lanes), risk, due
        if key not in self._known:
            offers = [offer for lane in key[0] for offer in self._offers.get(lane, ())]
            found = [(offer.name, _allowance(offer, risk, due)) for offer in offers]
            # Where one vehicle offers several legs, the most cautious allowance is written last and stays.
            found.sort(key=lambda entry: (entry[1].margin, entry[1].surcharge))
            self._known[key] = dict(found)
        return self._known[key]


def _allowance(offer: _Offer, risk: Attitude, due: Due | None) -> Allowance:
    if due is None:
        return Allowance(risk.margin(offer.transit))
    target = Target(due.early_before, due.due, due.early_rate, due.late_rate, due.early_fee, due.late_fee)
    least = risk.margin(offer.transit) if math.isfinite(due.deadline) else None
    if offer.arrives is None:
        return _free_departure(offer.transit, target.shifted(-due.due), risk, least)
    return _priced(offer.transit, target.shifted(offer.transit.mean - offer.arrives), risk, least or 0.0)


def _priced(transit: Distribution, target: Target, risk: Attitude, margin: float) -> Allowance:
    """The surcharge lifts the cost that a solver sees, margin included, to exactly the risk cost."""
    return Allowance(margin, risk.cost(transit, target) - target.cost(transit.mean + margin))


@lru_cache(maxsize=4096)
def _free_departure(transit: Distribution, target: Target, risk: Attitude, least: float | None) -> Allowance:
    """Aims at the departure with the lowest risk cost, where the surcharge is exact. `target` is due at 0."""
    margins = {transit.quantile(aim) - transit.mean for aim in (*_AIMS, risk.beta or 0.5)} | {0.0}
    if least is not None:
        margins = {max(margin, least) for margin in margins}
    options = [_priced(transit, target.shifted(transit.mean + margin), risk, margin) for margin in margins]
    return min(options, key=lambda option: (round(option.surcharge, 6), abs(option.margin), option.margin))
