"""The rows and bars of a Gantt chart of machines and transports, which the page and the figure both draw."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Literal, NamedTuple

from ..entity_models.domain.plan import Plan, PlannedJob
from ..entity_models.domain.scenario import natural_key
from ..results.ledger import Ledger, Trip
from ..words import amount

MOST_LANES = 5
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
    tier: int
    is_lot: bool


class Bar(NamedTuple):
    """Bars that overlap in one row lie in different `lane`s."""

    row: Row
    start: float
    end: float
    jobs: tuple[Goods, ...]
    note: str
    lane: int = 0


class Stop(NamedTuple):
    row: Row
    start: float
    end: float
    cause: str


def bars_of(ledger: Ledger, plan: Plan, under_way: Iterable[Bar] = ()) -> list[Bar]:
    """The plan's bars, in lanes that those `under_way` leave free."""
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
        )
        for site, step in operations
    ]
    bars += [_outside_bar(ledger, row, goods(row.job)) for row in outside]
    bars += [_trip_bar(trip, tuple(goods(row.job) for row in trip.cargo)) for trip in trips]
    return _in_lanes(bars, under_way)


def _describing(ledger: Ledger, drawn: set[str]) -> Callable[[str], Goods]:
    def following(name: str) -> list[str]:
        job = ledger.jobs[name]
        return [taker.id for taker in ledger.takers(name)] if job.parent is None else [job.parent]

    @cache
    def onward(name: str) -> tuple[str, ...]:
        ends = (end for job in following(name) for end in ((job,) if job in drawn else onward(job)))
        return tuple(dict.fromkeys(ends))

    @cache
    def tier(name: str) -> int:
        parent = ledger.jobs[name].parent
        is_part = parent is not None and ledger.jobs[parent].cover.source != "split"
        return max((tier(job) + is_part for job in following(name)), default=0)

    return cache(
        lambda name: Goods(name, ledger.orders_of(name), onward(name), tier(name), ledger.jobs[name].is_lot)
    )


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


def ordered_rows(ledger: Ledger, bars: Iterable[Bar]) -> dict[Row, int]:
    """The lanes that each row needs. Suppliers come before their buyers, so goods flow down the chart."""
    lanes: dict[Row, int] = defaultdict(int)
    depth: dict[str, int] = defaultdict(int)
    stage: dict[Row, str] = {}
    for bar in bars:
        lanes[bar.row] = max(lanes[bar.row], bar.lane + 1)
        # What a site buys in does not make it anyone's supplier.
        tier = 0 if bar.row.kind == "outsourced" else bar.jobs[0].tier
        depth[bar.row.site] = max(depth[bar.row.site], tier)
        note = bar.note if bar.row.kind == "machine" else ""
        stage[bar.row] = min(stage.get(bar.row, note), note, key=natural_key)

    def position(row: Row) -> tuple[object, ...]:
        within = (_KINDS.index(row.kind), natural_key(stage[row]), natural_key(row.name))
        return -depth[row.site], natural_key(row.site), *within

    return {row: lanes[row] for row in sorted(lanes, key=position)}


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
    return Bar(row, trip.departs, trip.arrives, cargo, trip.transport)


def _in_lanes(bars: list[Bar], under_way: Iterable[Bar]) -> list[Bar]:
    free: dict[Row, list[float]] = defaultdict(lambda: [float("-inf")] * MOST_LANES)
    for bar in under_way:
        free[bar.row][bar.lane] = max(free[bar.row][bar.lane], bar.end)
    placed = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end)):
        ends = free[bar.row]
        lane = next((n for n, end in enumerate(ends) if end <= bar.start + 1e-6), ends.index(min(ends)))
        lane = 0 if bar.row.kind == "machine" else lane
        ends[lane] = max(ends[lane], bar.end)
        placed.append(bar._replace(lane=lane))
    return placed
