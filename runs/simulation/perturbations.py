"""Draws the events and the new orders of a scenario's random processes.

Each process has a stream of its own and looks only at the tables, never at a plan. So every policy meets the
same perturbations under the same seed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import TypeVar

from ...entity_models.domain.demand import Order
from ...entity_models.domain.distributions import parse_distribution
from ...entity_models.domain.events import Event, Perturbation
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.timetables import run_count, run_name
from ...entity_models.domain.transport import Service
from ...errors import InputError, quoted

MOST_DRAWS = 100_000
_Choice = TypeVar("_Choice")
_Cells = dict[str, str | float]


@dataclass(frozen=True, slots=True)
class Drawn:
    orders: tuple[Order, ...] = ()
    events: tuple[Event, ...] = ()


@dataclass(frozen=True, slots=True)
class _Draw:
    """One occurrence. `pick` and `side` are uniform, and choose its target and its direction."""

    at: float
    duration: float
    pick: float
    side: float

    def among(self, choices: Sequence[_Choice]) -> _Choice:
        return choices[int(self.pick * len(choices))]


def draw_perturbations(scenario: Scenario, seed: int) -> Drawn:
    """A process without an `end` runs to the last due date."""
    streams = [row for row in scenario.perturbations if row.event == "new_order"]
    orders = tuple(order for row in streams for order in _new_orders(scenario, row, seed))
    targets = _Targets(scenario, (*scenario.orders, *orders))
    draws = [
        (draw, row)
        for row in scenario.perturbations
        if row.event != "new_order"
        for draw in _draws(scenario, row, seed, targets.orders)
    ]
    events = (targets.event(row, draw) for draw, row in sorted(draws, key=lambda pair: pair[0].at))
    return Drawn(orders, tuple(event for event in events if event is not None))


def _draws(scenario: Scenario, row: Perturbation, seed: int, orders: Sequence[Order]) -> Iterator[_Draw]:
    stream = Random(repr((seed, "process", row.process)))
    between, duration = parse_distribution(row.between), parse_distribution(row.duration or "0")
    end = max((order.due for order in orders), default=0.0) if row.end is None else row.end
    time = max(row.start, scenario.now)
    for number in count(1) if scenario.intensity else ():
        time += between.quantile(stream.random()) / scenario.intensity
        if time > end:
            return
        if number > MOST_DRAWS:
            raise InputError(
                f"perturbations, between: the process {quoted(row.process)} happens more than {MOST_DRAWS:,} "
                f"times with {quoted(row.between)}. Give it more time between, or an earlier end."
            )
        draw = _Draw(
            round(time, 6), round(duration.quantile(stream.random()), 6), stream.random(), stream.random()
        )
        yield draw
        if row.event == "breakdown" and row.machine is not None:
            time += draw.duration  # A machine cannot fail while it is being repaired.


def _new_orders(scenario: Scenario, row: Perturbation, seed: int) -> Iterator[Order]:
    models = [order for order in scenario.orders if row.order in (None, order.order)]
    taken = {order.order for order in scenario.orders}
    names = (name for number in count(1) if (name := f"{row.process[:180]}-{number}") not in taken)
    for draw in _draws(scenario, row, seed, scenario.orders) if models else ():
        model = draw.among(models)
        notice = model.due - model.placed if row.duration is None else draw.duration
        yield _shifted(model, next(names), draw.at, draw.at + notice)


def _shifted(model: Order, name: str, placed: float, due: float) -> Order:
    dates = {"early_before": model.early_before, "deadline": model.deadline, "opens": model.opens}
    moved = {column: round(due + date - model.due, 6) for column, date in dates.items() if date is not None}
    release = round(placed + max(0.0, model.release - model.placed), 6)
    own = {"order": name, "placed": placed, "release": release, "due": round(due, 6)}
    return model.model_copy(update=own | moved)


class _Targets:
    """Fills in what a process leaves blank. Events must be asked for in order of time."""

    def __init__(self, scenario: Scenario, orders: Sequence[Order]) -> None:
        self._scenario, self.orders = scenario, orders
        self._machines = list(dict.fromkeys((row.site, row.machine) for row in scenario.operations))
        self._dues = {order.order: order.due for order in orders}

    def event(self, row: Perturbation, draw: _Draw) -> Event | None:
        """None if there is nothing to hit at that time."""
        if row.event in ("breakdown", "slowdown"):
            cells = self._machine(row, draw)
        elif row.event == "road_closed":
            cells = self._road(row, draw)
        elif row.event in ("delay", "cancellation"):
            cells = self._transport(row, draw)
        else:
            cells = self._order(row, draw)
        if not cells:
            return None
        if row.event in ("breakdown", "slowdown", "road_closed", "delay"):
            cells["duration"] = draw.duration
        if row.factor is not None:
            cells["factor"] = row.factor
        return Event.model_validate({"at": draw.at, "event": row.event, **cells})

    def _machine(self, row: Perturbation, draw: _Draw) -> _Cells:
        machines = [(s, m) for s, m in self._machines if row.site in (None, s) and row.machine in (None, m)]
        return dict(zip(("site", "machine"), draw.among(machines), strict=True)) if machines else {}

    def _road(self, row: Perturbation, draw: _Draw) -> _Cells:
        named = {row.origin, row.to} - {None}
        roads = [(road.origin, road.to) for road in self._scenario.roads if named <= {road.origin, road.to}]
        return dict(zip(("from", "to"), draw.among(roads), strict=True)) if roads else {}

    def _order(self, row: Perturbation, draw: _Draw) -> _Cells:
        names = [
            order.order
            for order in self.orders
            if row.order in (None, order.order) and order.placed <= draw.at < self._dues[order.order]
        ]
        if not names:
            return {}
        name = draw.among(names)
        if row.event == "order_cancelled":
            self._dues[name] = -math.inf
            return {"order": name}
        moved = self._dues[name] + (draw.duration if draw.side < 0.5 else -draw.duration)
        self._dues[name] = round(max(draw.at, moved), 6)
        return {"order": name, "due": self._dues[name]}

    def _transport(self, row: Perturbation, draw: _Draw) -> _Cells:
        if row.transport is not None:
            rows = [service for service in self._scenario.timetable if service.service == row.transport]
            return {
                "transport": (_current_run(rows[0], draw.at, self._scenario) if rows else None)
                or row.transport
            }
        names = list(dict.fromkeys(self._vehicles(draw.at, standing_offers=row.event == "delay")))
        return {"transport": draw.among(names)} if names else {}

    def _vehicles(self, at: float, standing_offers: bool) -> Iterator[str]:
        """What may be running at that time: on each lane the tours and the runs that are nearest to it."""
        scenario = self._scenario
        lanes: dict[tuple[str, str], list[tuple[float, str]]] = {}
        for tour in scenario.tours:
            since = at if isinstance(tour.available, str) else tour.available
            lanes.setdefault((tour.origin, tour.to), []).append((since, tour.tour))
        for service in scenario.timetable:
            if run := _current_run(service, at, scenario):
                lanes.setdefault((service.origin, service.to), []).append((service.departs, run))
        for vehicles in lanes.values():
            last = max((since for since, _ in vehicles if since <= at), default=None)
            coming = min((since for since, _ in vehicles if since > at), default=None)
            yield from (name for since, name in vehicles if since in (last, coming))
        if standing_offers:
            yield from (row.courier for row in scenario.couriers)
            yield from (row.fleet for row in scenario.fleets)


def _current_run(row: Service, at: float, scenario: Scenario) -> str | None:
    """The first run that has not arrived by then."""
    if at <= row.arrives:
        return row.service
    number = math.inf if row.every is None else math.ceil((at - row.arrives) / row.every) + 1
    return run_name(row.service, int(number)) if number <= run_count(row, scenario) else None
