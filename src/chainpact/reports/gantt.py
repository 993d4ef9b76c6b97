"""The rows and bars of a Gantt chart of machines and transports, which the page and the figure both draw."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import count
from typing import Literal, NamedTuple

import networkx as nx

from ..entity_models.domain.calendars import Interval
from ..entity_models.domain.plan import Plan, PlannedJob
from ..entity_models.domain.scenario import natural_key
from ..results.ledger import Ledger, Trip
from ..results.machines import Changeover, changeovers
from ..words import amount

# Beyond this many weeks, a machine's closed hours would be too fine to see and too many to store.
_MOST_WEEKS_SHADED = 110
# Bars that overlap by less than this share a lane.
_TOUCHING = 1e-4
_KINDS = ("machine", "outsourced", "transport")


class Row(NamedTuple):
    site: str
    kind: Literal["machine", "outsourced", "transport"]
    name: str


class Goods(NamedTuple):
    """A job on the chart. `onward` are the next jobs on its way that have a bar: several, after a lot."""

    name: str
    orders: tuple[str, ...]
    onward: tuple[str, ...]
    is_lot: bool


class Bar(NamedTuple):
    """Bars that overlap in one row lie in different `lane`s. A trip goes `to` these places."""

    row: Row
    start: float
    end: float
    jobs: tuple[Goods, ...]
    note: str
    lane: int = 0
    changeover: Changeover | None = None
    to: tuple[str, ...] = ()


class Stop(NamedTuple):
    row: Row
    start: float
    end: float
    cause: str


def bars_of(ledger: Ledger, plan: Plan, since: float = -math.inf, under_way: Iterable[Bar] = ()) -> list[Bar]:
    """The plan's bars from `since` on, in lanes that those `under_way` leave free."""
    setups = changeovers(ledger, plan, since)
    operations = [(site, step) for site, step in ledger.own_operations(plan) if step.job in ledger.jobs]
    outside = [row for row in ledger.own_jobs(plan) if ledger.outside_start(row) is not None]
    trips = ledger.trips(plan)
    drawn = {step.job for _, step in operations} | {row.job for row in outside}
    goods = _describing(ledger, drawn | {row.job for trip in trips for row in trip.cargo})
    bars = [
        Bar(
            Row(site, "machine", step.machine),
            step.start,
            step.finish,
            (goods(step.job),),
            f"stage {step.stage}",
            changeover=setups.get(step),
        )
        for site, step in operations
    ]
    bars += [_outside_bar(ledger, row, goods(row.job)) for row in outside]
    bars += [_trip_bar(trip, tuple(goods(row.job) for row in trip.cargo)) for trip in trips]
    return _in_lanes(_joined(bar for bar in bars if bar.start >= since), under_way)


def _describing(ledger: Ledger, drawn: set[str]) -> Callable[[str], Goods]:
    def following(name: str) -> list[str]:
        job = ledger.jobs[name]
        return [taker.id for taker in ledger.takers(name)] if job.parent is None else [job.parent]

    @cache
    def onward(name: str) -> tuple[str, ...]:
        ends = (end for job in following(name) for end in ((job,) if job in drawn else onward(job)))
        return tuple(dict.fromkeys(ends))

    @cache
    def goods(name: str) -> Goods:
        following = tuple(map(ledger.name, onward(name)))
        return Goods(ledger.name(name), ledger.orders_of(name), following, ledger.jobs[name].is_lot)

    return goods


def closed_hours(ledger: Ledger, row: Row, since: float, until: float) -> tuple[Interval, ...]:
    """When a machine is outside its shifts or has a break."""
    calendar = ledger.calendars.machine(row.site, row.name)
    if row.kind != "machine" or not 0 < until - since < _MOST_WEEKS_SHADED * calendar.week:
        return ()
    closed = calendar.closed(since, until)
    return tuple((max(start, since), min(end, until)) for start, end in closed if start < until)


def stops_of(ledger: Ledger) -> list[Stop]:
    """When machines stand still or run slow."""
    planned = [row for row in ledger.scenario.downtime if row.site in ledger.sites]
    events = [row.event for row in ledger.events]
    return [
        Stop(Row(row.site, "machine", row.machine), row.start, row.end, "downtime") for row in planned
    ] + [
        Stop(
            Row(event.site, "machine", event.machine), event.at, event.at + (event.duration or 0), event.event
        )
        for event in events
        if event.site and event.machine
    ]


def ordered_rows(bars: Iterable[Bar]) -> dict[Row, int]:
    """The lanes that each row needs. Suppliers come before their buyers, so goods flow down the chart."""
    lanes: dict[Row, int] = defaultdict(int)
    stage: dict[Row, str] = {}
    flows: set[tuple[str, str]] = set()
    for bar in bars:
        lanes[bar.row] = max(lanes[bar.row], bar.lane + 1)
        flows.update((bar.row.site, place) for place in bar.to)
        note = bar.note if bar.row.kind == "machine" else ""
        stage[bar.row] = min(stage.get(bar.row, note), note, key=natural_key)
    tiers = site_tiers({row.site for row in lanes}, flows)

    def position(row: Row) -> tuple[object, ...]:
        within = (_KINDS.index(row.kind), natural_key(stage[row]), natural_key(row.name))
        return -tiers[row.site], natural_key(row.site), *within

    return {row: lanes[row] for row in sorted(lanes, key=position)}


def site_tiers(sites: set[str], flows: set[tuple[str, str]]) -> dict[str, int]:
    """The longest chain of buyers below each site. Sites that supply each other share a tier."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(sites)
    graph.add_edges_from(flow for flow in flows if flow[1] in sites)
    groups = nx.condensation(graph)
    layers = enumerate(nx.topological_generations(groups.reverse()))
    return {
        site: tier for tier, layer in layers for group in layer for site in groups.nodes[group]["members"]
    }


def _outside_bar(ledger: Ledger, row: PlannedJob, goods: Goods) -> Bar:
    job = ledger.jobs[row.job]
    name = "outsourced" if row.outsourced else "purchases"
    note = name if row.outsourced else f"{amount(job.quantity)} of {job.product}"
    return Bar(
        Row(row.site, "outsourced", name), ledger.outside_start(row) or 0.0, row.finish or 0.0, (goods,), note
    )


def _trip_bar(trip: Trip, cargo: tuple[Goods, ...]) -> Bar:
    if trip.vehicle is not None:
        name = f"{trip.transport} {trip.vehicle}"
    else:
        name = f"to {trip.stops[0]}" if len(trip.stops) == 1 else "to several places"
    row = Row(trip.origin, "transport", name)
    return Bar(row, trip.departs, trip.arrives, cargo, trip.transport, to=trip.stops)


def _joined(bars: Iterable[Bar]) -> list[Bar]:
    """Goods that leave with one courier at one time make one bar."""
    joined: dict[Bar, list[Goods]] = defaultdict(list)
    for bar in bars:
        joined[bar._replace(jobs=()) if bar.row.kind == "transport" else bar].extend(bar.jobs)
    return [bar._replace(jobs=tuple(jobs)) for bar, jobs in joined.items()]


def _in_lanes(bars: list[Bar], under_way: Iterable[Bar]) -> list[Bar]:
    free: dict[Row, dict[int, float]] = defaultdict(dict)
    for bar in under_way:
        free[bar.row][bar.lane] = bar.end
    placed = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end)):
        ends = free[bar.row]
        lane = next(n for n in count() if ends.get(n, -math.inf) <= bar.start + _TOUCHING)
        ends[lane] = bar.end
        placed.append(bar._replace(lane=lane))
    return placed
