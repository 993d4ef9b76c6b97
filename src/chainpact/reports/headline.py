"""The answer in a few figures, which open both the report and the terminal's summary."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from ..entity_models.domain.tolerance import Tolerance
from ..io.spreadsheets import Sheet
from ..results.ledger import Ledger
from ..results.orders import OrderOutcome, OrderStatus, on_time_rate
from ..results.result import EntityAccount, Result
from ..words import counted, money, percent

Tone = Literal["plain", "good", "bad"]
_TROUBLE: tuple[OrderStatus, ...] = ("undelivered", "unserved", "late")


@dataclass(frozen=True, slots=True)
class Tile:
    """One headline figure."""

    label: str
    value: str
    note: str = ""
    tone: Tone = "plain"


def subtitle(ledger: Ledger) -> str:
    result = ledger.result
    what = "plan" if result.rounds is None else f"run of {counted(len(result.rounds), 'round')}"
    clock = f"Times are in {ledger.scenario.time_unit}s."
    if ledger.entity is not None:
        return f"{ledger.entity}'s own view of this {result.mode} {what}. {clock}"
    chain = f"{counted(len(result.entities), 'entity', 'entities')}, {counted(len(ledger.orders), 'order')}"
    return f"{result.mode.capitalize()} {what}: {chain}, seed {result.seed}. {clock}"


def headline(ledger: Ledger) -> list[Tile]:
    tiles = [_cost(ledger), _on_time(ledger), _saving(ledger), _at_risk(ledger)]
    return [tile for tile in tiles if tile]


def accounts_table(ledger: Ledger) -> Sheet:
    """The entities, the dearest first. Where nothing was agreed, the columns of the negotiation are blank."""
    suppliers = {agreement.supplier for agreement in ledger.agreements}
    has_agreed = bool(ledger.result.agreements) or ledger.entity is not None

    def cells(row: EntityAccount) -> tuple[str | None, ...]:
        kept = percent(row.dates_kept) if row.entity in suppliers else None
        agreed = (money(row.compensation), money(row.gain), kept) if has_agreed else (None, None, None)
        return (
            row.entity,
            money(row.cost),
            *agreed,
            row.status,
            None if row.bound is None else money(row.bound),
        )

    rows = [cells(row) for row in sorted(ledger.accounts, key=lambda account: -account.cost)]
    return Sheet(("entity", "cost", "compensation", "gain", "dates_kept", "own_plan", "lower_bound"), rows)


def accounts_caption(ledger: Ledger) -> str:
    gain = f"Gain is {gain_reference(ledger.result)}." if ledger.result.agreements else ""
    if all(row.status is None and row.bound is None for row in ledger.accounts):
        return gain
    proof = "Own plan and lower bound are what an entity's own MIP proved, with the agreed dates as given."
    return f"{gain} {proof}".lstrip()


def in_trouble(ledger: Ledger) -> list[OrderOutcome]:
    """The orders that are not delivered or are late, the worst first."""
    troubled = [outcome for outcome in ledger.orders if outcome.status in _TROUBLE]
    return sorted(troubled, key=lambda outcome: (_TROUBLE.index(outcome.status), -outcome.lateness))


def without_slack(ledger: Ledger) -> list[OrderOutcome]:
    """The orders that any delay would make late. A run is over, so it has none."""
    on_time = [row for row in ledger.orders if row.status == "on time" and ledger.result.rounds is None]
    return [row for row in on_time if (row.slack or 0.0) <= Tolerance.of(ledger.result.scenario).verified]


def _cost(ledger: Ledger) -> Tile:
    total = money(ledger.cost["total"])
    if ledger.entity is not None:
        received = sum(row.compensation for row in ledger.accounts)
        return Tile("Own cost", total, f"{money(ledger.cost['total'] - received)} after payments")
    return Tile("Total cost", total, _quality(ledger.result))


def _quality(result: Result) -> str:
    if result.status == "missed_deadlines":
        troubles = {"deadlines are missed": result.missed, "orders stay undelivered": result.plan.undelivered}
        return " and ".join(words for words, orders in troubles.items() if orders)
    if result.rounds is not None:
        return (
            f"what really happened; first planned at {money(result.rounds[0].cost)}" if result.rounds else ""
        )
    if result.status == "optimal":
        return "proven optimal"
    return "feasible" if result.bound is None else f"feasible; no plan costs less than {money(result.bound)}"


def _on_time(ledger: Ledger) -> Tile | None:
    rate = on_time_rate(ledger.orders)
    if rate is None:
        return _dates_kept(ledger)
    counts = Counter(outcome.status for outcome in ledger.orders)
    wanted = counts["on time"] + sum(counts[status] for status in _TROUBLE)
    note = f"{counts['on time']:,} of {counted(wanted, 'order')}"
    note += f"; {counts['cancelled']:,} more cancelled" if counts["cancelled"] else ""
    return Tile("On time", percent(rate), note, "good" if rate == 1 else "plain")


def _dates_kept(ledger: Ledger) -> Tile | None:
    if ledger.entity is None or not ledger.accounts:
        return None
    promised = sum(row.supplier == ledger.entity for row in ledger.agreements)
    return Tile(
        "Dates kept", percent(ledger.accounts[0].dates_kept), f"of {counted(promised, 'agreed date')}"
    )


def _saving(ledger: Ledger) -> Tile | None:
    result = ledger.result
    if result.mode != "negotiated" or len(result.entities) < 2:
        return None
    if ledger.entity is not None:
        gain = ledger.accounts[0].gain
        return Tile(
            "Gain from negotiation", money(gain), gain_reference(result), "good" if gain > 0 else "plain"
        )
    saving, note = _saved_against_upstream(result)
    return Tile("Saved by negotiation", money(saving), note, "good" if saving > 0 else "plain")


def gain_reference(result: Result) -> str:
    if result.scenario.carries_on:
        return "against carrying on as agreed, payments included"
    if not result.rounds:
        return "against upstream planning, payments included"
    if not result.rounds[0].entity_costs:  # It was stored by a version that added up the rounds.
        return "against each round's fall-back, payments included"
    return "in the first plan, against upstream planning, payments included"


def _saved_against_upstream(result: Result) -> tuple[float, str]:
    """A later round's fall-back is to carry on as agreed, so what it saves is due to re-planning as such."""
    if not result.rounds:
        before = result.waves[0].cost if result.waves else result.cost["total"] + result.saving
        share = percent(result.saving / before if before else 0)
        reference = "the standing plan" if result.scenario.carries_on else "upstream planning"
        return result.saving, f"{share} of {reference}'s {money(before)}"
    first = result.rounds[0]
    at_first = 0.0 if first.fallback_cost is None else first.fallback_cost - first.cost
    return at_first, "in the first plan, against upstream planning; compare --run weighs whole runs"


def _at_risk(ledger: Ledger) -> Tile | None:
    if not ledger.orders:
        return None
    troubled = Counter(outcome.status for outcome in in_trouble(ledger))
    note = ", ".join(f"{count:,} {status}" for status, count in troubled.items()) or "none late"
    if tight := len(without_slack(ledger)):
        note += f"; {tight:,} on time with none to spare"
    return Tile("Orders at risk", f"{troubled.total():,}", note, "bad" if troubled else "good")
