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
    `since` is the time of the last round that planned.
    """

    now: float = 0.0
    started: Plan = field(default_factory=Plan)
    standing: Plan | None = None
    events: tuple[Event, ...] = ()
    agreements: tuple[Agreement, ...] = ()
    since: float | None = None
