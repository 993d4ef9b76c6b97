"""The rows and bars of a Gantt chart of machines and transports, which the page and the figure both draw."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from ..entity_models.domain.plan import Plan
from ..entity_models.domain.scenario import natural_key
from ..results.ledger import Ledger, Trip

MOST_LANES = 5
_KINDS = ("machine", "outsourced", "transport")


class Row(NamedTuple):
    site: str
    kind: Literal["machine", "outsourced", "transport"]
    name: str


class Bar(NamedTuple):
    """Bars that overlap in one row lie in different `lane`s."""

    row: Row
    start: float
    end: float
    jobs: tuple[str, ...]
    note: str
    lane: int = 0


class Stop(NamedTuple):
    row: Row
    start: float
    end: float
    cause: str


def bars_of(ledger: Ledger, plan: Plan, under_way: Iterable[Bar] = ()) -> list[Bar]:
    """The plan's bars, in lanes that those `under_way` leave free."""
    work = (
        Bar(Row(site, "machine", step.machine), step.start, step.finish, (step.job,), f"stage {step.stage}")
        for site, step in ledger.own_operations(plan)
    )
    trips = map(_trip_bar, ledger.trips(plan))
    return _in_lanes([*work, *_outsourced(ledger, plan), *trips], under_way)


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
        depth[bar.row.site] = max(depth[bar.row.site], bar.jobs[0].count("/"))
        note = bar.note if bar.row.kind == "machine" else ""
        stage[bar.row] = min(stage.get(bar.row, note), note, key=natural_key)

    def position(row: Row) -> tuple[object, ...]:
        within = (_KINDS.index(row.kind), natural_key(stage[row]), natural_key(row.name))
        return -depth[row.site], natural_key(row.site), *within

    return {row: lanes[row] for row in sorted(lanes, key=position)}


def _outsourced(ledger: Ledger, plan: Plan) -> Iterator[Bar]:
    terms = {(row.site, row.product): row for row in ledger.scenario.outsourcing}
    for job in ledger.own_jobs(plan):
        details = ledger.jobs[job.job]
        if job.outsourced and job.finish is not None and (row := terms.get((job.site, details.product))):
            start = job.finish - row.time - row.unit_time * details.quantity
            yield Bar(Row(job.site, "outsourced", "outsourced"), start, job.finish, (job.job,), "outsourced")


def _trip_bar(trip: Trip) -> Bar:
    if trip.vehicle is not None:
        name = f"{trip.transport} {trip.vehicle}"
    else:
        name = f"to {trip.stops[0]}" if len(trip.stops) == 1 else "to several places"
    row = Row(trip.origin, "transport", name)
    return Bar(row, trip.departs, trip.arrives, tuple(job.job for job in trip.cargo), trip.transport)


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
