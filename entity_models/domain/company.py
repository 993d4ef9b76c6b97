"""One company's own scenario: its rows, its partners and the public tables."""

from hashlib import blake2b
from typing import Literal

from pydantic import Field

from .columns import Moment, Name, Row
from .jobs import Job, encode_name
from .scenario import Scenario


class Partner(Row):
    """Someone with whom the company exchanges messages."""

    partner: Name = Field(description="Its name. In a row with a job, this may be the company itself.")
    role: Literal["supplier", "buyer", "carrier"] = Field(description="What it is to the company.")
    product: Name | None = Field(default=None, description="What a supplier delivers.")
    job: Name | None = Field(default=None, description="The rows of a job replace those of its product.")
    transport: Name | None = Field(
        default=None, description="A carrier's service, or a tour whose truck the buyer may send on."
    )


class CompanyScenario(Scenario):
    company: Name = Field(description="Whose scenario this is.")
    key: Name = Field(description="A secret that keeps partners from guessing what a reference stands for.")
    period_end: Moment | None = Field(default=None, description="The chain's last due date, which all know.")
    partners: tuple[Partner, ...] = ()

    @property
    def last_due(self) -> float:
        return super().last_due if self.period_end is None else self.period_end


def call_off_reference(key: str, job: str, goods: Job, supplier: str) -> int:
    """The number under which the company with this key calls one of its jobs off from a supplier.

    Another quantity is another call-off.
    """
    return int.from_bytes(
        blake2b(
            repr((key, job, float(goods.quantity), float(goods.release), supplier)).encode(), digest_size=7
        ).digest()
    )


def sold_job(buyer: str, reference: int) -> str:
    """The supplier's own id for a call-off. No order has it, as the id of an order never has "%:" in it."""
    return f"{encode_name(buyer)}%:{reference}"
