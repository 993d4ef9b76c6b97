"""The runs of timetabled services: repeats unrolled and delays applied."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from .distributions import parse_distribution
from .events import Event
from .scenario import Scenario, Settings
from .tolerance import Tolerance
from .transport import Service
from .wall_clock import WallClock

Run = tuple[Service, ...]


def run_name(service: str, number: int) -> str:
    return service if number == 1 else f"{service}#{number}"


def mean_transit(row: Service) -> float:
    return row.arrives - row.departs if row.lead_time is None else parse_distribution(row.lead_time).mean


def is_endless(row: Service) -> bool:
    return row.every is not None and row.until is None


def run_count(row: Service, settings: Settings) -> float:
    """How often the row runs. Infinite if it repeats without an `until`."""
    if row.every is None:
        return 1
    if row.until is None:
        return math.inf
    clock, span = WallClock.of(settings), row.until - row.departs
    if clock.governs(row.every):
        span = clock.reading(row.until) - clock.reading(row.departs)
    return max(1, math.floor((span + Tolerance.of(settings).slack) / row.every) + 1)


def run_departure(row: Service, number: int, settings: Settings) -> float:
    """When the run of this number leaves by the timetable."""
    if row.every is None or number == 1:
        return row.departs
    clock, later = WallClock.of(settings), (number - 1) * row.every
    return clock.time(clock.reading(row.departs) + later) if clock.governs(row.every) else row.departs + later


class Timetable:
    """A run is its service's rows under the run's name, with its own times and the mean arrival.

    Of the `events`, only delays count.
    """

    def __init__(self, scenario: Scenario, events: Iterable[Event] = ()) -> None:
        self._settings, self._noise = scenario, Tolerance.of(scenario).noise
        self.services: dict[str, list[Service]] = {}
        for row in scenario.timetable:
            self.services.setdefault(row.service, []).append(row)
        self._delays: dict[str, list[Event]] = defaultdict(list)
        for event in sorted(events, key=lambda event: event.at):
            if event.event == "delay" and event.transport:
                self._delays[event.transport].append(event)
        self._delayed: dict[str, set[int]] = defaultdict(set)
        for service, number in map(self.identify, self._delays):
            self._delayed[service].add(number)

    def identify(self, name: str) -> tuple[str, int]:
        """The service and the number of the run with this name."""
        service, _, number = name.rpartition("#")
        is_repeat = number.isascii() and number.isdigit() and number[0] != "0" and number != "1"
        return (service, int(number)) if is_repeat and name not in self.services else (name, 1)

    def run(self, name: str) -> Run:
        """Empty if there is no such run."""
        return self._run(*self.identify(name))

    def runs(self, service: str, since: float, until: float) -> Iterator[Run]:
        """The runs that depart from `since` on. Only a service that never ends is cut off at `until`."""
        numbers = set(self._delayed.get(service, ()))
        for row in self.services[service]:
            numbers.update(self._numbers(row, since, until))
        for number in sorted(numbers):
            run = self._run(service, number)
            if any(row.departs >= since - self._noise for row in run):
                yield run

    def _run(self, service: str, number: int) -> Run:
        rows = self.services.get(service, ())
        return tuple(self._shifted(row, number) for row in rows if number <= run_count(row, self._settings))

    def _shifted(self, row: Service, number: int) -> Service:
        name = run_name(row.service, number)
        departs = run_departure(row, number, self._settings)
        arrives = departs + mean_transit(row)
        for delay in self._delays.get(name, ()):
            if delay.at <= departs:
                departs, arrives = departs + (delay.duration or 0), arrives + (delay.duration or 0)
            elif delay.at <= arrives:
                arrives += delay.duration or 0
        times = {"departs": departs, "arrives": arrives, "every": None, "until": None}
        return row.model_copy(update={"service": name, **times})

    def _numbers(self, row: Service, since: float, until: float) -> range:
        if row.every is None:
            return range(1, 2)
        first = max(1, math.floor((since - row.departs) / row.every) + 1)
        last = run_count(row, self._settings)
        if math.isinf(last):
            last = max(first, math.ceil((until - row.departs) / row.every)) + 1
        return range(first, int(last) + 1)
