"""Tours, services, couriers and fleets."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from ....entity_models.domain.distributions import parse_distribution
from ....entity_models.domain.scenario import Settings
from ....entity_models.domain.timetables import is_endless, mean_transit, run_count, run_departure
from ....entity_models.domain.tolerance import LOAD_SLACK
from ....entity_models.domain.transport import Courier, Fleet, Service, Tour
from ..inspection import Inspection
from .goods import Goods
from .reasons import Findings, Reason, Time

Vehicle = Tour | Service | Courier | Fleet


class _Cargo(NamedTuple):
    """At best, of all that may travel one way."""

    lightest: float
    lightest_piece: float
    load: float
    ready: float
    shelf_life: float


class Transport:
    """`running` has the rows that a plan may use."""

    def __init__(self, inspection: Inspection, goods: Goods) -> None:
        scenario = inspection.scenario
        self._inspection, self._scenario, self._goods = inspection, scenario, goods
        self._sizes = {row.product: row.size for row in scenario.products}
        self._shelf_lives = {r.product: r.shelf_life for r in scenario.products if r.shelf_life is not None}
        self._courier_lanes = {(row.origin, row.to) for row in scenario.couriers}
        self._stated = {self._base(row.via) for row in scenario.progress if row.via}
        self._hit = {(self._base(row.transport), row.event) for row in scenario.events if row.transport}
        self._delayed_at_random = any(row.event == "delay" for row in scenario.perturbations)
        self._direct_cargo, self._rail_cargo = cache(self._cargo_between), cache(self._cargo_by_terminals)
        self._beyond = cache(self._wanted_beyond)
        self._at_terminals: dict[str, dict[str, float]] = {row.origin: {} for row in scenario.timetable}
        self._nearest = dict.fromkeys(self._at_terminals, math.inf)
        self._bring_to_terminals()
        by_cut_off = sorted(
            (_last_departure(r, scenario) - r.loading, r.origin, r.to) for r in scenario.timetable
        )
        self._last_cut_offs = {(origin, to): time for time, origin, to in by_cut_off}
        self._rows: dict[str, list[tuple[Vehicle, Reason | None]]] = defaultdict(list)
        for name, row, reason in self._judged():
            self._rows[name].append((row, None if name in self._stated else reason))
        self._stop_stranded_tours()
        self.running = [row for rows in self._rows.values() for row, reason in rows if reason is None]
        self._running_names = {name for name, rows in self._rows.items() if not all(why for _, why in rows)}

    def idle(self, name: str) -> Reason | None:
        return None if self._base(name) in self._running_names else Reason("{} can never be used.", name)

    def findings(self) -> Findings:
        for rows in self._rows.values():
            for row, reason in rows:
                yield row, reason
                yield from ((row, ignored) for ignored in self._ignored_cells(row))

    def _base(self, name: str) -> str:
        return name if name in self._inspection.transports else self._inspection.timetable.identify(name)[0]

    def _judged(self) -> Iterator[tuple[str, Vehicle, Reason | None]]:
        scenario = self._scenario
        yield from ((row.tour, row, self._direct(row.tour, row)) for row in scenario.tours)
        yield from ((row.courier, row, self._direct(row.courier, row)) for row in scenario.couriers)
        yield from ((row.service, row, self._service(row)) for row in scenario.timetable)
        yield from ((row.fleet, row, self._fleet(row)) for row in scenario.fleets)

    def _direct(self, name: str, row: Tour | Courier) -> Reason | None:
        if row.origin == row.to:
            return Reason("it ends where it begins, and goods that stay on site need no transport.")
        if (cargo := self._direct_cargo(row.origin, row.to)) is None:
            return _no_lane(row)
        too_slow = self._spoils(cargo, self._inspection.carriers.transit(row))
        return too_slow or (self._misfit(name, cargo, row) if isinstance(row, Tour) else None)

    def _service(self, row: Service) -> Reason | None:
        last, is_delayed = (
            _last_departure(row, self._inspection.scenario),
            (row.service, "delay") in self._hit,
        )
        if last < self._scenario.now - self._inspection.slack and not is_delayed:
            wording = "{} leaves for the last time at {}, before the plan begins at {}."
            return Reason(wording, row.service, Time(last), Time(self._scenario.now))
        if (cargo := self._rail_cargo(row.origin, row.to)) is None:
            return _no_lane(row)
        if self._leaves_too_soon(row, cargo) and not is_delayed and not self._delayed_at_random:
            wording = "{} leaves for the last time at {}, and no goods can be aboard before {}."
            return Reason(wording, row.service, Time(last), Time(cargo.ready + row.loading))
        time = row.loading + mean_transit(row) + row.unloading
        return self._spoils(cargo, time) or self._misfit(row.service, cargo, row)

    def _leaves_too_soon(self, row: Service, cargo: _Cargo) -> bool:
        """A timetable may well begin before the first goods are made, as long as it goes on after that."""
        there = self._scenario.now + self._nearest[row.origin]
        cut_off, last_cut_off = (
            _last_departure(row, self._inspection.scenario) - row.loading,
            self._last_cut_offs[row.origin, row.to],
        )
        return cut_off < there - self._inspection.slack or last_cut_off < cargo.ready - self._inspection.slack

    def _fleet(self, row: Fleet) -> Reason | None:
        if row.vehicles == 0 or row.trips == 0:
            return Reason(
                "{} has no vehicle that may make a trip. Raise vehicles and trips above 0.", row.fleet
            )
        carriers, goods = self._inspection.carriers, self._goods
        loads = [(site, product) for site in carriers.depots(row) for product in goods.ready[site]]
        lanes = ((site, place) for site, product in loads for place in goods.destinations[product])
        if not any(site != place and carriers.by_fleet(row, site, place) for site, place in lanes):
            return Reason(
                "no order needs goods to go from {} to a place that {} can reach.", row.site, row.fleet
            )
        cargo = self._cargo({product: 0.0 for _, product in loads})
        return cargo and self._misfit(row.fleet, cargo, row)

    def _spoils(self, cargo: _Cargo, time: float) -> Reason | None:
        if time <= cargo.shelf_life + self._inspection.slack:
            return None
        return Reason("it takes {}, and no goods on its way keep longer than {}.", time, cargo.shelf_life)

    def _misfit(self, name: str, cargo: _Cargo, row: Tour | Service | Fleet) -> Reason | None:
        capacity = (
            math.inf if row.capacity is None or (name, "capacity_change") in self._hit else row.capacity
        )
        min_load = 0.0 if isinstance(row, Service) else row.min_load
        if capacity < cargo.lightest_piece - LOAD_SLACK:
            wording = "{} takes {}, and one unit of the lightest goods on its way is a load of {}."
            return Reason(wording, name, capacity, cargo.lightest_piece)
        has_courier = not isinstance(row, Fleet) and (row.origin, row.to) in self._courier_lanes
        if capacity < cargo.lightest - LOAD_SLACK and has_courier and not self._goods.hubs:
            wording = "{} takes {}, and the lightest job on its way is a load of {}. Set split in products."
            return Reason(wording, name, capacity, cargo.lightest)
        if min_load > cargo.load + LOAD_SLACK:
            wording = "{} needs a load of {}, and all goods on its way come to {}. Lower its min_load."
            return Reason(wording, name, min_load, cargo.load)
        return None

    def _stop_stranded_tours(self) -> None:
        waiting: dict[str, list[Tour]] = defaultdict(list)
        for tour in self._scenario.tours:
            if isinstance(tour.available, str) and tour.tour not in self._stated:
                waiting[tour.available].append(tour)
        idle = [name for name in waiting if self._rows[name][0][1]]
        while idle:
            for tour in waiting.pop(inbound := idle.pop(), ()):
                reason = Reason("it waits for {}, which never runs. Give available a time.", inbound)
                self._rows[tour.tour] = [(tour, self._rows[tour.tour][0][1] or reason)]
                idle.append(tour.tour)

    def _ignored_cells(self, row: Vehicle) -> Iterator[Reason]:
        if isinstance(row, Tour | Courier) and row.transit and row.lead_time:
            mean = parse_distribution(row.lead_time).mean
            if not math.isclose(mean, row.transit, rel_tol=0.01):
                yield Reason("lead_time takes its place, with a mean of {}.", mean, column="transit")
        elif isinstance(row, Service) and row.every and run_count(row, self._inspection.scenario) == 1:
            yield Reason("until comes before the first repeat. Give a later one.", column="every")
        elif isinstance(row, Fleet):
            if row.leave_together and row.vehicles == 1:
                yield Reason("{} has only one vehicle.", row.fleet, column="leave_together")
            if row.returns_to == "any" and len(self._inspection.carriers.depots(row)) == 1:
                wording = "the entity of {} has no other site. Give its sites one entity."
                yield Reason(wording, row.site, column="returns_to")

    def _cargo_between(self, site: str, place: str) -> _Cargo | None:
        ready = self._goods.ready[site]
        return self._cargo({product: ready[product] for product in ready.keys() & self._goods.wanted[place]})

    def _cargo_by_terminals(self, terminal: str, stop: str) -> _Cargo | None:
        ready = self._at_terminals[terminal]
        return self._cargo({product: ready[product] for product in ready.keys() & self._beyond(stop)})

    def _bring_to_terminals(self) -> None:
        for site in self._inspection.sites if self._at_terminals else ():
            reach = self._inspection.roads.reach(site)
            for terminal in reach.keys() & self._at_terminals.keys():
                drive, there = reach[terminal].time, self._at_terminals[terminal]
                for product, time in self._goods.ready[site].items():
                    there[product] = min(time + drive, there.get(product, math.inf))
                    self._nearest[terminal] = min(drive, self._nearest[terminal])

    def _wanted_beyond(self, stop: str) -> set[str]:
        places = self._inspection.roads.reach(stop)
        return {product for place in places for product in self._goods.wanted.get(place, ())}

    def _cargo(self, ready: Mapping[str, float]) -> _Cargo | None:
        if not ready:
            return None
        loads = [(self._goods.demand[product], self._sizes.get(product, 1.0)) for product in ready]
        return _Cargo(
            lightest_piece=min(demand.piece * size for demand, size in loads),
            lightest=min(demand.smallest * size for demand, size in loads),
            load=sum(demand.total * size for demand, size in loads if size),
            ready=min(ready.values()),
            shelf_life=max(self._shelf_lives.get(product, math.inf) for product in ready),
        )


def _last_departure(row: Service, settings: Settings) -> float:
    return math.inf if is_endless(row) else run_departure(row, int(run_count(row, settings)), settings)


def _no_lane(row: Tour | Service | Courier) -> Reason:
    return Reason("no order needs goods to go from {} to {}.", row.origin, row.to)
