"""A run as a Mesa model."""

from collections.abc import Mapping
from pathlib import Path

import mesa

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.scenario import Scenario
from ...io import load_scenario
from ...results.result import Result, Round
from ..coordination.chain import Chain
from ..coordination.partition import Partition
from ..coordination.planning import Coordinator
from ..options import Mode, Options
from .simulation import Simulation


class ChainModel(Chain):
    """A `step()` is one round, and `running` says whether more are to come.

    The agents have a `name`, a `role` and a `cost`, and live through the run on the network space `grid`.
    `datacollector` has these for each round, and the round's `at`, `total_cost` and `messages`.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path,
        seed: int | None = 0,
        mode: Mode = "negotiated",
        effort: float = 1,
    ) -> None:
        options = Options(mode=mode, seed=seed or 0, effort=effort)
        super().__init__(options.seed)
        scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
        self.admit(Partition(scenario, explode(scenario)))
        self.rounds: list[Round] = []
        self._simulation = _SimulationOf(self, scenario, options)
        self.datacollector = mesa.DataCollector(
            model_reporters={"at": "at", "total_cost": "total_cost", "messages": "messages"},
            agent_reporters={"name": _name, "cost": _cost},
        )

    @property
    def at(self) -> float:
        """The time of the last round."""
        return self._simulation.now

    @property
    def total_cost(self) -> float:
        return float(self.agents.agg("cost", sum))

    @property
    def messages(self) -> int:
        return self.rounds[-1].messages if self.rounds else 0

    def step(self) -> None:
        if not self._simulation.finished:
            self.rounds.append(self._simulation.step())
        self.running = not self._simulation.finished
        costs = (
            self._simulation.costs
            if self.running
            else {row.entity: row.cost for row in self.result().entities}
        )
        for name, cost in costs.items():
            self.parties[name].cost = cost
        self.datacollector.collect(self)

    def inject(self, news: Event | Order | Mapping[str, object]) -> None:
        """Add an event or an order between rounds, as `Simulation.inject` does."""
        self._simulation.inject(news)
        self.running = not self._simulation.finished

    def result(self) -> Result:
        """What really happened. Rounds that remain are held first."""
        while self.running:
            self.step()
        return self._simulation.result()


class _SimulationOf(Simulation):
    def __init__(self, model: ChainModel, scenario: Scenario, options: Options) -> None:
        self._model = model
        super().__init__(scenario, options)

    @property
    def costs(self) -> Mapping[str, float]:
        return self._costs

    def _new_coordinator(self) -> Coordinator:
        return Coordinator(self._model)


# Mesa turns an attribute's name into a function that cannot be pickled.
def _name(agent: mesa.Agent) -> object:
    return agent.name


def _cost(agent: mesa.Agent) -> object:
    return agent.cost
