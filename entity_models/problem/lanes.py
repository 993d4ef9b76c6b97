"""The lanes on which a problem's jobs may travel, and what the past and the events leave of each vehicle."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..domain.events import Event
from ..domain.jobs import Job
from ..domain.plan import PlannedJob
from ..domain.situation import Situation
from ..domain.tolerance import LOAD_SLACK


@dataclass(slots=True)
class Lane:
    """The goods that may go from a site to a place. None of them is finished before `ready`."""

    ready: float = math.inf
    lightest: float = math.inf
    load: float = 0.0
    jobs: int = 0

    def add(self, load: float, ready: float) -> None:
        self.ready, self.lightest = min(self.ready, ready), min(self.lightest, load)
        self.load, self.jobs = self.load + load, self.jobs + 1

    def fits(self, capacity: float) -> bool:
        return self.lightest <= capacity + LOAD_SLACK


Lanes = Mapping[tuple[str, str], Lane]


class Traffic:
    """The known events and the cargo that has left, by transport name."""

    def __init__(self, situation: Situation, jobs: Mapping[str, Job]) -> None:
        self.now = situation.now
        self._jobs = jobs
        self._events: dict[tuple[str | None, str], list[Event]] = defaultdict(list)
        for event in sorted(situation.events, key=lambda event: event.at):
            self._events[event.transport, event.event].append(event)
        self._cargo: dict[str | None, list[PlannedJob]] = defaultdict(list)
        for row in situation.started.jobs:
            self._cargo[row.via].append(row)

    def events(self, transport: str, kind: str) -> Iterable[Event]:
        return self._events.get((transport, kind), ())

    def is_cancelled(self, transport: str, left: float = math.inf) -> bool:
        """Events do not touch a vehicle after it has `left`."""
        return any(event.at <= left for event in self.events(transport, "cancellation"))

    def capacity(self, transport: str, stated: float | None, left: float = math.inf) -> float:
        changes = [event.capacity for event in self.events(transport, "capacity_change") if event.at <= left]
        capacity = changes[-1] if changes else stated
        return math.inf if capacity is None else capacity

    def has_cargo(self, transport: str) -> bool:
        return transport in self._cargo

    def load(self, transport: str) -> float:
        return sum(
            self._jobs[row.job].load for row in self._cargo.get(transport, ()) if row.job in self._jobs
        )

    def arrival(self, transport: str) -> float:
        """When a tour that has left arrives."""
        return max(row.arrives or 0.0 for row in self._cargo[transport])

    def transit_is_known(self, row: PlannedJob) -> bool:
        return any(event.job in (None, row.job) for event in self.events(row.via or "", "transit"))
