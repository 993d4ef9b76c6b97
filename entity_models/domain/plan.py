"""A plan: where, when and how each job is made and carried. What really happened has the same shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .material import NO_MATERIAL, Material


@dataclass(frozen=True, slots=True)
class PlannedJob:
    """`departs` is when the goods leave the site. A step that has not happened, or never will, is None."""

    job: str
    site: str
    outsourced: bool
    finish: float | None
    via: str | None
    departs: float | None
    arrives: float | None


@dataclass(frozen=True, slots=True)
class PlannedOperation:
    """`start` is when the work itself starts. A setup lies directly before it."""

    job: str
    stage: int
    machine: str
    start: float
    finish: float


@dataclass(frozen=True, slots=True)
class Route:
    """One trip of a fleet's vehicle. `origin` and `returns_to` are the fleet's own site unless given."""

    fleet: str
    vehicle: int
    departs: float
    stops: tuple[str, ...]
    returns: float
    jobs: tuple[str, ...] = ()
    origin: str | None = None
    returns_to: str | None = None


@dataclass(frozen=True, slots=True)
class Plan:
    """Jobs left out are named by the id of their top job.

    `undelivered` had no way to be delivered, and maps to the time that they were given up.
    `unserved` were left out by choice, at their `unserved_cost`. `material` says what covers each job.
    A job that is taken from stock or from a lot finishes when it is taken. A lot stays on site.
    """

    jobs: tuple[PlannedJob, ...] = ()
    operations: tuple[PlannedOperation, ...] = ()
    routes: tuple[Route, ...] = ()
    undelivered: Mapping[str, float] = field(default_factory=dict)
    unserved: tuple[str, ...] = ()
    material: Material = NO_MATERIAL


@dataclass(frozen=True, slots=True)
class Agreement:
    """A supplier's promise that a job arrives at the buyer's `site` by `date`."""

    job: str
    supplier: str
    buyer: str
    site: str
    date: float
