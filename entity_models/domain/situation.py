"""What is known when a round starts."""

from dataclasses import dataclass, field

from .events import Event
from .plan import Agreement, Plan


@dataclass(frozen=True, slots=True)
class Situation:
    """The past, and what would follow from carrying on.

    `started` holds every operation and outsourced job that began before `now` and every transport that
    has left, with the finish or arrival now expected. `standing` is the last plan from start to end,
    slipped by the events so far; a job that has lost its transport has no `via` and no shipping times there.
    `since` is the time of the last round that planned, or `now` if the scenario states the standing plan.
    What lies ahead in that plan is then also given as it was `intended`, before it slipped.
    """

    now: float = 0.0
    started: Plan = field(default_factory=Plan)
    standing: Plan | None = None
    events: tuple[Event, ...] = ()
    agreements: tuple[Agreement, ...] = ()
    since: float | None = None
    intended: Plan | None = None

    @property
    def is_stated(self) -> bool:
        """Whether the standing plan comes from the tables, where anything may have been corrected."""
        return self.since == self.now

    @property
    def news(self) -> list[Event]:
        """The events that no round has answered."""
        return [row for row in self.events if self.since is None or self.is_stated or row.at > self.since]
