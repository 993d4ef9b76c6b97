"""The parts of an explanation, and its text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...entity_models.domain.scenario import Scenario
from ...words import amount, money

Kind = Literal[
    "lead_time",
    "slack",
    "event",
    "machine",
    "rival",
    "departure",
    "plan",
    "state",
    "stock",
    "purchasing",
    "outsourcing",
    "transport",
    "setup",
    "holding",
    "earliness",
    "lateness",
    "unserved",
]
_NEGLIGIBLE_COST = 1e-5
_MOST_LISTED = 4
MOST_MAIN_CAUSES = 3


@dataclass(frozen=True, slots=True)
class Cause:
    """One reason for lateness (`amount` is a time) or for cost (`amount` is money).

    `subject` is the machine, rival order or transport to blame, and `entity` the owner of the site where
    it happened: for a component, the supplier.
    """

    kind: Kind
    job: str
    subject: str
    amount: float
    text: str
    entity: str = ""


@dataclass(frozen=True, slots=True)
class Explanation:
    """Why an order is late or dear. `str()` gives it in a few lines, and `account()` in full.

    `main_causes` are the three whose removal would help most, each by its `amount`, and `main_cause` is the
    first one's text. `remedy` says what would put the order on time.

    `causes` follow the chain from the first part to the customer and add up to `lateness`; time to spare
    counts as negative. In a run, `slips` are the rounds in which it became later. `cost` is the order's share
    of each kind, and `extras` is the part of it that lies above the cheapest way to make and carry it.
    """

    order: str
    status: str
    due: float
    arrives: float | None
    lateness: float
    summary: str
    main_cause: str | None
    causes: tuple[Cause, ...]
    slips: tuple[Cause, ...]
    cost: Mapping[str, float]
    extras: tuple[Cause, ...]
    main_causes: tuple[Cause, ...] = ()
    remedy: str | None = None

    def __str__(self) -> str:
        return "\n".join([*self._answer(), *self._costs(self.extras[:MOST_MAIN_CAUSES])])

    def account(self) -> str:
        """The same, with all the time on the order's way, the rounds in which it slipped, and every extra."""
        lines = self._answer()
        for title, causes in (("The full account:", self.causes), ("How it became late:", self.slips)):
            lines += [title, *(_line(_signed(each.amount), each) for each in causes), ""] if causes else []
        return "\n".join([*lines, *self._costs(self.extras)])

    def _answer(self) -> list[str]:
        causes = (f"  {number}. {cause.text}" for number, cause in enumerate(self.main_causes, start=1))
        return [self.summary, *causes, *filter(None, [self.remedy]), ""]

    def _costs(self, extras: Sequence[Cause]) -> list[str]:
        kinds = ", ".join(f"{kind} {money(cost)}" for kind, cost in self.cost.items() if kind != "total")
        lines = [f"It costs {money(self.cost['total'])}{f' ({kinds})' if kinds else ''}."]
        if extras:
            most = "Above" if len(extras) == len(self.extras) else "The most that lies above"
            lines.append(f"{most} the cheapest way to make and carry it:")
        return lines + [_line(f"+{money(extra.amount)}", extra) for extra in extras]


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'}{amount(abs(value))}" if value else ""


def _line(figure: str, cause: Cause) -> str:
    return f"{figure:>10}  {cause.text}"


def span(time: float, scenario: Scenario) -> str:
    return f"{amount(time)} {scenario.time_unit}{'' if amount(time) == '1' else 's'}"


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def combined(causes: Iterable[Cause], negligible: float = _NEGLIGIBLE_COST) -> list[Cause]:
    """Adds up the causes that say the same, and drops those that amount to nothing."""
    totals: dict[Cause, float] = {}
    for cause in causes:
        key = replace(cause, amount=0.0)
        totals[key] = totals.get(key, 0.0) + cause.amount
    return [replace(key, amount=round(total, 9)) for key, total in totals.items() if abs(total) > negligible]
