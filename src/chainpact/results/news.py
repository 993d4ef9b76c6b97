"""What a run's planners learnt along the way: events, and orders that were placed late."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..entity_models.domain.events import Event
from ..entity_models.domain.scenario import Settings
from ..io.clock import show_time
from ..io.writing import row_to_data
from ..words import amount
from .ledger import Ledger
from .orders import OrderOutcome
from .result import Round


class News(NamedTuple):
    """`cost_change` is in the planned cost at the next round, if this was all that the round learnt."""

    at: float
    event: str
    details: str
    effect: str
    cost_change: float | None = None


def news_of(ledger: Ledger) -> list[News]:
    settings, rounds = ledger.scenario, ledger.result.rounds
    if rounds is None:
        return []
    news = [
        News(row.event.at, row.event.event, _details(row.event, ledger), row.effect) for row in ledger.events
    ]
    news += [_placing(outcome, settings) for outcome in ledger.orders if outcome.order.placed > settings.now]
    news.sort(key=lambda each: each.at)
    return news if ledger.entity is not None else _with_cost_changes(news, rounds)


def _details(event: Event, ledger: Ledger) -> str:
    """Such as `site Kassel, machine welder, duration 3`."""
    cells = {
        name: cell for name, cell in row_to_data(event).items() if name not in ("at", "event", "not_before")
    }
    if event.due is not None:
        cells["due"] = show_time(event.due, ledger.scenario)
    if event.job is not None:
        cells["job"] = ledger.name(event.job)
    return ", ".join(
        f"{name} {amount(cell) if isinstance(cell, float) else cell}" for name, cell in cells.items()
    )


def _placing(outcome: OrderOutcome, settings: Settings) -> News:
    order = outcome.order
    late = f"{amount(outcome.lateness)} {settings.time_unit}{'' if outcome.lateness == 1 else 's'} late"
    effects = {"on time": "It arrives on time.", "late": f"It arrives {late}."}
    details = f"order {order.order}, due {show_time(order.due, settings)}"
    return News(
        order.placed, "order_placed", details, effects.get(outcome.status, f"It is {outcome.status}.")
    )


def _with_cost_changes(news: list[News], rounds: Sequence[Round]) -> list[News]:
    times = [row.at for row in rounds]
    answers = [bisect_left(times, each.at) for each in news]
    learnt = Counter(answers)
    return [
        each._replace(cost_change=round(rounds[n].cost - rounds[n - 1].cost, 6))
        if 0 < n < len(rounds) and learnt[n] == 1
        else each
        for each, n in zip(news, answers, strict=True)
    ]
