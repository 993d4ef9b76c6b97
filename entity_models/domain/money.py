"""Partners, their contracts, and the payments that follow from them and from moved dates."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from .columns import Name, Positive, Rate, Row

SharingRule = Literal["markup", "proportional", "equal"]
Reason = Literal["late delivery", "moved dates", "moved work", "shared transport", "passed on"]


class Partner(Row):
    """In one company's own scenario: someone that it trades with."""

    partner: Name = Field(description="Its name, as in its own setting company.")
    role: Literal["supplier", "buyer", "carrier"] = Field(description="What it is to this company.")
    product: Name | None = Field(
        default=None, description="What is delivered. Blank for a buyer: all that this company has."
    )
    job: Name | None = Field(
        default=None, description="Only the suppliers in this job's rows may make it. One may be the company."
    )
    transport: Name | None = Field(
        default=None, description="A carrier's service, or a supplier's tour whose truck the buyer sends on."
    )


class Contract(Row):
    """What a supplier owes its buyer when it cannot keep an agreed date."""

    supplier: Name = Field(description="The entity that delivers.")
    buyer: Name = Field(description="The entity that it delivers to.")
    late_cost: Rate | None = Field(
        default=None,
        description="For each unit and unit of time past the date. Blank: what the delay costs the buyer.",
    )


class Bluff(Row):
    """For research: an entity that misreports what new dates are worth to it."""

    entity: Name = Field(description="Who bluffs.")
    factor: Positive = Field(description="It reports its losses times this, and its gains divided by it.")


@dataclass(frozen=True, slots=True)
class MovedDate:
    """`was` is None for a job that is newly awarded on a lane, and `date` for one that is withdrawn."""

    job: str
    was: float | None
    date: float | None


@dataclass(frozen=True, slots=True)
class Payment:
    """Money between two trading partners, for these `dates` on their lane. Rounds count from 1."""

    payer: str
    payee: str
    amount: float
    reason: Reason
    round: int = 1
    dates: tuple[MovedDate, ...] = ()


@dataclass(frozen=True, slots=True)
class CostChange:
    """What the dates of a round cost an entity more than its reference, before the saving is shared."""

    entity: str
    amount: float
    round: int = 1


def compensations(payments: Iterable[Payment], entities: Iterable[str]) -> dict[str, float]:
    """What each entity receives, less what it pays."""
    received = dict.fromkeys(entities, 0.0)
    for payment in payments:
        for name, amount in (payment.payee, payment.amount), (payment.payer, -payment.amount):
            if name in received:
                received[name] = round(received[name] + amount, 9)
    return received
