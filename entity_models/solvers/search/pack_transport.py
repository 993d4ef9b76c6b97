"""Numbers the carriers, lanes and legs of a problem for the kernel."""

from collections import defaultdict

from ...problem.model import Carrier, Leg, Problem
from ...problem.score import shared_fee
from ...problem.tours import able_to_run
from ..compiled.intervals import Intervals
from ..compiled.rows import Rows
from .kernel import given
from .kernel.given import NONE, ON_SITE

_COURIER, _SERVICE, _TOUR = range(3)


class PackedTransport:
    def __init__(self, problem: Problem, origin: float, intervals: Intervals) -> None:
        self.all, self._intervals = able_to_run(problem.carriers), intervals
        self.vehicles: dict[str | None, int] = {}
        for index, carrier in enumerate(self.all):
            self.vehicles.setdefault(carrier.name, index)
        self.lanes, self.legs = Rows(given.Lane), Rows(given.Leg)
        self.offers: list[tuple[Carrier, Leg]] = []
        self.lane_legs: list[range] = []
        self.quickest: list[float] = []
        self.legs_named: dict[tuple[int, str | None], list[int]] = defaultdict(list)
        self._lane_index: dict[tuple[str, str], int] = {}
        by_lane: dict[tuple[str, str], list[tuple[int, Leg]]] = defaultdict(list)
        for index, carrier in enumerate(self.all):
            for leg in carrier.legs:
                by_lane[leg.origin, leg.destination].append((index, leg))
        for ends, legs in by_lane.items():
            self._lane_index[ends] = self._add_lane(legs, intervals.add(problem.docks.get(ends[1], ())))
        self.carriers = self._carriers(origin)

    def lane(self, origin: str, destination: str) -> int:
        return ON_SITE if origin == destination else self._lane_index.get((origin, destination), NONE)

    def _add_lane(self, legs: list[tuple[int, Leg]], dock: tuple[int, int]) -> int:
        legs.sort(key=lambda offer: (_kind(self.all[offer[0]]), self.all[offer[0]].earliest))
        first, kinds = len(self.legs), [_kind(self.all[index]) for index, _ in legs]
        for index, leg in legs:
            carrier = self.all[index]
            cost = leg.cost + (0.0 if carrier.shared else carrier.cost)
            number = self.legs.add(
                index, leg.lead, leg.transit, cost, leg.unit_cost, *dock, shared_fee(carrier, leg), 0.0
            )
            self.legs_named[len(self.lanes), carrier.name].append(number)
            self.offers.append((carrier, leg))
        self.lane_legs.append(range(first, len(self.legs)))
        self.quickest.append(min(leg.lead + leg.transit for _, leg in legs))
        first_service = first + kinds.count(_COURIER)
        return self.lanes.add(first, first_service, first_service + kinds.count(_SERVICE), len(self.legs))

    def _carriers(self, origin: float) -> Rows:
        first_follower, next_follower = [NONE] * len(self.all), [NONE] * len(self.all)
        leaders = [self.vehicles.get(carrier.follows, NONE) for carrier in self.all]
        for index, leader in enumerate(leaders):
            if leader != NONE:
                next_follower[index], first_follower[leader] = first_follower[leader], index
        rows = Rows(given.Carrier)
        for index, c in enumerate(self.all):
            window = c.earliest - origin, c.latest - origin if c.shared else float("inf")
            costs = c.cost + c.departure_rate * origin if c.shared else 0.0, c.departure_rate
            lag = max((leg.transit for leg in c.legs), default=0.0)
            following = leaders[index], c.gap, lag, first_follower[index], next_follower[index]
            closed = self._intervals.add(c.closed)
            rows.add(
                self.vehicles[c.name], c.shared, *window, c.capacity, c.min_load, *costs, *closed, *following
            )
        return rows


def _kind(carrier: Carrier) -> int:
    if not carrier.shared:
        return _COURIER
    return _SERVICE if carrier.timetabled else _TOUR
