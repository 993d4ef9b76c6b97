"""Trips on a map."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..results.ledger import Ledger
from .style import FAINT, INK, MUTED, colour, new_axes, plot_style, short

Points = dict[str, tuple[float, float]]
_MOST_NAMED_PLACES = 45
_MOST_NAMED_WAYS = 10
_MOST_SKETCHED_PLACES = 200


@plot_style()
def route_figure(ledger: Ledger) -> Figure | None:
    """Without coordinates, places are laid out so that their distances resemble the times by road."""
    scenario = ledger.scenario
    ways = _ways(ledger)
    visited = {place for way in ways for place in way}
    points = {row.place: (row.x, row.y) for row in scenario.places}
    sketched = bool(ledger.result.plan.routes) and not visited <= points.keys()
    if sketched:
        points = _sketch(ledger)
    ways = {way: name for way, name in ways.items() if all(place in points for place in way)}
    if not ways:
        return None
    figure, axes = new_axes(5.9, 4.6)
    if sketched:
        axes.set_title("A sketch from the times by road", color=MUTED, size=8, weight="normal")
    if ledger.entity is None:
        roads = [(row.origin, row.to) for row in scenario.roads if row.origin in points and row.to in points]
        lines = [(points[origin], points[to]) for origin, to in roads]
        axes.add_collection(LineCollection(lines, colors=FAINT, linewidths=3, zorder=1))
    for number, (way, name) in enumerate(ways.items()):
        _draw_way(axes, [points[place] for place in way], colour(number), name)
    _draw_places(axes, {place: points[place] for place in sorted(visited & points.keys())}, ledger)
    if len(ways) <= _MOST_NAMED_WAYS:
        labels = [short(name) for name in ways.values()]
        figure.legend(axes.lines[: len(ways)], labels, loc="outside lower center", ncols=3, fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
    return figure


def _ways(ledger: Ledger) -> dict[tuple[str, ...], str]:
    """Each sequence of places that is travelled, with the first vehicle to do so."""
    plan = ledger.result.plan
    homes = {row.fleet: row.site for row in ledger.scenario.fleets}
    ways: dict[tuple[str, ...], str] = {}
    trips: Counter[str] = Counter()
    for route in sorted(plan.routes, key=lambda route: route.departs):
        home, vehicle = homes[route.fleet], f"{route.fleet} {route.vehicle}"
        trips[vehicle] += 1
        if home in ledger.sites:
            way = (route.origin or home, *route.stops, route.returns_to or home)
            ways.setdefault(way, vehicle if trips[vehicle] == 1 else f"{vehicle}, trip {trips[vehicle]}")
    for trip in ledger.trips(plan):
        if trip.transport not in homes:
            ways.setdefault((trip.origin, *trip.stops), trip.transport)
    return ways


def _sketch(ledger: Ledger) -> Points:
    graph: nx.Graph[str] = nx.Graph()
    longest = max((row.time for row in ledger.scenario.roads), default=0.0) or 1.0
    graph.add_weighted_edges_from(
        (row.origin, row.to, 0.05 + row.time / longest) for row in ledger.scenario.roads
    )
    if not 0 < len(graph) <= _MOST_SKETCHED_PLACES:
        return {}
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    return {place: (float(x), float(y)) for place, (x, y) in nx.kamada_kawai_layout(graph).items()}


def _draw_way(axes: Axes, points: Sequence[tuple[float, float]], ink: str, name: str) -> None:
    axes.plot(*zip(*points, strict=True), color=ink, linewidth=1.5, alpha=0.85, label=name)
    for start, end in pairwise(points[:2]):
        tail, head = (
            (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
            for share in (0.5, 0.6)
        )
        axes.annotate(
            "", head, tail, arrowprops={"arrowstyle": "-|>", "color": ink, "shrinkA": 0, "shrinkB": 0}
        )


def _draw_places(axes: Axes, points: Points, ledger: Ledger) -> None:
    sites = {place: point for place, point in points.items() if place in ledger.owners}
    others = {place: point for place, point in points.items() if place not in sites}
    few = len(points) <= _MOST_NAMED_PLACES
    for group, marker, size, ink in ((others, "o", 5 if few else 2.5, MUTED), (sites, "s", 8, INK)):
        xs, ys = [x for x, _ in group.values()], [y for _, y in group.values()]
        axes.plot(xs, ys, marker, color=ink, markersize=size, zorder=3)
    for place, point in (points if few else sites).items():
        axes.annotate(short(place, 18), point, (5, 5), textcoords="offset points", size=8)
