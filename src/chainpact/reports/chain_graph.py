"""The chain as a graph: who sends goods to whom, from the first tier on the left to the customers."""

from collections import Counter
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..entity_models.domain.scenario import natural_key
from ..results.ledger import Ledger
from ..words import counted, money
from .style import ACCENT, FAINT, INK, MUTED, new_figure, plot_style, short

_MOST_CUSTOMERS = 12
_MOST_DETAILED_ROWS = 8


class Node(NamedTuple):
    name: str
    customer: bool = False


Flows = Counter[tuple[Node, Node]]
Point = tuple[float, float]
Places = dict[Node, Point]


@plot_style()
def chain_figure(ledger: Ledger) -> Figure:
    flows = _flows(ledger)
    tiers = _tiers([Node(name) for name in sorted(working_entities(ledger))], flows)
    rows = max(map(len, tiers), default=1)
    detailed = rows <= _MOST_DETAILED_ROWS and len(tiers) <= 8
    width = 5.9 if detailed and len(tiers) <= 4 else max(12.2, 1.15 * len(tiers))
    figure = new_figure(width, max(1.5, rows * (0.62 if detailed else 0.21)))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, max(len(tiers), 1) - 0.5), ylim=(1, 0))
    axes.set_axis_off()
    places = _places(tiers)
    _draw_lanes(axes, flows, places, rows, labelled=detailed and len(flows) <= 16)
    letters = int(11.5 * width / max(len(tiers), 1)) - 2
    _draw_nodes(axes, ledger, places, detailed, min(letters, 26))
    return figure


def working_entities(ledger: Ledger) -> set[str]:
    """Only these are drawn. In a large network, idle ones would crowd out the rest."""
    return {ledger.owners[job.site] for job in ledger.own_jobs(ledger.result.plan)}


def _flows(ledger: Ledger) -> Flows:
    """Jobs by lane. An entity sees its own lanes only."""
    flows: Flows = Counter()
    for job in ledger.result.plan.jobs:
        place = ledger.destination(job.job)
        if place is None or ledger.jobs[job.job].cover.source == "split":
            continue
        if job.site not in ledger.sites and place not in ledger.sites:
            continue
        to_customer = ledger.goes_to_customer(job.job)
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


def _curve(origin: Point, target: Point, rows: int) -> NDArray[np.float64]:
    """A level lane that skips a tier bows, so as not to hide behind the nodes between."""
    (left, start), (right, end) = origin, target
    step = np.linspace(0, 1, 17)
    ease = np.clip((step - 0.2) / 0.6, 0, 1)
    height = start + (end - start) * ease * ease * (3 - 2 * ease)
    if abs(right - left) > 1 and abs(start - end) < 0.5 / rows:
        height -= 0.4 / rows * np.sin(np.pi * step)
    return np.column_stack([left + (right - left) * step, height])


def _draw_lanes(axes: Axes, flows: Flows, places: Places, rows: int, labelled: bool) -> None:
    curves = [_curve(places[supplier], places[buyer], rows) for supplier, buyer in flows]
    heaviest = max(flows.values(), default=1)
    widths = [0.6 + (5 if labelled else 1.6) * jobs / heaviest for jobs in flows.values()]
    axes.add_collection(LineCollection(curves, linewidths=widths, colors=ACCENT, alpha=0.3), autolim=False)
    if labelled:
        _label_lanes(axes, curves, flows.values())


def _label_lanes(axes: Axes, curves: list[NDArray[np.float64]], jobs: Iterable[int]) -> None:
    """Where lanes cross at their middles, each further label moves along its lane."""
    taken: Counter[tuple[float, ...]] = Counter()
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}
    for curve, count in zip(curves, jobs, strict=True):
        middle = tuple(curve[8].round(2))
        x, y = curve[8 + 2 * taken[middle] % 6]
        taken[middle] += 1
        axes.text(x, y, f"{count:,}", ha="center", va="center", size=7.5, color=MUTED, bbox=box)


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
