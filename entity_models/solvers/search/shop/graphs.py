"""The two methods that see every operation: tabu search, and dispatching from one order of jobs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ...compiled.rows import Array, Rows, blank
from ..kernel.given import FREE_RANK, NONE
from ..plans import Start
from .kernel import entry, state
from .kernel.graph import BEST
from .kernel.tabu import TABU_ROWS
from .method import Method, start_from
from .view import ShopView, options_of

_COPIES = 4
# Beyond this many tails, a single move takes longer than many moves of the annealer.
_MOST_TAILS = 400_000


class Graph:
    """A view of a plan in the kernel's rows, with the machines' sequences."""

    def __init__(self, view: ShopView) -> None:
        self.view, ops = view, view.ops
        self.machine_count = len(view.tables["machines"])
        self.op_rows = np.flatnonzero(ops["active"])
        self.used: list[int] = [*self.op_rows.tolist(), *range(len(ops), len(view.releases))]
        self.pairs = [(i, i + 1, 0.0) for i in self.op_rows[~ops["is_last"][self.op_rows]].tolist()]
        self.pairs += [(i, node, lag) for i, arcs in view.arcs.items() for node, lag in arcs]
        self.nodes = self._nodes()
        self.arcs = np.concatenate([self._arcs("in", 1, 0), self._arcs("out", 0, 1)])

    def _nodes(self) -> Array:
        view, tables = self.view, self.view.tables
        nodes, ops = blank(state.Node, len(view.releases)), view.ops
        nodes["machine"], nodes["date"], nodes["release"] = NONE, NONE, view.releases
        nodes["date"][view.dates["node"]] = np.arange(len(view.dates))
        for name in ("time", "option", "job"):
            nodes[name][self.op_rows] = ops[name][self.op_rows]
        rows = self.op_rows[ops["machine"][self.op_rows] != NONE]
        for name in ("machine", "family", "setup", "setup_cost", "previous", "next"):
            nodes[name][rows] = ops[name][rows]
        jobs = ops["job"][rows]
        first_stages = tables["ways"]["first_stage"][view.jobs["way"][jobs]]
        stages = tables["stages"][first_stages + rows - tables["tasks"]["first_op"][jobs]]
        nodes["first_option"][rows], nodes["end_option"][rows] = stages["first_option"], stages["end_option"]
        nodes["pinned"][rows] = ops["rank"][rows] != FREE_RANK
        anchors = nodes[: self.machine_count]
        anchors["previous"], anchors["next"] = ops["previous"][: len(anchors)], ops["next"][: len(anchors)]
        anchors["end"] = anchors["release"] = view.working(tables["machines"]["free"])
        return nodes

    def _arcs(self, side: str, mine: int, other: int) -> Array:
        pairs, arcs = sorted(self.pairs, key=lambda pair: pair[mine]), Rows(state.Arc)
        arcs.extend((pair[other], pair[2]) for pair in pairs)
        bounds = np.searchsorted([pair[mine] for pair in pairs], np.arange(len(self.nodes) + 1))
        bounds += len(pairs) if side == "out" else 0
        self.nodes[f"first_{side}"], self.nodes[f"end_{side}"] = bounds[:-1], bounds[1:]
        return arcs.array()


def _in_order(items: Iterable[int], pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The first of each pair comes before the second. Empty if they form a circle."""
    earlier: dict[int, list[int]] = {item: [] for item in items}
    for first, second in pairs:
        earlier[second].append(first)
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:
        return []


class _GraphMethod(Method):
    def __init__(
        self, graph: Graph, order: list[int], tables: Mapping[str, Array], settings: Mapping[str, float]
    ) -> None:
        view, self._graph = graph.view, graph
        nodes, places = np.tile(graph.nodes, _COPIES), blank(state.Index, _COPIES * len(order))
        places["item"][: len(order)], nodes["place"][order] = order, np.arange(len(order))
        rows = {"nodes": nodes, "order": places, "arcs": graph.arcs, "dates": view.dates}
        rows |= {"options": options_of(view.tables), "scratch": blank(state.Index, len(order))}
        counts = {"machine_count": graph.machine_count, "node_count": len(graph.nodes)}
        counts |= {"order_count": len(order), "date_count": len(view.dates)}
        super().__init__(view, state.Graph, {**rows, **tables}, {**counts, **settings})

    def proposal(self) -> Start:
        nodes, order = (self._tables[name].reshape(_COPIES, -1)[BEST] for name in ("nodes", "order"))
        placed = blank(state.Placed, len(nodes))
        placed["option"], placed["start"] = nodes["option"], nodes["head"]
        placed["place"][order["item"]] = np.arange(len(order))
        return start_from(self._view, self._jobs(), self._graph.op_rows, placed)

    def _jobs(self) -> Array:
        return self._view.jobs


class Tabu(_GraphMethod):
    command, heats = entry.TABU, (0.5, 0.1)

    @classmethod
    def of(cls, view: ShopView) -> "Tabu | None":
        ops = view.ops
        can_move = ops["active"] & (ops["machine"] != NONE) & (ops["rank"] == FREE_RANK)
        if not can_move.any() or not 0 < len(view.releases) * len(view.dates) <= _MOST_TAILS:
            return None
        graph = Graph(view)
        before = graph.nodes["previous"].tolist()
        queues = [(before[i], i) for i in graph.used if before[i] >= graph.machine_count]
        order = _in_order(graph.used, [*(pair[:2] for pair in graph.pairs), *queues])
        return cls(graph, order) if order else None

    def __init__(self, graph: Graph, order: list[int]) -> None:
        dates = len(graph.view.dates)
        sizes = {"tails": len(graph.nodes) * dates, "new_reach": dates, "old_reach": dates}
        tables = {name: blank(state.Number, size) for name, size in sizes.items()}
        tables["tails"]["value"] = -math.inf
        tables |= {"rests": tables["tails"].copy(), "tabu": blank(state.Index, TABU_ROWS)}
        super().__init__(graph, order, tables | {"moves": blank(state.Move, 2)}, {})
        self._execute(self._address, entry.BEGIN_TABU)


class Dispatch(_GraphMethod):
    command, heats = entry.DISPATCH, (0.25, 0.03)

    @classmethod
    def of(cls, view: ShopView) -> "Dispatch | None":
        """For several stages, a choice of machine, and work that flows one way through the pools."""
        tables = view.tables
        has_choice = (tables["stages"]["end_option"] - tables["stages"]["first_option"] > 1).any()
        if not has_choice or tables["ways"]["stage_count"].max() == 1:
            return None
        graph = Graph(view)
        pools, members = _pools(graph), defaultdict(list)
        for i in graph.used:
            members[pools[i]].append(i)
        order = _in_order(members, ((pools[first], pools[second]) for first, second, _ in graph.pairs))
        return cls(graph, [members[pool] for pool in order]) if order else None

    def __init__(self, graph: Graph, members: list[list[int]]) -> None:
        view, pools = graph.view, blank(state.Pool, len(members))
        order, tables = [i for pool in members for i in pool], view.tables
        sizes = [len(pool) for pool in members]
        pools["end_place"] = np.cumsum(sizes)
        pools["first_place"] = pools["end_place"] - sizes
        graph.nodes["pool"][order] = np.repeat(np.arange(len(members)), sizes)
        ways = view.jobs["way"][view.ops["job"][graph.op_rows]]
        ranked = graph.op_rows[tables["sites"]["permutation"][tables["ways"]["site"][ways]]]
        pools["permutation"][graph.nodes["pool"][ranked]] = True
        pools["in_order"] = pools["permutation"]
        count = len(view.jobs)
        ranks = blank(state.Index, (BEST + 2) * count)
        ranks["item"][np.argsort(view.ops["head"][view.first_ops], kind="stable")] = np.arange(count)
        rows = {"pools": pools, "ranks": ranks, "keys": blank(state.Number, len(order))}
        settings = {"pool_count": len(pools), "job_count": count, "time_for_money": 1 / view.typical_rate}
        super().__init__(graph, order, rows, settings)
        self.advance(1, 0.0)

    def _jobs(self) -> Array:
        jobs = self._view.jobs.copy()
        jobs["rank"] = self._tables["ranks"]["item"].reshape(-1, len(jobs))[BEST] + 1
        return jobs


def _pools(graph: Graph) -> list[int]:
    """For each node, one of the machines that it shares work with, or else the node itself."""
    machines, labels = graph.view.tables["options"]["machine"].tolist(), np.arange(len(graph.nodes))
    choices = [
        tuple(machines[first:end]) for first, end in graph.nodes[["first_option", "end_option"]].tolist()
    ]
    anchors = labels[: graph.machine_count]
    for choice in sorted(set(choices) - {()}):
        anchors[np.isin(anchors, anchors[list(choice)])] = anchors[choice[0]]
    return [int(labels[choice[0] if choice else i]) for i, choice in enumerate(choices)]
