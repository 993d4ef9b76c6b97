"""The chain as a graph: who sends goods to whom, from the first tier on the left to the customers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...entity_models.domain.scenario import natural_key
from ..io.results_ledger import Ledger
from .style import ACCENT, FAINT, INK, MUTED, new_figure, plot_style, short
from .words import counted, money

_MOST_CUSTOMERS = 12
_MOST_DETAILED_ROWS = 8


class Node(NamedTuple):
    name: str
    customer: bool = False


Flows = Counter[tuple[Node, Node]]
Places = dict[Node, tuple[float, float]]


@plot_style()
def chain_figure(ledger: Ledger) -> Figure:
    flows = _flows(ledger)
    tiers = _tiers([Node(account.entity) for account in ledger.accounts], flows)
    rows = max(map(len, tiers), default=1)
    detailed = rows <= _MOST_DETAILED_ROWS and len(tiers) <= 8
    width = 5.9 if detailed and len(tiers) <= 4 else max(12.2, 1.15 * len(tiers))
    figure = new_figure(width, max(1.5, rows * (0.62 if detailed else 0.21)))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, max(len(tiers), 1) - 0.5), ylim=(1, 0))
    axes.set_axis_off()
    places = _places(tiers)
    _draw_lanes(axes, flows, places, labelled=detailed and len(flows) <= 16)
    letters = int(11.5 * width / max(len(tiers), 1)) - 2
    _draw_nodes(axes, ledger, places, detailed, min(letters, 26))
    return figure


def _flows(ledger: Ledger) -> Flows:
    """Jobs by lane. An entity sees its own lanes only."""
    flows: Flows = Counter()
    for job in ledger.result.plan.jobs:
        place = ledger.destination(job.job)
        if place is None or (job.site not in ledger.sites and place not in ledger.sites):
            continue
        to_customer = ledger.jobs[job.job].parent is None
        if to_customer and job.site not in ledger.sites:
            continue
        lane = Node(ledger.owners[job.site]), Node(place, True) if to_customer else Node(ledger.owners[place])
        if lane[0] != lane[1]:
            flows[lane] += 1
    return _few_customers(flows)


def _few_customers(flows: Flows) -> Flows:
    customers = {buyer for _, buyer in flows if buyer.customer}
    if len(customers) <= _MOST_CUSTOMERS:
        return flows
    everyone = Node(counted(len(customers), "customer"), True)
    merged: Flows = Counter()
    for (supplier, buyer), jobs in flows.items():
        merged[supplier, everyone if buyer.customer else buyer] += jobs
    return merged


def _tiers(entities: list[Node], flows: Flows) -> list[list[Node]]:
    """Each node stands just left of its nearest buyer. Entities that supply each other share a tier."""
    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_nodes_from(entities)
    graph.add_edges_from(flows)
    groups = nx.condensation(graph)
    tiers = [
        sorted((node for group in tier for node in groups.nodes[group]["members"]), key=_by_name)
        for tier in nx.topological_generations(groups.reverse())
    ][::-1]
    _untangle(tiers, graph.pred)
    _untangle(tiers[::-1], graph.succ)
    return tiers


def _by_name(node: Node) -> tuple[tuple[str, str], bool]:
    return natural_key(node.name), node.customer


def _untangle(tiers: list[list[Node]], neighbours: Mapping[Node, Iterable[Node]]) -> None:
    """Moves each node level with its neighbours in the tiers before, which leaves few lanes crossing."""
    heights = {node: height for node, (_, height) in _places(tiers).items()}
    for tier in tiers:
        level = {node: fmean(heights[other] for other in [*neighbours[node]] or [node]) for node in tier}
        tier.sort(key=level.__getitem__)
        heights |= {node: (row + 0.5) / len(tier) for row, node in enumerate(tier)}


def _places(tiers: list[list[Node]]) -> Places:
    return {
        node: (column, (row + 0.5) / len(tier))
        for column, tier in enumerate(tiers)
        for row, node in enumerate(tier)
    }


def _draw_lanes(axes: Axes, flows: Flows, places: Places, labelled: bool) -> None:
    step = np.linspace(0, 1, 17)
    ease = np.clip((step - 0.2) / 0.6, 0, 1)
    ease = ease * ease * (3 - 2 * ease)
    heaviest = max(flows.values(), default=1)
    curves, widths = [], []
    shared: dict[tuple[float, float], int] = defaultdict(int)
    for (supplier, buyer), jobs in flows.items():
        (left, start), (right, end) = places[supplier], places[buyer]
        # A lane that skips a tier bows, so as not to hide behind the nodes between.
        bow = 0.3 * np.sin(np.pi * step) if abs(right - left) > 1 and abs(start - end) < 0.05 else 0 * step
        curve = np.column_stack(
            [left + (right - left) * step, start + (end - start) * ease - bow * start * 2]
        )
        curves.append(curve)
        widths.append(0.6 + (5 if labelled else 1.6) * jobs / heaviest)
        if labelled:
            middle = (round(curve[8, 0], 2), round(curve[8, 1], 2))
            x, y = curve[8 + 2 * shared[middle] % 6]
            shared[middle] += 1
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}
            axes.text(x, y, f"{jobs:,}", ha="center", va="center", size=7.5, color=MUTED, bbox=box)
    axes.add_collection(LineCollection(curves, linewidths=widths, colors=ACCENT, alpha=0.3), autolim=False)


def _draw_nodes(axes: Axes, ledger: Ledger, places: Places, detailed: bool, letters: int) -> None:
    costs = {Node(account.entity): account.cost for account in ledger.accounts}
    for node, (x, y) in places.items():
        label = short(node.name, letters)
        label += f"\n{money(costs[node])}" if detailed and node in costs else ""
        box = {
            "boxstyle": f"round,pad={0.55 if detailed else 0.25}",
            "facecolor": ACCENT if node in costs else FAINT,
            "edgecolor": "none",
        }
        ink = "white" if node in costs else INK
        axes.text(x, y, label, ha="center", va="center", size=8.5 if detailed else 7.5, color=ink, bbox=box)
