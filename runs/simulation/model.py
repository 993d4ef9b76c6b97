"""A run as a Mesa model."""

import inspect
from collections.abc import Mapping
from pathlib import Path

import mesa
import numpy as np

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
    For each round, `datacollector` has their `name` and `cost`, and the model's `seed`, `round`, `at`,
    `total_cost` and `messages`. `rng` is Mesa's name for the seed. With neither, the seed is 0.
    """

    # Mesa 3.5 keeps an object of its own here, which SolaraViz would pass as our `scenario` at each reset.
    scenario = None

    def __init__(
        self,
        scenario: Scenario | str | Path,
        seed: int | None = 0,
        mode: Mode = "negotiated",
        effort: float = 1,
        *,
        rng: int | np.random.SeedSequence | np.random.Generator | None = None,
    ) -> None:
        options = Options(mode=mode, seed=_seed(seed, rng), effort=effort)
        super().__init__(options.seed)
        self.scenario, self.seed = None, options.seed
        scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
        self.admit(Partition(scenario, explode(scenario)))
        self.rounds: list[Round] = []
        self._simulation = _SimulationOf(self, scenario, options)
        self.datacollector = mesa.DataCollector(
            model_reporters={name: name for name in ("seed", "round", "at", "total_cost", "messages")},
            agent_reporters={"name": _name, "cost": _cost},
        )

    @property
    def round(self) -> int:
        """How many rounds have been held."""
        return len(self.rounds)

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
        """Hold the next round, if there is one. After the last, the costs are what really happened."""
        if self._simulation.finished:
            return
        self.rounds.append(self._simulation.step())
        self.running = not self._simulation.finished
        costs = (
            self._simulation.costs
            if self.running
            else {row.entity: row.cost for row in self.result().entities}
        )
        for name, cost in costs.items():
            self.parties[name].cost = cost
        self._collect()

    def inject(self, news: Event | Order | Mapping[str, object]) -> None:
        """Add an event or an order between rounds, as `Simulation.inject` does."""
        self._simulation.inject(news)
        self.running = not self._simulation.finished

    def result(self) -> Result:
        """What really happened. Rounds that remain are held first."""
        while self.running:
            self.step()
        return self._simulation.result()

    def _collect(self) -> None:
        collector = self.datacollector
        collector.collect(self)
        # Mesa 3.3 files the agents' rows by a count from 1, and its batch_run reads them by one from 0.
        # It would give each round the costs of the one before. The frames do not use these keys.
        rows = collector._agent_records
        if not hasattr(collector, "_collection_steps") and self.steps in rows and self.steps - 1 not in rows:
            rows[self.steps - 1] = rows.pop(self.steps)


# A batch_run that takes `rng` overwrites any `seed` that it finds in the signature, even with None.
# If it finds none, it passes `rng`, and seeds among the parameters arrive too.
if "rng" in inspect.signature(mesa.batch_run).parameters:
    _declared = inspect.signature(ChainModel.__init__)
    ChainModel.__init__.__signature__ = _declared.replace(  # type: ignore[attr-defined]
        parameters=[each for each in _declared.parameters.values() if each.name != "seed"]
    )


class _SimulationOf(Simulation):
    def __init__(self, model: ChainModel, scenario: Scenario, options: Options) -> None:
        self._model = model
        super().__init__(scenario, options)

    @property
    def costs(self) -> Mapping[str, float]:
        return self._costs

    def _new_coordinator(self) -> Coordinator:
        return Coordinator(self._model)


def _seed(seed: int | None, rng: int | np.random.SeedSequence | np.random.Generator | None) -> int:
    if rng is not None and seed not in (None, 0):
        raise ValueError(f"seed is {seed!r} and rng is {rng!r}. Give only one of them.")
    given = (seed or 0) if rng is None else rng
    if isinstance(given, np.random.SeedSequence | np.random.Generator):
        return int(np.random.default_rng(given).integers(2**32))
    return int(given) if isinstance(given, np.integer) else given


# Mesa turns an attribute's name into a function that cannot be pickled.
def _name(agent: mesa.Agent) -> object:
    return agent.name


def _cost(agent: mesa.Agent) -> object:
    return agent.cost
