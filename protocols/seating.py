"""The order in which the parties of a meeting speak, and the tree along which their offers add up."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx

Edge = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Seating:
    """`tiers` run from suppliers to buyers. `tree` and `lanes` list edges from the `chairs` outwards."""

    members: frozenset[str]
    tiers: tuple[tuple[str, ...], ...]
    chairs: tuple[str, ...]
    tree: tuple[Edge, ...]
    lanes: tuple[Edge, ...]


def is_carrier(graph: "nx.DiGraph[str]", name: str) -> bool:
    return bool(graph.nodes[name]["role"] == "carrier")


def ranks(graph: "nx.DiGraph[str]") -> dict[str, tuple[int, int]]:
    """Suppliers rank before their buyers. Parties in a loop, or with a carrier in common, never tie."""
    loops = nx.condensation(graph)
    carriers = {name for name in graph if is_carrier(graph, name)}
    found = {}
    for depth, generation in enumerate(nx.topological_generations(loops)):
        groups = [loops.nodes[node]["members"] for node in generation]
        in_turn = sorted(
            name
            for group in groups
            for name in group
            if len(group) > 1 or not carriers.isdisjoint(graph.pred[name])
        )
        found.update({name: (depth, 0) for group in groups for name in group})
        found.update({name: (depth, place) for place, name in enumerate(in_turn)})
    return found


def seat(graph: "nx.DiGraph[str]", members: frozenset[str], rank: Mapping[str, tuple[int, int]]) -> Seating:
    ordered = sorted(members, key=lambda name: (rank[name], name))
    tiers: dict[tuple[int, int], list[str]] = defaultdict(list)
    links: nx.Graph[str] = nx.Graph()
    links.add_nodes_from(ordered)
    for name in ordered:
        tiers[rank[name]].append(name)
        links.add_edges_from((name, buyer) for buyer in graph.succ[name] if buyer in members)
    reached: dict[str, int] = {}
    chairs, tree = [], []
    for name in reversed(ordered):
        if name not in reached:
            branches = list(nx.bfs_edges(links, name))
            chairs.append(name)
            tree += branches
            for party in (name, *(child for _, child in branches)):
                reached[party] = len(reached)
    lanes = tuple((a, b) for a in reached for b in links[a] if reached[a] < reached[b])
    return Seating(members, tuple(map(tuple, tiers.values())), tuple(chairs), tuple(tree), lanes)
