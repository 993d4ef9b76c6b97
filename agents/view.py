"""All that one party knows. An agent is built from this alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..entity_models.domain.jobs import Job
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation

Loads = Mapping[str, float]


class Outlet(NamedTuple):
    """Who may order a job, and where it would go."""

    buyer: str
    place: str


@dataclass(slots=True)
class PrivateView:
    """An entity's own tables and past, and the jobs that it may make or buy. A customer has only jobs."""

    name: str
    scenario: Scenario
    situation: Situation
    partners: tuple[str, ...] = ()
    """Its neighbours in the graph."""
    jobs: dict[str, Job] = field(default_factory=dict)
    gone: dict[str, Job] = field(default_factory=dict)
    """Its own jobs, and parts for them, that have left their maker."""
    arrivals: dict[str, float] = field(default_factory=dict)
    """When each of those arrives."""
    sites: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Its own sites that may make each job."""
    outlets: dict[str, tuple[Outlet, ...]] = field(default_factory=dict)
    contested: set[str] = field(default_factory=set)
    """The jobs whose price bears on a choice of maker."""
    betas: dict[str, float] = field(default_factory=dict)
    orders: list[str] = field(default_factory=list)
    """The top jobs that it places, with itself or with a maker."""
    carried: set[str] = field(default_factory=set)
    """The top jobs whose standing agreement can still be carried out."""
    awards: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The maker and the customer of each carried top job that a customer placed."""
    agreed: dict[str, float] = field(default_factory=dict)
    """The standing date of each part that it buys."""
    held: dict[str, float] = field(default_factory=dict)
    """When the parts of a silent lane will really come. No notice can say so."""
    handovers: dict[str, list[str]] = field(default_factory=dict)
    """Its own tours whose trucks each buyer may send on."""
    trucks: dict[str, dict[str, float]] = field(default_factory=dict)
    """The standing arrivals of such tours, by supplier."""
    carriers: dict[str, str] = field(default_factory=dict)
    """The carrier of each service that it shares with others."""
    booked: Loads = field(default_factory=dict)
    taken: dict[str, Loads] = field(default_factory=dict)
    """What others hold of each carrier's runs."""


@dataclass(frozen=True, slots=True)
class CarrierView:
    """The `cost` of a run, and each user's cargo on each run: what is `booked`, and what is `loaded`."""

    name: str
    cost: float
    booked: Mapping[str, Loads]
    loaded: Mapping[str, Loads]

    def taken(self, user: str, booked: Mapping[str, Loads]) -> dict[str, float]:
        """The load of all other users on each run."""
        totals: dict[str, float] = {}
        for other, loads in (*booked.items(), *self.loaded.items()):
            for run, load in loads.items() if other != user else ():
                totals[run] = totals.get(run, 0.0) + load
        return totals
