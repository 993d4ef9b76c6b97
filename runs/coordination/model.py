"""The Mesa model of one round: an agent for each party, and a step for each wave."""

from collections.abc import Iterator

import mesa

from ...agents.carrier import CarrierAgent
from ...agents.entity import EntityAgent
from ...agents.workshop import Tools
from ...entity_models.domain.plan import Agreement, Plan
from ...protocols.crew import Crew
from ...protocols.post import Faults
from ...protocols.record import Record
from ...protocols.table import Budget, NegotiationProtocol, Table
from .briefing import Briefing
from .network import Network

_END = object()


class ChainModel(mesa.Model):  # type: ignore[misc]
    """It seeds the agents, runs the waves and collects their figures. It passes nothing between agents."""

    def __init__(self, network: Network, tools: Tools, seed: int, crew: Crew) -> None:
        super().__init__(rng=seed % 2**63)
        scenario, now = network.sourcing.scenario, network.sourcing.situation.now
        self._briefing, record = Briefing(network), Record()
        for view in self._briefing.views.values():
            EntityAgent(self, view, record, tools, self._draw_seed(now))
        for carrier in self._briefing.carriers:
            CarrierAgent(self, carrier, record)
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep every model alive for ever.
        faults = Faults(
            scenario.message_loss,
            scenario.message_delay,
            scenario.message_duplication,
            scenario.message_reordering,
        )
        parties = {agent.name: agent for agent in self.agents}
        self.table = Table(
            network.graph, parties, record, faults=faults, seed=self._draw_seed(now), at=now, crew=crew
        )
        self._entities = self.agents_by_type[EntityAgent]
        self._waves: Iterator[object] = iter(())
        self._messages = 0
        self.figures = mesa.DataCollector(
            model_reporters={
                "change": lambda model: model.table.change.price,
                "messages": lambda model: model._messages,
            }
        )

    def negotiate(self, protocol: NegotiationProtocol, budget: Budget) -> Iterator[float]:
        """Step until the budget is spent or the protocol ends, and tell the progress after each wave."""
        self.table.allow(budget)
        self._waves = iter(protocol(self.table))
        self.running = self.table.progress < 1
        while self.running:
            self.step()
            yield self.table.progress
        self.table.return_to_best()

    def step(self) -> None:
        has_ended = next(self._waves, _END) is _END
        self.end_wave()
        self.running = not has_ended and self.table.progress < 1

    def end_wave(self) -> None:
        self._messages = self.table.end_wave()
        self.figures.collect(self)

    def future(self) -> Plan:
        """The entities' plans under the agreement in force, side by side."""
        plans: list[Plan] = self._entities.get("plan")
        return Plan(
            jobs=tuple(row for plan in plans for row in plan.jobs),
            operations=tuple(row for plan in plans for row in plan.operations),
            routes=tuple(row for plan in plans for row in plan.routes),
            undelivered={root: at for plan in plans for root, at in plan.undelivered.items()},
            unserved=tuple(root for plan in plans for root in plan.unserved),
        )

    def agreements(self, gone: set[str]) -> tuple[Agreement, ...]:
        """Those in force, and those of the parts that are `gone` from their maker."""
        kept = [row for row in self._briefing.agreements if row.job in gone]
        return (*kept, *(row for rows in self._entities.get("agreements") for row in rows))

    def objective(self) -> float:
        return float(self.agents.agg("cost", sum))

    def next_entry(self) -> float | None:
        return min((entry for entry in self._entities.get("next_entry") if entry is not None), default=None)

    def _draw_seed(self, now: float) -> int:
        """Rounds share the run's seed, and must not share their draws."""
        return int(self.rng.integers(2**62)) ^ hash(float(now))
