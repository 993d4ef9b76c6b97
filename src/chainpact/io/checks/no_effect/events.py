"""Events and perturbations that can hit nothing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ....entity_models.domain.distributions import parse_distribution
from ....entity_models.domain.events import Event, Perturbation
from ....entity_models.domain.jobs import Job
from ....entity_models.domain.transport import Service, Tour
from ..inspection import Inspection
from .production import Production
from .reasons import Findings, Reason, Time
from .roads import Roads
from .settings import ONE_COMPANY, is_one_company
from .transport import Transport

_PASSING = ("breakdown", "slowdown", "road_closed", "silence")
_ENDING = ("cancellation", "order_cancelled")
_SETTING = ("due_change", "capacity_change", "transit")
_NO_TIME = Reason("its duration is 0.")
_NO_FACTOR = Reason("a factor of 1 leaves work as quick as it was.")


class Disturbances:
    def __init__(
        self,
        inspection: Inspection,
        jobs: Mapping[str, Job],
        production: Production,
        transport: Transport,
        roads: Roads,
    ) -> None:
        scenario = self._scenario = inspection.scenario
        self._inspection, self._jobs = inspection, jobs
        self._production, self._transport, self._roads = production, transport, roads
        self._orders = {row.order: row for row in scenario.orders}
        self._counts = Counter((row.event, row.order, row.transport) for row in scenario.events)
        self._random = {row.event for row in scenario.perturbations}
        self._left = {row.via: row.departs for row in scenario.progress if row.via}
        self._capacities = {row.tour: row.capacity for row in scenario.tours}
        self._capacities |= {row.fleet: row.capacity for row in scenario.fleets}
        self._capacities |= {row.service: row.capacity for row in scenario.timetable}
        self._stops: dict[str, set[str]] = defaultdict(set)
        for name, to in [(r.tour, r.to) for r in scenario.tours] + [
            (r.courier, r.to) for r in scenario.couriers
        ]:
            self._stops[name].add(to)
        self._one_company = is_one_company(scenario)
        self._last_due = scenario.last_due

    def findings(self) -> Findings:
        # Events are in order of time.
        ended: dict[tuple[str | None, str | None], Event] = {}
        last = {_target(row): row for row in self._scenario.events if row.event in _SETTING}
        for event in self._scenario.events:
            yield from ((event, reason) for reason in self._event(event))
            if last.get(_target(event), event) is not event:
                yield event, Reason("another {} event for the same thing overrides it.", event.event)
            subject = event.order, event.transport
            if subject in ended and (
                event.event in _ENDING or event.event in ("due_change", "capacity_change")
            ):
                yield (
                    event,
                    Reason(
                        "{} is cancelled at {}.",
                        event.order or event.transport or "",
                        Time(ended[subject].at),
                    ),
                )
            if event.event in _ENDING:
                ended.setdefault(subject, event)
        for process in self._scenario.perturbations:
            yield from ((process, reason) for reason in self._process(process))

    def _event(self, row: Event) -> Iterator[Reason | None]:
        yield self._idle_target(row)
        if row.duration == 0 and row.event != "transit" and row.not_before is None:
            yield _NO_TIME
        end, now = row.at + (row.duration or 0.0), self._scenario.now
        if row.event in _PASSING and end <= now and not self._scenario.progress:
            yield Reason("it ends at {}, and the plan begins at {}.", Time(end), Time(now))
        if row.event == "silence" and self._one_company:
            yield Reason(ONE_COMPANY)
        is_alone = self._counts[row.event, row.order, row.transport] == 1 and row.event not in self._random
        if row.order and row.due == self._orders[row.order].due and is_alone:
            yield Reason("{} is due then already.", row.order)
        if row.transport:
            yield from self._transport_event(row, row.transport, is_alone)

    def _transport_event(self, row: Event, name: str, is_alone: bool) -> Iterator[Reason]:
        table, run = self._inspection.transports.get(name), self._inspection.timetable.run(name)
        if (
            row.capacity is not None
            and is_alone
            and row.capacity == (run[0].capacity if run else self._capacities.get(name))
        ):
            yield Reason("{} has that capacity already.", name)
        if row.event in ("cancellation", "capacity_change") and (left := self._departure(name)) < row.at:
            yield Reason("{} leaves at {}, before it happens.", name, Time(left))
        is_punctual = is_alone and all(stop.lead_time is None for stop in run)
        if (
            row.event == "delay"
            and run
            and is_punctual
            and (end := max(stop.arrives for stop in run)) < row.at
        ):
            yield Reason("{} arrives at {}, before it happens.", name, Time(end))
        if row.not_before is not None and table != "tours":
            yield Reason("it holds only for tours, and {} is none.", name, column="not_before")
        if row.event != "transit":
            return
        if row.to and row.to not in ({stop.to for stop in run} or self._stops[name]):
            yield Reason("{} does not go to {}. Name one of its stops, or leave to blank.", name, row.to)
        if row.job and table != "couriers":
            yield Reason("only a courier has a transit for each job. Leave job blank.")
        if row.job and row.job not in self._jobs and "new_order" not in self._random:
            yield Reason("there is no job {}.", row.job)

    def _departure(self, name: str) -> float:
        """Infinite unless it is certain."""
        run = self._inspection.timetable.run(name)
        if run and not self._counts["delay", None, name] and "delay" not in self._random:
            return max(stop.departs for stop in run)
        departs = self._left.get(name) if self._inspection.transports.get(name) == "tours" else None
        return math.inf if departs is None else departs

    def _idle_target(self, row: Event | Perturbation) -> Reason | None:
        if row.factor == 1:
            return _NO_FACTOR
        if row.site and row.machine:
            return self._production.idle_machine(row.site, row.machine)
        if row.transport:
            return self._transport.idle(row.transport)
        if row.event == "road_closed" and row.origin and row.to:
            return self._roads.undriven(row.origin, row.to)
        return None

    def _process(self, row: Perturbation) -> Iterator[Reason | None]:
        scenario = self._scenario
        if not scenario.intensity:
            yield Reason("the setting intensity is 0.")
        first = max(row.start, scenario.now) + parse_distribution(row.between).quantile(0) / (
            scenario.intensity or 1
        )
        if row.end is not None and first > row.end:
            yield Reason("it ends at {}, and cannot happen before {}.", Time(row.end), Time(first))
        if (
            row.end is None
            and first > self._last_due
            and (row.event == "new_order" or "new_order" not in self._random)
        ):
            wording = "it cannot happen before {}, and ends at the last due date, {}. Give an end."
            yield Reason(wording, Time(first), Time(self._last_due))
        if row.duration and row.event != "new_order" and not parse_distribution(row.duration).mean:
            yield _NO_TIME
        yield self._idle_target(row)
        if not self._has_targets(row, first):
            yield Reason("no order needs anything that this {} could hit.", row.event)

    def _has_targets(self, row: Perturbation, first: float) -> bool:
        if row.event in ("breakdown", "slowdown"):
            machines = self._production.machines
            sites = [machines[row.site]] if row.site else machines.values()
            return any(row.machine in site if row.machine else site for site in sites)
        if row.event == "road_closed":
            named = {row.origin, row.to} - {None}
            roads = (road for road in self._scenario.roads if named <= {road.origin, road.to})
            return any(not self._roads.undriven(road.origin, road.to) for road in roads)
        if row.event == "cancellation" and not row.transport:
            return any(isinstance(vehicle, Tour | Service) for vehicle in self._transport.running)
        if row.event in ("delay", "cancellation"):
            return bool(self._transport.running)
        if row.event == "new_order" or not row.order or "due_change" in self._random - {row.event}:
            return True
        return row.event == "due_change" or first < self._orders[row.order].due


def _target(row: Event) -> tuple[object, ...]:
    """Of events that agree in this and set a value, only the last counts."""
    return row.event, row.order, row.transport, row.to, row.job, None if row.event == "transit" else row.at
