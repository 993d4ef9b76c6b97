"""Cuts the graph into groups of neighbours that can meet side by side."""

from collections.abc import Collection, Iterator
from functools import cache
from random import Random
from typing import Literal, NamedTuple

import networkx as nx

from .mediator import Mediator
from .meeting import is_carrier

Scope = Literal["near", "line", "wide"]

_NEAR_SIZE, _WIDE_SIZE = 6, 80


class Group(NamedTuple):
    proposer: str
    members: frozenset[str]


def dated_lanes(mediator: Mediator, members: Collection[str]) -> list[tuple[str, str]]:
    """A customer awards its orders whole, so it has no dates to negotiate."""
    graph = mediator.graph
    buyers = (name for name in members if graph.nodes[name]["role"] != "customer")
    return [(supplier, buyer) for buyer in buyers for supplier in graph.pred[buyer] if supplier in members]


class Groups:
    """A `near` group has a party's partners, and a `line` all its suppliers and buyers through every tier.

    A `wide` group also has the other suppliers of those buyers, who gain or lose time with it.
    """

    def __init__(self, mediator: Mediator) -> None:
        self._mediator, self._graph = mediator, mediator.graph
        self._proposers = [name for name in mediator.graph if not is_carrier(mediator.graph, name)]
        self._core = cache(self._core_of)

    def draw(self, scope: Scope, rng: Random) -> Iterator[Group]:
        taken: set[str] = set()
        for name in rng.sample(self._proposers, len(self._proposers)):
            if name not in taken and taken.isdisjoint(core := self._core(name, scope)):
                members = self._mediator.with_carriers(self._filled(core, taken, rng))
                if taken.isdisjoint(members):
                    taken |= members
                    yield Group(name, members)

    def _core_of(self, name: str, scope: Scope) -> frozenset[str]:
        graph = self._graph
        core = {name, *nx.all_neighbors(graph, name)}
        if scope != "near":
            buyers = nx.descendants(graph, name)
            core |= buyers | nx.ancestors(graph, name)
            for buyer in sorted(buyers, key=lambda buyer: (buyer not in graph.succ[name], buyer)):
                if scope == "wide" and len(wider := core | nx.ancestors(graph, buyer)) <= _WIDE_SIZE:
                    core = wider
        carriers = [other for other in graph.pred[name] if is_carrier(graph, other)]
        return frozenset(core).union(*(graph.succ[carrier] for carrier in carriers))

    def _filled(self, core: frozenset[str], taken: set[str], rng: Random) -> set[str]:
        """A small group takes in neighbours that are still free."""
        group, frontier = set(core), sorted(core)
        while frontier and len(group) < _NEAR_SIZE:
            neighbours = nx.all_neighbors(self._graph, frontier.pop(rng.randrange(len(frontier))))
            free = [name for name in dict.fromkeys(neighbours) if name not in taken and name not in group]
            group.update(free[:_NEAR_SIZE])
            frontier += free[:_NEAR_SIZE]
        return group
