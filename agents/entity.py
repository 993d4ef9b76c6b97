"""The Mesa agent of one company. It lives through a run, and carries its commitments from round to round."""

import mesa
from mesa.discrete_space import CellAgent

from ..entity_models.domain.company import CompanyScenario
from ..protocols.messages import Message, Role
from .local_planner import PlannerSettings
from .parties import ReportingParty, new_party, plan_alone
from .records import Commitments, FloorReport, RoundReport


class EntityAgent(CellAgent):  # type: ignore[misc]
    """`floor` has its own scenario. `cost` is that of its past and its plan, by the simulator's accounts.

    It never looks at its model, its cell or another agent, which are there for Mesa's tools.
    """

    role: Role = "entity"

    def __init__(self, model: mesa.Model, scenario: CompanyScenario) -> None:
        super().__init__(model)
        self.name = scenario.company
        self.floor = FloorReport(scenario)
        self.commitments = Commitments()
        self.cost = 0.0
        self._party: ReportingParty | None = None

    def observe(self, floor: FloorReport) -> None:
        self.floor = floor

    def start_round(self, settings: PlannerSettings) -> None:
        self._party = new_party(self.role, self.floor, self.commitments, settings)

    def receive(self, message: Message) -> list[Message]:
        return [] if self._party is None else self._party.receive(message)

    def plan_alone(self) -> None:
        plan_alone(self.name, self, self.floor.situation)

    def finish_round(self) -> RoundReport:
        """Take up the agreement on which the round has closed."""
        assert self._party is not None
        report, self._party = self._party.report(), None
        self.commitments = report.commitments
        return report
