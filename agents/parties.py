"""The party that stands for an agent in one round. It needs no Mesa, which is slow to import."""

from typing import Protocol

import networkx as nx

from ..entity_models.domain.situation import Situation
from ..protocols.channels import Recipient
from ..protocols.channels.in_process import InProcessChannel
from ..protocols.mediator import Mediator
from ..protocols.messages import Role
from ..protocols.round import Agenda, hold_round
from .bookings import Carrier
from .company import Company
from .local_planner import PlannerSettings
from .records import Commitments, FloorReport, RoundReport


class ReportingParty(Recipient, Protocol):
    @property
    def is_waiting(self) -> bool: ...

    def report(self) -> RoundReport: ...


def new_party(
    role: Role, floor: FloorReport, before: Commitments, settings: PlannerSettings
) -> ReportingParty:
    return Carrier(floor, before) if role == "carrier" else Company(role, floor, before, settings)


def plan_alone(name: str, party: Recipient, situation: Situation) -> None:
    """Hold the round by itself, as nobody can be reached."""
    lanes = nx.empty_graph([name], create_using=nx.DiGraph)
    mediator = Mediator(InProcessChannel({name: party}, lanes, at=situation.now), seed=0)
    hold_round(mediator, Agenda(is_first=situation.since is None))
