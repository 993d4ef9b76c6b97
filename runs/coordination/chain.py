"""The Mesa model of a chain: an agent for each party on a network space, and rounds held among them."""

import inspect
import itertools
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import mesa
import networkx as nx
from mesa.discrete_space import Network

from ...agents.carrier import CarrierAgent
from ...agents.customer import CustomerAgent
from ...agents.entity import EntityAgent
from ...agents.records import Commitments
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...progress import OnProgress
from ...protocols.channels.in_process import Faults, InProcessChannel
from ...protocols.mediator import Mediator
from ...protocols.round import hold_round
from ..options import Options, chosen_planner
from .call_offs import implied_commitments
from .floors import floor_reports, with_stock_dates
from .merging import HeldRound, merged_outcome
from .outcome import Outcome
from .partition import Partition
from .round_settings import agenda_of, collecting_seldom, planner_settings, round_seed, thread_pool

_AGENTS = {"entity": EntityAgent, "customer": CustomerAgent, "carrier": CarrierAgent}


class Chain(mesa.Model):  # type: ignore[misc]
    """Shows each agent its own floor and merges their plans. All that passes between them is a message.

    `parties` has the agents by name. `lanes` has an edge from each supplier to its buyer, and `grid` is the
    same graph as Mesa's space, numbered and without directions. A customer or a carrier joins when it is
    first needed.
    """

    def __init__(self, seed: int = 0) -> None:
        super().__init__(rng=seed % 2**63)
        self.parties: dict[str, EntityAgent] = {}
        self.lanes: nx.DiGraph[str] = nx.DiGraph()
        self.restore(None)

    def admit(self, partition: Partition) -> None:
        """Give each new party its agent and its place."""
        size = len(self.lanes), self.lanes.number_of_edges()
        self.lanes.update(partition.graph)
        if size == (len(self.lanes), self.lanes.number_of_edges()):
            return
        # Mesa 3.3 counts agents in a table of all models, which would keep this one alive for ever.
        counters = getattr(mesa.Agent, "_ids", {})
        counters[self] = itertools.count(len(self.parties) + 1)
        for name, details in partition.graph.nodes.items():
            if name not in self.parties:
                self.parties[name] = _AGENTS[details["role"]](self, partition.scenarios[name])
        del counters[self]
        # Mesa draws a network only if its nodes are numbered from 0.
        named: nx.Graph[Any] = self.lanes.to_undirected()
        numbered = nx.convert_node_labels_to_integers(named, label_attribute="name")
        # Unless told not to, Mesa 3.5 lays it out by springs, which is slow and draws on numpy's global seed.
        unplaced = {"layout": None} if "layout" in inspect.signature(Network).parameters else {}
        self.grid = Network(numbered, random=self.random, **unplaced)
        for node, name in numbered.nodes(data="name"):
            self.parties[name].cell = self.grid[node]

    def restore(self, commitments: Mapping[str, Commitments] | None) -> None:
        """Go on from a stored round. Without commitments, they are worked out from the joint plan."""
        self._stored, self._knows_the_past = commitments, False

    @collecting_seldom()
    def hold_round(
        self,
        scenario: Scenario,
        options: Options,
        situation: Situation,
        on_progress: OnProgress | None = None,
    ) -> Outcome:
        planner, began = chosen_planner(scenario, options), time.perf_counter()
        partition = Partition(scenario, explode(scenario), situation.events)
        self.admit(partition)
        agents = self.agents.select(lambda agent: agent.name in partition.graph)
        self._show_floors(partition, situation)
        settings = planner_settings(planner, options, len(set(partition.owners.values())))
        silent = _silent_until(situation)
        reachable = [name for name in partition.graph if name not in silent]
        if not scenario.orders or (silent and nx.is_empty(partition.graph.subgraph(reachable))):
            reachable = []
        agenda = agenda_of(options, began, is_first=situation.standing is None, is_stated=situation.is_stated)
        seed = round_seed(options, situation.now)
        # Parties and their searches have a pool each, as a party waits for its searches.
        with thread_pool(options.workers or 1) as threads, thread_pool(options.workers) as searches:
            agents.do("start_round", replace(settings, threads=searches))
            agents.select(lambda agent: agent.name not in reachable).do("plan_alone")
            channel = InProcessChannel(
                {name: self.parties[name] for name in reachable},
                self.lanes,
                faults=_faults(scenario),
                seed=seed,
                at=situation.now,
                threads=threads,
            )
            mediator = Mediator(channel, seed)
            minutes = hold_round(mediator, agenda, on_progress)
        reports = {name: self.parties[name].finish_round() for name in partition.graph}
        held = HeldRound(reports, minutes, tuple(mediator.letters), silent)
        outcome = merged_outcome(partition, situation, held)
        return replace(outcome, seconds=time.perf_counter() - began)

    def _show_floors(self, partition: Partition, situation: Situation) -> None:
        if not self._knows_the_past:
            known = self._stored if self._stored is not None else implied_commitments(partition, situation)
            for name, agent in self.parties.items():
                agent.commitments = known.get(name, Commitments())
            self._knows_the_past = True
        commitments = {name: self.parties[name].commitments for name in partition.graph}
        commitments = with_stock_dates(commitments, situation)
        for name, report in floor_reports(partition, situation, commitments).items():
            self.parties[name].commitments = commitments[name]
            self.parties[name].observe(report)


def _faults(scenario: Scenario) -> Faults:
    return Faults(
        scenario.message_loss,
        scenario.message_delay,
        scenario.message_duplication,
        scenario.message_reordering,
    )


def _silent_until(situation: Situation) -> dict[str, float]:
    ends: dict[str, float] = {}
    for event in situation.events:
        end = event.at + (event.duration or 0.0)
        if event.event == "silence" and event.entity and event.at <= situation.now < end:
            ends[event.entity] = max(end, ends.get(event.entity, end))
    return ends
