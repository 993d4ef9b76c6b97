"""What the page's script needs to draw the Gantt chart of each round. Names are stated once, by index."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC

from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Settings, natural_key
from ..results.ledger import Ledger
from ..results.news import news_of
from ..results.result import Round
from ..words import counted, money
from .gantt import Bar, bars_of, closed_hours, ordered_rows, stops_of
from .style import PALETTE, SHARED

# Keeps the file to a few megabytes. Beyond it, the slider stops at every second round, or every third.
_MOST_ROUND_OPERATIONS = 120_000


def gantt_data(ledger: Ledger, explanations: Mapping[str, str]) -> dict[str, object]:
    happened = bars_of(ledger, ledger.result.plan)
    rounds = {number: (row, _ahead(ledger, row, happened)) for number, row in _shown_rounds(ledger).items()}
    every_bar = [*happened, *(bar for _, ahead in rounds.values() for bar in ahead)]
    bars = {bar: number for number, bar in enumerate(dict.fromkeys(every_bar))}
    rows = {row: number for number, row in enumerate(ordered_rows(bars))}
    since = min((bar.changeover.start if bar.changeover else bar.start for bar in bars), default=0.0)
    until = max((bar.end for bar in bars), default=0.0)
    closed = {row: closed_hours(ledger, row, since, until) for row in rows}
    calendars = {hours: number for number, hours in enumerate(dict.fromkeys(closed.values()))}
    jobs = {job: n for n, job in enumerate(dict.fromkeys(job for bar in bars for job in bar.jobs))}
    names = {name for job in jobs for name in job.orders} | {outcome.order.order for outcome in ledger.orders}
    orders = {name: number for number, name in enumerate(sorted(names, key=natural_key))}
    return {
        "clock": _clock(ledger.scenario),
        "palette": PALETTE,
        "shared": SHARED,
        "rows": [
            {**row._asdict(), "entity": ledger.owners[row.site], "closed": calendars[closed[row]]}
            for row in rows
        ],
        "closed": [[[round(start, 5), round(end, 5)] for start, end in hours] for hours in calendars],
        "orders": _orders(ledger, orders, explanations),
        "jobs": [[job.name, [orders[name] for name in job.orders], job.onward, job.is_lot] for job in jobs],
        "bars": [
            [
                rows[bar.row],
                bar.lane,
                round(bar.start, 5),
                round(bar.end, 5),
                [jobs[job] for job in bar.jobs],
                bar.note,
                *([round(bar.changeover.start, 5), str(bar.changeover)] if bar.changeover else ()),
            ]
            for bar in bars
        ],
        "final": [bars[bar] for bar in happened],
        "rounds": [
            {"at": row.at, "text": _caption(ledger, number, row), "bars": [bars[bar] for bar in ahead]}
            for number, (row, ahead) in rounds.items()
        ],
        "stops": [[rows[stop.row], *stop[1:]] for stop in stops_of(ledger) if stop.row in rows],
        "events": _events(ledger),
    }


def _shown_rounds(ledger: Ledger) -> dict[int, Round]:
    rounds = [
        (number, row) for number, row in enumerate(ledger.result.rounds or (), start=1) if row.replanned
    ]
    size = sum(len(row.plan.operations) + len(row.plan.jobs) for _, row in rounds)
    return dict(rounds[:: max(1, math.ceil(size / _MOST_ROUND_OPERATIONS))])


def _ahead(ledger: Ledger, row: Round, happened: Sequence[Bar]) -> list[Bar]:
    under_way = [bar for bar in happened if bar.start < row.at < bar.end]
    return bars_of(ledger.of_round(row.plan), row.plan, row.at - 1e-6, under_way)


def _caption(ledger: Ledger, number: int, row: Round) -> str:
    if ledger.entity is not None:
        return f"Round {number}"
    talk = f"{counted(row.messages, 'message')}, {counted(row.date_changes, 'date')} changed"
    return f"Round {number}: planned cost {money(row.cost)}, {talk}"


def _orders(ledger: Ledger, orders: Mapping[str, int], explanations: Mapping[str, str]) -> list[object]:
    known = {
        outcome.order.order: {"status": outcome.status, "due": outcome.due, "arrives": outcome.arrives}
        for outcome in ledger.orders
    }
    return [{"name": name, **known.get(name, {}), "why": explanations.get(name)} for name in orders]


def _events(ledger: Ledger) -> list[dict[str, object]]:
    """A drawn transit time is left unmarked, since nearly every shipment has one."""
    return [
        {"at": news.at, "text": f"{news.event}: {news.details}. {news.effect}".strip()}
        for news in news_of(ledger)
        if news.event != "transit"
    ]


def _clock(settings: Settings) -> dict[str, object]:
    """A start without a named time zone is passed as if it were UTC, which has no clock changes."""
    clock: dict[str, object] = {"unit": settings.time_unit, "seconds": SECONDS_PER_UNIT[settings.time_unit]}
    if (start := settings.start) is None:
        return clock
    zone = getattr(start.tzinfo, "key", None)
    wall = start.replace(tzinfo=UTC).timestamp()
    return clock | {"zone": zone or "UTC", "epoch": start.timestamp() if zone else wall, "wall": wall}
