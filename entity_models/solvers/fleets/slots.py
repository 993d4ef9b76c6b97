"""One possible trip of one vehicle in the MIP: its cargo, the hops that it drives, and its times."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, permutations, product

import numpy as np
from pyomo.core import value

from ...domain.calendars import Interval, finish_of
from ...domain.plan import Route
from ...problem.driving import drive, unless_home
from ...problem.fleets import Network, RoutedFleet, Vehicle
from ..mip.algebra import Expression, Time, picked, total, weighted
from ..mip.model import Job, Model
from ..mip.transport import batch_finish
from .relaxation import networks_of

_BEFORE_ALL, _AFTER_ALL = (-math.inf, -math.inf), (math.inf, math.inf)


@dataclass(frozen=True, slots=True, eq=False)
class Ride:
    """A job may go by this fleet from `origin` to `place`, and has then paid the `fare`."""

    job: Job
    origin: str
    place: str
    taken: Expression
    fare: float


@dataclass(frozen=True, slots=True, eq=False)
class _Hop:
    origin: str
    to: str
    network: Network
    time: float
    distance: float
    toll: float
    driven: Expression


def longest_hop(fleet: RoutedFleet) -> float:
    times = (network.time for network in networks_of(fleet))
    return max(float(time[np.isfinite(time)].max()) for time in times) / fleet.speed


def _any(hops: Iterable[_Hop]) -> Expression:
    return total(hop.driven for hop in hops)


class Slot:
    """Writes its own variables and rules into the model. `cost` is for the caller to pay."""

    def __init__(self, model: Model, fleet: RoutedFleet, vehicle: Vehicle, rides: Sequence[Ride]) -> None:
        self._model, self.fleet, self.vehicle = model, fleet, vehicle
        self.used = model.binary()
        self.aboard = {ride: model.binary() for ride in rides}
        last = max(ride.job.arrives.high for ride in rides)
        self.departs = model.time(vehicle.free, max(ride.job.departs.high for ride in rides))
        self.returns = model.time(
            vehicle.free, finish_of(last, fleet.stop_time + longest_hop(fleet), fleet.pauses)
        )
        self._arrives = {
            place: model.time(vehicle.free, last) for place in dict.fromkeys(r.place for r in rides)
        }
        self._windows = {
            window: model.binary() for window in fleet.windows if window.start <= self.departs.high
        }
        self._first = list(self._hops(product(fleet.depots, self._arrives)))
        self._middle = list(self._hops(permutations(self._arrives, 2)))
        self._last = list(self._hops(product(self._arrives, fleet.depots)))
        self._hops_form_a_path()
        self._hops_take_time()
        self._within_one_window()
        self._leaves_an_open_dock()
        self._cargo_fits()
        self._cargo_keeps_time()
        self._batch_stays_fresh()
        driven = (*self._first, *self._middle, *self._last)
        self.cost = (
            weighted((hop.distance * fleet.distance_cost, hop.driven) for hop in driven) + self._tolls()
        )

    def starts_at(self, depot: str) -> Expression:
        return _any(hop for hop in self._first if hop.origin == depot)

    def ends_at(self, depot: str) -> Expression:
        return _any(hop for hop in self._last if hop.to == depot)

    def route(self) -> Route:
        """The trip in the solved model."""
        first, last = (next(hop for hop in hops if hop.driven.value) for hops in (self._first, self._last))
        onward = {hop.origin: hop.to for hop in self._middle if hop.driven.value}
        stops = [first.to]
        while stops[-1] in onward:
            stops.append(onward[stops[-1]])
        jobs = [
            r.job.task.id for stop in stops for r, on in self.aboard.items() if r.place == stop and on.value
        ]
        departs = float(value(self.departs.expr))
        ends = unless_home(self.fleet, first.origin), unless_home(self.fleet, last.to)
        route = Route(
            self.fleet.name, self.vehicle.number, departs, tuple(stops), departs, tuple(jobs), *ends
        )
        waits = {stop: float(value(self._arrives[stop].expr)) - departs for stop in stops}
        driven = drive(self.fleet, first.network, route, waits, self._model.problem)
        return replace(route, returns=departs + driven.duration)

    def _hops(self, pairs: Iterable[tuple[str, str]]) -> Iterator[_Hop]:
        for (origin, to), network in product(
            pairs, dict.fromkeys(window.network for window in self._windows)
        ):
            cell = network.places[origin], network.places[to]
            time, distance, toll = (
                float(table[cell]) for table in (network.time, network.distance, network.toll)
            )
            if time < math.inf:
                yield _Hop(origin, to, network, time / self.fleet.speed, distance, toll, self._model.binary())

    def _calls_at(self, place: str) -> Expression:
        return _any(hop for hop in (*self._first, *self._middle) if hop.to == place)

    def _hops_form_a_path(self) -> None:
        model, hops = self._model, (*self._first, *self._middle, *self._last)
        model.require(_any(self._first) == self.used)
        for place in self._arrives:
            calls, cargo = (
                self._calls_at(place),
                [on for ride, on in self.aboard.items() if ride.place == place],
            )
            model.require(calls == _any(hop for hop in (*self._middle, *self._last) if hop.origin == place))
            model.require(calls <= total(cargo))
            model.require(calls <= self.used)
            for on in cargo:
                model.require(on <= calls)
        networks = dict.fromkeys(window.network for window in self._windows)
        for hop in hops if len(networks) > 1 else ():
            model.require(
                hop.driven <= total(on for w, on in self._windows.items() if w.network is hop.network)
            )
        # Times rule out every loop that misses the depot, except one that takes no time.
        rank: dict[str, Time] = defaultdict(lambda: model.amount(0, len(self._arrives)))
        for hop in self._middle:
            if hop.time + self.fleet.stop_time < 1e-3 * model.tolerance.hour:
                model.not_before(rank[hop.to], rank[hop.origin] + 1, unless=1 - hop.driven)

    def _hops_take_time(self) -> None:
        model, stop = self._model, self.fleet.stop_time
        departs, returns = self._working_time(self.departs), self._working_time(self.returns)
        arrives = {place: self._working_time(moment) for place, moment in self._arrives.items()}
        for hop in self._first:
            model.not_before(arrives[hop.to], departs + hop.time, unless=1 - hop.driven)
        for hop in self._middle:
            model.not_before(arrives[hop.to], arrives[hop.origin] + stop + hop.time, unless=1 - hop.driven)
        for hop in self._last:
            model.not_before(returns, arrives[hop.origin] + stop + hop.time, unless=1 - hop.driven)
        driving = weighted((hop.time, hop.driven) for hop in self._first)
        driving += weighted((hop.time + stop, hop.driven) for hop in (*self._middle, *self._last))
        model.require(self.returns.expr >= self.departs.expr + driving)
        if self.fleet.max_route_time < math.inf:
            model.not_before(self.departs + self.fleet.max_route_time, self.returns)

    def _within_one_window(self) -> None:
        model = self._model
        model.require(total(self._windows.values()) == self.used)
        for window, chosen in self._windows.items():
            model.not_before(self.departs, window.start, unless=1 - chosen)
            if window.end < math.inf:
                model.not_before(window.end - model.tolerance.edge, self.departs, unless=1 - chosen)
            if window.closes < math.inf:
                model.not_before(window.closes, self.returns, unless=1 - chosen)
        if step := model.problem.time_step:
            model.same(self.departs, model.multiple(step, self.departs), unless=1 - self.used)

    def _leaves_an_open_dock(self) -> None:
        problem = self._model.problem
        for depot in self.fleet.depots:
            if closed := problem.docks.get(depot):
                early = [(start - problem.tolerance.edge, end) for start, end in closed]
                self._between(early, self.departs, self.starts_at(depot))

    def _working_time(self, moment: Time) -> Time:
        """The moment on a clock that stands still over the fleet's pauses. It lies inside none of them."""
        if not (pauses := self.fleet.pauses):
            return moment
        paused = [0.0, *accumulate(end - start for start, end in pauses)]
        gaps = self._between(pauses, moment, self.used)
        return (
            moment - picked((paused[number], chosen) for number, chosen in gaps.items()) if gaps else moment
        )

    def _between(
        self, closed: Sequence[Interval], moment: Time, applies: Expression
    ) -> dict[int, Expression]:
        """Puts the moment into a gap between the intervals. Returns the gaps' binaries by their number."""
        model, gaps = self._model, {}
        for number, ((_, opens), (closes, _)) in enumerate(pairwise([_BEFORE_ALL, *closed, _AFTER_ALL])):
            if opens <= moment.high and closes >= moment.low:
                gaps[number] = chosen = model.binary()
                model.not_before(moment, max(opens, moment.low), unless=1 - chosen)
                model.not_before(min(closes, moment.high), moment, unless=1 - chosen)
        model.require(total(gaps.values()) == applies)
        return gaps

    def _cargo_fits(self) -> None:
        model, fleet = self._model, self.fleet
        load = weighted((ride.job.task.load, on) for ride, on in self.aboard.items())
        if fleet.capacity < math.inf:
            model.require(load <= fleet.capacity * self.used)
        model.require(load >= fleet.min_load * self.used)
        for ride, on in self.aboard.items():
            kept_here = fleet.kept.get(ride.job.task.id, self.vehicle.number) == self.vehicle.number
            model.require(on <= (self.starts_at(ride.origin) if kept_here else 0))

    def _cargo_keeps_time(self) -> None:
        for ride, on in self.aboard.items():
            self._model.same(ride.job.departs, self.departs, unless=1 - on)
            self._model.same(ride.job.arrives, self._arrives[ride.place], unless=1 - on)

    def _batch_stays_fresh(self) -> None:
        jobs = dict.fromkeys(ride.job for ride in self.aboard)
        aboard = {job: total(on for ride, on in self.aboard.items() if ride.job is job) for job in jobs}
        if perishable := [job for job in jobs if job.task.batch_life and job.task.shelf_life < math.inf]:
            made = batch_finish(self._model, self.used, aboard)
            for job in perishable:
                self._model.not_before(made + job.task.shelf_life, job.arrives, unless=1 - aboard[job])

    def _tolls(self) -> Expression:
        """Each job pays for every hop up to its stop."""
        model, hops = self._model, (*self._first, *self._middle)
        most = len(self._arrives) * max((hop.toll for hop in hops), default=0.0)
        if not most:
            return 0
        paid = {place: model.amount(0.0, most) for place in self._arrives}
        for hop in self._first:
            model.not_before(paid[hop.to], hop.toll, unless=1 - hop.driven)
        for hop in self._middle:
            model.not_before(paid[hop.to], paid[hop.origin] + hop.toll, unless=1 - hop.driven)
        return sum(
            r.job.task.load * model.excess(paid[r.place], unless=1 - on).expr for r, on in self.aboard.items()
        )
